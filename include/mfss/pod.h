/* Proper orthogonal decomposition: the few shapes that hold most of the energy of many snapshots.
   No mean is removed and no channel is scaled. */
#ifndef MFSS_POD_H
#define MFSS_POD_H

#include <mfss/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_pod mfss_pod;

MFSS_API mfss_status mfss_pod_create(size_t channels, mfss_pod **pod);
MFSS_API void mfss_pod_destroy(mfss_pod *pod);

/* The next fit keeps the fewest modes that hold this share of the sum of squared singular values,
   above 0 and up to 1. Default 0.99999. */
MFSS_API mfss_status mfss_pod_set_energy(mfss_pod *pod, double energy);
/* It keeps this many modes instead. Default 0: by energy. */
MFSS_API mfss_status mfss_pod_set_rank(mfss_pod *pod, size_t rank);

/* `snapshots` is [count][channels]; the smaller of the two may be up to 20,000. Modes that are only
   rounding error are never kept, so the rank can be below the one asked for. All-zero snapshots
   give MFSS_ERROR_NUMERICAL. After a failure the earlier fit stands. */
MFSS_API mfss_status mfss_pod_fit(mfss_pod *pod, size_t count, const double *snapshots);

/* The rank is 0 before a fit. Either output may be NULL. */
MFSS_API mfss_status mfss_pod_shape(const mfss_pod *pod, size_t *channels, size_t *rank);

/* ---- After a fit ---- */

/* The share of the energy that the kept modes hold. */
MFSS_API mfss_status mfss_pod_kept_energy(const mfss_pod *pod, double *energy);
/* Those of the kept modes, [rank], largest first. */
MFSS_API mfss_status mfss_pod_singular_values(const mfss_pod *pod, double *values, size_t length);
/* Orthonormal rows, [rank][channels]. Each mode's entry of largest magnitude is positive. */
MFSS_API mfss_status mfss_pod_basis(const mfss_pod *pod, double *basis, size_t length);

/* Between `snapshots`, [count][channels], and `coordinates`, [count][rank]. */
MFSS_API mfss_status mfss_pod_project(const mfss_pod *pod, size_t count, const double *snapshots,
                                      double *coordinates, size_t length);
MFSS_API mfss_status mfss_pod_lift(const mfss_pod *pod, size_t count, const double *coordinates,
                                   double *snapshots, size_t length);

/* The file holds the settings and the fit, if there is one. */
MFSS_API mfss_status mfss_pod_save(const mfss_pod *pod, const char *path);
MFSS_API mfss_status mfss_pod_load(const char *path, mfss_pod **pod);

#ifdef __cplusplus
}
#endif

#endif
