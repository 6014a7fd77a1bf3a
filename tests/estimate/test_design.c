#include "core/random.h"
#include "estimate/design.h"
#include "estimate/estimate.h"
#include "support/check.h"
#include "support/linear.h"

/* The published case: 11 solver runs and 13 training runs a stratum. */
static void the_published_figures_follow(void **state) {
    (void)state;
    double ratio = mf_optimal_ratio(0.964, 1e4);
    double low_fidelity_runs = round(11 * ratio),
           equivalent = 11 / mf_variance_factor(0.964, ratio);
    assert_near(ratio, 362.54, 0.005);
    assert_near(low_fidelity_runs, 3988, 0);
    assert_near(equivalent, 150.1, 0.05);
    assert_near(equivalent / (11 + 13 + low_fidelity_runs / 1e4), 6.15, 0.005);
    assert_true(isinf(mf_optimal_ratio(1, 1e4)) && mf_optimal_ratio(0, 1e4) == 1);
}

static void an_allocation_spends_its_total_within_its_bounds(void **state) {
    (void)state;
    mf_random random = mf_random_start(1, MF_STREAM_INPUTS, 0);
    for (int trial = 0; trial < 500; trial++) {
        double weights[8];
        size_t least[8], most[8], counts[8], low = 0, high = 0, sum = 0;
        for (size_t k = 0; k < 8; k++) {
            weights[k] = trial % 2 ? 1 : exp(2 * mf_random_normal(&random));
            low += least[k] = mf_random_below(&random, 4);
            high += most[k] = least[k] + mf_random_below(&random, 300);
        }
        size_t total = mf_random_below(&random, 1500);
        mf_allocate(weights, least, most, 8, total, counts);
        for (size_t k = 0; k < 8; k++) {
            assert_in_range(counts[k], least[k], most[k]);
            sum += counts[k];
        }
        assert_int_equal(sum, mf_min(mf_max(total, low), high));
    }
}

enum { PAIRS = 1500, SETS = 8 };

static mf_calibration calibrate(double (*tell)(double), uint64_t seed, double slopes[2]) {
    static mf_pair pairs[PAIRS];
    mf_random random = mf_random_start(seed, MF_STREAM_INPUTS, 0);
    for (size_t j = 0; j < PAIRS; j++) {
        double useless = mf_random_normal(&random), predicted = mf_random_normal(&random);
        pairs[j] = (mf_pair){.x = {useless, predicted},
                             .severity = tell(-predicted + 0.3 * mf_random_normal(&random)),
                             .age = 1};
    }
    mf_ordinal model = {.features = 2};
    mf_calibration calibration = {0};
    assert_ok(
        mf_fit_pairs(pairs, PAIRS, (mf_aim){tell(1), {tell(1), tell(1)}, 0}, &model, &calibration));
    slopes[0] = model.slopes[0], slopes[1] = model.slopes[1];
    return calibration;
}

static double same(double value) {
    return value;
}

static double steep(double value) {
    return exp(40 * value);
}

static double runaway(double value) {
    return value > 1.2 ? INFINITY : value;
}

static double flag(double value) {
    return value > 1;
}

static void a_calibration_recovers_known_chances_through_any_transform(void **state) {
    (void)state;
    double (*const tellings[])(double) = {same, steep, runaway, flag};
    const double margins[] = {-1, 0, 1}, chances[] = {0.1587, 0.5, 0.8413};
    double plain = 0;
    for (size_t t = 0; t < sizeof tellings / sizeof *tellings; t++) {
        double slopes[2], variance, means[3] = {0};
        for (uint64_t seed = 0; seed < SETS; seed++) {
            mf_calibration calibration = calibrate(tellings[t], seed, slopes);
            mf_target target = mf_target_for(&calibration, tellings[t](1), 0);
            for (int n = 0; n < 3; n++) {
                mf_forecast forecast = {slopes[0] + slopes[1] * (-1 - 0.3 * margins[n]),
                                        calibration.spread};
                means[n] += mf_chance(forecast, target, &variance) / SETS;
            }
        }
        for (int n = 0; n < 3; n++) {
            /* About 160 flags of a set are in doubt, so it knows a chance to 0.04. */
            assert_near(means[n], chances[n], 3.5 * 0.04 / sqrt(SETS));
        }
        plain = t ? plain : slopes[1];
        assert_true(tellings[t] != steep || slopes[1] == plain);
    }
}

static void a_score_maps_to_the_normal_variable_of_its_rank(void **state) {
    (void)state;
    enum { COUNT = 20000 };
    static mf_weighted sample[COUNT];
    for (size_t j = 0; j < COUNT; j++) {
        double normal = 10 * ((double)j + 0.5) / COUNT - 5;
        sample[j] = (mf_weighted){normal > 3.5 ? 1e30 : exp(2 * normal), exp(-normal * normal / 2)};
    }
    mf_map map;
    assert_ok(mf_map_to_normal(sample, COUNT, &map));
    for (int tenths = -20; tenths <= 34; tenths++) {
        assert_near(mf_map_at(&map, exp(0.2 * tenths)), 0.1 * tenths, 0.15);
    }
    assert_true(mf_map_at(&map, 1e30) > 3.5 && mf_map_at(&map, 1e300) < 7);
}

/* Averaged over the one uniform number, each member is drawn as often as its chance says. */
static void systematic_draws_match_their_inclusion_chances(void **state) {
    (void)state;
    enum { POOL = 60, DRAWS = 25, POINTS = 2000 };
    mf_evidence evidence = {.limits = 1, .models = 1};
    mf_wave *wave;
    assert_ok(mf_evidence_set_population(&evidence, NULL));
    assert_ok(
        mf_wave_create(&evidence, (mf_wave_plan){.pool = POOL, .known = 1, .drawn = DRAWS}, &wave));
    wave->starts[1] = POOL;
    wave->links[0].member = 30;
    for (size_t j = 0; j < POOL; j++) {
        wave->variable[j] = 0.1 * (double)j;
    }
    wave->calibrations[0] = (mf_calibration){.normals[0] = {2, {0, 6}, {0, 6}},
                                             .slopes = {1},
                                             .cuts = {1, {3}, {3}},
                                             .spread = 0.1,
                                             .priority = 1,
                                             .lower_ratio = 1};
    mf_design design;
    assert_ok(mf_design_open(&evidence, wave, &(mf_aim){3, {3, 3}, 0}, &design));
    mf_design_set_draws(&design, DRAWS);
    double shares[POOL] = {0};
    for (int point = 0; point < POINTS; point++) {
        mf_design_draw(&design, (point + 0.5) / POINTS);
        assert_int_equal(wave->plan.drawn, DRAWS);
        for (size_t d = 1; d <= DRAWS; d++) {
            shares[wave->links[d].member] += 1.0 / POINTS;
        }
    }
    for (size_t j = 0; j < POOL; j++) {
        assert_near(shares[j], wave->inclusion[j], 1.01 / POINTS);
        assert_true(j == 30 ? shares[j] == 0 : shares[j] > 0);
    }
    assert_near(wave->inclusion[31], 1, 0);
    mf_design_close(&design);
    mf_wave_destroy(wave);
    mf_evidence_free(&evidence);
}

/* The model is sure of every member. Half of the upper stratum's fail, and none of the lower's. */
static void a_stratum_in_which_no_member_failed_keeps_a_share_of_the_pool(void **state) {
    (void)state;
    enum { EACH = 40 };
    mf_stratum strata[2] = {{.probability = 0.9, .samples = 90000, .independent_samples = 90000},
                            {.probability = 0.1, .samples = 10000, .independent_samples = 10000}};
    mf_evidence evidence = {.limits = 1, .models = 1, .population = {.count = 2, .strata = strata}};
    mf_wave *wave;
    assert_ok(mf_wave_create(&evidence, (mf_wave_plan){.pool = EACH + EACH, .models = 1}, &wave));
    wave->starts[1] = EACH, wave->starts[2] = EACH + EACH;
    for (size_t j = EACH; j < EACH + EACH; j += 2) {
        wave->predicted[j] = 6;
    }
    mf_calibration sure = {.normals[MF_MODEL_SCORES] = {2, {0, 6}, {0, 6}},
                           .slopes[MF_MODEL_SCORES] = 1,
                           .cuts = {1, {3}, {3}},
                           .spread = 0.01,
                           .priority = 1,
                           .lower_ratio = 1};
    mf_neyman neyman;
    assert_ok(mf_find_neyman(&evidence, wave, &sure, &(mf_aim){3, {3, 3}, 0}, &neyman));
    assert_near(neyman.weights[0] + neyman.weights[1], 1, 1e-12);
    assert_true(neyman.weights[0] > 0.3 && neyman.weights[0] < neyman.weights[1]);
    mf_wave_destroy(wave);
}

/* The exact variance of the draws over the least that any design has. The score is a normal
   variable, and this share of the errors are three times as large as the calibration thinks. */
static double variance_over_least(double threshold, double gross_share) {
    enum { STRATA = 40, EACH = 100, POOL = STRATA * EACH, DRAWS = 40 };
    const double error = 0.25, width = 0.25;
    mf_stratum strata[STRATA];
    mf_evidence evidence = {
        .limits = 1, .models = 1, .population = {.count = STRATA, .strata = strata}};
    mf_wave *wave;
    assert_ok(mf_wave_create(&evidence, (mf_wave_plan){.pool = POOL, .drawn = DRAWS}, &wave));
    for (size_t k = 0; k < STRATA; k++) {
        double low = width * (double)k - 3;
        strata[k] = (mf_stratum){.probability = normal_tail(low) - normal_tail(low + width),
                                 .independent_samples = 1e6};
        wave->starts[k + 1] = (k + 1) * EACH;
    }
    for (size_t j = 0; j < POOL; j++) {
        wave->variable[j] = width * ((double)j + 0.5) / EACH - 3;
    }
    mf_calibration *calibration = wave->calibrations;
    *calibration = (mf_calibration){.normals[0] = {2, {-3, 7}, {-3, 7}},
                                    .slopes = {1},
                                    .cuts = {1, {threshold}, {threshold}},
                                    .spread = MF_LOGISTIC_SCALE_PER_DEVIATION * error,
                                    .priority = 1,
                                    .lower_ratio = 1};
    mf_design design;
    assert_ok(mf_design_open(&evidence, wave, &(mf_aim){.threshold = threshold}, &design));
    mf_design_set_draws(&design, DRAWS);
    double variance = 0, root_of_least = 0, unused;
    for (size_t j = 0; j < POOL; j++) {
        double gap = (threshold - wave->variable[j]) / error;
        double truth = (1 - gross_share) * normal_tail(gap) + gross_share * normal_tail(gap / 3);
        double chance = mf_chance((mf_forecast){wave->variable[j], calibration->spread},
                                  mf_target_for(calibration, threshold, 0), &unused);
        double square = pow(strata[j / EACH].probability / EACH, 2) *
                        (truth * (1 - truth) + pow(truth - chance, 2));
        variance += square / wave->inclusion[j], root_of_least += sqrt(square);
    }
    mf_design_close(&design);
    mf_wave_destroy(wave);
    return variance * DRAWS / (root_of_least * root_of_least);
}

static void the_draws_allow_for_heavy_tails_but_not_at_any_price(void **state) {
    (void)state;
    assert_true(variance_over_least(3.1, 0.03) < 2); /* 15 with a narrow allowance */
    assert_true(variance_over_least(3.1, 0) < 2);
    assert_true(variance_over_least(5.2, 0) < 2); /* 13 with the same allowance as at 3.1 */
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_published_figures_follow),
        cmocka_unit_test(an_allocation_spends_its_total_within_its_bounds),
        cmocka_unit_test(a_calibration_recovers_known_chances_through_any_transform),
        cmocka_unit_test(a_score_maps_to_the_normal_variable_of_its_rank),
        cmocka_unit_test(a_stratum_in_which_no_member_failed_keeps_a_share_of_the_pool),
        cmocka_unit_test(the_draws_allow_for_heavy_tails_but_not_at_any_price),
        cmocka_unit_test(systematic_draws_match_their_inclusion_chances)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
