/* Runs from earlier work, which only train. */
#include <string.h>

#include "result/kept.h"
#include "result/result.h"
#include "study/drivers/estimator.h"

/* `load` may be NULL. */
static mfss_status make_sample(const mfss_estimator *estimator, const double *inputs,
                               const double *load, mfss_sample **sample) {
    const mfss_problem *problem = estimator->problem;
    if (estimator->options.method != MFSS_METHOD_GUIDED) {
        return mf_fail(MFSS_ERROR_STATE, "only the guided method can train on earlier runs");
    }
    MF_TRY(mfss_sample_create(problem, inputs, problem->input_count, 0, 0, 0, 0, sample));
    if (load && (*sample)->load) {
        (*sample)->load = load;
    }
    return MFSS_OK;
}

static mfss_status add_told_run(const mfss_estimator *estimator, const double *inputs,
                                const double *load, const double *response, size_t length,
                                bool collapsed) {
    mfss_sample *sample;
    MF_TRY(make_sample(estimator, inputs, load, &sample));
    double *copy;
    size_t collapse;
    mfss_status status = mf_copy_response(sample, response, length, collapsed, &copy, &collapse);
    if (status == MFSS_OK && !collapsed) {
        status = mf_check_all_finite("response", copy, length);
    }
    if (status == MFSS_OK) {
        status = mf_take_response(sample, copy, &collapse, NULL, NULL);
    }
    if (status == MFSS_OK) {
        status = mf_study_add_earlier_run(estimator->study, sample, copy, collapse);
    }
    mf_free(copy);
    mfss_sample_destroy(sample);
    return status;
}

mfss_status mfss_estimator_add_earlier_run(mfss_estimator *estimator, const double *inputs,
                                           size_t input_count, const double *load,
                                           const double *response, size_t length, int collapsed) {
    MF_REQUIRE(estimator);
    MF_REQUIRE(inputs);
    const mfss_problem *problem = estimator->problem;
    MF_TRY(mf_check_length("inputs", input_count, problem->input_count));
    if (load && problem->suite) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "an earlier run's load must be a record of the suite");
    }
    MF_TRY(mf_check_all_finite("load", load, load ? mf_shape_length(problem->load_shape) : 0));
    MF_TRY(mf_check_response_length(problem, length, collapsed));
    MF_TRY(mf_estimator_enter(estimator));
    return mf_estimator_leave(estimator,
                              add_told_run(estimator, inputs, load, response, length, collapsed));
}

static mfss_status add_kept_run(const mfss_estimator *estimator, const double *inputs, mf_kept kept,
                                bool collapsed) {
    mfss_sample *sample;
    MF_TRY(make_sample(estimator, inputs, kept.has_load ? kept.load : NULL, &sample));
    mf_hold_last_step(kept.shape, &kept.steps, kept.response);
    mfss_status status = mf_study_add_earlier_run(estimator->study, sample, kept.response,
                                                  collapsed ? kept.steps : MF_STANDS);
    mfss_sample_destroy(sample);
    return status;
}

static mfss_status add_runs_of(const mfss_estimator *estimator, const mfss_result *earlier,
                               const char *path, mf_arena *arena) {
    const mfss_problem *problem = estimator->problem;
    const mf_evidence *evidence = &earlier->evidence;
    if (evidence->input_count != problem->input_count ||
        !mf_same_shape(earlier->response_shape, problem->response_shape) ||
        !mf_same_shape(earlier->load_shape, problem->load_shape)) {
        return mf_fail(
            MFSS_ERROR_MISMATCH,
            "the study file %s has another count of inputs, or a load or response of another shape",
            path);
    }
    mf_kept kept = {.response = MF_TAKE(arena, double, mf_shape_length(problem->response_shape)),
                    .load = MF_TAKE(arena, double, mf_shape_length(problem->load_shape))};
    size_t added = 0;
    for (size_t n = 0;
         !arena->failed && n < earlier->finished_count && added < MF_MAX_TRAINING_RUNS; n++) {
        size_t r = earlier->finished[n];
        if (!mf_has_response(&evidence->runs[r]) || evidence->runs[r].twin ||
            r >= evidence->runs_with_inputs) {
            continue;
        }
        MF_TRY(mf_result_kept(earlier, n, &kept));
        if (kept.exists && kept.channels == problem->response_shape.channels) {
            MF_TRY(add_kept_run(estimator, evidence->inputs + r * evidence->input_count, kept,
                                evidence->runs[r].state != MF_RUN_SOLVED));
            added++;
        }
    }
    return arena->failed ? MFSS_ERROR_MEMORY
           : added       ? MFSS_OK
                         : mf_fail(MFSS_ERROR_STATE,
                                   "the study file %s keeps no whole response to train on; a study keeps "
                                         "large ones only if all their channels are named",
                                   path);
}

mfss_status mfss_estimator_add_earlier_study(mfss_estimator *estimator, const char *path) {
    MF_TRY(mf_check_idle(estimator));
    mfss_result *earlier;
    MF_TRY(mfss_read_study(path, &earlier));
    mf_arena arena = {0};
    mfss_status status = mf_estimator_enter(estimator);
    if (status == MFSS_OK) {
        const char *own = mf_study_path(estimator->study);
        status = mf_estimator_leave(
            estimator, own && strcmp(own, earlier->path) == 0
                           ? mf_fail(MFSS_ERROR_ARGUMENT, "%s is this study's own file", path)
                           : add_runs_of(estimator, earlier, path, &arena));
    }
    mf_arena_free(&arena);
    mfss_result_destroy(earlier);
    return status;
}
