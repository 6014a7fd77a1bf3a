/* Gauss-Newton steps on the error of whole simulations. Least squares on single steps is exact for
   an equation that has the structure's own terms. One that lacks some, or lacks a state, simulates
   far better with other weights. The derivatives are finite differences. */
#include "surrogate/equation/polish.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/blas.h"
#include "surrogate/algebra.h"
#include "surrogate/equation/constants.h"
#include "surrogate/tuning.h"

/* A constant of a node, or else one coordinate's weights along one of the directions. */
typedef struct unknown {
    bool is_constant;
    uint32_t which, part;
} unknown;

/* A place in a convoy's histories at which the simulation is compared. */
typedef struct point {
    uint32_t at;
    float weight;
} point;

typedef struct polishing {
    mf_arena arena;
    const mf_equation *equation;
    mf_convoys convoys;
    mf_gram gram;
    double *directions; /* [terms][terms]: sums of terms that are orthonormal on the runs */
    unknown *unknowns;
    size_t count;
    size_t blocks, points_each, rows; /* in a history, in a convoy, and in all */
    point *points;
    float *columns; /* [count + 1][rows]: each unknown's effect, and then the errors */
} polishing;

static mfss_status find_directions(polishing *own) {
    size_t terms = own->gram.terms;
    if (!(own->directions = MF_TAKE(&own->arena, double, (terms * terms)))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t k = 0; k < terms; k++) {
        double *row = own->directions + k * terms;
        memcpy(row, own->gram.values + k * own->gram.width, (k + 1) * sizeof *row);
        row[k] = row[k] > 0 ? row[k] * (1 + MF_DIRECTIONS_RIDGE) : 1;
    }
    int size = (int)terms;
    mf_blas_enter();
    bool found = !LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, own->directions, size) &&
                 !LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', size, own->directions, size);
    mf_blas_leave();
    memset(own->directions, 0, found ? 0 : terms * terms * sizeof(double));
    return MFSS_OK;
}

/* A random choice of them, if there are too many. */
static mfss_status list_unknowns(polishing *own, mf_random *random) {
    const mf_equation *equation = own->equation;
    size_t weights = equation->term_count * equation->coordinates, count = 0;
    size_t room = weights + equation->node_count * MF_NODE_CONSTANTS;
    if (!(own->unknowns = MF_TAKE(&own->arena, unknown, room))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < room; n++) {
        bool is_constant = n >= weights;
        size_t at = is_constant ? n - weights : n;
        size_t parts = is_constant ? MF_NODE_CONSTANTS : equation->coordinates;
        unknown next = {is_constant, (uint32_t)(at / parts), (uint32_t)(at % parts)};
        if (!is_constant || mf_constant_is_free(&equation->nodes[next.which], next.part)) {
            size_t place = mf_random_below(random, count + 1);
            own->unknowns[count++] = own->unknowns[place];
            own->unknowns[place] = next;
        }
    }
    own->count = mf_min(count, MF_MOST_POLISHED);
    return MFSS_OK;
}

static void move(const polishing *own, unknown which, double nudges, mf_equation *equation) {
    if (which.is_constant) {
        mf_move_constant(&equation->nodes[which.which], which.part, nudges * MF_CONSTANT_NUDGE);
        return;
    }
    size_t terms = own->gram.terms, target = terms + which.part;
    double size = nudges * MF_FORCE_NUDGE * sqrt(own->gram.values[target * (own->gram.width + 1)]);
    for (size_t k = 0; k <= which.which; k++) {
        equation->weights[k][which.part] +=
            (float)(size * own->directions[which.which * terms + k]);
    }
}

/* One run's points: each coordinate's largest value in each block of steps. Large values count
   most, and a run that is far off counts as its error rather than as the square. */
static void place_points(const polishing *own, const mf_convoy *convoy, size_t place,
                         const float *simulated, point *points) {
    size_t width = own->equation->coordinates, length = convoy->lengths[place],
           count = own->blocks * width;
    double peak = 1e-30, squares = 1e-30, errors = 0;
    for (size_t n = 0; n < count; n++) {
        size_t block = n / width, first = block * length / own->blocks;
        size_t best = (first * width + n % width) * MF_ABREAST + place, at = best;
        for (size_t t = first; t < (block + 1) * length / own->blocks;
             t++, at += width * MF_ABREAST) {
            best = fabsf(convoy->q[at]) > fabsf(convoy->q[best]) ? at : best;
        }
        points[n].at = (uint32_t)best;
        peak = fmax(peak, fabsf(convoy->q[best]));
    }
    for (point *one = points; one < points + count; one++) {
        double known = convoy->q[one->at];
        one->weight = (float)(MF_QUIET_WEIGHT + fabs(known) / peak);
        squares += pow(one->weight * known, 2);
        errors += pow(one->weight * (simulated[one->at] - known), 2);
    }
    double scale = length ? 1 / sqrt(squares * (sqrt(errors / squares) + MF_GOOD_ENOUGH)) : 0;
    for (point *one = points; one < points + count; one++) {
        one->weight *= (float)scale;
    }
}

/* Column `count` comes first. It places the points, and the others are differences from it. */
static void fill_column(const polishing *own, size_t column, const mf_equation *equation,
                        const mf_difference_job *job, float *q) {
    const float *errors = own->columns + own->count * own->rows;
    bool is_errors = column == own->count;
    for (size_t n = 0, row = 0; n < own->convoys.count; n++) {
        const mf_convoy *convoy = &own->convoys.each[n];
        mf_simulate_convoy(equation, job, own->convoys.steps, convoy->x, q);
        for (size_t place = 0; is_errors && place < MF_ABREAST; place++) {
            place_points(own, convoy, place, q,
                         own->points + row + place * own->points_each / MF_ABREAST);
        }
        for (size_t end = row + own->points_each; row < end; row++) {
            point one = own->points[row];
            own->columns[column * own->rows + row] =
                one.weight * (q[one.at] - convoy->q[one.at]) - (is_errors ? 0 : errors[row]);
        }
    }
}

static mfss_status find_column(void *context, size_t column, size_t worker) {
    (void)worker;
    const polishing *own = context;
    mf_arena arena = {0};
    mf_equation *moved = mf_arena_copy(&arena, own->equation, 1, sizeof *moved);
    float *q =
        MF_TAKE(&arena, float, (own->convoys.steps * own->equation->coordinates * MF_ABREAST));
    mf_difference_job job = moved ? mf_job_take(moved, &arena) : (mf_difference_job){0};
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    if (status == MFSS_OK && column < own->count) {
        move(own, own->unknowns[column], 1, moved);
    }
    if (status == MFSS_OK) {
        fill_column(own, column, moved, &job, q);
    }
    mf_arena_free(&arena);
    return status;
}

/* The lower triangle of the columns' products, [count + 1][count + 1]. */
static mfss_status linearise(polishing *own, size_t threads, float **products) {
    size_t series = own->equation->coordinates * MF_ABREAST, size = own->count + 1;
    own->blocks =
        mf_min(mf_ceil_div(MF_POINTS_POLISHED, series * own->convoys.count), own->convoys.steps);
    own->points_each = own->blocks * series, own->rows = own->points_each * own->convoys.count;
    own->points = MF_TAKE(&own->arena, point, own->rows);
    own->columns = MF_TAKE(&own->arena, float, (size * own->rows));
    *products = MF_TAKE(&own->arena, float, (size * size));
    MF_TRY(own->arena.failed ? MFSS_ERROR_MEMORY : find_column(own, own->count, 0));
    MF_TRY(mf_parallel_for(threads, own->count, find_column, own));
    mf_blas_enter();
    cblas_ssyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)size, (int)own->rows, 1, own->columns,
                (int)own->rows, 0, *products, (int)size);
    mf_blas_leave();
    return MFSS_OK;
}

/* `room` holds count (count + 1) values. */
static void take_step(const polishing *own, const float *products, double damping, double *room,
                      mf_equation *trial) {
    size_t count = own->count;
    double *step = room + count * count, mean = 0;
    for (size_t n = 0; n < count; n++) {
        mean += log(products[n * (count + 2)] + 1e-30) / (double)count;
    }
    for (size_t n = 0; n < count; n++) {
        for (size_t other = 0; other <= n; other++) {
            room[n * count + other] = products[n * (count + 1) + other];
        }
        room[n * count + n] += damping * exp(mean);
        step[n] = -products[count * (count + 1) + n];
    }
    mf_solve_ridge(count, 1, room, damping * MF_POLISH_CURVATURE_SHARE, step);
    *trial = *own->equation;
    for (size_t n = 0; n < count; n++) {
        move(own, own->unknowns[n], step[n], trial);
    }
}

static mfss_status polish(polishing *own, const mf_polish *plan, mf_equation *equation,
                          double *error) {
    float *products;
    MF_TRY(mf_gram_take(equation, plan->steps, &own->arena, &own->gram));
    MF_TRY(find_directions(own));
    MF_TRY(list_unknowns(own, plan->random));
    MF_TRY(linearise(own, plan->steps->threads, &products));
    double *room = MF_TAKE(&own->arena, double, (own->count * (own->count + 1)));
    mf_equation *trial = MF_TAKE(&own->arena, mf_equation, 1);
    own->equation = mf_arena_copy(&own->arena, equation, 1, sizeof *equation);
    MF_TRY(own->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK);
    double last = INFINITY, now = INFINITY;
    for (double damping = MF_MOST_POLISH_DAMPING;
         damping > MF_LEAST_POLISH_DAMPING && !(now > last); damping /= MF_POLISH_DAMPING_FALL) {
        last = now;
        take_step(own, products, damping, room, trial);
        MF_TRY(mf_simulated_error(trial, plan->judges, plan->steps->threads, &now));
        if (now < *error) {
            *error = now, *equation = *trial;
        }
    }
    return MFSS_OK;
}

mfss_status mf_polish_equation(mf_equation *equation, const mf_polish *plan, double *error) {
    polishing own = {.equation = equation, .convoys = plan->steps->convoys};
    mfss_status status = polish(&own, plan, equation, error);
    mf_arena_free(&own.arena);
    return status;
}
