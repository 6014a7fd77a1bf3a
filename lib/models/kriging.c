/* A Gaussian process for each limit, on the features of features.h. */
#include "kriging/kriging.h"

#include <string.h>

#include "models/families.h"
#include "models/features.h"

enum { BATCH = 256, BATCH_WITH_A_LOAD = 32 };

/* When it explores, a sample counts as this many deviations worse than it expects. */
static const double BOLDNESS = 2.5;

typedef struct process {
    mf_kriging *kriging;
    size_t like; /* the first limit whose runs had the same severities; only that one is fitted */
} process;

typedef struct processes {
    mf_features features;
    size_t limits;
    process each[];
} processes;

typedef struct record {
    size_t count;
    double features[];
} record;

static processes *new_processes(size_t limits) {
    processes *own = mf_alloc(1, sizeof *own + limits * sizeof(process));
    if (own) {
        own->limits = limits;
    }
    return own;
}

static void destroy(void *state) {
    processes *own = state;
    for (size_t i = 0; i < own->limits; i++) {
        mf_kriging_destroy(own->each[i].kriging);
    }
    mf_free(own);
}

/* Every fit starts afresh. */
static mfss_status copy(const void *state, void **made) {
    const processes *source = state;
    processes *own = *made = new_processes(source->limits);
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    own->features = source->features;
    return MFSS_OK;
}

typedef struct fitting {
    processes *own;
    size_t count;
    double *features, *severities; /* [count][features] and [limits][count] */
} fitting;

static mfss_status fit_limit(void *context, size_t i, size_t worker) {
    (void)worker;
    const fitting *job = context;
    const double *severities = job->severities + i * job->count;
    process *own = &job->own->each[i];
    while (memcmp(job->severities + own->like * job->count, severities,
                  job->count * sizeof *severities) != 0) {
        own->like++;
    }
    return own->like < i ? MFSS_OK
                         : mf_kriging_fit(job->features, job->own->features.count, severities,
                                          job->count, &own->kriging);
}

static mfss_status fit(void *state, const mf_training_set *training) {
    processes *own = state;
    size_t count = training->count, width = own->features.count;
    mf_arena arena = {0};
    fitting job = {own, count, MF_TAKE(&arena, double, (count * width)),
                   MF_TAKE(&arena, double, (count * own->limits))};
    for (size_t r = 0; !arena.failed && r < count; r++) {
        const record *kept = training->runs[r].record;
        memcpy(job.features + r * width, kept->features, width * sizeof(double));
        for (size_t i = 0; i < own->limits; i++) {
            job.severities[i * count + r] = training->runs[r].severities[i];
        }
    }
    mfss_status status = arena.failed
                             ? MFSS_ERROR_MEMORY
                             : mf_parallel_for(training->threads, own->limits, fit_limit, &job);
    mf_arena_free(&arena);
    return status;
}

static mfss_status predict_at(const processes *own, const mf_model_input *inputs, size_t count,
                              double deviations, double *severities) {
    size_t width = own->features.count, limits = own->limits;
    double *features = mf_alloc_raw(count * width, sizeof *features);
    mfss_status status = features ? MFSS_OK : MFSS_ERROR_MEMORY;
    for (size_t n = 0; features && n < count; n++) {
        mf_features_of(&own->features, &inputs[n].sample, features + n * width);
    }
    for (size_t i = 0; status == MFSS_OK && i < limits; i++) {
        if (own->each[i].kriging) {
            status = mf_kriging_predict(own->each[i].kriging, features, count, deviations,
                                        severities + i, limits);
        }
        for (size_t n = 0; !own->each[i].kriging && n < count; n++) {
            severities[n * limits + i] = severities[n * limits + own->each[i].like];
        }
    }
    mf_free(features);
    return status;
}

static mfss_status predict(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities) {
    return predict_at(state, inputs, count, 0, severities);
}

static mfss_status explore(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities) {
    return predict_at(state, inputs, count, BOLDNESS, severities);
}

static size_t batch_size(const void *state) {
    return ((const processes *)state)->features.signals ? BATCH_WITH_A_LOAD : BATCH;
}

static record *new_record(const processes *own) {
    record *made = mf_alloc(1, sizeof *made + own->features.count * sizeof(double));
    if (made) {
        made->count = own->features.count;
    }
    return made;
}

static mfss_status digest(const void *state, const mf_model_input *input, const double *response,
                          size_t steps, void **kept) {
    (void)response, (void)steps;
    const processes *own = state;
    record *made = new_record(own);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    mf_features_of(&own->features, &input->sample, made->features);
    mfss_status status = mf_check_all_finite("features", made->features, made->count);
    mf_free(status == MFSS_OK ? NULL : made);
    *kept = status == MFSS_OK ? made : NULL;
    return status;
}

static void encode_record(const void *kept, mf_writer *writer) {
    const record *own = kept;
    mf_put_doubles(writer, own->features, own->count);
}

static mfss_status decode_record(const void *state, mf_reader *reader, size_t steps, void **kept) {
    (void)steps;
    record *made = *kept = new_record(state);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    mf_get_all_finite(reader, "feature", made->features, made->count);
    return reader->status;
}

mfss_status mf_kriging_model(const mfss_problem *problem, mf_cheap_model *model) {
    static const mf_family family = {.name = "kriging",
                                     .destroy = destroy,
                                     .predict = predict,
                                     .explore = explore,
                                     .batch_size = batch_size,
                                     .copy = copy,
                                     .fit = fit,
                                     .digest = digest,
                                     .digests_every_run = true,
                                     .destroy_record = mf_free,
                                     .encode_record = encode_record,
                                     .decode_record = decode_record};
    processes *own = new_processes(problem->limit_count);
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    mf_features_choose(problem, &own->features);
    *model = (mf_cheap_model){&family, own, MF_NEEDS_SAMPLE, NULL};
    return MFSS_OK;
}
