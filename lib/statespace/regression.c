/* Forward selection, by Gram and Schmidt's orthogonalisation. */
#include "statespace/regression.h"

#include <cblas.h>
#include <float.h>
#include <string.h>

#include "core/blas.h"
#include "statespace/tuning.h"

void mf_root_features(mf_feature_table table) {
    for (float *own = table.values; own < table.values + table.count * table.runs;
         own += table.runs) {
        float sum = 0;
        for (size_t run = 0; run < table.runs; run++) {
            own[run] = mf_root(own[run]);
            sum += fabsf(own[run]);
        }
        float most = (float)MF_WILDEST_ROOT * sum / (float)table.runs;
        for (size_t run = 0; run < table.runs; run++) {
            own[run] = own[run] < most ? own[run] : most;
        }
    }
}

typedef struct selection {
    int runs, rows;  /* the last row is the target's */
    double *left;    /* [rows][runs]: what the chosen features leave of each */
    double *squares; /* [rows], about their means, before any is chosen */
    double *shares;  /* [1 + chosen][rows]: how much of the constant and each choice was taken */
} selection;

static double *row_of(const selection *work, int row) {
    return work->left + (size_t)row * work->runs;
}

static double product(const selection *work, int first, int second) {
    return cblas_ddot(work->runs, row_of(work, first), 1, row_of(work, second), 1);
}

/* Takes a direction out of every row. */
static void take_out(selection *work, const double *direction, double *shares) {
    double squares = cblas_ddot(work->runs, direction, 1, direction, 1);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, work->rows, work->runs, 1 / squares, work->left,
                work->runs, direction, 1, 0, shares, 1);
    cblas_dger(CblasRowMajor, work->rows, work->runs, -1, shares, 1, direction, 1, work->left,
               work->runs);
}

/* The feature that explains most, or -1 if none earns its place. */
static int best_feature(const selection *work, size_t chosen) {
    int target = work->rows - 1, best = -1;
    double spare = work->runs - (double)chosen - 2, left = product(work, target, target);
    double most = chosen ? left * (1 - exp(-2 * MF_PRICE_OF_A_REGRESSOR / fmax(spare, 1e-9))) : 0;
    for (int f = 0; f < target && left > 1e-10 * work->squares[target]; f++) {
        double squares = product(work, f, f), along = product(work, f, target);
        if (squares > 1e-5 * work->squares[f] + 1e-12 && along * along > most * squares) {
            most = along * along / squares;
            best = f;
        }
    }
    return best;
}

static void select_features(selection *work, double *direction, size_t most, mf_regressors *own) {
    for (int run = 0; run < work->runs; run++) {
        direction[run] = 1;
    }
    take_out(work, direction, work->shares);
    for (int row = 0; row < work->rows; row++) {
        work->squares[row] = product(work, row, row);
    }
    for (int best; own->count < most && (best = best_feature(work, own->count)) >= 0;) {
        own->features[own->count++] = (uint32_t)best;
        memcpy(direction, row_of(work, best), work->runs * sizeof *direction);
        take_out(work, direction, work->shares + (size_t)own->count * work->rows);
    }
    for (size_t k = own->count + 1; k-- > 0;) {
        const double *shares = work->shares + k * work->rows;
        double weight = shares[work->rows - 1];
        for (size_t later = k; later < own->count; later++) {
            weight -= shares[own->features[later]] * own->weights[1 + later];
        }
        own->weights[k] = (float)weight;
    }
}

static float largest_of(const float *values, size_t count) {
    float largest = -FLT_MAX;
    for (size_t n = 0; n < count; n++) {
        largest = isfinite(values[n]) ? fmaxf(largest, values[n]) : largest;
    }
    return largest;
}

mfss_status mf_regress(mf_feature_table table, const float *roots, size_t most,
                       mf_regressors *regressors) {
    *regressors = (mf_regressors){0};
    size_t rows = table.count + 1;
    selection work = {.rows = (int)rows};
    for (size_t run = 0; run < table.runs; run++) {
        work.runs += isfinite(roots[run]) != 0;
    }
    if (work.runs == 0) {
        return MFSS_OK;
    }
    double *room = mf_alloc((rows + 1) * work.runs + (2 + most) * rows, sizeof *room);
    if (!room) {
        return MFSS_ERROR_MEMORY;
    }
    work.squares = room + work.runs;
    work.shares = work.squares + rows;
    double *next = work.left = work.shares + (1 + most) * rows;
    for (size_t row = 0; row < rows; row++) {
        const float *values = row < table.count ? table.values + row * table.runs : roots;
        for (size_t run = 0; run < table.runs; run++) {
            if (isfinite(roots[run])) {
                *next++ = values[run];
            }
        }
    }
    mf_blas_enter();
    select_features(&work, room, most, regressors);
    mf_blas_leave();
    regressors->largest[0] = largest_of(roots, table.runs);
    for (size_t k = 0; k < regressors->count; k++) {
        regressors->largest[1 + k] =
            largest_of(table.values + regressors->features[k] * table.runs, table.runs);
        regressors->features[k] = table.features[regressors->features[k]];
    }
    mf_free(room);
    return MFSS_OK;
}

bool mf_regressors_are_sound(const mf_regressors *regressors, size_t features) {
    bool is_sound = regressors->count <= MF_MOST_REGRESSORS;
    for (size_t k = 0; is_sound && k < regressors->count; k++) {
        is_sound = regressors->features[k] < features;
    }
    return is_sound;
}
