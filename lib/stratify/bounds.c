/* Where the strata's bounds go. */
#include <math.h>
#include <string.h>

#include "core/random.h"
#include "stratify/strata.h"

mfss_status mf_set_strata(mf_strata_settings *settings, size_t count, mfss_bounds_rule rule) {
    MF_TRY(mf_check_count("the count of strata", count, 2, MF_MAX_PLAIN_STRATA));
    MF_TRY(mf_check_count("rule", rule, MFSS_BOUNDS_GEOMETRIC, MFSS_BOUNDS_EQUAL_SQUARED));
    settings->count = count;
    settings->rule = rule;
    settings->has_bounds = false;
    return MFSS_OK;
}

mfss_status mf_set_bounds(mf_strata_settings *settings, const double *bounds, size_t count) {
    MF_REQUIRE(bounds);
    MF_TRY(mf_check_count("the count of bounds", count, 1, MF_MAX_PLAIN_STRATA - 1));
    MF_TRY(mf_check_all_finite("bounds", bounds, count));
    for (size_t i = 1; i < count; i++) {
        if (bounds[i] <= bounds[i - 1]) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "bounds[%zu] is %g, after %g; they must increase",
                           i, bounds[i], bounds[i - 1]);
        }
    }
    memcpy(settings->bounds, bounds, count * sizeof *bounds);
    settings->count = count + 1;
    settings->has_bounds = true;
    return MFSS_OK;
}

mfss_status mf_set_rarest(mf_strata_settings *settings, double probability) {
    MF_TRY(mf_check_range("the rarest stratum's probability", probability, 1e-12, 0.5));
    settings->rarest = probability;
    return MFSS_OK;
}

/* Moves what is below the pivot (or equal to it, if asked) to the front, with no branch on the
   data, and returns how many those are. */
static size_t partition(double *values, size_t count, double pivot, bool or_equal) {
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        double value = values[i];
        values[i] = values[front];
        values[front] = value;
        front += or_equal ? value <= pivot : value < pivot;
    }
    return front;
}

/* Puts the value of that rank at that position, with none smaller after it. */
static double select_rank(double *values, size_t count, size_t rank) {
    mf_random random = mf_random_start(0, MF_STREAM_SHUFFLE, count);
    for (;;) {
        double pivot = values[mf_random_below(&random, count)];
        size_t passed = partition(values, count, pivot, false);
        if (rank < passed) {
            count = passed;
            continue;
        }
        passed += partition(values + passed, count - passed, pivot, true);
        if (rank < passed) {
            return pivot;
        }
        values += passed, count -= passed, rank -= passed;
    }
}

static size_t rank_below(size_t count, size_t above) {
    return count - 1 - mf_min(mf_max(above, 1), count - 1);
}

double mf_cut_value(double *values, size_t count, size_t above) {
    size_t rank = rank_below(count, above);
    double cut = select_rank(values, count, rank);
    for (size_t i = rank; i < count; i++) {
        if (values[i] > cut) {
            return cut;
        }
    }
    /* The variable is capped here, so the cap itself becomes the top. */
    double under_cap = NAN;
    for (size_t i = 0; i < rank; i++) {
        if (values[i] < cut && !(values[i] <= under_cap)) {
            under_cap = values[i];
        }
    }
    return under_cap;
}

static void place_geometrically(const mf_strata_settings *settings, double *scratch, size_t count,
                                double *bounds) {
    size_t last = settings->count - 2, passed = 0;
    for (size_t k = 0; k < last; k++) {
        double exceedance = pow(settings->rarest, (double)(k + 1) / (double)(last + 1));
        size_t rank = rank_below(count, (size_t)llround(exceedance * (double)count));
        bounds[k] =
            fmin(select_rank(scratch + passed, count - passed, rank - passed), bounds[last]);
        passed = rank;
    }
}

static void place_equally(const mf_strata_settings *settings, const double *values, size_t count,
                          double *bounds) {
    size_t last = settings->count - 2;
    double least = values[0], top = bounds[last];
    for (size_t i = 1; i < count; i++) {
        least = values[i] < least ? values[i] : least;
    }
    double scale = fmax(fmax(fabs(least), fabs(top)), 1e-300); /* so that no square overflows */
    double from = least / scale, to = top / scale;
    for (size_t k = 0; k < last; k++) {
        double part = (double)(k + 1) / (double)(last + 1);
        double square = (1 - part) * from * fabs(from) + part * to * fabs(to);
        double bound = settings->rule == MFSS_BOUNDS_EQUAL ? (1 - part) * from + part * to
                                                           : copysign(sqrt(fabs(square)), square);
        bounds[k] = fmin(bound * scale, top);
    }
}

/* Merges each empty stratum into a neighbour. The top bound stays. */
static size_t drop_empty_strata(const double *values, size_t count, double *bounds,
                                size_t bound_count) {
    bool occupied[MF_MAX_PLAIN_STRATA] = {false};
    for (size_t i = 0; i < count; i++) {
        size_t stratum = 0;
        for (size_t k = 0; k < bound_count; k++) {
            stratum += values[i] > bounds[k];
        }
        occupied[stratum] = true;
    }
    double top = bounds[bound_count - 1];
    size_t kept = 0;
    for (size_t k = 0; k < bound_count; k++) {
        if (occupied[k]) {
            bounds[kept++] = bounds[k];
        }
    }
    bounds[mf_max(kept, 1) - 1] = top;
    return kept;
}

mfss_status mf_place_bounds(const mf_strata_settings *settings, const double *values, size_t count,
                            double *bounds, size_t *bound_count) {
    *bound_count = settings->count - 1;
    if (settings->has_bounds) {
        memcpy(bounds, settings->bounds, *bound_count * sizeof *bounds);
        return MFSS_OK;
    }
    double *scratch = mf_duplicate(values, count, sizeof *values);
    if (!scratch) {
        return MFSS_ERROR_MEMORY;
    }
    double top = mf_cut_value(scratch, count, (size_t)llround(settings->rarest * (double)count));
    bounds[*bound_count - 1] = top;
    if (settings->rule == MFSS_BOUNDS_GEOMETRIC) {
        place_geometrically(settings, scratch, count, bounds);
    } else {
        place_equally(settings, values, count, bounds);
    }
    mf_free(scratch);
    if (isnan(top)) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "the stratification variable is constant: all %zu values are %g", count,
                       values[0]);
    }
    *bound_count = drop_empty_strata(values, count, bounds, *bound_count);
    return MFSS_OK;
}
