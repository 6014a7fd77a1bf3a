/* The arithmetic of a GRU. A row is one sequence at one step. Vectors run along the units, whose
   number is padded to a `width` of whole vectors. No row's result depends on another row. */
#ifndef MF_KERNELS_GRU_H
#define MF_KERNELS_GRU_H

#include <stddef.h>
#include <stdint.h>

#include "core/cpu.h"

/* Rows come in tiles of this many: with three gates they fill 12 of AVX2's 16 registers. */
enum { MF_GRU_TILE = 4, MF_GRU_TALL_TILE = 2 * MF_GRU_TILE };

/* The forward weights are multiplied by these, so that each gate needs only a power of two:
   sigmoid(x) = 1 / (1 + 2^(SIGMOID x)) and tanh(x) = (1 - 2^(TANH x)) / (1 + 2^(TANH x)). */
#define MF_GRU_SIGMOID_SCALE (-1.44269504088896341F)
#define MF_GRU_TANH_SCALE (2 * MF_GRU_SIGMOID_SCALE)

/* Each vector of units has one panel: the biases (reset, update, new from the input, new from the
   state), then for each input and each unit its weights (reset, update, new). */
static inline size_t mf_gru_panel_vectors(size_t inputs, size_t units) {
    return 4 + 3 * (inputs + units);
}

typedef struct mf_gru_forward {
    size_t rows, inputs, units, width;
    const float *panels;
    const float *input; /* [row][input_stride] */
    size_t input_stride;
    const float *before; /* the state, [row][width] */
    float *after;
    float *gates;  /* receives 4 width values a row, for `backward` */
    bool reversed; /* alternating it starts each step with the panels that are still cached */
} mf_gru_forward;

/* The four derivatives, each `width` long, are by the sums that enter the gates: new from the
   input, reset, update, new from the state. The first three thus meet the input's weights and the
   last three the state's. */
typedef struct mf_gru_backward {
    size_t rows, width;
    const float *gates, *before;
    const float *from_above; /* the derivative by this step's output, [row][width] */
    float *carried; /* in: by this state, from later steps; out: by `before`, bypassing the gates */
    float *derivatives; /* [row][derivative_stride] */
    size_t derivative_stride;
    float *bias_gradient; /* the derivatives are added to it */
} mf_gru_backward;

/* c = a b, plus c if `add`, or plus `bias` in each row if that is set. */
typedef struct mf_gru_product {
    size_t rows, depth, width; /* rows in whole tiles, width in whole vectors */
    const float *a;
    size_t a_row_stride, a_depth_stride;
    const float *b;
    size_t b_stride; /* 0 if b is packed: strip after strip, each [depth][its width] */
    const float *bias;
    float *c;
    size_t c_stride;
    bool add;
} mf_gru_product;

/* How many of the vectors that are left go in the next strip. A strip of one would wait on the
   latency of its sums, so four are split evenly. */
static inline size_t mf_gru_strip_vectors(size_t left) {
    return left == 4 ? 2 : left < 3 ? left : 3;
}

/* Whether a value is dropped is a function of the key and its position, so no mask is stored. */
typedef struct mf_gru_dropout {
    uint32_t key[2], threshold; /* the chance of a drop, times 2^32 */
    float scale;
} mf_gru_dropout;

typedef struct mf_gru_kernels {
    size_t lanes;
    size_t best_rows; /* a tile, or a tall one if there are registers for it */
    void (*forward)(const mf_gru_forward *step);
    void (*backward)(const mf_gru_backward *step);
    void (*multiply)(const mf_gru_product *product);
    /* `width` values, numbered from `position`. The two arrays may be the same. */
    void (*drop)(const mf_gru_dropout *dropout, uint32_t position, size_t width,
                 const float *values, float *kept);
    /* Each returns whether all the single-precision values are finite. */
    bool (*narrow)(const double *values, size_t count, float *narrowed);
    bool (*all_finite)(const float *values, size_t count);
} mf_gru_kernels;

MF_DECLARE_KERNELS(mf_gru_kernels, mf_gru_kernel);

#endif
