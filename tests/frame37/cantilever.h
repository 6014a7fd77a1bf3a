/* A straight cantilever of box section, whose behaviour is known in closed form. */
#ifndef TESTS_FRAME37_CANTILEVER_H
#define TESTS_FRAME37_CANTILEVER_H

#include "mesh.h"

#define MODULUS 200e9
#define YIELD_STRESS 355e6
#define LENGTH 6.0
/* Of a box 0.5 m between its walls' centres and 0.025 m thick, without the flanges' own inertia. */
#define AREA 0.05
#define INERTIA (2 * 0.525 * 0.025 * 0.25 * 0.25 + 0.05 * 0.475 * 0.475 * 0.475 / 12)
#define PLASTIC_MODULUS (0.525 * 0.025 * 0.5 + 0.05 * 0.475 * 0.475 / 4)

/* At `angle` from the horizontal, without mass, damping or load. Valid until the next call. */
frame_mesh *cantilever(size_t members, double angle);

#endif
