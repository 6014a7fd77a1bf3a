#include "estimate/aims.h"

#include <float.h>

#include "core/normal.h"
#include "estimate/tuning.h"

/* The level is known only roughly, so the aim spans the rates within this factor of the one asked.
 */
static const double DOUBT_OF_A_RATE = 1.2;
/* A calibration is good only near its aim, so one that was far off takes a second move. */
enum { MOVES = 2 };

static mf_aim aim_between(double low, double high, double bandwidth) {
    return (mf_aim){.threshold = low / 2 + high / 2, .range = {low, high}, .bandwidth = bandwidth};
}

mf_aim mf_latest_aim(const mf_evidence *evidence, const mfss_problem *problem, size_t limit) {
    mf_aim own = mf_aim_of(&problem->limits[limit]);
    for (size_t w = evidence->wave_count; mf_aimed_probability(problem, limit) > 0 && w-- > 0;) {
        if (evidence->waves[w]->pool.count) {
            const double *range = evidence->waves[w]->calibrations[limit].aim;
            return aim_between(range[0], range[1], own.bandwidth);
        }
    }
    return own;
}

mf_aim *mf_take_latest_aims(const mf_evidence *evidence, const mfss_problem *problem,
                            mf_arena *arena) {
    mf_aim *aims = MF_TAKE(arena, mf_aim, problem->limit_count);
    for (size_t i = 0; aims && i < problem->limit_count; i++) {
        aims[i] = mf_latest_aim(evidence, problem, i);
    }
    return aims;
}

/* One limit's side of a pool. */
typedef struct sight {
    const mf_wave *wave;
    size_t limit;
    const mf_calibration *calibration;
    mf_forecast *forecasts;
    double least, most; /* of the runs' finite severities */
} sight;

static double probability_beyond(const sight *own, double cut) {
    mf_target target = mf_target_for(own->calibration, 0, 0);
    target.cut = cut;
    double sum = 0, variance;
    for (size_t j = 0; j < own->wave->pool.count; j++) {
        sum += own->wave->pool.weights[j] * mf_chance(own->forecasts[j], target, &variance);
    }
    return sum;
}

/* Where the pool is too shallow to show it, the latent variable is taken to be normal. */
static double cut_for(const sight *own, double probability) {
    const mf_pool *pool = &own->wave->pool;
    double ends[2] = {INFINITY, -INFINITY}, finest = 1;
    for (size_t j = 0; j < pool->count; j++) {
        double reach = 20 * own->forecasts[j].spread;
        ends[0] = fmin(ends[0], own->forecasts[j].centre - reach);
        ends[1] = fmax(ends[1], own->forecasts[j].centre + reach);
        finest = fmin(finest, pool->weights[j]);
    }
    double shown = fmin(fmax(probability, MF_MEMBERS_BEYOND_A_KNOT * finest), 0.99);
    for (int halving = 0; halving < 16; halving++) {
        double middle = (ends[0] + ends[1]) / 2;
        ends[probability_beyond(own, middle) < shown] = middle;
    }
    double further = fmax(mf_normal_quantile(shown) - mf_normal_quantile(probability), 0);
    return (ends[0] + ends[1]) / 2 + further * mf_total_slope(own->calibration);
}

static double inverse_within(const mf_map *map, double value) {
    size_t k = 0;
    while (k + 1 < map->count && map->to[k] < value) {
        k++;
    }
    if (k == 0 || map->to[k] <= value) {
        return map->from[k];
    }
    double part = (value - map->to[k - 1]) / (map->to[k] - map->to[k - 1]);
    return (1 - part) * map->from[k - 1] + part * map->from[k];
}

/* Beyond the worst run, levels get rarer as the leading model's predictions do; or with no model,
   as the runs' have so far. */
static double level_beyond_runs(const sight *own, double cut) {
    const mf_calibration *calibration = own->calibration;
    double slope = mf_total_slope(calibration), last = mf_map_within(&calibration->cuts, own->most);
    mf_map trend = {0};
    if (own->wave->plan.models) {
        trend = calibration->normals[MF_MODEL_SCORES + mf_leader_of(own->wave, own->limit)];
    }
    if (trend.count < 2) {
        trend.count = 0;
        mf_map_add(&trend, own->least, mf_map_within(&calibration->cuts, own->least) / slope);
        mf_map_add(&trend, own->most, last / slope);
    }
    double wanted = mf_map_extended(&trend, own->most) + (cut - last) / slope;
    /* No further than the runs span, so that a wild model cannot lead far astray in one wave. */
    double ends[2] = {own->most, fmin(own->most + (own->most - own->least), DBL_MAX / 2)};
    for (int halving = 0; halving < 30; halving++) {
        double middle = ends[0] / 2 + ends[1] / 2;
        ends[mf_map_extended(&trend, middle) > wanted] = middle;
    }
    return ends[0];
}

static double level_for(const sight *own, double probability, bool has_collapses) {
    const mf_map *cuts = &own->calibration->cuts;
    double cut = cut_for(own, fmin(probability, 0.99));
    if (cut <= mf_map_within(cuts, own->most) || has_collapses) {
        return fmin(fmax(inverse_within(cuts, cut), own->least), own->most);
    }
    return level_beyond_runs(own, cut);
}

static mfss_status follow(const mf_evidence *evidence, sight *own, double probability, mf_aim *aim,
                          mf_calibration *calibration) {
    bool has_collapses = false;
    for (size_t r = 0; r < evidence->run_count; r++) {
        double severity = evidence->severity[r * evidence->limits + own->limit];
        if (isfinite(severity)) {
            own->least = fmin(own->least, severity);
            own->most = fmax(own->most, severity);
        }
        has_collapses |= severity == INFINITY && mf_has_response(&evidence->runs[r]);
    }
    for (int move = 0; move < MOVES && own->least < own->most && mf_total_slope(calibration) > 0;
         move++) {
        mf_forecast_pool(own->wave, own->limit, calibration, own->forecasts);
        double low = level_for(own, probability * DOUBT_OF_A_RATE, has_collapses);
        double high = level_for(own, probability / DOUBT_OF_A_RATE, has_collapses);
        *aim = aim_between(low, fmax(low, high), aim->bandwidth);
        mf_calibration earlier = *calibration;
        MF_TRY(mf_calibrate(evidence, own->wave, own->limit, *aim, &earlier, calibration));
    }
    return MFSS_OK;
}

mfss_status mf_follow_rates(const mf_evidence *evidence, const mfss_problem *problem,
                            const mf_wave *wave, mf_aim *aims, mf_calibration *calibrations) {
    for (size_t i = 0; i < problem->limit_count; i++) {
        double probability = mf_aimed_probability(problem, i);
        if (probability == 0) {
            continue;
        }
        mf_forecast *forecasts = mf_alloc_raw(wave->pool.count, sizeof *forecasts);
        if (!forecasts) {
            return MFSS_ERROR_MEMORY;
        }
        sight own = {wave, i, &calibrations[i], forecasts, INFINITY, -INFINITY};
        mfss_status status = follow(evidence, &own, probability, &aims[i], &calibrations[i]);
        mf_free(forecasts);
        MF_TRY(status);
    }
    return MFSS_OK;
}
