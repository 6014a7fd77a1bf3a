/* A mesh's members with their histories: forces and tangent stiffness at trial displacements. */
#ifndef FRAME37_STRUCTURE_H
#define FRAME37_STRUCTURE_H

#include "band.h"

typedef struct frame_structure {
    const frame_kernels *kernels; /* the fastest that the processor can run */
    size_t groups;
    beam_group group[(FRAME_MEMBERS + LANES - 1) / LANES];
} frame_structure;

/* Unstrained. NULL if out of memory; release it with free. */
frame_structure *structure_create(const frame_mesh *mesh);

/* Subtracts the members' restoring and damping forces from `residual`, and adds their tangent
   stiffness to `stiffness` unless that is NULL. False if a member has turned by 90 degrees. */
bool structure_resist(const frame_structure *structure, const double *displacement,
                      const double *velocity, double *residual, band_matrix *stiffness);

/* Adds the stiffness at zero displacement. */
void structure_rest_stiffness(const frame_structure *structure, band_matrix *stiffness);

/* Makes a converged displacement part of the fibres' history. */
void structure_commit(frame_structure *structure, const double *displacement);

#endif
