/* The estimators of guided.c and stratified.c, with each term put in its sample's bin. */
#include "estimate/histogram.h"

#include "estimate/tuning.h"

/* The pools' groups are joined into this many, which keeps many histograms small. */
enum { ROWS_OF_GROUPS = 32 };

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
    size_t row;
    double failing, variance, rate;
} term;

/* From the independent normals that the work holds. */
static void find_bins(const filling *work, uint32_t *bins) {
    mf_correlate_normals(work->sampler.problem, work->normals, 1);
    for (size_t f = 0; f < work->factors->count; f++) {
        const mf_factor *factor = &work->factors->each[f];
        bins[f] = 1;
        if (factor->count == 1) {
            bins[f] += (uint32_t)mf_bin_of(&factor->bins, work->normals[factor->first]);
        }
    }
}

static void add_term(const filling *work, const uint32_t *bins, term own) {
    for (size_t f = 0; f < work->factors->count; f++) {
        mf_histogram *into = &work->histograms[f];
        if (into->rates) {
            size_t bin = bins[f] - 1;
            into->failing[bin] += own.failing;
            into->total += own.failing;
            into->squares[bin] += own.failing * own.failing;
            into->variance[bin] += own.variance;
            into->rates[own.row * into->bins->count + bin] += own.rate;
        }
    }
}

/* Finding a member's inputs is the costly part, so one of every few unlikely members stands for
   them all. */
static double stands_for(double chance, size_t member) {
    size_t every = chance > 0.01 ? 1 : 8;
    return member % every == 0 && chance > 1e-9 ? (double)every : 0;
}

/* `outcome` is NaN for a member with no run. */
static term term_of(const filling *work, size_t w, size_t member, mf_target target, double share,
                    double outcome) {
    const mf_wave *wave = work->view->evidence->waves[w];
    double inclusion = wave->inclusion[member], weight = share * wave->pool.weights[member];
    double variance, chance = mf_chance(work->view->forecasts[w][member], target, &variance);
    chance = inclusion == 1 && !isnan(outcome) ? outcome : chance;
    double error = isnan(outcome) ? 0 : weight * (outcome - chance) / inclusion;
    weight *= stands_for(chance, member);
    double implied = share * wave->pool.weights[member] * weight * variance / inclusion;
    return (term){.row = wave->pool.groups[member] % ROWS_OF_GROUPS,
                  .failing = weight * chance + error,
                  .variance =
                      (1 - inclusion) * (MF_TRUST_IN_IMPLIED_VARIANCE * implied +
                                         (1 - MF_TRUST_IN_IMPLIED_VARIANCE) * error * error),
                  .rate = weight * chance};
}

static mfss_status add_wave(const filling *work, size_t w, uint32_t *bins, mf_arena *scratch) {
    const mf_view *view = work->view;
    const mf_wave *wave = view->evidence->waves[w];
    double *outcomes = MF_TAKE_RAW(scratch, double, wave->pool.count);
    if (!outcomes) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t j = 0; j < wave->pool.count; j++) {
        outcomes[j] = NAN;
    }
    for (const mf_link *link = wave->links; link < wave->links + wave->plan.drawn; link++) {
        if (!mf_is_unknown(view->evidence, link->run, work->question)) {
            outcomes[link->member] =
                mf_consequence(view->evidence, view->limit, link->run, work->question);
        }
    }
    mf_target target = mf_target_for(&wave->calibrations[view->limit], work->question.level,
                                     work->question.bandwidth);
    double share = mf_wave_share(view->evidence, w, view->waves);
    for (size_t j = 0; j < wave->pool.count; j++, bins += work->factors->count) {
        term own = term_of(work, w, j, target, share, outcomes[j]);
        if (own.failing == 0) {
            continue;
        }
        if (!bins[0]) {
            MF_TRY(mf_member_normals(&wave->pool, work->sampler.problem, work->sampler.seed, j,
                                     work->normals));
            find_bins(work, bins);
        }
        add_term(work, bins, own);
    }
    return MFSS_OK;
}

static mfss_status add_waves(const filling *work, mf_member_bins *known, mf_arena *scratch) {
    const mf_view *view = work->view;
    if (!known->waves && !(known->waves = MF_TAKE(&known->arena, uint32_t *, view->waves))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t w = view->first_wave; w < view->waves; w++) {
        size_t count = view->evidence->waves[w]->pool.count * work->factors->count;
        if (!known->waves[w] && !(known->waves[w] = MF_TAKE(&known->arena, uint32_t, count))) {
            return MFSS_ERROR_MEMORY;
        }
        MF_TRY(add_wave(work, w, known->waves[w], scratch));
    }
    return MFSS_OK;
}

/* By the solver's runs alone. Their whole error is then that of sampling inside the strata. */
static mfss_status add_tally(const filling *work, size_t k, double *sampling) {
    const mf_evidence *evidence = work->view->evidence;
    const mf_tally *tally = &work->view->tallies[k];
    const mf_stratum *stratum = &evidence->partition.strata[k];
    double weight = stratum->probability / (double)tally->solved;
    *sampling = weight * stratum->probability *
                    fmax(1 - (double)tally->solved / (double)stratum->samples, 0) +
                stratum->probability * stratum->probability / stratum->independent_samples;
    for (size_t j = 0; j < tally->solved; j++) {
        double failing =
            weight * mf_consequence(evidence, work->view->limit, tally->runs[j], work->question);
        if (failing > 0) {
            uint32_t bins[MF_MAX_FACTORS];
            MF_TRY(mf_sample_normals(work->sampler.strata, work->sampler.problem,
                                     work->sampler.seed, evidence->runs[tally->runs[j]].sample,
                                     work->normals));
            find_bins(work, bins);
            add_term(work, bins, (term){k, failing, 0, failing / stratum->probability});
        }
    }
    return MFSS_OK;
}

static mfss_status fill(filling *work, double *sampling, mf_member_bins *known, mf_arena *scratch) {
    if (!(work->normals = MF_TAKE(scratch, double, work->sampler.problem->input_count))) {
        return MFSS_ERROR_MEMORY;
    }
    if (work->view->waves) {
        return add_waves(work, known, scratch);
    }
    for (size_t k = 0; k < work->view->evidence->partition.count; k++) {
        MF_TRY(add_tally(work, k, &sampling[k]));
    }
    return MFSS_OK;
}

mfss_status mf_histograms_of(const mf_view *view, mf_question question, mf_sampler sampler,
                             const mf_factors *factors, mf_member_bins *known, mf_arena *arena,
                             mf_histogram **histograms) {
    const mf_partition *partition = &view->evidence->partition;
    mf_histogram *made = *histograms = MF_TAKE(arena, mf_histogram, factors->count);
    size_t rows = view->waves ? ROWS_OF_GROUPS : partition->count;
    double *sampling = view->waves ? NULL : MF_TAKE(arena, double, rows);
    bool any = false;
    for (size_t f = 0; made && f < factors->count; f++) {
        const mf_bins *bins = &factors->each[f].bins;
        if (factors->each[f].count == 1) {
            made[f] = (mf_histogram){.partition = partition,
                                     .bins = bins,
                                     .failing = MF_TAKE(arena, double, bins->count),
                                     .variance = MF_TAKE(arena, double, bins->count),
                                     .squares = MF_TAKE(arena, double, bins->count),
                                     .rows = rows,
                                     .rates = MF_TAKE(arena, double, (rows * bins->count)),
                                     .sampling = sampling};
            any = true;
        }
    }
    if (arena->failed || !any) {
        return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    }
    mf_arena scratch = {0};
    filling work = {view, question, sampler, factors, made, NULL};
    mfss_status status = fill(&work, sampling, known, &scratch);
    mf_arena_free(&scratch);
    return status;
}

void mf_add_bin(mf_bin_sum *sum, size_t bin, double weight) {
    const mf_histogram *histogram = sum->histogram;
    sum->from_runs += weight * weight * histogram->variance[bin];
    for (size_t k = 0; k < histogram->rows; k++) {
        double rate = histogram->rates[k * histogram->bins->count + bin];
        sum->means[k] += rate * weight;
        sum->squares[k] += rate * weight * weight;
    }
}

double mf_bin_sum_variance(const mf_bin_sum *sum) {
    const mf_histogram *histogram = sum->histogram;
    size_t rows = histogram->rows;
    if (!histogram->sampling) {
        return sum->from_runs + mf_variance_of_groups(sum->means, rows);
    }
    const double *covariance = histogram->partition->covariance;
    double within = 0, between = 0;
    for (size_t k = 0; k < rows; k++) {
        double variance = sum->squares[k] - sum->means[k] * sum->means[k];
        within += histogram->sampling[k] * fmax(variance, 0);
    }
    for (size_t at = 0; covariance && at < rows * rows; at++) {
        between += sum->means[at / rows] * sum->means[at % rows] * covariance[at];
    }
    return sum->from_runs + within + fmax(between, 0);
}
