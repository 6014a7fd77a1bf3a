/* Phase I by itself: strata of values that you computed, and draws from the rarest. */
#include <math.h>
#include <stdio.h>

#include <mfss/mfss.h>

enum { SAMPLES = 100000, STRATA = 4, DRAWS = 3 };

static int show(const mfss_stratifier *stratifier) {
    for (size_t k = 0; k < STRATA; k++) {
        double low, high, probability;
        if (mfss_stratifier_stratum(stratifier, k, &low, &high, &probability, NULL)) {
            return 1;
        }
        printf("stratum %zu: %6.2f to %6.2f, probability %.4f\n", k, low, high, probability);
    }
    size_t drawn[DRAWS];
    if (mfss_stratifier_draw(stratifier, STRATA - 1, 1, 0, drawn, DRAWS)) {
        return 1;
    }
    printf("samples to solve first: %zu, %zu and %zu\n", drawn[0], drawn[1], drawn[2]);
    return 0;
}

int main(void) {
    static double speeds[SAMPLES]; /* annual peak winds */
    for (size_t i = 0; i < SAMPLES; i++) {
        speeds[i] = 25 - 3 * log(-log(fmod(((double)i + 0.5) * M_SQRT2, 1)));
    }
    mfss_stratifier *stratifier = NULL;
    int failed = mfss_stratifier_create(&stratifier) ||
                 mfss_stratifier_set_strata(stratifier, STRATA, MFSS_BOUNDS_GEOMETRIC) ||
                 mfss_stratifier_fit_values(stratifier, speeds, SAMPLES) || show(stratifier);
    if (failed) {
        puts(mfss_last_error());
    }
    mfss_stratifier_destroy(stratifier);
    return failed;
}
