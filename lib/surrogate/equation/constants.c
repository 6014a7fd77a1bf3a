#include "surrogate/equation/constants.h"

#include <math.h>

/* A constant's natural unit of change, and its range. One with no unit is not refined, and one that
   is `relative` changes by that share of itself, or of a small value. */
typedef struct freedom {
    float unit, least, most;
    bool relative;
} freedom;

static freedom freedom_of(const mf_node *node, size_t constant) {
    mf_operation kind = node->operation;
    bool hysteretic = kind >= MF_SPRING;
    switch (constant) {
    case MF_REACH_OF:
        return kind == MF_RELAXING    ? (freedom){2, 0, 1, true}
               : kind == MF_RESONATOR ? (freedom){0.3F, 0, 1.9F, true}
                                      : (freedom){kind >= MF_GAP, 1e-5F, 1e5F, true};
    case MF_LEAD:
        return (freedom){kind >= MF_GAP && kind != MF_PINCHING, -1, 1.5F, false};
    case MF_SHAPE:
        return kind == MF_SUM         ? (freedom){1, -1e4F, 1e4F, true}
               : kind == MF_RESONATOR ? (freedom){2, 1e-3F, 2, true}
                                      : (freedom){hysteretic, 0, 1, false};
    case MF_WEAKENING:
    case MF_SOFTENING:
        return (freedom){hysteretic && node->constants[constant] > 0 ? 2 : 0, 1e-6F, 10, true};
    default:
        return (freedom){node->parameters[constant - MF_FIRST_GAIN] ? 3 : 0, -30, 30, false};
    }
}

bool mf_constant_is_free(const mf_node *node, size_t constant) {
    freedom range = freedom_of(node, constant);
    return range.unit != 0 && !(range.relative && node->constants[constant] == 0);
}

bool mf_move_constant(mf_node *node, size_t constant, double units) {
    freedom range = freedom_of(node, constant);
    double value = node->constants[constant], by = units * range.unit;
    value = fmax(range.relative ? value * exp(by) : value + by, range.least);
    node->constants[constant] = (float)fmin(value, range.most);
    return node->constants[constant] < range.most;
}
