/* Which inputs the models see one by one. */
#include <string.h>

#include "problem/problem.h"

/* Inputs that are added more at a time than this are taken for a load's noise. */
enum { SMALL_GROUP = 8 };

static bool is_parameter(const mfss_problem *problem, size_t input) {
    bool found = false;
    for (size_t p = 0; p < problem->parameter_count; p++) {
        found |= problem->parameters[p] == input;
    }
    return found;
}

size_t mf_scalar_inputs(const mfss_problem *problem, uint32_t inputs[MF_MAX_SCALARS]) {
    bool takes_all = problem->load_shape.steps < 2 && problem->input_count <= MF_MAX_SCALARS;
    size_t count = 0, in_small_groups = 0;
    for (size_t g = 0; g < problem->group_count; g++) {
        in_small_groups += problem->groups[g].count <= SMALL_GROUP ? problem->groups[g].count : 0;
    }
    for (size_t g = 0; g < problem->group_count; g++) {
        const mf_input_group *group = &problem->groups[g];
        bool whole = takes_all || group->distribution == MF_HAZARD ||
                     (group->count <= SMALL_GROUP && in_small_groups <= MF_USUAL_SCALARS);
        for (size_t i = group->first; i < group->first + group->count; i++) {
            if (whole || is_parameter(problem, i)) {
                inputs[count++] = (uint32_t)i;
            }
        }
    }
    return count;
}

static mfss_status load_at(const mfss_problem *problem, double *inputs, double rate, double *load) {
    inputs[problem->hazard_input] = mf_intensity_at(problem->hazard, rate);
    return mf_attach_load(&(mfss_sample){.problem = problem, .inputs = inputs, .count = 1}, load);
}

static mfss_status compare_loads(const mfss_problem *problem, double *inputs, bool *are_same) {
    size_t length = mf_shape_length(problem->load_shape);
    double *loads = inputs + problem->input_count, rate = mf_event_rate(problem->hazard);
    MF_TRY(mfss_problem_draw_inputs(problem, 0, 0, 1, inputs, problem->input_count));
    MF_TRY(load_at(problem, inputs, rate / 2, loads));
    MF_TRY(load_at(problem, inputs, rate / 20, loads + length));
    *are_same = memcmp(loads, loads + length, length * sizeof *loads) == 0;
    return MFSS_OK;
}

mfss_status mf_show_hazard_to_models(mfss_problem *problem) {
    if (!problem->hazard || !problem->load.call || is_parameter(problem, problem->hazard_input) ||
        problem->parameter_count == MF_MAX_PARAMETERS) {
        return MFSS_OK;
    }
    bool are_same = false;
    double *scratch =
        mf_alloc(problem->input_count + 2 * mf_shape_length(problem->load_shape), sizeof *scratch);
    mfss_status status = scratch ? compare_loads(problem, scratch, &are_same) : MFSS_ERROR_MEMORY;
    mf_free(scratch);
    return are_same ? mfss_problem_mark_parameters(problem, problem->hazard_input, 1) : status;
}
