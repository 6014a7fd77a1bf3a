/* The promises of study_interface.h. */
#include <string.h>

#include "core/cpu.h"
#include "mast.h"
#include "surrogate/surrogate.h"

enum { RUNS = 19, PROBES = 2 };
static const double PROBE_WEIGHTS[PROBES][CHANNELS] = {{1, 0, 0}, {-1, 1e-7, 0}};
static mast_run runs[RUNS];
static mf_stimulus stimuli[RUNS];
static double predicted[RESPONSE_LENGTH], other[RESPONSE_LENGTH];

typedef struct study {
    mfss_surrogate *surrogate;
    mf_record *records[RUNS];
} study;

static study open_study(bool baseline, bool linear_path, size_t epochs) {
    study s;
    mfss_surrogate *settings;
    assert_ok(mast_create(&settings));
    assert_ok(mfss_surrogate_set_epochs(settings, epochs));
    assert_ok(mfss_surrogate_set_linear_path(settings, linear_path));
    if (baseline) {
        assert_ok(mfss_surrogate_set_network(settings, 16, 1));
    }
    assert_ok(mf_surrogate_spawn(settings, 3, 1, baseline, PROBES, PROBE_WEIGHTS[0], &s.surrogate));
    mfss_surrogate_destroy(settings);
    for (size_t i = 0; i < RUNS; i++) {
        mast_make(i, 2 + 0.05 * (double)(i % 5), runs + i);
        stimuli[i] = (mf_stimulus){runs[i].load, &runs[i].strength, runs[i].elastic};
        assert_ok(mf_record_make(s.surrogate, stimuli[i], runs[i].response,
                                 s.surrogate->response.steps, s.records + i));
    }
    return s;
}

static mfss_status fit(mfss_surrogate *surrogate, const study *s, size_t count, size_t threads,
                       const mf_progress *progress) {
    return mf_surrogate_fit(surrogate, (const mf_record *const *)s->records, count, threads,
                            progress);
}

static void close_study(study *s) {
    mfss_surrogate_destroy(s->surrogate);
    for (size_t i = 0; i < RUNS; i++) {
        mf_record_destroy(s->records[i]);
    }
}

static void assert_same(const mfss_surrogate *one, const mfss_surrogate *two) {
    mf_writer first = {0}, second = {0};
    mf_surrogate_encode(one, &first);
    mf_surrogate_encode(two, &second);
    assert_int_equal(first.size, second.size);
    assert_memory_equal(first.data, second.data, first.size);
    mf_writer_free(&first);
    mf_writer_free(&second);
}

static double probe_at(const double *response, size_t probe, size_t t) {
    double sum = 0;
    for (size_t c = 0; c < CHANNELS; c++) {
        sum += PROBE_WEIGHTS[probe][c] * response[t * CHANNELS + c];
    }
    return sum;
}

static void check_extremes(const mfss_surrogate *surrogate) {
    mf_extremes together[RUNS][PROBES], alone[PROBES];
    assert_ok(mf_surrogate_extremes(surrogate, stimuli, RUNS, together[0]));
    for (size_t i = 0; i < RUNS; i += 3) {
        assert_ok(mf_surrogate_extremes(surrogate, stimuli + i, 1, alone));
        assert_memory_equal(alone, together[i], sizeof alone);
        assert_ok(mf_surrogate_response(surrogate, stimuli[i], predicted));
        for (size_t p = 0; p < PROBES; p++) {
            double least = INFINITY, most = -INFINITY;
            for (size_t t = 0; t < STEPS; t++) {
                least = fmin(least, probe_at(predicted, p, t));
                most = fmax(most, probe_at(predicted, p, t));
            }
            assert_near(alone[p].least, least, 1e-5);
            assert_near(alone[p].most, most, 1e-5);
            assert_near(alone[p].last, probe_at(predicted, p, STEPS - 1), 1e-5);
        }
    }
}

static void extremes_are_those_of_the_response_in_any_batch(void **state) {
    (void)state;
    mf_isa active = mf_isa_active();
    for (int baseline = 0; baseline < 2; baseline++) {
        study s = open_study(baseline, true, 3);
        assert_ok(fit(s.surrogate, &s, 10, 1, NULL));
        for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
            check_extremes(s.surrogate);
        }
        mf_isa_force(active);
        close_study(&s);
    }
}

static void a_record_holds_its_run_through_encoding(void **state) {
    (void)state;
    study s = open_study(true, true, 1);
    mf_writer bytes = {0};
    mf_record *decoded;
    mf_record_encode(s.records[0], &bytes);
    assert_ok(mf_record_decode(s.surrogate, &(mf_reader){bytes.data, bytes.size, 0},
                               s.surrogate->response.steps, &decoded));
    assert_ok(mf_compact_project(&s.records[0]->response, &s.surrogate->wavelet, 0, 1,
                                 PROBE_WEIGHTS[1], NULL, predicted));
    assert_ok(mf_compact_project(&decoded->response, &s.surrogate->wavelet, 0, 1, PROBE_WEIGHTS[1],
                                 NULL, other));
    assert_memory_equal(predicted, other, STEPS * sizeof(double));
    for (size_t t = 0; t < STEPS; t++) {
        assert_near(predicted[t], probe_at(runs[0].response, 1, t), 0.01);
    }
    mf_record_destroy(decoded);

    assert_refused(mf_record_decode(s.surrogate, &(mf_reader){bytes.data, bytes.size - 1, 0},
                                    s.surrogate->response.steps, &decoded),
                   MFSS_ERROR_FORMAT, "length");
    assert_ok(mfss_surrogate_set_extra_inputs(s.surrogate, 1, 0));
    assert_refused(mf_record_decode(s.surrogate, &(mf_reader){bytes.data, bytes.size, 0},
                                    s.surrogate->response.steps, &decoded),
                   MFSS_ERROR_FORMAT, "baseline");
    assert_null(decoded);
    mf_writer_free(&bytes);
    close_study(&s);
}

static void a_wide_smooth_run_takes_little_room(void **state) {
    (void)state;
    enum { WIDE = 100, LONG = 4000 };
    static double response[LONG][WIDE];
    for (size_t t = 0; t < LONG; t++) {
        for (size_t c = 0; c < WIDE; c++) {
            response[t][c] = sin(0.03 * (double)t + 0.1 * (double)c);
        }
    }
    mfss_surrogate *surrogate;
    mf_record *record;
    mf_writer bytes = {0};
    assert_ok(mfss_surrogate_create(1, 1, 1, WIDE, LONG, 1, &surrogate));
    assert_ok(mf_record_make(surrogate, (mf_stimulus){.load = response[0]}, response[0],
                             surrogate->response.steps, &record));
    mf_record_encode(record, &bytes);
    assert_true(bytes.size < sizeof response / 100);
    mf_writer_free(&bytes);
    mf_record_destroy(record);
    mfss_surrogate_destroy(surrogate);
}

static void a_copy_goes_on_alike_on_other_threads(void **state) {
    (void)state;
    study s = open_study(true, true, 4);
    mfss_surrogate *copy;
    assert_ok(fit(s.surrogate, &s, 9, 1, NULL));
    assert_ok(mf_surrogate_copy(s.surrogate, &copy));
    assert_ok(fit(s.surrogate, &s, RUNS, 1, NULL));
    assert_ok(fit(copy, &s, RUNS, 3, NULL));
    assert_same(s.surrogate, copy);
    mfss_surrogate_destroy(copy);
    close_study(&s);
}

static mfss_status cancel_at(void *share, size_t done, size_t total) {
    return (double)done < *(double *)share * (double)total ? MFSS_OK
                                                           : mf_fail(MFSS_ERROR_STOPPED, "enough");
}

static void a_cancelled_fit_changes_nothing(void **state) {
    (void)state;
    study s = open_study(false, true, 3);
    mfss_surrogate *before;
    assert_ok(fit(s.surrogate, &s, 9, 1, NULL));
    assert_ok(mf_surrogate_copy(s.surrogate, &before));
    for (int late = 0; late < 2; late++) {
        mf_progress progress = {cancel_at, &(double){late ? 0.9 : 0.2}};
        assert_refused(fit(s.surrogate, &s, RUNS, 2, &progress), MFSS_ERROR_STOPPED, "enough");
        assert_same(s.surrogate, before);
    }
    mfss_surrogate_destroy(before);
    close_study(&s);
}

/* More runs turn and rescale the modes. One slow epoch must leave the prediction as it was. */
static void a_warm_start_survives_a_change_of_basis(void **state) {
    (void)state;
    for (int linear_path = 0; linear_path < 2; linear_path++) {
        study s = open_study(false, linear_path, 60);
        assert_ok(fit(s.surrogate, &s, 4, 1, NULL));
        assert_ok(mf_surrogate_response(s.surrogate, stimuli[0], predicted));
        assert_ok(mfss_surrogate_set_epochs(s.surrogate, 1));
        assert_ok(mfss_surrogate_set_network_training(s.surrogate, 1e-9, 0, 0));
        assert_ok(fit(s.surrogate, &s, RUNS, 1, NULL));
        assert_ok(mf_surrogate_response(s.surrogate, stimuli[0], other));
        assert_near(relative_error(other, predicted, 0), 0, linear_path ? 0.05 : 1e-4);
        close_study(&s);
    }
}

static double modal_peak(const double *mode, const double *response) {
    double peak = 0;
    for (const double *now = response; now < response + RESPONSE_LENGTH; now += CHANNELS) {
        peak = fmax(peak, fabs(mode[0] * now[0] + mode[1] * now[1] + mode[2] * now[2]));
    }
    return peak;
}

/* Of a mode's peaks in the runs from `first` on, from whole histories. */
static double modal_correlation(const mfss_surrogate *surrogate, const double *mode, size_t first) {
    double n = (double)(RUNS - first), a = 0, b = 0, aa = 0, ab = 0, bb = 0;
    for (size_t i = first; i < RUNS; i++) {
        assert_ok(mf_surrogate_response(surrogate, stimuli[i], predicted));
        double known = modal_peak(mode, runs[i].response), cheap = modal_peak(mode, predicted);
        a += known;
        b += cheap;
        aa += known * known;
        ab += known * cheap;
        bb += cheap * cheap;
    }
    return (n * ab - a * b) / sqrt((n * aa - a * a) * (n * bb - b * b));
}

static void check_weighted_correlation(size_t level, double tolerance) {
    study s = open_study(true, true, 20);
    assert_ok(mfss_surrogate_set_wavelet_level(s.surrogate, level));
    double correlation;
    const mf_record *const *held_out = (const mf_record *const *)s.records + 11;
    assert_refused(mf_surrogate_weighted_correlation(s.surrogate, held_out, 8, &correlation),
                   MFSS_ERROR_STATE, "trained");
    assert_ok(fit(s.surrogate, &s, 11, 1, NULL));
    assert_ok(mf_surrogate_weighted_correlation(s.surrogate, held_out, 8, &correlation));
    const mf_basis *basis = &s.surrogate->fitted->reduction.response;
    double sum = 0, weights = 0;
    for (size_t m = 0; m < basis->rank; m++) {
        sum += basis->values[m] * modal_correlation(s.surrogate, basis->project + m * CHANNELS, 11);
        weights += basis->values[m];
    }
    assert_near(correlation, sum / weights, tolerance);
    const mf_record *same[] = {held_out[0], held_out[0], held_out[0]};
    assert_ok(mf_surrogate_weighted_correlation(s.surrogate, same, 3, &correlation));
    assert_near(correlation, 0, 0);
    close_study(&s);
}

/* A coarser grid lacks some of the runs' detail, which moves the peaks a little. */
static void the_weighted_correlation_is_that_of_whole_histories(void **state) {
    (void)state;
    check_weighted_correlation(0, 1e-4);
    check_weighted_correlation(1, 0.02);
}

/* Whatever is cut off or overwritten, the decoder refuses or gives something that can be run. */
static void damaged_bytes_do_no_harm(void **state) {
    (void)state;
    study s = open_study(true, true, 1);
    mf_writer bytes = {0};
    assert_ok(fit(s.surrogate, &s, 2, 1, NULL));
    mf_surrogate_encode(s.surrogate, &bytes);
    size_t refused = 0;
    for (size_t at = 0; at < bytes.size; at += at < 800 ? 3 : 997) {
        mfss_surrogate *decoded;
        assert_int_equal(mf_surrogate_decode(&(mf_reader){bytes.data, at, 0}, &decoded),
                         MFSS_ERROR_FORMAT);
        bytes.data[at] ^= 0x41;
        refused += mf_surrogate_decode(&(mf_reader){bytes.data, bytes.size, 0}, &decoded) != 0;
        bytes.data[at] ^= 0x41;
        if (decoded && mf_surrogate_is_like(decoded, s.surrogate)) {
            mfss_status status = mf_surrogate_response(decoded, stimuli[0], predicted);
            assert_true(status ||
                        mf_first_non_finite(predicted, RESPONSE_LENGTH) == RESPONSE_LENGTH);
        }
        mfss_surrogate_destroy(decoded);
    }
    assert_true(refused > 30);
    mf_writer_free(&bytes);
    close_study(&s);
}

static mfss_status serve_a_study(void *context) {
    const study *s = context;
    mfss_surrogate *copy;
    mf_extremes extremes[PROBES];
    double correlation;
    MF_TRY(mf_surrogate_copy(s->surrogate, &copy));
    mfss_status status = mf_surrogate_extremes(copy, stimuli, 1, extremes);
    status = status ? status
                    : mf_surrogate_weighted_correlation(copy, (const mf_record *const *)s->records,
                                                        2, &correlation);
    status = status ? status : fit(copy, s, 2, 1, NULL);
    mfss_surrogate_destroy(copy);
    return status;
}

static void failed_allocations_are_reported(void **state) {
    (void)state;
    study s = open_study(true, true, 1);
    assert_ok(fit(s.surrogate, &s, 1, 1, NULL));
    check_allocation_failures(serve_a_study, &s, 1);
    close_study(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(extremes_are_those_of_the_response_in_any_batch),
        cmocka_unit_test(a_record_holds_its_run_through_encoding),
        cmocka_unit_test(a_wide_smooth_run_takes_little_room),
        cmocka_unit_test(a_copy_goes_on_alike_on_other_threads),
        cmocka_unit_test(a_cancelled_fit_changes_nothing),
        cmocka_unit_test(a_warm_start_survives_a_change_of_basis),
        cmocka_unit_test(the_weighted_correlation_is_that_of_whole_histories),
        cmocka_unit_test(damaged_bytes_do_no_harm),
        cmocka_unit_test(failed_allocations_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
