/* The POD of one kind of history over many runs. */
#ifndef MF_SURROGATE_BASIS_H
#define MF_SURROGATE_BASIS_H

#include "surrogate/compact.h"
#include "surrogate/study_interface.h"

typedef struct mf_basis {
    size_t rank, channels;
    double *values;  /* [rank] singular values, relative to the first */
    double *project; /* [rank][channels]: coordinates = project . channels */
    double *lift;    /* [rank][channels]: channels = coordinates . lift */
    double *offset;  /* [channels], taken from the channels first; NULL for none */
} mf_basis;

typedef struct mf_runs {
    const mf_record *const *records;
    size_t count;
} mf_runs;

/* The static values that the runs move about. Either is left NULL if there are none. The load has
   them only if the structure starts in equilibrium under them. */
mfss_status mf_find_offsets(const mfss_surrogate *surrogate, mf_runs runs, mf_arena *arena,
                            double **load, double **response);

/* Each of these keeps the offset that the basis has. The response's basis is that of the response
   less the baseline. Each has at least one mode, but for a baseline that the surrogate does not
   take. */
mfss_status mf_response_basis(const mfss_surrogate *surrogate, mf_runs runs, size_t level,
                              mf_arena *arena, mf_basis *basis);
/* Each channel by itself, at unit size. */
mfss_status mf_channel_basis(const mfss_surrogate *surrogate, mf_runs runs, size_t level,
                             mf_arena *arena, mf_basis *basis);
mfss_status mf_baseline_basis(const mfss_surrogate *surrogate, mf_runs runs, size_t level,
                              mf_arena *arena, mf_basis *basis);
mfss_status mf_load_basis(const mfss_surrogate *surrogate, mf_runs runs, const mf_basis *response,
                          mf_arena *arena, mf_basis *basis);

/* One history of a run in a basis's coordinates, at any level: [rows][rank]. */
static inline mfss_status mf_basis_project(const mf_basis *basis, const mf_compact *history,
                                           const mfss_wavelet *wavelet, size_t level,
                                           double *coordinates) {
    return mf_compact_project(history, wavelet, level, basis->rank, basis->project, basis->offset,
                              coordinates);
}
/* The same for a whole history, [steps][channels]. */
void mf_basis_project_steps(const mf_basis *basis, size_t steps, const double *history,
                            double *coordinates);

/* Divides one coordinate by `size`. */
void mf_basis_rescale(mf_basis *basis, size_t mode, double size);

/* The block of a matrix, with rows `stride` apart, that gives one basis's coordinates from
   another's. */
void mf_basis_relate(const mf_basis *wanted, const mf_basis *given, double *block, size_t stride);

void mf_basis_encode(const mf_basis *basis, mf_writer *writer);
void mf_basis_decode(size_t channels, bool present, mf_reader *reader, mf_arena *arena,
                     mf_basis *basis);

#endif
