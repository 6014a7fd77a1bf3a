/* The planner of adaptive training, for MFSS and MFMC. */
#include "core/text.h"
#include "study/study.h"

/* With no model of the response, a straight line on the stratification variable stands in. */
static mfss_status variable_of(const mf_study *study, uint32_t sample, double *variable) {
    if (study->strata) {
        *variable = study->strata->values[sample];
        return MFSS_OK;
    }
    return mf_plain_values(study->problem, study->options->seed, sample, 1, (mf_concurrency){1, 1},
                           variable);
}

static mfss_status fit_lines(const mf_study *study, mf_moments *lines) {
    const mf_evidence *evidence = &study->evidence;
    for (size_t r = 0; r < study->stage.first_runs; r++) {
        double variable;
        MF_TRY(variable_of(study, evidence->runs[r].sample, &variable));
        for (size_t i = 0; i < evidence->limits; i++) {
            mf_moments_add(&lines[i], variable, evidence->severity[r * evidence->limits + i]);
        }
    }
    return MFSS_OK;
}

mfss_status mf_predict_by_lines(const mf_study *study, const uint32_t *samples, size_t count,
                                double *severities) {
    size_t limits = study->evidence.limits;
    mf_moments *lines = mf_alloc(limits, sizeof *lines);
    mfss_status status = lines ? fit_lines(study, lines) : MFSS_ERROR_MEMORY;
    for (size_t n = 0; status == MFSS_OK && n < count; n++) {
        double variable = 0;
        status = variable_of(study, samples[n], &variable);
        for (size_t i = 0; i < limits; i++) {
            double rise = lines[i].scatter[1] / lines[i].scatter[0] * (variable - lines[i].mean[0]);
            severities[n * limits + i] = lines[i].mean[1] + (isfinite(rise) ? rise : 0);
        }
    }
    mf_free(lines);
    return status;
}

static mfss_status judge_model(mf_study *study) {
    mf_evidence *evidence = &study->evidence;
    MF_TRY(mf_reserve(&study->rounds, &study->round_capacity, study->round_count + 1,
                      sizeof(mf_round)));
    mf_round round = {evidence->run_count, 0, NAN, NAN};
    if (mf_uses_surrogate(study)) {
        MF_TRY(mf_cross_validate(study, study->options->folds, &round));
    } else {
        for (size_t r = 0; study->kind == MFSS_LOW_FIDELITY_VARIABLE && r < round.runs; r++) {
            MF_TRY(mf_predict_by_lines(study, &evidence->runs[r].sample, 1,
                                       evidence->predicted + r * evidence->limits));
            mf_touch_run(study, r);
        }
        round.correlation = mf_mean_correlation(evidence, 0, round.runs);
    }
    study->rounds[study->round_count++] = round;
    study->stage.validated_runs = round.runs;
    study->unsaved.fits = true;
    return MFSS_OK;
}

static mfss_status announce_round(const mf_study *study, const mf_round *round) {
    char note[120];
    mf_format(note, sizeof note, "training on %zu runs: correlation %.4f, COV %.4f", round->runs,
              round->correlation, round->cov);
    return mf_announce(study, MFSS_EVENT_NOTE, round->runs, study->options->budget, note);
}

mfss_status mf_plan_training(mf_study *study) {
    const mf_options *options = study->options;
    mf_stage *stage = &study->stage;
    size_t groups = study->strata ? study->evidence.population.count : options->strata.count;
    size_t allowed = (size_t)(options->training_share * (double)options->budget + 1e-9) / groups;
    size_t taken = stage->spanning_draws / groups;
    bool stratified = study->strata && options->stratified_training;
    if (taken == 0) {
        return mf_issue_spanning(study, groups * mf_min(options->initial_runs, allowed),
                                 stratified);
    }
    if (stage->validated_runs < study->evidence.run_count) {
        MF_TRY(judge_model(study));
        MF_TRY(mf_flush(study));
        return announce_round(study, &study->rounds[study->round_count - 1]);
    }
    const mf_round *round = &study->rounds[study->round_count - 1];
    bool met = round->correlation >= options->target_correlation &&
               !(round->cov > options->target_correlation_cov);
    if (mf_uses_surrogate(study)) {
        if (!met && taken < allowed) {
            return mf_issue_spanning(study, groups * mf_min(options->added_runs, allowed - taken),
                                     stratified);
        }
        MF_TRY(mf_train(study));
    }
    stage->training_ended = study->unsaved.stage = true;
    stage->training_fell_short = !met;
    return MFSS_OK;
}
