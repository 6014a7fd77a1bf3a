/* Elastic response by modes: a two-storey frame under ground motion, first for one pulse, and then
   as a stratification variable that needs no callback. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <mfss/mfss.h>

enum { STEPS = 401, SUBSTEPS = 4, ROWS = (STEPS - 1) * SUBSTEPS + 1, SAMPLES = 10000 };
static const double DT = 0.05;

static void check(mfss_status status) {
    if (status != MFSS_OK) {
        fprintf(stderr, "%s\n", mfss_last_error());
        exit(1);
    }
}

/* Equal masses and springs. The one load channel is the ground's acceleration, so a mode's
   participation is -sum(m shape) / sum(m shape^2). The responses are the floors' displacements. */
static mfss_modal *make_frame(void) {
    const double frequencies[] = {1.0, 2.618}, damping[] = {0.05, 0.05};
    const double shapes[2][2] = {{0.618, 1}, {-1.618, 1}}, participation[] = {-1.171, 0.171};
    mfss_modal *frame;
    check(mfss_modal_create(2, 1, 2, frequencies, damping, participation, &shapes[0][0], &frame));
    return frame;
}

static void respond_to_pulse(const mfss_modal *frame) {
    static double ground[STEPS] = {0, 2, 4, 2}, floors[ROWS][2];
    check(mfss_modal_respond(frame, STEPS, DT, ground, SUBSTEPS, &floors[0][0], 2 * ROWS));
    double peak = 0;
    for (size_t row = 0; row < ROWS; row++) {
        peak = fmax(peak, fabs(floors[row][1]));
    }
    printf("the pulse moves the roof by %.3f m\n", peak);
}

/* White noise from 0 to 8 Hz. */
static mfss_spectral_load *make_ground_motion(void) {
    const double frequencies[] = {0, 8}, densities[] = {0.1, 0.1};
    mfss_spectral_load *ground;
    check(mfss_spectral_load_create(1, STEPS, DT, &ground));
    check(mfss_spectral_load_set_table(ground, MFSS_TABLE_LINEAR));
    check(mfss_spectral_load_fit_spectra(ground, 2, frequencies, densities, NULL));
    return ground;
}

int main(void) {
    mfss_modal *frame = make_frame();
    respond_to_pulse(frame);

    mfss_spectral_load *ground = make_ground_motion();
    mfss_problem *problem;
    check(mfss_problem_create(&problem));
    check(mfss_problem_set_spectral_load(problem, ground));
    check(mfss_problem_set_modal_variable(problem, frame, 1, SUBSTEPS));
    mfss_spectral_load_destroy(ground); /* the problem has its own copies */
    mfss_modal_destroy(frame);

    static double peaks[SAMPLES];
    check(mfss_problem_stratification_values(problem, 1, 0, peaks, SAMPLES));
    double sum = 0, largest = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        sum += peaks[i];
        largest = fmax(largest, peaks[i]);
    }
    printf("in %d earthquakes its peak is %.3f m on average and %.3f m at most\n", SAMPLES,
           sum / SAMPLES, largest);
    mfss_problem_destroy(problem);
    return 0;
}
