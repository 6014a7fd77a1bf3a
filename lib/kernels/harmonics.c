#include "kernels/harmonics.h"

#include "kernels/vector.h"

typedef double block __attribute__((vector_size(MF_CHANNEL_BLOCK * sizeof(double))));

/* Taylor's series for half the angle, which is within pi / 2, and then the double-angle rule. */
static void phasors(const double *restrict phases, size_t count, double *restrict cosines,
                    double *restrict sines) {
    const double rounder = 0x1.8p52;
    for (size_t i = 0; i < count; i++) {
        double turns = (phases[i] * (1 / MF_TWO_PI) + rounder) - rounder;
        double half = 0.5 * (phases[i] - turns * MF_TWO_PI), square = half * half;
        double sine = 0, cosine = 0, coefficient = 1 / 51090942171709440000.0; /* 1 / 21! */
#pragma GCC unroll 11
        for (int power = 21; power > 0; power -= 2) {
            sine = coefficient - sine * square;
            coefficient *= power;
            cosine = coefficient - cosine * square;
            coefficient *= power - 1;
        }
        sine *= half;
        cosines[i] = 1 - 2 * sine * sine;
        sines[i] = 2 * sine * cosine;
    }
}

static void mix(mf_amplitudes amplitudes, const double *cosines, const double *sines, size_t period,
                double *const spectra[2]) {
    const block signs = {-1, 1, -1, 1};
    double *first = spectra[0], *second = spectra[1];
    for (size_t line = 1, at = 0; line <= amplitudes.lines; line++) {
        block real = {0}, imaginary = {0}, amplitude;
        for (size_t mode = 0; mode < amplitudes.modes; mode++, at++) {
            memcpy(&amplitude, amplitudes.real + at * MF_CHANNEL_BLOCK, sizeof amplitude);
            real += amplitude * cosines[at];
            imaginary += amplitude * sines[at];
            if (amplitudes.imaginary) {
                memcpy(&amplitude, amplitudes.imaginary + at * MF_CHANNEL_BLOCK, sizeof amplitude);
                real -= amplitude * sines[at];
                imaginary += amplitude * cosines[at];
            }
        }
        /* A + i B at the line, and conj(A) + i conj(B) at its mirror image. */
        block turned = signs * MF_SHUFFLE(imaginary, imaginary, 1, 0, 3, 2);
        block direct = real + turned, mirror = real - turned;
        for (size_t part = 0; part < 2; part++) {
            first[2 * line + part] = direct[part];
            first[2 * (period - line) + part] = mirror[part];
            second[2 * line + part] = direct[2 + part];
            second[2 * (period - line) + part] = mirror[2 + part];
        }
    }
}

static void scatter(mf_columns columns, double *const transforms[2], size_t period,
                    double *history) {
    const double *first = transforms[0], *second = transforms[1];
    block mean;
    memcpy(&mean, columns.mean, sizeof mean);
    for (size_t step = 0; step < columns.steps; step++, history += columns.stride) {
        size_t at = step < period ? 2 * step : 0;
        block values = {first[at], first[at + 1], second[at], second[at + 1]};
        values = (values + mean) * columns.envelope[step];
        if (columns.width == MF_CHANNEL_BLOCK) {
            memcpy(history, &values, sizeof values);
            continue;
        }
        for (size_t column = 0; column < MF_CHANNEL_BLOCK - 1; column++) {
            if (column < columns.width) {
                history[column] = values[column];
            }
        }
    }
}

const mf_harmonic_kernels MF_KERNEL(mf_harmonic_kernel) = {phasors, mix, scatter};
