#include "core/random.h"
#include "estimate/design.h"
#include "estimate/estimate.h"
#include "stratify/allocation.h"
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
    assert_ok(mf_fit_pairs(pairs, PAIRS,
                           (mf_aim){.threshold = tell(1), .range = {tell(1), tell(1)}}, &model,
                           &calibration));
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

/* Its one score is the variable, a normal one, and the errors have this deviation. */
static mf_wave *even_wave(size_t count, double threshold, double error) {
    mf_wave *wave = mf_wave_create(1, 1);
    assert_ok(mf_pool_take(count, &wave->arena, &wave->pool));
    assert_ok(mf_wave_take_room(wave));
    double width = 10 / (double)count;
    for (size_t j = 0; j < count; j++) {
        double low = width * (double)j - 3;
        wave->pool.variables[j] = low + width / 2;
        wave->pool.weights[j] = normal_tail(low) - normal_tail(low + width);
    }
    *wave->calibrations = (mf_calibration){.normals[0] = {2, {-3, 7}, {-3, 7}},
                                           .slopes = {1},
                                           .cuts = {1, {threshold}, {threshold}},
                                           .spread = MF_LOGISTIC_SCALE_PER_DEVIATION * error,
                                           .lower_ratio = 1};
    return wave;
}

static mf_outlook design(const mf_wave *wave, const mf_aim *aim, size_t draws) {
    mf_outlook outlook;
    assert_ok(mf_outlook_open(wave, wave->calibrations, aim, &MF_MECHANISMS, &outlook));
    assert_ok(mf_design_draws(&outlook, draws, MF_MECHANISMS.defensive_share, wave->inclusion));
    return outlook;
}

/* Averaged over the one uniform number, each member is drawn as often as its chance says. */
static void systematic_draws_match_their_inclusion_probabilities(void **state) {
    (void)state;
    enum { POOL = 60, DRAWS = 15, POINTS = 2000, KNOWN = 3, AT_THRESHOLD = 35 };
    mf_wave *wave = even_wave(POOL, 3, 0.2);
    wave->inclusion[KNOWN] = 1;
    mf_outlook outlook = design(wave, &(mf_aim){.threshold = 3, .range = {3, 3}}, DRAWS);
    double shares[POOL] = {0};
    for (int point = 0; point < POINTS; point++) {
        assert_ok(mf_draw_members(&outlook, (point + 0.5) / POINTS, wave));
        assert_int_equal(wave->plan.drawn, DRAWS + 1);
        for (size_t d = 0; d < wave->plan.drawn; d++) {
            shares[wave->links[d].member] += 1.0 / POINTS;
        }
    }
    for (size_t j = 0; j < POOL; j++) {
        assert_near(shares[j], wave->inclusion[j], 1.01 / POINTS);
        assert_true(wave->inclusion[j] > 0);
    }
    assert_true(wave->inclusion[KNOWN] == 1 && wave->inclusion[AT_THRESHOLD] == 1);
    mf_outlook_close(&outlook);
    mf_wave_destroy(wave);
}

/* The exact variance of the draws over the least that any design has. This share of the errors are
   three times as large as the calibration thinks. */
static double variance_over_least(double threshold, double gross_share) {
    enum { POOL = 4000, DRAWS = 40 };
    const double error = 0.25;
    mf_wave *wave = even_wave(POOL, threshold, error);
    mf_outlook outlook =
        design(wave, &(mf_aim){.threshold = threshold, .range = {threshold, threshold}}, DRAWS);
    double variance = 0, root_of_least = 0, unused;
    for (size_t j = 0; j < POOL; j++) {
        double gap = (threshold - wave->pool.variables[j]) / error;
        double truth = (1 - gross_share) * normal_tail(gap) + gross_share * normal_tail(gap / 3);
        double chance =
            mf_chance((mf_forecast){wave->pool.variables[j], wave->calibrations->spread},
                      mf_target_for(wave->calibrations, threshold, 0), &unused);
        double square =
            pow(wave->pool.weights[j], 2) * (truth * (1 - truth) + pow(truth - chance, 2));
        variance += square / wave->inclusion[j];
        root_of_least += sqrt(square);
    }
    mf_outlook_close(&outlook);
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
        cmocka_unit_test(the_draws_allow_for_heavy_tails_but_not_at_any_price),
        cmocka_unit_test(systematic_draws_match_their_inclusion_probabilities)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
