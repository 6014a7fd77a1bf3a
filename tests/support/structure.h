/* What the test structures share. Inputs are independent standard normals, masses are 1 unless
   stated, and units are metres and seconds. */
#ifndef MFSS_TESTS_STRUCTURE_H
#define MFSS_TESTS_STRUCTURE_H

#include <math.h>
#include <stdbool.h>

#include "problems.h"

enum {
    STEPS = 600,
    SUBSTEPS = 4,
    MOST_CHANNELS = 15,
    WORST_CHANNEL = -1,
    NO_LIMIT = -2,
    ABREAST = 8
};
static const double QUAKE_DT = 0.02, QUAKE_STEP = 0.02 / SUBSTEPS;

/* Makes the load, [STEPS][samples], from the inputs, [inputs][samples], of one sample or of
   ABREAST. Several at once hide the recurrences' latency in Phase I. */
typedef void load_maker(size_t samples, const double *x, double *load);

typedef struct structure {
    int parameters, extra_inputs; /* the extra ones follow the noise; parameters come last */
    int channels, limit_channel;
    double dt, threshold;
    load_maker *load;
    /* Stratified by this linear oscillator's peak, or with no frequency by the load's, or if there
       are extra inputs by the first of them. */
    double frequency, damping;
    double (*variable)(const double *load, size_t stride); /* takes the place of those */
    void (*solve)(const double *x, const double *load, double *response);
    bool collapses;          /* the solver stops at the step that passes the threshold */
    bool has_two_components; /* the second is weaker, and from noise of its own */
    bool reports_peaks;      /* each channel's, and no history */
} structure;

static inline double clip(double value, double bound) {
    return value > bound ? bound : value < -bound ? -bound : value;
}

/* Moves a shear building one substep, given each storey's shear; shear[storeys] is 0. */
static inline void sway(int storeys, double ground, const double *shear, double *drift,
                        double *rate) {
    double below = ground;
    for (int i = 0; i < storeys; i++) {
        double acceleration = shear[i + 1] - shear[i];
        rate[i] += QUAKE_STEP * (acceleration - below);
        drift[i] += QUAKE_STEP * rate[i];
        below = acceleration;
    }
}

/* Shortens a pair to within a circle. */
static inline void keep_within(double *a, double *b, double radius) {
    double scale = radius / fmax(radius, sqrt(*a * *a + *b * *b));
    *a *= scale;
    *b *= scale;
}

static inline void record(int channels, const double *values, double *row) {
    for (int c = 0; c < channels; c++) {
        row[c] = values[c];
    }
}

load_maker quake, waves, gusts, hub_wind, road;

mfss_status define_structure(mfss_problem *problem, structure *own);

#define DEFINE(name, ...) DEFINE_AS(name, name, __VA_ARGS__)
#define DEFINE_AS(name, solver, ...)                                                               \
    static mfss_status define_##name(mfss_problem *problem) {                                      \
        static structure own = {.solve = (solver), __VA_ARGS__};                                   \
        return define_structure(problem, &own);                                                    \
    }

#endif
