#include "models/learned.h"

#include "models/members.h"

/* In deviations: too little to change any order but a tie's. */
static const double TIE_BREAK = 1e-9;

double mf_ranking_value(mf_ranking ranking, size_t limits, const double *predicted, mf_place place,
                        size_t sample) {
    double worst = -INFINITY;
    for (size_t m = 0; ranking.models >> m; m++) {
        for (size_t i = 0; ranking.models >> m & 1 && i < limits; i++) {
            const mf_map *map = &ranking.calibrations[i].normals[MF_MODEL_SCORES + m];
            double normal = ranking.by_distance >> m & 1 && !ranking.depths[i].has_no_level
                                ? ranking.depths[i].rarity + predicted[m * limits + i]
                                : mf_map_extended(map, predicted[m * limits + i]);
            if (mf_is_reversed(&ranking.calibrations[i], MF_MODEL_SCORES + m)) {
                normal = -mf_map_extended(map, predicted[m * limits + i]);
            }
            normal = normal < ranking.depths[i].cap ? normal : ranking.depths[i].cap;
            const mf_design_grid *grid = ranking.standings.grid;
            if (grid && ranking.standings.standards[m * limits + i].normals.count) {
                const mf_standard *standard = &ranking.standings.standards[m * limits + i];
                normal = mf_rank_of(
                    standard, mf_standing_of(grid, standard, place, predicted[m * limits + i]));
            }
            worst = normal > worst ? normal : worst;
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
    mfss_status status = predicted ? mf_predict_batch(own->models, own->ranking.models,
                                                      own->ranking.by_distance, sample, predicted)
                                   : MFSS_ERROR_MEMORY;
    for (size_t n = 0; status == MFSS_OK && n < sample->count; n++) {
        const mf_design_grid *grid = own->ranking.standings.grid;
        mf_place place = grid ? mf_place_of_sample(grid, sample->inputs + n * problem->input_count)
                              : (mf_place){0};
        values[n] = mf_ranking_value(own->ranking, problem->limit_count, predicted + n * row, place,
                                     sample->index + n);
    }
    mf_free(predicted);
    return status;
}

void mf_learned_variable_init(mf_learned_variable *variable, const mf_models *models,
                              mf_ranking ranking, mf_concurrency concurrency) {
    *variable = (mf_learned_variable){.problem = *models->problem,
                                      .concurrency = concurrency,
                                      .models = models,
                                      .ranking = ranking};
    variable->problem.has_quick_uniforms = true;
    if (!ranking.models) {
        return;
    }
    variable->ranking.by_distance = ranking.standings.grid ? 0 : mf_models_with_distances(models);
    size_t threads = mf_predicting_threads(models, ranking.models, concurrency);
    variable->concurrency = (mf_concurrency){threads, threads};
    variable->problem.variable = (mf_callback){evaluate, variable, &variable->shared};
    variable->problem.variable_is_batch = true;
}
