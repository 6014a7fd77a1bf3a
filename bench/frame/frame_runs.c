/* Runs of the steel frame, for docs/frame-model.md.
     frame_runs storms    times whole storms at four levels of the base moment
     frame_runs stretch   prints, as JSON, a short strong load and the frame's response to it */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "frame_case.h"
#include "newmark.h"
#include "wind.h"

enum { SEED = 1, SAMPLES = 200000, STORMS_PER_LEVEL = 5 };
/* The stretch, in load steps: up, the storm's strongest part, down, and free vibration. */
enum { RAMP = 12, STRONG = 48, FREE = 28, STRETCH = 2 * RAMP + STRONG + FREE + 1 };

static const double LIMITS[4] = {2.5, 3.0, 4.5, 5.0};
static double moments[SAMPLES];
static size_t strongest_first[SAMPLES];

static void require(int condition, const char *message) {
    if (!condition) {
        fprintf(stderr, "frame_runs: %s\n", message);
        exit(1);
    }
}

static void check(mfss_status status) {
    require(status == MFSS_OK, mfss_last_error());
}

static int by_falling_moment(const void *a, const void *b) {
    double first = moments[*(const size_t *)a], second = moments[*(const size_t *)b];
    return (first < second) - (first > second);
}

static void rank_samples(const mfss_problem *problem) {
    check(mfss_problem_stratification_values(problem, SEED, 0, moments, SAMPLES));
    for (size_t i = 0; i < SAMPLES; i++) {
        strongest_first[i] = i;
    }
    qsort(strongest_first, SAMPLES, sizeof *strongest_first, by_falling_moment);
}

static mfss_sample *create_sample(const mfss_problem *problem, size_t index) {
    size_t count = mfss_problem_input_count(problem);
    double *inputs = calloc(count, sizeof *inputs);
    mfss_sample *sample;
    check(mfss_problem_draw_inputs(problem, SEED, index, 1, inputs, count));
    check(mfss_sample_create(problem, inputs, count, index, 0, 0, 0, &sample));
    free(inputs);
    return sample;
}

static void run_storms(const mfss_problem *problem, double *response) {
    const size_t ranks[] = {SAMPLES / 2, SAMPLES / 100, SAMPLES / 1000, SAMPLES / 50000};
    const size_t length = (size_t)FRAME_STEPS * FRAME_DOFS;
    puts("exceedance  moment, kN m  CPU, s  peaks of floors 10, 20, 30 and 37, m");
    for (size_t run = 0; run < STORMS_PER_LEVEL * (sizeof ranks / sizeof *ranks); run++) {
        size_t rank = ranks[run / STORMS_PER_LEVEL];
        size_t index = strongest_first[rank + run % STORMS_PER_LEVEL];
        mfss_sample *sample = create_sample(problem, index);
        clock_t start = clock();
        mfss_status status = mfss_sample_solve(sample, response, length);
        printf("%10g  %12.4g  %6.2f ", (double)rank / SAMPLES, moments[index],
               (double)(clock() - start) / CLOCKS_PER_SEC);
        if (status == MFSS_OK) {
            double peaks[4];
            check(mfss_sample_quantities(sample, response, length, peaks, 4));
            printf("%6.2f %6.2f %6.2f %6.2f\n", peaks[0], peaks[1], peaks[2], peaks[3]);
        } else {
            printf(" %s\n", mfss_last_error());
        }
        mfss_sample_destroy(sample);
    }
}

/* The first of the STRONG steps that hold the largest overturning moment on average. */
static size_t strongest_part(const double *storm) {
    size_t best = RAMP;
    double largest = 0;
    for (size_t first = RAMP; first + STRETCH < WIND_STEPS; first++) {
        double sum = 0;
        for (size_t i = 0; i < (size_t)STRONG * WIND_FLOORS; i++) {
            sum += wind_height(i % WIND_FLOORS) * storm[first * WIND_FLOORS + i];
        }
        best = sum > largest ? first : best;
        largest = fmax(largest, sum);
    }
    return best;
}

static void print_stretch(const frame_case *model, const mfss_problem *problem, double *response) {
    mfss_sample *sample = create_sample(problem, strongest_first[SAMPLES / 1000]);
    const double *storm = mfss_sample_load(sample);
    storm += (strongest_part(storm) - RAMP) * WIND_FLOORS;
    double forces[STRETCH * WIND_FLOORS], dt = frame_default_settings.dt;
    printf("{\"frequencies\": [%.9g, %.9g], \"load_dt\": %g, \"dt\": %g,\n\"load\": [",
           frame_case_frequency(model, 0), frame_case_frequency(model, 1), WIND_DT, dt);
    for (size_t i = 0; i < sizeof forces / sizeof *forces; i++) {
        size_t step = i / WIND_FLOORS;
        double from_ends = fmin((double)step, 2 * RAMP + STRONG - (double)step);
        forces[i] = storm[i] * fmax(0, fmin(1, from_ends / RAMP));
        printf("%s%.17g", i ? ", " : "", forces[i]);
    }
    mfss_sample_destroy(sample);
    frame_load load = {WIND_FLOORS, STRETCH, WIND_DT, forces};
    size_t steps = (size_t)lround((STRETCH - 1) * WIND_DT / dt) + 1;
    clock_t start = clock();
    require(frame_solve(frame_case_mesh(model), &frame_default_settings, &load, steps, response,
                        NULL) == FRAME_SOLVED,
            "the stretch was not solved");
    printf("],\n\"seconds\": %g, \"sway\": [", (double)(clock() - start) / CLOCKS_PER_SEC);
    for (size_t i = 0; i < steps * FRAME_FLOORS; i++) {
        printf("%s%.9g", i ? ", " : "",
               response[i / FRAME_FLOORS * FRAME_DOFS + frame_floor_dof(i % FRAME_FLOORS + 1)]);
    }
    puts("]}");
}

int main(int argc, char **argv) {
    require(argc == 2 && (!strcmp(argv[1], "storms") || !strcmp(argv[1], "stretch")),
            "the one argument is storms or stretch");
    frame_case *model = frame_case_create(1);
    double *response = calloc(FRAME_STEPS, FRAME_DOFS * sizeof *response);
    require(model && response, "out of memory");
    mfss_problem *problem;
    check(mfss_problem_create(&problem));
    check(frame_case_define(model, LIMITS, problem));
    rank_samples(problem);
    if (!strcmp(argv[1], "storms")) {
        run_storms(problem, response);
    } else {
        print_stretch(model, problem, response);
    }
    mfss_problem_destroy(problem);
    free(response);
    frame_case_destroy(model);
    return 0;
}
