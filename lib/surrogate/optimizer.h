/* Adam on one matrix of weights, run in the principal axes of its past gradients' rows and columns
   (the method called SOAP). The oscillators' terms are nearly collinear, and plain Adam crawls
   along the narrow valleys that this makes. */
#ifndef MF_SURROGATE_OPTIMIZER_H
#define MF_SURROGATE_OPTIMIZER_H

#include "core/memory.h"

typedef struct mf_matrix {
    size_t rows, columns;
    double *values;
} mf_matrix;

static inline size_t mf_matrix_length(mf_matrix matrix) {
    return matrix.rows * matrix.columns;
}

typedef struct mf_axes {
    size_t size;
    double *moments, *vectors; /* [size][size]; the axes are the rows of `vectors` */
} mf_axes;

typedef struct mf_optimizer {
    mf_matrix weights;
    size_t updates;
    mf_axes rows, columns;
    double *mean, *square; /* of the gradient; the second in the turned axes */
    double *turned, *spare, *work;
} mf_optimizer;

mfss_status mf_optimizer_take(mf_matrix weights, mf_arena *arena, mf_optimizer *optimizer);
/* The gradient must be finite. */
void mf_optimizer_update(mf_optimizer *optimizer, const double *gradient, double rate);

#endif
