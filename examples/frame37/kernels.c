#include "kernels.h"

/* Gauss-Legendre, on [0, 1]. */
static const float POSITION[BEAM_POINTS] = {0.046910077f, 0.230765345f, 0.5f, 0.769234655f,
                                            0.953089923f};
static const float WEIGHT[BEAM_POINTS] = {0.118463443f, 0.239314335f, 0.284444444f, 0.239314335f,
                                          0.118463443f};

/* The end's motion relative to the start, in the undeformed member's axes, and both rotations. */
typedef struct beam_motion {
    lanes along, across, start, end;
} beam_motion;

/* The deformed chord in those axes; then, in units of the yield strain, the axial strain and each
   end's rotation from the chord over the length. */
typedef struct beam_chord {
    lanes along, across, length;
    lanes strain, start, end;
} beam_chord;

/* Differences are taken in double precision; what is left is small enough for single. */
LANES_INLINE beam_motion gather(const beam_group *group, const double *nodal) {
    float values[4][LANES] __attribute__((aligned(sizeof(lanes))));
    for (int i = 0; i < LANES; i++) {
        const double *start = nodal + group->start[i], *end = nodal + group->end[i];
        values[0][i] = (float)(end[0] - start[0]);
        values[1][i] = (float)(end[1] - start[1]);
        values[2][i] = (float)start[2];
        values[3][i] = (float)end[2];
    }
    const lanes *motion = (const lanes *)values;
    return (beam_motion){group->cosine * motion[0] + group->sine * motion[1],
                         group->cosine * motion[1] - group->sine * motion[0], motion[2], motion[3]};
}

/* The reverse, for the forces that do work on that motion. */
LANES_INLINE void scatter(const beam_group *group, const beam_motion *force, double *residual) {
    lanes x = group->cosine * force->along - group->sine * force->across;
    lanes y = group->sine * force->along + group->cosine * force->across;
    for (int i = 0; i < LANES; i++) {
        double *start = residual + group->start[i], *end = residual + group->end[i];
        start[0] += x[i];
        start[1] += y[i];
        start[2] -= force->start[i];
        end[0] -= x[i];
        end[1] -= y[i];
        end[2] -= force->end[i];
    }
}

LANES_INLINE beam_chord deform(const beam_group *group, const double *displacement) {
    beam_motion motion = gather(group, displacement);
    lanes along = group->length + motion.along, across = motion.across;
    lanes length = lanes_sqrt(along * along + across * across);
    /* From the difference of the squares: that of the lengths would cancel. */
    lanes elongation =
        (motion.along * (group->length + along) + across * across) / (length + group->length);
    lanes angle = lanes_angle(along, across, length);
    lanes scale = 1 / (group->length * group->yield_strain);
    return (beam_chord){along,
                        across,
                        length,
                        scale * elongation,
                        scale * (motion.start - angle),
                        scale * (motion.end - angle)};
}

/* The curvature that a unit rotation of one end, 0 or 1, gives a cubic of unit length. */
LANES_INLINE float bending(int point, int end) {
    return 6 * POSITION[point] - (end ? 2.0f : 4.0f);
}

LANES_INLINE section_strain strain_at(const beam_chord *chord, int point) {
    return (section_strain){chord->strain,
                            bending(point, 0) * chord->start + bending(point, 1) * chord->end};
}

LANES_INLINE void add_stiffness(const beam_group *group, const section_forces *section, int point,
                                lanes stiffness[3][3]) {
    lanes weight = WEIGHT[point] * group->yield_stress / (group->yield_strain * group->length);
    stiffness[0][0] += weight * section->axial_stiffness;
    for (int i = 0; i < 2; i++) {
        stiffness[0][i + 1] += weight * bending(point, i) * section->coupling;
        stiffness[i + 1][0] = stiffness[0][i + 1];
        for (int j = 0; j < 2; j++) {
            stiffness[i + 1][j + 1] +=
                weight * bending(point, i) * bending(point, j) * section->bending_stiffness;
        }
    }
}

/* The initial stiffness times the velocity. */
LANES_INLINE beam_motion damping_force(const beam_group *group, const double *velocity) {
    beam_motion rate = gather(group, velocity);
    lanes spin = rate.across / group->length;
    lanes start = group->bending_damping * (4 * rate.start + 2 * rate.end - 6 * spin);
    lanes end = group->bending_damping * (2 * rate.start + 4 * rate.end - 6 * spin);
    return (beam_motion){group->axial_damping * rate.along, -(start + end) / group->length, start,
                         end};
}

LANES_INLINE bool resist_group(const beam_group *group, const double *displacement,
                               const double *velocity, double *residual, beam_tangent *tangent) {
    beam_chord chord = deform(group, displacement);
    beam_motion force = damping_force(group, velocity);
    lanes axial = {0}, start = {0}, end = {0};
    for (int point = 0; point < BEAM_POINTS; point++) {
        section_strain strain = strain_at(&chord, point);
        section_forces section =
            section_resist(&group->shape, &group->section[point], &strain, tangent != NULL);
        float weight = WEIGHT[point] * group->yield_stress;
        axial += weight * section.axial;
        start += weight * bending(point, 0) * section.moment;
        end += weight * bending(point, 1) * section.moment;
        if (tangent) {
            add_stiffness(group, &section, point, tangent->stiffness);
        }
    }
    lanes cosine = chord.along / chord.length, sine = chord.across / chord.length;
    lanes shear = (start + end) / chord.length;
    force.along += axial * cosine + shear * sine;
    force.across += axial * sine - shear * cosine;
    force.start += start;
    force.end += end;
    scatter(group, &force, residual);
    if (tangent) {
        tangent->length = chord.length;
        tangent->cosine = group->cosine * cosine - group->sine * sine;
        tangent->sine = group->sine * cosine + group->cosine * sine;
        tangent->axial_force = axial;
        tangent->shear_force = shear;
    }
    return !lanes_any(~(chord.along > 0));
}

/* Two copies of the loop, so that the usual one carries no stiffness. */
static bool resist(const beam_group *group, const double *displacement, const double *velocity,
                   double *residual, beam_tangent *tangent) {
    if (!tangent) {
        return resist_group(group, displacement, velocity, residual, NULL);
    }
    *tangent = (beam_tangent){0};
    return resist_group(group, displacement, velocity, residual, tangent);
}

static void commit(beam_group *group, const double *displacement) {
    beam_chord chord = deform(group, displacement);
    for (int point = 0; point < BEAM_POINTS; point++) {
        section_strain strain = strain_at(&chord, point);
        section_commit(&group->shape, &group->section[point], &strain);
    }
}

LANES_INLINE lanes tile_times(const lanes *tile, const lanes *vector) {
    const float *x = (const float *)vector;
    return ((tile[0] * x[0] + tile[1] * x[1]) + (tile[2] * x[2] + tile[3] * x[3])) +
           ((tile[4] * x[4] + tile[5] * x[5]) + (tile[6] * x[6] + tile[7] * x[7]));
}

static void substitute(const band_rows *rows, size_t count, ptrdiff_t direction, lanes *x) {
    for (size_t i = 0; i < count; i++, x += direction) {
        for (ptrdiff_t tile = BAND_TILES; tile > 0; tile--) {
            *x -= tile_times(rows[i].beside[tile - 1], x - tile * direction);
        }
        *x = tile_times(rows[i].inverse, x);
    }
}

const frame_kernels FRAME_KERNELS = {resist, commit, substitute};
