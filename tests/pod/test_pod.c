#include <math.h>
#include <string.h>

#include "core/error.h"
#include "support/check.h"

enum { LONG = 60, SHORT = 20, ROOM = LONG * SHORT };
static double snapshots[ROOM], basis[ROOM], coordinates[ROOM], lifted[ROOM];

/* An orthonormal family: the discrete sine transform's. */
static double sine(size_t mode, size_t i, size_t size) {
    double period = (double)size + 1;
    return sqrt(2 / period) * sin(M_PI * (double)((mode + 1) * (i + 1)) / period);
}

/* Singular values scale * decay^m for m < rank, and sines for singular vectors. */
static mfss_pod *known_snapshots(size_t count, size_t channels, size_t rank, double scale,
                                 double decay) {
    memset(snapshots, 0, sizeof snapshots);
    for (size_t m = 0; m < rank; m++) {
        for (size_t i = 0; i < count * channels; i++) {
            snapshots[i] += scale * pow(decay, (double)m) * sine(m, i / channels, count) *
                            sine(m, i % channels, channels);
        }
    }
    mfss_pod *pod;
    assert_ok(mfss_pod_create(channels, &pod));
    return pod;
}

static void check_modes(const mfss_pod *pod, size_t expected_rank, double scale, double decay) {
    size_t channels, rank;
    double values[SHORT];
    assert_ok(mfss_pod_shape(pod, &channels, &rank));
    assert_int_equal(rank, expected_rank);
    assert_ok(mfss_pod_singular_values(pod, values, rank));
    assert_ok(mfss_pod_basis(pod, basis, rank * channels));
    for (size_t m = 0; m < rank; m++) {
        assert_near(values[m] / (scale * pow(decay, (double)m)), 1, 1e-6);
        double along = 0, least = 0, most = 0;
        for (size_t c = 0; c < channels; c++) {
            along += basis[m * channels + c] * sine(m, c, channels);
            least = fmin(least, basis[m * channels + c]);
            most = fmax(most, basis[m * channels + c]);
        }
        assert_near(fabs(along), 1, 1e-9);
        assert_true(most >= -least);
    }
}

static void tall_and_wide_give_the_known_modes(void **state) {
    (void)state;
    const double scales[] = {1, 1e-200, 1e200};
    for (size_t i = 0; i < 6; i++) {
        size_t count = i % 2 ? LONG : SHORT;
        mfss_pod *pod = known_snapshots(count, ROOM / count, SHORT, scales[i / 2], 0.1);
        double kept;
        /* n modes leave 0.01^n of the energy. */
        assert_ok(mfss_pod_fit(pod, count, snapshots));
        check_modes(pod, 3, scales[i / 2], 0.1);
        assert_ok(mfss_pod_kept_energy(pod, &kept));
        assert_near(kept, 1 - 1e-6, 1e-12);
        assert_ok(mfss_pod_set_energy(pod, 0.9));
        assert_ok(mfss_pod_fit(pod, count, snapshots));
        check_modes(pod, 1, scales[i / 2], 0.1);
        /* The last of these are below what a Gram matrix resolves. */
        assert_ok(mfss_pod_set_rank(pod, 10));
        assert_ok(mfss_pod_fit(pod, count, snapshots));
        check_modes(pod, 10, scales[i / 2], 0.1);
        mfss_pod_destroy(pod);
    }
}

static void deficient_snapshots_keep_their_rank_and_come_back(void **state) {
    (void)state;
    const size_t shapes[][3] = {
        {LONG, SHORT, 4}, {SHORT, LONG, 4}, {1, 5, 1}, {5, 1, 1}, {9, 2, 2}};
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        size_t count = shapes[i][0], channels = shapes[i][1], rank = shapes[i][2];
        mfss_pod *pod = known_snapshots(count, channels, rank, 2, 0.5);
        assert_ok(i % 2 ? mfss_pod_set_rank(pod, channels) : mfss_pod_set_energy(pod, 1));
        assert_ok(mfss_pod_fit(pod, count, snapshots));
        check_modes(pod, rank, 2, 0.5);
        assert_ok(mfss_pod_project(pod, count, snapshots, coordinates, count * rank));
        assert_ok(mfss_pod_lift(pod, count, coordinates, lifted, count * channels));
        for (size_t k = 0; k < count * channels; k++) {
            assert_near(lifted[k], snapshots[k], 1e-13);
        }
        mfss_pod_destroy(pod);
    }
}

static void bad_input_is_refused_and_the_fit_stands(void **state) {
    (void)state;
    const mfss_status bad = MFSS_ERROR_ARGUMENT;
    mfss_pod *pod;
    assert_refused(mfss_pod_create(0, &pod), bad, "channels");
    assert_refused(mfss_pod_load(NULL, &pod), bad, "NULL");
    assert_refused(mfss_pod_load(scratch_path("absent"), &pod), MFSS_ERROR_IO, "absent");
    assert_null(pod);
    pod = known_snapshots(LONG, SHORT, 2, 1, 0.5);
    assert_refused(mfss_pod_basis(pod, basis, 0), MFSS_ERROR_STATE, "mfss_pod_fit");
    assert_refused(mfss_pod_set_energy(pod, 0), bad, "energy");
    assert_refused(mfss_pod_set_energy(pod, 1.5), bad, "energy");
    assert_refused(mfss_pod_set_rank(pod, SHORT + 1), bad, "rank");
    assert_ok(mfss_pod_fit(pod, LONG, snapshots));
    assert_refused(mfss_pod_fit(pod, 0, snapshots), bad, "count");
    assert_refused(mfss_pod_fit(pod, SIZE_MAX, snapshots), bad, "count");
    assert_refused(mfss_pod_project(pod, 1, snapshots, coordinates, 3), bad, "length");
    snapshots[7] = INFINITY;
    assert_refused(mfss_pod_fit(pod, LONG, snapshots), bad, "snapshots[7]");
    memset(snapshots, 0, sizeof snapshots);
    assert_refused(mfss_pod_fit(pod, LONG, snapshots), MFSS_ERROR_NUMERICAL, "all zero");
    check_modes(pod, 2, 1, 0.5);
    mfss_pod_destroy(pod);
}

static mfss_status fit_save_and_load(void *rank) {
    mfss_pod *pod, *loaded = NULL;
    const char *path = scratch_path("pod");
    MF_TRY(mfss_pod_create(SHORT, &pod));
    assert_ok(mfss_pod_set_rank(pod, *(size_t *)rank));
    mfss_status status = mfss_pod_fit(pod, LONG, snapshots);
    status = status ? status : mfss_pod_save(pod, path);
    status = status ? status : mfss_pod_load(path, &loaded);
    if (status == MFSS_OK) {
        check_modes(loaded, *(size_t *)rank, 1, 0.1);
    }
    mfss_pod_destroy(loaded);
    mfss_pod_destroy(pod);
    return status;
}

static void a_saved_fit_loads_unless_memory_fails(void **state) {
    (void)state;
    mfss_pod_destroy(known_snapshots(LONG, SHORT, SHORT, 1, 0.1));
    check_allocation_failures(fit_save_and_load, &(size_t){2}, 1);
    check_allocation_failures(fit_save_and_load, &(size_t){8}, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tall_and_wide_give_the_known_modes),
        cmocka_unit_test(deficient_snapshots_keep_their_rank_and_come_back),
        cmocka_unit_test(bad_input_is_refused_and_the_fit_stands),
        cmocka_unit_test(a_saved_fit_loads_unless_memory_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
