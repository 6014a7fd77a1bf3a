/* Scores designs of the guided method by their exact variance. That is far quicker than repeats,
   and finds the rare huge weights that repeats miss.

       designs PROBLEM BUDGET FIRST_SEED SEEDS [NAME=VALUE,...] [NAME=VALUE,...]...

   Each seed's study runs with the first list of changes to estimate/mechanisms.h, which may be "-".
   Every member of its pools is then solved. Each further list designs the same waves again, with
   the same models. A line for each list gives, as COVs over the seeds and limits, the draws' exact
   error, that of the populations, and both. Before them comes what the studies themselves gave;
   with no list, that is all. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "cases.h"
#include "estimate/design.h"
#include "study/drivers/estimator.h"
#include "study/machine/state.h"

enum { MOST_DESIGNS = 32, FIRST_LIST = 5 };

#define FIELD(name)                                                                                \
    { #name, offsetof(mf_mechanisms, name) }
static const struct field {
    const char *name;
    size_t offset;
} FIELDS[] = {FIELD(defensive_share),
              FIELD(defensive_share_in_training),
              FIELD(gross_errors),
              FIELD(gross_spread),
              FIELD(gross_rarity),
              FIELD(even_share_of_pool),
              FIELD(share_of_band_above),
              FIELD(training_share),
              FIELD(exploring_share),
              FIELD(exploring_share_in_training),
              FIELD(least_model_weight),
              FIELD(defence_per_gross_error),
              FIELD(training_on_coarse_runs),
              FIELD(doubtful_share)};

static mf_mechanisms changed(mf_mechanisms mechanisms, const char *list) {
    while (*list && *list != '-') {
        size_t length = strcspn(list, "="), n = 0, count = sizeof FIELDS / sizeof *FIELDS;
        while (n < count &&
               (strlen(FIELDS[n].name) != length || strncmp(FIELDS[n].name, list, length) != 0)) {
            n++;
        }
        if (n == count || !list[length]) {
            fprintf(stderr, "%s names no mechanism\n", list);
            exit(EXIT_FAILURE);
        }
        char *end;
        double value = strtod(list + length + 1, &end);
        memcpy((char *)&mechanisms + FIELDS[n].offset, &value, sizeof value);
        list = end + (*end == ',');
    }
    return mechanisms;
}

/* Whether each member fails, [member][limit]. A run that fails counts as safe. */
static bool *solve_pool(mf_sampler sampler, const mf_wave *wave, mf_arena *arena) {
    const mfss_problem *problem = sampler.problem;
    size_t length = mf_shape_length(problem->response_shape), limits = wave->limits;
    bool *fails = MF_TAKE(arena, bool, (wave->pool.count * limits));
    double *inputs = MF_TAKE(arena, double, problem->input_count);
    double *response = MF_TAKE(arena, double, length), *quantities = MF_TAKE(arena, double, limits);
    check(arena->failed);
    for (size_t j = 0; j < wave->pool.count; j++) {
        mfss_sample *sample;
        check(mf_member_inputs(&wave->pool, problem, sampler.seed, j, inputs) ||
              mfss_sample_create(problem, inputs, problem->input_count, 0, 0, 0, 0, &sample));
        if (mfss_sample_solve(sample, response, length) == MFSS_OK) {
            check(mfss_sample_quantities(sample, response, length, quantities, limits));
            for (size_t i = 0; i < limits; i++) {
                const mf_limit *limit = &problem->limits[i];
                fails[j * limits + i] =
                    mf_limit_sign(limit) * (quantities[i] - limit->threshold) > 0;
            }
        }
        mfss_sample_destroy(sample);
    }
    return fails;
}

typedef struct variances {
    double draws, populations;
} variances;

/* As if the draws were independent, which errs a little on the safe side. */
static void add_variances(const mf_wave *wave, const bool *fails, const mf_aim *aims,
                          const double *truths, double share, variances *sums) {
    for (size_t i = 0; i < wave->limits; i++) {
        const mf_calibration *calibration = &wave->calibrations[i];
        mf_target target = mf_target_for(calibration, aims[i].threshold, 0);
        double groups[MF_GROUPS] = {0}, variance, of_draws = 0;
        for (size_t j = 0; j < wave->pool.count; j++) {
            mf_forecast forecast = mf_forecast_for(calibration, mf_member_scores(wave, i, j));
            double weight = share * wave->pool.weights[j] / truths[i],
                   fail = fails[j * wave->limits + i];
            double error = weight * (fail - mf_chance(forecast, target, &variance));
            of_draws += error * error * (1 / wave->inclusion[j] - 1);
            groups[wave->pool.groups[j]] += weight * fail;
        }
        sums->draws += of_draws / (double)wave->limits;
        sums->populations += mf_variance_of_groups(groups, MF_GROUPS) / (double)wave->limits;
    }
}

/* The wave's design with other mechanisms, from the runs before it. */
static mf_wave redesign(const mf_evidence *evidence, size_t w, const mf_aim *aims,
                        const mf_mechanisms *mechanisms, mf_arena *arena) {
    mf_wave wave = *evidence->waves[w];
    mf_evidence earlier = *evidence;
    earlier.run_count = wave.plan.first_run;
    wave.inclusion = MF_TAKE(arena, double, wave.pool.count);
    wave.calibrations = MF_TAKE(arena, mf_calibration, wave.limits);
    mf_outlook outlook;
    check(arena->failed || mf_calibrate_limits(&earlier, &wave, aims, NULL, wave.calibrations) ||
          mf_outlook_open(&wave, wave.calibrations, aims, mechanisms, &outlook) ||
          mf_design_draws(&outlook, wave.plan.drawn, mechanisms->defensive_share, wave.inclusion));
    mf_outlook_close(&outlook);
    return wave;
}

typedef struct scores {
    size_t count;
    mf_mechanisms designs[MOST_DESIGNS];
    variances exact[MOST_DESIGNS];
    double errors, squares, stated, upper, held, silent, warned, seconds;
} scores;

static void score_waves(const mf_study *study, const double *truths, scores *all) {
    const mf_evidence *evidence = &study->evidence;
    for (size_t w = 0; w < evidence->wave_count; w++) {
        double share = mf_wave_share(evidence, w, evidence->wave_count);
        if (share == 0) {
            continue;
        }
        mf_arena arena = {0};
        const mf_aim *aims = mf_take_aims(study->problem, &arena);
        const bool *fails = solve_pool(mf_sampler_of(study), evidence->waves[w], &arena);
        add_variances(evidence->waves[w], fails, aims, truths, share, &all->exact[0]);
        for (size_t d = 1; d < all->count; d++) {
            mf_wave other = redesign(evidence, w, aims, &all->designs[d], &arena);
            add_variances(&other, fails, aims, truths, share, &all->exact[d]);
        }
        mf_arena_free(&arena);
    }
}

static void score_result(const mfss_result *result, const double *truths, scores *all) {
    double limits = (double)mfss_result_limit_count(result);
    bool is_warned = mfss_result_count(result, MFSS_COUNT_WARNINGS) > 0;
    for (size_t i = 0; i < mfss_result_limit_count(result); i++) {
        double probability = 0, cov = 0, low = 0, high = 0;
        check(mfss_result_probability(result, i, &probability) ||
              mfss_result_cov(result, i, &cov) ||
              mfss_result_interval(result, i, 0.95, &low, &high));
        bool holds = low <= truths[i] && truths[i] <= high;
        all->errors += (probability / truths[i] - 1) / limits;
        all->squares += pow(probability / truths[i] - 1, 2) / limits;
        all->stated += log(fmin(cov, 100)) / limits;
        all->upper += log(high / fmax(probability, 1e-30)) / 1.96 / limits;
        all->held += holds / limits;
        all->silent += (!holds && !is_warned) / limits;
    }
    all->warned += is_warned;
}

static void study(const known_case *known, size_t budget, uint64_t seed, scores *all) {
    mfss_estimator *estimator = open_estimator(known, budget, seed);
    mfss_result *result = NULL;
    estimator->options.mechanisms = all->designs[0];
    clock_t start = clock();
    check(mfss_estimator_run(estimator, &result));
    all->seconds += (double)(clock() - start) / CLOCKS_PER_SEC;
    score_result(result, known->truth, all);
    if (all->count) {
        score_waves(estimator->study, known->truth, all);
    }
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

int main(int count, char **arguments) {
    if (count < FIRST_LIST || count > FIRST_LIST + MOST_DESIGNS) {
        fputs("usage: designs PROBLEM BUDGET FIRST_SEED SEEDS [CHANGES...]\n", stderr);
        return EXIT_FAILURE;
    }
    scores all = {.count = (size_t)count - FIRST_LIST, .designs = {MF_MECHANISMS}};
    for (size_t d = 0; d < all.count; d++) {
        all.designs[d] = changed(d ? all.designs[0] : MF_MECHANISMS, arguments[FIRST_LIST + d]);
    }
    known_case known = open_case(arguments[1]);
    uint64_t first = strtoull(arguments[3], NULL, 10),
             last = first + strtoull(arguments[4], NULL, 10);
    for (uint64_t seed = first; seed < last; seed++) {
        study(&known, strtoull(arguments[2], NULL, 10), seed, &all);
    }
    double seeds = (double)(last - first);
    printf(
        "%s: error %.3f, bias %+.3f, stated %.3f (%.3f upwards); %.0f%% hold, %.0f%% miss with no "
        "warning, %.0f%% warned; %.2f s\n",
        arguments[1], sqrt(all.squares / seeds), all.errors / seeds, exp(all.stated / seeds),
        all.upper / seeds, 100 * all.held / seeds, 100 * all.silent / seeds,
        100 * all.warned / seeds, all.seconds / seeds);
    for (size_t d = 0; d < all.count; d++) {
        variances own = all.exact[d];
        printf("  draws %.4f, populations %.4f, both %.4f: %s\n", sqrt(own.draws / seeds),
               sqrt(own.populations / seeds), sqrt((own.draws + own.populations) / seeds),
               arguments[FIRST_LIST + d]);
    }
    close_case(&known);
    return EXIT_SUCCESS;
}
