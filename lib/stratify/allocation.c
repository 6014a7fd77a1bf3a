#include "stratify/allocation.h"

#include <math.h>

#include "core/memory.h"

static size_t allocate_at(const double *weights, const size_t *least, const size_t *most,
                          size_t strata, double rate, size_t *counts) {
    size_t sum = 0;
    for (size_t k = 0; k < strata; k++) {
        double wanted = fmin(rate * weights[k] + 0.5, (double)most[k]);
        counts[k] = mf_min(mf_max((size_t)wanted, least[k]), most[k]);
        sum += counts[k];
    }
    return sum;
}

void mf_allocate(const double *weights, const size_t *least, const size_t *most, size_t strata,
                 size_t total, size_t *counts) {
    double enough = 200, too_few = -200; /* logarithms of samples per unit of weight */
    for (int halving = 0; halving < 64; halving++) {
        double middle = (enough + too_few) / 2;
        *(allocate_at(weights, least, most, strata, exp(middle), counts) > total ? &enough
                                                                                 : &too_few) =
            middle;
    }
    /* Strata of equal weight step up together; the remainder goes to the upper ones. */
    size_t sum = allocate_at(weights, least, most, strata, exp(too_few), counts);
    for (size_t k = strata; k-- > 0 && sum < total;) {
        if (counts[k] < most[k]) {
            counts[k]++, sum++;
        }
    }
}
