/* What the files of the surrogate share: its settings, its runs and what a fit leaves. */
#ifndef MF_SURROGATE_SURROGATE_H
#define MF_SURROGATE_SURROGATE_H

#include "gru/network.h"
#include "problem/problem.h"
#include "surrogate/compact.h"
#include "surrogate/equation/equation.h"
#include "surrogate/oscillators.h"
#include "surrogate/reduction.h"
#include "surrogate/study_interface.h"

enum { MF_MAX_MODES = 256 };
enum { MF_USUAL_MODES = 8 };
#define MF_USUAL_ENERGY (1 - 1e-5)

/* In place of a wavelet level: the first fit chooses it. */
enum { MF_LEVEL_FROM_RUNS = MF_SURROGATE_MAX_LEVEL + 1 };

typedef struct mf_surrogate_settings {
    mfss_surrogate_preset preset;
    mfss_surrogate_form form;
    double effort, energy;
    size_t most_modes, level;
    bool has_oscillators;
    bool network_is_spare; /* it is trained only if there are no oscillators */
    size_t units, layers, epochs;
    double dropout, rate, validation;
} mf_surrogate_settings;

struct mf_record {
    mf_compact load, response, baseline;
    size_t steps; /* of the response that are the structure's; the rest hold the last */
    size_t parameter_count;
    double *parameters;
    bool has_baseline;
    mfss_wavelet wavelet;
    mf_arena arena;
};

/* A prediction is the equation's, if there is one. Otherwise it is the mean of the members'
   outputs, plus `network_scale` times the network's. The network sees the reduced inputs, and that
   mean if there are members. */
typedef struct mf_fitted {
    size_t fits; /* so far, this one included */
    mf_reduction reduction;
    mf_equation *equation;
    size_t member_count; /* 0 without oscillators */
    mf_oscillators members[MF_MEMBERS];
    mf_network *network; /* may be NULL */
    double network_scale;
    mf_arena arena;
} mf_fitted;

struct mfss_surrogate {
    mf_shape load, response;
    mf_surrogate_settings settings;
    uint64_t seed;
    size_t threads;
    size_t parameters;
    bool baseline;
    bool is_rough; /* during a rough fit */
    size_t probe_count;
    double *probes;
    size_t *load_map; /* NULL, or a response channel for each load channel */
    mfss_wavelet wavelet;
    mf_fitted *fitted; /* NULL before a fit */
    mf_record **records;
    size_t record_count, record_capacity;
};

mfss_status mf_check_surrogate_settings(const mf_surrogate_settings *settings);
/* That the parameters and the baseline are there if the surrogate takes them, and not otherwise. */
mfss_status mf_check_stimulus(const mfss_surrogate *surrogate, mf_stimulus stimulus);
mfss_status mf_check_trained(const mfss_surrogate *surrogate);
/* The mean relative error of a fit's predictions of the runs' peaks: the probes' if there are any,
   and else the channels'. */
mfss_status mf_peak_error(const mfss_surrogate *surrogate, const mf_fitted *fitted, mf_runs runs,
                          size_t threads, double *error);
void mf_fitted_destroy(mf_fitted *fitted);

static inline mf_network_shape mf_network_shape_for(const mfss_surrogate *surrogate,
                                                    const mf_reduction *reduction) {
    const mf_surrogate_settings *settings = &surrogate->settings;
    size_t outputs = reduction->response.rank;
    return (mf_network_shape){reduction->inputs + (settings->has_oscillators ? outputs : 0),
                              settings->units, settings->layers, outputs};
}

#endif
