/* The parts of a study, as the planners and the machine hold them. */
#ifndef MF_STUDY_PLANNERS_PARTS_H
#define MF_STUDY_PLANNERS_PARTS_H

#include "study/parts/designs.h"
#include "study/parts/history.h"
#include "study/parts/phase_one.h"
#include "study/parts/responses.h"
#include "study/parts/runs.h"
#include "study/parts/stage.h"

typedef struct mf_parts {
    const mfss_problem *problem;
    const mf_options *options;
    const mf_factors *factors;
    const mf_evidence *evidence; /* written through `runs` and `designs` */
    mf_phase_one *phase_one;
    mf_run_log *runs;
    mf_designs *designs;
    mf_models *models;
    mf_plotted_run *plotted;
    mf_responses *responses;
    mf_stage *stage;
    double *seconds; /* by mfss_timer */
} mf_parts;

static inline const mf_strata *mf_strata_in(const mf_parts *parts) {
    return mf_phase_one_strata(parts->phase_one);
}

mf_model_context mf_model_context_of(const mf_parts *parts);

/* After this, that many more runs can be issued without failing. */
mfss_status mf_reserve_runs(const mf_parts *parts, size_t more, bool training);
/* By every model that is ready, [count][models][limits]. */
mfss_status mf_predict_samples(const mf_parts *parts, const uint32_t *samples, size_t count,
                               double *severities);
/* For the plot: as mf_models_respond, and NULL for a response of one step. */
mfss_status mf_predict_response(const mf_parts *parts, size_t model, uint32_t sample,
                                double **response);
/* The guided method's next step for a model: its folds, or its fit. The estimate is unbiased with
   any model, so a fit that the runs defeat leaves the study with the last fit, or without that
   model. */
mfss_status mf_train_model(const mf_parts *parts, size_t model, bool by_folds);
/* Puts a model through its folds, and gives each run the prediction of the one that lacked it. */
mfss_status mf_validate_model(const mf_parts *parts, size_t model, size_t folds,
                              mf_validation *validation);

#endif
