/* Structures of other kinds, on which no constant was tuned. The probabilities are from
   `bench/run references`, by brute force on 600,000 samples each (COV 4%). */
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

DEFINE(mooring, .channels = 2, .dt = 0.5, .threshold = 6.25, .load = waves, .frequency = 0.2,
       .damping = 0.2)
DEFINE(timber, .channels = 4, .limit_channel = WORST_CHANNEL, .dt = 0.02, .threshold = 0.086,
       .load = quake, .frequency = 5, .damping = 0.1)
DEFINE(vehicle, .channels = 3, .limit_channel = 2, .dt = 0.01, .threshold = 38.5, .load = road,
       .frequency = 60, .damping = 0.2)

const known_problem UNTUNED_STRUCTURES[] = {{"mooring", 9.233e-4, 0, define_mooring, 6.25},
                                            {"timber", 1.205e-3, 0, define_timber, 0.086},
                                            {"vehicle", 9.250e-4, 0, define_vehicle, 38.5},
                                            {0}};
