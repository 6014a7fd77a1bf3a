/* The public calls that drive the machine. */
#include "study/study.h"

mfss_status mf_announce(const mf_study *study, mfss_event event, size_t done, size_t total,
                        const char *text) {
    const mf_options *options = study->options;
    if (options->progress && options->progress(options->progress_user, event, done, total, text)) {
        return mf_fail(MFSS_ERROR_STOPPED, "the progress callback cancelled the study");
    }
    return MFSS_OK;
}

mfss_status mf_announce_runs(const mf_study *study, size_t done) {
    return mf_announce(study, MFSS_EVENT_SOLVER, done, mf_max(study->options->budget, done), "");
}

static mfss_status announce_for(void *context, size_t done, size_t total) {
    const mf_announcer *announcer = context;
    return mf_announce(announcer->study, announcer->event, done, total, "");
}

mf_progress mf_progress_of(mf_announcer *announcer) {
    return (mf_progress){announce_for, announcer};
}

/* Works until runs are pending or the study has ended. */
static mfss_status advance(mf_study *study) {
    const mf_options *options = study->options;
    study->stop_reason = MFSS_STOP_UNFINISHED;
    mf_forgive_broken_solver(study);
    MF_TRY(mf_flush(study));
    if (!study->evidence.population.count) {
        MF_TRY(mf_finish_phase_one(study));
        MF_TRY(mf_flush(study));
    }
    if (study->strata) {
        MF_TRY(mf_check_budget(options, study->strata->population.count));
    }
    while (!study->pending && study->stop_reason == MFSS_STOP_UNFINISHED) {
        MF_TRY(options->method == MFSS_METHOD_GUIDED ? mf_plan_guided(study)
                                                     : mf_plan_published(study));
        MF_TRY(mf_flush(study));
    }
    return MFSS_OK;
}

/* Begins the study and keeps callbacks from calling the estimator, until `leave`. */
static mfss_status enter(mfss_estimator *estimator) {
    MF_TRY(mf_check_idle(estimator));
    estimator->busy = true;
    mfss_status status = mf_begin(estimator);
    estimator->busy = status == MFSS_OK;
    return status;
}

static mfss_status leave(mfss_estimator *estimator, mfss_status status) {
    estimator->busy = false;
    return status;
}

static mfss_status run_to_the_end(mf_study *study, mfss_result **result) {
    for (;;) {
        MF_TRY(advance(study));
        if (!study->pending) {
            break;
        }
        MF_TRY(mf_solve_pending(study));
    }
    MF_TRY(mf_conclude(study, result));
    const mf_notes *warnings = &(*result)->warnings;
    for (size_t w = 0; w < warnings->count; w++) {
        /* There is nothing left to cancel. */
        mf_announce(study, MFSS_EVENT_WARNING, w + 1, warnings->count, warnings->items[w].text);
    }
    return MFSS_OK;
}

mfss_status mfss_estimator_run(mfss_estimator *estimator, mfss_result **result) {
    MF_REQUIRE(result);
    *result = NULL;
    MF_REQUIRE(estimator);
    MF_TRY(mf_problem_check_solver(estimator->problem));
    MF_TRY(enter(estimator));
    return leave(estimator, run_to_the_end(estimator->study, result));
}

mfss_status mfss_estimator_ask(mfss_estimator *estimator, size_t *pending) {
    MF_REQUIRE(pending);
    *pending = 0;
    MF_TRY(enter(estimator));
    MF_TRY(leave(estimator, advance(estimator->study)));
    *pending = estimator->study->pending;
    estimator->study->waiting_since = mf_seconds();
    return MFSS_OK;
}

static mfss_status check_begun(const mfss_estimator *estimator) {
    MF_TRY(mf_check_idle(estimator));
    return estimator->study
               ? MFSS_OK
               : mf_fail(MFSS_ERROR_STATE, "the study has not begun; run it or ask it");
}

mfss_status mfss_estimator_result(const mfss_estimator *estimator, mfss_result **result) {
    MF_REQUIRE(result);
    *result = NULL;
    MF_TRY(check_begun(estimator));
    return mf_conclude(estimator->study, result);
}

mfss_status mfss_estimator_surrogate(const mfss_estimator *estimator, mfss_surrogate **surrogate) {
    MF_REQUIRE(surrogate);
    *surrogate = NULL;
    MF_TRY(check_begun(estimator));
    if (!estimator->study->trained) {
        return mf_fail(MFSS_ERROR_STATE, "the study has trained no surrogate");
    }
    return mf_surrogate_copy(estimator->study->trained, surrogate);
}

mfss_status mfss_estimator_pending(const mfss_estimator *estimator, size_t *indices,
                                   size_t length) {
    MF_TRY(check_begun(estimator));
    MF_TRY(mf_check_length("indices", length, estimator->study->pending));
    if (length) {
        MF_REQUIRE(indices);
    }
    const mf_evidence *evidence = &estimator->study->evidence;
    for (size_t run = evidence->run_count; length > 0;) {
        if (evidence->runs[--run].state == MF_RUN_PENDING) {
            indices[--length] = evidence->runs[run].sample;
        }
    }
    return MFSS_OK;
}

static mfss_status find_issued(const mf_study *study, size_t index, bool pending, size_t *run) {
    if ((*run = mf_find_run(study, index)) == MF_NO_RUN) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "sample %zu is unknown: the study never asked for it",
                       index);
    }
    if (pending && study->evidence.runs[*run].state != MF_RUN_PENDING) {
        return mf_fail(MFSS_ERROR_STATE, "sample %zu was already told", index);
    }
    return MFSS_OK;
}

static mfss_status sample_of_run(const mf_study *study, size_t run, mfss_sample **sample) {
    const mf_run *issued = &study->evidence.runs[run];
    size_t attempt = issued->attempts - (issued->state != MF_RUN_PENDING);
    return mf_make_sample(study, issued->sample, issued->stratum, 0, attempt, sample);
}

mfss_status mfss_estimator_sample(const mfss_estimator *estimator, size_t index,
                                  mfss_sample **sample) {
    MF_REQUIRE(sample);
    *sample = NULL;
    MF_TRY(check_begun(estimator));
    size_t run;
    MF_TRY(find_issued(estimator->study, index, false, &run));
    return sample_of_run(estimator->study, run, sample);
}

static mfss_status tell_response(mf_study *study, size_t run, const double *response) {
    mf_digest digest = {.severities = mf_alloc(study->evidence.limits, sizeof(double))};
    mfss_sample *sample = NULL;
    mfss_status status = digest.severities ? sample_of_run(study, run, &sample) : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        status = mf_digest_make(study, run, sample, response, &digest);
    }
    if (status == MFSS_OK) {
        status = mf_accept_run(study, run, &digest);
    }
    mfss_sample_destroy(sample);
    mf_free(digest.severities);
    return status;
}

/* The time from an ask to its tells is the phase's. */
static void count_waiting(mf_study *study, mfss_timer timer) {
    if (study->waiting_since > 0) {
        double now = mf_seconds();
        study->seconds[timer] += now - study->waiting_since;
        study->waiting_since = now;
    }
}

/* `response` is NULL for a failed run. */
static mfss_status tell(mf_study *study, size_t index, const double *response) {
    size_t run;
    MF_TRY(find_issued(study, index, false, &run));
    if (response && study->evidence.runs[run].state == MF_RUN_FAILED) {
        mf_forgive_broken_solver(study);
    }
    if (study->evidence.runs[run].state != MF_RUN_PENDING) {
        /* A tell that met a full disk may be repeated, and "already told" must then mean stored. */
        MF_TRY(mf_flush(study));
    }
    MF_TRY(find_issued(study, index, true, &run));
    count_waiting(study, MFSS_TIMER_SOLVER);
    if (!response) {
        mf_set_error("the run of sample %zu failed", index);
    }
    mfss_status status =
        response ? tell_response(study, run, response) : mf_accept_failure(study, run);
    MF_TRY(mf_flush(study));
    MF_TRY(status);
    return mf_announce_runs(study, study->evidence.run_count - study->pending);
}

mfss_status mfss_estimator_tell(mfss_estimator *estimator, size_t index, const double *response,
                                size_t length) {
    MF_REQUIRE(estimator);
    MF_REQUIRE(response);
    MF_TRY(
        mf_check_length("response", length, mf_shape_length(estimator->problem->response_shape)));
    bool finite = mf_first_non_finite(response, length) == length;
    MF_TRY(enter(estimator));
    return leave(estimator, tell(estimator->study, index, finite ? response : NULL));
}

mfss_status mfss_estimator_tell_failure(mfss_estimator *estimator, size_t index) {
    MF_TRY(enter(estimator));
    return leave(estimator, tell(estimator->study, index, NULL));
}

static mfss_status tell_seconds(mf_study *study, size_t index, double seconds) {
    size_t run;
    MF_TRY(mf_check_range("seconds", seconds, 0, 1e12));
    MF_TRY(find_issued(study, index, true, &run));
    study->evidence.runs[run].seconds += seconds;
    return MFSS_OK;
}

mfss_status mfss_estimator_tell_seconds(mfss_estimator *estimator, size_t index, double seconds) {
    MF_TRY(enter(estimator));
    return leave(estimator, tell_seconds(estimator->study, index, seconds));
}

static size_t lacking_values(const mf_study *study) {
    const mf_options *options = study->options;
    return mf_has_phase_one(options) ? options->phase_one_samples - study->value_count : 0;
}

mfss_status mfss_estimator_ask_phase_one(mfss_estimator *estimator, uint64_t *seed, size_t *first,
                                         size_t *count) {
    MF_TRY(enter(estimator));
    MF_OUTPUT(seed, estimator->options.seed);
    MF_OUTPUT(first, estimator->study->value_count);
    MF_OUTPUT(count, lacking_values(estimator->study));
    estimator->study->waiting_since = mf_seconds();
    return leave(estimator, MFSS_OK);
}

static mfss_status tell_values(mf_study *study, size_t first, const double *values, size_t count) {
    if (first != study->value_count || count == 0 || count > lacking_values(study)) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "%zu values from sample %zu were told; Phase I lacks %zu from sample %zu",
                       count, first, lacking_values(study), study->value_count);
    }
    MF_TRY(mf_check_all_finite("values", values, count));
    MF_TRY(mf_add_phase_one_values(study, values, count));
    study->unsaved.stage = true;
    count_waiting(study, MFSS_TIMER_PHASE_ONE);
    MF_TRY(mf_flush(study));
    return mf_announce(study, MFSS_EVENT_PHASE_ONE, study->value_count,
                       study->options->phase_one_samples, "");
}

mfss_status mfss_estimator_tell_phase_one(mfss_estimator *estimator, size_t first,
                                          const double *values, size_t count) {
    MF_REQUIRE(values);
    MF_TRY(enter(estimator));
    return leave(estimator, tell_values(estimator->study, first, values, count));
}
