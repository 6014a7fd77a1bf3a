/* The steps of the search for a system, between this folder's files. */
#ifndef MF_STATESPACE_FITTING_H
#define MF_STATESPACE_FITTING_H

#include "core/random.h"
#include "statespace/batches.h"
#include "statespace/search.h"
#include "statespace/tuning.h"

/* Fits the read-outs and the peaks' regressions to the first `count` batches. A history's read-out
   stays of its kind, unless `tries_all`. */
mfss_status mf_choose_readouts(mf_bench *bench, size_t count, bool tries_all, mf_system *system);

/* When a descent ends. */
typedef struct mf_descent {
    const mf_manner *manner;
    size_t iterations, most_batches; /* the second is for each of its Jacobians */
    double most_work;                /* that the bench may have spent */
    double rival;                    /* it gives up once it is unlikely to get below this loss */
} mf_descent;

/* Levenberg and Marquardt's method, on the free constants and the read-outs' weights. `card` is the
   system's on all batches, before and after. */
mfss_status mf_descend(mf_bench *bench, mf_descent descent, mf_system *system, mf_score_card *card);

/* A change of a system's form. It returns false if it does not apply. */
typedef struct mf_mover {
    mf_system *system;
    mf_random *random;
    const float *peaks; /* [MF_PEAKS][runs], of the system before, on a batch */
} mf_mover;

typedef struct mf_move {
    bool (*make)(mf_mover mover);
    double share; /* of the trials */
    size_t tries; /* the best of so many is fitted */
} mf_move;

/* Where a search starts, and how it goes on. */
struct mf_repertoire {
    /* A random system, with no read-outs yet. `like` is the best so far, or NULL. */
    void (*draw)(const mf_batches *batches, const mf_system *like, mf_random *random,
                 mf_system *system);
    const mf_move *moves;
    size_t move_count;
    const mf_manner *manner;
    bool starts_again; /* in every round, and not only in the first */
};

#endif
