/* The models with hidden states, on small structures. */
#include "support/linear.h"

#include <string.h>

#include "core/random.h"
#include "estimate/estimate.h"
#include "models/families.h"
#include "study/drivers/estimator.h"
#include "study/machine/state.h"

enum { STEPS = 128, RUNS = 48, UNSEEN = 40 };

typedef struct structure {
    void (*solve)(const double *load, double strength, double start, double *history);
    bool reports_peak, is_measured, has_parameter;
    double threshold, collapse;
} structure;

/* The last input is a factor on the strength. */
static int make_load(void *user, const mfss_sample *sample, double *load) {
    (void)user;
    const double *noise = mfss_sample_inputs(sample);
    for (size_t t = 0; t < STEPS; t++) {
        load[t] = 0.7 * (t ? load[t - 1] : 0) + noise[t];
    }
    return 0;
}

static void yielding(const double *load, double strength, double start, double *history) {
    double u = start, v = 0, force = start;
    for (size_t t = 0; t < STEPS; t++) {
        for (int n = 0; n < 4; n++) {
            force = fmax(-2 * strength, fmin(2 * strength, force + 0.1 * v));
            v += 0.1 * (load[t] - 0.9 * force - 0.1 * u - 0.15 * v);
            u += 0.1 * v;
        }
        history[t] = u;
    }
}

static void size_of_yielding(const double *load, double strength, double start, double *history) {
    yielding(load, strength, start, history);
    for (size_t t = 0; t < STEPS; t++) {
        history[t] = fabs(history[t]);
    }
}

/* A block that slides down a slope, and never up. */
static void sliding(const double *load, double strength, double start, double *history) {
    double u = start, v = 0;
    for (size_t t = 0; t < STEPS; t++) {
        v = fmax(0, v + 0.2 * (load[t] - 1.2 * strength));
        history[t] = u += 0.2 * v;
    }
}

/* The temperature behind a wall, which a load heats whatever its sign. */
static void heating(const double *load, double strength, double start, double *history) {
    double wall = start, inside = 0;
    for (size_t t = 0; t < STEPS; t++) {
        wall += 0.1 * (fabs(load[t]) / strength - wall);
        history[t] = inside += 0.2 * (wall - inside);
    }
}

static double peak_of(const double *history) {
    double peak = 0;
    for (size_t t = 0; t < STEPS; t++) {
        peak = fmax(peak, fabs(history[t]));
    }
    return peak;
}

/* A measured run starts in motion, and has noise of a tenth of its deviation. */
static int solve(void *user, const mfss_sample *sample, double *response) {
    const structure *own = user;
    mf_random random = mf_random_start(3, MF_STREAM_INPUTS, mfss_sample_index(sample));
    double history[STEPS], strength = own->has_parameter ? mfss_sample_inputs(sample)[STEPS] : 1;
    own->solve(mfss_sample_load(sample), strength,
               own->is_measured * 1.5 * mf_random_normal(&random), history);
    for (size_t t = 0; own->is_measured && t < STEPS; t++) {
        history[t] += 0.3 * mf_random_normal(&random);
    }
    if (own->collapse && peak_of(history) > own->collapse) {
        return mfss_sample_set_collapsed(sample, 0);
    }
    if (own->reports_peak) {
        *response = peak_of(history);
    } else {
        memcpy(response, history, sizeof history);
    }
    return 0;
}

static mfss_problem *problem_of(structure *own) {
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, STEPS, 0, 1));
    if (own->has_parameter) {
        assert_ok(mfss_problem_add_uniform_inputs(problem, 1, 0.7, 1.3));
        assert_ok(mfss_problem_mark_parameters(problem, STEPS, 1));
    }
    assert_ok(mfss_problem_set_load(problem, 1, STEPS, 0.1, make_load, NULL));
    assert_ok(
        mfss_problem_set_high_fidelity(problem, 1, own->reports_peak ? 1 : STEPS, 0.1, solve, own));
    assert_ok(mfss_problem_add_peak_limit(problem, "peak", 0, own->threshold ? own->threshold : 1));
    return problem;
}

/* ---- One model by itself. ---- */

typedef struct lesson_plan {
    structure *structure;
    mfss_problem *problem;
    mf_cheap_model model;
    mfss_sample *samples[RUNS + UNSEEN];
    mf_model_input inputs[RUNS + UNSEEN];
    mf_training_run runs[RUNS];
    double severities[RUNS];
} lesson_plan;

static void open_plan(structure *own, mf_hidden_form form, double effort, lesson_plan *plan) {
    *plan = (lesson_plan){.structure = own, .problem = problem_of(own)};
    assert_ok(mf_traced_model(plan->problem, form, 1, effort, &plan->model));
    size_t width = plan->problem->input_count, length = own->reports_peak ? 1 : STEPS;
    for (size_t n = 0; n < RUNS + UNSEEN; n++) {
        double inputs[STEPS + 1], response[STEPS];
        assert_ok(mfss_problem_draw_inputs(plan->problem, 1, n, 1, inputs, width));
        assert_ok(mfss_sample_create(plan->problem, inputs, width, n, 0, 0, 0, &plan->samples[n]));
        plan->inputs[n] = (mf_model_input){.sample = *plan->samples[n],
                                           .parameters = plan->samples[n]->inputs + STEPS};
        if (n < RUNS) {
            assert_ok(mfss_sample_solve(plan->samples[n], response, length));
            assert_ok(mfss_sample_quantities(plan->samples[n], response, length,
                                             &plan->severities[n], 1));
            size_t steps = length;
            mf_hold_last_step(plan->problem->response_shape, &steps, response);
            void *record;
            assert_ok(plan->model.family->digest(plan->model.state, &plan->inputs[n], response,
                                                 steps, &record));
            plan->runs[n] = (mf_training_run){record, &plan->severities[n], NAN};
        }
    }
}

static void close_plan(lesson_plan *plan) {
    for (size_t n = 0; n < RUNS + UNSEEN; n++) {
        mfss_sample_destroy(plan->samples[n]);
        mf_free(n < RUNS ? (void *)plan->runs[n].record : NULL);
    }
    plan->model.family->destroy(plan->model.state);
    mfss_problem_destroy(plan->problem);
}

static mfss_status fit_copy(const lesson_plan *plan, size_t threads, void **fitted) {
    const mf_family *family = plan->model.family;
    MF_TRY(family->copy(plan->model.state, fitted));
    mfss_status status =
        family->fit(*fitted, &(mf_training_set){.runs = plan->runs, RUNS, .threads = threads});
    if (status != MFSS_OK) {
        family->destroy(*fitted);
    }
    return status;
}

/* Between the predictions and the true peaks, from rest and without noise, of unseen samples. */
static double correlation_of(structure own, mf_hidden_form form, double effort) {
    static lesson_plan plan;
    open_plan(&own, form, effort, &plan);
    void *fitted;
    double predicted[UNSEEN], history[STEPS];
    assert_ok(fit_copy(&plan, 1, &fitted));
    assert_ok(plan.model.family->predict(fitted, plan.inputs + RUNS, UNSEEN, predicted));
    mf_moments moments = {0};
    for (size_t n = 0; n < UNSEEN; n++) {
        const mf_model_input *input = &plan.inputs[RUNS + n];
        own.solve(input->sample.load, own.has_parameter ? *input->parameters : 1, 0, history);
        mf_moments_add(&moments, predicted[n], peak_of(history));
    }
    plan.model.family->destroy(fitted);
    close_plan(&plan);
    return mf_moments_correlation(&moments);
}

static void a_chain_learns_from_sizes_and_from_peaks(void **state) {
    (void)state;
    skip_if_sanitized();
    const structure each[] = {{size_of_yielding, .has_parameter = true},
                              {yielding, .reports_peak = true},
                              {yielding, .reports_peak = true, .collapse = 12},
                              {sliding, .reports_peak = true}};
    for (size_t n = 0; n < sizeof each / sizeof *each; n++) {
        assert_true(correlation_of(each[n], MF_CHAIN, 0.2) > 0.97);
    }
}

static void noise_and_a_start_in_motion_do_little_harm(void **state) {
    (void)state;
    assert_true(correlation_of((structure){yielding, .is_measured = true}, MF_CHAIN, 0.05) > 0.98);
}

static void a_loop_and_a_gru_learn_what_is_no_structure(void **state) {
    (void)state;
    skip_if_sanitized();
    assert_true(correlation_of((structure){.solve = heating}, MF_LOOP, 0.2) > 0.98);
    assert_true(correlation_of((structure){.solve = heating}, MF_GRU, 0.25) > 0.95);
}

static void assert_damage_is_refused(const lesson_plan *plan, mf_writer stored) {
    const mf_family *family = plan->model.family;
    void *read;
    assert_refused(family->decode(plan->model.state, &(mf_reader){stored.data, stored.size - 1, 0},
                                  true, &read),
                   MFSS_ERROR_FORMAT, "");
    /* A byte that is not noticed must do no harm. */
    for (size_t at = 0; at < stored.size; at += at < 400 ? 1 : 101) {
        stored.data[at] ^= 0x41;
        if (family->decode(plan->model.state, &(mf_reader){stored.data, stored.size, 0}, true,
                           &read) == MFSS_OK) {
            double predicted;
            mfss_status status = family->predict(read, plan->inputs, 1, &predicted);
            assert_true(status == MFSS_OK || status == MFSS_ERROR_NUMERICAL);
            family->destroy(read);
        }
        stored.data[at] ^= 0x41;
    }
}

static void no_bit_depends_on_threads_batches_or_storing(void **state) {
    (void)state;
    static lesson_plan plan;
    for (mf_hidden_form form = 0; form < MF_HIDDEN_FORMS; form++) {
        open_plan(&(structure){size_of_yielding, .has_parameter = true}, form, 0.01, &plan);
        const mf_family *family = plan.model.family;
        void *fits[3];
        mf_writer stored = {0};
        assert_ok(fit_copy(&plan, 1, &fits[0]));
        assert_ok(fit_copy(&plan, 3, &fits[1]));
        family->encode(fits[1], &stored);
        mf_reader reader = {stored.data, stored.size, 0};
        assert_ok(family->decode(plan.model.state, &reader, true, &fits[2]));
        assert_ok(mf_reader_finish(&reader));
        double together[UNSEEN], alone;
        assert_ok(family->predict(fits[0], plan.inputs, UNSEEN, together));
        for (size_t n = 0; n < UNSEEN; n++) {
            assert_ok(family->predict(fits[2], plan.inputs + n, 1, &alone));
            assert_near(alone, together[n], 0);
        }
        assert_damage_is_refused(&plan, stored);
        for (size_t n = 0; n < 3; n++) {
            family->destroy(fits[n]);
        }
        mf_writer_free(&stored);
        close_plan(&plan);
    }
}

static mfss_status fit_and_destroy(void *context) {
    const lesson_plan *plan = context;
    void *fitted;
    MF_TRY(fit_copy(plan, 1, &fitted));
    plan->model.family->destroy(fitted);
    return MFSS_OK;
}

static void a_lack_of_memory_is_reported(void **state) {
    (void)state;
    static lesson_plan plan;
    for (mf_hidden_form form = MF_CHAIN; form < MF_HIDDEN_FORMS; form += MF_GRU) {
        open_plan(&(structure){.solve = yielding}, form, 0.001, &plan);
        check_allocation_failures(fit_and_destroy, &plan, 23);
        close_plan(&plan);
    }
}

/* ---- In a study. ---- */

static mfss_estimator *study_of(structure *own) {
    mfss_problem *problem = problem_of(own);
    mfss_estimator *estimator;
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_budget(estimator, 100));
    assert_ok(mfss_estimator_set_effort(estimator, 0.1));
    return estimator;
}

/* Runs the study, and destroys it. */
static unsigned fitted_models(mfss_estimator *estimator, size_t count) {
    mfss_result *result;
    assert_ok(mfss_estimator_run(estimator, &result));
    const mf_models *models = estimator->study->models;
    assert_int_equal(mf_models_count(models), count);
    unsigned fitted = 0;
    for (size_t m = 0; m < count; m++) {
        fitted |= (unsigned)(mf_models_fitted(models, m).family != NULL) << m;
    }
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
    return fitted;
}

static void reserves_are_fitted_only_as_they_are_needed(void **state) {
    (void)state;
    skip_if_sanitized();
    /* The oscillators and the equation; then the chain, the loop and the GRU. */
    assert_int_equal(fitted_models(study_of(&(structure){yielding, .threshold = 17}), 5), 0x3);
    assert_int_equal(
        fitted_models(study_of(&(structure){size_of_yielding, .threshold = 17}), 5) >> 2, 1);
}

static int stop_after(void *runs, mfss_event event, size_t done, size_t total, const char *text) {
    (void)total, (void)text;
    return event == MFSS_EVENT_SOLVER && done >= *(const size_t *)runs;
}

static mfss_status run_until(mfss_estimator *estimator, const char *path, size_t runs,
                             mfss_result **result) {
    assert_ok(mfss_estimator_set_study_file(estimator, path));
    assert_ok(mfss_estimator_set_progress(estimator, stop_after, &runs));
    mfss_status status = mfss_estimator_run(estimator, result);
    mfss_estimator_destroy(estimator);
    return status;
}

static void a_study_of_peaks_is_right_and_resumes_with_the_same_bits(void **state) {
    (void)state;
    skip_if_sanitized();
    enum { BRUTE = 100000 };
    structure own = {yielding, .reports_peak = true, .threshold = 17};
    mfss_result *whole = finish_study(study_of(&own)), *resumed = NULL;
    const char *path = scratch_path("peaks");
    for (size_t runs = 15; !resumed; runs += 45) {
        assert_int_equal(run_until(study_of(&own), path, runs, &resumed),
                         runs > 100 ? MFSS_OK : MFSS_ERROR_STOPPED);
    }
    for (mfss_figure figure = 0; figure <= MFSS_FIGURE_VARIANCE; figure++) {
        assert_near(figure_of(resumed, figure), figure_of(whole, figure), 0);
    }
    double failures = 0, load[STEPS], history[STEPS], probability, cov;
    mf_random random = mf_random_start(9, MF_STREAM_INPUTS, 0);
    for (size_t n = 0; n < BRUTE; n++) {
        for (size_t t = 0; t < STEPS; t++) {
            load[t] = 0.7 * (t ? load[t - 1] : 0) + mf_random_normal(&random);
        }
        yielding(load, 1, 0, history);
        failures += peak_of(history) > own.threshold;
    }
    assert_ok(mfss_result_probability(whole, 0, &probability));
    assert_ok(mfss_result_cov(whole, 0, &cov));
    assert_true(cov < 0.25);
    assert_near(probability * BRUTE / failures, 1, 3.5 * sqrt(cov * cov + 1 / failures));
    mfss_result_destroy(whole);
    mfss_result_destroy(resumed);
}

/* A file of an earlier release has no setting that names reserves. */
static void a_study_that_was_stored_without_reserves_gets_none(void **state) {
    (void)state;
    structure own = {yielding, .reports_peak = true, .threshold = 17};
    const char *path = scratch_path("earlier");
    mfss_estimator *estimator = study_of(&own);
    estimator->options.lineup.has_stored_models = true;
    mfss_result *result;
    assert_int_equal(run_until(estimator, path, 15, &result), MFSS_ERROR_STOPPED);
    estimator = study_of(&own);
    assert_ok(mfss_estimator_set_study_file(estimator, path));
    assert_int_equal(fitted_models(estimator, 1), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chain_learns_from_sizes_and_from_peaks),
        cmocka_unit_test(noise_and_a_start_in_motion_do_little_harm),
        cmocka_unit_test(a_loop_and_a_gru_learn_what_is_no_structure),
        cmocka_unit_test(no_bit_depends_on_threads_batches_or_storing),
        cmocka_unit_test(a_lack_of_memory_is_reported),
        cmocka_unit_test(reserves_are_fitted_only_as_they_are_needed),
        cmocka_unit_test(a_study_of_peaks_is_right_and_resumes_with_the_same_bits),
        cmocka_unit_test(a_study_that_was_stored_without_reserves_gets_none)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
