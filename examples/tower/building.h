/* The tower's masses, springs and modes. SI units; storey i is below floor i, both from 0. */
#ifndef TOWER_BUILDING_H
#define TOWER_BUILDING_H

#include "wind.h"

enum { BUILDING_FLOORS = WIND_FLOORS, BUILDING_MODES = 3 };
#define BUILDING_FLOOR_MASS 3.6e5
/* A storey's stiffness after yield, as a share of its initial one. */
#define BUILDING_HARDENING 0.02

typedef struct building {
    double stiffness[BUILDING_FLOORS], yield_shear[BUILDING_FLOORS];
    double mass_damping, stiffness_damping; /* Rayleigh's factors */
    double frequencies[BUILDING_MODES], damping[BUILDING_MODES];
    double shapes[BUILDING_MODES][BUILDING_FLOORS]; /* 1 at the roof */
} building;

building building_design(double strength);

/* The elastic base moment, as the one response channel of the first modes. */
mfss_status building_base_moment(const building *structure, mfss_modal **modal);

#endif
