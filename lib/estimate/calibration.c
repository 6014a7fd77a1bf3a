/* The fit itself: an ordinal regression, weighted towards the pairs that were expected near the
   aim, and then the shape of its errors. */
#include "estimate/calibration.h"

#include <float.h>

#include "core/order.h"
#include "estimate/ladder.h"
#include "estimate/tuning.h"

typedef struct fit {
    mf_pair *pairs;
    size_t count;
    mf_aim aim;
    mf_ordinal *model;
    mf_ladder ladder;
    double *relevance, *scratch;
    bool ages_differ;
    /* The errors: where their sides meet, the log of the scale below and above, and the power of a
       pair's age by which they were larger. */
    double shape[4];
} fit;

enum { MEDIAN, LOWER, UPPER, LEARNING, SHAPES };

static mf_target target_at(const fit *work, double cut) {
    return (mf_target){.cut = cut,
                       .lower_ratio = exp(work->shape[LOWER] - work->shape[UPPER]),
                       .thinning = MF_TAIL_THINNING,
                       .widest = INFINITY};
}

/* The runs expected beyond a cut, and how many are in doubt. */
static double expected_beyond(const fit *work, double cut, double *in_doubt) {
    mf_target target = target_at(work, cut);
    double sum = 0, spread = exp(work->shape[UPPER]), variance;
    *in_doubt = 0;
    for (size_t j = 0; j < work->count; j++) {
        const mf_pair *pair = &work->pairs[j];
        mf_forecast forecast = {mf_ordinal_centre(work->model, pair), spread * pair->stretch};
        sum += work->relevance[j] * mf_chance(forecast, target, &variance);
        *in_doubt += work->relevance[j] * variance;
    }
    return sum;
}

/* The cut beyond which that many runs are expected, by their relevance. */
static double cut_for(const fit *work, double expected) {
    double ends[2] = {INFINITY, -INFINITY}, in_doubt;
    double scale = exp(fmax(work->shape[LOWER], work->shape[UPPER]));
    for (const mf_pair *pair = work->pairs; pair < work->pairs + work->count; pair++) {
        double centre = mf_ordinal_centre(work->model, pair), reach = 10 * scale * pair->stretch;
        ends[0] = fmin(ends[0], centre - reach), ends[1] = fmax(ends[1], centre + reach);
    }
    for (int halving = 0; halving < 60 && ends[1] - ends[0] > 0.01 * scale; halving++) {
        double middle = (ends[0] + ends[1]) / 2;
        ends[expected_beyond(work, middle, &in_doubt) < expected] = middle;
    }
    return (ends[0] + ends[1]) / 2;
}

/* A level that no run passed is taken to be one that half a run would have. */
static void map_cuts(const fit *work, double shift, mf_map *map) {
    double total = 0, cuts[MF_MAX_CUTS];
    for (size_t j = 0; j < work->count; j++) {
        total += work->relevance[j];
    }
    for (size_t k = 0; k < work->ladder.rungs; k++) {
        cuts[k] = work->model->cuts[k] + shift;
    }
    double unseen = fmin(MF_RUNS_UNSEEN, total / 2);
    double outer[2] = {cut_for(work, total - unseen), cut_for(work, unseen)};
    outer[0] = work->ladder.rungs ? fmin(outer[0], cuts[0]) : outer[0];
    mf_ladder_map(&work->ladder, cuts, outer, map);
}

/* Weights go by where a pair was expected, never by where it fell, which would bias the fit. */
static void reweigh(const fit *work) {
    mf_map cuts;
    map_cuts(work, 0, &cuts);
    double low = mf_map_within(&cuts, work->aim.range[0]);
    double high = mf_map_within(&cuts, work->aim.range[1]);
    for (size_t j = 0; j < work->count; j++) {
        double centre = mf_ordinal_centre(work->model, &work->pairs[j]);
        work->scratch[j] = work->pairs[j].weight = fmax(fmax(low - centre, centre - high), 0);
    }
    mf_sort(work->scratch, work->count);
    size_t neighbours = mf_min(mf_max(MF_LEAST_NEIGHBOURS, work->count / 2), work->count);
    double nearest = work->scratch[0];
    double reach = fmax(work->scratch[neighbours - 1] - nearest,
                        MF_REACH_IN_DEVIATIONS / MF_LOGISTIC_SCALE_PER_DEVIATION);
    reach *= 1 + MF_FEW_PAIRS / (double)work->count;
    for (size_t j = 0; j < work->count; j++) {
        double apart = (work->pairs[j].weight - nearest) / reach, near = 1 / (1 + apart * apart);
        work->pairs[j].weight = work->relevance[j] * fmax(near * near, 1e-6);
    }
}

static double in_scales(double error, const double scales[2]) {
    return error / scales[error > 0];
}

static double shape_score(const fit *work, const double shape[SHAPES]) {
    double sum = 0, ends[2], scales[2] = {exp(shape[LOWER]), exp(shape[UPPER])};
    for (size_t j = 0; j < work->count; j++) {
        const mf_pair *pair = &work->pairs[j];
        double stretch = work->ages_differ ? pow(pair->age, shape[LEARNING]) : 1;
        mf_error_bounds(work->model, pair, ends);
        sum += pair->weight * mf_log_between(in_scales(ends[0] / stretch - shape[MEDIAN], scales),
                                             in_scales(ends[1] / stretch - shape[MEDIAN], scales));
    }
    double size = (shape[UPPER] + shape[LOWER]) / 2 / MF_SCALE_SCATTER;
    double skew = (shape[UPPER] - shape[LOWER]) / MF_SKEW_SCATTER;
    double learning = (shape[LEARNING] - MF_USUAL_LEARNING) / MF_LEARNING_SCATTER;
    return sum - (size * size + skew * skew + learning * learning) / 2;
}

/* Errors are often skewed, as when yielding only ever adds to a response, and a model's fall as a
   power of its runs. A few sweeps of parabolic steps find both well enough. */
static void fit_shape(fit *work) {
    const double steps[SHAPES] = {0.3, 0.2, 0.2, 0.1};
    double *shape = work->shape, best = shape_score(work, shape);
    for (int sweep = 0; sweep < MF_SHAPE_SWEEPS; sweep++) {
        for (int n = 0; n < (work->ages_differ ? SHAPES : LEARNING); n++) {
            double from = shape[n], scores[2];
            for (int side = 0; side < 2; side++) {
                shape[n] = from + (side ? steps[n] : -steps[n]);
                scores[side] = shape_score(work, shape);
            }
            double bend = fmax(2 * best - scores[0] - scores[1], 1e-9);
            shape[n] = from + steps[n] * fmin(fmax((scores[1] - scores[0]) / 2 / bend, -2), 2);
            shape[n] = n == LEARNING ? fmax(shape[n], 0) : shape[n];
            double score = shape_score(work, shape);
            shape[n] = score > best ? shape[n] : from;
            best = score > best ? score : best;
        }
    }
    for (mf_pair *pair = work->pairs; pair < work->pairs + work->count; pair++) {
        pair->stretch = pow(pair->age, shape[LEARNING]);
    }
}

/* How well a scale explains the side of the threshold on which those runs fell that were expected
   short of it (UPPER) or beyond it (LOWER). */
static double side_score(const fit *work, double cut, int side, double log_scale) {
    double sum = 0, scale = exp(log_scale);
    for (size_t j = 0; j < work->count; j++) {
        const mf_pair *pair = &work->pairs[j];
        double margin = (mf_ordinal_centre(work->model, pair) - cut) / (scale * pair->stretch);
        if ((margin > 0) == (side == LOWER)) {
            sum += work->relevance[j] *
                   mf_log_logistic(pair->severity > work->aim.threshold ? margin : -margin);
        }
    }
    return sum;
}

/* The local fit cannot see a run that was expected far from the threshold and crossed it all the
   same: a model that blew up, or a solver that fails at random. Such runs widen their side. */
static void widen_for_surprises(fit *work, double cut) {
    for (int side = LOWER; side <= UPPER; side++) {
        double from = work->shape[side];
        double best = side_score(work, cut, side, from) + MF_EVIDENCE_OF_SURPRISE;
        for (int step = 1; step < 60; step++) {
            double tried = from + step * log(MF_WIDENING_STEP);
            double score = side_score(work, cut, side, tried);
            if (score > best) {
                work->shape[side] = tried, best = score;
            } else if (score < best - 2 * MF_EVIDENCE_OF_SURPRISE) {
                break;
            }
        }
    }
}

/* The threshold's cut is known only as well as the runs near it show: no better than the gap that
   it lies in. So the errors widen until some run is in doubt, and then by what that leaves. */
static void widen_for_the_cut(fit *work, double cut) {
    double in_doubt, total = 0, widening = 1;
    for (size_t j = 0; j < work->count; j++) {
        total += work->relevance[j];
    }
    for (int step = 0; step < 60; step++) {
        expected_beyond(work, cut, &in_doubt);
        bool enough = in_doubt >= fmin(MF_LEAST_IN_DOUBT, total / 8);
        widening = enough ? sqrt(1 + MF_CUT_DOUBT / in_doubt) : MF_WIDENING_STEP;
        work->shape[LOWER] += log(widening), work->shape[UPPER] += log(widening);
        if (enough) {
            return;
        }
    }
}

/* Order alone cannot tell a threshold just past the runs from one far out of reach. Sizes can, so
   here alone they count: such a limit must not take runs from the others. */
static double priority_of(const fit *work) {
    double least = work->ladder.least, most = work->ladder.most;
    double spans = fmax(work->aim.range[0] - most, least - work->aim.range[1]) / (most - least);
    bool is_collapse = work->aim.threshold == DBL_MAX;
    return spans > 0 && most > least && !is_collapse ? exp(-fmin(spans * spans, 100)) : 1;
}

/* A model that knows one way of failing looks perfect on the runs that it picks. It shows in the
   pilot, where it is sure of the order of two runs, and wrong. This is how often. */
static double blindness_of(const fit *work, double spread) {
    double wrong = 0, compared = MF_COMPARISONS_ASSUMED;
    for (size_t j = 0; j < work->count; j++) {
        const mf_pair *one = &work->pairs[j];
        double weight = work->relevance[j] * work->relevance[j],
               sure = MF_SURE_IN_SPREADS * spread * one->stretch;
        for (const mf_pair *other = work->pairs; one->is_pilot && other < one; other++) {
            if (!other->is_pilot) {
                continue;
            }
            double lead =
                mf_ordinal_centre(work->model, one) - mf_ordinal_centre(work->model, other);
            wrong += weight * (lead > sure ? one->severity < other->severity
                                           : lead < -sure && one->severity > other->severity);
            compared += weight;
        }
    }
    return wrong / compared;
}

static void finish(fit *work, mf_calibration *calibration) {
    double median = work->shape[MEDIAN];
    map_cuts(work, -median, &calibration->cuts);
    double cut = mf_map_within(&calibration->cuts, work->aim.threshold);
    widen_for_surprises(work, cut);
    widen_for_the_cut(work, cut);
    map_cuts(work, -median, &calibration->cuts);
    calibration->spread = exp(work->shape[UPPER]);
    calibration->lower_ratio = exp(work->shape[LOWER] - work->shape[UPPER]);
    calibration->priority = priority_of(work);
    calibration->blindness =
        work->model->features > 1 ? blindness_of(work, calibration->spread) : 0;
    calibration->aim[0] = work->aim.range[0], calibration->aim[1] = work->aim.range[1];
}

/* Another model had its own bias, so its pairs count for less. */
static void weigh_by_age(fit *work) {
    double nearest = INFINITY;
    for (size_t j = 0; j < work->count; j++) {
        nearest = fmin(nearest, fabs(log(work->pairs[j].age)));
        work->ages_differ |= work->pairs[j].age != 1;
    }
    for (size_t j = 0; j < work->count; j++) {
        mf_pair *pair = &work->pairs[j];
        pair->weight = work->relevance[j] = exp(MF_AGE_DISCOUNT * (nearest - fabs(log(pair->age))));
        pair->stretch = pow(pair->age, work->shape[LEARNING]);
    }
}

mfss_status mf_fit_pairs(mf_pair *pairs, size_t count, mf_aim aim, mf_ordinal *model,
                         mf_calibration *calibration) {
    fit work = {.pairs = pairs,
                .count = count,
                .aim = aim,
                .model = model,
                .relevance = mf_alloc(2 * count, sizeof(double)),
                .shape[LEARNING] = MF_USUAL_LEARNING};
    if (!work.relevance) {
        return MFSS_ERROR_MEMORY;
    }
    work.scratch = work.relevance + count;
    mf_ladder_build(pairs, count, aim.threshold, &work.ladder);
    model->cut_count = work.ladder.rungs;
    weigh_by_age(&work);
    mf_ordinal_start(model, pairs, count);
    mf_ordinal_fit(model, pairs, count);
    for (int pass = 0; pass < MF_LOCAL_PASSES; pass++) {
        reweigh(&work);
        mf_ordinal_fit(model, pairs, count);
        if (pass + 1 == MF_LOCAL_PASSES || (pass == 0 && work.ages_differ)) {
            fit_shape(&work);
        }
    }
    finish(&work, calibration);
    mf_free(work.relevance);
    return MFSS_OK;
}
