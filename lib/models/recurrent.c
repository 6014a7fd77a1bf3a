/* A GRU from the load and the parameters straight to the tracks' histories. */
#include <string.h>

#include "gru/layout.h"
#include "models/traced.h"
#include "statespace/tuning.h"

enum { UNITS = 32, BATCH = 8, MOST_INPUTS = MF_MOST_LOADS + MF_MOST_PARAMETERS };
enum { MOST_WEIGHTS = 3 * UNITS * (MOST_INPUTS + UNITS + 2) + MF_MOST_READOUTS * (UNITS + 1) };

/* A load that peaks at 1 gets about a unit deviation. */
static const float LOAD_GAIN = 3;
/* Of one run's step; in training it takes so many times as long. */
static const double MICROSECONDS_A_STEP = 0.1, TRAINING_FACTOR = 3;

static mf_network network_of(const mf_traced *model) {
    const mf_tracks *tracks = &model->tracks;
    mf_network_shape shape = {tracks->loads + tracks->parameters, UNITS, 1, tracks->histories};
    return (mf_network){shape, mf_locate_output(shape).end, model->own};
}

static size_t steps_of(const mf_traced *model) {
    return mf_model_steps(&model->tracks, &model->scales);
}

static float centre_of(const mf_traced *model, size_t history) {
    return model->scales.histories[history].centre / model->scales.histories[history].size;
}

static const float *take_inputs(const mf_traced *model, const float *stimulus, mf_arena *arena) {
    const mf_tracks *tracks = &model->tracks;
    size_t width = tracks->loads + tracks->parameters, steps = steps_of(model);
    float *inputs = MF_TAKE_RAW(arena, float, (steps * width));
    if (!inputs) {
        return NULL;
    }
    mf_scale_load(tracks, &model->scales, stimulus, (mf_spacing){1, width}, inputs);
    for (float *row = inputs; row < inputs + steps * width; row += width) {
        for (size_t c = 0; c < tracks->loads; c++) {
            row[c] *= LOAD_GAIN;
        }
        mf_scale_parameters(tracks, &model->scales, stimulus, 1, row + tracks->loads);
    }
    return inputs;
}

/* A step has the mean of the histories' weights. */
static void take_targets(const mf_traced *model, const mf_trace *trace, float *scratch,
                         float *targets, float *weights) {
    size_t steps = steps_of(model), histories = model->tracks.histories;
    for (size_t h = 0; h < histories; h++) {
        mf_scale_history(&model->tracks, &model->scales, trace, h, scratch, scratch + steps);
        for (size_t step = 0; step < steps; step++) {
            targets[step * histories + h] = scratch[step] - centre_of(model, h);
            weights[step] += scratch[steps + step] / (float)histories;
        }
    }
}

static mf_examples take_examples(const mf_traced *model, mf_lessons lessons, mf_arena *arena) {
    size_t steps = steps_of(model), count = lessons.count;
    const float **arrays = MF_TAKE(arena, const float *, 3 * count);
    float *scratch = MF_TAKE(arena, float, 2 * steps);
    for (size_t run = 0; run < count; run++) {
        float *targets = MF_TAKE(arena, float, (steps * model->tracks.histories));
        float *weights = MF_TAKE(arena, float, steps);
        const float *inputs = take_inputs(model, lessons.each[run].trace->values, arena);
        if (arena->failed) {
            return (mf_examples){0};
        }
        take_targets(model, lessons.each[run].trace, scratch, targets, weights);
        arrays[run] = inputs;
        arrays[count + run] = targets;
        arrays[2 * count + run] = weights;
    }
    return (mf_examples){count, steps, arrays, arrays + count, arrays + 2 * count};
}

/* It trains in stages, while it is poor and each gains. */
static mfss_status train(const mf_traced *model, const mf_examples *examples, mf_effort effort) {
    mf_network network = network_of(model);
    if (model->fits == 0) {
        mf_network_initialize(&network, MFSS_GRU_START_LONG_MEMORY, effort.seed);
    }
    double an_epoch = TRAINING_FACTOR * MICROSECONDS_A_STEP * examples->count * examples->steps;
    double epochs = fmin(MF_MICROSECONDS_A_STAGE / an_epoch, MF_MOST_EPOCHS_A_STAGE);
    mf_training training = mf_training_defaults();
    training.epochs = (size_t)ceil(fmin(effort.factor * MF_MOST_STAGES, 1) * epochs);
    training.batch_size = BATCH;
    training.first_rate = MF_FIRST_RATE;
    training.last_rate = MF_FIRST_RATE / 50;
    training.threads = effort.threads;
    training.progress = effort.progress;
    double before = INFINITY;
    for (size_t stage = 0; (double)stage < effort.factor * MF_MOST_STAGES; stage++) {
        mf_training_record record = {0};
        training.seed = effort.seed + stage;
        MF_TRY(mf_network_train(&network, examples, &training, &record));
        double error = sqrt(record.kept.training);
        if (error < MF_GOOD_HISTORY || error > (1 - MF_GAIN_OF_A_STAGE) * before) {
            break;
        }
        before = error;
    }
    return MFSS_OK;
}

static mfss_status learn(mf_traced *model, mf_lessons lessons, mf_effort effort) {
    mf_arena arena = {0};
    mf_examples examples = take_examples(model, lessons, &arena);
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY : train(model, &examples, effort);
    mf_arena_free(&arena);
    return status;
}

static void find_extremes(const mf_traced *model, const float *outputs, size_t lane,
                          mf_lanes *extremes) {
    size_t steps = steps_of(model), histories = model->tracks.histories;
    for (size_t h = 0; h < histories; h++, extremes += 3) {
        float least = outputs[h], most = least, value = least;
        for (size_t step = 1; step < steps; step++) {
            value = outputs[step * histories + h];
            least = value < least ? value : least;
            most = value > most ? value : most;
        }
        extremes[0][lane] = least + centre_of(model, h);
        extremes[1][lane] = most + centre_of(model, h);
        extremes[2][lane] = value + centre_of(model, h);
    }
}

static mfss_status run(const mf_traced *model, const mf_stimuli *stimuli, mf_lanes *peaks) {
    mf_network network = network_of(model);
    mf_arena arena = {0};
    const float *inputs[MF_SYSTEM_RUNS];
    float *outputs[MF_SYSTEM_RUNS];
    for (size_t n = 0; n < stimuli->count; n++) {
        inputs[n] = take_inputs(model, stimuli->each[n], &arena);
        outputs[n] = MF_TAKE_RAW(&arena, float, (steps_of(model) * model->tracks.histories));
    }
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY
                                      : mf_network_predict(&network, 1, stimuli->count,
                                                           steps_of(model), inputs, outputs);
    for (size_t n = 0; status == MFSS_OK && n < stimuli->count; n++) {
        find_extremes(model, outputs[n], n, peaks + MF_EXTREMES);
    }
    mf_arena_free(&arena);
    return status;
}

static double cost(const mf_traced *model) {
    (void)model;
    return MICROSECONDS_A_STEP;
}

static void encode(const mf_traced *model, mf_writer *writer) {
    mf_put(writer, model->own, network_of(model).weight_count, sizeof(float));
}

static void decode(mf_traced *model, mf_reader *reader) {
    mf_network network = network_of(model);
    mf_get(reader, network.weights, network.weight_count, sizeof(float));
    mf_expect(reader, mf_gru_kernel_portable.all_finite(network.weights, network.weight_count),
              "weight");
}

const mf_traced_kind MF_GRU_KIND = {
    MOST_WEIGHTS * sizeof(float), NULL, learn, run, NULL, NULL, cost, encode, decode};
