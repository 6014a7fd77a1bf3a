/* Running a case's study, and showing what came of it. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "command.h"

typedef struct display {
    time_t start, last_shown;
    int on_terminal;
} display;

static int show_progress(void *user, mfss_event event, size_t done, size_t total,
                         const char *text) {
    static const char *const names[] = {"Phase I", "solver runs", "training", "surrogate runs"};
    display *screen = user;
    time_t now = time(NULL);
    const char *wipe = screen->on_terminal ? "\r\033[K" : "";
    if (event == MFSS_EVENT_NOTE) {
        fprintf(stderr, "%s[%4lds] %s\n", wipe, (long)(now - screen->start), text);
    } else if (event < MFSS_EVENT_NOTE &&
               now - screen->last_shown >= (screen->on_terminal ? 1 : 5)) {
        fprintf(stderr, "%s[%4lds] %s: %zu of %zu%s", wipe, (long)(now - screen->start),
                names[event], done, total, screen->on_terminal ? "" : "\n");
        screen->last_shown = now;
    }
    return 0;
}

static int configure(mfss_estimator *estimator, const case_options *options, display *screen) {
    size_t cores = (size_t)sysconf(_SC_NPROCESSORS_ONLN);
    size_t workers = options->workers   ? options->workers
                     : options->threads ? options->threads
                                        : cores;
    return mfss_estimator_set_seed(estimator, options->seed) ||
           mfss_estimator_set_method(estimator, options->method) ||
           mfss_estimator_set_budget(estimator, options->budget) ||
           (options->phase_one &&
            mfss_estimator_set_phase_one_samples(estimator, options->phase_one)) ||
           mfss_estimator_set_target_cov(estimator, options->target_cov) ||
           mfss_estimator_set_wave_size(estimator, options->wave) ||
           mfss_estimator_set_stratified_training(estimator, !options->plain_training) ||
           (options->full_training && mfss_estimator_set_training_target(estimator, 5, 1, 0.03)) ||
           mfss_estimator_set_workers(estimator, workers) ||
           mfss_estimator_set_threads(estimator, options->threads) ||
           (options->study && mfss_estimator_set_study_file(estimator, options->study)) ||
           (!options->quiet && mfss_estimator_set_progress(estimator, show_progress, screen));
}

/* The paper's network takes too long for five folds a round, so its correlation is the paper's. */
static int choose_surrogate(const mfss_problem *problem, const case_options *options,
                            mfss_estimator *estimator) {
    if (!options->published_surrogate && !options->epochs) {
        return 0;
    }
    size_t count = mfss_problem_input_count(problem);
    double *inputs = calloc(count, sizeof *inputs);
    mfss_sample *shapes = NULL;
    mfss_surrogate *surrogate = NULL;
    int failed =
        mfss_sample_create(problem, inputs, count, 0, 0, 0, 0, &shapes) ||
        mfss_surrogate_create(mfss_sample_load_channels(shapes), mfss_sample_load_steps(shapes),
                              mfss_sample_load_dt(shapes), mfss_sample_response_channels(shapes),
                              mfss_sample_response_steps(shapes), mfss_sample_response_dt(shapes),
                              &surrogate) ||
        (options->published_surrogate &&
         (mfss_surrogate_set_preset(surrogate, MFSS_SURROGATE_PUBLISHED) ||
          mfss_estimator_set_training_target(estimator, 1, 0.964, 0.03))) ||
        (options->epochs && mfss_surrogate_set_epochs(surrogate, options->epochs)) ||
        mfss_estimator_set_surrogate(estimator, surrogate);
    mfss_surrogate_destroy(surrogate);
    mfss_sample_destroy(shapes);
    free(inputs);
    return failed;
}

static int print_answers(const mfss_result *result) {
    double events = 1;
    int has_hazard = mfss_result_event_rate(result, &events) == MFSS_OK;
    printf("\n%-10s %9s %12s %7s   %s\n", "limit", "above (m)",
           has_hazard ? "annual rate" : "probability", "COV", "95% interval");
    for (size_t i = 0; i < mfss_result_limit_count(result); i++) {
        const char *name;
        double threshold, probability, cov, low, high;
        if (mfss_result_limit(result, i, &name, &threshold) ||
            mfss_result_probability(result, i, &probability) || mfss_result_cov(result, i, &cov) ||
            mfss_result_interval(result, i, 0.95, &low, &high)) {
            return 1;
        }
        printf("%-10s %9.4g %12.3e %7.3f   %.3e to %.3e\n", name, threshold, events * probability,
               cov, events * low, events * high);
    }
    printf("\n%zu solver runs, %zu of them for training or planning alone; %zu surrogate runs.\n",
           mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS),
           mfss_result_count(result, MFSS_COUNT_TRAINING_RUNS),
           mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS));
    for (size_t w = 0; w < mfss_result_count(result, MFSS_COUNT_WARNINGS); w++) {
        const char *text;
        if (mfss_result_warning(result, w, &text) == MFSS_OK) {
            printf("Warning: %s\n", text);
        }
    }
    return 0;
}

static int write_file(const mfss_result *result, const char *what, const char *path,
                      mfss_status (*write_result)(const mfss_result *, const char *)) {
    if (!path) {
        return 0;
    }
    if (write_result(result, path) != MFSS_OK) {
        return 1;
    }
    printf("The %s is in %s\n", what, path);
    return 0;
}

/* Said before the study, rather than after it. */
static int can_be_written(const char *path) {
    int existed = path && access(path, F_OK) == 0;
    FILE *file = path ? fopen(path, "a") : NULL;
    if (path && !file) {
        fprintf(stderr, "cannot write %s: %s\n", path, strerror(errno));
        return 0;
    }
    if (file && fclose(file) == 0 && !existed) {
        remove(path);
    }
    return 1;
}

int run_case(mfss_problem *problem, const case_options *options) {
    if (!can_be_written(options->json) || !can_be_written(options->csv) ||
        !can_be_written(options->report)) {
        return EXIT_FAILURE;
    }
    display screen = {time(NULL), 0, isatty(STDERR_FILENO)};
    mfss_estimator *estimator = NULL;
    mfss_result *result = NULL;
    char tag[64]; /* the study file cannot see inside the solver */
    snprintf(tag, sizeof tag, "strength %.15g", options->strength);
    int failed = 0;
    for (size_t i = 0; i < CASE_LIMITS; i++) {
        failed = failed || mfss_problem_set_kernel_bandwidth(problem, i, options->bandwidth);
    }
    failed = failed || mfss_estimator_create(problem, &estimator) ||
             mfss_estimator_set_model_tag(estimator, tag) ||
             configure(estimator, options, &screen) ||
             choose_surrogate(problem, options, estimator) ||
             mfss_estimator_run(estimator, &result) || print_answers(result) ||
             write_file(result, "JSON", options->json, mfss_result_write_json) ||
             write_file(result, "CSV", options->csv, mfss_result_write_csv) ||
             write_file(result, "report", options->report, mfss_result_write_report);
    if (failed) {
        fprintf(stderr, "\n%s\n", mfss_last_error());
    }
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
