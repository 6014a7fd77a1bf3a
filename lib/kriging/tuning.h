/* The Gaussian process' tuning constants. `bench/run alone` set them. Targets and features have a
   deviation of 1. */
#ifndef MF_KRIGING_TUNING_H
#define MF_KRIGING_TUNING_H

/* The lengths are sought on this many runs more than there are features, in this many steps. Tied
   runs then settle for this many sweeps. */
enum { MF_RUNS_FOR_LENGTHS = 160, MF_LENGTH_STEPS = 32, MF_SETTLING_SWEEPS = 3 };

/* The normal priors of the logarithms: each length over the root of the count of features, and the
   deviations of the trend, the signal and the noise. Then their own deviations. */
static const double MF_LIKELY_LENGTH = 1.5, MF_LIKELY_TREND = 1, MF_LIKELY_SIGNAL = 0.7,
                    MF_LIKELY_NOISE = 0.02;
static const double MF_LENGTH_SCATTER = 1.2, MF_SIZE_SCATTER = 1.5, MF_NOISE_SCATTER = 3;
static const double MF_LEAST_NOISE = 3e-4, MF_LEVEL_VARIANCE = 4;

/* The first and the largest change of a logarithm in a step. */
static const double MF_FIRST_STRIDE = 0.3, MF_LONGEST_STRIDE = 0.7;

/* A run that is this many deviations worse than the others say starts a new expert, which stays if
   the runs' mean log-likelihood gains this much. No expert joins once the error, in ranks, is
   negligible. */
static const double MF_SURPRISE = 2, MF_GAIN_OF_AN_EXPERT = 0.2, MF_NEGLIGIBLE_RANK_ERROR = 0.05;
/* More planes are a better start for experts if they leave this part of the error. */
static const double MF_GAIN_OF_A_PLANE = 0.5;
enum { MF_MOST_FEATURES_FOR_PLANES = 48 };
/* No run's log-likelihood counts as less than this. */
static const double MF_LEAST_LOG_LIKELIHOOD = -10;
enum { MF_MOST_EXPERTS = 4, MF_STEPS_BETWEEN_SHARINGS = 6 };

/* So many of a study's first runs are taken to have this many times the inputs' deviation. */
enum { MF_FIRST_RUNS = 24 };
static const double MF_SPREAD_OF_FIRST_RUNS = 2;

/* A gap this many times the span of all values before it is a jump. */
static const double MF_JUMP_IN_SPANS = 1;

/* Values of both signs are shifted before their logarithm, so that the least is this part of its
   distance from the median. */
static const double MF_LOG_MARGIN = 0.2;

#endif
