/* What a result warns of. */
#include "result/result.h"

static const double WEAK_CORRELATION = 0.5, DOMINANT_PART = 0.33, FEW_SAMPLES_BEYOND = 20;
/* It takes this many runs beyond a limit, all of one sign, to suspect the other; and a run of that
   other sign which came this part of the way to the threshold. */
static const double ONE_SIDED_RUNS = 8, OTHER_SIDE_REACH = 0.5;
static const double MUCH_FROM_WEAK_EVENTS = 0.03, MUCH_FROM_BEYOND_A_TABLE = 0.1;
enum { MOST_RUNS_RANKED = 200, TOP_STRATA = 3 };

/* By ranks, so that one collapse does not hide the trend. The runs must span the strata evenly.
   Ties cap a rank correlation, so it is given as a part of what a perfect variable would have. */
static double variable_strength(const mfss_result *result, size_t limit) {
    const mf_evidence *evidence = &result->evidence;
    size_t count = mf_min(result->first_runs, MOST_RUNS_RANKED);
    while (count && evidence->runs[count - 1].role == MF_RUN_PROBES) {
        count--;
    }
    mf_moments moments = {0}, perfect = {0};
    for (size_t r = 0; r < count; r++) {
        double own = evidence->severity[r * evidence->limits + limit], rank = 0, ties = 0;
        for (size_t other = 0; other < count; other++) {
            rank += evidence->severity[other * evidence->limits + limit] < own;
            ties += other < r && evidence->severity[other * evidence->limits + limit] == own;
        }
        mf_moments_add(&moments, evidence->runs[r].stratum, isnan(own) ? NAN : rank);
        mf_moments_add(&perfect, rank + ties, isnan(own) ? NAN : rank);
    }
    double strength = mf_moments_correlation(&moments) / mf_moments_correlation(&perfect);
    return fabs(strength) > 1 ? copysign(1, strength) : strength;
}

static bool was_aimed_at(const mf_evidence *evidence, size_t limit, double level) {
    for (size_t w = 0; w < evidence->wave_count; w++) {
        if (evidence->waves[w]->plan.share == 0) {
            continue;
        }
        const mf_calibration *c = &evidence->waves[w]->calibrations[limit];
        double at = mf_target_for(c, level, 0).cut;
        if (at >= mf_target_for(c, c->aim[0], 0).cut - c->spread &&
            at <= mf_target_for(c, c->aim[1], 0).cut + c->spread) {
            return true;
        }
    }
    return mf_shares_spent(evidence, evidence->wave_count) == 0;
}

/* The sign of the response in every run beyond the limit, if some run came near on the other side
   in a stratum where none is looked for; else 0. */
static int lone_side(const mf_evidence *evidence, size_t limit, double threshold) {
    double beyond[2] = {0}, furthest[2] = {0};
    for (size_t r = 0, at = limit; r < evidence->run_count; r++, at += evidence->limits) {
        int side = evidence->side[at] > 0;
        if (evidence->side[at] && mf_has_response(&evidence->runs[r])) {
            beyond[side] += evidence->severity[at] > threshold;
            if (2 * (size_t)evidence->runs[r].stratum < evidence->partition.count) {
                furthest[side] = fmax(furthest[side], evidence->severity[at]);
            }
        }
    }
    int side = beyond[1] > 0;
    bool lone = beyond[side] >= ONE_SIDED_RUNS && beyond[!side] == 0;
    return lone && furthest[!side] > OTHER_SIDE_REACH * threshold ? 2 * side - 1 : 0;
}

/* Whether a run from the lower half of the variable was as severe as most of the first runs in the
   top strata. Later runs were drawn for being severe. */
static bool mild_run_was_severe(const mfss_result *result, size_t limit) {
    const mf_evidence *evidence = &result->evidence;
    size_t top = evidence->partition.count - mf_min(evidence->partition.count, TOP_STRATA),
           mild = 0;
    for (double below = 0; below < 0.5 && mild < top; mild++) {
        below += evidence->partition.strata[mild].probability;
    }
    double worst = -INFINITY, milder = 0, compared = 0;
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (evidence->runs[r].stratum < mild && mf_has_response(&evidence->runs[r])) {
            worst = fmax(worst, evidence->severity[r * evidence->limits + limit]);
        }
    }
    for (size_t r = 0; r < result->first_runs; r++) {
        if (evidence->runs[r].stratum >= top && evidence->runs[r].state != MF_RUN_PENDING) {
            compared++;
            milder += evidence->severity[r * evidence->limits + limit] < worst;
        }
    }
    return worst > result->answers[limit].aim.threshold || milder > compared / 2;
}

static void warn_of_branches(mfss_result *result, size_t limit) {
    const mf_evidence *evidence = &result->evidence;
    const mf_answer *answer = &result->answers[limit];
    int side = lone_side(evidence, limit, answer->aim.threshold);
    if (mild_run_was_severe(result, limit)) {
        mf_note_add(
            &result->warnings, "branch",
            "There may be a second way of failing \"%s\", which the stratification variable "
            "misses: a sample with a low value of the variable gave a severe response. Few runs go "
            "there, so the probability and its interval may be too low. Use a variable that is "
            "large for every way of failing, such as the larger of two, or an absolute value.",
            answer->name);
    } else if (side) {
        mf_note_add(&result->warnings, "branch",
                    "There may be a second way of failing \"%s\": the response was %s in every run "
                    "beyond the limit, yet it can be large and %s where the stratification "
                    "variable is low. If the structure can fail that way too, the probability is "
                    "too low. Use a variable that is large for both signs.",
                    answer->name, side > 0 ? "positive" : "negative",
                    side > 0 ? "negative" : "positive");
    }
}

static void warn_of_table(mfss_result *result, size_t limit) {
    double weakest = 0, beyond = 0;
    if (result->factors.event_rate > 0) {
        mfss_result_table_shares(result, limit, &weakest, &beyond);
    }
    if (weakest > MUCH_FROM_WEAK_EVENTS) {
        mf_note_add(&result->warnings, "table start",
                    "The hazard table starts too high for \"%s\": %.0f%% of its rate comes from "
                    "the weaker half of the table's events. Still weaker ones are left out, so the "
                    "rate is too low. Extend the table to lower intensities.",
                    result->answers[limit].name, 100 * weakest);
    }
    if (beyond > MUCH_FROM_BEYOND_A_TABLE) {
        mf_note_add(&result->warnings, "table end",
                    "The hazard table ends too soon for \"%s\": %.0f%% of its rate comes from "
                    "beyond the table's last positive rate, where the curve is extrapolated. "
                    "Extend the table to higher intensities.",
                    result->answers[limit].name, 100 * beyond);
    }
}

/* Only a study that draws from Phase I leans on the caller's variable. */
static void warn_of_variable(mfss_result *result, size_t limit) {
    const mf_answer *answer = &result->answers[limit];
    double strength = variable_strength(result, limit);
    if (strength < WEAK_CORRELATION) {
        mf_note_add(&result->warnings, "weak",
                    "The stratification variable is weak for \"%s\": its rank correlation with the "
                    "response is %.2f. %s",
                    answer->name, strength,
                    strength < -WEAK_CORRELATION ? "It points the wrong way: negate it."
                                                 : "A better one would cut the error.");
    } else if (result->evidence.wave_count && answer->estimate.probability < 0.1) {
        warn_of_branches(result, limit);
    }
}

/* Extending only the studies that look bad keeps those that were low by chance and looked good. */
static const char RUN_MORE[] =
    "A larger budget helps, but extending a study for how it came out biases it a little: for an "
    "unbiased figure, start anew with another seed.";

static void warn_of_error(mfss_result *result, size_t limit) {
    const mf_answer *answer = &result->answers[limit];
    const mf_estimate *estimate = &answer->estimate;
    mf_notes *warnings = &result->warnings;
    if (estimate->probability == 0) {
        mf_note_add(warnings, "bound",
                    "No run exceeded \"%s\", so only the upper end of its interval says anything. "
                    "That is what the runs themselves rule out; more runs would lower it.",
                    answer->name);
    } else if (estimate->probability == 1) {
        mf_note_add(
            warnings, "bound",
            "Every run exceeded \"%s\", so only the lower end of its interval says anything.",
            answer->name);
    } else if (estimate->largest_part > DOMINANT_PART * estimate->probability) {
        mf_note_add(warnings, "dominated",
                    "One run dominates the estimate for \"%s\": it adds %.0f%% of it, as it failed "
                    "where the models expected no failure. Look at that run. %s",
                    answer->name, fmin(100 * estimate->largest_part / estimate->probability, 100),
                    RUN_MORE);
    } else if (estimate->scatter_of_waves > 0) {
        mf_note_add(warnings, "disagree",
                    "The waves of runs disagree on \"%s\" by more than their errors, as when a way "
                    "of failing is found late. The interval is widened for that. %s",
                    answer->name, RUN_MORE);
    }
    if (estimate->probability > 0 && mf_estimate_cov(estimate) > MF_ROUGH_COV) {
        mf_note_add(warnings, "rough",
                    "The estimate for \"%s\" is rough: its COV is %.2g, so it gives little more "
                    "than the order of magnitude. Go by its interval. %s",
                    answer->name, mf_estimate_cov(estimate), RUN_MORE);
    }
}

static void warn_of_aim(mfss_result *result, size_t limit) {
    const mf_evidence *evidence = &result->evidence;
    const mf_answer *answer = &result->answers[limit];
    const mf_wave *last = mf_last_wave(evidence);
    if (evidence->partition.covariance && (!last || last->plan.is_from_phase_one) &&
        answer->estimate.probability <
            FEW_SAMPLES_BEYOND * mf_finest_weight(&evidence->partition)) {
        mf_note_add(&result->warnings, "unexplored",
                    "The threshold of \"%s\" may lie beyond what Phase I explored. Take more "
                    "Phase-I samples, or set a rarer top stratum.",
                    answer->name);
    }
    if (last && last->pool.count && last->calibrations[limit].lender) {
        mf_note_add(&result->warnings, "added",
                    "\"%s\" was added after the runs were drawn. Its estimate is unbiased but less "
                    "sure; a larger budget would aim at it.",
                    answer->name);
    } else if (!was_aimed_at(evidence, limit, answer->aim.threshold)) {
        mf_note_add(&result->warnings, "unaimed",
                    "The threshold of \"%s\" is outside the range that the runs were aimed at. Its "
                    "estimate is unbiased but less sure; a larger budget would aim at it.",
                    answer->name);
    }
}

static void warn_of_failed_runs(mfss_result *result, size_t limit) {
    const mf_answer *answer = &result->answers[limit];
    double probability = answer->estimate.probability;
    double events = result->factors.event_rate, scale = events > 0 ? events : 1;
    if (fabs(answer->if_failures_exceed - answer->if_failures_safe) > 0.01 * probability) {
        mf_note_add(&result->warnings, "both ways",
                    "The %s of \"%s\" is %.3g with failed runs counted as exceeding it, "
                    "and %.3g with them counted as safe.",
                    events > 0 ? "annual rate" : "probability", answer->name,
                    scale * answer->if_failures_exceed, scale * answer->if_failures_safe);
    }
}

/* Beyond this COV better models would pay, and below this rank correlation there are better. */
static const double COV_WORTH_ADVICE = 0.25, POOR_CORRELATION = 0.8;

static double best_correlation(const mfss_result *result, size_t limit) {
    double best = NAN, own = NAN;
    for (size_t m = 0; m < result->model_count; m++) {
        mfss_result_model_skill(result, limit, m, &own, NULL, NULL);
        best = fmax(best, own);
    }
    return best;
}

/* The advice is the same for every limit, so only the first that needs it is named. */
static void warn_of_poor_models(mfss_result *result) {
    if (!result->has_estimate || !result->evidence.wave_count || result->load_shape.steps < 2) {
        return;
    }
    for (size_t i = 0; i < result->limit_count; i++) {
        const mf_answer *answer = &result->answers[i];
        if (answer->is_collapse || !(answer->estimate.probability > 0) ||
            mf_estimate_cov(&answer->estimate) <= COV_WORTH_ADVICE) {
            continue;
        }
        double correlation = best_correlation(result, i);
        if (correlation < POOR_CORRELATION) {
            mf_note_add(
                &result->warnings, "poor models",
                "The cheap models predict \"%s\" poorly: the best has a rank correlation of %.2f "
                "with the solver. %s See what-to-record.md in the manual.",
                answer->name, correlation,
                result->response_shape.steps == 1
                    ? "Record a few histories too, such as the floors' displacements, and give the "
                      "peaks as scalar outputs beside them."
                    : "Record the signed displacements of the parts that move and yield, and let "
                      "the limit combine them; forces, sizes and envelopes teach the models less.");
            return;
        }
    }
}

void mf_result_warn(mfss_result *result) {
    size_t failed = result->failed_count;
    if (result->stop_reason == MFSS_STOP_UNFINISHED) {
        mf_note_add(&result->warnings, "unfinished",
                    "The study has not ended; this result is from the runs so far.");
    }
    if (failed && result->evidence.failures_are_unknown) {
        mf_note_add(&result->warnings, "failed",
                    "%zu of %zu solver runs failed. Each is taken to be like the runs that the "
                    "models rate alike. If runs fail because the structure does, as by not "
                    "converging, the answer is too low: have the solver say that they collapsed.",
                    failed, result->finished_count);
    } else if (failed) {
        mf_note_add(&result->warnings, "failed",
                    "%zu of %zu solver runs failed. They count as exceeding every limit, and were "
                    "kept out of training. If runs also fail where the response is mild, the study "
                    "sees few of those, and the intervals may be too low: mend such failures, or "
                    "retry them. If they are collapses, have the solver say so: their histories "
                    "then train the models.%s",
                    failed, result->finished_count,
                    result->evidence.wave_count ? " If they are time-outs or lost machines, set "
                                                  "the failure policy to \"unknown\"."
                                                : "");
    }
    for (size_t i = 0; result->has_estimate && i < result->limit_count; i++) {
        if (result->first_runs) {
            warn_of_variable(result, i);
        }
        warn_of_error(result, i);
        warn_of_aim(result, i);
        warn_of_failed_runs(result, i);
        warn_of_table(result, i);
    }
    warn_of_poor_models(result);
}
