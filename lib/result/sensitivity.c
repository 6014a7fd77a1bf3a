/* Which inputs matter, and where along them the failures lie. */
#include "core/normal.h"
#include "result/result.h"

/* The bins that are joined for a Sobol index; the most slices; and the share of the failures that
   they leave out at each end. */
enum { BINS_A_STRIP = 2, MOST_SLICES = 16 };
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
    if (!result->factors.each[factor].edges) {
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
    double weights[MF_BINS];
    for (size_t b = 0; b < MF_BINS; b++) {
        weights[b] = b >= first && b < end;
    }
    return mf_histogram_variance(histogram, weights);
}

/* S = (sum of a^2 / P - p^2) / (p (1 - p)), over strips of probability P that hold failures a. A
   term times itself would bias a^2, so it is taken out. The error has a part of the second order,
   which is all that an input with no effect has. */
static double index_of_input(const mf_histogram *histogram, double *error) {
    double p = histogram->total, sum = 0, second_order = 0, weights[MF_BINS];
    for (size_t first = 0, end = BINS_A_STRIP; first < MF_BINS; first = end, end += BINS_A_STRIP) {
        double mass = mf_bins_probability(first, end),
               failing = sum_of(histogram->failing, first, end);
        sum += fmin((failing * failing - sum_of(histogram->squares, first, end)) / mass,
                    fabs(failing));
        double variance = variance_of_bins(histogram, first, end);
        second_order += 2 * pow(fmin(variance / mass, fmin(sqrt(variance), mass)), 2);
        for (size_t b = first; b < end; b++) {
            weights[b] = 2 * fmin(fmax(failing / mass, 0), 1);
        }
    }
    double scale = p * (1 - p), index = (sum - p * p) / scale;
    for (size_t b = 0; b < MF_BINS; b++) {
        weights[b] -= 2 * p + index * (1 - 2 * p);
    }
    *error = sqrt(mf_histogram_variance(histogram, weights) + second_order) / scale;
    return index;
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
    double deviations, answer[3] = {NAN, NAN, NAN}, error;
    MF_TRY(mf_check_limit(result, limit));
    MF_TRY(mf_check_index("factor", factor, result->factors.count));
    MF_TRY(mf_deviations_for(confidence, &deviations));
    const mf_answer *own = &result->answers[limit];
    const mf_histogram *histogram = mf_histogram_in(result, limit, factor);
    if (histogram && histogram->total < 1 && own->estimate.probability < 1) {
        answer[0] = index_of_input(histogram, &error);
        answer[1] = answer[0] - deviations * error,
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

/* The edge, with its fraction, that this share of the failures lies below. */
static double edge_below(const mf_histogram *histogram, double share) {
    double left = fmin(fmax(share, 1e-9), 1 - 1e-9) * histogram->total;
    for (size_t b = 0; b < MF_BINS; b++) {
        if (histogram->failing[b] >= left) {
            return (double)b + left / histogram->failing[b];
        }
        left -= histogram->failing[b];
    }
    return MF_BINS;
}

static double value_at(const mf_factor *factor, double edge) {
    size_t bin = (size_t)fmin(edge, MF_BINS - 1);
    return factor->edges[bin] +
           (edge - (double)bin) * (factor->edges[bin + 1] - factor->edges[bin]);
}

mfss_status mfss_result_failure_quantile(const mfss_result *result, size_t limit, size_t factor,
                                         double share, double confidence, double *value,
                                         double *low, double *high) {
    const mf_histogram *histogram;
    double deviations, weights[MF_BINS];
    MF_TRY(mf_failures_along(result, limit, factor, &histogram));
    MF_TRY(mf_check_fraction("share", share));
    MF_TRY(mf_deviations_for(confidence, &deviations));
    double edge = edge_below(histogram, share);
    for (size_t b = 0; b < MF_BINS; b++) {
        weights[b] = (((double)b + 0.5 < edge) - share) / histogram->total;
    }
    double reach = deviations * sqrt(mf_histogram_variance(histogram, weights));
    const mf_factor *own = &result->factors.each[factor];
    MF_OUTPUT(value, value_at(own, edge));
    MF_OUTPUT(low, value_at(own, edge_below(histogram, share - reach)));
    MF_OUTPUT(high, value_at(own, edge_below(histogram, share + reach)));
    return MFSS_OK;
}

typedef struct slicing {
    size_t first, width, count;
} slicing;

static slicing slicing_of(const mf_histogram *histogram) {
    size_t first = (size_t)fmin(edge_below(histogram, TRACE), MF_BINS - 1);
    size_t span = mf_max((size_t)ceil(edge_below(histogram, 1 - TRACE)), first + 1) - first;
    size_t width = mf_ceil_div(span, MOST_SLICES);
    return (slicing){first, width, mf_ceil_div(span, width)};
}

size_t mfss_result_slice_count(const mfss_result *result, size_t limit, size_t factor) {
    bool exists = result && limit < result->evidence.limits && factor < result->factors.count;
    const mf_histogram *histogram = exists ? mf_histogram_in(result, limit, factor) : NULL;
    return histogram ? slicing_of(histogram).count : 0;
}

static mfss_status find_slice(const mfss_result *result, size_t limit, size_t factor, size_t slice,
                              const mf_histogram **histogram, size_t edges[2]) {
    MF_TRY(mf_failures_along(result, limit, factor, histogram));
    slicing slices = slicing_of(*histogram);
    MF_TRY(mf_check_index("slice", slice, slices.count));
    edges[0] = slices.first + slice * slices.width;
    edges[1] = mf_min(edges[0] + slices.width, MF_BINS);
    return MFSS_OK;
}

mfss_status mfss_result_slice(const mfss_result *result, size_t limit, size_t factor, size_t slice,
                              double *start, double *end, double *of_samples, double *of_failures) {
    const mf_histogram *histogram;
    size_t edges[2];
    MF_TRY(find_slice(result, limit, factor, slice, &histogram, edges));
    MF_OUTPUT(start, result->factors.each[factor].edges[edges[0]]);
    MF_OUTPUT(end, result->factors.each[factor].edges[edges[1]]);
    MF_OUTPUT(of_samples, mf_bins_probability(edges[0], edges[1]));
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
    double mass = mf_bins_probability(edges[0], edges[1]);
    double chance = fmin(fmax(sum_of(histogram->failing, edges[0], edges[1]) / mass, 0), 1);
    double reach = deviations * sqrt(variance_of_bins(histogram, edges[0], edges[1])) / mass;
    double above = mf_bins_probability(edges[1], MF_BINS) + mass / 2;
    double middle = above < 1 ? mf_edge_at(-mf_normal_quantile(above)) : 0;
    MF_OUTPUT(centre, value_at(&result->factors.each[factor],
                               fmin(fmax(middle, (double)edges[0]), (double)edges[1])));
    MF_OUTPUT(probability, chance);
    MF_OUTPUT(low, fmax(chance - reach, 0));
    MF_OUTPUT(high, fmin(chance + reach, 1));
    return MFSS_OK;
}
