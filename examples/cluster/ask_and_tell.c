/* One turn of a study whose solver runs elsewhere; job_array.sh repeats it. In the current folder
   it tells the study each N.response or N.failed that it finds, then writes N.load for every
   pending sample and lists them in pending.txt. When none is left it prints the answer. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "oscillator.h"

typedef struct file_name {
    char text[48];
} file_name;

static file_name name_of(size_t index, const char *ending) {
    file_name name;
    snprintf(name.text, sizeof name.text, "%zu.%s", index, ending);
    return name;
}

static void require(bool condition, const char *what) {
    if (!condition) {
        perror(what);
        exit(1);
    }
}

static size_t *ask(mfss_estimator *estimator, size_t *count) {
    check(mfss_estimator_ask(estimator, count));
    size_t *indices = calloc(*count + 1, sizeof *indices);
    require(indices, "the pending samples");
    check(mfss_estimator_pending(estimator, indices, *count));
    return indices;
}

/* A task that left neither file (its node died) stays pending. Every failure is told even once the
   study has refused a broken solver, so that no stale N.failed outlasts the mending. */
static bool collect(mfss_estimator *estimator, size_t index) {
    file_name answer = name_of(index, "response"), failure = name_of(index, "failed");
    double response[STEPS];
    char reason[256] = "";
    FILE *failed = fopen(failure.text, "r");
    if (failed) {
        reason[fgets(reason, sizeof reason, failed) ? strcspn(reason, "\n") : 0] = '\0';
        require(fclose(failed) == 0 && remove(failure.text) == 0, failure.text);
        return mfss_estimator_tell_failure_reason(estimator, index, reason) == MFSS_OK;
    }
    if (read_history(answer.text, response)) {
        check(mfss_estimator_tell(estimator, index, response, STEPS));
    } else if (access(answer.text, F_OK) == 0) {
        /* For a solver whose history ends at a collapse, call mfss_estimator_tell_collapse. */
        fprintf(stderr, "%s does not hold %d numbers; mend the solver, and delete that file\n",
                answer.text, STEPS);
        exit(1);
    }
    return true;
}

static void hand_out(const mfss_estimator *estimator, size_t index, FILE *list) {
    mfss_sample *sample;
    check(mfss_estimator_sample(estimator, index, &sample));
    require(write_history(name_of(index, "load").text, mfss_sample_load(sample)), "a load");
    mfss_sample_destroy(sample);
    fprintf(list, "%zu\n", index);
}

int main(void) {
    mfss_estimator *estimator = make_study(NULL, NULL);
    check(mfss_estimator_set_study_file(estimator, "study.mfss"));
    size_t count, *indices = ask(estimator, &count);
    bool accepted = true;
    for (size_t n = 0; n < count; n++) {
        accepted &= collect(estimator, indices[n]);
    }
    free(indices);
    check(accepted ? MFSS_OK : MFSS_ERROR_SOLVER);

    indices = ask(estimator, &count);
    FILE *list = fopen("pending.txt", "w");
    require(list, "pending.txt");
    for (size_t n = 0; n < count; n++) {
        hand_out(estimator, indices[n], list);
    }
    require(fclose(list) == 0, "pending.txt");
    free(indices);

    if (count == 0) {
        mfss_result *result;
        check(mfss_estimator_result(estimator, &result));
        report(result);
    }
    mfss_estimator_destroy(estimator);
    return 0;
}
