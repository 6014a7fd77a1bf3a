/* The inputs and groups of inputs that a result ranks. A single input's range is cut into bins of
   equal width in the normal variable behind it. */
#ifndef MF_PROBLEM_FACTORS_H
#define MF_PROBLEM_FACTORS_H

#include "core/bytes.h"
#include "problem/problem.h"

enum { MF_BINS = 248, MF_BINS_A_DEVIATION = 16, MF_MAX_FACTORS = 64 };

/* Bin b starts at edge b. The outermost reach to infinity all the same. */
static inline double mf_edge_normal(double edge) {
    return (edge - MF_BINS / 2.0) / MF_BINS_A_DEVIATION;
}

static inline double mf_edge_at(double normal) {
    return normal * MF_BINS_A_DEVIATION + MF_BINS / 2.0;
}

typedef struct mf_factor {
    char *name, *unit;
    size_t first, count;
    bool is_named;
    double *edges; /* a single input's value at each, [MF_BINS + 1] */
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
