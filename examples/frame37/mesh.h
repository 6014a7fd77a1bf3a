/* A plane steel frame, as data. SI units. Node n has the degrees of freedom 3 n (horizontal),
   3 n + 1 (vertical) and 3 n + 2 (rotation, anticlockwise). */
#ifndef FRAME37_MESH_H
#define FRAME37_MESH_H

#include <stddef.h>

enum {
    FRAME_FLOORS = 37,
    FRAME_LINES = 7, /* of columns */
    FRAME_NODES = FRAME_LINES * (FRAME_FLOORS + 1),
    FRAME_DOFS = 3 * FRAME_NODES,
    FRAME_MEMBERS = FRAME_FLOORS * (2 * FRAME_LINES - 1),
    FRAME_FIBRES = 6
};

typedef struct frame_steel {
    double modulus, yield_stress;
    double hardening; /* the asymptotes' slope over the modulus */
    /* A section is linear until a fibre first passes this share of the yield strain. */
    double linear_range;
} frame_steel;

/* Symmetric about its axis. */
typedef struct frame_section {
    double offset[FRAME_FIBRES], area[FRAME_FIBRES];
} frame_section;

typedef struct frame_member {
    size_t start, end; /* nodes, with start < end <= start + FRAME_LINES */
    frame_section section;
} frame_member;

/* The building fills these arrays; a smaller frame uses their beginnings. */
typedef struct frame_mesh {
    size_t nodes, members;
    size_t supports; /* the first nodes, at least one, are clamped */
    double x[FRAME_NODES], y[FRAME_NODES];
    frame_member member[FRAME_MEMBERS];
    frame_steel steel;
    double mass[FRAME_DOFS];
    double mass_damping, stiffness_damping; /* Rayleigh's factors, on the initial stiffness */
    /* Each degree of freedom carries a share of one channel of the load. */
    size_t load_channel[FRAME_DOFS];
    double load_share[FRAME_DOFS];
} frame_mesh;

/* Two flanges and a web, whose thickness is that of both walls for a box. */
frame_section frame_plate_section(double depth, double width, double flange, double web);

/* The 37-storey building, undamped, with one load channel a floor. `strength` multiplies the
   yield stress. */
void frame_building(double strength, frame_mesh *mesh);

/* The horizontal degree of freedom of a floor, 1 to 37, at the middle line of columns. */
static inline size_t frame_floor_dof(size_t floor) {
    return 3 * (floor * FRAME_LINES + FRAME_LINES / 2);
}

#endif
