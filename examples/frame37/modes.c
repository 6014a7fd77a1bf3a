#include "modes.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "structure.h"

static double mass_product(const frame_mesh *mesh, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < 3 * mesh->nodes; i++) {
        sum += a[i] * mesh->mass[i] * b[i];
    }
    return sum;
}

/* Inverse iteration, kept orthogonal to the modes before. */
static bool find_mode(const frame_mesh *mesh, const band_matrix *factor, size_t mode,
                      frame_modes *modes) {
    size_t first = 3 * mesh->supports, dofs = 3 * mesh->nodes;
    lapack_int count = (lapack_int)(dofs - first);
    double *shape = modes->shape[mode], previous = 0;
    for (size_t i = first; i < dofs; i++) {
        shape[i] = 1 + sin((double)i); /* anything without the frame's symmetry */
    }
    for (int iteration = 0; iteration < 1000; iteration++) {
        for (size_t i = first; i < dofs; i++) {
            shape[i] *= mesh->mass[i];
        }
        LAPACKE_dpbtrs_work(LAPACK_COL_MAJOR, 'L', count, BAND_WIDTH, 1, factor->column[first],
                            BAND_WIDTH + 1, shape + first, count);
        for (size_t lower = 0; lower < mode; lower++) {
            double part = mass_product(mesh, shape, modes->shape[lower]);
            for (size_t i = first; i < dofs; i++) {
                shape[i] -= part * modes->shape[lower][i];
            }
        }
        double growth = sqrt(mass_product(mesh, shape, shape)); /* tends to 1 / omega^2 */
        for (size_t i = first; i < dofs; i++) {
            shape[i] /= growth;
        }
        if (fabs(growth - previous) < 1e-13 * growth) {
            modes->frequency[mode] = 1 / (2 * M_PI * sqrt(growth));
            return true;
        }
        previous = growth;
    }
    return false;
}

bool frame_find_modes(const frame_mesh *mesh, frame_modes *modes) {
    frame_structure *structure = structure_create(mesh);
    band_matrix *stiffness = calloc(1, sizeof *stiffness);
    bool found = structure && stiffness;
    if (found) {
        structure_rest_stiffness(structure, stiffness);
        found = band_cholesky(stiffness, 3 * mesh->supports, 3 * (mesh->nodes - mesh->supports));
    }
    memset(modes, 0, sizeof *modes);
    for (size_t mode = 0; found && mode < FRAME_MODES; mode++) {
        found = find_mode(mesh, stiffness, mode, modes);
    }
    free(stiffness);
    free(structure);
    return found;
}

void frame_set_damping(frame_mesh *mesh, const frame_modes *modes, double ratio) {
    double first = 2 * M_PI * modes->frequency[0], second = 2 * M_PI * modes->frequency[1];
    mesh->stiffness_damping = 2 * ratio / (first + second);
    mesh->mass_damping = first * second * mesh->stiffness_damping;
}
