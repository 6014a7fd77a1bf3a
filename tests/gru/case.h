/* A random network with random sequences. */
#ifndef MFSS_TESTS_GRU_CASE_H
#define MFSS_TESTS_GRU_CASE_H

#include "support/check.h"

#include "core/random.h"
#include "gru/network.h"

typedef struct gru_case {
    mf_arena arena;
    mf_random random;
    mf_network *network;
    float **inputs, **targets, **outputs;
    mf_examples examples;
    mf_training training;
} gru_case;

static inline float **random_sequences(gru_case *test, size_t count, size_t length) {
    float **sequences = MF_TAKE(&test->arena, float *, count);
    for (size_t i = 0; i < count; i++) {
        sequences[i] = MF_TAKE(&test->arena, float, length);
        for (size_t k = 0; k < length; k++) {
            sequences[i][k] = (float)mf_random_normal(&test->random);
        }
    }
    return sequences;
}

static inline gru_case open_case(mf_network_shape shape, size_t count, size_t steps) {
    gru_case test = {.random = mf_random_start(7, MF_STREAM_INPUTS, 0),
                     .training = mf_training_defaults()};
    assert_ok(mf_network_create(shape, &test.network));
    mf_network_initialize(test.network, MFSS_GRU_START_PYTORCH, 1);
    test.inputs = random_sequences(&test, count, steps * shape.inputs);
    test.targets = random_sequences(&test, count, steps * shape.outputs);
    test.outputs = random_sequences(&test, count, steps * shape.outputs);
    test.examples = (mf_examples){.count = count,
                                  .steps = steps,
                                  .inputs = (const float *const *)test.inputs,
                                  .targets = (const float *const *)test.targets};
    return test;
}

static inline void predict_case(gru_case *test) {
    assert_ok(mf_network_predict(test->network, 1, test->examples.count, test->examples.steps,
                                 test->examples.inputs, test->outputs));
}

static inline void close_case(gru_case *test) {
    mf_network_destroy(test->network);
    mf_arena_free(&test->arena);
}

#endif
