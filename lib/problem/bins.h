/* One input's range, cut into bins. A sample is binned by the standard normal variable behind the
   input. A continuous input has a grid of equal steps in that variable, with more edges where an
   intensity crosses a step too quickly. A discrete input has a bin for each of its values. */
#ifndef MF_PROBLEM_BINS_H
#define MF_PROBLEM_BINS_H

#include "core/bytes.h"
#include "problem/problem.h"

/* Bin b lies from edge b to edge b + 1. The outermost reach to infinity all the same. */
typedef struct mf_bins {
    size_t count;
    bool is_discrete; /* then values[b] holds throughout bin b */
    double *normals;  /* at each edge, [count + 1]; they never fall */
    double *values;   /* the input there */
} mf_bins;

mfss_status mf_bins_cut(const mf_input_group *group, mf_arena *arena, mf_bins *bins);

/* Whether they are the grid alone, which is stored without its normals. */
bool mf_bins_are_grid(const mf_bins *bins);
void mf_bins_encode(const mf_bins *bins, mf_writer *writer);
void mf_bins_decode(mf_reader *reader, bool are_grid, mf_arena *arena, mf_bins *bins);

size_t mf_bin_of(const mf_bins *bins, double normal);
/* The probability that the input lies from edge `first` to edge `end`. */
double mf_bins_probability(const mf_bins *bins, size_t first, size_t end);

/* A position is a bin's number plus the part of that bin that is passed. */
double mf_position_of(const mf_bins *bins, double normal);
double mf_value_at(const mf_bins *bins, double position);

/* A cell is a step of the grid, or a discrete value. Unlike a bin, it is never all but empty. */
size_t mf_cell_of_bin(const mf_bins *bins, size_t bin);
/* The count of bins, for a cell beyond the last. */
size_t mf_first_bin_of_cell(const mf_bins *bins, size_t cell);

#endif
