/* Lesson 4: a wavelet approximation shortens a finely stepped history and keeps its peak. */
#include <math.h>
#include <stdio.h>

#include <mfss/mfss.h>

enum { STEPS = 6000 };

static double sway[STEPS], approximation[STEPS], restored[STEPS];

static double peak(const double *history) {
    double largest = 0;
    for (size_t step = 0; step < STEPS; step++) {
        largest = fmax(largest, fabs(history[step]));
    }
    return largest;
}

int main(void) {
    /* A swelling and fading vibration that ends displaced, at steps of 0.02 s. */
    for (size_t step = 0; step < STEPS; step++) {
        double time = 0.02 * (double)step;
        sway[step] = exp(-pow((time - 60) / 25, 2)) * sin(1.8 * time) + 0.2 * (1 + tanh(time - 60));
    }

    mfss_wavelet *db6;
    size_t level = 0, rows = 0;
    mfss_status status = mfss_wavelet_create(6, &db6);
    status = status ? status : mfss_wavelet_choose_level(db6, 1, STEPS, sway, 0.9999, &level);
    status = status ? status : mfss_wavelet_rows(db6, STEPS, level, &rows, NULL);
    status =
        status ? status : mfss_wavelet_approximate(db6, 1, STEPS, level, sway, approximation, rows);
    status =
        status ? status : mfss_wavelet_expand(db6, 1, STEPS, level, approximation, restored, STEPS);
    mfss_wavelet_destroy(db6);
    if (status != MFSS_OK) {
        puts(mfss_last_error());
        return 1;
    }
    printf("level %zu: %d steps became %zu coefficients\n", level, STEPS, rows);
    printf("the peak of %.4f came back as %.4f\n", peak(sway), peak(restored));
    return 0;
}
