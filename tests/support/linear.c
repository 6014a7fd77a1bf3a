#include "support/linear.h"

#include <math.h>
#include <string.h>

double linear_response(const linear_case *own, const mfss_sample *sample) {
    const double *x = mfss_sample_inputs(sample);
    return own->correlation * x[0] + sqrt(1 - own->correlation * own->correlation) * x[1];
}

double normal_tail(double level) {
    return erfc(level / M_SQRT2) / 2;
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    *response = linear_response(user, sample);
    return 0;
}

static int first_input(void *user, const mfss_sample *sample, double *values) {
    const linear_case *own = user;
    const double *x = mfss_sample_inputs(sample);
    for (size_t row = 0, rows = mfss_sample_count(sample); row < rows; row++) {
        values[row] = own->distort ? own->distort(x[3 * row]) : x[3 * row];
    }
    return 0;
}

mfss_problem *linear_problem(linear_case *own) {
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, 3, 0, 1));
    assert_ok(mfss_problem_set_stratification_batch(problem, first_input, own));
    assert_ok(
        mfss_problem_set_high_fidelity(problem, 1, 1, 0, own->solver ? own->solver : solve, own));
    assert_ok(mfss_problem_add_above_limit(problem, "response", 0, own->threshold));
    if (own->cheap_model) {
        assert_ok(mfss_problem_set_low_fidelity(problem, own->cheap_model, own));
    }
    return problem;
}

mfss_estimator *linear_estimator(linear_case *own, mfss_problem *problem, uint64_t seed) {
    mfss_estimator *estimator;
    problem = problem ? problem : linear_problem(own);
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_seed(estimator, seed));
    assert_ok(mfss_estimator_set_method(estimator, own->method));
    assert_ok(mfss_estimator_set_budget(estimator, own->budget ? own->budget : 120));
    assert_ok(
        mfss_estimator_set_phase_one_samples(estimator, own->phase_one ? own->phase_one : 100000));
    /* Kriging learns so plain a response at once, and would hide what most tests look at. */
    if (own->method == MFSS_METHOD_GUIDED) {
        assert_ok(mfss_estimator_set_low_fidelity(
            estimator, own->cheap_model ? MFSS_LOW_FIDELITY_CALLER : MFSS_LOW_FIDELITY_VARIABLE));
    }
    return estimator;
}

mfss_result *finish_study(mfss_estimator *estimator) {
    mfss_result *result;
    assert_ok(mfss_estimator_run(estimator, &result));
    mfss_estimator_destroy(estimator);
    return result;
}

double figure_of(const mfss_result *result, mfss_figure figure) {
    double value;
    assert_ok(mfss_result_figure(result, 0, figure, &value));
    return value;
}

int has_warning(const mfss_result *result, const char *words) {
    for (size_t w = 0; w < mfss_result_count(result, MFSS_COUNT_WARNINGS); w++) {
        const char *text;
        assert_ok(mfss_result_warning(result, w, &text));
        if (strstr(text, words)) {
            return 1;
        }
    }
    return 0;
}

void add_study(scatter *seen, mfss_result *result, double confidence) {
    double low, high, error = figure_of(result, MFSS_FIGURE_RAW_PROBABILITY) - seen->truth;
    assert_ok(mfss_result_interval(result, 0, confidence, &low, &high));
    assert_true(0 <= low && low < high && high <= 1);
    seen->studies++;
    seen->sum += error;
    seen->squares += error * error;
    seen->distances += fabs(error);
    seen->stated_variance += figure_of(result, MFSS_FIGURE_VARIANCE);
    seen->covered += low <= seen->truth && seen->truth <= high;
    mfss_result_destroy(result);
}

double relative_error(const scatter *seen) {
    return sqrt(seen->squares / seen->studies) / seen->truth;
}

void assert_unbiased(const scatter *seen) {
    print_message("error %.3f, stated %.3f, bias %+.3f, covered %.0f of %.0f\n",
                  relative_error(seen), sqrt(seen->stated_variance / seen->studies) / seen->truth,
                  seen->sum / seen->studies / seen->truth, seen->covered, seen->studies);
    /* Student's quantile for a normal one of 3.5, to first order. */
    double mean = seen->sum / seen->studies, freedom = seen->studies - 1;
    double deviation = sqrt((seen->squares - seen->sum * mean) / freedom);
    assert_near(mean, 0, (3.5 + 11.6 / freedom) * deviation / sqrt(seen->studies));
}

void assert_roughly_covers(const scatter *seen, double confidence) {
    double expected = confidence * seen->studies;
    assert_true(seen->covered >= expected - 3.5 * sqrt(expected * (1 - confidence)));
}

void assert_covers(const scatter *seen, double confidence) {
    assert_true(seen->studies >= COVERAGE_STUDIES);
    assert_roughly_covers(seen, confidence);
}
