#include "structure.h"

#include <stdlib.h>
#include <string.h>

static const frame_kernels *fastest_kernels(void) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return &frame_kernels_avx2;
    }
#endif
    return &frame_kernels_portable;
}

static void place_member(const frame_mesh *mesh, const frame_member *member, size_t lane,
                         beam_group *group) {
    double x = mesh->x[member->end] - mesh->x[member->start];
    double y = mesh->y[member->end] - mesh->y[member->start], length = hypot(x, y);
    group->start[lane] = (uint32_t)(3 * member->start);
    group->end[lane] = (uint32_t)(3 * member->end);
    group->length[lane] = (float)length;
    group->cosine[lane] = (float)(x / length);
    group->sine[lane] = (float)(y / length);
    for (size_t i = 0; i < FRAME_FIBRES; i++) {
        group->shape.offset[i][lane] = (float)member->section.offset[i];
        group->shape.fibre_area[i][lane] = (float)member->section.area[i];
    }
}

/* Spare lanes hold members without area, from the first support to itself. */
static void start_group(const frame_mesh *mesh, size_t first, beam_group *group) {
    const frame_steel *steel = &mesh->steel;
    section_shape *shape = &group->shape;
    group->length = lanes_of(1);
    for (size_t lane = 0; lane < LANES && first + lane < mesh->members; lane++) {
        place_member(mesh, &mesh->member[first + lane], lane, group);
    }
    for (size_t i = 0; i < FRAME_FIBRES; i++) {
        shape->area += shape->fibre_area[i];
        shape->inertia += shape->fibre_area[i] * shape->offset[i] * shape->offset[i];
        shape->edge = lanes_max(shape->edge, shape->offset[i]);
    }
    group->yield_stress = (float)steel->yield_stress;
    group->yield_strain = (float)(steel->yield_stress / steel->modulus);
    shape->hardening = (float)steel->hardening;
    shape->linear_range = (float)steel->linear_range;
    shape->fatigue_scale = group->yield_strain / FATIGUE_STRAIN;
    lanes damping = (float)(mesh->stiffness_damping * steel->modulus) / group->length;
    group->axial_damping = damping * shape->area;
    group->bending_damping = damping * shape->inertia;
    for (size_t point = 0; point < BEAM_POINTS; point++) {
        section_start(shape, &group->section[point]);
    }
}

frame_structure *structure_create(const frame_mesh *mesh) {
    void *memory;
    if (posix_memalign(&memory, sizeof(lanes), sizeof(frame_structure)) != 0) {
        return NULL;
    }
    frame_structure *structure = memset(memory, 0, sizeof *structure);
    structure->kernels = fastest_kernels();
    for (size_t first = 0; first < mesh->members; first += LANES) {
        start_group(mesh, first, &structure->group[structure->groups++]);
    }
    return structure;
}

/* B' k B + (N z z' + V (r z' + z r')) / L, where r and z / L are the gradients of the chord's
   length and angle (Crisfield, Non-linear Finite Element Analysis, chapter 7). */
static void add_member_stiffness(const beam_group *group, const beam_tangent *tangent, size_t lane,
                                 band_matrix *stiffness) {
    double c = tangent->cosine[lane], s = tangent->sine[lane], length = tangent->length[lane];
    double axial = tangent->axial_force[lane], shear = tangent->shear_force[lane];
    double r[6] = {-c, -s, 0, c, s, 0};
    double angle[6] = {s / length, -c / length, 0, -s / length, c / length, 0};
    size_t start = group->start[lane], end = group->end[lane];
    size_t dof[6] = {start, start + 1, start + 2, end, end + 1, end + 2};
#pragma GCC unroll 6
    for (size_t j = 0; j < 6; j++) {
        double gradient[3] = {r[j], (j == 2) - angle[j], (j == 5) - angle[j]}, force[3] = {0};
        for (size_t i = 0; i < 3; i++) {
            for (size_t k = 0; k < 3; k++) {
                force[i] += tangent->stiffness[i][k][lane] * gradient[k];
            }
        }
        double on_length = force[0] + shear * angle[j];
        double on_angle = axial * length * angle[j] + shear * r[j] - force[1] - force[2];
        double on_rotation[6] = {0, 0, force[1], 0, 0, force[2]};
        for (size_t i = j; i < 6; i++) {
            stiffness->column[dof[j]][dof[i] - dof[j]] +=
                r[i] * on_length + angle[i] * on_angle + on_rotation[i];
        }
    }
}

bool structure_resist(const frame_structure *structure, const double *displacement,
                      const double *velocity, double *residual, band_matrix *stiffness) {
    for (size_t i = 0; i < structure->groups; i++) {
        const beam_group *group = &structure->group[i];
        beam_tangent tangent;
        if (!structure->kernels->resist(group, displacement, velocity, residual,
                                        stiffness ? &tangent : NULL)) {
            return false;
        }
        for (size_t lane = 0; stiffness && lane < LANES && group->end[lane] > 0; lane++) {
            add_member_stiffness(group, &tangent, lane, stiffness);
        }
    }
    return true;
}

void structure_rest_stiffness(const frame_structure *structure, band_matrix *stiffness) {
    double rest[FRAME_DOFS] = {0}, residual[FRAME_DOFS] = {0};
    structure_resist(structure, rest, rest, residual, stiffness);
}

void structure_commit(frame_structure *structure, const double *displacement) {
    for (size_t i = 0; i < structure->groups; i++) {
        structure->kernels->commit(&structure->group[i], displacement);
    }
}
