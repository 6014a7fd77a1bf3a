/* Small dense problems. Matrices are row-major. */
#ifndef MF_SURROGATE_ALGEBRA_H
#define MF_SURROGATE_ALGEBRA_H

#include "pod/modes.h"

/* product[rows][columns] = keep product + weight left' right, for left[inner][rows] and
   right[inner][columns]. */
void mf_add_cross_product(size_t inner, size_t rows, size_t columns, const double *left,
                          const double *right, double keep, double weight, double *product);

/* Replaces `right`, [size][columns], by the solution of the normal equations `gram`, whose diagonal
   is first raised by the share `ridge` of itself. `gram` is overwritten. If they cannot be solved,
   the solution is zero. */
void mf_solve_ridge(size_t size, size_t columns, double *gram, double ridge, double *right);

/* Replaces a symmetric matrix by its eigenvectors, as rows, smallest eigenvalue first. `work` holds
   4 size doubles. False on failure. */
bool mf_eigenvectors(size_t size, double *matrix, double *work);

#endif
