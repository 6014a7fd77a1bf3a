/* The guided method's loop: fit the models, one a step, and then issue the wave that is drafted. */
#include "core/text.h"
#include "study/machine/state.h"

static void issue_draws(mf_study *study, mf_draft *draft) {
    mf_wave *wave = draft->wave;
    mf_run_role role = wave->plan.share > 0 ? MF_RUN_COUNTS : MF_RUN_TRAINS;
    size_t row = mf_prediction_row(&study->evidence);
    for (mf_link *link = wave->links; link < wave->links + wave->plan.drawn; link++) {
        const double *predicted = wave->plan.models ? wave->predicted + link->member * row : NULL;
        size_t run = mf_runs_issue(study->runs, wave->pool.samples[link->member],
                                   wave->pool.variables[link->member], role, predicted);
        link->run = (uint32_t)run;
    }
    if (wave->plan.drawn && study->evidence.run_count > wave->plan.first_run) {
        mf_history_choose(study->plotted, study->evidence.run_count - 1, draft->response);
    }
}

static mfss_status issue(mf_study *study, mf_draft *draft) {
    const mf_picks *picks = &draft->explorers;
    size_t count = picks->count + draft->wave->plan.drawn;
    MF_TRY(mf_runs_reserve(study->runs, count));
    MF_TRY(mf_models_reserve(study->models, &study->evidence, count, true));
    MF_TRY(mf_evidence_reserve_wave(&study->evidence));
    for (size_t n = 0; n < picks->count; n++) {
        size_t run =
            mf_runs_issue(study->runs, picks->samples[n], picks->variables[n], MF_RUN_EXPLORES,
                          picks->predicted + n * mf_prediction_row(&study->evidence));
        mf_runs_give_inputs(study->runs, run, picks->inputs + n * study->evidence.input_count);
    }
    issue_draws(study, draft);
    draft->wave->plan.runs_after = study->evidence.run_count;
    mf_evidence_add_wave(&study->evidence, draft->wave);
    draft->wave = NULL;
    return MFSS_OK;
}

static mfss_status issue_candidates(mf_study *study, mf_draft *draft, mf_step *step) {
    MF_TRY(mf_coarse_issue(&study->coarse, draft->candidates,
                           mf_coarse_model(study->options, study->models)));
    draft->candidates = NULL;
    mf_format(step->note, sizeof step->note, "wave %zu: %zu coarse runs",
              study->evidence.wave_count + 1, study->coarse.pending);
    return MFSS_OK;
}

static mfss_status issue_wave(mf_study *study, const mf_guided_study *view, mf_step *step) {
    mf_draft draft = {0};
    mfss_status status = mf_draft_wave(view, &study->activity, &draft);
    bool is_coarse = draft.candidates != NULL;
    if (status == MFSS_OK) {
        status = is_coarse ? issue_candidates(study, &draft, step) : issue(study, &draft);
    }
    mf_draft_free(&draft);
    if (status != MFSS_OK || is_coarse) {
        return status;
    }
    mf_coarse_clear(&study->coarse);
    const mf_wave_plan *plan = &mf_last_wave(&study->evidence)->plan;
    mf_format(step->note, sizeof step->note, "wave %zu: %zu solver runs%s",
              study->evidence.wave_count, plan->runs_after - plan->first_run,
              plan->share > 0 ? "" : ", to train the models");
    return mf_learn_lessons(study);
}

/* The estimate is unbiased with any model, so a fit that the runs defeat leaves the study with the
   last fit, or without that model. */
static mfss_status fit(mf_study *study, const mf_guided_study *view, size_t model) {
    mf_model_context context =
        mf_context_of(view, mf_begin_stage(&study->activity, MFSS_EVENT_TRAINING));
    mfss_status status = mf_models_fit(study->models, model, &context, mf_is_training(view));
    if (status == MFSS_ERROR_NUMERICAL) {
        mf_models_skip_fit(study->models, model, &study->evidence);
        return MFSS_OK;
    }
    return status;
}

static mfss_status rank_groups(mf_study *study, const mf_guided_study *view) {
    uint64_t key = mf_redraws_key(view, &study->factors);
    if (!key || key == study->redraws.key) {
        return MFSS_OK;
    }
    mf_model_context context =
        mf_context_of(view, mf_begin_stage(&study->activity, MFSS_EVENT_TRAINING));
    MF_TRY(mf_models_restore(study->models, &context));
    mf_begin_stage(&study->activity, MFSS_EVENT_POOL);
    return mf_redraw_groups(view, &study->factors, &study->redraws);
}

mfss_status mf_take_guided_step(mf_study *study, mf_step *step) {
    mf_guided_study view = mf_guided_view_of(study);
    size_t coarse = mf_coarse_model(study->options, study->models);
    /* No population or pool may call it. */
    mf_models_drop(study->models, coarse < MF_MAX_MODELS ? 1U << coarse : 0);
    if (study->coarse.candidates) {
        MF_TRY(mf_coarse_fill_gaps(&study->coarse));
    } else {
        MF_TRY(mf_guided_stop_reason(&view, &step->stop_reason));
        if (step->stop_reason != MFSS_STOP_UNFINISHED) {
            return rank_groups(study, &view);
        }
        unsigned losing;
        MF_TRY(mf_find_losing_models(&view, &losing));
        mf_models_drop(study->models, losing);
    }
    size_t due = mf_models_next_due(study->models, &study->evidence);
    return due < mf_models_count(study->models) ? fit(study, &view, due)
                                                : issue_wave(study, &view, step);
}
