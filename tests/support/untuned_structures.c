/* Structures of other kinds, on which no constant was tuned. The probabilities are from
   `bench/run references`, by brute force on 600,000 samples each (COV 4%); the last two are from
   1.2 million, of which one in 13 was solved (COV 8% and 11%). */
#include "structure.h"

/* A buoy on a chain, in a current, with drag on its relative velocity; and a tank that sloshes on
   it. It starts where the current holds it. The surge, and the slosh. */
static void mooring(const double *x, const double *load, double *y) {
    const double h = 0.5 / SUBSTEPS, current = 0.8;
    double u = 1.5, v = 0, s = 0, w = 0;
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 2) {
        for (int n = 0; n < SUBSTEPS; n++) {
            double flow = current + load[t] - v, chain = u * (0.018 + 0.0025 * u * u);
            double tank = 0.25 * s * (1 + 0.2 * s * s) + 0.03 * w,
                   push = 0.05 * flow * fabs(flow) - chain;
            v += h * (push + 0.1 * tank);
            w += h * (-0.3 * push - tank);
            u += h * v, s += h * w;
        }
        y[0] = u, y[1] = s;
    }
}

/* Four timber storeys, whose nails crush the wood and leave slack behind them. Drifts. */
static void timber(const double *x, const double *load, double *y) {
    static const double k[4] = {700, 630, 500, 300}, crushing = 0.012;
    double d[4] = {0}, v[4] = {0}, ahead[4] = {0}, behind[4] = {0}, shear[5] = {0};
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 4) {
        for (int s = 0; s < SUBSTEPS; s++) {
            for (int i = 0; i < 4; i++) {
                ahead[i] = d[i] - crushing > ahead[i] ? d[i] - crushing : ahead[i];
                behind[i] = d[i] + crushing < behind[i] ? d[i] + crushing : behind[i];
                double bearing = d[i] > ahead[i]    ? d[i] - ahead[i]
                                 : d[i] < behind[i] ? d[i] - behind[i]
                                                    : 0;
                shear[i] = k[i] * (0.8 * bearing + 0.2 * d[i] + 0.008 * v[i]);
            }
            sway(4, load[t], shear, d, v);
        }
        record(4, d, y);
    }
}

/* A quarter of a car, sagging under gravity. Its damper is stiffer in rebound, it has a bump stop,
   and its tyre can leave the road. The heights of the body and the wheel, and the tyre's force. */
static void vehicle(const double *x, const double *load, double *y) {
    const double h = 0.01 / SUBSTEPS, g = 9.81, wheel_mass = 0.15;
    double wheel = -(1 + wheel_mass) * g / 600, body = wheel - g / 70, v = 0, w = 0, tyre = 0;
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 3) {
        for (int s = 0; s < SUBSTEPS; s++) {
            double travel = wheel - body, stop = travel > 0.2 ? travel - 0.2 : 0;
            double strut = 70 * travel + 2e4 * stop * stop + (w > v ? 3 : 7) * (w - v);
            tyre = load[t] > wheel ? 600 * (load[t] - wheel) : 0;
            v += h * (strut - g);
            w += h * ((tyre - strut) / wheel_mass - g);
            body += h * v, wheel += h * w;
        }
        y[0] = body, y[1] = wheel, y[2] = tyre;
    }
}

/* Three layers of saturated sand. Shearing raises each one's pore pressure, which takes away its
   strength and stiffness and drains slowly. The surface's acceleration, and the worst strain. */
static void liquefying(const double *x, const double *load, double *y) {
    static const double k[3] = {1000, 700, 400}, strength[3] = {9, 5, 3.5};
    double d[3] = {0}, v[3] = {0}, stress[3] = {0}, pressure[3] = {0}, shear[4] = {0};
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 2) {
        for (int s = 0; s < SUBSTEPS; s++) {
            for (int i = 0; i < 3; i++) {
                double left = 1 - 0.85 * pressure[i], used = stress[i] / (left * strength[i]);
                double tangent = k[i] * sqrt(left) * (1 - (v[i] > 0 ? used : -used));
                stress[i] = clip(stress[i] + QUAKE_STEP * tangent * v[i], left * strength[i]);
                pressure[i] +=
                    QUAKE_STEP * (2 * fabs(v[i] * used) * (1 - pressure[i]) - 0.05 * pressure[i]);
                shear[i] = stress[i] + k[i] * (0.02 * d[i] + 0.002 * v[i]);
            }
            sway(3, load[t], shear, d, v);
        }
        y[0] = -shear[2];
        y[1] = fmax(fabs(d[0]), fmax(fabs(d[1]), fabs(d[2])));
    }
}

/* A tank on lead-rubber bearings, under two components. The lead weakens as it heats, and the
   liquid sloshes. The sizes of the bearings' displacement, of the base shear and of the slosh. */
static void tank(const double *x, const double *load, double *y) {
    double u[2] = {0}, v[2] = {0}, lead[2] = {0}, slosh[2] = {0}, rate[2] = {0}, shear[2] = {0};
    double heat = 0;
    (void)x;
    for (int t = 0; t < STEPS; t++, y += 3, load += 2) {
        for (int s = 0; s < SUBSTEPS; s++) {
            lead[0] += QUAKE_STEP * 120 * v[0];
            lead[1] += QUAKE_STEP * 120 * v[1];
            keep_within(&lead[0], &lead[1], 0.9 / (1 + heat));
            double hardening = 1 + 8 * (u[0] * u[0] + u[1] * u[1]);
            for (int i = 0; i < 2; i++) {
                double liquid = 4 * slosh[i] + 0.04 * rate[i];
                heat += QUAKE_STEP * 0.4 * lead[i] * v[i];
                shear[i] = lead[i] + 10 * hardening * u[i] + 0.2 * v[i];
                double base = 0.4 * liquid - shear[i];
                v[i] += QUAKE_STEP * (base - load[i]);
                rate[i] -= QUAKE_STEP * (liquid + base);
                u[i] += QUAKE_STEP * v[i];
                slosh[i] += QUAKE_STEP * rate[i];
            }
        }
        y[0] = sqrt(u[0] * u[0] + u[1] * u[1]);
        y[1] = sqrt(shear[0] * shear[0] + shear[1] * shear[1]);
        y[2] = sqrt(slosh[0] * slosh[0] + slosh[1] * slosh[1]);
    }
}

DEFINE(mooring, .channels = 2, .dt = 0.5, .threshold = 6.25, .load = waves, .frequency = 0.2,
       .damping = 0.2)
DEFINE(timber, .channels = 4, .limit_channel = WORST_CHANNEL, .dt = 0.02, .threshold = 0.086,
       .load = quake, .frequency = 5, .damping = 0.1)
DEFINE(vehicle, .channels = 3, .limit_channel = 2, .dt = 0.01, .threshold = 38.5, .load = road,
       .frequency = 60, .damping = 0.2)
DEFINE(liquefying, .channels = 2, .limit_channel = 1, .dt = 0.02, .threshold = 0.085, .load = quake,
       .frequency = 4, .damping = 0.2)
DEFINE_AS(tank_peaks, tank, .channels = 3, .dt = 0.02, .threshold = 0.22, .load = quake,
          .frequency = 4, .damping = 0.15, .has_two_components = true, .reports_peaks = true)

const known_problem UNTUNED_STRUCTURES[] = {{"mooring", 9.233e-4, define_mooring, 6.25},
                                            {"timber", 1.205e-3, define_timber, 0.086},
                                            {"vehicle", 9.250e-4, define_vehicle, 38.5},
                                            {"liquefying", 1.25e-3, define_liquefying, 0.085},
                                            {"tank-peaks", 6.7e-4, define_tank_peaks, 0.22},
                                            {0}};
