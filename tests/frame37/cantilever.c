#include "cantilever.h"

#include <math.h>
#include <string.h>

frame_mesh *cantilever(size_t members, double angle) {
    static frame_mesh mesh;
    memset(&mesh, 0, sizeof mesh);
    mesh.nodes = members + 1;
    mesh.members = members;
    mesh.supports = 1;
    mesh.steel = (frame_steel){MODULUS, YIELD_STRESS, 0.001, 0.5};
    for (size_t i = 1; i <= members; i++) {
        mesh.x[i] = LENGTH * cos(angle) * (double)i / (double)members;
        mesh.y[i] = LENGTH * sin(angle) * (double)i / (double)members;
        mesh.member[i - 1] =
            (frame_member){i - 1, i, frame_plate_section(0.525, 0.525, 0.025, 0.05)};
    }
    return &mesh;
}
