/* The study's life, and its steps between batches of runs. */
#include "study/machine/state.h"

static mfss_status set_up(mf_study *study, mfss_problem *problem, mf_options *options) {
    bool is_new = true;
    /* Settings that cannot work are refused before a file is made for them. */
    if (options->path && mf_store_exists(options->path)) {
        MF_TRY(mf_store_open(options->path, &study->store, &is_new));
        /* Closing the file undoes this, unless the whole study then loads from it. */
        MF_TRY(is_new ? MFSS_OK : mf_store_migrate(study->store));
    }
    MF_TRY(mf_suit_hazard_to(is_new ? NULL : study->store, problem));
    MF_TRY(is_new ? mf_identity_create(problem, options, &study->identity)
                  : mf_identity_adopt(problem, options, study->store, &study->identity));
    MF_TRY(mf_check_budget(options, options->strata.count));
    mf_models *models;
    MF_TRY(mf_factors_list(problem, &study->factors));
    MF_TRY(mf_lineup_build(&options->lineup, problem, options->method, options->seed, &models));
    MF_TRY(mf_study_assemble(study, problem, options, models));
    if (options->path && !study->store) {
        MF_TRY(mf_store_open(options->path, &study->store, &is_new));
        if (!is_new) {
            return mf_fail(MFSS_ERROR_BUSY, "another study has just made the study file %s",
                           options->path);
        }
    }
    MF_TRY(is_new ? MFSS_OK : mf_study_add_limits(study));
    return study->store ? mf_study_open_file(study, is_new) : MFSS_OK;
}

mfss_status mf_study_begin(mfss_problem *problem, mf_options *options, mf_study **study) {
    mf_options as_given = *options;
    mf_study *made = mf_alloc(1, sizeof *made);
    mfss_status status = made ? set_up(made, problem, options) : MFSS_ERROR_MEMORY;
    if (status != MFSS_OK) {
        mf_study_destroy(made);
        *options = as_given;
        return status;
    }
    *study = made;
    return MFSS_OK;
}

static mfss_status stratify(mf_study *study) {
    mf_progress progress = mf_begin_stage(&study->activity, MFSS_EVENT_PHASE_ONE);
    while (!mf_phase_one_has_values(study->phase_one)) {
        mfss_status status = mf_phase_one_evaluate(study->phase_one, &progress);
        MF_TRY(mf_study_flush(study)); /* after a stop too */
        MF_TRY(status);
    }
    MF_TRY(mf_phase_one_stratify(study->phase_one, &progress));
    MF_TRY(mf_phase_one_partition(study->phase_one, true, &study->evidence));
    return mf_study_flush(study);
}

static mfss_status keep_inputs(mf_study *study) {
    MF_TRY(mf_runs_keep_inputs(study->runs, mf_sampler_of(study)));
    return mf_inputs_repeat(study->problem) ? mf_runs_settle_twins(study->runs) : MFSS_OK;
}

static mfss_status plan(mf_study *study, mf_step *step) {
    if (study->options->method == MFSS_METHOD_GUIDED) {
        return mf_take_guided_step(study, step);
    }
    if (mf_phase_one_strata(study->phase_one)) {
        MF_TRY(mf_check_budget(study->options, study->evidence.partition.count));
    }
    mf_published_planner planner = {study->options,    &study->evidence, mf_sampler_of(study),
                                    &study->published, study->runs,      study->designs,
                                    study->models,     study->plotted,   &study->activity};
    return mf_plan_published(&planner, step);
}

static mfss_status take_step(mf_study *study) {
    if (!study->evidence.partition.count) {
        return stratify(study);
    }
    mf_step step = {0};
    MF_TRY(plan(study, &step));
    study->stop_reason = step.stop_reason;
    MF_TRY(keep_inputs(study));
    if (mf_study_pending(study)) {
        mf_begin_stage(&study->activity, MFSS_EVENT_SOLVER);
    }
    MF_TRY(mf_study_flush_batch(study));
    size_t done = mf_study_done(study);
    return step.note[0] ? mf_announce(study->options, MFSS_EVENT_NOTE, done, study->options->budget,
                                      step.note)
                        : MFSS_OK;
}

/* A program that set no budget of cost expects to be handed the solver's runs alone. */
static bool calls_coarse_model(const mf_study *study) {
    return study->coarse.pending && study->options->cost_budget == 0;
}

static mfss_status check_cost_budget(const mf_options *options, const mf_models *models) {
    if (options->method == MFSS_METHOD_GUIDED && options->cost_budget > 0 &&
        mf_coarse_model(options, models) == MF_MAX_MODELS) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "a guided study takes a cost budget only with a low-fidelity model of yours "
                       "that it does not correct; set a budget of runs");
    }
    return MFSS_OK;
}

static mfss_status advance(mf_study *study) {
    MF_TRY(check_cost_budget(study->options, study->models));
    study->has_advanced = false;
    study->stop_reason = MFSS_STOP_UNFINISHED;
    study->evidence.failures_are_unknown = study->options->failure_policy == MFSS_FAILURE_UNKNOWN;
    mf_study_forgive_broken_solver(study);
    MF_TRY(keep_inputs(study));
    MF_TRY(mf_study_flush(study));
    while (mf_study_is_due(study) || calls_coarse_model(study)) {
        MF_TRY(calls_coarse_model(study) ? mf_call_coarse_model(study) : take_step(study));
    }
    study->has_advanced = true;
    return MFSS_OK;
}

mfss_status mf_study_advance(mf_study *study) {
    mfss_status status = advance(study);
    if (status == MFSS_OK && mf_study_pending(study)) {
        mf_begin_stage(&study->activity, MFSS_EVENT_SOLVER);
    } else {
        mf_study_rest(study);
    }
    return status;
}

void mf_study_rest(mf_study *study) {
    mf_end_stage(&study->activity);
}

const mf_evidence *mf_study_evidence(const mf_study *study) {
    return &study->evidence;
}

const mf_models *mf_study_models(const mf_study *study) {
    return study->models;
}

const char *mf_study_path(const mf_study *study) {
    return study->store ? mf_store_path(study->store) : NULL;
}

void mf_study_lacking_values(mf_study *study, size_t *first, size_t *count) {
    size_t lacking = study->evidence.partition.count ? 0 : mf_phase_one_lacking(study->phase_one);
    MF_OUTPUT(first, mf_phase_one_held(study->phase_one));
    MF_OUTPUT(count, lacking);
    if (lacking) {
        mf_begin_stage(&study->activity, MFSS_EVENT_PHASE_ONE);
    }
}

mfss_status mf_study_add_values(mf_study *study, const double *values, size_t count,
                                bool keeps_variable) {
    return mf_phase_one_add(study->phase_one, values, count, keeps_variable);
}
