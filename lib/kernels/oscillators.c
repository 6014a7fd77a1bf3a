/* The oscillators' prediction, and the gradient of their error by a pass backward in time. */
#include "kernels/oscillator_steps.h"

static void predict_lanes(const mf_oscillator_job *job, const pass *on, size_t all_steps,
                          const float *x, bool adds, float *y) {
    mf_floats *rows = memset(job->tape, 0, on->width * sizeof *rows);
    for (size_t first = 0; first < all_steps; first += MF_CHUNK) {
        size_t steps = mf_min(MF_CHUNK, all_steps - first);
        take_steps(job->oscillators, on, x + first * on->inputs * MF_ABREAST, steps, rows);
        for (size_t o = 0; o < on->outputs; o++) {
            mf_floats sums[MF_CHUNK];
            read_output(on, rows, o, sums);
            for (size_t t = 0; t < steps; t++) {
                size_t at = (first + t) * on->outputs + o;
                mf_put_row(y, at, adds ? mf_get_row(y, at) + sums[t] : sums[t]);
            }
        }
        memcpy(rows, rows + steps * on->width, on->terms * sizeof *rows);
    }
}

static void predict(const mf_oscillator_job *job, size_t steps, const float *x, bool adds,
                    float *y) {
    for (size_t lane = 0; lane < MF_ABREAST; lane += MF_LANES) {
        pass on;
        start_pass(job, lane, &on);
        predict_lanes(job, &on, steps, x + lane, adds, y + lane);
    }
}

/* ---- The gradient. ---- */

/* The loss's derivatives by what one step hands to the next, and so far by the constants. */
typedef struct adjoint {
    mf_floats states[MF_MOST_STATES], slips[MF_MOST_SLIDERS], constants[MF_MOST_CONSTANTS];
} adjoint;

/* The weights' gradients are summed a chunk of steps at a time, which keeps them in registers. */
typedef struct chunk {
    size_t first, steps, sliding;
    const float *targets, *emphasis; /* of all steps */
    const mf_floats *rows[MF_CHUNK], *sliding_rows[MF_CHUNK];
    mf_floats *by_outputs; /* [MF_CHUNK][outputs] */
    mf_floats by_loads[MF_CHUNK * MF_MOST_OSCILLATORS];
    mf_floats by_forces[MF_CHUNK * MF_MOST_ELEMENTS]; /* the sliders' are by sliding row */
} chunk;

MF_INLINE void add_to_row(float *rows, size_t row, mf_floats value) {
    mf_put_row(rows, row, mf_get_row(rows, row) + value);
}

/* Finds the derivatives by the outputs, and returns the chunk's weighted squared errors. */
__attribute__((noinline)) static mf_floats compare(const pass *on, const chunk *part) {
    mf_floats squares = {0};
    for (size_t o = 0; o < on->outputs; o++) {
        mf_floats sums[MF_CHUNK];
        read_output(on, part->rows[0], o, sums);
        for (size_t t = 0; t < part->steps; t++) {
            mf_floats error =
                sums[t] - mf_get_row(part->targets, (part->first + t) * on->outputs + o);
            mf_floats weighted = mf_get_row(part->emphasis, part->first + t) * error;
            part->by_outputs[t * on->outputs + o] = weighted;
            squares += weighted * error;
        }
    }
    return squares;
}

MF_INLINE void undo_advance(mf_bank_size bank, const pass *on, const mf_floats *row, adjoint *by,
                            mf_floats *by_loads) {
    const mf_floats *loads = row + on->terms, *next = row + on->width;
#pragma GCC unroll 12
    for (size_t m = 0; m < bank.oscillators; m++) {
        mf_floats frequency = on->constants[bank.frequency + m];
        mf_floats gain = on->constants[bank.gain + m];
        mf_floats by_d = by->states[m];
        mf_floats by_v = by->states[bank.oscillators + m] + frequency * by_d;
        mf_floats by_pull = frequency * by_v;
        by->constants[bank.frequency + m] +=
            by_d * next[bank.oscillators + m] + by_v * (gain * loads[m] - row[m]);
        by->constants[bank.damping + m] -= by_v * row[bank.oscillators + m];
        by->constants[bank.gain + m] += by_pull * loads[m];
        by_loads[m] = gain * by_pull;
        by->states[m] = by_d - by_pull;
        by->states[bank.oscillators + m] = by_v - on->constants[bank.damping + m] * by_v;
    }
}

/* Adds what the outputs owe to `count` terms, a multiple of four, from `first` on. */
MF_INLINE void undo_read(const pass *on, const mf_floats *by_outputs, size_t first, size_t count,
                         mf_floats *by_terms) {
#pragma GCC unroll 6
    for (size_t done = 0; done < count; done += 4) {
        mf_floats sums[4] = {0};
        add_products(sums, 4, on->read + (first + done) * on->outputs, 1, on->outputs, by_outputs,
                     on->outputs);
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            by_terms[done + i] += sums[i];
        }
    }
}

/* From the derivative by an element's excess to that by its force, and on to the states. */
MF_INLINE mf_floats undo_excess(mf_bank_size bank, const pass *on, size_t j, mf_floats beyond,
                                mf_floats by_excess, adjoint *by) {
    mf_floats by_force = (mf_floats)((beyond != 0) & (mf_ints)by_excess);
    by->constants[bank.reach + j] -= (mf_floats)((mf_ints)by_force ^ ((mf_ints)beyond & INT32_MIN));
#pragma GCC unroll 24
    for (size_t i = 0; i < bank.states; i++) {
        by->states[i] += on->sense[i * bank.elements + j] * by_force;
    }
    return by_force;
}

/* Steps in which no slider moves need nothing of the sliders. */
MF_INLINE bool slid(mf_bank_size bank, const mf_floats *slips, const mf_floats *earlier) {
    mf_ints moved = {0};
#pragma GCC unroll 20
    for (size_t j = 0; j < bank.sliders; j++) {
        moved |= (mf_ints)slips[j] ^ (mf_ints)earlier[j];
    }
    return mf_any_negative(moved != 0);
}

/* The tape has d as the last slider left it. What each one felt differs from that by `relieved`. */
MF_INLINE void undo_sliders(mf_bank_size bank, const pass *on, const mf_floats *slips,
                            const mf_floats *earlier, adjoint *by, mf_floats *by_forces,
                            const mf_oscillator_arrays *gradient) {
    mf_floats relieved[MF_MOST_OSCILLATORS] = {0};
    for (size_t j = bank.sliders; j-- > 0;) {
        const float *relief = relief_of(bank, on, j);
        mf_floats slide = slips[j] - earlier[j], by_slide = by->slips[j];
#pragma GCC unroll 12
        for (size_t m = 0; m < bank.oscillators; m++) {
            by_slide -= relief[m] * by->states[m];
            relieved[m] += relief[m] * slide;
            add_to_row(gradient->drive, (size_t)(relief - on->drive) + m, -slide * by->states[m]);
        }
        mf_floats by_force = undo_excess(bank, on, j, slide, by_slide, by);
#pragma GCC unroll 12
        for (size_t m = 0; m < bank.oscillators; m++) {
            add_to_row(gradient->sense, m * bank.elements + j, by_force * relieved[m]);
        }
        by_forces[j] = by_force;
        by->constants[bank.hardening + j] -= by_force * earlier[j];
        by->slips[j] -= by_force * on->constants[bank.hardening + j];
    }
}

MF_INLINE void undo_step(mf_bank_size bank, const pass *on, size_t t, chunk *part, adjoint *by,
                         const mf_oscillator_arrays *gradient) {
    size_t sensed = on->terms - bank.elements;
    const mf_floats *row = part->rows[t], *slips = row + sensed;
    const mf_floats *by_outputs = part->by_outputs + t * on->outputs;
    mf_floats *by_loads = part->by_loads + t * bank.oscillators, by_stops[MF_STOPS] = {0};
    if (part->first) {
        size_t ahead = part->first + t - MF_CHUNK;
        prefetch(row - MF_CHUNK * on->width, on->width * sizeof *row / 64);
        prefetch(part->targets + ahead * on->outputs * MF_ABREAST, on->outputs);
        prefetch(part->emphasis + ahead * MF_ABREAST, 1);
    }
    undo_advance(bank, on, row, by, by_loads);
    undo_read(on, by_outputs, 0, bank.states, by->states);
    undo_read(on, by_outputs, sensed, bank.sliders, by->slips);
    undo_read(on, by_outputs, sensed + bank.sliders, MF_STOPS, by_stops);
    add_products(by_stops, MF_STOPS, relief_of(bank, on, bank.sliders), 1, bank.oscillators,
                 by_loads, bank.oscillators);
#pragma GCC unroll 4
    for (size_t j = bank.sliders; j < bank.elements; j++) {
        part->by_forces[t * bank.elements + j] =
            undo_excess(bank, on, j, slips[j], by_stops[j - bank.sliders], by);
    }
    const mf_floats *earlier = slips - on->width;
    if (slid(bank, slips, earlier)) {
        undo_sliders(bank, on, slips, earlier, by, part->by_forces + part->sliding * bank.elements,
                     gradient);
        part->sliding_rows[part->sliding++] = row;
    }
}

MF_INLINE void undo_bank(mf_bank_size bank, const pass *restrict on, chunk *restrict part,
                         adjoint *restrict by, const mf_oscillator_arrays *gradient) {
    for (size_t t = part->steps; t-- > 0;) {
        undo_step(bank, on, t, part, by, gradient);
    }
}

/* The products of some of the tape's terms with `count` factors, over some steps. The gradient's
   rows are `columns` apart, and so are the factors' steps. */
typedef struct outer_product {
    const mf_floats *const *rows;
    size_t steps, first_term, terms;
    const mf_floats *factors;
    size_t count, columns;
} outer_product;

/* A tile may reach past the last term, which the tape has room for. */
MF_INLINE void add_tiles(const outer_product *of, size_t height, size_t width, size_t column,
                         float *gradient) {
    for (size_t k = 0; k < of->terms; k += height) {
        mf_floats sums[16] = {0};
        for (size_t t = 0; t < of->steps; t++) {
            const mf_floats *terms = of->rows[t] + of->first_term + k;
            const mf_floats *factors = of->factors + t * of->columns + column;
#pragma GCC unroll 4
            for (size_t j = 0; j < width; j++) {
                mf_floats factor = factors[j];
                MF_KEEP_IN_REGISTER(factor);
#pragma GCC unroll 8
                for (size_t i = 0; i < height; i++) {
                    sums[i * width + j] += terms[i] * factor;
                }
            }
        }
#pragma GCC unroll 16
        for (size_t n = 0; n < height * width; n++) {
            if (k + n / width < of->terms) {
                add_to_row(gradient, (k + n / width) * of->columns + column + n % width, sums[n]);
            }
        }
    }
}

static void add_outer(outer_product of, float *gradient) {
    size_t column = 0;
    for (; of.steps && column + 4 <= of.count; column += 4) {
        add_tiles(&of, MF_LANES == 16 ? 3 : 2, 4, column, gradient);
    }
    for (; of.steps && column < of.count; column++) {
        add_tiles(&of, 8, 1, column, gradient);
    }
}

static void add_to_weights(mf_bank_size bank, const pass *on, const chunk *part,
                           const mf_oscillator_arrays *gradient) {
    size_t sensed = on->terms - bank.elements, stops = on->terms - MF_STOPS;
    outer_product sense = {part->sliding_rows, part->sliding, 0, sensed, part->by_forces,
                           bank.sliders,       bank.elements};
    add_outer(sense, gradient->sense);
    sense = (outer_product){part->rows, part->steps,  0, sensed, part->by_forces + bank.sliders,
                            MF_STOPS,   bank.elements};
    add_outer(sense, gradient->sense + bank.sliders * MF_ABREAST);
    outer_product drive = {part->rows,     part->steps,      bank.states,     1 + on->inputs,
                           part->by_loads, bank.oscillators, bank.oscillators};
    add_outer(drive, gradient->drive);
    drive.first_term = stops;
    drive.terms = MF_STOPS;
    add_outer(drive, gradient->drive + (stops - bank.states) * bank.oscillators * MF_ABREAST);
    outer_product read = {part->rows,       part->steps, 0,          on->terms,
                          part->by_outputs, on->outputs, on->outputs};
    add_outer(read, gradient->read);
}

__attribute__((noinline)) static void undo_chunk(size_t oscillators, const pass *on, chunk *part,
                                                 adjoint *by,
                                                 const mf_oscillator_arrays *gradient) {
    part->sliding = 0;
    if (oscillators == 4) {
        undo_bank(mf_bank_of(4), on, part, by, gradient);
    } else if (oscillators == 8) {
        undo_bank(mf_bank_of(8), on, part, by, gradient);
    } else {
        undo_bank(mf_bank_of(MF_MOST_OSCILLATORS), on, part, by, gradient);
    }
    add_to_weights(mf_bank_of(oscillators), on, part, gradient);
}

static mf_floats learn_lanes(const mf_oscillator_job *job, const mf_group *group, size_t lane,
                             const mf_oscillator_arrays *gradient) {
    mf_bank_size bank = mf_bank_of(job->oscillators);
    pass on;
    start_pass(job, lane, &on);
    chunk part = {.targets = group->y + lane,
                  .emphasis = group->emphasis + lane,
                  .by_outputs = (mf_floats *)job->tape};
    mf_floats *rows = part.by_outputs + MF_CHUNK * on.outputs + on.width;
    memset(rows - on.width, 0, 2 * on.width * sizeof *rows); /* at rest, in the step before too */
    take_steps(job->oscillators, &on, group->x + lane, group->steps, rows);
    adjoint by = {0};
    mf_floats squares = {0};
    for (size_t end = group->steps; end > 0; end = part.first) {
        part.first = (end - 1) / MF_CHUNK * MF_CHUNK;
        part.steps = end - part.first;
        for (size_t t = 0; t < MF_CHUNK; t++) {
            part.rows[t] = rows + (part.first + t) * on.width;
        }
        squares += compare(&on, &part);
        if (gradient) {
            undo_chunk(job->oscillators, &on, &part, &by, gradient);
        }
    }
    for (size_t c = 0; gradient && c < bank.constants; c++) {
        add_to_row(gradient->constants, c, by.constants[c]);
    }
    return squares;
}

static void learn(const mf_oscillator_job *job, const mf_group *group, float squares[MF_ABREAST],
                  const mf_oscillator_arrays *gradient) {
    for (size_t lane = 0; lane < group->count; lane += MF_LANES) {
        mf_oscillator_arrays of_lanes = {0};
        if (gradient) {
            of_lanes = (mf_oscillator_arrays){gradient->sense + lane, gradient->drive + lane,
                                              gradient->read + lane, gradient->constants + lane};
        }
        mf_store_floats(squares + lane, learn_lanes(job, group, lane, gradient ? &of_lanes : NULL));
    }
}

const mf_oscillator_kernels MF_KERNEL(mf_oscillator_bank) = {predict, learn};
