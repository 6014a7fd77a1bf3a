/* A whole family in one file, as docs/architecture.md describes: it predicts a one-step response as
   a linear function of the inputs, by least squares. */
#include "support/linear.h"

#include "study/drivers/estimator.h"
#include "surrogate/algebra.h"

enum { INPUTS = 3, SEEDS = 8 };

/* Both the state, which is a slope for each input, and a record, which is its inputs. */
typedef struct row {
    double values[INPUTS];
} row;

static mfss_status copy(const void *state, void **made) {
    return (*made = mf_duplicate(state, 1, sizeof(row))) ? MFSS_OK : MFSS_ERROR_MEMORY;
}

static void encode(const void *state, mf_writer *writer) {
    mf_put_doubles(writer, ((const row *)state)->values, INPUTS);
}

static mfss_status decode(const void *like, mf_reader *reader, bool fitted, void **state) {
    (void)like, (void)fitted;
    row stored;
    mf_get_all_finite(reader, "slope", stored.values, INPUTS);
    return reader->status ? reader->status : copy(&stored, state);
}

static mfss_status digest(const void *state, const mf_model_input *input, const double *response,
                          size_t steps, void **record) {
    (void)state, (void)response, (void)steps;
    return copy(input->sample.inputs, record);
}

static mfss_status decode_record(const void *state, mf_reader *reader, size_t steps,
                                 void **record) {
    (void)steps;
    return decode(state, reader, false, record);
}

static mfss_status fit(void *state, const mf_training_set *training) {
    double gram[INPUTS * INPUTS] = {0};
    row *slopes = state;
    *slopes = (row){{0}};
    for (const mf_training_run *run = training->runs; run < training->runs + training->count;
         run++) {
        const double *x = ((const row *)run->record)->values;
        mf_add_cross_product(1, INPUTS, INPUTS, x, x, 1, 1, gram);
        mf_add_cross_product(1, INPUTS, 1, x, run->severities, 1, 1, slopes->values);
    }
    mf_solve_ridge(INPUTS, 1, gram, 1e-9, slopes->values);
    return MFSS_OK;
}

static mfss_status predict(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities) {
    for (size_t n = 0; n < count; n++) {
        severities[n] = 0;
        for (size_t i = 0; i < INPUTS; i++) {
            severities[n] += ((const row *)state)->values[i] * inputs[n].sample.inputs[i];
        }
    }
    return MFSS_OK;
}

static mfss_status make_plane(const mfss_problem *problem, mf_cheap_model *model) {
    (void)problem;
    static const mf_family family = {.name = "plane",
                                     .destroy = mf_free,
                                     .predict = predict,
                                     .copy = copy,
                                     .fit = fit,
                                     .encode = encode,
                                     .decode = decode,
                                     .digest = digest,
                                     .destroy_record = mf_free,
                                     .encode_record = encode,
                                     .decode_record = decode_record};
    *model = (mf_cheap_model){&family, NULL, MF_NEEDS_SAMPLE, NULL};
    return copy(&(row){{0}}, &model->state);
}

static linear_case weak_variable = {.correlation = 0.7, .threshold = 2.5};

static mfss_estimator *with_plane(linear_case *own, uint64_t seed) {
    mfss_estimator *estimator = linear_estimator(own, NULL, seed);
    estimator->options.lineup.add = make_plane;
    return estimator;
}

static int unrelated(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    *response = mfss_sample_inputs(sample)[2];
    return 0;
}

static void it_cuts_the_error_alone_and_beside_a_useless_model(void **state) {
    (void)state;
    for (int beside = 0; beside < 2; beside++) {
        linear_case own = weak_variable;
        own.cheap_model = beside ? unrelated : NULL;
        scatter with = {.truth = normal_tail(own.threshold)}, without = with;
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            add_study(&with, finish_study(with_plane(&own, seed)), 0.999);
            add_study(&without, finish_study(linear_estimator(&own, NULL, seed)), 0.999);
        }
        assert_int_equal(with.covered, SEEDS);
        /* The plane is exact, so only the samples' own error is left. */
        assert_true(with.stated_variance < without.stated_variance / 9);
    }
}

static int stop_after(void *runs, mfss_event event, size_t done, size_t total, const char *text) {
    (void)total, (void)text;
    return event == MFSS_EVENT_SOLVER && done >= *(const size_t *)runs;
}

static void its_study_resumes_with_the_same_bits(void **state) {
    (void)state;
    mfss_result *whole = finish_study(with_plane(&weak_variable, 1)), *resumed = NULL;
    const char *path = scratch_path("plane");
    for (size_t runs = 10; !resumed; runs += 35) {
        mfss_estimator *estimator = with_plane(&weak_variable, 1);
        assert_ok(mfss_estimator_set_study_file(estimator, path));
        assert_ok(mfss_estimator_set_progress(estimator, stop_after, &runs));
        assert_int_equal(mfss_estimator_run(estimator, &resumed),
                         runs > 120 ? MFSS_OK : MFSS_ERROR_STOPPED);
        mfss_estimator_destroy(estimator);
    }
    for (mfss_figure figure = 0; figure <= MFSS_FIGURE_VARIANCE; figure++) {
        assert_near(figure_of(resumed, figure), figure_of(whole, figure), 0);
    }
    mfss_result_destroy(whole);
    mfss_result_destroy(resumed);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_cuts_the_error_alone_and_beside_a_useless_model),
        cmocka_unit_test(its_study_resumes_with_the_same_bits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
