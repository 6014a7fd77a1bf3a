/* A fitted system as a model. */
#include "models/traced.h"

static const mf_system *system_of(const mf_traced *model) {
    return ((const mf_rivals *)model->own)->each;
}

static mfss_status learn(mf_traced *model, mf_lessons lessons, mf_effort effort) {
    for (size_t t = 0; t < model->tracks.count; t++) {
        model->root_sizes[t] = mf_mean_root(lessons, t);
    }
    return mf_search_systems(model->kind->repertoire, lessons, &model->scales, effort, model->own);
}

static mfss_status run(const mf_traced *model, const mf_stimuli *stimuli, mf_lanes *peaks) {
    const mf_tracks *tracks = &model->tracks;
    size_t steps = mf_model_steps(tracks, &model->scales);
    mf_spacing spacing = {MF_SYSTEM_RUNS, tracks->loads * MF_SYSTEM_RUNS};
    float parameters[MF_MOST_PARAMETERS * MF_SYSTEM_RUNS] = {0};
    float *loads = mf_alloc(steps * spacing.between, sizeof *loads);
    if (!loads) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < stimuli->count; n++) {
        mf_scale_load(tracks, &model->scales, stimuli->each[n], spacing, loads + n);
        mf_scale_parameters(tracks, &model->scales, stimuli->each[n], MF_SYSTEM_RUNS,
                            parameters + n);
    }
    mf_system_job job;
    mf_system_job_of(system_of(model), &job);
    mf_system_simulate(&job, &(mf_system_pass){steps, 0, loads, parameters, peaks, NULL, NULL});
    mf_free(loads);
    return MFSS_OK;
}

static uint32_t list_peaks(const mf_traced *model, uint32_t peaks[MF_PEAKS]) {
    return mf_list_peaks(system_of(model)->size, peaks);
}

static const mf_regressors *track_peaks(const mf_traced *model) {
    return system_of(model)->peaks;
}

static double cost(const mf_traced *model) {
    mf_system_job job;
    mf_system_job_of(system_of(model), &job);
    return (mf_step_cost(&job) + mf_reading_cost(&job)) / MF_SYSTEM_RUNS;
}

static void encode(const mf_traced *model, mf_writer *writer) {
    const mf_rivals *rivals = model->own;
    mf_put_u64(writer, rivals->count);
    mf_put_u64(writer, rivals->idle_searches);
    for (size_t n = 0; n < rivals->count; n++) {
        mf_system_encode(&rivals->each[n], writer);
    }
}

static void decode(mf_traced *model, mf_reader *reader) {
    mf_rivals *rivals = model->own;
    rivals->count = mf_get_count(reader, "count of systems", 1, MF_RIVALS);
    rivals->idle_searches = mf_get_count(reader, "count of searches", 0, model->fits);
    for (size_t n = 0; n < rivals->count; n++) {
        mf_system_decode(&model->tracks, reader, &rivals->each[n]);
    }
}

const mf_traced_kind MF_CHAIN_KIND = {sizeof(mf_rivals), &MF_CHAINS, learn,  run,   list_peaks,
                                      track_peaks,       cost,       encode, decode};
const mf_traced_kind MF_LOOP_KIND = {sizeof(mf_rivals), &MF_LOOPS, learn,  run,   list_peaks,
                                     track_peaks,       cost,      encode, decode};
