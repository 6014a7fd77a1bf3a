/* Weights with which the solver's runs alone are an unbiased sample. */
#include "estimate/estimate.h"

/* The pilot is a random sample of each stratum, so the rest of a pool is one too, and takes over
   the weight of the pilot's runs that are in it. */
static void weigh_wave(const mf_view *view, size_t w, double *weights) {
    const mf_evidence *evidence = view->evidence;
    const mf_wave *wave = evidence->waves[w];
    double members[MF_MAX_STRATA];
    for (size_t k = 0; k < evidence->population.count; k++) {
        members[k] = (double)(wave->starts[k + 1] - wave->starts[k]);
    }
    const mf_link *end = wave->links + wave->plan.known + wave->plan.drawn;
    for (const mf_link *link = wave->links; link < end; link++) {
        members[mf_stratum_of_member(wave, link->member)] -=
            mf_is_pilot(&evidence->runs[link->run]);
    }
    for (const mf_link *link = wave->links; link < end; link++) {
        size_t k = mf_stratum_of_member(wave, link->member);
        double inclusion = wave->inclusion[link->member];
        if (!mf_is_pilot(&evidence->runs[link->run])) {
            weights[link->run] += mf_wave_share(evidence, w, view->waves) *
                                  evidence->population.strata[k].probability / members[k] /
                                  (inclusion > 0 ? inclusion : 1);
        }
    }
}

void mf_weigh_runs(const mf_view *view, double *weights) {
    const mf_population *population = &view->evidence->population;
    for (size_t w = 0; w < view->waves; w++) {
        weigh_wave(view, w, weights);
    }
    for (size_t k = 0; !view->waves && k < population->count; k++) {
        const mf_tally *tally = &view->tallies[k];
        for (size_t j = 0; j < tally->solved; j++) {
            weights[tally->runs[j]] += population->strata[k].probability / (double)tally->solved;
        }
    }
}
