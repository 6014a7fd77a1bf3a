#include "gru/network.h"

#include <math.h>
#include <string.h>

#include "core/random.h"
#include "gru/layout.h"

enum { MAX_UNITS = 4096, MAX_WEIGHTS = 1 << 28, LONGEST_MEMORY = 2000 };

mfss_status mf_network_check_shape(mf_network_shape shape) {
    MF_TRY(mf_check_count("the number of inputs", shape.inputs, 1, MF_MAX_CHANNELS));
    MF_TRY(mf_check_count("the number of units", shape.units, 1, MAX_UNITS));
    MF_TRY(mf_check_count("the number of layers", shape.layers, 1, MF_MAX_LAYERS));
    MF_TRY(mf_check_count("the number of outputs", shape.outputs, 1, MF_MAX_CHANNELS));
    return mf_check_count("the number of weights", mf_locate_output(shape).end, 1, MAX_WEIGHTS);
}

mfss_status mf_network_check_sequences(const mf_network *network, size_t count, size_t steps) {
    MF_TRY(mf_check_count("the number of sequences", count, 1, MF_MAX_VALUES));
    MF_TRY(mf_check_count("the number of steps", steps, 1, MF_MAX_STEPS));
    size_t channels = mf_max(network->shape.inputs, network->shape.outputs);
    return mf_check_count("steps times channels", steps * channels, 1, MF_MAX_VALUES);
}

mfss_status mf_network_create(mf_network_shape shape, mf_network **network) {
    *network = NULL;
    MF_TRY(mf_network_check_shape(shape));
    size_t count = mf_locate_output(shape).end;
    mf_network *made = mf_alloc(1, sizeof *made + count * sizeof(float));
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    *made = (mf_network){shape, count, (float *)(made + 1)};
    *network = made;
    return MFSS_OK;
}

void mf_network_destroy(mf_network *network) {
    mf_free(network);
}

/* With a bias of log(t), the update gate keeps t / (1 + t) of the state at each step. */
static void spread_memories(mf_network *network, size_t layer) {
    size_t units = network->shape.units;
    mf_layer_offsets at = mf_locate_layer(network->shape, layer);
    for (size_t unit = 0; unit < units; unit++) {
        double place = (double)unit / (double)mf_max(units - 1, 1);
        network->weights[at.input_bias + units + unit] = (float)(place * log(LONGEST_MEMORY));
        network->weights[at.state_bias + units + unit] = 0;
    }
}

void mf_network_initialize(mf_network *network, mfss_gru_start start, uint64_t seed) {
    mf_random random = mf_random_start(seed, MF_STREAM_WEIGHTS, 0);
    double bound = 1 / sqrt((double)network->shape.units);
    for (size_t i = 0; i < network->weight_count; i++) {
        network->weights[i] = (float)(bound * (2 * mf_random_uniform(&random) - 1));
    }
    if (start == MFSS_GRU_START_LONG_MEMORY) {
        for (size_t layer = 0; layer < network->shape.layers; layer++) {
            spread_memories(network, layer);
        }
        mf_output_offsets at = mf_locate_output(network->shape);
        memset(network->weights + at.weights, 0, (at.end - at.weights) * sizeof(float));
    }
}

void mf_network_encode(const mf_network *network, mf_writer *writer) {
    mf_put_u64(writer, network->shape.inputs);
    mf_put_u64(writer, network->shape.units);
    mf_put_u64(writer, network->shape.layers);
    mf_put_u64(writer, network->shape.outputs);
    mf_put(writer, network->weights, network->weight_count, sizeof(float));
}

mf_network *mf_network_decode(mf_reader *reader) {
    mf_network_shape shape;
    shape.inputs = mf_get_count(reader, "number of inputs", 1, MF_MAX_CHANNELS);
    shape.units = mf_get_count(reader, "number of units", 1, MAX_UNITS);
    shape.layers = mf_get_count(reader, "number of layers", 1, MF_MAX_LAYERS);
    shape.outputs = mf_get_count(reader, "number of outputs", 1, MF_MAX_CHANNELS);
    size_t count = mf_locate_output(shape).end;
    if (!mf_expect(reader, count <= MAX_WEIGHTS, "number of weights") ||
        !mf_expect_items(reader, count, sizeof(float))) {
        return NULL;
    }
    mf_network *network;
    reader->status = mf_network_create(shape, &network);
    if (!network) {
        return NULL;
    }
    mf_get(reader, network->weights, count, sizeof(float));
    if (!mf_expect(reader, mf_gru_kernel_portable.all_finite(network->weights, count), "weight")) {
        mf_network_destroy(network);
        return NULL;
    }
    return network;
}
