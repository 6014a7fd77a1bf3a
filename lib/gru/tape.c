#include "gru/tape.h"

#include <string.h>

#include "core/random.h"

void mf_tape_reserve(mf_tape *tape, const mf_packed *packed, size_t rows, size_t steps,
                     bool dropout, mf_arena *arena) {
    size_t places = steps * rows, width = packed->width;
    *tape = (mf_tape){.packed = packed,
                      .rows = rows,
                      .steps = steps,
                      .input_stride = mf_whole(packed->shape.inputs, MF_GRU_TILE),
                      .output_stride = steps * packed->shape.outputs + packed->output_width};
    tape->inputs = MF_TAKE(arena, float, places * tape->input_stride);
    for (size_t layer = 0; layer < packed->shape.layers; layer++) {
        tape->layers[layer].states = MF_TAKE(arena, float, (places + rows) * width);
        tape->layers[layer].gates = MF_TAKE(arena, float, places * 4 * width);
        tape->layers[layer].passed = dropout ? MF_TAKE(arena, float, (places * width)) : NULL;
    }
    tape->outputs = MF_TAKE(arena, float, rows * tape->output_stride);
    tape->output_gradients = MF_TAKE(arena, float, rows * tape->output_stride);
}

void mf_tape_set_dropout(mf_tape *tape, double probability, uint64_t seed, const uint64_t *items) {
    tape->dropping = probability > 0;
    for (size_t row = 0; tape->dropping && row < tape->rows; row++) {
        mf_random random = mf_random_start(seed, MF_STREAM_DROPOUT, items[row]);
        for (size_t layer = 0; layer < tape->packed->shape.layers; layer++) {
            mf_gru_dropout *dropout = &tape->layers[layer].dropout[row];
            dropout->key[0] = mf_random_word(&random);
            dropout->key[1] = mf_random_word(&random);
            dropout->threshold = (uint32_t)(probability * 0x1p32);
            dropout->scale = (float)(1 / (1 - probability));
        }
    }
}

const float *mf_tape_passed(const mf_tape *tape, size_t layer, size_t step) {
    size_t size = tape->rows * tape->packed->width;
    const mf_tape_layer *kept = &tape->layers[layer];
    return tape->dropping ? kept->passed + step * size : kept->states + (step + 1) * size;
}

void mf_tape_drop(const mf_tape *tape, size_t layer, size_t step, const float *values,
                  float *kept) {
    size_t width = tape->packed->width;
    uint32_t position = (uint32_t)(step * tape->packed->shape.units);
    for (size_t row = 0; row < tape->rows; row++) {
        tape->packed->kernels->drop(&tape->layers[layer].dropout[row], position, width,
                                    values + row * width, kept + row * width);
    }
}

static void record_step(mf_tape *tape, size_t at) {
    const mf_packed *packed = tape->packed;
    size_t size = tape->rows * packed->width;
    const float *input = tape->inputs + at * tape->rows * tape->input_stride;
    for (size_t layer = 0; layer < packed->shape.layers; layer++) {
        mf_tape_layer *kept = &tape->layers[layer];
        mf_gru_forward step = mf_packed_step(packed, layer, tape->rows, at);
        step.input = input;
        step.input_stride = layer == 0 ? tape->input_stride : packed->width;
        step.before = kept->states + at * size;
        step.after = kept->states + (at + 1) * size;
        step.gates = kept->gates + at * 4 * size;
        packed->kernels->forward(&step);
        if (tape->dropping) {
            mf_tape_drop(tape, layer, at, step.after, kept->passed + at * size);
        }
        input = mf_tape_passed(tape, layer, at);
    }
    mf_packed_output(packed, tape->rows, input, tape->outputs + at * packed->shape.outputs,
                     tape->output_stride);
}

void mf_tape_record(mf_tape *tape, const float *const *inputs) {
    size_t channels = tape->packed->shape.inputs;
    for (size_t step = 0; step < tape->steps; step++) {
        for (size_t row = 0; row < tape->rows; row++) {
            memcpy(tape->inputs + (step * tape->rows + row) * tape->input_stride,
                   inputs[row] + step * channels, channels * sizeof(float));
        }
    }
    for (size_t step = 0; step < tape->steps; step++) {
        record_step(tape, step);
    }
}
