/* Drawing the other inputs anew, given those of a group.

   A copula's normals are z = L u, for independent u. The group's own are held by holding the part
   of u that lies in the span of the group's rows of L. The rest of u is independent of that part,
   so drawing it anew gives the other inputs their conditional distribution. */
#ifndef MF_PROBLEM_CONDITIONAL_H
#define MF_PROBLEM_CONDITIONAL_H

#include "problem/problem.h"

typedef struct mf_held_group {
    size_t first, count;
    /* Its first `rows` inputs are correlated with earlier ones, which begin at `start`. */
    size_t rows, start;
    double *basis; /* orthonormal, of those rows of L: [rows][first + rows - start] */
} mf_held_group;

/* The copula that ties this input to earlier ones, or NULL. */
const mf_copula *mf_copula_before(const mfss_problem *problem, size_t input);

mfss_status mf_held_group_create(const mfss_problem *problem, size_t first, size_t count,
                                 mf_arena *arena, mf_held_group *group);

/* Changes a sample's independent normals, `fresh`, so that the group's inputs are as in `kept`. */
void mf_hold_group(const mf_held_group *group, const double *kept, double *fresh);

#endif
