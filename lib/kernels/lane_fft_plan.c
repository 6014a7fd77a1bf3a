#include "kernels/lane_fft.h"

#include <math.h>

#include "kernels/harmonics.h"

size_t mf_lane_fft_period(size_t steps) {
    size_t best = SIZE_MAX;
    for (size_t fives = 2; fives < 5 * steps; fives *= 5) {
        for (size_t threes = fives; threes < 5 * steps; threes *= 3) {
            size_t period = threes;
            while (period < steps) {
                period *= 2;
            }
            best = mf_min(best, period);
        }
    }
    return best;
}

static void put_root(float *root, size_t power, size_t order) {
    double angle = MF_TWO_PI * (double)power / (double)order;
    root[0] = (float)cos(angle);
    root[1] = (float)sin(angle);
}

static const float *make_twiddles(size_t span, size_t radix, mf_arena *arena) {
    size_t count = span / radix * (radix - 1);
    float *twiddles = MF_TAKE(arena, float, 2 * count);
    for (size_t i = 0; twiddles && i < count; i++) {
        put_root(twiddles + 2 * i, i / (radix - 1) * (i % (radix - 1) + 1), span);
    }
    return twiddles;
}

/* Decimation in frequency leaves its results with their digits reversed. */
static size_t reversed(const mf_lane_fft *plan, size_t index) {
    size_t position = 0;
    for (size_t pass = 0; pass < plan->passes; pass++) {
        position = position * plan->radices[pass] + index % plan->radices[pass];
        index /= plan->radices[pass];
    }
    return position;
}

mf_lane_fft mf_lane_fft_plan(size_t period, mf_arena *arena) {
    mf_lane_fft plan = {.half = period / 2};
    for (size_t span = plan.half; span > 1; plan.passes++) {
        size_t radix = span % 4 == 0 ? 4 : span % 2 == 0 ? 2 : span % 3 == 0 ? 3 : 5;
        plan.radices[plan.passes] = radix;
        plan.twiddles[plan.passes] = make_twiddles(span, radix, arena);
        span /= radix;
    }
    float *folding = MF_TAKE(arena, float, plan.half + 2);
    uint32_t *positions = MF_TAKE(arena, uint32_t, period);
    for (size_t k = 0; folding && k <= plan.half / 2; k++) {
        put_root(folding + 2 * k, k, period);
    }
    for (size_t step = 0; positions && step < period; step++) {
        positions[step] = (uint32_t)(2 * reversed(&plan, step / 2) + step % 2);
    }
    plan.folding = folding;
    plan.positions = positions;
    return plan;
}
