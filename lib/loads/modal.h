/* A linear structure's modes. */
#ifndef MF_LOADS_MODAL_H
#define MF_LOADS_MODAL_H

#include <mfss/modal.h>

#include "loads/modal_filter.h"

typedef struct mf_mode {
    double circular_frequency, damping;
    const double *participation, *shape;
} mf_mode;

struct mfss_modal {
    size_t count, load_channels, response_channels;
    mf_mode *modes;
    mf_arena arena;
};

/* Whether filters can be made for these steps. */
mfss_status mf_modal_check_steps(const mfss_modal *modal, double dt, size_t substeps);

/* Takes a mode from the start of a step to the end of its substep, counted from 1. */
static inline mf_modal_filter mf_mode_filter(const mf_mode *mode, double dt, size_t substep,
                                             size_t substeps) {
    return mf_modal_filter_make(mode->circular_frequency * dt, mode->damping,
                                (double)substep / (double)substeps);
}

/* The mode's static displacement under these loads, one a channel. */
double mf_mode_static(const mf_mode *mode, const double *load, size_t channels);

#endif
