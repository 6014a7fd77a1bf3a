/* The planners' tuning constants. None of them can bias an estimate, and coverage depends only on
   those that say so. Unless a reason is given, `bench/run savings` set them. */
#ifndef MF_STUDY_PLANNERS_TUNING_H
#define MF_STUDY_PLANNERS_TUNING_H

enum {
    /* A pilot is this part of the budget, within these bounds. It is needed only to start. */
    MF_BUDGETS_A_PILOT = 10,
    MF_LEAST_PILOT_RUNS_A_STRATUM = 2,
    MF_LARGEST_PILOT = 40,
    MF_LARGEST_PILOT_A_STRATUM = 40, /* for optimal stratified sampling */
    /* Each fold is a fit, and a model of fewer than three quarters of a pilot says little. */
    MF_PILOT_FOLDS = 4,

    /* The first waves are this percentage of the budget, which makes five of them. More waves learn
       sooner, but each costs a fit and keeps fewer workers busy. */
    MF_WAVE_PERCENT = 18,
    MF_SMALLEST_WAVE = 8,
    MF_LARGEST_FIRST_WAVE = 48,
    /* A later wave is at least this part of the runs before it, so that long studies have few. */
    MF_RUNS_A_WAVE_RUN = 4,

    MF_SMALLEST_POOL = 1000,
    /* The samples of each stratum that judge it when there is no pool. */
    MF_PROBES_A_STRATUM = 256
};

/* A later run is worth more, by a power of the runs before it: the calibration has learnt from
   them, and a model that trains far more so. */
static const double MF_CALIBRATION_LEARNING = 0.5, MF_MODEL_LEARNING = 1.25;

/* The first wave's share is cut by n / (n + the second figure), where n is the first figure plus
   the pilot's runs beyond a threshold. */
static const double MF_RUNS_BEYOND_ASSUMED = 0.1, MF_RUNS_BEYOND_FOR_HALF_TRUST = 4;

/* The first pool's squared COV is aimed at one over this. */
static const double MF_FAILURES_IN_A_FIRST_POOL = 100;
/* A pool this many times the model's gain, for each run, adds a quarter to the draws'
 * variance. */
static const double MF_MEMBERS_A_GAIN = 4;
/* Bounds on the pool's members for each run. Past MF_USUAL_BUDGET they shrink towards the last, so
   that a long study's pools do not grow with it (`bench/run scaling`). */
static const double MF_FEWEST_MEMBERS_A_RUN = 100, MF_MOST_MEMBERS_A_RUN = 600;
static const double MF_USUAL_BUDGET = 240, MF_FEWEST_MEMBERS_IN_A_LONG_STUDY = 8;

/* A model with less than this share of the models' weight is losing: its errors are about three
   times the leader's. Models whose slopes add up to the second figure leave errors of a tenth of a
   deviation, so that a loser could add little. `bench/run structures` set both. */
static const double MF_LEAST_MODEL_WEIGHT = 0.12, MF_SURE_SLOPE = 15;

/* The COV that a last wave aims at, as a part of the target, so that it seldom falls short. When it
   does, the study goes on because of what it saw; `bench/run coverage` measures that bias. */
static const double MF_TARGET_MARGIN = 0.9;
/* Earlier waves that have used this much of the variance that a target allows have their shares
   cut, to at most the second figure of what they were. */
static const double MF_MOST_VARIANCE_SPENT = 0.8, MF_MOST_SHARE_KEPT = 0.9;

/* A correlation near 1 asks the published scheme for no end of low-fidelity runs. */
static const double MF_MOST_LOW_FIDELITY_RUNS = 1e6;

#endif
