/* A stochastic load calibrated from records: two force channels from a 1:300 wind-tunnel model at
   12 m/s become a ten-minute storm on the full-size building at 40 m/s. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <mfss/mfss.h>

enum { CHANNELS = 2, RECORD_STEPS = 20000, SEGMENT = 1024, STORM_STEPS = 1201 };
static const double RECORD_DT = 0.002, STORM_DT = 0.5;

static void check(mfss_status status) {
    if (status != MFSS_OK) {
        fprintf(stderr, "%s\n", mfss_last_error());
        exit(1);
    }
}

/* Stands in for a measurement: gusts that reach the second channel three steps after the first. */
static void measure(double records[][CHANNELS]) {
    uint64_t noise = 1;
    double gust = 0;
    for (size_t step = 0; step < RECORD_STEPS; step++) {
        noise = noise * 6364136223846793005U + 1442695040888963407U;
        gust = 0.97 * gust + 0.1 * ((double)noise * 0x1p-64 - 0.5);
        records[step][0] = 0.5 + gust;
        records[step][1] = 0.8 * (step < 3 ? 0.5 : records[step - 3][0]);
    }
}

int main(void) {
    static double records[RECORD_STEPS][CHANNELS];
    measure(records);

    mfss_spectral_load *load;
    check(mfss_spectral_load_create(CHANNELS, STORM_STEPS, STORM_DT, &load));
    check(mfss_spectral_load_set_scale(load, 300, 40.0 / 12, NULL));
    check(mfss_spectral_load_set_energy(load, 0.99));
    check(mfss_spectral_load_fit_records(load, RECORD_STEPS, RECORD_DT, &records[0][0], SEGMENT));

    size_t phase_count = mfss_spectral_load_phase_count(load);
    printf("%zu of %d modes, %zu random phases\n", mfss_spectral_load_mode_count(load), CHANNELS,
           phase_count);
    for (size_t channel = 0; channel < CHANNELS; channel++) {
        double total, kept;
        check(mfss_spectral_load_variance(load, channel, &total, NULL, &kept));
        printf("channel %zu: deviation %.0f kN, %.1f%% of the variance kept\n", channel,
               sqrt(total) / 1e3, 100 * kept / total);
    }

    /* In a study the problem draws the phases and hands each storm to the solver. */
    mfss_problem *problem;
    check(mfss_problem_create(&problem));
    check(mfss_problem_set_spectral_load(problem, load));

    /* The handle makes a storm from any phases, too: here those of sample 0 under seed 1. */
    static double phases[STORM_STEPS / 2 * CHANNELS], storm[STORM_STEPS][CHANNELS];
    check(mfss_problem_draw_inputs(problem, 1, 0, 1, phases, phase_count));
    check(mfss_spectral_load_generate(load, phases, phase_count, &storm[0][0],
                                      STORM_STEPS * CHANNELS));
    printf("at 300 s the forces are %.0f and %.0f kN\n", storm[600][0] / 1e3, storm[600][1] / 1e3);

    mfss_problem_destroy(problem);
    mfss_spectral_load_destroy(load);
    return 0;
}
