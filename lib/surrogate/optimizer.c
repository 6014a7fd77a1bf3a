#include "surrogate/optimizer.h"

#include <math.h>
#include <string.h>

#include "surrogate/algebra.h"
#include "surrogate/tuning.h"

static mf_axes take_axes(size_t size, mf_arena *arena) {
    mf_axes axes = {size, MF_TAKE(arena, double, (size * size)),
                    MF_TAKE(arena, double, (size * size))};
    for (size_t i = 0; axes.vectors && i < size; i++) {
        axes.vectors[i * size + i] = 1;
    }
    return axes;
}

mfss_status mf_optimizer_take(mf_matrix weights, mf_arena *arena, mf_optimizer *optimizer) {
    size_t length = mf_matrix_length(weights);
    size_t side = mf_max(weights.rows, weights.columns);
    *optimizer = (mf_optimizer){.weights = weights,
                                .rows = take_axes(weights.rows, arena),
                                .columns = take_axes(weights.columns, arena),
                                .mean = MF_TAKE(arena, double, length),
                                .square = MF_TAKE(arena, double, length),
                                .turned = MF_TAKE(arena, double, length),
                                .spare = MF_TAKE(arena, double, length),
                                .work = MF_TAKE(arena, double, (side + 4) * side)};
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static void renew_axes(mf_axes *axes, double *work) {
    size_t length = axes->size * axes->size;
    memcpy(work, axes->moments, length * sizeof *work);
    if (mf_eigenvectors(axes->size, work, work + length)) {
        memcpy(axes->vectors, work, length * sizeof *work);
    }
}

static void track_axes(mf_optimizer *optimizer, const double *gradient) {
    size_t rows = optimizer->weights.rows;
    size_t columns = optimizer->weights.columns;
    mf_add_cross_product(rows, columns, columns, gradient, gradient, MF_SQUARE_MEMORY, 1,
                         optimizer->columns.moments);
    mf_multiply_transposed(rows, columns, rows, gradient, gradient, optimizer->work);
    for (size_t i = 0; i < rows * rows; i++) {
        optimizer->rows.moments[i] =
            MF_SQUARE_MEMORY * optimizer->rows.moments[i] + optimizer->work[i];
    }
    if (optimizer->updates % MF_UPDATES_BETWEEN_AXES == 0) {
        renew_axes(&optimizer->rows, optimizer->work);
        renew_axes(&optimizer->columns, optimizer->work);
    }
}

static void turn(mf_optimizer *optimizer, const double *matrix) {
    size_t rows = optimizer->weights.rows;
    size_t columns = optimizer->weights.columns;
    mf_multiply(rows, rows, columns, optimizer->rows.vectors, matrix, optimizer->spare);
    mf_multiply_transposed(rows, columns, columns, optimizer->spare, optimizer->columns.vectors,
                           optimizer->turned);
}

void mf_optimizer_update(mf_optimizer *optimizer, const double *gradient, double rate) {
    size_t rows = optimizer->weights.rows;
    size_t columns = optimizer->weights.columns;
    size_t length = rows * columns;
    double *turned = optimizer->turned;
    track_axes(optimizer, gradient);
    double updates = (double)++optimizer->updates;

    turn(optimizer, gradient);
    double total = 0;
    for (size_t i = 0; i < length; i++) {
        optimizer->mean[i] += (1 - MF_MEAN_MEMORY) * (gradient[i] - optimizer->mean[i]);
        optimizer->square[i] +=
            (1 - MF_SQUARE_MEMORY) * (turned[i] * turned[i] - optimizer->square[i]);
        total += optimizer->square[i];
    }
    /* Along axes that the data hardly reach, the floor keeps rounding error from being followed. */
    double least = 1e-10 * total / (double)length + 1e-30;
    turn(optimizer, optimizer->mean);
    for (size_t i = 0; i < length; i++) {
        turned[i] /= sqrt(optimizer->square[i] + least);
    }
    mf_multiply(rows, columns, columns, turned, optimizer->columns.vectors, optimizer->spare);
    rate *= sqrt(1 - pow(MF_SQUARE_MEMORY, updates)) / (1 - pow(MF_MEAN_MEMORY, updates));
    mf_add_cross_product(rows, rows, columns, optimizer->rows.vectors, optimizer->spare, 1, -rate,
                         optimizer->weights.values);
}
