#include "estimate/design.h"

#include "core/normal.h"
#include "core/order.h"
#include "estimate/estimate.h"
#include "estimate/tuning.h"

/* What the model expects of every member, and of every stratum, at one target. */
typedef struct expectation {
    size_t limit;
    mf_forecast *forecasts;
    double *chances, *variances;
    mf_target target;
    double gross_spread, narrowing;
    double rates[MF_MAX_STRATA];
    double probability, weight;
    double importance; /* what turns a variance into this target's squared relative error */
} expectation;

typedef void (*expectation_reader)(void *context, const expectation *seen, bool is_threshold);

/* Of a gross error, which no run may have shown yet. Such errors lie on the rarer side of the
   target, and reach further than the calibration's do. */
static double risk_of(const expectation *seen, size_t member) {
    mf_forecast forecast = seen->forecasts[member];
    double gap = (seen->target.cut - forecast.centre) * (seen->probability > 0.5 ? -1 : 1);
    double scale = seen->narrowing * (seen->gross_spread + forecast.spread);
    return MF_GROSS_ERRORS / (1 + exp(fmin(fmax(gap / scale, 0), 200)));
}

static void look_at(const mf_population *population, const mf_wave *wave, mf_target target,
                    double weight, expectation *seen) {
    seen->probability = 0;
    for (size_t k = 0; k < population->count; k++) {
        double sum = 0;
        for (size_t j = wave->starts[k]; j < wave->starts[k + 1]; j++) {
            sum += seen->chances[j] = mf_chance(seen->forecasts[j], target, &seen->variances[j]);
        }
        seen->rates[k] = sum / (double)(wave->starts[k + 1] - wave->starts[k]);
        seen->probability += seen->rates[k] * population->strata[k].probability;
    }
    double rare = fmax(fmin(seen->probability, 1 - seen->probability),
                       MF_LEAST_SAMPLES_BEYOND * mf_finest_weight(population));
    seen->narrowing = fmin(pow(MF_GROSS_RARITY / mf_normal_quantile(fmin(rare, 0.25)), 2), 1);
    seen->target = target;
    seen->weight = weight;
    seen->importance = weight / (rare * rare);
}

/* Visits a limit's threshold, and the levels along its range if it has one. */
static void visit_limit(const mf_population *population, const mf_wave *wave,
                        const mf_calibration *calibration, mf_aim aim, expectation *seen,
                        expectation_reader read, void *context) {
    mf_target target = mf_target_for(calibration, aim.threshold, aim.bandwidth);
    seen->gross_spread = 0;
    for (size_t s = 0; s < MF_MAX_SCORES; s++) {
        seen->gross_spread += MF_GROSS_SPREAD * fabs(calibration->slopes[s]);
    }
    look_at(population, wave, target, calibration->priority, seen);
    read(context, seen, true);
    if (aim.range[0] == aim.range[1]) {
        return;
    }
    double low = mf_target_for(calibration, aim.range[0], 0).cut;
    double stretch =
        (mf_target_for(calibration, aim.range[1], 0).cut - low) / (MF_TARGETS_ALONG_A_RANGE - 1);
    /* Each level stands for its whole stretch of the range. */
    for (size_t j = 0; j < wave->plan.pool; j++) {
        seen->forecasts[j].spread = fmax(seen->forecasts[j].spread, stretch / MF_SPREADS_A_STRETCH);
    }
    for (int t = 0; t < MF_TARGETS_ALONG_A_RANGE; t++) {
        target.cut = low + t * stretch;
        look_at(population, wave, target,
                calibration->priority * MF_WEIGHT_OF_A_RANGE / MF_TARGETS_ALONG_A_RANGE, seen);
        read(context, seen, false);
    }
}

static mfss_status visit_targets(const mf_evidence *evidence, const mf_wave *wave,
                                 const mf_calibration *calibrations, const mf_aim *aims,
                                 expectation_reader read, void *context) {
    mf_arena arena = {0};
    size_t pool = wave->plan.pool;
    expectation seen = {.forecasts = MF_TAKE(&arena, mf_forecast, pool),
                        .chances = MF_TAKE(&arena, double, pool),
                        .variances = MF_TAKE(&arena, double, pool)};
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    for (size_t i = 0; status == MFSS_OK && i < evidence->limits; i++) {
        for (size_t j = 0; j < pool; j++) {
            seen.forecasts[j] =
                mf_forecast_for(&calibrations[i], mf_member_scores(evidence, wave, i, j));
        }
        seen.limit = i;
        visit_limit(&evidence->population, wave, &calibrations[i], aims[i], &seen, read, context);
    }
    mf_arena_free(&arena);
    return status;
}

typedef struct neyman_sums {
    size_t strata, pool;
    double *weights, *variances;
} neyman_sums;

static void add_stratum_scatter(void *context, const expectation *seen, bool is_threshold) {
    (void)is_threshold;
    const neyman_sums *sums = context;
    for (size_t k = 0; k < sums->strata; k++) {
        sums->weights[k] += seen->importance * fmax(seen->rates[k] * (1 - seen->rates[k]), 0);
    }
    for (size_t j = 0; j < sums->pool; j++) {
        sums->variances[j] += seen->importance * seen->variances[j];
    }
}

static void finish_neyman(const mf_population *population, const mf_wave *wave,
                          const neyman_sums *sums, mf_neyman *neyman) {
    double by_strata = 0, by_members = 0;
    for (size_t k = 0; k < sums->strata; k++) {
        by_strata += sums->weights[k] = population->strata[k].probability * sqrt(sums->weights[k]);
        double weight = mf_member_weight(population, wave, k);
        for (size_t j = wave->starts[k]; j < wave->starts[k + 1]; j++) {
            by_members += weight * sqrt(sums->variances[j]);
        }
    }
    double total = sums->weights[sums->strata - 1];
    for (size_t k = sums->strata - 1; k-- > 0;) {
        double least = wave->plan.models ? MF_LEAST_OF_THE_STRATUM_ABOVE * sums->weights[k + 1] : 0;
        total += sums->weights[k] = fmax(sums->weights[k], least);
    }
    for (size_t k = 0; k < sums->strata; k++) {
        neyman->weights[k] =
            (total > 0 ? (1 - MF_EVEN_SHARE_OF_POOL) * sums->weights[k] / total : 0) +
            MF_EVEN_SHARE_OF_POOL / (double)sums->strata;
    }
    neyman->variance = by_strata * by_strata;
    neyman->model_gain = by_strata > 0 ? pow(by_strata / by_members, 2) : 1;
}

mfss_status mf_find_neyman(const mf_evidence *evidence, const mf_wave *wave,
                           const mf_calibration *calibrations, const mf_aim *aims,
                           mf_neyman *neyman) {
    double weights[MF_MAX_STRATA] = {0};
    neyman_sums sums = {evidence->population.count, wave->plan.pool, weights,
                        mf_alloc(wave->plan.pool, sizeof(double))};
    mfss_status status = sums.variances ? visit_targets(evidence, wave, calibrations, aims,
                                                        add_stratum_scatter, &sums)
                                        : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        finish_neyman(&evidence->population, wave, &sums, neyman);
    }
    mf_free(sums.variances);
    return status;
}

/* The variable may know of a way of failing that the models have not met. So the strata that it
   alone would call failures are always at some risk. */
static void add_priorities(const mf_design *design, const expectation *seen) {
    const mf_population *population = &design->evidence->population;
    double above = 0;
    for (size_t k = population->count; k-- > 0;) {
        above += population->strata[k].probability;
        double nearness = fmin(MF_SUSPECTED_PROBABILITIES * seen->probability / above, 1);
        double least = seen->probability < 0.5 ? MF_SUSPICION * pow(nearness, 4) : 0;
        for (size_t j = design->wave->starts[k]; j < design->wave->starts[k + 1]; j++) {
            design->priority[j] +=
                seen->importance * (seen->variances[j] + fmax(risk_of(seen, j), least));
        }
    }
}

static void add_member_variances(void *context, const expectation *seen, bool is_threshold) {
    const mf_design *design = context;
    add_priorities(design, seen);
    for (size_t j = 0; j < design->wave->plan.pool; j++) {
        design->order[j].key += seen->weight * seen->chances[j];
        if (is_threshold) {
            design->variances[j * design->evidence->limits + seen->limit] = seen->variances[j];
        }
    }
    if (is_threshold) {
        design->expected[seen->limit] = seen->probability;
    }
}

/* The variance is least with priorities proportional to w sqrt(sum of relative variances). */
static void set_priorities(const mf_design *design) {
    const mf_population *population = &design->evidence->population;
    const mf_wave *wave = design->wave;
    for (size_t d = 0; d < wave->plan.known; d++) {
        design->priority[wave->links[d].member] = -1;
    }
    double total = 0, even_share = MF_EVEN_SHARE_OF_DRAWS;
    for (size_t i = 0; i < design->evidence->limits; i++) {
        double blindness = wave->calibrations[i].priority * wave->calibrations[i].blindness;
        even_share =
            fmax(even_share, fmin(MF_EVEN_SHARE_BY_BLINDNESS * blindness, MF_MOST_EVEN_SHARE));
    }
    for (size_t k = 0; k < population->count; k++) {
        double weight = mf_member_weight(population, wave, k);
        for (size_t j = wave->starts[k]; j < wave->starts[k + 1]; j++) {
            if (design->priority[j] > 0) {
                total += design->priority[j] = weight * sqrt(design->priority[j]);
            }
        }
    }
    for (size_t k = 0; k < population->count; k++) {
        double even =
            even_share / (double)(population->count * (wave->starts[k + 1] - wave->starts[k]));
        for (size_t j = wave->starts[k]; j < wave->starts[k + 1]; j++) {
            double guided = total > 0 ? design->priority[j] / total : 0;
            design->priority[j] = design->priority[j] < 0 ? 0 : (1 - even_share) * guided + even;
        }
    }
}

static bool is_near(const mf_design *design, size_t member) {
    return design->order[member].key > MF_CHANCE_WHEN_NEAR && design->priority[member] > 0;
}

/* While a threshold's place is vague, mild members outweigh those near it by their numbers, the
   more so the rarer it is. Runs among them alone would leave it as vague. */
static void keep_near_the_threshold(const mf_design *design) {
    double share = 0, members = 0;
    for (size_t j = 0; j < design->wave->plan.pool; j++) {
        share += is_near(design, j) ? design->priority[j] : 0, members += is_near(design, j);
    }
    for (size_t j = 0; share < MF_LEAST_SHARE_NEAR && j < design->wave->plan.pool; j++) {
        if (is_near(design, j)) {
            design->priority[j] += (MF_LEAST_SHARE_NEAR - share) / members;
        }
    }
}

mfss_status mf_design_open(const mf_evidence *evidence, mf_wave *wave, const mf_aim *aims,
                           mf_design *design) {
    size_t pool = wave->plan.pool;
    *design = (mf_design){.evidence = evidence, .wave = wave};
    design->priority = MF_TAKE(&design->arena, double, pool);
    design->order = MF_TAKE(&design->arena, mf_ranked, pool);
    design->variances = MF_TAKE(&design->arena, double, pool * evidence->limits);
    design->expected = MF_TAKE(&design->arena, double, evidence->limits);
    if (design->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(visit_targets(evidence, wave, wave->calibrations, aims, add_member_variances, design));
    set_priorities(design);
    keep_near_the_threshold(design);
    for (size_t j = 0; j < pool; j++) {
        design->order[j].index = j;
    }
    mf_rank_least_first(design->order, pool);
    return MFSS_OK;
}

void mf_design_close(mf_design *design) {
    mf_arena_free(&design->arena);
}

/* No member is worth more than one draw, so those that ask for more are taken for certain and the
   rest share what is left. */
void mf_design_set_draws(const mf_design *design, size_t draws) {
    mf_wave *wave = design->wave;
    size_t pool = wave->plan.pool, certain = 0, before;
    draws = wave->plan.drawn = mf_min(draws, pool - wave->plan.known);
    double rate = 0;
    do {
        double uncertain = 0;
        before = certain, certain = 0;
        for (size_t j = 0; j < pool; j++) {
            uncertain += rate * design->priority[j] < 1 ? design->priority[j] : 0;
        }
        rate = uncertain > 0 ? fmax(rate, (double)(draws - before) / uncertain) : rate;
        for (size_t j = 0; j < pool; j++) {
            certain += rate * design->priority[j] >= 1;
        }
    } while (certain > before && certain < draws);
    for (size_t j = 0; j < pool; j++) {
        wave->inclusion[j] = fmin(rate * design->priority[j], 1);
    }
}

double mf_design_variance(const mf_design *design, size_t limit) {
    const mf_population *population = &design->evidence->population;
    const mf_wave *wave = design->wave;
    double sum = 0;
    for (size_t k = 0; k < population->count; k++) {
        double weight = mf_member_weight(population, wave, k);
        for (size_t j = wave->starts[k]; j < wave->starts[k + 1]; j++) {
            if (wave->inclusion[j] > 0) {
                sum += weight * weight * design->variances[j * design->evidence->limits + limit] /
                       wave->inclusion[j];
            }
        }
    }
    return sum;
}

/* Systematic sampling: evenly spaced points on the members' inclusion chances, laid end to end. It
   repeats no member, and spreads the draws over the model's whole range of chances. */
void mf_design_draw(const mf_design *design, double uniform) {
    mf_wave *wave = design->wave;
    mf_link *drawn = wave->links + wave->plan.known;
    size_t count = 0;
    double reached = 0;
    for (size_t n = 0; n < wave->plan.pool && count < wave->plan.drawn; n++) {
        uint32_t member = (uint32_t)design->order[n].index;
        reached += wave->inclusion[member];
        if (wave->inclusion[member] > 0 && reached > (double)count + uniform) {
            drawn[count++].member = member;
        }
    }
    wave->plan.drawn = count; /* one fewer if rounding cut the last point off */
}
