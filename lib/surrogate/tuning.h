/* The surrogate's tuning constants. They decide how well it predicts, and so how many runs a study
   needs, but never its bias or its coverage. Unless a reason is given, `bench/run surrogate` set
   them. Frequencies are in radians a row of the time grid, and sizes in average peaks. */
#ifndef MF_SURROGATE_TUNING_H
#define MF_SURROGATE_TUNING_H

/* ---- Reduction. ---- */

/* A history of no more steps than this is kept, and stepped through by the equation, as it is. */
enum { MF_SHORT_HISTORY = 2048 };

/* The shares of a run's energy that its record may lose, in time and in space. */
static const double MF_TIME_LOSS = 1e-6, MF_SPACE_LOSS = 1e-7;
/* A channel is at an offset if its mean is this many of its deviations from zero, and it starts
   within the second figure of that mean. */
static const double MF_OFFSET_IN_DEVIATIONS = 4, MF_START_IN_DEVIATIONS = 6;
/* A response whose squared mean is below this share of its variance has not been moved by a mean
   load; one applied suddenly gives 2 or more. */
static const double MF_UNMOVED = 0.5;
/* The grid follows the response's main vibration at no more than this: nine rows to a period. */
static const double MF_LARGEST_TURN = 0.7;
/* In the POD, the weight of all the channels together, where the probes together have 1. */
static const double MF_CHANNEL_WEIGHT = 0.1;
static const double MF_INPUT_ENERGY = 1 - 1e-5;
enum { MF_MOST_INPUT_MODES = 16, MF_SNAPSHOTS = 1200 /* as in the paper */ };
/* A parameter's deviation becomes one over this, and less if there are many. */
static const double MF_PARAMETER_SHRINKING = 5;

/* ---- The oscillators' first weights. ---- */

/* The search's range. Past 2 an oscillator is unstable, and one that turns less than once in a run
   cannot be told from a drift. The lowest frequency lies between the last two. */
static const double MF_HIGHEST_FREQUENCY = 1.85, MF_LEAST_TURN_A_RUN = 6;
static const double MF_LOWEST_FREQUENCY[2] = {0.02, 0.1};
/* Heavy enough that no mode falls between the frequencies tried. */
static const double MF_SEARCH_DAMPING = 0.08;
/* Refining first tries this multiple of the damping; each pass raises its steps to these powers. */
static const double MF_DAMPING_STEP = 3, MF_FREQUENCY_NARROWING = 0.55, MF_DAMPING_NARROWING = 0.7;
static const double MF_SEARCH_RIDGE = 1e-3, MF_OUTPUT_RIDGE = 1e-3;
/* The elements' thresholds start at the first figure and span the second. */
static const double MF_SLIDER_REACH[2] = {0.5, 0.6}, MF_STOP_REACH[2] = {0.05, 0.9};
static const double MF_FIRST_HARDENING = 0.07, MF_FIRST_RELIEF = 0.3, MF_SENSE_SCATTER = 0.15;
/* The bank grows while its later half explains this share of the response's differences.
   The elements of a bank that has grown start with the other two figures. */
static const double MF_GAIN_THAT_ASKS_FOR_MORE = 0.05;
static const double MF_WIDE_SENSE_SCATTER = 0.5, MF_WIDE_RELIEF = 0.5;

/* ---- Effort: scale x size^a x (runs / a pilot's)^b updates, where size is a run's values. ---- */

static const double MF_UPDATES_SCALE = 0.65, MF_UPDATES_BY_SIZE = 0.7, MF_UPDATES_BY_RUNS = 0.4;
static const double MF_USUAL_PILOT = 24, MF_FEWEST_UPDATES = 200;
/* Updates times size. It keeps the time proportional to the steps (`bench/run growth`). */
static const double MF_MOST_WORK = 2e8;
/* Where the peaks' mean relative error is below this, the most work falls in proportion. */
static const double MF_ERROR_WORTH_MOST_WORK = 0.05;
/* The share of the effort for a pilot's fold. */
static const double MF_ROUGH_EFFORT = 0.5;
enum { MF_PUBLISHED_EPOCHS = 1000 }; /* the paper names no number */

/* The channels or probes whose peaks decide between the two forms. */
enum { MF_MOST_PEAKS_JUDGED = 32 };

/* ---- Descent. ---- */

static const double MF_COLD_RATE = 0.007, MF_WARM_RATE = 0.005;
/* Each matrix's rate, as a multiple of that. */
static const double MF_SENSE_RATE = 2, MF_DRIVE_RATE = 0.5, MF_LOGARITHMS_RATE = 3;
static const double MF_SENSE_DECAY = 0.3;
/* The weight of a run's peak, beside 1 for its quiet steps. */
enum { MF_PEAK_EMPHASIS = 30 };
/* A gradient is cut to this multiple of the usual one, which follows it at the second rate. */
static const double MF_LARGEST_GRADIENT = 2, MF_NORM_TRACKING = 0.1;
/* The rise in the loss that sets a member back: while the rate is high, and at the end. */
static const double MF_EARLY_RISE = 10, MF_LAST_RISE = 1.2;
/* Adam's. */
static const double MF_MEAN_MEMORY = 0.9, MF_SQUARE_MEMORY = 0.99;
enum { MF_RISING_UPDATES = 50, MF_UPDATES_BETWEEN_AXES = 40 };

/* ---- The difference equation. `bench/run structures` set these. ---- */

/* Rounds of the search: from nothing, and from an earlier fit. */
enum { MF_COLD_ROUNDS = 5 };
enum { MF_WARM_ROUNDS = 3 };
/* The runs and steps that the search looks at, the rows that it takes of them, and the rows that
   the weights are fitted to. */
enum { MF_MOST_RUNS_SEARCHED = 64 };
enum { MF_MOST_STEPS_SEARCHED = 50000 };
enum { MF_ROWS_SEARCHED = 10000 };
enum { MF_ROWS_FITTED = 60000 };
/* See mf_steps. Less suits only an equation that has all of the structure's terms. */
static const float MF_LEAK = 0.6F;
/* The terms kept and tried in a round: a few, more for each coordinate, and at most. */
enum { MF_FEWEST_TERMS = 16 };
enum { MF_TERMS_A_COORDINATE = 6 };
enum { MF_CANDIDATES = 160 };
enum { MF_MOST_TERMS = 100, MF_CANDIDATES_A_COORDINATE = 30, MF_MOST_CANDIDATES = 500 };
static const double MF_SHARE_OF_VARIATIONS = 0.6;
/* A term must lower the sum of the residuals' logs by the first, and have this share of its square
   that the others do not explain. Residuals below the last share are rounding error. */
static const double MF_LEAST_GAIN = 0.01;
static const double MF_LEAST_NOVELTY = 1e-6;
static const double MF_LEAST_RESIDUAL = 1e-7;
/* Each nonlinear operation in a term after the first multiplies its worth by this. */
static const double MF_COMPLEXITY_DISCOUNT = 0.6;
enum { MF_MOST_COMPLEXITY = 5 };
/* Ridges rise by a factor until the simulated error does, unless that error shows instability. */
static const double MF_LEAST_RIDGE = 1e-10, MF_RIDGE_STEP = 300, MF_UNSTABLE_ERROR = 0.3;
static const double MF_START_RIDGE = 1e-4;
/* Refining, in each constant's own units: the nudge that gives a derivative, and the longest step.
   Then Levenberg and Marquardt's damping, and the fall in each residual's log that ends it. */
static const double MF_NUDGE = 0.02, MF_LONGEST_STEP = 0.5;
static const double MF_FIRST_DAMPING = 0.02;
static const double MF_CURVATURE_SHARE = 0.01, MF_DAMPING_RISE = 15, MF_SETTLED = 0.03;
enum { MF_REFINEMENTS = 2 };
enum { MF_DAMPINGS = 3 };
/* An error above this calls for up to so many times the rounds, and then for polishing. */
static const double MF_POOR_ERROR = 0.02;
enum { MF_PERSISTENCE = 3 };
/* In a simulation's error, the share of the whole run beside that of its peaks. An error below the
   second figure is far below what Phase I leaves. */
static const double MF_WHOLE_RUN_SHARE = 0.25, MF_GOOD_ENOUGH = 1e-3;
/* Polishing: the share of the error that a step may leave if another is to follow. Then the most
   unknowns in a step, and the points at which the histories are compared. */
static const double MF_POLISH_PROGRESS = 0.92;
enum { MF_MOST_POLISHED = 300, MF_POINTS_POLISHED = 6000 };
/* The nudges of a force, as a share of the whole, and of a constant. */
static const double MF_FORCE_NUDGE = 1e-3, MF_CONSTANT_NUDGE = 5e-3, MF_DIRECTIONS_RIDGE = 1e-6;
/* A point's weight is this, plus its share of its run's peak. */
static const double MF_QUIET_WEIGHT = 0.3;
/* Levenberg and Marquardt's damping falls until the error rises. */
static const double MF_POLISH_CURVATURE_SHARE = 0.1;
static const double MF_MOST_POLISH_DAMPING = 3, MF_LEAST_POLISH_DAMPING = 1e-4,
                    MF_POLISH_DAMPING_FALL = 5;
/* No simulation goes beyond this multiple of the largest value seen. */
static const float MF_BOUND_IN_PEAKS = 3;

/* ---- The GRU. ---- */

/* The root mean square of a remainder that gets the whole of the effort. */
static const double MF_LARGE_REMAINDER = 0.04;
/* What is kept of its output when the oscillators have been retrained. */
static const double MF_REMAINDER_KEPT = 0.5;
/* A network that leaves this share of the squared remainder, on the very runs that it was trained
   on, is not worth its time. */
static const double MF_IDLE_NETWORK = 0.8;
/* Its first rate over its last. */
static const double MF_RATE_FALL = 100;

#endif
