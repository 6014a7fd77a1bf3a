/* Lesson 3: a POD finds the three shapes in the motion of a string, and keeps only those. */
#include <math.h>
#include <stdio.h>

#include <mfss/mfss.h>

enum { POINTS = 200, SNAPSHOTS = 500 };

static double motion[SNAPSHOTS][POINTS];

static mfss_status reduce(mfss_pod *pod) {
    size_t rank = 0;
    double values[POINTS], coordinates[POINTS], restored[POINTS];
    const double *last = motion[SNAPSHOTS - 1];

    mfss_status status = mfss_pod_set_energy(pod, 0.9999);
    status = status ? status : mfss_pod_fit(pod, SNAPSHOTS, motion[0]);
    status = status ? status : mfss_pod_shape(pod, NULL, &rank);
    status = status ? status : mfss_pod_singular_values(pod, values, rank);
    status = status ? status : mfss_pod_project(pod, 1, last, coordinates, rank);
    status = status ? status : mfss_pod_lift(pod, 1, coordinates, restored, POINTS);
    if (status != MFSS_OK) {
        return status;
    }
    for (size_t mode = 0; mode < rank; mode++) {
        printf("mode %zu: singular value %.2f\n", mode, values[mode]);
    }
    printf("%d values became %zu; at midspan %.4f came back as %.4f\n", POINTS, rank,
           last[POINTS / 2], restored[POINTS / 2]);
    return MFSS_OK;
}

int main(void) {
    /* Eight harmonics, each 12% of the one before. */
    for (int harmonic = 1; harmonic <= 8; harmonic++) {
        for (int t = 0; t < SNAPSHOTS; t++) {
            for (int x = 0; x < POINTS; x++) {
                motion[t][x] += pow(0.12, harmonic - 1) * cos(0.05 * harmonic * t) *
                                sin(acos(-1) * harmonic * x / (POINTS - 1));
            }
        }
    }

    mfss_pod *pod;
    mfss_status status = mfss_pod_create(POINTS, &pod);
    status = status ? status : reduce(pod);
    if (status != MFSS_OK) {
        puts(mfss_last_error());
    }
    mfss_pod_destroy(pod);
    return status != MFSS_OK;
}
