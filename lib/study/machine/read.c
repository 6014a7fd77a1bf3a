/* A study's result from its file alone. */
#include "core/blas.h"
#include "core/order.h"
#include "study/machine/state.h"
#include "study/parts/outline.h"

/* Where format 1 does not show a threshold, the level that this share of the runs stay under stands
   in. */
static const double STAND_IN_SHARE = 0.9;

static mfss_status stand_in_level(const mf_evidence *evidence, size_t limit, double *level) {
    double *sorted = mf_alloc(evidence->run_count + 1, sizeof *sorted);
    size_t count = 0;
    if (!sorted) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (evidence->runs[r].state == MF_RUN_SOLVED) {
            sorted[count++] = evidence->severity[r * evidence->limits + limit];
        }
    }
    mf_sort(sorted, count);
    *level = sorted[(size_t)(STAND_IN_SHARE * (double)count)];
    mf_free(sorted);
    return MFSS_OK;
}

/* A wave holds the levels that it was aimed at. */
static mfss_status guess_thresholds(const mf_evidence *evidence, mfss_problem *problem,
                                    bool *are_known) {
    for (size_t i = 0; i < problem->limit_count; i++) {
        mf_limit *limit = &problem->limits[i];
        const double *aim = evidence->wave_count && mf_last_wave(evidence)->pool.count
                                ? mf_last_wave(evidence)->calibrations[i].aim
                                : NULL;
        if (aim) {
            limit->threshold = limit->range[0] = aim[0], limit->range[1] = aim[1];
        } else {
            MF_TRY(stand_in_level(evidence, i, &limit->threshold));
            limit->range[0] = limit->range[1] = limit->threshold;
        }
        *are_known &= aim && aim[0] == aim[1];
    }
    return MFSS_OK;
}

static mfss_status conclude(mf_study *study, mf_outline *outline, mfss_result **result) {
    bool are_known = true;
    MF_TRY(outline->is_guessed ? guess_thresholds(&study->evidence, &outline->problem, &are_known)
                               : MFSS_OK);
    MF_TRY(mf_study_record(study, result));
    if (outline->is_guessed) {
        mf_note_add(&(*result)->warnings, "format 1",
                    "This file is from release 1.0, which stored no names, inputs or responses. "
                    "The quantity and threshold of a \"below\" limit are shown negated. %sResume "
                    "it once with its own program, and it will hold the names and inputs too.",
                    are_known ? ""
                              : "Nor does it show the thresholds, so those here are stand-ins: ask "
                                "for the level that you want. ");
    }
    return (*result)->warnings.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static mfss_status read_study(const char *path, mf_study *study, mf_outline *outline,
                              mf_options *options, mfss_result **result) {
    mf_models *models;
    MF_TRY(mf_blas_prepare());
    MF_TRY(mf_store_snapshot(path, &study->store));
    MF_TRY(mf_identity_read(options, study->store, &study->identity));
    MF_TRY(mf_outline_load(study->store, mf_identity_settings(study->identity), outline,
                           &study->factors));
    MF_TRY(
        mf_models_stand_in(&outline->problem, outline->model_count, outline->model_names, &models));
    MF_TRY(mf_study_assemble(study, &outline->problem, options, models));
    MF_TRY(mf_study_load(study, options));
    MF_TRY(mf_read_runs_out(study));
    return conclude(study, outline, result);
}

mfss_status mfss_read_study(const char *path, mfss_result **result) {
    MF_REQUIRE(result);
    *result = NULL;
    MF_REQUIRE(path);
    mf_outline outline = {0};
    mf_options options = mf_default_options();
    mf_study *study = mf_alloc(1, sizeof *study);
    mfss_status status =
        study ? read_study(path, study, &outline, &options, result) : MFSS_ERROR_MEMORY;
    mf_study_destroy(study);
    mf_arena_free(&outline.problem.arena);
    if (status != MFSS_OK) {
        mfss_result_destroy(*result);
        *result = NULL;
    }
    return status;
}
