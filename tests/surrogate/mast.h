/* A small yielding structure for the surrogate's tests. Two load channels drive one oscillator, and
   its three response channels have very different units. The load has the longer time step. */
#ifndef MFSS_TESTS_MAST_H
#define MFSS_TESTS_MAST_H

#include <math.h>

#include "core/random.h"
#include "support/check.h"
#include "surrogate/study_interface.h"

enum { LOADS = 2, LOAD_STEPS = 101, PACE = 8, CHANNELS = 3, STEPS = 800 };
enum { RESPONSE_LENGTH = STEPS * CHANNELS };
#define STEP_DT 0.02

typedef struct mast_run {
    double load[LOAD_STEPS * LOADS], strength;
    double response[RESPONSE_LENGTH]; /* displacement, spring force and plastic set */
    double elastic[RESPONSE_LENGTH];  /* the same without yielding */
} mast_run;

static inline void mast_solve(const double *load, double strength, double *response) {
    const double stiffness = 16;
    double u = 0, v = 0, set = 0;
    for (size_t t = 0; t < STEPS; t++) {
        const double *now = load + t / PACE * LOADS;
        double late = (double)(t % PACE) / PACE;
        double force = (1 - late) * (now[0] + 0.5 * now[1]) + late * (now[2] + 0.5 * now[3]);
        set = fmin(fmax(set, u - strength), u + strength);
        response[t * CHANNELS] = u;
        response[t * CHANNELS + 1] = 1e7 * (u - 0.8 * set);
        response[t * CHANNELS + 2] = 1e-3 * set;
        v += STEP_DT * (stiffness * (force - u + 0.8 * set) - 0.4 * v);
        u += STEP_DT * v;
    }
}

static inline void mast_make(size_t index, double strength, mast_run *run) {
    mf_random random = mf_random_start(7, MF_STREAM_INPUTS, index);
    for (size_t i = 0; i < LOAD_STEPS * LOADS; i++) {
        run->load[i] = mf_random_normal(&random);
    }
    run->strength = strength;
    mast_solve(run->load, strength, run->response);
    mast_solve(run->load, INFINITY, run->elastic);
}

static inline mfss_status mast_create(mfss_surrogate **surrogate) {
    return mfss_surrogate_create(LOADS, LOAD_STEPS, PACE * STEP_DT, CHANNELS, STEPS, STEP_DT,
                                 surrogate);
}

/* The root mean square of one channel's error, over that of the channel. */
static inline double relative_error(const double *predicted, const double *known, size_t channel) {
    double errors = 0, squares = 0;
    for (size_t i = channel; i < RESPONSE_LENGTH; i += CHANNELS) {
        errors += pow(predicted[i] - known[i], 2);
        squares += pow(known[i], 2);
    }
    return sqrt(errors / squares);
}

#endif
