/* The test structures' loads, and the problem that each one makes. */
#include "structure.h"

/* ThreadSanitizer cannot bear the choice at load time that this makes, and Clang 14 cannot link it
   across files. */
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__) && !defined(__clang__)
#define ON_WIDEST_VECTORS __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define ON_WIDEST_VECTORS
#endif

#define INLINE static inline __attribute__((always_inline))

/* ---- Loads, each for `n` samples. ---- */

/* Clough-Penzien ground acceleration, 12 s, with a peak near 0.4 g. */
INLINE void quake_of(size_t n, const double *restrict x, double *restrict load) {
    const double h = QUAKE_DT / 2;
    double u[ABREAST] = {0}, v[ABREAST] = {0}, w[ABREAST] = {0}, q[ABREAST] = {0}, decay = 1;
    for (int t = 0; t < STEPS; t++, x += n, load += n) {
        decay *= t < 350 ? 1 : 0.99;
        double envelope = t < 100 ? t * t * 1e-4 : decay;
        for (size_t r = 0; r < n; r++) {
            for (int s = 0; s < 2; s++) {
                double soil = 18 * v[r] + 225 * u[r];
                v[r] += h * (2.3 * x[r] - soil);
                u[r] += h * v[r];
                double a = soil - 1.8 * q[r] - 2.25 * w[r];
                q[r] += h * a;
                w[r] += h * q[r];
                load[r] = a * envelope;
            }
        }
    }
}

/* Five minutes of narrow-band waves, with a deviation near 1. */
INLINE void waves_of(size_t n, const double *restrict x, double *restrict load) {
    double u[ABREAST] = {0}, v[ABREAST] = {0};
    for (int t = 0; t < STEPS; t++, x += n, load += n) {
        for (size_t r = 0; r < n; r++) {
            v[r] += 0.5 * (0.68 * x[r] - 0.12 * v[r] - 0.33 * u[r]);
            u[r] += 0.5 * v[r];
            load[r] = v[r];
        }
    }
}

/* One minute of the year's strongest wind, whose speed is the first extra input. */
INLINE void gusts_of(size_t n, const double *restrict x, double *restrict load) {
    double speed[ABREAST], gust[ABREAST] = {0};
    for (size_t r = 0; r < n; r++) {
        speed[r] = exp(0.15 * x[STEPS * n + r]);
    }
    for (int t = 0; t < STEPS; t++, x += n, load += n) {
        double envelope = t < 100 ? t / 100.0 : 1;
        for (size_t r = 0; r < n; r++) {
            gust[r] = 0.95 * gust[r] + 0.05 * x[r];
            load[r] = speed[r] * speed[r] * (1 + gust[r]) * (1 + gust[r]) * envelope;
        }
    }
}

/* Two minutes of wind, as a multiple of a turbine's rated speed. The first extra input sets its
   mean. */
INLINE void hub_wind_of(size_t n, const double *restrict x, double *restrict load) {
    double mean[ABREAST], gust[ABREAST] = {0}, seen[ABREAST] = {0};
    for (size_t r = 0; r < n; r++) {
        mean[r] = 1.2 * exp(0.2 * x[STEPS * n + r]);
    }
    for (int t = 0; t < STEPS; t++, x += n, load += n) {
        for (size_t r = 0; r < n; r++) {
            gust[r] = 0.97 * gust[r] + 0.243 * x[r];
            seen[r] += 0.4 * (gust[r] - seen[r]);
            load[r] = mean[r] + (0.06 + 0.09 * mean[r]) * seen[r];
        }
    }
}

/* The height of six seconds of a rough road. */
INLINE void road_of(size_t n, const double *restrict x, double *restrict load) {
    double rough[ABREAST] = {0}, height[ABREAST] = {0};
    for (int t = 0; t < STEPS; t++, x += n, load += n) {
        for (size_t r = 0; r < n; r++) {
            rough[r] = 0.97 * rough[r] + 0.009 * x[r];
            height[r] += 0.4 * (rough[r] - height[r]);
            load[r] = height[r];
        }
    }
}

/* With the count known, one sample gets plain scalar code and several get vectors. */
#define LOAD_MAKER(name)                                                                           \
    ON_WIDEST_VECTORS void name(size_t samples, const double *x, double *load) {                   \
        if (samples == 1) {                                                                        \
            name##_of(1, x, load);                                                                 \
        } else {                                                                                   \
            name##_of(ABREAST, x, load);                                                           \
        }                                                                                          \
    }

LOAD_MAKER(quake)
LOAD_MAKER(waves)
LOAD_MAKER(gusts)
LOAD_MAKER(hub_wind)
LOAD_MAKER(road)

/* ---- Callbacks. ---- */

static const double SECOND_COMPONENT = 0.85;

static size_t components_of(const structure *own) {
    return own->has_two_components ? 2 : 1;
}

static size_t inputs_of(const structure *own) {
    return components_of(own) * STEPS + (size_t)own->extra_inputs;
}

typedef double abreast __attribute__((vector_size(ABREAST * sizeof(double)), aligned(16)));

static void make_loads(const structure *own, const double *inputs, size_t rows, size_t component,
                       abreast *load) {
    double x[(STEPS + 1) * ABREAST];
    size_t width = inputs_of(own);
    for (size_t i = 0; i < STEPS + (own->extra_inputs > 0); i++) {
        for (size_t r = 0; r < ABREAST; r++) {
            x[i * ABREAST + r] = r < rows ? inputs[r * width + component * STEPS + i] : 0;
        }
    }
    own->load(ABREAST, x, (double *)load);
    for (int t = 0; component && t < STEPS; t++) {
        load[t] *= SECOND_COMPONENT;
    }
}

static int make_load(void *user, const mfss_sample *sample, double *output) {
    const structure *own = user;
    if (!own->has_two_components) {
        own->load(1, mfss_sample_inputs(sample), output);
        return 0;
    }
    double load[STEPS];
    for (size_t c = 0; c < 2; c++) {
        own->load(1, mfss_sample_inputs(sample) + c * STEPS, load);
        for (size_t t = 0; t < STEPS; t++) {
            output[2 * t + c] = c ? SECOND_COMPONENT * load[t] : load[t];
        }
    }
    return 0;
}

ON_WIDEST_VECTORS static void find_peaks(const structure *own, const double *inputs, size_t rows,
                                         double *peaks) {
    double top[ABREAST] = {0}, omega = given_variable == CRUDE_VARIABLE ? 0 : own->frequency;
    for (size_t c = 0; c < components_of(own); c++) {
        abreast load[STEPS], u = {0}, v = {0};
        make_loads(own, inputs, rows, c, load);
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
    }
    record((int)rows, top, peaks);
}

static void find_variables(const structure *own, const double *inputs, size_t rows,
                           double *values) {
    if (own->variable && given_variable != CRUDE_VARIABLE) {
        abreast load[STEPS];
        make_loads(own, inputs, rows, 0, load);
        for (size_t r = 0; r < rows; r++) {
            values[r] = own->variable((const double *)load + r, ABREAST);
        }
    } else if (own->extra_inputs) {
        for (size_t r = 0; r < rows; r++) {
            values[r] = inputs[r * inputs_of(own) + STEPS];
        }
    } else {
        find_peaks(own, inputs, rows, values);
    }
}

static int stratify(void *user, const mfss_sample *sample, double *values) {
    const double *inputs = mfss_sample_inputs(sample);
    size_t count = mfss_sample_count(sample), width = mfss_sample_input_count(sample);
    for (size_t row = 0; row < count; row += ABREAST) {
        find_variables(user, inputs + row * width, count - row < ABREAST ? count - row : ABREAST,
                       values + row);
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

static int solve_for_peaks(void *user, const mfss_sample *sample, double *peaks) {
    const structure *own = user;
    double history[STEPS * MOST_CHANNELS];
    own->solve(mfss_sample_inputs(sample), mfss_sample_load(sample), history);
    for (int c = 0; c < own->channels; c++) {
        peaks[c] = 0;
        for (int t = 0; t < STEPS; t++) {
            peaks[c] = fmax(peaks[c], fabs(history[t * own->channels + c]));
        }
    }
    return 0;
}

mfss_status define_structure(mfss_problem *problem, structure *own) {
    size_t channels = (size_t)own->channels, inputs = inputs_of(own);
    size_t parameters = (size_t)own->parameters;
    double each[MOST_CHANNELS * MOST_CHANNELS] = {0};
    for (size_t c = 0; c < channels; c++) {
        each[c * channels + c] = 1;
    }
    int failed =
        mfss_problem_add_normal_inputs(problem, inputs, 0, 1) ||
        (parameters && mfss_problem_mark_parameters(problem, inputs - parameters, parameters)) ||
        mfss_problem_set_load(problem, components_of(own), STEPS, own->dt, make_load, own) ||
        give_variable(problem, stratify, own) ||
        (own->reports_peaks
             ? mfss_problem_set_high_fidelity(problem, channels, 1, own->dt, solve_for_peaks, own)
             : mfss_problem_set_high_fidelity(problem, channels, STEPS, own->dt, solve, own)) ||
        mfss_problem_set_reentrant(problem, 1) ||
        (own->limit_channel == WORST_CHANNEL
             ? mfss_problem_add_combination_limit(problem, "peak", MFSS_LIMIT_PEAK, channels,
                                                  channels, each, own->threshold)
             : own->limit_channel != NO_LIMIT &&
                   mfss_problem_add_peak_limit(problem, "peak", (size_t)own->limit_channel,
                                               own->threshold));
    return failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}
