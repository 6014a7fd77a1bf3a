/* The estimators of guided.c and stratified.c, with each term put in its sample's bin. */
#include "estimate/histogram.h"

#include "estimate/tuning.h"

typedef struct filling {
    const mf_view *view;
    mf_question question;
    mf_sampler sampler;
    const mf_factors *factors;
    mf_histogram *histograms;
    double *normals;
} filling;

/* One sample's part of each sum. */
typedef struct term {
    size_t stratum;
    double failing, variance, expected;
} term;

static mfss_status add_term(const filling *work, size_t sample, term own) {
    MF_TRY(mf_sample_normals(work->sampler.strata, work->sampler.problem, work->sampler.seed,
                             sample, work->normals));
    mf_correlate_normals(work->sampler.problem, work->normals, 1);
    double probability = work->view->evidence->population.strata[own.stratum].probability;
    for (size_t f = 0; f < work->factors->count; f++) {
        mf_histogram *into = &work->histograms[f];
        if (into->rates) {
            size_t bin = mf_bin_of(into->bins, work->normals[work->factors->each[f].first]);
            into->failing[bin] += own.failing;
            into->total += own.failing;
            into->squares[bin] += own.failing * own.failing;
            into->variance[bin] += own.variance;
            into->rates[own.stratum * into->bins->count + bin] += own.expected / probability;
        }
    }
    return MFSS_OK;
}

static void add_sampling(const filling *work, size_t stratum, double sampling) {
    for (size_t f = 0; f < work->factors->count; f++) {
        if (work->histograms[f].rates) {
            work->histograms[f].sampling[stratum] += sampling;
        }
    }
}

/* Finding a member's inputs is the costly part, so one of every few unlikely members stands for
   them all. A pool is in random order. */
static double thinning(double chance, size_t member) {
    size_t every = chance > MF_LEAST_CHANCE_BINNED ? 1 : MF_UNLIKELY_MEMBERS_A_BINNED_ONE;
    return member % every == 0 && chance > MF_NEGLIGIBLE_CHANCE ? (double)every : 0;
}

static mfss_status add_wave(const filling *work, size_t w, mf_arena *scratch) {
    const mf_view *view = work->view;
    const mf_evidence *evidence = view->evidence;
    const mf_wave *wave = evidence->waves[w];
    uint32_t *samples = MF_TAKE(scratch, uint32_t, wave->plan.pool);
    uint32_t *runs = MF_TAKE(scratch, uint32_t, wave->plan.pool); /* a member's run, plus 1 */
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    mf_pool_samples(work->sampler.strata, work->sampler.seed, w + 1, wave->starts, samples);
    for (size_t d = 0; d < wave->plan.known + wave->plan.drawn; d++) {
        runs[wave->links[d].member] = wave->links[d].run + 1;
    }
    mf_question question = work->question;
    mf_target target =
        mf_target_for(&wave->calibrations[view->limit], question.level, question.bandwidth);
    mf_target refitted = mf_target_for(&view->refitted[w], question.level, question.bandwidth);
    for (size_t k = 0; k < evidence->population.count; k++) {
        double weight = mf_wave_share(evidence, w, view->waves) *
                        mf_member_weight(&evidence->population, wave, k);
        double members = (double)(wave->starts[k + 1] - wave->starts[k]);
        add_sampling(work, k,
                     weight * weight * members *
                         fmax(1 - members / (double)evidence->population.strata[k].samples, 0));
        for (size_t j = wave->starts[k]; j < wave->starts[k + 1]; j++) {
            double inclusion = wave->inclusion[j], variance, implied;
            double consequence =
                runs[j] ? mf_consequence(evidence, view->limit, runs[j] - 1, question) : 0;
            term own = {k, weight * consequence, 0, weight * consequence};
            if (inclusion > 0) {
                double chance = mf_chance(view->forecasts[w][j], target, &variance);
                double expected = mf_chance(view->refitted_forecasts[w][j], refitted, &implied);
                double stands_for = thinning(fmax(chance, expected), j);
                double error = runs[j] ? weight * (consequence - chance) / inclusion : 0;
                own.failing = stands_for * weight * chance + error;
                own.expected = stands_for * weight * expected;
                own.variance = MF_TRUST_IN_IMPLIED_VARIANCE * stands_for * weight * weight *
                                   implied * (1 / inclusion - 1) +
                               (1 - MF_TRUST_IN_IMPLIED_VARIANCE) * error * error * (1 - inclusion);
            }
            MF_TRY(own.failing != 0 || own.expected != 0 ? add_term(work, samples[j], own)
                                                         : MFSS_OK);
        }
    }
    return MFSS_OK;
}

/* By the solver's runs alone. Their whole error is then that of sampling inside the strata. */
static mfss_status add_tally(const filling *work, size_t k) {
    const mf_evidence *evidence = work->view->evidence;
    const mf_tally *tally = &work->view->tallies[k];
    const mf_stratum *stratum = &evidence->population.strata[k];
    double weight = stratum->probability / (double)tally->solved;
    add_sampling(work, k,
                 weight * stratum->probability *
                     fmax(1 - (double)tally->solved / (double)stratum->samples, 0));
    for (size_t j = 0; j < tally->solved; j++) {
        double failing =
            weight * mf_consequence(evidence, work->view->limit, tally->runs[j], work->question);
        MF_TRY(failing > 0 ? add_term(work, evidence->runs[tally->runs[j]].sample,
                                      (term){k, failing, 0, failing})
                           : MFSS_OK);
    }
    return MFSS_OK;
}

static mfss_status fill(filling *work, mf_arena *scratch) {
    const mf_population *population = &work->view->evidence->population;
    if (!(work->normals = MF_TAKE(scratch, double, work->sampler.problem->input_count))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t w = 0; w < work->view->waves; w++) {
        MF_TRY(add_wave(work, w, scratch));
    }
    for (size_t k = 0; k < population->count; k++) {
        const mf_stratum *stratum = &population->strata[k];
        MF_TRY(work->view->waves ? MFSS_OK : add_tally(work, k));
        add_sampling(work, k,
                     stratum->probability * stratum->probability / stratum->independent_samples);
    }
    return MFSS_OK;
}

static mf_histogram take_histogram(const mf_population *population, const mf_bins *bins,
                                   mf_arena *arena) {
    return (mf_histogram){.population = population,
                          .bins = bins,
                          .failing = MF_TAKE(arena, double, bins->count),
                          .variance = MF_TAKE(arena, double, bins->count),
                          .squares = MF_TAKE(arena, double, bins->count),
                          .rates = MF_TAKE(arena, double, (population->count * bins->count)),
                          .sampling = MF_TAKE(arena, double, population->count)};
}

mfss_status mf_histograms_of(const mf_view *view, mf_question question, mf_sampler sampler,
                             const mf_factors *factors, mf_arena *arena,
                             mf_histogram **histograms) {
    const mf_population *population = &view->evidence->population;
    mf_histogram *made = *histograms = MF_TAKE(arena, mf_histogram, factors->count);
    bool any = false;
    for (size_t f = 0; made && f < factors->count; f++) {
        if (factors->each[f].count == 1) {
            made[f] = take_histogram(population, &factors->each[f].bins, arena);
            any = true;
        }
    }
    mf_arena scratch = {0};
    mfss_status status =
        arena->failed ? MFSS_ERROR_MEMORY
        : any         ? fill(&(filling){view, question, sampler, factors, made, NULL}, &scratch)
                      : MFSS_OK;
    mf_arena_free(&scratch);
    return status;
}

void mf_add_bin(mf_bin_sum *sum, size_t bin, double weight) {
    const mf_histogram *histogram = sum->histogram;
    sum->from_runs += weight * weight * histogram->variance[bin];
    for (size_t k = 0; k < histogram->population->count; k++) {
        double rate = histogram->rates[k * histogram->bins->count + bin];
        sum->means[k] += rate * weight;
        sum->squares[k] += rate * weight * weight;
    }
}

double mf_bin_sum_variance(const mf_bin_sum *sum) {
    const mf_population *population = sum->histogram->population;
    size_t strata = population->count;
    double within = 0, between = 0;
    for (size_t k = 0; k < strata; k++) {
        double variance = sum->squares[k] - sum->means[k] * sum->means[k];
        within += sum->histogram->sampling[k] * fmax(variance, 0);
    }
    for (size_t at = 0; population->covariance && at < strata * strata; at++) {
        between += sum->means[at / strata] * sum->means[at % strata] * population->covariance[at];
    }
    return sum->from_runs + within + fmax(between, 0);
}
