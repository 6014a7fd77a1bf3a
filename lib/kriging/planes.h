/* A first guess of which runs belong to one way of failing: the worst of a few planes, fitted by
   least squares in turns (Magnani and Boyd, 2009). The caller has entered BLAS. */
#ifndef MF_KRIGING_PLANES_H
#define MF_KRIGING_PLANES_H

#include "kriging/targets.h"

/* Gives each run's plane, and their count: 1 unless more fit far better. `features` is
   [targets][width]. The arena says whether it failed. */
size_t mf_split_by_planes(const double *features, size_t width, const mf_targets *targets,
                          mf_arena *arena, uint8_t *owners);

#endif
