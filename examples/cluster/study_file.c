/* study_file FILE [BUDGET]
   A study that outlives its job. Kill it and start it again, and it goes on; give a finished one a
   larger budget, and it is extended. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "oscillator.h"

static volatile sig_atomic_t time_is_up;

static void note_signal(int number) {
    time_is_up = number;
}

/* A scheduler's SIGTERM ends the study after the run in flight. Without this, a kill would lose
   that one run and no other. */
static int watch(void *user, mfss_event event, size_t done, size_t total, const char *text) {
    (void)user;
    if (event == MFSS_EVENT_NOTE || event == MFSS_EVENT_WARNING) {
        fprintf(stderr, "[%zu of %zu] %s\n", done, total, text);
    }
    return time_is_up;
}

int main(int count, char **arguments) {
    if (count < 2 || count > 3) {
        fprintf(stderr, "usage: study_file FILE [BUDGET]\n");
        return 2;
    }
    signal(SIGTERM, note_signal);
    mfss_estimator *estimator = make_study(solve, NULL);
    check(mfss_estimator_set_study_file(estimator, arguments[1]));
    /* The file cannot see a change inside the solver, so change the tag with it. */
    check(mfss_estimator_set_model_tag(estimator, "hardening 8"));
    check(mfss_estimator_set_progress(estimator, watch, NULL));
    if (count == 3) {
        check(mfss_estimator_set_budget(estimator, strtoul(arguments[2], NULL, 10)));
    }
    mfss_result *result;
    check(mfss_estimator_run(estimator, &result));
    report(result);
    mfss_estimator_destroy(estimator);
    return 0;
}
