/* The public handle: a network, its settings and its last training's losses. */
#include <mfss/gru.h>

#include <string.h>

#include "core/file.h"
#include "gru/network.h"

static const char KIND[] = "gru";

struct mfss_gru {
    mf_network *network;
    mf_training training; /* its threads and progress are filled in for each call */
    size_t threads;
    mfss_gru_progress_callback progress;
    void *user;
    mf_training_record record;
};

/* Takes the network, even if it fails. */
static mfss_status wrap(mf_network *network, mfss_gru **gru) {
    *gru = mf_alloc(1, sizeof **gru);
    if (!*gru) {
        mf_network_destroy(network);
        return MFSS_ERROR_MEMORY;
    }
    **gru = (mfss_gru){.network = network, .training = mf_training_defaults()};
    return MFSS_OK;
}

mfss_status mfss_gru_create(size_t inputs, size_t units, size_t layers, size_t outputs,
                            mfss_gru **gru) {
    MF_REQUIRE(gru);
    *gru = NULL;
    mf_network *network;
    MF_TRY(mf_network_create((mf_network_shape){inputs, units, layers, outputs}, &network));
    mf_network_initialize(network, MFSS_GRU_START_PYTORCH, 0);
    return wrap(network, gru);
}

void mfss_gru_destroy(mfss_gru *gru) {
    if (gru) {
        mf_network_destroy(gru->network);
        mf_free(gru->record.losses);
        mf_free(gru);
    }
}

mfss_status mfss_gru_shape(const mfss_gru *gru, size_t *inputs, size_t *units, size_t *layers,
                           size_t *outputs) {
    MF_REQUIRE(gru);
    MF_OUTPUT(inputs, gru->network->shape.inputs);
    MF_OUTPUT(units, gru->network->shape.units);
    MF_OUTPUT(layers, gru->network->shape.layers);
    MF_OUTPUT(outputs, gru->network->shape.outputs);
    return MFSS_OK;
}

mfss_status mfss_gru_initialize(mfss_gru *gru, mfss_gru_start start) {
    MF_REQUIRE(gru);
    if (start != MFSS_GRU_START_PYTORCH && start != MFSS_GRU_START_LONG_MEMORY) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "start is %d; it must be an mfss_gru_start",
                       (int)start);
    }
    mf_network_initialize(gru->network, start, gru->training.seed);
    return MFSS_OK;
}

size_t mfss_gru_weight_count(const mfss_gru *gru) {
    return gru ? gru->network->weight_count : 0;
}

static void widen(const float *values, size_t count, double *widened) {
    for (size_t i = 0; i < count; i++) {
        widened[i] = values[i];
    }
}

mfss_status mfss_gru_weights(const mfss_gru *gru, double *weights, size_t length) {
    MF_REQUIRE(gru);
    MF_REQUIRE(weights);
    MF_TRY(mf_check_length("weights", length, gru->network->weight_count));
    widen(gru->network->weights, length, weights);
    return MFSS_OK;
}

mfss_status mfss_gru_set_weights(mfss_gru *gru, const double *weights, size_t length) {
    MF_REQUIRE(gru);
    MF_REQUIRE(weights);
    MF_TRY(mf_check_length("weights", length, gru->network->weight_count));
    float *narrowed = mf_alloc_raw(length, sizeof *narrowed);
    mfss_status status =
        narrowed ? mf_network_narrow("weights", weights, 0, length, narrowed) : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        memcpy(gru->network->weights, narrowed, length * sizeof *narrowed);
    }
    mf_free(narrowed);
    return status;
}

/* The body of a setter: the assignments are made to `changed`, which is kept if it is allowed. */
#define CHANGE_TRAINING(gru, ...)                                                                  \
    MF_REQUIRE(gru);                                                                               \
    mf_training changed = (gru)->training;                                                         \
    __VA_ARGS__;                                                                                   \
    MF_TRY(mf_training_check(&changed));                                                           \
    (gru)->training = changed;                                                                     \
    return MFSS_OK

mfss_status mfss_gru_set_seed(mfss_gru *gru, uint64_t seed) {
    CHANGE_TRAINING(gru, changed.seed = seed);
}

mfss_status mfss_gru_set_epochs(mfss_gru *gru, size_t epochs) {
    CHANGE_TRAINING(gru, changed.epochs = epochs);
}

mfss_status mfss_gru_set_batch_size(mfss_gru *gru, size_t sequences) {
    CHANGE_TRAINING(gru, changed.batch_size = sequences);
}

mfss_status mfss_gru_set_learning_rate(mfss_gru *gru, double first, double last) {
    CHANGE_TRAINING(gru, changed.first_rate = first, changed.last_rate = last);
}

mfss_status mfss_gru_set_clipping(mfss_gru *gru, double norm) {
    CHANGE_TRAINING(gru, changed.clipping = norm);
}

mfss_status mfss_gru_set_dropout(mfss_gru *gru, double probability) {
    CHANGE_TRAINING(gru, changed.dropout = probability);
}

mfss_status mfss_gru_set_weight_decay(mfss_gru *gru, double decay) {
    CHANGE_TRAINING(gru, changed.weight_decay = decay);
}

mfss_status mfss_gru_set_validation(mfss_gru *gru, double share, size_t patience) {
    CHANGE_TRAINING(gru, changed.validation_share = share, changed.patience = patience);
}

mfss_status mfss_gru_set_threads(mfss_gru *gru, size_t threads) {
    MF_REQUIRE(gru);
    MF_TRY(mf_check_count("the number of threads", threads, 0, MF_MAX_THREADS));
    gru->threads = threads;
    return MFSS_OK;
}

mfss_status mfss_gru_set_progress(mfss_gru *gru, mfss_gru_progress_callback progress, void *user) {
    MF_REQUIRE(gru);
    gru->progress = progress;
    gru->user = user;
    return MFSS_OK;
}

static mfss_status check_batch(const mfss_gru *gru, size_t sequences, size_t steps) {
    MF_TRY(mf_network_check_sequences(gru->network, sequences, steps));
    size_t channels = mf_max(gru->network->shape.inputs, gru->network->shape.outputs);
    return mf_check_count("the number of sequences of this length", sequences, 1,
                          MF_MAX_VALUES / (steps * channels));
}

static mfss_status narrow_sequences(const char *name, const double *values, size_t sequences,
                                    size_t length, mf_arena *arena, const float *const **result) {
    float *narrowed = MF_TAKE(arena, float, (sequences * length));
    const float **starts = MF_TAKE(arena, const float *, sequences);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < sequences; i++) {
        starts[i] = narrowed + i * length;
    }
    *result = starts;
    return mf_network_narrow(name, values, 0, sequences * length, narrowed);
}

/* Completes `examples`, whose count and steps are set. */
static mfss_status narrow_examples(const mfss_gru *gru, const double *inputs, const double *targets,
                                   mf_arena *arena, mf_examples *examples) {
    mf_network_shape shape = gru->network->shape;
    MF_TRY(check_batch(gru, examples->count, examples->steps));
    MF_TRY(narrow_sequences("inputs", inputs, examples->count, examples->steps * shape.inputs,
                            arena, &examples->inputs));
    return narrow_sequences("targets", targets, examples->count, examples->steps * shape.outputs,
                            arena, &examples->targets);
}

static mfss_status report_epoch(void *context, size_t done, size_t total) {
    const mfss_gru *gru = context;
    if (gru->progress && gru->progress(gru->user, done, total) != 0) {
        return mf_fail(MFSS_ERROR_STOPPED,
                       "the progress callback stopped the training after %zu of %zu epochs", done,
                       total);
    }
    return MFSS_OK;
}

static mfss_status train(mfss_gru *gru, const mf_examples *examples) {
    mf_training training = gru->training;
    training.threads = mf_thread_count(gru->threads);
    training.progress = (mf_progress){report_epoch, gru};
    mf_training_record record = {.losses = mf_alloc_raw(training.epochs, sizeof(mf_epoch_loss))};
    mfss_status status = record.losses
                             ? mf_network_train(gru->network, examples, &training, &record)
                             : MFSS_ERROR_MEMORY;
    if (status != MFSS_OK) {
        mf_free(record.losses);
        return status;
    }
    mf_free(gru->record.losses);
    gru->record = record;
    return MFSS_OK;
}

mfss_status mfss_gru_train(mfss_gru *gru, size_t sequences, size_t steps, const double *inputs,
                           const double *targets) {
    MF_REQUIRE(gru);
    MF_REQUIRE(inputs);
    MF_REQUIRE(targets);
    mf_arena arena = {0};
    mf_examples examples = {.count = sequences, .steps = steps};
    mfss_status status = narrow_examples(gru, inputs, targets, &arena, &examples);
    if (status == MFSS_OK) {
        status = train(gru, &examples);
    }
    mf_arena_free(&arena);
    return status;
}

size_t mfss_gru_epoch_count(const mfss_gru *gru) {
    return gru ? gru->record.epochs : 0;
}

mfss_status mfss_gru_epoch_loss(const mfss_gru *gru, size_t epoch, double *training,
                                double *validation) {
    MF_REQUIRE(gru);
    MF_TRY(mf_check_index("epoch", epoch, gru->record.epochs));
    MF_OUTPUT(training, gru->record.losses[epoch].training);
    MF_OUTPUT(validation, gru->record.losses[epoch].validation);
    return MFSS_OK;
}

static mfss_status differentiate(const mfss_gru *gru, const mf_examples *examples, mf_arena *arena,
                                 double *loss, double *gradient) {
    mf_training training = mf_training_defaults();
    training.threads = mf_thread_count(gru->threads);
    float *narrow = MF_TAKE(arena, float, gru->network->weight_count);
    if (!narrow) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(mf_network_gradient(gru->network, examples, &training, loss, narrow));
    widen(narrow, gru->network->weight_count, gradient);
    return MFSS_OK;
}

mfss_status mfss_gru_gradient(const mfss_gru *gru, size_t sequences, size_t steps,
                              const double *inputs, const double *targets, double *loss,
                              double *gradient, size_t length) {
    MF_REQUIRE(gru);
    MF_REQUIRE(inputs);
    MF_REQUIRE(targets);
    MF_REQUIRE(loss);
    MF_REQUIRE(gradient);
    MF_TRY(mf_check_length("gradient", length, gru->network->weight_count));
    mf_arena arena = {0};
    mf_examples examples = {.count = sequences, .steps = steps};
    mfss_status status = narrow_examples(gru, inputs, targets, &arena, &examples);
    if (status == MFSS_OK) {
        status = differentiate(gru, &examples, &arena, loss, gradient);
    }
    mf_arena_free(&arena);
    return status;
}

mfss_status mfss_gru_predict(const mfss_gru *gru, size_t sequences, size_t steps,
                             const double *inputs, double *outputs, size_t length) {
    MF_REQUIRE(gru);
    MF_REQUIRE(inputs);
    MF_REQUIRE(outputs);
    MF_TRY(check_batch(gru, sequences, steps));
    MF_TRY(mf_check_length("outputs", length, sequences * steps * gru->network->shape.outputs));
    return mf_network_predict_doubles(gru->network, mf_thread_count(gru->threads), sequences, steps,
                                      inputs, outputs);
}

static void encode(const void *network, mf_writer *writer) {
    mf_network_encode(network, writer);
}

mfss_status mfss_gru_save(const mfss_gru *gru, const char *path) {
    MF_REQUIRE(gru);
    MF_REQUIRE(path);
    return mf_save_object(path, KIND, encode, gru->network);
}

static mfss_status decode(mf_reader *reader, void *gru) {
    mf_network *network = mf_network_decode(reader);
    if (mf_reader_finish(reader) != MFSS_OK) {
        mf_network_destroy(network);
        return reader->status;
    }
    return wrap(network, gru);
}

mfss_status mfss_gru_load(const char *path, mfss_gru **gru) {
    MF_REQUIRE(gru);
    *gru = NULL;
    MF_REQUIRE(path);
    return mf_load_object(path, KIND, decode, gru);
}
