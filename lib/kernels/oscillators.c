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

MF_INLINE const float *relief_of(mf_bank_size bank, const mf_oscillator_job *job, size_t slider) {
    return job->weights.drive + (1 + job->inputs + slider) * bank.oscillators;
}

/* Going in turn, each element feels what those before it have relieved. That is stable however
   many yield at once. */
MF_INLINE void yield_in_turn(mf_bank_size bank, const mf_oscillator_job *job,
                             const float *constants, float *row, lanes *forces, lanes *slips) {
    lanes relieved[MF_MOST_OSCILLATORS] = {0};
    for (size_t j = 0; j < bank.elements; j++) {
        const float *sense = job->weights.sense + j;
        for (size_t m = 0; m < bank.oscillators; m += 4, sense += 4 * bank.elements) {
            forces[j] -= (sense[0] * relieved[m] + sense[bank.elements] * relieved[m + 1]) +
                         (sense[2 * bank.elements] * relieved[m + 2] +
                          sense[3 * bank.elements] * relieved[m + 3]);
        }
        if (j < bank.sliders) {
            lanes bound = LARGEST_STATE - (lanes){0};
            lanes slide = clamp(excess(forces[j], AT(constants, bank.reach + j)), -bound, bound);
            slips[j] += slide;
            for (size_t m = 0; m < bank.oscillators; m++) {
                relieved[m] += relief_of(bank, job, j)[m] * slide;
            }
        }
    }
    for (size_t m = 0; m < bank.oscillators; m++) {
        AT(row, m) -= relieved[m];
    }
}

MF_INLINE void move_elements(mf_bank_size bank, const mf_oscillator_job *job,
                             const float *constants, float *row, lanes *slips) {
    size_t sensed = bank.states + 1 + job->inputs;
    lanes forces[MF_MOST_ELEMENTS];
    mask yielding = {0};
#pragma GCC unroll 4
    for (size_t first = 0; first < bank.elements; first += 8) {
        lanes sums[8] = {0};
        add_products(sums, 8, job->weights.sense + first, bank.elements, 1, row, sensed);
#pragma GCC unroll 8
        for (size_t j = first; j < first + 8; j++) {
            forces[j] = sums[j - first];
            if (j < bank.sliders) {
                forces[j] -= AT(constants, bank.hardening + j) * slips[j];
                yielding |= (lanes)((mask)forces[j] & INT32_MAX) > AT(constants, bank.reach + j);
            }
        }
    }
    if (any(yielding)) {
        yield_in_turn(bank, job, constants, row, forces, slips);
    }
    for (size_t j = 0; j < bank.elements; j++) {
        AT(row, sensed + j) =
            j < bank.sliders ? slips[j] : excess(forces[j], AT(constants, bank.reach + j));
    }
}

MF_INLINE void find_loads(mf_bank_size bank, const mf_oscillator_job *job, float *row) {
    size_t terms = mf_oscillator_terms(bank, job->inputs);
    lanes outside[MF_MOST_OSCILLATORS] = {0};
    lanes inside[MF_MOST_OSCILLATORS] = {0};
    add_products(outside, bank.oscillators, job->weights.drive, bank.oscillators, 1,
                 row + bank.states * MF_RUNS, 1 + job->inputs);
    add_products(inside, bank.oscillators, relief_of(bank, job, bank.sliders), bank.oscillators, 1,
                 row + (terms - MF_STOPS) * MF_RUNS, MF_STOPS);
    for (size_t m = 0; m < bank.oscillators; m++) {
        AT(row, terms + m) = outside[m] + inside[m];
    }
}

MF_INLINE void advance(mf_bank_size bank, const float *constants, const float *row,
                       const float *loads, float *next) {
    lanes bound = LARGEST_STATE - (lanes){0};
    for (size_t m = 0; m < bank.oscillators; m++) {
        lanes frequency = AT(constants, bank.frequency + m);
        lanes d = AT(row, m);
        lanes v = AT(row, bank.oscillators + m);
        v += frequency * (AT(constants, bank.gain + m) * AT(loads, m) - d) -
             AT(constants, bank.damping + m) * v;
        v = clamp(v, -bound, bound);
        AT(next, m) = clamp(d + frequency * v, -bound, bound);
        AT(next, bank.oscillators + m) = v;
    }
}

MF_INLINE void simulate_lanes(mf_bank_size bank, const mf_oscillator_job *job, size_t lane) {
    size_t terms = mf_oscillator_terms(bank, job->inputs);
    size_t width = mf_oscillator_tape_width(bank, job->inputs) * MF_RUNS;
    const float *constants = job->weights.constants + lane;
    lanes slips[MF_MOST_SLIDERS] = {0};
    float *row = job->tape + lane;
    for (size_t i = 0; i < bank.states; i++) {
        AT(row, i) = (lanes){0};
    }
    for (size_t t = 0; t < job->steps; t++) {
        AT(row, bank.states) = 1 - (lanes){0};
        for (size_t i = 0; i < job->inputs; i++) {
            AT(row, bank.states + 1 + i) = AT(job->x + lane, t * job->inputs + i);
        }
        move_elements(bank, job, constants, row, slips);
        find_loads(bank, job, row);
        float *next = job->taped || t % 2 == 0 ? row + width : row - width;
        advance(bank, constants, row, row + terms * MF_RUNS, next);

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

/* The loss's derivatives by what one step hands to the next. */
typedef struct adjoint {
    lanes states[MF_MOST_STATES], slips[MF_MOST_SLIDERS];
} adjoint;

MF_INLINE void undo_advance(mf_bank_size bank, const float *constants, const float *row,
                            const float *loads, const float *next, adjoint *by, float *by_loads,
                            float *by_constants) {
    for (size_t m = 0; m < bank.oscillators; m++) {
        lanes frequency = AT(constants, bank.frequency + m);
        lanes gain = AT(constants, bank.gain + m);
        lanes by_d = by->states[m];
        lanes by_v = by->states[bank.oscillators + m] + frequency * by_d;
        lanes by_pull = frequency * by_v;
        AT(by_constants, bank.frequency + m) +=
            by_d * AT(next, bank.oscillators + m) + by_v * (gain * AT(loads, m) - AT(row, m));
        AT(by_constants, bank.damping + m) -= by_v * AT(row, bank.oscillators + m);
        AT(by_constants, bank.gain + m) += by_pull * AT(loads, m);
        AT(by_loads, m) = gain * by_pull;
        by->states[m] = by_d - by_pull;
        by->states[bank.oscillators + m] = by_v - AT(constants, bank.damping + m) * by_v;
    }
}

/* Adds what the outputs owe to the states and the slips, and gives the stops' part. */
MF_INLINE void undo_read(mf_bank_size bank, const mf_oscillator_job *job, const float *by_y,
                         adjoint *by, lanes *by_stops) {
    size_t outputs = job->outputs;
    const float *elements = job->weights.read + (bank.states + 1 + job->inputs) * outputs;
    for (size_t first = 0; first < bank.states; first += 8) {
        lanes sums[8] = {0};
        add_products(sums, 8, job->weights.read + first * outputs, 1, outputs, by_y, outputs);
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) {
            by->states[first + i] += sums[i];
        }
    }
#pragma GCC unroll 4
    for (size_t first = 0; first < bank.elements; first += 8) {
        lanes sums[8] = {0};
        add_products(sums, 8, elements + first * outputs, 1, outputs, by_y, outputs);
#pragma GCC unroll 8
        for (size_t j = first; j < first + 8; j++) {
            if (j < bank.sliders) {
                by->slips[j] += sums[j - first];
            } else {
                by_stops[j - bank.sliders] = sums[j - first];
            }
        }
    }
}

/* From the derivative by an element's excess to that by its force, and on to the states. */
MF_INLINE lanes undo_excess(mf_bank_size bank, const mf_oscillator_job *job, size_t j, lanes excess,
                            lanes by_excess, lanes *by_states, float *by_constants) {
    lanes above = keep(excess > 0, by_excess);
    lanes below = keep(excess < 0, by_excess);
    AT(by_constants, bank.reach + j) += below - above;
    for (size_t i = 0; i < bank.states; i++) {
        by_states[i] += job->weights.sense[i * bank.elements + j] * (above + below);
    }
    return above + below;
}

/* Steps in which no slider moves, and so most steps, need nothing of the sliders. */
MF_INLINE bool slid(mf_bank_size bank, const float *slips, const float *earlier) {
    mask moved = {0};
    for (size_t j = 0; j < bank.sliders; j++) {
        moved |= AT(slips, j) != AT(earlier, j);
    }
    return any(moved);
}

/* The tape has d as the last slider left it. What each one felt differs from that by `relieved`. */
MF_INLINE void undo_sliders(mf_bank_size bank, const mf_oscillator_job *job, size_t lane,
                            const float *slips, const float *earlier, adjoint *by, float *by_forces,
                            const mf_oscillator_arrays *gradient) {
    lanes relieved[MF_MOST_OSCILLATORS] = {0};
    for (size_t j = bank.sliders; j-- > 0;) {
        const float *relief = relief_of(bank, job, j);
        lanes slide = AT(slips, j) - AT(earlier, j);
        lanes by_slide = by->slips[j];
        for (size_t m = 0; m < bank.oscillators; m++) {
            by_slide -= relief[m] * by->states[m];
            relieved[m] += relief[m] * slide;
            AT(gradient->drive + lane, relief - job->weights.drive + m) -= slide * by->states[m];
        }
        lanes by_force = AT(by_forces, j) =
            undo_excess(bank, job, j, slide, by_slide, by->states, gradient->constants + lane);
        for (size_t m = 0; m < bank.oscillators; m++) {
            AT(gradient->sense + lane, m * bank.elements + j) += by_force * relieved[m];
        }
        AT(gradient->constants + lane, bank.hardening + j) -= by_force * AT(earlier, j);
        by->slips[j] -= by_force * AT(job->weights.constants + lane, bank.hardening + j);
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
    _Alignas(lanes) float by_loads[CHUNK * MF_MOST_OSCILLATORS * MF_RUNS];
    _Alignas(
        lanes) float by_forces[CHUNK * MF_MOST_ELEMENTS * MF_RUNS]; /* sliders': by sliding row */
} chunk;

MF_INLINE void undo_step(mf_bank_size bank, const mf_oscillator_job *job, size_t lane, size_t step,
                         chunk *part, adjoint *by, const mf_oscillator_arrays *gradient) {
    static _Alignas(lanes) const float at_rest[MF_MOST_SLIDERS * MF_RUNS] = {0};
    size_t t = step % CHUNK;
    size_t terms = mf_oscillator_terms(bank, job->inputs);
    size_t width = mf_oscillator_tape_width(bank, job->inputs) * MF_RUNS;
    const float *row = part->rows[t] = job->tape + step * width + lane;
    const float *slips = row + (terms - bank.elements) * MF_RUNS;
    float *by_loads = part->by_loads + t * bank.oscillators * MF_RUNS;
    lanes by_stops[MF_STOPS];
    /* The tape is read backward, which the processor foresees badly. */
    for (size_t i = 0; step >= AHEAD && i < width; i += 64 / sizeof(float)) {
        __builtin_prefetch(row - AHEAD * width + i);
    }
    undo_advance(bank, job->weights.constants + lane, row, row + terms * MF_RUNS, row + width, by,
                 by_loads, gradient->constants + lane);
    undo_read(bank, job, job->y + step * job->outputs * MF_RUNS + lane, by, by_stops);
    add_products(by_stops, MF_STOPS, relief_of(bank, job, bank.sliders), 1, bank.oscillators,
                 by_loads, bank.oscillators);
    for (size_t j = bank.sliders; j < bank.elements; j++) {
        AT(part->by_forces, t * bank.elements + j) =
            undo_excess(bank, job, j, AT(slips, j), by_stops[j - bank.sliders], by->states,
                        gradient->constants + lane);
    }
    const float *earlier = step ? slips - width : at_rest;
    if (slid(bank, slips, earlier)) {
        undo_sliders(bank, job, lane, slips, earlier, by,
                     part->by_forces + part->sliding * bank.elements * MF_RUNS, gradient);
        part->sliding_rows[part->sliding++] = row;
    }
}

MF_INLINE void differentiate_chunk(mf_bank_size bank, const mf_oscillator_job *job, size_t lane,
                                   size_t first, size_t steps, adjoint *by,
                                   const mf_oscillator_arrays *gradient) {
    chunk part;
    part.sliding = 0;
    for (size_t t = steps; t-- > 0;) {
        undo_step(bank, job, lane, first + t, &part, by, gradient);
    }
    size_t terms = mf_oscillator_terms(bank, job->inputs);
    size_t sensed = terms - bank.elements;
    size_t stops = terms - MF_STOPS;
    if (part.sliding) {
        add_outer(gradient->sense + lane, bank.elements, part.sliding, part.sliding_rows, 0, sensed,
                  part.by_forces, bank.sliders);
    }
    add_outer(gradient->sense + bank.sliders * MF_RUNS + lane, bank.elements, steps, part.rows, 0,
              sensed, part.by_forces + bank.sliders * MF_RUNS, MF_STOPS);
    add_outer(gradient->drive + lane, bank.oscillators, steps, part.rows, bank.states,
              1 + job->inputs, part.by_loads, bank.oscillators);
    add_outer(gradient->drive + (stops - bank.states) * bank.oscillators * MF_RUNS + lane,
              bank.oscillators, steps, part.rows, stops, MF_STOPS, part.by_loads, bank.oscillators);
    add_outer(gradient->read + lane, job->outputs, steps, part.rows, 0, terms,
              job->y + first * job->outputs * MF_RUNS + lane, job->outputs);
}

MF_INLINE void differentiate_bank(mf_bank_size bank, const mf_oscillator_job *job,
                                  const mf_oscillator_arrays *gradient) {
    for (size_t lane = 0; lane < MF_RUNS; lane += WIDTH) {
        adjoint by = {0};
        for (size_t end = job->steps; end > 0;) {
            size_t steps = (end - 1) % CHUNK + 1;
            end -= steps;
            differentiate_chunk(bank, job, lane, end, steps, &by, gradient);
        }
    }
}

/* Each size of bank gets its own code, whose loops have known lengths. */
static void simulate(const mf_oscillator_job *job) {
    for (size_t lane = 0; lane < MF_RUNS; lane += WIDTH) {
        if (job->oscillators == 4) {
            simulate_lanes(mf_bank_of(4), job, lane);
        } else if (job->oscillators == 8) {
            simulate_lanes(mf_bank_of(8), job, lane);
        } else {
            simulate_lanes(mf_bank_of(MF_MOST_OSCILLATORS), job, lane);
        }
    }
}

static void differentiate(const mf_oscillator_job *job, const mf_oscillator_arrays *gradient) {
    if (job->oscillators == 4) {
        differentiate_bank(mf_bank_of(4), job, gradient);
    } else if (job->oscillators == 8) {
        differentiate_bank(mf_bank_of(8), job, gradient);
    } else {
        differentiate_bank(mf_bank_of(MF_MOST_OSCILLATORS), job, gradient);
    }
}

const mf_oscillator_kernels MF_KERNEL(mf_oscillator_bank) = {simulate, differentiate};
