/* Declaring the random inputs. */
#include <lapacke.h>
#include <math.h>

#include "core/blas.h"
#include "core/bytes.h"
#include "problem/problem.h"

enum { MAX_CORRELATED = 5000, MAX_PARAMETERS = 256, SMALL_GROUP = 8 };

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

static mfss_status add_pair(mfss_problem *problem, size_t count, mf_distribution distribution,
                            double first, double second) {
    return add_group(problem, count,
                     (mf_input_group){.distribution = distribution, .given = {first, second}});
}

static mfss_status check_moments(double mean, double deviation) {
    MF_TRY(mf_check_finite("mean", mean));
    return mf_check_positive("deviation", deviation);
}

mfss_status mfss_problem_add_uniform_inputs(mfss_problem *problem, size_t count, double low,
                                            double high) {
    MF_TRY(mf_check_finite("low", low));
    MF_TRY(mf_check_positive("high - low", high - low));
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
            if (fabs(entry - (i == j ? 1 : correlation[j * count + i])) > 1e-9) {
                return mf_fail(MFSS_ERROR_ARGUMENT,
                               "correlation[%zu][%zu] is %g; the matrix must be symmetric, with "
                               "ones on its diagonal",
                               i, j, entry);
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
    MF_TRY(factorise(factor, count));
    problem->copulas[problem->copula_count++] = (mf_copula){
        first, count, factor, mf_checksum(first, correlation, count * count * sizeof *factor)};
    return MFSS_OK;
}

mfss_status mfss_problem_mark_parameters(mfss_problem *problem, size_t first, size_t count) {
    MF_REQUIRE(problem);
    MF_TRY(check_span(problem, first, count, MAX_PARAMETERS - problem->parameter_count));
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

static bool is_parameter(const mfss_problem *problem, size_t input) {
    bool found = false;
    for (size_t p = 0; p < problem->parameter_count; p++) {
        found |= problem->parameters[p] == input;
    }
    return found;
}

size_t mf_scalar_inputs(const mfss_problem *problem, uint32_t inputs[MF_MAX_SCALARS]) {
    bool takes_all = problem->load_shape.steps < 2 && problem->input_count <= MF_MAX_SCALARS;
    size_t count = 0, in_small_groups = 0;
    for (size_t g = 0; g < problem->group_count; g++) {
        in_small_groups += problem->groups[g].count <= SMALL_GROUP ? problem->groups[g].count : 0;
    }
    for (size_t g = 0; g < problem->group_count; g++) {
        const mf_input_group *group = &problem->groups[g];
        bool whole =
            takes_all || (group->count <= SMALL_GROUP && in_small_groups <= MF_USUAL_SCALARS);
        for (size_t i = group->first; i < group->first + group->count; i++) {
            if (whole || is_parameter(problem, i)) {
                inputs[count++] = (uint32_t)i;
            }
        }
    }
    return count;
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
