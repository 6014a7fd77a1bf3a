/* From a sample's index to its inputs. */
#include <float.h>
#include <math.h>

#include "core/normal.h"
#include "kernels/normals.h"
#include "kernels/philox.h"
#include "problem/problem.h"

static void draw_uniforms(const mfss_problem *problem, uint64_t seed, size_t first, size_t rows,
                          double *values) {
    MF_ACTIVE_KERNELS(mf_philox_kernel)
        ->uniforms(seed, MF_STREAM_INPUTS, first, rows, values, problem->input_count);
}

static void uniforms_to_normals(double *values, size_t count) {
    MF_ACTIVE_KERNELS(mf_normal_kernel)->quantiles(values, count);
}

void mf_draw_normals(const mfss_problem *problem, uint64_t seed, size_t first, size_t rows,
                     double *values) {
    draw_uniforms(problem, seed, first, rows, values);
    uniforms_to_normals(values, rows * problem->input_count);
}

/* The chances of falling below and above a value. Each keeps its precision in its own tail. */
typedef struct tails {
    double below, above;
} tails;

static tails tails_of(double value, bool is_normal) {
    if (!is_normal) {
        return (tails){value, 1 - value};
    }
    double smaller = fmax(mf_normal_cdf(-fabs(value)), DBL_MIN);
    return value < 0 ? (tails){smaller, 1 - smaller} : (tails){1 - smaller, smaller};
}

static double minus_log(double chance, double complement) {
    return chance < 0.5 ? -log(chance) : -log1p(-complement);
}

static double truncated_normal(const double given[4], tails at) {
    tails low = tails_of((given[2] - given[0]) / given[1], true);
    tails high = tails_of((given[3] - given[0]) / given[1], true);
    double below = at.above * low.below + at.below * high.below;
    double above = at.above * low.above + at.below * high.above;
    double normal = below < above ? mf_normal_quantile(below) : -mf_normal_quantile(above);
    return fmin(fmax(given[0] + given[1] * normal, given[2]), given[3]);
}

static double quantile_at(const mf_input_group *group, tails at) {
    const double *given = group->given;
    switch (group->distribution) {
    case MF_UNIFORM:
        return given[0] + (given[1] - given[0]) * at.below;
    case MF_GUMBEL:
        return given[0] - given[1] * MF_GUMBEL_SCALE_PER_DEVIATION *
                              (MF_EULER_GAMMA + log(minus_log(at.below, at.above)));
    case MF_WEIBULL:
        return given[1] * pow(minus_log(at.above, at.below), 1 / given[0]);
    case MF_EXPONENTIAL:
        return given[0] * minus_log(at.above, at.below);
    case MF_TRUNCATED_NORMAL:
        return truncated_normal(given, at);
    case MF_HAZARD:
        return mf_intensity_at(group->user, at.above * mf_event_rate(group->user));
    case MF_WHOLE_NUMBER:
        return fmin(floor(at.below * given[0]), given[0] - 1);
    default: /* the caller's function is given this afterwards */
        return fmin(at.below, 1 - DBL_EPSILON / 2);
    }
}

static void shift_and_scale(double *values, size_t count, double shift, double scale) {
    for (size_t i = 0; i < count; i++) {
        values[i] = shift + scale * values[i];
    }
}

static bool is_gaussian(const mf_input_group *group) {
    return group->distribution == MF_NORMAL || group->distribution == MF_LOGNORMAL;
}

/* What the values are before they become inputs. */
typedef enum origin { UNIFORMS, NORMALS, NORMALS_QUICKLY } origin;

static void transform_group(const mf_input_group *group, double *values, origin from) {
    const double *given = group->given;
    bool is_normal = from != UNIFORMS;
    if (is_gaussian(group) && !is_normal) {
        uniforms_to_normals(values, group->count);
    }
    if (group->distribution == MF_NORMAL) {
        shift_and_scale(values, group->count, given[0], given[1]);
    } else if (group->distribution == MF_LOGNORMAL) {
        double variance = log1p(given[1] / given[0] * given[1] / given[0]);
        for (size_t i = 0; i < group->count; i++) {
            values[i] = given[0] * exp(sqrt(variance) * values[i] - variance / 2);
        }
    } else if (group->distribution == MF_UNIFORM && !is_normal) {
        shift_and_scale(values, group->count, given[0], given[1] - given[0]);
    } else if (group->distribution == MF_UNIFORM && from == NORMALS_QUICKLY) {
        MF_ACTIVE_KERNELS(mf_normal_kernel)
            ->to_uniforms(values, group->count, given[0], given[1] - given[0]);
    } else {
        for (size_t i = 0; i < group->count; i++) {
            values[i] = quantile_at(group, tails_of(values[i], is_normal));
        }
    }
}

/* One call for all rows, since the function may be in an interpreted language. */
static mfss_status call_quantile(const mf_input_group *group, double *values, size_t rows,
                                 size_t stride) {
    size_t count = rows * group->count;
    double *packed = mf_alloc_raw(count, sizeof *packed);
    if (!packed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < count; i++) {
        packed[i] = values[i / group->count * stride + i % group->count];
    }
    int code = group->quantile(group->user, packed, count);
    for (size_t i = 0; i < count; i++) {
        values[i / group->count * stride + i % group->count] = packed[i];
    }
    bool finite = mf_first_non_finite(packed, count) == count;
    mf_free(packed);
    if (code != 0) {
        return mf_fail(MFSS_ERROR_STOPPED, "the quantile function of input %zu returned %d",
                       group->first, code);
    }
    return finite
               ? MFSS_OK
               : mf_fail(MFSS_ERROR_NUMERICAL,
                         "the quantile function of input %zu gave NaN or infinity", group->first);
}

static mfss_status transform(const mfss_problem *problem, double *values, size_t rows,
                             origin from) {
    size_t stride = problem->input_count;
    for (size_t g = 0; g < problem->group_count; g++) {
        const mf_input_group *group = &problem->groups[g];
        for (size_t row = 0; row < rows; row++) {
            transform_group(group, values + row * stride + group->first, from);
        }
        if (group->distribution == MF_QUANTILE) {
            MF_TRY(call_quantile(group, values + group->first, rows, stride));
        }
    }
    return MFSS_OK;
}

static void correlate(const mf_copula *copula, double *normals) {
    for (size_t i = copula->count; i-- > 0;) {
        double sum = 0;
        for (size_t j = 0; j <= i; j++) {
            sum += copula->factor[i * copula->count + j] * normals[j];
        }
        normals[i] = sum;
    }
}

void mf_correlate_normals(const mfss_problem *problem, double *values, size_t rows) {
    for (size_t c = 0; c < problem->copula_count; c++) {
        const mf_copula *copula = &problem->copulas[c];
        for (size_t row = 0; row < rows; row++) {
            correlate(copula, values + row * problem->input_count + copula->first);
        }
    }
}

mfss_status mf_inputs_from_normals(const mfss_problem *problem, double *values, size_t rows) {
    mf_correlate_normals(problem, values, rows);
    return transform(problem, values, rows,
                     problem->has_quick_uniforms ? NORMALS_QUICKLY : NORMALS);
}

mfss_status mf_values_from_normals(const mf_input_group *group, double *values, size_t count) {
    mf_input_group many = *group;
    many.count = count;
    transform_group(&many, values, NORMALS);
    return group->distribution == MF_QUANTILE ? call_quantile(&many, values, 1, count) : MFSS_OK;
}

static mfss_status inputs_from_uniforms(const mfss_problem *problem, double *values, size_t rows) {
    /* Many short rows of normals are far quicker all at once. */
    bool all_gaussian = true;
    for (size_t g = 0; g < problem->group_count; g++) {
        all_gaussian &= is_gaussian(&problem->groups[g]);
    }
    if (problem->copula_count == 0 && !all_gaussian) {
        return transform(problem, values, rows, UNIFORMS);
    }
    uniforms_to_normals(values, rows * problem->input_count);
    mf_correlate_normals(problem, values, rows);
    return transform(problem, values, rows, NORMALS);
}

mfss_status mfss_problem_draw_inputs(const mfss_problem *problem, uint64_t seed, size_t first,
                                     size_t count, double *inputs, size_t length) {
    MF_REQUIRE(problem);
    MF_REQUIRE(inputs);
    MF_TRY(mf_problem_check_inputs(problem));
    MF_TRY(mf_check_count("count", count, 1, MF_MAX_SAMPLES));
    MF_TRY(mf_check_length("inputs", length, count * problem->input_count));
    draw_uniforms(problem, seed, first, count, inputs);
    return inputs_from_uniforms(problem, inputs, count);
}
