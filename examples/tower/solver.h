/* The tower's nonlinear response to a storm. */
#ifndef TOWER_SOLVER_H
#define TOWER_SOLVER_H

#include "building.h"

enum { SOLVER_STEPS = 30000 };
#define SOLVER_DT 0.02

/* From forces, [WIND_STEPS][floors], to displacements, [SOLVER_STEPS][floors]. */
void solver_run(const building *structure, const double *forces, double *displacements);

#endif
