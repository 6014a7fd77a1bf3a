#include "surrogate/remainder.h"

#include <math.h>
#include <string.h>

#include "surrogate/simulation.h"
#include "surrogate/tuning.h"

/* The network's inputs, from sequences whose outputs are the members' mean. */
static const float *const *network_inputs(const mf_fitted *fitted, const mf_sequences *data,
                                          mf_arena *arena) {
    if (!fitted->member_count) {
        return (const float *const *)data->x;
    }
    size_t width = data->inputs + data->outputs;
    float **joined = mf_take_arrays(data->count, data->steps * width, arena);
    for (size_t run = 0; joined && run < data->count; run++) {
        for (size_t t = 0; t < data->steps; t++) {
            float *row = joined[run] + t * width;
            memcpy(row, data->x[run] + t * data->inputs, data->inputs * sizeof *row);
            memcpy(row + data->inputs, data->y[run] + t * data->outputs,
                   data->outputs * sizeof *row);
        }
    }
    return (const float *const *)joined;
}

mfss_status mf_add_remainder(const mf_fitted *fitted, const mf_sequences *sequences) {
    size_t length = sequences->steps * sequences->outputs;
    mf_arena scratch = {0};
    const float *const *inputs = network_inputs(fitted, sequences, &scratch);
    float **outputs = mf_take_arrays(sequences->count, length, &scratch);
    mfss_status status = outputs ? mf_network_predict(fitted->network, 1, sequences->count,
                                                      sequences->steps, inputs, outputs)
                                 : MFSS_ERROR_MEMORY;
    float scale = (float)fitted->network_scale;
    for (size_t run = 0; run < sequences->count && status == MFSS_OK; run++) {
        for (size_t i = 0; i < length; i++) {
            sequences->y[run][i] += scale * outputs[run][i];
        }
    }
    mf_arena_free(&scratch);
    return status;
}

mfss_status mf_predict_sequences(const mf_fitted *fitted, const mf_sequences *sequences) {
    MF_TRY(mf_simulate_sequences(fitted, sequences));
    return fitted->network ? mf_add_remainder(fitted, sequences) : MFSS_OK;
}

/* new[columns] = old[inner] . matrix[inner][columns] */
static void mix_row(size_t inner, size_t columns, const float *old, const double *matrix,
                    float *new) {
    for (size_t c = 0; c < columns; c++) {
        double sum = 0;
        for (size_t k = 0; k < inner; k++) {
            sum += old[k] * matrix[k * columns + c];
        }
        new[c] = (float)sum;
    }
}

/* Only the first layer's input weights and the output layer know the coordinates. */
static void carry_network(const mf_network *old, const mf_change *change, double kept,
                          mf_network *network) {
    size_t units = old->shape.units;
    for (size_t row = 0; row < 3 * units; row++) {
        const float *from = old->weights + row * old->shape.inputs;
        float *to = network->weights + row * network->shape.inputs;
        mix_row(change->old_inputs, change->new_inputs, from, change->inputs, to);
        if (old->shape.inputs > change->old_inputs) {
            mix_row(change->old_outputs, change->new_outputs, from + change->old_inputs,
                    change->outputs_back, to + change->new_inputs);
        }
    }
    const float *middle = old->weights + 3 * units * old->shape.inputs;
    const float *old_dense = old->weights + old->weight_count - (units + 1) * change->old_outputs;
    float *dense = network->weights + network->weight_count - (units + 1) * change->new_outputs;
    memcpy(dense - (old_dense - middle), middle, (size_t)(old_dense - middle) * sizeof *dense);
    for (size_t to = 0; to < change->new_outputs; to++) {
        for (size_t from = 0; from < change->old_outputs; from++) {
            float share = (float)(kept * change->outputs[to * change->old_outputs + from]);
            for (size_t u = 0; u < units; u++) {
                dense[to * units + u] += share * old_dense[from * units + u];
            }
            dense[change->new_outputs * units + to] +=
                share * old_dense[change->old_outputs * units + from];
        }
    }
}

/* Takes the members' prediction from the targets, and scales what is left to a mean square of 1. */
static double leave_remainder(const mf_sequences *targets, float *const *predicted) {
    size_t length = targets->steps * targets->outputs;
    double squares = 0;
    for (size_t run = 0; run < targets->count; run++) {
        for (size_t i = 0; i < length; i++) {
            bool learned = i < targets->lengths[run] * targets->outputs;
            targets->y[run][i] = learned ? targets->y[run][i] - predicted[run][i] : 0;
            squares += (double)targets->y[run][i] * targets->y[run][i];
        }
    }
    double scale = sqrt(squares / (double)(targets->count * length)) + 1e-9;
    for (size_t run = 0; run < targets->count; run++) {
        for (size_t i = 0; i < length; i++) {
            targets->y[run][i] /= (float)scale;
        }
    }
    return scale;
}

/* NULL if no run lacks any. */
static const float *const *mask_lost_steps(const mf_sequences *data, mf_arena *arena) {
    bool any = false;
    for (size_t run = 0; run < data->count; run++) {
        any |= data->lengths[run] < data->steps;
    }
    float **weights = any ? mf_take_arrays(data->count, data->steps, arena) : NULL;
    for (size_t run = 0; weights && run < data->count; run++) {
        for (size_t t = 0; t < data->lengths[run]; t++) {
            weights[run][t] = 1;
        }
    }
    return (const float *const *)weights;
}

static mfss_status make_examples(const mf_sequences *data, bool emphasised, mf_arena *scratch,
                                 mf_fitted *fitted, mf_examples *examples) {
    *examples = (mf_examples){
        .count = data->count, .steps = data->steps, .targets = (const float *const *)data->y};
    mf_sequences predicted = *data;
    if (emphasised) {
        float **emphasis = mf_take_arrays(data->count, data->steps, scratch);
        for (size_t run = 0; emphasis && run < data->count; run++) {
            mf_emphasise_peaks(data, run, emphasis[run]);
        }
        examples->step_weights = (const float *const *)emphasis;
    } else {
        examples->step_weights = mask_lost_steps(data, scratch);
    }
    fitted->network_scale = 1;
    if (fitted->member_count) {
        predicted.y = mf_take_arrays(data->count, data->steps * data->outputs, scratch);
        if (!predicted.y) {
            return MFSS_ERROR_MEMORY;
        }
        MF_TRY(mf_simulate_sequences(fitted, &predicted));
        fitted->network_scale = leave_remainder(data, predicted.y);
    }
    examples->inputs = network_inputs(fitted, &predicted, scratch);
    return scratch->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static mfss_status drop_if_idle(const mf_examples *examples, size_t outputs, size_t threads,
                                mf_arena *scratch, mf_fitted *fitted) {
    float **predicted = mf_take_arrays(examples->count, examples->steps * outputs, scratch);
    MF_TRY(predicted ? mf_network_predict(fitted->network, threads, examples->count,
                                          examples->steps, examples->inputs, predicted)
                     : MFSS_ERROR_MEMORY);
    double before = 0, after = 0;
    for (size_t run = 0; run < examples->count; run++) {
        for (size_t i = 0; i < examples->steps * outputs; i++) {
            double target = examples->targets[run][i],
                   weight = examples->step_weights[run][i / outputs];
            before += weight * target * target;
            after += weight * (target - predicted[run][i]) * (target - predicted[run][i]);
        }
    }
    if (!(after < MF_IDLE_NETWORK * before)) {
        mf_network_destroy(fitted->network);
        fitted->network = NULL;
    }
    return MFSS_OK;
}

static mfss_status train(const mfss_surrogate *surrogate, const mf_sequences *sequences,
                         const mf_remainder_training *plan, mf_arena *scratch, mf_fitted *fitted) {
    const mf_surrogate_settings *settings = &surrogate->settings;
    bool published = settings->preset == MFSS_SURROGATE_PUBLISHED;
    mf_examples examples;
    MF_TRY(make_examples(sequences, !published, scratch, fitted, &examples));
    MF_TRY(
        mf_network_create(mf_network_shape_for(surrogate, &fitted->reduction), &fitted->network));
    if (plan->earlier) {
        /* The retrained members have taken over part of what the network knew. */
        carry_network(plan->earlier->network, plan->change,
                      fitted->member_count ? MF_REMAINDER_KEPT : 1, fitted->network);
    } else {
        mf_network_initialize(fitted->network,
                              published ? MFSS_GRU_START_PYTORCH : MFSS_GRU_START_LONG_MEMORY,
                              plan->seed);
    }
    mf_training training = mf_training_defaults();
    double need = settings->epochs ? 1 : fmin(fitted->network_scale / MF_LARGE_REMAINDER, 1);
    training.epochs = (size_t)ceil(plan->epochs * need);
    training.first_rate = settings->rate;
    training.last_rate = published ? settings->rate : settings->rate / MF_RATE_FALL;
    training.dropout = settings->dropout;
    training.validation_share = settings->validation;
    training.seed = plan->seed;
    training.threads = plan->threads;
    training.progress = plan->progress;
    MF_TRY(mf_network_train(fitted->network, &examples, &training, NULL));
    bool optional = fitted->member_count && !published && !settings->epochs && plan->earlier;
    return optional ? drop_if_idle(&examples, sequences->outputs, plan->threads, scratch, fitted)
                    : MFSS_OK;
}

mfss_status mf_remainder_train(const mfss_surrogate *surrogate, const mf_sequences *sequences,
                               const mf_remainder_training *training, mf_fitted *fitted) {
    mf_arena scratch = {0};
    mfss_status status = train(surrogate, sequences, training, &scratch, fitted);
    mf_arena_free(&scratch);
    return status;
}
