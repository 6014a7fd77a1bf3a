#include "band.h"

#include <lapacke.h>
#include <string.h>

bool band_cholesky(band_matrix *matrix, size_t first, size_t count) {
    return LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)count, BAND_WIDTH,
                               matrix->column[first], BAND_WIDTH + 1) == 0;
}

static void transpose(const lanes *tile, lanes *transposed) {
    for (int i = 0; i < LANES; i++) {
        for (int j = 0; j < LANES; j++) {
            transposed[i][j] = tile[j][i];
        }
    }
}

/* The rows of a lower triangular tile's inverse, which are the columns of its transpose's. */
static void invert_transposed(const lanes *tile, lanes *inverse) {
    for (int i = 0; i < LANES; i++) {
        lanes row = {0};
        row[i] = 1;
        for (int j = 0; j < i; j++) {
            row -= tile[j][i] * inverse[j];
        }
        inverse[i] = row / tile[i][i];
    }
}

/* Eight columns of the factor, from the diagonal tile down. Past the end it is the identity. */
static void cut_tiles(const band_matrix *matrix, const band_factor *factor, size_t vector,
                      lanes tiles[BAND_TILES + 1][LANES]) {
    float columns[LANES][(BAND_TILES + 1) * LANES] = {{0}};
    for (size_t j = 0; j < LANES; j++) {
        size_t column = vector * LANES + j;
        size_t rows = column < factor->count ? factor->count - column : 0;
        rows = rows < BAND_WIDTH + 1 ? rows : BAND_WIDTH + 1;
        columns[j][j] = 1;
        for (size_t i = 0; i < rows; i++) {
            columns[j][j + i] = (float)matrix->column[factor->first + column][i];
        }
    }
    for (size_t tile = 0; tile <= BAND_TILES; tile++) {
        for (size_t j = 0; j < LANES; j++) {
            memcpy(&tiles[tile][j], &columns[j][tile * LANES], sizeof(lanes));
        }
    }
}

bool band_factorise(band_matrix *matrix, size_t first, size_t count, band_factor *factor) {
    if (!band_cholesky(matrix, first, count)) {
        return false;
    }
    factor->first = first;
    factor->count = count;
    size_t vectors = (count + LANES - 1) / LANES;
    memset(factor->lower, 0, BAND_TILES * sizeof(band_rows));
    for (size_t i = 0; i < vectors; i++) {
        lanes tiles[BAND_TILES + 1][LANES];
        cut_tiles(matrix, factor, i, tiles);
        band_rows *upper = &factor->upper[vectors - 1 - i]; /* in the order of use */
        invert_transposed(tiles[0], upper->inverse);
        transpose(upper->inverse, factor->lower[i].inverse);
        for (size_t tile = 1; tile <= BAND_TILES; tile++) {
            transpose(tiles[tile], upper->beside[tile - 1]);
            if (i + tile < vectors) {
                memcpy(factor->lower[i + tile].beside[tile - 1], tiles[tile], sizeof tiles[tile]);
            }
        }
    }
    return true;
}

void band_solve(const frame_kernels *kernels, const band_factor *factor, const double *right,
                double *solution) {
    lanes padded[BAND_VECTORS + 2 * BAND_TILES] = {{0}};
    lanes *x = padded + BAND_TILES;
    float *values = (float *)x;
    size_t vectors = (factor->count + LANES - 1) / LANES;
    for (size_t i = 0; i < factor->count; i++) {
        values[i] = (float)right[factor->first + i];
    }
    kernels->substitute(factor->lower, vectors, 1, x);
    kernels->substitute(factor->upper, vectors, -1, x + vectors - 1);
    for (size_t i = 0; i < factor->count; i++) {
        solution[factor->first + i] = values[i];
    }
}
