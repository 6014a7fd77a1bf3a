/* Levenberg and Marquardt's method on simulated error. The constants' slopes are finite
   differences, which step over the kinks of yielding and impact. They come from a few batches at
   first, and from more when a step fails; every step is judged on all. */
#include <cblas.h>
#include <string.h>

#include "core/blas.h"
#include "core/order.h"
#include "statespace/fitting.h"
#include "statespace/tuning.h"
#include "surrogate/algebra.h"

/* The unknowns are the free constants, and then each target's weights. */
typedef struct problem {
    const mf_manner *manner;
    mf_bench *bench;
    mf_system *system;
    size_t free, unknowns;
    size_t terms[MF_MOST_TARGETS], first[MF_MOST_TARGETS];
    mf_lanes *columns[MF_MOST_TARGETS]; /* [free + terms + 1][rows]; the last is the errors */
    float *products;
    double *curvature, *gradient; /* of the batches so far */
    double *matrix, *step;
    size_t next_batch, batches;
} problem;

static float *weights_of(const mf_batches *batches, mf_system *system, size_t target) {
    return mf_is_peak(batches, target)
               ? system->peaks[target].weights
               : system->readouts[target - batches->tracks->count].row.weights;
}

static void take_room(problem *work, mf_arena *arena) {
    const mf_batches *batches = work->bench->batches;
    const mf_system *system = work->system;
    work->unknowns = work->free = system->free_count;
    for (size_t t = 0; t < batches->targets; t++) {
        work->terms[t] = mf_is_peak(batches, t)
                             ? 1 + system->peaks[t].count
                             : system->readouts[t - batches->tracks->count].row.count;
        work->first[t] = work->unknowns;
        work->unknowns += work->terms[t];
        size_t columns = work->free + work->terms[t] + 1;
        work->columns[t] = MF_TAKE_RAW(arena, mf_lanes, (columns * mf_rows_of(batches, t)));
    }
    size_t widest = work->free + MF_MOST_TERMS + 1, count = work->unknowns;
    work->products = MF_TAKE_RAW(arena, float, (widest * widest));
    work->curvature = MF_TAKE_RAW(arena, double, (count * count));
    work->matrix = MF_TAKE_RAW(arena, double, (count * count));
    work->gradient = MF_TAKE_RAW(arena, double, count);
    work->step = MF_TAKE_RAW(arena, double, count);
}

static mf_lanes *column_of(const problem *work, size_t target, size_t column) {
    return work->columns[target] + column * mf_rows_of(work->bench->batches, target);
}

static mf_lanes *errors_of(const problem *work, size_t target) {
    return column_of(work, target, work->free + work->terms[target]);
}

/* By the target's own weights, from the run that the bench holds. */
static void find_own_slopes(const problem *work, size_t batch, size_t target) {
    const mf_bench *bench = work->bench;
    const mf_batches *batches = bench->batches;
    mf_lanes *slopes = column_of(work, target, work->free);
    size_t rows = mf_rows_of(batches, target);
    if (!mf_is_peak(batches, target)) {
        MF_ACTIVE_KERNELS(mf_system_kernel)
            ->differentiate(&work->system->readouts[target - batches->tracks->count], rows,
                            (const float *)bench->signals, slopes);
    }
    for (size_t lane = 0; mf_is_peak(batches, target) && lane < MF_SYSTEM_RUNS; lane++) {
        const mf_regressors *own = &work->system->peaks[target];
        float counts = errors_of(work, target)[0][lane] != 0; /* unlike a collapse that is met */
        slopes[0][lane] = counts;
        for (size_t k = 0; k < own->count; k++) {
            slopes[1 + k][lane] = counts * mf_root(bench->peaks[own->features[k]][lane]);
        }
    }
    const float *weights = (const float *)batches->each[batch].targets[target].weights;
    for (size_t k = 0; k < work->terms[target]; k++) {
        float *own = (float *)(slopes + k * rows);
        for (size_t at = 0; at < rows * MF_SYSTEM_RUNS; at++) {
            own[at] *= weights[at];
        }
    }
}

static void find_columns(const problem *work, size_t batch) {
    mf_bench *bench = work->bench;
    mf_system_job_of(work->system, &bench->job);
    mf_bench_run(bench, batch, bench->signals);
    for (size_t t = 0; t < bench->batches->targets; t++) {
        mf_bench_errors(bench, work->system, batch, t, errors_of(work, t));
        find_own_slopes(work, batch, t);
    }
    for (size_t n = 0; n < work->free; n++) {
        float *constant = &work->system->constants.all[work->system->free[n]], kept = *constant;
        *constant += (float)work->manner->difference;
        mf_system_job_of(work->system, &bench->job);
        *constant = kept;
        mf_bench_run(bench, batch, NULL);
        for (size_t t = 0; t < bench->batches->targets; t++) {
            mf_bench_errors(bench, work->system, batch, t, column_of(work, t, n));
        }
    }
}

/* A run that the constants move far more than others is near to chaos, and its slopes mislead. */
static void calm_wild_runs(const problem *work, size_t target, float *weights) {
    const float *errors = (const float *)errors_of(work, target);
    size_t rows = mf_rows_of(work->bench->batches, target), count = 0;
    mf_lanes squares = {0};
    for (size_t n = 0; n < work->free; n++) {
        const float *own = (const float *)column_of(work, target, n);
        for (size_t at = 0; at < rows * MF_SYSTEM_RUNS; at += MF_SYSTEM_RUNS) {
            for (size_t lane = 0; lane < MF_SYSTEM_RUNS; lane++) {
                float change = own[at + lane] - errors[at + lane];
                squares[lane] += change * change;
            }
        }
    }
    double sorted[MF_SYSTEM_RUNS];
    for (size_t lane = 0; lane < MF_SYSTEM_RUNS; lane++) {
        squares[lane] *= weights[lane] * weights[lane];
        sorted[count] = squares[lane];
        count += squares[lane] > 0;
    }
    mf_sort(sorted, count);
    for (size_t lane = 0; count && lane < MF_SYSTEM_RUNS; lane++) {
        weights[lane] *=
            (float)sqrt(fmin(MF_WILDEST_SLOPES * sorted[count / 2] / squares[lane], 1));
    }
}

/* Makes slopes of the differences, and weighs each run by its error. */
static void weigh_columns(const problem *work, size_t target, double scale) {
    const mf_batches *batches = work->bench->batches;
    size_t rows = mf_rows_of(batches, target);
    mf_lanes *errors = errors_of(work, target), squares = {0}, weights;
    for (size_t at = 0; at < rows * MF_SYSTEM_RUNS; at++) {
        squares[at % MF_SYSTEM_RUNS] += ((float *)errors)[at] * ((float *)errors)[at];
    }
    for (size_t lane = 0; lane < MF_SYSTEM_RUNS; lane++) {
        weights[lane] = (float)sqrt(mf_weight_of_error(batches, target, scale, squares[lane]));
    }
    calm_wild_runs(work, target, weights);
    for (size_t n = 0; n <= work->free + work->terms[target]; n++) {
        mf_lanes *own = column_of(work, target, n);
        float base = n < work->free, factor = n < work->free ? 1 / work->manner->difference : 1;
        for (size_t row = 0; row < rows; row++) {
            mf_lanes error;
            memcpy(error, errors[row], sizeof error);
            for (size_t lane = 0; lane < MF_SYSTEM_RUNS; lane++) {
                own[row][lane] = factor * weights[lane] * (own[row][lane] - base * error[lane]);
            }
        }
    }
}

static void add_products(problem *work, size_t target) {
    size_t count = work->free + work->terms[target], shift = work->first[target] - work->free;
    size_t length = mf_rows_of(work->bench->batches, target) * MF_SYSTEM_RUNS;
    mf_blas_enter();
    cblas_ssyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)count + 1, (int)length, 1,
                (float *)work->columns[target], (int)length, 0, work->products, (int)count + 1);
    mf_blas_leave();
    work->bench->spent += mf_cost_of_products(count + 1, length);
    for (size_t i = 0; i < count; i++) {
        size_t row = i < work->free ? i : i + shift;
        work->gradient[row] += work->products[count * (count + 1) + i];
        for (size_t j = 0; j <= i; j++) {
            work->curvature[row * work->unknowns + (j < work->free ? j : j + shift)] +=
                work->products[i * (count + 1) + j];
        }
    }
}

/* Adds batches, in turn, until it has that many. */
static void linearise(problem *work, const mf_score_card *card, size_t batches) {
    if (work->batches == 0) {
        memset(work->curvature, 0, work->unknowns * work->unknowns * sizeof *work->curvature);
        memset(work->gradient, 0, work->unknowns * sizeof *work->gradient);
    }
    for (; work->batches < batches; work->batches++) {
        find_columns(work, work->next_batch++ % work->bench->batches->count);
        for (size_t t = 0; t < work->bench->batches->targets; t++) {
            weigh_columns(work, t, card->errors[t]);
            add_products(work, t);
        }
    }
}

/* The constants have one scale, so they are damped alike; a weight is by its own curvature. */
static void solve(const problem *work, double damping) {
    size_t count = work->unknowns;
    double share = (double)work->batches / (double)work->bench->batches->count, logs = 0;
    memcpy(work->matrix, work->curvature, count * count * sizeof *work->matrix);
    for (size_t n = 0; n < work->free; n++) {
        logs += log(work->curvature[n * count + n] + 1) / (double)work->free;
    }
    for (size_t n = 0; n < count; n++) {
        work->step[n] = -work->gradient[n];
        if (n < work->free) {
            double constant = work->system->constants.all[work->system->free[n]];
            work->matrix[n * count + n] += damping * exp(logs) + share * MF_PRIOR_PRECISION;
            work->step[n] -= share * MF_PRIOR_PRECISION * constant;
        }
    }
    mf_solve_ridge(count, 1, work->matrix,
                   MF_READOUT_RIDGE + work->manner->damping_by_curvature * damping, work->step);
    work->bench->spent += mf_cost_of_products(count, count);
}

static void take_step(const problem *work, mf_system *tried) {
    const mf_batches *batches = work->bench->batches;
    *tried = *work->system;
    for (size_t n = 0; n < work->free; n++) {
        tried->constants.all[tried->free[n]] += (float)work->step[n];
    }
    for (size_t t = 0; t < batches->targets; t++) {
        for (size_t k = 0; k < work->terms[t]; k++) {
            weights_of(batches, tried, t)[k] += (float)work->step[work->first[t] + k];
        }
    }
}

/* Raises the damping until a step gains, and says whether one did. */
static bool try_steps(problem *work, double *damping, mf_score_card *card) {
    mf_system tried;
    for (int attempt = 0; attempt < MF_STEPS_A_JACOBIAN; attempt++) {
        solve(work, *damping);
        take_step(work, &tried);
        mf_score_card own = mf_score_system(work->bench, &tried, work->bench->batches->count);
        if (own.loss < card->loss) {
            *work->system = tried;
            *card = own;
            *damping = fmax(*damping / (attempt ? 1 : 5), 1e-6);
            return true;
        }
        *damping *= 5;
    }
    return false;
}

static void iterate(problem *work, mf_descent descent, mf_score_card *card) {
    const mf_batches *all = work->bench->batches;
    size_t most = mf_min(descent.most_batches, all->count);
    double enough =
        work->manner->values_a_constant * (double)work->free / all->worth * (double)all->count;
    size_t batches = mf_min((size_t)enough + 1, most);
    double damping = MF_FIRST_DAMPING;
    for (size_t done = 1; done <= descent.iterations && work->bench->spent < descent.most_work;
         done++) {
        double before = card->loss, kept = damping;
        linearise(work, card, batches);
        bool has_moved = try_steps(work, &damping, card);
        double gain = before - card->loss;
        bool is_slow = !(gain > work->manner->least_gain * all->worth);
        if ((is_slow && batches == most) ||
            (done > 1 && has_moved && card->loss - descent.rival > work->manner->hope * gain)) {
            return;
        }
        if (is_slow) {
            batches = mf_min(2 * batches, most);
            damping = kept;
        }
        work->batches = has_moved ? 0 : work->batches;
    }
}

mfss_status mf_descend(mf_bench *bench, mf_descent descent, mf_system *system,
                       mf_score_card *card) {
    mf_arena arena = {0};
    problem work = {.manner = descent.manner, .bench = bench, .system = system};
    take_room(&work, &arena);
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    if (status == MFSS_OK) {
        iterate(&work, descent, card);
    }
    mf_arena_free(&arena);
    return status;
}
