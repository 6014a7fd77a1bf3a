/* A load that is one of a suite of histories. */
#include <math.h>
#include <string.h>

#include "loads/fingerprint.h"
#include "loads/record.h"
#include "problem/problem.h"

typedef struct suite {
    mf_shared shared;
    mf_arena arena;
    mf_suite records; /* it has shapes and values only if the records have their own steps */
    mf_shape shape;
    double *histories; /* all in that common shape */
} suite;

static int make_load(void *user, const mfss_sample *sample, double *load) {
    const suite *own = user;
    double number = sample->inputs[own->records.input];
    if (!(number >= 0 && number < (double)own->records.count && number == floor(number))) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "input %zu is %g; it must be a record's number, from 0 to %zu",
                       own->records.input, number, own->records.count - 1);
    }
    size_t length = mf_shape_length(own->shape);
    memcpy(load, own->histories + (size_t)number * length, length * sizeof *load);
    return MFSS_OK;
}

static void destroy(mf_shared *shared) {
    mf_arena_free(&((suite *)shared)->arena);
    mf_free(shared);
}

static mfss_status create(const mfss_problem *problem, size_t count, mf_shape shape, suite **made) {
    MF_TRY(mf_check_shape("load", shape));
    size_t length = mf_shape_length(shape), input = problem->input_count;
    MF_TRY(mf_check_count("the count of records", count, 1, MF_MAX_VALUES / mf_max(length, 1)));
    suite *own = *made = mf_alloc(1, sizeof *own);
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    *own = (suite){.shared = {1, destroy, input, input + 1, NULL},
                   .records = {.input = input, .count = count},
                   .shape = shape};
    if (!(own->histories = MF_TAKE(&own->arena, double, (count * length)))) {
        destroy(&own->shared);
        return MFSS_ERROR_MEMORY;
    }
    return MFSS_OK;
}

/* `status` is that of filling it. */
static mfss_status adopt(mfss_problem *problem, suite *own, mfss_status status) {
    if (status != MFSS_OK) {
        destroy(&own->shared);
        return status;
    }
    mf_input_group number = {
        .distribution = MF_WHOLE_NUMBER, .count = 1, .given = {(double)own->records.count}};
    return mf_problem_adopt_load_with(problem, number, "record", own->shape,
                                      (mf_callback){make_load, own, &own->shared});
}

static void add_to_fingerprint(suite *own, const double *values, size_t count) {
    own->shared.fingerprint = mf_fingerprint_values(own->shared.fingerprint, values, count);
}

mfss_status mfss_problem_set_record_suite(mfss_problem *problem, size_t count, size_t channels,
                                          size_t steps, double dt, const double *histories) {
    MF_REQUIRE(problem);
    MF_REQUIRE(histories);
    suite *own;
    MF_TRY(create(problem, count, (mf_shape){channels, steps, dt}, &own));
    size_t length = count * channels * steps;
    memcpy(own->histories, histories, length * sizeof *histories);
    add_to_fingerprint(own, histories, length);
    return adopt(problem, own, mf_check_moderate("histories", histories, length));
}

static mf_shape with_rest(mf_shape shape, double rest) {
    shape.steps += (size_t)fmin(ceil(rest / shape.dt - 1e-6), (double)MF_MAX_STEPS);
    return shape;
}

static mfss_status find_common_shape(size_t count, const mfss_record *const *records, double rest,
                                     double dt, mf_shape *common) {
    *common = (mf_shape){.dt = dt};
    for (size_t r = 0; r < count; r++) {
        if (!records[r]) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "record %zu is NULL", r);
        }
        mf_shape shape = with_rest(records[r]->shape, rest);
        MF_TRY(mf_check_shape("record", shape));
        if (r > 0 && shape.channels != common->channels) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "record %zu has %zu channels, but record 0 has %zu",
                           r, shape.channels, common->channels);
        }
        common->channels = shape.channels;
        common->dt = dt > 0 ? dt : fmax(common->dt, shape.dt);
    }
    for (size_t r = 0; r < count; r++) {
        common->steps =
            mf_max(common->steps, mf_steps_to_hold(with_rest(records[r]->shape, rest), common->dt));
    }
    return MFSS_OK;
}

static mfss_status take_record(suite *own, size_t r, const mfss_record *record, double factor,
                               double rest) {
    mf_shape shape = own->records.shapes[r] = with_rest(record->shape, rest);
    double *values = own->records.values[r] = MF_TAKE(&own->arena, double, mf_shape_length(shape));
    if (!values) {
        return MFSS_ERROR_MEMORY;
    }
    size_t recorded = mf_shape_length(record->shape), length = mf_shape_length(own->shape);
    for (size_t at = 0; at < recorded; at++) {
        values[at] = factor * record->values[at];
    }
    MF_TRY(mf_check_moderate("a scaled record", values, recorded));
    /* Not the products: a factor's last bits may differ on another machine, and one of so many
       products would then be rounded the other way. */
    add_to_fingerprint(own, (double[]){(double)shape.steps, shape.dt, factor}, 3);
    add_to_fingerprint(own, record->values, recorded);
    return mfss_record_resample(record, own->shape.steps, own->shape.dt, factor,
                                own->histories + r * length, length);
}

mfss_status mfss_problem_set_records(mfss_problem *problem, size_t count,
                                     const mfss_record *const *records, const double *factors,
                                     double rest, double dt) {
    MF_REQUIRE(problem);
    MF_TRY(mf_check_count("the count of records", count, 1, MF_MAX_VALUES));
    MF_REQUIRE(records);
    MF_TRY(mf_check_moderate("factors", factors, factors ? count : 0));
    MF_TRY(mf_check_range("rest", rest, 0, MF_MAX_MAGNITUDE));
    MF_TRY(mf_check_range("dt", dt, 0, MF_MAX_MAGNITUDE));
    mf_shape common;
    MF_TRY(find_common_shape(count, records, rest, dt, &common));
    suite *own;
    MF_TRY(create(problem, count, common, &own));
    own->shared.suite = &own->records;
    own->records.shapes = MF_TAKE(&own->arena, mf_shape, count);
    own->records.values = MF_TAKE(&own->arena, double *, count);
    mfss_status status = own->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    for (size_t r = 0; status == MFSS_OK && r < count; r++) {
        status = take_record(own, r, records[r], factors ? factors[r] : 1, rest);
    }
    return adopt(problem, own, status);
}
