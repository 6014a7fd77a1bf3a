/* A load that is one of a suite of histories. */
#include <math.h>
#include <string.h>

#include <mfss/record.h>

#include "loads/fingerprint.h"
#include "problem/problem.h"

typedef struct suite {
    mf_shared shared;
    size_t input, count, length;
    double histories[];
} suite;

static int make_load(void *user, const mfss_sample *sample, double *load) {
    const suite *own = user;
    double number = sample->inputs[own->input];
    if (!(number >= 0 && number < (double)own->count && number == floor(number))) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "input %zu is %g; it must be a record's number, from 0 to %zu", own->input,
                       number, own->count - 1);
    }
    memcpy(load, own->histories + (size_t)number * own->length, own->length * sizeof *load);
    return MFSS_OK;
}

static void destroy(mf_shared *shared) {
    mf_free(shared);
}

mfss_status mfss_problem_set_record_suite(mfss_problem *problem, size_t count, size_t channels,
                                          size_t steps, double dt, const double *histories) {
    MF_REQUIRE(problem);
    MF_REQUIRE(histories);
    mf_shape shape = {channels, steps, dt};
    MF_TRY(mf_check_shape("load", shape));
    size_t length = mf_shape_length(shape), input = problem->input_count;
    MF_TRY(mf_check_count("the count of records", count, 1, MF_MAX_VALUES / length));
    MF_TRY(mf_check_moderate("histories", histories, count * length));
    suite *own = mf_alloc_raw(1, sizeof *own + count * length * sizeof *histories);
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    *own = (suite){{1, destroy, mf_fingerprint_values(input, histories, count * length), input + 1},
                   input,
                   count,
                   length};
    memcpy(own->histories, histories, count * length * sizeof *histories);
    return mf_problem_adopt_load_with(
        problem,
        (mf_input_group){.distribution = MF_WHOLE_NUMBER, .count = 1, .given = {(double)count}},
        "record", shape, (mf_callback){make_load, own, &own->shared});
}
