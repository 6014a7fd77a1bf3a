#include "kriging/planes.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/random.h"
#include "kriging/tuning.h"

enum { STARTS = 12, TURNS = 10 };
static const double RIDGE = 1e-3;

typedef struct planes {
    size_t count, runs, width; /* the width includes a constant */
    double *x, *y;             /* of the runs that have a value */
    double *squares, *slopes;  /* by plane */
    uint8_t *owners;
} planes;

static void fit_planes(planes *own) {
    size_t width = own->width;
    int size = (int)width;
    memset(own->squares, 0, own->count * width * width * sizeof(double));
    memset(own->slopes, 0, own->count * width * sizeof(double));
    for (size_t r = 0; r < own->runs; r++) {
        const double *x = own->x + r * width;
        size_t at = own->owners[r] * width;
        cblas_dsyr(CblasColMajor, CblasUpper, size, 1, x, 1, own->squares + at * width, size);
        cblas_daxpy(size, own->y[r], x, 1, own->slopes + at, 1);
    }
    for (size_t p = 0; p < own->count; p++) {
        double *squares = own->squares + p * width * width;
        for (size_t k = 0; k < width; k++) {
            squares[k * width + k] += RIDGE;
        }
        LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', size, 1, squares, size, own->slopes + p * width,
                           size);
    }
}

/* Gives each run to its highest plane. Returns the sum of the errors' sizes. */
static double share_out(planes *own) {
    double error = 0;
    for (size_t r = 0; r < own->runs; r++) {
        double highest = -INFINITY;
        for (size_t p = 0; p < own->count; p++) {
            double value = cblas_ddot((int)own->width, own->x + r * own->width, 1,
                                      own->slopes + p * own->width, 1);
            if (value > highest) {
                highest = value;
                own->owners[r] = (uint8_t)p;
            }
        }
        error += fabs(highest - own->y[r]);
    }
    return error;
}

/* Each way of failing has its own direction, which a severe run shows. */
static void start_anywhere(planes *own, mf_random *random) {
    for (size_t p = 0; p < own->count; p++) {
        size_t chosen = mf_random_below(random, own->runs);
        size_t other = mf_random_below(random, own->runs);
        chosen = own->y[other] > own->y[chosen] ? other : chosen;
        memcpy(own->slopes + p * own->width, own->x + chosen * own->width,
               own->width * sizeof(double));
    }
    share_out(own);
}

/* The least error with the present count of planes, whose owners go to `best`. */
static double search(planes *own, uint8_t *best) {
    mf_random random = mf_random_start(0, MF_STREAM_EXPLORING, own->count);
    double least = INFINITY;
    for (int start = 0; start < (own->count > 1 ? STARTS : 1); start++) {
        start_anywhere(own, &random);
        double last = INFINITY;
        for (int turn = 0; turn < TURNS; turn++) {
            fit_planes(own);
            double error = share_out(own);
            if (error < least) {
                least = error;
                memcpy(best, own->owners, own->runs);
            }
            if (error == last) {
                break;
            }
            last = error;
        }
    }
    return least;
}

size_t mf_split_by_planes(const double *features, size_t width, const mf_targets *targets,
                          mf_arena *arena, uint8_t *owners) {
    size_t all = targets->count, chosen = 1;
    if (all < 3 * (width + 1) || width > MF_MOST_FEATURES_FOR_PLANES) {
        return 1;
    }
    planes own = {.width = width + 1,
                  .x = MF_TAKE(arena, double, (all * (width + 1))),
                  .y = MF_TAKE(arena, double, all),
                  .squares = MF_TAKE(arena, double, (MF_MOST_EXPERTS * (width + 1) * (width + 1))),
                  .slopes = MF_TAKE(arena, double, (MF_MOST_EXPERTS * (width + 1))),
                  .owners = MF_TAKE(arena, uint8_t, all)};
    uint8_t *best = MF_TAKE(arena, uint8_t, all);
    for (size_t r = 0; !arena->failed && r < all; r++) {
        if (targets->each[r].low == targets->each[r].high) {
            own.x[own.runs * own.width] = 1;
            memcpy(own.x + own.runs * own.width + 1, features + r * width, width * sizeof(double));
            own.y[own.runs++] = targets->each[r].value;
        }
    }
    double least = INFINITY;
    for (own.count = 1; own.count <= MF_MOST_EXPERTS && 2 * own.runs >= 3 * own.count * own.width;
         own.count++) {
        double error = search(&own, best);
        if (error < MF_GAIN_OF_A_PLANE * least) {
            least = error;
            chosen = own.count;
            for (size_t r = 0, used = 0; r < all; r++) {
                owners[r] = targets->each[r].low == targets->each[r].high ? best[used++] : 0;
            }
        }
    }
    return chosen;
}
