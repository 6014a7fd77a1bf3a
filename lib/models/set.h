/* A study's cheap models, with their training records, their folds and their fits.

   Predictions are severities, [samples][columns][limits]. Column m is model m's, and NaN while that
   model has nothing to predict with. A set with no model has one such column. */
#ifndef MF_MODELS_SET_H
#define MF_MODELS_SET_H

#include "estimate/evidence.h"
#include "models/model.h"
#include "store/store.h"

enum { MF_MAX_FOLDS = 20 };
/* A study that goes on learning trains on this many runs more than it has scalar inputs beyond the
   usual ones. More add only time. */
enum { MF_MAX_TRAINING_RUNS = 512 };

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
/* The microseconds that a sample takes by these models, as their families reckon it. With none it
   is that of the sample's inputs alone. */
double mf_models_cost(const mf_models *models, unsigned chosen);
/* A bit for each model that calls the caller's low-fidelity model. */
unsigned mf_models_with_baseline(const mf_models *models);
/* The model whose calls are those of the caller's low-fidelity model, or MF_MAX_MODELS. */
size_t mf_models_callers(const mf_models *models);
/* The calls of that model that a model's training records took. */
size_t mf_models_calls_in_training(const mf_models *models, size_t m);
/* The runs behind the newest fit of such a model, and the modes of the first that has any. */
size_t mf_models_trained_runs(const mf_models *models);
size_t mf_models_modes(const mf_models *models);
/* Whether the runs have ever defeated a fit. */
bool mf_models_fit_failed(const mf_models *models);

/* What the set is told of the study, call by call. */
typedef struct mf_model_context {
    const mf_evidence *evidence;
    mf_sampler sampler;
    mf_concurrency concurrency;
    mf_progress progress;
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
mfss_status mf_models_fit(mf_models *models, size_t m, const mf_model_context *context,
                          bool is_rough);
/* Makes again, as they were, the fits that a resumed study could not store. */
mfss_status mf_models_restore(mf_models *models, const mf_model_context *context);
/* After a fit or its folds gave MFSS_ERROR_NUMERICAL: the last fit, if it is stored, stands until
   there are more runs. */
void mf_models_skip_fit(mf_models *models, size_t m, const mf_evidence *evidence);

/* ---- Predictions. ---- */

/* The samples to predict. Their inputs are a pool's members', or given as rows, or else drawn from
   Phase I by their numbers. */
typedef struct mf_subjects {
    size_t count;
    const uint32_t *samples; /* if NULL, they run on from `first` */
    size_t first;
    const mf_pool *pool;
    const double *inputs;
} mf_subjects;

static inline mf_subjects mf_members_of(const mf_pool *pool) {
    return (mf_subjects){.count = pool->count, .samples = pool->samples, .pool = pool};
}

/* The number and the inputs of one of them. */
mfss_status mf_subject_inputs(mf_subjects subjects, mf_sampler sampler, size_t at, size_t *sample,
                              double *inputs);

/* By the models that are ready. */
mfss_status mf_models_predict(const mf_models *models, const mf_model_context *context,
                              mf_subjects subjects, double *severities);
/* The caller's stratification variable. */
mfss_status mf_predict_variable(const mf_model_context *context, mf_subjects subjects,
                                double *values);
/* A bit for each ready model that can tell where it is unsure; and those models' predictions, one
   standard deviation higher. */
unsigned mf_models_with_doubts(const mf_models *models);
mfss_status mf_models_predict_above(const mf_models *models, const mf_model_context *context,
                                    mf_subjects subjects, double *severities);
/* A bit for each model that populations should ask for distances; see model.h. */
unsigned mf_models_with_distances(const mf_models *models);
/* A run's stored predictions are an earlier fit's. If the one model that learns can say what its
   present fit makes of each run when that is left out, this copies them with those in their place.
 */
bool mf_models_recall(const mf_models *models, const mf_evidence *evidence, double *predicted);
/* By some of the models, for a batch's rows of inputs and on this thread alone; and how many
   threads may do that at once. */
mfss_status mf_predict_batch(const mf_models *models, unsigned chosen, unsigned by_distance,
                             const mfss_sample *batch, double *severities);
size_t mf_predicting_threads(const mf_models *models, unsigned chosen, mf_concurrency concurrency);
/* One sample's whole response, by the model of `*m`, or else by the first that can give one, which
   then goes there. It comes from mf_alloc, and is NULL if none can, or if it has one step. */
mfss_status mf_models_respond(const mf_models *models, size_t *m, const mf_model_context *context,
                              mf_subjects subject, double **response);

/* ---- The study file. ---- */

mfss_status mf_models_save(mf_models *models, mf_store *store);
/* Leaves the file's models with their records, but as if they had never been fitted. */
mfss_status mf_models_forget_fits(const mf_models *models, mf_store *store);
/* The context's evidence has its runs. */
mfss_status mf_models_load(mf_models *models, mf_store *store, const mf_model_context *context);

#endif
