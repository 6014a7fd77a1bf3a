/* The oscillators' kernels and the time grid, each against a plain computation. */
#include <math.h>
#include <string.h>

#include "core/random.h"
#include "support/check.h"
#include "surrogate/oscillators.h"

enum { STEPS = 37, INPUTS = 3, OUTPUTS = 10, RUNS = MF_ABREAST - 1 };

static mf_bank_size bank;
static size_t sensed;

static _Alignas(64) float x[STEPS][INPUTS][MF_ABREAST];
static float y[STEPS][OUTPUTS][MF_ABREAST], emphasis[STEPS][MF_ABREAST];

static double beyond(double force, double reach) {
    return copysign(fmax(fabs(force) - reach, 0), force);
}

/* One column of a matrix times terms, from row `first` up to `end`. */
static double column_times(mf_matrix matrix, size_t column, const double *terms, size_t first,
                           size_t end) {
    double sum = 0;
    for (size_t k = first; k < end; k++) {
        sum += matrix.values[k * matrix.columns + column] * terms[k];
    }
    return sum;
}

static void yield(const mf_oscillators *model, const double *constants, double *z) {
    const double *relief = model->matrices[MF_DRIVE].values + (1 + INPUTS) * bank.oscillators;
    for (size_t j = 0; j < bank.elements; j++) {
        double force = column_times(model->matrices[MF_SENSE], j, z, 0, sensed);
        if (j >= bank.sliders) {
            z[sensed + j] = beyond(force, constants[bank.reach + j]);
            continue;
        }
        double slide = beyond(force - constants[bank.hardening + j] * z[sensed + j],
                              constants[bank.reach + j]);
        z[sensed + j] += slide;
        for (size_t m = 0; m < bank.oscillators; m++) {
            z[m] -= relief[j * bank.oscillators + m] * slide;
        }
    }
}

static void move(const mf_oscillators *model, const double *constants, double *z) {
    mf_matrix drive = model->matrices[MF_DRIVE];
    for (size_t m = 0; m < bank.oscillators; m++) {
        double load = column_times(drive, m, z + bank.states, 0, 1 + INPUTS) +
                      column_times(drive, m, z + bank.states, drive.rows - MF_STOPS, drive.rows);
        double *v = z + bank.oscillators + m;
        *v += constants[bank.frequency + m] * (constants[bank.gain + m] * load - z[m]) -
              constants[bank.damping + m] * *v;
        z[m] += constants[bank.frequency + m] * *v;
    }
}

/* The equations of kernels/oscillators.h, in double precision. */
static double plain_loss(const mf_oscillators *model, double outputs[STEPS][OUTPUTS][RUNS]) {
    double loss = 0;
    for (size_t run = 0; run < RUNS; run++) {
        double constants[MF_MOST_CONSTANTS] = {0}, squares = 0;
        double z[MF_MOST_STATES + 1 + INPUTS + MF_MOST_ELEMENTS] = {0};
        z[bank.states] = 1;
        for (size_t c = 0; c < bank.constants; c++) {
            const double terms[] = {1, x[0][INPUTS - 1][run]};
            constants[c] = exp(column_times(model->matrices[MF_LOGARITHMS], c, terms, 0, 2));
        }
        for (size_t t = 0; t < STEPS; t++) {
            for (size_t i = 0; i < INPUTS; i++) {
                z[bank.states + 1 + i] = x[t][i][run];
            }
            yield(model, constants, z);
            for (size_t o = 0; o < OUTPUTS; o++) {
                double output =
                    column_times(model->matrices[MF_READ], o, z, 0, sensed + bank.elements);
                outputs[t][o][run] = output;
                squares += emphasis[t][run] * pow(output - y[t][o][run], 2);
            }
            move(model, constants, z);
        }
        loss += sqrt(squares / STEPS) / RUNS;
    }
    return loss;
}

static void draw_case(mf_oscillators *model) {
    mf_random random = mf_random_start(2, MF_STREAM_WEIGHTS, 0);
    for (size_t i = 0; i < model->weight_count; i++) {
        model->weights[i] = 0.4 / sqrt((double)bank.oscillators) * mf_random_normal(&random);
    }
    for (size_t c = 0; c < bank.constants; c++) {
        model->matrices[MF_LOGARITHMS].values[c] += c < bank.gain    ? -1.2
                                                    : c < bank.reach ? 0
                                                                     : -0.5;
    }
    for (size_t t = 0; t < STEPS; t++) {
        for (size_t run = 0; run < RUNS; run++) {
            emphasis[t][run] = (float)mf_random_uniform(&random);
            for (size_t i = 0; i < INPUTS; i++) {
                /* Quiet steps, in which nothing slides, come between the others. */
                x[t][i][run] = (float)((t % 9 < 5 ? 1 : 0.01) * mf_random_normal(&random));
            }
            for (size_t o = 0; o < OUTPUTS; o++) {
                y[t][o][run] = (float)mf_random_normal(&random);
            }
        }
    }
}

/* The mean of two models that are alike is either one. */
static void check_prediction(const mf_oscillators *model, double outputs[STEPS][OUTPUTS][RUNS]) {
    static float predicted[STEPS][OUTPUTS][MF_ABREAST];
    const mf_oscillators twins[2] = {*model, *model};
    assert_ok(mf_oscillators_predict(twins, 2, STEPS, x[0][0], predicted[0][0]));
    for (size_t t = 0; t < STEPS; t++) {
        for (size_t o = 0; o < OUTPUTS; o++) {
            for (size_t run = 0; run < RUNS; run++) {
                assert_near(predicted[t][o][run], outputs[t][o][run], 1e-5);
            }
        }
    }
}

static void check_loss_and_gradient(void) {
    mf_arena arena = {0};
    mf_oscillators model;
    mf_simulator simulator;
    mf_reduction shape = {.inputs = INPUTS, .parameters = 1, .response.rank = OUTPUTS};
    assert_ok(mf_oscillators_take(&shape, bank.oscillators, &arena, &model));
    double *gradient = MF_TAKE(&arena, double, model.weight_count);
    double *differences = MF_TAKE(&arena, double, model.weight_count);
    assert_ok(mf_simulator_take(&model, STEPS, &arena, &simulator));
    draw_case(&model);
    static double outputs[STEPS][OUTPUTS][RUNS], nudged[STEPS][OUTPUTS][RUNS];
    double loss = plain_loss(&model, outputs);
    for (size_t i = 0; i < model.weight_count; i++) {
        double weight = model.weights[i];
        model.weights[i] += 1e-8;
        differences[i] = (plain_loss(&model, nudged) - loss) / 1e-8;
        model.weights[i] = weight;
    }
    mf_group group = {RUNS, STEPS, x[0][0], y[0][0], emphasis[0]};
    mf_isa active = mf_isa_active();
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        check_prediction(&model, outputs);
        assert_near(mf_oscillators_loss(&model, &group, &simulator), loss, 1e-5);
        mf_oscillators_gradient(&model, &group, &simulator, gradient);
        for (size_t i = 0; i < model.weight_count; i++) {
            assert_near(gradient[i], differences[i], 2e-6);
        }
    }
    mf_isa_force(active);
    mf_arena_free(&arena);
}

static void every_kernel_has_the_plain_loss_and_its_gradient(void **state) {
    (void)state;
    for (size_t count = MF_BANK_STEP; count <= MF_MOST_OSCILLATORS; count += MF_BANK_STEP) {
        bank = mf_bank_of(count);
        sensed = bank.states + 1 + INPUTS;
        check_loss_and_gradient();
    }
}

enum { LOAD_STEPS = 41, CHANNELS = 9, FINE_STEPS = 333, LEVEL = 3 };
static double load[LOAD_STEPS + 9][CHANNELS], fine[FINE_STEPS][CHANNELS];
static double expected[FINE_STEPS * CHANNELS], found[FINE_STEPS * CHANNELS];

static void the_band_interpolates_and_approximates(void **state) {
    (void)state;
    const double pace = 0.13; /* so the response outlasts the load */
    mf_random random = mf_random_start(3, MF_STREAM_INPUTS, 0);
    for (size_t i = 0; i < LOAD_STEPS * CHANNELS; i++) {
        load[i / CHANNELS][i % CHANNELS] = mf_random_normal(&random);
    }
    for (size_t t = 0; t < FINE_STEPS; t++) {
        size_t step = (size_t)(pace * (double)t);
        double late = pace * (double)t - (double)step;
        for (size_t c = 0; c < CHANNELS; c++) {
            fine[t][c] = (1 - late) * load[step][c] + late * load[step + 1][c];
        }
    }
    mfss_wavelet wavelet;
    mf_arena arena = {0};
    mf_band band;
    mf_wavelet_init(&wavelet, MF_SURROGATE_ORDER);
    assert_ok(mf_change_level(&wavelet, FINE_STEPS, CHANNELS, 0, fine[0], LEVEL, expected));
    assert_ok(mf_load_band(&wavelet, (mf_shape){CHANNELS, LOAD_STEPS, 1},
                           (mf_shape){1, FINE_STEPS, pace}, LEVEL, false, &arena, &band));
    MF_ACTIVE_KERNELS(mf_histories)->apply_band(&band, CHANNELS, load[0], found);
    for (size_t i = 0; i < band.rows * CHANNELS; i++) {
        assert_near(found[i], expected[i], 1e-12);
    }

    /* A load that alternates faster than the response's steps averages out. */
    for (size_t t = 0; t < FINE_STEPS; t++) {
        expected[t] = t % 2 ? 3 : 1;
    }
    assert_ok(mf_load_band(&wavelet, (mf_shape){1, FINE_STEPS, 1}, (mf_shape){1, 80, 4}, 0, true,
                           &arena, &band));
    MF_ACTIVE_KERNELS(mf_histories)->apply_band(&band, 1, expected, found);
    for (size_t i = 1; i < band.rows; i++) {
        assert_near(found[i], 2, 1e-12);
    }
    mf_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_has_the_plain_loss_and_its_gradient),
        cmocka_unit_test(the_band_interpolates_and_approximates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
