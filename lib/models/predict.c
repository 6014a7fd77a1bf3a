/* Running models on many samples.

   A batch passes three stages, of which the first and last call the caller's code. If that may
   run on all threads, each thread takes a batch through all three; if not, a few batches at a time
   go through stage by stage, and only the middle one uses every thread. */
#include <string.h>

#include "models/members.h"

static const size_t MOST_SCRATCH_BYTES = (size_t)512 << 20;
static const double WILD = 1e300;
/* Of each value of the response of the caller's model, in values that are only drawn. */
static const double CALLBACK_COST = 4;
/* The batch of a model that names none, and the batches in flight for each thread when they go
   stage by stage. */
enum { USUAL_BATCH = 16, BATCHES_A_THREAD = 4 };

typedef enum stage { PREPARE, PREDICT, MEASURE } stage;

/* Room for one batch. */
typedef struct buffers {
    mf_model_input *each;
    double *inputs, *loads, *parameters, *baselines;
    double *responses;  /* [slot][responding model] */
    double *severities; /* [column][slot][limit] */
} buffers;

typedef struct job {
    const mfss_problem *problem;
    const mf_model_context *context;
    const mf_cheap_model *models;
    size_t columns;
    unsigned needs;
    bool calls_back;
    const mf_callback *custom_limit; /* the caller's, if any; models then give whole responses */
    size_t responding;
    bool is_above;
    unsigned by_distance; /* a bit for each model that is to give distances */
    mf_subjects subjects;
    size_t first_worker;
    double *variables;
    size_t batch, first_batch;
    double *severities;
    buffers *buffers;
    stage first_stage, last_stage;
} job;

static bool responds(const job *work, size_t m) {
    return work->custom_limit && work->models[m].family && work->models[m].family->respond;
}

mfss_status mf_subject_inputs(mf_subjects subjects, mf_sampler sampler, size_t at, size_t *sample,
                              double *inputs) {
    size_t width = sampler.problem->input_count;
    *sample = subjects.samples ? subjects.samples[at] : subjects.first + at;
    if (subjects.inputs) {
        memcpy(inputs, subjects.inputs + at * width, width * sizeof *inputs);
        return MFSS_OK;
    }
    if (subjects.pool) {
        return mf_member_inputs(subjects.pool, sampler.problem, sampler.seed, at, inputs);
    }
    return mf_sample_inputs(sampler.strata, sampler.problem, sampler.seed, *sample, inputs);
}

static mfss_status prepare(const job *work, const buffers *on, size_t slot, size_t at,
                           size_t worker) {
    const mfss_problem *problem = work->problem;
    mf_model_input *input = &on->each[slot];
    *input = (mf_model_input){.sample = {.problem = problem, .count = 1, .worker = worker},
                              .variable = work->variables ? work->variables[at] : NAN};
    if (!(work->needs & MF_NEEDS_SAMPLE)) {
        return MFSS_OK;
    }
    if (work->subjects.inputs && !work->subjects.samples) {
        input->sample.inputs = work->subjects.inputs + at * problem->input_count;
        input->sample.index = work->subjects.first + at;
    } else {
        double *inputs = on->inputs + slot * problem->input_count;
        input->sample.inputs = inputs;
        MF_TRY(mf_subject_inputs(work->subjects, work->context->sampler, at, &input->sample.index,
                                 inputs));
    }
    MF_TRY(mf_attach_load(&input->sample, on->loads + slot * mf_shape_length(problem->load_shape)));
    double *baseline =
        on->baselines ? on->baselines + slot * mf_shape_length(problem->response_shape) : NULL;
    return mf_complete_input(input, on->parameters + slot * problem->parameter_count, baseline);
}

static double *response_in(const job *work, const buffers *on, size_t slot, size_t responder) {
    return on->responses +
           (slot * work->responding + responder) * mf_shape_length(work->problem->response_shape);
}

static double *column_in(const job *work, const buffers *on, size_t m) {
    return on->severities + m * work->batch * work->problem->limit_count;
}

static mfss_status predict(const job *work, const buffers *on, size_t count) {
    for (size_t m = 0, responder = 0; m < work->columns; responder += responds(work, m++)) {
        mf_cheap_model model = work->models[m];
        if (responds(work, m) && model.family->respond_to_many) {
            size_t stride = work->responding * mf_shape_length(work->problem->response_shape);
            MF_TRY(model.family->respond_to_many(model.state, on->each, count, stride,
                                                 response_in(work, on, 0, responder)));
            continue;
        }
        for (size_t slot = 0; responds(work, m) && slot < count; slot++) {
            MF_TRY(model.family->respond(model.state, &on->each[slot],
                                         response_in(work, on, slot, responder)));
        }
        if (model.family && !responds(work, m)) {
            MF_TRY((work->by_distance >> m & 1 ? model.family->distances
                    : work->is_above           ? model.family->predict_above
                                     : model.family->predict)(model.state, on->each, count,
                                                              column_in(work, on, m)));
        }
    }
    return MFSS_OK;
}

static mfss_status measure(const job *work, const buffers *on, size_t slot, size_t worker,
                           double *severities) {
    size_t limits = work->problem->limit_count;
    on->each[slot].sample.worker = worker;
    for (size_t m = 0, responder = 0; m < work->columns; responder += responds(work, m++)) {
        double *own = column_in(work, on, m) + slot * limits;
        if (responds(work, m)) {
            MF_TRY(mf_severities(&on->each[slot].sample, response_in(work, on, slot, responder),
                                 MF_STANDS, own, NULL));
        }
        for (size_t i = 0; i < limits; i++) {
            /* Any value keeps the estimate unbiased, so a wild one need not end the study. A model
               blows up where the response is large, so it counts as the worst. */
            if (work->models[m].family) {
                severities[m * limits + i] = own[i] < -WILD ? -WILD : own[i] < WILD ? own[i] : WILD;
            }
        }
    }
    return MFSS_OK;
}

static mfss_status pass_batch(void *context, size_t item, size_t worker) {
    const job *work = context;
    bool all_stages = work->first_stage != work->last_stage;
    const buffers *on = &work->buffers[all_stages ? worker : item];
    size_t first = (work->first_batch + item) * work->batch;
    size_t count = mf_min(work->batch, work->subjects.count - first);
    size_t row = work->columns * work->problem->limit_count;
    worker += work->first_worker;
    for (size_t slot = 0; work->first_stage == PREPARE && slot < count; slot++) {
        MF_TRY(prepare(work, on, slot, first + slot, worker));
    }
    if (all_stages || work->first_stage == PREDICT) {
        MF_TRY(predict(work, on, count));
    }
    if (work->last_stage != MEASURE) {
        return MFSS_OK;
    }
    for (size_t slot = 0; slot < count; slot++) {
        MF_TRY(measure(work, on, slot, worker, work->severities + (first + slot) * row));
    }
    return worker ? MFSS_OK
                  : mf_report(&work->context->progress, first + count, work->subjects.count);
}

static buffers take_buffers(const job *work, mf_arena *arena) {
    const mfss_problem *problem = work->problem;
    size_t slots = work->needs & MF_NEEDS_SAMPLE ? work->batch : 0;
    size_t responses = slots * mf_shape_length(problem->response_shape);
    return (buffers){
        .each = MF_TAKE(arena, mf_model_input, work->batch),
        .inputs = MF_TAKE_RAW(arena, double, (slots * problem->input_count)),
        .loads = MF_TAKE_RAW(arena, double, (slots * mf_shape_length(problem->load_shape))),
        .parameters = MF_TAKE(arena, double, (slots * problem->parameter_count)),
        .baselines = work->needs & MF_NEEDS_BASELINE ? MF_TAKE(arena, double, responses) : NULL,
        .responses = MF_TAKE(arena, double, (responses * work->responding)),
        .severities = MF_TAKE(arena, double, (work->columns * work->batch * problem->limit_count))};
}

static mfss_status pass_stage_by_stage(job *work, size_t in_flight, size_t callers,
                                       size_t threads) {
    size_t batches = mf_ceil_div(work->subjects.count, work->batch);
    for (work->first_batch = 0; work->first_batch < batches; work->first_batch += in_flight) {
        for (stage now = PREPARE; now <= MEASURE; now++) {
            work->first_stage = work->last_stage = now;
            MF_TRY(mf_parallel_for(now == PREDICT ? threads : callers,
                                   mf_min(in_flight, batches - work->first_batch), pass_batch,
                                   work));
        }
    }
    return MFSS_OK;
}

/* Finds what the models need, and gives the batch that suits them. */
static size_t survey(job *work) {
    const mfss_problem *problem = work->problem;
    for (size_t i = 0; i < problem->limit_count; i++) {
        const mf_callback *custom = &problem->limits[i].custom;
        if (custom->call && (!work->custom_limit || !custom->shared)) {
            work->custom_limit = custom;
        }
    }
    size_t best = 1;
    for (size_t m = 0; m < work->columns; m++) {
        mf_cheap_model model = work->models[m];
        if (model.family) {
            bool chooses = model.family->batch_size && !responds(work, m);
            best = mf_max(best, chooses ? model.family->batch_size(model.state) : USUAL_BATCH);
            work->needs |= model.needs;
            work->calls_back |= model.family->calls_back;
            work->responding += responds(work, m);
        }
    }
    return best;
}

/* The variable may be the caller's code too, so it is found first, on this thread. */
static mfss_status find_variables(job *work, mf_arena *arena) {
    if (!(work->needs & MF_NEEDS_VARIABLE)) {
        return MFSS_OK;
    }
    if (!(work->variables = MF_TAKE(arena, double, work->subjects.count))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < work->subjects.count; n++) {
        MF_TRY(
            mf_variable_of(work->context->sampler, work->subjects.samples[n], &work->variables[n]));
    }
    return MFSS_OK;
}

/* Whether any model does work of its own, beyond reading the caller's. */
static bool computes(const job *work) {
    bool any = false;
    for (size_t m = 0; m < work->columns; m++) {
        any |= work->models[m].state != NULL;
    }
    return any;
}

/* How many threads may call the caller's code for it. */
static size_t callers_of(const job *work, mf_concurrency concurrency) {
    const mfss_problem *problem = work->problem;
    const mf_callback *callback =
        work->needs & MF_NEEDS_BASELINE ? &problem->cheap_model : work->custom_limit;
    return work->calls_back ? 1 : mf_callback_threads(problem, callback, true, concurrency);
}

static mfss_status run_job(job *work, mf_arena *arena) {
    const mfss_problem *problem = work->problem;
    mf_concurrency concurrency = work->context->concurrency;
    size_t best = survey(work), baselines = (work->needs & MF_NEEDS_BASELINE) != 0;
    MF_TRY(find_variables(work, arena));
    size_t callers = callers_of(work, concurrency);
    size_t threads =
        computes(work) && !work->calls_back ? mf_thread_count(concurrency.threads) : callers;
    size_t slot_bytes = sizeof(double) *
                        (problem->input_count + mf_shape_length(problem->load_shape) +
                         (baselines + work->responding) * mf_shape_length(problem->response_shape));
    size_t slots = MOST_SCRATCH_BYTES / slot_bytes;
    size_t in_flight = mf_min(callers >= threads ? threads : BATCHES_A_THREAD * threads,
                              mf_min(slots, work->subjects.count));
    in_flight = in_flight ? in_flight : 1;
    work->batch =
        mf_min(best, mf_min(slots / in_flight, mf_ceil_div(work->subjects.count, in_flight)));
    work->batch = work->batch ? work->batch : 1;
    work->buffers = MF_TAKE(arena, buffers, in_flight);
    for (size_t b = 0; work->buffers && b < in_flight; b++) {
        work->buffers[b] = take_buffers(work, arena);
    }
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    if (callers < threads) {
        return pass_stage_by_stage(work, in_flight, callers, threads);
    }
    work->last_stage = MEASURE;
    return mf_parallel_for(in_flight, mf_ceil_div(work->subjects.count, work->batch), pass_batch,
                           work);
}

static mfss_status run(job work) {
    mf_arena arena = {0};
    mfss_status status = work.subjects.count ? run_job(&work, &arena) : MFSS_OK;
    mf_arena_free(&arena);
    return status;
}

mfss_status mf_predict(const mf_model_context *context, const mf_cheap_model *each, size_t columns,
                       mf_subjects subjects, double *severities) {
    return run((job){.problem = context->sampler.problem,
                     .context = context,
                     .models = each,
                     .columns = columns,
                     .subjects = subjects,
                     .severities = severities});
}

/* Those that call back go apart, so that the others keep their threads. */
static mfss_status run_chosen(const mf_models *models, unsigned chosen, job work) {
    work.problem = models->problem, work.columns = mf_max(models->count, 1);
    for (size_t n = 0; n < work.subjects.count * work.columns * models->problem->limit_count; n++) {
        work.severities[n] = NAN;
    }
    for (int calls_back = 0; calls_back < 2; calls_back++) {
        mf_cheap_model each[MF_MAX_MODELS] = {{0}};
        bool any = false;
        for (size_t m = 0; m < models->count; m++) {
            if (chosen >> m & 1 && models->members[m].unfitted.family->calls_back == calls_back) {
                each[m] = mf_models_fitted(models, m);
                any = true;
            }
        }
        work.models = each;
        MF_TRY(any ? run(work) : MFSS_OK);
    }
    return MFSS_OK;
}

mfss_status mf_models_predict(const mf_models *models, const mf_model_context *context,
                              mf_subjects subjects, double *severities) {
    return run_chosen(models, mf_models_ready(models),
                      (job){.context = context, .subjects = subjects, .severities = severities});
}

mfss_status mf_models_predict_above(const mf_models *models, const mf_model_context *context,
                                    mf_subjects subjects, double *severities) {
    return run_chosen(
        models, mf_models_with_doubts(models),
        (job){
            .context = context, .is_above = true, .subjects = subjects, .severities = severities});
}

mfss_status mf_predict_batch(const mf_models *models, unsigned chosen, unsigned by_distance,
                             const mfss_sample *batch, double *severities) {
    mf_subjects rows = {.count = batch->count, .first = batch->index, .inputs = batch->inputs};
    return run_chosen(models, chosen,
                      (job){.context = &(mf_model_context){.concurrency = {1, 1}},
                            .by_distance = by_distance,
                            .subjects = rows,
                            .first_worker = batch->worker,
                            .severities = severities});
}

/* `each` has room for all models. */
static job surveyed(const mf_models *models, unsigned chosen, mf_cheap_model *each) {
    for (size_t m = 0; m < models->count; m++) {
        each[m] = chosen >> m & 1 ? mf_models_fitted(models, m) : (mf_cheap_model){0};
    }
    job work = {.problem = models->problem, .models = each, .columns = models->count};
    survey(&work);
    return work;
}

size_t mf_predicting_threads(const mf_models *models, unsigned chosen, mf_concurrency concurrency) {
    mf_cheap_model each[MF_MAX_MODELS];
    job work = surveyed(models, chosen, each);
    return callers_of(&work, concurrency);
}

double mf_models_cost(const mf_models *models, unsigned chosen) {
    mf_cheap_model each[MF_MAX_MODELS];
    job work = surveyed(models, chosen, each);
    const mfss_problem *problem = models->problem;
    double response = (double)mf_shape_length(problem->response_shape);
    double values = (double)(problem->input_count + MF_VALUES_A_SAMPLE);
    values += chosen ? (double)mf_shape_length(problem->load_shape) : 0;
    values += work.needs & MF_NEEDS_BASELINE ? CALLBACK_COST * response : 0;
    double cost = MF_MICROSECONDS_A_VALUE * values;
    for (size_t m = 0; m < models->count; m++) {
        if (each[m].family) {
            double own = each[m].family->cost ? each[m].family->cost(each[m].state) : 1;
            if (responds(&work, m)) { /* one by one, it comes from one lane of the kernels */
                own *= each[m].family->respond_to_many ? 1 : USUAL_BATCH;
                own += CALLBACK_COST * MF_MICROSECONDS_A_VALUE * response;
            }
            cost += own;
        }
    }
    return cost;
}

static mfss_status respond(job *work, mf_arena *arena, double *response) {
    MF_TRY(find_variables(work, arena));
    buffers on = take_buffers(work, arena);
    if (arena->failed || !response) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(prepare(work, &on, 0, 0, 0));
    return work->models->family->respond(work->models->state, on.each, response);
}

static bool can_respond(const mf_models *models, size_t m) {
    return mf_models_ready(models) >> m & 1 && mf_models_fitted(models, m).family->respond;
}

mfss_status mf_models_respond(const mf_models *models, size_t *m, const mf_model_context *context,
                              mf_subjects subject, double **response) {
    *response = NULL;
    for (size_t other = 0; other < models->count && !can_respond(models, *m); other++) {
        *m = other;
    }
    if (!can_respond(models, *m) || models->problem->response_shape.steps == 1) {
        return MFSS_OK;
    }
    mf_cheap_model model = mf_models_fitted(models, *m);
    job work = {.problem = models->problem,
                .context = context,
                .models = &model,
                .needs = model.needs,
                .subjects = subject,
                .batch = 1};
    mf_arena arena = {0};
    double *made = mf_alloc(mf_shape_length(models->problem->response_shape), sizeof *made);
    mfss_status status = respond(&work, &arena, made);
    mf_arena_free(&arena);
    if (status != MFSS_OK) {
        mf_free(made);
        return status;
    }
    *response = made;
    return MFSS_OK;
}

unsigned mf_models_with_distances(const mf_models *models) {
    unsigned with = 0;
    for (size_t m = 0; m < models->count; m++) {
        mf_cheap_model model = mf_models_fitted(models, m);
        if (model.family && model.family->distances) {
            with |= (unsigned)model.family->knows_several_ways(model.state) << m;
        }
    }
    return with;
}

bool mf_models_recall(const mf_models *models, const mf_evidence *evidence, double *predicted) {
    unsigned ready = mf_models_ready(models), learning = 0;
    for (size_t m = 0; m < models->count; m++) {
        learning |= (unsigned)(ready >> m & 1 && models->members[m].unfitted.family->fit) << m;
    }
    size_t m = learning ? (size_t)__builtin_ctz(learning) : 0, row = mf_prediction_row(evidence);
    mf_cheap_model model = learning == 1U << m ? mf_models_fitted(models, m) : (mf_cheap_model){0};
    if (!model.family || !model.family->recall) {
        return false;
    }
    memcpy(predicted, evidence->predicted, evidence->run_count * row * sizeof *predicted);
    for (size_t r = 0; r < evidence->run_count && mf_trains_on(models, evidence, r); r++) {
        model.family->recall(model.state, models->runs[r].records.each[m],
                             predicted + r * row + m * evidence->limits);
    }
    return true;
}
