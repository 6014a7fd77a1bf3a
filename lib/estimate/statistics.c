/* What every estimator reads of the evidence: aims, consequences and correlations. */
#include "core/normal.h"
#include "estimate/estimate.h"

mf_aim *mf_take_aims(const mfss_problem *problem, mf_arena *arena) {
    mf_aim *aims = MF_TAKE(arena, mf_aim, problem->limit_count);
    for (size_t i = 0; aims && i < problem->limit_count; i++) {
        aims[i] = mf_aim_of(&problem->limits[i]);
    }
    return aims;
}

double mf_consequence_of(double severity, mf_question question) {
    double ratio = severity / question.level;
    if (question.bandwidth == 0 || !(ratio > 0) || isinf(ratio)) {
        return severity > question.level;
    }
    return mf_normal_cdf(copysign(1, question.level) * log(ratio) / question.bandwidth);
}

double mf_consequence(const mf_evidence *evidence, size_t limit, size_t run, mf_question question) {
    if (evidence->runs[run].state == MF_RUN_FAILED) {
        return question.failed_runs != MF_FAILED_SAFE && !mf_is_unknown(evidence, run, question);
    }
    return mf_consequence_of(evidence->severity[run * evidence->limits + limit], question);
}

double mf_finest_weight(const mf_partition *partition) {
    const mf_stratum *top = &partition->strata[partition->count - 1];
    return top->probability / top->independent_samples;
}

void mf_moments_add(mf_moments *moments, double x, double y) {
    if (!isfinite(x) || !isfinite(y)) {
        return;
    }
    double dx = x - moments->mean[0], dy = y - moments->mean[1];
    moments->count++;
    moments->mean[0] += dx / moments->count;
    moments->mean[1] += dy / moments->count;
    moments->scatter[0] += dx * (x - moments->mean[0]);
    moments->scatter[1] += dx * (y - moments->mean[1]);
    moments->scatter[2] += dy * (y - moments->mean[1]);
}

double mf_moments_correlation(const mf_moments *moments) {
    double correlation =
        moments->scatter[1] / sqrt(moments->scatter[0]) / sqrt(moments->scatter[2]);
    return moments->count < 3 || !isfinite(correlation) ? NAN : fmax(fmin(correlation, 1), -1);
}

double mf_discord(const double *scores, const double *severities, size_t count) {
    double discordant = 0, all = 0;
    for (size_t j = 0; j < count; j++) {
        for (size_t k = 0; k < j; k++) {
            double own = severities[j], other = severities[k];
            all += own != other;
            discordant += own == other             ? 0
                          : scores[j] == scores[k] ? 0.5
                                                   : (own > other) != (scores[j] > scores[k]);
        }
    }
    return all > 0 ? discordant / all : 0;
}

size_t mf_leading_model(const mf_evidence *evidence, size_t limit) {
    for (size_t w = evidence->wave_count; w-- > 0;) {
        const mf_wave *wave = evidence->waves[w];
        if (wave->plan.models && wave->pool.count) {
            return mf_leader_of(wave, limit);
        }
    }
    return 0;
}

double mf_mean_correlation(const mf_evidence *evidence, size_t first_run, size_t end_run) {
    mf_moments over_limits = {0};
    for (size_t i = 0; i < evidence->limits; i++) {
        mf_moments pairs = {0};
        size_t model = mf_leading_model(evidence, i);
        for (size_t r = first_run; r < end_run; r++) {
            mf_moments_add(&pairs, evidence->severity[r * evidence->limits + i],
                           mf_predicted(evidence, r, model, i));
        }
        mf_moments_add(&over_limits, mf_moments_correlation(&pairs), 0);
    }
    return over_limits.count > 0 ? over_limits.mean[0] : NAN;
}

void mf_add_phase_one_variance(const mf_partition *partition, const double *rates, double share,
                               mf_estimate *estimate) {
    double inside = 0, between = 0;
    for (size_t k = 0; partition->covariance && k < partition->count; k++) {
        const mf_stratum *stratum = &partition->strata[k];
        inside += stratum->probability * stratum->probability * rates[k] * (1 - rates[k]) /
                  stratum->independent_samples;
        for (size_t l = 0; l < partition->count; l++) {
            between += rates[k] * rates[l] * partition->covariance[k * partition->count + l];
        }
    }
    estimate->strata_variance = share * share * fmax(between, 0);
    estimate->phase_one_variance = estimate->strata_variance + share * share * inside;
    estimate->variance += estimate->phase_one_variance;
}
