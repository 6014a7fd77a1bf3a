/* Back-propagation through time along a tape. */
#ifndef MF_GRU_BACKWARD_H
#define MF_GRU_BACKWARD_H

#include "gru/tape.h"

typedef struct mf_backward mf_backward;

/* Room to work in, taken from the arena; test its `failed`. */
mf_backward *mf_backward_reserve(const mf_tape *tape, mf_arena *arena);
/* From the tape's output gradients to the gradient of every weight, in the network's order. */
void mf_backward_run(mf_backward *work, const mf_tape *tape, float *gradient);

#endif
