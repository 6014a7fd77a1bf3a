#include <mfss/spectra.h>

#include <math.h>

#include "loads/fingerprint.h"

/* Within these, no power of a ratio of two overflows. */
static const double LEAST = 1e-12, MOST = 1e12;

typedef double (*formula)(const double *given, double frequency);

/* The parameters that `names` lists must be positive. */
static mfss_status tabulate(formula at, const char *const *names, const double *given,
                            const double *frequencies, double *values, size_t length) {
    MF_REQUIRE(frequencies);
    MF_REQUIRE(values);
    for (size_t n = 0; names[n]; n++) {
        MF_TRY(mf_check_range(names[n], given[n], LEAST, MOST));
    }
    MF_TRY(mf_check_all_within("frequencies", frequencies, length, 0, MOST));
    for (size_t n = 0; n < length; n++) {
        values[n] = at(given, frequencies[n]);
    }
    return MFSS_OK;
}

static const char *const WIND[] = {"deviation", "integral_length", "speed", NULL};

static double von_karman(const double *given, double frequency) {
    double time = given[1] / given[2], x = frequency * time;
    return given[0] * given[0] * 4 * time / pow(1 + 70.8 * x * x, 5.0 / 6);
}

mfss_status mfss_spectrum_von_karman(double deviation, double integral_length, double speed,
                                     const double *frequencies, double *densities, size_t length) {
    return tabulate(von_karman, WIND, (double[]){deviation, integral_length, speed}, frequencies,
                    densities, length);
}

static double kaimal(const double *given, double frequency) {
    double time = given[1] / given[2];
    return given[0] * given[0] * 4 * time / pow(1 + 6 * frequency * time, 5.0 / 3);
}

mfss_status mfss_spectrum_kaimal(double deviation, double integral_length, double speed,
                                 const double *frequencies, double *densities, size_t length) {
    return tabulate(kaimal, WIND, (double[]){deviation, integral_length, speed}, frequencies,
                    densities, length);
}

static double coherence(const double *given, double frequency) {
    return exp(-given[0] * frequency * given[2] / given[1]);
}

mfss_status mfss_spectrum_davenport_coherence(double decay, double distance, double speed,
                                              const double *frequencies, double *coherences,
                                              size_t length) {
    MF_TRY(mf_check_range("distance", distance, 0, MOST));
    return tabulate(coherence, (const char *[]){"decay", "speed", NULL},
                    (double[]){decay, speed, distance}, frequencies, coherences, length);
}

static double jonswap(const double *given, double frequency) {
    double x = frequency * given[1], enhancement = given[2], width = x < 1 ? 0.07 : 0.09;
    if (x < 0.1) {
        return 0;
    }
    double developed =
        5.0 / 16 * given[0] * given[0] * given[1] * pow(x, -5) * exp(-1.25 * pow(x, -4));
    return (1 - 0.287 * log(enhancement)) * developed *
           pow(enhancement, exp(-pow((x - 1) / width, 2) / 2));
}

mfss_status mfss_spectrum_jonswap(double significant_height, double peak_period, double enhancement,
                                  const double *frequencies, double *densities, size_t length) {
    MF_TRY(mf_check_range("enhancement", enhancement, 1, 7));
    return tabulate(jonswap, (const char *[]){"significant_height", "peak_period", NULL},
                    (double[]){significant_height, peak_period, enhancement}, frequencies,
                    densities, length);
}

/* Of an oscillator's equation, over the square of its frequency. */
static double squared_stiffness(double ratio, double damping) {
    return pow(1 - ratio * ratio, 2) + pow(2 * damping * ratio, 2);
}

static double clough_penzien(const double *given, double frequency) {
    double ratio = frequency / given[1], slow = given[4] > 0 ? frequency / given[4] : 0;
    double soil = (1 + pow(2 * given[2] * ratio, 2)) / squared_stiffness(ratio, given[2]);
    return given[0] * soil * (given[4] > 0 ? pow(slow, 4) / squared_stiffness(slow, given[3]) : 1);
}

mfss_status mfss_spectrum_clough_penzien(double density, double soil_frequency, double soil_damping,
                                         double pass_frequency, double pass_damping,
                                         const double *frequencies, double *densities,
                                         size_t length) {
    const char *names[] = {"density",        "soil_frequency",
                           "soil_damping",   pass_frequency == 0 ? NULL : "pass_damping",
                           "pass_frequency", NULL};
    return tabulate(clough_penzien, names,
                    (double[]){density, soil_frequency, soil_damping, pass_damping, pass_frequency},
                    frequencies, densities, length);
}
