/* The two ends of a surrogate's prediction: a load onto its time grid, and extremes back off it.
   Arrays of floats have their samples abreast. */
#ifndef MF_KERNELS_HISTORIES_H
#define MF_KERNELS_HISTORIES_H

#include <stdbool.h>
#include <stdint.h>

#include "core/cpu.h"
#include "kernels/abreast.h"

/* Reduced values are cut off here, far beyond anything learned, so that floats cannot overflow. */
#define MF_LARGEST_REDUCED 1e6F

/* A projection's modes are padded with zeros to a multiple of this. */
enum { MF_MODE_BLOCK = 8 };

/* At each step, a mode is its shift plus its weights times the channels. */
typedef struct mf_projection {
    size_t steps, channels, modes;
    double *weights; /* [channels][padded modes] */
    double *shifts;  /* [padded modes] */
} mf_projection;

static inline size_t mf_padded_modes(size_t modes) {
    return (modes + MF_MODE_BLOCK - 1) / MF_MODE_BLOCK * MF_MODE_BLOCK;
}

/* Row i of the result is the sum over k < width of weights[i][k] times row first[i] + k. */
typedef struct mf_band {
    size_t rows, width;
    uint32_t *first;
    double *weights;
} mf_band;

/* How many rows of the grid one response step depends on. */
enum { MF_GRID_TAPS = 11 };

/* Step b 2^level + e is the sum over k of phases[e][k] times row b + k. */
typedef struct mf_grid {
    size_t level, steps;
    const float *phases;
} mf_grid;

typedef struct mf_extremes_abreast {
    float least[MF_ABREAST], most[MF_ABREAST], last[MF_ABREAST];
} mf_extremes_abreast;

typedef struct mf_history_kernels {
    /* From `count` histories, [steps][channels], to the first lanes of `modes`, [steps][modes].
       False if a result is not finite in double precision. */
    bool (*project)(const mf_projection *projection, const double *const *histories, size_t count,
                    float *modes);
    void (*apply_band)(const mf_band *band, size_t channels, const double *source, double *target);
    /* The same, cut off at MF_LARGEST_REDUCED, into rows of `width` channels. */
    void (*apply_band_abreast)(const mf_band *band, size_t channels, const float *source,
                               size_t width, float *target);
    /* A weighted sum of the columns of `source`, [rows][columns]. */
    void (*combine)(size_t rows, size_t columns, const float *weights, const float *source,
                    float *series);
    /* Over all steps of a series on the grid, which MF_GRID_TAPS rows of zeros must follow. */
    void (*extremes)(mf_grid grid, const float *series, mf_extremes_abreast *found);
} mf_history_kernels;

MF_DECLARE_KERNELS(mf_history_kernels, mf_histories);

#endif
