#include "wind.h"

#include <math.h>
#include <stdlib.h>

enum { LINES = 599, MODES = 5 };
static const double DURATION = 600, ROOF_HEIGHT = 150, ROOF_GUST_LENGTH = 150;
static const double GUST_DEVIATION = 7.8, COHERENCE_DECAY = 10;
static const double AIR_DENSITY = 1.225, DRAG_COEFFICIENT = 1.3;

double wind_height(size_t floor) {
    return 6 + 4 * (double)floor;
}

static double mean_speed(size_t floor) {
    return WIND_ROOF_SPEED * pow(wind_height(floor) / ROOF_HEIGHT, 0.22);
}

double wind_mean_force(size_t floor) {
    double area = floor == 0 ? 150 : floor == WIND_FLOORS - 1 ? 60 : 120;
    double speed = mean_speed(floor);
    return 0.5 * AIR_DENSITY * DRAG_COEFFICIENT * area * speed * speed;
}

/* Von Karman's, one-sided and per hertz. */
static double gust_spectrum(size_t floor, double frequency) {
    double length = ROOF_GUST_LENGTH * pow(wind_height(floor) / ROOF_HEIGHT, 0.3);
    double time = length / mean_speed(floor), reduced = frequency * time;
    return 4 * GUST_DEVIATION * GUST_DEVIATION * time / pow(1 + 70.8 * reduced * reduced, 5.0 / 6);
}

/* Drag is linearised: a gust u adds 2 u / U of the mean force. */
static void force_spectra(double factor, double frequency, double matrix[][WIND_FLOORS]) {
    double speed[WIND_FLOORS], root[WIND_FLOORS];
    for (size_t i = 0; i < WIND_FLOORS; i++) {
        speed[i] = mean_speed(i);
        root[i] = factor * 2 * wind_mean_force(i) / speed[i] * sqrt(gust_spectrum(i, frequency));
        for (size_t j = 0; j <= i; j++) {
            double travel_time = (wind_height(i) - wind_height(j)) / (0.5 * (speed[i] + speed[j]));
            double coherence = exp(-COHERENCE_DECAY * frequency * travel_time);
            matrix[i][j] = matrix[j][i] = root[i] * root[j] * coherence;
        }
    }
}

static mfss_status fit_gusts(mfss_spectral_load *load, double factor) {
    double frequencies[LINES];
    double(*spectra)[WIND_FLOORS][WIND_FLOORS] = malloc(LINES * sizeof *spectra);
    if (!spectra) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t line = 0; line < LINES; line++) {
        frequencies[line] = (double)(line + 1) / DURATION;
        force_spectra(factor, frequencies[line], spectra[line]);
    }
    mfss_status status = mfss_spectral_load_set_modes(load, MODES);
    if (status == MFSS_OK) {
        status = mfss_spectral_load_fit_spectra(load, LINES, frequencies, (double *)spectra, NULL);
    }
    free(spectra);
    return status;
}

/* A minute's rise, seven at full strength, a minute's fall, and a minute of calm. */
static double envelope_at(double time) {
    return fmax(0, fmin(1, fmin(time, 540 - time) / 60));
}

mfss_status wind_create(double factor, mfss_spectral_load **load) {
    double mean[WIND_FLOORS], envelope[WIND_STEPS];
    for (size_t i = 0; i < WIND_FLOORS; i++) {
        mean[i] = factor * wind_mean_force(i);
    }
    for (size_t step = 0; step < WIND_STEPS; step++) {
        envelope[step] = envelope_at((double)step * WIND_DT);
    }
    mfss_status status = mfss_spectral_load_create(WIND_FLOORS, WIND_STEPS, WIND_DT, load);
    if (status == MFSS_OK) {
        status = mfss_spectral_load_set_mean(*load, mean, WIND_FLOORS);
    }
    if (status == MFSS_OK) {
        status = mfss_spectral_load_set_envelope(*load, envelope, WIND_STEPS);
    }
    if (status == MFSS_OK) {
        status = fit_gusts(*load, factor);
    }
    if (status != MFSS_OK) {
        mfss_spectral_load_destroy(*load);
        *load = NULL;
    }
    return status;
}
