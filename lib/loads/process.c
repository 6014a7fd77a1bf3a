#include "loads/process.h"

#include <math.h>
#include <string.h>

#include "kernels/lane_fft.h"
#include "loads/fingerprint.h"

/* Beyond this, reducing a phase to one turn would lose digits that matter. */
static const double MAX_PHASE = 1e6;

mfss_status mf_process_start(mf_shape shape, mf_process *process) {
    *process = (mf_process){.shape = shape, .period = mf_lane_fft_period(shape.steps - 1)};
    process->mean = MF_TAKE(&process->arena, double, mf_padded_channels(shape.channels));
    process->envelope = MF_TAKE(&process->arena, double, shape.steps);
    if (process->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t step = 0; step < shape.steps; step++) {
        process->envelope[step] = 1;
    }
    return MFSS_OK;
}

static size_t amplitude_count(const mf_process *process) {
    return mf_process_phases(process) * mf_padded_channels(process->shape.channels);
}

mfss_status mf_process_resize(const mf_process *source, size_t lines, size_t modes, bool is_complex,
                              mf_process *process) {
    MF_TRY(mf_process_start(source->shape, process));
    memcpy(process->mean, source->mean, source->shape.channels * sizeof(double));
    memcpy(process->envelope, source->envelope, source->shape.steps * sizeof(double));
    process->lines = lines;
    process->modes = modes;
    process->real = MF_TAKE(&process->arena, double, amplitude_count(process));
    if (is_complex) {
        process->imaginary = MF_TAKE(&process->arena, double, amplitude_count(process));
    }
    if (process->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    return mf_fft_create(process->period, &process->fft);
}

mfss_status mf_process_copy(const mf_process *source, mf_process *process) {
    MF_TRY(mf_process_resize(source, source->lines, source->modes, source->imaginary, process));
    memcpy(process->real, source->real, amplitude_count(source) * sizeof(double));
    if (source->imaginary) {
        memcpy(process->imaginary, source->imaginary, amplitude_count(source) * sizeof(double));
    }
    if (source->hermites) {
        process->hermites = mf_arena_copy(&process->arena, source->hermites, source->shape.channels,
                                          sizeof(mf_hermite));
    }
    return process->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

void mf_process_free(mf_process *process) {
    mf_fft_destroy(process->fft);
    mf_arena_free(&process->arena);
}

typedef struct workspace {
    double *spectra[2], *transforms[2];
    double *cosines, *sines;
} workspace;

static void generate_block(const mf_process *process, size_t channel, const workspace *work,
                           double *history) {
    const mf_harmonic_kernels *kernels = MF_ACTIVE_KERNELS(mf_harmonic_kernel);
    size_t at = mf_amplitude_index(process, 0, channel);
    mf_amplitudes amplitudes = {process->lines, process->modes, process->real + at,
                                process->imaginary ? process->imaginary + at : NULL};
    mf_columns columns = {.steps = process->shape.steps,
                          .stride = process->shape.channels,
                          .width = mf_min(MF_CHANNEL_BLOCK, process->shape.channels - channel),
                          .mean = process->mean + channel,
                          .envelope = process->envelope};
    kernels->mix(amplitudes, work->cosines, work->sines, process->period, work->spectra);
    for (size_t pair = 0; 2 * pair < columns.width; pair++) {
        mf_fft_run(process->fft, work->spectra[pair], work->transforms[pair]);
    }
    kernels->scatter(columns, work->transforms, process->period, history + channel);
}

/* The history has its mean and its envelope already. Where that is 0, so is the load. */
static void translate(const mf_process *process, double *history) {
    for (size_t step = 0; step < process->shape.steps; step++) {
        double envelope = process->envelope[step];
        for (size_t c = 0; c < process->shape.channels; c++, history++) {
            mf_hermite own = process->hermites[c];
            if (isnormal(envelope) && own.deviation > 0) {
                double u = (*history / envelope - process->mean[c]) / own.deviation;
                *history = envelope * (process->mean[c] + own.gain * (u + own.second * (u * u - 1) +
                                                                      own.third * u * (u * u - 3)));
            }
        }
    }
}

mfss_status mf_process_generate(const mf_process *process, const double *phases, double *history) {
    size_t count = mf_process_phases(process), size = 2 * process->period;
    MF_TRY(mf_check_all_within("phases", phases, count, -MAX_PHASE, MAX_PHASE));
    double *memory = mf_alloc(4 * size + 2 * count, sizeof *memory);
    if (!memory) {
        return MFSS_ERROR_MEMORY;
    }
    workspace work = {.spectra = {memory, memory + size},
                      .transforms = {memory + 2 * size, memory + 3 * size},
                      .cosines = memory + 4 * size,
                      .sines = memory + 4 * size + count};
    MF_ACTIVE_KERNELS(mf_harmonic_kernel)->phasors(phases, count, work.cosines, work.sines);
    for (size_t channel = 0; channel < process->shape.channels; channel += MF_CHANNEL_BLOCK) {
        generate_block(process, channel, &work, history);
    }
    if (process->hermites) {
        translate(process, history);
    }
    mf_free(memory);
    return MFSS_OK;
}
