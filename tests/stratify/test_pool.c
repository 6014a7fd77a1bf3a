/* Populations and their pools, against closed forms. The sorting value is x0, of three normals. */
#include <math.h>

#include "stratify/pool.h"
#include "support/linear.h"

enum { SIZE = 4000, LEVELS = 3, MEMBERS = 1500 };

static mf_pool make_pool(const mfss_problem *problem, uint64_t seed, mf_arena *arena) {
    mf_strata *population;
    mf_pool pool;
    mf_thinning thinning = {.members = MEMBERS, .even_share = 1, .is_by_variable = true};
    mf_random random = mf_random_start(seed, MF_STREAM_THINNING, 0);
    assert_ok(
        mf_populate(problem, seed, 777, SIZE, LEVELS, (mf_concurrency){1, 1}, NULL, &population));
    assert_ok(mf_thin(population, &thinning, &random, arena, &pool));
    mf_strata_destroy(population);
    return pool;
}

/* Also for an event that the sorting value knows only in part, and with ties in that value. */
static void sums_are_unbiased_and_groups_give_their_variance(void **state) {
    (void)state;
    enum { SEEDS = 150 };
    double (*const distortions[])(double) = {NULL, floor};
    for (size_t d = 0; d < 2; d++) {
        linear_case own = {.distort = distortions[d]};
        mfss_problem *problem = linear_problem(&own);
        scatter seen = {.truth = normal_tail(3.3)};
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            mf_arena arena = {0};
            mf_pool pool = make_pool(problem, seed, &arena);
            double groups[MF_GROUPS] = {0}, error = -seen.truth, x[3];
            for (size_t j = 0; j < pool.count; j++) {
                assert_ok(mf_member_inputs(&pool, problem, seed, j, x));
                double part = pool.weights[j] * (0.96 * x[0] + 0.28 * x[1] > 3.3);
                groups[pool.groups[j]] += part;
                error += part;
            }
            seen.studies++;
            seen.sum += error;
            seen.squares += error * error;
            seen.stated_variance += mf_variance_of_groups(groups, MF_GROUPS);
            mf_arena_free(&arena);
        }
        assert_unbiased(&seen);
        /* A deviation from 150 values is known to 6%. */
        assert_near(log(seen.stated_variance / seen.squares) / 2, 0, 3.5 * 0.06);
        mfss_problem_destroy(problem);
    }
}

static void members_are_distinct_and_replay_after_encoding(void **state) {
    (void)state;
    linear_case own = {0};
    mfss_problem *problem = linear_problem(&own);
    mf_arena arena = {0};
    mf_pool pool = make_pool(problem, 5, &arena), stored;
    mf_writer writer = {0};
    mf_pool_encode(&pool, &writer);
    mf_reader reader = {writer.data, writer.size, MFSS_OK};
    mf_pool_decode(&reader, &arena, &stored);
    assert_ok(mf_reader_finish(&reader));
    assert_in_range(stored.count, MEMBERS / 2, MEMBERS + MF_GROUPS);
    for (size_t j = 0; j < stored.count; j++) {
        double x[3];
        assert_ok(mf_member_inputs(&stored, problem, 5, j, x));
        assert_true(x[0] == pool.variables[j] && stored.samples[j] >= 777);
        for (size_t other = 0; other < j; other++) {
            assert_int_not_equal(stored.samples[other], stored.samples[j]);
        }
    }
    mf_writer_free(&writer);
    mf_arena_free(&arena);
    mfss_problem_destroy(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sums_are_unbiased_and_groups_give_their_variance),
        cmocka_unit_test(members_are_distinct_and_replay_after_encoding)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
