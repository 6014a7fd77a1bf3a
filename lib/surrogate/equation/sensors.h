/* Where in a structure an equation's elements may act, besides on its coordinates. */
#ifndef MF_SURROGATE_EQUATION_SENSORS_H
#define MF_SURROGATE_EQUATION_SENSORS_H

#include "surrogate/equation/equation.h"

/* The probes, [probe_count][channels], and the differences of neighbouring channels, which are the
   drifts if the channels are floors. */
void mf_place_sensors(const mf_basis *response, size_t probe_count, const double *probes,
                      mf_equation *equation);

#endif
