#include "estimate/outlook.h"

#include <float.h>

#include "core/normal.h"
#include "core/order.h"
#include "estimate/means.h"
#include "estimate/tuning.h"

/* A population reaches a mean once the members beyond its rarity hold no more than this of it. */
static const double TAIL_OF_A_MEAN = 0.02;
/* The designs that matter are taken to be at least this share of all. */
static const double LEAST_SHARE_OF_DESIGNS = 0.01;

/* The risk of a gross error, which no run may have shown yet. Such errors reach further than the
   calibration's do. For a rare event their reach shrinks, or mild members would take all draws by
   their numbers. */
static double reach_at_index(const mf_calibration *calibration, double slope, double index,
                             const mf_mechanisms *mechanisms) {
    double reach = calibration->spread + mechanisms->gross_spread * slope;
    double narrowing = mechanisms->gross_rarity / fmax(index, 0.5);
    return reach * fmin(narrowing * narrowing, 1);
}

static double gross_reach(const mf_calibration *calibration, double probability,
                          const mf_mechanisms *mechanisms) {
    return reach_at_index(calibration, mf_total_slope(calibration),
                          -mf_normal_quantile(fmin(probability, 0.25)), mechanisms);
}

typedef struct looking {
    mf_outlook *outlook;
    const mf_mechanisms *mechanisms;
    mf_forecast *forecasts;
    double *chances, *variances;
    mf_ranked *order;
    double *levels, *scales; /* for designs */
} looking;

/* `gap` is from the member's centre up to the cut, in reaches of a gross error. */
static void add_chance(const looking *at, size_t j, double gap, double scale, double weight) {
    mf_outlook *outlook = at->outlook;
    double risk = at->mechanisms->gross_errors / (1 + exp(fmin(gap, 200)));
    double square = at->chances[j] * at->chances[j] + at->variances[j];
    outlook->chances[j] += weight * at->chances[j];
    outlook->means[j] += weight * at->chances[j] / scale;
    outlook->squares[j] += weight * square / (scale * scale);
    outlook->doubts[j] += weight * (at->variances[j] + risk) / (scale * scale);
}

/* Returns the probability. */
static double add_target(const looking *at, size_t limit, mf_target target, double weight) {
    mf_outlook *outlook = at->outlook;
    const mf_pool *pool = &outlook->wave->pool;
    double probability = 0;
    for (size_t j = 0; j < pool->count; j++) {
        at->chances[j] = mf_chance(at->forecasts[j], target, &at->variances[j]);
        probability += pool->weights[j] * at->chances[j];
    }
    double scale = fmax(probability, outlook->limits[limit].rarity);
    double reach = gross_reach(&outlook->calibrations[limit], scale, at->mechanisms);
    for (size_t j = 0; j < pool->count; j++) {
        add_chance(at, j, fmax(target.cut - at->forecasts[j].centre, 0) / reach, scale, weight);
    }
    return probability;
}

/* Along a curve's range, each of a few levels stands for its own stretch. */
static void add_range(const looking *at, size_t limit, double weight) {
    const mf_calibration *calibration = &at->outlook->calibrations[limit];
    mf_aim aim = at->outlook->aims[limit];
    mf_target target = mf_target_for(calibration, aim.range[0], 0);
    double stretch = (mf_target_for(calibration, aim.range[1], 0).cut - target.cut) /
                     (MF_TARGETS_ALONG_A_RANGE - 1);
    target.blur = 0;
    for (size_t j = 0; j < at->outlook->wave->pool.count; j++) {
        at->forecasts[j].spread = fmax(at->forecasts[j].spread, stretch / 4);
    }
    for (int t = 0; t < MF_TARGETS_ALONG_A_RANGE; t++) {
        add_target(at, limit, target, weight / MF_TARGETS_ALONG_A_RANGE);
        target.cut += stretch;
    }
}

static void find_reach(const looking *at, size_t limit, mf_limit_outlook *own) {
    const mf_calibration *calibration = &at->outlook->calibrations[limit];
    const mf_pool *pool = &at->outlook->wave->pool;
    double cut = mf_target_for(calibration, at->outlook->aims[limit].range[1], 0).cut;
    double finest = 1;
    size_t beyond = 0;
    for (size_t j = 0; j < pool->count; j++) {
        finest = fmin(finest, pool->weights[j]);
        if (at->forecasts[j].centre > cut) {
            own->rarity += pool->weights[j];
            beyond++;
        }
    }
    double slope = mf_total_slope(calibration);
    own->is_beyond = slope > 0 && beyond < MF_MEMBERS_BEYOND_A_KNOT;
    if (own->is_beyond) {
        double guess = mf_normal_cdf(-cut / slope);
        own->is_hopeless = guess < MF_RAREST_EVENT;
        own->rarity = fmin(guess, MF_MEMBERS_BEYOND_A_KNOT * finest);
    }
    own->rarity = fmin(fmax(own->rarity, own->is_beyond ? MF_RAREST_EVENT : finest), 0.5);
}

/* ---- Means. ---- */

/* Fills in the members' expected values and variances, and returns the sum of the former's sizes.
 */
static double expect_values(const looking *at, size_t limit, mf_valuing *valuing) {
    const mf_pool *pool = &at->outlook->wave->pool;
    mf_valuing_for(&at->outlook->calibrations[limit], at->outlook->aims[limit], valuing);
    double size = 0;
    for (size_t j = 0; j < pool->count; j++) {
        mf_expectation own = valuing->estimand.expect(&valuing->estimand, at->forecasts[j]);
        at->chances[j] = own.mean;
        at->variances[j] = own.variance;
        size += pool->weights[j] * fabs(own.mean);
    }
    return size;
}

static void find_reach_of_mean(const looking *at, size_t limit, mf_limit_outlook *own) {
    const mf_calibration *calibration = &at->outlook->calibrations[limit];
    const mf_pool *pool = &at->outlook->wave->pool;
    mf_valuing valuing;
    double size = expect_values(at, limit, &valuing), tail = 0;
    for (size_t j = 0; j < pool->count; j++) {
        at->order[j] = (mf_ranked){at->forecasts[j].centre, j};
    }
    mf_rank_most_first(at->order, pool->count);
    size_t beyond = 0;
    for (; beyond < pool->count && tail <= TAIL_OF_A_MEAN * size; beyond++) {
        size_t j = at->order[beyond].index;
        tail += pool->weights[j] * fabs(at->chances[j]);
        own->rarity += pool->weights[j];
    }
    /* While all runs have one value, there is nothing to aim at. */
    bool has_collapses = calibration->cuts.from[calibration->cuts.count - 1] == DBL_MAX;
    own->is_hopeless = calibration->aim[0] == calibration->aim[1] && !has_collapses;
    own->is_beyond = beyond < MF_MEMBERS_BEYOND_A_KNOT && !own->is_hopeless;
    own->rarity = own->is_hopeless ? 0.5 : fmin(fmax(own->rarity, MF_RAREST_EVENT), 0.5);
}

/* Returns the mean size. A gross error is one with a wider spread. */
static double add_mean(const looking *at, size_t limit, double weight) {
    mf_outlook *outlook = at->outlook;
    mf_valuing valuing;
    double size = fmax(expect_values(at, limit, &valuing), 1e-100);
    double reach =
        gross_reach(&outlook->calibrations[limit], outlook->limits[limit].rarity, at->mechanisms);
    for (size_t j = 0; j < outlook->wave->pool.count; j++) {
        mf_forecast gross = {at->forecasts[j].centre, reach};
        double risk = at->mechanisms->gross_errors *
                      valuing.estimand.expect(&valuing.estimand, gross).variance;
        double mean = at->chances[j] / size;
        outlook->chances[j] += weight * mean / (1 + fabs(mean));
        outlook->means[j] += weight * fabs(mean);
        outlook->squares[j] += weight * (mean * mean + at->variances[j] / (size * size));
        outlook->doubts[j] += weight * (at->variances[j] + risk) / (size * size);
    }
    return size;
}

/* ---- Designs. ---- */

/* Of the leading model among those that have one. */
static const mf_standard *standard_for(const mf_outlook *outlook, size_t limit) {
    mf_wave charted = *outlook->wave;
    charted.plan.models &= outlook->standings.grid->models;
    charted.calibrations = (mf_calibration *)outlook->calibrations;
    return &outlook->standings.standards[mf_leader_of(&charted, limit) * charted.limits + limit];
}

/* Fills in the members' chances and levels. Returns how fast the latent variable rises with the
   standing near the cut, which is all that is left of the slope once the design is given. */
static double stand_members(const looking *at, size_t limit, mf_target target) {
    mf_outlook *outlook = at->outlook;
    const mf_standings *standings = &outlook->standings;
    const mf_standard *standard = standard_for(outlook, limit);
    double gaps = 0, distances = 0;
    for (size_t j = 0; j < outlook->wave->pool.count; j++) {
        double predicted = outlook->wave->predicted[j * standings->grid->row + standard->column];
        mf_standing own =
            mf_standing_of(standings->grid, standard, standings->places[j], predicted);
        at->chances[j] = mf_chance(at->forecasts[j], target, &at->variances[j]);
        at->levels[j] = own.level;
        outlook->ranks[j] = fmax(outlook->ranks[j], mf_rank_of(standard, own));
        if (fabs(own.own - own.level) < 1.5) {
            gaps += fabs(at->forecasts[j].centre - target.cut);
            distances += fabs(own.own - own.level);
        }
    }
    double slope = mf_total_slope(&outlook->calibrations[limit]);
    return distances > 0 ? fmin(gaps / distances, slope) : slope;
}

/* Each member counts in proportion to one over its own design's probability, so that all designs in
   the window get about one relative error. */
static void add_designs(const looking *at, size_t limit, double weight) {
    mf_outlook *outlook = at->outlook;
    const mf_pool *pool = &outlook->wave->pool;
    const mf_calibration *calibration = &outlook->calibrations[limit];
    mf_aim aim = outlook->aims[limit];
    mf_target target = mf_target_for(calibration, aim.threshold, aim.bandwidth);
    mf_window window = mf_window_of(aim.grid->problem, limit);
    double slope = stand_members(at, limit, target), share = 0;
    mf_index_line line =
        mf_fit_index_line(aim.grid, standard_for(outlook, limit), pool, at->levels, at->chances);
    mf_limit_outlook *own = &outlook->limits[limit];
    for (size_t j = 0; j < pool->count; j++) {
        at->levels[j] = line.intercept + line.slope * at->levels[j];
        double chance = mf_normal_cdf(-at->levels[j]);
        at->scales[j] = fmax(chance, window.rarest) * fmax(chance / window.likeliest, 1);
        share += pool->weights[j] * at->chances[j] / at->scales[j];
        own->probability += pool->weights[j] * at->chances[j];
    }
    share = fmax(share, LEAST_SHARE_OF_DESIGNS);
    for (size_t j = 0; j < pool->count; j++) {
        double reach = reach_at_index(calibration, slope, at->levels[j], at->mechanisms);
        add_chance(at, j, fmax(target.cut - at->forecasts[j].centre, 0) / reach,
                   share * at->scales[j], weight);
    }
    own->is_beyond = false;
    own->rarity = fmax(mf_normal_cdf(-line.safest), window.rarest) * fmin(share, 1) / 4;
    own->rarity = fmax(own->rarity, MF_RAREST_EVENT);
}

/* ---- All together. ---- */

static void look(const looking *at) {
    mf_outlook *outlook = at->outlook;
    const mf_wave *wave = outlook->wave;
    double hopeful = 0;
    for (size_t i = 0; i < wave->limits; i++) {
        mf_forecast_pool(wave, i, &outlook->calibrations[i], at->forecasts);
        (outlook->aims[i].is_mean ? find_reach_of_mean : find_reach)(at, i, &outlook->limits[i]);
        hopeful += !outlook->limits[i].is_hopeless;
    }
    for (size_t i = 0; i < wave->limits; i++) {
        mf_limit_outlook *own = &outlook->limits[i];
        mf_aim aim = outlook->aims[i];
        own->is_hopeless &= hopeful > 0;
        if (own->is_hopeless) {
            continue;
        }
        double weight = 1 / (hopeful > 0 ? hopeful : (double)wave->limits);
        bool has_range = aim.range[0] < aim.range[1];
        mf_forecast_pool(wave, i, &outlook->calibrations[i], at->forecasts);
        if (aim.is_mean) {
            own->probability = add_mean(at, i, weight);
        } else if (outlook->ranks) {
            add_designs(at, i, weight);
        } else {
            own->probability = add_target(
                at, i, mf_target_for(&outlook->calibrations[i], aim.threshold, aim.bandwidth),
                has_range ? weight / 3 : weight);
            if (has_range) {
                add_range(at, i, 2 * weight / 3);
            }
        }
        outlook->rarest = fmin(outlook->rarest, own->rarity);
    }
}

mfss_status mf_outlook_open(const mf_wave *wave, const mf_calibration *calibrations,
                            const mf_aim *aims, const mf_mechanisms *mechanisms,
                            mf_outlook *outlook) {
    size_t count = wave->pool.count;
    *outlook = (mf_outlook){.wave = wave,
                            .calibrations = calibrations,
                            .aims = aims,
                            .mechanisms = mechanisms,
                            .rarest = 1};
    outlook->limits = MF_TAKE(&outlook->arena, mf_limit_outlook, wave->limits);
    outlook->means = MF_TAKE(&outlook->arena, double, count);
    outlook->squares = MF_TAKE(&outlook->arena, double, count);
    outlook->doubts = MF_TAKE(&outlook->arena, double, count);
    outlook->chances = MF_TAKE(&outlook->arena, double, count);
    looking at = {outlook,
                  mechanisms,
                  MF_TAKE(&outlook->arena, mf_forecast, count),
                  MF_TAKE(&outlook->arena, double, count),
                  MF_TAKE(&outlook->arena, double, count),
                  MF_TAKE(&outlook->arena, mf_ranked, count),
                  MF_TAKE(&outlook->arena, double, count),
                  MF_TAKE(&outlook->arena, double, count)};
    if (outlook->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    if (aims->grid && aims->grid->models & wave->plan.models) {
        outlook->ranks = MF_TAKE(&outlook->arena, double, count);
        MF_TRY(mf_find_standings(aims->grid, wave, calibrations, &outlook->arena,
                                 &outlook->standings));
    }
    look(&at);
    return MFSS_OK;
}

void mf_outlook_close(mf_outlook *outlook) {
    mf_arena_free(&outlook->arena);
}

double mf_root_of_doubts(const mf_outlook *outlook) {
    double sum = 0;
    for (size_t j = 0; j < outlook->wave->pool.count; j++) {
        sum += outlook->wave->pool.weights[j] * sqrt(outlook->doubts[j]);
    }
    return sum;
}
