/* The surrogate's accuracy near the shear tower's failure thresholds, as a default study uses it:
   24 stratified runs, then waves of runs near the thresholds with a warm fit after each. It prints
   the scatter of the solver's log peak about its regression on the surrogate's, on unseen samples.

   Usage: surrogate_tail mild|severe [default|with-gru|gru-only]

   With `published UNITS EPOCHS DROPOUT` in place of the variant, it trains the paper's network on
   130 stratified runs. On unseen samples of the top strata, it then prints by how much the
   network's peaks fall short, and how often they pass each limit beside how often the solver's do.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <mfss/mfss.h>

#include "solver.h"
#include "surrogate/study_interface.h"
#include "tower.h"

enum { LIMITS = 4, STRATA = 10, PHASE_ONE = 1000000, SEED = 1 };
enum { FITS = 5, FIRST_RUNS = 24, RUNS = 200, TESTS = 240, UPPER_STRATA = 4 };
enum { FLOORS = BUILDING_FLOORS, LOAD_LENGTH = WIND_STEPS * FLOORS };
static const size_t RUNS_AT_FIT[FITS] = {FIRST_RUNS, 67, 110, 150, RUNS};
static const size_t CHANNELS[LIMITS] = {9, 19, 29, FLOORS - 1};

typedef struct tower_case {
    const char *name;
    double strength, limits[LIMITS];
    double band; /* "near": the worst log(peak / limit) is within this of 0 */
} tower_case;

static const tower_case CASES[] = {{"mild", 2.2, {0.375, 0.69, 0.935, 0.97}, 0.12},
                                   {"severe", 1.9, {0.59, 0.985, 1.30, 1.305}, 0.25}};

typedef struct trial {
    const tower_case *setting;
    mfss_problem *problem;
    mfss_stratifier *stratifier;
    mfss_surrogate *surrogate;
    size_t drawn[STRATA];
    mf_record *records[RUNS];
    double loads[TESTS][LOAD_LENGTH], peaks[TESTS][LIMITS];
    double response[SOLVER_STEPS * FLOORS];
} trial;

static void must(mfss_status status) {
    if (status != MFSS_OK) {
        fprintf(stderr, "%s\n", mfss_last_error());
        exit(1);
    }
}

/* Solves the stratum's next sample, and returns its worst log(peak / limit). */
static double solve_next(trial *t, size_t stratum, double *load, double peaks[LIMITS]) {
    size_t index = 0;
    size_t count = mfss_problem_input_count(t->problem);
    double *inputs = malloc(count * sizeof *inputs);
    mfss_sample *sample = NULL;
    must(mfss_stratifier_draw(t->stratifier, stratum, SEED, t->drawn[stratum]++, &index, 1));
    must(mfss_stratifier_inputs(t->stratifier, t->problem, index, inputs, count));
    must(mfss_sample_create(t->problem, inputs, count, index, stratum, 0, 0, &sample));
    size_t length = sizeof t->response / sizeof *t->response;
    must(mfss_sample_solve(sample, t->response, length));
    must(mfss_sample_quantities(sample, t->response, length, peaks, LIMITS));
    memcpy(load, mfss_sample_load(sample), LOAD_LENGTH * sizeof *load);
    mfss_sample_destroy(sample);
    free(inputs);
    double worst = -INFINITY;
    for (size_t i = 0; i < LIMITS; i++) {
        worst = fmax(worst, log(peaks[i] / t->setting->limits[i]));
    }
    return worst;
}

static void solve_near_threshold(trial *t, size_t *turn, double *load, double peaks[LIMITS]) {
    while (fabs(solve_next(t, STRATA - 1 - (*turn)++ % UPPER_STRATA, load, peaks)) >
           t->setting->band) {
    }
}

static void make_runs(trial *t) {
    size_t turn = 0;
    for (size_t i = 0; i < RUNS; i++) {
        if (i < FIRST_RUNS) {
            solve_next(t, STRATA - 1 - i % STRATA, t->loads[0], t->peaks[0]);
        } else {
            solve_near_threshold(t, &turn, t->loads[0], t->peaks[0]);
        }
        must(mf_record_make(t->surrogate, (mf_stimulus){.load = t->loads[0]}, t->response,
                            SOLVER_STEPS, t->records + i));
    }
    for (size_t i = 0; i < TESTS; i++) {
        solve_near_threshold(t, &turn, t->loads[i], t->peaks[i]);
    }
}

static mfss_surrogate *make_surrogate(const char *variant, char **numbers) {
    mfss_surrogate *settings = NULL;
    must(mfss_surrogate_create(FLOORS, WIND_STEPS, WIND_DT, FLOORS, SOLVER_STEPS, SOLVER_DT,
                               &settings));
    if (strcmp(variant, "with-gru") == 0) {
        must(mfss_surrogate_set_network(settings, 16, 1));
    } else if (strcmp(variant, "gru-only") == 0) {
        must(mfss_surrogate_set_linear_path(settings, 0));
    } else if (strcmp(variant, "published") == 0) {
        must(mfss_surrogate_set_preset(settings, MFSS_SURROGATE_PUBLISHED));
        must(mfss_surrogate_set_network(settings, strtoul(numbers[0], NULL, 10), 1));
        must(mfss_surrogate_set_epochs(settings, strtoul(numbers[1], NULL, 10)));
        must(mfss_surrogate_set_network_training(settings, 0.001, strtod(numbers[2], NULL), 0.1));
    }
    double probes[LIMITS][FLOORS] = {{0}};
    for (size_t i = 0; i < LIMITS; i++) {
        probes[i][CHANNELS[i]] = 1;
    }
    mfss_surrogate *surrogate = NULL;
    must(mf_surrogate_spawn(settings, SEED, 0, false, LIMITS, probes[0], &surrogate));
    mfss_surrogate_destroy(settings);
    return surrogate;
}

static double scatter(const trial *t, const mf_extremes *predicted, size_t limit) {
    double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (size_t i = 0; i < TESTS; i++) {
        mf_extremes cheap = predicted[i * LIMITS + limit];
        double low = log(fmax(-cheap.least, cheap.most));
        double high = log(t->peaks[i][limit]);
        x += low;
        y += high;
        xx += low * low;
        xy += low * high;
        yy += high * high;
    }
    xx -= x * x / TESTS;
    xy -= x * y / TESTS;
    yy -= y * y / TESTS;
    return sqrt((yy - xy * xy / xx) / (TESTS - 2));
}

static double core_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static void fit_and_test(trial *t, size_t runs) {
    mf_stimulus stimuli[TESTS];
    mf_extremes predicted[TESTS * LIMITS];
    for (size_t i = 0; i < TESTS; i++) {
        stimuli[i] = (mf_stimulus){.load = t->loads[i]};
    }
    double start = core_seconds();
    must(mf_surrogate_fit(t->surrogate, (const mf_record *const *)t->records, runs, 1, NULL));
    double fitted = core_seconds();
    must(mf_surrogate_extremes(t->surrogate, stimuli, TESTS, predicted));
    double predicting = (core_seconds() - fitted) / TESTS;
    printf("%5zu", runs);
    for (size_t i = 0; i < LIMITS; i++) {
        printf(" %8.2f%%", 100 * scatter(t, predicted, i));
    }
    printf(" %6zu %9.1f %11.2f\n", mf_surrogate_modes(t->surrogate), fitted - start,
           1e3 * predicting);
    fflush(stdout);
}

/* Each stratum's samples are weighted by its probability. */
static void judge_published(trial *t) {
    enum { TRAINING_RUNS = 130, EACH = 200 };
    for (size_t i = 0; i < TRAINING_RUNS; i++) {
        solve_next(t, i % STRATA, t->loads[0], t->peaks[0]);
        must(mf_record_make(t->surrogate, (mf_stimulus){.load = t->loads[0]}, t->response,
                            SOLVER_STEPS, t->records + i));
    }
    must(mf_surrogate_fit(t->surrogate, (const mf_record *const *)t->records, TRAINING_RUNS, 1,
                          NULL));
    double top_logs[LIMITS] = {0}, by_network[LIMITS] = {0}, by_solver[LIMITS] = {0};
    for (size_t n = 0; n < UPPER_STRATA * EACH; n++) {
        size_t stratum = STRATA - 1 - n / EACH;
        double probability;
        mf_extremes cheap[LIMITS];
        must(mfss_stratifier_stratum(t->stratifier, stratum, NULL, NULL, &probability, NULL));
        solve_next(t, stratum, t->loads[0], t->peaks[0]);
        must(mf_surrogate_extremes(t->surrogate, &(mf_stimulus){.load = t->loads[0]}, 1, cheap));
        for (size_t i = 0; i < LIMITS; i++) {
            double peak = fmax(-cheap[i].least, cheap[i].most);
            top_logs[i] += n < EACH ? log(peak / t->peaks[0][i]) / EACH : 0;
            by_network[i] += probability / EACH * (peak > t->setting->limits[i]);
            by_solver[i] += probability / EACH * (t->peaks[0][i] > t->setting->limits[i]);
        }
    }
    for (size_t i = 0; i < LIMITS; i++) {
        printf("floor %zu: top stratum's peaks %+.1f%%, probability %.2e for the solver's %.2e\n",
               CHANNELS[i] + 1, 100 * top_logs[i], by_network[i], by_solver[i]);
    }
}

int main(int argc, char **argv) {
    static trial t;
    const char *variant = argc > 2 ? argv[2] : "default";
    for (size_t i = 0; argc > 1 && i < sizeof CASES / sizeof *CASES; i++) {
        t.setting = strcmp(argv[1], CASES[i].name) == 0 ? CASES + i : t.setting;
    }
    bool is_published = argc == 6 && strcmp(variant, "published") == 0;
    if (!t.setting || (!is_published && strcmp(variant, "default") != 0 &&
                       strcmp(variant, "with-gru") != 0 && strcmp(variant, "gru-only") != 0)) {
        fprintf(
            stderr,
            "usage: %s mild|severe [default|with-gru|gru-only|published UNITS EPOCHS DROPOUT]\n",
            argv[0]);
        return 2;
    }
    tower *model = tower_create(t.setting->strength);
    must(mfss_problem_create(&t.problem));
    must(model ? tower_define(model, t.setting->limits, t.problem) : MFSS_ERROR_MEMORY);
    must(tower_set_variable(model, t.problem));
    t.surrogate = make_surrogate(variant, is_published ? argv + 3 : NULL);
    must(mfss_stratifier_create(&t.stratifier));
    must(mfss_stratifier_fit_problem(t.stratifier, t.problem, SEED, PHASE_ONE));
    if (is_published) {
        judge_published(&t);
    } else {
        make_runs(&t);
        printf(" runs  floor 10  floor 20  floor 30      roof  modes  core s/fit  ms/sample\n");
        for (size_t i = 0; i < FITS; i++) {
            fit_and_test(&t, RUNS_AT_FIT[i]);
        }
    }
    for (size_t i = 0; i < RUNS; i++) {
        mf_record_destroy(t.records[i]);
    }
    mfss_surrogate_destroy(t.surrogate);
    mfss_stratifier_destroy(t.stratifier);
    mfss_problem_destroy(t.problem);
    tower_destroy(model);
    return 0;
}
