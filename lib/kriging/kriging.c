#include "kriging/kriging.h"

#include <math.h>

#include "kriging/experts.h"

/* A coordinate is (feature - centre) factor, of the feature's logarithm if it has a floor. */
typedef struct axis {
    double floor, centre, factor;
} axis;

struct mf_kriging {
    mf_arena arena;
    axis *axes;
    mf_warp warp;
    mf_experts experts;
};

void mf_kriging_destroy(mf_kriging *kriging) {
    if (kriging) {
        mf_arena_free(&kriging->arena);
        mf_free(kriging);
    }
}

static double coordinate(axis own, double feature) {
    feature = own.floor > 0 ? log(feature > own.floor ? feature : own.floor) : feature;
    return (feature - own.centre) * own.factor;
}

static axis axis_of(const double *column, size_t stride, size_t count, bool logarithmic) {
    double least = INFINITY, most = -INFINITY, sum = 0, squares = 0;
    for (size_t r = 0; r < count; r++) {
        least = fmin(least, column[r * stride]), most = fmax(most, column[r * stride]);
    }
    axis own = {.floor = logarithmic && least > 0 ? least / 100 : 0, .factor = 1};
    for (size_t r = 0; r < count; r++) {
        sum += coordinate(own, column[r * stride]);
    }
    own.centre = sum / (double)count;
    for (size_t r = 0; r < count; r++) {
        squares += pow(coordinate(own, column[r * stride]), 2);
    }
    own.factor = least < most && isnormal(squares) ? sqrt((double)count / squares) : 0;
    return own;
}

static mfss_status fit_one(const double *features, size_t width, const double *severities,
                           size_t count, bool logarithmic, mf_kriging *own, mf_arena *scratch) {
    mf_targets targets = mf_targets_of(severities, count, logarithmic, scratch);
    double *x = MF_TAKE(scratch, double, (count * width));
    own->axes = MF_TAKE(&own->arena, axis, width);
    if (scratch->failed || !own->axes) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t k = 0; k < width; k++) {
        own->axes[k] = axis_of(features + k, width, count, logarithmic);
        for (size_t r = 0; r < count; r++) {
            x[r * width + k] = coordinate(own->axes[k], features[r * width + k]);
        }
    }
    own->warp = targets.warp;
    return mf_experts_fit(x, width, &targets, &own->arena, &own->experts);
}

mfss_status mf_kriging_fit(const double *features, size_t width, const double *severities,
                           size_t count, mf_kriging **kriging) {
    mf_kriging *best = NULL;
    mfss_status status = MFSS_OK;
    for (int logarithmic = 0; logarithmic < 2 && status != MFSS_ERROR_MEMORY; logarithmic++) {
        mf_arena scratch = {0};
        mf_kriging *made = mf_alloc(1, sizeof *made);
        status = made ? fit_one(features, width, severities, count, logarithmic, made, &scratch)
                      : MFSS_ERROR_MEMORY;
        mf_arena_free(&scratch);
        bool is_better =
            status == MFSS_OK && (!best || made->experts.likelihood > best->experts.likelihood);
        mf_kriging_destroy(is_better ? best : made);
        best = is_better ? made : best;
    }
    if (status == MFSS_ERROR_MEMORY || !best) {
        mf_kriging_destroy(best);
        return status;
    }

    *kriging = best;
    return MFSS_OK;
}

double mf_kriging_cost(const mf_kriging *kriging) {
    const mf_posterior *first = kriging->experts.each;
    double width = (double)first->width, points = (double)(first->points * kriging->experts.count);
    return 0.01 * width + 1e-4 * points * (width + 10);
}

/* The worst of (value - offset) factor over the experts. */
typedef struct reading {
    double deviations, offsets[MF_MOST_EXPERTS], factors[MF_MOST_EXPERTS];
} reading;

/* `x` is [width][block]. `scratch` has as much room again, and that for the kernel. */
static void predict_block(const mf_experts *experts, const double *x, const reading *how,
                          double *scratch, double worst[MF_KRIGING_BLOCK]) {
    size_t width = experts->each->width;
    for (size_t e = 0; e < experts->count; e++) {
        for (size_t k = 0; k < width; k++) {
            double factor = 1 / experts->lengths[e * width + k];
            for (size_t at = k * MF_KRIGING_BLOCK; at < (k + 1) * MF_KRIGING_BLOCK; at++) {
                scratch[at] = factor * x[at];
            }
        }
        double values[MF_KRIGING_BLOCK];
        MF_ACTIVE_KERNELS(mf_kriging_kernel)
            ->predict(&experts->each[e], scratch, how->deviations,
                      scratch + width * MF_KRIGING_BLOCK, values);
        for (size_t n = 0; n < MF_KRIGING_BLOCK; n++) {
            double value = (values[n] - how->offsets[e]) * how->factors[e];
            worst[n] = e && worst[n] > value ? worst[n] : value;
        }
    }
}

static mfss_status read_all(const mf_kriging *kriging, const double *features, size_t count,
                            const reading *how, double *results) {
    size_t width = kriging->experts.each->width;
    double *x = mf_alloc((2 * width + kriging->experts.each->points) * MF_KRIGING_BLOCK, sizeof *x);
    if (!x) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t first = 0; first < count; first += MF_KRIGING_BLOCK) {
        size_t rows = mf_min(MF_KRIGING_BLOCK, count - first);
        for (size_t k = 0; k < width; k++) {
            for (size_t n = 0; n < rows; n++) {
                x[k * MF_KRIGING_BLOCK + n] =
                    coordinate(kriging->axes[k], features[(first + n) * width + k]);
            }
        }
        double values[MF_KRIGING_BLOCK] = {0};
        predict_block(&kriging->experts, x, how, x + width * MF_KRIGING_BLOCK, values);
        for (size_t n = 0; n < rows; n++) {
            results[first + n] = values[n];
        }
    }
    mf_free(x);
    return MFSS_OK;
}

mfss_status mf_kriging_predict(const mf_kriging *kriging, const double *features, size_t count,
                               double deviations, double *severities) {
    reading how = {.deviations = deviations};
    for (size_t e = 0; e < kriging->experts.count; e++) {
        how.factors[e] = 1;
    }
    MF_TRY(read_all(kriging, features, count, &how, severities));
    for (size_t n = 0; n < count; n++) {
        severities[n] = mf_unwarp(kriging->warp, severities[n]);
    }
    return MFSS_OK;
}

mfss_status mf_kriging_distances(const mf_kriging *kriging, const double *features, size_t count,
                                 double level, double *distances) {
    const double furthest = 30; /* of the targets' deviations; a collapse has no level */
    reading how = {0};
    double target = fmin(fmax(mf_warp_of(kriging->warp, level), -furthest), furthest);
    for (size_t e = 0; e < kriging->experts.count; e++) {
        how.offsets[e] = fmin(target, fmax(kriging->experts.tops[e], -furthest));
        how.factors[e] = MF_SPREAD_OF_FIRST_RUNS / kriging->experts.scales[e];
    }
    return read_all(kriging, features, count, &how, distances);
}

size_t mf_kriging_ways(const mf_kriging *kriging) {
    return kriging->experts.count;
}

double mf_kriging_left_out(const mf_kriging *kriging, size_t run) {
    return mf_unwarp(kriging->warp, kriging->experts.left_out[run]);
}
