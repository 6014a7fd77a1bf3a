/* Where the weights lie: in the network's own array, and packed for the kernels. */
#ifndef MF_GRU_LAYOUT_H
#define MF_GRU_LAYOUT_H

#include "gru/network.h"
#include "kernels/gru.h"

enum { MF_MAX_LAYERS = 64, MF_LINE_FLOATS = 16 };

static inline size_t mf_whole(size_t count, size_t multiple) {
    return mf_ceil_div(count, multiple) * multiple;
}

/* Room for a row in an odd number of cache lines, so that rows fall in different cache sets. */
static inline size_t mf_spread_stride(size_t count) {
    return (mf_ceil_div(count, MF_LINE_FLOATS) | 1) * MF_LINE_FLOATS;
}

static inline size_t mf_layer_inputs(mf_network_shape shape, size_t layer) {
    return layer == 0 ? shape.inputs : shape.units;
}

/* Positions in mf_network's weights. */
typedef struct mf_layer_offsets {
    size_t input_weights, state_weights, input_bias, state_bias;
} mf_layer_offsets;

typedef struct mf_output_offsets {
    size_t weights, bias, end;
} mf_output_offsets;

mf_layer_offsets mf_locate_layer(mf_network_shape shape, size_t layer);
mf_output_offsets mf_locate_output(mf_network_shape shape);

typedef struct mf_packed_layer {
    float *panels;
    /* For training only: [3 width][width], with rows in the order of the gates' derivatives. The
       first layer has no `to_input`. */
    float *to_state, *to_input;
} mf_packed_layer;

typedef struct mf_packed {
    const mf_gru_kernels *kernels;
    mf_network_shape shape;
    size_t width, output_width; /* the units and the outputs, in whole vectors */
    mf_packed_layer layers[MF_MAX_LAYERS];
    float *output_weights, *output_bias;
    float *from_output; /* for training only: [outputs][width] */
} mf_packed;

/* Makes room in the arena; test its `failed` before packing. */
void mf_packed_reserve(mf_packed *packed, mf_network_shape shape, bool training, mf_arena *arena);
void mf_pack(mf_packed *packed, const float *weights);

/* A step of one layer, lacking its arrays. */
mf_gru_forward mf_packed_step(const mf_packed *packed, size_t layer, size_t rows, size_t step);
/* The dense layer. It writes `output_width` values a row, so when steps are stored end to end each
   runs over into the place of the next, and the last needs that much room. */
void mf_packed_output(const mf_packed *packed, size_t rows, const float *states, float *outputs,
                      size_t stride);

#endif
