#include "models/features.h"

#include <math.h>

/* A load of more channels than this is summed into one signal. Each signal gives the oscillators'
   peaks, its own, and its root mean square. */
enum { MOST_SIGNALS = 3, FEATURES_A_SIGNAL = MF_SPECTRUM_PERIODS + 2 };

/* The periods run from this many steps to this part of the load's length. */
static const double SHORTEST_PERIOD = 8, LONGEST_PERIOD = 0.3, DAMPING = 0.08;

void mf_features_choose(const mfss_problem *problem, bool is_of_format_2, mf_features *features) {
    mf_shape load = problem->load_shape;
    features->input_count = mf_scalar_inputs(problem, is_of_format_2, features->inputs);
    features->signals = load.steps < 2 ? 0 : load.channels > MOST_SIGNALS ? 1 : load.channels;
    features->count = features->input_count + features->signals * FEATURES_A_SIGNAL;
    features->cost = 0.005 * (double)(features->signals * load.steps);
    double range = fmax(LONGEST_PERIOD * (double)load.steps / SHORTEST_PERIOD, 2);
    for (size_t n = 0; n < MF_SPECTRUM_PERIODS; n++) {
        double angle =
            2 * M_PI / SHORTEST_PERIOD / pow(range, (double)n / (MF_SPECTRUM_PERIODS - 1));
        double decay = exp(-DAMPING * angle);
        features->recursion[0][n] = 2 * decay * cos(angle);
        features->recursion[1][n] = -decay * decay;
    }
}

/* Of the sum of `count` neighbouring channels. */
static void describe_signal(const mf_features *features, mf_shape shape, const double *load,
                            size_t count, double *values) {
    double last[MF_SPECTRUM_PERIODS] = {0}, before[MF_SPECTRUM_PERIODS] = {0};
    double peaks[MF_SPECTRUM_PERIODS] = {0}, peak = 0, squares = 0;
    for (size_t step = 0; step < shape.steps; step++, load += shape.channels) {
        double force = 0;
        for (size_t c = 0; c < count; c++) {
            force += load[c];
        }
        peak = fabs(force) > peak ? fabs(force) : peak;
        squares += force * force;
        for (size_t n = 0; n < MF_SPECTRUM_PERIODS; n++) {
            double next = features->recursion[0][n] * last[n] +
                          (features->recursion[1][n] * before[n] + force);
            before[n] = last[n], last[n] = next;
            peaks[n] = fabs(next) > peaks[n] ? fabs(next) : peaks[n];
        }
    }
    for (size_t n = 0; n < MF_SPECTRUM_PERIODS; n++) {
        values[n] = peaks[n];
    }
    values[MF_SPECTRUM_PERIODS] = peak;
    values[MF_SPECTRUM_PERIODS + 1] = sqrt(squares);
}

void mf_features_of(const mf_features *features, const mfss_sample *sample, double *values) {
    mf_shape shape = sample->problem->load_shape;
    for (size_t k = 0; k < features->input_count; k++) {
        *values++ = sample->inputs[features->inputs[k]];
    }
    for (size_t s = 0; s < features->signals; s++, values += FEATURES_A_SIGNAL) {
        describe_signal(features, shape, sample->load + s, shape.channels / features->signals,
                        values);
    }
}
