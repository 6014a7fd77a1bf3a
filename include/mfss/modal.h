/* The response of a linear structure, by one digital filter a mode. From rest, mode m obeys

       q'' + 2 damping w q' + w^2 q = participation[m] . load(t),    w = 2 pi frequency,

   and the response is the sum of shapes[m] q. The filters are exact for a load that is linear
   between its steps, whatever dt is. */
#ifndef MFSS_MODAL_H
#define MFSS_MODAL_H

#include <mfss/common.h>
#include <mfss/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_modal mfss_modal;

/* `frequencies`, in hertz, and `damping`, as a share of critical (0 to 100), are [modes].
   `participation`, [modes][load_channels], is the mode's shape at the loads over its modal mass.
   `shapes`, [modes][response_channels], is each response quantity in that mode. */
MFSS_API mfss_status mfss_modal_create(size_t modes, size_t load_channels, size_t response_channels,
                                       const double *frequencies, const double *damping,
                                       const double *participation, const double *shapes,
                                       mfss_modal **modal);
MFSS_API void mfss_modal_destroy(mfss_modal *modal);

/* The response to a load of [steps][load_channels], at every dt / substeps:
   [(steps - 1) substeps + 1][response_channels]. From 1 to 1,024 substeps. */
MFSS_API mfss_status mfss_modal_respond(const mfss_modal *modal, size_t steps, double dt,
                                        const double *load, size_t substeps, double *response,
                                        size_t length);

/* Sets the stratification variable to the peak of |channel| in that response to the problem's load,
   which must come from mfss_problem_set_spectral_load. Only the modal loads are synthesised, in
   single precision. It keeps copies of both as they are now. */
MFSS_API mfss_status mfss_problem_set_modal_variable(mfss_problem *problem, const mfss_modal *modal,
                                                     size_t channel, size_t substeps);

#ifdef __cplusplus
}
#endif

#endif
