/* Only the state's derivative has to go step by step. The rest is matrix products over a block of
   steps, made while the block is still cached. */
#include "gru/backward.h"

#include <string.h>

enum { TILE = MF_GRU_TILE, BLOCK_ROWS = 128 };

typedef struct layer_sums {
    float *input_weights, *state_weights; /* transposed: [input or unit][3 width] */
    float *biases;                        /* [4 width] */
    float *carried;                       /* [row][width] */
} layer_sums;

struct mf_backward {
    const mf_packed *packed;
    size_t output_stride, derivative_stride;
    /* Derivatives in the block, [step][row][...]. */
    float *by_output, *from_above, *derivatives;
    /* One array, cleared for each run, holds all that follows. */
    float *sums;
    size_t sum_count;
    layer_sums layers[MF_MAX_LAYERS];
    float *output_weights, *output_bias; /* [output][width] and [output] */
};

static float *carve(mf_backward *work, size_t count) {
    float *part = work->sums ? work->sums + work->sum_count : NULL;
    work->sum_count += mf_whole(count, MF_LINE_FLOATS);
    return part;
}

/* Before `sums` exists, this only counts. */
static void lay_out_sums(mf_backward *work) {
    mf_network_shape shape = work->packed->shape;
    size_t width = work->packed->width;
    work->sum_count = 0;
    for (size_t layer = 0; layer < shape.layers; layer++) {
        layer_sums *sums = &work->layers[layer];
        sums->input_weights =
            carve(work, mf_whole(mf_layer_inputs(shape, layer), TILE) * 3 * width);
        sums->state_weights = carve(work, mf_whole(shape.units, TILE) * 3 * width);
        sums->biases = carve(work, 4 * width);
        sums->carried = carve(work, MF_GRU_TALL_TILE * width);
    }
    work->output_weights = carve(work, work->output_stride * width);
    work->output_bias = carve(work, shape.outputs);
}

mf_backward *mf_backward_reserve(const mf_tape *tape, mf_arena *arena) {
    const mf_packed *packed = tape->packed;
    mf_backward *work = MF_TAKE(arena, mf_backward, 1);
    if (!work) {
        return NULL;
    }
    work->packed = packed;
    work->output_stride = mf_whole(packed->shape.outputs, TILE);
    work->derivative_stride = mf_spread_stride(4 * packed->width);
    work->by_output = MF_TAKE(arena, float, BLOCK_ROWS * work->output_stride);
    work->from_above = MF_TAKE(arena, float, BLOCK_ROWS * packed->width);
    work->derivatives = MF_TAKE(arena, float, BLOCK_ROWS * work->derivative_stride);
    lay_out_sums(work);
    work->sums = MF_TAKE(arena, float, work->sum_count);
    lay_out_sums(work);
    return work;
}

/* The first `count` values of each row. */
typedef struct columns {
    const float *values;
    size_t count, stride;
} columns;

/* sums += left^T right. */
static void add_outer_products(const mf_backward *work, size_t rows, columns left, columns right,
                               float *sums) {
    work->packed->kernels->multiply(&(mf_gru_product){.rows = mf_whole(left.count, TILE),
                                                      .depth = rows,
                                                      .width = right.count,
                                                      .a = left.values,
                                                      .a_row_stride = 1,
                                                      .a_depth_stride = left.stride,
                                                      .b = right.values,
                                                      .b_stride = right.stride,
                                                      .c = sums,
                                                      .c_stride = right.count,
                                                      .add = true});
}

/* Takes derivatives back through packed weights, to [row][width]. */
static void propagate(const mf_backward *work, size_t rows, columns derivatives,
                      const float *weights, bool add, float *target) {
    work->packed->kernels->multiply(&(mf_gru_product){.rows = rows,
                                                      .depth = derivatives.count,
                                                      .width = work->packed->width,
                                                      .a = derivatives.values,
                                                      .a_row_stride = derivatives.stride,
                                                      .a_depth_stride = 1,
                                                      .b = weights,
                                                      .c = target,
                                                      .c_stride = work->packed->width,
                                                      .add = add});
}

static void through_output(mf_backward *work, const mf_tape *tape, size_t first, size_t steps) {
    const mf_packed *packed = work->packed;
    size_t outputs = packed->shape.outputs;
    for (size_t output = 0; output < outputs; output++) {
        float total = 0;
        for (size_t i = 0; i < steps; i++) {
            const float *source = tape->output_gradients + (first + i) * outputs + output;
            float step_total = 0;
            for (size_t row = 0; row < tape->rows; row++) {
                float value = source[row * tape->output_stride];
                work->by_output[(i * tape->rows + row) * work->output_stride + output] = value;
                step_total += value;
            }
            total += step_total;
        }
        work->output_bias[output] += total;
    }
    columns by_output = {work->by_output, outputs, work->output_stride};
    columns passed = {mf_tape_passed(tape, packed->shape.layers - 1, first), packed->width,
                      packed->width};
    add_outer_products(work, steps * tape->rows, by_output, passed, work->output_weights);
    propagate(work, steps * tape->rows, by_output, packed->from_output, false, work->from_above);
}

static void through_time(mf_backward *work, const mf_tape *tape, size_t layer, size_t first,
                         size_t steps) {
    const mf_packed *packed = work->packed;
    size_t width = packed->width, size = tape->rows * width, stride = work->derivative_stride;
    for (size_t i = steps; i-- > 0;) {
        float *from_above = work->from_above + i * size;
        if (tape->dropping) {
            mf_tape_drop(tape, layer, first + i, from_above, from_above);
        }
        mf_gru_backward step = {.rows = tape->rows,
                                .width = width,
                                .gates = tape->layers[layer].gates + (first + i) * 4 * size,
                                .before = tape->layers[layer].states + (first + i) * size,
                                .from_above = from_above,
                                .carried = work->layers[layer].carried,
                                .derivatives = work->derivatives + i * tape->rows * stride,
                                .derivative_stride = stride,
                                .bias_gradient = work->layers[layer].biases};
        packed->kernels->backward(&step);
        propagate(work, tape->rows, (columns){step.derivatives + width, 3 * width, stride},
                  packed->layers[layer].to_state, true, step.carried);
    }
}

static void through_layer(mf_backward *work, const mf_tape *tape, size_t layer, size_t first,
                          size_t steps) {
    const mf_packed *packed = work->packed;
    size_t width = packed->width, units = packed->shape.units, rows = steps * tape->rows;
    through_time(work, tape, layer, first, steps);
    columns by_input = {work->derivatives, 3 * width, work->derivative_stride};
    columns by_state = {work->derivatives + width, 3 * width, work->derivative_stride};
    columns states = {tape->layers[layer].states + first * tape->rows * width, units, width};
    columns inputs = layer > 0 ? (columns){mf_tape_passed(tape, layer - 1, first), units, width}
                               : (columns){tape->inputs + first * tape->rows * tape->input_stride,
                                           packed->shape.inputs, tape->input_stride};
    add_outer_products(work, rows, states, by_state, work->layers[layer].state_weights);
    add_outer_products(work, rows, inputs, by_input, work->layers[layer].input_weights);
    if (layer > 0) {
        propagate(work, rows, by_input, packed->layers[layer].to_input, false, work->from_above);
    }
}

static void unpack_layer(const mf_backward *work, size_t layer, float *gradient) {
    mf_network_shape shape = work->packed->shape;
    size_t width = work->packed->width, inputs = mf_layer_inputs(shape, layer), units = shape.units;
    mf_layer_offsets at = mf_locate_layer(shape, layer);
    const layer_sums *sums = &work->layers[layer];
    for (size_t gate = 0; gate < 3; gate++) {
        for (size_t unit = 0; unit < units; unit++) {
            size_t row = gate * units + unit;
            size_t by_input = (gate + 1) % 3 * width + unit, by_state = gate * width + unit;
            for (size_t k = 0; k < inputs; k++) {
                gradient[at.input_weights + row * inputs + k] =
                    sums->input_weights[k * 3 * width + by_input];
            }
            for (size_t k = 0; k < units; k++) {
                gradient[at.state_weights + row * units + k] =
                    sums->state_weights[k * 3 * width + by_state];
            }
            gradient[at.input_bias + row] = sums->biases[by_input];
            gradient[at.state_bias + row] = sums->biases[width + by_state];
        }
    }
}

static void unpack(const mf_backward *work, float *gradient) {
    mf_network_shape shape = work->packed->shape;
    for (size_t layer = 0; layer < shape.layers; layer++) {
        unpack_layer(work, layer, gradient);
    }
    mf_output_offsets at = mf_locate_output(shape);
    for (size_t output = 0; output < shape.outputs; output++) {
        memcpy(gradient + at.weights + output * shape.units,
               work->output_weights + output * work->packed->width, shape.units * sizeof(float));
        gradient[at.bias + output] = work->output_bias[output];
    }
}

void mf_backward_run(mf_backward *work, const mf_tape *tape, float *gradient) {
    memset(work->sums, 0, work->sum_count * sizeof(float));
    for (size_t end = tape->steps, steps; end > 0; end -= steps) {
        steps = mf_min(BLOCK_ROWS / tape->rows, end);
        through_output(work, tape, end - steps, steps);
        for (size_t layer = work->packed->shape.layers; layer-- > 0;) {
            through_layer(work, tape, layer, end - steps, steps);
        }
    }
    unpack(work, gradient);
}
