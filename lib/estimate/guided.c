/* The guided estimator. Wave t gives
       Y_t = sum over its pool of w m + sum over its draws of w (h - m) / inclusion,
   which is unbiased whatever m is, and the waves are added with shares fixed before their draws. */
#include "estimate/estimate.h"
#include "estimate/tuning.h"

/* Sums over the waves, with their shares. */
typedef struct totals {
    double observed, implied; /* two views of the draws' variance */
    double uncontrolled;
    double expected[MF_MAX_STRATA];   /* each stratum's part, by the model */
    double pool_error[MF_MAX_STRATA]; /* variance, per unit of f (1 - f) */
} totals;

typedef struct wave_view {
    const mf_view *view;
    const mf_wave *wave;
    const mf_forecast *forecasts, *refitted;
    mf_question question;
    mf_target target, refitted_target;
    double share;
} wave_view;

double mf_shares_spent(const mf_evidence *evidence, size_t count) {
    double spent = 0;
    for (size_t w = 0; w < count; w++) {
        spent = spent * evidence->waves[w]->plan.rescale + evidence->waves[w]->plan.share;
    }
    return spent;
}

double mf_wave_share(const mf_evidence *evidence, size_t wave, size_t count) {
    double share = evidence->waves[wave]->plan.share;
    for (size_t later = wave + 1; later < count; later++) {
        share *= evidence->waves[later]->plan.rescale;
    }
    return share / mf_shares_spent(evidence, count);
}

size_t mf_stratum_of_member(const mf_wave *wave, size_t member) {
    size_t stratum = 0;
    while (wave->starts[stratum + 1] <= member) {
        stratum++;
    }
    return stratum;
}

static void add_pool(const wave_view *at, mf_estimate *estimate, totals *sums) {
    const mf_population *population = &at->view->evidence->population;
    const mf_wave *wave = at->wave;
    for (size_t k = 0; k < population->count; k++) {
        double weight = at->share * mf_member_weight(population, wave, k), chances = 0,
               expected = 0, implied = 0;
        for (size_t j = wave->starts[k]; j < wave->starts[k + 1]; j++) {
            if (wave->inclusion[j] > 0) {
                double variance;
                chances += mf_chance(at->forecasts[j], at->target, &variance);
                expected += mf_chance(at->refitted[j], at->refitted_target, &variance);
                implied += variance * (1 / wave->inclusion[j] - 1);
            }
        }
        sums->expected[k] += weight * expected;
        sums->implied += weight * weight * implied;
        double members = (double)(wave->starts[k + 1] - wave->starts[k]);
        sums->pool_error[k] += weight * weight * members *
                               fmax(1 - members / (double)population->strata[k].samples, 0);
        if (at->question.curve == MFSS_CURVE_ESTIMATE) {
            estimate->parts[k] += weight * chances;
        }
    }
}

/* Draws come in the order of the list that they were spaced along, so the differences of
   neighbours measure what that spacing left of the variance. */
static void add_runs(const wave_view *at, mf_estimate *estimate, totals *sums) {
    const mf_evidence *evidence = at->view->evidence;
    const mf_wave *wave = at->wave;
    double previous = 0, squares = 0;
    size_t uncertain = 0;
    for (size_t d = 0; d < wave->plan.known + wave->plan.drawn; d++) {
        mf_link link = wave->links[d];
        size_t k = mf_stratum_of_member(wave, link.member);
        double weight = at->share * mf_member_weight(&evidence->population, wave, k);
        double consequence = mf_consequence(evidence, at->view->limit, link.run, at->question);
        if (d < wave->plan.known) {
            estimate->parts[k] += weight * consequence;
            sums->expected[k] += weight * consequence;
            sums->uncontrolled += weight * consequence;
            continue;
        }
        double inclusion = wave->inclusion[link.member], variance, chance = 0;
        if (at->question.curve == MFSS_CURVE_ESTIMATE) {
            chance = mf_chance(at->forecasts[link.member], at->target, &variance);
        }
        double term = weight * (consequence - chance) / inclusion;
        estimate->parts[k] += term;
        estimate->largest_part = fmax(estimate->largest_part, term);
        estimate->counted++;
        estimate->counted_exceeding += consequence;
        sums->uncontrolled += weight * consequence / inclusion;
        if (inclusion < 1) {
            term *= sqrt(1 - inclusion);
            squares += (term - previous) * (term - previous);
            previous = term;
            uncertain++;
        }
    }
    sums->observed += uncertain ? (squares + previous * previous) / 2 : 0;
}

/* The last model's own answer, with no solver run to correct it. */
static void estimate_by_model(const mf_view *view, mf_question question, mf_estimate *estimate) {
    const mf_evidence *evidence = view->evidence;
    size_t w = view->waves - 1, model = mf_leading_model(evidence, view->limit);
    while (w > 0 && !(evidence->waves[w]->plan.models >> model & 1)) {
        w--;
    }
    const mf_wave *wave = evidence->waves[w];
    for (size_t k = 0; wave->plan.models >> model & 1 && k < evidence->population.count; k++) {
        double sum = 0;
        for (size_t j = wave->starts[k]; j < wave->starts[k + 1]; j++) {
            sum += mf_consequence_of(mf_score(mf_member_scores(evidence, wave, view->limit, j),
                                              MF_MODEL_SCORES + model, 0),
                                     question);
        }
        estimate->raw += sum * mf_member_weight(&evidence->population, wave, k);
    }
}

/* The model's shape across the strata, scaled to the estimate's size: a stratum's own estimate
   rests on too few runs for a variance. */
static void smooth_rates(const mf_population *population, const totals *sums, double estimate,
                         double *rates) {
    double expected = 0;
    for (size_t k = 0; k < population->count; k++) {
        expected += sums->expected[k];
    }
    bool usable = estimate > 0 && estimate < 0.5 && expected > 0;
    for (size_t k = 0; k < population->count; k++) {
        double part = usable ? sums->expected[k] / expected * estimate : sums->expected[k];
        rates[k] = fmin(part / population->strata[k].probability, 1);
    }
}

void mf_guided_estimate(const mf_view *view, mf_question question, mf_estimate *estimate,
                        double *rates, double *fallback) {
    if (question.curve == MFSS_CURVE_LOW_FIDELITY) {
        estimate_by_model(view, question, estimate);
        return;
    }
    const mf_evidence *evidence = view->evidence;
    const mf_population *population = &evidence->population;
    size_t count = view->waves - question.steps_back;
    totals sums = {0};
    for (size_t w = 0; w < count; w++) {
        const mf_wave *wave = evidence->waves[w];
        const mf_calibration *calibration = &wave->calibrations[view->limit];

        wave_view at = {view,
                        wave,
                        view->forecasts[w],
                        view->refitted_forecasts[w],
                        question,
                        mf_target_for(calibration, question.level, question.bandwidth),
                        mf_target_for(&view->refitted[w], question.level, question.bandwidth),
                        mf_wave_share(evidence, w, count)};
        add_pool(&at, estimate, &sums);
        add_runs(&at, estimate, &sums);
        estimate->runs = wave->plan.runs_after;
    }
    for (size_t k = 0; k < population->count; k++) {
        estimate->raw += estimate->parts[k];
    }
    smooth_rates(population, &sums, estimate->raw, rates);
    for (size_t k = 0; k < population->count; k++) {
        double scatter = rates[k] * (1 - rates[k]), probability = population->strata[k].probability;
        estimate->pool_variance += sums.pool_error[k] * scatter;
        estimate->equal_allocation_variance += probability * probability * scatter;
    }
    estimate->variance = MF_TRUST_IN_IMPLIED_VARIANCE * sums.implied +
                         (1 - MF_TRUST_IN_IMPLIED_VARIANCE) * sums.observed +
                         estimate->pool_variance;
    *fallback = sums.uncontrolled;
}

/* A member's chance of lying beyond the aim's cut, moved by `shift` spreads; or short of it. */
static double chance_beyond(const mf_view *view, size_t wave, size_t member, double shift,
                            bool below) {
    const mf_calibration *calibration = &view->refitted[wave];
    mf_target target = mf_target_for(calibration, calibration->aim[!below], 0);
    target.cut += shift * calibration->spread;
    double variance, chance = mf_chance(view->refitted_forecasts[wave][member], target, &variance);
    return below ? 1 - chance : chance;
}

static double draws_expected_beyond(const mf_view *view, double shift, bool below) {
    double sum = 0;
    for (size_t w = 0; w < view->waves; w++) {
        const mf_wave *wave = view->evidence->waves[w];
        for (size_t d = wave->plan.known; d < wave->plan.known + wave->plan.drawn; d++) {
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
    for (size_t w = 0; w < view->waves; w++) {
        const mf_wave *wave = evidence->waves[w];
        for (size_t k = 0; k < evidence->population.count; k++) {
            double sum = 0;
            for (size_t j = wave->starts[k]; j < wave->starts[k + 1]; j++) {
                sum += wave->inclusion[j] > 0 ? chance_beyond(view, w, j, sinh(inner), below) : 0;
            }
            unseen += sum * mf_wave_share(evidence, w, view->waves) *
                      mf_member_weight(&evidence->population, wave, k);
        }
    }
    return unseen;
}
