/* The network behind mfss_gru, in single precision. Sequences are [step][channel], and are given as
   arrays of pointers, so that a fold or a batch needs no copy. */
#ifndef MF_GRU_NETWORK_H
#define MF_GRU_NETWORK_H

#include <mfss/gru.h>

#include "core/bytes.h"
#include "core/parallel.h"

typedef struct mf_network_shape {
    size_t inputs, units, layers, outputs;
} mf_network_shape;

typedef struct mf_network {
    mf_network_shape shape;
    size_t weight_count;
    float *weights; /* in the order of mfss_gru_weights */
} mf_network;

mfss_status mf_network_check_shape(mf_network_shape shape);
mfss_status mf_network_check_sequences(const mf_network *network, size_t count, size_t steps);
/* With all weights zero. */
mfss_status mf_network_create(mf_network_shape shape, mf_network **network);
void mf_network_destroy(mf_network *network);
void mf_network_initialize(mf_network *network, mfss_gru_start start, uint64_t seed);

void mf_network_encode(const mf_network *network, mf_writer *writer);
/* NULL if the reader has failed, before or in this call. It does not finish the reader. */
mf_network *mf_network_decode(mf_reader *reader);

/* Prediction is fastest on multiples of this many sequences. */
enum { MF_NETWORK_GROUP = 16 };

/* A sequence's outputs depend neither on the others nor on `threads` (1 or more). Inputs must be
   finite; outputs that are not give MFSS_ERROR_NUMERICAL. */
mfss_status mf_network_predict(const mf_network *network, size_t threads, size_t count,
                               size_t steps, const float *const *inputs, float *const *outputs);

/* The same from and to whole arrays of doubles, [sequence][step][channel]. It checks the inputs. */
mfss_status mf_network_predict_doubles(const mf_network *network, size_t threads, size_t count,
                                       size_t steps, const double *inputs, double *outputs);
/* Converts values[first] to values[first + count - 1], or names the one that is not finite. */
mfss_status mf_network_narrow(const char *name, const double *values, size_t first, size_t count,
                              float *narrowed);

/* A batch's loss is the mean over its sequences. That of a sequence is the mean over steps and
 * outputs of step_weight * (output - target)^2. */
typedef struct mf_examples {
    size_t count, steps;
    const float *const *inputs, *const *targets;
    const float *const *step_weights; /* [sequence][step]; NULL for ones */
} mf_examples;

enum { MF_MAX_EPOCHS = 10000000 };

/* The setters in mfss/gru.h describe these. */
typedef struct mf_training {
    size_t epochs, batch_size;
    double first_rate, last_rate;
    double clipping, dropout, weight_decay;
    double validation_share;
    size_t patience;
    uint64_t seed;
    size_t threads;       /* 1 or more */
    mf_progress progress; /* in epochs */
} mf_training;

/* The defaults of mfss/gru.h, on one thread. */
mf_training mf_training_defaults(void);
mfss_status mf_training_check(const mf_training *training);

typedef struct mf_epoch_loss {
    double training, validation; /* the second is NaN without validation */
} mf_epoch_loss;

typedef struct mf_training_record {
    size_t epochs;         /* that were run */
    mf_epoch_loss kept;    /* of the epoch whose weights were kept */
    mf_epoch_loss *losses; /* set by the caller: NULL, or room for every epoch */
} mf_training_record;

/* Adam, from the present weights. After a failure they are as before; divergence gives
   MFSS_ERROR_NUMERICAL. `record` may be NULL. */
mfss_status mf_network_train(mf_network *network, const mf_examples *examples,
                             const mf_training *training, mf_training_record *record);

/* The loss over all examples as one batch, and its gradient in the order of the weights. Of
   `training` it uses the threads, the dropout and the seed. */
mfss_status mf_network_gradient(const mf_network *network, const mf_examples *examples,
                                const mf_training *training, double *loss, float *gradient);

#endif
