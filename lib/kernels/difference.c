#include "kernels/difference.h"

#include <math.h>
#include <stdbool.h>

#include "kernels/vector.h"

/* A node's memory: its input one step ago, its reach and one over it, and what its operation
   keeps. */
enum { BEFORE, REACH, PER_REACH, FIRST, SECOND, THIRD };

MF_INLINE mf_floats sign_of(mf_floats a) {
    return (mf_floats)(((mf_ints)a & INT32_MIN) | (mf_ints)mf_splat(1));
}

MF_INLINE mf_floats clip(mf_floats a, mf_floats bound) {
    return mf_greater(mf_lesser(a, bound), -bound);
}

/* Row `row` of an array whose rows hold all runs, from a pointer into its first row. */
MF_INLINE mf_floats get(const float *rows, size_t row) {
    return mf_load_floats(rows + row * MF_ABREAST);
}

MF_INLINE mf_floats put(float *rows, size_t row, mf_floats value) {
    mf_store_floats(rows + row * MF_ABREAST, value);
    return value;
}

/* Bouc and Wen's law by the trapezoidal rule, clipped: the clip alone is elastoplastic. */
MF_INLINE mf_floats spring(const float *constants, mf_floats move, float *memory) {
    mf_floats force = get(memory, FIRST), side = sign_of(move), elastic = move;
    mf_floats strength = get(memory, REACH), weakness = get(memory, PER_REACH);
    /* Divisions are what a spring costs, and most springs need none. */
    bool degrades = constants[MF_WEAKENING] != 0 || constants[MF_SOFTENING] != 0;
    if (degrades) {
        mf_floats weaker = 1 + constants[MF_WEAKENING] * get(memory, SECOND);
        strength /= weaker, weakness *= weaker;
        elastic /= 1 + constants[MF_SOFTENING] * get(memory, SECOND);
    }
    mf_floats next = side * (force + elastic);
    if (constants[MF_SHAPE] != 0) {
        /* It unloads elastically, and bends only once its force has the move's sign. */
        mf_floats unloading =
            mf_lesser(mf_magnitude(elastic), mf_greater(-side * force, mf_splat(0)));
        mf_floats loading = mf_magnitude(elastic) - unloading, from = side * force + unloading;
        mf_floats bend = constants[MF_SHAPE] * weakness;
        next = from + loading * (1 - bend * from) / (1 + 0.5F * bend * loading);
    }
    next = side * mf_lesser(next, strength);
    if (degrades) {
        mf_floats work =
            0.5F * (force + next) * get(memory, PER_REACH) * (move * get(memory, PER_REACH));
        put(memory, SECOND, mf_greater(get(memory, SECOND) + work, mf_splat(0)));
    }
    return put(memory, FIRST, next);
}

/* Clough's rule. As in Takeda's it may unload more softly the further it has been, and as in
   Ibarra's its strength may then fall. */
MF_INLINE mf_floats pinching(const float *constants, mf_floats a, mf_floats move, float *memory) {
    mf_floats force = get(memory, FIRST), reach = get(memory, REACH), side = sign_of(move);
    mf_floats furthest =
        mf_greater(mf_choose(move > 0, get(memory, SECOND), get(memory, THIRD)), reach);
    mf_floats highest = put(memory, SECOND, mf_greater(get(memory, SECOND), a));
    mf_floats deepest = put(memory, THIRD, mf_greater(get(memory, THIRD), -a));
    mf_floats strength = reach, softness = mf_splat(1);
    if (constants[MF_WEAKENING] != 0 || constants[MF_SOFTENING] != 0) {
        mf_floats beyond = mf_greater(furthest, side * a) * get(memory, PER_REACH) - 1;
        strength /= 1 + constants[MF_WEAKENING] * beyond * beyond;
        softness += constants[MF_SOFTENING] *
                    (mf_greater(mf_greater(highest, deepest), reach) * get(memory, PER_REACH) - 1);
    }
    mf_floats unloading =
        mf_lesser(mf_magnitude(move), mf_greater(-side * force * softness, mf_splat(0)));
    mf_floats loading = mf_magnitude(move) - unloading, from = side * force + unloading / softness;
    mf_floats way =
        mf_greater(furthest - side * a + loading, mf_magnitude(strength - from) * softness);
    mf_floats slope = (strength - from) / (way + 1e-6F * reach);
    /* A shape of 1 bends the path to the furthest point into a slack start and a steep end. */
    mf_floats slack = mf_lesser(mf_greater(way / furthest, mf_splat(0)), mf_splat(1));
    mf_floats next = from + loading * slope * (1 - constants[MF_SHAPE] * slack);
    return put(memory, FIRST, side * mf_lesser(next, strength));
}

MF_INLINE mf_floats recentring(const float *constants, mf_floats a, mf_floats move, float *memory) {
    mf_floats side = sign_of(a), reach = get(memory, REACH);
    mf_floats most = mf_lesser(mf_magnitude(a), reach),
              least = mf_lesser(most, (1 - constants[MF_SHAPE]) * reach);
    return put(memory, FIRST,
               side * mf_greater(mf_lesser(side * (get(memory, FIRST) + move), most), least));
}

/* As of braces that take only tension, or a pile that pushes its soil away. */
MF_INLINE mf_floats slackening(const float *constants, mf_floats a, float *memory) {
    mf_floats reach = get(memory, REACH), least = constants[MF_SHAPE] * reach;
    mf_floats above =
        put(memory, FIRST, mf_greater(get(memory, FIRST), mf_greater(a - reach, least)));
    mf_floats below =
        put(memory, SECOND, mf_lesser(get(memory, SECOND), mf_lesser(a + reach, -least)));
    return a - mf_greater(mf_lesser(a, above), below);
}

/* As of masonry infill, or a connection that breaks. A shape of a half leaves about half the
   strength at twice the reach. */
MF_INLINE mf_floats cracking(const float *constants, mf_floats a, mf_floats force, float *memory) {
    mf_floats furthest = put(memory, FIRST, mf_greater(get(memory, FIRST), mf_magnitude(a)));
    mf_floats beyond = mf_greater(furthest * get(memory, PER_REACH) - 1, mf_splat(0));
    mf_floats loss = constants[MF_SHAPE] / (1.01F - constants[MF_SHAPE]) * beyond;
    return force / ((1 + beyond) * (1 + loss * loss));
}

/* After Baber and Noori: cracks that must close before it bears again. Its force is kept as a share
   of the reach. */
MF_INLINE mf_floats slipping(const float *constants, mf_floats move, float *memory) {
    enum { PARTS = 4 };
    mf_floats work = get(memory, SECOND), side = sign_of(move), before = side * get(memory, FIRST);
    mf_floats weaker = 1 + constants[MF_WEAKENING] * work, worn = constants[MF_SOFTENING] * work;
    mf_floats depth = 0.9F * worn / (1 + worn), way = mf_magnitude(move) * get(memory, PER_REACH);
    mf_floats part = way / (PARTS * weaker * weaker), force = before, strength = 1 / weaker;
    float per_width = 1 / (0.1F + constants[MF_SHAPE]);
    for (int n = 0; n < PARTS; n++) {
        mf_floats off = (force - 0.1F) * per_width, away = 1 + 0.25F * off * off;
        away *= away;
        mf_floats step = part * (1 - depth / (away * away));
        force = mf_lesser(force + step * (1 - weaker * mf_greater(force, mf_splat(0))), strength);
    }
    put(memory, SECOND, mf_greater(work + 0.5F * (before + force) * way, mf_splat(0)));
    return put(memory, FIRST, side * force) * get(memory, REACH);
}

MF_INLINE mf_floats resonator(const float *constants, mf_floats a, float *memory) {
    float frequency = constants[MF_REACH_OF];
    mf_floats rate = get(memory, SECOND) + a - frequency * frequency * get(memory, FIRST);
    rate = put(memory, SECOND, rate * (1 / (1 + 2 * constants[MF_SHAPE] * frequency)));
    return put(memory, FIRST, get(memory, FIRST) + rate);
}

MF_INLINE mf_floats sense(const mf_difference_job *job, size_t row, const float *signals) {
    mf_floats sum = {0};
    for (size_t c = 0; c < job->coordinates; c++) {
        sum += job->sensors[row * job->coordinates + c] * get(signals, 1 + c);
    }
    return sum;
}

/* The node's input one step ago. */
MF_INLINE mf_floats recall(mf_floats a, float *memory, bool first) {
    mf_floats before = first ? a : get(memory, BEFORE);
    put(memory, BEFORE, a);
    return before;
}

MF_INLINE mf_floats ahead(const float *constants, mf_floats a, float *memory, bool first) {
    return a + constants[MF_LEAD] * (a - recall(a, memory, first));
}

MF_INLINE mf_floats operate(const mf_difference_job *job, const mf_node *node, const float *signals,
                            float *memory, bool first) {
    const float *constants = node->constants;
    mf_floats a = get(signals, node->operation == MF_SENSOR ? 0 : node->a), before;
    switch (node->operation) {
    case MF_SENSOR:
        return sense(job, node->a, signals);
    case MF_LAG:
        return recall(a, memory, first);
    case MF_RATE:
        return a - recall(a, memory, first);
    case MF_PRODUCT:
        return a * get(signals, node->b);
    case MF_DRAG:
        return a * mf_magnitude(get(signals, node->b));
    case MF_PEAK:
        return put(memory, FIRST, mf_greater(get(memory, FIRST), mf_magnitude(a)));
    case MF_SUM:
        return a + constants[MF_SHAPE] * get(signals, node->b);
    case MF_RELAXING:
        return put(memory, FIRST, a + (1 - constants[MF_REACH_OF]) * get(memory, FIRST));
    case MF_RESONATOR:
        return resonator(constants, a, memory);
    case MF_SCALED:
        return a * get(memory, REACH);
    case MF_GAP:
        a = ahead(constants, a, memory, first);
        return a - clip(a, get(memory, REACH));
    case MF_CONTACT:
        a = ahead(constants, a, memory, first);
        return mf_greater(constants[MF_SHAPE] * a - get(memory, REACH), mf_splat(0));
    case MF_FRICTION:
        a = ahead(constants, a, memory, first);
        return a / (mf_magnitude(a) + get(memory, REACH));
    case MF_SLACKENING:
        return slackening(constants, ahead(constants, a, memory, first), memory);
    case MF_CRACKING:
        a = ahead(constants, a, memory, first);
        return cracking(constants, a, node->b ? get(signals, node->b) : a, memory);
    case MF_SPRING:
    case MF_SLIPPING:
    case MF_RECENTRING:
        before = get(memory, THIRD);
        a = put(memory, THIRD, ahead(constants, a, memory, first));
        return node->operation == MF_SPRING     ? spring(constants, a - before, memory)
               : node->operation == MF_SLIPPING ? slipping(constants, a - before, memory)
                                                : recentring(constants, a, a - before, memory);
    default:
        before = recall(a, memory, first);
        return pinching(constants, a, first ? a : a - before, memory);
    }
}

static void start(const mf_difference_job *job) {
    memset(job->memory, 0, job->node_count * MF_NODE_MEMORY * MF_ABREAST * sizeof(float));
    for (size_t run = 0; run < MF_ABREAST; run++) {
        job->signals[run] = 1;
    }
    for (size_t n = 0; n < job->node_count; n++) {
        const mf_node *node = &job->nodes[n];
        for (size_t run = 0; node->operation >= MF_SCALED && run < MF_ABREAST; run++) {
            float power = 0;
            for (size_t g = 0; g < MF_GAINS; g++) {
                power += node->constants[MF_FIRST_GAIN + g] *
                         job->signals[node->parameters[g] * MF_ABREAST + run];
            }
            float *memory = job->memory + n * MF_NODE_MEMORY * MF_ABREAST + run;
            float reach =
                node->constants[MF_REACH_OF] * expf(power > -9 ? (power < 9 ? power : 9) : -9);
            memory[REACH * MF_ABREAST] = reach, memory[PER_REACH * MF_ABREAST] = 1 / reach;
        }
    }
}

MF_INLINE void evaluate_step(const mf_difference_job *job, bool first, const float *q,
                             const float *x) {
    size_t given = 1 + job->coordinates + job->inputs;
    for (size_t at = 0; at < job->coordinates * MF_ABREAST; at += MF_LANES) {
        put(job->signals + at, 1, get(q + at, 0));
    }
    for (size_t at = 0; at < job->inputs * MF_ABREAST; at += MF_LANES) {
        put(job->signals + at, 1 + job->coordinates, get(x + at, 0));
    }
    if (first) {
        start(job);
    }
    /* Copies, since every store might otherwise have changed the job. */
    float *signals = job->signals, *memory = job->memory, *made = signals + given * MF_ABREAST;
    const mf_node *node = job->nodes, *end = node + job->node_count;
    for (; node < end; node++, memory += (size_t)MF_NODE_MEMORY * MF_ABREAST, made += MF_ABREAST) {
        for (size_t lane = 0; lane < MF_ABREAST; lane += MF_LANES) {
            put(made + lane, 0, operate(job, node, signals + lane, memory + lane, first));
        }
    }
}

static void evaluate(const mf_difference_job *job, size_t step, const float *q, const float *x) {
    if (step == 0) {
        evaluate_step(job, true, q, x);
    } else {
        evaluate_step(job, false, q, x);
    }
}

/* Two vectors of runs share each weight, where there are two. Their sums fill the registers. */
enum { VECTORS = MF_LANES < MF_ABREAST ? 2 : 1, WIDEST = VECTORS == 2 ? 6 : 8 };

/* `width` coordinates from `first` on. */
MF_INLINE void advance(const mf_difference_job *job, size_t lane, size_t first, size_t width,
                       float *next) {
    mf_floats sums[WIDEST * VECTORS];
#pragma GCC unroll 12
    for (size_t n = 0; n < width * VECTORS; n++) {
        sums[n] = mf_splat(0);
    }
    for (size_t k = 0; k < job->term_count; k++) {
        const float *weights = job->weights + k * MF_MAX_COORDINATES + first;
#pragma GCC unroll 12
        for (size_t n = 0; n < width * VECTORS; n++) {
            sums[n] += weights[n / VECTORS] *
                       get(job->signals + lane + n % VECTORS * MF_LANES, job->terms[k]);
        }
    }
    size_t coordinates = job->coordinates, row = coordinates * MF_ABREAST;
#pragma GCC unroll 12
    for (size_t n = 0; n < width * VECTORS; n++) {
        size_t c = first + n / VECTORS;
        float *own = next + lane + n % VECTORS * MF_LANES;
        if (c < coordinates) {
            mf_floats now = get(own - row, c), rate = now - get(own - 2 * row, c) + sums[n];
            put(own, c, clip(now + rate, mf_splat(job->bounds[c])));
        }
    }
}

static void simulate(const mf_difference_job *job, size_t steps, const float *x, float *q) {
    size_t row = job->coordinates * MF_ABREAST;
    for (size_t t = 0; t + 1 < steps; t++) {
        evaluate(job, t, q + t * row, x + (t + 1) * job->inputs * MF_ABREAST);
        for (size_t lane = 0; t > 0 && lane < MF_ABREAST; lane += (size_t)VECTORS * MF_LANES) {
            for (size_t first = 0; first < job->coordinates; first += WIDEST) {
                if (job->coordinates - first > 4) {
                    advance(job, lane, first, WIDEST, q + (t + 1) * row);
                } else {
                    advance(job, lane, first, 4, q + (t + 1) * row);
                }
            }
        }
    }
}

const mf_difference_kernels MF_KERNEL(mf_difference) = {evaluate, simulate};
