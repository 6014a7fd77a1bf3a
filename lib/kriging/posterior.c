#include "kriging/posterior.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/blas.h"
#include "core/normal.h"
#include "kriging/tuning.h"

/* The unknowns are logarithms: these three deviations, and then the lengths. */
enum { TREND, SIGNAL, NOISE, LENGTHS };

/* An interval acts as an observation of `value` with this much more noise. */
typedef struct site {
    double value, variance;
} site;

/* Square matrices are [count][count], and hold their lower triangles. */
typedef struct fit {
    const double *features;
    const mf_target_range *targets;
    size_t width, count;
    uint32_t *runs; /* those in use */
    site *sites;    /* by run */
    double *logs, *gradient;
    mf_posterior now;
    double *products, *inverse, *pulled;
} fit;

static void scale_features(fit *work) {
    size_t width = work->width;
    for (size_t k = 0; k < width; k++) {
        double factor = exp(-work->logs[LENGTHS + k]);
        for (size_t p = 0; p < work->count; p++) {
            work->now.x[p * width + k] = factor * work->features[work->runs[p] * width + k];
        }
    }
    int count = (int)work->count;
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, count, (int)width, 1, work->now.x,
                (int)width, 0, work->products, count);
    cblas_dcopy(count, work->products, count + 1, work->now.norms, 1);
    work->now.points = work->count;
    work->now.covariance =
        (mf_covariance){MF_LEVEL_VARIANCE, exp(2 * work->logs[TREND]), exp(2 * work->logs[SIGNAL])};
}

static double squared_distance(const fit *work, size_t p, size_t q) {
    const double *products = work->products;
    size_t count = work->count;
    return products[p * count + p] + products[q * count + q] - 2 * products[p * count + q];
}

/* Finds the whitener, the inverse and the weights. LAPACK's upper triangle by columns is the lower
   one by rows. */
static bool factorise(fit *work) {
    scale_features(work);
    size_t count = work->count;
    mf_covariance own = work->now.covariance;
    double *factor = work->now.whitener, noise = exp(2 * work->logs[NOISE]);
    for (size_t p = 0; p < count; p++) {
        for (size_t q = 0; q <= p; q++) {
            factor[p * count + q] = own.level + own.trend * work->products[p * count + q] +
                                    own.signal * mf_kriging_decay(squared_distance(work, p, q));
        }
        factor[p * count + p] *= 1 + 1e-11;
        factor[p * count + p] += noise + work->sites[work->runs[p]].variance;
        work->now.weights[p] = work->sites[work->runs[p]].value;
    }
    int size = (int)count;
    if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', size, 1, factor, size, work->now.weights, size) ||
        LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', size, factor, size)) {
        return false;
    }
    memcpy(work->inverse, factor, count * count * sizeof *factor);
    return LAPACKE_dlauum_work(LAPACK_COL_MAJOR, 'U', size, work->inverse, size) == 0 &&
           mf_first_non_finite(work->now.weights, count) == count;
}

/* What the other runs say of one. */
static site cavity_of(const fit *work, size_t p) {
    site own = work->sites[work->runs[p]];
    double variance = 1 / work->inverse[p * work->count + p];
    return (site){own.value - work->now.weights[p] * variance,
                  fmax(variance - own.variance, exp(2 * work->logs[NOISE]))};
}

/* The mean and variance of a standard normal between two bounds. */
static site truncated(double low, double high) {
    if (low + high > 0) {
        site mirrored = truncated(-high, -low);
        return (site){-mirrored.value, mirrored.variance};
    }
    double mass = mf_normal_cdf(high) - mf_normal_cdf(low);
    if (high < -20 || mass < 1e-6 * mf_normal_cdf(high)) {
        return (site){high, fmin(1 / (high * high), (high - low) * (high - low) / 12)};
    }
    double at_low = mf_normal_density(low) / mass, at_high = mf_normal_density(high) / mass;
    double mean = at_low - at_high;
    return (site){mean, 1 + (isinf(low) ? 0 : low * at_low) - high * at_high - mean * mean};
}

/* All sites move at once, so each goes only half way. */
static void update_sites(fit *work) {
    for (size_t p = 0; p < work->count; p++) {
        mf_target_range range = work->targets[work->runs[p]];
        if (range.low == range.high) {
            continue;
        }
        site cavity = cavity_of(work, p), *own = &work->sites[work->runs[p]];
        double deviation = sqrt(cavity.variance);
        site inside = truncated((range.low - cavity.value) / deviation,
                                (range.high - cavity.value) / deviation);
        double kept = fmin(fmax(inside.variance, 1e-4), 1 - 1e-4);
        double precision = (1 / kept - 1) / cavity.variance;
        double value = cavity.value + deviation * inside.value / (1 - kept);
        double both = precision + 1 / own->variance;
        *own = (site){(precision * value + own->value / own->variance) / both, 2 / both};
    }
}

static double likely_log(const fit *work, size_t unknown) {
    const double sizes[] = {MF_LIKELY_TREND, MF_LIKELY_SIGNAL, MF_LIKELY_NOISE};
    return log(unknown < LENGTHS ? sizes[unknown] : MF_LIKELY_LENGTH * sqrt((double)work->width));
}

/* Of the log-posterior. The likelihood's is the sum of W dK, where 2 W = weights weights' -
   inverse. The lengths' parts are gathered in `inverse`, as a quadratic form in each feature. */
static void find_gradient(fit *work) {
    size_t count = work->count, width = work->width;
    mf_covariance own = work->now.covariance;
    double *form = work->inverse, *gradient = work->gradient;
    memset(gradient, 0, (LENGTHS + width) * sizeof *gradient);
    for (size_t p = 0; p < count; p++) {
        double twice = work->now.weights[p] * work->now.weights[p] - form[p * count + p];
        gradient[TREND] += twice * own.trend * work->products[p * count + p];
        gradient[SIGNAL] += twice * own.signal;
        gradient[NOISE] += twice * exp(2 * work->logs[NOISE]);
        form[p * count + p] = -twice * own.trend;
        for (size_t q = 0; q < p; q++) {
            twice = work->now.weights[p] * work->now.weights[q] - form[p * count + q];
            double root = 1 / (1 + 0.25 * squared_distance(work, p, q));
            double signal = twice * own.signal * root * root, pull = signal * root;
            gradient[TREND] += 2 * twice * own.trend * work->products[p * count + q];
            gradient[SIGNAL] += 2 * signal;
            form[p * count + q] = -pull - twice * own.trend;
            form[p * count + p] += pull;
            form[q * count + q] += pull;
        }
    }
    cblas_dsymm(CblasRowMajor, CblasLeft, CblasLower, (int)count, (int)width, 1, form, (int)count,
                work->now.x, (int)width, 0, work->pulled, (int)width);
    for (size_t p = 0; p < count; p++) {
        for (size_t k = 0; k < width; k++) {
            gradient[LENGTHS + k] += work->now.x[p * width + k] * work->pulled[p * width + k];
        }
    }
    for (size_t u = 0; u < LENGTHS + width; u++) {
        double scatter = u < NOISE    ? MF_SIZE_SCATTER
                         : u == NOISE ? MF_NOISE_SCATTER
                                      : MF_LENGTH_SCATTER;
        gradient[u] -= (work->logs[u] - likely_log(work, u)) / (scatter * scatter);
    }
}

/* Resilient propagation: a stride grows while the gradient keeps its sign, and halves when it
   turns. It needs no line search, so the sites can move at the same time. */
static bool seek_lengths(fit *work, double *strides) {
    for (int step = 0; step < MF_LENGTH_STEPS; step++) {
        if (!factorise(work)) {
            return false;
        }
        update_sites(work);
        find_gradient(work);
        for (size_t u = 0; u < LENGTHS + work->width; u++) {
            double growth = strides[u] * work->gradient[u] > 0 ? 1.2 : 0.5;
            double size =
                step ? fmin(growth * fabs(strides[u]), MF_LONGEST_STRIDE) : MF_FIRST_STRIDE;
            work->logs[u] += strides[u] = copysign(size, work->gradient[u]);
        }
        work->logs[NOISE] = fmax(work->logs[NOISE], log(MF_LEAST_NOISE));
    }
    return true;
}

static void use_runs(fit *work, size_t count, size_t all) {
    work->count = count;
    for (size_t p = 0; p < count; p++) {
        work->runs[p] = (uint32_t)(p * all / count);
    }
}

static bool solve(fit *work, size_t all, double *strides) {
    bool has_intervals = false;
    for (size_t r = 0; r < all; r++) {
        mf_target_range range = work->targets[r];
        work->sites[r] = (site){range.value, range.low < range.high};
        has_intervals |= range.low < range.high;
    }
    for (size_t u = 0; u < LENGTHS + work->width; u++) {
        work->logs[u] = likely_log(work, u);
    }
    use_runs(work, mf_min(all, MF_RUNS_FOR_LENGTHS), all);
    bool solved = seek_lengths(work, strides);
    use_runs(work, all, all);
    for (int sweep = 0; solved && has_intervals && sweep < MF_SETTLING_SWEEPS; sweep++) {
        if ((solved = factorise(work))) {
            update_sites(work);
        }
    }
    return solved && factorise(work);
}

mfss_status mf_posterior_fit(const double *features, size_t width, const mf_targets *targets,
                             mf_arena *arena, double *lengths, mf_posterior *posterior,
                             double *left_out) {
    size_t all = targets->count;
    mf_arena scratch = {0};
    fit work = {.features = features,
                .targets = targets->each,
                .width = width,
                .runs = MF_TAKE(&scratch, uint32_t, all),
                .sites = MF_TAKE(&scratch, site, all),
                .logs = MF_TAKE(&scratch, double, LENGTHS + width),
                .gradient = MF_TAKE(&scratch, double, LENGTHS + width),
                .now = {.width = width,
                        .x = MF_TAKE(arena, double, (all * width)),
                        .norms = MF_TAKE(arena, double, all),
                        .weights = MF_TAKE(arena, double, all),
                        .whitener = MF_TAKE(arena, double, (all * all))},
                .products = MF_TAKE(&scratch, double, (all * all)),
                .inverse = MF_TAKE(&scratch, double, (all * all)),
                .pulled = MF_TAKE(&scratch, double, (all * width))};
    double *strides = MF_TAKE(&scratch, double, LENGTHS + width);
    mfss_status status = MFSS_ERROR_MEMORY;
    if (!scratch.failed && !arena->failed) {
        mf_blas_enter();
        status = solve(&work, all, strides)
                     ? MFSS_OK
                     : mf_fail(MFSS_ERROR_NUMERICAL, "no Gaussian process fits the runs");
        mf_blas_leave();
    }
    for (size_t p = 0; status == MFSS_OK && p < all; p++) {
        left_out[p] = cavity_of(&work, p).value;
    }
    for (size_t k = 0; status == MFSS_OK && k < width; k++) {
        lengths[k] = exp(work.logs[LENGTHS + k]);
    }
    *posterior = work.now;
    mf_arena_free(&scratch);
    return status;
}
