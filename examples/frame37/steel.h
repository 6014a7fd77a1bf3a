/* Giuffre-Menegotto-Pinto steel (Filippou, Popov and Bertero, 1983) and its low-cycle fatigue, for
   eight fibres at once. Strains and stresses are in units of their yield values. */
#ifndef FRAME37_STEEL_H
#define FRAME37_STEEL_H

#include "lanes.h"
#include "mesh.h"

/* R = R0 (1 - cR1 x / (cR2 + x)), for a plastic excursion x. */
#define STEEL_R0 15.0f
#define STEEL_CR1 0.925f
#define STEEL_CR2 0.15f
/* While |d / span|^R is under 2 to this power, a branch is straight within 1.3e-4 / R. */
#define STRAIGHT_POWER (-13.0f)
/* A cycle of strain range e has a life of (e / FATIGUE_STRAIN)^(-1 / FATIGUE_SLOPE). */
#define FATIGUE_STRAIN 0.191f
#define FATIGUE_SLOPE 0.458f
#define BROKEN_SHARE 1e-8f

/* The curve that a fibre follows from one reversal to the next. */
typedef struct steel_branch {
    lanes strain, stress; /* at the reversal */
    lanes inverse_span;   /* 1 / the strain from there to where the asymptotes meet; signed */
    lanes sharpness;      /* R */
} steel_branch;

/* The extreme strains of reversals, at least the yield strain each way. */
typedef struct steel_extremes {
    lanes lowest, highest;
} steel_extremes;

/* Rainflow counting that remembers three peaks. Strains are in units of FATIGUE_STRAIN. */
typedef struct fatigue_count {
    lanes peak[3];       /* oldest first */
    lanes half_cycle[2]; /* the damage of the two ranges between them */
    lanes damage;        /* Miner's sum, with every range still open as half a cycle */
} fatigue_count;

/* A section's stresses, and slopes unless NULL. With d the strain since the reversal, the stress
   gained is d (b + (1 - b) (1 + |d / span|^R)^(-1 / R)). Each stage runs over all the fibres, so
   that the processor overlaps their long chains of arithmetic. */
LANES_INLINE void steel_stress(const steel_branch *branch, float hardening, const lanes *strain,
                               lanes *stress, lanes *slope) {
    lanes power[FRAME_FIBRES], lesser[FRAME_FIBRES], sum[FRAME_FIBRES];
    lane_mask curved = {0};
    for (int i = 0; i < FRAME_FIBRES; i++) {
        lanes ratio = lanes_abs((strain[i] - branch[i].strain) * branch[i].inverse_span);
        power[i] = branch[i].sharpness * lanes_log2(ratio);
        curved |= power[i] > STRAIGHT_POWER;
    }
    if (!slope && !lanes_any(curved)) {
        for (int i = 0; i < FRAME_FIBRES; i++) {
            stress[i] = branch[i].stress + (strain[i] - branch[i].strain);
        }
        return;
    }
    /* log2(1 + 2^p) = max(p, 0) + log2(1 + 2^-|p|), which cannot overflow. */
    for (int i = 0; i < FRAME_FIBRES; i++) {
        lesser[i] = lanes_exp2(lanes_max(-lanes_abs(power[i]), lanes_of(-30)));
    }
    for (int i = 0; i < FRAME_FIBRES; i++) {
        sum[i] = lanes_max(power[i], lanes_of(0)) + lanes_log2_ratio(lesser[i] / (2 + lesser[i]));
    }
    for (int i = 0; i < FRAME_FIBRES; i++) {
        lanes secant = (1 - hardening) * lanes_exp2(-sum[i] / branch[i].sharpness);
        stress[i] = branch[i].stress + (strain[i] - branch[i].strain) * (hardening + secant);
        if (slope) {
            slope[i] = hardening + secant * lanes_exp2(lanes_max(-sum[i], lanes_of(-30)));
        }
    }
}

/* The branch that starts at this strain and stress in the lanes that turn; the others keep
   theirs. */
LANES_INLINE steel_branch steel_reverse(const steel_branch *branch, const steel_extremes *extremes,
                                        float hardening, lane_mask turns, lanes strain,
                                        lanes stress) {
    lanes direction = -lanes_sign(branch->inverse_span);
    lanes distance = 1 + direction * (hardening * strain - stress) * (1 / (1 - hardening));
    /* Rounding can leave a fibre on its asymptote, or just past it. */
    lanes span = direction * lanes_max(distance, lanes_of(1e-6f));
    lanes extreme = lanes_choose(direction > 0, extremes->highest, extremes->lowest);
    lanes excursion = lanes_abs(extreme - (strain + span));
    lanes sharpness = STEEL_R0 * (1 - STEEL_CR1 * excursion / (STEEL_CR2 + excursion));
    return (steel_branch){lanes_choose(turns, strain, branch->strain),
                          lanes_choose(turns, stress, branch->stress),
                          lanes_choose(turns, 1 / span, branch->inverse_span),
                          lanes_choose(turns, sharpness, branch->sharpness)};
}

LANES_INLINE lanes fatigue_half_cycle(lanes range) {
    return 0.5f * lanes_power(lanes_abs(range), 1 / FATIGUE_SLOPE);
}

/* Counts a peak in the lanes that turn. A range no larger than both its neighbours closes as a
   whole cycle, and they join; otherwise the oldest range stays half a cycle for good. */
LANES_INLINE void fatigue_add_peak(fatigue_count *count, lane_mask turns, lanes peak) {
    lanes *past = count->peak, *half = count->half_cycle;
    lanes inner = lanes_abs(past[2] - past[1]);
    lane_mask closes =
        (inner <= lanes_abs(past[1] - past[0])) & (inner <= lanes_abs(peak - past[2]));
    lanes from = lanes_choose(closes, past[0], past[2]);
    lanes newest = fatigue_half_cycle(peak - from);
    lanes added = lanes_choose(closes, newest - half[0] + half[1], newest);
    count->damage += lanes_choose(turns, added, lanes_of(0));
    half[0] = lanes_choose(turns, lanes_choose(closes, lanes_of(0), half[1]), half[0]);
    half[1] = lanes_choose(turns, newest, half[1]);
    past[0] = lanes_choose(turns & ~closes, past[1], past[0]);
    past[1] = lanes_choose(turns, from, past[1]);
    past[2] = lanes_choose(turns, peak, past[2]);
}

#endif
