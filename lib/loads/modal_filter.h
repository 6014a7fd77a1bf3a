/* The exact step of one mode under a load that is linear over the step. */
#ifndef MF_LOADS_MODAL_FILTER_H
#define MF_LOADS_MODAL_FILTER_H

#include "kernels/modal_peak.h"

/* The changes in displacement and velocity, as weights of the terms in kernels/modal_peak.h. */
typedef struct mf_modal_filter {
    double displacement[MF_FILTER_TERMS], velocity[MF_FILTER_TERMS];
} mf_modal_filter;

/* Over the first `fraction` of a step of `angle` = w dt radians. */
mf_modal_filter mf_modal_filter_make(double angle, double damping, double fraction);

#endif
