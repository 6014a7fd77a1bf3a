#include "newmark.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "structure.h"

enum { TICKS = 20, BROYDEN_MEMORY = 10, LINE_SEARCH_TRIALS = 6 }; /* TICKS make a whole step */

/* A factorisation is kept while each correction is under this share of the one before. */
static const double SLOW_RATE = 0.5;
/* A line search ends when the residual along the line has fallen to this share. */
static const double LINE_SEARCH_RATIO = 0.8;

const frame_settings frame_default_settings = {
    .dt = 0.02, .tolerance = 1e-5, .iterations = {20, 20, 20, 50}};

typedef double nodal[FRAME_DOFS];

typedef struct solver {
    const frame_mesh *mesh;
    const frame_settings *settings;
    frame_structure *structure;
    frame_effort effort;
    size_t first, dofs; /* the free degrees of freedom are first to dofs - 1 */

    nodal displacement, velocity, acceleration; /* converged */
    nodal past[3];                              /* the last three increments, newest first */
    double past_dt;

    double dt;
    nodal force, increment, residual, correction;
    nodal trial_displacement, trial_velocity;
    nodal broyden[BROYDEN_MEMORY];

    double factor_dt; /* the step that the factor is for; 0 if there is none */
    band_matrix initial, matrix;
    band_factor factor;
} solver;

static double dot(const solver *s, const double *a, const double *b) {
    return cblas_ddot((int)(s->dofs - s->first), a + s->first, 1, b + s->first, 1);
}

static void add_scaled(const solver *s, double scale, const double *source, double *target) {
    cblas_daxpy((int)(s->dofs - s->first), scale, source + s->first, 1, target + s->first, 1);
}

/* Infinite if any entry is not a number. */
static double correction_size(const solver *s) {
    if (!isfinite(dot(s, s->correction, s->correction))) {
        return INFINITY;
    }
    return fabs(s->correction[cblas_idamax((int)s->dofs, s->correction, 1)]);
}

/* The derivative of the inertia and damping forces by the displacement. */
static void start_matrix(solver *s) {
    double rate = 2 / s->dt, on_stiffness = rate * s->mesh->stiffness_damping;
    for (size_t j = 0; j < s->dofs; j++) {
        for (size_t i = 0; i <= BAND_WIDTH; i++) {
            s->matrix.column[j][i] = on_stiffness * s->initial.column[j][i];
        }
        s->matrix.column[j][0] += rate * (rate + s->mesh->mass_damping) * s->mesh->mass[j];
    }
}

/* The residual at the present increment and, if asked, a new factorisation there. */
static bool evaluate(solver *s, bool factorise) {
    const double *restrict mass = s->mesh->mass;
    double rate = 2 / s->dt, mass_damping = s->mesh->mass_damping;
    for (size_t i = 0; i < s->dofs; i++) {
        double velocity = rate * s->increment[i] - s->velocity[i];
        double acceleration = rate * (velocity - s->velocity[i]) - s->acceleration[i];
        s->trial_displacement[i] = s->displacement[i] + s->increment[i];
        s->trial_velocity[i] = velocity;
        s->residual[i] = s->force[i] - mass[i] * (acceleration + mass_damping * velocity);
    }
    s->effort.evaluations++;
    if (!factorise) {
        return structure_resist(s->structure, s->trial_displacement, s->trial_velocity, s->residual,
                                NULL);
    }
    s->effort.factorisations++;
    start_matrix(s);
    bool done = structure_resist(s->structure, s->trial_displacement, s->trial_velocity,
                                 s->residual, &s->matrix) &&
                band_factorise(&s->matrix, s->first, s->dofs - s->first, &s->factor);
    s->factor_dt = done ? s->dt : 0;
    return done;
}

/* If the whole correction overshot, goes back along it by false position. `before` is the residual
   along the correction at its start. */
static bool search_line(solver *s, double before) {
    double length = 1, after = dot(s, s->correction, s->residual);
    for (int trial = 0; trial < LINE_SEARCH_TRIALS && after < -LINE_SEARCH_RATIO * before;
         trial++) {
        double shorter = length * before / (before - after);
        add_scaled(s, shorter - length, s->correction, s->increment);
        length = shorter;
        s->effort.line_searches++;
        if (!evaluate(s, true)) { /* the factor that overshot is no good */
            return false;
        }
        after = dot(s, s->correction, s->residual);
    }
    return true;
}

/* At the whole step the factorisation is kept until convergence slows; at the shorter steps, which
   follow a failure, every iteration has its own. */
static bool newton(solver *s, frame_method method) {
    bool always = method != FRAME_LINE_SEARCH;
    bool sound = evaluate(s, always || s->factor_dt != s->dt);
    double previous = INFINITY;
    for (size_t i = 0; sound && i < s->settings->iterations[method]; i++) {
        band_solve(s->structure->kernels, &s->factor, s->residual, s->correction);
        add_scaled(s, 1, s->correction, s->increment);
        double size = correction_size(s);
        if (size <= s->settings->tolerance) {
            return true;
        }
        double before = dot(s, s->correction, s->residual);
        sound = isfinite(size) && evaluate(s, always || size > SLOW_RATE * previous) &&
                (method == FRAME_SHORT_NEWTON || search_line(s, before));
        previous = size;
    }
    return false;
}

/* Applies Broyden's rank-one updates of the inverse, which the `count` earlier corrections define
   (Kelley, Iterative Methods for Linear and Nonlinear Equations, section 7.3). */
static void update_correction(solver *s, size_t count) {
    for (size_t j = 0; j < count; j++) {
        const double *earlier = s->broyden[j];
        double part = dot(s, earlier, s->correction) / dot(s, earlier, earlier);
        if (j + 1 < count) {
            add_scaled(s, part, s->broyden[j + 1], s->correction);
        } else {
            cblas_dscal((int)s->dofs, 1 / (1 - part), s->correction, 1);
        }
    }
    memcpy(s->broyden[count], s->correction, sizeof(nodal));
}

static bool broyden(solver *s) {
    for (size_t i = 0; i < s->settings->iterations[FRAME_SHORT_BROYDEN]; i++) {
        size_t remembered = i % BROYDEN_MEMORY;
        if (!evaluate(s, remembered == 0)) {
            return false;
        }
        band_solve(s->structure->kernels, &s->factor, s->residual, s->correction);
        update_correction(s, remembered);
        add_scaled(s, 1, s->correction, s->increment);
        if (correction_size(s) <= s->settings->tolerance) {
            return true;
        }
    }
    return false;
}

static void set_force(solver *s, const frame_load *load, double time) {
    double last = (double)(load->steps - 1), position = fmin(time / load->dt, last);
    size_t step = (size_t)position;
    double part = position - (double)step;
    const double *from = load->values + step * load->channels;
    const double *to = part > 0 ? from + load->channels : from;
    for (size_t i = s->first; i < s->dofs; i++) {
        size_t channel = s->mesh->load_channel[i];
        s->force[i] =
            s->mesh->load_share[i] * (from[channel] + part * (to[channel] - from[channel]));
    }
}

/* Extrapolates the displacements by a cubic. Newmark's accelerations would do worse: they ring in
   the stiff modes, and mean nothing where there is no mass. */
static void predict(solver *s) {
    if (s->dt != s->past_dt) {
        for (size_t i = 0; i < s->dofs; i++) {
            s->past[0][i] = s->past[1][i] = s->past[2][i] = s->dt * s->velocity[i];
        }
        s->past_dt = s->dt;
    }
    for (size_t i = 0; i < s->dofs; i++) {
        s->increment[i] = 3 * (s->past[0][i] - s->past[1][i]) + s->past[2][i];
    }
}

static void accept(solver *s) {
    double rate = 2 / s->dt;
    for (size_t i = 0; i < s->dofs; i++) {
        double change = rate * s->increment[i] - 2 * s->velocity[i];
        s->displacement[i] += s->increment[i];
        s->velocity[i] += change;
        s->acceleration[i] = rate * change - s->acceleration[i];
        s->past[2][i] = s->past[1][i];
        s->past[1][i] = s->past[0][i];
        s->past[0][i] = s->increment[i];
    }
    structure_commit(s->structure, s->displacement);
}

/* One whole step. A method that fails hands the rest of it to the next. */
static bool advance(solver *s, const frame_load *load, size_t step) {
    static const size_t stride[FRAME_METHODS] = {TICKS, 2, 1, 1};
    double tick_dt = s->settings->dt / TICKS;
    size_t tick = 0;
    frame_method method = FRAME_LINE_SEARCH;
    while (tick < TICKS && method < FRAME_METHODS) {
        s->dt = tick_dt * (double)stride[method];
        set_force(s, load, tick_dt * (double)(step * TICKS + tick + stride[method]));
        predict(s);
        if (method == FRAME_SHORT_BROYDEN ? broyden(s) : newton(s, method)) {
            accept(s);
            s->effort.steps[method]++;
            tick += stride[method];
        } else {
            method++;
        }
    }
    return tick == TICKS;
}

static int integrate(solver *s, const frame_load *load, size_t steps, double *response) {
    structure_rest_stiffness(s->structure, &s->initial);
    set_force(s, load, 0);
    for (size_t i = s->first; i < s->dofs; i++) {
        s->acceleration[i] = s->mesh->mass[i] > 0 ? s->force[i] / s->mesh->mass[i] : 0;
    }
    for (size_t step = 0; step < steps; step++) {
        if (step > 0 && !advance(s, load, step - 1)) {
            return FRAME_NOT_CONVERGED;
        }
        memcpy(response + step * s->dofs, s->displacement, s->dofs * sizeof(double));
    }
    return FRAME_SOLVED;
}

int frame_solve(const frame_mesh *mesh, const frame_settings *settings, const frame_load *load,
                size_t steps, double *response, frame_effort *effort) {
    void *memory;
    if (posix_memalign(&memory, sizeof(lanes), sizeof(solver)) != 0) {
        return FRAME_OUT_OF_MEMORY;
    }
    solver *s = memset(memory, 0, sizeof *s);
    s->mesh = mesh;
    s->settings = settings;
    s->first = 3 * mesh->supports;
    s->dofs = 3 * mesh->nodes;
    s->structure = structure_create(mesh);
    int outcome = s->structure ? integrate(s, load, steps, response) : FRAME_OUT_OF_MEMORY;
    if (effort) {
        *effort = s->effort;
    }
    free(s->structure);
    free(s);
    return outcome;
}
