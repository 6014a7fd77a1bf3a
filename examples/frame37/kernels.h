/* The solver's inner loops. kernels.c is compiled once as plain C and, on x86-64, once for AVX2. */
#ifndef FRAME37_KERNELS_H
#define FRAME37_KERNELS_H

#include "section.h"

enum {
    BEAM_POINTS = 5,
    BAND_WIDTH = 3 * FRAME_LINES + 2, /* diagonals below the main one */
    BAND_TILES = (BAND_WIDTH + LANES - 1) / LANES
};

/* Eight corotational, displacement-based beam-columns. */
typedef struct beam_group {
    uint32_t start[LANES], end[LANES];    /* each node's first degree of freedom */
    lanes length, cosine, sine;           /* before deformation */
    lanes axial_damping, bending_damping; /* Rayleigh's factor times EA / L and EI / L */
    float yield_stress, yield_strain;
    section_shape shape;
    section_state section[BEAM_POINTS];
} beam_group;

/* What their tangent matrices are made from. */
typedef struct beam_tangent {
    lanes length, cosine, sine; /* of the chord */
    lanes axial_force, shear_force;
    lanes stiffness[3][3]; /* for the elongation and the two end rotations from the chord */
} beam_tangent;

/* Eight rows of a triangular band matrix, as square tiles stored by column. */
typedef struct band_rows {
    lanes beside[BAND_TILES][LANES]; /* nearest to the diagonal first */
    lanes inverse[LANES];            /* of the tile on the diagonal */
} band_rows;

typedef struct frame_kernels {
    /* Subtracts the restoring and damping forces from `residual`, and fills `tangent` unless it is
       NULL. False if a member has turned by 90 degrees or more. */
    bool (*resist)(const beam_group *group, const double *displacement, const double *velocity,
                   double *residual, beam_tangent *tangent);
    void (*commit)(beam_group *group, const double *displacement);
    /* Solves in place, walking from `x` by `direction`, 1 or -1. The BAND_TILES vectors behind
       `x` must be zero. */
    void (*substitute)(const band_rows *rows, size_t count, ptrdiff_t direction, lanes *x);
} frame_kernels;

extern const frame_kernels frame_kernels_portable, frame_kernels_avx2;

#endif
