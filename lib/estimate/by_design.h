/* A limit's probability at one design, from the terms of its estimate, summed in cells of designs.

   Near that design the probit of the models' answer is fitted as a quadratic. That answer is
   smooth, so it sets the kernel's widths and the cells' weights. The runs' errors, which are few
   and noisy, then correct the fit, and its curvature only as far as they can tell it. The fit is
   linear in the terms to first order, which gives its variance. */
#ifndef MF_ESTIMATE_BY_DESIGN_H
#define MF_ESTIMATE_BY_DESIGN_H

#include "estimate/estimand.h"

/* Each member's cell, for the terms of any limit's view. It takes from the arena. */
mfss_status mf_find_design_cells(const mf_view *view, mf_sampler sampler, mf_arena *arena,
                                 uint32_t **cells);

typedef struct mf_design_cell {
    double expected, errors; /* the sums of its members' terms, and of its draws' */
    double weight, failures; /* of its members; and how many of them are expected to fail */
    double variance;         /* that the calibration implies of its errors */
    double squares;          /* of its members' terms */
} mf_design_cell;

typedef struct mf_by_design {
    mf_terms terms;
    const mf_design_space *space;
    mf_window window;
    const uint32_t *cell_of; /* by member */
    size_t counts[MF_MAX_DESIGN_INPUTS], cell_count;
    mf_design_cell *cells;
    mf_factors_of_terms *influence; /* by cell: what has been added up */
    struct mf_nearby_cell *nearby;  /* room */
} mf_by_design;

/* Free the arena of its terms in either case. */
mfss_status mf_by_design_open(const mf_view *view, mf_aim aim, const mf_design_space *space,
                              mf_window window, const uint32_t *cell_of, mf_by_design *table);

typedef enum mf_resolution { MF_RESOLVED, MF_TOO_RARE, MF_NEARLY_CERTAIN } mf_resolution;

typedef struct mf_design_fit {
    mf_resolution resolution;
    double probit;
    double slope;    /* of that, along the first continuous input's place */
    double expected; /* the models' own probability */
    double share;    /* of all designs, that the fit reaches */
} mf_design_fit;

/* If it is resolved, this also adds `weight` times its probit's influence to the table's. */
mf_design_fit mf_fit_at_design(mf_by_design *table, mf_place place, double weight);
/* The variance of the probits that were added up. It clears them. */
mf_sum mf_take_influence(mf_by_design *table);

#endif
