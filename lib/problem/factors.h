/* The inputs and groups of inputs that a result ranks. */
#ifndef MF_PROBLEM_FACTORS_H
#define MF_PROBLEM_FACTORS_H

#include "problem/bins.h"

enum { MF_MAX_FACTORS = 64 };

typedef struct mf_factor {
    char *name, *unit;
    size_t first, count;
    bool is_named;
    mf_bins bins; /* of a single input; a group has none */
} mf_factor;

/* Start from {0}. */
typedef struct mf_factors {
    mf_arena arena;
    size_t count;
    mf_factor each[MF_MAX_FACTORS];
    /* With a hazard, whose intensity is the first factor; else 0. */
    double event_rate, rate_beyond_table;
    bool starts_flat; /* so that it says that there are no weaker events */
} mf_factors;

/* Free the arena in either case. */
mfss_status mf_factors_list(const mfss_problem *problem, mf_factors *factors);
void mf_factors_encode(const mf_factors *factors, mf_writer *writer);
void mf_factors_decode(mf_reader *reader, size_t input_count, mf_factors *factors);
mfss_status mf_factors_copy(const mf_factors *source, mf_factors *copy);

#endif
