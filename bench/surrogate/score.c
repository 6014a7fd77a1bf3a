/* A quick score for a study's models, which takes seconds where a study takes a minute.

       model_score PROBLEM SEED [MODEL [FILE]]

   Each model, or the one named, trains on more and more runs, as in a study. It then predicts
   weighted samples that it has not seen. Its error is the scatter of the log of the first limit's
   severity about the prediction's, in the worst 1% of the samples. Its COV is what 170 well-drawn
   runs would leave. That only ranks models: a whole study does worse. FILE keeps the solved
   samples for the next time. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "cases.h"
#include "core/order.h"
#include "core/random.h"
#include "estimate/estimate.h"
#include "models/lineup.h"
#include "models/members.h"
#include "pool.h"

enum { TO_TRAIN_ON = 15000, TO_TEST_ON = 45000, SAMPLES = TO_TRAIN_ON + TO_TEST_ON };
enum { RUNS = 140, TESTS = 2000, DRAWS = 170 };
static const size_t FITS[] = {24, 48, 72, 100, RUNS};

typedef struct sample {
    mfss_sample *handle;
    double *inputs, *response, *severities;
} sample;

static sample open_sample(const mfss_problem *problem, size_t index, bool is_solved) {
    size_t width = problem->input_count, length = mf_shape_length(problem->response_shape);
    sample own = {.inputs = calloc(width + length + problem->limit_count, sizeof(double))};
    check(!own.inputs ||
          mfss_problem_draw_inputs(problem, POOL_SEED, index, 1, own.inputs, width) ||
          mfss_sample_create(problem, own.inputs, width, index, 0, 0, 0, &own.handle));
    own.response = own.inputs + width;
    own.severities = own.response + length;
    if (is_solved) {
        check(mfss_sample_solve(own.handle, own.response, length));
        mf_hold_last_step(problem->response_shape, &(size_t){problem->response_shape.steps},
                          own.response);
        check(mf_severities(own.handle, own.response, *own.handle->collapse, own.severities, NULL));
    }
    return own;
}

static void close_sample(sample own) {
    mfss_sample_destroy(own.handle);
    free(own.inputs);
}

static void find_severities(const mfss_problem *problem, const char *path, double *severities) {
    FILE *file = path ? fopen(path, "rb") : NULL;
    if (file) {
        check(fread(severities, sizeof *severities, SAMPLES, file) != SAMPLES || fclose(file));
        return;
    }
    for (size_t index = 0; index < SAMPLES; index++) {
        sample own = open_sample(problem, index, true);
        severities[index] = *own.severities;
        close_sample(own);
    }
    check(path &&
          (!(file = fopen(path, "wb")) ||
           fwrite(severities, sizeof *severities, SAMPLES, file) != SAMPLES || fclose(file)));
}

static void rank(const double *values, size_t first, size_t count, mf_ranked *order) {
    for (size_t n = 0; n < count; n++) {
        order[n] = (mf_ranked){values[first + n], first + n};
    }
    mf_rank_most_first(order, count);
}

/* A study's first runs go by the variable, and most later ones are near the threshold. */
static void choose_runs(const mfss_problem *problem, const double *severities, uint64_t seed,
                        sample runs[RUNS]) {
    static double variables[TO_TRAIN_ON];
    static mf_ranked by_variable[TO_TRAIN_ON], by_severity[TO_TRAIN_ON];
    static bool is_taken[TO_TRAIN_ON];
    check(mfss_problem_stratification_values(problem, POOL_SEED, 0, variables, TO_TRAIN_ON));
    rank(variables, 0, TO_TRAIN_ON, by_variable);
    rank(severities, 0, TO_TRAIN_ON, by_severity);
    mf_random random = mf_random_start(seed, MF_STREAM_WAVE, 0);
    for (size_t n = 0; n < RUNS;) {
        size_t place = (size_t)pow(TO_TRAIN_ON, mf_random_uniform(&random)) - 1;
        size_t index = (n < *FITS || n % 3 == 0 ? by_variable : by_severity)[place].index;
        if (!is_taken[index]) {
            is_taken[index] = true;
            runs[n++] = open_sample(problem, index, true);
        }
    }
}

typedef struct tests {
    size_t count;
    mf_model_input inputs[TESTS];
    double weights[TESTS], severities[TESTS];
} tests;

static mf_model_input input_of(sample own) {
    const mfss_problem *problem = own.handle->problem;
    double *parameters = own.response; /* which a test does not use */
    for (size_t p = 0; p < problem->parameter_count; p++) {
        parameters[p] = own.inputs[problem->parameters[p]];
    }
    return (mf_model_input){.sample = *own.handle, .parameters = parameters};
}

static void choose_tests(const mfss_problem *problem, const double *severities, tests *all) {
    static mf_ranked order[TO_TEST_ON];
    rank(severities, TO_TRAIN_ON, TO_TEST_ON, order);
    for (size_t place = 0, stride; place < TO_TEST_ON; place += stride) {
        stride = place < TO_TEST_ON / 100 ? 1 : place < TO_TEST_ON / 10 ? 6 : 60;
        all->inputs[all->count] = input_of(open_sample(problem, order[place].index, false));
        all->severities[all->count] = order[place].key;
        all->weights[all->count++] = (double)stride / TO_TEST_ON;
    }
}

/* The chance of failing is logistic in the log of the prediction; the best of a grid is taken. */
static double cov_left(const tests *all, const double *logs, double threshold) {
    double best = -INFINITY, cov = NAN;
    for (double spread = 0.001; spread < 0.5; spread *= 1.25) { // NOLINT(*FloatLoopCounter)
        for (int shift = -40; shift <= 40; shift++) {
            double likelihood = 0, roots = 0, probability = 0;
            for (size_t n = 0; n < all->count; n++) {
                double margin = (logs[n] - log(threshold)) / spread - shift / 4.0;
                double chance = fmin(fmax(1 / (1 + exp(-margin)), 1e-9), 1 - 1e-9);
                bool fails = all->severities[n] > threshold;
                likelihood += all->weights[n] * log(fails ? chance : 1 - chance);
                roots += all->weights[n] * sqrt(chance * (1 - chance));
                probability += all->weights[n] * fails;
            }
            if (likelihood > best) {
                best = likelihood;
                cov = roots / probability / sqrt(DRAWS);
            }
        }
    }
    return cov;
}

static double seconds_since(clock_t start) {
    return (double)(clock() - start) / CLOCKS_PER_SEC;
}

static void judge(mf_cheap_model model, const tests *all, size_t runs, double training) {
    const mfss_problem *problem = all->inputs->sample.problem;
    double *predicted = calloc(all->count * problem->limit_count, sizeof *predicted), logs[TESTS];
    clock_t start = clock();
    check(!predicted || model.family->predict(model.state, all->inputs, all->count, predicted));
    double each = 1e6 * seconds_since(start) / (double)all->count;
    mf_moments errors = {0};
    for (size_t n = 0; n < all->count; n++) {
        logs[n] = log(fmax(predicted[n * problem->limit_count], 1e-30));
        if (n < TO_TEST_ON / 100) {
            mf_moments_add(&errors, logs[n] - log(all->severities[n]), 0);
        }
    }
    printf("%-12s %3zu runs: error %.3f", model.family->name, runs,
           sqrt(errors.scatter[0] / errors.count));
    if (runs == RUNS) {
        printf(", COV %.3f, %.1f us a sample (stated %.1f)",
               cov_left(all, logs, problem->limits->threshold), each,
               model.family->cost(model.state));
    }
    printf(", %.1f s\n", training);
    free(predicted);
}

static void score(mf_cheap_model model, const sample runs[RUNS], const tests *all) {
    const mf_family *family = model.family;
    mf_training_run list[RUNS];
    size_t count = 0;
    void *last = NULL;
    for (size_t fit = 0, run = 0; fit < sizeof FITS / sizeof *FITS; fit++) {
        for (; run < FITS[fit]; run++) {
            double parameters[MF_MAX_PARAMETERS];
            mf_model_input input = {.sample = *runs[run].handle};
            const mfss_problem *problem = input.sample.problem;
            size_t steps = mf_min(*input.sample.collapse, problem->response_shape.steps);
            void *record = NULL;
            check(mf_complete_input(&input, parameters, NULL));
            family->digest(model.state, &input, runs[run].response, steps, &record);
            list[count] = (mf_training_run){record, runs[run].severities, NAN};
            count += record != NULL;
        }
        mf_cheap_model fitted = model;
        clock_t start = clock();
        check(family->copy(last && family->encode ? last : model.state, &fitted.state) ||
              family->fit(fitted.state, &(mf_training_set){list, count, 1, .is_rough = fit < 2}));
        judge(fitted, all, run, seconds_since(start));
        if (last) {
            family->destroy(last);
        }
        last = fitted.state;
    }
}

int main(int count, char **arguments) {
    if (count < 3) {
        fputs("usage: model_score PROBLEM SEED [MODEL [FILE]]\n", stderr);
        return EXIT_FAILURE;
    }
    static double severities[SAMPLES];
    static sample runs[RUNS];
    static tests all;
    known_case known = open_case(arguments[1]);
    uint64_t seed = strtoull(arguments[2], NULL, 10);
    find_severities(known.problem, count > 4 ? arguments[4] : NULL, severities);
    choose_runs(known.problem, severities, seed, runs);
    choose_tests(known.problem, severities, &all);
    mf_models *models;
    check(mf_lineup_build(&(mf_lineup){.effort = 1}, known.problem, MFSS_METHOD_GUIDED, seed,
                          &models));
    for (size_t m = 0; m < mf_models_count(models); m++) {
        if (count < 4 || strcmp(arguments[3], mf_models_name(models, m)) == 0) {
            score(models->members[m].unfitted, runs, &all);
        }
    }
    return EXIT_SUCCESS;
}
