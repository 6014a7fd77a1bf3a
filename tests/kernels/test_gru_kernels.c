#include "support/check.h"

#include <math.h>

#include "core/memory.h"
#include "core/random.h"
#include "kernels/gru.h"

enum { TILE = MF_GRU_TILE, MOST_LANES = 16 };

static void check_product(const mf_gru_kernels *kernels, size_t rows, size_t vectors, bool add) {
    enum { DEPTH = 7, SIZE = 12 * 7 * MOST_LANES };
    size_t width = vectors * kernels->lanes;
    float a[SIZE], b[SIZE], c[SIZE], start[SIZE];
    mf_random random = mf_random_start(1, MF_STREAM_INPUTS, 0);
    for (size_t i = 0; i < SIZE; i++) {
        a[i] = (float)mf_random_normal(&random);
        b[i] = (float)mf_random_normal(&random);
        c[i] = start[i] = (float)mf_random_normal(&random);
    }
    kernels->multiply(&(mf_gru_product){.rows = rows,
                                        .depth = DEPTH,
                                        .width = width,
                                        .a = a,
                                        .a_row_stride = 1,
                                        .a_depth_stride = rows,
                                        .b = b,
                                        .b_stride = width,
                                        .bias = add ? NULL : start,
                                        .c = c,
                                        .c_stride = width,
                                        .add = add});
    for (size_t i = 0; i < rows * width; i++) {
        double expected = start[add ? i : i % width];
        for (size_t k = 0; k < DEPTH; k++) {
            expected += (double)a[k * rows + i / width] * b[k * width + i % width];
        }
        assert_near(c[i], expected, 1e-5);
    }
    assert_memory_equal(c + rows * width, start + rows * width,
                        (SIZE - rows * width) * sizeof(float));
}

static void products_of_every_tile_shape(void **state) {
    (void)state;
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        for (size_t rows = TILE; rows <= 12; rows += TILE) {
            for (size_t vectors = 1; vectors <= 7; vectors++) {
                check_product(MF_ACTIVE_KERNELS(mf_gru_kernel), rows, vectors, true);
                check_product(MF_ACTIVE_KERNELS(mf_gru_kernel), rows, vectors, false);
            }
        }
    }
}

/* A step with no weights, in which every gate's sum is x. The new state is then
   (1 - sigmoid(x)) tanh(x) + sigmoid(x) old. */
static float step_from(float old, double x) {
    const mf_gru_kernels *kernels = MF_ACTIVE_KERNELS(mf_gru_kernel);
    float panel[4 * MOST_LANES] = {0}, before[TILE * MOST_LANES] = {old};
    float after[TILE * MOST_LANES], gates[4 * TILE * MOST_LANES];
    panel[0] = panel[kernels->lanes] = (float)(x * MF_GRU_SIGMOID_SCALE);
    panel[2 * kernels->lanes] = (float)(x * MF_GRU_TANH_SCALE);
    kernels->forward(&(mf_gru_forward){.rows = TILE,
                                       .width = kernels->lanes,
                                       .panels = panel,
                                       .input = before,
                                       .before = before,
                                       .after = after,
                                       .gates = gates});
    return after[0];
}

static void check_gates(double x) {
    double update = 1 / (1 + exp(-x));
    assert_near(step_from(0, x), (1 - update) * tanh(x), 4e-7);
    assert_near(step_from(1, x), (1 - update) * tanh(x) + update, 6e-7);
}

static void gates_are_accurate_everywhere(void **state) {
    (void)state;
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        for (int i = -10000; i <= 10000; i++) {
            check_gates(i * 0.005);
        }
        for (int power = 2; power < 38; power++) {
            check_gates(pow(10, power));
            check_gates(-pow(10, power));
        }
        assert_true(isnan(step_from(0, NAN)));
    }
}

static double agreement(const float *first, const float *second, size_t count) {
    size_t same = 0;
    for (size_t i = 0; i < count; i++) {
        same += first[i] == second[i];
    }
    return (double)same / (double)count;
}

static void dropout_is_fair_and_independent(void **state) {
    (void)state;
    enum { COUNT = 1 << 16 };
    static float ones[COUNT], kept[COUNT], other[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        ones[i] = 1;
    }
    mf_gru_dropout dropout = {{12345, 678}, 1U << 30, 1}, next = {{12345, 679}, 1U << 30, 1};
    double by_chance = 0.25 * 0.25 + 0.75 * 0.75, tolerance = 4 * 0.5 / sqrt(COUNT);
    mf_gru_kernel_portable.drop(&dropout, 0, COUNT, ones, kept);
    assert_near(agreement(kept, ones, COUNT), 0.75, tolerance);
    for (size_t lag = 1; lag <= 256; lag++) {
        assert_near(agreement(kept, kept + lag, COUNT - lag), by_chance, tolerance);
    }
    mf_gru_kernel_portable.drop(&next, 0, COUNT, ones, other);
    assert_near(agreement(kept, other, COUNT), by_chance, tolerance);
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        MF_ACTIVE_KERNELS(mf_gru_kernel)->drop(&dropout, 5, COUNT / 2, ones, other);
        assert_memory_equal(other, kept + 5, COUNT / 2 * sizeof(float));
    }
}

static void narrowing_finds_every_bad_value(void **state) {
    (void)state;
    enum { COUNT = 37 };
    const double bad[] = {NAN, INFINITY, -INFINITY, 4e38, -1e300};
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        const mf_gru_kernels *kernels = MF_ACTIVE_KERNELS(mf_gru_kernel);
        double values[COUNT] = {0};
        float narrowed[COUNT];
        for (size_t at = 0; at < COUNT; at++) {
            values[at] = bad[at % 5];
            assert_false(kernels->narrow(values, COUNT, narrowed));
            values[at] = -3.4e38;
            assert_true(kernels->narrow(values, COUNT, narrowed));
            assert_true(narrowed[at] == -3.4e38F);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(products_of_every_tile_shape),
        cmocka_unit_test(gates_are_accurate_everywhere),
        cmocka_unit_test(dropout_is_fair_and_independent),
        cmocka_unit_test(narrowing_finds_every_bad_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
