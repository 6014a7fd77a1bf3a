/* One tile of sequences, run forward with everything kept that back-propagation needs. */
#ifndef MF_GRU_TAPE_H
#define MF_GRU_TAPE_H

#include "gru/layout.h"

/* Arrays over time are [step][row of the tile][...]. */
typedef struct mf_tape_layer {
    float *states; /* from the zero state, so one more than the steps */
    float *gates;
    float *passed; /* the output after dropout; NULL if the tape has no room for dropout */
    mf_gru_dropout dropout[MF_GRU_TALL_TILE];
} mf_tape_layer;

typedef struct mf_tape {
    const mf_packed *packed;
    size_t rows, steps;
    bool dropping;
    float *inputs;
    size_t input_stride; /* the inputs, padded with zeros to whole tiles */
    mf_tape_layer layers[MF_MAX_LAYERS];
    float *outputs, *output_gradients; /* [row][output_stride], a row being [step][output] */
    size_t output_stride;
} mf_tape;

/* Makes room in the arena; test its `failed`. */
void mf_tape_reserve(mf_tape *tape, const mf_packed *packed, size_t rows, size_t steps,
                     bool dropout, mf_arena *arena);
/* Row r gets the masks of item `items[r]` in the seed's stream. A probability of 0 ends dropout. */
void mf_tape_set_dropout(mf_tape *tape, double probability, uint64_t seed, const uint64_t *items);
void mf_tape_record(mf_tape *tape, const float *const *inputs);

/* What a layer hands to the next at a step, [row][width]. */
const float *mf_tape_passed(const mf_tape *tape, size_t layer, size_t step);
/* Applies a layer's masks for one step to [row][width] values, which may be dropped in place. */
void mf_tape_drop(const mf_tape *tape, size_t layer, size_t step, const float *values, float *kept);

#endif
