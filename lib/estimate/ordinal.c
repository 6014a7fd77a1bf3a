/* Newton's method on the log-likelihood, which is concave. Each slope has a Cauchy prior. For a
   steep slope that is flat in the errors' scale, so pairs in perfect order give errors about as
   large as the gaps between them, and not zero. */
#include "estimate/ordinal.h"

#include <lapacke.h>

#include "core/blas.h"
#include "estimate/tuning.h"

enum { MOST_UNKNOWNS = MF_MAX_FEATURES + MF_MAX_CUTS, MOST_STEPS = 50, MOST_HALVINGS = 20 };
/* A gain in the log-likelihood that is not worth another step. */
static const double SETTLED = 1e-3;

void mf_ordinal_start(mf_ordinal *model, const mf_pair *pairs, size_t count) {
    double weights[MF_MAX_CUTS + 1] = {0}, total = 0, mean = 0, below = 0;
    for (size_t f = 0; f < model->features; f++) {
        model->slopes[f] = model->likely[f];
    }
    for (const mf_pair *pair = pairs; pair < pairs + count; pair++) {
        weights[pair->grade] += pair->weight;
        total += pair->weight;
        mean += pair->weight * mf_ordinal_centre(model, pair);
    }
    for (size_t k = 0; k < model->cut_count; k++) {
        below += weights[k];
        model->cuts[k] = mean / total + 2 * log(below / (total - below));
    }
}

static double log_posterior(const mf_ordinal *model, const mf_pair *pairs, size_t count) {
    double sum = 0, ends[2];
    for (size_t k = 1; k < model->cut_count; k++) {
        if (!(model->cuts[k] > model->cuts[k - 1])) {
            return -INFINITY;
        }
    }
    for (const mf_pair *pair = pairs; pair < pairs + count; pair++) {
        mf_error_bounds(model, pair, ends);
        sum += pair->weight * mf_log_between(ends[0] / pair->stretch, ends[1] / pair->stretch);
    }
    for (size_t f = 0; f < model->features; f++) {
        double off = (model->slopes[f] - model->likely[f]) / MF_SLOPE_SCATTER;
        sum -= MF_SLOPE_PRIOR * log1p(off * off);
    }
    return sum;
}

/* The unknowns are the slopes, then the cuts. Only the lower triangle is filled. */
typedef struct newton {
    size_t size;
    double gradient[MOST_UNKNOWNS], curvature[MOST_UNKNOWNS][MOST_UNKNOWNS];
} newton;

/* The term log F(side (cut - centre) / stretch). */
static void add_side(const mf_ordinal *model, const mf_pair *pair, size_t cut, double margin,
                     double side, newton *step) {
    double outside = 1 / (1 + exp(side * margin / pair->stretch));
    double pull = pair->weight * side * outside / pair->stretch;
    double bend = pair->weight * outside * (1 - outside) / (pair->stretch * pair->stretch);
    size_t at = model->features + cut;
    step->gradient[at] += pull;
    step->curvature[at][at] += bend;
    for (size_t f = 0; f < model->features; f++) {
        step->gradient[f] -= pull * pair->x[f];
        step->curvature[at][f] -= bend * pair->x[f];
        for (size_t g = 0; g <= f; g++) {
            step->curvature[f][g] += bend * pair->x[f] * pair->x[g];
        }
    }
}

/* The term log(1 - exp(-width / stretch)), which keeps the cuts apart. */
static void add_width(const mf_ordinal *model, const mf_pair *pair, double width, newton *step) {
    double rate = 1 / expm1(width / pair->stretch) / pair->stretch;
    double bend = pair->weight * rate * (rate + 1 / pair->stretch);
    size_t at = model->features + pair->grade;
    step->gradient[at] += pair->weight * rate;
    step->gradient[at - 1] -= pair->weight * rate;
    step->curvature[at][at] += bend;
    step->curvature[at - 1][at - 1] += bend;
    step->curvature[at][at - 1] -= bend;
}

/* Leaves the step in `gradient`. False if there is none worth taking. */
static bool find_step(const mf_ordinal *model, const mf_pair *pairs, size_t count, newton *step) {
    *step = (newton){.size = model->features + model->cut_count};
    for (const mf_pair *pair = pairs; pair < pairs + count; pair++) {
        double ends[2];
        mf_error_bounds(model, pair, ends);
        if (pair->grade > 0) {
            add_side(model, pair, pair->grade - 1, ends[0], -1, step);
        }
        if (pair->grade < model->cut_count) {
            add_side(model, pair, pair->grade, ends[1], 1, step);
        }
        if (pair->grade > 0 && pair->grade < model->cut_count) {
            add_width(model, pair, ends[1] - ends[0], step);
        }
    }
    for (size_t f = 0; f < model->features; f++) {
        double off = model->slopes[f] - model->likely[f];
        double stiffness = 2 * MF_SLOPE_PRIOR / (MF_SLOPE_SCATTER * MF_SLOPE_SCATTER + off * off);
        step->gradient[f] -= stiffness * off;
        step->curvature[f][f] += stiffness;
    }
    for (size_t n = 0; n < step->size; n++) {
        /* A cut in a wide gap has next to no curvature. */
        step->curvature[n][n] += 1e-9 + 1e-10 * step->curvature[n][n];
    }
    int size = (int)step->size;
    return LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', size, 1, step->curvature[0], MOST_UNKNOWNS,
                              step->gradient, size) == 0;
}

static mf_ordinal moved(mf_ordinal model, const newton *step, double part) {
    for (size_t n = 0; n < step->size; n++) {
        *(n < model.features ? &model.slopes[n] : &model.cuts[n - model.features]) +=
            part * step->gradient[n];
    }
    return model;
}

void mf_ordinal_fit(mf_ordinal *model, const mf_pair *pairs, size_t count) {
    double best = log_posterior(model, pairs, count), gain = INFINITY;
    newton step;
    mf_blas_enter();
    for (int n = 0; n < MOST_STEPS && gain > SETTLED && find_step(model, pairs, count, &step);
         n++) {
        gain = 0;
        for (int halving = 0; halving < MOST_HALVINGS && gain == 0; halving++) {
            mf_ordinal tried = moved(*model, &step, ldexp(1, -halving));
            double score = log_posterior(&tried, pairs, count);
            if (score > best) {
                gain = score - best, best = score, *model = tried;
            }
        }
    }
    mf_blas_leave();
}
