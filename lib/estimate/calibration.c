/* The fit itself: an ordinal regression, weighted towards the pairs that were expected near the
   aim, and then the shape of its errors. */
#include "estimate/calibration.h"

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
    /* The errors: where their sides meet, and the log of the scale below and above. */
    double shape[3];
} fit;

enum { MEDIAN, LOWER, UPPER, SHAPES };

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
        double stretch = pair->stretch;
        mf_error_bounds(work->model, pair, ends);
        sum += pair->weight * mf_log_between(in_scales(ends[0] / stretch - shape[MEDIAN], scales),
                                             in_scales(ends[1] / stretch - shape[MEDIAN], scales));
    }
    double size = (shape[UPPER] + shape[LOWER]) / 2 / MF_SCALE_SCATTER;
    double skew = (shape[UPPER] - shape[LOWER]) / MF_SKEW_SCATTER;
    return sum - (size * size + skew * skew) / 2;
}

/* Errors are often skewed, as when yielding only ever adds to a response. A few sweeps of parabolic
   steps find their shape well enough. */
static void fit_shape(fit *work) {
    const double steps[SHAPES] = {0.3, 0.2, 0.2};
    double *shape = work->shape, best = shape_score(work, shape);
    for (int sweep = 0; sweep < MF_SHAPE_SWEEPS; sweep++) {
        for (int n = 0; n < SHAPES; n++) {
            double from = shape[n], scores[2];
            for (int side = 0; side < 2; side++) {
                shape[n] = from + (side ? steps[n] : -steps[n]);
                scores[side] = shape_score(work, shape);
            }
            double bend = fmax(2 * best - scores[0] - scores[1], 1e-9);
            shape[n] = from + steps[n] * fmin(fmax((scores[1] - scores[0]) / 2 / bend, -2), 2);
            double score = shape_score(work, shape);
            if (score > best) {
                best = score;
            } else {
                shape[n] = from;
            }
        }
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

static double total_slope(const mf_ordinal *model) {
    double slope = 0;
    for (size_t f = 0; f < model->features; f++) {
        slope += fabs(model->slopes[f]);
    }
    return slope;
}

/* The threshold's cut is known only as well as the runs near it show: no better than the gap that
   it lies in. So the errors widen until some run is in doubt, and then by what that leaves. They
   stop before mild samples would take all draws by their numbers, as the gap would then stay. */
static void widen_for_the_cut(fit *work, double cut) {
    double in_doubt, total = 0, slope = total_slope(work->model);
    for (size_t j = 0; j < work->count; j++) {
        total += work->relevance[j];
    }
    double least = fmin(MF_LEAST_IN_DOUBT, total / 8);
    double widest = MF_WIDEST_FOR_A_GAP * slope / fmax(fabs(cut) / slope, 1);
    if (work->aim.is_of_a_pilot) {
        widest = INFINITY;
    }
    for (int step = 0; step < 60; step++) {
        expected_beyond(work, cut, &in_doubt);
        bool is_last = in_doubt >= least || !(exp(work->shape[UPPER]) < widest);
        double widening =
            is_last ? sqrt(1 + MF_CUT_DOUBT / fmax(in_doubt, least)) : MF_WIDENING_STEP;
        work->shape[LOWER] += log(widening);
        work->shape[UPPER] += log(widening);
        if (is_last) {
            return;
        }
    }
}

/* The local fit hardly sees a mild run that was far worse than expected. Yet that is the one sign
   that a model misses something, before it costs a failure. */
static mf_gross_errors find_gross_errors(const fit *work, double spread) {
    double slope = total_slope(work->model);
    double runs = MF_SOUND_RUNS_ASSUMED, gross = 0, sizes = 0, ends[2];
    for (size_t j = 0; j < work->count; j++) {
        const mf_pair *pair = &work->pairs[j];
        mf_error_bounds(work->model, pair, ends);
        double least =
            fmax(MF_GROSS_IN_SPREADS * spread * pair->stretch, MF_GROSS_IN_DEVIATIONS * slope);
        runs += work->relevance[j];
        if (ends[0] > least) {
            gross += work->relevance[j];
            sizes += work->relevance[j] * ends[0] / pair->stretch;
        }
    }
    return (mf_gross_errors){gross / runs, gross > 0 ? sizes / gross / 2 : 0};
}

static bool is_tied(const fit *work, double severity) {
    size_t count = 0;
    for (size_t j = 0; j < work->count; j++) {
        count += work->pairs[j].severity == severity;
    }
    return count > 1 || severity == INFINITY;
}

/* A mean reads the cuts backwards. Where runs are sparse, the values on a rung's two sides are
   those of the nearest runs, so they move to where those lie. At a tie the jump is real. */
static void open_rungs(const fit *work, mf_map *cuts) {
    for (size_t k = 1; k + 2 < cuts->count; k++) {
        double cut = cuts->to[k], ends[2] = {cuts->to[k - 1], cuts->to[k + 2]};
        if (cuts->to[k + 1] != cut || is_tied(work, cuts->from[k]) ||
            is_tied(work, nextafter(cuts->from[k + 1], INFINITY))) {
            continue;
        }
        for (size_t j = 0; j < work->count; j++) {
            double centre = mf_ordinal_centre(work->model, &work->pairs[j]);
            ends[centre > cut] = centre > cut ? fmin(ends[1], centre) : fmax(ends[0], centre);
        }
        cuts->to[k] = ends[0];
        cuts->to[++k] = ends[1];
    }
}

static void finish(fit *work, mf_calibration *calibration) {
    double median = work->shape[MEDIAN];
    map_cuts(work, -median, &calibration->cuts);
    double cut = mf_map_within(&calibration->cuts, work->aim.threshold);
    if (!work->aim.is_mean || is_tied(work, work->aim.threshold)) {
        widen_for_surprises(work, cut);
        widen_for_the_cut(work, cut);
        map_cuts(work, -median, &calibration->cuts);
    }
    if (work->aim.is_mean) {
        open_rungs(work, &calibration->cuts);
    }
    calibration->spread = exp(work->shape[UPPER]);
    calibration->lower_ratio = exp(work->shape[LOWER] - work->shape[UPPER]);
    calibration->gross = find_gross_errors(work, calibration->spread);
}

/* Another fit had its own bias, so its pairs count for less; and an earlier one had larger errors.
 */
static void weigh_by_age(fit *work) {
    double nearest = INFINITY;
    for (size_t j = 0; j < work->count; j++) {
        nearest = fmin(nearest, fabs(log(work->pairs[j].age)));
    }
    for (size_t j = 0; j < work->count; j++) {
        mf_pair *pair = &work->pairs[j];
        pair->weight = work->relevance[j] = exp(MF_AGE_DISCOUNT * (nearest - fabs(log(pair->age))));
        pair->stretch = pow(pair->age, MF_ERRORS_BY_AGE);
    }
}

/* Returns how well the fit explains the runs' sides of the threshold. */
static double fit_ladder(fit *work, size_t rungs, mf_calibration *calibration) {
    mf_ladder_build(work->pairs, work->count, work->aim.threshold, rungs, &work->ladder);
    work->model->cut_count = work->ladder.rungs;
    work->shape[MEDIAN] = work->shape[LOWER] = work->shape[UPPER] = 0;
    weigh_by_age(work);
    mf_ordinal_start(work->model, work->pairs, work->count);
    mf_ordinal_fit(work->model, work->pairs, work->count);
    for (int pass = 0; pass < MF_LOCAL_PASSES; pass++) {
        reweigh(work);
        mf_ordinal_fit(work->model, work->pairs, work->count);
    }
    fit_shape(work);
    finish(work, calibration);
    double cut = mf_map_within(&calibration->cuts, work->aim.threshold);
    return side_score(work, cut, LOWER, work->shape[LOWER]) +
           side_score(work, cut, UPPER, work->shape[UPPER]);
}

mfss_status mf_fit_pairs(mf_pair *pairs, size_t count, mf_aim aim, mf_ordinal *model,
                         mf_calibration *calibration) {
    fit work = {.pairs = pairs,
                .count = count,
                .aim = aim,
                .model = model,
                .relevance = mf_alloc(2 * count, sizeof(double))};
    if (!work.relevance) {
        return MFSS_ERROR_MEMORY;
    }
    work.scratch = work.relevance + count;
    mf_ordinal sides = *model;
    mf_calibration by_sides = *calibration;
    double score = fit_ladder(&work, MF_MAX_CUTS, calibration);
    /* A quantity may say nothing of how near a run came, as before buckling. Its order is then
       noise, and the runs' sides of the threshold are all that there is to learn from. */
    if (!aim.is_of_a_pilot && aim.range[0] == aim.range[1] && work.ladder.most > aim.threshold &&
        work.ladder.least <= aim.threshold) {
        work.model = &sides;
        if (fit_ladder(&work, 0, &by_sides) > score + MF_EVIDENCE_OF_SILENCE) {
            *model = sides;
            *calibration = by_sides;
        }
    }
    mf_free(work.relevance);
    return MFSS_OK;
}
