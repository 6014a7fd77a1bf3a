/* A pool's members: their lineage, their inputs and their bytes. */
#include "stratify/pool.h"

#include <math.h>

/* A chain has at most this many moves on each level. */
enum { DEEPEST_LINEAGE = MF_MAX_LEVELS * MF_LONGEST_CHAIN };

mfss_status mf_pool_take(size_t count, mf_arena *arena, mf_pool *pool) {
    *pool = (mf_pool){.count = count,
                      .samples = MF_TAKE(arena, uint32_t, count),
                      .states = MF_TAKE(arena, uint32_t, count),
                      .groups = MF_TAKE(arena, uint8_t, count),
                      .weights = MF_TAKE(arena, double, count),
                      .variables = MF_TAKE(arena, double, count)};
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

/* `places` is 1 for each state that is wanted, and becomes 1 + its place in the lineage. */
static void list_states(const mf_strata *population, uint32_t *places, mf_state *lineage) {
    size_t plain = mf_plain_count(population), count = 0;
    for (size_t l = 0; l < population->level_count; l++) {
        const mf_level *level = &population->levels[l];
        for (size_t j = level->first; j < mf_level_end(level); j++) {
            if (places[j]) {
                uint32_t parent = l ? places[population->moves[j - plain].from] : 0;
                lineage[count++] =
                    (mf_state){(uint32_t)(population->first + j), parent, level->stride};
                places[j] = (uint32_t)count;
            }
        }
    }
}

mfss_status mf_trace_lineage(const mf_strata *population, mf_arena *arena, mf_pool *pool) {
    size_t plain = mf_plain_count(population);
    uint32_t *places = mf_alloc(population->sample_count, sizeof *places);
    if (!places) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t j = 0; j < pool->count; j++) {
        size_t state = mf_strata_place(population, pool->samples[j]);
        for (;; state = population->moves[state - plain].from) {
            pool->state_count += !places[state];
            places[state] = 1;
            if (state < plain) {
                break;
            }
        }
        pool->groups[j] = (uint8_t)(state % MF_GROUPS);
    }
    if ((pool->lineage = MF_TAKE(arena, mf_state, pool->state_count))) {
        list_states(population, places, pool->lineage);
        for (size_t j = 0; j < pool->count; j++) {
            pool->states[j] = places[mf_strata_place(population, pool->samples[j])] - 1;
        }
    }
    mf_free(places);
    return pool->lineage ? MFSS_OK : MFSS_ERROR_MEMORY;
}

mfss_status mf_stratified_pool(const mf_strata *strata, uint64_t seed, uint64_t number,
                               const size_t *starts, mf_arena *arena, mf_pool *pool) {
    MF_TRY(mf_pool_take(starts[strata->partition.count], arena, pool));
    for (size_t k = 0; k < strata->partition.count; k++) {
        size_t count = starts[k + 1] - starts[k];
        mf_strata_draw(strata, k, mf_derive_seed(seed, number), 0, count,
                       pool->samples + starts[k]);
        for (size_t j = starts[k]; j < starts[k + 1]; j++) {
            pool->weights[j] = strata->partition.strata[k].probability / (double)count;
            pool->variables[j] = mf_strata_value(strata, pool->samples[j]);
        }
    }
    return mf_trace_lineage(strata, arena, pool);
}

static void replay(const mf_state *lineage, size_t place, const mfss_problem *problem,
                   uint64_t seed, double *normals, double *scratch) {
    mf_state state = lineage[place];
    if (state.parent) {
        replay(lineage, state.parent - 1, problem, seed, scratch, normals);
    }
    mf_draw_normals(problem, seed, state.draw, 1, normals);
    if (state.parent) {
        mf_propose(scratch, state.stride, normals, problem->input_count);
    }
}

mfss_status mf_member_normals(const mf_pool *pool, const mfss_problem *problem, uint64_t seed,
                              size_t member, double *normals) {
    double *scratch = mf_alloc_raw(problem->input_count, sizeof *scratch);
    if (!scratch) {
        return MFSS_ERROR_MEMORY;
    }
    replay(pool->lineage, pool->states[member], problem, seed, normals, scratch);
    mf_free(scratch);
    return MFSS_OK;
}

mfss_status mf_member_inputs(const mf_pool *pool, const mfss_problem *problem, uint64_t seed,
                             size_t member, double *inputs) {
    mf_state state = pool->lineage[pool->states[member]];
    if (!state.parent) {
        return mfss_problem_draw_inputs(problem, seed, state.draw, 1, inputs, problem->input_count);
    }
    MF_TRY(mf_member_normals(pool, problem, seed, member, inputs));
    return mf_inputs_from_normals(problem, inputs, 1);
}

double mf_variance_of_groups(const double *sums, size_t count) {
    double mean = 0, squares = 0;
    for (size_t g = 0; g < count; g++) {
        mean += sums[g] / (double)count;
    }
    for (size_t g = 0; g < count; g++) {
        squares += (sums[g] - mean) * (sums[g] - mean);
    }
    return squares * (double)count / (double)(count - 1);
}

void mf_pool_encode(const mf_pool *pool, mf_writer *writer) {
    mf_put_u64(writer, pool->count);
    mf_put_u64(writer, pool->state_count);
    mf_put(writer, pool->samples, pool->count, sizeof *pool->samples);
    mf_put(writer, pool->states, pool->count, sizeof *pool->states);
    mf_put(writer, pool->groups, pool->count, sizeof *pool->groups);
    mf_put_doubles(writer, pool->weights, pool->count);
    mf_put_doubles(writer, pool->variables, pool->count);
    mf_put(writer, pool->lineage, pool->state_count, sizeof *pool->lineage);
}

static bool lineage_is_sound(const mf_pool *pool, uint32_t *depths) {
    for (size_t n = 0; n < pool->state_count; n++) {
        mf_state state = pool->lineage[n];
        if (state.parent > n || state.draw >= MF_MAX_SAMPLES ||
            !(state.stride >= 0 && state.stride <= 1)) {
            return false;
        }
        if (state.parent && (depths[n] = depths[state.parent - 1] + 1) > DEEPEST_LINEAGE) {
            return false;
        }
    }
    return true;
}

void mf_pool_decode(mf_reader *reader, mf_arena *arena, mf_pool *pool) {
    size_t count = mf_get_count(reader, "pool", 0, UINT32_MAX);
    *pool = (mf_pool){.state_count = mf_get_count(reader, "lineage", 0, UINT32_MAX)};
    pool->samples = mf_get_array(reader, arena, count, sizeof *pool->samples);
    pool->states = mf_get_array(reader, arena, count, sizeof *pool->states);
    pool->groups = mf_get_array(reader, arena, count, sizeof *pool->groups);
    pool->weights = mf_get_array(reader, arena, count, sizeof *pool->weights);
    pool->variables = mf_get_array(reader, arena, count, sizeof *pool->variables);
    pool->lineage = mf_get_array(reader, arena, pool->state_count, sizeof *pool->lineage);
    if (reader->status != MFSS_OK) {
        return;
    }
    pool->count = count;
    uint32_t *depths = mf_alloc(pool->state_count, sizeof *depths);
    if (!depths) {
        reader->status = MFSS_ERROR_MEMORY;
        return;
    }
    mf_expect(reader, lineage_is_sound(pool, depths), "lineage");
    mf_free(depths);
    for (size_t j = 0; j < count; j++) {
        mf_expect(reader,
                  pool->states[j] < pool->state_count && pool->groups[j] < MF_GROUPS &&
                      pool->weights[j] > 0 && isfinite(pool->weights[j] + pool->variables[j]),
                  "member");
    }
}
