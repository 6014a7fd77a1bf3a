/* The constants of the models with hidden states. `bench/run models` scores a change of one. */
#ifndef MF_STATESPACE_TUNING_H
#define MF_STATESPACE_TUNING_H

#include <stddef.h>

/* ---- Runs. ---- */

/* A fit takes this many of the latest. */
enum { MF_MOST_LESSONS = 256 };
/* Steps are merged while the change over one has less than this part of a series' variance, which
   leaves some 14 to a period. */
static const double MF_ROUGHEST = 0.2;
/* And while this many are left. */
enum { MF_LEAST_COARSENED_STEPS = 400 };
/* Runs do not start alike if their first values vary by this part of a history's deviation. */
static const double MF_VARYING_START = 0.2;
/* This share of their steps is then left out. */
static const double MF_SETTLING_SHARE = 0.15;
/* The error at a run's peak counts this many times more than others. */
static const double MF_PEAK_EMPHASIS = 8;

/* ---- The loss. ---- */

/* A history is compared at no more than this many steps. */
enum { MF_MOST_ROWS = 128 };
/* Its errors go together, and are worth this many independent ones. */
static const double MF_WORTH_OF_A_HISTORY = 40;
/* The degrees of freedom of a run's error. */
static const double MF_FREEDOM = 4;
/* No error counts as less than this part of its target's size. */
static const double MF_LEAST_ERROR = 0.004;
/* What a constant must add to the log likelihood. */
static const double MF_PRICE_OF_A_CONSTANT = 1.5;
/* The same for a regressor, which is the best of many. */
static const double MF_PRICE_OF_A_REGRESSOR = 4;
/* One over the variance that a constant is expected to have. */
static const double MF_PRIOR_PRECISION = 0.2;

/* ---- Read-outs. ---- */

/* A peak has this many regressors while a system is fitted. More would hide its faults. */
enum { MF_REGRESSORS_IN_A_FIT = 3 };
/* A regressor's root is cut at this many times its mean, as a system may blow up in a run. */
static const double MF_WILDEST_ROOT = 3;
/* The steps that a read-out takes to settle, unless it is a sum. */
enum { MF_READOUT_PASSES = 3 };
/* As a part of each weight's curvature; it is above the rounding of single precision. */
static const double MF_READOUT_RIDGE = 2e-5;

/* ---- Descents. ---- */

typedef struct mf_manner {
    double difference;           /* of a constant, for its slope */
    double values_a_constant;    /* the independent ones in the first Jacobian */
    double damping_by_curvature; /* the part of the damping that goes by an unknown's own */
    double least_gain;           /* a step is slow if it lowers the errors by less than this part */
    double hope; /* a trial is given up if it needs more steps like its last than this to win */
    size_t iterations;
} mf_manner;

/* A chain has few constants, and kinks to step over. A loop has many, and long narrow valleys. */
static const mf_manner MF_CHAIN_MANNER = {2e-3, 5, 0.03, 3e-3, 5, 10};
static const mf_manner MF_LOOP_MANNER = {2e-4, 15, 0.3, 3e-4, 30, 40};

/* A run's squared slopes count for no more than this many times the median run's. */
static const double MF_WILDEST_SLOPES = 16;
/* As a part of the constants' usual curvature. */
static const double MF_FIRST_DAMPING = 0.03;
/* A Jacobian is given up after this many steps that fail. */
enum { MF_STEPS_A_JACOBIAN = 3 };
/* One of histories has no more than this many batches, except for the best system. */
enum { MF_BATCHES_IN_A_TRIAL = 4 };
/* The steps before a trial's read-outs are chosen again. */
enum { MF_FIRST_ITERATIONS = 3 };

/* ---- Systems. ---- */

/* The radians that the fastest vibration may turn in a substep; 2 is unstable. */
static const double MF_LARGEST_ANGLE = 1.7;
enum { MF_MOST_SUBSTEPS = 4, MF_TALLEST_START = 8 };
/* What a loop starts with. */
enum { MF_FIRST_SLOW_STATES = 3, MF_FIRST_UNITS = 8 };
/* Beyond these, a move would free more constants than a trial can afford. */
enum { MF_MOST_FREE_LEVERS = 48, MF_MOST_MASSES_IN_A_LOOP = 4 };

/* ---- The search. ---- */

/* A fresh start is the best of this many, judged on so many batches of peaks or one of histories.
 */
enum { MF_STARTS_SCREENED = 24, MF_SCREENING_BATCHES = 3 };
/* A search ends once a history's error, or that of a peak's root, is below these. */
static const double MF_GOOD_HISTORY = 0.04, MF_GOOD_ROOT = 0.008;
/* Or after this work. */
static const double MF_MICROSECONDS_A_SEARCH = 6e6;
/* Or after this part of that work, or this many rounds, with no notable gain. */
static const double MF_IDLE_SHARE = 0.4, MF_IDLE_ROUNDS = 60;
/* As a part of the errors. */
static const double MF_NOTABLE_GAIN = 0.03;
/* No trial takes more than this part of a search's work. */
static const double MF_SHARE_OF_A_TRIAL = 0.2;

/* ---- The GRU. It trains in stages, and the rate falls in each. ---- */

static const double MF_FIRST_RATE = 0.01;
/* A stage is this much work, or this many epochs. */
static const double MF_MICROSECONDS_A_STAGE = 1e6, MF_MOST_EPOCHS_A_STAGE = 150;
/* A fit has up to this many, while each lowers the error by the second. */
static const double MF_MOST_STAGES = 4, MF_GAIN_OF_A_STAGE = 0.08;

/* ---- Effort. ---- */

/* A fit has all of it after this many new runs, so that small waves cost no more in all. */
static const double MF_RUNS_FOR_FULL_EFFORT = 32;
/* Its part while another model is well ahead. */
static const double MF_EFFORT_OF_A_LOSER = 0.3;

/* ---- Work, which is counted and never timed, so that a seed gives the same fit anywhere. ---- */

/* A term of a row, for a batch. */
static const double MF_MICROSECONDS_A_TERM = 0.0008;
/* Choosing a peak's regressors, for each feature and batch. */
static const double MF_MICROSECONDS_A_FEATURE = 0.06;

/* Of making that many columns, and multiplying each by each. */
static inline double mf_cost_of_products(size_t columns, size_t length) {
    return (double)(columns * length) * ((double)columns + 40) * 2e-5;
}

#endif
