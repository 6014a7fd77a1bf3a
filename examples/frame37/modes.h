/* The lowest modes of the unstrained frame. */
#ifndef FRAME37_MODES_H
#define FRAME37_MODES_H

#include <stdbool.h>

#include "mesh.h"

enum { FRAME_MODES = 3 };

typedef struct frame_modes {
    double frequency[FRAME_MODES];         /* Hz */
    double shape[FRAME_MODES][FRAME_DOFS]; /* of unit modal mass */
} frame_modes;

/* False if out of memory, or if the frame is a mechanism or has too few masses. */
bool frame_find_modes(const frame_mesh *mesh, frame_modes *modes);

/* Gives the first two modes this damping ratio. */
void frame_set_damping(frame_mesh *mesh, const frame_modes *modes, double ratio);

#endif
