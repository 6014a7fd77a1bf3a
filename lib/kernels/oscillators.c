/* The oscillators in training: their simulation, and its gradient. */
#define RUNS 8
#include "kernels/oscillator_steps.h"

_Static_assert(RUNS == MF_RUNS, "the preprocessor needs the number itself");
enum { CHUNK = 16, AHEAD = 4 };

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
