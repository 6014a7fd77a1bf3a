#include "kernels/gru.h"

#include "kernels/vector.h"

#if defined(__SSE2__)
#include <immintrin.h>
#endif

#define UNROLLED _Pragma("GCC unroll 8")

enum { TILE = MF_GRU_TILE, TALL_TILE = 2 * TILE, GATES = 3 };
enum { RESET, UPDATE, NEW, NEW_FROM_STATE };

typedef uint32_t words __attribute__((vector_size(4 * MF_LANES)));

/* NaN passes through. */
MF_INLINE mf_floats clamp(mf_floats x, float bound) {
    mf_floats high = mf_splat(bound), low = mf_splat(-bound);
#if defined(__AVX512F__)
    return _mm512_min_ps(high, _mm512_max_ps(low, x));
#elif defined(__AVX2__) && MF_LANES == 8
    return _mm256_min_ps(high, _mm256_max_ps(low, x));
#elif defined(__SSE2__) && MF_LANES == 4
    return _mm_min_ps(high, _mm_max_ps(low, x));
#else
    mf_ints above = x > high, below = x < low;
    return (mf_floats)((above & (mf_ints)high) | (below & (mf_ints)low) |
                       (~(above | below) & (mf_ints)x));
#endif
}

typedef struct fraction {
    mf_floats top, bottom;
} fraction;

/* 2^x to 5e-7, as a fraction whose division merges with the gate's own. With x = k + f for a whole
   k, 2^f is close to (f^2 + a + b f) / (f^2 + a - b f); a and b minimise the largest error. */
MF_INLINE fraction power_of_two(mf_floats x) {
    const float a = 25.0389805F, b = 8.67779541F;
    const float rounder = 0x1.8p23F; /* adding it leaves k in the lowest bits */
    x = clamp(x, 60);
    mf_floats shifted = x + rounder;
    mf_floats f = x - (shifted - rounder);
    mf_floats even = f * f + a;
    return (fraction){(mf_floats)((words)(even + b * f) + ((words)shifted << 23)), even - b * f};
}

MF_INLINE mf_floats scaled_sigmoid(mf_floats x) {
    fraction power = power_of_two(x);
    return power.bottom / (power.bottom + power.top);
}

MF_INLINE mf_floats scaled_tanh(mf_floats x) {
    fraction power = power_of_two(x);
    return (power.bottom - power.top) / (power.bottom + power.top);
}

/* The inner loop of everything. `rows` and `vectors` are constants, so the sums are registers. */
MF_INLINE void accumulate(mf_floats sums[][GATES], size_t rows, size_t vectors, size_t depth,
                          const float *a, size_t a_row_stride, size_t a_depth_stride,
                          const float *b, size_t b_stride) {
    _Pragma("GCC unroll 2") for (size_t k = 0; k < depth; k++) {
        mf_floats right[GATES];
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            right[v] = mf_load_floats(b + k * b_stride + v * MF_LANES);
        }
        UNROLLED for (size_t row = 0; row < rows; row++) {
            mf_floats left = mf_splat(a[row * a_row_stride + k * a_depth_stride]);
            UNROLLED for (size_t v = 0; v < vectors; v++) {
                sums[row][v] += left * right[v];
            }
        }
    }
}

/* One tile of rows by one vector of units, from the weights to the new state. */
MF_INLINE void forward_tile(const mf_gru_forward *step, const float *panel, size_t first_row,
                            size_t unit, bool keep_gates) {
    const size_t width = step->width, stride = GATES * MF_LANES;
    const float *weights = panel + 4 * MF_LANES, *before = step->before + first_row * width;
    float *after = step->after + first_row * width;
    float *gates = keep_gates ? step->gates + 4 * TILE * unit : NULL;
    mf_floats sums[TILE][GATES], new_from_input[TILE];
    UNROLLED for (size_t row = 0; row < TILE; row++) {
        UNROLLED for (size_t gate = 0; gate < GATES; gate++) {
            sums[row][gate] = mf_load_floats(panel + gate * MF_LANES);
        }
    }
    accumulate(sums, TILE, GATES, step->inputs, step->input + first_row * step->input_stride,
               step->input_stride, 1, weights, stride);
    UNROLLED for (size_t row = 0; row < TILE; row++) {
        new_from_input[row] = sums[row][NEW];
        sums[row][NEW] = mf_load_floats(panel + NEW_FROM_STATE * MF_LANES);
    }
    accumulate(sums, TILE, GATES, step->units, before, width, 1, weights + step->inputs * stride,
               stride);
    UNROLLED for (size_t gate = RESET; gate <= UPDATE; gate++) {
        UNROLLED for (size_t row = 0; row < TILE; row++) {
            sums[row][gate] = scaled_sigmoid(sums[row][gate]);
        }
    }
    UNROLLED for (size_t row = 0; row < TILE; row++) {
        mf_floats fresh = scaled_tanh(new_from_input[row] + sums[row][RESET] * sums[row][NEW]);
        mf_floats old = mf_load_floats(before + row * width + unit);
        mf_store_floats(after + row * width + unit, fresh + sums[row][UPDATE] * (old - fresh));
        if (keep_gates) {
            float *kept = gates + row * 4 * MF_LANES;
            mf_store_floats(kept + RESET * MF_LANES, sums[row][RESET]);
            mf_store_floats(kept + UPDATE * MF_LANES, sums[row][UPDATE]);
            mf_store_floats(kept + NEW * MF_LANES, fresh);
            mf_store_floats(kept + NEW_FROM_STATE * MF_LANES, sums[row][NEW]);
        }
    }
}

static void forward(const mf_gru_forward *step) {
    size_t panel_vectors = mf_gru_panel_vectors(step->inputs, step->units);
    for (size_t done = 0; done < step->width; done += MF_LANES) {
        size_t unit = step->reversed ? step->width - MF_LANES - done : done;
        const float *panel = step->panels + unit * panel_vectors;
        if (step->gates) {
            forward_tile(step, panel, 0, unit, true);
            continue;
        }
        for (size_t row = 0; row < step->rows; row += TILE) {
            forward_tile(step, panel, row, unit, false);
        }
    }
}

static void backward(const mf_gru_backward *arguments) {
    const mf_gru_backward step = *arguments; /* a copy, which the stores cannot alias */
    for (size_t unit = 0; unit < step.width; unit += MF_LANES) {
        mf_floats totals[4];
        UNROLLED for (size_t part = 0; part < 4; part++) {
            totals[part] = mf_load_floats(step.bias_gradient + part * step.width + unit);
        }
        UNROLLED for (size_t row = 0; row < TILE; row++) {
            const float *kept = step.gates + 4 * (TILE * unit + row * MF_LANES);
            size_t at = row * step.width + unit;
            mf_floats reset = mf_load_floats(kept + RESET * MF_LANES);
            mf_floats update = mf_load_floats(kept + UPDATE * MF_LANES);
            mf_floats fresh = mf_load_floats(kept + NEW * MF_LANES);
            mf_floats from_state =
                mf_load_floats(kept + NEW_FROM_STATE * MF_LANES) * (1 / MF_GRU_TANH_SCALE);
            mf_floats by_state =
                mf_load_floats(step.carried + at) + mf_load_floats(step.from_above + at);
            mf_floats by_fresh = by_state * (1 - update), parts[4];
            parts[0] = by_fresh * (1 - fresh * fresh);
            parts[3] = parts[0] * reset;
            parts[1] = parts[3] * (from_state * (1 - reset));
            parts[2] = by_fresh * (update * (mf_load_floats(step.before + at) - fresh));
            mf_store_floats(step.carried + at, by_state * update);
            float *derivatives = step.derivatives + row * step.derivative_stride + unit;
            UNROLLED for (size_t part = 0; part < 4; part++) {
                mf_store_floats(derivatives + part * step.width, parts[part]);
                totals[part] += parts[part];
            }
        }
        UNROLLED for (size_t part = 0; part < 4; part++) {
            mf_store_floats(step.bias_gradient + part * step.width + unit, totals[part]);
        }
    }
}

MF_INLINE void multiply_tile(const mf_gru_product *product, size_t first_row, size_t rows,
                             size_t column, size_t vectors) {
    const size_t c_stride = product->c_stride;
    const bool add = product->add, packed = product->b_stride == 0;
    float *c = product->c + first_row * c_stride + column;
    mf_floats sums[TALL_TILE][GATES];
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        mf_floats start =
            product->bias ? mf_load_floats(product->bias + column + v * MF_LANES) : mf_splat(0);
        UNROLLED for (size_t row = 0; row < rows; row++) {
            sums[row][v] = start;
        }
    }
    accumulate(sums, rows, vectors, product->depth, product->a + first_row * product->a_row_stride,
               product->a_row_stride, product->a_depth_stride,
               product->b + column * (packed ? product->depth : 1),
               packed ? vectors * MF_LANES : product->b_stride);
    UNROLLED for (size_t row = 0; row < rows; row++) {
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            float *target = c + row * c_stride + v * MF_LANES;
            mf_store_floats(target, add ? sums[row][v] + mf_load_floats(target) : sums[row][v]);
        }
    }
}

static void multiply(const mf_gru_product *product) {
    for (size_t column = 0, vectors; column < product->width; column += vectors * MF_LANES) {
        vectors = mf_gru_strip_vectors((product->width - column) / MF_LANES);
        for (size_t row = 0; row < product->rows; row += TILE) {
            if (vectors == 3) {
                multiply_tile(product, row, TILE, column, 3);
            } else if (vectors == 2) {
                multiply_tile(product, row, TILE, column, 2);
            } else if (product->rows - row >= TALL_TILE) {
                multiply_tile(product, row, TALL_TILE, column, 1);
                row += TALL_TILE - TILE;
            } else {
                multiply_tile(product, row, TILE, column, 1);
            }
        }
    }
}

/* Two keyed rounds of multiplying and folding; Philox would cost more than a small layer. */
MF_INLINE words scramble(words x, const uint32_t key[2]) {
    x = (x + key[0]) * 0x9E3779B1U;
    x = (x ^ x >> 15 ^ key[1]) * 0x85EBCA6BU;
    return (x ^ x >> 13) * 0xC2B2AE35U;
}

static void drop(const mf_gru_dropout *dropout, uint32_t position, size_t width,
                 const float *values, float *kept) {
    const mf_gru_dropout rule = *dropout;
    words positions = {0};
    for (uint32_t lane = 0; lane < MF_LANES; lane++) {
        positions[lane] = lane;
    }
    positions += position;
    for (size_t i = 0; i < width; i += MF_LANES, positions += MF_LANES) {
        mf_ints stays = scramble(positions, rule.key) >= rule.threshold;
        mf_floats scaled = mf_load_floats(values + i) * rule.scale;
        mf_store_floats(kept + i, (mf_floats)(stays & (mf_ints)scaled));
    }
}

static bool all_finite(const float *values, size_t count) {
    uint32_t largest = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, values + i, sizeof bits);
        bits <<= 1;
        largest = bits > largest ? bits : largest;
    }
    return largest < 0xFF000000U;
}

static bool narrow(const double *values, size_t count, float *narrowed) {
    for (size_t i = 0; i < count; i++) {
        narrowed[i] = (float)values[i];
    }
    return all_finite(narrowed, count);
}

const mf_gru_kernels MF_KERNEL(mf_gru_kernel) = {MF_LANES, forward, backward,  multiply,
                                                 drop,     narrow,  all_finite};
