/* How a sample stands among those of its own design.

   A weak design fails at once and a strong one only in its far tail, so a population that is sorted
   by the predictions themselves holds weak designs alone. The models therefore predict the same few
   samples at a grid of designs, which gives each design's centre and spread. A prediction less that
   centre, over that spread, is then mapped to a normal variable: the sample's standing. */
#ifndef MF_ESTIMATE_STANDING_H
#define MF_ESTIMATE_STANDING_H

#include "estimate/calibration.h"

typedef struct mf_scatter {
    double centre, spread;
} mf_scatter;

/* The nodes run fastest along the first input. A continuous one has a node at each end. */
typedef struct mf_design_grid {
    const mfss_problem *problem;
    uint64_t seed;
    unsigned models; /* those that predicted */
    size_t row;      /* the predictions of one sample */
    size_t nodes[MF_MAX_DESIGN_INPUTS], node_count;
    mf_scatter *scatters; /* [node][model][limit] */
} mf_design_grid;

/* Fills in the counts of nodes, from the problem. */
void mf_lay_out_grid(mf_design_grid *grid);
mf_place mf_place_of_node(const mf_design_grid *grid, size_t node);
mf_place mf_place_of_sample(const mf_design_grid *grid, const double *inputs);
/* Of some predictions, which it sorts. */
mf_scatter mf_scatter_of(double *values, size_t count);

/* For one model and one limit. */
typedef struct mf_standard {
    size_t column; /* in a sample's predictions */
    mf_map normals;
    double level;    /* the prediction at which a run is as likely to fail as not */
    double furthest; /* designs whose level stands beyond this are too safe to matter */
} mf_standard;

typedef struct mf_standings {
    const mf_design_grid *grid;
    mf_place *places;       /* of the pool's members */
    mf_standard *standards; /* [model][limit]; with no knots for a mean, or a model left out */
} mf_standings;

/* From a pool and its calibrations. It takes from the arena. */
mfss_status mf_find_standings(const mf_design_grid *grid, const mf_wave *wave,
                              const mf_calibration *calibrations, mf_arena *arena,
                              mf_standings *standings);

/* A prediction's standing, and that of the level at the same design. */
typedef struct mf_standing {
    double own, level;
} mf_standing;

mf_standing mf_standing_of(const mf_design_grid *grid, const mf_standard *standard, mf_place place,
                           double predicted);
/* What a population is sorted by: the standing, but not far beyond the level's, so that each
   design's failures lie at their own depth; and less for one that is far from failing, or whose
   design is too safe to matter. */
double mf_rank_of(const mf_standard *standard, mf_standing standing);

/* A design's reliability index is about its level's standing. The pool's failures correct that by a
   line: intercept + slope x standing. */
typedef struct mf_index_line {
    double intercept, slope;
    double safest; /* the largest index of any design */
} mf_index_line;

/* `levels` and `chances` are by member. */
mf_index_line mf_fit_index_line(const mf_design_grid *grid, const mf_standard *standard,
                                const mf_pool *pool, const double *levels, const double *chances);

#endif
