#include "status.h"

#include <math.h>
#include <stdio.h>

/* A name comes from the file, and must not steer the terminal. */
static void print_text(const char *text) {
    for (; *text; text++) {
        putchar((unsigned char)*text < ' ' || *text == 0x7F ? ' ' : *text);
    }
}

static void print_duration(double seconds) {
    static const struct {
        double seconds, up_to;
        const char *name;
    } units[] = {{1, 120, "s"}, {60, 7200, "min"}, {3600, 172800, "h"}, {86400, INFINITY, "days"}};
    size_t n = 0;
    while (seconds >= units[n].up_to && n < 3) {
        n++;
    }
    printf("%.0f %s", ceil(seconds / units[n].seconds), units[n].name);
}

static void print_stage(const mfss_result *result) {
    static const char *const stages[] = {"sorting samples", "solver runs", "training the models",
                                         "running the models"};
    mfss_timer stage;
    size_t done, total;
    double seconds_ago;
    if (mfss_result_stop_reason(result) ||
        mfss_result_stage(result, &stage, &done, &total, &seconds_ago) || isnan(seconds_ago)) {
        return;
    }
    printf("Stage:      %s", stages[stage]);
    if (total) {
        printf(", %zu of %zu", done, total);
    }
    fputs(", as of ", stdout);
    print_duration(seconds_ago);
    puts(" ago");
}

static void print_runs_out(const mfss_result *result) {
    enum { MOST_LISTED = 20 };
    size_t count = mfss_result_count(result, MFSS_COUNT_RUNS_OUT), index;
    double seconds;
    if (count) {
        printf("Out:        %zu runs\n", count);
    }
    for (size_t n = 0; n < count && n < MOST_LISTED; n++) {
        if (mfss_result_run_out(result, n, &index, &seconds) == MFSS_OK) {
            printf("            sample %zu, for ", index);
            print_duration(seconds);
            puts("");
        }
    }
    if (count > MOST_LISTED) {
        printf("            and %zu that were issued later\n", count - MOST_LISTED);
    }
}

static void print_time_left(const mfss_result *result) {
    double seconds = NAN;
    mfss_result_seconds_left(result, &seconds);
    if (isnan(seconds)) {
        puts("Time left:  not known yet");
    } else if (seconds == 0) {
        puts("Time left:  none");
    } else {
        fputs("Time left:  about ", stdout);
        print_duration(seconds);
        puts(", at the latest runs' pace");
    }
}

static void print_limit(const mfss_result *result, size_t limit) {
    const char *name = "";
    double value, low, high, cov;
    mfss_result_limit(result, limit, &name, NULL);
    print_text(name);
    if (mfss_result_probability(result, limit, &value) || mfss_result_cov(result, limit, &cov) ||
        mfss_result_interval(result, limit, 0.95, &low, &high)) {
        puts(": no estimate yet");
        return;
    }
    int is_annual = mfss_result_annual_rate(result, limit, 0.95, &value, &low, &high) == MFSS_OK;
    printf(": %s %.3e (95%%: %.3e to %.3e), COV %.3f\n", is_annual ? "annual rate" : "probability",
           value, low, high, cov);
}

static void print_mean(const mfss_result *result, size_t mean) {
    const char *name = "";
    double value, low, high;
    int is_annual = mfss_result_event_rate(result, NULL) == MFSS_OK;
    mfss_result_mean_labels(result, mean, &name, NULL);
    print_text(name);
    if (mfss_result_mean(result, mean, is_annual, 0.95, &value, &low, &high)) {
        puts(": no estimate yet");
        return;
    }
    printf(": %s %.4g (95%%: %.4g to %.4g)\n", is_annual ? "annual mean" : "mean", value, low,
           high);
}

void mf_print_status(const mfss_result *result) {
    static const char *const endings[] = {
        "not finished", "finished: the budget is spent", "finished: the target COV is reached",
        "finished: the estimates have settled", "finished: no sample is left"};
    printf("Study:      %s\n", endings[mfss_result_stop_reason(result)]);
    print_stage(result);
    printf("Runs:       %zu done, %zu pending, %zu failed, %zu collapsed\n",
           mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS),
           mfss_result_count(result, MFSS_COUNT_PENDING_RUNS),
           mfss_result_count(result, MFSS_COUNT_FAILED_RUNS),
           mfss_result_count(result, MFSS_COUNT_COLLAPSED_RUNS));
    print_runs_out(result);
    if (mfss_result_count(result, MFSS_COUNT_BUDGET)) {
        printf("Budget:     %zu runs\n", mfss_result_count(result, MFSS_COUNT_BUDGET));
    }
    print_time_left(result);
    puts("");
    if (mfss_result_design_input_count(result)) {
        puts("These are averages over the designs. The report has the answers at each design.");
    }
    for (size_t i = 0; i < mfss_result_limit_count(result); i++) {
        print_limit(result, i);
    }
    for (size_t m = 0; m < mfss_result_mean_count(result); m++) {
        print_mean(result, m);
    }
    for (size_t w = 0; w < mfss_result_count(result, MFSS_COUNT_WARNINGS); w++) {
        const char *text = "";
        mfss_result_warning(result, w, &text);
        printf("%sWarning: ", w ? "" : "\n");
        print_text(text);
        puts("");
    }
}
