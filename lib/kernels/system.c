#include "kernels/system.h"

#include <math.h>

#include "kernels/vector.h"

enum { PARTS = MF_SYSTEM_RUNS / MF_LANES };
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares its argument
#define EACH_PART(p) for (int p = 0; (p) < PARTS; (p)++)

/* Loads peak near 1. No state passes this, so an unstable system stays finite. */
static const float BOUND = 1000;

typedef struct lanes {
    mf_floats part[PARTS];
} lanes;

typedef struct spring_memory {
    lanes stretch, used; /* z, and z over the reach */
    lanes work, play[2], furthest[2];
} spring_memory;

typedef struct motion {
    lanes signals[MF_SIGNALS], gains[MF_GAIN_KINDS];
    spring_memory springs[MF_MOST_SPRINGS];
    lanes largest[MF_SIGNALS], pair_squares[MF_SIGNALS], extremes[MF_MOST_READOUTS][3];
} motion;

MF_INLINE mf_floats root(mf_floats value) {
    for (int lane = 0; lane < MF_LANES; lane++) {
        value[lane] = sqrtf(value[lane]);
    }
    return value;
}

MF_INLINE mf_floats between(mf_floats value, mf_floats least, mf_floats most) {
    return mf_lesser(mf_greater(value, least), most);
}

MF_INLINE mf_floats within(mf_floats value, float bound) {
    return between(value, mf_splat(-bound), mf_splat(bound));
}

MF_INLINE lanes sum_terms(const mf_row *row, uint32_t first, uint32_t end, const lanes *signals) {
    lanes sum = {0};
    for (uint32_t k = first; k < end; k++) {
        EACH_PART(p) {
            sum.part[p] += row->weights[k] * signals[row->signals[k]].part[p];
        }
    }
    return sum;
}

MF_INLINE lanes sum_row(const mf_row *row, const lanes *signals) {
    return sum_terms(row, 0, row->count, signals);
}

/* ---- Springs. ---- */

/* The new z, from its change if nothing yielded. */
MF_INLINE mf_floats yield(const mf_spring *law, spring_memory *own, const spring_memory *pair,
                          int p, mf_floats change, mf_floats strength) {
    mf_floats stretch = own->stretch.part[p], used = own->used.part[p], step = change;
    if (law->smoothness != 0) {
        step -=
            0.5F * law->smoothness * (mf_magnitude(change) * used + change * mf_magnitude(used));
    }
    if (law->weakening != 0 || law->softening != 0) {
        mf_floats work = mf_magnitude(own->work.part[p]);
        strength /= 1 + law->weakening * work;
        step /= 1 + law->softening * work;
    }
    stretch += step;
    mf_floats inverse = 2 / (strength * (law->reaches[0] + law->reaches[1]));
    if (law->coupling != 0) {
        mf_floats along = stretch * inverse, across = pair->used.part[p];
        stretch /= root(mf_greater(along * along + law->coupling * across * across, mf_splat(1)));
    }
    stretch = between(stretch, -law->reaches[0] * strength, law->reaches[1] * strength);
    own->used.part[p] = stretch * inverse;
    own->work.part[p] += used * change;
    return own->stretch.part[p] = stretch;
}

MF_INLINE mf_floats further_forces(const mf_spring *law, spring_memory *own, int p, mf_floats d,
                                   mf_floats strength, mf_floats load) {
    mf_floats force = (law->cubic * d * d + law->pumping * load) * d;
    force += law->contact * (d - between(d, mf_splat(-law->gaps[0]), mf_splat(law->gaps[1])));
    if (law->slack != 0) {
        own->play[0].part[p] = mf_lesser(own->play[0].part[p], d + law->reaches[0] * strength);
        own->play[1].part[p] = mf_greater(own->play[1].part[p], d - law->reaches[1] * strength);
        force += law->slack * (d - between(d, own->play[0].part[p], own->play[1].part[p]));
    }
    return force;
}

MF_INLINE void strain_spring(const mf_system_job *job, uint32_t e, float frequency, motion *now) {
    const mf_spring *law = &job->springs[e];
    spring_memory *own = &now->springs[e];
    lanes deformation = sum_row(&law->deformation, now->signals);
    bool has_further = law->contact != 0 || law->slack != 0 || law->cubic != 0 || law->pumping != 0;
    EACH_PART(p) {
        mf_floats d = deformation.part[p], change = d - now->signals[MF_DEFORMATIONS + e].part[p];
        mf_floats strength = now->gains[MF_STRENGTH_GAIN].part[p], rate = frequency * change;
        mf_floats force = law->plastic * yield(law, own, &now->springs[e ^ 1], p, change, strength);
        force += law->elastic * d;
        if (has_further) {
            force += further_forces(law, own, p, d, strength, now->signals[MF_LOADS].part[p]);
        }
        mf_floats viscous = (law->damping + law->drag * mf_magnitude(rate)) * rate;
        now->signals[MF_DEFORMATIONS + e].part[p] = d;
        now->signals[MF_FORCES + e].part[p] = now->gains[MF_STIFFNESS_GAIN].part[p] * force +
                                              now->gains[MF_DAMPING_GAIN].part[p] * viscous;
    }
}

/* ---- Steps. ---- */

/* Its bend is a parabola, so that a few units make a product. */
MF_INLINE mf_floats softened_ramp(mf_floats value) {
    mf_floats bend = within(value, 1) + 1;
    return 0.25F * bend * bend + mf_greater(value - 1, mf_splat(0));
}

MF_INLINE void add_within_bound(lanes *state, float substep, lanes rate) {
    EACH_PART(p) {
        state->part[p] = within(state->part[p] + substep * rate.part[p], BOUND);
    }
}

MF_INLINE void take_substep(const mf_system_job *job, float frequency, motion *now) {
    lanes *signals = now->signals;
    for (uint32_t e = 0; e < job->size.springs; e++) {
        strain_spring(job, e, frequency, now);
    }
    for (uint32_t u = 0; u < job->size.units; u++) {
        lanes sensed = sum_row(&job->units[u], signals);
        EACH_PART(p) {
            signals[MF_UNITS + u].part[p] = softened_ramp(sensed.part[p]);
        }
    }
    for (uint32_t j = 0; j < job->size.masses; j++) {
        lanes rate = signals[MF_ACCELERATIONS + j] = sum_row(&job->accelerations[j], signals);
        lanes push = sum_row(&job->pushes[j], signals);
        EACH_PART(p) {
            rate.part[p] += push.part[p];
        }
        add_within_bound(&signals[MF_VELOCITIES + j], job->substep, rate);
        add_within_bound(&signals[MF_POSITIONS + j], job->substep, signals[MF_VELOCITIES + j]);
    }
    for (uint32_t s = 0; s < job->size.slow; s++) {
        lanes rate = sum_row(&job->pushes[MF_MOST_MASSES + s], signals);
        EACH_PART(p) {
            mf_floats held = within(rate.part[p], 2 * job->fastest[s]);
            rate.part[p] = held - held * mf_magnitude(held) * (0.25F / job->fastest[s]);
        }
        add_within_bound(&signals[MF_SLOW + s], job->substep, rate);
    }
}

MF_INLINE void take_loads(const mf_system_job *job, const float *loads, motion *now) {
    for (uint32_t i = 0; i < job->size.loads; i++, loads += MF_SYSTEM_RUNS) {
        EACH_PART(p) {
            now->signals[MF_LOADS + i].part[p] =
                now->gains[MF_LOAD_GAIN].part[p] * mf_load_floats(loads + p * MF_LANES);
        }
    }
}

static void start(const mf_system_job *job, const mf_system_pass *pass, motion *now) {
    memset(now, 0, sizeof *now);
    memcpy(&now->signals[MF_PARAMETERS], pass->parameters, job->size.parameters * sizeof(lanes));
    for (int kind = 0; kind < MF_GAIN_KINDS; kind++) {
        lanes exponent = sum_row(&job->gains[kind], now->signals);
        EACH_PART(p) {
            mf_floats bounded = within(exponent.part[p], 10);
            now->signals[MF_ONE].part[p] = now->gains[kind].part[p] = mf_splat(1);
            for (int lane = 0; job->gains[kind].count && lane < MF_LANES; lane++) {
                now->gains[kind].part[p][lane] = expf(bounded[lane]);
            }
        }
    }
    take_loads(job, pass->loads, now);
    for (int s = 0; s < MF_STATES; s++) {
        now->signals[MF_SLOW + s] = sum_row(&job->starts[s], now->signals);
    }
    /* Springs are brought to the start slowly, so that it gives their dampers no kick. */
    for (uint32_t e = 0; e < job->size.springs; e++) {
        strain_spring(job, e, 0, now);
    }
}

/* ---- Read-outs and peaks. ---- */

MF_INLINE mf_floats size_of_term(const mf_readout *readout, uint32_t k, const lanes *signals,
                                 int p) {
    const lanes *own = &signals[readout->row.signals[k]];
    if (readout->reading == MF_READ_WORST_PAIR) {
        return root(own[0].part[p] * own[0].part[p] + own[1].part[p] * own[1].part[p]);
    }
    return mf_magnitude(own->part[p]);
}

MF_INLINE lanes read_out(const mf_readout *readout, const lanes *signals) {
    const mf_row *row = &readout->row;
    if (readout->reading == MF_READ_SUM) {
        return sum_row(row, signals);
    }
    lanes value = {0};
    if (readout->reading == MF_READ_SIZE) {
        lanes first = sum_terms(row, 0, row->count / 2, signals);
        lanes second = sum_terms(row, row->count / 2, row->count, signals);
        EACH_PART(p) {
            value.part[p] = root(first.part[p] * first.part[p] + second.part[p] * second.part[p]);
        }
        return value;
    }
    for (uint32_t k = 0; k < row->count; k++) {
        EACH_PART(p) {
            value.part[p] =
                mf_greater(row->weights[k] * size_of_term(readout, k, signals, p), value.part[p]);
        }
    }
    return value;
}

MF_INLINE void note_sizes(uint32_t first, uint32_t count, bool in_pairs, motion *now) {
    const lanes *signals = now->signals;
    for (uint32_t s = first; s < first + count; s++) {
        EACH_PART(p) {
            now->largest[s].part[p] =
                mf_greater(mf_magnitude(signals[s].part[p]), now->largest[s].part[p]);
        }
    }
    for (uint32_t s = first; in_pairs && s + 1 < first + count; s += 2) {
        EACH_PART(p) {
            mf_floats a = signals[s].part[p], b = signals[s + 1].part[p];
            now->pair_squares[s].part[p] = mf_greater(a * a + b * b, now->pair_squares[s].part[p]);
        }
    }
}

MF_INLINE void widen(lanes range[2], lanes value) {
    EACH_PART(p) {
        range[0].part[p] = mf_lesser(value.part[p], range[0].part[p]);
        range[1].part[p] = mf_greater(value.part[p], range[1].part[p]);
    }
}

MF_INLINE void note_peaks(mf_system_size size, motion *now) {
    bool in_pairs = size.ways == 2;
    note_sizes(MF_LOADS, size.loads, false, now);
    note_sizes(MF_POSITIONS, size.masses, in_pairs, now);
    note_sizes(MF_ACCELERATIONS, size.masses, in_pairs, now);
    note_sizes(MF_FORCES, size.springs, in_pairs, now);
    note_sizes(MF_DEFORMATIONS, size.springs, in_pairs, now);
    for (uint32_t e = 0; e < size.springs; e++) {
        widen(now->springs[e].furthest, now->signals[MF_DEFORMATIONS + e]);
    }
}

MF_INLINE void note_extremes(const mf_system_job *job, bool is_first, motion *now) {
    for (uint32_t r = 0; r < job->size.readouts; r++) {
        lanes *own = now->extremes[r];
        own[2] = read_out(&job->readouts[r], now->signals);
        if (is_first) {
            own[0] = own[1] = own[2];
        }
        widen(own, own[2]);
    }
}

MF_INLINE void write_row(const mf_system_job *job, const mf_system_pass *pass, size_t row,
                         const motion *now) {
    for (uint32_t r = 0; pass->outputs && r < job->size.readouts; r++) {
        lanes value = read_out(&job->readouts[r], now->signals);
        memcpy(pass->outputs[row * job->size.readouts + r], &value, sizeof value);
    }
    if (pass->signals) {
        memcpy(pass->signals[row * MF_SIGNALS], now->signals, sizeof now->signals);
    }
}

static void write_peaks(mf_system_size size, const motion *now, mf_lanes *peaks) {
    memcpy(peaks[MF_LARGEST], now->largest, sizeof now->largest);
    memcpy(peaks[MF_LARGEST + MF_PARAMETERS], &now->signals[MF_PARAMETERS],
           MF_MOST_PARAMETERS * sizeof(lanes));
    memcpy(peaks[MF_EXTREMES], now->extremes, sizeof now->extremes);
    EACH_PART(p) {
        int at = p * MF_LANES;
        for (uint32_t s = MF_POSITIONS; size.ways == 2 && s < MF_SIGNALS; s += 2) {
            mf_store_floats(peaks[MF_LARGEST_PAIR + s] + at, root(now->pair_squares[s].part[p]));
        }
        mf_floats deformation = {0}, acceleration = {0};
        for (uint32_t e = 0; e < size.springs; e++) {
            const spring_memory *own = &now->springs[e];
            mf_store_floats(peaks[MF_BACKWARD + e] + at, -own->furthest[0].part[p]);
            mf_store_floats(peaks[MF_FORWARD + e] + at, own->furthest[1].part[p]);
            mf_store_floats(peaks[MF_RESIDUAL + e] + at,
                            mf_magnitude(now->signals[MF_DEFORMATIONS + e].part[p]));
            mf_store_floats(peaks[MF_WORK + e] + at, own->work.part[p]);
            deformation = mf_greater(now->largest[MF_DEFORMATIONS + e].part[p], deformation);
        }
        for (uint32_t j = 0; j < size.masses; j++) {
            acceleration = mf_greater(now->largest[MF_ACCELERATIONS + j].part[p], acceleration);
        }
        mf_store_floats(peaks[MF_WORST_DEFORMATION] + at, deformation);
        mf_store_floats(peaks[MF_WORST_ACCELERATION] + at, acceleration);
    }
}

static void simulate(const mf_system_job *job, const mf_system_pass *pass) {
    motion now;
    start(job, pass, &now);
    float frequency = 1 / job->substep;
    for (size_t step = 0, row = 0, due = pass->stride; step < pass->steps; step++) {
        take_loads(job, pass->loads + step * job->size.loads * MF_SYSTEM_RUNS, &now);
        for (uint32_t substep = 0; substep < job->size.substeps; substep++) {
            take_substep(job, frequency, &now);
        }
        note_peaks(job->size, &now);
        if (pass->stride == 0) {
            note_extremes(job, step == 0, &now);
        } else if (step + 1 == due) {
            write_row(job, pass, row++, &now);
            due += pass->stride;
        }
    }
    write_peaks(job->size, &now, pass->peaks);
}

static void differentiate_row(const mf_readout *readout, const lanes *signals, size_t rows,
                              mf_lanes *slopes) {
    const mf_row *row = &readout->row;
    uint32_t half = row->count / 2;
    lanes value = {0}, halves[2] = {0};
    if (readout->reading != MF_READ_SUM) {
        value = read_out(readout, signals);
        halves[0] = sum_terms(row, 0, half, signals);
        halves[1] = sum_terms(row, half, row->count, signals);
    }
    for (uint32_t k = 0; k < row->count; k++) {
        EACH_PART(p) {
            mf_floats slope = signals[row->signals[k]].part[p];
            if (readout->reading == MF_READ_SIZE) {
                slope *= halves[k >= half].part[p] / (value.part[p] + 1e-20F);
            } else if (readout->reading != MF_READ_SUM) {
                slope = size_of_term(readout, k, signals, p);
                slope = mf_choose(row->weights[k] * slope >= value.part[p], slope, mf_splat(0));
            }
            mf_store_floats(slopes[k * rows] + p * MF_LANES, slope);
        }
    }
}

/* The signals are aligned as all of the library's memory is. */
static void differentiate(const mf_readout *readout, size_t rows, const float *signals,
                          mf_lanes *slopes) {
    for (size_t row = 0; row < rows; row++) {
        differentiate_row(readout, (const lanes *)signals + row * MF_SIGNALS, rows, slopes + row);
    }
}

const mf_system_kernels MF_KERNEL(mf_system_kernel) = {simulate, differentiate};
