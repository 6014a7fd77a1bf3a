/* The fibre sections at one integration point of eight members. A fibre's strain is
   axial - offset x curvature, in units of the yield strain; forces are over the yield stress. */
#ifndef FRAME37_SECTION_H
#define FRAME37_SECTION_H

#include "steel.h"

typedef struct section_shape {
    lanes offset[FRAME_FIBRES], fibre_area[FRAME_FIBRES];
    lanes area, inertia, edge; /* edge: the largest offset */
    float hardening, linear_range;
    float fatigue_scale; /* the yield strain over FATIGUE_STRAIN */
} section_shape;

typedef struct section_strain {
    lanes axial, curvature;
} section_strain;

/* As of the last converged step. */
typedef struct section_state {
    bool nonlinear; /* until then, the rest stays as it was at the start */
    bool broken;    /* in any fibre */
    section_strain strain;
    lanes safe_strain; /* no fibre can break below it */
    steel_branch branch[FRAME_FIBRES];
    lanes area[FRAME_FIBRES]; /* shrinks when the fibre breaks */
    steel_extremes extremes[FRAME_FIBRES];
    fatigue_count fatigue[FRAME_FIBRES];
} section_state;

typedef struct section_forces {
    lanes axial, moment;
    lanes axial_stiffness, coupling, bending_stiffness; /* only if asked for */
} section_forces;

LANES_INLINE void section_start(const section_shape *shape, section_state *state) {
    *state = (section_state){.safe_strain = lanes_of(1 / shape->fatigue_scale)};
    for (int i = 0; i < FRAME_FIBRES; i++) {
        state->branch[i].inverse_span = lanes_of(1);
        state->branch[i].sharpness = lanes_of(STEEL_R0);
        state->area[i] = shape->fibre_area[i];
        state->extremes[i] = (steel_extremes){lanes_of(-1), lanes_of(1)};
    }
}

LANES_INLINE lanes largest_strain(const section_shape *shape, const section_strain *strain) {
    return lanes_abs(strain->axial) + shape->edge * lanes_abs(strain->curvature);
}

LANES_INLINE bool section_is_linear(const section_shape *shape, const section_state *state,
                                    const section_strain *strain) {
    return !state->nonlinear && !lanes_any(largest_strain(shape, strain) > shape->linear_range);
}

LANES_INLINE void fibre_strains(const section_shape *shape, const section_strain *strain,
                                lanes *fibres) {
    for (int i = 0; i < FRAME_FIBRES; i++) {
        fibres[i] = strain->axial - shape->offset[i] * strain->curvature;
    }
}

/* Marks the fibres that reverse on their way to `strain`; false if none does. */
LANES_INLINE bool section_turns(const section_shape *shape, const section_state *state,
                                const section_strain *strain, lane_mask *turns) {
    section_strain step = {strain->axial - state->strain.axial,
                           strain->curvature - state->strain.curvature};
    lanes change[FRAME_FIBRES];
    fibre_strains(shape, &step, change);
    lane_mask any = {0};
    for (int i = 0; i < FRAME_FIBRES; i++) {
        turns[i] = change[i] * state->branch[i].inverse_span < 0;
        any |= turns[i];
    }
    return lanes_any(any);
}

/* The branches after those reversals, which happen at the last converged strains. */
LANES_INLINE void section_reverse(const section_shape *shape, const section_state *state,
                                  const lane_mask *turns, steel_branch *branch) {
    lanes strain[FRAME_FIBRES], stress[FRAME_FIBRES];
    fibre_strains(shape, &state->strain, strain);
    steel_stress(state->branch, shape->hardening, strain, stress, NULL);
    for (int i = 0; i < FRAME_FIBRES; i++) {
        branch[i] = steel_reverse(&state->branch[i], &state->extremes[i], shape->hardening,
                                  turns[i], strain[i], stress[i]);
    }
}

/* The forces at a trial strain. The state does not change. */
LANES_INLINE section_forces section_resist(const section_shape *shape, const section_state *state,
                                           const section_strain *strain, bool with_stiffness) {
    if (section_is_linear(shape, state, strain)) {
        return (section_forces){shape->area * strain->axial, shape->inertia * strain->curvature,
                                shape->area, lanes_of(0), shape->inertia};
    }
    const steel_branch *branch = state->branch;
    steel_branch reversed[FRAME_FIBRES];
    lane_mask turns[FRAME_FIBRES];
    if (section_turns(shape, state, strain, turns)) {
        section_reverse(shape, state, turns, reversed);
        branch = reversed;
    }
    lanes fibres[FRAME_FIBRES], stress[FRAME_FIBRES], slope[FRAME_FIBRES];
    fibre_strains(shape, strain, fibres);
    steel_stress(branch, shape->hardening, fibres, stress, with_stiffness ? slope : NULL);
    /* The shape's areas are the same until a fibre breaks, and are already in the cache. */
    const lanes *area = state->broken ? state->area : shape->fibre_area;
    section_forces forces = {0};
    for (int i = 0; i < FRAME_FIBRES; i++) {
        lanes offset = shape->offset[i], force = area[i] * stress[i];
        forces.axial += force;
        forces.moment -= force * offset;
        if (with_stiffness) {
            lanes stiffness = area[i] * slope[i];
            forces.axial_stiffness += stiffness;
            forces.coupling -= stiffness * offset;
            forces.bending_stiffness += stiffness * offset * offset;
        }
    }
    return forces;
}

/* Adds the reversals that the branches now start from to the fibres' histories. */
LANES_INLINE void section_remember(const section_shape *shape, section_state *state,
                                   const lane_mask *turns) {
    lanes safe = lanes_of(1);
    for (int i = 0; i < FRAME_FIBRES; i++) {
        lanes peak = state->branch[i].strain;
        steel_extremes *extremes = &state->extremes[i];
        extremes->lowest = lanes_min(extremes->lowest, peak);
        extremes->highest = lanes_max(extremes->highest, peak);
        fatigue_count *count = &state->fatigue[i];
        fatigue_add_peak(count, turns[i], peak * shape->fatigue_scale);
        /* A half cycle of range r < 1 does less damage than r. */
        safe = lanes_min(safe, 1 - count->damage - lanes_abs(count->peak[2]));
    }
    state->safe_strain = safe / shape->fatigue_scale;
}

/* A fibre breaks, for good, when the half cycle under way would bring its damage to 1. */
LANES_INLINE void section_break_fibres(const section_shape *shape, section_state *state) {
    lanes strain[FRAME_FIBRES];
    fibre_strains(shape, &state->strain, strain);
    for (int i = 0; i < FRAME_FIBRES; i++) {
        const fatigue_count *count = &state->fatigue[i];
        lanes range = strain[i] * shape->fatigue_scale - count->peak[2];
        lane_mask breaks = count->damage + fatigue_half_cycle(range) >= 1;
        state->area[i] = lanes_choose(breaks, BROKEN_SHARE * shape->fibre_area[i], state->area[i]);
        state->broken |= lanes_any(breaks);
    }
}

/* Accepts a converged strain. */
LANES_INLINE void section_commit(const section_shape *shape, section_state *state,
                                 const section_strain *strain) {
    if (section_is_linear(shape, state, strain)) {
        return;
    }
    lane_mask turns[FRAME_FIBRES];
    if (section_turns(shape, state, strain, turns)) {
        section_reverse(shape, state, turns, state->branch);
        section_remember(shape, state, turns);
    }
    state->nonlinear = true;
    state->strain = *strain;
    if (lanes_any(largest_strain(shape, strain) >= state->safe_strain)) {
        section_break_fibres(shape, state);
    }
}

#endif
