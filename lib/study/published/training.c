/* The planner of adaptive training, for MFSS and MFMC. They have one model. */
#include "core/text.h"
#include "study/published/published.h"

static mfss_status judge_model(mf_published_planner *planner, mf_step *step) {
    mf_published_state *state = planner->state;
    MF_TRY(mf_reserve(&state->rounds, &state->round_capacity, state->round_count + 1,
                      sizeof(mf_round)));
    mf_validation seen;
    mf_model_context context = mf_begin_models(planner, MFSS_EVENT_TRAINING);
    MF_TRY(mf_models_validate(planner->models, 0, &context, planner->options->folds, &seen));
    if (seen.predicted) {
        mf_runs_set_predictions(planner->runs, 0, seen.predicted);
        mf_free(seen.predicted);
    }
    size_t runs = planner->evidence->run_count;
    mf_round round = {runs, seen.modes,
                      seen.has_correlation ? seen.correlation
                                           : mf_mean_correlation(planner->evidence, 0, runs),
                      seen.cov};
    state->rounds[state->round_count++] = round;
    mf_format(step->note, sizeof step->note, "training on %zu runs: correlation %.4f, COV %.4f",
              round.runs, round.correlation, round.cov);
    return MFSS_OK;
}

mfss_status mf_plan_training(mf_published_planner *planner, mf_step *step) {
    const mf_options *options = planner->options;
    mf_published_state *state = planner->state;
    size_t groups =
        planner->sampler.strata ? planner->evidence->partition.count : options->strata.count;
    size_t allowed = (size_t)(options->training_share * (double)options->budget + 1e-9) / groups;
    size_t taken = state->spanning_draws / groups;
    bool stratified = planner->sampler.strata && options->stratified_training;
    bool validates = options->folds > 1;
    if (taken == 0) {
        size_t each = validates ? mf_min(options->initial_runs, allowed) : allowed;
        return mf_issue_spanning(planner, groups * each, stratified);
    }
    const mf_round *round = mf_last_round(state);
    if (validates && (!round || round->runs < planner->evidence->run_count)) {
        return judge_model(planner, step);
    }
    bool met = !validates || (round->correlation >= options->target_correlation &&
                              !(round->cov > options->target_correlation_cov));
    if (mf_models_learn(planner->models)) {
        if (!met && taken < allowed) {
            return mf_issue_spanning(planner, groups * mf_min(options->added_runs, allowed - taken),
                                     stratified);
        }
        mf_model_context context = mf_begin_models(planner, MFSS_EVENT_TRAINING);
        MF_TRY(mf_models_fit(planner->models, 0, &context, false));
    }
    state->training_ended = true;
    state->training_fell_short = !met;
    return MFSS_OK;
}
