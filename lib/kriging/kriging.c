#include "kriging/kriging.h"

#include <math.h>

#include "kriging/posterior.h"

/* A coordinate is (feature - centre) factor, of the feature's logarithm if it has a floor. */
typedef struct axis {
    double floor, centre, factor;
} axis;

struct mf_kriging {
    mf_arena arena;
    axis *axes;
    mf_warp warp;
    mf_posterior posterior;
    double error;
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
    double *lengths = MF_TAKE(scratch, double, width), *left_out = MF_TAKE(scratch, double, count);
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
    MF_TRY(mf_posterior_fit(x, width, &targets, &own->arena, lengths, &own->posterior, left_out));
    for (size_t k = 0; k < width; k++) {
        own->axes[k].factor /= lengths[k];
    }
    own->warp = targets.warp;
    own->error = mf_rank_error(&targets, left_out);
    return MFSS_OK;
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
        bool is_better = status == MFSS_OK && (!best || made->error < best->error);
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

mfss_status mf_kriging_predict(const mf_kriging *kriging, const double *features, size_t count,
                               double deviations, double *severities, size_t stride) {
    size_t width = kriging->posterior.width;
    double *x = mf_alloc((width + kriging->posterior.points) * MF_KRIGING_BLOCK, sizeof *x);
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
        double values[MF_KRIGING_BLOCK];
        MF_ACTIVE_KERNELS(mf_kriging_kernel)
            ->predict(&kriging->posterior, x, deviations, x + width * MF_KRIGING_BLOCK, values);
        for (size_t n = 0; n < rows; n++) {
            severities[(first + n) * stride] = mf_unwarp(kriging->warp, values[n]);
        }
    }
    mf_free(x);
    return MFSS_OK;
}
