#include <mfss/ground_motion.h>

#include <math.h>
#include <string.h>

#include "core/bytes.h"
#include "core/normal.h"
#include "kernels/impulses.h"
#include "loads/fingerprint.h"
#include "problem/problem.h"

enum { PARAMETERS = MFSS_MOTION_CORNER_FREQUENCY + 1, MOST_STEPS = 1000000 };

static const struct {
    const char *name;
    double usual, least, most;
} RANGES[PARAMETERS] = {
    {"the Arias intensity", 1.069, 0, 1e12},    {"the duration", 7.96, 1e-3, 1e6},
    {"the middle time", 7.78, 1e-3, 1e6},       {"the frequency", 4.66, 0.3, 1e6},
    {"the frequency's rate", -0.09, -1e6, 1e6}, {"the damping", 0.24, 0.01, 0.99},
    {"the corner frequency", 0.2, 0, 1e6}};

static const double GRAVITY = 9.80665;
/* An impulse is followed until it has decayed by e to this power. No frequency is above the second
   figure, in cycles a step. */
static const double DECAY_FOLLOWED = 7, HIGHEST_FREQUENCY = 0.45;

static const size_t NO_INPUT = SIZE_MAX;

struct mfss_ground_motion {
    size_t steps;
    double dt, values[PARAMETERS];
    size_t inputs[PARAMETERS];
};

mfss_status mfss_ground_motion_create(size_t steps, double dt, mfss_ground_motion **motion) {
    MF_REQUIRE(motion);
    *motion = NULL;
    MF_TRY(mf_check_count("steps", steps, 2, MOST_STEPS));
    MF_TRY(mf_check_range("dt", dt, 1e-6, 1));
    mfss_ground_motion made = {.steps = steps, .dt = dt};
    for (size_t p = 0; p < PARAMETERS; p++) {
        made.values[p] = RANGES[p].usual, made.inputs[p] = NO_INPUT;
    }
    return (*motion = mf_duplicate(&made, 1, sizeof made)) ? MFSS_OK : MFSS_ERROR_MEMORY;
}

void mfss_ground_motion_destroy(mfss_ground_motion *motion) {
    mf_free(motion);
}

mfss_status mfss_ground_motion_set_parameter(mfss_ground_motion *motion,
                                             mfss_motion_parameter parameter, double value) {
    MF_REQUIRE(motion);
    MF_TRY(mf_check_index("parameter", parameter, PARAMETERS));
    bool is_frequency =
        parameter == MFSS_MOTION_FREQUENCY || parameter == MFSS_MOTION_CORNER_FREQUENCY;
    MF_TRY(mf_check_range(RANGES[parameter].name, value, RANGES[parameter].least,
                          is_frequency ? HIGHEST_FREQUENCY / motion->dt : RANGES[parameter].most));
    motion->values[parameter] = value, motion->inputs[parameter] = NO_INPUT;
    return MFSS_OK;
}

mfss_status mfss_ground_motion_set_input(mfss_ground_motion *motion,
                                         mfss_motion_parameter parameter, size_t input) {
    MF_REQUIRE(motion);
    MF_TRY(mf_check_index("parameter", parameter, PARAMETERS));
    MF_TRY(mf_check_index("input", input, MF_MAX_INPUTS));
    motion->inputs[parameter] = input;
    return MFSS_OK;
}

/* What follows from the parameters alone. */
typedef struct plan {
    size_t steps;
    double corner; /* in radians a step */
    double *envelope;
    mf_impulses *impulses;
} plan;

/* Of a gamma law of this shape and a scale of 1, by Wilson and Hilferty. */
static double gamma_quantile(double shape, double probability) {
    return shape *
           pow(1 - 1 / (9 * shape) + mf_normal_quantile(probability) / (3 * sqrt(shape)), 3);
}

/* The envelope's square is a gamma density, times the integral of the squared acceleration. */
static void shape_envelope(const double *values, double dt, plan *own) {
    double ends[2] = {1, 1e6}, middle = values[MFSS_MOTION_MIDDLE_TIME], shape = 1;
    for (int halving = 0; halving < 30; halving++) {
        shape = sqrt(ends[0] * ends[1]);
        double ratio = (gamma_quantile(shape, 0.95) - gamma_quantile(shape, 0.05)) /
                       gamma_quantile(shape, 0.45);
        ends[ratio < values[MFSS_MOTION_DURATION] / middle] = shape;
    }
    int sign;
    double scale = middle / gamma_quantile(shape, 0.45), log_gamma = lgamma_r(shape, &sign);
    double size = sqrt(2 * GRAVITY / M_PI * values[MFSS_MOTION_ARIAS_INTENSITY] / scale);
    for (size_t step = 1; step < own->steps; step++) {
        double x = (double)step * dt / scale;
        own->envelope[step] = size * exp(((shape - 1) * log(x) - x - log_gamma) / 2);
    }
}

static mfss_status make_plan(const mfss_ground_motion *motion, const double *values,
                             mf_arena *arena, plan *own) {
    size_t steps = motion->steps;
    double dt = motion->dt, damping = values[MFSS_MOTION_DAMPING];
    *own =
        (plan){steps, 2 * M_PI * fmin(values[MFSS_MOTION_CORNER_FREQUENCY] * dt, HIGHEST_FREQUENCY),
               MF_TAKE(arena, double, steps),
               MF_TAKE(arena, mf_impulses, mf_ceil_div(steps, MF_IMPULSES))};
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    shape_envelope(values, dt, own);
    for (size_t step = 0; step < steps; step++) {
        double frequency = values[MFSS_MOTION_FREQUENCY] +
                           values[MFSS_MOTION_FREQUENCY_RATE] *
                               ((double)step * dt - values[MFSS_MOTION_MIDDLE_TIME]);
        double angle =
            2 * M_PI *
            fmin(fmax(frequency, RANGES[MFSS_MOTION_FREQUENCY].least) * dt, HIGHEST_FREQUENCY);
        double decay = exp(-damping * angle), turn = angle * sqrt(1 - damping * damping);
        mf_impulses *group = &own->impulses[step / MF_IMPULSES];
        size_t at = step % MF_IMPULSES;
        group->gain[at] = angle, group->real[at] = decay * cos(turn),
        group->imaginary[at] = decay * sin(turn);
        group->lags = mf_max(group->lags, (size_t)fmin(ceil(DECAY_FOLLOWED / (damping * angle)),
                                                       (double)(steps - step)));
    }
    return MFSS_OK;
}

/* Two first-order stages, by the bilinear transform. */
static void pass_high(double corner, double *values, size_t steps) {
    double gain = 1 / (1 + corner / 2), kept = (1 - corner / 2) * gain, before = 0, first = 0,
           second = 0;
    for (size_t step = 0; step < steps; step++) {
        double next = kept * first + gain * (values[step] - before);
        second = kept * second + gain * (next - first);
        before = values[step], first = next, values[step] = second;
    }
}

static mfss_status generate(const plan *own, const double *noise, double *acceleration) {
    size_t room = own->steps + 2 * (size_t)MF_IMPULSES;
    double *sums = mf_alloc(2 * room, sizeof *sums);
    if (!sums) {
        return MFSS_ERROR_MEMORY;
    }
    double *squares = sums + room;
    for (size_t first = 0; first < own->steps; first += MF_IMPULSES) {
        double padded[MF_IMPULSES] = {0};
        memcpy(padded, noise + first, mf_min(MF_IMPULSES, own->steps - first) * sizeof *noise);
        MF_ACTIVE_KERNELS(mf_impulse_kernel)
            ->ring(&own->impulses[first / MF_IMPULSES], padded, sums + first, squares + first);
    }
    acceleration[0] = 0;
    for (size_t step = 1; step < own->steps; step++) {
        acceleration[step] = own->envelope[step] * sums[step] / sqrt(squares[step]);
    }
    pass_high(own->corner, acceleration, own->steps);
    mf_free(sums);
    return MFSS_OK;
}

static mfss_status plan_and_generate(const mfss_ground_motion *motion, const double *values,
                                     const double *noise, double *acceleration) {
    mf_arena arena = {0};
    plan own;
    mfss_status status = make_plan(motion, values, &arena, &own);
    if (status == MFSS_OK) {
        status = generate(&own, noise, acceleration);
    }
    mf_arena_free(&arena);
    return status;
}

static mfss_status check_envelope(const mfss_ground_motion *motion) {
    bool is_given = motion->inputs[MFSS_MOTION_DURATION] == NO_INPUT &&
                    motion->inputs[MFSS_MOTION_MIDDLE_TIME] == NO_INPUT;
    return is_given ? mf_check_range("the duration over the middle time",
                                     motion->values[MFSS_MOTION_DURATION] /
                                         motion->values[MFSS_MOTION_MIDDLE_TIME],
                                     0.004, 4.9)
                    : MFSS_OK;
}

mfss_status mfss_ground_motion_generate(const mfss_ground_motion *motion, const double *noise,
                                        double *acceleration, size_t length) {
    MF_REQUIRE(motion);
    MF_REQUIRE(noise);
    MF_REQUIRE(acceleration);
    MF_TRY(mf_check_length("the acceleration", length, motion->steps));
    MF_TRY(mf_check_moderate("noise", noise, length));
    MF_TRY(check_envelope(motion));
    return plan_and_generate(motion, motion->values, noise, acceleration);
}

/* ---- In a problem. ---- */

enum { MOST_COMPONENTS = 3 };

typedef struct component {
    mfss_ground_motion motion;
    size_t first_noise;
    plan usual; /* for when no parameter is an input */
} component;

typedef struct attached {
    mf_shared shared;
    mf_arena arena;
    size_t count;
    component each[MOST_COMPONENTS];
} attached;

static mfss_status make_component(const component *own, const double *inputs,
                                  double *acceleration) {
    double values[PARAMETERS];
    bool varies = false;
    for (size_t p = 0; p < PARAMETERS; p++) {
        size_t input = own->motion.inputs[p];
        varies |= input != NO_INPUT;
        values[p] = input == NO_INPUT ? own->motion.values[p]
                                      : fmin(fmax(inputs[input], RANGES[p].least), RANGES[p].most);
    }
    const double *noise = inputs + own->first_noise;
    return varies ? plan_and_generate(&own->motion, values, noise, acceleration)
                  : generate(&own->usual, noise, acceleration);
}

static int make_load(void *user, const mfss_sample *sample, double *load) {
    const attached *own = user;
    if (own->count == 1) {
        return (int)make_component(own->each, sample->inputs, load);
    }
    size_t steps = own->each->motion.steps;
    double *acceleration = mf_alloc_raw(steps, sizeof *acceleration);
    mfss_status status = acceleration ? MFSS_OK : MFSS_ERROR_MEMORY;
    for (size_t c = 0; status == MFSS_OK && c < own->count; c++) {
        status = make_component(&own->each[c], sample->inputs, acceleration);
        for (size_t step = 0; status == MFSS_OK && step < steps; step++) {
            load[step * own->count + c] = acceleration[step];
        }
    }
    mf_free(acceleration);
    return (int)status;
}

static void destroy(mf_shared *shared) {
    mf_arena_free(&((attached *)shared)->arena);
    mf_free(shared);
}

/* Makes the load the components of `before`, and this motion. */
static mfss_status attach(mfss_problem *problem, const attached *before,
                          const mfss_ground_motion *motion) {
    static const char *const names[] = {"ground motion", "ground motion 2", "ground motion 3"};
    MF_TRY(check_envelope(motion));
    size_t first = problem->input_count;
    for (size_t p = 0; p < PARAMETERS; p++) {
        MF_TRY(motion->inputs[p] == NO_INPUT
                   ? MFSS_OK
                   : mf_check_index("a parameter's input", motion->inputs[p], first));
    }
    attached *own = mf_alloc(1, sizeof *own);
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    uint64_t fingerprint = mf_fingerprint_values(
        mf_checksum(before->shared.fingerprint + first, motion->inputs, sizeof motion->inputs),
        motion->values, PARAMETERS);
    *own = (attached){.shared = {1, destroy, fingerprint, first + motion->steps, NULL},
                      .count = before->count + 1};
    memcpy(own->each, before->each, sizeof own->each);
    own->each[before->count] = (component){.motion = *motion, .first_noise = first};
    for (component *one = own->each; one < own->each + own->count; one++) {
        if (make_plan(&one->motion, one->motion.values, &own->arena, &one->usual) != MFSS_OK) {
            destroy(&own->shared);
            return MFSS_ERROR_MEMORY;
        }
    }
    return mf_problem_adopt_load_with(
        problem,
        (mf_input_group){.distribution = MF_NORMAL, .count = motion->steps, .given = {0, 1}},
        names[before->count], (mf_shape){own->count, motion->steps, motion->dt},
        (mf_callback){make_load, own, &own->shared});
}

mfss_status mfss_problem_set_ground_motion(mfss_problem *problem,
                                           const mfss_ground_motion *motion) {
    MF_REQUIRE(problem);
    MF_REQUIRE(motion);
    return attach(problem, &(attached){0}, motion);
}

mfss_status mfss_problem_add_ground_motion(mfss_problem *problem,
                                           const mfss_ground_motion *motion) {
    MF_REQUIRE(problem);
    MF_REQUIRE(motion);
    if (!problem->load.call) {
        return mfss_problem_set_ground_motion(problem, motion);
    }
    if (problem->load.call != make_load) {
        return mf_fail(MFSS_ERROR_STATE, "the problem's load is no simulated ground motion, so it "
                                         "cannot take another component");
    }
    mf_shape shape = problem->load_shape;
    MF_TRY(mf_check_count("the count of components", shape.channels + 1, 1, MOST_COMPONENTS));
    if (motion->steps != shape.steps || motion->dt != shape.dt) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "this component has %zu steps of %g, but the first has %zu of %g",
                       motion->steps, motion->dt, shape.steps, shape.dt);
    }
    mf_scaling scaling = problem->scaling;
    bool replaced_a_load = problem->replaced_a_load;
    MF_TRY(attach(problem, problem->load.user, motion));
    problem->scaling = scaling;
    problem->replaced_a_load = replaced_a_load;
    return MFSS_OK;
}
