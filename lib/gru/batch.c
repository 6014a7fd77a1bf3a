#include "gru/batch.h"

#include <math.h>
#include <string.h>

#include "gru/float_mode.h"

/* In weights times steps. A smaller tile is done about as soon as a thread has started. */
enum { WORTH_A_THREAD = 500000 };

typedef struct mf_tile_slot {
    mf_tape tape;
    mf_backward *backward;
    double loss;
    float *gradient;
} tile_slot;

/* As many tiles as there are slots, starting from the batch's sequence `first`. */
typedef struct tile_round {
    mf_batcher *batcher;
    mf_batch batch;
    size_t first;
    bool learning;
} tile_round;

void mf_batcher_reserve(mf_batcher *batcher, const mf_network *network, const mf_examples *examples,
                        const mf_training *training, size_t largest, mf_arena *arena) {
    batcher->examples = examples;
    batcher->training = training;
    batcher->weight_count = network->weight_count;
    size_t threads =
        network->weight_count * examples->steps < WORTH_A_THREAD ? 1 : training->threads;
    mf_packed_reserve(&batcher->packed, network->shape, true, arena);
    /* Tall tiles are for batches that still give two threads one each. The threads themselves must
       not decide, or the bits would depend on them. */
    size_t best_rows = batcher->packed.kernels->best_rows;
    batcher->tile_rows = largest >= 2 * best_rows ? best_rows : MF_GRU_TILE;
    batcher->slot_count = mf_min(threads, mf_ceil_div(largest, batcher->tile_rows));
    batcher->slots = MF_TAKE(arena, tile_slot, batcher->slot_count);
    for (size_t i = 0; i < batcher->slot_count && !arena->failed; i++) {
        tile_slot *slot = &batcher->slots[i];
        mf_tape_reserve(&slot->tape, &batcher->packed, batcher->tile_rows, examples->steps,
                        training->dropout > 0, arena);
        slot->backward = mf_backward_reserve(&slot->tape, arena);
        slot->gradient = MF_TAKE(arena, float, network->weight_count);
    }
}

static double squared_error(const mf_examples *examples, size_t sequence, size_t channels,
                            const float *outputs, float *gradient) {
    const float *targets = examples->targets[sequence];
    const float *step_weights = examples->step_weights ? examples->step_weights[sequence] : NULL;
    double scale = 1 / (double)(examples->steps * channels);
    double total = 0;
    for (size_t step = 0; step < examples->steps; step++) {
        double weight = step_weights ? scale * step_weights[step] : scale;
        float slope = (float)(2 * weight), squares = 0;
        for (size_t i = step * channels; i < (step + 1) * channels; i++) {
            float error = outputs[i] - targets[i];
            squares += error * error;
            gradient[i] = slope * error;
        }
        total += weight * squares;
    }
    return total;
}

static double sequence_loss(const mf_examples *examples, size_t sequence, mf_tape *tape,
                            size_t row) {
    const float *outputs = tape->outputs + row * tape->output_stride;
    float *gradient = tape->output_gradients + row * tape->output_stride;
    return squared_error(examples, sequence, tape->packed->shape.outputs, outputs, gradient);
}

/* A tile that is not full repeats its last sequence, with no gradient. */
static void run_tile(const tile_round *round, const size_t *sequences, size_t count,
                     tile_slot *slot) {
    const mf_examples *examples = round->batcher->examples;
    const mf_training *training = round->batcher->training;
    mf_tape *tape = &slot->tape;
    const float *inputs[MF_GRU_TALL_TILE];
    uint64_t masks[MF_GRU_TALL_TILE];
    for (size_t row = 0; row < tape->rows; row++) {
        size_t sequence = sequences[mf_min(row, count - 1)];
        inputs[row] = examples->inputs[sequence];
        masks[row] = round->batch.epoch * examples->count + sequence;
    }
    mf_tape_set_dropout(tape, round->learning ? training->dropout : 0, training->seed, masks);
    mf_tape_record(tape, inputs);
    memset(tape->output_gradients, 0, tape->rows * tape->output_stride * sizeof(float));
    slot->loss = 0;
    for (size_t row = 0; row < count; row++) {
        slot->loss += sequence_loss(examples, sequences[row], tape, row);
    }
    if (round->learning) {
        mf_backward_run(slot->backward, tape, slot->gradient);
    }
}

static mfss_status tile_task(void *context, size_t item, size_t worker) {
    (void)worker;
    const tile_round *round = context;
    size_t rows = round->batcher->tile_rows, first = round->first + item * rows;
    mf_float_mode mode = mf_float_mode_flush();
    run_tile(round, round->batch.sequences + first, mf_min(rows, round->batch.count - first),
             &round->batcher->slots[item]);
    mf_float_mode_restore(mode);
    return MFSS_OK;
}

mfss_status mf_batcher_run(mf_batcher *batcher, mf_batch batch, double *loss, double *gradient) {
    tile_round round = {batcher, batch, 0, gradient != NULL};
    double share = 1 / (double)batch.count;
    *loss = 0;
    if (gradient) {
        memset(gradient, 0, batcher->weight_count * sizeof *gradient);
    }
    for (; round.first < batch.count; round.first += batcher->slot_count * batcher->tile_rows) {
        size_t tiles =
            mf_min(batcher->slot_count, mf_ceil_div(batch.count - round.first, batcher->tile_rows));
        MF_TRY(mf_parallel_for(tiles, tiles, tile_task, &round));
        for (const tile_slot *slot = batcher->slots; slot < batcher->slots + tiles; slot++) {
            *loss += share * slot->loss;
            for (size_t i = 0; gradient && i < batcher->weight_count; i++) {
                gradient[i] += share * slot->gradient[i];
            }
        }
    }
    return MFSS_OK;
}

static mfss_status whole_gradient(mf_batcher *batcher, size_t *sequences, double *sums,
                                  double *loss, float *gradient) {
    size_t count = batcher->examples->count;
    for (size_t i = 0; i < count; i++) {
        sequences[i] = i;
    }
    MF_TRY(mf_batcher_run(batcher, (mf_batch){sequences, count, 0}, loss, sums));
    if (!batcher->packed.kernels->narrow(sums, batcher->weight_count, gradient) ||
        !isfinite(*loss)) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "the loss or its gradient is not finite: the data or "
                                             "the weights are too large");
    }
    return MFSS_OK;
}

mfss_status mf_network_gradient(const mf_network *network, const mf_examples *examples,
                                const mf_training *training, double *loss, float *gradient) {
    MF_TRY(mf_network_check_sequences(network, examples->count, examples->steps));
    MF_TRY(mf_training_check(training));
    mf_arena arena = {0};
    mf_batcher batcher;
    mf_batcher_reserve(&batcher, network, examples, training, examples->count, &arena);
    size_t *sequences = MF_TAKE(&arena, size_t, examples->count);
    double *sums = MF_TAKE(&arena, double, network->weight_count);
    mfss_status status = MFSS_ERROR_MEMORY;
    if (!arena.failed) {
        mf_float_mode mode = mf_float_mode_flush();
        mf_pack(&batcher.packed, network->weights);
        status = whole_gradient(&batcher, sequences, sums, loss, gradient);
        mf_float_mode_restore(mode);
    }
    mf_arena_free(&arena);
    return status;
}
