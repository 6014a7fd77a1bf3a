/* Making a result. */
#include "result/result.h"

#include "estimate/aims.h"
#include "estimate/by_design.h"
#include "result/levels.h"
#include "result/means.h"

/* The threshold becomes the level that was asked for, so that all else is said of that. */
static mfss_status find_aimed_level(mfss_result *result, const mfss_problem *problem,
                                    const mf_view *view) {
    mf_answer *answer = &result->answers[view->limit];
    double probability = mf_aimed_probability(problem, view->limit), levels[3];
    if (answer->aimed_rate == 0) {
        return MFSS_OK;
    }
    answer->aim = mf_latest_aim(&result->evidence, problem, view->limit);
    mfss_status status = mf_fail(MFSS_ERROR_NUMERICAL, "the hazard has fewer events than that");
    if (probability > 0) {
        status = mf_find_level(result, view, probability, result->factors.event_rate, 0, levels);
    }
    answer->has_found_level = status == MFSS_OK;
    if (answer->has_found_level) {
        answer->aim.threshold = levels[0];
    } else if (status == MFSS_ERROR_NUMERICAL) {
        mf_note_add(&result->warnings, "level",
                    "The level of \"%s\" for %g was not found: %s. Its answers are for the last "
                    "guess, %.4g.",
                    answer->name, answer->aimed_rate, mfss_last_error(),
                    answer->sign * answer->aim.threshold);
        return MFSS_OK;
    }
    return status;
}

static void warn_of_reading(mfss_result *result) {
    const mfss_hazard *hazard = result->brief.hazard;
    if (hazard && hazard->is_of_release_1_1) {
        mf_hazard_point end = hazard->points[hazard->count - 1];
        mf_note_add(&result->warnings, "hazard reading",
                    "The hazard table levels off, and this study, begun by release 1.1, keeps that "
                    "release's reading of it: beyond the intensity %g, the table's last falling "
                    "stretch goes on. A new study would keep the table's level end, and then fall "
                    "as its steepest stretch does. The two differ in any rate by at most %.3g a "
                    "year.",
                    end.intensity, end.rate);
    }
}

static mfss_status answer_limit(mfss_result *result, mf_sampler sampler, size_t i,
                                mf_member_bins *bins) {
    const mf_limit *limit = &sampler.problem->limits[i];
    mf_answer *answer = &result->answers[i];
    answer->name = mf_arena_text(&result->arena, limit->name);
    if (!(answer->unit = mf_arena_text(&result->arena, limit->unit))) {
        return MFSS_ERROR_MEMORY;
    }
    answer->sign = mf_limit_sign(limit);
    answer->aim = mf_aim_of(limit);
    answer->target_rate = limit->target_rate;
    answer->aimed_rate = limit->aimed_rate;
    answer->quantity = mf_first_with_quantity(sampler.problem, i);
    answer->is_collapse = limit->is_collapse;
    answer->ignores_collapse = limit->ignores_collapse;
    answer->mean = limit->mean;
    answer->window = mf_window_of(sampler.problem, i);
    mf_view view;
    mfss_status status = mf_open_answer(result, i, &view);
    result->has_estimate = status == MFSS_OK;
    if (status == MFSS_OK) {
        status = limit->mean.kind ? mf_answer_mean(result, sampler, &view)
                                  : find_aimed_level(result, sampler.problem, &view);
    }
    if (status == MFSS_OK && i == 0 && result->brief.designs.count) {
        status = mf_find_design_cells(&view, sampler, &result->arena, &result->design_cells);
    }
    if (status == MFSS_OK) {
        mf_question question = mf_question_of(answer->aim);
        result->steps = mf_view_steps(&view);
        mf_view_estimate(&view, question, &answer->estimate);
        for (int safe = 0; safe < 2; safe++) {
            mf_estimate other_way = answer->estimate;
            if (result->failed_count) {
                question.failed_runs = safe ? MF_FAILED_SAFE : MF_FAILED_EXCEED;
                mf_view_estimate(&view, question, &other_way);
            }
            *(safe ? &answer->if_failures_safe : &answer->if_failures_exceed) =
                other_way.probability;
        }
        if (i == 0) {
            mf_weigh_runs(&view, result->weights);
        }
        if (i < mf_min(result->limit_count, MF_MOST_LIMITS_RANKED) &&
            answer->estimate.probability > 0) {
            status = mf_histograms_of(&view, mf_question_of(answer->aim), sampler, &result->factors,
                                      bins, &result->arena, &answer->histograms);
        }
    }
    mf_view_close(&view);
    return status == MFSS_ERROR_STATE ? MFSS_OK : status;
}

static void keep_sampler(mfss_result *result, mf_sampler sampler) {
    mfss_problem *kept = &result->inputs;
    result->seed = sampler.seed;
    kept->input_count = sampler.problem->input_count;
    kept->copula_count = result->factors.event_rate > 0 ? sampler.problem->copula_count : 0;
    kept->copulas = mf_arena_copy(&result->arena, sampler.problem->copulas, kept->copula_count,
                                  sizeof(mf_copula));
    for (size_t c = 0; kept->copulas && c < kept->copula_count; c++) {
        mf_copula *own = &kept->copulas[c];
        own->factor =
            mf_arena_copy(&result->arena, own->factor, own->count * own->count, sizeof(double));
    }
}

static mfss_status fill(mfss_result *result, mf_sampler sampler, const mf_factors *factors,
                        const mf_evidence *evidence) {
    const mfss_problem *problem = sampler.problem;
    MF_TRY(mf_factors_copy(factors, &result->factors));
    MF_TRY(mf_brief_of(problem, &result->arena, &result->brief));
    result->limit_count = mfss_problem_limit_count(problem);
    warn_of_reading(result);
    keep_sampler(result, sampler);
    MF_TRY(mf_evidence_copy(evidence, &result->evidence));
    result->answers = MF_TAKE(&result->arena, mf_answer, evidence->limits);
    result->finished = MF_TAKE(&result->arena, uint32_t, evidence->run_count);
    result->weights = MF_TAKE(&result->arena, double, evidence->run_count);
    if (result->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (evidence->runs[r].state != MF_RUN_PENDING) {
            result->finished[result->finished_count++] = (uint32_t)r;
            result->training_count += evidence->runs[r].role != MF_RUN_COUNTS;
            result->collapsed_count += evidence->runs[r].state == MF_RUN_COLLAPSED;
            result->failed_count += evidence->runs[r].state == MF_RUN_FAILED;
        }
    }
    result->response_shape = problem->response_shape;
    result->load_shape = problem->load_shape;
    mf_member_bins bins = {0};
    mfss_status status = MFSS_OK;
    for (size_t i = 0; status == MFSS_OK && i < evidence->limits; i++) {
        status = answer_limit(result, sampler, i, &bins);
    }
    mf_arena_free(&bins.arena);
    return status;
}

mfss_status mf_result_create(mf_sampler sampler, const mf_factors *factors,
                             const mf_evidence *evidence, mfss_result **result) {
    mfss_result *made = mf_alloc(1, sizeof *made);
    mfss_status status = made ? fill(made, sampler, factors, evidence) : MFSS_ERROR_MEMORY;
    if (status != MFSS_OK) {
        mfss_result_destroy(made);
        return status;
    }
    *result = made;
    return MFSS_OK;
}

void mfss_result_destroy(mfss_result *result) {
    if (result) {
        mf_evidence_free(&result->evidence);
        mf_notes_free(&result->settings);
        mf_notes_free(&result->warnings);
        mf_arena_free(&result->factors.arena);
        mf_arena_free(&result->arena);
        mf_free(result);
    }
}
