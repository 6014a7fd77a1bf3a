/* The public handle, between the drivers' files. */
#ifndef MF_STUDY_DRIVERS_ESTIMATOR_H
#define MF_STUDY_DRIVERS_ESTIMATOR_H

#include <pthread.h>

#include "study/machine/study.h"

struct mfss_estimator {
    mfss_problem *problem;
    mf_options options;
    mf_study *study; /* NULL until it begins */
    bool busy;       /* inside a call that may call back */
    /* Calls that take it as const may come at once, and the first of them opens the study file. It
       is recursive, so that a callback which calls the estimator then is refused, and does not
       hang. */
    pthread_mutex_t opening;
};

/* That it is not NULL, and not being called from one of its own callbacks. */
mfss_status mf_check_idle(const mfss_estimator *estimator);

/* Begins the study, and keeps callbacks from calling the estimator until it is left. */
mfss_status mf_estimator_enter(mfss_estimator *estimator);
mfss_status mf_estimator_leave(mfss_estimator *estimator, mfss_status status);

/* Calls the solver on every pending run. */
mfss_status mf_solve_pending(mf_study *study, const mfss_problem *problem,
                             const mf_options *options);

#endif
