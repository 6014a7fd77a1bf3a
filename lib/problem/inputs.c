/* Declaring the random inputs. */
#include <lapacke.h>
#include <math.h>

#include "core/blas.h"
#include "core/bytes.h"
#include "core/text.h"
#include "problem/problem.h"

enum { MAX_CORRELATED = 5000 };

/* What a correlation may be off by, as one from single precision is. Stored studies took a diagonal
   within the second figure as it was. */
static const double ROUNDING = 1e-6, KEPT_ROUNDING = 1e-9;

static mfss_status add_group(mfss_problem *problem, size_t count, mf_input_group group) {
    MF_REQUIRE(problem);
    MF_TRY(mf_check_count("the count of inputs", count, 1, MF_MAX_INPUTS - problem->input_count));
    MF_TRY(mf_reserve(&problem->groups, &problem->group_capacity, problem->group_count + 1,
                      sizeof group));
    group.first = problem->input_count;
    group.count = count;
    problem->groups[problem->group_count++] = group;
    problem->input_count += count;
    return MFSS_OK;
}

mfss_status mf_add_named_inputs(mfss_problem *problem, size_t count, mf_input_group group,
                                const char *name) {
    mf_label label = {.first = problem->input_count, .count = count, .is_default = true};
    MF_TRY(add_group(problem, count, group));
    mfss_status status = mf_label_inputs(problem, label, name, "");
    if (status != MFSS_OK) {
        problem->group_count--, problem->input_count = label.first;
    }
    return status;
}

static mfss_status add_pair(mfss_problem *problem, size_t count, mf_distribution distribution,
                            double first, double second) {
    return add_group(problem, count,
                     (mf_input_group){.distribution = distribution, .given = {first, second}});
}

static mfss_status check_moments(double mean, double deviation) {
    MF_TRY(mf_check_finite("mean", mean));
    return deviation == 0 ? MFSS_OK : mf_check_positive("deviation", deviation);
}

mfss_status mfss_problem_add_uniform_inputs(mfss_problem *problem, size_t count, double low,
                                            double high) {
    MF_TRY(mf_check_finite("low", low));
    MF_TRY(high == low ? MFSS_OK : mf_check_positive("high - low", high - low));
    return add_pair(problem, count, MF_UNIFORM, low, high);
}

mfss_status mfss_problem_add_normal_inputs(mfss_problem *problem, size_t count, double mean,
                                           double deviation) {
    MF_TRY(check_moments(mean, deviation));
    return add_pair(problem, count, MF_NORMAL, mean, deviation);
}

mfss_status mfss_problem_add_lognormal_inputs(mfss_problem *problem, size_t count, double mean,
                                              double deviation) {
    MF_TRY(mf_check_positive("mean", mean));
    MF_TRY(check_moments(mean, deviation));
    return add_pair(problem, count, MF_LOGNORMAL, mean, deviation);
}

mfss_status mfss_problem_add_gumbel_inputs(mfss_problem *problem, size_t count, double mean,
                                           double deviation) {
    MF_TRY(check_moments(mean, deviation));
    return add_pair(problem, count, MF_GUMBEL, mean, deviation);
}

mfss_status mfss_problem_add_weibull_inputs(mfss_problem *problem, size_t count, double shape,
                                            double scale) {
    MF_TRY(mf_check_positive("shape", shape));
    MF_TRY(mf_check_positive("scale", scale));
    return add_pair(problem, count, MF_WEIBULL, shape, scale);
}

mfss_status mfss_problem_add_exponential_inputs(mfss_problem *problem, size_t count, double mean) {
    MF_TRY(mf_check_positive("mean", mean));
    return add_pair(problem, count, MF_EXPONENTIAL, mean, 0);
}

mfss_status mfss_problem_add_truncated_normal_inputs(mfss_problem *problem, size_t count,
                                                     double mean, double deviation, double low,
                                                     double high) {
    MF_TRY(check_moments(mean, deviation));
    if (deviation == 0 && low <= mean && mean <= high) {
        return add_pair(problem, count, MF_NORMAL, mean, 0);
    }
    if (!(low < high)) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "low is %g and high is %g; low must be less", low,
                       high);
    }
    if (low > mean + 30 * deviation || high < mean - 30 * deviation) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the range %g to %g lies more than 30 deviations from the mean", low, high);
    }
    return add_group(problem, count,
                     (mf_input_group){.distribution = MF_TRUNCATED_NORMAL,
                                      .given = {mean, deviation, low, high}});
}

mfss_status mfss_problem_add_quantile_inputs(mfss_problem *problem, size_t count,
                                             mfss_quantile_function quantile, void *user) {
    MF_REQUIRE(quantile);
    return add_group(
        problem, count,
        (mf_input_group){.distribution = MF_QUANTILE, .quantile = quantile, .user = user});
}

mfss_status mfss_problem_add_hazard_input(mfss_problem *problem, const mfss_hazard *hazard) {
    MF_REQUIRE(problem);
    MF_REQUIRE(hazard);
    if (problem->hazard) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has a hazard already, as input %zu",
                       problem->hazard_input);
    }
    problem->arena.failed = false;
    mfss_hazard *copy = mf_arena_copy(&problem->arena, hazard, 1, mf_hazard_bytes(hazard));
    mf_input_group group = {.distribution = MF_HAZARD, .user = copy};
    mf_hazard_fingerprint(hazard, group.given);
    size_t input = problem->input_count;
    MF_TRY(copy ? mf_add_named_inputs(problem, 1, group, "intensity") : MFSS_ERROR_MEMORY);
    problem->hazard = copy, problem->hazard_input = input;
    return MFSS_OK;
}

const mf_input_group *mf_group_of(const mfss_problem *problem, size_t input) {
    const mf_input_group *group = problem->groups;
    while (input >= group->first + group->count) {
        group++;
    }
    return group;
}

bool mf_inputs_repeat(const mfss_problem *problem) {
    bool repeat = problem->is_deterministic;
    for (size_t g = 0; g < problem->group_count; g++) {
        repeat |= problem->groups[g].distribution == MF_WHOLE_NUMBER;
    }
    return repeat;
}

static mfss_status check_span(const mfss_problem *problem, size_t first, size_t count,
                              size_t most) {
    MF_TRY(mf_check_index("the first input", first, problem->input_count));
    return mf_check_count("the count of inputs", count, 1,
                          mf_min(most, problem->input_count - first));
}

static mfss_status check_correlation(const double *correlation, size_t count) {
    MF_TRY(mf_check_all_finite("correlation", correlation, count * count));
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j <= i; j++) {
            double entry = correlation[i * count + j];
            if (fabs(entry - (i == j ? 1 : correlation[j * count + i])) > ROUNDING) {
                return mf_fail(MFSS_ERROR_ARGUMENT,
                               "correlation[%zu][%zu] is %s; the matrix must be symmetric, with "
                               "ones on its diagonal",
                               i, j, mf_number(entry).text);
            }
        }
    }
    return MFSS_OK;
}

static mfss_status factorise(double *matrix, size_t count) {
    mf_blas_enter();
    /* LAPACK's upper triangle by columns is the lower one by rows. */
    int failed = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)count, matrix, (int)count);
    mf_blas_leave();
    return failed ? mf_fail(MFSS_ERROR_ARGUMENT,
                            "correlation is not positive definite in its first %d rows", failed)
                  : MFSS_OK;
}

mfss_status mfss_problem_correlate_inputs(mfss_problem *problem, size_t first, size_t count,
                                          const double *correlation) {
    MF_REQUIRE(problem);
    MF_REQUIRE(correlation);
    MF_TRY(check_span(problem, first, count, MAX_CORRELATED));
    MF_TRY(check_correlation(correlation, count));
    MF_TRY(mf_blas_prepare());
    for (size_t c = 0; c < problem->copula_count; c++) {
        const mf_copula *other = &problem->copulas[c];
        if (first < other->first + other->count && other->first < first + count) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "input %zu is already in a correlated group",
                           mf_max(first, other->first));
        }
    }
    MF_TRY(mf_reserve(&problem->copulas, &problem->copula_capacity, problem->copula_count + 1,
                      sizeof(mf_copula)));
    problem->arena.failed = false;
    double *factor = mf_arena_copy(&problem->arena, correlation, count * count, sizeof *factor);
    if (!factor) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t at = 0; at < count * count; at += count + 1) {
        factor[at] = fabs(factor[at] - 1) > KEPT_ROUNDING ? 1 : factor[at];
    }
    MF_TRY(factorise(factor, count));
    problem->copulas[problem->copula_count++] = (mf_copula){
        first, count, factor, mf_checksum(first, correlation, count * count * sizeof *factor)};
    return MFSS_OK;
}

mfss_status mfss_problem_mark_parameters(mfss_problem *problem, size_t first, size_t count) {
    MF_REQUIRE(problem);
    MF_TRY(check_span(problem, first, count, MF_MAX_PARAMETERS - problem->parameter_count));
    for (size_t p = 0; p < problem->parameter_count; p++) {
        if (problem->parameters[p] - first < count) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "input %zu is already marked as a parameter",
                           problem->parameters[p]);
        }
    }
    MF_TRY(mf_reserve(&problem->parameters, &problem->parameter_capacity,
                      problem->parameter_count + count, sizeof(size_t)));
    for (size_t i = 0; i < count; i++) {
        problem->parameters[problem->parameter_count++] = first + i;
    }
    return MFSS_OK;
}

size_t mfss_problem_input_count(const mfss_problem *problem) {
    return problem ? problem->input_count : 0;
}

uint64_t mf_inputs_fingerprint(const mfss_problem *problem) {
    uint64_t sum = mf_checksum(0, problem->parameters, problem->parameter_count * sizeof(size_t));
    for (size_t g = 0; g < problem->group_count; g++) {
        const mf_input_group *group = &problem->groups[g];
        for (size_t i = 0; i < group->count; i++) {
            sum = mf_checksum(sum + group->distribution, group->given, sizeof group->given);
        }
    }
    for (size_t c = 0; c < problem->copula_count; c++) {
        sum += problem->copulas[c].fingerprint;
    }
    return sum;
}

mfss_status mfss_problem_name_inputs(mfss_problem *problem, size_t first, size_t count,
                                     const char *name, const char *unit) {
    MF_REQUIRE(problem);
    MF_REQUIRE(name);
    MF_TRY(check_span(problem, first, count, MF_MAX_INPUTS));
    if (problem->hazard && count > 1 && problem->hazard_input - first < count) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "input %zu is the intensity, which joins no group",
                       problem->hazard_input);
    }
    return mf_label_inputs(problem, (mf_label){.first = first, .count = count}, name,
                           unit ? unit : "");
}
