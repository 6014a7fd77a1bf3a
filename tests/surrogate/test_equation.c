/* The surrogate alone, on structures that are not a few yielding oscillators. */
#include <math.h>

#include "core/random.h"
#include "support/check.h"
#include "support/problems.h"
#include "surrogate/equation/polish.h"
#include "surrogate/simulation.h"

enum { STEPS = 600, MOST_CHANNELS = 15, TRAINING = 24, UNSEEN = 9 };

typedef struct run {
    double load[STEPS], response[STEPS * MOST_CHANNELS], parameter;
    size_t channels;
} run;

typedef void (*run_maker)(const char *name, size_t index, run *made);

/* The noise is made half as strong again, so that plain samples are well past yield. */
static void solve_known(const char *name, size_t index, run *made) {
    mfss_problem *problem;
    mfss_sample *sample;
    double inputs[STEPS];
    assert_ok(mfss_problem_create(&problem));
    assert_ok(known_problem_named(name)->define(problem));
    assert_ok(mfss_problem_draw_inputs(problem, 5, index, 1, inputs, STEPS));
    for (int t = 0; t < STEPS; t++) {
        inputs[t] *= 1.5;
    }
    assert_ok(mfss_sample_create(problem, inputs, STEPS, index, 0, 0, 0, &sample));
    made->channels = mfss_sample_response_channels(sample), made->parameter = NAN;
    assert_ok(mfss_sample_solve(sample, made->response, STEPS * made->channels));
    for (int t = 0; t < STEPS; t++) {
        made->load[t] = mfss_sample_load(sample)[t];
    }
    mfss_sample_destroy(sample);
    mfss_problem_destroy(problem);
}

/* A pendulum that is let go from an angle, which is the run's parameter. */
static void let_go(const char *name, size_t index, run *made) {
    (void)name;
    mf_random random = mf_random_start(5, MF_STREAM_INPUTS, index);
    double angle = made->parameter = 0.5 * mf_random_normal(&random), rate = 0;
    made->channels = 1;
    for (int t = 0; t < STEPS; t++) {
        made->response[t] = angle, made->load[t] = mf_random_normal(&random);
        rate += 0.1 * (0.1 * made->load[t] - 4 * sin(angle) - 0.1 * rate);
        angle += 0.1 * rate;
    }
}

/* The same behind a channel of rounding noise, as from a fixed support. */
static void behind_a_support(const char *name, size_t index, run *made) {
    let_go(name, index, made);
    made->channels = 2;
    for (size_t t = STEPS; t-- > 0;) {
        made->response[2 * t + 1] = made->response[t];
        made->response[2 * t] = 1e-19 * made->load[t];
    }
}

/* The first runs all start from one angle. */
static void let_go_alike_at_first(const char *name, size_t index, run *made) {
    let_go(name, index < TRAINING ? 0 : index, made);
}

static const double *parameter_of(const run *own) {
    return isnan(own->parameter) ? NULL : &own->parameter;
}

static mfss_surrogate *train_with_seed(run_maker make, const char *name, mfss_surrogate_form form,
                                       double effort, size_t threads, uint64_t seed) {
    static run each;
    mfss_surrogate *surrogate;
    make(name, 0, &each);
    assert_ok(mfss_surrogate_create(1, STEPS, 1, each.channels, STEPS, 1, &surrogate));
    assert_ok(mfss_surrogate_set_extra_inputs(surrogate, parameter_of(&each) != NULL, 0));
    assert_ok(mfss_surrogate_set_form(surrogate, form));
    assert_ok(mfss_surrogate_set_effort(surrogate, effort));
    assert_ok(mfss_surrogate_set_threads(surrogate, threads));
    assert_ok(mfss_surrogate_set_seed(surrogate, seed));
    for (size_t index = 0; index < TRAINING; index++) {
        make(name, index, &each);
        assert_ok(
            mfss_surrogate_add_run(surrogate, each.load, parameter_of(&each), NULL, each.response));
    }
    assert_ok(mfss_surrogate_train(surrogate));
    return surrogate;
}

static mfss_surrogate *train(run_maker make, const char *name, mfss_surrogate_form form,
                             double effort, size_t threads) {
    return train_with_seed(make, name, form, effort, threads, 0);
}

/* The mean relative error of the largest value, on unseen runs. */
static double peak_error(const mfss_surrogate *surrogate, run_maker make, const char *name) {
    static run each;
    static double predicted[STEPS * MOST_CHANNELS];
    double sum = 0;
    for (size_t index = TRAINING; index < TRAINING + UNSEEN; index++) {
        double peaks[2] = {0};
        make(name, index, &each);
        assert_ok(mfss_surrogate_predict(surrogate, each.load, parameter_of(&each), NULL, predicted,
                                         STEPS * each.channels));
        for (size_t i = 0; i < STEPS * each.channels; i++) {
            peaks[0] = fmax(peaks[0], fabs(each.response[i])),
            peaks[1] = fmax(peaks[1], fabs(predicted[i]));
        }
        sum += fabs(peaks[1] / peaks[0] - 1);
    }
    return sum / UNSEEN;
}

/* Destroys the surrogate. */
static void check_saved_copy(mfss_surrogate *surrogate, const char *name) {
    mfss_surrogate *loaded;
    const char *path = scratch_path("saved");
    assert_ok(mfss_surrogate_save(surrogate, path));
    assert_ok(mfss_surrogate_load(path, &loaded));
    assert_near(peak_error(loaded, solve_known, name), peak_error(surrogate, solve_known, name), 0);
    mfss_surrogate_destroy(loaded);
    mfss_surrogate_destroy(surrogate);
}

static void by_default_it_learns_structures_that_degrade_and_roll(void **state) {
    (void)state;
    skip_if_sanitized();
    const char *const names[] = {"degrading", "roll"};
    for (int n = 0; n < 2; n++) {
        mfss_surrogate *surrogate = train(solve_known, names[n], MFSS_FORM_BEST, 1, 1);
        mfss_surrogate_form form;
        assert_ok(mfss_surrogate_trained_form(surrogate, &form));
        assert_int_equal(form, MFSS_FORM_EQUATION);
        mfss_surrogate *other = train(solve_known, names[n], MFSS_FORM_OSCILLATORS, 1, 1);
        /* From so few runs, about one search in ten ends in an equation that blows up on larger
           ones. So two of three must do well. */
        double most = peak_error(other, solve_known, names[n]) / 2;
        int good = peak_error(surrogate, solve_known, names[n]) < most;
        for (uint64_t seed = 1; seed < 3; seed++) {
            mfss_surrogate *again =
                train_with_seed(solve_known, names[n], MFSS_FORM_EQUATION, 1, 1, seed);
            good += peak_error(again, solve_known, names[n]) < most;
            mfss_surrogate_destroy(again);
        }
        assert_true(good >= 2);
        mfss_surrogate_destroy(other);
        mfss_surrogate_destroy(surrogate);
    }
}

static void it_starts_from_a_stated_state(void **state) {
    (void)state;
    mfss_surrogate *surrogate = train(let_go, NULL, MFSS_FORM_EQUATION, 1, 1);
    assert_near(peak_error(surrogate, let_go, NULL), 0, 0.01);
    mfss_surrogate_destroy(surrogate);
}

static void threads_and_saving_change_no_bit_of_an_equation(void **state) {
    (void)state;
    mfss_surrogate *one = train(solve_known, "pounding", MFSS_FORM_EQUATION, 0.2, 1);
    mfss_surrogate *three = train(solve_known, "pounding", MFSS_FORM_EQUATION, 0.2, 3);
    assert_near(peak_error(one, solve_known, "pounding"),
                peak_error(three, solve_known, "pounding"), 0);
    mfss_surrogate_destroy(three);
    check_saved_copy(one, "pounding");
}

static void the_bank_grows_for_many_modes_and_is_saved_whole(void **state) {
    (void)state;
    mfss_surrogate *surrogate = train(solve_known, "accelerations", MFSS_FORM_OSCILLATORS, 0.1, 1);
    assert_true(surrogate->fitted->members->bank.oscillators > MF_BANK_STEP);
    check_saved_copy(surrogate, "accelerations");
}

/* The runs are the equation's own, so its true weights are known. */
static void polishing_mends_weights_that_simulate_badly(void **state) {
    (void)state;
    enum { RUNS = 20, LENGTH = 150 };
    mf_arena arena = {0};
    mf_reduction shape = {.rows = LENGTH, .inputs = 1, .load.rank = 1, .response.rank = 1};
    mf_sequences runs;
    size_t order[RUNS];
    assert_ok(mf_take_sequences(&shape, RUNS, &arena, &runs));
    mf_random random = mf_random_start(5, MF_STREAM_INPUTS, 0);
    for (size_t i = 0; i < (size_t)RUNS * LENGTH; i++) {
        runs.x[i / LENGTH][i % LENGTH] = (float)mf_random_normal(&random);
        runs.lengths[i / LENGTH] = LENGTH, order[i / LENGTH] = i / LENGTH;
    }
    mf_equation *truth = mf_equation_take(&shape, &arena);
    const float weights[] = {-0.05F, 0.03F, -0.04F, -0.05F};
    const uint32_t terms[] = {1, 2, mf_add_node(truth, (mf_node){.operation = MF_RATE, .a = 1}),
                              mf_add_node(truth, (mf_node){MF_SPRING, 1, .constants = {0.3F}})};
    for (size_t k = 0; k < 4; k++) {
        mf_add_term(truth, terms[k]);
        truth->weights[k][0] = weights[k];
    }
    truth->bounds[0] = 100;
    assert_ok(mf_simulate_sequences(&(mf_fitted){.reduction = shape, .equation = truth}, &runs));
    mf_steps steps = {.stride = 1, .leak = 1};
    assert_ok(mf_convoys_take(&runs, order, RUNS, &arena, &steps.convoys));
    float reaches[2];
    for (size_t n = 0; n < 2; n++) {
        mf_equation *own = mf_arena_copy(&arena, truth, 1, sizeof *own);
        own->weights[0][0] *= 1.1F, own->weights[2][0] *= 1.3F;
        own->nodes[1].constants[MF_REACH_OF] *= 0.85F;
        mf_random same = random;
        double error = INFINITY;
        steps.threads = 1 + 2 * n;
        for (int step = 0; step < 6; step++) {
            assert_ok(mf_polish_equation(own, &(mf_polish){&steps, steps.convoys, &same}, &error));
        }
        for (size_t k = 0; k < 4; k++) {
            assert_near(own->weights[k][0] / weights[k], 1, 0.01);
        }
        assert_near(reaches[n] = own->nodes[1].constants[MF_REACH_OF], 0.3, 0.003);
    }
    assert_near(reaches[0], reaches[1], 0);
    mf_arena_free(&arena);
}

static void a_still_channel_or_a_parameter_that_varies_late_does_no_harm(void **state) {
    (void)state;
    mfss_surrogate *surrogate = train(behind_a_support, "", MFSS_FORM_EQUATION, 0.5, 1);
    assert_near(peak_error(surrogate, behind_a_support, ""), 0, 0.03);
    mfss_surrogate_destroy(surrogate);
    static run each;
    surrogate = train(let_go_alike_at_first, "", MFSS_FORM_EQUATION, 0.5, 1);
    for (size_t index = 100; index < 100 + TRAINING; index++) {
        let_go("", index, &each);
        assert_ok(
            mfss_surrogate_add_run(surrogate, each.load, &each.parameter, NULL, each.response));
    }
    assert_ok(mfss_surrogate_train(surrogate));
    assert_near(peak_error(surrogate, let_go, ""), 0, 0.03);
    mfss_surrogate_destroy(surrogate);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(by_default_it_learns_structures_that_degrade_and_roll),
        cmocka_unit_test(polishing_mends_weights_that_simulate_badly),
        cmocka_unit_test(it_starts_from_a_stated_state),
        cmocka_unit_test(a_still_channel_or_a_parameter_that_varies_late_does_no_harm),
        cmocka_unit_test(threads_and_saving_change_no_bit_of_an_equation),
        cmocka_unit_test(the_bank_grows_for_many_modes_and_is_saved_whole)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
