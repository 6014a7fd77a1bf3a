/* Variable projection. Each constant is nudged in a copy of its node, and the terms that read the
   copy join the Gram matrix, which then holds the derivatives too. */
#include <math.h>
#include <string.h>

#include "surrogate/algebra.h"
#include "surrogate/equation/constants.h"
#include "surrogate/equation/regression.h"
#include "surrogate/tuning.h"

/* Term `nudged` is term `term` with unknown `unknown` moved by `units`. */
typedef struct nudge {
    uint32_t unknown, term, nudged;
    double units;
} nudge;

typedef struct unknown {
    uint32_t node, constant;
} unknown;

typedef struct problem {
    mf_equation wide; /* the equation, with the nudged terms after its own */
    size_t terms, unknown_count, nudge_count;
    unknown unknowns[MF_MAX_TERMS];
    nudge nudges[MF_MAX_TERMS];
    double residuals[MF_MAX_COORDINATES];
    double *curvature, *gradient;
} problem;

static void add_unknown(problem *own, unknown which) {
    mf_equation *wide = &own->wide;
    mf_node node = wide->nodes[which.node];
    if (!mf_constant_is_free(&node, which.constant) ||
        wide->term_count + own->terms > MF_MAX_TERMS || wide->node_count > MF_MAX_NODES * 3 / 4) {
        return;
    }
    double units = MF_NUDGE;
    if (!mf_move_constant(&node, which.constant, units)) {
        node = wide->nodes[which.node];
        mf_move_constant(&node, which.constant, units = -MF_NUDGE);
    }
    uint32_t original = mf_first_node(wide) + which.node, copy = mf_add_node(wide, node);
    size_t before = own->nudge_count;
    for (uint32_t k = 0; k < own->terms; k++) {
        uint32_t nudged = mf_substitute(wide, wide->terms[k], original, copy);
        if (nudged != wide->terms[k]) {
            own->nudges[own->nudge_count++] =
                (nudge){(uint32_t)own->unknown_count, k, (uint32_t)wide->term_count, units};
            wide->terms[wide->term_count++] = nudged;
        }
    }
    own->unknowns[own->unknown_count] = which;
    own->unknown_count += own->nudge_count > before;
}

/* What the equation's own terms leave of the products among the later columns, in place. A nudged
   term less its original leaves the same as the nudged term alone. */
static mfss_status project(const mf_gram *gram, size_t terms, mf_arena *arena, double **left) {
    size_t rest = gram->width - terms;
    double *own = MF_TAKE(arena, double, (terms * terms));
    double *cross = MF_TAKE(arena, double, (terms * rest));
    double *solved = MF_TAKE(arena, double, (terms * rest));
    *left = MF_TAKE(arena, double, (rest * rest));
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < gram->width; i++) {
        const double *row = gram->values + i * gram->width;
        memcpy(i < terms ? cross + i * rest : *left + (i - terms) * rest, row + terms,
               rest * sizeof *row);
        memcpy(own + mf_min(i, terms - 1) * terms, row, i < terms ? terms * sizeof *row : 0);
    }
    memcpy(solved, cross, terms * rest * sizeof *cross);
    mf_solve_ridge(terms, rest, own, MF_LEAST_RIDGE, solved);
    mf_add_cross_product(terms, rest, rest, cross, solved, 1, -1, *left);
    return MFSS_OK;
}

static void add_normal_equations(problem *own, const double *left, size_t rest) {
    const mf_equation *wide = &own->wide;
    for (const nudge *one = own->nudges; one < own->nudges + own->nudge_count; one++) {
        const double *row = left + (one->nudged - own->terms) * rest;
        double pull[MF_MAX_COORDINATES];
        for (size_t c = 0; c < wide->coordinates; c++) {
            pull[c] = wide->weights[one->term][c] / one->units / own->residuals[c];
            own->gradient[one->unknown] += pull[c] * row[own->nudge_count + c];
        }
        for (const nudge *other = own->nudges; other < own->nudges + own->nudge_count; other++) {
            double sum = 0;
            for (size_t c = 0; c < wide->coordinates; c++) {
                sum += pull[c] * wide->weights[other->term][c];
            }
            own->curvature[one->unknown * own->unknown_count + other->unknown] +=
                sum / other->units * row[other->nudged - own->terms];
        }
    }
}

static mfss_status linearise(const mf_equation *equation, const mf_steps *steps, mf_arena *arena,
                             problem *own) {
    own->wide = *equation;
    own->terms = equation->term_count;
    for (uint32_t n = 0; n < equation->node_count; n++) {
        for (uint32_t constant = 0; constant < MF_NODE_CONSTANTS; constant++) {
            add_unknown(own, (unknown){n, constant});
        }
    }
    own->curvature = MF_TAKE(arena, double, (own->unknown_count * own->unknown_count));
    own->gradient = MF_TAKE(arena, double, own->unknown_count);
    mf_gram gram;
    double *left;
    MF_TRY(mf_gram_take(&own->wide, steps, arena, &gram));
    MF_TRY(mf_fit_weights(&own->wide, &gram, own->terms, MF_LEAST_RIDGE, own->residuals));
    MF_TRY(project(&gram, own->terms, arena, &left));
    add_normal_equations(own, left, gram.width - own->terms);
    return MFSS_OK;
}

/* Leaves the moved equation in `wide`, and says how the sum of the residuals' logs changed. */
static mfss_status try_step(const mf_equation *equation, const mf_steps *steps, problem *own,
                            double damping, mf_arena *arena, double *change) {
    size_t count = own->unknown_count;
    double *matrix = mf_arena_copy(arena, own->curvature, count * count, sizeof *matrix);
    double *step = mf_arena_copy(arena, own->gradient, count, sizeof *step);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < count; n++) {
        matrix[n * count + n] += damping;
    }
    mf_solve_ridge(count, 1, matrix, MF_CURVATURE_SHARE * damping, step);
    own->wide = *equation;
    for (size_t n = 0; n < count; n++) {
        mf_move_constant(&own->wide.nodes[own->unknowns[n].node], own->unknowns[n].constant,
                         fmin(fmax(step[n], -MF_LONGEST_STEP), MF_LONGEST_STEP));
    }
    mf_gram gram;
    double residuals[MF_MAX_COORDINATES];
    MF_TRY(mf_gram_take(&own->wide, steps, arena, &gram));
    MF_TRY(mf_fit_weights(&own->wide, &gram, own->terms, MF_LEAST_RIDGE, residuals));
    *change = 0;
    for (size_t c = 0; c < equation->coordinates; c++) {
        *change += log(residuals[c] / own->residuals[c]);
    }
    return MFSS_OK;
}

static mfss_status take_step(mf_equation *equation, const mf_steps *steps, mf_arena *arena,
                             double *change) {
    problem *own = MF_TAKE(arena, problem, 1);
    MF_TRY(own ? linearise(equation, steps, arena, own) : MFSS_ERROR_MEMORY);
    *change = 0;
    double damping = MF_FIRST_DAMPING;
    for (int attempt = 0; own->unknown_count && attempt < MF_DAMPINGS && !(*change < 0);
         attempt++) {
        MF_TRY(try_step(equation, steps, own, damping, arena, change));
        damping *= MF_DAMPING_RISE;
    }
    if (*change < 0) {
        *equation = own->wide;
    }
    return MFSS_OK;
}

mfss_status mf_refine_constants(mf_equation *equation, const mf_steps *steps) {
    double change = -INFINITY;
    for (size_t n = 0; n < MF_REFINEMENTS && change < -MF_SETTLED * (double)equation->coordinates;
         n++) {
        mf_arena arena = {0};
        mfss_status status = take_step(equation, steps, &arena, &change);
        mf_arena_free(&arena);
        MF_TRY(status);
    }
    return MFSS_OK;
}
