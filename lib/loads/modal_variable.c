/* A modal peak as a problem's stratification variable. The load's harmonics are projected on the
   modes once, so that a sample needs one transform a mode and not one a channel. */
#include <math.h>

#include "loads/fingerprint.h"
#include "loads/modal.h"
#include "loads/spectral_load.h"
#include "problem/problem.h"

typedef struct modal_variable {
    mf_shared shared;
    size_t first_phase;
    double unit; /* the plan works in multiples of this, which keeps its floats near 1 */
    mf_peak_plan plan;
    mf_arena arena;
} modal_variable;

typedef struct definition {
    const mf_process *process;
    const mfss_modal *modal;
    size_t channel, substeps;
} definition;

/* A mode's static share of the quantity, under the load's mean or under one harmonic. */
static double mean_share(const definition *given, size_t index) {
    const mf_mode *mode = &given->modal->modes[index];
    return mode->shape[given->channel] *
           mf_mode_static(mode, given->process->mean, given->process->shape.channels);
}

static double harmonic_share(const definition *given, const double *amplitudes, size_t phase,
                             size_t index) {
    mf_mode mode = given->modal->modes[index];
    size_t channels = given->process->shape.channels;
    double sum = 0;
    for (size_t first = 0; amplitudes && first < channels; first += MF_CHANNEL_BLOCK) {
        const double *block = amplitudes + mf_amplitude_index(given->process, phase, first);
        mode.participation = given->modal->modes[index].participation + first;
        sum += mf_mode_static(&mode, block, mf_min(MF_CHANNEL_BLOCK, channels - first));
    }
    return mode.shape[given->channel] * sum;
}

static double largest_share(const definition *given) {
    const mf_process *process = given->process;
    double largest = 0;
    for (size_t mode = 0; mode < given->modal->count; mode++) {
        largest = fmax(largest, fabs(mean_share(given, mode)));
        for (size_t phase = 0; phase < mf_process_phases(process); phase++) {
            largest = fmax(largest, fabs(harmonic_share(given, process->real, phase, mode)));
            largest = fmax(largest, fabs(harmonic_share(given, process->imaginary, phase, mode)));
        }
    }
    return largest;
}

static const float *project(const definition *given, const double *amplitudes, double unit,
                            mf_arena *arena) {
    size_t phases = mf_process_phases(given->process), modes = given->modal->count;
    float *shares = amplitudes ? MF_TAKE(arena, float, phases *mf_padded_channels(modes)) : NULL;
    for (size_t mode = 0; shares && mode < modes; mode++) {
        for (size_t phase = 0; phase < phases; phase++) {
            shares[mf_amplitude_index(given->process, phase, mode)] =
                (float)(harmonic_share(given, amplitudes, phase, mode) / unit);
        }
    }
    return shares;
}

/* `between` points to this mode's weights in the first substep. */
static void make_filter(const definition *given, const mf_mode *mode, mf_peak_filter *filter,
                        float *between) {
    double dt = given->process->shape.dt;
    mf_modal_filter whole = mf_mode_filter(mode, dt, 1, 1);
    for (size_t term = 0; term < MF_FILTER_TERMS; term++) {
        filter->displacement[term] = (float)whole.displacement[term];
        filter->velocity[term] = (float)whole.velocity[term];
    }
    for (size_t substep = 1; substep < given->substeps; substep++) {
        mf_modal_filter part = mf_mode_filter(mode, dt, substep, given->substeps);
        double fraction = (double)substep / (double)given->substeps;
        for (size_t term = 0; term < MF_FILTER_TERMS; term++) {
            double stray = fabs(part.displacement[term] - fraction * whole.displacement[term]);
            filter->bulge[term] = fmaxf(filter->bulge[term], (float)stray);
            between[term] = (float)part.displacement[term];
        }
        between += given->modal->count * MF_FILTER_TERMS;
    }
}

static mfss_status make_plan(const definition *given, modal_variable *variable) {
    const mf_process *process = given->process;
    size_t steps = process->shape.steps, modes = given->modal->count;
    double load_unit = largest_share(given), envelope_unit = 0;
    for (size_t step = 0; step < steps; step++) {
        envelope_unit = fmax(envelope_unit, fabs(process->envelope[step]));
    }
    variable->unit = load_unit * envelope_unit;
    if (!isnormal(variable->unit)) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "response channel %zu is %s under this load",
                       given->channel, variable->unit < 1 ? "always zero" : "too large");
    }
    mf_arena *arena = &variable->arena;
    float *envelope = MF_TAKE(arena, float, steps);
    mf_peak_filter *filters = MF_TAKE(arena, mf_peak_filter, modes);
    float *between = MF_TAKE(arena, float, given->substeps *modes *MF_FILTER_TERMS);
    variable->plan = (mf_peak_plan){.steps = steps,
                                    .substeps = given->substeps,
                                    .lines = process->lines,
                                    .load_modes = process->modes,
                                    .modes = modes,
                                    .envelope = envelope,
                                    .filters = filters,
                                    .between = between};
    variable->plan.real = project(given, process->real, load_unit, arena);
    variable->plan.imaginary = project(given, process->imaginary, load_unit, arena);
    variable->plan.fft = mf_lane_fft_plan(process->period, arena);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t step = 0; step < steps; step++) {
        envelope[step] = (float)(process->envelope[step] / envelope_unit);
    }
    for (size_t i = 0; i < modes; i++) {
        filters[i].mean = (float)(mean_share(given, i) / load_unit);
        make_filter(given, &given->modal->modes[i], &filters[i], between + i * MF_FILTER_TERMS);
    }
    return MFSS_OK;
}

static uint64_t fingerprint(const definition *given, uint64_t of_load) {
    double substeps = (double)given->substeps;
    uint64_t sum = mf_fingerprint_values(of_load, &substeps, 1);
    for (size_t i = 0; i < given->modal->count; i++) {
        const mf_mode *mode = &given->modal->modes[i];
        double scalars[] = {mode->circular_frequency, mode->damping, mode->shape[given->channel]};
        sum = mf_fingerprint_values(sum, scalars, 3);
        sum = mf_fingerprint_values(sum, mode->participation, given->modal->load_channels);
    }
    return sum;
}

static int evaluate(void *user, const mfss_sample *sample, double *values) {
    const modal_variable *variable = user;
    const mf_peak_kernels *kernels = MF_ACTIVE_KERNELS(mf_peak_kernel);
    size_t count = mfss_sample_count(sample);
    void *scratch = mf_alloc_raw(kernels->scratch_bytes(&variable->plan), 1);
    if (!scratch) {
        return MFSS_ERROR_MEMORY;
    }
    kernels->peaks(&variable->plan, mfss_sample_inputs(sample) + variable->first_phase,
                   mfss_sample_input_count(sample), count, scratch, values);
    mf_free(scratch);
    for (size_t i = 0; i < count; i++) {
        const double *inputs = sample->inputs + i * sample->problem->input_count;
        values[i] *= variable->unit * fabs(mf_load_factor(sample->problem->scaling, inputs));
    }
    if (mf_first_non_finite(values, count) < count) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "the modal response overflowed");
    }
    return MFSS_OK;
}

static void destroy(mf_shared *shared) {
    mf_arena_free(&((modal_variable *)shared)->arena);
    mf_free(shared);
}

mfss_status mfss_problem_set_modal_variable(mfss_problem *problem, const mfss_modal *modal,
                                            size_t channel, size_t substeps) {
    MF_REQUIRE(problem);
    MF_REQUIRE(modal);
    const mf_attached_load *load = mf_attached_spectral_load(problem);
    if (!load) {
        return mf_fail(MFSS_ERROR_STATE,
                       "a modal variable needs a load from mfss_problem_set_spectral_load");
    }
    mf_shape shape = load->process.shape;
    if (modal->load_channels != shape.channels) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the modes take %zu load channels, but the load has %zu",
                       modal->load_channels, shape.channels);
    }
    MF_TRY(mf_check_index("channel", channel, modal->response_channels));
    MF_TRY(mf_modal_check_steps(modal, shape.dt, substeps));
    MF_TRY(mf_check_count("modes times the load's steps and phases",
                          modal->count * (shape.steps + mf_process_phases(&load->process)), 1,
                          MF_MAX_VALUES));

    modal_variable *variable = mf_alloc(1, sizeof *variable);
    if (!variable) {
        return MFSS_ERROR_MEMORY;
    }
    definition given = {&load->process, modal, channel, substeps};
    atomic_init(&variable->shared.references, 1);
    variable->shared.destroy = destroy;
    variable->shared.fingerprint = fingerprint(&given, load->shared.fingerprint);
    variable->shared.inputs_needed = load->shared.inputs_needed;
    variable->first_phase = load->first_phase;
    mfss_status status = make_plan(&given, variable);
    if (status != MFSS_OK) {
        destroy(&variable->shared);
        return status;
    }
    return mf_problem_adopt_variable(problem, (mf_callback){evaluate, variable, &variable->shared});
}
