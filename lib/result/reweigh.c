/* A limit's rate under other hazard curves. The chance of failing at an intensity does not depend
   on the hazard, so the failures in each bin of the intensity are multiplied by the ratio of the
   two curves' events in it. */
#include "core/order.h"
#include "result/result.h"

enum { VALUE, LOW, HIGH };

/* A bin is not covered if the other curve has this many times more events in it, for each of the
   study's, than it has where the failures are. The study has next to no samples of those events. */
static const double THIN_RATIO = 10;
/* Below where this share of the study's failures lie, events are known to do little harm. */
static const double FIRST_FAILURES = 0.05;
/* Shares of the rate that earn a caution, and the share in doubt that is refused. */
static const double MUCH_UNCOVERED = 0.05, MUCH_AT_THE_START = 0.03, MUCH_BEYOND = 0.1,
                    TOO_MUCH_IN_DOUBT = 0.5;

/* A weighted sum of curves. */
typedef struct mixture {
    const mf_branch *each;
    size_t count;
    double total;
} mixture;

static double events_above(const mfss_hazard *hazard, double intensity) {
    if (intensity <= hazard->points[0].intensity) {
        return mf_event_rate(hazard);
    }
    return isinf(intensity) ? 0 : mf_rate_at(hazard, intensity);
}

/* Annual rates of failure, but for `uncovered`, which is of events. */
typedef struct tally {
    double rate, variance;
    double uncovered,
        thin;        /* the estimate leaves out the first, and the second rests on few runs */
    double weakest;  /* from the study's weaker half of events, if the curve has weaker ones */
    double left_out; /* from below the curve's start, as the study's own curve has them */
    double beyond;   /* from beyond the curve's table */
} tally;

/* Adds its events a year to each bin's. */
static void add_curve(const mf_histogram *histogram, double event_rate, const mfss_hazard *hazard,
                      double weight, double *events, tally *sums) {
    const mf_bins *bins = histogram->bins;
    double start = hazard->points[0].intensity, above = events_above(hazard, bins->values[0]);
    bool has_weaker = mf_event_rate(hazard) > (1 + 1e-6) * above;
    for (size_t b = 0; b < bins->count; b++) {
        double next = events_above(hazard, b + 1 < bins->count ? bins->values[b + 1] : INFINITY);
        double own = weight * fmax(above - next, 0), width = mf_bins_probability(bins, b, b + 1);
        double failing = width > 0 ? own * histogram->failing[b] / width : 0;
        events[b] += own;
        if (has_weaker && bins->normals[b] < 0) {
            sums->weakest += failing;
        }
        if (bins->values[b + 1] < start) {
            sums->left_out += weight * event_rate * histogram->failing[b];
        }
        if (above <= mf_rate_beyond_table(hazard)) {
            sums->beyond += failing;
        }
        above = next;
    }
}

/* `events` is NULL for the study's own curve, in events. */
static double sum_bins(const mf_histogram *histogram, const double *events, double *variance) {
    mf_bin_sum sum = {.histogram = histogram};
    double total = 0;
    for (size_t b = 0; b < histogram->bins->count; b++) {
        double width = mf_bins_probability(histogram->bins, b, b + 1), ratio = 1;
        if (events) {
            ratio = width > 0 ? events[b] / width : 0;
        }
        if (histogram->failing[b] != 0) {
            mf_add_bin(&sum, b, ratio);
            total += ratio * histogram->failing[b];
        }
    }
    *variance = mf_bin_sum_variance(&sum);
    return total;
}

static void find_uncovered(const mf_histogram *histogram, const double *events, tally *sums) {
    double passed = 0, usual = sums->rate / histogram->total;
    for (size_t b = 0; b < histogram->bins->count; b++) {
        double width = mf_bins_probability(histogram->bins, b, b + 1);
        passed += histogram->failing[b];
        if (events[b] > THIN_RATIO * usual * width) {
            double seen = width > 0 ? events[b] * histogram->failing[b] / width : 0;
            sums->thin += seen;
            if (passed > FIRST_FAILURES * histogram->total) {
                sums->uncovered += fmax(events[b] - fmax(seen, 0), 0);
            }
        }
    }
}

static const char *caution_for(const tally *sums) {
    if (sums->uncovered + sums->thin > MUCH_UNCOVERED * sums->rate) {
        return "The runs hardly cover this curve: over 5% of its rate may come from intensities "
               "that the study's own curve seldom gave. Run a study with this curve.";
    }
    if (sums->weakest > MUCH_AT_THE_START * sums->rate) {
        return "Under this curve the study's weakest events do harm, and it has weaker ones that "
               "the study never drew, so the rate is too low. Run a study whose table starts "
               "lower.";
    }
    if (sums->left_out > MUCH_AT_THE_START * sums->rate) {
        return "This curve's table starts above intensities that do harm, so the rate is too low. "
               "Extend it to lower intensities.";
    }
    if (sums->beyond > MUCH_BEYOND * sums->rate) {
        return "Over 10% of the rate comes from beyond this curve's table, where it is "
               "extrapolated. Extend it to higher intensities.";
    }
    return "";
}

static mfss_status weigh(const mfss_result *result, size_t limit, const mf_histogram *histogram,
                         mixture curves, tally *sums) {
    double *events = mf_alloc(histogram->bins->count, sizeof *events);
    if (!events) {
        return MFSS_ERROR_MEMORY;
    }
    *sums = (tally){0};
    for (const mf_branch *own = curves.each; own < curves.each + curves.count; own++) {
        add_curve(histogram, result->factors.event_rate, own->hazard, own->weight / curves.total,
                  events, sums);
    }
    sums->rate = sum_bins(histogram, events, &sums->variance);
    find_uncovered(histogram, events, sums);
    mf_free(events);
    if (!(sums->rate > 0) ||
        fmax(sums->uncovered + sums->thin, sums->weakest) > TOO_MUCH_IN_DOUBT * sums->rate) {
        return mf_fail(
            MFSS_ERROR_NUMERICAL,
            "the runs do not cover this hazard curve: under it, \"%s\" would fail mostly "
            "at intensities that the study seldom or never drew. Check that both curves "
            "are of one measure in one unit, or run a study with this curve",
            result->answers[limit].name);
    }
    return MFSS_OK;
}

/* What every curve's answer is relative to. */
typedef struct reference {
    const mfss_result *result;
    size_t limit;
    const mf_histogram *histogram;
    double probability[3], cov;
} reference;

static mfss_status take_reference(const mfss_result *result, size_t limit, double confidence,
                                  reference *own) {
    *own = (reference){.result = result, .limit = limit};
    MF_TRY(mfss_result_event_rate(result, NULL));
    MF_TRY(mf_failures_along(result, limit, 0, &own->histogram));
    MF_TRY(mfss_result_probability(result, limit, &own->probability[VALUE]));
    double variance, total = sum_bins(own->histogram, NULL, &variance);
    own->cov = sqrt(variance) / total;
    return mfss_result_interval(result, limit, confidence, &own->probability[LOW],
                                &own->probability[HIGH]);
}

/* The bins give only how the rate and its error change, so that the study's own curve gets the
   study's own answer. Events that are not covered may all fail. */
static mfss_status rate_under(const reference *own, mixture curves, double rate[3],
                              const char **caution) {
    tally sums;
    MF_TRY(weigh(own->result, own->limit, own->histogram, curves, &sums));
    double widening = own->cov > 0 ? sqrt(sums.variance) / sums.rate / own->cov : 1;
    const double *probability = own->probability;
    for (int n = VALUE; n <= HIGH; n++) {
        rate[n] = sums.rate * probability[VALUE] / own->histogram->total *
                  pow(probability[n] / probability[VALUE], widening);
    }
    rate[HIGH] += sums.uncovered;
    MF_OUTPUT(caution, caution_for(&sums));
    return MFSS_OK;
}

static mfss_status give_rate(const mfss_result *result, size_t limit, mixture curves,
                             double confidence, double *const outputs[3], const char **caution) {
    reference own;
    double rate[3];
    MF_TRY(take_reference(result, limit, confidence, &own));
    MF_TRY(rate_under(&own, curves, rate, caution));
    for (int n = VALUE; n <= HIGH; n++) {
        MF_OUTPUT(outputs[n], rate[n]);
    }
    return MFSS_OK;
}

mfss_status mfss_result_rate_under(const mfss_result *result, size_t limit,
                                   const mfss_hazard *hazard, double confidence, double *rate,
                                   double *low, double *high, const char **caution) {
    MF_REQUIRE(hazard);
    mf_branch alone = {.weight = 1, .hazard = hazard};
    return give_rate(result, limit, (mixture){&alone, 1, 1}, confidence,
                     (double *[]){rate, low, high}, caution);
}

mfss_status mfss_result_mean_rate(const mfss_result *result, size_t limit,
                                  const mfss_branches *branches, double confidence, double *rate,
                                  double *low, double *high, const char **caution) {
    MF_TRY(mf_check_branches(branches));
    return give_rate(result, limit,
                     (mixture){branches->each, branches->count, mf_total_weight(branches)},
                     confidence, (double *[]){rate, low, high}, caution);
}

static mfss_status rate_branches(const reference *own, const mfss_branches *branches,
                                 mf_ranked *rates, const char **cautions) {
    for (size_t b = 0; b < branches->count; b++) {
        const mf_branch *branch = &branches->each[b];
        double rate[3];
        mfss_status status =
            rate_under(own, (mixture){branch, 1, branch->weight}, rate, &cautions[b]);
        if (status == MFSS_ERROR_NUMERICAL) {
            mf_set_error("branch \"%s\": %s", branch->name, mfss_last_error());
        }
        MF_TRY(status);
        for (size_t n = VALUE; n <= HIGH; n++) {
            rates[n * branches->count + b] = (mf_ranked){rate[n], b};
        }
    }
    return MFSS_OK;
}

/* The first branch, by rising rate, at which the weights reach the share. */
static mf_ranked fractile_of(const mfss_branches *branches, mf_ranked *rates, double share) {
    mf_rank_least_first(rates, branches->count);
    double left = (share - 1e-9) * mf_total_weight(branches);
    size_t n = 0;
    while (n + 1 < branches->count && (left -= branches->each[rates[n].index].weight) > 0) {
        n++;
    }
    return rates[n];
}

mfss_status mfss_result_fractile_rate(const mfss_result *result, size_t limit,
                                      const mfss_branches *branches, double share,
                                      double confidence, double *rate, double *low, double *high,
                                      const char **caution) {
    MF_TRY(mf_check_branches(branches));
    MF_TRY(mf_check_range("share", share, 0, 1));
    reference own;
    MF_TRY(take_reference(result, limit, confidence, &own));
    mf_arena arena = {0};
    mf_ranked *rates = MF_TAKE(&arena, mf_ranked, 3 * branches->count);
    const char **cautions = MF_TAKE(&arena, const char *, branches->count);
    mfss_status status =
        arena.failed ? MFSS_ERROR_MEMORY : rate_branches(&own, branches, rates, cautions);
    if (status == MFSS_OK) {
        mf_ranked found = fractile_of(branches, rates, share);
        MF_OUTPUT(rate, found.key);
        MF_OUTPUT(caution, cautions[found.index]);
        MF_OUTPUT(low, fractile_of(branches, rates + LOW * branches->count, share).key);
        MF_OUTPUT(high, fractile_of(branches, rates + HIGH * branches->count, share).key);
    }
    mf_arena_free(&arena);
    return status;
}

mfss_status mfss_result_branches(const mfss_result *result, mfss_branches **branches) {
    MF_REQUIRE(branches);
    *branches = NULL;
    MF_REQUIRE(result);
    MF_TRY(mfss_branches_create(branches));
    mfss_status status = MFSS_OK;
    for (size_t b = 0; status == MFSS_OK && b < result->brief.branch_count; b++) {
        const mf_branch *own = &result->brief.branches[b];
        status = mfss_branches_add(*branches, own->name, own->weight, own->hazard);
    }
    if (status != MFSS_OK) {
        mfss_branches_destroy(*branches);
        *branches = NULL;
    }
    return status;
}
