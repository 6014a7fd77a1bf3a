/* From a population to a pool. */
#include <math.h>

#include "core/normal.h"
#include "core/order.h"
#include "stratify/allocation.h"
#include "stratify/pool.h"

size_t mf_band_of(double rarity) {
    return (size_t)fmin(fmax(-MF_BANDS_A_DECADE * log10(rarity), 0), MF_BANDS - 1);
}

/* The population's distinct states, the most severe first. */
typedef struct census {
    size_t count;
    mf_ranked *order;
    double *weights;       /* by state */
    uint8_t *groups;       /* by state */
    size_t ends[MF_BANDS]; /* of each band in the order; the rarest band comes first */
    double masses[MF_BANDS];
} census;

/* A sample above its level's cut has no weight, as the next level stands in for it. */
static void weigh_states(const mf_strata *population, census *all) {
    size_t plain = mf_plain_count(population);
    double reached = 1;
    for (size_t l = 0; l < population->level_count; l++) {
        const mf_level *level = &population->levels[l];
        double weight = reached / (double)(level->chains * level->length);
        size_t above = 0;
        for (size_t j = level->first; j < mf_level_end(level); j++) {
            size_t state = j;
            all->groups[j] = (uint8_t)(j % MF_GROUPS);
            if (j >= plain) {
                state = population->moves[j - plain].state;
                all->groups[j] = all->groups[population->moves[j - plain].from];
            }
            if (population->values[j] > level->cut) {
                above++;
                continue;
            }
            if (all->weights[state] == 0) {
                all->order[all->count++] = (mf_ranked){population->values[j], state};
            }
            all->weights[state] += weight;
        }
        reached = weight * (double)above;
    }
}

static void find_bands(census *all) {
    double rarity = 0;
    size_t n = 0;
    for (size_t band = MF_BANDS; band-- > 0;) {
        double edge = band ? pow(10, -(double)band / MF_BANDS_A_DECADE) : INFINITY;
        for (; n < all->count && rarity + all->weights[all->order[n].index] <= edge; n++) {
            rarity += all->weights[all->order[n].index];
            all->masses[band] += all->weights[all->order[n].index];
        }
        all->ends[band] = n;
    }
}

static size_t band_start(const census *all, size_t band) {
    return band + 1 < MF_BANDS ? all->ends[band + 1] : 0;
}

static void allocate_members(const census *all, const mf_thinning *thinning, size_t *counts) {
    double shares[MF_BANDS], total = 0, bands = 0;
    size_t least[MF_BANDS], most[MF_BANDS];
    for (size_t b = 0; b < MF_BANDS; b++) {
        most[b] = all->ends[b] - band_start(all, b);
        least[b] = mf_min(most[b], 2);
        shares[b] = sqrt(all->masses[b] * thinning->squares[b]);
        total += shares[b];
        bands += most[b] > 0;
    }
    for (size_t b = 0; b < MF_BANDS; b++) {
        double neyman = total > 0 ? shares[b] / total : 0;
        shares[b] = (1 - thinning->even_share) * neyman + thinning->even_share / bands;
    }
    mf_allocate(shares, least, most, MF_BANDS, thinning->members, counts);
}

/* Each group is sampled by itself, so that thinning adds next to nothing to their scatter. The
   states that are kept move to the front of the order, with their rarity as the key. */
static size_t keep_states(census *all, const size_t *counts, mf_random *random) {
    double credits[MF_GROUPS], rarity = 0;
    for (size_t g = 0; g < MF_GROUPS; g++) {
        credits[g] = mf_random_uniform(random);
    }
    size_t kept = 0;
    for (size_t band = MF_BANDS; band-- > 0;) {
        bool keeps_all = counts[band] == all->ends[band] - band_start(all, band);
        for (size_t n = band_start(all, band); n < all->ends[band]; n++) {
            size_t state = all->order[n].index;
            double weight = all->weights[state], *credit = &credits[all->groups[state]];
            double chance = fmin((double)counts[band] * weight / all->masses[band], 1);
            chance = fmax(chance, keeps_all);
            if ((*credit += chance) >= 1) {
                *credit -= 1;
                all->weights[state] = weight / chance;
                all->order[kept++] = (mf_ranked){rarity + weight / 2, state};
            }
            rarity += weight;
        }
    }
    return kept;
}

static mfss_status thin(const mf_strata *population, const mf_thinning *thinning, mf_random *random,
                        census *all, mf_arena *arena, mf_pool *pool) {
    size_t counts[MF_BANDS];
    weigh_states(population, all);
    MF_TRY(mf_rank_many_most_first(all->order, all->count));
    find_bands(all);
    allocate_members(all, thinning, counts);
    MF_TRY(mf_pool_take(keep_states(all, counts, random), arena, pool));
    for (size_t j = 0; j < pool->count; j++) {
        size_t state = all->order[j].index;
        pool->samples[j] = mf_strata_sample(population, state);
        pool->weights[j] = all->weights[state];
        pool->variables[j] = thinning->is_by_variable ? population->values[state]
                                                      : -mf_normal_quantile(all->order[j].key);
    }
    return mf_trace_lineage(population, arena, pool);
}

mfss_status mf_thin(const mf_strata *population, const mf_thinning *thinning, mf_random *random,
                    mf_arena *arena, mf_pool *pool) {
    mf_arena scratch = {0};
    census all = {.order = MF_TAKE_RAW(&scratch, mf_ranked, population->sample_count),
                  .weights = MF_TAKE(&scratch, double, population->sample_count),
                  .groups = MF_TAKE_RAW(&scratch, uint8_t, population->sample_count)};
    mfss_status status = MFSS_ERROR_MEMORY;
    if (!scratch.failed) {
        status = thin(population, thinning, random, &all, arena, pool);
    }
    mf_arena_free(&scratch);
    return status;
}
