#include "models/learned.h"

#include "models/members.h"

/* In deviations: too little to change any order but a tie's. */
static const double TIE_BREAK = 1e-9;

double mf_ranking_value(mf_ranking ranking, const mfss_problem *problem, const double *predicted,
                        size_t sample) {
    size_t limits = problem->limit_count;
    double worst = -INFINITY;
    for (size_t m = 0; ranking.models >> m; m++) {
        for (size_t at = m * limits; ranking.models >> m & 1 && at < (m + 1) * limits; at++) {
            if (ranking.maps[at].count && !isnan(predicted[at])) {
                worst = fmax(worst, mf_map_extended(&ranking.maps[at], predicted[at]));
            }
        }
    }
    uint64_t hash = sample * 0x9E3779B97F4A7C15U;
    return (isfinite(worst) ? worst : 0) + TIE_BREAK * ldexp((double)(hash >> 11), -53);
}

static int evaluate(void *user, const mfss_sample *sample, double *values) {
    const mf_learned_variable *own = user;
    const mfss_problem *problem = own->models->problem;
    size_t row = own->models->count * problem->limit_count;
    double *predicted = mf_alloc_raw(sample->count * row, sizeof *predicted);
    mfss_status status =
        predicted ? mf_predict_batch(own->models, own->ranking.models, true, sample, predicted)
                  : MFSS_ERROR_MEMORY;
    for (size_t n = 0; status == MFSS_OK && n < sample->count; n++) {
        values[n] = mf_ranking_value(own->ranking, problem, predicted + n * row, sample->index + n);
    }
    mf_free(predicted);
    return status;
}

void mf_learned_variable_init(mf_learned_variable *variable, const mf_models *models,
                              mf_ranking ranking, mf_concurrency concurrency) {
    size_t threads = mf_predicting_threads(models, ranking.models, concurrency);
    *variable = (mf_learned_variable){.problem = *models->problem,
                                      .concurrency = {threads, threads},
                                      .models = models,
                                      .ranking = ranking};
    variable->problem.variable = (mf_callback){evaluate, variable, &variable->shared};
    variable->problem.variable_is_batch = true;
}
