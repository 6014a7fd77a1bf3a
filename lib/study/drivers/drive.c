/* The public calls that drive the machine. */
#include "study/drivers/estimator.h"
#include "study/parts/activity.h"

static mfss_status begin(mfss_estimator *estimator) {
    MF_TRY(mf_show_hazard_to_models(estimator->problem));
    return mf_study_begin(estimator->problem, &estimator->options, &estimator->study);
}

mfss_status mf_estimator_enter(mfss_estimator *estimator) {
    MF_TRY(mf_check_idle(estimator));
    estimator->busy = true;
    mf_options *options = &estimator->options;
    mfss_status status =
        estimator->study ? mf_check_budget(options, options->strata.count) : begin(estimator);
    estimator->busy = status == MFSS_OK;
    return status;
}

static bool is_open_to_dispatcher(const mfss_estimator *estimator) {
    return estimator && estimator->is_dispatching && !estimator->is_nested;
}

/* For the calls that a dispatcher may make. */
static mfss_status enter_to_dispatch(mfss_estimator *estimator) {
    if (is_open_to_dispatcher(estimator)) {
        estimator->is_nested = true;
        return MFSS_OK;
    }
    return mf_estimator_enter(estimator);
}

mfss_status mf_estimator_leave(mfss_estimator *estimator, mfss_status status) {
    estimator->busy = estimator->is_nested;
    estimator->is_nested = false;
    return status;
}

static mfss_status run_to_the_end(mfss_estimator *estimator, mfss_result **result) {
    mf_study *study = estimator->study;
    estimator->may_go_on = false;
    MF_TRY(mf_solve_to_the_end(study, estimator->problem, &estimator->options));
    MF_TRY(mf_study_result(study, result));
    size_t count = mfss_result_count(*result, MFSS_COUNT_WARNINGS);
    for (size_t w = 0; w < count; w++) {
        const char *text = "";
        mfss_result_warning(*result, w, &text);
        /* There is nothing left to cancel. */
        mf_announce(&estimator->options, MFSS_EVENT_WARNING, w + 1, count, text);
    }
    return MFSS_OK;
}

mfss_status mfss_estimator_run(mfss_estimator *estimator, mfss_result **result) {
    MF_REQUIRE(result);
    *result = NULL;
    MF_REQUIRE(estimator);
    MF_TRY(mf_problem_check_solver(estimator->problem));
    MF_TRY(mf_estimator_enter(estimator));
    return mf_estimator_leave(estimator, run_to_the_end(estimator, result));
}

mfss_status mfss_estimator_ask(mfss_estimator *estimator, size_t *pending) {
    MF_REQUIRE(pending);
    *pending = 0;
    MF_TRY(mf_estimator_enter(estimator));
    estimator->may_go_on = false;
    mf_study_recall(estimator->study);
    MF_TRY(mf_estimator_leave(estimator, mf_study_advance(estimator->study)));
    *pending = mf_study_pending(estimator->study);
    return MFSS_OK;
}

static mfss_status dispatch(void *context) {
    mfss_estimator *estimator = context;
    estimator->is_dispatching = true;
    int code = estimator->dispatcher(estimator->dispatcher_user);
    estimator->is_dispatching = false;
    return code ? mf_fail(MFSS_ERROR_STOPPED, "the dispatcher cancelled the study") : MFSS_OK;
}

static mfss_status plan(mfss_estimator *estimator) {
    mf_study *study = estimator->study;
    estimator->may_go_on = false;
    mf_study_set_dispatcher(study,
                            (mf_dispatcher){estimator->dispatcher ? dispatch : NULL, estimator});
    mfss_status status = mf_study_advance(study);
    mf_study_set_dispatcher(study, (mf_dispatcher){0});
    MF_TRY(status);
    /* Workers that it freed are not among those that this take has room for. */
    return estimator->dispatcher && estimator->options.overlap ? dispatch(estimator) : MFSS_OK;
}

/* Runs that wait go out before any planning, which may take a while. */
static mfss_status take(mfss_estimator *estimator, size_t *indices, size_t length, size_t *count) {
    mf_study *study = estimator->study;
    size_t workers = mf_study_out(study) + length, run;
    bool has_waiting = length > 0 && mf_study_pending(study) > mf_study_out(study);
    mf_study_count_workers(study, workers);
    if (!estimator->is_nested &&
        (!mf_study_is_under_way(study) || (!has_waiting && mf_study_is_due(study)))) {
        MF_TRY(plan(estimator));
    }
    while (*count < length && mf_study_out(study) < workers && mf_study_take(study, &run)) {
        indices[(*count)++] = mf_study_index(study, run);
    }
    /* If this fails nothing is lost, and the next commit that matters will say why. */
    if (*count) {
        mf_study_show_runs_out(study);
    }
    return MFSS_OK;
}

mfss_status mfss_estimator_take(mfss_estimator *estimator, size_t *indices, size_t length,
                                size_t *count) {
    MF_REQUIRE(count);
    *count = 0;
    if (length) {
        MF_REQUIRE(indices);
    }
    MF_TRY(enter_to_dispatch(estimator));
    return mf_estimator_leave(estimator, take(estimator, indices, length, count));
}

/* A study that its file holds has begun, even if this estimator has yet to open it. */
static mfss_status take_up_stored_study(mfss_estimator *estimator) {
    MF_TRY(is_open_to_dispatcher(estimator) ? MFSS_OK : mf_check_idle(estimator));
    if (estimator->study) {
        return MFSS_OK;
    }
    if (!estimator->options.path || !mf_store_exists(estimator->options.path)) {
        return mf_fail(MFSS_ERROR_STATE, "the study has not begun; run it or ask it");
    }
    MF_TRY(mf_estimator_enter(estimator));
    return mf_estimator_leave(estimator, MFSS_OK);
}

/* The one change that a const call makes to an estimator, and so under its lock. */
static mfss_status check_begun(const mfss_estimator *estimator) {
    MF_REQUIRE(estimator);
    mfss_estimator *shared = (mfss_estimator *)estimator;
    pthread_mutex_lock(&shared->opening);
    mfss_status status = take_up_stored_study(shared);
    pthread_mutex_unlock(&shared->opening);
    return status;
}

mfss_status mfss_estimator_finished(const mfss_estimator *estimator, int *finished) {
    MF_REQUIRE(finished);
    *finished = 0;
    MF_REQUIRE(estimator);
    if (!estimator->options.path && !estimator->study) {
        return MFSS_OK;
    }
    if (!estimator->options.path || mf_store_exists(estimator->options.path)) {
        MF_TRY(check_begun(estimator));
        *finished = mf_study_has_ended(estimator->study) && !estimator->may_go_on;
    }
    return MFSS_OK;
}

mfss_status mfss_estimator_result(const mfss_estimator *estimator, mfss_result **result) {
    MF_REQUIRE(result);
    *result = NULL;
    MF_TRY(check_begun(estimator));
    return mf_study_result(estimator->study, result);
}

mfss_status mfss_estimator_surrogate(const mfss_estimator *estimator, mfss_surrogate **surrogate) {
    MF_REQUIRE(surrogate);
    *surrogate = NULL;
    MF_TRY(check_begun(estimator));
    return mf_lineup_copy_surrogate(mf_study_models(estimator->study),
                                    mf_study_evidence(estimator->study), surrogate);
}

mfss_status mfss_estimator_pending(const mfss_estimator *estimator, size_t *indices,
                                   size_t length) {
    MF_TRY(check_begun(estimator));
    MF_TRY(mf_check_length("indices", length, mf_study_pending(estimator->study)));
    if (length) {
        MF_REQUIRE(indices);
    }
    mf_study_list_pending(estimator->study, indices);
    return MFSS_OK;
}

static mfss_status find_pending(const mf_study *study, size_t index, size_t *run) {
    MF_TRY(mf_study_find_run(study, index, run));
    return mf_study_state(study, *run) == MF_RUN_PENDING
               ? MFSS_OK
               : mf_fail(MFSS_ERROR_STATE, "sample %zu was already told", index);
}

mfss_status mfss_estimator_sample(const mfss_estimator *estimator, size_t index,
                                  mfss_sample **sample) {
    MF_REQUIRE(sample);
    *sample = NULL;
    MF_TRY(check_begun(estimator));
    size_t run;
    MF_TRY(mf_study_find_run(estimator->study, index, &run));
    return mf_study_sample(estimator->study, run, 0, sample);
}

/* What the solver wrote. */
typedef struct told {
    const double *values;
    size_t length;
    bool collapsed;
} told;

static mfss_status tell_response(const mfss_estimator *estimator, size_t run, told response) {
    mf_study *study = estimator->study;
    mf_arena arena = {0};
    mf_digest digest = mf_digest_take(estimator->problem, &arena);
    mfss_sample *sample = NULL;
    mfss_status status =
        !arena.failed ? mf_study_sample(study, run, 0, &sample) : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        status = mf_copy_response(sample, response.values, response.length, response.collapsed,
                                  &digest.response, &digest.collapse);
    }
    if (status == MFSS_OK) {
        status = mf_study_digest(study, run, sample, &digest);
    }
    if (status == MFSS_OK) {
        status = mf_study_accept_run(study, run, &digest);
    }
    mfss_sample_destroy(sample);
    mf_free(digest.response);
    mf_arena_free(&arena);
    return status;
}

/* `response` is NULL for a failed run, which may have a reason. */
static mfss_status tell(const mfss_estimator *estimator, size_t index, const told *response,
                        const char *reason) {
    mf_study *study = estimator->study;
    size_t run;
    MF_TRY(mf_study_find_run(study, index, &run));
    if (response && mf_study_state(study, run) == MF_RUN_FAILED) {
        mf_study_forgive_broken_solver(study);
    }
    if (mf_study_state(study, run) != MF_RUN_PENDING) {
        /* A tell that met a full disk may be repeated, and "already told" must then mean stored. */
        MF_TRY(mf_study_flush(study));
    }
    MF_TRY(find_pending(study, index, &run));
    if (!response && *reason) {
        mf_set_error("sample %zu: %.*s", index, MF_REASON_SIZE, reason);
    } else if (!response) {
        mf_set_error("the run of sample %zu failed", index);
    }
    mfss_status status =
        response ? tell_response(estimator, run, *response) : mf_study_accept_failure(study, run);
    MF_TRY(mf_study_flush(study));
    MF_TRY(status);
    return mf_announce_runs(&estimator->options, mf_study_done(study));
}

mfss_status mfss_estimator_tell(mfss_estimator *estimator, size_t index, const double *response,
                                size_t length) {
    MF_REQUIRE(estimator);
    MF_REQUIRE(response);
    MF_TRY(mf_check_response_length(estimator->problem, length, false));
    bool finite = mf_first_non_finite(response, length) == length;
    MF_TRY(enter_to_dispatch(estimator));
    return mf_estimator_leave(estimator, tell(estimator, index,
                                              finite ? &(told){response, length, false} : NULL,
                                              "its response holds NaN or infinity"));
}

mfss_status mfss_estimator_tell_collapse(mfss_estimator *estimator, size_t index,
                                         const double *response, size_t length) {
    MF_REQUIRE(estimator);
    MF_TRY(mf_check_response_length(estimator->problem, length, true));
    MF_TRY(enter_to_dispatch(estimator));
    return mf_estimator_leave(estimator,
                              tell(estimator, index, &(told){response, length, true}, ""));
}

mfss_status mfss_estimator_tell_failure_reason(mfss_estimator *estimator, size_t index,
                                               const char *reason) {
    MF_REQUIRE(reason);
    MF_TRY(enter_to_dispatch(estimator));
    return mf_estimator_leave(estimator, tell(estimator, index, NULL, reason));
}

mfss_status mfss_estimator_tell_failure(mfss_estimator *estimator, size_t index) {
    return mfss_estimator_tell_failure_reason(estimator, index, "");
}

static mfss_status tell_seconds(mf_study *study, size_t index, double seconds) {
    size_t run;
    MF_TRY(mf_check_range("seconds", seconds, 0, 1e12));
    MF_TRY(find_pending(study, index, &run));
    mf_study_add_seconds(study, run, seconds);
    return MFSS_OK;
}

mfss_status mfss_estimator_tell_seconds(mfss_estimator *estimator, size_t index, double seconds) {
    MF_TRY(enter_to_dispatch(estimator));
    return mf_estimator_leave(estimator, tell_seconds(estimator->study, index, seconds));
}

mfss_status mfss_estimator_ask_phase_one(mfss_estimator *estimator, uint64_t *seed, size_t *first,
                                         size_t *count) {
    MF_TRY(mf_estimator_enter(estimator));
    MF_OUTPUT(seed, estimator->options.seed);
    mf_study_lacking_values(estimator->study, first, count);
    return mf_estimator_leave(estimator, MFSS_OK);
}

static mfss_status tell_values(const mfss_estimator *estimator, size_t first, const double *values,
                               size_t count, bool keeps_variable) {
    mf_study *study = estimator->study;
    size_t held, lacking;
    mf_study_lacking_values(study, &held, &lacking);
    if (first != held || count == 0 || count > lacking) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "%zu values from sample %zu were told; Phase I lacks %zu from sample %zu",
                       count, first, lacking, held);
    }
    MF_TRY(mf_check_all_finite("values", values, count));
    MF_TRY(mf_study_add_values(study, values, count, keeps_variable));

    MF_TRY(mf_study_flush(study));
    return mf_announce(&estimator->options, MFSS_EVENT_PHASE_ONE, held + count, held + lacking, "");
}

mfss_status mfss_estimator_tell_phase_one(mfss_estimator *estimator, size_t first,
                                          const double *values, size_t count) {
    MF_REQUIRE(values);
    MF_TRY(mf_estimator_enter(estimator));
    return mf_estimator_leave(estimator, tell_values(estimator, first, values, count, true));
}

mfss_status mfss_estimator_share_phase_one(mfss_estimator *estimator, size_t first,
                                           const double *values, size_t count) {
    MF_REQUIRE(values);
    MF_TRY(mf_estimator_enter(estimator));
    return mf_estimator_leave(estimator, tell_values(estimator, first, values, count, false));
}
