/* Structures that degrade, collapse, pound and roll; the library was tuned on these. The
   probabilities are by brute force, from 6 to 16 million samples each (COV 0.8% to 1.5%). */
#include "structure.h"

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
                                    {"collapse", 5.67e-4, 0, define_collapse, 0.35},
                                    {"accelerations", 8.563e-4, 0, define_accelerations, 8.7},
                                    {"pounding", 7.750e-4, 0, define_pounding, 0.044},
                                    {"roll", 9.57e-4, 0, define_roll, 0.39},
                                    {"windspeed", 9.508e-4, 0, define_windspeed, 3.6},
                                    {0}};
