/* A cheap model learned from runs of an expensive one: load history in, response history out.
   A POD narrows the histories and a wavelet approximation shortens them. It has two forms. In one,
   a linear path (a few oscillators, coupled through yielding elements) predicts the result, and a
   GRU may learn what that leaves. The other is a difference equation, whose terms are chosen from
   the field's ordinary nonlinearities. By default it fits both, and keeps the better.
   No result depends on the number of threads. */
#ifndef MFSS_SURROGATE_H
#define MFSS_SURROGATE_H

#include <mfss/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_surrogate mfss_surrogate;

typedef enum mfss_surrogate_preset {
    MFSS_SURROGATE_DEFAULT = 0,
    /* That of Xu and Spence: 99.999% of the energy of 1,200 snapshots, coordinates scaled by their
       average peak, wavelet level 4, 200 units, dropout 0.5, a rate of 0.001, 10% validation and no
       linear path. They give no number of epochs; here it is 1,000. */
    MFSS_SURROGATE_PUBLISHED = 1
} mfss_surrogate_preset;

/* Step k of either history is at time k dt. The load is linear between its steps and falls to zero
   after the last; a load of one step is constant. */
MFSS_API mfss_status mfss_surrogate_create(size_t load_channels, size_t load_steps, double load_dt,
                                           size_t response_channels, size_t response_steps,
                                           double response_dt, mfss_surrogate **surrogate);
MFSS_API void mfss_surrogate_destroy(mfss_surrogate *surrogate);
/* Any output may be NULL. */
MFSS_API mfss_status mfss_surrogate_shape(const mfss_surrogate *surrogate, size_t *load_channels,
                                          size_t *load_steps, double *load_dt,
                                          size_t *response_channels, size_t *response_steps,
                                          double *response_dt);

/* ---- The form of the model. These calls discard any training, and keep the runs. ---- */

typedef enum mfss_surrogate_form {
    /* Whichever gives the runs' peaks better; a study keeps both. It is the first of the two with a
       baseline, or with no linear path. The default. */
    MFSS_FORM_BEST = 0,
    MFSS_FORM_OSCILLATORS = 1, /* the linear path and the GRU; the published preset's */
    MFSS_FORM_EQUATION = 2     /* the difference equation; it takes no baseline */
} mfss_surrogate_form;
MFSS_API mfss_status mfss_surrogate_set_form(mfss_surrogate *surrogate, mfss_surrogate_form form);

/* Resets the form, the modes, the level, the linear path, the network, its training, the effort and
 * the epochs. */
MFSS_API mfss_status mfss_surrogate_set_preset(mfss_surrogate *surrogate,
                                               mfss_surrogate_preset preset);
/* The response keeps the fewest modes that hold this share of its energy, but no more than
   `most_modes` (up to 256). Default 0.99999 and 8. */
MFSS_API mfss_status mfss_surrogate_set_modes(mfss_surrogate *surrogate, double energy,
                                              size_t most_modes);
/* The model steps once in 2^level response steps. The level is at most 12, and is lowered for a
   history too short for it. Default: the deepest that resolves the runs' main vibration. */
MFSS_API mfss_status mfss_surrogate_set_wavelet_level(mfss_surrogate *surrogate, size_t level);
/* Default 1. */
MFSS_API mfss_status mfss_surrogate_set_linear_path(mfss_surrogate *surrogate, int enabled);
/* The GRU's size; 0 units for none. Default 16 units in 1 layer. Behind the linear path the default
   preset has a GRU only in MFSS and MFMC, or after this call or
   mfss_surrogate_set_network_training.
 */
MFSS_API mfss_status mfss_surrogate_set_network(mfss_surrogate *surrogate, size_t units,
                                                size_t layers);
/* Names the response channel that each load channel acts on, so that the load is projected on the
   response's modes. The published preset does that unasked if their channels are as many. Default
   NULL: the load has its own POD, which is more accurate. */
MFSS_API mfss_status mfss_surrogate_set_load_map(mfss_surrogate *surrogate, const size_t *channels,
                                                 size_t length);
/* What comes with each load: up to 256 structural parameters (a yield strength), and, if `baseline`
   is not 0, the response of the caller's own cheap model, which the surrogate then corrects. Call
   it before adding runs. Default: neither. */
MFSS_API mfss_status mfss_surrogate_set_extra_inputs(mfss_surrogate *surrogate, size_t parameters,
                                                     int baseline);
/* Either output may be NULL. */
MFSS_API mfss_status mfss_surrogate_extra_inputs(const mfss_surrogate *surrogate,
                                                 size_t *parameters, int *baseline);

/* ---- Training ---- */

/* Passes over the runs in each training, for the linear path and for the GRU. Default 0: an effort
   that grows with the number and the size of the runs. */
MFSS_API mfss_status mfss_surrogate_set_epochs(mfss_surrogate *surrogate, size_t epochs);
/* Multiplies the default effort of a training, from 0.1 to 1000. Default 1. The published preset
 * keeps its 1,000 epochs. */
MFSS_API mfss_status mfss_surrogate_set_effort(mfss_surrogate *surrogate, double effort);
/* For the GRU, as in mfss/gru.h. Default 0.01, 0 and 0. The rate falls to a hundredth during
   training, except in the published preset. */
MFSS_API mfss_status mfss_surrogate_set_network_training(mfss_surrogate *surrogate,
                                                         double learning_rate, double dropout,
                                                         double validation_share);
/* Default 0. */
MFSS_API mfss_status mfss_surrogate_set_seed(mfss_surrogate *surrogate, uint64_t seed);
/* Default 0: the cores that the process may use. */
MFSS_API mfss_status mfss_surrogate_set_threads(mfss_surrogate *surrogate, size_t threads);

/* Keeps a run, in compact form. Histories are [steps][channels], and `baseline` has the response's
   shape. `parameters` and `baseline` must be NULL unless the surrogate takes them. */
MFSS_API mfss_status mfss_surrogate_add_run(mfss_surrogate *surrogate, const double *load,
                                            const double *parameters, const double *baseline,
                                            const double *response);
/* Trains on all runs added so far, going on from the last training if there was one. After a
   failure that one stands. */
MFSS_API mfss_status mfss_surrogate_train(mfss_surrogate *surrogate);

/* ---- After training ---- */

/* The form that was kept; never MFSS_FORM_BEST. */
MFSS_API mfss_status mfss_surrogate_trained_form(const mfss_surrogate *surrogate,
                                                 mfss_surrogate_form *form);
/* The response's modes and the wavelet level in use. Either output may be NULL. */
MFSS_API mfss_status mfss_surrogate_reduction(const mfss_surrogate *surrogate, size_t *modes,
                                              size_t *level);
/* The inputs are as for mfss_surrogate_add_run. `response` must not overlap them. */
MFSS_API mfss_status mfss_surrogate_predict(const mfss_surrogate *surrogate, const double *load,
                                            const double *parameters, const double *baseline,
                                            double *response, size_t length);

/* The file holds the settings and the training, if any, but not the runs or the thread count. */
MFSS_API mfss_status mfss_surrogate_save(const mfss_surrogate *surrogate, const char *path);
MFSS_API mfss_status mfss_surrogate_load(const char *path, mfss_surrogate **surrogate);

#ifdef __cplusplus
}
#endif

#endif
