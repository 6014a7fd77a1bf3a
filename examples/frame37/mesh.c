#include "mesh.h"

#include <math.h>
#include <string.h>

static const double INCH = 0.0254, BAY = 5.0, STEEL_DENSITY = 7850.0;
static const double BUILDING_DENSITY = 100.0, CARRIED_WIDTH = 5.0;

/* One fibre a flange, and two Gauss points in each half of the web, which make the web's area,
   inertia and plastic modulus exact. */
frame_section frame_plate_section(double depth, double width, double flange, double web) {
    double half_web = depth / 2 - flange, spread = 0.5 / sqrt(3.0);
    double offset[] = {(depth - flange) / 2, half_web * (0.5 + spread), half_web * (0.5 - spread)};
    frame_section section;
    for (size_t i = 0; i < FRAME_FIBRES; i++) {
        section.offset[i] = i % 2 ? -offset[i / 2] : offset[i / 2];
        section.area[i] = i < 2 ? width * flange : half_web * web / 2;
    }
    return section;
}

static frame_section column_section(size_t floor) {
    double centreline = floor <= 20 ? 0.50 : floor <= 30 ? 0.40 : 0.35;
    double wall = floor <= 20 ? 0.025 : floor <= 30 ? 0.020 : 0.018;
    return frame_plate_section(centreline + wall, centreline + wall, wall, 2 * wall);
}

/* W24x192, then W24x103. */
static frame_section beam_section(size_t floor) {
    return floor <= 20 ? frame_plate_section(25.5 * INCH, 13.0 * INCH, 1.46 * INCH, 0.81 * INCH)
                       : frame_plate_section(24.5 * INCH, 9.0 * INCH, 0.98 * INCH, 0.55 * INCH);
}

/* Half of the member's own mass, and of what it carries, goes to each end. */
static void add_member(frame_mesh *mesh, size_t start, size_t end, frame_section section,
                       double carried_mass) {
    mesh->member[mesh->members++] = (frame_member){start, end, section};
    double length = hypot(mesh->x[end] - mesh->x[start], mesh->y[end] - mesh->y[start]);
    double mass = carried_mass;
    for (size_t i = 0; i < FRAME_FIBRES; i++) {
        mass += STEEL_DENSITY * section.area[i] * length;
    }
    for (size_t axis = 0; axis < 2; axis++) {
        mesh->mass[3 * start + axis] += mass / 2;
        mesh->mass[3 * end + axis] += mass / 2;
    }
}

void frame_building(double strength, frame_mesh *mesh) {
    memset(mesh, 0, sizeof *mesh);
    mesh->nodes = FRAME_NODES;
    mesh->supports = FRAME_LINES;
    mesh->steel = (frame_steel){.modulus = 200e9,
                                .yield_stress = strength * 355e6,
                                .hardening = 0.001,
                                .linear_range = 0.5};
    for (size_t node = 0; node < FRAME_NODES; node++) {
        size_t floor = node / FRAME_LINES;
        mesh->x[node] = BAY * (double)(node % FRAME_LINES);
        if (floor > 0) {
            mesh->y[node] = 2.0 + 4.0 * (double)floor;
            mesh->load_channel[3 * node] = floor - 1;
            mesh->load_share[3 * node] = 1.0 / FRAME_LINES;
        }
    }
    /* Columns, then beams: neighbours in this list share a vector, and should yield alike. */
    for (size_t node = FRAME_LINES; node < FRAME_NODES; node++) {
        add_member(mesh, node - FRAME_LINES, node, column_section(node / FRAME_LINES), 0);
    }
    for (size_t node = FRAME_LINES; node < FRAME_NODES; node++) {
        if (node % FRAME_LINES > 0) {
            double storey = mesh->y[node] - mesh->y[node - FRAME_LINES];
            add_member(mesh, node - 1, node, beam_section(node / FRAME_LINES),
                       BUILDING_DENSITY * BAY * CARRIED_WIDTH * storey);
        }
    }
}
