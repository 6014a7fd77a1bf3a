/* Prediction. A group of sequences goes through a block of steps at a time, so the memory needed
   does not grow with the length. */
#include <math.h>
#include <string.h>

#include "gru/float_mode.h"
#include "gru/layout.h"

enum { BLOCK_VALUES = 1024 };

typedef struct workspace {
    float *inputs, *outputs; /* [row][step of the block][channel] */
    float *states;           /* [layer][2][row][width], for even and odd steps */
    float *gates;
} workspace;

typedef struct prediction {
    size_t count, steps;
    /* Either the first pair is set, or the second. */
    const float *const *inputs;
    float *const *outputs;
    const double *double_inputs;
    double *double_outputs;

    mf_packed packed;
    size_t group, block, input_stride, output_stride;
    workspace *workspaces;
} prediction;

mfss_status mf_network_narrow(const char *name, const double *values, size_t first, size_t count,
                              float *narrowed) {
    if (MF_ACTIVE_KERNELS(mf_gru_kernel)->narrow(values + first, count, narrowed)) {
        return MFSS_OK;
    }
    size_t at = 0;
    while (isfinite(narrowed[at])) {
        at++;
    }
    return mf_fail(MFSS_ERROR_ARGUMENT,
                   "%s[%zu] is %g; every value must be finite in single precision", name,
                   first + at, values[first + at]);
}

static mfss_status read_block(const prediction *job, size_t sequence, size_t first, size_t steps,
                              float *block) {
    size_t channels = job->packed.shape.inputs;
    if (job->inputs) {
        memcpy(block, job->inputs[sequence] + first * channels, steps * channels * sizeof *block);
        return MFSS_OK;
    }
    return mf_network_narrow("inputs", job->double_inputs,
                             (sequence * job->steps + first) * channels, steps * channels, block);
}

static mfss_status write_block(const prediction *job, size_t sequence, size_t first, size_t steps,
                               const float *block) {
    size_t channels = job->packed.shape.outputs;
    if (!job->packed.kernels->all_finite(block, steps * channels)) {
        return mf_fail(MFSS_ERROR_NUMERICAL,
                       "the network's output for sequence %zu is not finite: its inputs or the "
                       "weights are too large",
                       sequence);
    }
    if (job->outputs) {
        memcpy(job->outputs[sequence] + first * channels, block, steps * channels * sizeof *block);
        return MFSS_OK;
    }
    double *target = job->double_outputs + (sequence * job->steps + first) * channels;
    for (size_t i = 0; i < steps * channels; i++) {
        target[i] = block[i];
    }
    return MFSS_OK;
}

static void run_block(const prediction *job, const workspace *space, size_t rows, size_t first,
                      size_t steps) {
    const mf_packed *packed = &job->packed;
    size_t state_size = job->group * packed->width;
    for (size_t i = 0; i < steps; i++) {
        const float *input = space->inputs + i * packed->shape.inputs;
        size_t parity = (first + i) % 2;
        for (size_t layer = 0; layer < packed->shape.layers; layer++) {
            mf_gru_forward step = mf_packed_step(packed, layer, rows, first + i);
            step.input = input;
            step.input_stride = layer == 0 ? job->input_stride : packed->width;
            step.before = space->states + (2 * layer + parity) * state_size;
            step.after = space->states + (2 * layer + 1 - parity) * state_size;
            step.gates = space->gates;
            packed->kernels->forward(&step);
            input = step.after;
        }
        mf_packed_output(packed, rows, input, space->outputs + i * packed->shape.outputs,
                         job->output_stride);
    }
}

static size_t state_count(const prediction *job) {
    return 2 * job->packed.shape.layers * job->group * job->packed.width;
}

/* The rows that fill up the last tile run on whatever the workspace holds, and are ignored. */
static mfss_status run_group(const prediction *job, const workspace *space, size_t sequence) {
    size_t rows = mf_min(job->group, job->count - sequence);
    memset(space->states, 0, state_count(job) * sizeof(float));
    for (size_t first = 0; first < job->steps; first += job->block) {
        size_t steps = mf_min(job->block, job->steps - first);
        for (size_t row = 0; row < rows; row++) {
            MF_TRY(read_block(job, sequence + row, first, steps,
                              space->inputs + row * job->input_stride));
        }
        run_block(job, space, mf_whole(rows, MF_GRU_TILE), first, steps);
        for (size_t row = 0; row < rows; row++) {
            MF_TRY(write_block(job, sequence + row, first, steps,
                               space->outputs + row * job->output_stride));
        }
    }
    return MFSS_OK;
}

static mfss_status group_task(void *context, size_t group, size_t worker) {
    const prediction *job = context;
    mf_float_mode mode = mf_float_mode_flush();
    mfss_status status = run_group(job, &job->workspaces[worker], group * job->group);
    mf_float_mode_restore(mode);
    return status;
}

static mfss_status predict(const mf_network *network, size_t threads, prediction *job) {
    MF_TRY(mf_network_check_sequences(network, job->count, job->steps));
    mf_network_shape shape = network->shape;
    mf_arena arena = {0};
    mf_packed_reserve(&job->packed, shape, false, &arena);
    job->group = mf_min(MF_NETWORK_GROUP, mf_whole(mf_ceil_div(job->count, threads), MF_GRU_TILE));
    job->block = mf_ceil_div(BLOCK_VALUES, shape.inputs + shape.outputs);
    job->input_stride = mf_spread_stride(job->block * shape.inputs);
    job->output_stride = mf_spread_stride(job->block * shape.outputs + job->packed.output_width);
    size_t groups = mf_ceil_div(job->count, job->group), workers = mf_min(threads, groups);
    job->workspaces = MF_TAKE(&arena, workspace, workers);
    for (size_t i = 0; i < workers && !arena.failed; i++) {
        job->workspaces[i] =
            (workspace){MF_TAKE(&arena, float, job->group * job->input_stride),
                        MF_TAKE(&arena, float, job->group * job->output_stride),
                        MF_TAKE(&arena, float, state_count(job)),
                        MF_TAKE(&arena, float, 4 * job->group * job->packed.width)};
    }
    mfss_status status = MFSS_ERROR_MEMORY;
    if (!arena.failed) {
        mf_float_mode mode = mf_float_mode_flush();
        mf_pack(&job->packed, network->weights);
        mf_float_mode_restore(mode);
        status = mf_parallel_for(workers, groups, group_task, job);
    }
    mf_arena_free(&arena);
    return status;
}

mfss_status mf_network_predict(const mf_network *network, size_t threads, size_t count,
                               size_t steps, const float *const *inputs, float *const *outputs) {
    prediction job = {.count = count, .steps = steps, .inputs = inputs, .outputs = outputs};
    return predict(network, threads, &job);
}

mfss_status mf_network_predict_doubles(const mf_network *network, size_t threads, size_t count,
                                       size_t steps, const double *inputs, double *outputs) {
    prediction job = {
        .count = count, .steps = steps, .double_inputs = inputs, .double_outputs = outputs};
    return predict(network, threads, &job);
}
