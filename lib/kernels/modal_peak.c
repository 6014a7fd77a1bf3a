#include "kernels/modal_peak.h"

#include "kernels/vector.h"

/* Phasors are made, and states are kept, for this many lines and steps at a time. */
enum { CHUNK_LINES = 16, STRETCH_STEPS = 256 };

typedef struct phasor {
    mf_floats cosine, sine;
} phasor;

typedef struct mode_state {
    mf_floats displacement, velocity, load;
} mode_state;

/* ---- Phases to spectra. ---- */

/* Least-squares polynomials in turns, from -1/2 to 1/2, good to 6e-6. Four are evaluated side by
   side to hide their latency. */
MF_INLINE void put_phasors(const mf_floats phases[4], phasor *target) {
    static const float odd[] = {32.7689024F, -74.4709775F, 81.3654986F, -41.3311229F, 6.28305409F};
    static const float even[] = {-21.0711056F, 58.7904921F,  -85.2716215F,
                                 64.9286574F,  -19.7389804F, 0.999999211F};
    const float rounder = 0x1.8p23F;
    mf_floats x[4], square[4], sine[4], cosine[4];
    for (int i = 0; i < 4; i++) {
        x[i] = phases[i] * (float)(1 / MF_TWO_PI);
        x[i] -= (x[i] + rounder) - rounder;
        square[i] = x[i] * x[i];
        sine[i] = mf_splat(odd[0]);
        cosine[i] = mf_splat(even[0]);
    }
    for (int term = 1; term < 5; term++) {
        for (int i = 0; i < 4; i++) {
            sine[i] = sine[i] * square[i] + odd[term];
            cosine[i] = cosine[i] * square[i] + even[term];
        }
    }
    for (int i = 0; i < 4; i++) {
        target[i].sine = sine[i] * x[i];
        target[i].cosine = cosine[i] * square[i] + even[5];
    }
}

typedef float quad __attribute__((vector_size(4 * sizeof(float))));
typedef double double_quad __attribute__((vector_size(4 * sizeof(double))));

MF_INLINE quad load_quad(const double *source) {
    double_quad values;
    memcpy(&values, source, sizeof values);
    return __builtin_convertvector(values, quad);
}

/* A shuffle that treats each group of four lanes alike; 4 to 7 name the second vector's. */
#define PICK(index, group) ((index) % 4 + (index) / 4 * MF_LANES + 4 * (group))
#define GROUP(group, a, b, c, d) PICK(a, group), PICK(b, group), PICK(c, group), PICK(d, group)
#if MF_LANES == 4
#define GROUPS(...) GROUP(0, __VA_ARGS__)
#elif MF_LANES == 8
#define GROUPS(...) GROUP(0, __VA_ARGS__), GROUP(1, __VA_ARGS__)
#else
#define GROUPS(...)                                                                                \
    GROUP(0, __VA_ARGS__), GROUP(1, __VA_ARGS__), GROUP(2, __VA_ARGS__), GROUP(3, __VA_ARGS__)
#endif
#define SHUFFLE(first, second, ...) MF_SHUFFLE(first, second, GROUPS(__VA_ARGS__))
#define JOIN_QUADS(first, second) __builtin_shufflevector(first, second, 0, 1, 2, 3, 4, 5, 6, 7)

/* Four phases from each of rows 0, 4, 8 and so on. */
MF_INLINE mf_floats load_quads(const double *const *rows, size_t at) {
#if MF_LANES == 4
    return load_quad(rows[0] + at);
#elif !__has_builtin(__builtin_shufflevector)
    mf_floats joined;
    for (size_t group = 0; group < MF_LANES / 4; group++) {
        quad part = load_quad(rows[4 * group] + at);
        memcpy((char *)&joined + group * sizeof part, &part, sizeof part);
    }
    return joined;
#elif MF_LANES == 8
    return JOIN_QUADS(load_quad(rows[0] + at), load_quad(rows[4] + at));
#else
    return __builtin_shufflevector(JOIN_QUADS(load_quad(rows[0] + at), load_quad(rows[4] + at)),
                                   JOIN_QUADS(load_quad(rows[8] + at), load_quad(rows[12] + at)), 0,
                                   1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
#endif
}

/* Four phases of every sample, one sample a lane. */
MF_INLINE void transpose(const double *const *rows, size_t at, mf_floats phases[4]) {
    mf_floats a = load_quads(rows, at), b = load_quads(rows + 1, at);
    mf_floats c = load_quads(rows + 2, at), d = load_quads(rows + 3, at);
    mf_floats low_ab = SHUFFLE(a, b, 0, 4, 1, 5), high_ab = SHUFFLE(a, b, 2, 6, 3, 7);
    mf_floats low_cd = SHUFFLE(c, d, 0, 4, 1, 5), high_cd = SHUFFLE(c, d, 2, 6, 3, 7);
    phases[0] = SHUFFLE(low_ab, low_cd, 0, 1, 4, 5);
    phases[1] = SHUFFLE(low_ab, low_cd, 2, 3, 6, 7);
    phases[2] = SHUFFLE(high_ab, high_cd, 0, 1, 4, 5);
    phases[3] = SHUFFLE(high_ab, high_cd, 2, 3, 6, 7);
}

/* Rounds `count` up to a multiple of four. Each group's phases wait in its phasors' place. */
static void make_phasors(const double *const *rows, size_t first, size_t count, phasor *phasors) {
    size_t whole = count / 4 * 4;
    for (size_t i = 0; i < whole; i += 4) {
        transpose(rows, first + i, (mf_floats *)(phasors + i));
    }
    for (size_t i = whole; count > whole && i < whole + 4; i++) {
        mf_floats *phase = (mf_floats *)(phasors + whole) + (i - whole);
        for (int lane = 0; lane < MF_LANES; lane++) {
            (*phase)[lane] = i < count ? (float)rows[lane][first + i] : 0;
        }
    }
    for (size_t i = 0; i < count; i += 4) {
        put_phasors((mf_floats *)(phasors + i), phasors + i);
    }
}

/* One line of `width` modal loads, whose amplitudes start at `at`. */
MF_INLINE void mix_line(const mf_peak_plan *plan, size_t at, const phasor *phasors, size_t width,
                        mf_floats *spectra) {
    mf_floats real[MF_CHANNEL_BLOCK] = {0}, imaginary[MF_CHANNEL_BLOCK] = {0};
    for (size_t i = 0; i < plan->load_modes; i++) {
        const float *amplitudes = plan->real + at + i * MF_CHANNEL_BLOCK;
        for (size_t mode = 0; mode < width; mode++) {
            real[mode] += amplitudes[mode] * phasors[i].cosine;
            imaginary[mode] += amplitudes[mode] * phasors[i].sine;
        }
    }
    for (size_t i = 0; plan->imaginary && i < plan->load_modes; i++) {
        const float *amplitudes = plan->imaginary + at + i * MF_CHANNEL_BLOCK;
        for (size_t mode = 0; mode < width; mode++) {
            real[mode] -= amplitudes[mode] * phasors[i].sine;
            imaginary[mode] += amplitudes[mode] * phasors[i].cosine;
        }
    }
    for (size_t mode = 0; mode < width; mode++) {
        spectra[mode * 2 * plan->fft.half] = real[mode];
        spectra[mode * 2 * plan->fft.half + 1] = imaginary[mode];
    }
}

static void mix_lines(const mf_peak_plan *plan, size_t first, size_t count, const phasor *phasors,
                      mf_floats *spectra) {
    for (size_t mode = 0; mode < plan->modes; mode += MF_CHANNEL_BLOCK) {
        for (size_t line = first; line < first + count; line++) {
            size_t at = (mode * plan->lines + line * MF_CHANNEL_BLOCK) * plan->load_modes;
            const phasor *of_line = phasors + (line - first) * plan->load_modes;
            mf_floats *target = spectra + 2 * (mode * plan->fft.half + line + 1);
            switch (plan->modes - mode) {
            case 1:
                mix_line(plan, at, of_line, 1, target);
                break;
            case 2:
                mix_line(plan, at, of_line, 2, target);
                break;
            case 3:
                mix_line(plan, at, of_line, 3, target);
                break;
            default:
                mix_line(plan, at, of_line, MF_CHANNEL_BLOCK, target);
            }
        }
    }
}

static void synthesise(const mf_peak_plan *plan, const double *const *rows, phasor *phasors,
                       mf_floats *loads) {
    for (size_t line = 0; line < plan->lines; line += CHUNK_LINES) {
        size_t count = mf_min(CHUNK_LINES, plan->lines - line);
        make_phasors(rows, line * plan->load_modes, count * plan->load_modes, phasors);
        mix_lines(plan, line, count, phasors, loads);
    }
    size_t period = 2 * plan->fft.half, used = 2 * (plan->lines + 1);
    for (mf_floats *load = loads; load < loads + plan->modes * period; load += period) {
        load[0] = load[1] = (mf_floats){0};
        memset(load + used, 0, (period - used) * sizeof *load);
        MF_KERNEL(mf_lane_fft_kernel).transform(&plan->fft, (float *)load);
    }
}

/* ---- Modal loads to the peak. ---- */

MF_INLINE mf_floats weigh(mf_floats start, const float weights[MF_FILTER_TERMS], mf_floats offset,
                          mf_floats velocity, mf_floats rise) {
    return start + weights[2] * rise + weights[1] * velocity + weights[0] * offset;
}

/* The largest magnitude at the substeps inside the step that follows `before`. */
static mf_floats peak_within(const mf_peak_plan *plan, const mode_state *before) {
    const mode_state *after = before + plan->modes;
    const float *weights = plan->between;
    mf_floats peak = {0};
    for (size_t substep = 1; substep < plan->substeps; substep++) {
        mf_floats total = {0};
        for (size_t mode = 0; mode < plan->modes; mode++, weights += MF_FILTER_TERMS) {
            const mode_state *start = &before[mode];
            total += weigh(start->displacement, weights, start->displacement - start->load,
                           start->velocity, after[mode].load - start->load);
        }
        peak = mf_greater(peak, mf_magnitude(total));
    }
    return peak;
}

/* Writes the states that follow `before`. Returns the magnitude at the step's end, and in `bulge`
   how far the substeps can rise above the larger end. */
MF_INLINE mf_floats advance(const mf_peak_plan *plan, size_t step, const mf_floats *loads,
                            mode_state *before, mf_floats *bulge) {
    size_t period = 2 * plan->fft.half;
    const mf_floats *now = loads + plan->fft.positions[step < period ? step : 0];
    mode_state *after = before + plan->modes;
    mf_floats total = {0}, envelope = mf_splat(plan->envelope[step]);
    *bulge = total;
    for (size_t mode = 0; mode < plan->modes; mode++) {
        const mf_peak_filter *weights = &plan->filters[mode];
        mf_floats load = (now[mode * period] + weights->mean) * envelope;
        mf_floats displacement = before[mode].displacement, velocity = before[mode].velocity;
        mf_floats offset = displacement - before[mode].load, rise = load - before[mode].load;
        displacement = weigh(displacement, weights->displacement, offset, velocity, rise);
        after[mode].displacement = displacement;
        after[mode].velocity = weigh(velocity, weights->velocity, offset, velocity, rise);
        after[mode].load = load;
        total += displacement;
        *bulge += weigh((mf_floats){0}, weights->bulge, mf_magnitude(offset),
                        mf_magnitude(velocity), mf_magnitude(rise));
    }
    return mf_magnitude(total);
}

/* Takes whole steps for a stretch, and then visits only those whose bound beats the peak so far. */
static mf_floats filter(const mf_peak_plan *shared_plan, const mf_floats *loads,
                        mode_state *states) {
    const mf_peak_plan plan = *shared_plan; /* a copy cannot alias the states */
    for (size_t mode = 0; mode < plan.modes; mode++) {
        mf_floats load = loads[mode * 2 * plan.fft.half] + plan.filters[mode].mean;
        states[mode] = (mode_state){.load = load * plan.envelope[0]};
    }
    mf_floats peak = {0}, start = {0}, bounds[STRETCH_STEPS];
    for (size_t first = 1; first < plan.steps; first += STRETCH_STEPS) {
        size_t count = mf_min(STRETCH_STEPS, plan.steps - first);
        for (size_t i = 0; i < count; i++) {
            mf_floats bulge,
                end = advance(&plan, first + i, loads, states + i * plan.modes, &bulge);
            bounds[i] = mf_greater(start, end) + bulge;
            peak = mf_greater(peak, end);
            start = end;
        }
        for (size_t i = 0; i < count; i++) {
            if (mf_any_negative(bounds[i] > peak)) {
                /* Held to the bound, so that rounding cannot make a visit on behalf of another lane
                   change this one. */
                mf_floats within = peak_within(&plan, states + i * plan.modes);
                peak = mf_greater(peak, -mf_greater(-within, -bounds[i]));
            }
        }
        memcpy(states, states + count * plan.modes, plan.modes * sizeof *states);
    }
    return peak;
}

static size_t scratch_bytes(const mf_peak_plan *plan) {
    size_t per_mode =
        2 * plan->fft.half * sizeof(mf_floats) + (STRETCH_STEPS + 1) * sizeof(mode_state);
    return plan->modes * per_mode + CHUNK_LINES * plan->load_modes * sizeof(phasor);
}

static void find_peaks(const mf_peak_plan *plan, const double *phases, size_t stride, size_t count,
                       void *scratch, double *peaks) {
    mf_floats *loads = scratch;
    mode_state *states = (mode_state *)(loads + plan->modes * 2 * plan->fft.half);
    phasor *phasors = (phasor *)(states + (STRETCH_STEPS + 1) * plan->modes);
    for (size_t first = 0; first < count; first += MF_LANES) {
        const double *rows[MF_LANES];
        for (size_t lane = 0; lane < MF_LANES; lane++) {
            rows[lane] = phases + mf_min(first + lane, count - 1) * stride;
        }
        synthesise(plan, rows, phasors, loads);
        mf_floats peak = filter(plan, loads, states);
        for (size_t lane = 0; lane < mf_min(MF_LANES, count - first); lane++) {
            peaks[first + lane] = peak[lane];
        }
    }
}

const mf_peak_kernels MF_KERNEL(mf_peak_kernel) = {scratch_bytes, find_peaks};
