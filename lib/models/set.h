/* A study's cheap models, with their training records, their folds and their fits.

   Predictions are severities, [samples][columns][limits]. Column m is model m's, and NaN while that
   model has nothing to predict with. A set with no model has one such column. */
#ifndef MF_MODELS_SET_H
#define MF_MODELS_SET_H

#include "estimate/evidence.h"
#include "models/model.h"
#include "store/store.h"

enum {
    MF_MAX_FOLDS = 20,
    MF_MAX_TRAINING_RUNS = 512 /* of a study that goes on learning; more add only time */
};

typedef struct mf_models mf_models;

/* A set that `keeps_learning` trains on a study's first runs, whatever they were drawn for; any
   other, on the training runs alone. */
mfss_status mf_models_create(const mfss_problem *problem, bool keeps_learning, mf_models **models);
/* A set that only has its models' names, which may be NULL, to read a study file with. */
mfss_status mf_models_stand_in(const mfss_problem *problem, size_t count, const char *const *names,
                               mf_models **models);
void mf_models_destroy(mf_models *models);
/* Takes over the model's state. A set holds at most MF_MAX_MODELS. */
void mf_models_add(mf_models *models, mf_cheap_model model);

size_t mf_models_count(const mf_models *models);
const char *mf_models_name(const mf_models *models, size_t m);
/* Model m as it was last fitted. It has no family if it cannot predict yet. */
mf_cheap_model mf_models_fitted(const mf_models *models, size_t m);
/* A bit for each model that can predict now, and has not been dropped. */
unsigned mf_models_ready(const mf_models *models);
/* These models are neither fitted nor asked again. */
void mf_models_drop(mf_models *models, unsigned dropped);
unsigned mf_models_dropped(const mf_models *models);
/* Whether any model gets better with more runs. */
bool mf_models_learn(const mf_models *models);
/* The runs behind the newest fit of such a model, and the modes of the first that has any. */
size_t mf_models_trained_runs(const mf_models *models);
size_t mf_models_modes(const mf_models *models);
/* Whether the runs have ever defeated a fit. */
bool mf_models_fit_failed(const mf_models *models);

/* What the set is told of the study, call by call. */
typedef struct mf_model_context {
    const mf_evidence *evidence;
    const mf_strata *strata; /* NULL with no Phase I */
    uint64_t seed;
    mf_concurrency concurrency;
    mf_progress training, predicting;
    double *training_seconds, *predicting_seconds; /* added to */
} mf_model_context;

/* ---- Records. ---- */

/* What the models keep of one run. */
typedef struct mf_run_records {
    void *each[MF_MAX_MODELS];
    size_t steps;
} mf_run_records;

/* After this, the evidence's runs and `more` can be kept without failing. */
mfss_status mf_models_reserve(mf_models *models, const mf_evidence *evidence, size_t more,
                              bool training);
/* The response has `steps` steps of its own, and then holds the last. This changes nothing, so
   workers call it side by side. Keep what it made even if it fails. */
mfss_status mf_models_digest(const mf_models *models, const mf_evidence *evidence, size_t run,
                             const mfss_sample *sample, const double *response, size_t steps,
                             mf_run_records *records);
/* Takes over the records. */
void mf_models_keep(mf_models *models, const mf_evidence *evidence, size_t run,
                    const mf_run_records *records);

/* A run that is not the study's, and is never stored. Past MF_MAX_TRAINING_RUNS they are passed
   over. */
mfss_status mf_models_add_earlier(mf_models *models, const mfss_sample *sample,
                                  const double *response, size_t steps, const double *severities);
size_t mf_models_earlier_runs(const mf_models *models);

/* ---- Fits. Each changes the set whole or not at all. ---- */

/* The first model that has not seen all the runs that it may, or the count of models. */
size_t mf_models_next_due(const mf_models *models, const mf_evidence *evidence);
/* The runs that there were when it last went through its folds; 0 if it never has. */
size_t mf_models_validated_runs(const mf_models *models, size_t m);

typedef struct mf_validation {
    double *predicted; /* [runs][limits], from mf_alloc; may be NULL if the model learns nothing */
    size_t modes;
    bool has_correlation; /* by the family's own measure, over the folds */
    double correlation, cov;
} mf_validation;

/* Fits each fold, warm, to the runs outside it, and predicts the runs inside it. */
mfss_status mf_models_validate(mf_models *models, size_t m, const mf_model_context *context,
                               size_t folds, mf_validation *validation);
/* Fits the model to all its runs, and drops its folds. */
mfss_status mf_models_fit(mf_models *models, size_t m, const mf_model_context *context);
/* Makes again, as they were, the fits that a resumed study could not store. */
mfss_status mf_models_restore(mf_models *models, const mf_model_context *context);
/* After a fit or its folds gave MFSS_ERROR_NUMERICAL: the last fit, if it is stored, stands until
   there are more runs. */
void mf_models_skip_fit(mf_models *models, size_t m, const mf_evidence *evidence);

/* ---- Predictions. ---- */

mfss_status mf_models_predict(const mf_models *models, const mf_model_context *context,
                              const uint32_t *samples, size_t count, double *severities);
/* A bit for each model that can tell where it is unsure. */
unsigned mf_models_explorers(const mf_models *models);
/* By some of the models, erring on the severe side where a model knows that it is unsure. */
mfss_status mf_models_explore(const mf_models *models, unsigned chosen,
                              const mf_model_context *context, const uint32_t *samples,
                              size_t count, double *severities);
/* Either of those, for a batch's rows of inputs and on this thread alone; and how many threads may
   do that at once. */
mfss_status mf_predict_batch(const mf_models *models, unsigned chosen, bool explores,
                             const mfss_sample *batch, double *severities);
size_t mf_predicting_threads(const mf_models *models, unsigned chosen, mf_concurrency concurrency);
/* One sample's whole response, by model m or else the first that can give one. It comes from
   mf_alloc, and is NULL if none can. */
mfss_status mf_models_respond(const mf_models *models, size_t m, const mf_model_context *context,
                              uint32_t sample, double **response);

/* ---- The study file. ---- */

mfss_status mf_models_save(mf_models *models, mf_store *store);
/* Leaves the file's models with their records, but as if they had never been fitted. */
mfss_status mf_models_forget_fits(const mf_models *models, mf_store *store);
/* The context's evidence has its runs. */
mfss_status mf_models_load(mf_models *models, mf_store *store, const mf_model_context *context);

#endif
