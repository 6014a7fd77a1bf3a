/* Structures that degrade, collapse, pound and roll; the library was tuned on these. The
   probabilities are by brute force, from 5 to 16 million samples each (COV 0.8% to 1.5%). */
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

/* ---- Structures whose output is not their state. ---- */

/* Eight yielding storeys with a weak fifth. The roof's displacement, the base shear, and at each
   step the largest drift of any storey. */
static void hidden(const double *x, const double *load, double *y) {
    static const double yield[8] = {0.02, 0.02, 0.02, 0.02, 0.016, 0.02, 0.019, 0.015};
    double d[8] = {0}, v[8] = {0}, z[8] = {0}, shear[9] = {0};
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 3) {
        for (int s = 0; s < SUBSTEPS; s++) {
            for (int i = 0; i < 8; i++) {
                z[i] = clip(z[i] + QUAKE_STEP * v[i], yield[i]);
                shear[i] = (1100 - 95 * i) * (0.96 * z[i] + 0.04 * d[i] + 0.004 * v[i]);
            }
            sway(8, load[t], shear, d, v);
        }
        double roof = 0, worst = 0;
        for (int i = 0; i < 8; i++) {
            roof += d[i];
            worst = fabs(d[i]) > worst ? fabs(d[i]) : worst;
        }
        record(3, (double[]){roof, shear[0], worst}, y);
    }
}

static const double EAST[4] = {1, -1, -1, 1}, NORTH[4] = {0.6, 0.6, -0.6, -0.6};

/* One eccentric storey on four columns that yield in a circle, under two components. Its two
   displacements and its twist. */
static void twist(const double *x, const double *load, double *y) {
    static const double k[4] = {26, 14, 11, 20}, inertia = 0.45;
    double u[3] = {0}, v[3] = {0}, a[4] = {0}, b[4] = {0};
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 3, load += 2) {
        for (int s = 0; s < SUBSTEPS; s++) {
            double force[3] = {-load[0], -load[1], 0};
            for (int i = 0; i < 4; i++) {
                double da = v[0] - NORTH[i] * v[2], db = v[1] + EAST[i] * v[2];
                a[i] += QUAKE_STEP * da;
                b[i] += QUAKE_STEP * db;
                keep_within(&a[i], &b[i], 0.04);
                double fa = k[i] * (0.95 * a[i] + 0.05 * (u[0] - NORTH[i] * u[2]) + 0.01 * da);
                double fb = k[i] * (0.95 * b[i] + 0.05 * (u[1] + EAST[i] * u[2]) + 0.01 * db);
                force[0] -= fa;
                force[1] -= fb;
                force[2] -= (EAST[i] * fb - NORTH[i] * fa) / inertia;
            }
            for (int j = 0; j < 3; j++) {
                v[j] += QUAKE_STEP * force[j];
                u[j] += QUAKE_STEP * v[j];
            }
        }
        record(3, u, y);
    }
}

/* The same storey. The size of each column's drift. */
static void twisting(const double *x, const double *load, double *y) {
    double motion[STEPS][3];
    twist(x, load, motion[0]);
    for (int t = 0; t < STEPS; t++, y += 4) {
        const double *u = motion[t];
        for (int i = 0; i < 4; i++) {
            double east = u[0] - NORTH[i] * u[2], north = u[1] + EAST[i] * u[2];
            y[i] = sqrt(east * east + north * north);
        }
    }
}

/* A wind turbine whose controller pitches the blades, at a limited rate, to hold the rotor's speed.
   The tower's base moment; the rotor, the pitch and the controller do not show. */
static void turbine(const double *x, const double *load, double *y) {
    const double h = 0.2 / SUBSTEPS;
    double speed = 1, pitch = fmax(0, 0.5 * (load[0] - 1)), integral = pitch, v = 0;
    double u = load[0] * fmax(0, load[0] - 2.6 * pitch);
    (void)x;
    for (int t = 0; t < STEPS; t++) {
        for (int s = 0; s < SUBSTEPS; s++) {
            double wind = load[t] - 0.03 * v;
            double torque = wind * (wind - 2 * pitch * speed);
            double thrust = wind * (wind - 2.6 * pitch * speed);
            speed += h * 0.12 * (torque - fmin(1, speed * speed));
            integral = fmax(0, integral + h * 0.9 * (speed - 1));
            pitch += h * clip(5 * (fmax(0, integral + 2 * (speed - 1)) - pitch), 0.05);
            v += h * (4 * (thrust - u) - 0.04 * v);
            u += h * v;
        }
        y[t] = u;
    }
}

/* Over two seconds. */
static double steepest_rise(const double *load, size_t stride) {
    double most = 0;
    for (size_t t = 10; t < STEPS; t++) {
        double rise = load[t * stride] - load[(t - 10) * stride];
        most = rise > most ? rise : most;
    }
    return most;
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
DEFINE(hidden, .channels = 3, .limit_channel = 2, .dt = 0.02, .threshold = 0.14, .load = quake,
       .frequency = 5.3, .damping = 0.08)
DEFINE(twisting, .channels = 4, .limit_channel = WORST_CHANNEL, .dt = 0.02, .threshold = 0.2,
       .load = quake, .frequency = 7, .damping = 0.1, .has_two_components = true)
DEFINE(turbine, .extra_inputs = 1, .channels = 1, .dt = 0.2, .threshold = 2.8, .load = hub_wind,
       .variable = steepest_rise)
DEFINE_AS(degrading_peaks, degrading, .channels = 6, .limit_channel = WORST_CHANNEL, .dt = 0.02,
          .threshold = 0.097, .load = quake, .frequency = 5.5, .damping = 0.1,
          .reports_peaks = true)
DEFINE_AS(pounding_peaks, pounding, .channels = 3, .limit_channel = 1, .dt = 0.02,
          .threshold = 0.044, .load = quake, .frequency = 3, .damping = 0.2, .reports_peaks = true)

/* It reports the storey's motion, and the limit takes the columns' drifts from that. */
static mfss_status define_twisting_signed(mfss_problem *problem) {
    static structure own = {.solve = twist,
                            .channels = 3,
                            .limit_channel = NO_LIMIT,
                            .dt = 0.02,
                            .load = quake,
                            .frequency = 7,
                            .damping = 0.1,
                            .has_two_components = true};
    double drifts[4][2][3];
    for (int i = 0; i < 4; i++) {
        record(3, (double[]){1, 0, -NORTH[i]}, drifts[i][0]);
        record(3, (double[]){0, 1, EAST[i]}, drifts[i][1]);
    }
    mfss_status status = define_structure(problem, &own);
    return status ? status
                  : mfss_problem_add_vector_limit(problem, "peak", MFSS_LIMIT_PEAK, 4, 2, 3,
                                                  (const double *)drifts, 0.2);
}

const known_problem STRUCTURES[] = {{"degrading", 1.068e-3, define_degrading, 0.097},
                                    {"collapse", 5.67e-4, define_collapse, 0.35},
                                    {"accelerations", 8.563e-4, define_accelerations, 8.7},
                                    {"pounding", 7.750e-4, define_pounding, 0.044},
                                    {"roll", 9.57e-4, define_roll, 0.39},
                                    {"windspeed", 9.508e-4, define_windspeed, 3.6},
                                    {"hidden", 8.93e-4, define_hidden, 0.14},
                                    {"twisting", 9.27e-4, define_twisting, 0.2},
                                    {"twisting-signed", 9.27e-4, define_twisting_signed, 0.2},
                                    {"turbine", 1.143e-3, define_turbine, 2.8},
                                    {"degrading-peaks", 1.068e-3, define_degrading_peaks, 0.097},
                                    {"pounding-peaks", 7.750e-4, define_pounding_peaks, 0.044},
                                    {0}};
