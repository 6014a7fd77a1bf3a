/* A stacked GRU with dropout and a dense output at every step. Its equations and the order of its
   weights are those of PyTorch's nn.GRU followed by nn.Linear. Inside, it works in single
   precision. Every sequence starts from a zero state. No result depends on the number of
   threads. */
#ifndef MFSS_GRU_H
#define MFSS_GRU_H

#include <mfss/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_gru mfss_gru;

typedef enum mfss_gru_start {
    /* Every weight uniform within 1 / sqrt(units) of zero. */
    MFSS_GRU_START_PYTORCH = 0,
    /* The same, but the output layer is zero and the update gates' biases give the units memories
       of 1 to 2,000 steps. Long sequences train much faster from it. */
    MFSS_GRU_START_LONG_MEMORY = 1
} mfss_gru_start;

/* Called on the calling thread after each epoch. A non-zero return stops the training. */
typedef int (*mfss_gru_progress_callback)(void *user, size_t epochs_done, size_t epochs);

/* At most 1,000,000 inputs and outputs, 4,096 units, 64 layers and 2^28 weights. The weights are
   those of MFSS_GRU_START_PYTORCH with seed 0. */
MFSS_API mfss_status mfss_gru_create(size_t inputs, size_t units, size_t layers, size_t outputs,
                                     mfss_gru **gru);
MFSS_API void mfss_gru_destroy(mfss_gru *gru);
/* Any output may be NULL. */
MFSS_API mfss_status mfss_gru_shape(const mfss_gru *gru, size_t *inputs, size_t *units,
                                    size_t *layers, size_t *outputs);

/* Draws new weights from the present seed. */
MFSS_API mfss_status mfss_gru_initialize(mfss_gru *gru, mfss_gru_start start);

/* The weights are one array. For each layer: weight_ih [3 units][the layer's inputs], weight_hh
   [3 units][units], bias_ih and bias_hh [3 units], each with its gates in the order reset, update,
   new. Then the output's weight [outputs][units] and bias [outputs]. */
MFSS_API size_t mfss_gru_weight_count(const mfss_gru *gru);
MFSS_API mfss_status mfss_gru_weights(const mfss_gru *gru, double *weights, size_t length);
MFSS_API mfss_status mfss_gru_set_weights(mfss_gru *gru, const double *weights, size_t length);

/* For new weights, the validation split, the order of batches and dropout. Default 0. */
MFSS_API mfss_status mfss_gru_set_seed(mfss_gru *gru, uint64_t seed);
/* Default 0: the cores that the process may use. */
MFSS_API mfss_status mfss_gru_set_threads(mfss_gru *gru, size_t threads);
/* Passes over the training sequences. Default 100. */
MFSS_API mfss_status mfss_gru_set_epochs(mfss_gru *gru, size_t epochs);
/* Sequences for each step of Adam. Default 8. */
MFSS_API mfss_status mfss_gru_set_batch_size(mfss_gru *gru, size_t sequences);
/* Adam's rate goes from `first` to `last` along half a cosine. Default 0.001 for both. */
MFSS_API mfss_status mfss_gru_set_learning_rate(mfss_gru *gru, double first, double last);
/* A gradient whose Euclidean norm is larger is scaled down to this; 0 for never. Default 1. */
MFSS_API mfss_status mfss_gru_set_clipping(mfss_gru *gru, double norm);
/* The chance, below 1, that training drops a unit's output at a step. It applies after every
   layer, the last included. Default 0. */
MFSS_API mfss_status mfss_gru_set_dropout(mfss_gru *gru, double probability);
/* Each step first multiplies the weights by 1 - rate * decay, as AdamW does. Default 0. */
MFSS_API mfss_status mfss_gru_set_weight_decay(mfss_gru *gru, double decay);
/* Holds out this share of the sequences: at least one, if there are two or more. Training then ends
   with the weights that had the least loss on them, and stops once `patience` epochs in a row have
   not lowered it (0 for never). Default: a share of 0, so no validation. */
MFSS_API mfss_status mfss_gru_set_validation(mfss_gru *gru, double share, size_t patience);
/* NULL for none. */
MFSS_API mfss_status mfss_gru_set_progress(mfss_gru *gru, mfss_gru_progress_callback progress,
                                           void *user);

/* Lowers the mean squared error, from the present weights and a fresh optimizer. `inputs` is
   [sequences][steps][inputs] and `targets` [sequences][steps][outputs]; scale both to about 1.
   An epoch that overflows is undone, and the rate halved. Divergence in the first two, or in more
   than ten, gives MFSS_ERROR_NUMERICAL. After any failure or stop the weights are as before. */
MFSS_API mfss_status mfss_gru_train(mfss_gru *gru, size_t sequences, size_t steps,
                                    const double *inputs, const double *targets);
/* How many epochs the last successful training ran; 0 before any. */
MFSS_API size_t mfss_gru_epoch_count(const mfss_gru *gru);
/* The mean losses in one of them. Either output may be NULL. Without validation the second is
   NaN. */
MFSS_API mfss_status mfss_gru_epoch_loss(const mfss_gru *gru, size_t epoch, double *training,
                                         double *validation);

/* The mean squared error without dropout, and its gradient in the order of the weights. */
MFSS_API mfss_status mfss_gru_gradient(const mfss_gru *gru, size_t sequences, size_t steps,
                                       const double *inputs, const double *targets, double *loss,
                                       double *gradient, size_t length);

/* `outputs` is [sequences][steps][outputs]. A sequence's result does not depend on the others. */
MFSS_API mfss_status mfss_gru_predict(const mfss_gru *gru, size_t sequences, size_t steps,
                                      const double *inputs, double *outputs, size_t length);

/* The file holds the shape and the weights; a loaded network has the default settings. */
MFSS_API mfss_status mfss_gru_save(const mfss_gru *gru, const char *path);
MFSS_API mfss_status mfss_gru_load(const char *path, mfss_gru **gru);

#ifdef __cplusplus
}
#endif

#endif
