/* The standard normal distribution. */
#ifndef MF_CORE_NORMAL_H
#define MF_CORE_NORMAL_H

double mf_normal_density(double x);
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

static const mf_rational MF_NORMAL_TAIL = {
    {7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177,
     1.27045825245236838258, 3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959,
     1.42343711074968357734},
    {1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966,
     0.14810397642748007459, 0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187,
     1}};

static inline double mf_rational_at(const mf_rational terms, double x) {
    double numerator = terms[0][0], denominator = terms[1][0];
    for (int i = 1; i < 8; i++) {
        numerator = numerator * x + terms[0][i];
        denominator = denominator * x + terms[1][i];
    }
    return numerator / denominator;
}

/* The quantile of 0.5 + offset, for an offset within this reach. */
static const double MF_NORMAL_CENTRE_REACH = 0.425;
static inline double mf_central_quantile(double offset) {
    return offset * mf_rational_at(MF_NORMAL_CENTRE, 0.180625 - offset * offset);
}

/* Beyond that, the quantile's size from sqrt(-log(the smaller tail)), up to this reach. */
static const double MF_NORMAL_TAIL_REACH = 5;
static inline double mf_tail_quantile(double radius) {
    return mf_rational_at(MF_NORMAL_TAIL, radius - 1.6);
}

#endif
