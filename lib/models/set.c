/* The set's members, and the records that it keeps for them. */
#include <string.h>

#include "models/members.h"

/* A history that is cut shorter than this shows no motion to learn. */
enum { LEAST_STEPS = 4 };

mfss_status mf_models_create(const mfss_problem *problem, bool keeps_learning, mf_models **models) {
    if (!(*models = mf_alloc(1, sizeof **models))) {
        return MFSS_ERROR_MEMORY;
    }
    (*models)->problem = problem;
    (*models)->keeps_learning = keeps_learning;
    size_t scalars = mf_scalar_count(problem);
    (*models)->most_runs = MF_MAX_TRAINING_RUNS + scalars - mf_min(scalars, MF_USUAL_SCALARS);
    return MFSS_OK;
}

mfss_status mf_models_stand_in(const mfss_problem *problem, size_t count, const char *const *names,
                               mf_models **models) {
    static const mf_family family = {.name = "stand-in"};
    MF_TRY(mf_models_create(problem, true, models));
    for (size_t m = 0; m < count; m++) {
        mf_models_add(*models,
                      (mf_cheap_model){.family = &family, .name = names ? names[m] : NULL});
    }
    return MFSS_OK;
}

static void destroy_records(const mf_models *models, const mf_run_records *records) {
    for (size_t m = 0; m < models->count; m++) {
        if (records->each[m]) {
            models->members[m].unfitted.family->destroy_record(records->each[m]);
        }
    }
}

void mf_models_destroy(mf_models *models) {
    if (!models) {
        return;
    }
    for (size_t r = 0; r < models->run_capacity; r++) {
        destroy_records(models, &models->runs[r].records);
    }
    for (size_t r = 0; r < models->earlier_count; r++) {
        destroy_records(models, &models->earlier[r].records);
        mf_free(models->earlier[r].severities);
    }
    mf_free(models->earlier);
    for (size_t m = 0; m < models->count; m++) {
        const mf_member *member = &models->members[m];
        for (size_t fold = 0; fold < MF_MAX_FOLDS; fold++) {
            mf_destroy_state(member, member->folds[fold]);
        }
        mf_destroy_state(member, member->fitted);
        mf_destroy_state(member, member->unfitted.state);
    }
    mf_free(models->runs);
    mf_free(models);
}

void mf_models_add(mf_models *models, mf_cheap_model model) {
    mf_member *member = &models->members[models->count++];
    member->unfitted = model;
    while (models->members[member->record_owner].unfitted.family->digest != model.family->digest) {
        member->record_owner++;
    }
}

size_t mf_models_count(const mf_models *models) {
    return models->count;
}

const char *mf_models_name(const mf_models *models, size_t m) {
    mf_cheap_model model = models->members[m].unfitted;
    return model.name ? model.name : model.family->name;
}

void mf_models_drop(mf_models *models, unsigned dropped) {
    for (size_t m = 0; m < models->count; m++) {
        models->members[m].dropped |= dropped >> m & 1;
    }
}

unsigned mf_models_dropped(const mf_models *models) {
    unsigned dropped = 0;
    for (size_t m = 0; m < models->count; m++) {
        dropped |= (unsigned)models->members[m].dropped << m;
    }
    return dropped;
}

mf_cheap_model mf_models_fitted(const mf_models *models, size_t m) {
    const mf_member *member = &models->members[m];
    if (m < models->count && !member->unfitted.family->fit) {
        return member->unfitted;
    }
    return member->fitted ? mf_with_state(member, member->fitted) : (mf_cheap_model){0};
}

unsigned mf_models_ready(const mf_models *models) {
    unsigned ready = 0;
    for (size_t m = 0; m < models->count; m++) {
        ready |= (unsigned)(mf_models_fitted(models, m).family != NULL) << m;
    }
    return ready & ~mf_models_dropped(models);
}

unsigned mf_models_with_doubts(const mf_models *models) {
    unsigned doubting = 0;
    for (size_t m = 0; m < models->count; m++) {
        doubting |= (unsigned)(models->members[m].unfitted.family->predict_above != NULL) << m;
    }
    return doubting & mf_models_ready(models);
}

unsigned mf_models_with_baseline(const mf_models *models) {
    unsigned calling = 0;
    for (size_t m = 0; m < models->count; m++) {
        calling |= (unsigned)((models->members[m].unfitted.needs & MF_NEEDS_BASELINE) != 0) << m;
    }
    return calling;
}

size_t mf_models_callers(const mf_models *models) {
    unsigned calling = mf_models_with_baseline(models);
    return calling ? (size_t)__builtin_ctz(calling) : MF_MAX_MODELS;
}

size_t mf_models_calls_in_training(const mf_models *models, size_t m) {
    if (m != mf_models_callers(models) || !mf_owns_records(models, m)) {
        return 0;
    }
    size_t count = models->earlier_count;
    for (size_t r = 0; r < models->run_capacity; r++) {
        count += models->runs[r].kept;
    }
    return count;
}

static bool learns(const mf_member *member) {
    return member->unfitted.family->fit && !member->unfitted.family->needs_no_folds &&
           !member->dropped;
}

bool mf_models_learn(const mf_models *models) {
    for (size_t m = 0; m < models->count; m++) {
        if (learns(&models->members[m])) {
            return true;
        }
    }
    return false;
}

size_t mf_models_trained_runs(const mf_models *models) {
    size_t most = 0;
    for (const mf_member *own = models->members; own < models->members + models->count; own++) {
        most = mf_max(most, learns(own) && own->fitted ? own->fitted_runs : 0);
    }
    return models->keeps_learning ? mf_min(most, models->most_runs) : most;
}

size_t mf_models_modes(const mf_models *models) {
    for (const mf_member *own = models->members; own < models->members + models->count; own++) {
        if (own->fitted && !own->dropped && own->unfitted.family->modes) {
            return own->unfitted.family->modes(own->fitted);
        }
    }
    return 0;
}

bool mf_models_fit_failed(const mf_models *models) {
    bool failed = false;
    for (size_t m = 0; m < models->count; m++) {
        failed |= models->members[m].fit_failed;
    }
    return failed;
}

static bool keeps_records(const mf_models *models) {
    bool keeps = false;
    for (size_t m = 0; m < models->count; m++) {
        keeps |= models->members[m].unfitted.family->digest != NULL;
    }
    return keeps;
}

bool mf_trains_on(const mf_models *models, const mf_evidence *evidence, size_t run) {
    return models->keeps_learning ? run < models->most_runs
                                  : evidence->runs[run].role != MF_RUN_COUNTS;
}

static bool keeps_records_of(const mf_models *models, const mf_evidence *evidence, size_t run) {
    return keeps_records(models) && mf_trains_on(models, evidence, run);
}

mfss_status mf_models_reserve(mf_models *models, const mf_evidence *evidence, size_t more,
                              bool training) {
    size_t count = evidence->run_count + more;
    count = models->keeps_learning ? mf_min(count, models->most_runs) : training ? count : 0;
    return mf_reserve(&models->runs, &models->run_capacity, keeps_records(models) ? count : 0,
                      sizeof *models->runs);
}

mfss_status mf_complete_input(mf_model_input *input, double *parameters, double *baseline) {
    const mfss_problem *problem = input->sample.problem;
    for (size_t p = 0; p < problem->parameter_count; p++) {
        parameters[p] = input->sample.inputs[problem->parameters[p]];
    }
    input->parameters = parameters;
    if (!(input->baseline = baseline)) {
        return MFSS_OK;
    }
    return mf_call_cheap_model(&input->sample, baseline);
}

mfss_status mf_variable_of(mf_sampler sampler, uint32_t sample, double *variable) {
    if (sampler.strata) {
        *variable = mf_strata_value(sampler.strata, sample);
        return MFSS_OK;
    }
    return mf_plain_values(sampler.problem, sampler.seed, sample, 1, (mf_concurrency){1, 1},
                           variable);
}

/* Whether a model that reads model m's records may yet be fitted. */
static bool has_reader(const mf_models *models, size_t m) {
    bool has = false;
    for (const mf_member *own = models->members; own < models->members + models->count; own++) {
        has |= own->record_owner == m && !(own->dropped && own->unfitted.family->is_reserve);
    }
    return has;
}

static mfss_status digest_for_each(const mf_models *models, mf_model_input *input,
                                   const double *response, mf_arena *arena,
                                   mf_run_records *records) {
    const mfss_problem *problem = models->problem;
    unsigned needs = 0;
    for (const mf_member *own = models->members; own < models->members + models->count; own++) {
        needs |= own->unfitted.family->digest ? own->unfitted.needs : 0;
    }
    double *parameters = MF_TAKE(arena, double, problem->parameter_count);
    double *baseline = needs & MF_NEEDS_BASELINE
                           ? MF_TAKE(arena, double, mf_shape_length(problem->response_shape))
                           : NULL;
    MF_TRY(arena->failed ? MFSS_ERROR_MEMORY : mf_complete_input(input, parameters, baseline));
    for (size_t m = 0; m < models->count; m++) {
        mf_cheap_model model = models->members[m].unfitted;

        bool shows_motion = records->steps >= mf_min(LEAST_STEPS, problem->response_shape.steps);
        /* A response too wild for a model still counts; it only trains nothing. */
        if (mf_owns_records(models, m) && has_reader(models, m) &&
            (shows_motion || model.family->digests_every_run) &&
            model.family->digest(model.state, input, response, records->steps, &records->each[m]) ==
                MFSS_ERROR_MEMORY) {
            return MFSS_ERROR_MEMORY;
        }
    }
    return MFSS_OK;
}

static mfss_status digest(const mf_models *models, mf_model_input input, const double *response,
                          size_t steps, mf_run_records *records) {
    records->steps = mf_steps_before_runaway(models->problem, response, steps);
    mf_arena arena = {0};
    if (records->steps < steps) {
        mf_shape shape = models->problem->response_shape;
        double *cut = mf_arena_copy(&arena, response, mf_shape_length(shape), sizeof *cut);
        if (cut) {
            mf_hold_last_step(shape, &records->steps, cut);
        }
        response = cut;
    }
    mfss_status status = digest_for_each(models, &input, response, &arena, records);
    mf_arena_free(&arena);
    return status;
}

mfss_status mf_models_digest(const mf_models *models, const mf_evidence *evidence, size_t run,
                             const mfss_sample *sample, const double *response, size_t steps,
                             mf_run_records *records) {
    *records = (mf_run_records){.steps = steps};
    mf_model_input input = {.sample = *sample, .variable = evidence->runs[run].variable};
    return keeps_records_of(models, evidence, run) ? digest(models, input, response, steps, records)
                                                   : MFSS_OK;
}

mfss_status mf_models_add_earlier(mf_models *models, const mfss_sample *sample,
                                  const double *response, size_t steps, const double *severities) {
    if (!keeps_records(models)) {
        return mf_fail(MFSS_ERROR_STATE,
                       "the study has no model that could learn from earlier runs");
    }
    if (models->earlier_count == MF_MAX_TRAINING_RUNS) {
        return MFSS_OK;
    }
    MF_TRY(mf_reserve(&models->earlier, &models->earlier_capacity, models->earlier_count + 1,
                      sizeof *models->earlier));
    mf_earlier_run own = {
        .severities = mf_duplicate(severities, models->problem->limit_count, sizeof *severities)};
    mfss_status status = own.severities
                             ? digest(models, (mf_model_input){.sample = *sample, .variable = NAN},
                                      response, steps, &own.records)
                             : MFSS_ERROR_MEMORY;
    if (status != MFSS_OK) {
        destroy_records(models, &own.records);
        mf_free(own.severities);
        return status;
    }
    models->earlier[models->earlier_count++] = own;
    return MFSS_OK;
}

size_t mf_models_earlier_runs(const mf_models *models) {
    return models->earlier_count;
}

void mf_models_keep(mf_models *models, const mf_evidence *evidence, size_t run,
                    const mf_run_records *records) {
    if (keeps_records_of(models, evidence, run)) {
        models->runs[run] = (mf_kept_run){.records = *records, .kept = true};
    }
}
