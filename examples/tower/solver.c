/* Semi-implicit Euler from rest: forces from the present state, then velocities, then
   displacements.

   The building is cut into LANES stretches that are stored side by side. A floor's neighbours are
   then whole vectors away, so the compiler can vectorise every loop without shuffles. */
#include "solver.h"

enum { STEPS_PER_RECORD = 2, RECORDS_PER_FORCE = 25 };
enum { LANES = 4, STRETCH = (BUILDING_FLOORS + LANES - 1) / LANES, SLOTS = LANES * STRETCH };
static const double STEP = SOLVER_DT / STEPS_PER_RECORD;

/* ThreadSanitizer cannot run the code that chooses between clones. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define WIDEST_VECTORS __attribute__((target_clones("avx2", "default"), flatten))
#else
#define WIDEST_VECTORS
#endif

/* Forces are kept as the velocity that they give a floor in one step. Slots above the roof have no
   spring and no load, and stay at rest. */
typedef struct state {
    _Alignas(32) double spring[SLOTS], hardening[SLOTS], dashpot[SLOTS], yield[SLOTS];
    double load[SLOTS], load_rise[SLOTS];
    double displacement[SLOTS], yielding_shear[SLOTS];
    double velocity[LANES + SLOTS]; /* preceded by that of the floor below each stretch */
    double shear[SLOTS + LANES];    /* followed by that of the storey above each stretch */
    double hardening_shear[SLOTS];
    double retained; /* the share of a velocity that outlasts a step of mass damping */
} state;

static size_t slot_of(size_t floor) {
    return floor % STRETCH * LANES + floor / STRETCH;
}

static void set_springs(state *s, const building *structure) {
    const double kick = STEP / BUILDING_FLOOR_MASS;
    for (size_t i = 0; i < BUILDING_FLOORS; i++) {
        double stiffness = kick * structure->stiffness[i];
        s->spring[slot_of(i)] = (1 - BUILDING_HARDENING) * stiffness * STEP;
        s->hardening[slot_of(i)] = BUILDING_HARDENING * stiffness * STEP;
        s->dashpot[slot_of(i)] = structure->stiffness_damping * stiffness;
        s->yield[slot_of(i)] = (1 - BUILDING_HARDENING) * kick * structure->yield_shear[i];
    }
    s->retained = 1 - structure->mass_damping * STEP;
}

static void set_load(state *s, const double *now, const double *next) {
    const double kick = STEP / BUILDING_FLOOR_MASS;
    for (size_t i = 0; i < BUILDING_FLOORS; i++) {
        s->load[slot_of(i)] = kick * now[i];
        s->load_rise[slot_of(i)] =
            kick / (STEPS_PER_RECORD * RECORDS_PER_FORCE) * (next[i] - now[i]);
    }
}

/* The last step changed a drift by its rate times STEP, which the springs' constants include. */
static void update_storeys(state *s) {
    for (size_t lane = 0; lane < LANES; lane++) {
        s->velocity[lane] = lane > 0 ? s->velocity[SLOTS + lane - 1] : 0;
    }
    for (size_t i = 0; i < SLOTS; i++) {
        double drift_rate = s->velocity[LANES + i] - s->velocity[i];
        double trial = s->yielding_shear[i] + s->spring[i] * drift_rate;
        trial = trial < s->yield[i] ? trial : s->yield[i];
        s->yielding_shear[i] = trial > -s->yield[i] ? trial : -s->yield[i];
        s->hardening_shear[i] += s->hardening[i] * drift_rate;
        s->shear[i] = s->yielding_shear[i] + (s->hardening_shear[i] + s->dashpot[i] * drift_rate);
    }
}

static void update_floors(state *s) {
    for (size_t lane = 0; lane < LANES; lane++) {
        s->shear[SLOTS + lane] = lane + 1 < LANES ? s->shear[lane + 1] : 0;
    }
    for (size_t i = 0; i < SLOTS; i++) {
        double coasting = s->retained * s->velocity[LANES + i] + s->load[i];
        s->velocity[LANES + i] = coasting + (s->shear[LANES + i] - s->shear[i]);
        s->displacement[i] += STEP * s->velocity[LANES + i];
        s->load[i] += s->load_rise[i];
    }
}

static void record(const state *s, double *row) {
#pragma GCC unroll 37
    for (size_t i = 0; i < BUILDING_FLOORS; i++) {
        row[i] = s->displacement[slot_of(i)];
    }
}

WIDEST_VECTORS static void integrate(const building *structure, const double *forces,
                                     double *displacements) {
    state s = {0};
    set_springs(&s, structure);
    for (size_t step = 0; step < SOLVER_STEPS; step++) {
        if (step % RECORDS_PER_FORCE == 0) {
            const double *now = forces + step / RECORDS_PER_FORCE * BUILDING_FLOORS;
            set_load(&s, now, now + BUILDING_FLOORS);
        }
        record(&s, displacements + step * BUILDING_FLOORS);
        for (int substep = 0; substep < STEPS_PER_RECORD; substep++) {
            update_storeys(&s);
            update_floors(&s);
        }
    }
}

void solver_run(const building *structure, const double *forces, double *displacements) {
    integrate(structure, forces, displacements);
}
