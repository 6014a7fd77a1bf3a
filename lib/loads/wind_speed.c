/* A wind at another speed. Its gusts pass sooner in a faster wind, so the spectra move along the
   frequencies: each line takes the modes of the line nearest to its frequency over the speed's
   ratio. */
#include <math.h>

#include "loads/process.h"

/* Beyond the last line, turbulence falls as this power of the frequency. */
static const double INERTIAL_SLOPE = -5.0 / 3;
/* What moves past the last line is lost. */
static const double MOST_IN_UPPER_THIRD = 0.15;

static void add_line_variances(const mf_process *process, const double *amplitudes,
                               double *variances) {
    size_t each = process->modes * MF_CHANNEL_BLOCK;
    for (size_t first = 0; amplitudes && first < process->shape.channels;
         first += MF_CHANNEL_BLOCK) {
        for (size_t line = 0; line < process->lines; line++) {
            for (size_t n = 0; n < each; n++, amplitudes++) {
                variances[line] += *amplitudes * *amplitudes;
            }
        }
    }
}

mfss_status mf_process_survey(mf_process *process) {
    if (!(process->line_variances = MF_TAKE(&process->arena, double, process->lines))) {
        return MFSS_ERROR_MEMORY;
    }
    add_line_variances(process, process->real, process->line_variances);
    add_line_variances(process, process->imaginary, process->line_variances);
    return MFSS_OK;
}

mfss_status mf_process_check_room_to_move(const mf_process *process) {
    double all = 0, upper = 0;
    for (size_t line = 0; line < process->lines; line++) {
        all += process->line_variances[line];
        upper += 3 * line >= 2 * process->lines ? process->line_variances[line] : 0;
    }
    return upper <= MOST_IN_UPPER_THIRD * all
               ? MFSS_OK
               : mf_fail(
                     MFSS_ERROR_ARGUMENT,
                     "%.0f%% of the load's variance is in the top third of its frequencies, and "
                     "a faster wind would move it past them; extend its table, or shorten dt",
                     100 * upper / all);
}

/* At a place among the lines, which count from 1. */
static double variance_at(const mf_process *process, double place) {
    const double *variances = process->line_variances;
    if (place <= 1 || place >= (double)process->lines) {
        return place <= 1 ? variances[0]
                          : variances[process->lines - 1] *
                                pow(place / (double)process->lines, INERTIAL_SLOPE);
    }
    size_t below = (size_t)place;
    return variances[below - 1] +
           (place - (double)below) * (variances[below] - variances[below - 1]);
}

static void move_line(const mf_process *process, const double *source, size_t from, double gain,
                      size_t to, double *target) {
    size_t each = process->modes * MF_CHANNEL_BLOCK;
    for (size_t first = 0; source && first < process->shape.channels; first += MF_CHANNEL_BLOCK) {
        const double *amplitudes =
            source + mf_amplitude_index(process, from * process->modes, first);
        double *moved = target + mf_amplitude_index(process, to * process->modes, first);
        for (size_t n = 0; n < each; n++) {
            moved[n] = gain * amplitudes[n];
        }
    }
}

mfss_status mf_process_generate_at(const mf_process *process, double ratio, const double *phases,
                                   double *history) {
    size_t count = mf_process_phases(process) * mf_padded_channels(process->shape.channels);
    mf_process moved = *process;
    if (!(moved.real = mf_alloc_raw(process->imaginary ? 2 * count : count, sizeof(double)))) {
        return MFSS_ERROR_MEMORY;
    }
    moved.imaginary = process->imaginary ? moved.real + count : NULL;
    for (size_t line = 0; line < process->lines; line++) {
        double place = (double)(line + 1) / ratio;
        size_t from = (size_t)fmin(fmax(round(place), 1), (double)process->lines) - 1;
        double own = process->line_variances[from];
        double gain = own > 0 ? sqrt(variance_at(process, place) / ratio / own) : 0;
        move_line(process, process->real, from, gain, line, moved.real);
        move_line(process, process->imaginary, from, gain, line, moved.imaginary);
    }
    mfss_status status = mf_process_generate(&moved, phases, history);
    mf_free(moved.real);
    return status;
}
