/* Running the low-fidelity model on many samples.

   A batch passes three stages, of which the first and last call the caller's code. If that may
   run on all threads, each thread takes a batch through all three; if not, a few batches at a time
   go through stage by stage, and only the middle one uses every thread. */
#include <string.h>

#include "study/study.h"

static const size_t MOST_SCRATCH_BYTES = (size_t)512 << 20;

typedef enum stage { STIMULATE, PREDICT, MEASURE } stage;

/* Room for one batch. */
typedef struct tray {
    mfss_sample *samples;
    mf_stimulus *stimuli;
    mf_extremes *extremes;
    double *inputs, *loads, *parameters, *baselines, *responses;
} tray;

typedef struct job {
    const mf_study *study;
    const mfss_surrogate *surrogate;
    const uint32_t *samples;
    size_t count, batch, first_batch;
    double *severities;
    bool whole_responses; /* a custom limit reads them */
    tray *trays;
    stage first_stage, last_stage;
} job;

mfss_status mf_make_stimulus(const mfss_sample *sample, double *parameters, double *baseline,
                             mf_stimulus *stimulus) {
    const mfss_problem *problem = sample->problem;
    for (size_t p = 0; p < problem->parameter_count; p++) {
        parameters[p] = sample->inputs[problem->parameters[p]];
    }
    *stimulus = (mf_stimulus){sample->load, problem->parameter_count ? parameters : NULL, baseline};
    if (!baseline) {
        return MFSS_OK;
    }
    size_t length = mf_shape_length(problem->response_shape);
    memset(baseline, 0, length * sizeof *baseline);
    return mf_call_model(&problem->cheap_model, "low-fidelity", *sample, baseline, length);
}

static mfss_status stimulate(const job *work, const tray *on, size_t slot, size_t index,
                             size_t worker) {
    const mf_study *study = work->study;
    const mfss_problem *problem = study->problem;
    double *inputs = on->inputs + slot * problem->input_count;
    MF_TRY(mf_sample_inputs(study->strata, problem, study->options->seed, index, inputs));
    on->samples[slot] = (mfss_sample){
        .problem = problem, .inputs = inputs, .count = 1, .index = index, .worker = worker};
    MF_TRY(mf_attach_load(&on->samples[slot],
                          on->loads + slot * mf_shape_length(problem->load_shape)));
    double *baseline =
        on->baselines ? on->baselines + slot * mf_shape_length(problem->response_shape) : NULL;
    return mf_make_stimulus(&on->samples[slot], on->parameters + slot * problem->parameter_count,
                            baseline, &on->stimuli[slot]);
}

static mfss_status predict(const job *work, const tray *on, size_t count) {
    if (!work->whole_responses) {
        return mf_surrogate_extremes(work->surrogate, on->stimuli, count, on->extremes);
    }
    size_t length = mf_shape_length(work->study->problem->response_shape);
    for (size_t slot = 0; work->surrogate && slot < count; slot++) {
        MF_TRY(mf_surrogate_response(work->surrogate, on->stimuli[slot],
                                     on->responses + slot * length));
    }
    return MFSS_OK;
}

static mfss_status measure(const job *work, const tray *on, size_t slot, size_t worker,
                           double *severities) {
    const mfss_problem *problem = work->study->problem;
    if (work->whole_responses) {
        on->samples[slot].worker = worker;
        return mf_severities(&on->samples[slot],
                             on->responses + slot * mf_shape_length(problem->response_shape),
                             severities);
    }
    const size_t *first_probe = work->study->first_probe;
    const mf_extremes *probes = on->extremes + slot * first_probe[problem->limit_count];
    for (size_t i = 0; i < problem->limit_count; i++) {
        double worst = -INFINITY;
        for (size_t p = first_probe[i]; p < first_probe[i + 1]; p++) {
            worst = fmax(worst, mf_row_severity(&problem->limits[i], probes[p].least,
                                                probes[p].most, probes[p].last));
        }
        /* Any value keeps the estimate unbiased, so a wild prediction need not end the study. */
        severities[i] = isfinite(worst) ? worst : 0;
    }
    return MFSS_OK;
}

static mfss_status pass_batch(void *context, size_t item, size_t worker) {
    const job *work = context;
    bool all_stages = work->first_stage != work->last_stage;
    const tray *on = &work->trays[all_stages ? worker : item];
    size_t first = (work->first_batch + item) * work->batch;
    size_t count = mf_min(work->batch, work->count - first), limits = work->study->evidence.limits;
    for (size_t slot = 0; work->first_stage == STIMULATE && slot < count; slot++) {
        MF_TRY(stimulate(work, on, slot, work->samples[first + slot], worker));
    }
    if (all_stages || work->first_stage == PREDICT) {
        MF_TRY(predict(work, on, count));
    }
    if (work->last_stage != MEASURE) {
        return MFSS_OK;
    }
    for (size_t slot = 0; slot < count; slot++) {
        MF_TRY(measure(work, on, slot, worker, work->severities + (first + slot) * limits));
    }
    return worker ? MFSS_OK
                  : mf_announce(work->study, MFSS_EVENT_POOL, first + count, work->count, "");
}

static tray take_tray(const job *work, mf_arena *arena) {
    const mf_study *study = work->study;
    const mfss_problem *problem = study->problem;
    size_t slots = work->batch, response = mf_shape_length(problem->response_shape);
    size_t probes = work->whole_responses ? 0 : study->first_probe[problem->limit_count];
    tray made = {.samples = MF_TAKE(arena, mfss_sample, slots),
                 .stimuli = MF_TAKE(arena, mf_stimulus, slots),
                 .extremes = MF_TAKE(arena, mf_extremes, slots * probes),
                 .inputs = MF_TAKE(arena, double, slots * problem->input_count),
                 .loads = MF_TAKE(arena, double, slots *mf_shape_length(problem->load_shape)),
                 .parameters = MF_TAKE(arena, double, slots * problem->parameter_count),
                 .baselines =
                     mf_uses_cheap_model(study) ? MF_TAKE(arena, double, slots *response) : NULL};
    if (work->whole_responses) {
        made.responses = work->surrogate ? MF_TAKE(arena, double, slots *response) : made.baselines;
    }
    return made;
}

static mfss_status pass_stage_by_stage(job *work, size_t trays, size_t callers, size_t threads) {
    size_t batches = mf_ceil_div(work->count, work->batch);
    for (work->first_batch = 0; work->first_batch < batches; work->first_batch += trays) {
        for (stage now = STIMULATE; now <= MEASURE; now++) {
            work->first_stage = work->last_stage = now;
            MF_TRY(mf_parallel_for(now == PREDICT ? threads : callers,
                                   mf_min(trays, batches - work->first_batch), pass_batch, work));
        }
    }
    return MFSS_OK;
}

/* The caller's code that a prediction runs besides the load, if any. */
static const mf_model *callers_model(const mf_study *study, bool *has_custom_limit) {
    const mfss_problem *problem = study->problem;
    const mf_model *model = mf_uses_cheap_model(study) ? &problem->cheap_model : NULL;
    for (size_t i = 0; i < problem->limit_count; i++) {
        if (problem->limits[i].custom.call) {
            model = &problem->limits[i].custom;
            *has_custom_limit = true;
        }
    }
    return model;
}

static mfss_status run_job(job *work, mf_arena *arena) {
    const mf_study *study = work->study;
    const mfss_problem *problem = study->problem;
    mf_concurrency concurrency = study->options->concurrency;
    work->whole_responses = !work->surrogate;
    const mf_model *model = callers_model(study, &work->whole_responses);
    size_t callers = mf_callback_threads(problem, model, true, concurrency);
    size_t threads = work->surrogate ? mf_thread_count(concurrency.threads) : callers;
    size_t responses = mf_uses_cheap_model(study) + (work->surrogate && work->whole_responses);
    size_t slot_bytes =
        sizeof(double) * (problem->input_count + mf_shape_length(problem->load_shape) +
                          responses * mf_shape_length(problem->response_shape));
    size_t slots = MOST_SCRATCH_BYTES / slot_bytes;
    size_t trays = mf_min(callers >= threads ? threads : 4 * threads, mf_min(slots, work->count));
    trays = trays ? trays : 1;
    size_t best = work->whole_responses ? 16 : mf_surrogate_batch_size(work->surrogate);
    work->batch = mf_min(best, mf_min(slots / trays, mf_ceil_div(work->count, trays)));
    work->batch = work->batch ? work->batch : 1;
    work->trays = MF_TAKE(arena, tray, trays);
    for (size_t t = 0; work->trays && t < trays; t++) {
        work->trays[t] = take_tray(work, arena);
    }
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    if (callers < threads) {
        return pass_stage_by_stage(work, trays, callers, threads);
    }
    work->last_stage = MEASURE;
    return mf_parallel_for(trays, mf_ceil_div(work->count, work->batch), pass_batch, work);
}

mfss_status mf_predict(mf_study *study, const mfss_surrogate *surrogate, const uint32_t *samples,
                       size_t count, double *severities) {
    job work = {.study = study,
                .surrogate = surrogate,
                .samples = samples,
                .count = count,
                .severities = severities};
    mf_arena arena = {0};
    double start = mf_seconds();
    mfss_status status = count ? run_job(&work, &arena) : MFSS_OK;
    study->seconds[MFSS_TIMER_LOW_FIDELITY] += mf_seconds() - start;
    mf_arena_free(&arena);
    return status;
}

static size_t history_stride(const mfss_problem *problem) {
    return mf_ceil_div(problem->response_shape.steps, MF_HISTORY_STEPS);
}

void mf_thin_history(const mfss_problem *problem, const double *response, double *history) {
    const mf_limit *limit = &problem->limits[0];
    mf_shape shape = problem->response_shape;
    for (size_t step = 0; step < shape.steps; step += history_stride(problem), history++) {
        const double *channels = response + step * shape.channels;
        *history = limit->term_count ? 0 : channels[0];
        for (size_t t = 0; t < limit->term_count && limit->terms[t].row == 0; t++) {
            *history += limit->terms[t].weight * channels[limit->terms[t].channel];
        }
    }
}

static mfss_status predict_history(const mf_study *study, uint32_t sample, mf_arena *arena,
                                   double *history) {
    job work = {.study = study, .surrogate = study->trained, .batch = 1, .whole_responses = true};
    tray on = take_tray(&work, arena);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(stimulate(&work, &on, 0, sample, 0));
    MF_TRY(predict(&work, &on, 1));
    mf_thin_history(study->problem, on.responses, history);
    return MFSS_OK;
}

mfss_status mf_predict_history(const mf_study *study, uint32_t sample, mf_history *history) {
    size_t steps = study->problem->response_shape.steps, stride = history_stride(study->problem);
    *history = (mf_history){.steps = steps > 1 ? mf_ceil_div(steps, stride) : 0, .stride = stride};
    for (size_t n = 0; n < history->steps; n++) {
        history->low_fidelity[n] = NAN;
    }
    if (!history->steps || !(study->trained || study->kind == MFSS_LOW_FIDELITY_CALLER)) {
        return MFSS_OK;
    }
    mf_arena arena = {0};
    mfss_status status = predict_history(study, sample, &arena, history->low_fidelity);
    mf_arena_free(&arena);
    return status;
}
