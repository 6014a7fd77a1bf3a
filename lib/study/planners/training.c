/* The planner of adaptive training, for MFSS and MFMC. They have one model. */
#include "core/text.h"
#include "study/planners/planners.h"

static mfss_status judge_model(const mf_parts *parts, mf_step *step) {
    mf_stage *stage = parts->stage;
    MF_TRY(mf_reserve(&stage->rounds, &stage->round_capacity, stage->round_count + 1,
                      sizeof(mf_round)));
    mf_validation seen;
    MF_TRY(mf_validate_model(parts, 0, parts->options->folds, &seen));
    size_t runs = parts->evidence->run_count;
    mf_round round = {runs, seen.modes,
                      seen.has_correlation ? seen.correlation
                                           : mf_mean_correlation(parts->evidence, 0, runs),
                      seen.cov};
    stage->rounds[stage->round_count++] = round;
    mf_format(step->note, sizeof step->note, "training on %zu runs: correlation %.4f, COV %.4f",
              round.runs, round.correlation, round.cov);
    return MFSS_OK;
}

mfss_status mf_plan_training(const mf_parts *parts, mf_step *step) {
    const mf_options *options = parts->options;
    mf_stage *stage = parts->stage;
    size_t groups = mf_strata_in(parts) ? parts->evidence->population.count : options->strata.count;
    size_t allowed = (size_t)(options->training_share * (double)options->budget + 1e-9) / groups;
    size_t taken = stage->spanning_draws / groups;
    bool stratified = mf_strata_in(parts) && options->stratified_training;
    bool validates = options->folds > 1;
    if (taken == 0) {
        size_t each = validates ? mf_min(options->initial_runs, allowed) : allowed;
        return mf_issue_spanning(parts, groups * each, stratified);
    }
    const mf_round *round = mf_last_round(stage);
    if (validates && (!round || round->runs < parts->evidence->run_count)) {
        return judge_model(parts, step);
    }
    bool met = !validates || (round->correlation >= options->target_correlation &&
                              !(round->cov > options->target_correlation_cov));
    if (mf_models_learn(parts->models)) {
        if (!met && taken < allowed) {
            return mf_issue_spanning(parts, groups * mf_min(options->added_runs, allowed - taken),
                                     stratified);
        }
        mf_model_context context = mf_model_context_of(parts);
        MF_TRY(mf_models_fit(parts->models, 0, &context));
    }
    stage->training_ended = true;
    stage->training_fell_short = !met;
    return MFSS_OK;
}
