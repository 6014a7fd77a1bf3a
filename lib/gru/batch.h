/* The loss and gradient of a batch. Its tiles run on any threads, and are added in their order. */
#ifndef MF_GRU_BATCH_H
#define MF_GRU_BATCH_H

#include "gru/backward.h"

typedef struct mf_batcher {
    const mf_examples *examples;
    const mf_training *training;
    mf_packed packed; /* the caller packs the weights */
    size_t weight_count, slot_count, tile_rows;
    struct mf_tile_slot *slots;
} mf_batcher;

/* Makes room in the arena for batches of up to `largest` sequences; test its `failed`. */
void mf_batcher_reserve(mf_batcher *batcher, const mf_network *network, const mf_examples *examples,
                        const mf_training *training, size_t largest, mf_arena *arena);

typedef struct mf_batch {
    const size_t *sequences;
    size_t count;
    size_t epoch; /* chooses the dropout masks */
} mf_batch;

/* Means over the batch. With a NULL gradient it only evaluates, and drops nothing. */
mfss_status mf_batcher_run(mf_batcher *batcher, mf_batch batch, double *loss, double *gradient);

#endif
