#include "estimate/design.h"

#include "core/normal.h"
#include "core/order.h"
#include "estimate/means.h"
#include "estimate/tuning.h"

/* A density that is even over the decades of rarity, as far as the rarest limit. */
static double evenness(const mf_outlook *outlook, size_t member) {
    const mf_wave *wave = outlook->wave;
    double sum = 1;
    if (outlook->ranks) {
        return sum + 1 / (mf_normal_cdf(-outlook->ranks[member]) + outlook->rarest);
    }
    for (size_t s = 0; s < MF_MODEL_SCORES + wave->models; s++) {
        double normal = -INFINITY;
        for (size_t i = 0; i < wave->limits; i++) {
            const mf_calibration *own = &outlook->calibrations[i];
            if (own->normals[s].count && !outlook->limits[i].is_hopeless) {
                double score = mf_score(mf_member_scores(wave, i, member), s, own->envelope);
                double rarity = mf_map_at(&own->normals[s], score);
                normal = fmax(normal, mf_is_reversed(own, s) ? -rarity : rarity);
            }
        }
        if (normal > -INFINITY) {
            sum += 1 / (mf_normal_cdf(-normal) + outlook->rarest / 3);
        }
        /* With no wide runs, only these could meet a way of failing at the variable's other end. */
        if (normal > -INFINITY && s == MF_VARIABLE_SCORE && wave->plan.is_from_phase_one) {
            sum += MF_WEIGHT_OF_THE_LOW_END / (mf_normal_cdf(normal) + outlook->rarest);
        }
    }
    return sum;
}

/* The variance is least with chances in proportion to w sqrt(doubt). */
static void find_priorities(const mf_outlook *outlook, double defensive_share,
                            const double *inclusion, double *priorities) {
    const mf_pool *pool = &outlook->wave->pool;
    double guided = 0, even = 0;
    for (size_t j = 0; j < pool->count; j++) {
        if (inclusion[j] < 1) {
            guided += pool->weights[j] * sqrt(outlook->doubts[j]);
            even += priorities[j] = pool->weights[j] * evenness(outlook, j);
        }
    }
    for (size_t j = 0; j < pool->count; j++) {
        if (inclusion[j] < 1) {
            double own = guided > 0 ? pool->weights[j] * sqrt(outlook->doubts[j]) / guided : 0;
            priorities[j] = (1 - defensive_share) * own + defensive_share * priorities[j] / even;
        }
    }
}

/* No member is worth more than one draw, so those that ask for more are taken for certain and the
   rest share what is left. */
static double rate_for(const double *priorities, size_t count, size_t draws) {
    double rate = 0;
    for (size_t certain = 0, before = SIZE_MAX; certain != before && certain < draws;) {
        double uncertain = 0;
        for (size_t j = 0; j < count; j++) {
            uncertain += rate * priorities[j] < 1 ? priorities[j] : 0;
        }
        if (uncertain > 0) {
            rate = fmax(rate, (double)(draws - certain) / uncertain);
        }
        before = certain;
        certain = 0;
        for (size_t j = 0; j < count; j++) {
            certain += rate * priorities[j] >= 1;
        }
    }
    return rate;
}

mfss_status mf_design_draws(const mf_outlook *outlook, size_t draws, double defensive_share,
                            double *inclusion) {
    size_t count = outlook->wave->pool.count, open = 0;
    double *priorities = mf_alloc(count, sizeof *priorities);
    if (!priorities) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t j = 0; j < count; j++) {
        open += inclusion[j] < 1;
    }
    /* A model that errs grossly may be blind to a whole way of failing. */
    double gross = 0;
    for (size_t i = 0; i < outlook->wave->limits; i++) {
        gross += outlook->calibrations[i].gross.share / (double)outlook->wave->limits;
    }
    defensive_share =
        fmax(defensive_share,
             fmin(outlook->mechanisms->defence_per_gross_error * gross, MF_MOST_DEFENSIVE));
    find_priorities(outlook, defensive_share, inclusion, priorities);
    double rate = draws < open ? rate_for(priorities, count, draws) : INFINITY;
    for (size_t j = 0; j < count; j++) {
        if (inclusion[j] < 1) {
            inclusion[j] = fmin(fmax(rate * priorities[j], 1e-300), 1);
        }
    }
    mf_free(priorities);
    return MFSS_OK;
}

double mf_design_variance(const mf_outlook *outlook, size_t limit) {
    const mf_wave *wave = outlook->wave;
    const mf_calibration *calibration = &outlook->calibrations[limit];
    mf_aim aim = outlook->aims[limit];
    mf_exceeding exceeding = mf_exceeding_of(aim);
    mf_valuing valuing;
    mf_estimand *estimand = &exceeding.estimand;
    if (aim.is_mean) {
        mf_valuing_for(calibration, aim, &valuing);
        estimand = &valuing.estimand;
    }
    estimand->prepare(estimand, calibration);
    double of_draws = 0, groups[MF_GROUPS] = {0};
    for (size_t j = 0; j < wave->pool.count; j++) {
        mf_forecast forecast = mf_forecast_for(calibration, mf_member_scores(wave, limit, j));
        double weight = wave->pool.weights[j] / outlook->limits[limit].probability;
        mf_expectation own = estimand->expect(estimand, forecast);
        groups[wave->pool.groups[j]] += weight * own.mean;
        of_draws += weight * weight * own.variance / wave->inclusion[j];
    }
    return of_draws + mf_variance_of_groups(groups, MF_GROUPS);
}

/* Systematic sampling: evenly spaced points on the members' inclusion probabilities, laid end to
   end. It repeats no member, and spreads the draws over the models' whole range of chances. */
mfss_status mf_draw_members(const mf_outlook *outlook, double uniform, mf_wave *wave) {
    size_t count = wave->pool.count, drawn = 0;
    mf_ranked *order = mf_alloc_raw(count, sizeof *order);
    if (!order) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t j = 0; j < count; j++) {
        order[j] = (mf_ranked){outlook->chances[j], j};
    }
    mf_rank_least_first(order, count);
    double credit = uniform;
    for (size_t n = 0; n < count; n++) {
        if ((credit += wave->inclusion[order[n].index]) >= 1) {
            credit -= 1;
            order[drawn++] = order[n];
        }
    }
    wave->plan.drawn = drawn;
    wave->links = MF_TAKE(&wave->arena, mf_link, drawn);
    for (size_t d = 0; wave->links && d < drawn; d++) {
        wave->links[d].member = (uint32_t)order[d].index;
    }
    mf_free(order);
    return wave->links ? MFSS_OK : MFSS_ERROR_MEMORY;
}
