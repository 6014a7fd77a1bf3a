/* The weighted branches of a hazard's logic tree. */
#include <math.h>

#include "problem/brief.h"

/* Weights are often printed with few digits, as a third is. */
static const double ROUNDING_OF_WEIGHTS = 0.0101;

mfss_status mfss_branches_create(mfss_branches **branches) {
    MF_REQUIRE(branches);
    *branches = mf_alloc(1, sizeof **branches);
    return *branches ? MFSS_OK : MFSS_ERROR_MEMORY;
}

void mfss_branches_destroy(mfss_branches *branches) {
    if (branches) {
        mf_arena_free(&branches->arena);
        mf_free(branches->each);
        mf_free(branches);
    }
}

mfss_status mfss_branches_add(mfss_branches *branches, const char *name, double weight,
                              const mfss_hazard *hazard) {
    MF_REQUIRE(branches);
    MF_REQUIRE(name);
    MF_REQUIRE(hazard);
    MF_TRY(mf_check_positive("weight", weight));
    MF_TRY(mf_check_range("weight", weight, 0, 1));
    MF_TRY(mf_check_count("the count of branches", branches->count + 1, 1, MF_MAX_BRANCHES));
    MF_TRY(
        mf_reserve(&branches->each, &branches->capacity, branches->count + 1, sizeof(mf_branch)));
    branches->arena.failed = false;
    branches->each[branches->count] =
        (mf_branch){mf_arena_text(&branches->arena, name), weight,
                    mf_arena_copy(&branches->arena, hazard, 1, mf_hazard_bytes(hazard))};
    if (branches->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    branches->count++;
    return MFSS_OK;
}

size_t mfss_branches_count(const mfss_branches *branches) {
    return branches ? branches->count : 0;
}

mfss_status mfss_branches_get(const mfss_branches *branches, size_t branch, const char **name,
                              double *weight, mfss_hazard **hazard) {
    MF_OUTPUT(hazard, NULL);
    MF_REQUIRE(branches);
    MF_TRY(mf_check_index("branch", branch, branches->count));
    const mf_branch *own = &branches->each[branch];
    MF_OUTPUT(name, own->name);
    MF_OUTPUT(weight, own->weight);
    if (hazard && !(*hazard = mf_duplicate(own->hazard, 1, mf_hazard_bytes(own->hazard)))) {
        return MFSS_ERROR_MEMORY;
    }
    return MFSS_OK;
}

double mf_total_weight(const mfss_branches *branches) {
    double total = 0;
    for (size_t b = 0; b < branches->count; b++) {
        total += branches->each[b].weight;
    }
    return total;
}

mfss_status mf_check_branches(const mfss_branches *branches) {
    MF_REQUIRE(branches);
    if (fabs(mf_total_weight(branches) - 1) > ROUNDING_OF_WEIGHTS) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the weights of the %zu branches add up to %.4g, not 1; is one missing?",
                       branches->count, mf_total_weight(branches));
    }
    return MFSS_OK;
}
