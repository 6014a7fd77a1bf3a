/* The GRU, which learns what the oscillators leave: all of the response if there are none. */
#ifndef MF_SURROGATE_REMAINDER_H
#define MF_SURROGATE_REMAINDER_H

#include "surrogate/surrogate.h"

typedef struct mf_remainder_training {
    const mf_fitted *earlier; /* NULL for a cold start */
    const mf_change *change;
    double epochs; /* unless the settings fix them, a small remainder gets fewer */
    uint64_t seed;
    size_t threads;
    mf_progress progress;
} mf_remainder_training;

/* Gives `fitted`, whose members are trained, its network; or none, for good, if that adds
   next to nothing. The sequences' outputs are spoilt. */
mfss_status mf_remainder_train(const mfss_surrogate *surrogate, const mf_sequences *sequences,
                               const mf_remainder_training *training, mf_fitted *fitted);

/* Adds the network's part to outputs that hold the members' mean. */
mfss_status mf_add_remainder(const mf_fitted *fitted, const mf_sequences *sequences);
/* Writes the sequences' outputs: the simulation's, and the network's if there is one. */
mfss_status mf_predict_sequences(const mf_fitted *fitted, const mf_sequences *sequences);

#endif
