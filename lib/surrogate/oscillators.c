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

void mf_interleave(size_t runs, size_t steps, size_t width, const float *run, size_t padded,
                   float *place) {
    for (size_t i = 0; i < width; i++) {
        for (size_t t = 0; t < steps; t++) {
            place[(t * padded + i) * runs] = run[t * width + i];
        }
    }
}

static size_t runs_abreast(bool taped) {
    return taped ? MF_RUNS : MF_PREDICTED_RUNS;
}

static size_t kernel_columns(const mf_oscillators *model, size_t matrix) {
    return mf_padded_outputs(model->matrices[matrix].columns);
}

static float *kernel_array(const mf_oscillator_arrays *arrays, size_t matrix) {
    return matrix == MF_SENSE ? arrays->sense : matrix == MF_DRIVE ? arrays->drive : arrays->read;
}

static mf_oscillator_arrays take_arrays(const mf_oscillators *model, size_t copies,
                                        mf_arena *arena) {
    float *arrays[MF_READ + 1];
    for (size_t i = MF_SENSE; i <= MF_READ; i++) {
        arrays[i] =
            MF_TAKE(arena, float, model->matrices[i].rows *kernel_columns(model, i) * copies);
    }
    return (mf_oscillator_arrays){
        arrays[MF_SENSE], arrays[MF_DRIVE], arrays[MF_READ],
        MF_TAKE(arena, float, (model->bank.constants * MF_PREDICTED_RUNS))};
}

mfss_status mf_simulator_take(const mf_oscillators *model, size_t steps, bool taped,
                              mf_arena *arena, mf_simulator *simulator) {
    size_t outputs = mf_padded_outputs(model->outputs), runs = runs_abreast(taped);
    size_t tape = (taped ? steps + 1 : 2) * mf_oscillator_tape_width(model->bank, model->inputs);
    *simulator = (mf_simulator){.job = {.oscillators = model->bank.oscillators,
                                        .steps = steps,
                                        .inputs = model->inputs,
                                        .outputs = outputs,
                                        .weights = take_arrays(model, 1, arena),
                                        .y = MF_TAKE(arena, float, (steps * outputs * runs)),
                                        .tape = MF_TAKE(arena, float, (tape * runs)),
                                        .taped = taped}};
    if (taped) {
        simulator->gradient = take_arrays(model, MF_RUNS, arena);
    }
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

/* What a row of the logarithms' matrix multiplies for one run. */
static double logarithm_term(const mf_oscillators *model, const float *x, size_t runs, size_t row,
                             size_t run) {
    return row ? x[(model->inputs - model->parameters + row - 1) * runs + run] : 1;
}

static void set_constants(const mf_oscillators *model, const float *x, size_t runs,
                          float *constants) {
    mf_matrix logarithms = model->matrices[MF_LOGARITHMS];
    double values[MF_MOST_CONSTANTS] = {0};
    for (size_t run = 0; run < runs; run++) {
        for (size_t c = 0; c < model->bank.constants && (run == 0 || model->parameters); c++) {
            double sum = 0;
            for (size_t row = 0; row < logarithms.rows; row++) {
                sum += logarithms.values[row * model->bank.constants + c] *
                       logarithm_term(model, x, runs, row, run);
            }
            values[c] = exp(fmin(fmax(sum, -20), 10));
        }
        for (size_t m = 0; m < model->bank.oscillators; m++) {
            mf_limit_oscillator(values + model->bank.frequency + m,
                                values + model->bank.damping + m);
        }
        for (size_t c = 0; c < model->bank.constants; c++) {
            constants[c * runs + run] = (float)values[c];
        }
    }
}

void mf_simulate(const mf_oscillators *model, const float *x, mf_simulator *simulator) {
    mf_oscillator_job *job = &simulator->job;
    for (size_t i = MF_SENSE; i <= MF_READ; i++) {
        mf_matrix matrix = model->matrices[i];
        for (size_t row = 0; row < matrix.rows; row++) {
            float *narrow = kernel_array(&job->weights, i) + row * kernel_columns(model, i);
            for (size_t c = 0; c < matrix.columns; c++) {
                narrow[c] = (float)matrix.values[row * matrix.columns + c];
            }
        }
    }
    set_constants(model, x, runs_abreast(job->taped), job->weights.constants);
    job->x = x;
    if (job->taped) {
        MF_ACTIVE_KERNELS(mf_oscillator_bank)->simulate(job);
    } else {
        MF_ACTIVE_KERNELS(mf_oscillator_prediction)->simulate(job);
    }
}

/* The mean over the runs of the root of each one's weighted mean squared error, so that one wild
   run does not rule. The outputs are replaced by its derivative. */
double mf_oscillators_loss(const mf_oscillators *model, const mf_group *group,
                           mf_simulator *simulator) {
    const mf_oscillator_job *job = &simulator->job;
    mf_simulate(model, group->x, simulator);
    float squares[MF_RUNS] = {0};
    for (size_t t = 0; t < job->steps; t++) {
        const float *restrict emphasis = group->emphasis + t * MF_RUNS;
        for (size_t i = t * job->outputs; i < (t + 1) * job->outputs; i++) {
            float *restrict y = job->y + i * MF_RUNS;
            const float *restrict target = group->y + i * MF_RUNS;
#pragma GCC unroll 1
            for (size_t run = 0; run < MF_RUNS; run++) {
                float error = y[run] - target[run];
                y[run] = emphasis[run] * error;
                squares[run] += y[run] * error;
            }
        }
    }
    double loss = 0;
    float scales[MF_RUNS] = {0};
    for (size_t run = 0; run < group->count; run++) {
        double root = sqrt(squares[run] / (double)job->steps + 1e-12);
        loss += root / (double)group->count;
        scales[run] = (float)(1 / (root * (double)(job->steps * group->count)));
    }
    for (size_t i = 0; i < job->steps * job->outputs; i++) {
        for (size_t run = 0; run < MF_RUNS; run++) {
            job->y[i * MF_RUNS + run] *= scales[run];
        }
    }
    return loss;
}

/* Sums the runs' parts, and clears them for the next group. */
static double *collect_matrix(mf_matrix matrix, size_t columns, float *parts, double *gradient) {
    for (size_t row = 0; row < matrix.rows; row++) {
        for (size_t c = 0; c < matrix.columns; c++) {
            double sum = 0;
            for (size_t run = 0; run < MF_RUNS; run++) {
                sum += parts[(row * columns + c) * MF_RUNS + run];
            }
            *gradient++ = sum;
        }
    }
    memset(parts, 0, matrix.rows * columns * MF_RUNS * sizeof *parts);
    return gradient;
}

void mf_oscillators_gradient(const mf_oscillators *model, const mf_group *group,
                             mf_simulator *simulator, double *gradient) {
    const mf_oscillator_job *job = &simulator->job;
    const mf_oscillator_arrays *parts = &simulator->gradient;
    mf_oscillators_loss(model, group, simulator);
    MF_ACTIVE_KERNELS(mf_oscillator_bank)->differentiate(job, parts);
    for (size_t i = MF_SENSE; i <= MF_READ; i++) {
        gradient = collect_matrix(model->matrices[i], kernel_columns(model, i),
                                  kernel_array(parts, i), gradient);
    }
    for (size_t row = 0; row <= model->parameters; row++) {
        for (size_t c = 0; c < model->bank.constants; c++) {
            double sum = 0;
            for (size_t run = 0; run < MF_RUNS; run++) {
                size_t at = c * MF_RUNS + run;
                sum += logarithm_term(model, group->x, MF_RUNS, row, run) *
                       job->weights.constants[at] * parts->constants[at];
            }
            *gradient++ = sum;
        }
    }
    memset(parts->constants, 0, model->bank.constants * MF_RUNS * sizeof(float));
}

static void add_share(size_t length, float share, const float *restrict values,
                      float *restrict sums) {
    for (size_t i = 0; i < length; i++) {
        sums[i] += share * values[i];
    }
}

/* A few steps at a time, which stay in the cache while each run takes its own. */
static void add_outputs(const mf_oscillator_job *job, const float *means, size_t runs,
                        size_t outputs, float *const *y) {
    enum { STEPS = 32 };
    for (size_t first = 0; first < job->steps; first += STEPS) {
        size_t end = mf_min(first + STEPS, job->steps);
        for (size_t n = 0; n < runs * outputs; n++) {
            size_t run = n % runs, o = n / runs;
            for (size_t t = first; t < end; t++) {
                y[run][t * outputs + o] += means[(t * job->outputs + o) * MF_PREDICTED_RUNS + run];
            }
        }
    }
}

mfss_status mf_oscillators_predict(const mf_oscillators *members, const mf_sequences *sequences) {
    size_t steps = sequences->steps;
    size_t inputs = sequences->inputs;
    mf_arena scratch = {0};
    size_t length = steps * mf_padded_outputs(members->outputs) * MF_PREDICTED_RUNS;
    float *x = MF_TAKE(&scratch, float, (steps * inputs * MF_PREDICTED_RUNS));
    float *means = MF_TAKE(&scratch, float, length);
    mf_simulator simulator;
    mfss_status status = mf_simulator_take(members, steps, false, &scratch, &simulator);
    for (size_t at = 0; at < sequences->count && status == MFSS_OK; at += MF_PREDICTED_RUNS) {
        size_t runs = mf_min(MF_PREDICTED_RUNS, sequences->count - at);
        for (size_t run = 0; run < runs; run++) {
            mf_interleave(MF_PREDICTED_RUNS, steps, inputs, sequences->x[at + run], inputs,
                          x + run);
        }
        memset(means, 0, at ? length * sizeof *means : 0);
        for (size_t member = 0; member < MF_MEMBERS; member++) {
            mf_simulate(members + member, x, &simulator);
            add_share(length, 1 / (float)MF_MEMBERS, simulator.job.y, means);
        }
        add_outputs(&simulator.job, means, runs, sequences->outputs, sequences->y + at);
    }
    mf_arena_free(&scratch);
    return status;
}
