/* The guided estimator's tuning constants. None of them can bias an estimate. Those under
   "Coverage" decide whether its intervals hold; the others, how many runs it needs. Unless a reason
   is given, `bench/run coverage` and `bench/run structures` set them. */
#ifndef MF_ESTIMATE_TUNING_H
#define MF_ESTIMATE_TUNING_H

/* ---- Coverage. ---- */

/* The thinning of the errors' logistic tails, which makes them near normal. */
static const double MF_TAIL_THINNING = 0.08;
/* In the draws' variance, the weight of what the calibration implies, beside what was observed. */
static const double MF_TRUST_IN_IMPLIED_VARIANCE = 0.6;
/* What the calibration implies is scaled by the runs' squared errors over those that it expected.
   This much is added to both, so that a few runs do not rule. */
static const double MF_ERRORS_ASSUMED = 2;
/* Waves disagree if their estimates are this many deviations apart. */
static const double MF_DISAGREEMENT = 3;
/* A run is a gross error if it is worse than expected by the first many spreads and by the second
   many deviations of rarity. The rate of those is found as if the third many runs had none. */
static const double MF_GROSS_IN_SPREADS = 4, MF_GROSS_IN_DEVIATIONS = 0.3,
                    MF_SOUND_RUNS_ASSUMED = 10;
/* The upper end allows for this share of gross errors, of this many spreads, though none was seen.
 */
static const double MF_GROSS_ERRORS_ASSUMED = 0.05, MF_GROSS_REACH_ASSUMED = 4.5;
/* They add no more than this part of the probability, */
static const double MF_GROSS_PART_ASSUMED = 0.15;
/* and this many times the share of the runs that showed one. */
static const double MF_GROSS_PART_PER_SHARE_SEEN = 30;
/* However many gross errors were seen, the defensive share is no more than this. */
static const double MF_MOST_DEFENSIVE = 0.7;
/* The log-likelihood that runs on the wrong side must gain to widen the errors, and the steps by
   which they widen. */
static const double MF_EVIDENCE_OF_SURPRISE = 2;
static const double MF_WIDENING_STEP = 1.3;
/* The log-likelihood that the runs' sides must gain for their order to be set aside. */
static const double MF_EVIDENCE_OF_SILENCE = 2;
/* The sum of m (1 - m) over the runs is at least the first. The cut's variance is the second over
   that sum, in units of the errors' variance. */
static const double MF_LEAST_IN_DOUBT = 0.3;
static const double MF_CUT_DOUBT = 0.3;
/* A gap widens the errors to no more than this many deviations, over the limit's own rarity. */
static const double MF_WIDEST_FOR_A_GAP = 0.35;

/* ---- Scores as normal variables. ---- */

/* A knot has this many of the pool beyond it, so that no single member sets a slope. */
enum { MF_MEMBERS_BEYOND_A_KNOT = 8 };
/* In deviations: the spacing of the quantiles looked at, how far off the map one may be, and how
   far a map goes beyond the pool. */
static const double MF_QUANTILE_STEP = 0.02;
static const double MF_KNOT_TOLERANCE = 0.05;
static const double MF_FURTHEST_BEYOND_POOL = 2.5;

/* ---- Pairs. ---- */

/* More pairs than these add time and nothing else. */
enum { MF_MOST_PAIRS = 2000, MF_PAIRS_FOR_AN_ENVELOPE = 200 };
/* A model joins the envelope if that leaves no more than this share of the discordant pairs. */
static const double MF_ENVELOPE_GAIN = 0.7;
/* Of the runs that were really worse than it, a blow-up's score is above this many times more than
   it is below, and above this many times more than the median run's is. */
enum { MF_OUTRANKED_BY_A_BLOW_UP = 10 };
/* A pair's weight falls as this power of its models' age. */
static const double MF_AGE_DISCOUNT = 1.5;
/* The local fit reaches at least this many deviations, and this many pairs. It reaches further
   while pairs are few, since noise then costs more than curvature. */
static const double MF_REACH_IN_DEVIATIONS = 3;
static const double MF_FEW_PAIRS = 30;
enum { MF_LEAST_NEIGHBOURS = 14, MF_LOCAL_PASSES = 3, MF_SHAPE_SWEEPS = 3 };

/* ---- What is assumed until the pairs outweigh it. ---- */

/* The slopes' sum: a rank correlation of 0.9 with the response. Then their Cauchy priors' scale and
   weight. */
static const double MF_LIKELY_SLOPE = 4;
static const double MF_SLOPE_SCATTER = 3;
static const double MF_SLOPE_PRIOR = 1;
/* The deviations of the log of the errors' scale, and of the ratio of their two sides. */
static const double MF_SCALE_SCATTER = 0.1;
static const double MF_SKEW_SCATTER = 0.4;
/* A model's errors fall as this power of its runs. */
static const double MF_ERRORS_BY_AGE = 0.3;
/* In deviations: how rare a limit is taken to be while nothing says. */
static const double MF_LIKELY_RARITY = 3;
/* The runs expected beyond a level that none has passed: Jeffreys' prior. */
static const double MF_RUNS_UNSEEN = 0.5;

/* ---- Designs. ---- */

/* The levels that are aimed at along a curve's range. */
enum { MF_TARGETS_ALONG_A_RANGE = 7 };
/* In the even design on a Phase I, the weight of the variable's low end beside its high one. */
static const double MF_WEIGHT_OF_THE_LOW_END = 0.4;
/* In deviations: no wide run goes further in any input, so none says anything beyond. */
static const double MF_FURTHEST_INPUT = 6.5;
/* No population goes deeper than this probability. */
static const double MF_RAREST_EVENT = 1e-12;

#endif
