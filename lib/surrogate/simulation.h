/* Running a fit's equation or oscillators. With neither, the outputs are zero. */
#ifndef MF_SURROGATE_SIMULATION_H
#define MF_SURROGATE_SIMULATION_H

#include "surrogate/surrogate.h"

/* From x, [rows][inputs], to y, [rows][outputs], both with their samples abreast. */
mfss_status mf_simulate_abreast(const mf_fitted *fitted, const float *x, float *y);
/* Writes the sequences' outputs. */
mfss_status mf_simulate_sequences(const mf_fitted *fitted, const mf_sequences *sequences);

#endif
