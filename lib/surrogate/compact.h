/* One history in little space: a few shapes, and their amplitudes as a wavelet approximation. In
   this folder an approximation is divided by sqrt(2^level), so that it has the history's size. */
#ifndef MF_SURROGATE_COMPACT_H
#define MF_SURROGATE_COMPACT_H

#include "core/bytes.h"
#include "wavelet/transform.h"

enum { MF_SURROGATE_ORDER = 6, MF_SURROGATE_MAX_LEVEL = 12, MF_COMPACT_MAX_RANK = 24 };

/* Added to a stored level or rank, to say that an origin or an offset follows. */
enum { MF_SHIFT_FOLLOWS = 1024 };

typedef struct mf_compact {
    mf_shape shape;
    size_t level, rank;
    double *origin;    /* [channels], taken out of the history first; NULL for none */
    double *shapes;    /* [rank][channels] */
    float *amplitudes; /* [rows at the level][rank] */
} mf_compact;

/* The history must be finite. The level is at most `deepest`. If `centred`, a channel that starts
   at a value far beyond its own motion has that as its origin, so that the motion keeps its
   digits. */
mfss_status mf_compact_make(const mfss_wavelet *wavelet, mf_shape shape, const double *history,
                            size_t deepest, bool centred, mf_arena *arena, mf_compact *compact);
void mf_compact_encode(const mf_compact *compact, const mfss_wavelet *wavelet, mf_writer *writer);
void mf_compact_decode(const mfss_wavelet *wavelet, mf_shape shape, mf_reader *reader,
                       mf_arena *arena, mf_compact *compact);

/* The amplitudes at any level, [rows][rank], in the arena. */
mfss_status mf_compact_amplitudes(const mf_compact *compact, const mfss_wavelet *wavelet,
                                  size_t level, mf_arena *arena, double **amplitudes);
/* The combinations `weights`, [count][channels], of the history less `offset` (which may be NULL),
   at any level: [rows][count]. */
mfss_status mf_compact_project(const mf_compact *compact, const mfss_wavelet *wavelet, size_t level,
                               size_t count, const double *weights, const double *offset,
                               double *projection);

/* What a channel's amplitudes leave out of the history less `offset`, which may be NULL. */
static inline double mf_compact_shift(const mf_compact *compact, const double *offset,
                                      size_t channel) {
    return (compact->origin ? compact->origin[channel] : 0) - (offset ? offset[channel] : 0);
}

/* From one level's approximation to another's, down or up. */
mfss_status mf_change_level(const mfss_wavelet *wavelet, size_t steps, size_t channels, size_t from,
                            const double *source, size_t to, double *target);

/* Replaces sizes by the gains that bring them to 1. What is only rounding error beside the largest
   stays small. */
void mf_sizes_to_gains(size_t count, double *sizes);

#endif
