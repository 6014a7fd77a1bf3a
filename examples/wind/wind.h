/* A ten-minute storm on a 37-storey building, 150 m high. SI units; floors count from 0. */
#ifndef WIND_H
#define WIND_H

#include <mfss/mfss.h>

enum { WIND_FLOORS = 37, WIND_STEPS = 1201 };
#define WIND_DT 0.5
#define WIND_ROOF_SPEED 60.0

double wind_height(size_t floor);
double wind_mean_force(size_t floor);

/* The floors' forces, [WIND_STEPS][WIND_FLOORS], all multiplied by `factor`: 2,995 phases. */
mfss_status wind_create(double factor, mfss_spectral_load **load);

#endif
