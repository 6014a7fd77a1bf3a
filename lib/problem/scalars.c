/* Which inputs the models see one by one. */
#include <string.h>

#include "problem/problem.h"

/* A group of this many inputs, or of half the load's steps, is taken for the load's noise; but
   never one of a few. */
enum { NOISY_GROUP = 48, FEW_INPUTS = 8, MOST_SCALARS_IN_FORMAT_2 = 1024 };

static bool is_parameter(const mfss_problem *problem, size_t input) {
    bool found = false;
    for (size_t p = 0; p < problem->parameter_count; p++) {
        found |= problem->parameters[p] == input;
    }
    return found;
}

static size_t inputs_in_groups_up_to(const mfss_problem *problem, size_t size) {
    size_t count = 0;
    for (size_t g = 0; g < problem->group_count; g++) {
        count += problem->groups[g].count <= size ? problem->groups[g].count : 0;
    }
    return count;
}

static size_t largest_scalar_group(const mfss_problem *problem, bool is_of_format_2) {
    size_t most = is_of_format_2 ? MOST_SCALARS_IN_FORMAT_2 : MF_MAX_SCALARS;
    if (problem->load_shape.steps < 2 && problem->input_count <= most) {
        return most;
    }
    if (is_of_format_2) {
        return inputs_in_groups_up_to(problem, FEW_INPUTS) <= MF_USUAL_SCALARS ? FEW_INPUTS : 0;
    }
    size_t size = mf_max(mf_min(NOISY_GROUP, problem->load_shape.steps / 2), FEW_INPUTS + 1) - 1;
    while (inputs_in_groups_up_to(problem, size) > MF_USUAL_SCALARS) {
        size--;
    }
    return size;
}

size_t mf_scalar_count(const mfss_problem *problem) {
    uint32_t inputs[MF_MAX_SCALARS];
    return mf_scalar_inputs(problem, false, inputs);
}

size_t mf_scalar_inputs(const mfss_problem *problem, bool is_of_format_2,
                        uint32_t inputs[MF_MAX_SCALARS]) {
    size_t count = 0, largest = largest_scalar_group(problem, is_of_format_2);
    for (size_t g = 0; g < problem->group_count; g++) {
        const mf_input_group *group = &problem->groups[g];
        bool whole = group->count <= largest || group->distribution == MF_HAZARD;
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
