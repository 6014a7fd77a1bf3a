/* Sorting Phase I's samples into strata, and drawing from them. */
#include "stratify/strata.h"

#include <math.h>
#include <string.h>

#include "core/random.h"

/* Plain sampling needs this many in the top stratum to know its probability to 10%. */
static const double LEAST_TOP_SAMPLES = 100;

void mf_strata_destroy(mf_strata *strata) {
    if (strata) {
        mf_free(strata->values);
        mf_free(strata->moves);
        mf_arena_free(&strata->arena);
        mf_free(strata);
    }
}

size_t mf_stratum_of(const mf_partition *partition, double value) {
    size_t stratum = 0;
    for (size_t k = 0; k + 1 < partition->count; k++) {
        stratum += value > partition->strata[k].high;
    }
    return stratum;
}

static void count_members(mf_strata *strata, uint8_t *stratum_of_sample) {
    mf_stratum *each = strata->partition.strata;
    double reached = 1; /* the probability of lying above the last cut */
    for (const mf_level *level = strata->levels; level < strata->levels + strata->level_count;
         level++) {
        double weight = reached / (double)(level->chains * level->length);
        size_t above = 0;
        for (size_t j = level->first; j < mf_level_end(level); j++) {
            if (strata->values[j] > level->cut) {
                stratum_of_sample[j] = UINT8_MAX;
                above++;
                continue;
            }
            size_t k = mf_stratum_of(&strata->partition, strata->values[j]);
            stratum_of_sample[j] = (uint8_t)k;
            each[k].probability = weight * (double)++each[k].samples;
        }
        reached = weight * (double)above;
    }
}

static mfss_status list_members(mf_strata *strata, const uint8_t *stratum_of_sample) {
    size_t next[MF_MAX_STRATA] = {0}, plain = mf_plain_count(strata);
    for (size_t k = 0; k < strata->partition.count; k++) {
        const mf_stratum *stratum = &strata->partition.strata[k];
        if (stratum->samples == 0) {
            return mf_fail(MFSS_ERROR_NUMERICAL,
                           "stratum %zu, from %g to %g, is empty; move its bounds or take more "
                           "Phase-I samples",
                           k, stratum->low, stratum->high);
        }
        next[k] = strata->starts[k];
        strata->starts[k + 1] = strata->starts[k] + stratum->samples;
    }
    for (size_t j = 0; j < strata->sample_count; j++) {
        if (stratum_of_sample[j] != UINT8_MAX) {
            strata->members[next[stratum_of_sample[j]]++] =
                j < plain ? (uint32_t)j : strata->moves[j - plain].state;
        }
    }
    return MFSS_OK;
}

/* Adds up, for each chain of level 1, how much probability its descendants put in each stratum
   from `first` on. Those families are independent, whatever the correlation inside them. A chain's
   samples in one stratum are counted as one, which errs on the safe side. */
static void weigh_families(mf_strata *strata, const uint8_t *stratum_of_sample, size_t first,
                           uint32_t *family_of_sample, double *weights) {
    mf_stratum *each = strata->partition.strata;
    size_t plain = mf_plain_count(strata), columns = strata->partition.count - first;
    for (size_t l = 1; l < strata->level_count; l++) {
        const mf_level *level = &strata->levels[l];
        size_t k = first + l - 1;
        double squares = 0;
        for (size_t chain = 0; chain < level->chains; chain++) {
            size_t start = level->first + chain, members = 0;
            uint32_t from = strata->moves[start - plain].from;
            if (l == 1) {
                family_of_sample[from] = (uint32_t)chain;
            }
            uint32_t family = family_of_sample[from];
            for (size_t j = start; j < mf_level_end(level); j += level->chains) {
                family_of_sample[j] = family;
                members += stratum_of_sample[j] == k;
            }
            weights[family * columns + k - first] +=
                (double)members * each[k].probability / (double)each[k].samples;
            squares += (double)(members * members);
        }
        each[k].independent_samples *= (double)each[k].samples / squares;
    }
}

/* An input that the variable ignores changes only by the moves' noise, and so slowly that chains of
   one family, and of later levels, still resemble each other. This is the variance of such an
   input's mean over a level's stratum: the sum of the squared shares that each state's noise has in
   it. */
static double variance_of_ignored_input(const mf_strata *strata, size_t l, double *shares) {
    size_t k = strata->partition.count - strata->level_count + l, plain = mf_plain_count(strata);
    memset(shares, 0, strata->sample_count * sizeof *shares);
    for (size_t n = strata->starts[k]; n < strata->starts[k + 1]; n++) {
        shares[strata->members[n]] += 1 / (double)strata->partition.strata[k].samples;
    }
    double sum = 0;
    for (const mf_level *level = strata->levels + l; level > strata->levels; level--) {
        double stride = level->stride, kept = sqrt(1 - stride * stride);
        for (size_t j = mf_level_end(level); j-- > level->first;) {
            sum += stride * stride * shares[j] * shares[j];
            shares[strata->moves[j - plain].from] += kept * shares[j];
        }
    }
    for (size_t j = 0; j < plain; j++) {
        sum += shares[j] * shares[j];
    }
    return sum;
}

static mfss_status discount_relatives(mf_strata *strata, mf_arena *scratch) {
    double *shares = MF_TAKE(scratch, double, strata->level_count > 1 ? strata->sample_count : 0);
    mf_stratum *each = strata->partition.strata + strata->partition.count - strata->level_count;
    for (size_t l = 1; !scratch->failed && l < strata->level_count; l++) {
        /* At most 2 / pi of a failure's variance is linear in such an input. */
        double of_chains = 1 / each[l].independent_samples;
        double excess = fmax(variance_of_ignored_input(strata, l, shares) - of_chains, 0);
        each[l].independent_samples = 1 / (of_chains + M_2_PI * excess);
    }
    return scratch->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

/* Cov(p_k, p_l) = sum over families of their weights in k and l, less p_k p_l / plain samples. */
static mfss_status find_covariance(mf_strata *strata, const uint8_t *stratum_of_sample,
                                   mf_arena *scratch) {
    mf_stratum *each = strata->partition.strata;
    size_t count = strata->partition.count, plain = mf_plain_count(strata);
    size_t chained = strata->level_count - 1, first = count - chained;
    size_t families = chained ? strata->levels[1].chains : 0;
    uint32_t *family_of_sample = MF_TAKE(scratch, uint32_t, chained ? strata->sample_count : 0);
    double *weights = MF_TAKE(scratch, double, families *chained);
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t k = 0; k < count; k++) {
        each[k].independent_samples = (double)each[k].samples;
    }
    weigh_families(strata, stratum_of_sample, first, family_of_sample, weights);
    for (size_t k = 0; k < count; k++) {
        for (size_t l = 0; l < count; l++) {
            double sum = k == l && k < first ? each[k].probability / (double)plain : 0;
            for (size_t f = 0; k >= first && l >= first && f < families; f++) {
                sum += weights[f * chained + k - first] * weights[f * chained + l - first];
            }
            strata->partition.covariance[k * count + l] =
                sum - each[k].probability * each[l].probability / (double)plain;
        }
    }
    return MFSS_OK;
}

static mfss_status sort_samples(mf_strata *strata, mf_arena *scratch) {
    uint8_t *stratum_of_sample = MF_TAKE(scratch, uint8_t, strata->sample_count);
    if (!stratum_of_sample) {
        return MFSS_ERROR_MEMORY;
    }
    count_members(strata, stratum_of_sample);
    MF_TRY(list_members(strata, stratum_of_sample));
    MF_TRY(find_covariance(strata, stratum_of_sample, scratch));
    return discount_relatives(strata, scratch);
}

mfss_status mf_strata_index(mf_strata *strata, const double *bounds, size_t bound_count) {
    size_t count = bound_count + mf_max(strata->level_count - 1, 1);
    mf_stratum *each = MF_TAKE(&strata->arena, mf_stratum, count);
    strata->partition = (mf_partition){count, each, MF_TAKE(&strata->arena, double, count *count)};
    strata->starts = MF_TAKE(&strata->arena, size_t, count + 1);
    strata->members = MF_TAKE(&strata->arena, uint32_t, strata->sample_count);
    if (strata->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t k = 0; k < count; k++) {
        each[k].low = k ? each[k - 1].high : -INFINITY;
        each[k].high = k < bound_count ? bounds[k]
                       : k + 1 < count ? strata->levels[k - bound_count + 1].cut
                                       : INFINITY;
    }
    mf_arena scratch = {0};
    mfss_status status = sort_samples(strata, &scratch);
    mf_arena_free(&scratch);
    return status;
}

static mfss_status fit(mf_strata *strata, mf_strata_settings settings, const mfss_problem *problem,
                       mf_concurrency concurrency, const mf_progress *progress) {
    double plain = (double)strata->sample_count, rarest = settings.rarest;
    size_t chains = mf_subset_chains(strata->sample_count);
    double first_cut = (double)chains / plain;
    bool needs_chains = problem && !settings.has_bounds && rarest < first_cut &&
                        rarest * plain < LEAST_TOP_SAMPLES - 0.5;
    if (needs_chains) {
        settings.rarest = first_cut;
    }
    double bounds[MF_MAX_PLAIN_STRATA];
    size_t bound_count;
    MF_TRY(mf_place_bounds(&settings, strata->values, strata->sample_count, bounds, &bound_count));
    if (needs_chains) {
        strata->levels[0].cut = bounds[bound_count - 1];
        MF_TRY(mf_subset_simulate(strata, problem, chains, rarest, concurrency, progress));
    }
    return mf_strata_index(strata, bounds, bound_count);
}

mfss_status mf_strata_build(const mf_strata_settings *settings, const mfss_problem *problem,
                            uint64_t seed, double *values, size_t count, mf_concurrency concurrency,
                            const mf_progress *progress, mf_strata **strata) {
    mf_strata *made = mf_alloc(1, sizeof *made);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    made->seed = seed;
    made->inputs_fingerprint = problem ? mf_inputs_fingerprint(problem) : 0;
    made->level_count = 1;
    made->sample_count = count;
    made->levels[0] = (mf_level){.chains = count, .length = 1, .cut = INFINITY};
    made->values = values;
    mfss_status status = fit(made, *settings, problem, concurrency, progress);
    if (status != MFSS_OK) {
        made->values = made->values == values ? NULL : made->values;
        mf_strata_destroy(made);
        return status;
    }
    if (made->values != values) {
        mf_free(values); /* subset simulation made a longer copy */
    }
    *strata = made;
    return MFSS_OK;
}

/* A keyed Feistel network, walked until it lands inside the stratum, is a random order that needs
   no memory. The rotation makes every position exactly uniform. */
void mf_strata_draw(const mf_strata *strata, size_t stratum, uint64_t seed, size_t first,
                    size_t count, uint32_t *samples) {
    enum { ROUNDS = 8 };
    size_t size = strata->partition.strata[stratum].samples;
    mf_random random = mf_random_start(seed, MF_STREAM_STRATUM_ORDER, stratum);
    size_t rotation = mf_random_below(&random, size);
    uint32_t keys[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        keys[round] = mf_random_word(&random);
    }
    unsigned half_bits = 3;
    while ((size_t)1 << 2 * half_bits < size) {
        half_bits++;
    }
    for (size_t i = 0; i < count; i++) {
        size_t position = first + i;
        do {
            uint64_t left = position >> half_bits, right = position - (left << half_bits);
            for (int round = 0; round < ROUNDS; round++) {
                uint64_t mixed = (right ^ keys[round]) * 0x9E3779B97F4A7C15U;
                mixed = left ^ ((mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93U >> (64 - half_bits));
                left = right;
                right = mixed;
            }
            position = left << half_bits | right;
        } while (position >= size);
        samples[i] = mf_strata_sample(
            strata, strata->members[strata->starts[stratum] + (position + rotation) % size]);
    }
}
