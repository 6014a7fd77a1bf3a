/* A cluster on a simulated clock. Runs take lognormal times with a sigma of 0.7, and 3% of them ten
   times as long. Planning takes no time. */
#ifndef MFSS_TESTS_CLUSTER_CLOCK_H
#define MFSS_TESTS_CLUSTER_CLOCK_H

#include <mfss/mfss.h>

typedef struct cluster_clock {
    size_t workers;
    double threshold, slowness; /* a run whose first output passes the one takes the other longer */
    double seconds;             /* that the study took */
    double batch_seconds;       /* that its runs would have taken, had all been known at first */
} cluster_clock;

/* Runs a study to its end, through mfss_estimator_take. */
mfss_status run_on_clock(mfss_estimator *estimator, uint64_t seed, cluster_clock *clock);

#endif
