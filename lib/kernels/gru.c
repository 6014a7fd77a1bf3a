#include "kernels/gru.h"

#include "kernels/vector.h"

#if defined(__SSE2__)
#include <immintrin.h>
#endif

#define UNROLLED _Pragma("GCC unroll 8")

enum { TILE = MF_GRU_TILE, TALL_TILE = MF_GRU_TALL_TILE, GATES = 3 };
/* Two tiles at once halve the weights' traffic, but need AVX-512's 32 registers. */
enum { ROOMY = MF_LANES == 16 };
enum { RESET, UPDATE, NEW, NEW_FROM_STATE, PARTS };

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

/* Four scaled sigmoids or tanhs, stage by stage so that their latencies overlap. With x = k + f for
   a whole k, 2^f is (f^2 + a + b f) / (f^2 + a - b f) to 5e-7, a and b being the minimax fit. That
   division merges with the gate's own. */
MF_INLINE void squash(mf_floats x[4], bool is_tanh) {
    const float a = 25.0389805F, b = 8.67779541F;
    const float rounder = 0x1.8p23F; /* adding it leaves k in the lowest bits */
    mf_floats shifted[4], top[4], bottom[4];
    UNROLLED for (size_t i = 0; i < 4; i++) {
        x[i] = clamp(x[i], 60);
        shifted[i] = x[i] + rounder;
    }
    UNROLLED for (size_t i = 0; i < 4; i++) {
        x[i] -= shifted[i] - rounder;
    }
    UNROLLED for (size_t i = 0; i < 4; i++) {
        mf_floats even = x[i] * x[i] + a;
        top[i] = even + b * x[i];
        bottom[i] = even - b * x[i];
    }
    UNROLLED for (size_t i = 0; i < 4; i++) {
        top[i] = (mf_floats)((words)top[i] + ((words)shifted[i] << 23));
        x[i] = (is_tanh ? bottom[i] - top[i] : bottom[i]) / (bottom[i] + top[i]);
    }
}

/* The gates of one vector of units are [row][part][lane]. */
MF_INLINE size_t place(size_t row, size_t part) {
    return (row * PARTS + part) * MF_LANES;
}

/* Pays only where a vector is a whole cache line. It cannot fault, even past an array's end. */
MF_INLINE void fetch_early(const float *values) {
    if (MF_LANES == 16) {
        __builtin_prefetch(values);
    }
}

/* The inner loop of everything. `rows` and `vectors` are constants, so the sums are registers. */
MF_INLINE void accumulate(mf_floats sums[][GATES], size_t rows, size_t vectors, size_t depth,
                          const float *a, size_t a_row_stride, size_t a_depth_stride,
                          const float *b, size_t b_stride) {
    _Pragma("GCC unroll 2") for (size_t k = 0; k < depth; k++) {
        mf_floats right[GATES];
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            right[v] = mf_load_floats(b + k * b_stride + v * MF_LANES);
            fetch_early(b + (k + 8) * b_stride + v * MF_LANES);
        }
        UNROLLED for (size_t row = 0; row < rows; row++) {
            mf_floats left = mf_splat(a[row * a_row_stride + k * a_depth_stride]);
            UNROLLED for (size_t v = 0; v < vectors; v++) {
                sums[row][v] += left * right[v];
            }
        }
    }
}

/* The sums that enter the gates, [row][4], for some rows and one vector of units. */
MF_INLINE void gate_sums(const mf_gru_forward *step, const float *panel, size_t first_row,
                         size_t rows, float *gates) {
    const size_t stride = GATES * MF_LANES;
    const float *weights = panel + PARTS * MF_LANES;
    mf_floats sums[TALL_TILE][GATES];
    UNROLLED for (size_t row = 0; row < rows; row++) {
        UNROLLED for (size_t gate = 0; gate < GATES; gate++) {
            sums[row][gate] = mf_load_floats(panel + gate * MF_LANES);
        }
    }
    accumulate(sums, rows, GATES, step->inputs, step->input + first_row * step->input_stride,
               step->input_stride, 1, weights, stride);
    UNROLLED for (size_t row = 0; row < rows; row++) {
        mf_store_floats(gates + place(row, NEW), sums[row][NEW]);
        sums[row][NEW] = mf_load_floats(panel + NEW_FROM_STATE * MF_LANES);
    }
    accumulate(sums, rows, GATES, step->units, step->before + first_row * step->width, step->width,
               1, weights + step->inputs * stride, stride);
    UNROLLED for (size_t row = 0; row < rows; row++) {
        mf_store_floats(gates + place(row, RESET), sums[row][RESET]);
        mf_store_floats(gates + place(row, UPDATE), sums[row][UPDATE]);
        mf_store_floats(gates + place(row, NEW_FROM_STATE), sums[row][NEW]);
    }
}

/* Inlined, these would lose registers to their caller, and they need them all. */
__attribute__((noinline)) static void tile_sums(const mf_gru_forward *step, const float *panel,
                                                size_t first_row, float *gates) {
    gate_sums(step, panel, first_row, TILE, gates);
}

__attribute__((noinline)) static void tall_tile_sums(const mf_gru_forward *step, const float *panel,
                                                     size_t first_row, float *gates) {
    gate_sums(step, panel, first_row, TALL_TILE, gates);
}

/* Turns the reset and update sums into their gates, in place, two rows at a time. */
MF_INLINE void open_gates(float *gates, size_t rows) {
    for (size_t row = 0; row < rows; row += 2, gates += place(2, 0)) {
        mf_floats x[4];
        UNROLLED for (size_t i = 0; i < 4; i++) {
            x[i] = mf_load_floats(gates + place(i / 2, i % 2 ? UPDATE : RESET));
        }
        squash(x, false);
        UNROLLED for (size_t i = 0; i < 4; i++) {
            mf_store_floats(gates + place(i / 2, i % 2 ? UPDATE : RESET), x[i]);
        }
    }
}

MF_INLINE void update_states(float *gates, const float *before, float *after, size_t width) {
    mf_floats fresh[TILE];
    UNROLLED for (size_t row = 0; row < TILE; row++) {
        fresh[row] = mf_load_floats(gates + place(row, NEW)) +
                     mf_load_floats(gates + place(row, RESET)) *
                         mf_load_floats(gates + place(row, NEW_FROM_STATE));
    }
    squash(fresh, true);
    UNROLLED for (size_t row = 0; row < TILE; row++) {
        mf_floats update = mf_load_floats(gates + place(row, UPDATE));
        mf_floats old = mf_load_floats(before + row * width);
        mf_store_floats(gates + place(row, NEW), fresh[row]);
        mf_store_floats(after + row * width, fresh[row] + update * (old - fresh[row]));
    }
}

static void forward(const mf_gru_forward *step) {
    const size_t rows = step->rows, width = step->width;
    const size_t panel_vectors = mf_gru_panel_vectors(step->inputs, step->units);
    for (size_t done = 0; done < width; done += MF_LANES) {
        size_t unit = step->reversed ? width - MF_LANES - done : done;
        const float *panel = step->panels + unit * panel_vectors;
        float *sums = step->gates + unit * rows * PARTS;
        size_t row = 0;
        for (; ROOMY && row + TALL_TILE <= rows; row += TALL_TILE) {
            tall_tile_sums(step, panel, row, sums + place(row, 0));
        }
        for (; row < rows; row += TILE) {
            tile_sums(step, panel, row, sums + place(row, 0));
        }
    }
    float *gates = step->gates;
    open_gates(gates, width / MF_LANES * rows);
    for (size_t unit = 0; unit < width; unit += MF_LANES) {
        for (size_t row = 0; row < rows; row += TILE, gates += place(TILE, 0)) {
            size_t at = row * width + unit;
            update_states(gates, step->before + at, step->after + at, width);
        }
    }
}

static void backward(const mf_gru_backward *arguments) {
    const mf_gru_backward step = *arguments; /* a copy, which the stores cannot alias */
    for (size_t unit = 0; unit < step.width; unit += MF_LANES) {
        mf_floats totals[PARTS];
        UNROLLED for (size_t part = 0; part < PARTS; part++) {
            totals[part] = mf_load_floats(step.bias_gradient + part * step.width + unit);
        }
        for (size_t row = 0; row < step.rows; row++) {
            const float *kept = step.gates + unit * step.rows * PARTS + place(row, 0);
            size_t at = row * step.width + unit;
            mf_floats reset = mf_load_floats(kept + RESET * MF_LANES);
            mf_floats update = mf_load_floats(kept + UPDATE * MF_LANES);
            mf_floats fresh = mf_load_floats(kept + NEW * MF_LANES);
            mf_floats from_state =
                mf_load_floats(kept + NEW_FROM_STATE * MF_LANES) * (1 / MF_GRU_TANH_SCALE);
            mf_floats by_state =
                mf_load_floats(step.carried + at) + mf_load_floats(step.from_above + at);
            mf_floats by_fresh = by_state * (1 - update), parts[PARTS];
            parts[0] = by_fresh * (1 - fresh * fresh);
            parts[3] = parts[0] * reset;
            parts[1] = parts[3] * (from_state * (1 - reset));
            parts[2] = by_fresh * (update * (mf_load_floats(step.before + at) - fresh));
            mf_store_floats(step.carried + at, by_state * update);
            float *derivatives = step.derivatives + row * step.derivative_stride + unit;
            UNROLLED for (size_t part = 0; part < PARTS; part++) {
                mf_store_floats(derivatives + part * step.width, parts[part]);
                totals[part] += parts[part];
            }
        }
        UNROLLED for (size_t part = 0; part < PARTS; part++) {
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
            fetch_early(c + row * c_stride + v * MF_LANES);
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

MF_INLINE void multiply_strip(const mf_gru_product *product, size_t column, size_t vectors) {
    size_t row = 0;
    for (; (ROOMY || vectors == 1) && row + TALL_TILE <= product->rows; row += TALL_TILE) {
        multiply_tile(product, row, TALL_TILE, column, vectors);
    }
    for (; row < product->rows; row += TILE) {
        multiply_tile(product, row, TILE, column, vectors);
    }
}

static void multiply(const mf_gru_product *product) {
    for (size_t column = 0, vectors; column < product->width; column += vectors * MF_LANES) {
        vectors = mf_gru_strip_vectors((product->width - column) / MF_LANES);
        if (vectors == 3) {
            multiply_strip(product, column, 3);
        } else if (vectors == 2) {
            multiply_strip(product, column, 2);
        } else {
            multiply_strip(product, column, 1);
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

const mf_gru_kernels MF_KERNEL(mf_gru_kernel) = {
    MF_LANES, ROOMY ? TALL_TILE : TILE, forward, backward, multiply, drop, narrow, all_finite};
