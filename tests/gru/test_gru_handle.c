/* The public calls: what they keep, what they refuse, and their files. */
#include "support/check.h"

#include <math.h>
#include <string.h>

#include "gru/network.h"

enum { INPUTS = 2, UNITS = 3, LAYERS = 2, SEQUENCES = 6, STEPS = 5, LENGTH = SEQUENCES * STEPS };
enum { WEIGHTS = 9 * (INPUTS + UNITS + 2) + 9 * (2 * UNITS + 2) + UNITS + 1 };

typedef struct fixture {
    mfss_gru *gru;
    double inputs[LENGTH * INPUTS], targets[LENGTH], outputs[LENGTH], weights[WEIGHTS];
} fixture;

static int set_up(void **state) {
    fixture *f = *state = mf_alloc(1, sizeof *f);
    for (size_t i = 0; i < LENGTH; i++) {
        f->inputs[INPUTS * i] = f->targets[i] = sin((double)i);
        f->inputs[INPUTS * i + 1] = cos((double)(i * i));
    }
    assert_ok(mfss_gru_create(INPUTS, UNITS, LAYERS, 1, &f->gru));
    assert_ok(mfss_gru_weights(f->gru, f->weights, WEIGHTS));
    return 0;
}

static int tear_down(void **state) {
    fixture *f = *state;
    mfss_gru_destroy(f->gru);
    mf_free(f);
    return 0;
}

static bool has_weights(const mfss_gru *gru, const double *expected) {
    double weights[WEIGHTS];
    assert_ok(mfss_gru_weights(gru, weights, WEIGHTS));
    size_t same = 0;
    for (size_t i = 0; i < WEIGHTS; i++) {
        same += weights[i] == expected[i];
    }
    return same == WEIGHTS;
}

static mfss_status train(fixture *f) {
    return mfss_gru_train(f->gru, SEQUENCES, STEPS, f->inputs, f->targets);
}

static mfss_status predict(fixture *f) {
    return mfss_gru_predict(f->gru, SEQUENCES, STEPS, f->inputs, f->outputs, LENGTH);
}

static void shape_and_weights_come_back(void **state) {
    fixture *f = *state;
    size_t inputs, units, layers, outputs, count;
    assert_ok(mfss_gru_shape(f->gru, &inputs, &units, &layers, &outputs));
    count = mfss_gru_weight_count(f->gru);
    assert_true(inputs == INPUTS && units == UNITS && layers == LAYERS && outputs == 1);
    assert_int_equal(count, WEIGHTS);
    for (size_t i = 0; i < WEIGHTS; i++) {
        assert_true(fabs(f->weights[i]) <= 1 / sqrt(UNITS));
    }
    assert_ok(mfss_gru_initialize(f->gru, MFSS_GRU_START_PYTORCH));
    assert_true(has_weights(f->gru, f->weights));
    assert_ok(mfss_gru_set_seed(f->gru, 1));
    assert_ok(mfss_gru_initialize(f->gru, MFSS_GRU_START_PYTORCH));
    assert_false(has_weights(f->gru, f->weights));
    assert_ok(mfss_gru_set_weights(f->gru, f->weights, WEIGHTS));
    assert_true(has_weights(f->gru, f->weights));
}

static void prediction_gradient_and_history_tell_one_loss(void **state) {
    fixture *f = *state;
    double expected = 0, loss, last, gradient[WEIGHTS];
    assert_ok(predict(f));
    for (size_t i = 0; i < LENGTH; i++) {
        expected += pow(f->outputs[i] - f->targets[i], 2) / LENGTH;
    }
    assert_ok(mfss_gru_gradient(f->gru, SEQUENCES, STEPS, f->inputs, f->targets, &loss, gradient,
                                WEIGHTS));
    assert_near(loss, expected, 1e-6);
    assert_ok(train(f));
    size_t epochs = mfss_gru_epoch_count(f->gru);
    assert_int_equal(epochs, 100);
    assert_ok(mfss_gru_epoch_loss(f->gru, 0, &loss, NULL));
    assert_ok(mfss_gru_epoch_loss(f->gru, 99, &last, NULL));
    assert_near(loss, expected, 1e-6);
    assert_true(last < loss);
    assert_refused(mfss_gru_epoch_loss(f->gru, 100, &loss, NULL), MFSS_ERROR_ARGUMENT, "epoch");
}

static int stop_at_three(void *user, size_t done, size_t total) {
    (void)total;
    *(size_t *)user = done;
    return done == 3;
}

static void progress_can_stop_the_training(void **state) {
    fixture *f = *state;
    size_t done = 0, epochs = 1;
    assert_ok(mfss_gru_set_progress(f->gru, stop_at_three, &done));
    assert_refused(train(f), MFSS_ERROR_STOPPED, "after 3 of 100");
    epochs = mfss_gru_epoch_count(f->gru);
    assert_true(done == 3 && epochs == 0 && has_weights(f->gru, f->weights));
}

#define assert_bad(call, words) assert_refused(call, MFSS_ERROR_ARGUMENT, words)

static void bad_shapes_and_settings_are_refused(void **state) {
    fixture *f = *state;
    mfss_gru *gru = f->gru;
    assert_bad(mfss_gru_create(0, 1, 1, 1, &gru), "inputs");
    assert_null(gru);
    assert_bad(mfss_gru_create(1, SIZE_MAX, 1, 1, &gru), "units");
    assert_bad(mfss_gru_create(1, 1, 65, 1, &gru), "layers");
    assert_bad(mfss_gru_create(1, 1, 1, 0, &gru), "outputs");
    assert_bad(mfss_gru_create(1000000, 4096, 64, 1, &gru), "weights");
    assert_bad(mfss_gru_create(1, 1, 1, 1, NULL), "NULL");
    assert_bad(mfss_gru_set_seed(NULL, 1), "NULL");
    assert_bad(mfss_gru_initialize(f->gru, (mfss_gru_start)2), "start");
    assert_bad(mfss_gru_set_threads(f->gru, SIZE_MAX), "threads");
    assert_bad(mfss_gru_set_epochs(f->gru, 0), "epochs");
    assert_bad(mfss_gru_set_batch_size(f->gru, 0), "batch size");
    assert_bad(mfss_gru_set_learning_rate(f->gru, 0, 0), "first learning rate");
    assert_bad(mfss_gru_set_learning_rate(f->gru, 1, NAN), "last learning rate");
    assert_bad(mfss_gru_set_clipping(f->gru, -1), "clipping");
    assert_bad(mfss_gru_set_dropout(f->gru, 1), "dropout");
    assert_bad(mfss_gru_set_weight_decay(f->gru, INFINITY), "decay");
    assert_bad(mfss_gru_set_validation(f->gru, NAN, 1), "validation");
    assert_ok(train(f));
    mfss_gru_destroy(NULL);
}

static void bad_data_are_refused(void **state) {
    fixture *f = *state;
    assert_bad(mfss_gru_train(f->gru, 0, STEPS, f->inputs, f->targets), "sequences");
    assert_bad(mfss_gru_train(f->gru, 1, 0, f->inputs, f->targets), "steps");
    assert_bad(mfss_gru_train(f->gru, 1U << 31, 1U << 20, f->inputs, f->targets), "sequences");
    assert_bad(mfss_gru_train(f->gru, 1, 1, f->inputs, NULL), "targets is NULL");
    assert_bad(mfss_gru_predict(f->gru, SIZE_MAX, 2, f->inputs, f->outputs, 2), "sequences");
    assert_bad(mfss_gru_predict(f->gru, 1, 2, f->inputs, f->outputs, 3), "length");
    assert_bad(mfss_gru_weights(f->gru, f->weights, WEIGHTS - 1), "length");
    double kept = f->weights[9], loss, gradient[WEIGHTS];
    f->weights[9] = 1e39;
    assert_bad(mfss_gru_set_weights(f->gru, f->weights, WEIGHTS), "weights[9]");
    f->weights[9] = kept;
    f->targets[4] = NAN;
    assert_bad(train(f), "targets[4]");
    f->targets[4] = 1e30;
    assert_refused(train(f), MFSS_ERROR_NUMERICAL, "scale the data");
    assert_refused(
        mfss_gru_gradient(f->gru, 1, STEPS, f->inputs, f->targets, &loss, gradient, WEIGHTS),
        MFSS_ERROR_NUMERICAL, "not finite");
    f->inputs[53] = -INFINITY;
    assert_bad(train(f), "inputs[53]");
    assert_bad(predict(f), "inputs[53]");
    assert_true(has_weights(f->gru, f->weights));
}

static void a_saved_network_loads(void **state) {
    fixture *f = *state;
    mfss_gru *loaded;
    double outputs[LENGTH];
    const char *path = scratch_path("network");
    assert_refused(mfss_gru_load(path, &loaded), MFSS_ERROR_IO, "cannot open");
    assert_null(loaded);
    assert_ok(mfss_gru_save(f->gru, path));
    assert_ok(mfss_gru_load(path, &loaded));
    assert_ok(predict(f));
    assert_ok(mfss_gru_predict(loaded, SEQUENCES, STEPS, f->inputs, outputs, LENGTH));
    assert_memory_equal(outputs, f->outputs, sizeof outputs);
    mfss_gru_destroy(loaded);
}

static void assert_undecodable(const void *data, size_t size) {
    mf_reader reader = {data, size, MFSS_OK};
    assert_null(mf_network_decode(&reader));
    assert_refused(reader.status, MFSS_ERROR_FORMAT, "corrupt");
}

static void damaged_encodings_are_refused(void **state) {
    (void)state;
    mf_network *network;
    mf_writer writer = {0};
    assert_ok(mf_network_create((mf_network_shape){1, 2, 1, 1}, &network));
    mf_network_encode(network, &writer);
    for (size_t size = 0; size < writer.size; size++) {
        assert_undecodable(writer.data, size);
    }
    memset(writer.data + writer.size - sizeof(float), 0xFF, sizeof(float));
    assert_undecodable(writer.data, writer.size);
    const uint64_t shapes[][4] = {{0, 1, 1, 1}, {1, 1, 65, 1}, {1, 4096, 1, 1}, {9, 4096, 64, 9}};
    for (size_t i = 0; i < 4; i++) {
        memcpy(writer.data, shapes[i], sizeof shapes[i]);
        assert_undecodable(writer.data, writer.size);
    }
    mf_writer_free(&writer);
    mf_network_destroy(network);
}

static mfss_status use_everything(fixture *f, mfss_gru **gru, mfss_gru **loaded) {
    double loss, gradient[WEIGHTS];
    MF_TRY(mfss_gru_create(INPUTS, UNITS, LAYERS, 1, gru));
    MF_TRY(mfss_gru_set_weights(*gru, f->weights, WEIGHTS));
    MF_TRY(mfss_gru_set_threads(*gru, 2));
    MF_TRY(mfss_gru_set_epochs(*gru, 2));
    MF_TRY(mfss_gru_set_dropout(*gru, 0.5));
    MF_TRY(mfss_gru_set_validation(*gru, 0.1, 0));
    MF_TRY(mfss_gru_train(*gru, SEQUENCES, STEPS, f->inputs, f->targets));
    MF_TRY(mfss_gru_gradient(*gru, 1, STEPS, f->inputs, f->targets, &loss, gradient, WEIGHTS));
    MF_TRY(mfss_gru_predict(*gru, SEQUENCES, STEPS, f->inputs, f->outputs, LENGTH));
    const char *path = scratch_path("network");
    MF_TRY(mfss_gru_save(*gru, path));
    return mfss_gru_load(path, loaded);
}

static mfss_status use_and_destroy(void *context) {
    mfss_gru *gru = NULL, *loaded = NULL;
    mfss_status status = use_everything(context, &gru, &loaded);
    mfss_gru_destroy(gru);
    mfss_gru_destroy(loaded);
    return status;
}

static void failed_allocations_are_reported(void **state) {
    check_allocation_failures(use_and_destroy, *state, 1);
}

#define with_fixture(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        with_fixture(shape_and_weights_come_back),
        with_fixture(prediction_gradient_and_history_tell_one_loss),
        with_fixture(progress_can_stop_the_training),
        with_fixture(bad_shapes_and_settings_are_refused),
        with_fixture(bad_data_are_refused),
        with_fixture(a_saved_network_loads),
        cmocka_unit_test(damaged_encodings_are_refused),
        with_fixture(failed_allocations_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
