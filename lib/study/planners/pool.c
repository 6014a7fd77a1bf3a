#include "study/planners/pool.h"

#include "core/random.h"
#include "study/planners/tuning.h"

/* More pairs than this add time and nothing else. */
enum { MOST_PAIRS = 2000 };

/* Each run was predicted by the model of its own wave, and the pilot by its folds. */
static double age_of(const mf_parts *parts, size_t run) {
    const mf_evidence *evidence = parts->evidence;
    size_t first_run = parts->stage->first_runs;
    size_t trained = first_run - first_run / MF_PILOT_FOLDS;
    for (size_t w = 0; w < evidence->wave_count && first_run <= run; w++) {
        trained = mf_max(trained, evidence->waves[w]->plan.trained_runs);
        first_run = evidence->waves[w]->plan.runs_after;
    }
    return fmax((double)mf_models_trained_runs(parts->models) / (double)trained, 1);
}

static size_t gather_pairs(const mf_parts *parts, size_t limit, bool with_model, mf_pair *pairs) {
    const mf_evidence *evidence = parts->evidence;
    size_t count = 0, first_runs = parts->stage->first_runs;
    for (size_t r = 0; r < evidence->run_count && count < MOST_PAIRS; r++) {
        double predicted = with_model ? mf_predicted(evidence, r, 0, limit) : 0;
        bool wanted =
            r < first_runs ? r < MOST_PAIRS / 4 : evidence->run_count - r < 3 * MOST_PAIRS / 4;
        if (wanted && !isnan(predicted)) {
            pairs[count++] =
                (mf_pair){{evidence->runs[r].variable, predicted},
                          evidence->severity[r * evidence->limits + limit],
                          with_model && mf_models_learn(parts->models) ? age_of(parts, r) : 1};
        }
    }
    return count;
}

mfss_status mf_calibrate_limits(const mf_parts *parts, bool with_model,
                                mf_calibration *calibrations, mf_aim *aims) {
    mf_pair *pairs = mf_alloc(MOST_PAIRS, sizeof *pairs);
    mfss_status status = pairs ? MFSS_OK : MFSS_ERROR_MEMORY;
    for (size_t i = 0; status == MFSS_OK && i < parts->evidence->limits; i++) {
        const mf_limit *limit = &parts->problem->limits[i];
        double sign = mf_limit_sign(limit);
        double range[2] = {sign * limit->range[sign < 0], sign * limit->range[sign > 0]};
        size_t count = gather_pairs(parts, i, with_model, pairs);
        aims[i] = (mf_aim){&calibrations[i], sign * limit->threshold, limit->bandwidth};
        status = count ? mf_calibrate(pairs, count, mf_min(parts->stage->first_runs, count), range,
                                      &calibrations[i])
                       : mf_fail(MFSS_ERROR_FORMAT, "the study's runs lack their predictions");
    }
    mf_free(pairs);
    return status;
}

mfss_status mf_draw_pool(const mf_parts *parts, uint64_t purpose, const size_t *counts,
                         mf_wave_plan plan, uint32_t *samples, mf_wave **wave) {
    size_t strata = parts->evidence->population.count;
    uint64_t seed = mf_derive_seed(parts->options->seed, purpose);
    plan.pool = plan.known = 0;
    for (size_t k = 0; k < strata; k++) {
        mf_strata_draw(mf_strata_in(parts), k, seed, 0, counts[k], samples + plan.pool);
        plan.pool += counts[k];
    }
    for (size_t j = 0; j < plan.pool; j++) {
        plan.known += mf_runs_find(parts->runs, samples[j]) != MF_NO_RUN;
    }
    MF_TRY(mf_wave_create(parts->evidence, plan, wave));
    for (size_t k = 0; k < strata; k++) {
        (*wave)->starts[k + 1] = (*wave)->starts[k] + counts[k];
    }
    mf_link *known = (*wave)->links;
    for (size_t j = 0; j < plan.pool; j++) {
        size_t run = mf_runs_find(parts->runs, samples[j]);
        (*wave)->variable[j] = mf_strata_in(parts)->values[samples[j]];
        if (run != MF_NO_RUN) {
            *known++ = (mf_link){(uint32_t)j, (uint32_t)run};
        }
    }
    return MFSS_OK;
}

mfss_status mf_neyman_from_variable(const mf_parts *parts, mf_neyman *neyman) {
    const mf_population *population = &parts->evidence->population;
    size_t counts[MF_MAX_STRATA];
    for (size_t k = 0; k < population->count; k++) {
        counts[k] = mf_min(population->strata[k].samples, MF_PROBES_A_STRATUM);
    }
    mf_arena arena = {0};
    uint32_t *samples = MF_TAKE(&arena, uint32_t, population->count * MF_PROBES_A_STRATUM);
    mf_aim *aims = MF_TAKE(&arena, mf_aim, parts->evidence->limits);
    mf_wave *probes = NULL;
    mfss_status status = arena.failed
                             ? MFSS_ERROR_MEMORY
                             : mf_draw_pool(parts, 0, counts, (mf_wave_plan){0}, samples, &probes);
    if (status == MFSS_OK) {
        status = mf_calibrate_limits(parts, false, probes->calibrations, aims);
    }
    if (status == MFSS_OK) {
        status = mf_find_neyman(parts->evidence, probes, aims, neyman);
    }
    mf_wave_destroy(probes);
    mf_arena_free(&arena);
    return status;
}
