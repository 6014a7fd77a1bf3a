#include "loads/modal.h"

#include <string.h>

#include "loads/fingerprint.h"

enum { MAX_MODES = 100000, MAX_SUBSTEPS = 1024 };

static mfss_status check_sizes(size_t modes, size_t load_channels, size_t response_channels) {
    MF_TRY(mf_check_count("modes", modes, 1, MAX_MODES));
    MF_TRY(mf_check_count("load_channels", load_channels, 1, MF_MAX_CHANNELS));
    MF_TRY(mf_check_count("response_channels", response_channels, 1, MF_MAX_CHANNELS));
    return mf_check_count("modes times channels", modes * mf_max(load_channels, response_channels),
                          1, MF_MAX_VALUES);
}

mfss_status mfss_modal_create(size_t modes, size_t load_channels, size_t response_channels,
                              const double *frequencies, const double *damping,
                              const double *participation, const double *shapes,
                              mfss_modal **modal) {
    MF_REQUIRE(modal);
    *modal = NULL;
    MF_REQUIRE(frequencies);
    MF_REQUIRE(damping);
    MF_REQUIRE(participation);
    MF_REQUIRE(shapes);
    MF_TRY(check_sizes(modes, load_channels, response_channels));
    MF_TRY(mf_check_all_within("frequencies", frequencies, modes, 1e-12, 1e12));
    MF_TRY(mf_check_all_within("damping", damping, modes, 0, 100));
    MF_TRY(mf_check_moderate("participation", participation, modes * load_channels));
    MF_TRY(mf_check_moderate("shapes", shapes, modes * response_channels));

    mf_arena arena = {0};
    mfss_modal *made = MF_TAKE(&arena, mfss_modal, 1);
    mf_mode *list = MF_TAKE(&arena, mf_mode, modes);
    participation = mf_arena_copy(&arena, participation, modes * load_channels, sizeof(double));
    shapes = mf_arena_copy(&arena, shapes, modes * response_channels, sizeof(double));
    if (arena.failed) {
        mf_arena_free(&arena);
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < modes; i++) {
        list[i] = (mf_mode){MF_TWO_PI * frequencies[i], damping[i],
                            participation + i * load_channels, shapes + i * response_channels};
    }
    *made = (mfss_modal){modes, load_channels, response_channels, list, arena};
    *modal = made;
    return MFSS_OK;
}

void mfss_modal_destroy(mfss_modal *modal) {
    if (modal) {
        mf_arena_free(&modal->arena);
    }
}

mfss_status mf_modal_check_steps(const mfss_modal *modal, double dt, size_t substeps) {
    MF_TRY(mf_check_count("substeps", substeps, 1, MAX_SUBSTEPS));
    for (size_t i = 0; i < modal->count; i++) {
        double cycles = modal->modes[i].circular_frequency * dt / MF_TWO_PI;
        MF_TRY(mf_check_range("a mode's frequency times dt", cycles, 1e-9, 1e6));
    }
    return MFSS_OK;
}

double mf_mode_static(const mf_mode *mode, const double *load, size_t channels) {
    double force = 0;
    for (size_t channel = 0; channel < channels; channel++) {
        force += mode->participation[channel] * load[channel];
    }
    return force / (mode->circular_frequency * mode->circular_frequency);
}

typedef struct mode_state {
    double displacement, velocity, load;
    double terms[MF_FILTER_TERMS], start; /* of the step in hand */
} mode_state;

static double weigh(const double weights[MF_FILTER_TERMS], const double terms[MF_FILTER_TERMS]) {
    return weights[0] * terms[0] + weights[1] * terms[1] + weights[2] * terms[2];
}

static void advance(mode_state *state, const mf_modal_filter *whole_step, double load) {
    state->start = state->displacement;
    state->terms[0] = state->displacement - state->load;
    state->terms[1] = state->velocity;
    state->terms[2] = load - state->load;
    state->displacement += weigh(whole_step->displacement, state->terms);
    state->velocity += weigh(whole_step->velocity, state->terms);
    state->load = load;
}

/* `filters`, [modes], lead from the step's start to this row's time. */
static void write_row(const mfss_modal *modal, const mode_state *states,
                      const mf_modal_filter *filters, double *restrict row) {
    memset(row, 0, modal->response_channels * sizeof *row);
    for (size_t i = 0; i < modal->count; i++) {
        double displacement = states[i].start + weigh(filters[i].displacement, states[i].terms);
        const double *shape = modal->modes[i].shape;
        for (size_t channel = 0; channel < modal->response_channels; channel++) {
            row[channel] += displacement * shape[channel];
        }
    }
}

static mfss_status respond(const mfss_modal *modal, mf_shape shape, const double *load,
                           size_t substeps, mf_arena *arena, double *response) {
    size_t modes = modal->count;
    mode_state *states = MF_TAKE(arena, mode_state, modes);
    mf_modal_filter *filters = MF_TAKE(arena, mf_modal_filter, substeps * modes);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < substeps * modes; i++) {
        filters[i] = mf_mode_filter(&modal->modes[i % modes], shape.dt, i / modes + 1, substeps);
    }
    for (size_t i = 0; i < modes; i++) {
        states[i].load = mf_mode_static(&modal->modes[i], load, shape.channels);
    }
    memset(response, 0, modal->response_channels * sizeof *response);
    for (size_t step = 1; step < shape.steps; step++) {
        load += shape.channels;
        for (size_t i = 0; i < modes; i++) {
            advance(&states[i], &filters[(substeps - 1) * modes + i],
                    mf_mode_static(&modal->modes[i], load, shape.channels));
        }
        for (size_t substep = 0; substep < substeps; substep++) {
            response += modal->response_channels;
            write_row(modal, states, filters + substep * modes, response);
        }
    }
    return MFSS_OK;
}

mfss_status mfss_modal_respond(const mfss_modal *modal, size_t steps, double dt, const double *load,
                               size_t substeps, double *response, size_t length) {
    MF_REQUIRE(modal);
    MF_REQUIRE(load);
    MF_REQUIRE(response);
    mf_shape shape = {modal->load_channels, steps, dt};
    MF_TRY(mf_check_shape("load", shape));
    MF_TRY(mf_modal_check_steps(modal, dt, substeps));
    size_t rows = (steps - 1) * substeps + 1;
    MF_TRY(mf_check_length("response", length, rows * modal->response_channels));
    MF_TRY(mf_check_moderate("load", load, mf_shape_length(shape)));
    mf_arena arena = {0};
    mfss_status status = respond(modal, shape, load, substeps, &arena, response);
    mf_arena_free(&arena);
    return status;
}
