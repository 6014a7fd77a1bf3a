/* Handing out runs, and taking in what became of them. */
#include <stdio.h>

#include "study/machine/state.h"

enum { RUNS_THAT_SHOW_A_BROKEN_SOLVER = 8 };

size_t mf_study_index(const mf_study *study, size_t run) {
    if (run < MF_FIRST_COARSE_RUN) {
        return study->evidence.runs[run].sample;
    }
    return MF_FIRST_COARSE_INDEX +
           study->coarse.candidates->pool.samples[run - MF_FIRST_COARSE_RUN];
}

mf_run_state mf_study_state(const mf_study *study, size_t run) {
    return run < MF_FIRST_COARSE_RUN ? study->evidence.runs[run].state
                                     : study->coarse.runs[run - MF_FIRST_COARSE_RUN].state;
}

void mf_study_list_pending(const mf_study *study, size_t *indices) {
    size_t left = mf_study_pending(study);
    for (size_t j = mf_candidate_count(&study->coarse); j-- > 0;) {
        if (study->coarse.runs[j].state == MF_RUN_PENDING) {
            indices[--left] = mf_study_index(study, MF_FIRST_COARSE_RUN + j);
        }
    }
    for (size_t run = study->evidence.run_count; left > 0;) {
        if (mf_is_due(&study->evidence.runs[--run])) {
            indices[--left] = study->evidence.runs[run].sample;
        }
    }
}

mfss_status mf_study_find_run(const mf_study *study, size_t sample, size_t *run) {
    *run = mf_runs_find(study->runs, sample);
    for (size_t j = 0; *run == MF_NO_RUN && j < mf_candidate_count(&study->coarse); j++) {
        if (mf_study_index(study, MF_FIRST_COARSE_RUN + j) == sample) {
            *run = MF_FIRST_COARSE_RUN + j;
        }
    }
    if (*run == MF_NO_RUN) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "sample %zu is unknown: the study never asked for it%s",
                       sample,
                       sample >= MF_FIRST_COARSE_INDEX ? ", or has used its coarse run" : "");
    }
    return MFSS_OK;
}

mfss_status mf_study_sample(const mf_study *study, size_t run, size_t worker,
                            mfss_sample **sample) {
    if (run >= MF_FIRST_COARSE_RUN) {
        return mf_coarse_sample(study, run - MF_FIRST_COARSE_RUN, mf_study_index(study, run),
                                worker, sample);
    }
    return mf_run_sample(&study->evidence, mf_sampler_of(study), run, worker, sample);
}

void mf_study_add_seconds(mf_study *study, size_t run, double seconds) {
    if (run < MF_FIRST_COARSE_RUN) {
        study->latest_seconds = seconds;
        mf_runs_add_seconds(study->runs, run, seconds);
    }
}

mf_digest mf_digest_take(const mfss_problem *problem, mf_arena *arena) {
    return (mf_digest){.severities = MF_TAKE(arena, double, problem->limit_count),
                       .sides = MF_TAKE(arena, int8_t, problem->limit_count)};
}

mfss_status mf_study_digest(const mf_study *study, size_t run, const mfss_sample *sample,
                            mf_digest *digest) {
    MF_TRY(mf_take_response(sample, digest->response, &digest->collapse, digest->severities,
                            digest->sides));
    if (run >= MF_FIRST_COARSE_RUN) {
        digest->kept = (mf_writer){0};
        mf_encode_lesson(study, run - MF_FIRST_COARSE_RUN, sample, digest);
        return MFSS_OK;
    }
    size_t steps = mf_min(digest->collapse, mf_due_steps(sample));
    mf_responses_encode(study->responses, sample, digest->response, steps, &digest->kept);
    digest->record_status = mf_models_digest(study->models, &study->evidence, run, sample,
                                             digest->response, steps, &digest->records);
    return MFSS_OK;
}

static void count_solver_time(mf_study *study) {
    if (!study->activity.is_dispatching) {
        mf_begin_stage(&study->activity, MFSS_EVENT_SOLVER);
    }
    study->activity.is_unsaved = true;
}

mfss_status mf_study_accept_run(mf_study *study, size_t run, const mf_digest *digest) {
    count_solver_time(study);
    if (run >= MF_FIRST_COARSE_RUN) {
        return mf_accept_coarse_run(study, run - MF_FIRST_COARSE_RUN, digest);
    }
    mf_runs_solve(study->runs, run, digest->collapse, digest->severities, digest->sides);
    mf_models_keep(study->models, &study->evidence, run, &digest->records);
    mf_history_offer(study->plotted, run, digest->response, digest->collapse);
    mf_writer kept = digest->kept;
    MF_TRY(mf_responses_keep(study->responses, run, &kept));
    return digest->record_status;
}

static bool first_runs_all_failed(const mf_study *study) {
    size_t count = mf_min(study->evidence.run_count, RUNS_THAT_SHOW_A_BROKEN_SOLVER);
    for (size_t r = 0; r < count; r++) {
        if (study->evidence.runs[r].state != MF_RUN_FAILED) {
            return false;
        }
    }
    return count > 0;
}

/* A run's record names its sample already. */
static const char *without_sample(const char *message) {
    int length = 0;
    sscanf(message, "sample %*u: %n", &length);
    return message + length;
}

mfss_status mf_study_accept_failure(mf_study *study, size_t run) {
    const mf_options *options = study->options;
    count_solver_time(study);
    if (run >= MF_FIRST_COARSE_RUN) {
        return mf_accept_coarse_run(study, run - MF_FIRST_COARSE_RUN, NULL);
    }
    if (mf_runs_count_failure(study->runs, run, without_sample(mfss_last_error())) <=
        options->retries) {
        return MFSS_OK;
    }
    if (options->failure_policy == MFSS_FAILURE_STOPS) {
        mf_runs_reissue(study->runs, run);
        return mf_fail(MFSS_ERROR_SOLVER, "%s; the study is set to stop at a failed run",
                       mfss_last_error());
    }
    mf_runs_give_up(study->runs, run);
    if (first_runs_all_failed(study)) {
        return mf_fail(MFSS_ERROR_SOLVER,
                       "the first %zu solver runs all failed, so the solver seems broken (%s); "
                       "they will be run again when the study goes on",
                       mf_min(study->evidence.run_count, RUNS_THAT_SHOW_A_BROKEN_SOLVER),
                       mfss_last_error());
    }
    return MFSS_OK;
}

/* Such failures say nothing of the structure (a missing licence, a wrong path), so they must not
   stay in the study once the solver is mended. This waits until the study goes on, as the rest of a
   broken batch may yet be told, by other ranks or processes. */
void mf_study_forgive_broken_solver(mf_study *study) {
    if (!first_runs_all_failed(study)) {
        return;
    }
    for (size_t r = 0; r < study->evidence.run_count; r++) {
        if (study->evidence.runs[r].state == MF_RUN_FAILED) {
            mf_runs_reissue(study->runs, r);
        }
    }
}
