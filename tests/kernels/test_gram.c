/* The Gram matrix's kernels, against plain sums. */
#include <math.h>
#include <string.h>

#include "core/random.h"
#include "kernels/gram.h"
#include "support/check.h"

enum { SIGNALS = 40, COLUMNS = 29, PADDED = 2 * MF_GRAM_PADDING, STEPS = 11 };
static const float KEPT = 0.5F;

static float signals[STEPS][SIGNALS][MF_ABREAST], limits[MF_ABREAST];
static uint32_t listed[COLUMNS];

static double counted(double value, size_t run) {
    return fabs(value) < limits[run] ? value : 0;
}

static double leaking_sum(size_t step, size_t column, size_t run) {
    double sum = 0;
    for (size_t t = 0; t <= step; t++) {
        sum = KEPT * sum + signals[t][listed[column]][run];
    }
    return counted(sum, run);
}

static void check_products(const mf_gram_kernels *kernels) {
    static double block[PADDED][MF_GRAM_STRIDE], products[PADDED][PADDED];
    float sums[COLUMNS][MF_ABREAST] = {0};
    memset(products, 0, sizeof products);
    for (size_t t = 0; t < STEPS; t++) {
        kernels->leak(COLUMNS, listed, signals[t][0], KEPT, sums[0]);
        kernels->put_values(COLUMNS, sums[0], limits, block[0] + t * MF_ABREAST);
    }
    for (int twice = 0; twice < 2; twice++) {
        kernels->add_products(PADDED, (size_t)STEPS * MF_ABREAST, block[0], products[0]);
    }
    for (size_t i = 0; i < COLUMNS; i++) {
        for (size_t j = i; j < COLUMNS; j++) {
            double sum = 0;
            for (size_t t = 0; t < STEPS; t++) {
                for (size_t run = 0; run < MF_ABREAST; run++) {
                    sum += leaking_sum(t, i, run) * leaking_sum(t, j, run);
                }
            }
            assert_near(products[i][j], 2 * sum, 1e-4);
        }
    }
}

static void check_peaks(const mf_gram_kernels *kernels) {
    float peaks[SIGNALS][MF_ABREAST] = {0};
    for (size_t t = 0; t < STEPS; t++) {
        kernels->raise_peaks(SIGNALS, signals[t][0], limits, peaks[0]);
    }
    for (size_t s = 0; s < SIGNALS; s++) {
        for (size_t run = 0; run < MF_ABREAST; run++) {
            double peak = 0;
            for (size_t t = 0; t < STEPS; t++) {
                peak = fmax(peak, fabs(counted(signals[t][s][run], run)));
            }
            assert_near(peaks[s][run], peak, 0);
        }
    }
}

static void every_kernel_gives_the_plain_sums(void **state) {
    (void)state;
    mf_random random = mf_random_start(1, MF_STREAM_INPUTS, 0);
    for (size_t run = 0; run < MF_ABREAST; run++) {
        limits[run] = run % 5 ? 100 : -1;
        for (size_t n = 0; n < (size_t)STEPS * SIGNALS; n++) {
            signals[n / SIGNALS][n % SIGNALS][run] = (float)mf_random_normal(&random);
        }
    }
    for (uint32_t k = 0; k < COLUMNS; k++) {
        listed[k] = 7 * k % SIGNALS;
    }
    signals[4][listed[3]][2] = NAN;
    signals[6][listed[9]][13] = 1e30F;
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        check_products(MF_ACTIVE_KERNELS(mf_gram_kernel));
        check_peaks(MF_ACTIVE_KERNELS(mf_gram_kernel));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_kernel_gives_the_plain_sums)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
