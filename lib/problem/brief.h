/* What a result shows of its problem, and so what a study file keeps of it for a reader that has
   no problem. */
#ifndef MF_PROBLEM_BRIEF_H
#define MF_PROBLEM_BRIEF_H

#include "core/bytes.h"
#include "problem/designs.h"
#include "problem/hazard.h"

enum { MF_MAX_BRANCHES = 10000, MF_MOST_LAWS = 200, MF_MOST_CORRELATIONS = 50 };

typedef struct mf_branch {
    char *name;
    double weight;
    const mfss_hazard *hazard;
} mf_branch;

struct mfss_branches {
    mf_arena arena; /* names and curves */
    mf_branch *each;
    size_t count, capacity;
};

double mf_total_weight(const mfss_branches *branches);
/* That their weights add up to 1. */
mfss_status mf_check_branches(const mfss_branches *branches);

/* Neighbouring inputs with one name and one distribution. */
typedef struct mf_law {
    char *name, *unit;
    size_t first, count;
    size_t distribution; /* an mf_distribution */
    double given[4];
} mf_law;

typedef struct mf_correlated_pair {
    size_t first, second;
    double correlation;
} mf_correlated_pair;

/* Its arrays are in its owner's arena. The caller's problem fills in only the first four. */
typedef struct mf_brief {
    char *title; /* or NULL */
    size_t branch_count;
    mf_branch *branches;
    mf_design_space designs;
    const mfss_hazard *hazard;    /* NULL with none, and in a file as release 1.1 left it */
    size_t law_count, pair_count; /* only the first are listed */
    mf_law *laws;
    mf_correlated_pair *pairs;
} mf_brief;

/* Makes it point into this arena, which says whether that failed. */
void mf_brief_move(mf_brief *brief, mf_arena *arena);
/* The whole brief of a problem, which may be one that was decoded. */
mfss_status mf_brief_of(const mfss_problem *problem, mf_arena *arena, mf_brief *brief);

/* Of exceeding the level that a limit is to find, in one event; 0 if it has none to find. */
double mf_aimed_probability(const mfss_problem *problem, size_t limit);

/* With the rates that the limits are aimed at, the means and the designs. The problem to decode
 * into has its limits. */
void mf_brief_encode(const mfss_problem *problem, mf_writer *writer);
mfss_status mf_brief_decode(mf_reader *reader, void *problem);

/* Release 1.1 cut the level end off a hazard's table. Gives the problem that reading if it is the
   one with this fingerprint of the inputs, and else the present one. */
void mf_choose_hazard_reading(mfss_problem *problem, uint64_t fingerprint);

#endif
