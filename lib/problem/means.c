#include "problem/means.h"

#include <math.h>
#include <string.h>

#include "problem/problem.h"

enum { LONGEST_UNIT = 200 };

void mf_free_quantity(mf_shared *shared) {
    mf_free(shared);
}

static mfss_status check_mean(const mfss_problem *problem, const char *name, const char *unit,
                              mf_mean mean) {
    MF_REQUIRE(problem);
    MF_REQUIRE(name);
    MF_REQUIRE(unit);
    MF_TRY(mf_check_count("the length of the unit", strlen(unit), 0, LONGEST_UNIT));
    MF_TRY(isnan(mean.at_collapse) ? MFSS_OK : mf_check_finite("at_collapse", mean.at_collapse));
    for (size_t i = mfss_problem_limit_count(problem); i < problem->limit_count; i++) {
        if (strcmp(problem->limits[i].name, name) == 0) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "another mean is already named \"%s\"", name);
        }
    }
    return MFSS_OK;
}

mfss_status mf_add_mean(mfss_problem *problem, const char *name, const char *unit, mf_mean mean,
                        mf_callback quantity, size_t channels) {
    mfss_status status = check_mean(problem, name, unit, mean);
    if (status == MFSS_OK) {
        mf_limit limit = {.kind = MFSS_LIMIT_ABOVE,
                          .unit = mf_arena_text(&problem->arena, unit),
                          .custom = quantity,
                          .channels = channels,
                          .mean = mean};
        status = limit.unit ? mf_add_limit(problem, name, limit) : MFSS_ERROR_MEMORY;
    }
    if (status != MFSS_OK) {
        mf_free(quantity.shared);
    }
    return status;
}

mfss_status mfss_problem_add_mean(mfss_problem *problem, const char *name, const char *unit,
                                  mfss_callback quantity, void *user, double at_collapse) {
    MF_REQUIRE(quantity);
    return mf_add_mean(problem, name, unit,
                       (mf_mean){.kind = MF_CALLERS_MEAN, .at_collapse = at_collapse},
                       (mf_callback){quantity, user, NULL}, 0);
}

size_t mfss_problem_mean_count(const mfss_problem *problem) {
    return problem ? problem->limit_count - mfss_problem_limit_count(problem) : 0;
}

void mf_means_encode(const mfss_problem *problem, mf_writer *writer) {
    mf_put_u64(writer, mfss_problem_mean_count(problem));
    for (size_t i = mfss_problem_limit_count(problem); i < problem->limit_count; i++) {
        const mf_mean *mean = &problem->limits[i].mean;
        mf_put_u64(writer, mean->kind);
        mf_put_doubles(writer, (double[]){mean->at_collapse, mean->exponent, mean->constant}, 3);
    }
}

void mf_means_decode(mf_reader *reader, mfss_problem *into) {
    size_t count = mf_get_count(reader, "count of means", 0, into->limit_count);
    for (size_t i = into->limit_count - count; i < into->limit_count; i++) {
        mf_mean *mean = &into->limits[i].mean;
        mean->kind = (mf_mean_kind)mf_get_count(reader, "kind", MF_CALLERS_MEAN, MF_FATIGUE);
        mf_get(reader, &mean->at_collapse, 1, sizeof(double));
        mean->exponent = mf_get_finite(reader, "exponent");
        mean->constant = mf_get_finite(reader, "constant");
        mf_expect(reader, !isinf(mean->at_collapse), "value of a collapse");
    }
}
