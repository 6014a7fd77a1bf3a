#include <cblas.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/blas.h"
#include "core/file.h"
#include "core/normal.h"
#include "core/parallel.h"
#include "core/random.h"
#include "core/text.h"
#include "kernels/normals.h"
#include "support/check.h"

static void the_normal_quantile_inverts_erfc(void **state) {
    (void)state;
    for (int n = 1; n < 3000; n++) {
        double probability = n < 1000 ? n / 1000.0 : pow(10, -(n - 999) / 7.0);
        assert_near(mf_normal_cdf(mf_normal_quantile(probability)) / probability, 1, 1e-11);
    }
}

static void every_kernel_gives_the_scalar_quantile(void **state) {
    (void)state;
    enum { COUNT = 1003 };
    double values[COUNT], expected[COUNT];
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        mf_random random = mf_random_start(1, MF_STREAM_INPUTS, 0);
        for (size_t i = 0; i < COUNT; i++) {
            double uniform = mf_random_uniform(&random);
            values[i] = i % 7 ? uniform : pow(1e-30, uniform); /* the far tail too */
            expected[i] = mf_normal_quantile(values[i]);
        }
        MF_ACTIVE_KERNELS(mf_normal_kernel)->quantiles(values, COUNT);
        for (size_t i = 0; i < COUNT; i++) {
            assert_near(values[i], expected[i], 1e-14);
        }
    }
}

static void a_non_finite_value_is_found_anywhere(void **state) {
    (void)state;
    enum { COUNT = 600 };
    double values[COUNT];
    const double bad[] = {NAN, INFINITY, -INFINITY};
    for (size_t i = 0; i < COUNT; i++) {
        values[i] = i % 2 ? -1.7e308 : 1.7e308;
    }
    assert_int_equal(mf_first_non_finite(values, COUNT), COUNT);
    for (size_t at = 0; at < COUNT; at++) {
        values[at] = bad[at % 3];
        assert_int_equal(mf_first_non_finite(values, COUNT), at);
        values[at] = 0;
    }
}

static mfss_status count_item(void *context, size_t item, size_t worker) {
    ((atomic_int *)context)[item]++;
    return item >= 700 && worker < 5 ? mf_fail(MFSS_ERROR_STOPPED, "item %zu", item) : MFSS_OK;
}

static void parallel_work_runs_each_item_once_and_reports_the_first_failure(void **state) {
    (void)state;
    static atomic_int counts[1000];
    assert_refused(mf_parallel_for(5, 1000, count_item, counts), MFSS_ERROR_STOPPED, "item 700");
    for (size_t item = 0; item < 1000; item++) {
        assert_in_range(counts[item], item <= 700, item < 705);
    }
}

static void the_hosts_blas_threads_come_back(void **state) {
    (void)state;
    openblas_set_num_threads(2);
    int before = openblas_get_num_threads();
    mf_blas_enter(), mf_blas_enter(), mf_blas_leave();
    assert_int_equal(openblas_get_num_threads(), 1);
    mf_blas_leave();
    assert_int_equal(openblas_get_num_threads(), before);
}

static void numbers_read_back_exactly(void **state) {
    (void)state;
    mf_random random = mf_random_start(2, MF_STREAM_INPUTS, 0);
    for (int n = 0; n < 1000; n++) {
        double value = exp(100 * mf_random_normal(&random));
        assert_true(strtod(mf_number(value).text, NULL) == value);
    }
    assert_string_equal(mf_number(0.1).text, "0.1");
}

static void an_overflowing_allocation_is_refused(void **state) {
    (void)state;
    assert_null(mf_alloc(SIZE_MAX / 2, 4));
    assert_non_null(strstr(mfss_last_error(), "memory"));
    assert_string_equal(mfss_status_text((mfss_status)99), "unknown status");
}

static void put_answer(const void *object, mf_writer *writer) {
    mf_put_u64(writer, *(const uint64_t *)object);
}

static mfss_status get_answer(mf_reader *reader, void *result) {
    *(uint64_t *)result = mf_get_u64(reader);
    return mf_reader_finish(reader);
}

static void any_damage_to_a_saved_object_is_noticed(void **state) {
    (void)state;
    const char *path = scratch_path("object");
    uint64_t saved = 42, loaded = 0;
    for (long at = 0; at < 48; at++) {
        assert_ok(mf_save_object(path, "test", put_answer, &saved));
        assert_ok(mf_load_object(path, "test", get_answer, &loaded));
        assert_int_equal(loaded, saved);
        FILE *file = fopen(path, "r+b");
        fseek(file, at, SEEK_SET);
        int byte = fgetc(file);
        fseek(file, at, SEEK_SET);
        fputc(byte ^ 0x10, file);
        fclose(file);
        assert_refused(mf_load_object(path, "test", get_answer, &loaded), MFSS_ERROR_FORMAT, path);
    }
    assert_refused(mf_save_object("/no/such/folder", "test", put_answer, &saved), MFSS_ERROR_IO,
                   "No such file");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_normal_quantile_inverts_erfc),
        cmocka_unit_test(every_kernel_gives_the_scalar_quantile),
        cmocka_unit_test(a_non_finite_value_is_found_anywhere),
        cmocka_unit_test(parallel_work_runs_each_item_once_and_reports_the_first_failure),
        cmocka_unit_test(the_hosts_blas_threads_come_back),
        cmocka_unit_test(numbers_read_back_exactly),
        cmocka_unit_test(an_overflowing_allocation_is_refused),
        cmocka_unit_test(any_damage_to_a_saved_object_is_noticed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
