/* The waves' shares, and weights with which the solver's runs alone are an unbiased sample. */
#include "estimate/estimate.h"

double mf_shares_spent(const mf_evidence *evidence, size_t count) {
    double spent = 0;
    for (size_t w = 0; w < count; w++) {
        spent = spent * evidence->waves[w]->plan.rescale + evidence->waves[w]->plan.share;
    }
    return spent;
}

double mf_wave_share(const mf_evidence *evidence, size_t wave, size_t count) {
    double share = evidence->waves[wave]->plan.share, spent = mf_shares_spent(evidence, count);
    for (size_t later = wave + 1; later < count; later++) {
        share *= evidence->waves[later]->plan.rescale;
    }
    return spent > 0 ? share / spent : wave + 1 == count;
}

const mf_link *mf_stand_in(const mf_evidence *evidence, const mf_wave *wave, const mf_link *link,
                           mf_question question) {
    if (!mf_is_unknown(evidence, link->run, question)) {
        return link;
    }
    size_t own = (size_t)(link - wave->links);
    for (size_t step = 2; wave->inclusion[link->member] < 1 && step < 2 * wave->plan.drawn;
         step++) {
        size_t other = (step + own) % 2 ? own + step / 2 : own - step / 2; /* by turns */
        if (other < wave->plan.drawn && wave->inclusion[wave->links[other].member] < 1 &&
            !mf_is_unknown(evidence, wave->links[other].run, question)) {
            return &wave->links[other];
        }
    }
    return NULL;
}

/* An older study's pilot is a random sample of each stratum, so the rest of a pool is one too, and
   takes over the weight of the pilot's runs that are in it. */
static void weigh_wave(const mf_view *view, size_t w, double *weights) {
    const mf_evidence *evidence = view->evidence;
    const mf_wave *wave = evidence->waves[w];
    const uint8_t *strata = view->strata[w];
    double of_pilot[MF_MAX_STRATA] = {0}, share = mf_wave_share(evidence, w, view->waves);
    const mf_link *end = wave->links + wave->plan.drawn;
    for (const mf_link *link = wave->links; link < end; link++) {
        if (mf_is_pilot(&evidence->runs[link->run])) {
            size_t k = strata[link->member];
            of_pilot[k] +=
                wave->pool.weights[link->member] / evidence->partition.strata[k].probability;
        }
    }
    for (const mf_link *drawn = wave->links; drawn < end; drawn++) {
        const mf_link *link = mf_stand_in(evidence, wave, drawn, (mf_question){0});
        if (link && !mf_is_pilot(&evidence->runs[link->run])) {
            weights[link->run] += share * wave->pool.weights[link->member] /
                                  wave->inclusion[link->member] /
                                  (1 - of_pilot[strata[link->member]]);
        }
    }
}

void mf_weigh_runs(const mf_view *view, double *weights) {
    const mf_partition *partition = &view->evidence->partition;
    for (size_t w = view->first_wave; w < view->waves; w++) {
        weigh_wave(view, w, weights);
    }
    for (size_t k = 0; !view->waves && k < partition->count; k++) {
        const mf_tally *tally = &view->tallies[k];
        for (size_t j = 0; j < tally->solved; j++) {
            weights[tally->runs[j]] += partition->strata[k].probability / (double)tally->solved;
        }
    }
}
