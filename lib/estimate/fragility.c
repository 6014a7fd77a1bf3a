/* A probit regression on the logarithm of the intensity, by Fisher's scoring, with each bin weighed
   by its probability. The fit is a smooth function of the histogram, whose variance then gives its
   errors. */
#include "estimate/fragility.h"

#include "core/normal.h"

enum { MOST_STEPS = 200 };

/* A fit may not be sharper than this part of a bin, which is as much as the bins can show. */
static const double LEAST_DISPERSION_IN_BINS = 0.3;
/* A step inside a bin looks like a dispersion of up to this part of the bin. */
static const double RESOLUTION_IN_BINS = 0.6;
/* The fit then misplaces the step by about this part of the bin. */
static const double STEP_ERROR_IN_BINS = 0.06;
/* With this error in its logarithm, a median is not known at all. */
static const double LARGEST_MEDIAN_ERROR = 10;
/* Beyond this many deviations a bin's weight grows no more, so one stray failure cannot rule. */
static const double FURTHEST_SCORE = 5;

/* The chance of failing is Phi(intercept + slope x), where x is the log-intensity less `centre`. */
typedef struct probit {
    const mf_histogram *histogram;
    double centre, bin_width; /* means over the failures, in the log-intensity */
    double intercept, slope, steepest;
    double information[3]; /* the sums of a bin's weight times 1, x and x^2 */
} probit;

typedef struct change {
    double intercept, slope;
} change;

/* Only a positive intensity has a logarithm. */
static size_t first_used_bin(const mf_bins *bins) {
    size_t first = 0;
    while (first < bins->count && !(bins->values[first] > 0)) {
        first++;
    }
    return first;
}

static double x_of(const probit *fit, size_t bin) {
    const double *intensities = fit->histogram->bins->values;
    return (log(intensities[bin]) + log(intensities[bin + 1])) / 2 - fit->centre;
}

static probit first_guess(const mf_histogram *histogram) {
    const mf_bins *bins = histogram->bins;
    probit fit = {.histogram = histogram};
    double sum = 0, logs = 0, widths = 0, squares = 0, mass_above = 0;
    for (size_t b = first_used_bin(bins); b < bins->count; b++) {
        double failing = fmax(histogram->failing[b], 0);
        sum += failing;
        logs += failing * x_of(&fit, b);
        widths += failing * log(bins->values[b + 1] / bins->values[b]);
    }
    fit.centre = logs / sum;
    fit.bin_width = widths / sum;
    for (size_t b = first_used_bin(bins); b < bins->count; b++) {
        double x = x_of(&fit, b);
        squares += fmax(histogram->failing[b], 0) * x * x;
        mass_above += x > 0 ? mf_bins_probability(bins, b, b + 1) : 0;
    }
    fit.intercept = mf_normal_quantile(fmin(fmax(sum / 2 / mass_above, 1e-12), 0.5));
    fit.slope = 0.5 / (sqrt(squares / sum) + fit.bin_width);
    fit.steepest = 1 / (LEAST_DISPERSION_IN_BINS * fit.bin_width);
    return fit;
}

/* What a bin's residual is multiplied by in the likelihood's gradient. */
static double pull_at(double score) {
    double near = fmin(fabs(score), FURTHEST_SCORE);
    double pull = mf_normal_density(near) / (mf_normal_cdf(near) * mf_normal_cdf(-near));
    /* Where nearly all fail, a bin's error is that of its count of samples, which says nothing. */
    return score > 0 ? pull * 2 * mf_normal_cdf(-score) : pull;
}

/* Returns the gradient, and sets the information. */
static change gradient_of(probit *fit) {
    const mf_bins *bins = fit->histogram->bins;
    change gradient = {0};
    fit->information[0] = fit->information[1] = fit->information[2] = 0;
    for (size_t b = first_used_bin(bins); b < bins->count; b++) {
        double x = x_of(fit, b), score = fit->intercept + fit->slope * x;
        double mass = mf_bins_probability(bins, b, b + 1), pull = pull_at(score);
        double residual = fit->histogram->failing[b] - mass * mf_normal_cdf(score);
        double weight = pull * mass * mf_normal_density(score);
        gradient.intercept += pull * residual;
        gradient.slope += pull * residual * x;
        fit->information[0] += weight;
        fit->information[1] += weight * x;
        fit->information[2] += weight * x * x;
    }
    return gradient;
}

/* NaN if the information is singular. */
static change step_for(const probit *fit, change gradient) {
    const double *sums = fit->information;
    double determinant = sums[0] * sums[2] - sums[1] * sums[1];
    if (!(determinant > 0)) {
        return (change){NAN, NAN};
    }
    return (change){(sums[2] * gradient.intercept - sums[1] * gradient.slope) / determinant,
                    (sums[0] * gradient.slope - sums[1] * gradient.intercept) / determinant};
}

static bool converge(probit *fit) {
    for (int n = 0; n < MOST_STEPS; n++) {
        change gradient = gradient_of(fit), step = step_for(fit, gradient);
        if (!isfinite(step.intercept + step.slope)) {
            return false;
        }
        /* At its sharpest, only the median is free. */
        if (fit->slope >= fit->steepest && step.slope > 0) {
            step = (change){gradient.intercept / fit->information[0], 0};
        }
        double size = fmax(fabs(step.intercept), 2 * fabs(step.slope) / fit->slope);
        if (size < 1e-7) {
            return true;
        }
        double part = fmin(n < MOST_STEPS / 4 ? 1 : 0.3, 0.5 / size);
        fit->intercept += part * step.intercept;
        fit->slope = fmin(fit->slope + part * step.slope, fit->steepest);
    }
    return false;
}

/* By the influence of each bin's failures on the two logarithms. */
static void find_errors(const probit *fit, mf_fragility *fragility) {
    const mf_bins *bins = fit->histogram->bins;
    mf_bin_sum median = {.histogram = fit->histogram}, dispersion = {.histogram = fit->histogram};
    for (size_t b = first_used_bin(bins); b < bins->count; b++) {
        double x = x_of(fit, b), pull = pull_at(fit->intercept + fit->slope * x);
        change influence = step_for(fit, (change){pull, pull * x});
        double on_dispersion = -influence.slope / fit->slope;
        mf_add_bin(&dispersion, b, on_dispersion);
        mf_add_bin(&median, b,
                   -(influence.intercept + fit->intercept * on_dispersion) / fit->slope);
    }
    fragility->median_error = sqrt(mf_bin_sum_variance(&median));
    fragility->dispersion_error = sqrt(mf_bin_sum_variance(&dispersion));
}

bool mf_fit_fragility(const mf_histogram *histogram, mf_fragility *fragility) {
    if (!(histogram->total > 0)) {
        return false;
    }
    probit fit = first_guess(histogram);
    if (!converge(&fit)) {
        return false;
    }
    fragility->median = exp(fit.centre - fit.intercept / fit.slope);
    fragility->dispersion = 1 / fit.slope;
    fragility->resolution = RESOLUTION_IN_BINS * fit.bin_width;
    bool is_a_step = fragility->dispersion < fragility->resolution;
    if (is_a_step) { /* it lies within one bin, so its errors are those of a fit that bins can show
                      */
        fit.intercept *= fragility->dispersion / fragility->resolution;
        fit.slope = 1 / fragility->resolution;
        gradient_of(&fit);
    }
    find_errors(&fit, fragility);
    if (is_a_step) {
        fragility->median_error =
            hypot(fragility->median_error, STEP_ERROR_IN_BINS * fit.bin_width);
    }
    return fragility->median_error < LARGEST_MEDIAN_ERROR;
}

void mf_median_interval(const mf_fragility *fragility, double deviations, double answer[3]) {
    answer[0] = fragility->median;
    answer[1] = fragility->median * exp(-deviations * fragility->median_error);
    answer[2] = fragility->median * exp(deviations * fragility->median_error);
}

void mf_dispersion_interval(const mf_fragility *fragility, double deviations, double answer[3]) {
    double low = fragility->dispersion * exp(-deviations * fragility->dispersion_error);
    answer[0] = fragility->dispersion;
    /* The bins add a scatter of their own, which may be all that there is. */
    answer[1] = sqrt(fmax(low * low - fragility->resolution * fragility->resolution, 0));
    answer[2] = fragility->dispersion * exp(deviations * fragility->dispersion_error);
}
