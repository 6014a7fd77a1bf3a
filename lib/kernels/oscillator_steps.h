/* The oscillators' steps forward in time, which prediction and training share. A row of the tape
   is one step of one vector of runs: [d, v, 1, x, p, the oscillators' loads]. */
#ifndef MF_KERNELS_OSCILLATOR_STEPS_H
#define MF_KERNELS_OSCILLATOR_STEPS_H

#include "core/memory.h"
#include "kernels/oscillators.h"
#include "kernels/vector.h"

/* An unstable model stays finite. */
#define LARGEST_STATE 1e4F

/* A model's view of one vector of runs. */
typedef struct pass {
    size_t inputs, outputs, terms, width;
    const float *sense, *drive, *read;
    mf_floats constants[MF_MOST_CONSTANTS];
    /* How far a unit slide of one slider lowers each element's force. */
    float coupling[MF_MOST_SLIDERS][MF_MOST_ELEMENTS];
} pass;

MF_INLINE const float *relief_of(mf_bank_size bank, const pass *on, size_t slider) {
    return on->drive + (1 + on->inputs + slider) * bank.oscillators;
}

static void start_pass(const mf_oscillator_job *job, size_t lane, pass *on) {
    mf_bank_size bank = mf_bank_of(job->oscillators);
    *on = (pass){.inputs = job->inputs,
                 .outputs = job->outputs,
                 .terms = mf_oscillator_terms(bank, job->inputs),
                 .width = mf_oscillator_tape_width(bank, job->inputs),
                 .sense = job->weights.sense,
                 .drive = job->weights.drive,
                 .read = job->weights.read};
    for (size_t c = 0; c < bank.constants; c++) {
        on->constants[c] = mf_get_row(job->weights.constants + lane, c);
    }
    for (size_t i = 0; i < bank.sliders; i++) {
        for (size_t m = 0; m < bank.oscillators; m++) {
            for (size_t j = 0; j < bank.elements; j++) {
                on->coupling[i][j] += relief_of(bank, on, i)[m] * on->sense[m * bank.elements + j];
            }
        }
    }
}

/* Long histories lie in the furthest cache, and the processor foresees them badly. */
MF_INLINE void prefetch(const void *first, size_t lines) {
    for (size_t i = 0; i < lines; i++) {
        __builtin_prefetch((const char *)first + 64 * i);
    }
}

/* sums[o] += sum over k of weights[k k_stride + o o_stride] terms[k] */
MF_INLINE void add_products(mf_floats *sums, size_t count, const float *weights, size_t k_stride,
                            size_t o_stride, const mf_floats *terms, size_t term_count) {
    for (size_t k = 0; k < term_count; k++) {
        mf_floats term = terms[k];
        MF_KEEP_IN_REGISTER(term);
#pragma GCC unroll 24
        for (size_t o = 0; o < count; o++) {
            sums[o] += weights[k * k_stride + o * o_stride] * term;
        }
    }
}

MF_INLINE mf_floats excess(mf_floats force, mf_floats reach) {
    return force - mf_clip(force, reach);
}

/* Going in turn, each element feels what those before it have relieved. That is stable however
   many yield at once. */
MF_INLINE void yield_in_turn(mf_bank_size bank, const pass *on, mf_floats *forces, mf_floats *row,
                             mf_floats *slips) {
    mf_floats slides[MF_MOST_SLIDERS];
#pragma GCC unroll 20
    for (size_t i = 0; i < bank.sliders; i++) {
        mf_floats slide =
            mf_clip(excess(forces[i], on->constants[bank.reach + i]), mf_splat(LARGEST_STATE));
        slides[i] = slide;
        slips[i] += slide;
#pragma GCC unroll 24
        for (size_t j = i + 1; j < bank.elements; j++) {
            forces[j] -= on->coupling[i][j] * slide;
        }
    }
    mf_floats relieved[MF_MOST_OSCILLATORS] = {0};
    add_products(relieved, bank.oscillators, relief_of(bank, on, 0), bank.oscillators, 1, slides,
                 bank.sliders);
#pragma GCC unroll 12
    for (size_t m = 0; m < bank.oscillators; m++) {
        row[m] -= relieved[m];
    }
}

/* As many forces are summed at once as the registers hold. The inputs come first, as they do not
   wait for the last step. */
MF_INLINE void sense_forces(mf_bank_size bank, const pass *on, const mf_floats *row,
                            mf_floats *forces) {
    size_t count = MF_LANES == 16 ? bank.elements : 8;
#pragma GCC unroll 3
    for (size_t first = 0; first < bank.elements; first += count) {
        const float *sense = on->sense + first;
#pragma GCC unroll 24
        for (size_t j = 0; j < count; j++) {
            forces[first + j] = mf_splat(sense[bank.states * bank.elements + j]);
        }
        add_products(forces + first, count, sense + (bank.states + 1) * bank.elements,
                     bank.elements, 1, row + bank.states + 1, on->inputs);
        add_products(forces + first, count, sense, bank.elements, 1, row, bank.states);
    }
}

/* The row comes with the slips of the last step. */
MF_INLINE void move_elements(mf_bank_size bank, const pass *on, mf_floats *row) {
    mf_floats forces[MF_MOST_ELEMENTS], *slips = row + on->terms - bank.elements;
    sense_forces(bank, on, row, forces);
    mf_ints yielding = {0};
#pragma GCC unroll 20
    for (size_t j = 0; j < bank.sliders; j++) {
        forces[j] -= on->constants[bank.hardening + j] * slips[j];
        yielding |= (mf_ints)(on->constants[bank.reach + j] - mf_magnitude(forces[j]));
    }
    if (mf_any_negative(yielding)) {
        yield_in_turn(bank, on, forces, row, slips);
    }
#pragma GCC unroll 4
    for (size_t j = bank.sliders; j < bank.elements; j++) {
        slips[j] = excess(forces[j], on->constants[bank.reach + j]);
    }
}

MF_INLINE void advance(mf_bank_size bank, const pass *on, mf_floats *row, mf_floats *next) {
    mf_floats loads[MF_MOST_OSCILLATORS] = {0}, bound = mf_splat(LARGEST_STATE);
    add_products(loads, bank.oscillators, on->drive, bank.oscillators, 1, row + bank.states,
                 1 + on->inputs);
    add_products(loads, bank.oscillators, relief_of(bank, on, bank.sliders), bank.oscillators, 1,
                 row + on->terms - MF_STOPS, MF_STOPS);
#pragma GCC unroll 12
    for (size_t m = 0; m < bank.oscillators; m++) {
        mf_floats frequency = on->constants[bank.frequency + m];
        mf_floats d = row[m], v = row[bank.oscillators + m];
        v += frequency * (on->constants[bank.gain + m] * loads[m] - d) -
             on->constants[bank.damping + m] * v;
        v = mf_clip(v, bound);
        row[on->terms + m] = loads[m];
        next[m] = mf_clip(d + frequency * v, bound);
        next[bank.oscillators + m] = v;
    }
#pragma GCC unroll 20
    for (size_t j = 0; j < bank.sliders; j++) {
        next[on->terms - bank.elements + j] = row[on->terms - bank.elements + j];
    }
}

MF_INLINE void step_bank(mf_bank_size bank, const pass *restrict on, const float *x, size_t steps,
                         mf_floats *restrict row) {
    for (size_t t = 0; t < steps; t++, row += on->width) {
        prefetch(x + (t + MF_CHUNK) * on->inputs * MF_ABREAST, on->inputs);
        row[bank.states] = mf_splat(1);
        for (size_t i = 0; i < on->inputs; i++) {
            row[bank.states + 1 + i] = mf_get_row(x, t * on->inputs + i);
        }
        move_elements(bank, on, row);
        advance(bank, on, row, row + on->width);
    }
}

/* Goes on from the states and slips in the first row, and leaves the next ones after the last.
   Each size of bank gets its own code, whose loops have known lengths. */
static void take_steps(size_t oscillators, const pass *on, const float *x, size_t steps,
                       mf_floats *rows) {
    if (oscillators == 4) {
        step_bank(mf_bank_of(4), on, x, steps, rows);
    } else if (oscillators == 8) {
        step_bank(mf_bank_of(8), on, x, steps, rows);
    } else {
        step_bank(mf_bank_of(MF_MOST_OSCILLATORS), on, x, steps, rows);
    }
}

/* One output at MF_CHUNK steps, whose sums hide one another's latency. */
MF_INLINE void read_output(const pass *on, const mf_floats *rows, size_t output,
                           mf_floats sums[MF_CHUNK]) {
#pragma GCC unroll 8
    for (size_t t = 0; t < MF_CHUNK; t++) {
        sums[t] = mf_splat(0);
    }
    for (size_t k = 0; k < on->terms; k++) {
        float weight = on->read[k * on->outputs + output];
#pragma GCC unroll 8
        for (size_t t = 0; t < MF_CHUNK; t++) {
            sums[t] += weight * rows[t * on->width + k];
        }
    }
}

#endif
