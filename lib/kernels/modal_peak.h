/* From random phases to the peak of a sum of modal responses, in single precision, with one sample
   in each vector lane. */
#ifndef MF_KERNELS_MODAL_PEAK_H
#define MF_KERNELS_MODAL_PEAK_H

#include "kernels/harmonics.h"
#include "kernels/lane_fft.h"

/* A mode's load is scaled to the static displacement that it would cause, and its velocity is
   divided by its circular frequency. Any change within a step is then a weighted sum of three
   terms: displacement less load, velocity, and the load's rise over the step. */
enum { MF_FILTER_TERMS = 3 };

typedef struct mf_peak_filter {
    float mean; /* of the load, before the envelope */
    float displacement[MF_FILTER_TERMS], velocity[MF_FILTER_TERMS];
    float bulge[MF_FILTER_TERMS]; /* bounds how far substeps stray from the step's chord */
} mf_peak_filter;

typedef struct mf_peak_plan {
    size_t steps, substeps, lines, load_modes, modes;
    const float *real, *imaginary; /* blocks of `modes` channels, each as in mf_amplitudes */
    const float *envelope;         /* [steps] */
    const mf_peak_filter *filters; /* [modes] */
    const float *between; /* the displacement's weights: [substeps - 1][modes][MF_FILTER_TERMS] */
    mf_lane_fft fft;
} mf_peak_plan;

typedef struct mf_peak_kernels {
    size_t (*scratch_bytes)(const mf_peak_plan *plan);
    /* Sample i's phases start at phases[i * stride]. Its peak does not depend on the others. */
    void (*peaks)(const mf_peak_plan *plan, const double *phases, size_t stride, size_t count,
                  void *scratch, double *peaks);
} mf_peak_kernels;

MF_DECLARE_KERNELS(mf_peak_kernels, mf_peak_kernel);

#endif
