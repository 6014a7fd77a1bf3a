#include "gru/case.h"

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <string.h>

#include "core/cpu.h"

static const mf_network_shape SMALL = {2, 6, 2, 1};
enum { LONG = 1500 }; /* enough steps for a batch to be shared among threads */

static mfss_status train_case(gru_case *test, mf_training_record *record) {
    return mf_network_train(test->network, &test->examples, &test->training, record);
}

static float *copy_weights(gru_case *test) {
    return mf_arena_copy(&test->arena, test->network->weights, test->network->weight_count,
                         sizeof(float));
}

static void assert_weights(const gru_case *test, const float *expected) {
    assert_memory_equal(test->network->weights, expected,
                        test->network->weight_count * sizeof(float));
}

static double error_of(gru_case *test, size_t sequence) {
    predict_case(test);
    double total = 0;
    for (size_t step = 0; step < test->examples.steps; step++) {
        total += pow(test->outputs[sequence][step] - test->targets[sequence][step], 2);
    }
    return total / (double)test->examples.steps;
}

static void it_learns_a_filter(void **state) {
    (void)state;
    enum { COUNT = 20, STEPS = 60 };
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        gru_case test = open_case((mf_network_shape){1, 8, 1, 1}, COUNT, STEPS);
        for (size_t i = 0; i < COUNT; i++) {
            for (size_t step = 0; step < STEPS; step++) {
                float last = step ? test.targets[i][step - 1] : 0;
                test.targets[i][step] = 0.8F * last + 0.6F * test.inputs[i][step];
            }
        }
        mf_network_initialize(test.network, MFSS_GRU_START_LONG_MEMORY, 1);
        test.examples.count = COUNT - 1;
        test.training.first_rate = 0.03;
        assert_ok(train_case(&test, NULL));
        test.examples.count = COUNT;
        assert_true(error_of(&test, COUNT - 1) < 0.01); /* unseen; the variance is near 1 */
        close_case(&test);
    }
}

static void steps_follow_adam(void **state) {
    (void)state;
    enum { EPOCHS = 4 };
    gru_case test = open_case(SMALL, 3, 10);
    test.training.epochs = EPOCHS;
    test.training.first_rate = 0.02;
    test.training.last_rate = 0.004;
    test.training.clipping = 0.01;
    test.training.weight_decay = 0.5;
    mf_network *by_hand;
    assert_ok(mf_network_create(test.network->shape, &by_hand));
    size_t count = by_hand->weight_count;
    memcpy(by_hand->weights, test.network->weights, count * sizeof(float));
    float *gradient = MF_TAKE(&test.arena, float, count);
    double *moments = MF_TAKE(&test.arena, double, 2 * count);
    mf_epoch_loss losses[EPOCHS];
    assert_ok(train_case(&test, &(mf_training_record){.losses = losses}));
    for (int t = 1; t <= EPOCHS; t++) {
        double loss, norm = 0, rate = 0.012 + 0.008 * cos(M_PI * (t - 1) / EPOCHS);
        assert_ok(mf_network_gradient(by_hand, &test.examples, &test.training, &loss, gradient));
        assert_near(losses[t - 1].training, loss, 1e-5);
        assert_true(isnan(losses[t - 1].validation));
        for (size_t i = 0; i < count; i++) {
            norm = hypot(norm, gradient[i]);
        }
        assert_true(norm > 0.01);
        for (size_t i = 0; i < count; i++) {
            double slope = gradient[i] * 0.01 / norm, *moment = moments + 2 * i;
            moment[0] += 0.1 * (slope - moment[0]);
            moment[1] += 0.001 * (slope * slope - moment[1]);
            double direction =
                moment[0] / (1 - pow(0.9, t)) / (sqrt(moment[1] / (1 - pow(0.999, t))) + 1e-8);
            by_hand->weights[i] -= (float)(rate * (direction + 0.5 * by_hand->weights[i]));
        }
    }
    for (size_t i = 0; i < count; i++) {
        assert_near(test.network->weights[i], by_hand->weights[i], 1e-5);
    }
    mf_network_destroy(by_hand);
    close_case(&test);
}

static void check_seed_and_threads(size_t batch_size) {
    gru_case test = open_case(SMALL, 29, LONG);
    test.training.epochs = 3;
    test.training.batch_size = batch_size;
    test.training.dropout = 0.2;
    test.training.validation_share = 0.2;
    const float *start = copy_weights(&test), *trained = NULL;
    size_t bytes = test.network->weight_count * sizeof(float);
    for (size_t threads = 1; threads <= 5; threads++) {
        memcpy(test.network->weights, start, bytes);
        test.training.threads = threads;
        assert_ok(train_case(&test, NULL));
        trained = trained ? trained : copy_weights(&test);
        assert_weights(&test, trained);
    }
    memcpy(test.network->weights, start, bytes);
    test.training.seed = 1;
    assert_ok(train_case(&test, NULL));
    assert_memory_not_equal(test.network->weights, trained, bytes);
    close_case(&test);
}

static void the_seed_matters_and_threads_do_not(void **state) {
    (void)state;
    check_seed_and_threads(14);
    check_seed_and_threads(18); /* in tall tiles, with AVX-512 */
}

/* The targets are noise, so the network soon overfits. */
static void early_stopping_keeps_the_best_weights(void **state) {
    (void)state;
    enum { EPOCHS = 500, COUNT = 4 };
    gru_case test = open_case(SMALL, COUNT, 30);
    test.training.epochs = EPOCHS;
    test.training.first_rate = test.training.last_rate = 0.02;
    test.training.dropout = 0.1;
    test.training.validation_share = 0.01;
    test.training.patience = 12;
    mf_epoch_loss losses[EPOCHS];
    mf_training_record record = {.losses = losses};
    assert_ok(train_case(&test, &record));
    assert_in_range(record.epochs, 13, EPOCHS - 1);
    assert_true(losses[record.epochs - 13].validation == record.kept.validation);
    for (size_t epoch = 0; epoch < record.epochs; epoch++) {
        assert_true(losses[epoch].validation >= record.kept.validation);
    }
    size_t matches = 0;
    for (size_t i = 0; i < COUNT; i++) {
        matches += fabs(error_of(&test, i) - record.kept.validation) < 1e-6;
    }
    assert_int_equal(matches, 1);
    close_case(&test);
}

static void one_sequence_is_never_held_out(void **state) {
    (void)state;
    gru_case test = open_case(SMALL, 1, 1);
    test.training.validation_share = 0.9;
    test.training.patience = 1;
    mf_training_record record = {0};
    double before = error_of(&test, 0);
    assert_ok(train_case(&test, &record));
    assert_int_equal(record.epochs, test.training.epochs);
    assert_true(isnan(record.kept.validation) && error_of(&test, 0) < before);
    close_case(&test);
}

static void divergence_leaves_the_weights_alone(void **state) {
    (void)state;
    gru_case test = open_case(SMALL, 5, 10);
    const float *start = copy_weights(&test);
    const double rates[] = {1e30, 1e300};
    for (size_t i = 0; i < 2; i++) {
        test.training.first_rate = rates[i];
        assert_refused(train_case(&test, NULL), MFSS_ERROR_NUMERICAL, "diverged");
        assert_weights(&test, start);
    }
    test.training = mf_training_defaults();
    test.inputs[4][7] = NAN;
    assert_refused(train_case(&test, NULL), MFSS_ERROR_NUMERICAL, "diverged in epoch 0");
    assert_weights(&test, start);
    assert_refused(mf_network_predict(test.network, 2, 5, 10, test.examples.inputs, test.outputs),
                   MFSS_ERROR_NUMERICAL, "sequence 4");
    close_case(&test);
}

/* Makes epoch 20 overflow, and the last. */
static mfss_status spoil_epochs(void *context, size_t done, size_t total) {
    gru_case *test = context;
    test->targets[0][0] = done == 20 || done + 1 == total ? 1e30F : 0;
    return MFSS_OK;
}

static void a_bad_epoch_does_not_end_a_training(void **state) {
    (void)state;
    enum { COUNT = 16, STEPS = 20, EPOCHS = 100 };
    gru_case test = open_case((mf_network_shape){1, 8, 1, 1}, COUNT, STEPS);
    for (size_t i = 0; i < COUNT; i++) {
        memcpy(test.targets[i], test.inputs[i], STEPS * sizeof(float));
    }
    test.training.epochs = EPOCHS;
    test.training.first_rate = 0.05;
    test.training.progress = (mf_progress){spoil_epochs, &test};
    mf_epoch_loss losses[EPOCHS];
    assert_ok(train_case(&test, &(mf_training_record){.losses = losses}));
    assert_near(losses[20].training, losses[19].training, 0);
    assert_true(losses[EPOCHS - 1].training < losses[20].training / 2);
    assert_true(error_of(&test, 1) < 0.02); /* the variance is near 1 */
    close_case(&test);
}

static void assert_hosts_mode(void) {
    volatile float least_normal = FLT_MIN, one = 1;
    assert_true(least_normal / 4 > 0);
    assert_true(one + least_normal > 1); /* rounding upwards */
}

static mfss_status check_mode(void *context, size_t done, size_t total) {
    assert_int_equal(done, ++*(size_t *)context);
    assert_int_equal(total, 3);
    assert_hosts_mode();
    return MFSS_OK;
}

static void the_floating_point_mode_is_the_hosts(void **state) {
    (void)state;
    gru_case test = open_case(SMALL, 8, LONG), upward = open_case(SMALL, 8, LONG);
    size_t reports = 0;
    test.training.epochs = upward.training.epochs = 3;
    upward.training.threads = 2;
    upward.training.progress = (mf_progress){check_mode, &reports};
    assert_ok(train_case(&test, NULL));
    predict_case(&test);
    fesetround(FE_UPWARD);
    assert_ok(train_case(&upward, NULL));
    predict_case(&upward);
    assert_hosts_mode();
    fesetround(FE_TONEAREST);
    assert_int_equal(reports, 3);
    assert_weights(&upward, test.network->weights);
    assert_memory_equal(upward.outputs[7], test.outputs[7], LONG * sizeof(float));
    close_case(&test);
    close_case(&upward);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_learns_a_filter),
        cmocka_unit_test(steps_follow_adam),
        cmocka_unit_test(the_seed_matters_and_threads_do_not),
        cmocka_unit_test(early_stopping_keeps_the_best_weights),
        cmocka_unit_test(one_sequence_is_never_held_out),
        cmocka_unit_test(a_bad_epoch_does_not_end_a_training),
        cmocka_unit_test(divergence_leaves_the_weights_alone),
        cmocka_unit_test(the_floating_point_mode_is_the_hosts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
