/* The steel frame: 37 storeys of fibre beam-columns in a ten-minute storm. See
   docs/frame-model.md. */
#ifndef FRAME37_FRAME_CASE_H
#define FRAME37_FRAME_CASE_H

#include <mfss/mfss.h>

#include "mesh.h"

enum { FRAME_STEPS = 30000 };

typedef struct frame_case frame_case;

/* `strength` multiplies the yield stress: 1 is the paper's frame. NULL if it is not a positive
   number, or if memory ran out. Holds OpenBLAS to one thread in the whole process from then on. */
frame_case *frame_case_create(double strength);
void frame_case_destroy(frame_case *model);

/* Of mode 0, 1 or 2, in hertz. */
double frame_case_frequency(const frame_case *model, size_t mode);
const frame_mesh *frame_case_mesh(const frame_case *model);

/* Gives an empty problem its inputs, load, stratification variable (kN m) and re-entrant solver,
   and limits on the peak displacement, in metres, of "floor 10", "floor 20", "floor 30" and the
   "roof". The response is [FRAME_STEPS][FRAME_DOFS]. The case must outlive the problem's
   estimators. */
mfss_status frame_case_define(frame_case *model, const double limits[4], mfss_problem *problem);

#endif
