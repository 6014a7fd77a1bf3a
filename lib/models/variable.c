/* The stratification variable as a model: each limit's severity, regressed on it. */
#include "estimate/estimate.h"
#include "models/families.h"

enum { BATCH = 4096 };

typedef struct lines {
    size_t limits;
    mf_moments each[];
} lines;

static size_t size_of(size_t limits) {
    return sizeof(lines) + limits * sizeof(mf_moments);
}

static mfss_status copy(const void *state, void **made) {
    *made = mf_duplicate(state, 1, size_of(((const lines *)state)->limits));
    return *made ? MFSS_OK : MFSS_ERROR_MEMORY;
}

static mfss_status fit(void *state, const mf_training_set *training) {
    lines *own = state;
    for (size_t i = 0; i < own->limits; i++) {
        own->each[i] = (mf_moments){0};
        for (size_t r = 0; r < training->count; r++) {
            mf_moments_add(&own->each[i], training->runs[r].variable,
                           training->runs[r].severities[i]);
        }
    }
    return MFSS_OK;
}

static mfss_status predict(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities) {
    const lines *own = state;
    for (size_t n = 0; n < count; n++) {
        for (const mf_moments *line = own->each; line < own->each + own->limits; line++) {
            double slope = line->scatter[1] / line->scatter[0];
            double rise = slope * (inputs[n].variable - line->mean[0]);
            *severities++ = line->mean[1] + (isfinite(rise) ? rise : 0);
        }
    }
    return MFSS_OK;
}

static size_t batch_size(const void *state) {
    (void)state;
    return BATCH;
}

mfss_status mf_variable_model(const mfss_problem *problem, mf_cheap_model *model) {
    static const mf_family family = {.name = "variable",
                                     .destroy = mf_free,
                                     .predict = predict,
                                     .batch_size = batch_size,
                                     .copy = copy,
                                     .fit = fit,
                                     .needs_no_folds = true};
    lines *own = mf_alloc(1, size_of(problem->limit_count));
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    own->limits = problem->limit_count;
    *model = (mf_cheap_model){&family, own, MF_NEEDS_VARIABLE, NULL};
    return MFSS_OK;
}
