#include "problem/conditional.h"

#include <lapacke.h>
#include <string.h>

#include "core/blas.h"

enum { LAPACK_BLOCK = 32 };

const mf_copula *mf_copula_before(const mfss_problem *problem, size_t input) {
    for (size_t c = 0; c < problem->copula_count; c++) {
        const mf_copula *copula = &problem->copulas[c];
        if (copula->first < input && input < copula->first + copula->count) {
            return copula;
        }
    }
    return NULL;
}

/* The rows here are LAPACK's columns. A QR factorisation fails only on bad arguments. */
static mfss_status orthonormalise(double *matrix, int rows, int length, mf_arena *arena) {
    double *reflectors = MF_TAKE(arena, double, rows);
    double *work = MF_TAKE(arena, double, (rows * LAPACK_BLOCK));
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    mf_blas_enter();
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, length, rows, matrix, length, reflectors, work,
                        rows * LAPACK_BLOCK);
    LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, length, rows, rows, matrix, length, reflectors, work,
                        rows * LAPACK_BLOCK);
    mf_blas_leave();
    return MFSS_OK;
}

mfss_status mf_held_group_create(const mfss_problem *problem, size_t first, size_t count,
                                 mf_arena *arena, mf_held_group *group) {
    *group = (mf_held_group){.first = first, .count = count, .start = first};
    const mf_copula *copula = mf_copula_before(problem, first);
    if (!copula) {
        return MFSS_OK;
    }
    size_t before = first - copula->first;
    group->start = copula->first;
    group->rows = mf_min(count, copula->count - before);
    size_t length = before + group->rows;
    group->basis = MF_TAKE(arena, double, (group->rows * length));
    if (!group->basis) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t row = before; row < length; row++) {
        memcpy(group->basis + (row - before) * length, copula->factor + row * copula->count,
               (row + 1) * sizeof(double));
    }
    return orthonormalise(group->basis, (int)group->rows, (int)length, arena);
}

static void hold_direction(const double *direction, size_t length, const double *kept,
                           double *fresh) {
    double gap = 0;
    for (size_t i = 0; i < length; i++) {
        gap += direction[i] * (kept[i] - fresh[i]);
    }
    for (size_t i = 0; i < length; i++) {
        fresh[i] += gap * direction[i];
    }
}

void mf_hold_group(const mf_held_group *group, const double *kept, double *fresh) {
    size_t rest = group->first + group->rows, length = rest - group->start;
    for (size_t row = 0; row < group->rows; row++) {
        hold_direction(group->basis + row * length, length, kept + group->start,
                       fresh + group->start);
    }
    memcpy(fresh + rest, kept + rest, (group->count - group->rows) * sizeof *kept);
}
