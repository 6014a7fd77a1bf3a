/* The leading singular vectors of a snapshot matrix, and the products that use them. */
#ifndef MF_POD_MODES_H
#define MF_POD_MODES_H

#include "core/memory.h"

enum { MF_POD_MAX_SIDE = 20000 };

/* The fewest modes that hold the share `energy`, and no more than `most`. */
typedef struct mf_truncation {
    double energy;
    size_t most;
} mf_truncation;

typedef struct mf_modes {
    size_t rank; /* 0 for all-zero snapshots */
    double kept_energy;
    double *values; /* [rank] */
    double *basis;  /* [rank][channels] */
} mf_modes;

/* `snapshots`, [count][channels], must be finite. The result's arrays belong to the arena. */
mfss_status mf_find_modes(size_t count, size_t channels, const double *snapshots,
                          mf_truncation truncation, mf_arena *arena, mf_modes *modes);

/* product[rows][columns] = left[rows][inner] right[inner][columns]. In the second, the right factor
   is stored as [columns][inner]. Any size may be 0. */
void mf_multiply(size_t rows, size_t inner, size_t columns, const double *left, const double *right,
                 double *product);
void mf_multiply_transposed(size_t rows, size_t inner, size_t columns, const double *left,
                            const double *right, double *product);

#endif
