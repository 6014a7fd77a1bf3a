/* The published estimators. Each is a sum over strata of
       mean(h) + a (mean of the low-fidelity h over all its runs - its mean over the solver's),
   with one stratum for plain sampling, and a = 0 without a control variate. */
#include "estimate/estimate.h"
#include "estimate/tuning.h"

/* Enough for a deviation to within a sixth, and few enough to lie near a level in the tail. */
enum { NEAREST_PAIRS = 20 };

double mf_optimal_ratio(double correlation, double cost_ratio) {
    double explained = correlation * correlation;
    return explained < 1 ? fmax(sqrt(cost_ratio * explained / (1 - explained)), 1) : INFINITY;
}

double mf_variance_factor(double correlation, double ratio) {
    return 1 - (1 - 1 / ratio) * correlation * correlation;
}

size_t mf_stratified_steps(const mf_view *view) {
    size_t most = 0;
    for (size_t k = 0; k < view->evidence->partition.count; k++) {
        most = mf_max(most, view->tallies[k].solved);
    }
    return most;
}

/* The tally as it stood when it had only `part` of its runs. */
static mf_tally earlier(mf_tally tally, double part) {
    tally.solved = mf_max((size_t)llround(part * (double)tally.solved), 1);
    tally.count = mf_max((size_t)llround(part * (double)tally.count), tally.solved);
    return tally;
}

static double cheap_consequence(const mf_view *view, const mf_tally *tally, size_t sample,
                                mf_question question) {
    return mf_consequence_of(tally->predicted[sample * view->evidence->limits + view->limit],
                             question);
}

static mf_moments all_cheap_runs(const mf_view *view, const mf_tally *tally, mf_question question) {
    mf_moments all = {0};
    for (size_t j = 0; j < tally->count; j++) {
        mf_moments_add(&all, cheap_consequence(view, tally, j, question), 0);
    }
    return all;
}

/* A kernel can be vanishingly small on every paired run, and the ratio of two such variances is
   arbitrary. What the pairs missed of the cheap runs' variance is added to both. An indicator's
   variance is 0 or sizeable, so its weight stays as published. */
static double unseen_variance(const mf_moments *cheap, double paired, mf_question question) {
    return question.bandwidth > 0 ? fmax(cheap->scatter[0] / fmax(cheap->count - 1, 1) - paired, 0)
                                  : 0;
}

/* The solver's severity less the model's, over the honest pairs predicted nearest the level. */
static mf_moments errors_near(const mf_view *view, double level) {
    const mf_evidence *evidence = view->evidence;
    struct {
        double distance, error;
    } nearest[NEAREST_PAIRS + 1];
    size_t count = 0;
    for (size_t r = 0; r < evidence->run_count; r++) {
        double predicted = mf_predicted(evidence, r, 0, view->limit);
        double error = evidence->severity[r * evidence->limits + view->limit] - predicted;
        if (fabs(error) < 1e100) {
            size_t at = count;
            for (; at > 0 && nearest[at - 1].distance > fabs(predicted - level); at--) {
                nearest[at] = nearest[at - 1];
            }
            nearest[at].distance = fabs(predicted - level), nearest[at].error = error;
            count += count < NEAREST_PAIRS;
        }
    }
    mf_moments errors = {0};
    for (size_t n = 0; n < count; n++) {
        mf_moments_add(&errors, nearest[n].error, 0);
    }
    return errors;
}

/* The variances of h, and of h less `weight` times the low-fidelity h. */
typedef struct spreads {
    double whole, residual;
} spreads;

/* A dozen runs seldom include a sample that the model gets wrong, or even one that fails. The
   model's errors give each low-fidelity sample's expected h and its variance, so all count. */
static spreads implied_spreads(const mf_view *view, const mf_tally *tally, mf_question question,
                               mf_moments errors, double weight) {
    double scale = MF_LOGISTIC_SCALE_PER_DEVIATION;
    double spread = fmax(scale * sqrt(errors.scatter[0] / fmax(errors.count - 1, 1)), 1e-150);
    mf_target target = {.cut = question.level - errors.mean[0],
                        .blur = scale * question.bandwidth * fabs(question.level),
                        .lower_ratio = 1,
                        .thinning = MF_TAIL_THINNING,
                        .widest = INFINITY};
    mf_moments means = {0};
    double within = 0, variance;
    for (size_t j = 0; j < tally->count; j++) {
        double expected = mf_chance(
            (mf_forecast){tally->predicted[j * view->evidence->limits + view->limit], spread},
            target, &variance);
        mf_moments_add(&means, expected,
                       expected - weight * cheap_consequence(view, tally, j, question));
        within += variance;
    }
    return (spreads){(within + means.scatter[0]) / means.count,
                     (within + means.scatter[2]) / means.count};
}

static void add_stratum(const mf_view *view, size_t k, mf_tally tally, mf_question question,
                        mf_moments errors, mf_estimate *estimate, double *rate) {
    const mf_evidence *evidence = view->evidence;
    const mf_stratum *stratum = &evidence->partition.strata[k];
    bool controlled =
        evidence->has_control && tally.predicted && question.curve != MFSS_CURVE_HIGH_FIDELITY;
    mf_moments cheap = controlled ? all_cheap_runs(view, &tally, question) : (mf_moments){0};
    if (question.curve == MFSS_CURVE_LOW_FIDELITY) {
        estimate->parts[k] = stratum->probability * cheap.mean[0];
        return;
    }
    mf_moments pairs = {0};
    double exceeding = 0;
    for (size_t j = 0; j < tally.solved; j++) {
        double consequence = mf_consequence(evidence, view->limit, tally.runs[j], question);
        exceeding += consequence;
        mf_moments_add(&pairs, consequence,
                       controlled ? cheap_consequence(view, &tally, j, question) : 0);
    }
    double solved = (double)tally.solved, all = controlled ? (double)tally.count : solved;
    double freedom = fmax(solved - 1, 1), squared = stratum->probability * stratum->probability;
    /* One run shows no scatter, so it is given the most that a consequence can have. */
    double scatter = tally.solved > 1 ? pairs.scatter[0] / freedom : 0.25;
    double unseen = unseen_variance(&cheap, pairs.scatter[2] / freedom, question);
    double cheap_scatter = pairs.scatter[2] / freedom + unseen;
    double correlation = controlled ? evidence->correlation : 0;
    double weight = cheap_scatter > 0 ? correlation * sqrt((scatter + unseen) / cheap_scatter) : 0;
    *rate = exceeding / solved;
    double value = *rate + weight * (cheap.mean[0] - pairs.mean[1]);
    spreads implied =
        controlled ? implied_spreads(view, &tally, question, errors, weight) : (spreads){0};
    double residual =
        fmax(scatter + weight * (weight * pairs.scatter[2] - 2 * pairs.scatter[1]) / freedom,
             implied.residual);
    double pool_part =
        fmax(scatter, implied.whole) * fmax(1 / all - 1 / (double)stratum->samples, 0);
    estimate->parts[k] = stratum->probability * value;
    estimate->variance += squared * (residual * (1 / solved - 1 / all) + pool_part);
    estimate->pool_variance += controlled ? squared * pool_part : 0;
    estimate->nominal_variance +=
        squared * scatter / solved * mf_variance_factor(correlation, all / solved);
    estimate->equal_allocation_variance += squared * scatter;
    estimate->largest_part =
        fmax(estimate->largest_part, stratum->probability * fmin(exceeding, 1) / solved);
    estimate->counted += solved;
    estimate->counted_exceeding += exceeding;
}

void mf_stratified_estimate(const mf_view *view, mf_question question, mf_estimate *estimate,
                            double *fallback) {
    double rates[MF_MAX_STRATA];
    const mf_evidence *evidence = view->evidence;
    double part = 1 - (double)question.steps_back / (double)mf_stratified_steps(view);
    size_t left_out = 0;
    mf_moments errors = evidence->has_control ? errors_near(view, question.level) : (mf_moments){0};
    for (size_t k = 0; k < evidence->partition.count; k++) {
        mf_tally tally = earlier(view->tallies[k], part);
        left_out += view->tallies[k].solved - tally.solved;
        rates[k] = 0;
        add_stratum(view, k, tally, question, errors, estimate, &rates[k]);
        estimate->raw += estimate->parts[k];
        *fallback += evidence->partition.strata[k].probability * rates[k];
    }
    estimate->runs = evidence->run_count - mf_min(left_out, evidence->run_count);
    mf_add_phase_one_variance(&evidence->partition, rates, 1, estimate);
    if (!evidence->has_control) {
        estimate->nominal_variance = estimate->variance;
    }
}

/* With no failure in n_k runs of each stratum, the worst case has them all where runs are
   sparsest. This needs no model. */
double mf_stratified_unseen(const mf_view *view, double expected) {
    const mf_partition *partition = &view->evidence->partition;
    double sparsest = 0;
    for (size_t k = 0; k < partition->count; k++) {
        sparsest =
            fmax(sparsest, partition->strata[k].probability / (double)view->tallies[k].solved);
    }
    return partition->count == 1 ? -expm1(-expected * sparsest) : expected * sparsest;
}
