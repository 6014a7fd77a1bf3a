#include "kernels/difference.h"

#include <math.h>
#include <stdbool.h>

#include "core/memory.h"
#include "kernels/vector.h"

/* A node's memory: its input one step ago, its reach and one over it, and what its operation
   keeps. */
enum { BEFORE, REACH, PER_REACH, FIRST, SECOND, THIRD };

MF_INLINE mf_floats sign_of(mf_floats a) {
    return (mf_floats)(((mf_ints)a & INT32_MIN) | (mf_ints)mf_splat(1));
}

/* Bouc and Wen's law by the trapezoidal rule, clipped: the clip alone is elastoplastic. */
MF_INLINE mf_floats spring(const float *constants, mf_floats move, float *memory) {
    mf_floats force = mf_get_row(memory, FIRST), side = sign_of(move), elastic = move;
    mf_floats strength = mf_get_row(memory, REACH), weakness = mf_get_row(memory, PER_REACH);
    /* Divisions are what a spring costs, and most springs need none. */
    bool degrades = constants[MF_WEAKENING] != 0 || constants[MF_SOFTENING] != 0;
    if (degrades) {
        mf_floats weaker = 1 + constants[MF_WEAKENING] * mf_get_row(memory, SECOND);
        strength /= weaker, weakness *= weaker;
        elastic /= 1 + constants[MF_SOFTENING] * mf_get_row(memory, SECOND);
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
        mf_floats per_reach = mf_get_row(memory, PER_REACH);
        mf_floats per_force = 0.5F * per_reach * (move * per_reach);
        mf_floats work = mf_get_row(memory, SECOND) + force * per_force;
        mf_put_row(memory, SECOND, mf_greater(work + next * per_force, mf_splat(0)));
    }
    return mf_put_row(memory, FIRST, next);
}

/* Clough's rule. As in Takeda's it may unload more softly the further it has been, and as in
   Ibarra's its strength may then fall. */
MF_INLINE mf_floats pinching(const float *constants, mf_floats a, mf_floats move, float *memory) {
    mf_floats force = mf_get_row(memory, FIRST), reach = mf_get_row(memory, REACH),
              side = sign_of(move);
    mf_floats furthest = mf_greater(
        mf_choose(move > 0, mf_get_row(memory, SECOND), mf_get_row(memory, THIRD)), reach);
    mf_floats highest = mf_put_row(memory, SECOND, mf_greater(mf_get_row(memory, SECOND), a));
    mf_floats deepest = mf_put_row(memory, THIRD, mf_greater(mf_get_row(memory, THIRD), -a));
    mf_floats strength = reach, softness = mf_splat(1);
    if (constants[MF_WEAKENING] != 0 || constants[MF_SOFTENING] != 0) {
        mf_floats beyond = mf_greater(furthest, side * a) * mf_get_row(memory, PER_REACH) - 1;
        strength /= 1 + constants[MF_WEAKENING] * beyond * beyond;
        softness +=
            constants[MF_SOFTENING] *
            (mf_greater(mf_greater(highest, deepest), reach) * mf_get_row(memory, PER_REACH) - 1);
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
    return mf_put_row(memory, FIRST, side * mf_lesser(next, strength));
}

MF_INLINE mf_floats recentring(const float *constants, mf_floats a, mf_floats move, float *memory) {
    mf_floats side = sign_of(a), reach = mf_get_row(memory, REACH);
    mf_floats most = mf_lesser(mf_magnitude(a), reach),
              least = mf_lesser(most, (1 - constants[MF_SHAPE]) * reach);
    return mf_put_row(
        memory, FIRST,
        side * mf_greater(mf_lesser(side * (mf_get_row(memory, FIRST) + move), most), least));
}

/* As of braces that take only tension, or a pile that pushes its soil away. */
MF_INLINE mf_floats slackening(const float *constants, mf_floats a, float *memory) {
    mf_floats reach = mf_get_row(memory, REACH), least = constants[MF_SHAPE] * reach;
    mf_floats above = mf_put_row(
        memory, FIRST, mf_greater(mf_get_row(memory, FIRST), mf_greater(a - reach, least)));
    mf_floats below = mf_put_row(
        memory, SECOND, mf_lesser(mf_get_row(memory, SECOND), mf_lesser(a + reach, -least)));
    return a - mf_greater(mf_lesser(a, above), below);
}

/* As of masonry infill, or a connection that breaks. A shape of a half leaves about half the
   strength at twice the reach. */
MF_INLINE mf_floats cracking(const float *constants, mf_floats a, mf_floats force, float *memory) {
    mf_floats furthest =
        mf_put_row(memory, FIRST, mf_greater(mf_get_row(memory, FIRST), mf_magnitude(a)));
    mf_floats beyond = mf_greater(furthest * mf_get_row(memory, PER_REACH) - 1, mf_splat(0));
    mf_floats loss = constants[MF_SHAPE] / (1.01F - constants[MF_SHAPE]) * beyond;
    return force / ((1 + beyond) * (1 + loss * loss));
}

/* After Baber and Noori: cracks that must close before it bears again. Its force is kept as a share
   of the reach. */
MF_INLINE mf_floats slipping(const float *constants, mf_floats move, float *memory) {
    enum { PARTS = 4 };
    mf_floats work = mf_get_row(memory, SECOND), side = sign_of(move),
              before = side * mf_get_row(memory, FIRST);
    mf_floats weaker = 1 + constants[MF_WEAKENING] * work, worn = constants[MF_SOFTENING] * work;
    mf_floats depth = 0.9F * worn / (1 + worn),
              way = mf_magnitude(move) * mf_get_row(memory, PER_REACH);
    mf_floats part = way / (PARTS * weaker * weaker), force = before, strength = 1 / weaker;
    float per_width = 1 / (0.1F + constants[MF_SHAPE]);
    for (int n = 0; n < PARTS; n++) {
        mf_floats off = (force - 0.1F) * per_width, away = 1 + 0.25F * off * off;
        away *= away;
        mf_floats step = part * (1 - depth / (away * away));
        force = mf_lesser(force + step * (1 - weaker * mf_greater(force, mf_splat(0))), strength);
    }
    mf_put_row(memory, SECOND, mf_greater(work + 0.5F * (before + force) * way, mf_splat(0)));
    return mf_put_row(memory, FIRST, side * force) * mf_get_row(memory, REACH);
}

MF_INLINE mf_floats resonator(const float *constants, mf_floats a, float *memory) {
    float frequency = constants[MF_REACH_OF];
    mf_floats rate =
        mf_get_row(memory, SECOND) + a - frequency * frequency * mf_get_row(memory, FIRST);
    rate = mf_put_row(memory, SECOND, rate * (1 / (1 + 2 * constants[MF_SHAPE] * frequency)));
    return mf_put_row(memory, FIRST, mf_get_row(memory, FIRST) + rate);
}

/* The node's input one step ago. */
MF_INLINE mf_floats recall(mf_floats a, float *memory, bool first) {
    mf_floats before = first ? a : mf_get_row(memory, BEFORE);
    mf_put_row(memory, BEFORE, a);
    return before;
}

MF_INLINE mf_floats ahead(const float *constants, mf_floats a, float *memory, bool first) {
    return a + constants[MF_LEAD] * (a - recall(a, memory, first));
}

MF_INLINE mf_floats operate(mf_operation operation, const mf_node *node, const float *signals,
                            float *memory, bool first) {
    const float *constants = node->constants;
    mf_floats a = mf_get_row(signals, node->a), before;
    switch (operation) {
    case MF_LAG: /* only in the first step */
        return a;
    case MF_RATE:
        return a - recall(a, memory, first);
    case MF_PRODUCT:
        return a * mf_get_row(signals, node->b);
    case MF_DRAG:
        return a * mf_magnitude(mf_get_row(signals, node->b));
    case MF_PEAK:
        return mf_put_row(memory, FIRST, mf_greater(mf_get_row(memory, FIRST), mf_magnitude(a)));
    case MF_SUM:
        return a + constants[MF_SHAPE] * mf_get_row(signals, node->b);
    case MF_RELAXING:
        return mf_put_row(memory, FIRST,
                          a + (1 - constants[MF_REACH_OF]) * mf_get_row(memory, FIRST));
    case MF_RESONATOR:
        return resonator(constants, a, memory);
    case MF_SCALED:
        return a * mf_get_row(memory, REACH);
    case MF_GAP:
        a = ahead(constants, a, memory, first);
        return a - mf_clip(a, mf_get_row(memory, REACH));
    case MF_CONTACT:
        a = ahead(constants, a, memory, first);
        return mf_greater(constants[MF_SHAPE] * a - mf_get_row(memory, REACH), mf_splat(0));
    case MF_FRICTION:
        a = ahead(constants, a, memory, first);
        return a / (mf_magnitude(a) + mf_get_row(memory, REACH));
    case MF_SLACKENING:
        return slackening(constants, ahead(constants, a, memory, first), memory);
    case MF_CRACKING:
        a = ahead(constants, a, memory, first);
        return cracking(constants, a, node->b ? mf_get_row(signals, node->b) : a, memory);
    case MF_SPRING:
    case MF_SLIPPING:
    case MF_RECENTRING:
        before = mf_get_row(memory, THIRD);
        a = mf_put_row(memory, THIRD, ahead(constants, a, memory, first));
        return operation == MF_SPRING     ? spring(constants, a - before, memory)
               : operation == MF_SLIPPING ? slipping(constants, a - before, memory)
                                          : recentring(constants, a, a - before, memory);
    default:
        before = recall(a, memory, first);
        return pinching(constants, a, first ? a : a - before, memory);
    }
}

/* The reach of each run, from its parameters. */
static void set_reach(const mf_node *node, const float *signals, float *memory) {
    for (size_t run = 0; run < MF_ABREAST; run++) {
        float power = 0;
        for (size_t g = 0; g < MF_GAINS; g++) {
            power += node->constants[MF_FIRST_GAIN + g] *
                     signals[node->parameters[g] * MF_ABREAST + run];
        }
        float reach = node->constants[MF_REACH_OF];
        if (power != 0) {
            reach *= expf(power > -9 ? (power < 9 ? power : 9) : -9);
        }
        memory[REACH * MF_ABREAST + run] = reach;
        memory[PER_REACH * MF_ABREAST + run] = 1 / reach;
    }
}

MF_INLINE size_t given_signals(const mf_difference_job *job) {
    return 1 + job->coordinates + job->inputs;
}

/* Half of the nodes are lags, and those are mere copies if they go before all else in a step, the
   last first. The schedule is their count, each one's source and own signal, and the other nodes.
 */
static void plan_steps(const mf_difference_job *job) {
    uint32_t *next = job->schedule + 1;
    for (size_t n = job->node_count; n-- > 0;) {
        if (job->nodes[n].operation == MF_LAG) {
            *next++ = job->nodes[n].a;
            *next++ = (uint32_t)(given_signals(job) + n);
        }
    }
    job->schedule[0] = (uint32_t)(next - job->schedule) / 2;
    for (size_t n = 0; n < job->node_count; n++) {
        if (job->nodes[n].operation != MF_LAG) {
            *next++ = (uint32_t)n;
        }
    }
}

MF_INLINE void copy_rows(size_t count, const float *source, float *target) {
    for (size_t at = 0; at < count * MF_ABREAST; at += MF_LANES) {
        mf_store_floats(target + at, mf_load_floats(source + at));
    }
}

MF_INLINE void put_given(const mf_difference_job *job, const float *q, const float *x) {
    copy_rows(job->coordinates, q, job->signals + MF_ABREAST);
    copy_rows(job->inputs, x, job->signals + (1 + job->coordinates) * MF_ABREAST);
}

MF_INLINE float *memory_of(const mf_difference_job *job, size_t node) {
    return job->memory + node * MF_NODE_MEMORY * MF_ABREAST;
}

enum { ROW_VECTORS = MF_ABREAST / MF_LANES };

MF_INLINE void sense(const mf_difference_job *job, size_t row, float *signal) {
    mf_floats sums[ROW_VECTORS] = {0};
    for (size_t c = 0; c < job->coordinates; c++) {
        float weight = job->sensors[row * job->coordinates + c];
#pragma GCC unroll 4
        for (size_t v = 0; v < ROW_VECTORS; v++) {
            sums[v] += weight * mf_get_row(job->signals + v * MF_LANES, 1 + c);
        }
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < ROW_VECTORS; v++) {
        mf_store_floats(signal + v * MF_LANES, sums[v]);
    }
}

MF_INLINE void operate_on_row(mf_operation operation, const mf_difference_job *job, size_t n,
                              bool first) {
    const mf_node node = job->nodes[n]; /* a copy cannot alias the signals */
#pragma GCC unroll 2
    for (size_t lane = 0; lane < MF_ABREAST; lane += MF_LANES) {
        mf_put_row(job->signals + lane, given_signals(job) + n,
                   operate(operation, &node, job->signals + lane, memory_of(job, n) + lane, first));
    }
}

/* The commonest operations are told apart once for the whole row. */
MF_INLINE void run_node(const mf_difference_job *job, size_t n, bool first) {
    mf_operation operation = job->nodes[n].operation;
    if (operation == MF_SENSOR) {
        sense(job, job->nodes[n].a, job->signals + (given_signals(job) + n) * MF_ABREAST);
    } else if (operation == MF_RATE) {
        operate_on_row(MF_RATE, job, n, first);
    } else if (operation == MF_PRODUCT) {
        operate_on_row(MF_PRODUCT, job, n, first);
    } else if (operation == MF_SPRING) {
        operate_on_row(MF_SPRING, job, n, first);
    } else {
        operate_on_row(operation, job, n, first);
    }
}

static void take_first_step(const mf_difference_job *job, const float *q, const float *x) {
    plan_steps(job);
    memset(job->memory, 0, job->node_count * MF_NODE_MEMORY * MF_ABREAST * sizeof(float));
    for (size_t run = 0; run < MF_ABREAST; run++) {
        job->signals[run] = 1;
    }
    put_given(job, q, x);
    for (size_t n = 0; n < job->node_count; n++) {
        if (job->nodes[n].operation >= MF_SCALED) {
            set_reach(&job->nodes[n], job->signals, memory_of(job, n));
        }
        run_node(job, n, true);
    }
}

static void take_later_step(const mf_difference_job *shared, const float *q, const float *x) {
    const mf_difference_job job = *shared; /* a copy cannot alias the signals */
    size_t lags = job.schedule[0];
    const uint32_t *next = job.schedule + 1, *end = next + lags + job.node_count;
#pragma GCC unroll 2
    for (size_t n = 0; n < lags; n++, next += 2) {
        copy_rows(1, job.signals + (size_t)next[0] * MF_ABREAST,
                  job.signals + (size_t)next[1] * MF_ABREAST);
    }
    put_given(&job, q, x);
    for (; next < end; next++) {
        run_node(&job, *next, false);
    }
}

static void evaluate(const mf_difference_job *job, size_t step, const float *q, const float *x) {
    if (step == 0) {
        take_first_step(job, q, x);
    } else {
        take_later_step(job, q, x);
    }
}

/* Two vectors of runs share each weight, where there are two. Their sums fill the registers. */
enum { VECTORS = MF_LANES < MF_ABREAST ? 2 : 1, WIDEST = VECTORS == 2 ? 6 : 8 };

MF_INLINE void add_term(const mf_difference_job *job, const float *signals, size_t k, size_t first,
                        size_t width, mf_floats *sums) {
    const float *weights = job->weights + k * MF_MAX_COORDINATES + first;
#pragma GCC unroll 12
    for (size_t n = 0; n < width * VECTORS; n++) {
        sums[n] +=
            weights[n / VECTORS] * mf_get_row(signals + n % VECTORS * MF_LANES, job->terms[k]);
    }
}

/* `width` coordinates from `first` on. If their sums are too few to hide the latency of a
   multiply-add, even and odd terms are summed apart. */
MF_INLINE void advance(const mf_difference_job *job, size_t lane, size_t first, size_t width,
                       float *next) {
    mf_floats even[WIDEST * VECTORS] = {0}, odd[WIDEST * VECTORS] = {0};
    size_t k = 0;
    for (; width * VECTORS <= 8 - 2 * (VECTORS - 1) && k + 1 < job->term_count; k += 2) {
        add_term(job, job->signals + lane, k, first, width, even);
        add_term(job, job->signals + lane, k + 1, first, width, odd);
    }
    for (; k < job->term_count; k++) {
        add_term(job, job->signals + lane, k, first, width, even);
    }
    size_t row = job->coordinates * MF_ABREAST;
#pragma GCC unroll 12
    for (size_t n = 0; n < width * VECTORS; n++) {
        size_t c = first + n / VECTORS;
        float *own = next + lane + n % VECTORS * MF_LANES;
        mf_floats now = mf_get_row(own - row, c);
        mf_floats rate = now - mf_get_row(own - 2 * row, c) + (even[n] + odd[n]);
        mf_put_row(own, c, mf_clip(now + rate, mf_splat(job->bounds[c])));
    }
}

/* Each width gets its own code, whose sums stay in registers. */
static void advance_some(const mf_difference_job *shared, size_t lane, size_t first, float *next) {
    const mf_difference_job job = *shared;
#pragma GCC unroll 8
    for (size_t width = 1; width <= WIDEST; width++) {
        if (width == mf_min(job.coordinates - first, WIDEST)) {
            advance(&job, lane, first, width, next);
        }
    }
}

static void simulate(const mf_difference_job *job, size_t steps, const float *x, float *q) {
    size_t row = job->coordinates * MF_ABREAST;
    for (size_t t = 0; t + 1 < steps; t++) {
        evaluate(job, t, q + t * row, x + (t + 1) * job->inputs * MF_ABREAST);
        for (size_t lane = 0; t > 0 && lane < MF_ABREAST; lane += (size_t)VECTORS * MF_LANES) {
            for (size_t first = 0; first < job->coordinates; first += WIDEST) {
                advance_some(job, lane, first, q + (t + 1) * row);
            }
        }
    }
}

const mf_difference_kernels MF_KERNEL(mf_difference) = {evaluate, simulate};
