/* The difference equation's kernels, against the laws that their nodes stand for. */
#include <math.h>

#include "core/random.h"
#include "kernels/difference.h"
#include "support/check.h"

enum {
    STEPS = 300,
    COORDINATES = 9,
    INPUT = 1 + COORDINATES,
    NODES = 20,
    SIGNALS = INPUT + 1 + NODES
};
static const float REACH = 0.4F;

static _Alignas(64) float x[STEPS][MF_ABREAST], q[STEPS][COORDINATES][MF_ABREAST];
static _Alignas(64) float signals[SIGNALS][MF_ABREAST], memory[NODES][MF_NODE_MEMORY][MF_ABREAST];

static uint32_t schedule[1 + 2 * NODES];

static double clip(double value, double bound) {
    return fmin(fmax(value, -bound), bound);
}

typedef struct laws {
    double before, earlier, peak, relaxed, plastic, smooth, degraded, work, flag, takeda,
        furthest[2], set[2];
    double slipping, dissipated;
} laws;

/* Bouc and Wen's law in many small steps. */
static void bend(double *force, double move) {
    for (int n = 0; n < 200; n++) {
        *force += move / 200 * (1 - fmax(copysign(1, move) * *force, 0) / REACH);
    }
}

/* Between two curves, each of which is a clipped line through the origin. */
static double recentre(double force, double a) {
    double outer = clip(a, REACH), inner = clip(a, 0.4 * REACH);
    return fmin(fmax(force, fmin(outer, inner)), fmax(outer, inner));
}

/* It unloads to no force along a softened line, and then heads for its furthest point. */
static void reload(laws *own, double a) {
    double side = a > own->before ? 1 : -1, force = side * own->takeda, at = side * own->before;
    double aim = fmax(own->furthest[side > 0], REACH), end = side * a;
    own->furthest[side > 0] = fmax(own->furthest[side > 0], end);
    double ductility = fmax(fmax(own->furthest[0], own->furthest[1]) / REACH, 1);
    double stiffness = 1 / (1 + 0.2 * (ductility - 1));
    if (force < 0) {
        double unloaded = fmin(end, at - force / stiffness);
        force += stiffness * (unloaded - at), at = unloaded;
    }
    double slope = aim > at ? fmin((REACH - force) / (aim - at), stiffness) : stiffness;
    own->takeda = side * fmin(force + slope * (end - at), REACH);
}

/* Two ties, one for each side, which take only tension and are left longer when they yield. */
static double pull_ties(laws *own, double a) {
    double force = 0;
    for (int i = 0; i < 2; i++) {
        double side = 2 * i - 1, stretch = side * a - 0.25 * REACH - own->set[i];
        own->set[i] += fmax(stretch - REACH, 0);
        force += side * fmin(fmax(stretch, 0), REACH);
    }
    return force;
}

/* On the line from the origin to the furthest point of a falling envelope. */
static double cracked_stiffness(double peak) {
    double furthest = fmax(peak, REACH);
    return REACH / furthest / (1 + pow(0.5 / 0.51 * (furthest / REACH - 1), 2));
}

/* Baber and Noori's form of the law, in many small steps. */
static double slip(laws *own, double move) {
    double weaker = 1 + 0.01 * own->dissipated, depth = 0.9 - 0.9 / (1 + 0.2 * own->dissipated);
    for (int n = 0; n < 200; n++) {
        double along = copysign(1, move) * own->slipping;
        double pinching = 1 - depth * pow(1 + pow((along - 0.1) / 0.6, 2) / 4, -4);
        own->slipping += move / 200 * pinching * (1 - weaker * fmax(along, 0)) / (weaker * weaker);
        own->slipping = clip(own->slipping, 1 / weaker);
        own->dissipated = fmax(own->dissipated + own->slipping * move / 200, 0);
    }
    return own->slipping;
}

static void follow(laws *own, double a, double expected[NODES]) {
    double move = a - own->before, old = own->degraded;
    own->peak = fmax(own->peak, fabs(a)), own->relaxed = a + (1 - REACH) * own->relaxed;
    own->plastic = clip(own->plastic + move, REACH);
    bend(&own->smooth, move);
    own->flag = recentre(own->flag + move, a);
    reload(own, a);
    own->degraded = clip(old + move / (1 + 0.02 * own->work), REACH / (1 + 0.01 * own->work));
    own->work = fmax(own->work + (old + own->degraded) / 2 * move / (REACH * REACH), 0);
    const double values[NODES] = {own->before,
                                  move,
                                  a * move,
                                  a * fabs(move),
                                  own->peak,
                                  own->relaxed,
                                  a - clip(a, REACH),
                                  fmax(-a - REACH, 0),
                                  a / (fabs(a) + REACH),
                                  own->plastic,
                                  own->degraded,
                                  a * REACH,
                                  own->flag,
                                  own->takeda,
                                  pull_ties(own, a),
                                  a * cracked_stiffness(own->peak),
                                  move * cracked_stiffness(own->peak),
                                  own->earlier,
                                  REACH * slip(own, move / REACH),
                                  own->smooth};
    for (int n = 0; n < NODES; n++) {
        expected[n] = values[n];
    }
    own->earlier = own->before;
    own->before = a;
}

static void check_nodes(void) {
    enum { RATE = INPUT + 2 };
    const mf_node nodes[NODES] = {{.operation = MF_LAG, .a = INPUT},
                                  {.operation = MF_RATE, .a = INPUT},
                                  {.operation = MF_PRODUCT, .a = INPUT, .b = RATE},
                                  {.operation = MF_DRAG, .a = INPUT, .b = RATE},
                                  {.operation = MF_PEAK, .a = INPUT},
                                  {MF_RELAXING, INPUT, .constants = {REACH}},
                                  {MF_GAP, INPUT, .constants = {REACH}},
                                  {MF_CONTACT, INPUT, .constants = {REACH, 0, -1}},
                                  {MF_FRICTION, INPUT, .constants = {REACH}},
                                  {MF_SPRING, INPUT, .constants = {REACH}},
                                  {MF_SPRING, INPUT, .constants = {REACH, 0, 0, 0.01F, 0.02F}},
                                  {MF_SCALED, INPUT, .constants = {REACH}},
                                  {MF_RECENTRING, INPUT, .constants = {REACH, 0, 0.6F}},
                                  {MF_PINCHING, INPUT, .constants = {REACH, 0, 0, 0, 0.2F}},
                                  {MF_SLACKENING, INPUT, .constants = {REACH, 0, 0.25F}},
                                  {MF_CRACKING, INPUT, .constants = {REACH, 0, 0.5F}},
                                  {MF_CRACKING, INPUT, RATE, .constants = {REACH, 0, 0.5F}},
                                  {.operation = MF_LAG, .a = INPUT + 1},
                                  {MF_SLIPPING, INPUT, .constants = {REACH, 0, 0.5F, 0.01F, 0.2F}},
                                  {MF_SPRING, INPUT, .constants = {REACH, 0, 1}}};
    mf_difference_job job = {.coordinates = COORDINATES,
                             .inputs = 1,
                             .node_count = NODES,
                             .nodes = nodes,
                             .signals = signals[0],
                             .memory = memory[0][0],
                             .schedule = schedule};
    laws each[MF_ABREAST] = {{0}};
    double expected[NODES];
    for (size_t t = 0; t < STEPS; t++) {
        MF_ACTIVE_KERNELS(mf_difference)->evaluate(&job, t, q[t][0], x[t]);
        for (size_t run = 0; run < MF_ABREAST; run++) {
            follow(&each[run], x[t][run], expected);
            for (size_t n = 0; n < NODES; n++) {
                /* The last two have their coarse steps' error, and the others rounding. */
                assert_near(signals[INPUT + 1 + n][run], expected[n],
                            n == NODES - 1   ? 3e-3
                            : n == NODES - 2 ? 1e-2
                                             : 2e-5);
            }
        }
    }
}

/* Each coordinate is a driven spring that is also pulled by the first; the last meets its bound. */
static void check_simulation(void) {
    static float weights[INPUT][MF_MAX_COORDINATES], bounds[COORDINATES];
    uint32_t terms[INPUT];
    for (uint32_t c = 0; c < COORDINATES; c++) {
        terms[c] = 1 + c, bounds[c] = c + 1 < COORDINATES ? 1e3F : 0.05F;
        weights[0][c] = 0.01F, weights[c][c] = -0.5F - 0.1F * (float)c,
        weights[COORDINATES][c] = 0.1F;
    }
    terms[COORDINATES] = INPUT;
    mf_difference_job job = {.coordinates = COORDINATES,
                             .inputs = 1,
                             .term_count = INPUT,
                             .terms = terms,
                             .weights = weights[0],
                             .bounds = bounds,
                             .signals = signals[0],
                             .memory = memory[0][0],
                             .schedule = schedule};
    MF_ACTIVE_KERNELS(mf_difference)->simulate(&job, STEPS, x[0], q[0][0]);
    for (size_t t = 1; t + 1 < STEPS; t++) {
        for (size_t i = 0; i < (size_t)COORDINATES * MF_ABREAST; i++) {
            size_t c = i / MF_ABREAST, run = i % MF_ABREAST;
            double next = 2.0 * q[t][c][run] - q[t - 1][c][run] + 0.1 * x[t + 1][run];
            for (size_t k = 0; k < COORDINATES; k++) {
                next += (double)weights[k][c] * q[t][k][run];
            }
            assert_near(q[t + 1][c][run], clip(next, bounds[c]), 1e-6);
        }
    }
}

static void every_kernel_follows_the_plain_laws(void **state) {
    (void)state;
    mf_random random = mf_random_start(1, MF_STREAM_INPUTS, 0);
    for (size_t run = 0; run < MF_ABREAST; run++) {
        double pace = 0.04 + 0.06 * mf_random_uniform(&random),
               size = 0.3 + mf_random_uniform(&random);
        for (size_t t = 0; t < STEPS; t++) {
            x[t][run] = (float)(size * sin(pace * (double)t) * cos(0.01 * (double)t));
        }
    }
    mf_isa active = mf_isa_active();
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        check_nodes();
        check_simulation();
    }
    mf_isa_force(active);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_kernel_follows_the_plain_laws)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
