/* Names, units and targets. They change no result, only how it is shown. */
#include <string.h>

#include "problem/problem.h"

enum { LONGEST_LABEL = 200 };

static mfss_status copy_label(mfss_problem *problem, const char *what, const char *text,
                              size_t least, char **copy) {
    size_t length = strnlen(text, LONGEST_LABEL + 1);
    MF_TRY(mf_check_count(what, length, least, LONGEST_LABEL));
    problem->arena.failed = false;
    char *made = mf_arena_text(&problem->arena, text);
    *copy = made ? made : *copy;
    return made ? MFSS_OK : MFSS_ERROR_MEMORY;
}

static bool overlap(const mf_label *one, const mf_label *other) {
    return one->first < other->first + other->count && other->first < one->first + one->count;
}

mfss_status mf_label_inputs(mfss_problem *problem, mf_label label, const char *name,
                            const char *unit) {
    for (size_t at = 0; at < problem->label_count; at++) {
        const mf_label *other = &problem->labels[at];
        bool is_same = other->first == label.first && other->count == label.count;
        if (!other->is_default && !is_same && overlap(other, &label)) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "input %zu is already part of \"%s\"",
                           mf_max(label.first, other->first), other->name);
        }
        if (!other->is_default && !label.is_default && !is_same && strcmp(other->name, name) == 0) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "other inputs are already named \"%s\"", name);
        }
    }
    MF_TRY(copy_label(problem, "the length of the name", name, 1, &label.name));
    MF_TRY(copy_label(problem, "the length of the unit", unit, 0, &label.unit));
    MF_TRY(mf_reserve(&problem->labels, &problem->label_capacity, problem->label_count + 1,
                      sizeof label));
    size_t kept = 0;
    for (size_t n = 0; n < problem->label_count; n++) {
        problem->labels[kept] = problem->labels[n];
        kept += !overlap(&problem->labels[n], &label);
    }
    problem->labels[kept] = label;
    problem->label_count = kept + 1;
    return MFSS_OK;
}

mfss_status mfss_problem_set_limit_unit(mfss_problem *problem, size_t limit, const char *unit) {
    MF_REQUIRE(problem);
    MF_REQUIRE(unit);
    MF_TRY(mf_check_index("limit", limit, mfss_problem_limit_count(problem)));
    return copy_label(problem, "the length of the unit", unit, 0, &problem->limits[limit].unit);
}

mfss_status mfss_problem_set_target_rate(mfss_problem *problem, size_t limit, double rate) {
    MF_REQUIRE(problem);
    MF_TRY(mf_check_index("limit", limit, mfss_problem_limit_count(problem)));
    MF_TRY(mf_check_positive("rate", rate));
    problem->limits[limit].target_rate = rate;
    return MFSS_OK;
}
