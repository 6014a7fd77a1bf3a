#include "problem/designs.h"

#include <math.h>

#include "problem/problem.h"

static const mf_window USUAL_WINDOW = {1e-6, 0.1};
/* Populations go somewhat deeper than the rarest design, and no deeper than 1e-12. */
static const double RAREST_DESIGN = 1e-10;

double mf_place_of_value(const mf_design_input *input, double value) {
    if (input->alternatives) {
        return (value + 0.5) / (double)input->alternatives;
    }
    return (value - input->low) / (input->high - input->low);
}

double mf_value_at_place(const mf_design_input *input, double place) {
    if (input->alternatives) {
        return fmin(floor(place * (double)input->alternatives), input->high);
    }
    return (1 - place) * input->low + place * input->high;
}

size_t mf_continuous_inputs(const mf_design_space *space) {
    size_t count = 0;
    for (size_t a = 0; a < space->count; a++) {
        count += space->each[a].alternatives == 0;
    }
    return count;
}

/* It is tried on the problem itself, and taken back if a step fails. */
static mfss_status add_design(mfss_problem *problem, mf_design_input design, mf_input_group group,
                              const char *name, const char *unit) {
    MF_REQUIRE(problem);
    MF_REQUIRE(name);
    MF_REQUIRE(unit);
    mf_design_space *space = &problem->brief.designs;
    MF_TRY(
        mf_check_count("the number of design inputs", space->count + 1, 1, MF_MAX_DESIGN_INPUTS));
    design.input = problem->input_count;
    MF_TRY(mf_add_named_inputs(problem, 1, group, "design"));
    mfss_status status = mfss_problem_name_inputs(problem, design.input, 1, name, unit);
    if (status == MFSS_OK) {
        status = mfss_problem_mark_parameters(problem, design.input, 1);
    }
    const mf_label *label = &problem->labels[problem->label_count - 1];
    if (status != MFSS_OK) {
        problem->label_count--;
        problem->group_count--;
        problem->input_count--;
        return status;
    }
    design.name = label->name;
    design.unit = label->unit;
    space->each[space->count++] = design;
    return MFSS_OK;
}

mfss_status mfss_problem_add_design_input(mfss_problem *problem, double low, double high,
                                          const char *name, const char *unit) {
    MF_TRY(mf_check_finite("low", low));
    MF_TRY(mf_check_positive("high - low", high - low));
    return add_design(problem, (mf_design_input){.low = low, .high = high},
                      (mf_input_group){.distribution = MF_UNIFORM, .given = {low, high}}, name,
                      unit);
}

mfss_status mfss_problem_add_alternatives(mfss_problem *problem, size_t count, const char *name) {
    MF_TRY(mf_check_count("the count of alternatives", count, 2, MF_MAX_ALTERNATIVES));
    return add_design(problem, (mf_design_input){.alternatives = count, .high = (double)count - 1},
                      (mf_input_group){.distribution = MF_WHOLE_NUMBER, .given = {(double)count}},
                      name, "");
}

mfss_status mfss_problem_aim_designs(mfss_problem *problem, size_t limit, double rarest,
                                     double likeliest) {
    MF_REQUIRE(problem);
    MF_TRY(mf_check_index("limit", limit, mfss_problem_limit_count(problem)));
    MF_TRY(mf_check_range("rarest", rarest, RAREST_DESIGN, 0.5));
    MF_TRY(mf_check_range("likeliest", likeliest, rarest, 1));
    problem->limits[limit].window = (mf_window){rarest, likeliest};
    return MFSS_OK;
}

mf_window mf_window_of(const mfss_problem *problem, size_t limit) {
    const mfss_hazard *hazard = problem->hazard ? problem->hazard : problem->brief.hazard;
    double events = hazard ? mf_event_rate(hazard) : 1;
    mf_window own = problem->limits[limit].window;
    own.likeliest = own.rarest > 0 ? own.likeliest / events : USUAL_WINDOW.likeliest;
    own.rarest = (own.rarest > 0 ? own.rarest : USUAL_WINDOW.rarest) / events;
    own.rarest = fmin(fmax(own.rarest, RAREST_DESIGN), USUAL_WINDOW.likeliest);
    own.likeliest = fmin(fmax(own.likeliest, own.rarest), 1);
    return own;
}

mfss_status mf_check_designs(const mfss_problem *problem) {
    const mf_design_space *space = &problem->brief.designs;
    for (const mf_design_input *own = space->each; own < space->each + space->count; own++) {
        for (size_t c = 0; c < problem->copula_count; c++) {
            if (own->input - problem->copulas[c].first < problem->copulas[c].count) {
                return mf_fail(MFSS_ERROR_ARGUMENT,
                               "\"%s\" is a design input, which cannot be correlated", own->name);
            }
        }
    }
    for (const mf_limit *own = problem->limits; own < problem->limits + problem->limit_count;
         own++) {
        if (space->count && own->aimed_rate > 0) {
            return mf_fail(MFSS_ERROR_ARGUMENT,
                           "limit \"%s\" is aimed at a rate, but each design has a level of its "
                           "own; give it a threshold, and use aim_designs",
                           own->name);
        }
        if (!space->count && own->window.rarest > 0) {
            return mf_fail(MFSS_ERROR_ARGUMENT,
                           "limit \"%s\" is aimed at designs, but the problem has no design input",
                           own->name);
        }
    }
    return MFSS_OK;
}

void mf_design_space_encode(const mfss_problem *problem, mf_writer *writer) {
    const mf_design_space *space = &problem->brief.designs;
    mf_put_u64(writer, space->count);
    for (const mf_design_input *own = space->each; own < space->each + space->count; own++) {
        mf_put_string(writer, own->name);
        mf_put_string(writer, own->unit);
        mf_put_u64(writer, own->input);
        mf_put_u64(writer, own->alternatives);
        mf_put_doubles(writer, (double[]){own->low, own->high}, 2);
    }
    for (size_t i = 0; space->count && i < problem->limit_count; i++) {
        mf_window window = problem->limits[i].window;
        mf_put_doubles(writer, (double[]){window.rarest, window.likeliest}, 2);
    }
}

void mf_design_space_decode(mf_reader *reader, mfss_problem *into) {
    mf_design_space *space = &into->brief.designs;
    space->count = mf_get_count(reader, "count of design inputs", 0, MF_MAX_DESIGN_INPUTS);
    for (mf_design_input *own = space->each; own < space->each + space->count; own++) {
        own->name = mf_get_string(reader, &into->arena);
        own->unit = mf_get_string(reader, &into->arena);
        own->input = mf_get_count(reader, "input", 0, into->input_count - 1);
        own->alternatives = mf_get_count(reader, "count of alternatives", 0, MF_MAX_ALTERNATIVES);
        own->low = mf_get_finite(reader, "design");
        own->high = mf_get_finite(reader, "design");
        mf_expect(reader, own->low < own->high, "design");
    }
    for (size_t i = 0; space->count && i < into->limit_count; i++) {
        into->limits[i].window.rarest = mf_get_finite(reader, "rate");
        into->limits[i].window.likeliest = mf_get_finite(reader, "rate");
    }
}
