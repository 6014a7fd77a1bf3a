#include "tower.h"

#include <math.h>
#include <stdlib.h>

#include "solver.h"

/* The base moment's peak is sought every 1/32 s, a sixteenth of the load's step. */
enum { PEAK_SUBSTEPS = 16 };

/* Of a year's largest mean speed at the roof, in m/s. The storm's own comes once in 700 years. */
static const double YEARLY_SPEED = 39, YEARLY_DEVIATION = 4.5;

struct tower {
    building structure;
};

tower *tower_create(double strength) {
    tower *model = isfinite(strength) && strength > 0 ? malloc(sizeof *model) : NULL;
    if (model) {
        model->structure = building_design(strength);
    }
    return model;
}

void tower_destroy(tower *model) {
    free(model);
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    const tower *model = user;
    solver_run(&model->structure, mfss_sample_load(sample), response);
    return 0;
}

/* The problem keeps its own copies of the storm and the modes. */
static mfss_status set_storm(mfss_problem *problem) {
    mfss_spectral_load *storm = NULL;
    mfss_status status = wind_create(1, &storm);
    if (status == MFSS_OK) {
        status = mfss_problem_set_spectral_load(problem, storm);
    }
    mfss_spectral_load_destroy(storm);
    return status;
}

mfss_status tower_set_hazard(mfss_problem *problem) {
    size_t speed = mfss_problem_input_count(problem);
    mfss_hazard *hazard = NULL;
    mfss_status status = mfss_hazard_create_gumbel(YEARLY_SPEED, YEARLY_DEVIATION, &hazard);
    status = status ? status : mfss_problem_add_hazard_input(problem, hazard);
    status =
        status ? status : mfss_problem_name_inputs(problem, speed, 1, "roof wind speed", "m/s");
    mfss_hazard_destroy(hazard);
    return status ? status : mfss_problem_scale_wind(problem, speed, WIND_ROOF_SPEED);
}

mfss_status tower_set_variable(const tower *model, mfss_problem *problem) {
    mfss_modal *base_moment = NULL;
    mfss_status status = building_base_moment(&model->structure, &base_moment);
    if (status == MFSS_OK) {
        status = mfss_problem_set_modal_variable(problem, base_moment, 0, PEAK_SUBSTEPS);
    }
    mfss_modal_destroy(base_moment);
    return status;
}

mfss_status tower_define(tower *model, const double limits[4], mfss_problem *problem) {
    static const char *const names[4] = {"floor 10", "floor 20", "floor 30", "roof"};
    static const size_t channels[4] = {9, 19, 29, BUILDING_FLOORS - 1};
    mfss_status status = set_storm(problem);
    if (status == MFSS_OK) {
        status = mfss_problem_set_high_fidelity(problem, BUILDING_FLOORS, SOLVER_STEPS, SOLVER_DT,
                                                solve, model);
    }
    for (size_t i = 0; status == MFSS_OK && i < 4; i++) {
        status = mfss_problem_add_peak_limit(problem, names[i], channels[i], limits[i]);
        status = status ? status : mfss_problem_set_limit_unit(problem, i, "m");
    }
    return status;
}
