#include "loads/spectral_load.h"

#include <math.h>
#include <string.h>

#include <mfss/spectral_load.h>

#include "core/blas.h"
#include "loads/fingerprint.h"
#include "loads/interpolation.h"
#include "loads/translation.h"
#include "loads/welch.h"
#include "problem/problem.h"

struct mfss_spectral_load {
    mf_spectral_settings settings;
    mfss_table table;
    mf_hermite *hermites; /* [channels], or NULL */
    mf_process process;
    mf_channel_variance *variances; /* NULL before a fit */
    uint64_t fingerprint;           /* of the last fit's data and settings */
};

mfss_status mfss_spectral_load_create(size_t channels, size_t steps, double dt,
                                      mfss_spectral_load **load) {
    MF_REQUIRE(load);
    *load = NULL;
    mf_shape shape = {channels, steps, dt};
    MF_TRY(mf_check_count("channels", channels, 1, MF_MAX_SPECTRAL_CHANNELS));
    MF_TRY(mf_check_count("steps", steps, 4, MF_MAX_STEPS));
    MF_TRY(mf_check_range("dt", dt, MF_LEAST_DT, MF_MOST_DT));
    MF_TRY(mf_check_shape("load", shape));
    MF_TRY(mf_blas_prepare());
    mfss_spectral_load *made = mf_alloc(1, sizeof *made);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    made->settings.modes = channels;
    made->settings.gains = mf_alloc(channels, sizeof(double));
    if (!made->settings.gains || mf_process_start(shape, &made->process) != MFSS_OK) {
        mfss_spectral_load_destroy(made);
        return MFSS_ERROR_MEMORY;
    }
    *load = made;
    return mfss_spectral_load_set_scale(made, 1, 1, NULL);
}

void mfss_spectral_load_destroy(mfss_spectral_load *load) {
    if (load) {
        mf_process_free(&load->process);
        mf_free(load->settings.gains);
        mf_free(load->hermites);
        mf_free(load->variances);
        mf_free(load);
    }
}

double mfss_spectral_load_period(const mfss_spectral_load *load) {
    return load ? (double)load->process.period * load->process.shape.dt : 0;
}

/* ---- Settings. ---- */

static mfss_status set_array(const char *name, const double *values, size_t length, double *target,
                             size_t needed) {
    MF_TRY(mf_check_length(name, length, needed));
    MF_TRY(mf_check_moderate(name, values, length));
    memcpy(target, values, length * sizeof *values);
    return MFSS_OK;
}

mfss_status mfss_spectral_load_set_mean(mfss_spectral_load *load, const double *mean,
                                        size_t length) {
    MF_REQUIRE(load);
    MF_REQUIRE(mean);
    return set_array("mean", mean, length, load->process.mean, load->process.shape.channels);
}

mfss_status mfss_spectral_load_set_envelope(mfss_spectral_load *load, const double *envelope,
                                            size_t length) {
    MF_REQUIRE(load);
    MF_REQUIRE(envelope);
    mf_process *process = &load->process;
    return set_array("envelope", envelope, length, process->envelope, process->shape.steps);
}

mfss_status mfss_spectral_load_set_modes(mfss_spectral_load *load, size_t modes) {
    MF_REQUIRE(load);
    MF_TRY(mf_check_count("modes", modes, 1, load->process.shape.channels));
    load->settings.modes = modes;
    load->settings.energy = 0;
    return MFSS_OK;
}

mfss_status mfss_spectral_load_set_energy(mfss_spectral_load *load, double energy) {
    MF_REQUIRE(load);
    MF_TRY(mf_check_positive("energy", energy));
    MF_TRY(mf_check_range("energy", energy, 0, 1));
    load->settings.modes = 0;
    load->settings.energy = energy;
    return MFSS_OK;
}

mfss_status mfss_spectral_load_set_scale(mfss_spectral_load *load, double length_ratio,
                                         double speed_ratio, const double *length_powers) {
    MF_REQUIRE(load);
    size_t channels = load->process.shape.channels;
    MF_TRY(mf_check_range("length_ratio", length_ratio, 1e-6, 1e6));
    MF_TRY(mf_check_range("speed_ratio", speed_ratio, 1e-6, 1e6));
    if (length_powers) {
        MF_TRY(mf_check_all_within("length_powers", length_powers, channels, -4, 4));
    }
    load->settings.time_scale = length_ratio / speed_ratio;
    for (size_t channel = 0; channel < channels; channel++) {
        double power = length_powers ? length_powers[channel] : 2;
        load->settings.gains[channel] = speed_ratio * speed_ratio * pow(length_ratio, power);
    }
    return MFSS_OK;
}

mfss_status mfss_spectral_load_set_table(mfss_spectral_load *load, mfss_table table) {
    MF_REQUIRE(load);
    MF_TRY(mf_check_count("table", table, MFSS_TABLE_STEPS, MFSS_TABLE_LOG_LOG));
    load->table = table;
    return MFSS_OK;
}

mfss_status mfss_spectral_load_set_moments(mfss_spectral_load *load, const double *skewness,
                                           const double *kurtosis, size_t length) {
    MF_REQUIRE(load);
    MF_REQUIRE(skewness);
    MF_REQUIRE(kurtosis);
    MF_TRY(mf_check_length("the moments", length, load->process.shape.channels));
    mf_hermite *hermites = mf_alloc(length, sizeof *hermites);
    mfss_status status = hermites ? MFSS_OK : MFSS_ERROR_MEMORY;
    for (size_t c = 0; status == MFSS_OK && c < length; c++) {
        if ((status = mf_hermite_for(skewness[c], kurtosis[c], &hermites[c])) != MFSS_OK) {
            mf_set_error("channel %zu: %s", c, mfss_last_error());
        }
    }
    mf_free(status == MFSS_OK ? load->hermites : hermites);
    load->hermites = status == MFSS_OK ? hermites : load->hermites;
    return status;
}

mfss_status mfss_spectral_load_match_moments(mfss_spectral_load *load, size_t steps,
                                             const double *records) {
    MF_REQUIRE(load);
    MF_REQUIRE(records);
    size_t channels = load->process.shape.channels;
    mf_records given = {{channels, steps, 1}, records, 4};
    MF_TRY(mf_check_records(&given));
    double *moments = mf_alloc(2 * channels, sizeof *moments);
    if (!moments) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t c = 0; c < channels; c++) {
        mf_records_moments(&given, c, &moments[c], &moments[channels + c]);
    }
    mfss_status status =
        mfss_spectral_load_set_moments(load, moments, moments + channels, channels);
    mf_free(moments);
    return status;
}

/* ---- Fitting. ---- */

static mfss_status check_hermitian(const mf_spectra *spectra, size_t index, size_t channels) {
    const double *real = spectra->real + index * channels * channels;
    const double *imaginary =
        spectra->imaginary ? spectra->imaginary + index * channels * channels : NULL;
    for (size_t a = 0; a < channels; a++) {
        if (real[a * channels + a] < 0) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "channel %zu's spectrum is negative at %g Hz", a,
                           spectra->frequencies[index]);
        }
        for (size_t b = 0; b <= a; b++) {
            size_t ab = a * channels + b, ba = b * channels + a;
            double gap =
                fabs(real[ab] - real[ba]) + (imaginary ? fabs(imaginary[ab] + imaginary[ba]) : 0);
            if (gap > 1e-6 * sqrt(real[a * channels + a] * real[b * channels + b])) {
                return mf_fail(MFSS_ERROR_ARGUMENT,
                               "the matrix at %g Hz is not Hermitian: see entry [%zu][%zu]",
                               spectra->frequencies[index], a, b);
            }
        }
    }
    return MFSS_OK;
}

static mfss_status check_spectra(const mf_spectra *spectra, size_t channels) {
    MF_TRY(mf_check_count("count", spectra->count, 1, MF_MAX_VALUES / (channels * channels)));
    size_t length = spectra->count * channels * channels;
    const double *frequencies = spectra->frequencies;
    MF_TRY(mf_check_all_within("frequencies", frequencies, spectra->count, 0, 1 / MF_LEAST_DT));
    MF_TRY(mf_check_moderate("real", spectra->real, length));
    MF_TRY(mf_check_moderate("imaginary", spectra->imaginary, spectra->imaginary ? length : 0));
    for (size_t i = 0; i < spectra->count; i++) {
        if (i > 0 && frequencies[i] <= frequencies[i - 1]) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "frequencies must increase, but %g follows %g",
                           frequencies[i], frequencies[i - 1]);
        }
        MF_TRY(check_hermitian(spectra, i, channels));
    }
    return MFSS_OK;
}

/* The handle changes only on success. */
static mfss_status fit(mfss_spectral_load *load, const mf_spectra *spectra, uint64_t fingerprint) {
    const mf_spectral_settings *settings = &load->settings;
    size_t channels = load->process.shape.channels;
    mf_process process = {0};
    mf_channel_variance *variances = mf_alloc(channels, sizeof *variances);
    mfss_status status =
        !variances       ? MFSS_ERROR_MEMORY
        : load->hermites ? mf_translated_pod(spectra, settings, load->hermites, &load->process,
                                             &process, variances)
                         : mf_spectral_pod(spectra, settings, &load->process, &process, variances);
    if (status != MFSS_OK) {
        mf_process_free(&process);
        mf_free(variances);
        return status;
    }
    mf_process_free(&load->process);
    mf_free(load->variances);
    load->process = process;
    load->variances = variances;
    double scalars[] = {(double)process.modes, settings->time_scale};
    fingerprint = mf_fingerprint_values(fingerprint, scalars, 2);
    for (size_t c = 0; load->hermites && c < channels; c++) {
        fingerprint = mf_fingerprint_values(
            fingerprint, (double[]){1 + load->hermites[c].second, 1 + load->hermites[c].third}, 2);
    }
    load->fingerprint = mf_fingerprint_values(fingerprint, settings->gains, channels);
    return MFSS_OK;
}

mfss_status mfss_spectral_load_fit_spectra(mfss_spectral_load *load, size_t count,
                                           const double *frequencies, const double *real,
                                           const double *imaginary) {
    MF_REQUIRE(load);
    MF_REQUIRE(frequencies);
    MF_REQUIRE(real);
    size_t channels = load->process.shape.channels;
    mf_spectra spectra = {count, frequencies, real, imaginary, NULL};
    MF_TRY(check_spectra(&spectra, channels));
    size_t length = count * channels * channels;
    uint64_t fingerprint = mf_fingerprint_values(0, frequencies, count);
    fingerprint = mf_fingerprint_values(fingerprint, real, length);
    fingerprint = mf_fingerprint_values(fingerprint, imaginary, imaginary ? length : 0);
    mf_arena arena = {0};
    mfss_status status =
        load->table == MFSS_TABLE_STEPS
            ? MFSS_OK
            : mf_interpolate_spectra(&spectra, channels, load->table == MFSS_TABLE_LOG_LOG,
                                     load->settings.time_scale / mfss_spectral_load_period(load),
                                     load->process.period / 2, &arena, &spectra);
    if (status == MFSS_OK) {
        status = fit(load, &spectra, fingerprint + load->table);
    }
    mf_arena_free(&arena);
    return status;
}

static mfss_status fit_welch(mfss_spectral_load *load, const mf_records *records, mf_arena *arena) {
    size_t count = mf_welch_count(records), channels = records->shape.channels;
    double *frequencies = MF_TAKE(arena, double, count);
    double *real = MF_TAKE(arena, double, mf_welch_length(records));
    double *imaginary = MF_TAKE(arena, double, mf_welch_length(records));
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(mf_welch(records, real, imaginary));
    for (size_t k = 0; k < count; k++) {
        frequencies[k] = (double)k / ((double)records->segment * records->shape.dt);
    }
    /* Welch's first entry stands for a whole band, of which only the half above 0 Hz is counted. */
    for (size_t i = 0; i < channels * channels; i++) {
        real[i] *= 2;
    }
    double scalars[] = {(double)records->segment, records->shape.dt};
    uint64_t fingerprint = mf_fingerprint_values(0, scalars, 2);
    fingerprint =
        mf_fingerprint_values(fingerprint, records->values, mf_shape_length(records->shape));
    return fit(load, &(mf_spectra){count, frequencies, real, imaginary, NULL}, fingerprint);
}

mfss_status mfss_spectral_load_fit_records(mfss_spectral_load *load, size_t steps, double dt,
                                           const double *records, size_t segment) {
    MF_REQUIRE(load);
    MF_REQUIRE(records);
    mf_records given = {{load->process.shape.channels, steps, dt}, records, segment};
    MF_TRY(mf_check_records(&given));
    mf_arena arena = {0};
    mfss_status status = fit_welch(load, &given, &arena);
    mf_arena_free(&arena);
    for (size_t channel = 0; status == MFSS_OK && channel < given.shape.channels; channel++) {
        double gain = load->settings.gains[channel];
        load->process.mean[channel] = gain * mf_records_mean(&given, channel);
    }
    return status;
}

/* ---- After a fit. ---- */

static mfss_status check_fitted(const mfss_spectral_load *load) {
    return load->variances ? MFSS_OK
                           : mf_fail(MFSS_ERROR_STATE, "the spectral load has not been fitted");
}

size_t mfss_spectral_load_mode_count(const mfss_spectral_load *load) {
    return load ? load->process.modes : 0;
}

size_t mfss_spectral_load_phase_count(const mfss_spectral_load *load) {
    return load ? mf_process_phases(&load->process) : 0;
}

mfss_status mfss_spectral_load_variance(const mfss_spectral_load *load, size_t channel,
                                        double *total, double *covered, double *kept) {
    MF_REQUIRE(load);
    MF_TRY(check_fitted(load));
    MF_TRY(mf_check_index("channel", channel, load->process.shape.channels));
    MF_OUTPUT(total, load->variances[channel].total);
    MF_OUTPUT(covered, load->variances[channel].covered);
    MF_OUTPUT(kept, load->variances[channel].kept);
    return MFSS_OK;
}

mfss_status mfss_spectral_load_generate(const mfss_spectral_load *load, const double *phases,
                                        size_t phase_count, double *history, size_t length) {
    MF_REQUIRE(load);
    MF_REQUIRE(phases);
    MF_REQUIRE(history);
    MF_TRY(check_fitted(load));
    MF_TRY(mf_check_length("phases", phase_count, mf_process_phases(&load->process)));
    MF_TRY(mf_check_length("history", length, mf_shape_length(load->process.shape)));
    return mf_process_generate(&load->process, phases, history);
}

/* ---- In a problem. ---- */

/* A wind that is slower than this hardly loads at all, and its spectra move no further. */
static const double LEAST_SPEED_RATIO = 0.05;

static int make_load(void *user, const mfss_sample *sample, double *history) {
    const mf_attached_load *attached = user;
    const double *phases = mfss_sample_inputs(sample) + attached->first_phase;
    mf_scaling scaling = sample->problem->scaling;
    double ratio = scaling.is_wind
                       ? fmax(sample->inputs[scaling.input] / scaling.reference, LEAST_SPEED_RATIO)
                       : 1;
    return (int)(ratio == 1 ? mf_process_generate(&attached->process, phases, history)
                            : mf_process_generate_at(&attached->process, ratio, phases, history));
}

static void destroy_attached(mf_shared *shared) {
    mf_process_free(&((mf_attached_load *)shared)->process);
    mf_free(shared);
}

static mfss_status fill_attached(mf_attached_load *attached, const mfss_spectral_load *load,
                                 size_t first_phase) {
    const mf_process *process = &load->process;
    double position = (double)first_phase;
    uint64_t fingerprint = mf_fingerprint_values(load->fingerprint, &position, 1);
    fingerprint = mf_fingerprint_values(fingerprint, process->mean, process->shape.channels);
    fingerprint = mf_fingerprint_values(fingerprint, process->envelope, process->shape.steps);
    atomic_init(&attached->shared.references, 1);
    attached->shared.destroy = destroy_attached;
    attached->shared.fingerprint = fingerprint;
    attached->shared.inputs_needed = first_phase + mf_process_phases(process);
    attached->first_phase = first_phase;
    MF_TRY(mf_process_copy(process, &attached->process));
    return mf_process_survey(&attached->process);
}

mfss_status mfss_problem_set_spectral_load(mfss_problem *problem, const mfss_spectral_load *load) {
    MF_REQUIRE(problem);
    MF_REQUIRE(load);
    MF_TRY(check_fitted(load));
    mf_attached_load *attached = mf_alloc(1, sizeof *attached);
    if (!attached) {
        return MFSS_ERROR_MEMORY;
    }
    size_t phases = mf_process_phases(&load->process);
    mfss_status status = fill_attached(attached, load, mfss_problem_input_count(problem));

    if (status != MFSS_OK) {
        destroy_attached(&attached->shared);
        return status;
    }
    return mf_problem_adopt_load_with(
        problem,
        (mf_input_group){.distribution = MF_UNIFORM, .count = phases, .given = {0, MF_TWO_PI}},
        "load", load->process.shape, (mf_callback){make_load, attached, &attached->shared});
}

const mf_attached_load *mf_attached_spectral_load(const mfss_problem *problem) {
    return problem->load.call == make_load ? problem->load.user : NULL;
}

mfss_status mfss_problem_scale_wind(mfss_problem *problem, size_t input, double reference) {
    MF_REQUIRE(problem);
    if (!mf_attached_spectral_load(problem)) {
        return mf_fail(MFSS_ERROR_STATE,
                       "only a load from mfss_problem_set_spectral_load can follow a wind speed");
    }
    MF_TRY(mf_process_check_room_to_move(&mf_attached_spectral_load(problem)->process));
    MF_TRY(mfss_problem_scale_load(problem, input, reference));
    problem->scaling.is_wind = true;
    return MFSS_OK;
}
