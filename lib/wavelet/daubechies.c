/* The filters, by spectral factorisation. With y = sin^2(w / 2), the squared gain of order N is
   2 (1 - y)^N P(y), where P(y) is the sum over k < N of C(N - 1 + k, k) y^k. */
#include <complex.h>
#include <math.h>

#include "wavelet/transform.h"

typedef long double complex number;

/* The N - 1 roots of P, by the Weierstrass iteration. */
static void find_roots(size_t order, number *roots) {
    size_t degree = order - 1;
    long double terms[MF_WAVELET_MAX_ORDER] = {1};
    for (size_t k = 1; k <= degree; k++) {
        terms[k] = terms[k - 1] * (long double)(degree + k) / (long double)k;
        roots[k - 1] = 0.3L * cexpl(I * (0.4L + 2 * M_PI * (long double)k / (long double)degree));
    }
    for (int pass = 0; pass < 60; pass++) {
        for (size_t i = 0; i < degree; i++) {
            number value = terms[degree];
            number slope = terms[degree];
            for (size_t k = degree; k-- > 0;) {
                value = value * roots[i] + terms[k];
                slope *= k == i ? 1 : roots[i] - roots[k];
            }
            roots[i] -= value / slope;
        }
    }
}

static void multiply_by_factor(number *polynomial, size_t degree, number zero) {
    for (size_t k = degree + 1; k > 0; k--) {
        polynomial[k] -= zero * polynomial[k - 1];
    }
}

static void make_filter(size_t order, double *filter) {
    number roots[MF_WAVELET_MAX_ORDER];
    number polynomial[2 * MF_WAVELET_MAX_ORDER] = {1};
    find_roots(order, roots);
    for (size_t i = 0; i + 1 < order; i++) {
        /* z + 1 / z = 2 - 4 y; minimum phase takes the z inside the unit circle. */
        number middle = 1 - 2 * roots[i];
        number zero = middle + csqrtl(middle * middle - 1);
        multiply_by_factor(polynomial, i, cabsl(zero) < 1 ? zero : 1 / zero);
    }
    for (size_t i = 0; i < order; i++) {
        multiply_by_factor(polynomial, order - 1 + i, -1);
    }
    long double sum = 0;
    for (size_t k = 0; k < 2 * order; k++) {
        sum += creall(polynomial[k]);
    }
    for (size_t k = 0; k < 2 * order; k++) {
        filter[k] = (double)(creall(polynomial[k]) * sqrtl(2) / sum);
    }
}

void mf_wavelet_init(mfss_wavelet *wavelet, size_t order) {
    *wavelet = (mfss_wavelet){.order = order, .analysis.taps = order, .synthesis.taps = order};
    make_filter(order, wavelet->filter);
    for (size_t k = 0; k < 2 * order; k++) {
        double bands[2] = {wavelet->filter[k],
                           (k % 2 ? -1 : 1) * wavelet->filter[2 * order - 1 - k]};
        for (size_t band = 0; band < 2; band++) {
            wavelet->analysis.weights[band][k % 2][k / 2] = bands[band];
            wavelet->synthesis.weights[k % 2][band][order - 1 - k / 2] = bands[band];
        }
    }
}
