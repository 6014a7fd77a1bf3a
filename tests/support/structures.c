/* Structures that degrade, collapse, pound and roll. Inputs are independent standard normals,
   masses are 1, and units are metres and seconds. The probabilities are by brute force, from 6
   million samples each (COV 1.2% to 1.7%). */
#include <math.h>
#include <stdbool.h>

#include "problems.h"

enum { STEPS = 600, SUBSTEPS = 4, MOST_CHANNELS = 15, WORST_CHANNEL = -1, ABREAST = 8 };
static const double QUAKE_DT = 0.02, QUAKE_STEP = 0.02 / SUBSTEPS;

/* Loads are made for several samples at once, which hides the recurrences' latency in Phase I. */
typedef double abreast __attribute__((vector_size(ABREAST * sizeof(double))));

typedef struct structure {
    int parameters, extra_inputs; /* the extra ones follow the noise; parameters come last */
    int channels, limit_channel;
    double dt, threshold;
    void (*load)(const abreast *x, abreast *load);
    /* Stratified by this linear oscillator's peak, or with no frequency by the load's, or if there
       are extra inputs by the first of them. */
    double frequency, damping;
    void (*solve)(const double *x, const double *load, double *response);
    bool collapses; /* the solver stops at the step that passes the threshold */
} structure;

static double clip(double value, double bound) {
    return value > bound ? bound : value < -bound ? -bound : value;
}

/* ---- Loads. ---- */

/* Clough-Penzien ground acceleration, 12 s, with a peak near 0.4 g. */
static void quake(const abreast *x, abreast *load) {
    const double h = QUAKE_DT / 2;
    abreast u = {0}, v = {0}, w = {0}, q = {0}, a = {0};
    double decay = 1;
    for (int t = 0; t < STEPS; t++) {
        for (int s = 0; s < 2; s++) {
            abreast soil = 18 * v + 225 * u;
            v += h * (2.3 * x[t] - soil);
            u += h * v;
            a = soil - 1.8 * q - 2.25 * w;
            q += h * a;
            w += h * q;
        }
        decay *= t < 350 ? 1 : 0.99;
        load[t] = a * (t < 100 ? t * t * 1e-4 : decay);
    }
}

/* Five minutes of narrow-band waves, with a deviation near 1. */
static void waves(const abreast *x, abreast *load) {
    abreast u = {0}, v = {0};
    for (int t = 0; t < STEPS; t++) {
        v += 0.5 * (0.68 * x[t] - 0.12 * v - 0.33 * u);
        u += 0.5 * v;
        load[t] = v;
    }
}

/* One minute of the year's strongest wind, whose speed is the first extra input. */
static void gusts(const abreast *x, abreast *load) {
    abreast speed, gust = {0};
    for (int r = 0; r < ABREAST; r++) {
        speed[r] = exp(0.15 * x[STEPS][r]);
    }
    for (int t = 0; t < STEPS; t++) {
        gust = 0.95 * gust + 0.05 * x[t];
        load[t] = speed * speed * (1 + gust) * (1 + gust) * (t < 100 ? t / 100.0 : 1);
    }
}

/* ---- Solvers. ---- */

/* Moves a shear building one substep, given each storey's shear; shear[storeys] is 0. */
static void sway(int storeys, double ground, const double *shear, double *drift, double *rate) {
    double below = ground;
    for (int i = 0; i < storeys; i++) {
        double acceleration = shear[i + 1] - shear[i];
        rate[i] += QUAKE_STEP * (acceleration - below);
        drift[i] += QUAKE_STEP * rate[i];
        below = acceleration;
    }
}

static void record(int channels, const double *values, double *row) {
    for (int c = 0; c < channels; c++) {
        row[c] = values[c];
    }
}

/* Six Bouc-Wen storeys that lose strength and stiffness as they dissipate. Drifts. */
static void degrading(const double *x, const double *load, double *y) {
    static const double k[6] = {900, 855, 765, 650, 495, 315}, yield = 0.012;
    double d[6] = {0}, v[6] = {0}, z[6] = {0}, e[6] = {0}, shear[7] = {0};
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 6) {
        for (int s = 0; s < SUBSTEPS; s++) {
            for (int i = 0; i < 6; i++) {
                double loop = (fabs(v[i]) * z[i] + v[i] * fabs(z[i])) * (0.5 / yield);
                z[i] += QUAKE_STEP * (v[i] - (1 + 0.04 * e[i]) * loop) / (1 + 0.06 * e[i]);
                e[i] += z[i] * v[i] * (QUAKE_STEP / (yield * yield));
                shear[i] = k[i] * (0.96 * z[i] + 0.04 * d[i] + 0.005 * v[i]);
            }
            sway(6, load[t], shear, d, v);
        }
        record(6, d, y);
    }
}

/* Three elastoplastic storeys that P-delta pulls over. Drifts. */
static void collapse(const double *x, const double *load, double *y) {
    static const double k[3] = {200, 170, 120}, gravity[3] = {0.14, 0.1, 0.06}, yield = 0.059;
    double d[3] = {0}, v[3] = {0}, z[3] = {0}, shear[4] = {0};
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 3) {
        for (int s = 0; s < SUBSTEPS; s++) {
            for (int i = 0; i < 3; i++) {
                z[i] = clip(z[i] + QUAKE_STEP * v[i], yield);
                shear[i] =
                    k[i] * (0.98 * z[i] + (0.02 - gravity[i]) * clip(d[i], 1) + 0.012 * v[i]);
            }
            sway(3, load[t], shear, d, v);
        }
        record(3, d, y);
    }
}

/* Fifteen yielding storeys. Floor accelerations, which many modes make. */
static void accelerations(const double *x, const double *load, double *y) {
    double d[15] = {0}, v[15] = {0}, z[15] = {0}, shear[16] = {0};
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 15) {
        for (int s = 0; s < SUBSTEPS; s++) {
            for (int i = 0; i < 15; i++) {
                z[i] = clip(z[i] + QUAKE_STEP * v[i], 0.02);
                shear[i] = (1500 - 70 * i) * (0.95 * z[i] + 0.05 * d[i] + 0.002 * v[i]);
            }
            sway(15, load[t], shear, d, v);
        }
        for (int i = 0; i < 15; i++) {
            y[i] = shear[i + 1] - shear[i];
        }
    }
}

/* Two storeys on friction pendulums, in a moat. The slide, then two drifts. */
static void pounding(const double *x, const double *load, double *y) {
    const double gap = 0.17;
    double d[3] = {0}, v[3] = {0}, z = 0, shear[4] = {0};
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 3) {
        for (int s = 0; s < SUBSTEPS; s++) {
            z = clip(z + QUAKE_STEP * v[0], 0.002);
            shear[0] = 19 * d[0] + 700 * z + 2500 * (d[0] - clip(d[0], gap));
            for (int i = 1; i < 3; i++) {
                shear[i] = 900 * (d[i] + 0.003 * v[i]);
            }
            sway(3, load[t], shear, d, v);
        }
        record(3, d, y);
    }
}

/* A ship in parametric roll: the waves act mainly on its stiffness. Radians. */
static void roll(const double *x, const double *load, double *y) {
    const double h = 0.5 / SUBSTEPS;
    double u = 0, v = 0;
    (void)x;
    for (int t = 0; t < STEPS; t++) {
        for (int s = 0; s < SUBSTEPS; s++) {
            double restoring = 0.082 * u * (1 + 0.2 * load[t] + 0.5 * u * u);
            v += h * (0.002 * load[t] - restoring - 0.02 * v - 0.1 * v * fabs(v));
            u += h * v;
        }
        y[t] = u;
    }
}

/* A yielding mast of uncertain strength, stiffness and damping. */
static void windspeed(const double *x, const double *load, double *y) {
    const double h = 0.1 / SUBSTEPS, strength = 3.6 * exp(0.1 * x[STEPS + 1]);
    const double k = 9 * exp(0.1 * x[STEPS + 2]), c = 0.12 * exp(0.3 * x[STEPS + 3]);
    double u = 0, v = 0, force = 0;
    for (int t = 0; t < STEPS; t++) {
        for (int s = 0; s < SUBSTEPS; s++) {
            force = clip(force + h * k * v, strength);
            v += h * (load[t] - 0.95 * force - 0.05 * k * u - c * v);
            u += h * v;
        }
        y[t] = u;
    }
}

/* ---- Callbacks. ---- */

static void make_loads(const structure *own, const double *inputs, size_t rows, abreast *load) {
    abreast x[STEPS + 1];
    size_t width = STEPS + (size_t)own->extra_inputs;
    for (size_t i = 0; i < STEPS + (own->extra_inputs > 0); i++) {
        for (size_t r = 0; r < ABREAST; r++) {
            x[i][r] = r < rows ? inputs[r * width + i] : 0;
        }
    }
    own->load(x, load);
}

static int make_load(void *user, const mfss_sample *sample, double *output) {
    abreast load[STEPS];
    make_loads(user, mfss_sample_inputs(sample), 1, load);
    for (int t = 0; t < STEPS; t++) {
        output[t] = load[t][0];
    }
    return 0;
}

static void find_peaks(const structure *own, const double *inputs, size_t rows, double *peaks) {
    abreast load[STEPS], u = {0}, v = {0};
    double top[ABREAST] = {0}, omega = own->frequency;
    make_loads(own, inputs, rows, load);
    for (int t = 0; t < STEPS; t++) {
        v += own->dt * (load[t] - 2 * own->damping * omega * v - omega * omega * u);
        u += own->dt * v;
        load[t] = omega > 0 ? u : load[t];
    }
    for (int t = 0; t < STEPS; t++) {
        for (int r = 0; r < ABREAST; r++) {
            top[r] = fabs(load[t][r]) > top[r] ? fabs(load[t][r]) : top[r];
        }
    }
    record((int)rows, top, peaks);
}

static int stratify(void *user, const mfss_sample *sample, double *values) {
    const structure *own = user;
    const double *inputs = mfss_sample_inputs(sample);
    size_t count = mfss_sample_count(sample), width = mfss_sample_input_count(sample);
    for (size_t row = 0; row < count; row += own->extra_inputs ? 1 : ABREAST) {
        if (own->extra_inputs) {
            values[row] = inputs[row * width + STEPS];
        } else {
            find_peaks(own, inputs + row * width, count - row < ABREAST ? count - row : ABREAST,
                       values + row);
        }
    }
    return 0;
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    const structure *own = user;
    own->solve(mfss_sample_inputs(sample), mfss_sample_load(sample), response);
    for (int i = 0; own->collapses && i < STEPS * own->channels; i++) {
        if (fabs(response[i]) > own->threshold) {
            return mfss_sample_set_collapsed(sample, (size_t)(i / own->channels));
        }
    }
    return 0;
}

static mfss_status define(mfss_problem *problem, structure *own) {
    size_t channels = (size_t)own->channels, inputs = STEPS + (size_t)own->extra_inputs;
    size_t parameters = (size_t)own->parameters;
    double each[MOST_CHANNELS * MOST_CHANNELS] = {0};
    for (size_t c = 0; c < channels; c++) {
        each[c * channels + c] = 1;
    }
    int failed =
        mfss_problem_add_normal_inputs(problem, inputs, 0, 1) ||
        (parameters && mfss_problem_mark_parameters(problem, inputs - parameters, parameters)) ||
        mfss_problem_set_load(problem, 1, STEPS, own->dt, make_load, own) ||
        mfss_problem_set_stratification_batch(problem, stratify, own) ||
        mfss_problem_set_high_fidelity(problem, channels, STEPS, own->dt, solve, own) ||
        mfss_problem_set_reentrant(problem, 1) ||
        (own->limit_channel == WORST_CHANNEL
             ? mfss_problem_add_combination_limit(problem, "peak", MFSS_LIMIT_PEAK, channels,
                                                  channels, each, own->threshold)
             : mfss_problem_add_peak_limit(problem, "peak", (size_t)own->limit_channel,
                                           own->threshold));
    return failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

#define DEFINE(name, ...)                                                                          \
    static mfss_status define_##name(mfss_problem *problem) {                                      \
        static structure own = {.solve = (name), __VA_ARGS__};                                     \
        return define(problem, &own);                                                              \
    }

DEFINE(degrading, .channels = 6, .limit_channel = WORST_CHANNEL, .dt = 0.02, .threshold = 0.097,
       .load = quake, .frequency = 5.5, .damping = 0.1)
DEFINE(collapse, .channels = 3, .limit_channel = WORST_CHANNEL, .dt = 0.02, .threshold = 0.35,
       .load = quake, .frequency = 5, .damping = 0.1, .collapses = true)
DEFINE(accelerations, .channels = 15, .limit_channel = 7, .dt = 0.02, .threshold = 8.7,
       .load = quake)
DEFINE(pounding, .channels = 3, .limit_channel = 1, .dt = 0.02, .threshold = 0.044, .load = quake,
       .frequency = 3, .damping = 0.2)
DEFINE(roll, .channels = 1, .dt = 0.5, .threshold = 0.39, .load = waves, .frequency = 0.573,
       .damping = 0.02)
DEFINE(windspeed, .parameters = 3, .extra_inputs = 4, .channels = 1, .dt = 0.1, .threshold = 3.6,
       .load = gusts)

const known_problem STRUCTURES[] = {{"degrading", 1.068e-3, 0, define_degrading, 0.097},
                                    {"collapse", 5.850e-4, 0, define_collapse, 0.35},
                                    {"accelerations", 8.563e-4, 0, define_accelerations, 8.7},
                                    {"pounding", 7.750e-4, 0, define_pounding, 0.044},
                                    {"roll", 9.748e-4, 0, define_roll, 0.39},
                                    {"windspeed", 9.508e-4, 0, define_windspeed, 3.6},
                                    {0}};
