#include "study/planners/parts.h"

#include "study/parts/announce.h"
#include "study/planners/tuning.h"

mf_model_context mf_model_context_of(const mf_parts *parts) {
    return (mf_model_context){.evidence = parts->evidence,
                              .strata = mf_strata_in(parts),
                              .seed = parts->options->seed,
                              .concurrency = parts->options->concurrency,
                              .training = mf_progress_of(parts->options, MFSS_EVENT_TRAINING),
                              .predicting = mf_progress_of(parts->options, MFSS_EVENT_POOL),
                              .training_seconds = &parts->seconds[MFSS_TIMER_TRAINING],
                              .predicting_seconds = &parts->seconds[MFSS_TIMER_LOW_FIDELITY]};
}

mfss_status mf_reserve_runs(const mf_parts *parts, size_t more, bool training) {
    MF_TRY(mf_runs_reserve(parts->runs, more));
    return mf_models_reserve(parts->models, parts->evidence, more, training);
}

mfss_status mf_predict_samples(const mf_parts *parts, const uint32_t *samples, size_t count,
                               double *severities) {
    mf_model_context context = mf_model_context_of(parts);
    return mf_models_predict(parts->models, &context, samples, count, severities);
}

mfss_status mf_predict_response(const mf_parts *parts, size_t model, uint32_t sample,
                                double **response) {
    mf_model_context context = mf_model_context_of(parts);
    *response = NULL;
    return parts->problem->response_shape.steps > 1
               ? mf_models_respond(parts->models, model, &context, sample, response)
               : MFSS_OK;
}

mfss_status mf_validate_model(const mf_parts *parts, size_t model, size_t folds,
                              mf_validation *validation) {
    mf_model_context context = mf_model_context_of(parts);
    MF_TRY(mf_models_validate(parts->models, model, &context, folds, validation));
    if (validation->predicted) {
        mf_runs_set_predictions(parts->runs, model, validation->predicted);
        mf_free(validation->predicted);
        validation->predicted = NULL;
    }
    return MFSS_OK;
}

mfss_status mf_train_model(const mf_parts *parts, size_t model, bool by_folds) {
    mf_model_context context = mf_model_context_of(parts);
    mf_validation validation;
    mfss_status status = by_folds ? mf_validate_model(parts, model, MF_PILOT_FOLDS, &validation)
                                  : mf_models_fit(parts->models, model, &context);
    if (status == MFSS_ERROR_NUMERICAL) {
        mf_models_skip_fit(parts->models, model, parts->evidence);
        return MFSS_OK;
    }
    return status;
}
