#include "kriging/posterior.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/normal.h"
#include "kriging/tuning.h"

/* The unknowns are logarithms: these three deviations, and then the lengths. */
enum { TREND, SIGNAL, NOISE, LENGTHS };

/* A site with this many times its cavity's variance has next to no effect. */
static const double IDLE = 100;

typedef mf_normal_guess site;
typedef mf_gp_fit fit;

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

bool mf_gp_solve(fit *work) {
    if (!factorise(work)) {
        return false;
    }
    for (size_t p = 0; p < work->count; p++) {
        work->left_out[work->runs[p]] = cavity_of(work, p);
    }
    return true;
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

/* Changes the inverse and the weights to match, by a term of rank one. */
static void move_site(fit *work, size_t p, site cavity, site moved) {
    size_t count = work->count;
    double *column = work->column, own = work->inverse[p * count + p];
    cblas_dcopy((int)p, work->inverse + p * count, 1, column, 1);
    cblas_dcopy((int)(count - p), work->inverse + p * count + p, (int)count, column + p, 1);
    double total = cavity.variance + moved.variance;
    double weight = (moved.value - cavity.value) / total;
    cblas_daxpy((int)count, (weight - work->now.weights[p]) / own, column, 1, work->now.weights, 1);
    cblas_dsyr(CblasRowMajor, CblasLower, (int)count, (1 / total - own) / (own * own), column, 1,
               work->inverse, (int)count);
    work->sites[work->runs[p]] = moved;
}

/* Sites move one by one. All at once, they would overshoot where many runs lie close. */
bool mf_gp_sweep(fit *work) {
    if (!mf_gp_solve(work)) {
        return false;
    }
    for (size_t p = 0; p < work->count; p++) {
        mf_target_range range = work->targets[work->runs[p]];
        if (range.low == range.high || (isinf(range.low) && isinf(range.high))) {
            continue;
        }
        site cavity = cavity_of(work, p), old = work->sites[work->runs[p]];
        double deviation = sqrt(cavity.variance);
        site inside = truncated((range.low - cavity.value) / deviation,
                                (range.high - cavity.value) / deviation);
        double kept = fmin(fmax(inside.variance, 1e-4), 1 - 1e-4);
        site moved = {cavity.value + deviation * inside.value / (1 - kept),
                      cavity.variance * kept / (1 - kept)};
        if (fmin(moved.variance, old.variance) < IDLE * cavity.variance) {
            move_site(work, p, cavity, moved);
        } else {
            work->sites[work->runs[p]] = moved;
        }
    }
    return true;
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
bool mf_gp_step(fit *work) {
    if (!mf_gp_sweep(work)) {
        return false;
    }
    find_gradient(work);
    for (size_t u = 0; u < LENGTHS + work->width; u++) {
        double last = work->strides[u], growth = last * work->gradient[u] > 0 ? 1.2 : 0.5;
        double size = last != 0 ? fmin(growth * fabs(last), MF_LONGEST_STRIDE) : MF_FIRST_STRIDE;
        work->strides[u] = copysign(size, work->gradient[u]);
        work->logs[u] += work->strides[u];
    }
    work->logs[NOISE] = fmax(work->logs[NOISE], log(MF_LEAST_NOISE));
    return true;
}

void mf_gp_aim(fit *work, size_t run, mf_target_range target, double variance) {
    mf_target_range *own = &work->targets[run];
    if (own->low == target.low && own->high == target.high) {
        return;
    }
    *own = target;
    if (isinf(target.low) && isinf(target.high)) {
        variance = 1e6; /* it says nothing */
    }
    work->sites[run] = (site){target.value, target.low < target.high ? variance : 0};
    /* The lengths that were found may now be far out. */
    memset(work->strides, 0, (LENGTHS + work->width) * sizeof *work->strides);
}

fit mf_gp_start(const double *features, size_t width, size_t runs, mf_arena *arena) {
    fit work = {.features = features,
                .width = width,
                .targets = MF_TAKE(arena, mf_target_range, runs),
                .sites = MF_TAKE(arena, site, runs),
                .left_out = MF_TAKE(arena, site, runs),
                .logs = MF_TAKE(arena, double, LENGTHS + width),
                .strides = MF_TAKE(arena, double, LENGTHS + width),
                .gradient = MF_TAKE(arena, double, LENGTHS + width),
                .now = {.width = width,
                        .x = MF_TAKE(arena, double, (runs * width)),
                        .norms = MF_TAKE(arena, double, runs),
                        .weights = MF_TAKE(arena, double, runs),
                        .whitener = MF_TAKE(arena, double, (runs * runs))},
                .products = MF_TAKE(arena, double, (runs * runs)),
                .inverse = MF_TAKE_RAW(arena, double, (runs * runs)),
                .column = MF_TAKE(arena, double, runs),
                .pulled = MF_TAKE(arena, double, (runs * width))};
    for (size_t u = 0; work.logs && u < LENGTHS + width; u++) {
        work.logs[u] = likely_log(&work, u);
    }
    return work;
}

mf_posterior mf_gp_keep(const fit *work, mf_arena *arena, double *lengths) {
    for (size_t k = 0; k < work->width; k++) {
        lengths[k] = exp(work->logs[LENGTHS + k]);
    }
    mf_posterior kept = work->now;
    size_t count = kept.points;
    kept.x = mf_arena_copy(arena, kept.x, count * kept.width, sizeof(double));
    kept.norms = mf_arena_copy(arena, kept.norms, count, sizeof(double));
    kept.weights = mf_arena_copy(arena, kept.weights, count, sizeof(double));
    kept.whitener = mf_arena_copy(arena, kept.whitener, count * count, sizeof(double));
    return kept;
}
