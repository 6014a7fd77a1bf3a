/* The study's life, and its steps between batches of runs. */
#include "study/machine/state.h"
#include "study/parts/announce.h"
#include "study/planners/planners.h"

static mfss_status set_up(mf_study *study, const mfss_problem *problem, mf_options *options) {
    bool is_new = true;
    /* Settings that cannot work are refused before a file is made for them. */
    if (options->path && mf_store_exists(options->path)) {
        MF_TRY(mf_store_open(options->path, &study->store, &is_new));
        /* Closing the file undoes this, unless the whole study then loads from it. */
        MF_TRY(is_new ? MFSS_OK : mf_store_migrate(study->store));
    }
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

mfss_status mf_study_begin(const mfss_problem *problem, mf_options *options, mf_study **study) {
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
    const mf_parts *parts = &study->parts;
    mf_phase_one *phase = parts->phase_one;
    mf_model_context context = mf_model_context_of(parts);
    MF_TRY(mf_models_restore(parts->models, &context));
    while (mf_phase_one_lacking(phase)) {
        mfss_status status = mf_phase_one_evaluate(phase);
        MF_TRY(mf_study_flush(study)); /* after a stop too */
        MF_TRY(status);
    }
    MF_TRY(mf_phase_one_stratify(phase));
    return mf_runs_stratify(parts->runs, mf_phase_one_strata(phase));
}

static mf_sorting_state sorting_state(const mf_study *study) {
    return mf_phase_one_sorting(study->parts.phase_one)->state;
}

/* With no variable and no values from the caller, it does from the start. */
static bool is_scouting(const mf_study *study) {
    return sorting_state(study) == MF_SCOUTING ||
           (sorting_state(study) == MF_VARIABLE_ON_TRIAL && !study->parts.problem->variable.call &&
            !mf_phase_one_held(study->parts.phase_one));
}

static mfss_status keep_inputs(const mf_parts *parts) {
    MF_TRY(mf_runs_keep_inputs(parts->runs, mf_strata_in(parts), parts->problem,
                               parts->options->seed));
    return mf_inputs_repeat(parts->problem) ? mf_runs_settle_twins(parts->runs) : MFSS_OK;
}

static mfss_status plan(mf_study *study) {
    const mf_options *options = study->parts.options;
    mf_step step = {0};
    MF_TRY(is_scouting(study)                      ? mf_plan_scouting(&study->parts, &step)
           : options->method == MFSS_METHOD_GUIDED ? mf_plan_guided(&study->parts, &step)
                                                   : mf_plan_published(&study->parts, &step));
    study->stop_reason = step.stop_reason;
    MF_TRY(keep_inputs(&study->parts));
    MF_TRY(mf_study_flush_batch(study));
    size_t done = study->evidence.run_count - mf_study_pending(study);
    return step.note[0] ? mf_announce(options, MFSS_EVENT_NOTE, done, options->budget, step.note)
                        : MFSS_OK;
}

static mfss_status take_step(mf_study *study) {
    if (study->evidence.population.count || is_scouting(study)) {
        if (mf_strata_in(&study->parts) && sorting_state(study) != MF_VARIABLE_CHOSEN) {
            MF_TRY(mf_check_budget(study->parts.options, study->evidence.population.count));
        }
        return plan(study);
    }
    double start = mf_seconds();
    mfss_status status = stratify(study);
    study->seconds[MFSS_TIMER_PHASE_ONE] += mf_seconds() - start;
    MF_TRY(status);
    return mf_study_flush(study);
}

mfss_status mf_study_advance(mf_study *study) {
    study->stop_reason = MFSS_STOP_UNFINISHED;
    mf_study_forgive_broken_solver(study);
    MF_TRY(keep_inputs(&study->parts));
    MF_TRY(mf_study_flush(study));
    while (!mf_study_pending(study) && study->stop_reason == MFSS_STOP_UNFINISHED) {
        MF_TRY(take_step(study));
    }
    return MFSS_OK;
}

const mf_evidence *mf_study_evidence(const mf_study *study) {
    return &study->evidence;
}

const mf_models *mf_study_models(const mf_study *study) {
    return study->parts.models;
}

const char *mf_study_path(const mf_study *study) {
    return study->store ? mf_store_path(study->store) : NULL;
}

size_t mf_study_pending(const mf_study *study) {
    return mf_runs_pending(study->parts.runs);
}

void mf_study_start_waiting(mf_study *study) {
    study->waiting_since = mf_seconds();
}

void mf_study_count_waiting(mf_study *study, mfss_timer timer) {
    if (study->waiting_since > 0) {
        double now = mf_seconds();
        study->seconds[timer] += now - study->waiting_since;
        study->waiting_since = now;
    }
}

void mf_study_lacking_values(const mf_study *study, size_t *first, size_t *count) {
    MF_OUTPUT(first, mf_phase_one_held(study->parts.phase_one));
    MF_OUTPUT(count, sorting_state(study) < MF_SCOUTING
                         ? mf_phase_one_lacking(study->parts.phase_one)
                         : 0);
}

mfss_status mf_study_add_values(mf_study *study, const double *values, size_t count,
                                bool keeps_variable) {
    MF_TRY(mf_phase_one_add(study->parts.phase_one, values, count));
    if (keeps_variable) {
        mf_phase_one_keep_variable(study->parts.phase_one);
    }
    return MFSS_OK;
}
