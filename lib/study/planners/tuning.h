/* The planners' tuning constants. Only those of a target COV can bias an estimate, and coverage
   depends only on those that say so. Unless a reason is given, `bench/run savings` set them. */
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
/* A pool this many times the model's gain, for each run, adds a quarter to the draws' variance. */
static const double MF_MEMBERS_A_GAIN = 4;
/* A model that learns may have gained this many times more by its next wave. The first wave's pool
   is at least the second figure of the average one. */
static const double MF_GAIN_BY_LEARNING = 4, MF_LEAST_POOL_EMPHASIS = 0.5;
/* Bounds on the pool's members for each run. Past MF_USUAL_BUDGET they shrink towards the last, so
   that a long study's pools do not grow with it (`bench/run scaling`). */
static const double MF_FEWEST_MEMBERS_A_RUN = 100, MF_MOST_MEMBERS_A_RUN = 600;
static const double MF_USUAL_BUDGET = 240, MF_FEWEST_MEMBERS_IN_A_LONG_STUDY = 8;
/* With a very good model the pools are most of the error, so effort raises that bound, up to this
   factor. The pools are stored, which limits it. */
static const double MF_MOST_EFFORT_ON_POOLS = 4;
/* A model's time goes with the length of the load. So pools grow for its learning only until their
   loads have this many values for each run, times the effort. */
static const double MF_LOAD_VALUES_A_RUN = 6e6;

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

/* ---- Learning a variable. `bench/run alone` set these. ---- */

enum {
    /* The first runs are this many more than the scalar inputs. A round is this part of the
       budget. */
    MF_FIRST_SCOUTS = 16,
    MF_BUDGETS_A_ROUND = 16,
    MF_COLUMNS_TRIED = 100, /* for each input of the first runs */
    /* Rounds go on, within these bounds, until each limit has this many runs beyond it. */
    MF_LEAST_ROUNDS = 2,
    MF_MOST_ROUNDS = 4,
    MF_RUNS_BEYOND_TO_END_SCOUTING = 2,
    MF_MOST_SCOUTS = 240,

    /* The plain samples of a screening with chains, of one without, and of a variable's trial,
       which looks at the worst of every so many. */
    MF_SCREENED_SAMPLES = 2000,
    MF_PLAINLY_SCREENED_SAMPLES = 16000,
    MF_SAMPLES_IN_A_TRIAL = 4000,
    MF_SAMPLES_A_WORST_ONE = 100,
    /* A pilot probes both ends of each input, if the budget has so many runs for each. */
    MF_BUDGET_A_PROBED_INPUT = 24,
    MF_MOST_PROBED_INPUTS = 20,
    MF_SAMPLES_SEARCHED_FOR_ENDS = 20000,

    /* Phase I's plain samples under a learned variable, of which one in so many starts a chain. At
       a probability of 1e-3 they leave a COV of 0.025 and 0.035; 500,000 plain ones leave 0.045. */
    MF_LEARNED_SAMPLES = 240000,
    MF_LEARNED_SAMPLES_WITH_A_LOAD = 120000,
    MF_LEARNED_SAMPLES_A_CHAIN = 20
};

/* In deviations. An end that is nearer is one that the variable follows. */
static const double MF_LEAST_PROBED_REACH = 2.5;
static const double MF_MOST_SCOUTING_SHARE = 0.4;
/* Rounds also go on while the first share of the failures is in doubt. At the second, the third
   share of a round goes to those. */
static const double MF_LEAST_DOUBT = 0.08, MF_GREAT_DOUBT = 0.25, MF_MOST_DOUBTFUL_PICKS = 0.75;
/* The first runs' scalars have this many times their usual deviation, and stay within the
   second. */
static const double MF_FIRST_SPREAD = 1.7, MF_FURTHEST_SPREAD = 3.5;
/* The probability that the first round screens down to, its factor in each later one, and the
   least. A screening vouches for probabilities the last figure under its depth. */
static const double MF_FIRST_DEPTH = 1e-4, MF_DEPTH_STEP = 1e-3, MF_DEEPEST = 1e-10,
                    MF_SCREENED_BEYOND_DEPTH = 10;
/* Picks are from the first figure rarer than a failure to the second more common. */
static const double MF_PICKS_BEYOND = 5, MF_PICKS_SHORT = 20;
/* Phase I grows with the budget, or as a target COV falls under the first figure, up to this
   factor. */
static const double MF_USUAL_TARGET_COV = 0.08, MF_MOST_LEARNED_SAMPLES_FACTOR = 16;
/* A learned variable's top stratum is no more likely than this, so that curves reach past a
   limit. */
static const double MF_MOST_COMMON_TOP_STRATUM = 5e-3;

/* The caller's variable is weak if its strata leave this part of plain sampling's variance. */
static const double MF_WEAK_WITH_A_LOAD = 0.45, MF_WEAK_WITH_NO_LOAD = 0.12;
/* It falls short if less than this part of its top stratum seems to fail, and its Phase I goes
   deeper if it seems to hold fewer failures than the second figure. */
static const double MF_LEAST_TOP_SHARE_BEYOND = 0.02, MF_FAILURES_IN_REACH = 50;

/* The failures that are drawn anew for a group's Sobol index, and how many at a time. */
enum { MF_REDRAWN_SAMPLES = 2048, MF_REDRAWN_BATCH = 32 };

#endif
