#include "kernels/lane_fft.h"

#include "kernels/vector.h"

typedef struct point {
    mf_floats re, im;
} point;

MF_INLINE point add(point a, point b) {
    return (point){a.re + b.re, a.im + b.im};
}

MF_INLINE point subtract(point a, point b) {
    return (point){a.re - b.re, a.im - b.im};
}

MF_INLINE point scale(point a, float factor) {
    return (point){a.re * factor, a.im * factor};
}

MF_INLINE point rotate(point a, const float root[2]) {
    return (point){a.re * root[0] - a.im * root[1], a.re * root[1] + a.im * root[0]};
}

/* a + i b and a - i b. */
MF_INLINE void cross(point a, point b, point *plus, point *minus) {
    *plus = (point){a.re - b.im, a.im + b.re};
    *minus = (point){a.re + b.im, a.im - b.re};
}

MF_INLINE void butterfly2(point x[2]) {
    point sum = add(x[0], x[1]);
    x[1] = subtract(x[0], x[1]);
    x[0] = sum;
}

MF_INLINE void butterfly3(point x[3]) {
    const float sin120 = 0.866025404F;
    point sum = add(x[1], x[2]), difference = subtract(x[1], x[2]);
    cross(subtract(x[0], scale(sum, 0.5F)), scale(difference, sin120), &x[1], &x[2]);
    x[0] = add(x[0], sum);
}

MF_INLINE void butterfly4(point x[4]) {
    point even = add(x[0], x[2]), odd = add(x[1], x[3]);
    cross(subtract(x[0], x[2]), subtract(x[1], x[3]), &x[1], &x[3]);
    x[0] = add(even, odd);
    x[2] = subtract(even, odd);
}

MF_INLINE void butterfly5(point x[5]) {
    const float cos72 = 0.309016994F, cos144 = -0.809016994F;
    const float sin72 = 0.951056516F, sin144 = 0.587785252F;
    point outer_sum = add(x[1], x[4]), outer_difference = subtract(x[1], x[4]);
    point inner_sum = add(x[2], x[3]), inner_difference = subtract(x[2], x[3]);
    cross(add(add(x[0], scale(outer_sum, cos72)), scale(inner_sum, cos144)),
          add(scale(outer_difference, sin72), scale(inner_difference, sin144)), &x[1], &x[4]);
    cross(add(add(x[0], scale(outer_sum, cos144)), scale(inner_sum, cos72)),
          subtract(scale(outer_difference, sin144), scale(inner_difference, sin72)), &x[2], &x[3]);
    x[0] = add(x[0], add(outer_sum, inner_sum));
}

/* `twiddles` is NULL where they are all 1. */
MF_INLINE void butterfly(point *data, size_t stride, size_t radix, const float *twiddles) {
    point x[5];
#pragma GCC unroll 5
    for (size_t i = 0; i < radix; i++) {
        x[i] = (point){data[i * stride].re, data[i * stride].im};
    }
    if (radix == 2) {
        butterfly2(x);
    } else if (radix == 3) {
        butterfly3(x);
    } else if (radix == 4) {
        butterfly4(x);
    } else {
        butterfly5(x);
    }
#pragma GCC unroll 5
    for (size_t i = 0; i < radix; i++) {
        point value = twiddles && i > 0 ? rotate(x[i], twiddles + 2 * (i - 1)) : x[i];
        data[i * stride].re = value.re;
        data[i * stride].im = value.im;
    }
}

MF_INLINE void radix_pass(point *data, size_t count, size_t span, size_t radix,
                          const float *twiddles) {
    size_t stride = span / radix;
    for (point *group = data; group < data + count; group += span) {
        butterfly(group, stride, radix, NULL);
        for (size_t i = 1; i < stride; i++) {
            butterfly(group + i, stride, radix, twiddles + 2 * (radix - 1) * i);
        }
    }
}

static void run_pass(const mf_lane_fft *plan, size_t pass, point *data, size_t count, size_t span) {
    const float *twiddles = plan->twiddles[pass];
    switch (plan->radices[pass]) {
    case 2:
        radix_pass(data, count, span, 2, twiddles);
        break;
    case 3:
        radix_pass(data, count, span, 3, twiddles);
        break;
    case 4:
        radix_pass(data, count, span, 4, twiddles);
        break;
    default:
        radix_pass(data, count, span, 5, twiddles);
    }
}

/* Makes the spectrum of (even steps) + i (odd steps). */
static void fold(const mf_lane_fft *plan, point *data) {
    for (size_t k = 1; k <= plan->half / 2; k++) {
        point *low = &data[k], *high = &data[plan->half - k];
        point even = {low->re + high->re, low->im - high->im};
        point odd = rotate((point){low->re - high->re, low->im + high->im}, plan->folding + 2 * k);
        low->re = even.re - odd.im;
        low->im = even.im + odd.re;
        high->re = even.re + odd.im;
        high->im = odd.re - even.im;
    }
}

/* After the first pass each part is finished alone, while it is in the nearest cache. */
static void transform(const mf_lane_fft *plan, float *vectors) {
    point *data = (point *)vectors;
    fold(plan, data);
    run_pass(plan, 0, data, plan->half, plan->half);
    size_t part = plan->half / plan->radices[0];
    for (size_t start = 0; start < plan->half; start += part) {
        for (size_t pass = 1, span = part; pass < plan->passes; span /= plan->radices[pass++]) {
            run_pass(plan, pass, data + start, part, span);
        }
    }
}

const mf_lane_fft_kernels MF_KERNEL(mf_lane_fft_kernel) = {transform};
