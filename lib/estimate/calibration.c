#include "estimate/calibration.h"

#include <stdlib.h>

#include "core/memory.h"

static const double LOGISTIC_SCALE_PER_DEVIATION = 0.55132889542179204; /* sqrt(3) / pi */
static const double LEAST_SPREAD = 1e-9;
/* The local fit reaches at least this many deviations, and this many pairs. It reaches further
   while pairs are few, since noise then costs more than curvature. */
static const double REACH_IN_DEVIATIONS = 3, FEW_PAIRS = 30;
/* What is assumed until the pairs outweigh it. */
static const double PAIRS_OF_SYMMETRY = 8, USUAL_LEARNING = 0.3, LEARNING_SCATTER = 0.15;
enum { LEAST_NEIGHBOURS = 14, PASSES = 4 };

/* A pair, compressed. */
typedef struct point {
    double x[MF_FEATURES], y, age;
    double relevance, nearness, weight; /* the weight is the product of the other two */
    double stretch;                     /* its model's errors over the present model's */
    bool failed;
} point;

typedef struct fit {
    mf_calibration *calibration;
    point *points;
    double *scratch;
    size_t count;
    double aim[2]; /* compressed */
    double least_age;
} fit;

static int by_value(const void *a, const void *b) {
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

/* Near a logarithm for values far from zero, and near linear across the spread of signed ones. */
static double compression_scale(double *values, size_t count) {
    if (count == 0) {
        return 1;
    }
    qsort(values, count, sizeof *values, by_value);
    double quartile_range = values[count - 1 - count / 4] - values[count / 4];
    double scale = fmax(fabs(values[count / 2]) / 3, 2 * quartile_range);
    if (scale == 0) {
        scale = fmax(fabs(values[0]), fabs(values[count - 1]));
    }
    return scale > 1e-150 && scale < 1e300 ? scale : 1;
}

static void choose_scales(const fit *work, const mf_pair *pairs, size_t spanning) {
    size_t solved = 0;
    for (size_t j = 0; j < spanning; j++) {
        if (isfinite(pairs[j].severity)) {
            work->scratch[solved++] = pairs[j].severity;
        }
    }
    work->calibration->severity_scale = compression_scale(work->scratch, solved);
    for (int f = 0; f < MF_FEATURES; f++) {
        for (size_t j = 0; j < spanning; j++) {
            work->scratch[j] = pairs[j].feature[f];
        }
        work->calibration->feature_scale[f] = compression_scale(work->scratch, spanning);
    }
}

static double centre_at(const mf_calibration *c, const double x[MF_FEATURES]) {
    return c->mean + c->slope[0] * (x[0] - c->feature_mean[0]) +
           c->slope[1] * (x[1] - c->feature_mean[1]);
}

static double leverage_at(const mf_calibration *c, const double x[MF_FEATURES]) {
    double a = x[0] - c->feature_mean[0], b = x[1] - c->feature_mean[1];
    const double *v = c->slope_variance;
    return c->mean_variance + fmax(v[0] * a * a + 2 * v[1] * a * b + v[2] * b * b, 0);
}

static mf_forecast forecast_at(const mf_calibration *c, const double x[MF_FEATURES]) {
    return (mf_forecast){centre_at(c, x), c->spread * sqrt(1 + leverage_at(c, x))};
}

mf_forecast mf_forecast_for(const mf_calibration *calibration, double variable, double predicted) {
    double x[MF_FEATURES] = {asinh(variable / calibration->feature_scale[0]),
                             asinh(predicted / calibration->feature_scale[1])};
    return forecast_at(calibration, x);
}

/* A local slope is unsure, and far from the fit that would give even the mildest sample a chance of
   failing, which swamps a very rare probability. But what matters is how sure the fit is near the
   level, so that bounds every spread. */
mf_target mf_target_for(const mf_calibration *calibration, double level, double bandwidth) {
    double blur = bandwidth * fabs(level) / hypot(calibration->severity_scale, level);
    double compressed = mf_compress(calibration, level);
    double unaimed = fmax(mf_compress(calibration, calibration->aim[0]) - compressed,
                          compressed - mf_compress(calibration, calibration->aim[1]));
    return (mf_target){.level = compressed,
                       .blur = LOGISTIC_SCALE_PER_DEVIATION * blur,
                       .lower_ratio = calibration->lower_ratio,
                       .thinning = MF_LIKELY_TAILS,
                       .widest = 5 * calibration->spread + 0.1 * fmax(unaimed, 0)};
}

/* Inverts the features' scatter matrix. A constant feature drops out, and a little ridge lets two
   identical ones share the slope. */
static void invert_scatter(const double scatter[3], double total_weight, double inverse[3]) {
    double least = 1e-20 * total_weight;
    double first = scatter[0] > least ? scatter[0] * (1 + 1e-9) : INFINITY;
    double second = scatter[2] > least ? scatter[2] * (1 + 1e-9) : INFINITY;
    double unshared = 1 - scatter[1] / first * (scatter[1] / second);
    inverse[0] = 1 / first / unshared;
    inverse[1] = -scatter[1] / first / second / unshared;
    inverse[2] = 1 / second / unshared;
}

static double residual_of(const mf_calibration *c, const point *p) {
    return (p->y - centre_at(c, p->x)) / p->stretch;
}

static void regress(const fit *work) {
    mf_calibration *c = work->calibration;
    const point *end = work->points + work->count;
    double total = 0, sums[3] = {0}, scatter[3] = {0}, cross[MF_FEATURES] = {0};
    for (const point *p = work->points; p < end; p++) {
        total += p->weight;
        sums[0] += p->weight * p->x[0], sums[1] += p->weight * p->x[1], sums[2] += p->weight * p->y;
    }
    c->feature_mean[0] = sums[0] / total, c->feature_mean[1] = sums[1] / total;
    c->mean = sums[2] / total;
    for (const point *p = work->points; p < end; p++) {
        double a = p->x[0] - c->feature_mean[0], b = p->x[1] - c->feature_mean[1];
        scatter[0] += p->weight * a * a, scatter[1] += p->weight * a * b;
        scatter[2] += p->weight * b * b;
        cross[0] += p->weight * a * (p->y - c->mean), cross[1] += p->weight * b * (p->y - c->mean);
    }
    double *inverse = c->slope_variance;
    invert_scatter(scatter, total, inverse);
    c->slope[0] = inverse[0] * cross[0] + inverse[1] * cross[1];
    c->slope[1] = inverse[1] * cross[0] + inverse[2] * cross[1];
    c->mean_variance = 1 / total;
    double squares = 0, freedom = 0;
    for (const point *p = work->points; p < end; p++) {
        double residual = residual_of(c, p);
        squares += p->weight * residual * residual;
        freedom += p->weight * (1 - p->weight * leverage_at(c, p->x));
    }
    /* With too few pairs to judge the errors by, they are taken to be as large as the values. */
    double deviation = freedom > 0.5 ? sqrt(squares / freedom * (1 + 2 / freedom)) : 1;
    c->spread = fmax(LOGISTIC_SCALE_PER_DEVIATION * deviation, LEAST_SPREAD);
}

static double distance_from_aim(const fit *work, const point *p) {
    double centre = centre_at(work->calibration, p->x);
    return fmax(fmax(work->aim[0] - centre, centre - work->aim[1]), 0);
}

/* Weights go by where a pair was expected, never by where it fell, which would bias the fit. A
   failed run is known only to lie beyond the aim. */
static void reweigh(const fit *work) {
    const mf_calibration *c = work->calibration;
    double deviation = c->spread / LOGISTIC_SCALE_PER_DEVIATION;
    for (size_t j = 0; j < work->count; j++) {
        work->scratch[j] = distance_from_aim(work, &work->points[j]);
    }
    qsort(work->scratch, work->count, sizeof(double), by_value);
    size_t neighbours = mf_min(mf_max(LEAST_NEIGHBOURS, work->count / 2), work->count);
    double nearest = work->scratch[0];
    double reach = fmax(work->scratch[neighbours - 1] - nearest, REACH_IN_DEVIATIONS * deviation);
    reach *= 1 + FEW_PAIRS / (double)work->count;
    for (point *p = work->points; p < work->points + work->count; p++) {
        double apart = (distance_from_aim(work, p) - nearest) / reach;
        p->nearness = 1 / ((1 + apart * apart) * (1 + apart * apart));
        p->weight = p->relevance * p->nearness;
        if (p->failed) {
            p->y = fmax(centre_at(c, p->x), work->aim[1] + 0.6 * deviation);
        }
    }
}

/* A surrogate's errors fall as a power of its runs. That power is fitted too, so that older pairs
   still tell the present model's errors. */
static void fit_learning(const fit *work) {
    const point *end = work->points + work->count;
    double best = 0, best_score = -INFINITY;
    for (int step = 0; step <= 12; step++) {
        double power = 0.05 * step, total = 0, squares = 0, logs = 0;
        for (const point *p = work->points; p < end; p++) {
            double residual = (p->y - centre_at(work->calibration, p->x)) / pow(p->age, power);
            total += p->nearness;
            squares += p->nearness * residual * residual;
            logs += p->nearness * power * log(p->age);
        }
        double doubt = (power - USUAL_LEARNING) / LEARNING_SCATTER;
        double score = -logs - total / 2 * log(squares) - doubt * doubt / 2;
        if (score > best_score) {
            best = power, best_score = score;
        }
    }
    for (point *p = work->points; p < end; p++) {
        p->stretch = pow(p->age, best);
    }
    work->calibration->last_model_ratio = pow(work->least_age, best);
}

/* Errors are often skewed, as when yielding only ever adds to a response. So the centre moves to
   their median and each side gets its own scale, as far as the pairs can tell. */
static void split_sides(const fit *work) {
    mf_calibration *c = work->calibration;
    const point *end = work->points + work->count;
    double deviation = c->spread / LOGISTIC_SCALE_PER_DEVIATION, total = 1 / c->mean_variance;
    double median[2] = {-deviation, deviation};
    for (int halving = 0; halving < 20; halving++) {
        double middle = (median[0] + median[1]) / 2, below = 0;
        for (const point *p = work->points; p < end; p++) {
            below += residual_of(c, p) < middle ? p->weight : 0;
        }
        median[below > total / 2] = middle;
    }
    double prior = PAIRS_OF_SYMMETRY, trust = total / (total + 2 * prior);
    c->mean += trust * (median[0] + median[1]) / 2;
    double squares[2] = {0}, weights[2] = {0};
    for (const point *p = work->points; p < end; p++) {
        double residual = residual_of(c, p);
        squares[residual > 0] += p->weight * residual * residual;
        weights[residual > 0] += p->weight;
    }
    double pooled = (squares[0] + squares[1]) / total, relative[2] = {1, 1};
    for (int side = 0; side < 2 && pooled > 0; side++) {
        relative[side] = sqrt((squares[side] / pooled + prior) / (weights[side] + prior));
    }
    c->spread *= relative[1];
    c->lower_ratio = relative[0] / relative[1];
}

/* How well a widening explains which side of the aim's ends every run fell on. */
static double side_likelihood(const fit *work, double widening) {
    double sum = 0;
    for (const point *p = work->points; p < work->points + work->count; p++) {
        mf_forecast forecast = forecast_at(work->calibration, p->x);
        for (int end = 0; end < 2; end++) {
            double margin =
                (forecast.centre - work->aim[end]) / (widening * p->stretch * forecast.spread);
            margin /= margin > 0 ? work->calibration->lower_ratio : 1;
            margin = p->failed || p->y > work->aim[end] ? -margin : margin;
            sum -= 0.5 * p->relevance * (fmax(margin, 0) + log1p(exp(-fabs(margin))));
        }
    }
    return sum;
}

/* The local fit cannot see a run that was expected far from the aim and crossed it all the same: a
   second failure mode, or a solver that fails at random. Such runs widen the errors. */
static void widen_for_surprises(const fit *work) {
    double best = 1, best_score = side_likelihood(work, 1) + 2; /* the evidence it takes */
    for (int step = 1; step < 60; step++) {
        double widening = pow(1.5, step), score = side_likelihood(work, widening);
        if (score > best_score) {
            best = widening, best_score = score;
        } else if (score < best_score - 20) {
            break;
        }
    }
    work->calibration->spread *= best;
}

static void compress_pairs(fit *work, const mf_pair *pairs) {
    const mf_calibration *c = work->calibration;
    work->aim[0] = mf_compress(c, c->aim[0]), work->aim[1] = mf_compress(c, c->aim[1]);
    work->least_age = pairs[work->count - 1].age;
    for (size_t j = 0; j < work->count; j++) {
        point *p = &work->points[j];
        for (int f = 0; f < MF_FEATURES; f++) {
            p->x[f] = asinh(pairs[j].feature[f] / c->feature_scale[f]);
        }
        p->failed = !isfinite(pairs[j].severity);
        p->y = p->failed ? work->aim[1] : mf_compress(c, pairs[j].severity);
        p->age = pairs[j].age;
        p->stretch = 1;
        /* An older model had its own bias, so its pairs count for less. */
        p->relevance = pow(work->least_age / p->age, 1.5);
        p->weight = p->failed ? 0.1 * p->relevance : p->relevance;
    }
}

mfss_status mf_calibrate(const mf_pair *pairs, size_t count, size_t spanning, const double aim[2],
                         mf_calibration *calibration) {
    mf_arena arena = {0};
    fit work = {.calibration = calibration,
                .points = MF_TAKE(&arena, point, count),
                .scratch = MF_TAKE(&arena, double, count),
                .count = count};
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    if (status == MFSS_OK) {
        *calibration = (mf_calibration){.last_model_ratio = 1, .aim = {aim[0], aim[1]}};
        choose_scales(&work, pairs, spanning);
        compress_pairs(&work, pairs);
        regress(&work);
        for (int pass = 0; pass < PASSES; pass++) {
            reweigh(&work);
            if (pairs[0].age > 1) {
                fit_learning(&work);
            }
            regress(&work);
        }
        split_sides(&work);
        widen_for_surprises(&work);
        size_t doubles = sizeof *calibration / sizeof(double);
        if (mf_first_non_finite((const double *)calibration, doubles) < doubles) {
            status = mf_fail(MFSS_ERROR_NUMERICAL,
                             "the responses, the threshold and the stratification variable span "
                             "too many orders of magnitude to regress; rescale them");
        }
    }
    mf_arena_free(&arena);
    return status;
}

#define FIELDS(c)                                                                                  \
    {                                                                                              \
        &(c)->severity_scale, &(c)->feature_scale[0], &(c)->feature_scale[1],                      \
            &(c)->feature_mean[0], &(c)->feature_mean[1], &(c)->slope[0], &(c)->slope[1],          \
            &(c)->mean, &(c)->spread, &(c)->lower_ratio, &(c)->last_model_ratio,                   \
            &(c)->mean_variance, &(c)->slope_variance[0], &(c)->slope_variance[1],                 \
            &(c)->slope_variance[2], &(c)->aim[0], &(c)->aim[1]                                    \
    }

void mf_calibration_encode(const mf_calibration *calibration, mf_writer *writer) {
    const double *const fields[] = FIELDS(calibration);
    for (size_t n = 0; n < sizeof fields / sizeof *fields; n++) {
        mf_put_double(writer, *fields[n]);
    }
}

void mf_calibration_decode(mf_reader *reader, mf_calibration *c) {
    double *const fields[] = FIELDS(c);
    for (size_t n = 0; n < sizeof fields / sizeof *fields; n++) {
        *fields[n] = mf_get_finite(reader, "calibration");
    }
    mf_expect(reader,
              c->spread > 0 && c->severity_scale > 0 && c->feature_scale[0] > 0 &&
                  c->feature_scale[1] > 0 && c->mean_variance >= 0 && c->lower_ratio > 0 &&
                  c->last_model_ratio > 0,
              "calibration");
}
