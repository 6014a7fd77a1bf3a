/* Whether the caller's variable will do, and which variable sorts Phase I once scouting has
   ended. */
#include "core/text.h"
#include "study/planners/planners.h"
#include "study/planners/screening.h"
#include "study/planners/tuning.h"

static const size_t NO_MODEL = MF_MAX_MODELS;

static size_t runs_beyond(const mf_parts *parts, size_t limit) {
    const mf_evidence *evidence = parts->evidence;
    double threshold = mf_aim_of(&parts->problem->limits[limit]).threshold;
    size_t beyond = 0;
    for (size_t run = 0; run < evidence->run_count; run++) {
        beyond += evidence->severity[run * evidence->limits + limit] > threshold;
    }
    return beyond;
}

size_t mf_fewest_runs_beyond(const mf_parts *parts) {
    size_t fewest = SIZE_MAX;
    for (size_t i = 0; i < parts->evidence->limits; i++) {
        fewest = mf_min(fewest, runs_beyond(parts, i));
    }
    return fewest;
}

/* The runs so far, and what is said of each. */
typedef struct trial {
    mf_arena arena;
    const mf_parts *parts;
    double *variables; /* the caller's, or NULL */
    double *scores, *severities;
} trial;

static mfss_status open_trial(const mf_parts *parts, trial *own) {
    const mfss_problem *problem = parts->problem;
    const mf_evidence *evidence = parts->evidence;
    *own = (trial){.parts = parts};
    own->scores = MF_TAKE(&own->arena, double, evidence->run_count);
    own->severities = MF_TAKE(&own->arena, double, evidence->run_count);
    if (!problem->variable.call || !mf_strata_in(parts)) {
        return own->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    }
    own->variables = MF_TAKE(&own->arena, double, evidence->run_count);
    mf_variable_batch batch = {1, NULL,
                               MF_TAKE(&own->arena, double, mf_shape_length(problem->load_shape))};
    for (size_t r = 0; !own->arena.failed && r < evidence->run_count; r++) {
        own->variables[r] = evidence->runs[r].variable;
        if (evidence->runs[r].role == MF_RUN_SCOUTS) {
            batch.inputs = evidence->inputs + r * problem->input_count;
            MF_TRY(mf_evaluate_variable(problem, batch, evidence->runs[r].sample, 1, 0,
                                        &own->variables[r]));
        }
    }
    return own->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

/* Of a model's predictions for runs that it had not seen, or of the caller's variable. */
static double mean_discord(const trial *own, size_t model) {
    const mf_evidence *evidence = own->parts->evidence;
    double sum = 0;
    for (size_t i = 0; i < evidence->limits; i++) {
        size_t count = 0;
        for (size_t r = 0; r < evidence->run_count; r++) {
            own->scores[count] =
                model == NO_MODEL ? own->variables[r] : mf_predicted(evidence, r, model, i);
            own->severities[count] = evidence->severity[r * evidence->limits + i];
            count += mf_has_response(&evidence->runs[r]) && !isnan(own->scores[count]);
        }
        sum += count > 1 ? mf_discord(own->scores, own->severities, count) : 0.5;
    }
    return sum / (double)evidence->limits;
}

static size_t best_model(const trial *own, double *least) {
    size_t best = NO_MODEL;
    *least = INFINITY;
    for (size_t m = 0; m < own->parts->evidence->models; m++) {
        double discord =
            mf_models_ready(own->parts->models) >> m & 1 ? mean_discord(own, m) : INFINITY;
        if (discord < *least) {
            best = m, *least = discord;
        }
    }
    return best;
}

/* ---- The trial of the caller's variable. ---- */

/* The part of plain sampling's variance that the best allocation to its strata leaves, for the
   samples that a model thinks worst. It is 1 for a variable that says nothing. */
static double variance_left(const mf_screening *seen, size_t model, size_t limit,
                            mf_ranked *order) {
    const mf_strata *strata = mf_strata_in(seen->parts);
    double shares[MF_MAX_STRATA] = {0}, root = 0;
    size_t worst = mf_max(seen->count / MF_SAMPLES_A_WORST_ONE, 1);
    mf_screening_order(seen, model, limit, order);
    for (size_t j = 0; j < worst; j++) {
        shares[mf_stratum_of(&strata->population, strata->values[order[j].index])]++;
    }
    for (size_t k = 0; k < strata->population.count; k++) {
        root += sqrt(strata->population.strata[k].probability * shares[k] / (double)worst);
    }
    return root * root;
}

/* Then the models take microseconds, and sorting Phase I anew costs next to nothing. */
static bool has_no_load(const mf_parts *parts) {
    return parts->problem->load_shape.steps < 2;
}

static mfss_status find_weakness(const mf_parts *parts, size_t model, bool *is_weak) {
    mf_screening seen;
    size_t count = mf_min(mf_plain_count(mf_strata_in(parts)), MF_SAMPLES_IN_A_TRIAL);
    mfss_status status = mf_screen_plainly(parts, 1U << model, count, &seen);
    mf_ranked *order = MF_TAKE(&seen.arena, mf_ranked, count);
    status = status == MFSS_OK && !order ? MFSS_ERROR_MEMORY : status;
    for (size_t i = 0; status == MFSS_OK && i < parts->evidence->limits; i++) {
        double threshold = mf_aim_of(&parts->problem->limits[i]).threshold;
        *is_weak |= variance_left(&seen, model, i, order) >
                        (has_no_load(parts) ? MF_WEAK_WITH_NO_LOAD : MF_WEAK_WITH_A_LOAD) ||
                    mf_mild_run_was_severe(parts->evidence, i, threshold);
    }
    mf_screening_close(&seen);
    return status;
}

/* Whether some limit is passed by no run, and by no model on a sample of the top stratum. */
static mfss_status find_shortfall(trial *own, bool *falls_short) {
    const mf_parts *parts = own->parts;
    const mf_evidence *evidence = parts->evidence;
    size_t top = evidence->population.count - 1, row = mf_prediction_row(evidence);
    size_t count = mf_min(evidence->population.strata[top].samples, MF_PROBES_A_STRATUM);
    uint32_t samples[MF_PROBES_A_STRATUM];
    double *predicted = MF_TAKE(&own->arena, double, (count * row));
    mf_strata_draw(mf_strata_in(parts), top, parts->options->seed, 0, count, samples);
    MF_TRY(predicted ? mf_predict_samples(parts, samples, count, predicted) : MFSS_ERROR_MEMORY);
    for (size_t i = 0; i < evidence->limits; i++) {
        double threshold = mf_aim_of(&parts->problem->limits[i]).threshold, passed = 0;
        for (size_t at = i; at < count * row; at += evidence->limits) {
            passed += predicted[at] > threshold;
        }
        *falls_short |=
            runs_beyond(parts, i) == 0 && passed < MF_LEAST_TOP_SHARE_BEYOND * (double)count;
    }
    return MFSS_OK;
}

static mfss_status find_fault(trial *own, bool *is_faulty) {
    const mf_parts *parts = own->parts;
    double discord;
    size_t model = best_model(own, &discord);
    if (model == NO_MODEL || !own->variables) {
        return MFSS_OK;
    }
    if (has_no_load(parts) || discord < mean_discord(own, NO_MODEL)) {
        MF_TRY(find_weakness(parts, model, is_faulty));
    }
    bool may_deepen = mf_left_to_study(parts->options) & MF_CHOOSES_RAREST;
    return may_deepen && mf_fewest_runs_beyond(parts) == 0 ? find_shortfall(own, is_faulty)
                                                           : MFSS_OK;
}

mfss_status mf_try_variable(const mf_parts *parts) {
    trial own;
    bool is_faulty = false;
    mfss_status status = open_trial(parts, &own);
    if (status == MFSS_OK && parts->evidence->runs_with_inputs == parts->evidence->run_count) {
        status = find_fault(&own, &is_faulty);
    }
    mf_arena_free(&own.arena);
    if (status == MFSS_OK && is_faulty) {
        mf_phase_one_scout(parts->phase_one);
    } else if (status == MFSS_OK) {
        mf_phase_one_keep_variable(parts->phase_one);
    }
    return status;
}

/* ---- The choice. ---- */

static size_t chosen_samples(const mf_parts *parts) {
    const mf_options *options = parts->options;
    double more = options->target_cov > 0 ? pow(MF_USUAL_TARGET_COV / options->target_cov, 2)
                                          : (double)options->budget / MF_USUAL_BUDGET;
    size_t usual = has_no_load(parts) ? MF_LEARNED_SAMPLES : MF_LEARNED_SAMPLES_WITH_A_LOAD;
    return (size_t)((double)usual * fmin(fmax(more, 1), MF_MOST_LEARNED_SAMPLES_FACTOR));
}

/* Where the caller gave a variable, Phase I keeps its samples, and goes deeper only if it must. */
static void size_phase_one(const mf_screening *seen, size_t model, mf_sorting *sorting) {
    const mf_parts *parts = seen->parts;
    const mf_options *options = parts->options;
    unsigned free = mf_left_to_study(options);
    bool had_variable = mf_strata_in(parts) != NULL;
    double rarest = MF_MOST_COMMON_TOP_STRATUM;
    for (size_t i = 0; model != NO_MODEL && i < parts->evidence->limits; i++) {
        rarest = fmin(rarest, fmax(mf_screening_chance(seen, model, i), MF_DEEPEST));
    }
    sorting->samples = free & MF_CHOOSES_SAMPLES && !had_variable ? chosen_samples(parts)
                                                                  : options->phase_one_samples;
    sorting->chains = had_variable ? 0 : sorting->samples / MF_LEARNED_SAMPLES_A_CHAIN;
    bool is_in_reach = had_variable && rarest * (double)sorting->samples > MF_FAILURES_IN_REACH;
    sorting->rarest = free & MF_CHOOSES_RAREST && !is_in_reach ? rarest : options->strata.rarest;
}

/* The model has seen the runs, so their values are those of its folds. */
static mfss_status adopt(trial *own, const mf_screening *seen, size_t model, bool is_callers) {
    const mf_parts *parts = own->parts;
    const mf_evidence *evidence = parts->evidence;
    size_t row = mf_prediction_row(evidence);
    mf_sorting sorting = {0};
    size_phase_one(seen, model, &sorting);
    if (!is_callers) {
        sorting.ranking = seen->ranking;
        for (size_t r = 0; r < evidence->run_count; r++) {
            own->scores[r] =
                mf_ranking_value(seen->ranking, parts->problem, evidence->predicted + r * row, r);
        }
    }
    MF_TRY(mf_phase_one_restart(parts->phase_one, sorting));
    mf_runs_make_scouts(parts->runs, is_callers ? own->variables : own->scores);
    parts->stage->first_runs = parts->stage->spanning_draws = evidence->run_count;
    return MFSS_OK;
}

static mfss_status choose(trial *own, mf_screening *seen, mf_step *step) {
    const mf_parts *parts = own->parts;
    double discord;
    size_t model = best_model(own, &discord);
    if (model == NO_MODEL && !own->variables) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "no model could be fitted to the first %zu runs, so no stratification "
                       "variable was learned; give the problem one",
                       parts->evidence->run_count);
    }
    seen->parts = parts;
    MF_TRY(model == NO_MODEL ? MFSS_OK : mf_screen_deeply(parts, 1U << model, MF_DEEPEST, seen));
    bool is_callers = own->variables && mean_discord(own, NO_MODEL) <= discord;
    mf_format(step->note, sizeof step->note, "Phase I is sorted by %s%s",
              is_callers ? "the given variable" : "the model ",
              is_callers ? "" : mf_models_name(parts->models, model));
    return adopt(own, seen, model, is_callers);
}

mfss_status mf_choose_variable(const mf_parts *parts, mf_step *step) {
    /* Folds have predicted the scouts for the models that learn. The others predicted a pilot, if
       there was one, before it was solved. */
    for (size_t m = 0; m < mf_models_count(parts->models); m++) {
        const mf_family *family = mf_models_fitted(parts->models, m).family;
        mf_validation unused;
        bool has_no_pairs = isnan(parts->evidence->predicted[m * parts->evidence->limits]);
        MF_TRY(family && !family->fit && has_no_pairs ? mf_validate_model(parts, m, 1, &unused)
                                                      : MFSS_OK);
    }
    trial own;
    mf_screening seen = {0};
    mfss_status status = open_trial(parts, &own);
    if (status == MFSS_OK) {
        status = choose(&own, &seen, step);
    }
    mf_screening_close(&seen);
    mf_arena_free(&own.arena);
    return status;
}
