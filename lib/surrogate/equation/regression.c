/* A term is worth the fall that it brings in the sum of the logs of the coordinates' residuals, so
   every coordinate counts alike, however well it is already fitted. */
#include "surrogate/equation/regression.h"

#include <cblas.h>
#include <math.h>

#include "core/blas.h"
#include "surrogate/algebra.h"
#include "surrogate/tuning.h"

/* Forward selection is a Cholesky factorisation that chooses its pivots. */
typedef struct selection {
    const mf_gram *gram;
    double *simplicity; /* [terms]: what each one's gain is multiplied by */
    size_t count;
    uint32_t *chosen;
    double *factor; /* [count][width] */
    double *left;   /* [width]: what the chosen terms leave of each column's square */
    double *cross;  /* [terms][coordinates]: and of its product with each coordinate */
} selection;

static double product(const mf_gram *gram, size_t i, size_t j) {
    return gram->values[i * gram->width + j];
}

static double noise_floor(const mf_gram *gram, size_t column) {
    return MF_LEAST_RESIDUAL * product(gram, column, column) + 1e-30;
}

static bool is_new(const selection *own, size_t term) {
    return own->left[term] > MF_LEAST_NOVELTY * product(own->gram, term, term) + 1e-30;
}

static void choose(selection *own, size_t term) {
    const mf_gram *gram = own->gram;
    size_t width = gram->width, coordinates = width - gram->terms;
    double *row = own->factor + own->count * width, scale = 1 / sqrt(own->left[term]);
    cblas_dcopy((int)width, gram->values + term * width, 1, row, 1);
    cblas_dscal((int)width, scale, row, 1);
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)own->count, (int)width, -scale, own->factor,
                (int)width, own->factor + term, (int)width, 1, row, 1);
    for (size_t j = 0; j < width; j++) {
        own->left[j] -= row[j] * row[j];
    }
    cblas_dger(CblasRowMajor, (int)gram->terms, (int)coordinates, -1, row, 1, row + gram->terms, 1,
               own->cross, (int)coordinates);
    own->left[term] = 0;
    own->chosen[own->count++] = (uint32_t)term;
}

static double gain_of(const selection *own, size_t term) {
    size_t terms = own->gram->terms, coordinates = own->gram->width - terms;
    double kept = 1;
    for (size_t c = 0; c < coordinates; c++) {
        double cross = own->cross[term * coordinates + c], residual = fmax(own->left[terms + c], 0);
        double explained = fmin(cross * cross / own->left[term], residual);
        kept *= 1 - explained / (residual + noise_floor(own->gram, terms + c));
    }
    return -log(kept);
}

static void select_forward(selection *own, size_t fixed, size_t most) {
    const mf_gram *gram = own->gram;
    size_t coordinates = gram->width - gram->terms;
    for (size_t j = 0; j < gram->width; j++) {
        own->left[j] = product(gram, j, j);
        for (size_t c = 0; j < gram->terms && c < coordinates; c++) {
            own->cross[j * coordinates + c] = product(gram, j, gram->terms + c);
        }
    }
    for (size_t k = 0; k < fixed; k++) {
        if (is_new(own, k)) {
            choose(own, k);
        }
    }
    for (size_t end = own->count + most; own->count < end;) {
        size_t best = 0;
        double most_gain = MF_LEAST_GAIN / 2;
        for (size_t k = fixed; k < gram->terms; k++) {
            double gain = is_new(own, k) ? own->simplicity[k] * gain_of(own, k) : 0;
            best = gain > most_gain ? k : best;
            most_gain = fmax(gain, most_gain);
        }
        if (!best) {
            return;
        }
        choose(own, best);
    }
}

/* Solves the listed terms' normal equations for `right`, [count][columns]. */
static mfss_status solve(const mf_gram *gram, const uint32_t *listed, size_t count, double ridge,
                         size_t columns, double *right) {
    double *matrix = mf_alloc_raw(count * count, sizeof *matrix);
    if (!matrix) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < count * count; i++) {
        matrix[i] = listed ? product(gram, listed[i / count], listed[i % count])
                           : product(gram, i / count, i % count);
    }
    mf_solve_ridge(count, columns, matrix, ridge, right);
    mf_free(matrix);
    return MFSS_OK;
}

/* Takes a term out of [the inverse of the terms' products | their weights]. */
static void drop(selection *own, size_t at, double *table) {
    size_t terms = own->gram->terms, coordinates = own->gram->width - terms;
    size_t count = own->count, width = count + coordinates;
    const double *pivot = table + at * width;
    for (size_t c = 0; c < coordinates; c++) {
        own->left[terms + c] += pivot[count + c] * pivot[count + c] / pivot[at];
    }
    for (size_t i = 0; i < count; i++) {
        if (i != at) {
            cblas_daxpy((int)width, -table[i * width + at] / pivot[at], pivot, 1, table + i * width,
                        1);
        }
    }
    own->chosen[at] = UINT32_MAX;
}

/* Early choices are often made needless by later ones. */
static mfss_status select_backward(selection *own, size_t fixed, size_t most, mf_arena *arena) {
    const mf_gram *gram = own->gram;
    size_t count = own->count, coordinates = gram->width - gram->terms, width = count + coordinates;
    size_t free_terms = 0;
    double *table = MF_TAKE(arena, double, (count * width));
    for (size_t i = 0; table && i < count; i++) {
        table[i * width + i] = 1;
        free_terms += own->chosen[i] >= fixed;
        for (size_t c = 0; c < coordinates; c++) {
            table[i * width + count + c] = product(gram, own->chosen[i], gram->terms + c);
        }
    }
    MF_TRY(table ? solve(gram, own->chosen, count, MF_LEAST_RIDGE, width, table)
                 : MFSS_ERROR_MEMORY);
    for (; free_terms > 0; free_terms--) {
        size_t weakest = count;
        double least = free_terms > most ? INFINITY : exp(MF_LEAST_GAIN);
        for (size_t i = 0; i < count; i++) {
            const double *row = table + i * width;
            double rise = own->chosen[i] >= fixed && own->chosen[i] != UINT32_MAX && row[i] > 0
                              ? 1
                              : INFINITY;
            for (size_t c = 0; rise < least && c < coordinates; c++) {
                size_t at = gram->terms + c;
                rise *= 1 + row[count + c] * row[count + c] / row[i] /
                                (fmax(own->left[at], 0) + noise_floor(gram, at));
            }
            weakest = rise < least ? i : weakest;
            least = fmin(rise, least);
        }
        if (weakest == count) {
            break;
        }
        drop(own, weakest, table);
    }
    return MFSS_OK;
}

/* The nonlinear operations in a signal. Few runs let a pile of them mimic a plain element. */
static int complexity_of(const mf_equation *equation, uint32_t signal) {
    const mf_node *node = mf_node_of(equation, signal);
    if (!node || node->operation == MF_SENSOR) {
        return 0;
    }
    bool linear =
        node->operation == MF_LAG || node->operation == MF_RATE || node->operation == MF_SCALED;
    return !linear + complexity_of(equation, node->a) +
           (node->b == node->a ? 0 : complexity_of(equation, node->b));
}

mfss_status mf_select_terms(mf_equation *equation, const mf_gram *gram, size_t fixed, size_t most) {
    mf_arena arena = {0};
    size_t tried = most + most / 2;
    selection own = {.gram = gram,
                     .simplicity = MF_TAKE(&arena, double, gram->terms),
                     .chosen = MF_TAKE(&arena, uint32_t, fixed + tried),
                     .factor = MF_TAKE(&arena, double, ((fixed + tried) * gram->width)),
                     .left = MF_TAKE(&arena, double, gram->width),
                     .cross = MF_TAKE(&arena, double, (gram->terms * equation->coordinates))};
    uint32_t *signals = mf_arena_copy(&arena, equation->terms, gram->terms, sizeof *signals);
    mfss_status status = MFSS_ERROR_MEMORY;
    if (!arena.failed) {
        for (size_t k = 0; k < gram->terms; k++) {
            int complexity = complexity_of(equation, signals[k]);
            own.simplicity[k] = complexity > MF_MOST_COMPLEXITY
                                    ? 0
                                    : pow(MF_COMPLEXITY_DISCOUNT, fmax(complexity - 1, 0));
        }
        mf_blas_enter();
        select_forward(&own, fixed, tried);
        status = select_backward(&own, fixed, most, &arena);
        mf_blas_leave();
    }
    if (status == MFSS_OK) {
        equation->term_count = fixed;
        for (size_t i = 0; i < own.count; i++) {
            if (own.chosen[i] >= fixed && own.chosen[i] != UINT32_MAX) {
                mf_add_term(equation, signals[own.chosen[i]]);
            }
        }
        mf_prune(equation);
    }
    mf_arena_free(&arena);
    return status;
}

mfss_status mf_fit_weights(mf_equation *equation, const mf_gram *gram, size_t count, double ridge,
                           double *residuals) {
    size_t coordinates = equation->coordinates;
    double *weights = mf_alloc_raw(count * coordinates, sizeof *weights);
    for (size_t i = 0; weights && i < count * coordinates; i++) {
        weights[i] = product(gram, i / coordinates, gram->terms + i % coordinates);
    }
    mfss_status status =
        weights ? solve(gram, NULL, count, ridge, coordinates, weights) : MFSS_ERROR_MEMORY;
    for (size_t c = 0; status == MFSS_OK && c < coordinates; c++) {
        double left = product(gram, gram->terms + c, gram->terms + c);
        for (size_t k = 0; k < count; k++) {
            double weight = weights[k * coordinates + c];
            equation->weights[k][c] = fabs(weight) < 1e30 ? (float)weight : 0;
            left -= weight * product(gram, k, gram->terms + c);
        }
        residuals[c] = fmax(left, 0) + noise_floor(gram, gram->terms + c);
    }
    mf_free(weights);
    return status;
}
