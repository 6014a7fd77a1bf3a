/* A sum of harmonics with random phases, and its synthesis by FFTW. */
#ifndef MF_LOADS_PROCESS_H
#define MF_LOADS_PROCESS_H

#include "core/memory.h"
#include "kernels/harmonics.h"
#include "loads/fft.h"

/* A channel's fluctuation x becomes gain (u + second (u^2 - 1) + third (u^3 - 3u)), for
   u = x / deviation. */
typedef struct mf_hermite {
    double second, third, deviation, gain;
} mf_hermite;

typedef struct mf_process {
    mf_shape shape;
    size_t period; /* in steps */
    size_t lines, modes;
    /* Half amplitudes, indexed by mf_amplitude_index. `imaginary` is NULL for real spectra. */
    double *real, *imaginary;
    double *mean; /* [channels], padded to whole blocks */
    double *envelope;
    mf_hermite *hermites;   /* [channels], or NULL for a Gaussian load */
    double *line_variances; /* after mf_process_survey */
    mf_fft *fft;
    mf_arena arena;
} mf_process;

static inline size_t mf_padded_channels(size_t channels) {
    return mf_ceil_div(channels, MF_CHANNEL_BLOCK) * MF_CHANNEL_BLOCK;
}

static inline size_t mf_process_phases(const mf_process *process) {
    return process->lines * process->modes;
}

/* Phase (line - 1) modes + mode drives this amplitude. */
static inline size_t mf_amplitude_index(const mf_process *process, size_t phase, size_t channel) {
    size_t block = channel / MF_CHANNEL_BLOCK;
    return (block * mf_process_phases(process) + phase) * MF_CHANNEL_BLOCK +
           channel % MF_CHANNEL_BLOCK;
}

/* Each of these three leaves a process to be freed, on failure too. The first has no lines. */
mfss_status mf_process_start(mf_shape shape, mf_process *process);
/* The source's shape, mean and envelope, with new amplitudes of zero. */
mfss_status mf_process_resize(const mf_process *source, size_t lines, size_t modes, bool is_complex,
                              mf_process *process);
mfss_status mf_process_copy(const mf_process *source, mf_process *process);
void mf_process_free(mf_process *process);

mfss_status mf_process_generate(const mf_process *process, const double *phases, double *history);

/* For a surveyed wind, with its frequencies multiplied by a positive ratio. */
mfss_status mf_process_survey(mf_process *process);
mfss_status mf_process_check_room_to_move(const mf_process *process);
mfss_status mf_process_generate_at(const mf_process *process, double ratio, const double *phases,
                                   double *history);

#endif
