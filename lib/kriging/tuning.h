/* The Gaussian process' tuning constants. `bench/run alone` set them. Targets and features have a
   deviation of 1. */
#ifndef MF_KRIGING_TUNING_H
#define MF_KRIGING_TUNING_H

/* The lengths are sought on at most this many runs, in this many steps. Tied runs then settle for
   this many sweeps. */
enum { MF_RUNS_FOR_LENGTHS = 160, MF_LENGTH_STEPS = 32, MF_SETTLING_SWEEPS = 8 };

/* The normal priors of the logarithms: each length over the root of the count of features, and the
   deviations of the trend, the signal and the noise. Then their own deviations. */
static const double MF_LIKELY_LENGTH = 1.5, MF_LIKELY_TREND = 1, MF_LIKELY_SIGNAL = 0.7,
                    MF_LIKELY_NOISE = 0.02;
static const double MF_LENGTH_SCATTER = 1.2, MF_SIZE_SCATTER = 1.5, MF_NOISE_SCATTER = 3;
static const double MF_LEAST_NOISE = 3e-4, MF_LEVEL_VARIANCE = 4;

/* The first and the largest change of a logarithm in a step. */
static const double MF_FIRST_STRIDE = 0.3, MF_LONGEST_STRIDE = 0.7;

/* A gap this many times the span of all values before it is a jump. */
static const double MF_JUMP_IN_SPANS = 3;

/* Values of both signs are shifted before their logarithm, so that the least is this part of its
   distance from the median. */
static const double MF_LOG_MARGIN = 0.2;

#endif
