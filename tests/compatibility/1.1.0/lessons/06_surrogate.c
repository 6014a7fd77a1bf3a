/* Lesson 6: a surrogate learns a yielding oscillator of uncertain strength from 40 earthquakes. */
#include <math.h>
#include <stdio.h>

#include <mfss/mfss.h>

enum { TRAINING = 40, UNSEEN = 5, STEPS = 500 };
static const double DT = 0.02;

/* Each row is a ground acceleration, and then a yield displacement. */
static double inputs[TRAINING + UNSEEN][STEPS + 1];

static mfss_status draw_inputs(void) {
    mfss_problem *problem;
    mfss_status status = mfss_problem_create(&problem);
    status = status ? status : mfss_problem_add_normal_inputs(problem, STEPS, 0, 3);
    status = status ? status : mfss_problem_add_lognormal_inputs(problem, 1, 0.05, 0.01);
    status = status ? status
                    : mfss_problem_draw_inputs(problem, 1, 0, TRAINING + UNSEEN, inputs[0],
                                               (TRAINING + UNSEEN) * (STEPS + 1));
    mfss_problem_destroy(problem);
    return status;
}

static void solve(const double *ground, double yield, double *sway) {
    double speed = 0, set = 0;
    sway[0] = 0;
    for (size_t step = 0; step + 1 < STEPS; step++) {
        set = fmin(fmax(set, sway[step] - yield), sway[step] + yield);
        speed -= DT * (ground[step] + 0.6 * speed + 40 * (sway[step] - 0.9 * set));
        sway[step + 1] = sway[step] + DT * speed;
    }
}

static mfss_status train(mfss_surrogate *surrogate) {
    double sway[STEPS];
    mfss_status status = mfss_surrogate_set_extra_inputs(surrogate, 1, 0); /* no baseline */
    for (size_t run = 0; run < TRAINING && status == MFSS_OK; run++) {
        solve(inputs[run], inputs[run][STEPS], sway);
        status = mfss_surrogate_add_run(surrogate, inputs[run], &inputs[run][STEPS], NULL, sway);
    }
    return status ? status : mfss_surrogate_train(surrogate);
}

static mfss_status compare(const mfss_surrogate *surrogate, const double *ground,
                           const double *yield) {
    double solved[STEPS], predicted[STEPS], peaks[2] = {0, 0};
    mfss_status status = mfss_surrogate_predict(surrogate, ground, yield, NULL, predicted, STEPS);
    if (status != MFSS_OK) {
        return status;
    }
    solve(ground, *yield, solved);
    for (size_t step = 0; step < STEPS; step++) {
        peaks[0] = fmax(peaks[0], fabs(solved[step]));
        peaks[1] = fmax(peaks[1], fabs(predicted[step]));
    }
    printf("yields at %.3f m: peak %.4f m, predicted %.4f m\n", *yield, peaks[0], peaks[1]);
    return MFSS_OK;
}

int main(void) {
    mfss_surrogate *surrogate;
    /* Channels, steps and dt: the load's, then the response's. */
    mfss_status status = mfss_surrogate_create(1, STEPS, DT, 1, STEPS, DT, &surrogate);
    status = status ? status : draw_inputs();
    status = status ? status : train(surrogate);
    for (size_t run = TRAINING; run < TRAINING + UNSEEN && status == MFSS_OK; run++) {
        status = compare(surrogate, inputs[run], &inputs[run][STEPS]);
    }
    if (status != MFSS_OK) {
        puts(mfss_last_error());
    }
    mfss_surrogate_destroy(surrogate);
    return status != MFSS_OK;
}
