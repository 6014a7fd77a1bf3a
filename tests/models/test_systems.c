/* The parts of the models with hidden states, each against something worked out apart. */
#include "support/check.h"

#include <string.h>

#include "core/random.h"
#include "statespace/system.h"

enum { STEPS = 200, RUNS = MF_SYSTEM_RUNS };

typedef struct rig {
    mf_system_job job;
    mf_readout readout;
    mf_lanes loads[STEPS][2], outputs[STEPS], peaks[MF_PEAKS];
} rig;

static mf_row one_term(uint32_t signal, float weight) {
    return (mf_row){1, {signal}, {weight}};
}

/* A unit mass for each way, on a spring that never yields. It reads the first one's position. */
static void set_up(rig *own, uint32_t ways, float substep, uint32_t substeps) {
    memset(own, 0, sizeof *own);
    own->job.size = (mf_system_size){ways, 0, ways, ways, ways, 0, 0, substeps, 1};
    own->job.substep = substep;
    own->job.readouts = &own->readout;
    own->readout.row = one_term(MF_POSITIONS, 1);
    for (uint32_t j = 0; j < ways; j++) {
        own->job.springs[j] = (mf_spring){
            .deformation = one_term(MF_POSITIONS + j, 1), .plastic = 1, .reaches = {1e6F, 1e6F}};
        own->job.accelerations[j] = one_term(MF_FORCES + j, -1);
        own->job.pushes[j] = one_term(MF_LOADS + j, 1);
    }
}

static float *load_at(rig *own, size_t step, size_t channel) {
    return (float *)own->loads + (step * own->job.size.loads + channel) * RUNS;
}

static void run(rig *own, mf_lanes *signals) {
    float none[RUNS];
    mf_system_simulate(&own->job, &(mf_system_pass){STEPS, 1, (const float *)own->loads, none,
                                                    own->peaks, own->outputs, signals});
}

static void hold_load(rig *own, size_t channel, float least, float most) {
    for (size_t step = 0; step < STEPS; step++) {
        for (size_t lane = 0; lane < RUNS; lane++) {
            load_at(own, step, channel)[lane] = least + (most - least) * (float)lane / (RUNS - 1);
        }
    }
}

static void a_damped_spring_follows_its_closed_form(void **state) {
    (void)state;
    static rig own;
    const double ratio = 0.05, damped = sqrt(1 - ratio * ratio);
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        set_up(&own, 1, 0.002F, 50);
        own.job.springs->damping = (float)(2 * ratio);
        hold_load(&own, 0, 1, 2);
        run(&own, NULL);
        for (size_t step = 0; step < STEPS; step++) {
            double t = 0.1 * (double)(step + 1);
            double exact =
                1 - exp(-ratio * t) * (cos(damped * t) + ratio / damped * sin(damped * t));
            assert_near(own.outputs[step][0], exact, 0.003);
            assert_near(own.outputs[step][RUNS - 1], 2 * exact, 0.006);
        }
    }
}

/* A sudden load p does the work p d, and the peak is where the spring has taken as much. */
static void peaks_balance_the_work_done(void **state) {
    (void)state;
    static rig own;
    const float *peaks = own.peaks[MF_LARGEST + MF_DEFORMATIONS];
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        set_up(&own, 1, 0.002F, 50); /* it yields at 1 forward, and at 2 backward */
        own.job.springs->reaches[0] = 2;
        own.job.springs->reaches[1] = 1;
        hold_load(&own, 0, -1.5F, 0.8F);
        run(&own, NULL);
        assert_near(own.peaks[MF_BACKWARD][0], 2 / (2 - 1.5), 0.02);
        assert_near(own.peaks[MF_FORWARD][RUNS - 1], 0.5 / (1 - 0.8), 0.02);

        set_up(&own, 1, 0.002F, 50); /* 1.25 d = d^2 / 2 + 1.5 (d - 1)^2 / 2 */
        own.job.springs->contact = 1.5F;
        own.job.springs->gaps[0] = own.job.springs->gaps[1] = 1;
        hold_load(&own, 0, 1.25F, 1.25F);
        run(&own, NULL);
        assert_near(peaks[0], (2.75 + sqrt(2.75 * 2.75 - 3.75)) / 2.5, 0.02);

        set_up(&own, 2, 0.002F, 50); /* a circle is as strong along a diagonal */
        for (size_t e = 0; e < 2; e++) {
            own.job.springs[e].reaches[0] = own.job.springs[e].reaches[1] = 1;
            own.job.springs[e].coupling = 1;
            hold_load(&own, e, 0.8F * (float)M_SQRT1_2, 0);
        }
        run(&own, NULL);
        assert_near(own.peaks[MF_LARGEST_PAIR + MF_DEFORMATIONS][0], 0.5 / (1 - 0.8), 0.03);
    }
}

static void a_slow_state_keeps_to_its_fastest_rate(void **state) {
    (void)state;
    static rig own;
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        set_up(&own, 1, 0.1F, 1);
        own.job.size.slow = own.job.size.units = 1;
        own.job.units[0] = one_term(MF_LOADS, 1);
        own.job.pushes[MF_MOST_MASSES] = one_term(MF_UNITS, 1);
        own.job.fastest[0] = 0.5F;
        own.readout.row = one_term(MF_SLOW, 1);
        hold_load(&own, 0, -5, 5);
        run(&own, NULL);
        assert_near(own.outputs[STEPS - 1][0], 0, 0);
        assert_near(own.outputs[STEPS - 1][RUNS - 1], 0.5 * 0.1 * STEPS, 1e-3);
    }
}

static void an_unstable_system_stays_finite(void **state) {
    (void)state;
    static rig own;
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        set_up(&own, 1, 5, 1);
        own.job.springs->cubic = 1e30F;
        hold_load(&own, 0, -1, 1);
        run(&own, NULL);
        for (size_t lane = 0; lane < RUNS; lane++) {
            assert_true(isfinite(own.outputs[STEPS - 1][lane]));
        }
    }
}

static void a_readout_is_the_weighted_sum_of_its_slopes(void **state) {
    (void)state;
    static rig own;
    static mf_lanes slopes[2][STEPS];
    mf_lanes *signals = mf_alloc((size_t)STEPS * MF_SIGNALS, sizeof *signals);
    for (mf_isa isa = 0; mf_isa_force(isa); isa++) {
        for (mf_reading reading = 0; reading < MF_READINGS; reading++) {
            set_up(&own, 2, 0.1F, 1);
            own.readout = (mf_readout){reading, {2, {MF_POSITIONS, MF_VELOCITIES}, {0.7F, 1.3F}}};
            hold_load(&own, 0, -1, 2);
            hold_load(&own, 1, 1, 0);
            run(&own, signals);
            MF_ACTIVE_KERNELS(mf_system_kernel)
                ->differentiate(&own.readout, STEPS, (const float *)signals, slopes[0]);
            for (size_t step = 0; step < STEPS; step++) {
                mf_lanes *at = signals + step * MF_SIGNALS;
                double a = 0.7 * at[MF_POSITIONS][3], b = 1.3 * at[MF_VELOCITIES][3];
                double pairs = fmax(hypot(a, 0.7 * at[MF_POSITIONS + 1][3]),
                                    hypot(b, 1.3 * at[MF_VELOCITIES + 1][3]));
                const double exact[] = {a + b, hypot(a, b), fmax(fabs(a), fabs(b)), pairs};
                assert_near(own.outputs[step][3], exact[reading], 1e-5);
                assert_near(0.7 * slopes[0][step][3] + 1.3 * slopes[1][step][3], exact[reading],
                            1e-5);
            }
        }
    }
    mf_free(signals);
}

static void a_regression_finds_the_features_that_matter(void **state) {
    (void)state;
    enum { COUNT = 30, SAMPLES = 80 };
    static float values[COUNT][SAMPLES];
    uint32_t features[COUNT];
    float roots[SAMPLES];
    mf_random random = mf_random_start(1, MF_STREAM_INPUTS, 0);
    for (uint32_t f = 0; f < COUNT; f++) {
        features[f] = 100 + f;
        for (size_t n = 0; n < SAMPLES; n++) {
            values[f][n] = (float)(1 + mf_random_uniform(&random));
        }
    }
    for (size_t n = 0; n < SAMPLES; n++) {
        roots[n] = n % 9 ? 0.5F + 3 * sqrtf(values[7][n]) - sqrtf(values[21][n]) : NAN;
    }
    mf_feature_table table = {SAMPLES, COUNT, features, (float *)values};
    mf_root_features(table);
    mf_regressors found;
    assert_ok(mf_regress(table, roots, MF_MOST_REGRESSORS, &found));
    assert_int_equal(found.count, 2);
    assert_int_equal(found.features[0], 107);
    assert_int_equal(found.features[1], 121);
    const double weights[] = {0.5, 3, -1};
    for (size_t k = 0; k < 3; k++) {
        assert_near(found.weights[k], weights[k], 1e-4);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_damped_spring_follows_its_closed_form),
        cmocka_unit_test(peaks_balance_the_work_done),
        cmocka_unit_test(a_slow_state_keeps_to_its_fastest_rate),
        cmocka_unit_test(an_unstable_system_stays_finite),
        cmocka_unit_test(a_readout_is_the_weighted_sum_of_its_slopes),
        cmocka_unit_test(a_regression_finds_the_features_that_matter)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
