/* Which inputs matter, and where along them the failures lie. */
#include <float.h>

#include "core/normal.h"
#include "result/result.h"

/* The bins of a continuous input that are joined for its Sobol index. */
enum { BINS_A_STRIP = 2 };
enum { MOST_SLICES = 16 };
/* The share of the failures that the slices leave out at each end. */
static const double TRACE = 0.002;

mfss_status mfss_result_factor(const mfss_result *result, size_t factor, const char **name,
                               const char **unit, size_t *first, size_t *count) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("factor", factor, result->factors.count));
    const mf_factor *own = &result->factors.each[factor];
    MF_OUTPUT(name, own->name);
    MF_OUTPUT(unit, own->unit);
    MF_OUTPUT(first, own->first);
    MF_OUTPUT(count, own->count);
    return MFSS_OK;
}

const mf_histogram *mf_histogram_in(const mfss_result *result, size_t limit, size_t factor) {
    const mf_histogram *all = result->answers[limit].histograms;
    return all && all[factor].total > 0 ? &all[factor] : NULL;
}

mfss_status mf_failures_along(const mfss_result *result, size_t limit, size_t factor,
                              const mf_histogram **histogram) {
    MF_TRY(mf_check_limit(result, limit));
    MF_TRY(mf_check_index("factor", factor, result->factors.count));
    if (result->factors.each[factor].count > 1) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "\"%s\" is a group of inputs, and has no single value",
                       result->factors.each[factor].name);
    }
    if (!(*histogram = mf_histogram_in(result, limit, factor))) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "%s \"%s\" to say where its failures lie",
                       limit < MF_MOST_LIMITS_RANKED ? "too few runs exceeded"
                                                     : "there are too many limits before",
                       result->answers[limit].name);
    }
    return MFSS_OK;
}

mfss_status mf_deviations_for(double confidence, double *deviations) {
    MF_TRY(mf_check_fraction("confidence", confidence));
    *deviations = -mf_normal_quantile((1 - confidence) / 2);
    return MFSS_OK;
}

static double sum_of(const double *values, size_t first, size_t end) {
    double sum = 0;
    for (size_t b = first; b < end; b++) {
        sum += values[b];
    }
    return sum;
}

static double variance_of_bins(const mf_histogram *histogram, size_t first, size_t end) {
    mf_bin_sum sum = {.histogram = histogram};
    for (size_t b = first; b < end; b++) {
        mf_add_bin(&sum, b, 1);
    }
    return mf_bin_sum_variance(&sum);
}

/* Bins over which the chance of failing is taken to be constant. */
typedef struct strip {
    size_t first, end;
    double mass, failing;
} strip;

/* The last one is followed by an empty one. */
static strip strip_from(const mf_histogram *histogram, size_t first) {
    const mf_bins *bins = histogram->bins;
    size_t end = mf_min(first + (bins->is_discrete ? 1 : BINS_A_STRIP), bins->count);
    /* A flat stretch of a hazard has no mass at all. */
    double mass = fmax(mf_bins_probability(bins, first, end), DBL_MIN);
    return (strip){first, end, mass, sum_of(histogram->failing, first, end)};
}

/* S = (sum of a^2 / P - p^2) / (p (1 - p)), over strips of probability P that hold failures a. A
   term times itself would bias a^2, so it is taken out. */
static double index_of_input(const mf_histogram *histogram) {
    double p = histogram->total, sum = 0;
    for (strip at = strip_from(histogram, 0); at.first < at.end;
         at = strip_from(histogram, at.end)) {
        double pairs = at.failing * at.failing - sum_of(histogram->squares, at.first, at.end);
        sum += fmin(pairs / at.mass, fabs(at.failing));
    }
    return (sum - p * p) / (p * (1 - p));
}

/* It has a part of the second order, which is all that an input with no effect has. */
static double error_of_index(const mf_histogram *histogram, double index) {
    double p = histogram->total, second_order = 0;
    mf_bin_sum first_order = {.histogram = histogram};
    for (strip at = strip_from(histogram, 0); at.first < at.end;
         at = strip_from(histogram, at.end)) {
        double variance = variance_of_bins(histogram, at.first, at.end);
        double chance = fmin(fmax(at.failing / at.mass, 0), 1);
        second_order += 2 * pow(fmin(variance / at.mass, fmin(sqrt(variance), at.mass)), 2);
        for (size_t b = at.first; b < at.end; b++) {
            mf_add_bin(&first_order, b, 2 * chance - 2 * p - index * (1 - 2 * p));
        }
    }
    return sqrt(mf_bin_sum_variance(&first_order) + second_order) / (p * (1 - p));
}

/* Wilson's interval, for the chance of failing again when all the other inputs are drawn anew. */
static void index_of_group(mf_redraws redraws, double p, double deviations, double answer[3]) {
    double pull = deviations * deviations / redraws.count, again = redraws.failing / redraws.count;
    double reach = sqrt(pull * (again * (1 - again) + pull / 4));
    double chances[3] = {again, (again + pull / 2 - reach) / (1 + pull),
                         (again + pull / 2 + reach) / (1 + pull)};
    for (int n = 0; n < 3; n++) {
        answer[n] = (chances[n] - p) / (1 - p);
    }
}

mfss_status mfss_result_sensitivity(const mfss_result *result, size_t limit, size_t factor,
                                    double confidence, double *index, double *low, double *high) {
    double deviations, answer[3] = {NAN, NAN, NAN};
    MF_TRY(mf_check_limit(result, limit));
    MF_TRY(mf_check_index("factor", factor, result->factors.count));
    MF_TRY(mf_deviations_for(confidence, &deviations));
    const mf_answer *own = &result->answers[limit];
    const mf_histogram *histogram = mf_histogram_in(result, limit, factor);
    if (histogram && histogram->total < 1 && own->estimate.probability < 1) {
        answer[0] = index_of_input(histogram);
        double error = error_of_index(histogram, answer[0]);
        answer[1] = answer[0] - deviations * error;
        answer[2] = fmax(answer[0], 0) + deviations * error;
    } else if (own->redraws && own->redraws[factor].count > 0) {
        index_of_group(own->redraws[factor], own->estimate.probability, deviations, answer);
    }
    double *const outputs[] = {index, low, high};
    for (int n = 0; n < 3; n++) {
        MF_OUTPUT(outputs[n], isnan(answer[n]) ? NAN : fmin(fmax(answer[n], 0), 1));
    }
    return MFSS_OK;
}

/* The position that this share of the failures lies below. */
static double position_below(const mf_histogram *histogram, double share) {
    double left = fmin(fmax(share, 1e-9), 1 - 1e-9) * histogram->total;
    for (size_t b = 0; b < histogram->bins->count; b++) {
        if (histogram->failing[b] >= left) {
            return (double)b + fmin(left / histogram->failing[b], 1 - 1e-9);
        }
        left -= histogram->failing[b];
    }
    return (double)histogram->bins->count - 1e-9;
}

mfss_status mfss_result_failure_quantile(const mfss_result *result, size_t limit, size_t factor,
                                         double share, double confidence, double *value,
                                         double *low, double *high) {
    const mf_histogram *histogram;
    double deviations;
    MF_TRY(mf_failures_along(result, limit, factor, &histogram));
    MF_TRY(mf_check_fraction("share", share));
    MF_TRY(mf_deviations_for(confidence, &deviations));
    const mf_bins *bins = histogram->bins;
    double position = position_below(histogram, share);
    mf_bin_sum below = {.histogram = histogram};
    for (size_t b = 0; b < bins->count; b++) {
        mf_add_bin(&below, b, (((double)b + 0.5 < position) - share) / histogram->total);
    }
    double reach = deviations * sqrt(mf_bin_sum_variance(&below));
    MF_OUTPUT(value, mf_value_at(bins, position));
    MF_OUTPUT(low, mf_value_at(bins, position_below(histogram, share - reach)));
    MF_OUTPUT(high, mf_value_at(bins, position_below(histogram, share + reach)));
    return MFSS_OK;
}

/* In cells. */
typedef struct slicing {
    size_t first, width, count;
} slicing;

static slicing slicing_of(const mf_histogram *histogram) {
    size_t first = mf_cell_of_bin(histogram->bins, (size_t)position_below(histogram, TRACE));
    size_t last = mf_cell_of_bin(histogram->bins, (size_t)position_below(histogram, 1 - TRACE));
    size_t span = mf_max(last, first) + 1 - first, width = mf_ceil_div(span, MOST_SLICES);
    return (slicing){first, width, mf_ceil_div(span, width)};
}

size_t mfss_result_slice_count(const mfss_result *result, size_t limit, size_t factor) {
    bool exists = result && limit < result->limit_count && factor < result->factors.count;
    const mf_histogram *histogram = exists ? mf_histogram_in(result, limit, factor) : NULL;
    return histogram ? slicing_of(histogram).count : 0;
}

static mfss_status find_slice(const mfss_result *result, size_t limit, size_t factor, size_t slice,
                              const mf_histogram **histogram, size_t edges[2]) {
    MF_TRY(mf_failures_along(result, limit, factor, histogram));
    slicing slices = slicing_of(*histogram);
    MF_TRY(mf_check_index("slice", slice, slices.count));
    size_t cell = slices.first + slice * slices.width;
    edges[0] = mf_first_bin_of_cell((*histogram)->bins, cell);
    edges[1] = mf_first_bin_of_cell((*histogram)->bins, cell + slices.width);
    return MFSS_OK;
}

mfss_status mfss_result_slice(const mfss_result *result, size_t limit, size_t factor, size_t slice,
                              double *start, double *end, double *of_samples, double *of_failures) {
    const mf_histogram *histogram;
    size_t edges[2];
    MF_TRY(find_slice(result, limit, factor, slice, &histogram, edges));
    const mf_bins *bins = histogram->bins;
    MF_OUTPUT(start, bins->values[edges[0]]);
    MF_OUTPUT(end, mf_value_at(bins, (double)edges[1] - bins->is_discrete));
    MF_OUTPUT(of_samples, mf_bins_probability(bins, edges[0], edges[1]));
    MF_OUTPUT(of_failures,
              fmin(fmax(sum_of(histogram->failing, edges[0], edges[1]) / histogram->total, 0), 1));
    return MFSS_OK;
}

mfss_status mfss_result_slice_probability(const mfss_result *result, size_t limit, size_t factor,
                                          size_t slice, double confidence, double *centre,
                                          double *probability, double *low, double *high) {
    const mf_histogram *histogram;
    size_t edges[2];
    double deviations;
    MF_TRY(find_slice(result, limit, factor, slice, &histogram, edges));
    MF_TRY(mf_deviations_for(confidence, &deviations));
    const mf_bins *bins = histogram->bins;
    double mass = mf_bins_probability(bins, edges[0], edges[1]);
    double chance = fmin(fmax(sum_of(histogram->failing, edges[0], edges[1]) / mass, 0), 1);
    double reach = deviations * sqrt(variance_of_bins(histogram, edges[0], edges[1])) / mass;
    double above = mf_bins_probability(bins, edges[1], bins->count) + mass / 2;
    double middle = above < 1 ? mf_position_of(bins, -mf_normal_quantile(above)) : 0;
    MF_OUTPUT(centre, mf_value_at(bins, fmin(fmax(middle, (double)edges[0]), (double)edges[1])));
    MF_OUTPUT(probability, chance);
    MF_OUTPUT(low, fmax(chance - reach, 0));
    MF_OUTPUT(high, fmin(chance + reach, 1));
    return MFSS_OK;
}
