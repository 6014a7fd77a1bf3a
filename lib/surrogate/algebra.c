#include "surrogate/algebra.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "core/blas.h"

void mf_add_cross_product(size_t inner, size_t rows, size_t columns, const double *left,
                          const double *right, double keep, double weight, double *product) {
    mf_blas_enter();
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)rows, (int)columns, (int)inner,
                weight, left, (int)rows, right, (int)columns, keep, product, (int)columns);
    mf_blas_leave();
}

void mf_solve_ridge(size_t size, size_t columns, double *gram, double ridge, double *right) {
    int n = (int)size;
    for (size_t i = 0; i < size; i++) {
        double *diagonal = gram + i * size + i;
        *diagonal = *diagonal > 0 ? *diagonal * (1 + ridge) : 1;
    }
    mf_blas_enter();
    bool solved = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, gram, n) == 0;
    for (int pass = 0; solved && pass < 2; pass++) {
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, pass ? CblasTrans : CblasNoTrans,
                    CblasNonUnit, n, (int)columns, 1, gram, n, right, (int)columns);
    }
    mf_blas_leave();
    if (!solved || mf_first_non_finite(right, size * columns) < size * columns) {
        memset(right, 0, size * columns * sizeof *right);
    }
}

bool mf_eigenvectors(size_t size, double *matrix, double *work) {
    int n = (int)size;
    mf_blas_enter();
    int info = LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', n, matrix, n, work, work + n, 3 * n);
    mf_blas_leave();
    return info == 0;
}
