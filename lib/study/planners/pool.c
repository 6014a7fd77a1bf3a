#include "study/planners/pool.h"

#include <string.h>

#include "study/planners/tuning.h"

mfss_status mf_calibrate_limits(const mf_parts *parts, const mf_wave *wave,
                                const mf_calibration *earlier, mf_calibration *calibrations) {
    for (size_t i = 0; i < parts->evidence->limits; i++) {
        MF_TRY(mf_calibrate(parts->evidence, wave, i, mf_aim_of(&parts->problem->limits[i]),
                            earlier ? &earlier[i] : NULL, &calibrations[i]));
    }
    return MFSS_OK;
}

mfss_status mf_draw_pool(const mf_parts *parts, uint64_t purpose, const size_t *counts,
                         mf_wave_plan plan, uint32_t *samples, mf_wave **wave) {
    size_t strata = parts->evidence->population.count;
    size_t starts[MF_MAX_STRATA + 1] = {0};
    for (size_t k = 0; k < strata; k++) {
        starts[k + 1] = starts[k] + counts[k];
    }
    plan.pool = starts[strata], plan.known = 0;
    mf_pool_samples(mf_strata_in(parts), parts->options->seed, purpose, starts, samples);
    for (size_t j = 0; j < plan.pool; j++) {
        plan.known += mf_runs_find(parts->runs, samples[j]) != MF_NO_RUN;
    }
    MF_TRY(mf_wave_create(parts->evidence, plan, wave));
    memcpy((*wave)->starts, starts, (strata + 1) * sizeof *starts);
    mf_link *known = (*wave)->links;
    for (size_t j = 0; j < plan.pool; j++) {
        size_t run = mf_runs_find(parts->runs, samples[j]);
        (*wave)->variable[j] = mf_strata_value(mf_strata_in(parts), samples[j]);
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
    mf_aim *aims = mf_take_aims(parts->problem, &arena);
    mf_wave *probes = NULL;
    mfss_status status = arena.failed
                             ? MFSS_ERROR_MEMORY
                             : mf_draw_pool(parts, 0, counts, (mf_wave_plan){0}, samples, &probes);
    if (status == MFSS_OK) {
        status = mf_calibrate_limits(parts, probes, NULL, probes->calibrations);
    }
    if (status == MFSS_OK) {
        status = mf_find_neyman(parts->evidence, probes, probes->calibrations, aims, neyman);
    }
    mf_wave_destroy(probes);
    mf_arena_free(&arena);
    return status;
}
