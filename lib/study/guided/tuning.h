/* The guided planner's constants. Only those of a target COV can bias an estimate. */
#ifndef MF_STUDY_GUIDED_TUNING_H
#define MF_STUDY_GUIDED_TUNING_H

#include "estimate/tuning.h"

/* ---- Waves. More of them learn sooner, but each costs a fit and keeps fewer workers busy. ---- */

/* The first waves' share of the budget, and the bounds on their runs. */
static const double MF_FIRST_WAVE_SHARE = 0.1;
enum { MF_SMALLEST_WAVE = 8, MF_LARGEST_FIRST_WAVE = 48 };
/* A later wave is this share of the runs before it, so that long studies have few. */
static const double MF_WAVE_GROWTH = 0.4;
/* While a limit has no run beyond it, waves only train, up to this share of the budget. */
static const double MF_MOST_SEARCHING_SHARE = 0.6;
/* A run is worth this power of the runs before it, if models learn from them. */
static const double MF_WORTH_BY_LEARNING = 1.25;
/* The same if only the calibration does. */
static const double MF_WORTH_BY_CALIBRATION = 0.5;
/* The COV that a study aims at, as a part of its target, so that it seldom falls short. */
static const double MF_TARGET_MARGIN = 0.9;

/* With overlap, the next wave is planned while this share of the last is still out. */
static const double MF_SHARE_NOT_AWAITED = 0.4;
/* However many workers there are, a study then has about this many waves to learn between. */
enum { MF_FEWEST_WAVES = 6 };

/* ---- Coarse runs. ---- */

/* The caller's model is coarse, and not cheap, if a solver run costs no more than this many of it.
 */
static const double MF_DEAREST_CHEAP_MODEL = 1000;
/* A wave takes coarse runs if they leave less than this part of its error. */
static const double MF_LEAST_COARSE_GAIN = 0.9;
static const double MF_MOST_CANDIDATES = 4000;

/* ---- Populations. ---- */

/* A population grows until its variance is this part of the draws'. */
static const double MF_POPULATION_VARIANCE_SHARE = 0.2;
/* The microseconds that all populations may take for each run of the budget, if a sample takes one.
   Dearer models belong with dearer solvers, so that grows as this power of a sample's cost. */
static const double MF_MICROSECONDS_A_RUN = 4000, MF_TIME_BY_COST = 0.7;
/* That time grows no more beyond this many runs, and a target COV may take as much. */
static const double MF_MOST_RUNS_PAID_FOR = 2000;
/* What keeping a member in a pool is worth, in microseconds: it is stored, and every answer reads
   it. */
static const double MF_COST_OF_KEEPING = 10;
/* The variance of a level of chains, over that of as many independent samples. */
static const double MF_CHAIN_INEFFICIENCY = 3;
/* The samples in a level or a pool of the smallest population. */
enum { MF_SMALLEST_POPULATION = 1000 };
/* A pool has at least this many members for each draw, and at most this many predictions. */
enum { MF_LEAST_MEMBERS_A_DRAW = 8, MF_MOST_PREDICTIONS = 1 << 21 };
/* Waves leave a Phase I that the caller has sized if it holds fewer failures than this. */
static const double MF_LEAST_FAILURES_IN_PHASE_ONE = 50;

/* ---- Exploring. ---- */

/* A wide run reaches a flat boundary as far out as the rarest limit if it lies this many of its own
   deviations beyond the median. */
static const double MF_WIDE_REACH = 1.5;
/* In deviations: no input of a wide run goes further than this beyond the rarest limit. */
static const double MF_WIDE_MARGIN = 1.5;

/* The failures that are drawn anew for a group's Sobol index. */
enum { MF_REDRAWN_SAMPLES = 2048 };

#endif
