/* What a wave's population is sorted by, how deep it goes and how large it is.

   With n samples at a cost c, a stage leaves the variance V / n. There are two: the population,
   whose samples only the sorting models predict, and the pool, which all do. For a given variance
   the cost is least with n in proportion to sqrt(V / c), and is then in proportion to the square of
   the sum of sqrt(V c). The sorter and the depth with the least such sum are taken. */
#include <float.h>

#include "core/normal.h"
#include "core/order.h"
#include "study/guided/guided.h"
#include "study/guided/tuning.h"

enum { MOST_LEVELS = MF_BANDS / MF_BANDS_A_DECADE - 2, MORE_FOR_A_DESIGN_INPUT = 10 };

typedef struct stage {
    double variance, cost;
} stage;

typedef struct candidate {
    mf_recipe recipe;
    stage population, pool;
} candidate;

static double price_of(const candidate *own) {
    return sqrt(own->population.variance * own->population.cost) +
           sqrt(own->pool.variance * own->pool.cost);
}

/* The rarest limit has no cap, and each other's is a little beyond it. */
static mf_depth *take_depths(const mf_outlook *outlook, mf_arena *arena) {
    mf_depth *depths = MF_TAKE(arena, mf_depth, outlook->wave->limits);
    for (size_t i = 0; depths && i < outlook->wave->limits; i++) {
        const mf_limit_outlook *own = &outlook->limits[i];
        depths[i].rarity = -mf_normal_quantile(own->rarity);
        depths[i].has_no_level = outlook->aims[i].is_mean;
        if (!own->is_hopeless) {
            depths[i].cap =
                own->rarity < 3 * outlook->rarest ? INFINITY : -mf_normal_quantile(own->rarity / 3);
        }
    }
    return depths;
}

static size_t levels_for(double rarity) {
    return (size_t)fmin(fmax(ceil(-log10(rarity) - 1.5), 0), MOST_LEVELS);
}

unsigned mf_surveying_models(const mf_outlook *outlook) {
    const mf_wave *wave = outlook->wave;
    bool lead = !wave->plan.has_variable || outlook->ranks;
    for (size_t i = 0; i < wave->limits; i++) {
        const mf_calibration *own = &outlook->calibrations[i];
        lead |= 2 * fabs(own->slopes[MF_VARIABLE_SCORE]) <= mf_total_slope(own);
    }
    return lead ? wave->plan.models : 0;
}

mfss_status mf_survey_recipe(const mf_guided_study *study, const mf_outlook *outlook, double rarity,
                             mf_arena *arena, mf_recipe *recipe) {
    *recipe = (mf_recipe){.is_from_phase_one = !outlook && study->source != MF_FROM_POPULATIONS,
                          .size = MF_SMALLEST_POPULATION,
                          .levels = levels_for(rarity),
                          .thinning = {.members = MF_SMALLEST_POPULATION, .even_share = 1}};
    if (outlook) {
        recipe->ranking = (mf_ranking){mf_surveying_models(outlook), outlook->calibrations,
                                       take_depths(outlook, arena), 0, outlook->standings};
    }
    recipe->thinning.is_by_variable = study->has_variable && !recipe->ranking.models;
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

/* By band of a sorter's rarity, the sums of the outlook's figures. */
typedef struct profile {
    double masses[MF_BANDS], means[MF_BANDS], squares[MF_BANDS];
} profile;

static void find_profile(const mf_outlook *outlook, mf_ranking ranking, mf_ranked *order,
                         profile *bands) {
    const mf_wave *wave = outlook->wave;
    const mf_pool *pool = &wave->pool;
    for (size_t j = 0; j < pool->count; j++) {
        order[j] = (mf_ranked){pool->variables[j], j};
        if (ranking.models) {
            order[j].key = mf_ranking_value(
                ranking, wave->limits, wave->predicted + j * wave->models * wave->limits,
                outlook->ranks ? outlook->standings.places[j] : (mf_place){0}, j);
        }
    }
    mf_rank_most_first(order, pool->count);
    *bands = (profile){0};
    double rarity = 0;
    /* Equal values are no rarer than all of them together. */
    for (size_t first = 0, end = 0; first < pool->count; first = end) {
        for (; end < pool->count &&
               order[end].key > order[first].key - 1e-8 * fabs(order[first].key) - DBL_MIN;
             end++) {
            rarity += pool->weights[order[end].index];
        }
        end = mf_max(end, first + 1);
        size_t band = mf_band_of(rarity);
        for (size_t n = first; n < end; n++) {
            size_t j = order[n].index;
            bands->masses[band] += pool->weights[j];
            bands->means[band] += pool->weights[j] * outlook->means[j];
            bands->squares[band] += pool->weights[j] * outlook->squares[j];
        }
    }
}

static double sum_from(const double *bands, size_t level) {
    double sum = 0;
    for (size_t b = level * MF_BANDS_A_DECADE; b < MF_BANDS; b++) {
        sum += bands[b];
    }
    return sum;
}

/* Each level's samples either stay in it, or pass its cut and stand for all that is above. */
static double variance_with_levels(const profile *bands, size_t levels) {
    double sum = 0;
    for (size_t l = 0; l <= levels; l++) {
        double reached = sum_from(bands->means, l), squares = sum_from(bands->squares, l),
               above = 0;
        if (l < levels) {
            above = sum_from(bands->means, l + 1);
            squares -= sum_from(bands->squares, l + 1);
        }
        double own = pow(MF_CHAIN_LENGTH, -(double)l) * squares + MF_CHAIN_LENGTH * above * above;
        sum += (l ? MF_CHAIN_INEFFICIENCY : 1) * fmax(own - reached * reached, own / 10);
    }
    return sum * (double)(levels + 1);
}

/* The caller's low-fidelity model takes no more, in all, than the solver's runs. */
static double cost_of(const mf_guided_study *study, unsigned models, double time) {
    double cost = mf_models_cost(study->models, models);
    if (models & mf_models_with_baseline(study->models)) {
        cost = fmax(cost, time / study->options->cost_ratio);
    }
    return cost;
}

/* For each run. */
static double time_allowed(const mf_guided_study *study) {
    double cost = mf_models_cost(study->models, mf_models_ready(study->models));
    return study->options->lineup.effort * MF_MICROSECONDS_A_RUN * pow(cost, MF_TIME_BY_COST);
}

static void appraise(const mf_guided_study *study, const mf_outlook *outlook, mf_ranked *order,
                     candidate *own) {
    const mf_options *options = study->options;
    mf_recipe *recipe = &own->recipe;
    profile bands;
    find_profile(outlook, recipe->ranking, order, &bands);
    recipe->thinning.even_share = options->mechanisms.even_share_of_pool;
    recipe->thinning.is_by_variable = study->has_variable && !recipe->ranking.models;
    double roots = 0, above = 0, time = time_allowed(study);
    for (size_t b = MF_BANDS; b-- > 0;) {
        above = recipe->thinning.squares[b] =
            fmax(bands.squares[b], options->mechanisms.share_of_band_above * above);
        roots += sqrt(bands.masses[b] * above);
    }
    own->pool = (stage){roots * roots,
                        cost_of(study, outlook->wave->plan.models, time) + MF_COST_OF_KEEPING};
    if (recipe->is_from_phase_one) {
        own->population = (stage){0, 1};
        return;
    }
    own->population = (stage){INFINITY, cost_of(study, recipe->ranking.models, time)};
    double asked = mf_left_to_study(options) & MF_CHOOSES_RAREST ? 1 : options->strata.rarest;
    bool can_sort = recipe->ranking.models || study->has_variable;
    size_t least = can_sort ? levels_for(fmin(asked, 10 * outlook->rarest)) : 0;
    for (size_t levels = least; levels <= (can_sort ? MOST_LEVELS : 0); levels++) {
        double variance = variance_with_levels(&bands, levels);
        if (variance < own->population.variance) {
            own->population.variance = variance;
            recipe->levels = levels;
        }
    }
}

bool mf_suits_phase_one(const mf_guided_study *study, const mf_outlook *outlook) {
    if (study->source != MF_FROM_PHASE_ONE_IF_ENOUGH) {
        return study->source == MF_FROM_PHASE_ONE;
    }
    double target = study->options->target_cov;
    double needed = fmax(MF_LEAST_FAILURES_IN_PHASE_ONE, target > 0 ? 2 / (target * target) : 0);
    return outlook->rarest >= needed * mf_finest_weight(&study->evidence->partition) ||
           !outlook->wave->plan.models;
}

/* The sorters are the variable, each model, and those that know different ways of failing. */
static candidate best_candidate(const mf_guided_study *study, const mf_outlook *outlook,
                                const mf_depth *depths, mf_ranked *order) {
    const mf_wave *wave = outlook->wave;
    bool is_from_phase_one = mf_suits_phase_one(study, outlook);
    unsigned sorters[MF_MAX_MODELS + 2], envelope = 0;
    size_t count = 0;
    if (study->has_variable || !wave->plan.models) {
        sorters[count++] = 0;
    }
    for (size_t m = 0; !is_from_phase_one && m < wave->models; m++) {
        if (wave->plan.models >> m & 1) {
            sorters[count++] = 1U << m;
        }
    }
    for (size_t i = 0; !is_from_phase_one && i < wave->limits; i++) {
        envelope |= outlook->calibrations[i].envelope;
    }
    if (envelope) {
        sorters[count++] = envelope;
    }
    candidate best = {0};
    for (size_t n = 0; n < count; n++) {
        candidate own = {.recipe = {.is_from_phase_one = is_from_phase_one,
                                    .ranking = {sorters[n], outlook->calibrations, depths, 0,
                                                outlook->standings}}};
        appraise(study, outlook, order, &own);
        if (n == 0 || price_of(&own) < price_of(&best)) {
            best = own;
        }
    }
    return best;
}

static double variance_of_draws(const mf_outlook *outlook, size_t draws) {
    double roots = mf_root_of_doubts(outlook);
    return roots * roots / (double)draws;
}

/* What multiplies each stage's sqrt(V / c) to give its samples. */
static double scale_for(const mf_guided_study *study, const mf_outlook *outlook,
                        mf_schedule schedule, size_t draws, double price) {
    const mf_options *options = study->options;
    double wanted = MF_POPULATION_VARIANCE_SHARE * variance_of_draws(outlook, draws);
    /* With several design inputs, few of the members lie near any one design. */
    for (size_t a = 1; a < study->sampler.problem->brief.designs.count; a++) {
        wanted /= MORE_FOR_A_DESIGN_INPUT;
    }
    double runs = schedule.share * fmin((double)options->budget, MF_MOST_RUNS_PAID_FOR);
    if (options->target_cov > 0 && schedule.share > 0) {
        wanted = fmax(wanted, options->target_cov * options->target_cov / 2);
        runs = MF_MOST_RUNS_PAID_FOR;
    }
    return fmin(price / wanted, runs * time_allowed(study) / price);
}

mfss_status mf_choose_recipe(const mf_guided_study *study, const mf_outlook *outlook,
                             mf_schedule schedule, size_t draws, mf_arena *arena,
                             mf_recipe *recipe) {
    const mf_wave *wave = outlook->wave;
    const mf_depth *depths = take_depths(outlook, arena);
    mf_ranked *order = MF_TAKE_RAW(arena, mf_ranked, wave->pool.count);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    candidate best = best_candidate(study, outlook, depths, order);
    double scale = scale_for(study, outlook, schedule, draws, price_of(&best));
    double samples = scale * sqrt(best.population.variance / best.population.cost);
    double members = scale * sqrt(best.pool.variance / best.pool.cost);
    size_t least = mf_max(MF_SMALLEST_POPULATION, MF_LEAST_MEMBERS_A_DRAW * draws);
    size_t most = MF_MOST_PREDICTIONS / (wave->limits * wave->models + MF_LEAST_MEMBERS_A_DRAW);
    *recipe = best.recipe;
    recipe->thinning.members = mf_max((size_t)fmin(fmax(members, 0), (double)most), least);
    if (study->options->pool_size) {
        recipe->thinning.members = mf_max(study->options->pool_size, 2 * draws);
    }
    samples = fmin(fmax(samples, 0), MF_MAX_SAMPLES / 100.0) / (double)(recipe->levels + 1);
    recipe->size = mf_max((size_t)samples, least);
    return MFSS_OK;
}
