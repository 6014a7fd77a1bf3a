#include "estimate/wave.h"

/* A stored wave's form. The first two are those of formats 1 and 2. */
enum { STRATIFIED_REGRESSION = 1, STRATIFIED = 2, POOLED = 3 };

mf_wave *mf_wave_create(size_t limits, size_t models) {
    static mf_link no_links[1]; /* as not even 0 may be added to NULL */
    return mf_duplicate(&(mf_wave){.limits = limits, .models = models, .links = no_links}, 1,
                        sizeof(mf_wave));
}

static size_t prediction_count(const mf_wave *wave) {
    return wave->plan.models ? wave->pool.count * wave->models * wave->limits : 0;
}

mfss_status mf_wave_take_room(mf_wave *wave) {
    wave->predicted = MF_TAKE(&wave->arena, double, prediction_count(wave));
    wave->inclusion = MF_TAKE(&wave->arena, double, wave->pool.count);
    wave->calibrations = MF_TAKE(&wave->arena, mf_calibration, wave->limits);
    return wave->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

void mf_wave_destroy(mf_wave *wave) {
    if (wave) {
        mf_arena_free(&wave->arena);
        mf_free(wave);
    }
}

size_t mf_leader_of(const mf_wave *wave, size_t limit) {
    double weights[MF_MAX_MODELS];
    mf_model_weights(&wave->calibrations[limit], weights);
    size_t best = (size_t)__builtin_ctz(wave->plan.models);
    for (size_t m = best; m < wave->models; m++) {
        if (weights[m] > weights[best]) {
            best = m;
        }
    }
    return best;
}

void mf_forecast_pool(const mf_wave *wave, size_t limit, const mf_calibration *calibration,
                      mf_forecast *forecasts) {
    for (size_t j = 0; j < wave->pool.count; j++) {
        forecasts[j] = mf_forecast_for(calibration, mf_member_scores(wave, limit, j));
    }
}

void mf_wave_encode(const mf_wave *wave, mf_writer *writer) {
    const mf_wave_plan *plan = &wave->plan;
    const uint64_t counts[] = {POOLED,       plan->drawn,  plan->trained_runs, plan->modes,
                               plan->models, plan->budget, plan->runs_after,   plan->ends};
    mf_put(writer, counts, 1, sizeof counts);
    mf_put_doubles(writer, (double[]){plan->share, plan->rescale}, 2);
    const uint64_t more[] = {plan->first_run,   plan->has_variable,  plan->is_from_phase_one,
                             plan->next_sample, plan->calls.samples, plan->calls.variable};
    mf_put(writer, more, 1, sizeof more);
    mf_put_u64(writer, plan->wide_runs);
    mf_put_double(writer, plan->spread);
    mf_put_u64(writer, plan->failed_coarse_runs);
    mf_put_u64(writer, plan->trains_on_coarse_runs);
    mf_put(writer, plan->calls.models, wave->models, sizeof(uint64_t));
    mf_pool_encode(&wave->pool, writer);
    mf_put_doubles(writer, wave->predicted, prediction_count(wave));
    mf_put_doubles(writer, wave->inclusion, wave->pool.count);
    mf_put(writer, wave->links, plan->drawn, sizeof *wave->links);
    for (size_t i = 0; wave->pool.count && i < wave->limits; i++) {
        mf_put_u64(writer, wave->calibrations[i].is_regression);
        mf_put(writer, &wave->calibrations[i].gross, 2, sizeof(double));
        mf_calibration_encode(&wave->calibrations[i], wave->models, writer);
    }
}

static void get_plan(mf_reader *reader, size_t run_count, mf_wave *wave) {
    mf_wave_plan *plan = &wave->plan;
    plan->drawn += mf_get_count(reader, "count of draws", 0, UINT32_MAX);
    plan->trained_runs = mf_get_u64(reader);
    plan->modes = mf_get_u64(reader);
    plan->models = (unsigned)mf_get_count(reader, "set of models", 0, (1U << wave->models) - 1);
    plan->budget = mf_get_u64(reader);
    plan->runs_after = mf_get_count(reader, "count of runs", 0, run_count);
    plan->ends = (mfss_stop_reason)mf_get_count(reader, "stop reason", 0, MFSS_STOP_EXHAUSTED);
    plan->share = mf_get_double(reader);
    plan->rescale = mf_get_double(reader);
    mf_expect(reader, plan->share >= 0 && plan->share <= 1, "share");
    mf_expect(reader, plan->rescale > 0 && plan->rescale <= 1, "share");
}

static mfss_status get_pool(mf_reader *reader, size_t run_count, mf_wave *wave) {
    mf_wave_plan *plan = &wave->plan;
    get_plan(reader, run_count, wave);
    plan->first_run = mf_get_count(reader, "first run", 0, plan->runs_after);
    plan->has_variable = mf_get_count(reader, "flag", 0, 1);
    plan->is_from_phase_one = mf_get_count(reader, "flag", 0, 1);
    plan->next_sample = mf_get_count(reader, "count of samples", 0, UINT32_MAX);
    plan->calls.samples = mf_get_u64(reader);
    plan->calls.variable = mf_get_u64(reader);
    plan->wide_runs = mf_get_count(reader, "count of runs", 0, plan->runs_after - plan->first_run);
    plan->spread = mf_get_finite(reader, "spread");
    mf_expect(reader, !plan->wide_runs || plan->spread >= 1, "spread");
    plan->failed_coarse_runs = mf_get_count(reader, "count of runs", 0, UINT32_MAX);
    plan->trains_on_coarse_runs = mf_get_count(reader, "flag", 0, 1);
    mf_get(reader, plan->calls.models, wave->models, sizeof(uint64_t));
    mf_pool_decode(reader, &wave->arena, &wave->pool);
    mf_expect(reader, wave->pool.count || plan->share == 0, "share");
    return reader->status;
}

static mfss_status get_stratified_pool(mf_reader *reader, mf_sampler sampler, size_t number,
                                       size_t run_count, mf_wave *wave) {
    if (!sampler.strata) {
        mf_expect(reader, false, "wave");
        return reader->status;
    }
    const mf_partition *partition = &sampler.strata->partition;
    size_t starts[MF_MAX_STRATA + 1], count = mf_get_u64(reader);
    wave->plan = (mf_wave_plan){.drawn = mf_get_count(reader, "count of runs", 0, count),
                                .has_variable = true,
                                .is_from_phase_one = true};
    get_plan(reader, run_count, wave);
    starts[0] = mf_get_count(reader, "pool", 0, 0);
    for (size_t k = 0; k < partition->count; k++) {
        starts[k + 1] =
            mf_get_count(reader, "pool", starts[k] + 1, starts[k] + partition->strata[k].samples);
    }
    if (!mf_expect(reader, starts[partition->count] == count, "pool")) {
        return reader->status;
    }
    MF_TRY(mf_stratified_pool(sampler.strata, sampler.seed, number + 1, starts, &wave->arena,
                              &wave->pool));
    mf_get_all_finite(reader, "pool", wave->pool.variables, count);
    return reader->status;
}

static void get_draws(mf_reader *reader, size_t run_count, mf_wave *wave) {
    for (size_t at = 0; at < prediction_count(wave); at += wave->limits) {
        bool has_predicted = wave->plan.models >> at / wave->limits % wave->models & 1;
        mf_get(reader, wave->predicted + at, wave->limits, sizeof(double));
        mf_expect(reader,
                  !has_predicted ||
                      mf_first_non_finite(wave->predicted + at, wave->limits) == wave->limits,
                  "prediction");
    }
    mf_get_all_finite(reader, "pool", wave->inclusion, wave->pool.count);
    for (size_t j = 0; j < wave->pool.count; j++) {
        if (wave->inclusion[j] == 0) { /* how the older formats marked a member with a run */
            wave->inclusion[j] = 1;
        }
        mf_expect(reader, wave->inclusion[j] > 0 && wave->inclusion[j] <= 1, "draw");
    }
    wave->links = mf_get_array(reader, &wave->arena, wave->plan.drawn, sizeof *wave->links);
    for (size_t d = 0; wave->links && d < wave->plan.drawn; d++) {
        mf_link link = wave->links[d];
        mf_expect(reader, link.member < wave->pool.count && link.run < run_count, "draw");
    }
}

mfss_status mf_wave_decode(mf_reader *reader, mf_sampler sampler, size_t number, size_t run_count,
                           mf_wave *wave) {
    enum { MODELS_IN_FORMAT_2 = 8 };
    size_t form = mf_get_count(reader, "form of wave", STRATIFIED_REGRESSION, POOLED);
    MF_TRY(form == POOLED ? get_pool(reader, run_count, wave)
                          : get_stratified_pool(reader, sampler, number, run_count, wave));
    if (!mf_expect_items(reader, prediction_count(wave), sizeof(double))) {
        return reader->status;
    }
    MF_TRY(mf_wave_take_room(wave));
    get_draws(reader, run_count, wave);
    for (size_t i = 0; wave->pool.count && i < wave->limits; i++) {
        mf_calibration *calibration = &wave->calibrations[i];
        calibration->is_regression =
            form == POOLED ? mf_get_count(reader, "flag", 0, 1) : form == STRATIFIED_REGRESSION;
        if (form == POOLED) {
            calibration->gross.share = mf_get_finite(reader, "share");
            calibration->gross.reach = mf_get_finite(reader, "spread");
        }
        mf_calibration_decode(reader, form == POOLED ? wave->models : MODELS_IN_FORMAT_2,
                              wave->plan.models, calibration);
        mf_expect(reader, calibration->lender <= i, "lender");
    }
    return mf_reader_finish(reader);
}
