#include "kernels/impulses.h"

#include "kernels/vector.h"

enum { VECTORS = MF_IMPULSES / MF_DOUBLE_LANES };

MF_INLINE void add_to(double *target, mf_doubles values) {
    mf_store_doubles(target, mf_load_doubles(target) + values);
}

static void ring(const mf_impulses *impulses, const double noise[MF_IMPULSES], double *sums,
                 double *squares) {
    mf_doubles real[VECTORS], imaginary[VECTORS] = {0};
    memcpy(real, impulses->gain, sizeof real);
    for (size_t lag = 1; lag <= impulses->lags; lag++) {
        for (size_t v = 0, at = 0; v < VECTORS; v++, at += MF_DOUBLE_LANES) {
            mf_doubles along = mf_load_doubles(impulses->real + at),
                       across = mf_load_doubles(impulses->imaginary + at);
            mf_doubles response = real[v] * across + imaginary[v] * along;
            real[v] = real[v] * along - imaginary[v] * across;
            imaginary[v] = response;
            add_to(sums + at + lag, response * mf_load_doubles(noise + at));
            add_to(squares + at + lag, response * response);
        }
    }
}

const mf_impulse_kernels MF_KERNEL(mf_impulse_kernel) = {ring};
