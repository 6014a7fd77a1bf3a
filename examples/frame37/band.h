/* Symmetric band matrices: LAPACK's Cholesky factor, kept in single-precision tiles. The solutions
   only steer iterations whose residuals are formed afresh, so that precision is enough. */
#ifndef FRAME37_BAND_H
#define FRAME37_BAND_H

#include "kernels.h"

enum { BAND_VECTORS = (FRAME_DOFS + LANES - 1) / LANES };

/* LAPACK's lower storage: column[j][i - j] is the entry of row i and column j. */
typedef struct band_matrix {
    double column[FRAME_DOFS][BAND_WIDTH + 1];
} band_matrix;

/* Of rows and columns first to first + count - 1. */
typedef struct band_factor {
    size_t first, count;
    band_rows lower[BAND_VECTORS], upper[BAND_VECTORS];
} band_factor;

/* Overwrites that part of the matrix with its factor. False unless it is positive definite. */
bool band_cholesky(band_matrix *matrix, size_t first, size_t count);
/* The same, and the tiles. */
bool band_factorise(band_matrix *matrix, size_t first, size_t count, band_factor *factor);

/* Reads and writes only those rows. */
void band_solve(const frame_kernels *kernels, const band_factor *factor, const double *right,
                double *solution);

#endif
