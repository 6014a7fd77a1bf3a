/* The kernels at the two ends of a prediction, against plain sums. */
#include <math.h>

#include "core/random.h"
#include "kernels/histories.h"
#include "support/check.h"

enum { STEPS = 43, CHANNELS = 5, MODES = 11, PADDED = 16, SAMPLES = MF_ABREAST - 3 };
enum { ROWS = 27, WIDTH = 4, INPUTS = MODES + 2, DEEPEST = 2 };

static mf_random noise;
static float modes[STEPS][MODES][MF_ABREAST], x[ROWS][INPUTS][MF_ABREAST];

static void fill(double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        values[i] = mf_random_normal(&noise);
    }
}

static void check_projection(const mf_history_kernels *kernels) {
    static double loads[SAMPLES][STEPS * CHANNELS], weights[CHANNELS * PADDED], shifts[PADDED];
    const double *histories[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        fill(loads[i], (size_t)STEPS * CHANNELS);
        histories[i] = loads[i];
    }
    fill(shifts, MODES);
    for (size_t c = 0; c < CHANNELS; c++) {
        fill(weights + c * PADDED, MODES);
    }
    mf_projection projection = {STEPS, CHANNELS, MODES, weights, shifts};
    assert_true(kernels->project(&projection, histories, SAMPLES, modes[0][0]));
    for (size_t n = 0; n < (size_t)STEPS * MODES * SAMPLES; n++) {
        size_t i = n % SAMPLES, m = n / SAMPLES % MODES, t = n / SAMPLES / MODES;
        double sum = shifts[m];
        for (size_t c = 0; c < CHANNELS; c++) {
            sum += weights[c * PADDED + m] * loads[i][t * CHANNELS + c];
        }
        assert_near(modes[t][m][i], sum, 2e-6);
    }
    static float spoilt[STEPS][MODES][MF_ABREAST];
    loads[SAMPLES - 1][STEPS * CHANNELS - 1] = INFINITY;
    assert_false(kernels->project(&projection, histories, SAMPLES, spoilt[0][0]));
}

static void check_band(const mf_history_kernels *kernels) {
    uint32_t first[ROWS];
    double weights[ROWS * WIDTH];
    fill(weights, (size_t)ROWS * WIDTH);
    for (uint32_t i = 0; i < ROWS; i++) {
        first[i] = i * (STEPS - WIDTH) / (ROWS - 1);
    }
    mf_band band = {ROWS, WIDTH, first, weights};
    kernels->apply_band_abreast(&band, MODES, modes[0][0], INPUTS, x[0][0]);
    for (size_t n = 0; n < (size_t)ROWS * INPUTS * MF_ABREAST; n++) {
        size_t i = n % MF_ABREAST, m = n / MF_ABREAST % INPUTS, row = n / MF_ABREAST / INPUTS;
        double sum = 0;
        for (size_t k = 0; m < MODES && k < WIDTH; k++) {
            sum += weights[row * WIDTH + k] * modes[first[row] + k][m][i];
        }
        assert_near(x[row][m][i], sum, 1e-5);
    }
}

static double plain_step(mf_grid grid, const float *weights, size_t step, size_t lane) {
    size_t first = step >> grid.level;
    const float *taps = grid.phases + (step - (first << grid.level)) * MF_GRID_TAPS;
    double sum = 0;
    for (size_t k = 0; k < (grid.level ? MF_GRID_TAPS : 1) && first + k < ROWS; k++) {
        for (size_t m = 0; m < INPUTS; m++) {
            sum += (double)taps[k] * weights[m] * x[first + k][m][lane];
        }
    }
    return sum;
}

static void check_extremes(const mf_history_kernels *kernels, size_t level, size_t steps) {
    const float weights[INPUTS] = {0.5F, 0, -1, [MODES - 1] = 0.25F};
    float phases[MF_GRID_TAPS << DEEPEST], series[ROWS + MF_GRID_TAPS][MF_ABREAST] = {0};
    for (size_t i = 0; i < MF_GRID_TAPS << DEEPEST; i++) {
        phases[i] = (float)mf_random_uniform(&noise) - 0.3F;
    }
    mf_grid grid = {level, steps, phases};
    mf_extremes_abreast found;
    kernels->combine(ROWS, INPUTS, weights, x[0][0], series[0]);
    kernels->extremes(grid, series[0], &found);
    for (size_t lane = 0; lane < MF_ABREAST; lane++) {
        double least = INFINITY, most = -INFINITY;
        for (size_t step = 0; step < steps; step++) {
            least = fmin(least, plain_step(grid, weights, step, lane));
            most = fmax(most, plain_step(grid, weights, step, lane));
        }
        assert_near(found.least[lane], least, 2e-5);
        assert_near(found.most[lane], most, 2e-5);
        assert_near(found.last[lane], plain_step(grid, weights, steps - 1, lane), 2e-5);
    }
}

static void every_kernel_gives_the_plain_sums(void **state) {
    (void)state;
    noise = mf_random_start(1, MF_STREAM_INPUTS, 0);
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        const mf_history_kernels *kernels = MF_ACTIVE_KERNELS(mf_histories);
        check_projection(kernels);
        check_band(kernels);
        for (size_t level = 0; level <= DEEPEST; level++) {
            for (size_t steps = 1; steps <= (size_t)ROWS << level; steps++) {
                check_extremes(kernels, level, steps);
            }
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_kernel_gives_the_plain_sums)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
