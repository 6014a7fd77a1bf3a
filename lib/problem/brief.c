#include "problem/brief.h"

#include <math.h>
#include <string.h>

#include "problem/problem.h"

enum { LONGEST_TITLE = 200 };

static mfss_hazard *copy_hazard(const mfss_hazard *hazard, mf_arena *arena) {
    return hazard ? mf_arena_copy(arena, hazard, 1, mf_hazard_bytes(hazard)) : NULL;
}

void mf_brief_move(mf_brief *brief, mf_arena *arena) {
    brief->title = mf_arena_text(arena, brief->title);
    brief->hazard = copy_hazard(brief->hazard, arena);
    brief->branches = mf_arena_copy(arena, brief->branches, brief->branch_count, sizeof(mf_branch));
    for (size_t b = 0; brief->branches && b < brief->branch_count; b++) {
        brief->branches[b].name = mf_arena_text(arena, brief->branches[b].name);
        brief->branches[b].hazard = copy_hazard(brief->branches[b].hazard, arena);
    }
    for (size_t a = 0; a < brief->designs.count; a++) {
        brief->designs.each[a].name = mf_arena_text(arena, brief->designs.each[a].name);
        brief->designs.each[a].unit = mf_arena_text(arena, brief->designs.each[a].unit);
    }
    brief->laws = mf_arena_copy(arena, brief->laws, brief->law_count, sizeof(mf_law));
    for (size_t n = 0; brief->laws && n < brief->law_count; n++) {
        brief->laws[n].name = mf_arena_text(arena, brief->laws[n].name);
        brief->laws[n].unit = mf_arena_text(arena, brief->laws[n].unit);
    }
    brief->pairs = mf_arena_copy(arena, brief->pairs, brief->pair_count, sizeof *brief->pairs);
}

/* ---- What the caller says. ---- */

mfss_status mfss_problem_set_title(mfss_problem *problem, const char *title) {
    MF_REQUIRE(problem);
    MF_REQUIRE(title);
    MF_TRY(mf_check_count("the length of the title", strlen(title), 0, LONGEST_TITLE));
    problem->arena.failed = false;
    char *copy = mf_arena_text(&problem->arena, title);
    if (!copy) {
        return MFSS_ERROR_MEMORY;
    }
    problem->brief.title = copy;
    return MFSS_OK;
}

mfss_status mfss_problem_set_hazard_branches(mfss_problem *problem, const mfss_branches *branches) {
    MF_REQUIRE(problem);
    MF_TRY(mf_check_branches(branches));
    if (!problem->hazard) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has no hazard to draw its events from; add "
                                         "one first, such as the mean of the branches");
    }
    mf_brief made = problem->brief;
    made.branch_count = branches->count;
    made.branches = branches->each;
    problem->arena.failed = false;
    mf_brief_move(&made, &problem->arena);
    if (problem->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    problem->brief = made;
    return MFSS_OK;
}

mfss_status mfss_problem_aim_at_rate(mfss_problem *problem, size_t limit, double rate) {
    MF_REQUIRE(problem);
    MF_TRY(mf_check_index("limit", limit, mfss_problem_limit_count(problem)));
    MF_TRY(mf_check_positive("rate", rate));
    mf_limit *aimed = &problem->limits[limit];
    if (aimed->is_collapse) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "\"%s\" is a collapse limit, which has no level to find", aimed->name);
    }
    if (problem->hazard && rate >= mf_event_rate(problem->hazard)) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the rate is %g, but the hazard has only %g events a year; give a rate and "
                       "not a return period, or start its table at a lower intensity",
                       rate, mf_event_rate(problem->hazard));
    }
    if (!problem->hazard && rate >= 1) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the rate is %g; until the problem has a hazard it is a probability, and "
                       "must be less than 1",
                       rate);
    }
    aimed->aimed_rate = rate;
    return MFSS_OK;
}

double mf_aimed_probability(const mfss_problem *problem, size_t limit) {
    const mfss_hazard *hazard = problem->hazard ? problem->hazard : problem->brief.hazard;
    double probability = problem->limits[limit].aimed_rate / (hazard ? mf_event_rate(hazard) : 1);
    return probability < 1 ? probability : 0;
}

/* ---- The inputs. ---- */

static mf_law law_from(const mfss_problem *problem, size_t first) {
    const mf_input_group *group = mf_group_of(problem, first);
    mf_law law = {.first = first, .distribution = group->distribution};
    memcpy(law.given, group->given, sizeof law.given);
    size_t end = group->first + group->count;
    for (size_t n = 0; n < problem->label_count; n++) {
        const mf_label *label = &problem->labels[n];
        if (label->first > first) {
            end = mf_min(end, label->first);
        } else if (first < label->first + label->count) {
            end = mf_min(end, label->first + label->count);
            law.name = label->name;
            law.unit = label->unit;
        }
    }
    law.count = end - first;
    return law;
}

static void list_pairs(const mf_copula *copula, mf_brief *brief) {
    for (size_t i = 1; i < copula->count; i++) {
        for (size_t j = 0; j < i && brief->pair_count < MF_MOST_CORRELATIONS; j++) {
            double sum = 0;
            for (size_t k = 0; k <= j; k++) {
                sum +=
                    copula->factor[i * copula->count + k] * copula->factor[j * copula->count + k];
            }
            if (fabs(sum) > 1e-12) {
                brief->pairs[brief->pair_count++] =
                    (mf_correlated_pair){copula->first + j, copula->first + i, sum};
            }
        }
    }
}

mfss_status mf_brief_of(const mfss_problem *problem, mf_arena *arena, mf_brief *brief) {
    mf_law laws[MF_MOST_LAWS];
    mf_correlated_pair pairs[MF_MOST_CORRELATIONS];
    mf_brief made = problem->brief;
    if (problem->group_count) {
        made.hazard = problem->hazard;
        made.laws = laws;
        made.pairs = pairs;
        for (size_t first = 0; first < problem->input_count && made.law_count < MF_MOST_LAWS;) {
            laws[made.law_count] = law_from(problem, first);
            first += laws[made.law_count++].count;
        }
        for (size_t c = 0; c < problem->copula_count; c++) {
            list_pairs(&problem->copulas[c], &made);
        }
    }
    mf_brief_move(&made, arena);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    *brief = made;
    return MFSS_OK;
}

/* ---- In the study file. ---- */

static void encode(const mf_brief *brief, mf_writer *writer) {
    mf_put_string(writer, brief->title);
    mf_put_u64(writer, brief->hazard != NULL);
    if (brief->hazard) {
        mf_hazard_encode(brief->hazard, writer);
    }
    mf_put_u64(writer, brief->branch_count);
    for (size_t b = 0; b < brief->branch_count; b++) {
        mf_put_string(writer, brief->branches[b].name);
        mf_put_double(writer, brief->branches[b].weight);
        mf_hazard_encode(brief->branches[b].hazard, writer);
    }
    mf_put_u64(writer, brief->law_count);
    for (size_t n = 0; n < brief->law_count; n++) {
        const mf_law *law = &brief->laws[n];
        mf_put_string(writer, law->name);
        mf_put_string(writer, law->unit);
        mf_put_u64(writer, law->first);
        mf_put_u64(writer, law->count);
        mf_put_u64(writer, law->distribution);
        mf_put_doubles(writer, law->given, 4);
    }
    mf_put_u64(writer, brief->pair_count);
    for (size_t n = 0; n < brief->pair_count; n++) {
        mf_put_u64(writer, brief->pairs[n].first);
        mf_put_u64(writer, brief->pairs[n].second);
        mf_put_double(writer, brief->pairs[n].correlation);
    }
}

void mf_brief_encode(const mfss_problem *problem, mf_writer *writer) {
    mf_arena arena = {0};
    mf_brief brief;
    if (mf_brief_of(problem, &arena, &brief) == MFSS_OK) {
        encode(&brief, writer);
    } else {
        writer->failed = true;
    }
    mf_arena_free(&arena);
    for (size_t i = 0; i < problem->limit_count; i++) {
        mf_put_double(writer, problem->limits[i].aimed_rate);
    }
    mf_means_encode(problem, writer);
    mf_design_space_encode(problem, writer);
}

static void decode_hazards(mf_reader *reader, mf_arena *arena, mf_brief *brief) {
    if (mf_get_count(reader, "flag", 0, 1)) {
        brief->hazard = mf_hazard_decode(reader, arena);
    }
    brief->branch_count =
        mf_get_count(reader, "count of branches", 0, brief->hazard ? MF_MAX_BRANCHES : 0);
    brief->branches = MF_TAKE(arena, mf_branch, brief->branch_count);
    for (size_t b = 0; brief->branches && b < brief->branch_count; b++) {
        mf_branch *branch = &brief->branches[b];
        branch->name = mf_get_string(reader, arena);
        branch->weight = mf_get_finite(reader, "weight");
        mf_expect(reader, branch->weight > 0, "weight");
        branch->hazard = mf_hazard_decode(reader, arena);
    }
}

static void decode_inputs(mf_reader *reader, size_t inputs, mf_arena *arena, mf_brief *brief) {
    brief->law_count = mf_get_count(reader, "count of laws", 0, MF_MOST_LAWS);
    brief->laws = MF_TAKE(arena, mf_law, brief->law_count);
    for (size_t n = 0; brief->laws && n < brief->law_count; n++) {
        mf_law *law = &brief->laws[n];
        law->name = mf_get_string(reader, arena);
        law->unit = mf_get_string(reader, arena);
        law->first = mf_get_count(reader, "input", 0, inputs - 1);
        law->count = mf_get_count(reader, "count of inputs", 1, inputs - law->first);
        law->distribution = mf_get_u64(reader);
        mf_get(reader, law->given, 4, sizeof(double));
    }
    brief->pair_count = mf_get_count(reader, "count of correlations", 0, MF_MOST_CORRELATIONS);
    brief->pairs = MF_TAKE(arena, mf_correlated_pair, brief->pair_count);
    for (size_t n = 0; brief->pairs && n < brief->pair_count; n++) {
        brief->pairs[n].first = mf_get_count(reader, "input", 0, inputs - 1);
        brief->pairs[n].second = mf_get_count(reader, "input", 0, inputs - 1);
        brief->pairs[n].correlation = mf_get_finite(reader, "correlation");
    }
}

mfss_status mf_brief_decode(mf_reader *reader, void *problem) {
    mfss_problem *into = problem;
    into->brief.title = mf_get_string(reader, &into->arena);
    decode_hazards(reader, &into->arena, &into->brief);
    decode_inputs(reader, into->input_count, &into->arena, &into->brief);
    for (size_t i = 0; i < into->limit_count; i++) {
        into->limits[i].aimed_rate = mf_get_finite(reader, "rate");
        mf_expect(reader, into->limits[i].aimed_rate >= 0, "rate");
    }
    mf_means_decode(reader, into);
    mf_design_space_decode(reader, into);
    return into->arena.failed ? MFSS_ERROR_MEMORY : mf_reader_finish(reader);
}

/* ---- A study file of release 1.1. ---- */

static void read_hazard(mfss_problem *problem, bool as_release_1_1) {
    size_t group = (size_t)(mf_group_of(problem, problem->hazard_input) - problem->groups);
    mf_hazard_set_reading(problem->hazard, as_release_1_1);
    mf_hazard_fingerprint(problem->hazard, problem->groups[group].given);
}

void mf_choose_hazard_reading(mfss_problem *problem, uint64_t fingerprint) {
    if (problem->hazard) {
        read_hazard(problem, true);
        read_hazard(problem, mf_inputs_fingerprint(problem) == fingerprint);
    }
}
