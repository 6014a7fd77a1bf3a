/* An equation's nodes and terms: adding, pruning and storing them. */
#include <math.h>

#include "surrogate/equation/equation.h"

mf_equation *mf_equation_take(const mf_reduction *reduction, mf_arena *arena) {
    mf_equation *equation = MF_TAKE(arena, mf_equation, 1);
    if (equation) {
        equation->coordinates = reduction->response.rank;
        equation->inputs = reduction->inputs;
        equation->loads = reduction->load.rank;
    }
    return equation;
}

static bool same_node(const mf_node *one, const mf_node *other) {
    bool same = one->operation == other->operation && one->a == other->a && one->b == other->b;
    for (size_t n = 0; same && n < MF_NODE_CONSTANTS; n++) {
        same = one->constants[n] == other->constants[n] &&
               one->parameters[n % MF_GAINS] == other->parameters[n % MF_GAINS];
    }
    return same;
}

uint32_t mf_add_node(mf_equation *equation, mf_node node) {
    size_t n = 0;
    while (n < equation->node_count && !same_node(&equation->nodes[n], &node)) {
        n++;
    }
    if (n == MF_MAX_NODES) {
        return 0;
    }
    equation->nodes[n] = node;
    equation->node_count += n == equation->node_count;
    return mf_first_node(equation) + (uint32_t)n;
}

void mf_add_term(mf_equation *equation, uint32_t signal) {
    for (size_t k = 0; k < equation->term_count; k++) {
        if (equation->terms[k] == signal) {
            return;
        }
    }
    if (equation->term_count < MF_MAX_TERMS) {
        equation->terms[equation->term_count++] = signal;
    }
}

/* `places` gives each node's new place + 1, or 0 for one that goes. */
static uint32_t renumbered(uint32_t signal, uint32_t first, const uint16_t *places) {
    return signal < first ? signal : first + places[signal - first] - 1;
}

void mf_prune(mf_equation *equation) {
    uint16_t places[MF_MAX_NODES] = {0};
    uint32_t first = mf_first_node(equation);
    for (size_t k = 0; k < equation->term_count; k++) {
        if (equation->terms[k] >= first) {
            places[equation->terms[k] - first] = 1;
        }
    }
    for (size_t n = equation->node_count; n-- > 0;) {
        const mf_node *node = &equation->nodes[n];
        const uint32_t read[2] = {node->operation == MF_SENSOR ? 0 : node->a, node->b};
        for (int i = 0; places[n] && i < 2; i++) {
            if (read[i] >= first) {
                places[read[i] - first] = 1;
            }
        }
    }
    uint16_t kept = 0;
    for (size_t n = 0; n < equation->node_count; n++) {
        if (places[n]) {
            mf_node node = equation->nodes[n];
            node.a = node.operation == MF_SENSOR ? node.a : renumbered(node.a, first, places);
            node.b = renumbered(node.b, first, places);
            equation->nodes[kept] = node;
            places[n] = ++kept;
        }
    }
    equation->node_count = kept;
    for (size_t k = 0; k < equation->term_count; k++) {
        equation->terms[k] = renumbered(equation->terms[k], first, places);
    }
}

uint32_t mf_substitute(mf_equation *equation, uint32_t signal, uint32_t original,
                       uint32_t replacement) {
    const mf_node *own = mf_node_of(equation, signal);
    if (signal <= original || !own || own->operation == MF_SENSOR) {
        return signal == original ? replacement : signal;
    }
    mf_node node = *own;
    node.a = mf_substitute(equation, node.a, original, replacement);
    node.b = mf_substitute(equation, node.b, original, replacement);
    return node.a == own->a && node.b == own->b ? signal : mf_add_node(equation, node);
}

static size_t start_terms(const mf_equation *equation) {
    return 1 + 2 * mf_min(equation->inputs, MF_START_INPUTS);
}

void mf_equation_encode(const mf_equation *equation, mf_writer *writer) {
    size_t width = equation->coordinates;
    mf_put_u64(writer, equation->sensor_count);
    mf_put(writer, equation->sensors, equation->sensor_count * width, sizeof(float));
    mf_put(writer, equation->bounds, width, sizeof(float));
    for (size_t k = 0; k < start_terms(equation); k++) {
        mf_put(writer, equation->start[k], 2 * width, sizeof(float));
    }
    mf_put_u64(writer, equation->node_count);
    for (const mf_node *node = equation->nodes; node < equation->nodes + equation->node_count;
         node++) {
        mf_put(writer, (uint32_t[]){node->operation, node->a, node->b}, 3, sizeof(uint32_t));
        mf_put(writer, node->parameters, MF_GAINS, sizeof(uint32_t));
        mf_put(writer, node->constants, MF_NODE_CONSTANTS, sizeof(float));
    }
    mf_put_u64(writer, equation->term_count);
    for (size_t k = 0; k < equation->term_count; k++) {
        mf_put(writer, &equation->terms[k], 1, sizeof(uint32_t));
        mf_put(writer, equation->weights[k], width, sizeof(float));
    }
}

static void get_floats(mf_reader *reader, float *values, size_t count) {
    mf_get(reader, values, count, sizeof *values);
    for (size_t n = 0; n < count; n++) {
        mf_expect(reader, isfinite(values[n]), "number");
    }
}

static uint32_t get_below(mf_reader *reader, size_t end, const char *what) {
    uint32_t value = 0;
    mf_get(reader, &value, 1, sizeof value);
    return mf_expect(reader, value < end, what) ? value : 0;
}

void mf_equation_decode(mf_reader *reader, mf_equation *equation) {
    size_t width = equation->coordinates, first = mf_first_node(equation);
    equation->sensor_count = mf_get_count(reader, "count of sensors", 0, MF_MAX_SENSORS);
    get_floats(reader, equation->sensors, equation->sensor_count * width);
    get_floats(reader, equation->bounds, width);
    for (size_t k = 0; k < start_terms(equation); k++) {
        get_floats(reader, equation->start[k], 2 * width);
    }
    equation->node_count = mf_get_count(reader, "count of nodes", 0, MF_MAX_NODES);
    for (size_t n = 0; n < equation->node_count; n++) {
        mf_node *node = &equation->nodes[n];
        node->operation = get_below(reader, MF_OPERATIONS, "operation");
        node->a = get_below(
            reader, node->operation == MF_SENSOR ? equation->sensor_count : first + n, "signal");
        node->b = get_below(reader, first + n, "signal");
        for (size_t g = 0; g < MF_GAINS; g++) {
            node->parameters[g] = get_below(reader, first, "signal");
        }
        get_floats(reader, node->constants, MF_NODE_CONSTANTS);
    }
    equation->term_count = mf_get_count(reader, "count of terms", 0, MF_MAX_TERMS);
    for (size_t k = 0; k < equation->term_count; k++) {
        equation->terms[k] = get_below(reader, first + equation->node_count, "term");
        get_floats(reader, equation->weights[k], width);
    }
}
