/* Strata as bytes: the samples and the bounds, from which the rest is rebuilt. */
#include <math.h>
#include <string.h>

#include "stratify/strata.h"

void mf_strata_encode(const mf_strata *strata, bool with_plain_values, mf_writer *writer) {
    size_t plain = mf_plain_count(strata), skipped = with_plain_values ? 0 : plain;
    size_t bounds = strata->partition.count - mf_max(strata->level_count - 1, 1);
    mf_put_u64(writer, strata->seed);
    mf_put_u64(writer, strata->inputs_fingerprint);
    mf_put_u64(writer, strata->level_count);
    for (const mf_level *level = strata->levels; level < strata->levels + strata->level_count;
         level++) {
        mf_put_u64(writer, level->chains);
        mf_put_u64(writer, level->length);
        mf_put_double(writer, level->stride);
        mf_put_double(writer, level->cut);
    }
    mf_put_u64(writer, bounds);
    for (size_t k = 0; k < bounds; k++) {
        mf_put_double(writer, strata->partition.strata[k].high);
    }
    mf_put(writer, strata->values + skipped, strata->sample_count - skipped, sizeof(double));
    mf_put(writer, strata->moves, strata->sample_count - plain, sizeof(mf_move));
}

static void get_levels(mf_reader *reader, mf_strata *strata) {
    strata->level_count = mf_get_count(reader, "count of levels", 1, MF_MAX_LEVELS);
    for (size_t l = 0; l < strata->level_count; l++) {
        mf_level *level = &strata->levels[l];
        level->first = strata->sample_count;
        level->chains = mf_get_count(reader, "count of chains", 1, MF_MAX_SAMPLES);
        level->length = mf_get_count(reader, "chain length", 1, l ? MF_LONGEST_CHAIN : 1);
        level->stride = mf_get_double(reader);
        level->cut = mf_get_double(reader);
        strata->sample_count += level->chains * level->length;
        bool last = l + 1 == strata->level_count;
        mf_expect(reader, level->stride >= 0 && level->stride <= 1, "stride");
        mf_expect(reader, last ? level->cut == INFINITY : isfinite(level->cut), "cut");
        mf_expect(reader, l == 0 || level->cut > level[-1].cut, "order of cuts");
    }
    mf_expect(reader, strata->sample_count < UINT32_MAX, "count of samples");
}

static size_t get_bounds(mf_reader *reader, const mf_strata *strata, double *bounds) {
    size_t count = mf_get_count(reader, "count of bounds", 1, MF_MAX_PLAIN_STRATA - 1);
    double highest = -INFINITY;
    for (size_t k = 0; k < count; k++) {
        bounds[k] = mf_get_double(reader);
        mf_expect(reader, isfinite(bounds[k]) && bounds[k] > highest, "bound");
        highest = bounds[k];
    }
    mf_expect(reader, strata->level_count == 1 || highest == strata->levels[0].cut, "top bound");
    return count;
}

/* Replay and the family tree rely on every move starting from the step before it. */
static bool chains_are_sound(const mf_strata *strata) {
    size_t plain = mf_plain_count(strata);
    for (size_t l = 1; l < strata->level_count; l++) {
        const mf_level *level = &strata->levels[l];
        for (size_t n = 0, j = level->first; n < level->chains * level->length; n++, j++) {
            mf_move move = strata->moves[j - plain];
            bool follows = n < level->chains
                               ? move.from < level->first
                               : move.from == strata->moves[j - level->chains - plain].state;
            if (!follows || (move.state != j && move.state != move.from) ||
                strata->values[j] <= level[-1].cut) {
                return false;
            }
        }
    }
    return true;
}

static mfss_status decode(mf_reader *reader, const double *plain_values, size_t plain_count,
                          mf_strata *strata) {
    double bounds[MF_MAX_PLAIN_STRATA];
    strata->seed = mf_get_u64(reader);
    strata->inputs_fingerprint = mf_get_u64(reader);
    get_levels(reader, strata);
    size_t bound_count = get_bounds(reader, strata, bounds);
    size_t count = strata->sample_count, moves = count - mf_plain_count(strata);
    mf_expect(reader, !plain_values || plain_count == mf_plain_count(strata), "count of samples");
    if (!mf_expect_items(reader, count - plain_count, sizeof(double))) {
        return reader->status;
    }
    strata->values = mf_alloc(count, sizeof(double));
    strata->moves = mf_alloc(moves, sizeof(mf_move));
    if (!strata->values || !strata->moves) {
        return MFSS_ERROR_MEMORY;
    }
    if (plain_values) {
        memcpy(strata->values, plain_values, plain_count * sizeof(double));
    }
    mf_get(reader, strata->values + plain_count, count - plain_count, sizeof(double));
    mf_get(reader, strata->moves, moves, sizeof(mf_move));
    mf_expect(reader, mf_first_non_finite(strata->values, count) == count, "value");
    mf_expect(reader, chains_are_sound(strata), "chain");
    MF_TRY(mf_reader_finish(reader));
    mfss_status status = mf_strata_index(strata, bounds, bound_count);
    return mf_expect(reader, status != MFSS_ERROR_NUMERICAL, "stratum") ? status : reader->status;
}

mfss_status mf_strata_decode(mf_reader *reader, const double *plain_values, size_t plain_count,
                             mf_strata **strata) {
    mf_strata *made = mf_alloc(1, sizeof *made);
    mfss_status status = made ? decode(reader, plain_values, plain_count, made) : MFSS_ERROR_MEMORY;
    if (status != MFSS_OK) {
        mf_strata_destroy(made);
        return status;
    }
    *strata = made;
    return MFSS_OK;
}
