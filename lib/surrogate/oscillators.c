/* The model's weights, and running it forwards and backwards. */
#include "surrogate/oscillators.h"

#include <math.h>
#include <string.h>

mfss_status mf_oscillators_take(const mf_reduction *reduction, size_t oscillators, mf_arena *arena,
                                mf_oscillators *model) {
    mf_bank_size bank = mf_bank_of(oscillators);
    size_t terms = mf_oscillator_terms(bank, reduction->inputs);
    *model = (mf_oscillators){
        .bank = bank,
        .inputs = reduction->inputs,
        .outputs = reduction->response.rank,
        .parameters = reduction->parameters,
        .matrices = {[MF_SENSE] = {terms - bank.elements, bank.elements, NULL},
                     [MF_DRIVE] = {terms - bank.states, bank.oscillators, NULL},
                     [MF_READ] = {terms, reduction->response.rank, NULL},
                     [MF_LOGARITHMS] = {1 + reduction->parameters, bank.constants, NULL}}};
    for (size_t i = 0; i < MF_MATRICES; i++) {
        model->weight_count += mf_matrix_length(model->matrices[i]);
    }
    double *next = model->weights = MF_TAKE(arena, double, model->weight_count);
    if (!next) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < MF_MATRICES; i++) {
        model->matrices[i].values = next;
        next += mf_matrix_length(model->matrices[i]);
    }
    return MFSS_OK;
}

/* Copies `rows` weights, `stride` apart, whose inputs start at `first`. */
static void carry_column(const mf_change *change, size_t first, size_t rows, const double *old,
                         size_t old_stride, double share, double *column, size_t stride) {
    for (size_t row = 0; row < rows; row++) {
        double weight = share * old[row * old_stride];
        if (row < first) {
            column[row * stride] += weight;
        } else if (row >= first + change->old_inputs) {
            column[(row - change->old_inputs + change->new_inputs) * stride] += weight;
        } else {
            for (size_t i = 0; i < change->new_inputs; i++) {
                column[(first + i) * stride] +=
                    weight * change->inputs[(row - first) * change->new_inputs + i];
            }
        }
    }
}

void mf_oscillators_carry(const mf_oscillators *earlier, const mf_change *change,
                          mf_oscillators *model) {
    for (size_t i = MF_SENSE; i <= MF_READ; i++) {
        mf_matrix old = earlier->matrices[i];
        mf_matrix new = model->matrices[i];
        for (size_t to = 0; to < new.columns; to++) {
            for (size_t from = 0; from < old.columns; from++) {
                double share = i == MF_READ ? change->outputs[to * old.columns + from] : from == to;
                carry_column(change, i == MF_DRIVE ? 1 : model->bank.states + 1, old.rows,
                             old.values + from, old.columns, share, new.values + to, new.columns);
            }
        }
    }
    memcpy(model->matrices[MF_LOGARITHMS].values, earlier->matrices[MF_LOGARITHMS].values,
           mf_matrix_length(model->matrices[MF_LOGARITHMS]) * sizeof(double));
}

void mf_limit_oscillator(double *frequency, double *damping) {
    *damping = fmin(*damping, 1.2);
    *frequency = fmin(*frequency, sqrt(3.9 - 2 * *damping));
}

static float *kernel_array(const mf_oscillator_arrays *arrays, size_t matrix) {
    return matrix == MF_SENSE ? arrays->sense : matrix == MF_DRIVE ? arrays->drive : arrays->read;
}

static mf_oscillator_arrays take_arrays(const mf_oscillators *model, size_t copies,
                                        mf_arena *arena) {
    float *arrays[MF_READ + 1];
    for (size_t i = MF_SENSE; i <= MF_READ; i++) {
        arrays[i] = MF_TAKE(arena, float, mf_matrix_length(model->matrices[i]) * copies);
    }
    return (mf_oscillator_arrays){arrays[MF_SENSE], arrays[MF_DRIVE], arrays[MF_READ],
                                  MF_TAKE(arena, float, (model->bank.constants * MF_ABREAST))};
}

mfss_status mf_simulator_take(const mf_oscillators *model, size_t steps, mf_arena *arena,
                              mf_simulator *simulator) {
    *simulator = (mf_simulator){.job = {.oscillators = model->bank.oscillators,
                                        .inputs = model->inputs,
                                        .outputs = model->outputs,
                                        .weights = take_arrays(model, 1, arena)}};
    simulator->job.tape = MF_TAKE(arena, float, mf_tape_length(&simulator->job, steps));
    if (steps) {
        simulator->gradient = take_arrays(model, MF_ABREAST, arena);
    }
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

/* What a row of the logarithms' matrix multiplies for one run. */
static double logarithm_term(const mf_oscillators *model, const float *x, size_t row, size_t run) {
    return row ? x[(model->inputs - model->parameters + row - 1) * MF_ABREAST + run] : 1;
}

static void set_constants(const mf_oscillators *model, const float *x, float *constants) {
    mf_matrix logarithms = model->matrices[MF_LOGARITHMS];
    double values[MF_MOST_CONSTANTS] = {0};
    for (size_t run = 0; run < MF_ABREAST; run++) {
        bool differs = run == 0 || model->parameters;
        for (size_t c = 0; differs && c < model->bank.constants; c++) {
            double sum = 0;
            for (size_t row = 0; row < logarithms.rows; row++) {
                sum += logarithms.values[row * model->bank.constants + c] *
                       logarithm_term(model, x, row, run);
            }
            values[c] = exp(fmin(fmax(sum, -20), 10));
        }
        for (size_t m = 0; differs && m < model->bank.oscillators; m++) {
            mf_limit_oscillator(values + model->bank.frequency + m,
                                values + model->bank.damping + m);
        }
        for (size_t c = 0; c < model->bank.constants; c++) {
            constants[c * MF_ABREAST + run] = (float)values[c];
        }
    }
}

/* The kernels' weights for these runs, with the outputs multiplied by `share`. */
static void set_weights(const mf_oscillators *model, const float *x, double share,
                        const mf_oscillator_arrays *weights) {
    for (size_t i = MF_SENSE; i <= MF_READ; i++) {
        float *narrow = kernel_array(weights, i);
        double factor = i == MF_READ ? share : 1;
        for (size_t n = 0; n < mf_matrix_length(model->matrices[i]); n++) {
            narrow[n] = (float)(factor * model->matrices[i].values[n]);
        }
    }
    set_constants(model, x, weights->constants);
}

/* The mean over the runs of the root of each one's weighted mean squared error, so that one wild
   run does not rule. `scales` turn the runs' parts of the kernels' gradient into its gradient. */
static double find_loss(const mf_oscillators *model, const mf_group *group,
                        const mf_oscillator_job *job, const mf_oscillator_arrays *parts,
                        double scales[MF_ABREAST]) {
    float squares[MF_ABREAST];
    set_weights(model, group->x, 1, &job->weights);
    MF_ACTIVE_KERNELS(mf_oscillator_bank)->learn(job, group, squares, parts);
    double loss = 0;
    for (size_t run = 0; run < group->count; run++) {
        double root = sqrt(squares[run] / (double)group->steps + 1e-12);
        loss += root / (double)group->count;
        scales[run] = 1 / (root * (double)(group->steps * group->count));
    }
    return loss;
}

double mf_oscillators_loss(const mf_oscillators *model, const mf_group *group,
                           mf_simulator *simulator) {
    double scales[MF_ABREAST];
    return find_loss(model, group, &simulator->job, NULL, scales);
}

/* Sums the runs' parts, and clears them for the next group. */
static void collect(size_t length, const double scales[MF_ABREAST], float *parts,
                    double *gradient) {
    for (size_t n = 0; n < length; n++) {
        double sum = 0;
        for (size_t run = 0; run < MF_ABREAST; run++) {
            sum += scales[run] * parts[n * MF_ABREAST + run];
        }
        gradient[n] = sum;
    }
    memset(parts, 0, length * MF_ABREAST * sizeof *parts);
}

void mf_oscillators_gradient(const mf_oscillators *model, const mf_group *group,
                             mf_simulator *simulator, double *gradient) {
    const mf_oscillator_job *job = &simulator->job;
    const mf_oscillator_arrays *parts = &simulator->gradient;
    double scales[MF_ABREAST] = {0};
    find_loss(model, group, job, parts, scales);
    for (size_t i = MF_SENSE; i <= MF_READ; i++) {
        collect(mf_matrix_length(model->matrices[i]), scales, kernel_array(parts, i), gradient);
        gradient += mf_matrix_length(model->matrices[i]);
    }
    for (size_t row = 0; row <= model->parameters; row++) {
        for (size_t c = 0; c < model->bank.constants; c++) {
            double sum = 0;
            for (size_t run = 0; run < group->count; run++) {
                size_t at = c * MF_ABREAST + run;
                sum += scales[run] * logarithm_term(model, group->x, row, run) *
                       job->weights.constants[at] * parts->constants[at];
            }
            *gradient++ = sum;
        }
    }
    memset(parts->constants, 0, model->bank.constants * MF_ABREAST * sizeof(float));
}

mf_oscillators mf_oscillators_reading(const mf_oscillators *model, mf_matrix read) {
    mf_oscillators other = *model;
    other.outputs = read.columns;
    other.matrices[MF_READ] = read;
    return other;
}

mfss_status mf_oscillators_predict(const mf_oscillators *members, size_t count, size_t steps,
                                   const float *x, float *y) {
    mf_arena scratch = {0};
    mf_simulator simulator;
    mfss_status status = mf_simulator_take(members, 0, &scratch, &simulator);
    for (size_t m = 0; status == MFSS_OK && m < count; m++) {
        set_weights(&members[m], x, 1 / (double)count, &simulator.job.weights);
        MF_ACTIVE_KERNELS(mf_oscillator_bank)->predict(&simulator.job, steps, x, m > 0, y);
    }
    mf_arena_free(&scratch);
    return status;
}
