/* The guided estimator's tuning constants. None of them can bias an estimate. Those under
   "Coverage" decide whether its intervals hold; the others, how many runs it needs. Unless a reason
   is given, `bench/run coverage` and `bench/run structures` set them. */
#ifndef MF_ESTIMATE_TUNING_H
#define MF_ESTIMATE_TUNING_H

/* ---- Coverage. ---- */

/* The thinning of the errors' logistic tails, which makes them near normal. */
static const double MF_TAIL_THINNING = 0.08;
/* However good a model has been, the draws allow for this share of gross errors, such as a blow-up
   or a spike. Their law is logistic, with no thinning. Its scale is the model's own plus the second
   figure, in deviations of the scores. The exact variances of solved pools set these. */
static const double MF_GROSS_ERRORS = 0.05, MF_GROSS_SPREAD = 0.07;
/* For events beyond this many deviations that scale shrinks as the square, or mild members would
   take all draws by their numbers. */
static const double MF_GROSS_RARITY = 3.1;
/* The least chance of such an error in the top strata, down to so many times the probability. */
static const double MF_SUSPICION = 0.02, MF_SUSPECTED_PROBABILITIES = 1.5;
/* The shares that go evenly to all strata, whatever the models say. They bound every weight. */
static const double MF_EVEN_SHARE_OF_DRAWS = 0.08;
static const double MF_EVEN_SHARE_OF_POOL = 0.1;
/* In the draws' variance, the weight of what the calibration implies, beside what was observed. */
static const double MF_TRUST_IN_IMPLIED_VARIANCE = 0.6;
/* The log-likelihood that runs on the wrong side must gain to widen the errors, and the steps by
   which they widen. */
static const double MF_EVIDENCE_OF_SURPRISE = 2;
static const double MF_WIDENING_STEP = 1.3;
/* The sum of m (1 - m) over the runs is at least the first. The cut's variance is the second over
   that sum, in units of the errors' variance. */
static const double MF_LEAST_IN_DOUBT = 0.3;
static const double MF_CUT_DOUBT = 0.3;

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
/* The share of the pilot that each of its folds was fitted to. */
static const double MF_SHARE_IN_A_FOLD = 0.75;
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
static const double MF_USUAL_LEARNING = 0.3;
static const double MF_LEARNING_SCATTER = 0.15;
/* The runs expected beyond a level that none has passed: Jeffreys' prior. */
static const double MF_RUNS_UNSEEN = 0.5;

/* ---- Designs. ---- */

/* A good model gives a stratum no chance at all if none of its members happened to fail. The next
   pool would then take so few there that one failure could double the estimate. So a stratum's
   share of a pool is at least this part of the next one's. */
static const double MF_LEAST_OF_THE_STRATUM_ABOVE = 0.65;
/* Members with over the first chance of failing get at least about the second share of the draws.
 */
static const double MF_CHANCE_WHEN_NEAR = 0.1, MF_LEAST_SHARE_NEAR = 0.15;
/* A limit that fewer Phase-I samples reach cannot be pinned down, and must not take all runs. */
static const double MF_LEAST_SAMPLES_BEYOND = 30;
/* The levels aimed at along a curve's range. Together they weigh this much, where the threshold has
   1, and each one's errors are at least its stretch of the range over the last figure. */
enum { MF_TARGETS_ALONG_A_RANGE = 7 };
static const double MF_WEIGHT_OF_A_RANGE = 2, MF_SPREADS_A_STRETCH = 4;

/* ---- Histograms. ---- */

/* Every member with more than the first chance of failing is put in its bins, and one in so many of
   the others, down to the second chance. */
static const double MF_LEAST_CHANCE_BINNED = 0.01, MF_NEGLIGIBLE_CHANCE = 1e-9;
enum { MF_UNLIKELY_MEMBERS_A_BINNED_ONE = 8 };

/* ---- A second way of failing. ---- */

/* The comparisons of pilot runs that are assumed to have been right, and the lead that is sure. */
static const double MF_COMPARISONS_ASSUMED = 30, MF_SURE_IN_SPREADS = 4;

/* The even share of the draws is at least this times the models' blindness, up to the second. */
static const double MF_EVEN_SHARE_BY_BLINDNESS = 15, MF_MOST_EVEN_SHARE = 0.8;

/* A mild sample's run is suspect if it outdoes this share of the pilot's runs in this many top
   strata. */
static const double MF_TOP_RUNS_OUTDONE = 0.5;
enum { MF_TOP_STRATA = 3 };

#endif
