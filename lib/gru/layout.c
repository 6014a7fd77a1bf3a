#include "gru/layout.h"

static size_t layer_start(mf_network_shape shape, size_t layer) {
    size_t gates = 3 * shape.units;
    return layer == 0 ? 0
                      : gates * (shape.inputs + shape.units + 2) +
                            (layer - 1) * gates * (2 * shape.units + 2);
}

mf_layer_offsets mf_locate_layer(mf_network_shape shape, size_t layer) {
    size_t gates = 3 * shape.units;
    mf_layer_offsets at = {.input_weights = layer_start(shape, layer)};
    at.state_weights = at.input_weights + gates * mf_layer_inputs(shape, layer);
    at.input_bias = at.state_weights + gates * shape.units;
    at.state_bias = at.input_bias + gates;
    return at;
}

mf_output_offsets mf_locate_output(mf_network_shape shape) {
    size_t weights = layer_start(shape, shape.layers), bias = weights + shape.outputs * shape.units;
    return (mf_output_offsets){weights, bias, bias + shape.outputs};
}

void mf_packed_reserve(mf_packed *packed, mf_network_shape shape, bool training, mf_arena *arena) {
    const mf_gru_kernels *kernels = MF_ACTIVE_KERNELS(mf_gru_kernel);
    size_t width = mf_whole(shape.units, kernels->lanes);
    *packed = (mf_packed){.kernels = kernels,
                          .shape = shape,
                          .width = width,
                          .output_width = mf_whole(shape.outputs, kernels->lanes)};
    for (size_t layer = 0; layer < shape.layers; layer++) {
        size_t vectors = mf_gru_panel_vectors(mf_layer_inputs(shape, layer), shape.units);
        packed->layers[layer] = (mf_packed_layer){
            .panels = MF_TAKE(arena, float, (vectors * width)),
            .to_state = training ? MF_TAKE(arena, float, 3 * width * width) : NULL,
            .to_input = training && layer > 0 ? MF_TAKE(arena, float, 3 * width * width) : NULL};
    }
    packed->output_weights = MF_TAKE(arena, float, shape.units * packed->output_width);
    packed->output_bias = MF_TAKE(arena, float, packed->output_width);
    packed->from_output = training ? MF_TAKE(arena, float, (shape.outputs * width)) : NULL;
}

static void pack_panels(mf_packed *packed, size_t layer, const float *weights) {
    size_t inputs = mf_layer_inputs(packed->shape, layer), units = packed->shape.units;
    size_t lanes = packed->kernels->lanes, vectors = mf_gru_panel_vectors(inputs, units);
    mf_layer_offsets at = mf_locate_layer(packed->shape, layer);
    for (size_t gate = 0; gate < 3; gate++) {
        for (size_t unit = 0; unit < units; unit++) {
            size_t row = gate * units + unit, lane = unit % lanes;
            float scale = gate < 2 ? MF_GRU_SIGMOID_SCALE : MF_GRU_TANH_SCALE;
            float *target =
                packed->layers[layer].panels + (unit - lane) * vectors + gate * lanes + lane;
            float input_bias = weights[at.input_bias + row],
                  state_bias = weights[at.state_bias + row];
            if (gate < 2) {
                target[0] = scale * (input_bias + state_bias);
            } else {
                target[0] = scale * input_bias;
                target[lanes] = scale * state_bias;
            }
            target += 4 * lanes;
            for (size_t k = 0; k < inputs; k++, target += 3 * lanes) {
                *target = scale * weights[at.input_weights + row * inputs + k];
            }
            for (size_t k = 0; k < units; k++, target += 3 * lanes) {
                *target = scale * weights[at.state_weights + row * units + k];
            }
        }
    }
}

typedef struct matrix {
    const float *values;
    size_t rows, columns, row_stride, column_stride;
} matrix;

/* Puts `source` at row `first` of a product's packed b, which has `depth` rows. */
static void pack_strips(size_t lanes, matrix source, size_t first, size_t depth, float *b) {
    for (size_t column = 0, strip; column < source.columns; column += strip) {
        size_t left = source.columns - column;
        strip = mf_gru_strip_vectors(mf_ceil_div(left, lanes)) * lanes;
        for (size_t row = 0; row < source.rows; row++) {
            const float *from = source.values + row * source.row_stride;
            float *to = b + column * depth + (first + row) * strip;
            for (size_t i = 0; i < mf_min(strip, left); i++) {
                to[i] = from[(column + i) * source.column_stride];
            }
        }
    }
}

/* Gate g goes to block (g + shift) mod 3. */
static void pack_gates(const mf_packed *packed, const float *weights, size_t shift, float *b) {
    size_t units = packed->shape.units;
    for (size_t gate = 0; b && gate < 3; gate++) {
        matrix block = {weights + gate * units * units, units, units, units, 1};
        pack_strips(packed->kernels->lanes, block, (gate + shift) % 3 * packed->width,
                    3 * packed->width, b);
    }
}

void mf_pack(mf_packed *packed, const float *weights) {
    mf_network_shape shape = packed->shape;
    for (size_t layer = 0; layer < shape.layers; layer++) {
        mf_layer_offsets at = mf_locate_layer(shape, layer);
        pack_panels(packed, layer, weights);
        pack_gates(packed, weights + at.state_weights, 0, packed->layers[layer].to_state);
        pack_gates(packed, weights + at.input_weights, 1, packed->layers[layer].to_input);
    }
    mf_output_offsets at = mf_locate_output(shape);
    matrix transposed = {weights + at.weights, shape.units, shape.outputs, 1, shape.units};
    pack_strips(packed->kernels->lanes, transposed, 0, shape.units, packed->output_weights);
    for (size_t output = 0; output < shape.outputs; output++) {
        packed->output_bias[output] = weights[at.bias + output];
    }
    if (packed->from_output) {
        matrix plain = {weights + at.weights, shape.outputs, shape.units, shape.units, 1};
        pack_strips(packed->kernels->lanes, plain, 0, shape.outputs, packed->from_output);
    }
}

mf_gru_forward mf_packed_step(const mf_packed *packed, size_t layer, size_t rows, size_t step) {
    return (mf_gru_forward){.rows = rows,
                            .inputs = mf_layer_inputs(packed->shape, layer),
                            .units = packed->shape.units,
                            .width = packed->width,
                            .panels = packed->layers[layer].panels,
                            .reversed = step % 2};
}

void mf_packed_output(const mf_packed *packed, size_t rows, const float *states, float *outputs,
                      size_t stride) {
    packed->kernels->multiply(&(mf_gru_product){.rows = rows,
                                                .depth = packed->shape.units,
                                                .width = packed->output_width,
                                                .a = states,
                                                .a_row_stride = packed->width,
                                                .a_depth_stride = 1,
                                                .b = packed->output_weights,
                                                .bias = packed->output_bias,
                                                .c = outputs,
                                                .c_stride = stride});
}
