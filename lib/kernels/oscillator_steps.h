/* The oscillators' simulation, for a file that defines RUNS: how many go through together. That of
   training keeps a tape of every step. */
#ifndef MF_KERNELS_OSCILLATOR_STEPS_H
#define MF_KERNELS_OSCILLATOR_STEPS_H

#include "kernels/oscillators.h"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

#include "kernels/vector.h"

/* Wider vectors than RUNS would be part empty; narrower ones take the runs in turns. */
#if MF_LANES < RUNS
enum { WIDTH = MF_LANES };
#else
enum { WIDTH = RUNS };
#endif
typedef float lanes __attribute__((vector_size(4 * WIDTH)));
typedef int32_t mask __attribute__((vector_size(4 * WIDTH)));

#define AT(array, index) (*(lanes *)((array) + (size_t)(index)*RUNS))

/* An unstable model stays finite. */
#define LARGEST_STATE 1e4F

MF_INLINE lanes keep(mask where, lanes value) {
    return (lanes)(where & (mask)value);
}

/* NaN comes out as `low`. */
MF_INLINE lanes clamp(lanes value, lanes low, lanes high) {
#if defined(__AVX512F__) && RUNS == 16
    return _mm512_min_ps(_mm512_max_ps(value, low), high);
#elif defined(__AVX2__) && (RUNS == 8 || MF_LANES == 8)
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
#if defined(__AVX512F__) && RUNS == 16
    return _mm512_movepi32_mask((__m512i)where) != 0;
#else
    uint64_t words[WIDTH / 2];
    memcpy(words, &where, sizeof where);
    uint64_t all = 0;
    for (int i = 0; i < WIDTH / 2; i++) {
        all |= words[i];
    }
    return all != 0;
#endif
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
                 row + bank.states * RUNS, 1 + job->inputs);
    add_products(inside, bank.oscillators, relief_of(bank, job, bank.sliders), bank.oscillators, 1,
                 row + (terms - MF_STOPS) * RUNS, MF_STOPS);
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
    size_t width = mf_oscillator_tape_width(bank, job->inputs) * RUNS;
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
        float *next = RUNS == MF_RUNS || t % 2 == 0 ? row + width : row - width;
        advance(bank, constants, row, row + terms * RUNS, next);

        float *y = job->y + t * job->outputs * RUNS + lane;
        size_t o = 0;
        for (; o + 8 <= job->outputs; o += 8) {
            store_products(y + o * RUNS, 8, job->weights.read + o, job->outputs, row, terms);
        }
        if (o < job->outputs) {
            store_products(y + o * RUNS, 4, job->weights.read + o, job->outputs, row, terms);
        }
        row = next;
    }
}

/* Each size of bank gets its own code, whose loops have known lengths. */
static void simulate(const mf_oscillator_job *job) {
    for (size_t lane = 0; lane < RUNS; lane += WIDTH) {
        if (job->oscillators == 4) {
            simulate_lanes(mf_bank_of(4), job, lane);
        } else if (job->oscillators == 8) {
            simulate_lanes(mf_bank_of(8), job, lane);
        } else {
            simulate_lanes(mf_bank_of(MF_MOST_OSCILLATORS), job, lane);
        }
    }
}

#endif
