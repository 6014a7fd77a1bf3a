/* Outputs and gradients on every instruction set, against the equations in double precision. */
#include "gru/case.h"

#include <math.h>
#include <string.h>

#include "core/cpu.h"

enum { MOST = 64 }; /* inputs, units or outputs */

static double affine(const float *weights, const float *bias, size_t row, const double *x,
                     size_t count) {
    double sum = bias[row];
    for (size_t k = 0; k < count; k++) {
        sum += weights[row * count + k] * x[k];
    }
    return sum;
}

/* Returns where the next layer's weights start. */
static const float *plain_step(const float *weights, size_t inputs, size_t units, const double *x,
                               double *state) {
    const float *recurrent = weights + 3 * units * inputs, *bias = recurrent + 3 * units * units;
    double next[MOST];
    for (size_t unit = 0; unit < units; unit++) {
        double from_x[3], from_state[3];
        for (size_t gate = 0; gate < 3; gate++) {
            size_t row = gate * units + unit;
            from_x[gate] = affine(weights, bias, row, x, inputs);
            from_state[gate] = affine(recurrent, bias + 3 * units, row, state, units);
        }
        double reset = 1 / (1 + exp(-from_x[0] - from_state[0]));
        double update = 1 / (1 + exp(-from_x[1] - from_state[1]));
        next[unit] = (1 - update) * tanh(from_x[2] + reset * from_state[2]) + update * state[unit];
    }
    memcpy(state, next, units * sizeof *state);
    return bias + 6 * units;
}

static void plain_outputs(const gru_case *test, size_t sequence, double *outputs) {
    mf_network_shape shape = test->network->shape;
    double values[4][MOST] = {{0}}; /* the input, then each layer's state */
    for (size_t step = 0; step < test->examples.steps; step++) {
        for (size_t k = 0; k < shape.inputs; k++) {
            values[0][k] = test->inputs[sequence][step * shape.inputs + k];
        }
        const float *weights = test->network->weights;
        for (size_t layer = 0; layer < shape.layers; layer++) {
            weights = plain_step(weights, layer ? shape.units : shape.inputs, shape.units,
                                 values[layer], values[layer + 1]);
        }
        for (size_t k = 0; k < shape.outputs; k++) {
            *outputs++ = affine(weights, weights + shape.outputs * shape.units, k,
                                values[shape.layers], shape.units);
        }
    }
}

static double plain_loss(const gru_case *test) {
    const mf_examples *examples = &test->examples;
    size_t channels = test->network->shape.outputs, length = examples->steps * channels;
    double *outputs = mf_alloc(length, sizeof *outputs), total = 0;
    for (size_t i = 0; i < examples->count; i++) {
        plain_outputs(test, i, outputs);
        for (size_t k = 0; k < length; k++) {
            double error = outputs[k] - test->targets[i][k];
            total += error * error *
                     (examples->step_weights ? examples->step_weights[i][k / channels] : 1);
        }
    }
    mf_free(outputs);
    return total / (double)(examples->count * length);
}

enum { TALL_BATCH = 19 }; /* enough for tall tiles, the last of them not full */

static const mf_network_shape SHAPES[] = {
    {1, 1, 1, 1}, {20, 32, 1, 4}, {5, 19, 3, 2}, {3, 53, 2, 37}};

static void outputs_follow_the_equations(void **state) {
    (void)state;
    enum { COUNT = 6, STEPS = 50 };
    static double expected[STEPS * MOST];
    for (size_t s = 0; s < sizeof SHAPES / sizeof *SHAPES; s++) {
        gru_case test = open_case(SHAPES[s], COUNT, STEPS);
        for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
            predict_case(&test);
            for (size_t i = 0; i < COUNT; i++) {
                plain_outputs(&test, i, expected);
                for (size_t k = 0; k < STEPS * SHAPES[s].outputs; k++) {
                    assert_near(test.outputs[i][k], expected[k], 2e-6);
                }
            }
        }
        close_case(&test);
    }
}

static void a_prediction_depends_on_neither_batch_nor_threads(void **state) {
    (void)state;
    enum { COUNT = 37, STEPS = 150, OUTPUTS = 3 };
    gru_case test = open_case((mf_network_shape){6, 10, 2, OUTPUTS}, COUNT, STEPS);
    float **again = random_sequences(&test, COUNT, STEPS * OUTPUTS);
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        predict_case(&test);
        for (size_t count = 1; count < COUNT; count += 7) {
            size_t first = COUNT - count;
            assert_ok(mf_network_predict(test.network, 1 + count % 3, count, STEPS,
                                         test.examples.inputs + first, again));
            for (size_t i = 0; i < count; i++) {
                assert_memory_equal(again[i], test.outputs[first + i],
                                    sizeof(float[STEPS][OUTPUTS]));
            }
        }
    }
    close_case(&test);
}

static double library_gradient(const gru_case *test, float *gradient) {
    double loss = NAN;
    assert_ok(
        mf_network_gradient(test->network, &test->examples, &test->training, &loss, gradient));
    return loss;
}

static double library_loss(const gru_case *test) {
    float *gradient = mf_alloc(test->network->weight_count, sizeof *gradient);
    double loss = library_gradient(test, gradient);
    mf_free(gradient);
    return loss;
}

/* Checks every `stride`-th weight, counting from the last, by central differences of `loss`. */
static void check_gradient(gru_case *test, double (*loss)(const gru_case *), size_t stride,
                           float change, double tolerance) {
    size_t count = test->network->weight_count;
    float *gradients[MF_ISA_COUNT] = {0};
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        gradients[isa] = MF_TAKE(&test->arena, float, count);
        assert_near(library_gradient(test, gradients[isa]), loss(test), 1e-6);
    }
    for (size_t from_end = 1; from_end <= count; from_end += stride) {
        float *weight = &test->network->weights[count - from_end];
        float middle = *weight, high = middle + change, low = middle - change;
        *weight = high;
        double rise = loss(test);
        *weight = low;
        rise -= loss(test);
        *weight = middle;
        for (mf_isa isa = 0; isa < MF_ISA_COUNT && gradients[isa]; isa++) {
            assert_near(gradients[isa][count - from_end], rise / ((double)high - low), tolerance);
        }
    }
    close_case(test);
}

static void gradients_equal_finite_differences(void **state) {
    (void)state;
    gru_case small = open_case((mf_network_shape){2, 3, 2, 2}, 5, 70);
    check_gradient(&small, plain_loss, 1, 1e-4F, 5e-7);
    gru_case tall = open_case((mf_network_shape){2, 18, 2, 2}, TALL_BATCH, 20);
    check_gradient(&tall, plain_loss, 61, 1e-4F, 5e-7);
    for (size_t s = 0; s < sizeof SHAPES / sizeof *SHAPES; s++) {
        gru_case test = open_case(SHAPES[s], 2, 35);
        check_gradient(&test, plain_loss, test.network->weight_count / 60 | 1, 1e-4F, 5e-7);
    }
}

static void steps_can_be_weighted(void **state) {
    (void)state;
    gru_case test = open_case((mf_network_shape){2, 4, 1, 3}, 5, 40);
    test.examples.step_weights = (const float *const *)random_sequences(&test, 5, 40);
    check_gradient(&test, plain_loss, 1, 1e-4F, 5e-7);
}

static void check_dropout_gradient(size_t count, size_t steps) {
    gru_case test = open_case((mf_network_shape){2, 9, 2, 2}, count, steps);
    double without = library_loss(&test);
    test.training.dropout = 0.4;
    assert_true(fabs(library_loss(&test) - without) > 1e-3);
    check_gradient(&test, library_loss, 3, 1e-2F, 2e-5);
}

static void gradients_pass_through_dropout(void **state) {
    (void)state;
    check_dropout_gradient(5, 40);
    check_dropout_gradient(TALL_BATCH, 20);
}

/* The output is linear in what is dropped, so its mean over many masks is that without dropout. */
static void dropout_keeps_the_mean(void **state) {
    (void)state;
    enum { COUNT = 4000, UNITS = 16 };
    gru_case test = open_case((mf_network_shape){1, UNITS, 1, 1}, COUNT, 1);
    for (size_t i = 0; i < COUNT; i++) {
        test.inputs[i][0] = 1;
        test.targets[i][0] = -100;
    }
    size_t count = test.network->weight_count;
    float *plain = MF_TAKE(&test.arena, float, count),
          *dropped = MF_TAKE(&test.arena, float, count);
    library_gradient(&test, plain);
    test.training.dropout = 0.3;
    library_gradient(&test, dropped);
    for (size_t i = count - 1 - UNITS; i < count; i++) {
        assert_near(dropped[i] / plain[i], 1, 4 * sqrt(0.3 / 0.7 / COUNT));
    }
    close_case(&test);
}

static void the_long_memory_start_spreads_time_scales(void **state) {
    (void)state;
    enum { UNITS = 5 };
    gru_case test = open_case((mf_network_shape){1, UNITS, 1, 2}, 1, 3);
    mf_network_initialize(test.network, MFSS_GRU_START_LONG_MEMORY, 3);
    const float *update_bias = test.network->weights + 3 * UNITS * (1 + UNITS) + UNITS;
    for (size_t unit = 0; unit < UNITS; unit++) {
        double memory = exp((double)update_bias[unit] + update_bias[3 * UNITS + unit]);
        assert_near(memory / pow(2000, (double)unit / (UNITS - 1)), 1, 1e-5);
    }
    predict_case(&test);
    for (size_t k = 0; k < 6; k++) {
        assert_true(test.outputs[0][k] == 0);
    }
    close_case(&test);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outputs_follow_the_equations),
        cmocka_unit_test(a_prediction_depends_on_neither_batch_nor_threads),
        cmocka_unit_test(gradients_equal_finite_differences),
        cmocka_unit_test(steps_can_be_weighted),
        cmocka_unit_test(gradients_pass_through_dropout),
        cmocka_unit_test(dropout_keeps_the_mean),
        cmocka_unit_test(the_long_memory_start_spreads_time_scales),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
