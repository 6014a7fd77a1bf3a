/* A whole study in a few hundredths of a second: a hardening oscillator under white noise, with
   subset simulation and a small surrogate. It uses the public headers alone. The fixtures are
   studies of it, so its problem and settings must never change. */
#ifndef MFSS_TESTS_STUDY_TOY_H
#define MFSS_TESTS_STUDY_TOY_H

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <mfss/mfss.h>

enum { TOY_STEPS = 32, TOY_LENGTH = 2 * TOY_STEPS, TOY_SAMPLES = 2000, TOY_BUDGET = 48 };
static const double TOY_DT = 0.1, TOY_THRESHOLD = 0.32;

/* For calls that no test expects to fail. */
static inline void must(mfss_status status) {
    if (status != MFSS_OK) {
        fprintf(stderr, "unexpected failure: %s\n", mfss_last_error());
        abort();
    }
}

/* Each hook is called after its model, and gives the callback its return value. */
typedef struct toy {
    int (*on_solve)(void *user, const mfss_sample *sample);
    int (*on_variable)(void *user, const mfss_sample *sample);
    void *user;
    double gain; /* added to the load's 1 */
} toy;

/* Displacement and velocity; returns the peak displacement. */
static inline double toy_move(const double *force, double hardening, double *response) {
    double x = 0, v = 0, peak = 0;
    for (size_t step = 0; step < TOY_STEPS; step++) {
        response[2 * step] = x;
        response[2 * step + 1] = v;
        peak = fmax(peak, fabs(x));
        v += TOY_DT * (force[step] - 0.3 * v - 9 * x - hardening * x * x * x);
        x += TOY_DT * v;
    }
    return peak;
}

static inline int toy_load(void *user, const mfss_sample *sample, double *force) {
    for (size_t step = 0; step < TOY_STEPS; step++) {
        force[step] = (1 + ((const toy *)user)->gain) * mfss_sample_inputs(sample)[step];
    }
    return 0;
}

static inline int toy_variable(void *user, const mfss_sample *sample, double *value) {
    const toy *own = user;
    double response[TOY_LENGTH];
    *value = toy_move(mfss_sample_inputs(sample), 0, response);
    return own->on_variable ? own->on_variable(own->user, sample) : 0;
}

static inline int toy_solve(void *user, const mfss_sample *sample, double *response) {
    const toy *own = user;
    toy_move(mfss_sample_load(sample), 12, response);
    return own->on_solve ? own->on_solve(own->user, sample) : 0;
}

/* The steps before the displacement first passes the threshold. */
static inline size_t toy_steps_standing(const mfss_sample *sample, double *response) {
    size_t steps = 0;
    toy_move(mfss_sample_load(sample), 12, response);
    while (steps < TOY_STEPS && fabs(response[2 * steps]) <= TOY_THRESHOLD) {
        steps++;
    }
    return steps;
}

/* A solver hook that calls that a collapse. */
static inline int toy_collapse(void *user, const mfss_sample *sample) {
    (void)user;
    double response[TOY_LENGTH];
    size_t steps = toy_steps_standing(sample, response);
    return steps < TOY_STEPS ? (int)mfss_sample_set_collapsed(sample, steps) : 0;
}

static inline mfss_problem *toy_problem(toy *own) {
    mfss_problem *problem;
    must(mfss_problem_create(&problem));
    must(mfss_problem_add_normal_inputs(problem, TOY_STEPS, 0, 1));
    must(mfss_problem_set_load(problem, 1, TOY_STEPS, TOY_DT, toy_load, own));
    must(mfss_problem_set_stratification_variable(problem, toy_variable, own));
    must(mfss_problem_set_high_fidelity(problem, 2, TOY_STEPS, TOY_DT, toy_solve, own));
    must(mfss_problem_add_peak_limit(problem, "sway", 0, TOY_THRESHOLD));
    must(mfss_problem_add_peak_limit(problem, "speed", 1, 0.9));
    return problem;
}

static inline mfss_surrogate *toy_surrogate(void) {
    mfss_surrogate *surrogate;
    must(mfss_surrogate_create(1, TOY_STEPS, TOY_DT, 2, TOY_STEPS, TOY_DT, &surrogate));
    must(mfss_surrogate_set_network(surrogate, 4, 1));
    must(mfss_surrogate_set_epochs(surrogate, 2));
    return surrogate;
}

/* Takes over the problem. `path` may be NULL. */
static inline mfss_estimator *toy_estimator_of(mfss_problem *problem, mfss_method method,
                                               const char *path) {
    mfss_estimator *estimator;
    mfss_surrogate *settings = toy_surrogate();
    must(mfss_estimator_create(problem, &estimator));
    must(mfss_estimator_set_seed(estimator, 7));
    must(mfss_estimator_set_method(estimator, method));
    must(mfss_estimator_set_surrogate(estimator, settings));
    must(mfss_estimator_set_phase_one_samples(estimator, TOY_SAMPLES));
    must(mfss_estimator_set_strata(estimator, 3, MFSS_BOUNDS_GEOMETRIC));
    must(mfss_estimator_set_rarest_stratum(estimator, 5e-3));
    must(mfss_estimator_set_wave_size(estimator, 12));
    must(mfss_estimator_set_pool_size(estimator, 200));
    must(mfss_estimator_set_training_runs(estimator, 4, 2));
    must(mfss_estimator_set_training_target(estimator, 3, 1, 0.03));
    must(mfss_estimator_set_cost_ratio(estimator, 20));
    must(mfss_estimator_set_budget(estimator, TOY_BUDGET));
    must(mfss_estimator_set_threads(estimator, 1));
    must(path ? mfss_estimator_set_study_file(estimator, path) : MFSS_OK);
    mfss_surrogate_destroy(settings);
    mfss_problem_destroy(problem);
    return estimator;
}

static inline mfss_estimator *toy_estimator(toy *own, mfss_method method, const char *path) {
    return toy_estimator_of(toy_problem(own), method, path);
}

/* The numbers of a result that its seed must fix. */
typedef struct toy_answer {
    size_t runs, failed, collapsed, cheap_runs;
    double limits[2][4];            /* probability, COV and interval */
    double each[2 * TOY_BUDGET][5]; /* a run's index, and its quantities by both models */
} toy_answer;

/* Takes over the result. */
static inline toy_answer toy_answer_of(mfss_result *result) {
    toy_answer answer = {.runs = mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS),
                         .failed = mfss_result_count(result, MFSS_COUNT_FAILED_RUNS),
                         .collapsed = mfss_result_count(result, MFSS_COUNT_COLLAPSED_RUNS),
                         .cheap_runs = mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS)};
    for (size_t i = 0; i < 2; i++) {
        must(mfss_result_probability(result, i, &answer.limits[i][0]));
        must(mfss_result_cov(result, i, &answer.limits[i][1]));
        must(mfss_result_interval(result, i, 0.95, &answer.limits[i][2], &answer.limits[i][3]));
    }
    for (size_t r = 0; r < answer.runs && r < sizeof answer.each / sizeof *answer.each; r++) {
        size_t index;
        must(mfss_result_run(result, r, &index, NULL, NULL, NULL, NULL));
        must(mfss_result_run_quantities(result, r, &answer.each[r][1], &answer.each[r][3], 2));
        answer.each[r][0] = (double)index;
    }
    mfss_result_destroy(result);
    return answer;
}

/* Runs the estimator to its end, and destroys it. */
static inline toy_answer toy_finish(mfss_estimator *estimator) {
    mfss_result *result;
    must(mfss_estimator_run(estimator, &result));
    mfss_estimator_destroy(estimator);
    return toy_answer_of(result);
}

static inline toy_answer toy_plain_answer(mfss_method method) {
    toy plain = {0};
    return toy_finish(toy_estimator(&plain, method, NULL));
}

static inline bool toy_same_bits(toy_answer one, toy_answer other) {
    return memcmp((const char *)&one, (const char *)&other, sizeof one) == 0;
}

static inline bool has_warning(const mfss_result *result, const char *words) {
    for (size_t w = 0; w < mfss_result_count(result, MFSS_COUNT_WARNINGS); w++) {
        const char *text;
        must(mfss_result_warning(result, w, &text));
        if (strstr(text, words)) {
            return true;
        }
    }
    return false;
}

/* A solver hook that counts its calls and stops the study at one. */
typedef struct toy_counter {
    _Atomic size_t calls;
    size_t stop_at; /* from 1; 0 for never */
} toy_counter;

static inline int toy_count(void *user, const mfss_sample *sample) {
    (void)sample;
    toy_counter *counter = user;
    return ++counter->calls == counter->stop_at ? -1 : 0;
}

/* Leaves a study file that holds this many finished runs. */
static inline void toy_write_unfinished(mfss_method method, const char *path, size_t runs) {
    toy_counter counter = {.stop_at = runs + 1};
    toy stopping = {.on_solve = toy_count, .user = &counter};
    mfss_estimator *estimator = toy_estimator(&stopping, method, path);
    mfss_result *result;
    mfss_status status = mfss_estimator_run(estimator, &result);
    must(status == MFSS_ERROR_STOPPED ? MFSS_OK : status == MFSS_OK ? MFSS_ERROR_STATE : status);
    mfss_estimator_destroy(estimator);
}

#endif
