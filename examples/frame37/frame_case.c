#include "frame_case.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

#include "modes.h"
#include "newmark.h"
#include "wind.h"

/* The base moment's peak is sought every 1/16 s, an eighth of the load's step. */
enum { PEAK_SUBSTEPS = 8 };

static const double DAMPING = 0.025;
/* The paper's median base moment over the tower's, in kN m. The two buildings sway alike. */
static const double WIND_FACTOR = 8.1e5 / 1.721e6;

struct frame_case {
    frame_mesh mesh;
    frame_modes modes;
};

frame_case *frame_case_create(double strength) {
    frame_case *model = isfinite(strength) && strength > 0 ? malloc(sizeof *model) : NULL;
    if (!model) {
        return NULL;
    }
    /* The band is too narrow to share, and the study's workers use the cores. */
    openblas_set_num_threads(1);
    frame_building(strength, &model->mesh);
    if (!frame_find_modes(&model->mesh, &model->modes)) {
        free(model);
        return NULL;
    }
    frame_set_damping(&model->mesh, &model->modes, DAMPING);
    return model;
}

void frame_case_destroy(frame_case *model) {
    free(model);
}

double frame_case_frequency(const frame_case *model, size_t mode) {
    return model->modes.frequency[mode];
}

const frame_mesh *frame_case_mesh(const frame_case *model) {
    return &model->mesh;
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    const frame_case *model = user;
    frame_load load = {WIND_FLOORS, WIND_STEPS, WIND_DT, mfss_sample_load(sample)};
    return frame_solve(&model->mesh, &frame_default_settings, &load, FRAME_STEPS, response, NULL);
}

static mfss_status set_wind(mfss_problem *problem) {
    mfss_spectral_load *wind = NULL;
    mfss_status status = wind_create(WIND_FACTOR, &wind);
    if (status == MFSS_OK) {
        status = mfss_problem_set_spectral_load(problem, wind);
    }
    mfss_spectral_load_destroy(wind);
    return status;
}

/* The moment of the horizontal elastic forces about the ground, from the first modes. */
static mfss_status set_base_moment(const frame_case *model, mfss_problem *problem) {
    const frame_mesh *mesh = &model->mesh;
    double participation[FRAME_MODES][FRAME_FLOORS] = {{0}};
    double damping[FRAME_MODES], kilonewton_metres[FRAME_MODES] = {0};
    for (size_t mode = 0; mode < FRAME_MODES; mode++) {
        double omega = 2 * M_PI * model->modes.frequency[mode];
        damping[mode] = (mesh->mass_damping / omega + mesh->stiffness_damping * omega) / 2;
        for (size_t dof = 0; dof < FRAME_DOFS; dof += 3) {
            double sway = model->modes.shape[mode][dof];
            participation[mode][mesh->load_channel[dof]] += mesh->load_share[dof] * sway;
            kilonewton_metres[mode] +=
                mesh->y[dof / 3] * omega * omega * mesh->mass[dof] * sway / 1e3;
        }
    }
    mfss_modal *modal;
    mfss_status status =
        mfss_modal_create(FRAME_MODES, FRAME_FLOORS, 1, model->modes.frequency, damping,
                          (double *)participation, kilonewton_metres, &modal);
    if (status == MFSS_OK) {
        status = mfss_problem_set_modal_variable(problem, modal, 0, PEAK_SUBSTEPS);
    }
    mfss_modal_destroy(modal);
    return status;
}

mfss_status frame_case_define(frame_case *model, const double limits[4], mfss_problem *problem) {
    static const char *const names[4] = {"floor 10", "floor 20", "floor 30", "roof"};
    static const size_t floors[4] = {10, 20, 30, FRAME_FLOORS};
    mfss_status status = set_wind(problem);
    if (status == MFSS_OK) {
        status = set_base_moment(model, problem);
    }
    if (status == MFSS_OK) {
        status = mfss_problem_set_high_fidelity(problem, FRAME_DOFS, FRAME_STEPS,
                                                frame_default_settings.dt, solve, model);
    }
    for (size_t i = 0; status == MFSS_OK && i < 4; i++) {
        status =
            mfss_problem_add_peak_limit(problem, names[i], frame_floor_dof(floors[i]), limits[i]);
    }
    return status;
}
