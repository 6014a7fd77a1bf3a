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
    bool may_go_on;  /* its stopping rule has changed since it last planned */
    mfss_dispatch_callback dispatcher;
    void *dispatcher_user;
    bool is_dispatching; /* inside that callback, */
    bool is_nested;      /* and inside a call that it made */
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

/* Plans and calls the solver until the study has ended. */
mfss_status mf_solve_to_the_end(mf_study *study, const mfss_problem *problem,
                                const mf_options *options);

#endif
