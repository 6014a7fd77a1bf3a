#include "estimate/means.h"

#include <float.h>

#include "core/order.h"
#include "estimate/tuning.h"

/* The spacing of the errors' nodes, in spreads. */
static const double NODE_STEP = 0.75;
/* Beyond the worst run, values go on as they went for this many deviations of rarity, but grow by
   no more than the second figure in each. */
enum { DEVIATIONS_BEYOND = 3 };
static const double MOST_GROWTH = 6;
/* In units. A model that the first wave takes at its word may give any value. */
static const double LARGEST = 1e30;

static void add_knot(mf_valuing *own, double latent, double value) {
    own->latents[own->count] = latent;
    own->values[own->count++] = fmin(fmax(value, -LARGEST), LARGEST);
}

/* Positive values are joined by ratios, which suits a long tail. */
static void join_knot(mf_valuing *own, double latent, double value) {
    double from = own->count ? own->latents[own->count - 1] : latent;
    double before = own->count ? own->values[own->count - 1] : value;
    for (int n = 1; from < latent && before > 0 && n < MF_PIECES_A_KNOT; n++) {
        double part = (double)n / MF_PIECES_A_KNOT;
        add_knot(own, from + part * (latent - from), pow(before, 1 - part) * pow(value, part));
    }
    add_knot(own, latent, value);
}

/* `above` is the count of knots below the latent value, or fewer; it is moved on. */
static double value_at(const mf_valuing *own, double latent, size_t *above) {
    while (*above < own->count && own->latents[*above] < latent) {
        ++*above;
    }
    size_t k = *above;
    if (k == 0 || k == own->count) {
        return own->values[k ? k - 1 : 0];
    }
    double part = (latent - own->latents[k - 1]) / (own->latents[k] - own->latents[k - 1]);
    return own->values[k - 1] + part * (own->values[k] - own->values[k - 1]);
}

static void extend(mf_valuing *own, double deviation) {
    double last = own->latents[own->count - 1], top = own->values[own->count - 1];
    double before = value_at(own, last - deviation, &(size_t){0});
    double growth = before > 0 ? fmin(top / before, MOST_GROWTH) : 1;
    double step = before > 0 ? top * (1 - 1 / growth) : top - before;
    for (int n = 1; n <= DEVIATIONS_BEYOND; n++) {
        step *= growth;
        top += step;
        join_knot(own, last + n * deviation, top);
    }
}

static void place_errors(mf_valuing *own, const mf_calibration *calibration) {
    mf_target target = mf_target_for(calibration, 0, 0);
    double above = 1, variance;
    for (int n = 0; n < MF_ERROR_NODES; n++) {
        double middle = NODE_STEP * (n - (MF_ERROR_NODES - 1) / 2.0), edge = middle + NODE_STEP / 2;
        own->errors[n] = middle * (middle < 0 ? target.lower_ratio : 1);
        target.cut = edge * (edge < 0 ? target.lower_ratio : 1);
        double next =
            n + 1 < MF_ERROR_NODES ? mf_chance((mf_forecast){0, 1}, target, &variance) : 0;
        own->masses[n] = above - next;
        above = next;
    }
}

/* While the value of a collapse is not known, it is taken for the worst that was seen. */
static void prepare(mf_estimand *self, const mf_calibration *calibration) {
    mf_valuing *own = (mf_valuing *)self;
    const mf_map *cuts = &calibration->cuts;
    place_errors(own, calibration);
    own->count = 0;
    for (size_t k = 0; k < cuts->count && cuts->from[k] < DBL_MAX; k++) {
        join_knot(own, cuts->to[k], cuts->from[k] / own->unit);
    }
    own->seen = INFINITY;
    if (own->count == 0 || cuts->from[cuts->count - 1] == DBL_MAX) {
        double worst = own->count ? own->values[own->count - 1] : 0;
        add_knot(own, own->count ? cuts->to[cuts->count - 1] : 0,
                 isnan(own->at_collapse) ? worst : own->at_collapse / own->unit);
    } else if (mf_total_slope(calibration) > 0) {
        own->seen = own->latents[own->count - 1];
        extend(own, mf_total_slope(calibration));
    }
}

static mf_expectation expect(const mf_estimand *self, mf_forecast forecast) {
    const mf_valuing *own = (const mf_valuing *)self;
    double values[MF_ERROR_NODES];
    mf_expectation sums = {0};
    size_t above =
        mf_count_below(own->latents, own->count, forecast.centre + forecast.spread * *own->errors);
    for (int n = 0; n < MF_ERROR_NODES; n++) {
        values[n] = value_at(own, forecast.centre + forecast.spread * own->errors[n], &above);
        sums.mean += own->masses[n] * values[n];
    }
    /* What the extension adds is in doubt, all of it. */
    double guess = 0;
    if (forecast.centre > own->seen) {
        guess = values[MF_ERROR_NODES / 2] - value_at(own, own->seen, &(size_t){0});
    }
    for (int n = 0; n < MF_ERROR_NODES; n++) {
        double square = (values[n] - sums.mean) * (values[n] - sums.mean) + guess * guess;
        sums.variance += own->masses[n] * square;
        sums.fourth += own->masses[n] * square * square;
    }
    return sums;
}

static double outcome(const mf_estimand *self, double severity) {
    const mf_valuing *own = (const mf_valuing *)self;
    return (isinf(severity) ? own->at_collapse : severity) / own->unit;
}

void mf_valuing_init(mf_valuing *valuing, double at_collapse, double unit) {
    valuing->estimand = (mf_estimand){prepare, expect, outcome};
    valuing->at_collapse = at_collapse;
    valuing->unit = unit;
}

void mf_valuing_for(const mf_calibration *calibration, mf_aim aim, mf_valuing *valuing) {
    double unit = fmax(fabs(calibration->aim[0]), fabs(calibration->aim[1]));
    mf_valuing_init(valuing, aim.at_collapse, unit > 0 ? unit : 1);
    prepare(&valuing->estimand, calibration);
}

double mf_unit_of_values(const mf_evidence *evidence, size_t limit, double at_collapse) {
    double largest = 0;
    for (size_t r = 0; r < evidence->run_count; r++) {
        double severity = evidence->severity[r * evidence->limits + limit];
        largest = fmax(largest, fabs(isinf(severity) ? at_collapse : severity));
    }
    return largest > 0 ? largest : 1;
}

mfss_status mf_estimate_mean(const mf_view *view, mf_aim aim, mf_estimate *estimate) {
    mf_valuing valuing;
    mf_valuing_init(&valuing, aim.at_collapse,
                    mf_unit_of_values(view->evidence, view->limit, aim.at_collapse));
    mf_terms terms;
    mfss_status status = mf_terms_open(view, &valuing.estimand, &terms);
    if (status == MFSS_OK) {
        mf_sum sum = mf_sum_terms(&terms, NULL, NULL);
        *estimate = (mf_estimate){.probability = fabs(sum.value), .variance = sum.variance};
    }
    mf_arena_free(&terms.arena);
    return status;
}
