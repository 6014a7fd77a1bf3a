/* The frame's response to a load history, by Newmark's average acceleration. */
#ifndef FRAME37_NEWMARK_H
#define FRAME37_NEWMARK_H

#include "mesh.h"

/* Tried in this order until the step is finished. */
typedef enum frame_method {
    FRAME_LINE_SEARCH,       /* Newton with line search, at the whole step */
    FRAME_SHORT_LINE_SEARCH, /* the same at a tenth of it */
    FRAME_SHORT_NEWTON,      /* plain Newton at a twentieth */
    FRAME_SHORT_BROYDEN,     /* Broyden at a twentieth */
    FRAME_METHODS
} frame_method;

typedef struct frame_settings {
    double dt;
    double tolerance;                 /* on the last correction's largest entry, m or rad */
    size_t iterations[FRAME_METHODS]; /* the most that each method may take */
} frame_settings;

extern const frame_settings frame_default_settings;

/* Interpolated linearly, and held after its last step. */
typedef struct frame_load {
    size_t channels, steps;
    double dt;
    const double *values; /* [steps][channels] */
} frame_load;

typedef struct frame_effort {
    size_t steps[FRAME_METHODS]; /* converged, of each method's own length */
    size_t evaluations, factorisations, line_searches;
} frame_effort;

enum { FRAME_OUT_OF_MEMORY = -1, FRAME_SOLVED = 0, FRAME_NOT_CONVERGED = 1 };

/* Starts at rest and writes the displacements, [steps][3 x nodes]. Returns one of the three values
   above, as a solver's callback should. Re-entrant. `effort` may be NULL. */
int frame_solve(const frame_mesh *mesh, const frame_settings *settings, const frame_load *load,
                size_t steps, double *response, frame_effort *effort);

#endif
