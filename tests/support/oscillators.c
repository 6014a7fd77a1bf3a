/* Nonlinear oscillators under random ground motion. Each is stratified by a linear one's peak. */
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <string.h>

#include "problems.h"

/* ---- Two small ones: a period of 1 s and 5% damping, in 10 s of white noise. Their probabilities
   are from `bench/run references`. ---- */

enum { STEPS = 200, SUBSTEPS = 4 };
static const double DT = 0.05, STIFFNESS = 4 * M_PI * M_PI, DAMPING = 0.2 * M_PI;
#define DUFFING_LIMIT 0.38
#define ELASTOPLASTIC_LIMIT 0.39
#define DAMPED_LIMIT 0.06
static const double CUBIC_STIFFNESS = 60, YIELD_FORCE = 7.5, HARDENING = 0.1;

static int white_noise(void *user, const mfss_sample *sample, double *load) {
    (void)user;
    memcpy(load, mfss_sample_inputs(sample), STEPS * sizeof *load);
    return 0;
}

/* Several samples at a time, which hides the recurrence's latency. */
static int linear_peaks(void *user, const mfss_sample *sample, double *peaks) {
    enum { ABREAST = 8 };
    (void)user;
    size_t count = mfss_sample_count(sample);
    for (size_t first = 0; first < count; first += ABREAST) {
        size_t rows = count - first < ABREAST ? count - first : ABREAST;
        const double *noise = mfss_sample_inputs(sample) + first * STEPS;
        double u[ABREAST] = {0}, v[ABREAST] = {0}, peak[ABREAST] = {0};
        for (size_t step = 0; step < STEPS; step++) {
            for (size_t r = 0; r < rows; r++) {
                v[r] += DT * (noise[r * STEPS + step] - DAMPING * v[r] - STIFFNESS * u[r]);
                u[r] += DT * v[r];
                peak[r] = fabs(u[r]) > peak[r] ? fabs(u[r]) : peak[r];
            }
        }
        memcpy(peaks + first, peak, rows * sizeof *peaks);
    }
    return 0;
}

static void integrate(const double *load, bool yields, double *response) {
    double u = 0, v = 0, spring = 0, h = DT / SUBSTEPS;
    for (size_t step = 1; step < STEPS; step++) {
        for (int sub = 0; sub < SUBSTEPS; sub++) {
            double force = load[step - 1] + (load[step] - load[step - 1]) * sub / SUBSTEPS;
            double restoring = yields ? HARDENING * STIFFNESS * u + (1 - HARDENING) * spring
                                      : (STIFFNESS + CUBIC_STIFFNESS * u * u) * u;
            v += h * (force - DAMPING * v - restoring);
            u += h * v;
            spring += STIFFNESS * h * v;
            spring = spring > YIELD_FORCE    ? YIELD_FORCE
                     : spring < -YIELD_FORCE ? -YIELD_FORCE
                                             : spring;
        }
        response[step] = u;
    }
}

static int solve_small(void *yields, const mfss_sample *sample, double *response) {
    integrate(mfss_sample_load(sample), *(const bool *)yields, response);
    return 0;
}

static mfss_status define_small(mfss_problem *problem, bool *yields, double threshold) {
    int failed = mfss_problem_add_normal_inputs(problem, STEPS, 0, 3) ||
                 mfss_problem_set_load(problem, 1, STEPS, DT, white_noise, NULL) ||
                 give_variable(problem, linear_peaks, NULL) ||
                 mfss_problem_set_high_fidelity(problem, 1, STEPS, DT, solve_small, yields) ||
                 mfss_problem_add_peak_limit(problem, "displacement", 0, threshold);
    return failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static mfss_status define_duffing(mfss_problem *problem) {
    static bool yields = false;
    return define_small(problem, &yields, DUFFING_LIMIT);
}

static mfss_status define_elastoplastic(mfss_problem *problem) {
    static bool yields = true;
    return define_small(problem, &yields, ELASTOPLASTIC_LIMIT);
}

/* ---- Xian and Wang's oscillator with a nonlinear viscous damper. ---- */

enum { HARMONICS = 500, FFT_LENGTH = 4096, LOAD_STEPS = 1537, RESPONSE_STEPS = 769 };
static const double FREQUENCY_STEP = 25 * M_PI / HARMONICS, LOAD_DT = 40.0 / FFT_LENGTH;

/* Made once and kept, as a host would. */
static fftw_plan ground_plan;
static double complex half_step_shift[LOAD_STEPS];

static void plan_ground_motion(void) {
    _Alignas(64) static double complex spectrum[FFT_LENGTH], history[FFT_LENGTH];
    ground_plan = fftw_plan_dft_1d(FFT_LENGTH, spectrum, history, FFTW_BACKWARD, FFTW_ESTIMATE);
    for (size_t step = 0; step < LOAD_STEPS; step++) {
        half_step_shift[step] = sqrt(2 * 5e-3 * FREQUENCY_STEP) *
                                cexp(0.5 * I * FREQUENCY_STEP * LOAD_DT * (double)step);
    }
}

static int ground_motion(void *scale, const mfss_sample *sample, double *load) {
    const double *x = mfss_sample_inputs(sample);
    _Alignas(64) double complex spectrum[FFT_LENGTH] = {0}, history[FFT_LENGTH];
    for (size_t i = 0; i < HARMONICS; i++) {
        spectrum[i] = x[i] - I * x[HARMONICS + i];
    }
    fftw_execute_dft(ground_plan, spectrum, history);
    for (size_t step = 0; step < LOAD_STEPS; step++) {
        load[step] = creal(history[step]) * creal(half_step_shift[step]) -
                     cimag(history[step]) * cimag(half_step_shift[step]);
        load[step] *= *(const double *)scale;
    }
    return 0;
}

/* The damper dissipates as much as a further 0.5 / s would, at the threshold's amplitude. */
static int equivalent_linear_peak(void *user, const mfss_sample *sample, double *peak) {
    (void)user;
    const double *ground = mfss_sample_load(sample);
    double u = 0, v = 0, h = 2 * LOAD_DT, most = 0;
    for (size_t step = 0; step < LOAD_STEPS; step += 2) {
        v = (v * (1 - 0.75 * h) - h * (ground[step] + 100 * u)) * (1 / (1 + 0.75 * h));
        u += h * v;
        most = fabs(u) > most ? fabs(u) : most;
    }
    *peak = most;
    return 0;
}

static double acceleration(double u, double v, double ground) {
    return -ground - v - 100 * u - copysign(pow(fabs(v), 0.3), v) * 800 / 3000;
}

/* Runge-Kutta, whose midpoints fall on the load's own steps. */
static int solve_damped(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    const double *ground = mfss_sample_load(sample);
    double u = 0, v = 0, h = 2 * LOAD_DT;
    for (size_t step = 1; step < RESPONSE_STEPS; step++, ground += 2) {
        double a1 = acceleration(u, v, ground[0]), v2 = v + h / 2 * a1;
        double a2 = acceleration(u + h / 2 * v, v2, ground[1]), v3 = v + h / 2 * a2;
        double a3 = acceleration(u + h / 2 * v2, v3, ground[1]), v4 = v + h * a3;
        double a4 = acceleration(u + h * v3, v4, ground[2]);
        u += h / 6 * (v + 2 * v2 + 2 * v3 + v4);
        v += h / 6 * (a1 + 2 * a2 + 2 * a3 + a4);
        response[step] = u;
    }
    return 0;
}

/* ---- Their six-storey Bouc-Wen frame, under a weaker load of the same kind. Drifts. ---- */

enum { STOREYS = 6, FRAME_SUBSTEPS = 4 };
#define FRAME_LIMIT 0.015

static int solve_frame(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    /* For a unit mass. Rayleigh damping gives 5% at 1.3565 and 10.927 Hz. */
    const double k = 1e7 / 8000, yield = 1.25e-3, low = 2 * M_PI * 1.3565, high = 2 * M_PI * 10.927;
    const double by_stiffness = 0.1 / (low + high), by_mass = by_stiffness * low * high;
    const double *ground = mfss_sample_load(sample), h = LOAD_DT / FRAME_SUBSTEPS;
    double d[STOREYS] = {0}, v[STOREYS] = {0}, z[STOREYS] = {0}, shear[STOREYS + 1] = {0};
    for (size_t step = 1; step < LOAD_STEPS; step++) {
        for (int sub = 0; sub < FRAME_SUBSTEPS; sub++) {
            for (int i = 0; i < STOREYS; i++) {
                shear[i] = k * (0.1 * d[i] + 0.9 * z[i] + by_stiffness * v[i]);
            }
            double below =
                ground[step - 1] + (ground[step] - ground[step - 1]) * sub / FRAME_SUBSTEPS;
            for (int i = 0; i < STOREYS; i++) {
                double acceleration = shear[i + 1] - shear[i];
                v[i] += h * (acceleration - below - by_mass * v[i]);
                below = acceleration;
                d[i] += h * v[i];
                z[i] += h * (v[i] - (fabs(v[i]) * z[i] + v[i] * fabs(z[i])) / (2 * yield));
            }
        }
        memcpy(response + (step + 1) / 2 * STOREYS, d, sizeof d);
    }
    return 0;
}

static int shake(mfss_problem *problem, double *scale) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, plan_ground_motion);
    return mfss_problem_add_normal_inputs(problem, 2 * (size_t)HARMONICS, 0, 1) ||
           mfss_problem_set_load(problem, 1, LOAD_STEPS, LOAD_DT, ground_motion, scale) ||
           mfss_problem_set_stratification_uses_load(problem, 1) ||
           (given_variable != NO_VARIABLE &&
            mfss_problem_set_stratification_variable(problem, equivalent_linear_peak, NULL));
}

static mfss_status define_damped(mfss_problem *problem) {
    static double scale = 1;
    int failed = shake(problem, &scale) ||
                 mfss_problem_set_high_fidelity(problem, 1, RESPONSE_STEPS, 2 * LOAD_DT,
                                                solve_damped, NULL) ||
                 mfss_problem_add_peak_limit(problem, "displacement", 0, DAMPED_LIMIT);
    return failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static mfss_status define_frame(mfss_problem *problem) {
    static double scale = 0.41231056256176607; /* the root of 8.5e-4 / 5e-3 */
    double each[STOREYS][STOREYS] = {{0}};
    for (size_t i = 0; i < STOREYS; i++) {
        each[i][i] = 1;
    }
    int failed = shake(problem, &scale) ||
                 mfss_problem_set_high_fidelity(problem, STOREYS, RESPONSE_STEPS, 2 * LOAD_DT,
                                                solve_frame, NULL) ||
                 mfss_problem_add_combination_limit(problem, "drift", MFSS_LIMIT_PEAK, STOREYS,
                                                    STOREYS, each[0], FRAME_LIMIT);
    return failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

const known_problem OSCILLATORS[] = {
    {"duffing", 9.686e-4, define_duffing, DUFFING_LIMIT},
    {"elastoplastic", 1.030e-3, define_elastoplastic, ELASTOPLASTIC_LIMIT},
    {"damped", 3.044e-7, define_damped, DAMPED_LIMIT},
    {"bouc-wen", 1.420e-3, define_frame, FRAME_LIMIT},
    {0}};
