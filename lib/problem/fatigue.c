/* A run's fatigue damage, by rainflow counting and Miner's rule. */
#include <math.h>
#include <string.h>

#include "problem/problem.h"

typedef struct fatigue_model {
    mf_shared shared;
    double exponent, constant;
    double weights[];
} fatigue_model;

/* The series' front is a stack of reversals. A range that is no larger than those on both its sides
   is a whole cycle, and is taken out. What stays are half cycles. */
double mf_rainflow_sum(double *series, size_t count, double exponent) {
    double sum = 0;
    size_t top = 0;
    for (size_t n = 1; n < count; n++) {
        double value = series[n];
        if (value == series[top]) {
            continue;
        }
        if (top == 0 || (value > series[top]) != (series[top] > series[top - 1])) {
            top++;
        }
        series[top] = value;
        while (top >= 3) {
            double range = fabs(series[top - 1] - series[top - 2]);
            if (range > fabs(value - series[top - 1]) ||
                range > fabs(series[top - 2] - series[top - 3])) {
                break;
            }
            sum += pow(range, exponent);
            top -= 2;
            series[top] = value;
        }
    }
    for (size_t n = 0; n < top; n++) {
        sum += pow(fabs(series[n + 1] - series[n]), exponent) / 2;
    }
    return sum;
}

static int find_damage(void *user, const mfss_sample *sample, double *damage) {
    const fatigue_model *own = user;
    size_t channels = mfss_sample_response_channels(sample);
    size_t steps = mfss_sample_response_steps(sample);
    double *series = mf_alloc(steps, sizeof *series);
    if (!series) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t c = 0; c < channels; c++) {
        for (size_t step = 0; own->weights[c] != 0 && step < steps; step++) {
            series[step] += own->weights[c] * sample->response[step * channels + c];
        }
    }
    /* A cheap model that blows up must not end the study. */
    *damage = fmin(mf_rainflow_sum(series, steps, own->exponent) / own->constant, 1e300);
    mf_free(series);
    return MFSS_OK;
}

mfss_status mfss_problem_add_fatigue(mfss_problem *problem, const char *name, size_t channels,
                                     const double *weights, double exponent, double constant,
                                     double at_collapse) {
    MF_TRY(mf_check_weights(1, channels, weights));
    MF_TRY(mf_check_range("exponent", exponent, 0.5, 30));
    MF_TRY(mf_check_positive("constant", constant));
    fatigue_model *own = mf_alloc(1, sizeof *own + channels * sizeof(double));
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    *own = (fatigue_model){{.references = 1, .destroy = mf_free_quantity}, exponent, constant};
    memcpy(own->weights, weights, channels * sizeof(double));
    own->shared.fingerprint =
        mf_checksum(mf_checksum(0, (double[]){exponent, constant}, 2 * sizeof(double)), weights,
                    channels * sizeof(double));
    return mf_add_mean(problem, name, "", (mf_mean){MF_FATIGUE, at_collapse, exponent, constant},
                       (mf_callback){find_damage, own, &own->shared}, channels);
}
