#include "kernels/oscillators.h"

#include "kernels/vector.h"

/* Wider vectors than MF_RUNS would be part empty; narrower ones take the runs in turns. */
enum { WIDTH = MF_LANES < MF_RUNS ? MF_LANES : MF_RUNS, CHUNK = 16 };
typedef float lanes __attribute__((vector_size(4 * WIDTH)));
typedef int32_t mask __attribute__((vector_size(4 * WIDTH)));

#define AT(array, index) (*(lanes *)((array) + (size_t)(index)*MF_RUNS))

/* An unstable model stays finite. */
#define LARGEST_STATE 1e4F

MF_INLINE lanes keep(mask where, lanes value) {
    return (lanes)(where & (mask)value);
}

/* Written lane by lane, which compiles to one maximum and one minimum. */
MF_INLINE lanes clamp(lanes value, lanes low, lanes high) {
    for (int i = 0; i < WIDTH; i++) {
        float raised = value[i] > low[i] ? value[i] : low[i];
        value[i] = raised < high[i] ? raised : high[i];
    }
    return value;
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

MF_INLINE void slip_elements(const mf_oscillator_job *job, const float *constants, float *row,
                             lanes *slips) {
    size_t sensed = MF_STATES + 1 + job->inputs;
    for (size_t first = 0; first < MF_ELEMENTS; first += 8) {
        lanes strains[8] = {0};
        add_products(strains, 8, job->weights.sense + first, MF_ELEMENTS, 1, row, sensed);
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) {
            size_t j = first + i;
            lanes reach = AT(constants, MF_REACH + j);
            lanes slip = clamp(slips[j], strains[i] - reach, strains[i] + reach);
            AT(row, sensed + j) = slip;
            slips[j] = j < MF_PLAYS ? slip : (lanes){0};
        }
    }
}

MF_INLINE void advance(const float *constants, const float *row, const float *forces, float *next) {
    lanes bound = LARGEST_STATE - (lanes){0};
    for (size_t m = 0; m < MF_OSCILLATORS; m++) {
        lanes frequency = AT(constants, MF_FREQUENCY + m);
        lanes d = AT(row, m);
        lanes v = AT(row, MF_OSCILLATORS + m);
        v += frequency * (AT(constants, MF_GAIN + m) * AT(forces, m) - d) -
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
    lanes slips[MF_ELEMENTS] = {0};
    float *row = job->tape + lane;
    for (size_t i = 0; i < MF_STATES; i++) {
        AT(row, i) = (lanes){0};
    }
    for (size_t t = 0; t < job->steps; t++) {
        AT(row, MF_STATES) = 1 - (lanes){0};
        for (size_t i = 0; i < job->inputs; i++) {
            AT(row, MF_STATES + 1 + i) = AT(job->x + lane, t * job->inputs + i);
        }
        slip_elements(job, constants, row, slips);
        float *forces = row + terms * MF_RUNS;
        store_products(forces, MF_OSCILLATORS, job->weights.drive, MF_OSCILLATORS,
                       row + MF_STATES * MF_RUNS, terms - MF_STATES);
        float *next = job->taped || t % 2 == 0 ? row + width : row - width;
        advance(constants, row, forces, next);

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
    lanes states[MF_STATES], slips[MF_ELEMENTS];
} adjoint;

MF_INLINE void undo_advance(const float *constants, const float *row, const float *forces,
                            const float *next, adjoint *by, float *by_forces, float *by_constants) {
    for (size_t m = 0; m < MF_OSCILLATORS; m++) {
        lanes frequency = AT(constants, MF_FREQUENCY + m);
        lanes gain = AT(constants, MF_GAIN + m);
        lanes by_d = by->states[m];
        lanes by_v = by->states[MF_OSCILLATORS + m] + frequency * by_d;
        lanes by_pull = frequency * by_v;
        AT(by_constants, MF_FREQUENCY + m) +=
            by_d * AT(next, MF_OSCILLATORS + m) + by_v * (gain * AT(forces, m) - AT(row, m));
        AT(by_constants, MF_DAMPING + m) -= by_v * AT(row, MF_OSCILLATORS + m);
        AT(by_constants, MF_GAIN + m) += by_pull * AT(forces, m);
        AT(by_forces, m) = gain * by_pull;
        by->states[m] = by_d - by_pull;
        by->states[MF_OSCILLATORS + m] = by_v - AT(constants, MF_DAMPING + m) * by_v;
    }
}

/* `earlier` are the last step's slips, or NULL at the first. */
MF_INLINE void undo_slips(const mf_oscillator_job *job, const float *slips, const float *earlier,
                          const float *by_y, const float *by_forces, adjoint *by, float *by_strains,
                          float *by_constants) {
    size_t sensed = MF_STATES + 1 + job->inputs;
    for (size_t first = 0; first < MF_ELEMENTS; first += 8) {
        lanes sums[8] = {0};
        add_products(sums, 8, job->weights.read + (sensed + first) * job->outputs, 1, job->outputs,
                     by_y, job->outputs);
        add_products(sums, 8, job->weights.drive + (1 + job->inputs + first) * MF_OSCILLATORS, 1,
                     MF_OSCILLATORS, by_forces, MF_OSCILLATORS);
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) {
            size_t j = first + i;
            lanes by_slip = sums[i] + by->slips[j];
            lanes start = j < MF_PLAYS && earlier ? AT(earlier, j) : (lanes){0};
            lanes rising = keep(AT(slips, j) > start, by_slip);
            lanes falling = keep(AT(slips, j) < start, by_slip);
            AT(by_strains, j) = rising + falling;
            AT(by_constants, MF_REACH + j) += falling - rising;
            by->slips[j] = j < MF_PLAYS ? by_slip - (rising + falling) : (lanes){0};
        }
    }
}

/* gradient[k][o] += sum over the steps of terms[k] factors[o]. Terms go in pairs. */
static void add_outer(float *gradient, size_t steps, const float *terms, size_t term_count,
                      size_t width, const float *factors, size_t count) {
    for (size_t k = 0; k < term_count; k += 2) {
        for (size_t o = 0; o < count; o += 4) {
            lanes sums[2][4] = {0};
            for (size_t t = 0; t < steps; t++) {
                for (size_t i = 0; i < 4; i++) {
                    lanes factor = AT(factors, t * count + o + i);
                    sums[0][i] += AT(terms + t * width, k) * factor;
                    sums[1][i] += AT(terms + t * width, k + 1) * factor;
                }
            }
            for (size_t i = 0; i < 4; i++) {
                AT(gradient, k * count + o + i) += sums[0][i];
                AT(gradient, (k + 1) * count + o + i) += sums[1][i];
            }
        }
    }
}

static void differentiate_chunk(const mf_oscillator_job *job, size_t lane, size_t first,
                                size_t steps, adjoint *by, const mf_oscillator_arrays *gradient) {
    size_t terms = mf_oscillator_terms(job->inputs);
    size_t sensed = terms - MF_ELEMENTS;
    size_t width = mf_oscillator_tape_width(job->inputs) * MF_RUNS;
    const float *rows = job->tape + first * width + lane;
    const float *by_ys = job->y + first * job->outputs * MF_RUNS + lane;
    _Alignas(lanes) float by_forces[CHUNK * MF_OSCILLATORS * MF_RUNS];
    _Alignas(lanes) float by_strains[CHUNK * MF_ELEMENTS * MF_RUNS];
    for (size_t t = steps; t-- > 0;) {
        const float *row = rows + t * width;
        const float *slips = row + sensed * MF_RUNS;
        const float *by_y = by_ys + t * job->outputs * MF_RUNS;
        float *by_force = by_forces + t * MF_OSCILLATORS * MF_RUNS;
        float *by_strain = by_strains + t * MF_ELEMENTS * MF_RUNS;
        undo_advance(job->weights.constants + lane, row, row + terms * MF_RUNS, row + width, by,
                     by_force, gradient->constants + lane);
        undo_slips(job, slips, first + t ? slips - width : NULL, by_y, by_force, by, by_strain,
                   gradient->constants + lane);
        lanes sums[MF_STATES] = {0};
        add_products(sums, MF_STATES, job->weights.read, 1, job->outputs, by_y, job->outputs);
        add_products(sums, MF_STATES, job->weights.sense, 1, MF_ELEMENTS, by_strain, MF_ELEMENTS);
        for (size_t i = 0; i < MF_STATES; i++) {
            by->states[i] += sums[i];
        }
    }
    add_outer(gradient->sense + lane, steps, rows, sensed, width, by_strains, MF_ELEMENTS);
    add_outer(gradient->drive + lane, steps, rows + MF_STATES * MF_RUNS, terms - MF_STATES, width,
              by_forces, MF_OSCILLATORS);
    add_outer(gradient->read + lane, steps, rows, terms, width, by_ys, job->outputs);
}

static void differentiate(const mf_oscillator_job *job, const mf_oscillator_arrays *gradient) {
    for (size_t lane = 0; lane < MF_RUNS; lane += WIDTH) {
        adjoint by = {0};
        for (size_t end = job->steps; end > 0;) {
            size_t steps = end < CHUNK ? end : CHUNK;
            end -= steps;
            differentiate_chunk(job, lane, end, steps, &by, gradient);
        }
    }
}

const mf_oscillator_kernels MF_KERNEL(mf_oscillator_bank) = {simulate, differentiate};
