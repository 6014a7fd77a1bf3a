/* The shear tower: a 37-storey building with yielding storeys, in a ten-minute storm. */
#ifndef TOWER_H
#define TOWER_H

#include <mfss/mfss.h>

typedef struct tower tower;

/* `strength` scales the storeys' yield shears: 2.2 is the mild case and 1.9 the severe one. NULL if
   it is not a positive number, or if memory ran out. */
tower *tower_create(double strength);
void tower_destroy(tower *model);

/* Gives an empty problem its inputs, load and re-entrant solver, and
   limits on the peak displacement, in metres, of "floor 10", "floor 20", "floor 30" and the "roof".
   The tower must outlive the problem's estimators. */
mfss_status tower_define(tower *model, const double limits[4], mfss_problem *problem);

/* Then makes the storm's speed an input, with Gumbel's law for a year's largest. */
mfss_status tower_set_hazard(mfss_problem *problem);

/* Then stratifies it by the peak elastic base moment. */
mfss_status tower_set_variable(const tower *model, mfss_problem *problem);

#endif
