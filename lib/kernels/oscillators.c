#include "kernels/oscillators.h"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

#include "kernels/vector.h"

/* Wider vectors than MF_RUNS would be part empty; narrower ones take the runs in turns. */
enum { WIDTH = MF_LANES < MF_RUNS ? MF_LANES : MF_RUNS, CHUNK = 16, AHEAD = 4 };
typedef float lanes __attribute__((vector_size(4 * WIDTH)));
typedef int32_t mask __attribute__((vector_size(4 * WIDTH)));

#define AT(array, index) (*(lanes *)((array) + (size_t)(index)*MF_RUNS))

/* An unstable model stays finite. */
#define LARGEST_STATE 1e4F

MF_INLINE lanes keep(mask where, lanes value) {
    return (lanes)(where & (mask)value);
}

/* NaN comes out as `low`. */
MF_INLINE lanes clamp(lanes value, lanes low, lanes high) {
#if defined(__AVX2__)
    return _mm256_min_ps(_mm256_max_ps(value, low), high);
#else
    value = (lanes)((mask)keep(value > low, value) | (mask)keep(~(value > low), low));
    return (lanes)((mask)keep(value < high, value) | (mask)keep(~(value < high), high));
#endif
}

/* sums[o] += sum over k of weights[k k_stride + o o_stride] terms[k] */
MF_INLINE void add_products(lanes *sums, size_t count, const float *weights, size_t k_stride,
                            size_t o_stride, const float *terms, size_t term_count) {
    for (size_t k = 0; k < term_count; k++) {
        lanes term = AT(terms, k);
#pragma GCC unroll 8
        for (size_t o = 0; o < count; o++) {
            sums[o] += weights[k * k_stride + o * o_stride] * term;
        }
    }
}

MF_INLINE void store_products(float *target, size_t count, const float *weights, size_t stride,
                              const float *terms, size_t term_count) {
    lanes sums[8] = {0};
    add_products(sums, count, weights, stride, 1, terms, term_count);
#pragma GCC unroll 8
    for (size_t o = 0; o < count; o++) {
        AT(target, o) = sums[o];
    }
}

MF_INLINE bool any(mask where) {
    uint64_t words[WIDTH / 2];
    memcpy(words, &where, sizeof where);
    uint64_t all = 0;
    for (int i = 0; i < WIDTH / 2; i++) {
        all |= words[i];
    }
    return all != 0;
}

MF_INLINE lanes excess(lanes force, lanes reach) {
    return force - clamp(force, -reach, reach);
}

MF_INLINE const float *relief_of(const mf_oscillator_job *job, size_t slider) {
    return job->weights.drive + (1 + job->inputs + slider) * MF_OSCILLATORS;
}

/* Going in turn, each element feels what those before it have relieved. That is stable however
   many yield at once. */
MF_INLINE void yield_in_turn(const mf_oscillator_job *job, const float *constants, float *row,
                             lanes *forces, lanes *slips) {
    lanes relieved[MF_OSCILLATORS] = {0};
    for (size_t j = 0; j < MF_ELEMENTS; j++) {
        const float *sense = job->weights.sense + j;
        forces[j] -= (sense[0] * relieved[0] + sense[MF_ELEMENTS] * relieved[1]) +
                     (sense[2 * MF_ELEMENTS] * relieved[2] + sense[3 * MF_ELEMENTS] * relieved[3]);
        if (j < MF_SLIDERS) {
            lanes bound = LARGEST_STATE - (lanes){0};
            lanes slide = clamp(excess(forces[j], AT(constants, MF_REACH + j)), -bound, bound);
            slips[j] += slide;
            for (size_t m = 0; m < MF_OSCILLATORS; m++) {
                relieved[m] += relief_of(job, j)[m] * slide;
            }
        }
    }
    for (size_t m = 0; m < MF_OSCILLATORS; m++) {
        AT(row, m) -= relieved[m];
    }
}

MF_INLINE void move_elements(const mf_oscillator_job *job, const float *constants, float *row,
                             lanes *slips) {
    size_t sensed = MF_STATES + 1 + job->inputs;
    lanes forces[MF_ELEMENTS];
    mask yielding = {0};
#pragma GCC unroll 4
    for (size_t first = 0; first < MF_ELEMENTS; first += 8) {
        lanes sums[8] = {0};
        add_products(sums, 8, job->weights.sense + first, MF_ELEMENTS, 1, row, sensed);
#pragma GCC unroll 8
        for (size_t j = first; j < first + 8; j++) {
            forces[j] = sums[j - first];
            if (j < MF_SLIDERS) {
                forces[j] -= AT(constants, MF_HARDENING + j) * slips[j];
                yielding |= (lanes)((mask)forces[j] & INT32_MAX) > AT(constants, MF_REACH + j);
            }
        }
    }
    if (any(yielding)) {
        yield_in_turn(job, constants, row, forces, slips);
    }
    for (size_t j = 0; j < MF_ELEMENTS; j++) {
        AT(row, sensed + j) =
            j < MF_SLIDERS ? slips[j] : excess(forces[j], AT(constants, MF_REACH + j));
    }
}

MF_INLINE void find_loads(const mf_oscillator_job *job, float *row) {
    size_t terms = mf_oscillator_terms(job->inputs);
    lanes outside[MF_OSCILLATORS] = {0};
    lanes inside[MF_OSCILLATORS] = {0};
    add_products(outside, MF_OSCILLATORS, job->weights.drive, MF_OSCILLATORS, 1,
                 row + MF_STATES * MF_RUNS, 1 + job->inputs);
    add_products(inside, MF_OSCILLATORS, relief_of(job, MF_SLIDERS), MF_OSCILLATORS, 1,
                 row + (terms - MF_STOPS) * MF_RUNS, MF_STOPS);
    for (size_t m = 0; m < MF_OSCILLATORS; m++) {
        AT(row, terms + m) = outside[m] + inside[m];
    }
}

MF_INLINE void advance(const float *constants, const float *row, const float *loads, float *next) {
    lanes bound = LARGEST_STATE - (lanes){0};
    for (size_t m = 0; m < MF_OSCILLATORS; m++) {
        lanes frequency = AT(constants, MF_FREQUENCY + m);
        lanes d = AT(row, m);
        lanes v = AT(row, MF_OSCILLATORS + m);
        v += frequency * (AT(constants, MF_GAIN + m) * AT(loads, m) - d) -
             AT(constants, MF_DAMPING + m) * v;
        v = clamp(v, -bound, bound);
        AT(next, m) = clamp(d + frequency * v, -bound, bound);
        AT(next, MF_OSCILLATORS + m) = v;
    }
}

static void simulate_lanes(const mf_oscillator_job *job, size_t lane) {
    size_t terms = mf_oscillator_terms(job->inputs);
    size_t width = mf_oscillator_tape_width(job->inputs) * MF_RUNS;
    const float *constants = job->weights.constants + lane;
    lanes slips[MF_SLIDERS] = {0};
    float *row = job->tape + lane;
    for (size_t i = 0; i < MF_STATES; i++) {
        AT(row, i) = (lanes){0};
    }
    for (size_t t = 0; t < job->steps; t++) {
        AT(row, MF_STATES) = 1 - (lanes){0};
        for (size_t i = 0; i < job->inputs; i++) {
            AT(row, MF_STATES + 1 + i) = AT(job->x + lane, t * job->inputs + i);
        }
        move_elements(job, constants, row, slips);
        find_loads(job, row);
        float *next = job->taped || t % 2 == 0 ? row + width : row - width;
        advance(constants, row, row + terms * MF_RUNS, next);

        float *y = job->y + t * job->outputs * MF_RUNS + lane;
        size_t o = 0;
        for (; o + 8 <= job->outputs; o += 8) {
            store_products(y + o * MF_RUNS, 8, job->weights.read + o, job->outputs, row, terms);
        }
        if (o < job->outputs) {
            store_products(y + o * MF_RUNS, 4, job->weights.read + o, job->outputs, row, terms);
        }
        row = next;
    }
}

static void simulate(const mf_oscillator_job *job) {
    for (size_t lane = 0; lane < MF_RUNS; lane += WIDTH) {
        simulate_lanes(job, lane);
    }
}

/* The loss's derivatives by what one step hands to the next. */
typedef struct adjoint {
    lanes states[MF_STATES], slips[MF_SLIDERS];
} adjoint;

MF_INLINE void undo_advance(const float *constants, const float *row, const float *loads,
                            const float *next, adjoint *by, float *by_loads, float *by_constants) {
    for (size_t m = 0; m < MF_OSCILLATORS; m++) {
        lanes frequency = AT(constants, MF_FREQUENCY + m);
        lanes gain = AT(constants, MF_GAIN + m);
        lanes by_d = by->states[m];
        lanes by_v = by->states[MF_OSCILLATORS + m] + frequency * by_d;
        lanes by_pull = frequency * by_v;
        AT(by_constants, MF_FREQUENCY + m) +=
            by_d * AT(next, MF_OSCILLATORS + m) + by_v * (gain * AT(loads, m) - AT(row, m));
        AT(by_constants, MF_DAMPING + m) -= by_v * AT(row, MF_OSCILLATORS + m);
        AT(by_constants, MF_GAIN + m) += by_pull * AT(loads, m);
        AT(by_loads, m) = gain * by_pull;
        by->states[m] = by_d - by_pull;
        by->states[MF_OSCILLATORS + m] = by_v - AT(constants, MF_DAMPING + m) * by_v;
    }
}

/* Adds what the outputs owe to the states and the slips, and gives the stops' part. */
MF_INLINE void undo_read(const mf_oscillator_job *job, const float *by_y, adjoint *by,
                         lanes *by_stops) {
    size_t outputs = job->outputs;
    const float *elements = job->weights.read + (MF_STATES + 1 + job->inputs) * outputs;
    lanes states[MF_STATES] = {0};
    add_products(states, MF_STATES, job->weights.read, 1, outputs, by_y, outputs);
#pragma GCC unroll 8
    for (size_t i = 0; i < MF_STATES; i++) {
        by->states[i] += states[i];
    }
#pragma GCC unroll 4
    for (size_t first = 0; first < MF_ELEMENTS; first += 8) {
        lanes sums[8] = {0};
        add_products(sums, 8, elements + first * outputs, 1, outputs, by_y, outputs);
#pragma GCC unroll 8
        for (size_t j = first; j < first + 8; j++) {
            if (j < MF_SLIDERS) {
                by->slips[j] += sums[j - first];
            } else {
                by_stops[j - MF_SLIDERS] = sums[j - first];
            }
        }
    }
}

/* From the derivative by an element's excess to that by its force, and on to the states. */
MF_INLINE lanes undo_excess(const mf_oscillator_job *job, size_t j, lanes excess, lanes by_excess,
                            lanes *by_states, float *by_constants) {
    lanes above = keep(excess > 0, by_excess);
    lanes below = keep(excess < 0, by_excess);
    AT(by_constants, MF_REACH + j) += below - above;
    for (size_t i = 0; i < MF_STATES; i++) {
        by_states[i] += job->weights.sense[i * MF_ELEMENTS + j] * (above + below);
    }
    return above + below;
}

/* Steps in which no slider moves, and so most steps, need nothing of the sliders. */
MF_INLINE bool slid(const float *slips, const float *earlier) {
    mask moved = {0};
    for (size_t j = 0; j < MF_SLIDERS; j++) {
        moved |= AT(slips, j) != AT(earlier, j);
    }
    return any(moved);
}

/* The tape has d as the last slider left it. What each one felt differs from that by `relieved`. */
MF_INLINE void undo_sliders(const mf_oscillator_job *job, size_t lane, const float *slips,
                            const float *earlier, adjoint *by, float *by_forces,
                            const mf_oscillator_arrays *gradient) {
    lanes relieved[MF_OSCILLATORS] = {0};
    for (size_t j = MF_SLIDERS; j-- > 0;) {
        const float *relief = relief_of(job, j);
        lanes slide = AT(slips, j) - AT(earlier, j);
        lanes by_slide = by->slips[j];
        for (size_t m = 0; m < MF_OSCILLATORS; m++) {
            by_slide -= relief[m] * by->states[m];
            relieved[m] += relief[m] * slide;
            AT(gradient->drive + lane, relief - job->weights.drive + m) -= slide * by->states[m];
        }
        lanes by_force = AT(by_forces, j) =
            undo_excess(job, j, slide, by_slide, by->states, gradient->constants + lane);
        for (size_t m = 0; m < MF_OSCILLATORS; m++) {
            AT(gradient->sense + lane, m * MF_ELEMENTS + j) += by_force * relieved[m];
        }
        AT(gradient->constants + lane, MF_HARDENING + j) -= by_force * AT(earlier, j);
        by->slips[j] -= by_force * AT(job->weights.constants + lane, MF_HARDENING + j);
    }
}

/* gradient[k][o] += sum over the steps of terms[k] factors[o], for o < count. The gradient's rows
   are `columns` apart, and so are the factors' steps. */
static void add_outer(float *gradient, size_t columns, size_t steps, const float *const *rows,
                      size_t first_term, size_t term_count, const float *factors, size_t count) {
    for (size_t k = 0; k < term_count; k += 2) {
        for (size_t o = 0; o < count; o += 4) {
            lanes sums[2][4] = {0};
            for (size_t t = 0; t < steps; t++) {
                for (size_t i = 0; i < 4; i++) {
                    lanes factor = AT(factors, t * columns + o + i);
                    sums[0][i] += AT(rows[t], first_term + k) * factor;
                    sums[1][i] += AT(rows[t], first_term + k + 1) * factor;
                }
            }
            for (size_t i = 0; i < 4; i++) {
                AT(gradient, k * columns + o + i) += sums[0][i];
                if (k + 1 < term_count) {
                    AT(gradient, (k + 1) * columns + o + i) += sums[1][i];
                }
            }
        }
    }
}

/* The weights' gradients are summed a chunk of steps at a time, which keeps them in registers. */
typedef struct chunk {
    const float *rows[CHUNK], *sliding_rows[CHUNK];
    size_t sliding;
    _Alignas(lanes) float by_loads[CHUNK * MF_OSCILLATORS * MF_RUNS];
    _Alignas(lanes) float by_forces[CHUNK * MF_ELEMENTS * MF_RUNS]; /* sliders': by sliding row */
} chunk;

MF_INLINE void undo_step(const mf_oscillator_job *job, size_t lane, size_t step, chunk *part,
                         adjoint *by, const mf_oscillator_arrays *gradient) {
    static _Alignas(lanes) const float at_rest[MF_SLIDERS * MF_RUNS] = {0};
    size_t t = step % CHUNK;
    size_t terms = mf_oscillator_terms(job->inputs);
    size_t width = mf_oscillator_tape_width(job->inputs) * MF_RUNS;
    const float *row = part->rows[t] = job->tape + step * width + lane;
    const float *slips = row + (terms - MF_ELEMENTS) * MF_RUNS;
    float *by_loads = part->by_loads + t * MF_OSCILLATORS * MF_RUNS;
    lanes by_stops[MF_STOPS];
    /* The tape is read backward, which the processor foresees badly. */
    for (size_t i = 0; step >= AHEAD && i < width; i += 64 / sizeof(float)) {
        __builtin_prefetch(row - AHEAD * width + i);
    }
    undo_advance(job->weights.constants + lane, row, row + terms * MF_RUNS, row + width, by,
                 by_loads, gradient->constants + lane);
    undo_read(job, job->y + step * job->outputs * MF_RUNS + lane, by, by_stops);
    add_products(by_stops, MF_STOPS, relief_of(job, MF_SLIDERS), 1, MF_OSCILLATORS, by_loads,
                 MF_OSCILLATORS);
    for (size_t j = MF_SLIDERS; j < MF_ELEMENTS; j++) {
        AT(part->by_forces, t * MF_ELEMENTS + j) = undo_excess(
            job, j, AT(slips, j), by_stops[j - MF_SLIDERS], by->states, gradient->constants + lane);
    }
    const float *earlier = step ? slips - width : at_rest;
    if (slid(slips, earlier)) {
        undo_sliders(job, lane, slips, earlier, by,
                     part->by_forces + part->sliding * MF_ELEMENTS * MF_RUNS, gradient);
        part->sliding_rows[part->sliding++] = row;
    }
}

static void differentiate_chunk(const mf_oscillator_job *job, size_t lane, size_t first,
                                size_t steps, adjoint *by, const mf_oscillator_arrays *gradient) {
    chunk part;
    part.sliding = 0;
    for (size_t t = steps; t-- > 0;) {
        undo_step(job, lane, first + t, &part, by, gradient);
    }
    size_t terms = mf_oscillator_terms(job->inputs);
    size_t sensed = terms - MF_ELEMENTS;
    size_t stops = terms - MF_STOPS;
    if (part.sliding) {
        add_outer(gradient->sense + lane, MF_ELEMENTS, part.sliding, part.sliding_rows, 0, sensed,
                  part.by_forces, MF_SLIDERS);
    }
    add_outer(gradient->sense + MF_SLIDERS * MF_RUNS + lane, MF_ELEMENTS, steps, part.rows, 0,
              sensed, part.by_forces + MF_SLIDERS * MF_RUNS, MF_STOPS);
    add_outer(gradient->drive + lane, MF_OSCILLATORS, steps, part.rows, MF_STATES, 1 + job->inputs,
              part.by_loads, MF_OSCILLATORS);
    add_outer(gradient->drive + (stops - MF_STATES) * MF_OSCILLATORS * MF_RUNS + lane,
              MF_OSCILLATORS, steps, part.rows, stops, MF_STOPS, part.by_loads, MF_OSCILLATORS);
    add_outer(gradient->read + lane, job->outputs, steps, part.rows, 0, terms,
              job->y + first * job->outputs * MF_RUNS + lane, job->outputs);
}

static void differentiate(const mf_oscillator_job *job, const mf_oscillator_arrays *gradient) {
    for (size_t lane = 0; lane < MF_RUNS; lane += WIDTH) {
        adjoint by = {0};
        for (size_t end = job->steps; end > 0;) {
            size_t steps = (end - 1) % CHUNK + 1;
            end -= steps;
            differentiate_chunk(job, lane, end, steps, &by, gradient);
        }
    }
}

const mf_oscillator_kernels MF_KERNEL(mf_oscillator_bank) = {simulate, differentiate};
