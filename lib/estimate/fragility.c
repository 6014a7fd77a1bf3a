/* A probit regression on the logarithm of the intensity, by Fisher's scoring, with each bin weighed
   by its probability. The fit is a smooth function of the histogram, whose variance then gives its
   errors. */
#include "estimate/fragility.h"

#include "core/normal.h"

enum { MOST_STEPS = 200 };

/* A fit may not be sharper than this part of a bin, which is as much as the bins can show. Beyond
   the second figure, in deviations, a bin's weight grows no more, so that one stray failure cannot
   rule. */
static const double LEAST_DISPERSION_IN_BINS = 0.3, FURTHEST_SCORE = 5;

typedef struct probit {
    double x[MF_BINS], probability[MF_BINS]; /* x is the log-intensity, less that of the failures */
    double centre, line[2], steepest;        /* the score is line[0] + line[1] x */
    double influence[2][MF_BINS];            /* of each bin's failures on the line */
} probit;

/* Returns the width of the bins where the failures are. */
static double place_bins(const mf_histogram *histogram, const double *edges, probit *fit) {
    double sum = 0, width = 0;
    for (size_t b = 0; b < MF_BINS; b++) {
        bool is_used = edges[b] > 0;
        fit->x[b] = is_used ? log(edges[b] * edges[b + 1]) / 2 : 0;
        fit->probability[b] = is_used ? mf_bins_probability(b, b + 1) : 0;
        double failing = is_used ? fmax(histogram->failing[b], 0) : 0;
        sum += failing, fit->centre += failing * fit->x[b];
        width += is_used ? failing * log(edges[b + 1] / edges[b]) : 0;
    }
    fit->centre /= sum;
    double squares = 0, mass = 0;
    for (size_t b = 0; b < MF_BINS; b++) {
        fit->x[b] -= fit->centre;
        squares +=
            fit->probability[b] > 0 ? fmax(histogram->failing[b], 0) * fit->x[b] * fit->x[b] : 0;
        mass += fit->x[b] > 0 ? fit->probability[b] : 0;
    }
    fit->line[0] = mf_normal_quantile(fmin(fmax(sum / 2 / mass, 1e-12), 0.5));
    fit->line[1] = 0.5 / (sqrt(squares / sum) + width / sum);
    return width / sum;
}

/* Finds the influences and the next step; false if the information is singular. */
static bool score(const mf_histogram *histogram, probit *fit, double step[2]) {
    double information[3] = {0}, pulls[MF_BINS], residuals[MF_BINS];
    for (size_t b = 0; b < MF_BINS; b++) {
        double x = fit->x[b], z = fit->line[0] + fit->line[1] * x,
               near = fmin(fabs(z), FURTHEST_SCORE);
        pulls[b] = fit->probability[b] > 0
                       ? mf_normal_density(near) / (mf_normal_cdf(near) * mf_normal_cdf(-near))
                       : 0;
        /* Where nearly all fail, a bin's error is that of its count of samples, which says
           nothing. */
        pulls[b] *= z > 0 ? 2 * mf_normal_cdf(-z) : 1;
        residuals[b] = histogram->failing[b] - fit->probability[b] * mf_normal_cdf(z);
        double weight = pulls[b] * fit->probability[b] * mf_normal_density(z);
        information[0] += weight, information[1] += weight * x, information[2] += weight * x * x;
    }
    double determinant = information[0] * information[2] - information[1] * information[1];
    step[0] = step[1] = 0;
    for (size_t b = 0; b < MF_BINS; b++) {
        fit->influence[0][b] =
            pulls[b] * (information[2] - information[1] * fit->x[b]) / determinant;
        fit->influence[1][b] =
            pulls[b] * (information[0] * fit->x[b] - information[1]) / determinant;
        step[0] += fit->influence[0][b] * residuals[b];
        step[1] += fit->influence[1][b] * residuals[b];
    }
    if (!(determinant > 0 && isfinite(step[0] + step[1]))) {
        return false;
    }
    /* At its sharpest, only the median is free. */
    if (fit->line[1] >= fit->steepest && step[1] > 0) {
        step[0] += step[1] * information[1] / information[0], step[1] = 0;
    }
    return true;
}

static bool converge(const mf_histogram *histogram, probit *fit) {
    double step[2];
    for (int n = 0; n < MOST_STEPS && score(histogram, fit, step); n++) {
        double size = fmax(fabs(step[0]), 2 * fabs(step[1]) / fit->line[1]);
        if (size < 1e-7) {
            return true;
        }
        double part = fmin(n < MOST_STEPS / 4 ? 1 : 0.3, 0.5 / size);
        fit->line[0] += part * step[0];
        fit->line[1] = fmin(fit->line[1] + part * step[1], fit->steepest);
    }
    return false;
}

bool mf_fit_fragility(const mf_histogram *histogram, const double *edges, mf_fragility *fragility) {
    probit fit = {0};
    if (!(histogram->total > 0)) {
        return false;
    }
    fit.steepest = 1 / (LEAST_DISPERSION_IN_BINS * place_bins(histogram, edges, &fit));
    if (!converge(histogram, &fit)) {
        return false;
    }
    double slope = fit.line[1], weights[2][MF_BINS];
    for (size_t b = 0; b < MF_BINS; b++) {
        weights[MF_DISPERSION][b] = -fit.influence[1][b] / slope;
        weights[MF_MEDIAN][b] =
            -(fit.influence[0][b] + fit.line[0] * weights[MF_DISPERSION][b]) / slope;
    }
    *fragility = (mf_fragility){{fit.centre - fit.line[0] / slope, -log(slope)},
                                {sqrt(mf_histogram_variance(histogram, weights[MF_MEDIAN])),
                                 sqrt(mf_histogram_variance(histogram, weights[MF_DISPERSION]))}};
    return true;
}
