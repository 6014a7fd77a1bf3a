#include "building.h"

#include <math.h>

static const double FIRST_FREQUENCY = 0.28, DAMPING = 0.025, TWO_PI = 6.283185307179586;

/* Holzer's method: the shape that vibrates at this frequency, followed from the roof down. It
   crosses zero, by the ground, once for each mode below the frequency. */
static size_t trace_shape(const building *structure, double frequency, double *shape) {
    double inertia = BUILDING_FLOOR_MASS * pow(TWO_PI * frequency, 2), displacement = 1, shear = 0;
    size_t crossings = 0;
    for (size_t i = BUILDING_FLOORS; i-- > 0;) {
        shape[i] = displacement;
        shear += inertia * displacement;
        displacement -= shear / structure->stiffness[i];
        crossings += (displacement < 0) != (shape[i] < 0);
    }
    return crossings;
}

static void find_modes(building *structure) {
    for (size_t mode = 0; mode < BUILDING_MODES; mode++) {
        double low = 0, high = 100;
        for (int halving = 0; halving < 64; halving++) {
            double middle = 0.5 * (low + high);
            if (trace_shape(structure, middle, structure->shapes[mode]) > mode) {
                high = middle;
            } else {
                low = middle;
            }
        }
        structure->frequencies[mode] = high;
    }
}

static double sum_from(size_t floor, double (*term)(size_t floor)) {
    double sum = 0;
    for (size_t i = floor; i < BUILDING_FLOORS; i++) {
        sum += term(i);
    }
    return sum;
}

static void set_stiffness(building *structure, double base) {
    for (size_t i = 0; i < BUILDING_FLOORS; i++) {
        double taper = sum_from(i, wind_height) / sum_from(0, wind_height);
        structure->stiffness[i] = base * (0.25 + 0.75 * taper);
    }
    find_modes(structure);
}

/* Rayleigh damping, equal in the first two modes. */
static void set_damping(building *structure) {
    double first = TWO_PI * structure->frequencies[0], second = TWO_PI * structure->frequencies[1];
    structure->stiffness_damping = 2 * DAMPING / (first + second);
    structure->mass_damping = structure->stiffness_damping * first * second;
    for (size_t mode = 0; mode < BUILDING_MODES; mode++) {
        double rate = TWO_PI * structure->frequencies[mode];
        structure->damping[mode] =
            0.5 * (structure->mass_damping / rate + structure->stiffness_damping * rate);
    }
}

building building_design(double strength) {
    building structure;
    const double trial = 1e9;
    set_stiffness(&structure, trial);
    set_stiffness(&structure, trial * pow(FIRST_FREQUENCY / structure.frequencies[0], 2));
    set_damping(&structure);
    double base_shear = sum_from(0, wind_mean_force), roof = wind_height(BUILDING_FLOORS - 1);
    for (size_t i = 0; i < BUILDING_FLOORS; i++) {
        structure.yield_shear[i] =
            strength * (sum_from(i, wind_mean_force) + 0.06 * base_shear * wind_height(i) / roof);
    }
    return structure;
}

mfss_status building_base_moment(const building *structure, mfss_modal **modal) {
    double participation[BUILDING_MODES][BUILDING_FLOORS], moments[BUILDING_MODES] = {0};
    for (size_t mode = 0; mode < BUILDING_MODES; mode++) {
        const double *shape = structure->shapes[mode];
        double rate = TWO_PI * structure->frequencies[mode], modal_mass = 0;
        for (size_t i = 0; i < BUILDING_FLOORS; i++) {
            modal_mass += BUILDING_FLOOR_MASS * shape[i] * shape[i];
            /* In a mode, the elastic force K u equals the inertia force. */
            moments[mode] += wind_height(i) * rate * rate * BUILDING_FLOOR_MASS * shape[i];
        }
        for (size_t i = 0; i < BUILDING_FLOORS; i++) {
            participation[mode][i] = shape[i] / modal_mass;
        }
    }
    return mfss_modal_create(BUILDING_MODES, BUILDING_FLOORS, 1, structure->frequencies,
                             structure->damping, (double *)participation, moments, modal);
}
