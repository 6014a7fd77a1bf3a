/* The eigenvectors of the smaller Gram matrix give the modes several times faster than an SVD.
   Squaring loses the small singular values, so the SVD takes over when those are asked for.
   To LAPACK, row-major snapshots are a matrix with one snapshot in each column. */
#include "pod/modes.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/blas.h"

/* Down to this share of the largest, a Gram matrix gives singular values to about 1e-8. */
#define GRAM_REACH 1e-4

typedef struct problem {
    lapack_int count, channels, side;
    double *snapshots; /* scaled to at most 1 */
    mf_truncation truncation;
    double *values; /* [side] singular values, largest first */
    mf_arena scratch;
    mf_arena *arena;
    mf_modes *modes;
} problem;

static mfss_status lapack_status(lapack_int info) {
    return info ? mf_fail(MFSS_ERROR_NUMERICAL, "the POD did not converge (LAPACK code %d)", info)
                : MFSS_OK;
}

static void choose_rank(problem *p, double noise) {
    double total = 0;
    for (lapack_int i = p->side; i-- > 0;) {
        total += p->values[i] * p->values[i];
    }
    size_t rank = (size_t)p->side;
    double dropped = 0;
    for (; rank > 1; rank--) {
        double value = p->values[rank - 1];
        if (rank <= p->truncation.most && value > noise * p->values[0] &&
            dropped + value * value >= (1 - p->truncation.energy) * total) {
            break;
        }
        dropped += value * value;
    }
    p->modes->rank = rank;
    p->modes->kept_energy = 1 - dropped / total;
}

static mfss_status take_result(problem *p) {
    p->modes->values = mf_arena_copy(p->arena, p->values, p->modes->rank, sizeof(double));
    p->modes->basis = MF_TAKE(p->arena, double, p->modes->rank *(size_t)p->channels);
    return p->arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static mfss_status by_svd(problem *p) {
    lapack_int n = p->side;
    double *left = MF_TAKE(&p->scratch, double, (size_t)n *(size_t)p->channels);
    double *right = MF_TAKE(&p->scratch, double, (size_t)n *(size_t)p->count);
    lapack_int *integers = MF_TAKE(&p->scratch, lapack_int, 8 * (size_t)n);
    if (p->scratch.failed) {
        return MFSS_ERROR_MEMORY;
    }
    double size = 0;
    MF_TRY(lapack_status(LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, 'S', p->channels, p->count,
                                             p->snapshots, p->channels, p->values, left,
                                             p->channels, right, n, &size, -1, integers)));
    double *work = MF_TAKE(&p->scratch, double, (size_t)size);
    if (!work) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(lapack_status(LAPACKE_dgesdd_work(
        LAPACK_COL_MAJOR, 'S', p->channels, p->count, p->snapshots, p->channels, p->values, left,
        p->channels, right, n, work, (lapack_int)size, integers)));
    choose_rank(p, DBL_EPSILON * fmax(p->count, p->channels));
    MF_TRY(take_result(p));
    memcpy(p->modes->basis, left, p->modes->rank * (size_t)p->channels * sizeof(double));
    return MFSS_OK;
}

/* A Gram matrix reduced to tridiagonal form. */
typedef struct tridiagonal {
    double *reflectors, *factors, *diagonal, *off_diagonal, *spare, *work;
    lapack_int *integers, work_size;
} tridiagonal;

static mfss_status gram_values(problem *p, tridiagonal *t) {
    lapack_int n = p->side;
    size_t side = (size_t)n;
    t->work_size = 64 * n + 8192;
    t->reflectors = MF_TAKE(&p->scratch, double, side *side);
    t->factors = MF_TAKE(&p->scratch, double, side);
    t->diagonal = MF_TAKE(&p->scratch, double, side);
    t->off_diagonal = MF_TAKE(&p->scratch, double, side);
    t->spare = MF_TAKE(&p->scratch, double, side);
    t->work = MF_TAKE(&p->scratch, double, (size_t)t->work_size);
    t->integers = MF_TAKE(&p->scratch, lapack_int, 12 * side);
    if (p->scratch.failed) {
        return MFSS_ERROR_MEMORY;
    }
    bool over_channels = n == p->channels;
    cblas_dsyrk(CblasColMajor, CblasLower, over_channels ? CblasNoTrans : CblasTrans, n,
                over_channels ? p->count : p->channels, 1, p->snapshots, p->channels, 0,
                t->reflectors, n);
    MF_TRY(
        lapack_status(LAPACKE_dsytrd_work(LAPACK_COL_MAJOR, 'L', n, t->reflectors, n, t->diagonal,
                                          t->off_diagonal, t->factors, t->work, t->work_size)));
    memcpy(t->work, t->diagonal, side * sizeof(double));
    memcpy(t->spare, t->off_diagonal, side * sizeof(double));
    MF_TRY(lapack_status(LAPACKE_dsterf_work(n, t->work, t->spare)));
    for (size_t i = 0; i < side; i++) {
        p->values[i] = sqrt(fmax(t->work[side - 1 - i], 0));
    }
    return MFSS_OK;
}

/* The eigenvectors of the `rank` largest eigenvalues, smallest first; false if LAPACK gave up. */
static bool gram_vectors(const problem *p, tridiagonal *t, double *vectors) {
    lapack_int n = p->side;
    lapack_int rank = (lapack_int)p->modes->rank;
    lapack_int found = 0;
    lapack_logical relative = 0;
    return LAPACKE_dstemr_work(LAPACK_COL_MAJOR, 'V', 'I', n, t->diagonal, t->off_diagonal, 0, 0,
                               n - rank + 1, n, &found, t->spare, vectors, n, rank, t->integers,
                               &relative, t->work, t->work_size, t->integers + 2 * n,
                               10 * n) == 0 &&
           found == rank &&
           LAPACKE_dormtr_work(LAPACK_COL_MAJOR, 'L', 'L', 'N', n, rank, t->reflectors, n,
                               t->factors, vectors, n, t->work, t->work_size) == 0;
}

static mfss_status by_gram(problem *p) {
    tridiagonal t;
    MF_TRY(gram_values(p, &t));
    choose_rank(p, -1);
    size_t rank = p->modes->rank;
    size_t side = (size_t)p->side;
    size_t channels = (size_t)p->channels;
    double *vectors = MF_TAKE(&p->scratch, double, side *rank);
    if (!vectors) {
        return MFSS_ERROR_MEMORY;
    }
    if (p->values[rank - 1] < GRAM_REACH * p->values[0] || !gram_vectors(p, &t, vectors)) {
        return by_svd(p);
    }
    MF_TRY(take_result(p));
    for (size_t i = 0; i < rank; i++) {
        const double *vector = vectors + (rank - 1 - i) * side;
        double *mode = p->modes->basis + i * channels;
        if (side == channels) {
            memcpy(mode, vector, side * sizeof(double));
        } else {
            cblas_dgemv(CblasColMajor, CblasNoTrans, p->channels, p->count, 1, p->snapshots,
                        p->channels, vector, 1, 0, mode, 1);
            cblas_dscal(p->channels, 1 / cblas_dnrm2(p->channels, mode, 1), mode, 1);
        }
    }
    return MFSS_OK;
}

static mfss_status solve(problem *p, const double *snapshots) {
    size_t length = (size_t)p->count * (size_t)p->channels;
    double largest = 0;
    for (size_t i = 0; i < length; i++) {
        largest = fabs(snapshots[i]) > largest ? fabs(snapshots[i]) : largest;
    }
    if (largest == 0) {
        return MFSS_OK;
    }
    largest = fmax(largest, DBL_MIN);
    p->snapshots = MF_TAKE(&p->scratch, double, length);
    p->values = MF_TAKE(&p->scratch, double, (size_t)p->side);
    if (p->scratch.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < length; i++) {
        p->snapshots[i] = snapshots[i] / largest;
    }
    MF_TRY(by_gram(p));
    for (size_t i = 0; i < p->modes->rank; i++) {
        double *mode = p->modes->basis + i * (size_t)p->channels;
        cblas_dscal(p->channels, copysign(1, mode[cblas_idamax(p->channels, mode, 1)]), mode, 1);
        p->modes->values[i] *= largest;
    }
    if (isinf(p->modes->values[0])) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "the singular values overflow: scale the snapshots");
    }
    return MFSS_OK;
}

mfss_status mf_find_modes(size_t count, size_t channels, const double *snapshots,
                          mf_truncation truncation, mf_arena *arena, mf_modes *modes) {
    size_t side = mf_min(count, channels);
    MF_TRY(mf_check_count("the smaller of the counts of snapshots and channels", side, 1,
                          MF_POD_MAX_SIDE));
    *modes = (mf_modes){0};
    problem p = {.count = (lapack_int)count,
                 .channels = (lapack_int)channels,
                 .side = (lapack_int)side,
                 .truncation = truncation,
                 .arena = arena,
                 .modes = modes};
    mf_blas_enter();
    mfss_status status = solve(&p, snapshots);
    mf_blas_leave();
    mf_arena_free(&p.scratch);
    return status;
}

static void multiply(size_t rows, size_t inner, size_t columns, const double *left,
                     const double *right, bool transposed, double *product) {
    if (rows == 0 || columns == 0) {
        return;
    }
    if (inner == 0) {
        memset(product, 0, rows * columns * sizeof *product);
        return;
    }
    mf_blas_enter();
    cblas_dgemm(CblasRowMajor, CblasNoTrans, transposed ? CblasTrans : CblasNoTrans, (int)rows,
                (int)columns, (int)inner, 1, left, (int)inner, right,
                (int)(transposed ? inner : columns), 0, product, (int)columns);
    mf_blas_leave();
}

void mf_multiply(size_t rows, size_t inner, size_t columns, const double *left, const double *right,
                 double *product) {
    multiply(rows, inner, columns, left, right, false, product);
}

void mf_multiply_transposed(size_t rows, size_t inner, size_t columns, const double *left,
                            const double *right, double *product) {
    multiply(rows, inner, columns, left, right, true, product);
}
