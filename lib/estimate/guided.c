/* The guided estimator. Wave t gives
       Y_t = sum over its pool of w m + sum over its draws of w (h - m) / inclusion,
   which is unbiased whatever m is, and the waves are added with shares fixed before their draws. */
#include "estimate/estimate.h"
#include "estimate/tuning.h"

/* Sums over one wave or all, with their shares. */
typedef struct totals {
    double observed, implied;  /* two views of the draws' variance */
    double errors, forecasted; /* the draws' sum of (h - m)^2, and what the models expected of it */
    double gross, gross_variance; /* the probability that gross errors may add */
    double estimate, uncontrolled;
    double groups[MF_GROUPS], expected[MF_MAX_STRATA]; /* the models' answer, split in two ways */
} totals;

typedef struct wave_view {
    const mf_view *view;
    const mf_wave *wave;
    const mf_forecast *forecasts;
    const uint8_t *strata;
    mf_question question;
    mf_target target;
    mf_gross_errors gross;
    double share;
} wave_view;

static void add_member(const wave_view *at, size_t member, double outcome, mf_estimate *estimate,
                       totals *sums) {
    double part = at->share * at->wave->pool.weights[member] * outcome;
    sums->groups[at->wave->pool.groups[member]] += part;
    sums->expected[at->strata[member]] += part;
    if (at->question.curve == MFSS_CURVE_ESTIMATE || at->wave->inclusion[member] == 1) {
        estimate->parts[at->strata[member]] += part;
        sums->estimate += part;
    }
}

static void add_pool(const wave_view *at, mf_estimate *estimate, totals *sums) {
    const mf_wave *wave = at->wave;
    for (size_t j = 0; j < wave->pool.count; j++) {
        if (wave->inclusion[j] < 1) {
            double variance, weight = at->share * wave->pool.weights[j];
            add_member(at, j, mf_chance(at->forecasts[j], at->target, &variance), estimate, sums);
            double risk = mf_gross_risk(at->forecasts[j], at->target, at->gross);
            sums->gross += weight * risk;
            sums->gross_variance += weight * weight * risk / wave->inclusion[j];
            sums->implied += weight * weight * variance / wave->inclusion[j];
        }
    }
}

/* Draws come in the order of the list that they were spaced along, so the differences of
   neighbours measure what that spacing left of the variance. */
static void add_runs(const wave_view *at, mf_estimate *estimate, totals *sums) {
    const mf_wave *wave = at->wave;
    double previous = 0;
    for (const mf_link *drawn = wave->links; drawn < wave->links + wave->plan.drawn; drawn++) {
        const mf_link *link = mf_stand_in(at->view->evidence, wave, drawn, at->question);
        double variance;
        if (!link) {
            double chance = mf_chance(at->forecasts[drawn->member], at->target, &variance);
            if (wave->inclusion[drawn->member] == 1) {
                add_member(at, drawn->member, chance, estimate, sums);
            }
            sums->observed += pow(at->share * wave->pool.weights[drawn->member], 2) * variance;
            continue;
        }
        double inclusion = wave->inclusion[link->member];
        double weight = at->share * wave->pool.weights[link->member] / inclusion;
        double outcome =
            mf_consequence(at->view->evidence, at->view->limit, link->run, at->question);
        estimate->counted++;
        estimate->counted_exceeding += outcome;
        sums->uncontrolled += weight * outcome;
        if (inclusion == 1) {
            add_member(at, link->member, outcome, estimate, sums);
            continue;
        }
        double chance = mf_chance(at->forecasts[link->member], at->target, &variance);
        double error = at->question.curve == MFSS_CURVE_ESTIMATE ? outcome - chance : outcome;
        estimate->parts[at->strata[link->member]] += weight * error;
        sums->estimate += weight * error;
        estimate->largest_part = fmax(estimate->largest_part, weight * error);
        sums->errors += error * error;
        sums->forecasted += variance;
        double term = weight * error * sqrt(1 - inclusion);
        sums->observed += (term - previous) * (term - previous) / 2;
        sums->observed += link == drawn ? 0 : 2 * term * term;
        previous = term;
    }
    sums->observed += previous * previous / 2;
}

/* The last model's own answer, with no solver run to correct it. */
static void estimate_by_model(const mf_view *view, mf_question question, mf_estimate *estimate) {
    const mf_evidence *evidence = view->evidence;
    size_t w = view->waves - 1, model = mf_leading_model(evidence, view->limit);
    while (w > 0 && !(evidence->waves[w]->plan.models >> model & 1)) {
        w--;
    }
    const mf_wave *wave = evidence->waves[w];
    for (size_t j = 0; wave->plan.models >> model & 1 && j < wave->pool.count; j++) {
        double severity =
            mf_score(mf_member_scores(wave, view->limit, j), MF_MODEL_SCORES + model, 0);
        estimate->raw += wave->pool.weights[j] * mf_consequence_of(severity, question);
    }
}

/* Few draws measure their variance poorly, so the calibration's view of it is mixed in. Where they
   show far more than it allows, they are believed. */
static double variance_of_draws(const totals *sums) {
    double surprise = (sums->errors + MF_ERRORS_ASSUMED) / (sums->forecasted + MF_ERRORS_ASSUMED);
    double mixed = MF_TRUST_IN_IMPLIED_VARIANCE * surprise * sums->implied +
                   (1 - MF_TRUST_IN_IMPLIED_VARIANCE) * sums->observed;
    return fmax(mixed, sums->observed - sums->implied / 2);
}

static void add_totals(const totals *one, totals *all) {
    all->observed += one->observed;
    all->implied += one->implied;
    all->errors += one->errors;
    all->forecasted += one->forecasted;
    all->gross += one->gross;
    all->gross_variance += one->gross_variance;
    all->estimate += one->estimate;
    all->uncontrolled += one->uncontrolled;
    for (size_t g = 0; g < MF_GROUPS; g++) {
        all->groups[g] += one->groups[g];
    }
    for (size_t k = 0; k < MF_MAX_STRATA; k++) {
        all->expected[k] += one->expected[k];
    }
}

/* Waves disagree beyond their errors when the earlier ones missed a way of failing. This is the
   square of what they then lack by one more wave, as far as that is beyond doubt. */
static double disagreement(const totals *before, double share_before, const totals *one,
                           double share) {
    double parts[2] = {before->estimate / share_before, one->estimate / share};
    double variance =
        (variance_of_draws(before) + mf_variance_of_groups(before->groups, MF_GROUPS)) /
            (share_before * share_before) +
        (variance_of_draws(one) + mf_variance_of_groups(one->groups, MF_GROUPS)) / (share * share);
    double excess = pow(parts[1] - parts[0], 2) - MF_DISAGREEMENT * MF_DISAGREEMENT * variance;
    return share_before * share_before * fmax(excess, 0);
}

/* The variances that come from the pools rest on the models' shape, scaled to the estimate's size:
   a group's or a stratum's own estimate has too few runs. */
static void find_variances(const mf_partition *partition, const totals *sums, double from_phase_one,
                           mf_estimate *estimate) {
    double expected = 0, rates[MF_MAX_STRATA];
    for (size_t k = 0; k < partition->count; k++) {
        expected += sums->expected[k];
    }
    bool is_usable = estimate->raw > 0 && estimate->raw < 0.5 && expected > 0;
    double scale = is_usable ? estimate->raw / expected : 1;
    for (size_t k = 0; k < partition->count; k++) {
        double probability = partition->strata[k].probability;
        rates[k] = fmin(scale * sums->expected[k] / probability, 1);
        estimate->equal_allocation_variance +=
            probability * probability * rates[k] * (1 - rates[k]);
    }
    mf_add_phase_one_variance(partition, rates, from_phase_one, estimate);
    double of_pools = scale * scale * mf_variance_of_groups(sums->groups, MF_GROUPS);
    estimate->pool_variance = fmax(of_pools - estimate->phase_one_variance, 0);
    estimate->variance +=
        estimate->pool_variance + variance_of_draws(sums) + estimate->scatter_of_waves;
    estimate->nominal_variance = estimate->variance;
}

/* As many and as large as the last wave knew of, or as the draws always allow for. */
static mf_gross_errors gross_errors_of(const mf_view *view, size_t wave) {
    const mf_calibration *own = &view->evidence->waves[wave]->calibrations[view->limit];
    const mf_calibration *last = &view->evidence->waves[view->waves - 1]->calibrations[view->limit];
    double slope = mf_total_slope(own),
           seen = last->gross.share > 0 ? last->gross.reach / mf_total_slope(last) : 0;
    return (mf_gross_errors){fmax(MF_GROSS_ERRORS_ASSUMED, last->gross.share),
                             fmax(MF_GROSS_REACH_ASSUMED * own->spread, seen * slope)};
}

/* Gross errors are too rare to show in most studies, so they widen the upper end. They can leave
   out no more than there is of them; and while few were seen, only a part of the probability. */
static double gross_variance(const mf_view *view, const totals *sums, double probability) {
    double seen = view->evidence->waves[view->waves - 1]->calibrations[view->limit].gross.share;
    double most = probability * (MF_GROSS_PART_ASSUMED + MF_GROSS_PART_PER_SHARE_SEEN * seen);
    return fmin(sums->gross_variance, pow(fmin(sums->gross, most), 2));
}

void mf_guided_estimate(const mf_view *view, mf_question question, mf_estimate *estimate,
                        double *fallback) {
    if (question.curve == MFSS_CURVE_LOW_FIDELITY) {
        estimate_by_model(view, question, estimate);
        return;
    }
    const mf_evidence *evidence = view->evidence;
    size_t count = view->waves - question.steps_back;
    totals sums = {0};
    double from_phase_one = 0, shares = 0;
    for (size_t w = view->first_wave; w < count; w++) {
        const mf_wave *wave = evidence->waves[w];
        wave_view at = {
            view,
            wave,
            view->forecasts[w],
            view->strata[w],
            question,
            mf_target_for(&wave->calibrations[view->limit], question.level, question.bandwidth),
            gross_errors_of(view, w),
            mf_wave_share(evidence, w, count)};
        totals own = {0};
        add_pool(&at, estimate, &own);
        add_runs(&at, estimate, &own);
        if (shares > 0 && at.share > 0) {
            estimate->scatter_of_waves =
                fmax(estimate->scatter_of_waves, disagreement(&sums, shares, &own, at.share));
        }
        add_totals(&own, &sums);
        shares += at.share;
        from_phase_one += at.share * wave->plan.is_from_phase_one;
        estimate->runs = wave->plan.runs_after;
    }
    for (size_t k = 0; k < evidence->partition.count; k++) {
        estimate->raw += estimate->parts[k];
    }
    find_variances(&evidence->partition, &sums, from_phase_one, estimate);
    estimate->gross_variance = gross_variance(view, &sums, estimate->raw);
    *fallback = sums.uncontrolled;
}

/* A member's chance of lying beyond the aim's cut, moved by `shift` spreads; or short of it. */
static double chance_beyond(const mf_view *view, size_t wave, size_t member, double shift,
                            bool below) {
    const mf_calibration *calibration = &view->evidence->waves[wave]->calibrations[view->limit];
    mf_target target = mf_target_for(calibration, calibration->aim[!below], 0);
    target.cut += shift * calibration->spread;
    double variance, chance = mf_chance(view->forecasts[wave][member], target, &variance);
    return below ? 1 - chance : chance;
}

static double draws_expected_beyond(const mf_view *view, double shift, bool below) {
    double sum = 0;
    for (size_t w = view->first_wave; w < view->waves; w++) {
        const mf_wave *wave = view->evidence->waves[w];
        for (size_t d = 0; d < wave->plan.drawn; d++) {
            sum += chance_beyond(view, w, wave->links[d].member, shift, below);
        }
    }
    return sum;
}

/* Slides the cut in until the model expects that many draws beyond it, and gives the model's
   probability there. So it trusts the model for where failures lie, but not for how many. */
double mf_guided_unseen(const mf_view *view, double expected, bool below) {
    const mf_evidence *evidence = view->evidence;
    double inner = below ? 20 : -20, outer = -inner; /* the shift's asinh */
    for (int halving = 0; halving < 30; halving++) {
        double middle = (inner + outer) / 2;
        *(draws_expected_beyond(view, sinh(middle), below) > expected ? &inner : &outer) = middle;
    }
    double unseen = 0;
    for (size_t w = view->first_wave; w < view->waves; w++) {
        const mf_pool *pool = &evidence->waves[w]->pool;
        double share = mf_wave_share(evidence, w, view->waves);
        for (size_t j = 0; j < pool->count; j++) {
            unseen += share * pool->weights[j] * chance_beyond(view, w, j, sinh(inner), below);
        }
    }
    return unseen;
}
