/* The standard normal distribution. */
#ifndef MF_CORE_NORMAL_H
#define MF_CORE_NORMAL_H

double mf_normal_cdf(double x);
/* For 0 < probability < 1. */
double mf_normal_quantile(double probability);

/* Numerator and denominator, highest power first: the figures of Wichura's algorithm AS 241. */
typedef double mf_rational[2][8];
static const mf_rational MF_NORMAL_CENTRE = {
    {2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
     13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608},
    {5226.495278852854561, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
     5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1}};

static inline double mf_rational_at(const mf_rational terms, double x) {
    double numerator = terms[0][0], denominator = terms[1][0];
    for (int i = 1; i < 8; i++) {
        numerator = numerator * x + terms[0][i];
        denominator = denominator * x + terms[1][i];
    }
    return numerator / denominator;
}

/* The quantile of 0.5 + offset, for an offset within this reach. It has no branch, so it
 * vectorises. */
static const double MF_NORMAL_CENTRE_REACH = 0.425;
static inline double mf_central_quantile(double offset) {
    return offset * mf_rational_at(MF_NORMAL_CENTRE, 0.180625 - offset * offset);
}

#endif
