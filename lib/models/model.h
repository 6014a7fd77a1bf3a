/* A cheap model: a family's table of functions, and a state that only the family reads.
   docs/architecture.md shows how to add a family.

   Whatever takes a const state may run on many threads at once. No result may depend on the number
   of threads, nor a sample's prediction on the batch around it. */
#ifndef MF_MODELS_MODEL_H
#define MF_MODELS_MODEL_H

#include "core/bytes.h"
#include "core/parallel.h"
#include "problem/problem.h"

/* For costs: the time to draw an input or make a value of a load, and the values that the handling
   of any sample is worth. */
static const double MF_MICROSECONDS_A_VALUE = 0.002;
enum { MF_VALUES_A_SAMPLE = 100 };

/* What a model reads of a sample. Only what some model of the set needs is computed. */
typedef enum mf_need {
    MF_NEEDS_SAMPLE = 1,   /* the inputs, the load and the parameters */
    MF_NEEDS_BASELINE = 2, /* the response of the caller's cheap model */
    MF_NEEDS_VARIABLE = 4
} mf_need;

typedef struct mf_model_input {
    mfss_sample sample;
    const double *parameters, *baseline;
    double variable;
} mf_model_input;

/* A finished run, as a fit sees it. */
typedef struct mf_training_run {
    const void *record;       /* if the family keeps records; then only runs that have one come */
    const double *severities; /* [limits]; infinite if it failed or collapsed */
    double variable;          /* if the model needs it */
} mf_training_run;

typedef struct mf_training_set {
    const mf_training_run *runs;
    size_t count, threads;
    mf_progress progress;
    bool is_rough;  /* it will only choose more training runs, and so is worth less effort */
    bool is_losing; /* another model did much better on the latest runs */
} mf_training_set;

/* Only `name` and `predict` are required. */
typedef struct mf_family {
    const char *name; /* in reports and in the study file; at most 24 characters */
    void (*destroy)(void *state);

    /* Each limit's severity, [count][limits]. */
    mfss_status (*predict)(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities);
    /* The same one standard deviation higher, if it knows where it is unsure. */
    mfss_status (*predict_above)(const void *state, const mf_model_input *inputs, size_t count,
                                 double *severities);
    /* A way of failing that is usually the milder does not show in the severity until it is near. A
       fit that knows several ways says so, and populations are then sorted by how many deviations
       each sample lies beyond each limit. */
    bool (*knows_several_ways)(const void *state);
    mfss_status (*distances)(const void *state, const mf_model_input *inputs, size_t count,
                             double *distances);
    /* Writes what the fit's other runs say of the one with this record, if it has that. */
    void (*recall)(const void *state, const void *record, double *severities);
    /* Roughly the microseconds that a prediction takes. It is worked out and never measured, so
       that a seed gives the same study on any machine. */
    double (*cost)(const void *state);
    size_t (*batch_size)(const void *state);
    /* One whole response, for the report's plot. With it, custom limits are read from this, and
       `predict` is not called for a problem that has one. */
    mfss_status (*respond)(const void *state, const mf_model_input *input, double *response);
    /* Optional: the same for a batch, with the responses `stride` values apart. */
    mfss_status (*respond_to_many)(const void *state, const mf_model_input *inputs, size_t count,
                                   size_t stride, double *responses);

    /* A family that learns has these two. A fit is made on a copy of the last one, so it may go on
       from that, and may leave it spoilt if it fails. MFSS_ERROR_NUMERICAL says that the runs
       defeat it. */
    mfss_status (*copy)(const void *state, void **copy);
    mfss_status (*fit)(void *state, const mf_training_set *training);
    /* It has too few weights to overfit, so it is judged on its own runs, with no folds. */
    bool needs_no_folds;
    /* It is dear to fit, so a study calls on it only if the models before it are poor. */
    bool is_reserve;
    /* It calls the caller's code, whose state all its copies share. So it runs on the calling
       thread alone, and a fit is used before the next is made. */
    bool calls_back;
    /* Without these two, a study that resumes fits it again. `like` is the unfitted state. */
    void (*encode)(const void *state, mf_writer *writer);
    mfss_status (*decode)(const void *like, mf_reader *reader, bool fitted, void **state);

    /* A family that learns from responses has these four. Only the first `steps` are the
       structure's; the rest repeat the last of them. A record depends on its run alone, and models
       with the same `digest` share it. */
    mfss_status (*digest)(const void *state, const mf_model_input *input, const double *response,
                          size_t steps, void **record);
    bool
        digests_every_run; /* even one with next to no history; if not, such a run trains nothing */
    void (*destroy_record)(void *record);
    void (*encode_record)(const void *record, mf_writer *writer);
    mfss_status (*decode_record)(const void *state, mf_reader *reader, size_t steps, void **record);

    /* For the published scheme: a fit's modes, and its own correlation with held-out runs. */
    size_t (*modes)(const void *state);
    mfss_status (*correlate)(const void *state, const mf_training_set *held_out,
                             double *correlation);
} mf_family;

typedef struct mf_cheap_model {
    const mf_family *family;
    void *state;
    unsigned needs;   /* of mf_need */
    const char *name; /* NULL for the family's */
} mf_cheap_model;

#endif
