#include "estimate/estimand.h"

#include "core/normal.h"
#include "estimate/tuning.h"

/* Below this, Student's quantile says more of the formula than of the runs. */
static const double LEAST_FREEDOM = 4;

static void aim_target(mf_estimand *self, const mf_calibration *calibration) {
    mf_exceeding *own = (mf_exceeding *)self;
    own->target = mf_target_for(calibration, own->question.level, own->question.bandwidth);
}

static mf_expectation expect_chance(const mf_estimand *self, mf_forecast forecast) {
    double variance, chance = mf_chance(forecast, ((const mf_exceeding *)self)->target, &variance);
    return (mf_expectation){chance, variance, variance * (1 - 3 * variance)};
}

static double exceeds(const mf_estimand *self, double severity) {
    return mf_consequence_of(severity, ((const mf_exceeding *)self)->question);
}

mf_exceeding mf_exceeding_of(mf_aim aim) {
    return (mf_exceeding){.estimand = {aim_target, expect_chance, exceeds},
                          .question = mf_question_of(aim)};
}

/* ---- The terms. ---- */

static double outcome_of(const mf_view *view, const mf_estimand *estimand, size_t run) {
    const mf_evidence *evidence = view->evidence;
    return estimand->outcome(estimand, evidence->severity[run * evidence->limits + view->limit]);
}

static void add_wave(const mf_view *view, size_t w, mf_estimand *estimand, mf_terms *terms) {
    const mf_wave *wave = view->evidence->waves[w];
    double share = mf_wave_share(view->evidence, w, view->waves);
    mf_member_term *members = terms->members + terms->count;
    estimand->prepare(estimand, &wave->calibrations[view->limit]);
    for (size_t j = 0; j < wave->pool.count; j++) {
        mf_expectation own = estimand->expect(estimand, view->forecasts[w][j]);
        double weight = share * wave->pool.weights[j], inclusion = wave->inclusion[j];
        double drawn = weight / fmax(inclusion, 1e-30), spread = weight * drawn * (1 - inclusion);
        members[j] = (mf_member_term){weight,
                                      weight * own.mean,
                                      spread * own.variance,
                                      spread * drawn * drawn * own.fourth,
                                      weight * sqrt(own.variance),
                                      wave->pool.groups[j]};
    }
    size_t first = terms->draw_count;
    for (const mf_link *drawn = wave->links; drawn < wave->links + wave->plan.drawn; drawn++) {
        const mf_link *link = mf_stand_in(view->evidence, wave, drawn, (mf_question){0});
        if (!link) {
            continue;
        }
        mf_expectation own = estimand->expect(estimand, view->forecasts[w][link->member]);
        double inclusion = wave->inclusion[link->member];
        double weight = share * wave->pool.weights[link->member] / inclusion;
        terms->draws[terms->draw_count] =
            (mf_draw_term){.member = terms->count + link->member,
                           .error = weight * (outcome_of(view, estimand, link->run) - own.mean),
                           .variance = weight * weight * own.variance,
                           .inclusion = inclusion,
                           .is_first = terms->draw_count == first,
                           .is_stand_in = link != drawn};
        terms->draw_count++;
    }
    terms->count += wave->pool.count;
}

static void add_stratum(const mf_view *view, size_t k, const mf_estimand *estimand,
                        mf_terms *terms) {
    const mf_tally *tally = &view->tallies[k];
    double weight = view->evidence->partition.strata[k].probability / (double)tally->solved;
    for (size_t j = 0; j < tally->solved; j++) {
        terms->members[terms->count++] =
            (mf_member_term){.weight = weight,
                             .expected = weight * outcome_of(view, estimand, tally->runs[j]),
                             .group = (uint32_t)k};
    }
}

size_t mf_count_members(const mf_view *view) {
    size_t count = 0;
    for (size_t w = view->first_wave; w < view->waves; w++) {
        count += view->evidence->waves[w]->pool.count;
    }
    for (size_t k = 0; !view->waves && k < view->evidence->partition.count; k++) {
        count += view->tallies[k].solved;
    }
    return count;
}

mfss_status mf_terms_open(const mf_view *view, mf_estimand *estimand, mf_terms *terms) {
    size_t draws = 0;
    for (size_t w = view->first_wave; w < view->waves; w++) {
        draws += view->evidence->waves[w]->plan.drawn;
    }
    *terms = (mf_terms){.view = view};
    terms->members = MF_TAKE_RAW(&terms->arena, mf_member_term, mf_count_members(view));
    terms->draws = MF_TAKE_RAW(&terms->arena, mf_draw_term, draws);
    if (terms->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t w = view->first_wave; w < view->waves; w++) {
        add_wave(view, w, estimand, terms);
    }
    for (size_t k = 0; !view->waves && k < view->evidence->partition.count; k++) {
        add_stratum(view, k, estimand, terms);
    }
    return MFSS_OK;
}

/* ---- Their sum. ---- */

typedef struct weighing {
    const uint32_t *cells;
    const mf_factors_of_terms *factors;
} weighing;

static mf_factors_of_terms factors_at(weighing by, size_t member) {
    return by.cells ? by.factors[by.cells[member]] : (mf_factors_of_terms){1, 0, 1};
}

static double term_at(const mf_terms *terms, weighing by, size_t member) {
    mf_factors_of_terms own = factors_at(by, member);
    return own.expected * terms->members[member].expected +
           own.weight * terms->members[member].weight;
}

/* Satterthwaite's: a variance that a few large terms make up is itself unsure. */
static mf_sum with_freedom(double value, double variance, double fourths) {
    return (mf_sum){value, variance, fourths > 0 ? 2 * variance * variance / fourths : INFINITY};
}

static mf_sum sum_strata(const mf_terms *terms, weighing by) {
    const mf_partition *partition = &terms->view->evidence->partition;
    double means[MF_MAX_STRATA], value = 0, variance = 0, fourths = 0;
    for (size_t k = 0, first = 0; k < partition->count; first += terms->view->tallies[k++].solved) {
        const mf_stratum *stratum = &partition->strata[k];
        size_t end = first + terms->view->tallies[k].solved;
        double sum = 0, count = (double)(end - first);
        for (size_t j = first; j < end; j++) {
            sum += term_at(terms, by, j);
        }
        /* A stratum's only run is taken to be as far off as it is large. */
        double centre = count > 1 ? sum / count : 0, squares = 0;
        for (size_t j = first; j < end; j++) {
            double square = pow(term_at(terms, by, j) - centre, 2);
            squares += square;
            fourths += square * square;
        }
        double part =
            fmax(1 - count / (double)stratum->samples, 0) + count / stratum->independent_samples;
        variance += part * squares * count / fmax(count - 1, 1);
        value += sum;
        means[k] = sum / stratum->probability;
    }
    double between = 0;
    for (size_t at = 0; partition->covariance && at < partition->count * partition->count; at++) {
        between +=
            means[at / partition->count] * means[at % partition->count] * partition->covariance[at];
    }
    return with_freedom(value, variance + fmax(between, 0), fourths);
}

/* The draws' variance is found as in guided.c: from the differences of neighbours, mixed with what
   the calibration implies. That is scaled to the errors seen, beside a few of the expected size. */
static mf_sum sum_waves(const mf_terms *terms, weighing by) {
    double groups[MF_GROUPS] = {0}, value = 0, implied = 0, implied_fourths = 0, deviations = 0;
    for (size_t j = 0; j < terms->count; j++) {
        const mf_member_term *own = &terms->members[j];
        double factor = factors_at(by, j).error, square = factor * factor;
        groups[own->group] += term_at(terms, by, j);
        value += term_at(terms, by, j);
        deviations += fabs(factor) * own->deviation;
        implied += square * own->variance;
        implied_fourths += square * square * own->fourth;
    }
    double observed = 0, errors = 0, forecasted = 0, fourths = 0, previous = 0;
    for (const mf_draw_term *own = terms->draws; own < terms->draws + terms->draw_count; own++) {
        double factor = factors_at(by, own->member).error;
        double term = factor * own->error * sqrt(1 - own->inclusion), square = term * term;
        value += factor * own->error;
        observed +=
            own->is_first ? (previous * previous + square) / 2 : pow(term - previous, 2) / 2;
        observed += own->is_stand_in ? 2 * square : 0;
        errors += square;
        fourths += square * square;
        forecasted += factor * factor * own->variance * (1 - own->inclusion);
        previous = term;
    }
    observed += previous * previous / 2;
    double assumed = implied > 0 ? MF_ERRORS_ASSUMED * implied_fourths / implied : 0;
    double surprise = assumed > 0 ? (errors + assumed) / (forecasted + assumed) : 1;
    double mixed = MF_TRUST_IN_IMPLIED_VARIANCE * surprise * implied +
                   (1 - MF_TRUST_IN_IMPLIED_VARIANCE) * observed;
    /* Where few draws fell, that is the square of rare, huge terms. The error without them is no
       more than if all the members erred together. */
    mixed = fmin(mixed, errors + deviations * deviations);
    double of_groups = mf_variance_of_groups(groups, MF_GROUPS), mean = 0;
    for (size_t g = 0; g < MF_GROUPS; g++) {
        mean += groups[g] / MF_GROUPS;
    }
    for (size_t g = 0; g < MF_GROUPS; g++) {
        fourths += pow(groups[g] - mean, 4);
    }
    return with_freedom(value, of_groups + fmax(mixed, observed - implied / 2), fourths);
}

mf_sum mf_sum_terms(const mf_terms *terms, const uint32_t *cells,
                    const mf_factors_of_terms *factors) {
    return (terms->view->waves ? sum_waves : sum_strata)(terms, (weighing){cells, factors});
}

/* Fisher's expansion in the inverse of the degrees of freedom. */
double mf_reach_of(mf_sum sum, double confidence) {
    double z = -mf_normal_quantile((1 - confidence) / 2), s = z * z;
    double inverse = 1 / fmax(sum.freedom, LEAST_FREEDOM);
    double third = (((3 * s + 19) * s + 17) * s - 15) / 384, second = ((5 * s + 16) * s + 3) / 96;
    return z * (1 + inverse * ((s + 1) / 4 + inverse * (second + inverse * third)));
}

/* ---- Where the members lie. ---- */

static double drawn_normal(uint64_t seed, size_t draw, size_t input) {
    uint32_t words[4];
    mf_philox(seed, (uint32_t[]){(uint32_t)(input / 4), MF_STREAM_INPUTS, (uint32_t)draw, 0},
              words);
    return mf_normal_quantile(mf_unit(words[input % 4]));
}

mfss_status mf_pool_normals(const mf_pool *pool, uint64_t seed, size_t input, double *normals) {
    double *states = mf_alloc_raw(pool->state_count, sizeof *states);
    if (!states) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t s = 0; s < pool->state_count; s++) {
        mf_state state = pool->lineage[s];
        states[s] = drawn_normal(seed, state.draw, input);
        if (state.parent) {
            mf_propose(&states[state.parent - 1], state.stride, &states[s], 1);
        }
    }
    for (size_t j = 0; j < pool->count; j++) {
        normals[j] = states[pool->states[j]];
    }
    mf_free(states);
    return MFSS_OK;
}

static mfss_status find_runs_normals(const mf_view *view, mf_sampler sampler, size_t input,
                                     double *all, double *normals) {
    for (size_t k = 0; k < view->evidence->partition.count; k++) {
        for (size_t j = 0; j < view->tallies[k].solved; j++) {
            size_t sample = view->evidence->runs[view->tallies[k].runs[j]].sample;
            MF_TRY(mf_sample_normals(sampler.strata, sampler.problem, sampler.seed, sample, all));
            *normals++ = all[input];
        }
    }
    return MFSS_OK;
}

mfss_status mf_view_normals(const mf_view *view, mf_sampler sampler, size_t input,
                            double *normals) {
    if (!view->waves) {
        double *all = mf_alloc_raw(sampler.problem->input_count, sizeof *all);
        mfss_status status =
            all ? find_runs_normals(view, sampler, input, all, normals) : MFSS_ERROR_MEMORY;
        mf_free(all);
        return status;
    }
    for (size_t w = view->first_wave; w < view->waves; w++) {
        MF_TRY(mf_pool_normals(&view->evidence->waves[w]->pool, sampler.seed, input, normals));
        normals += view->evidence->waves[w]->pool.count;
    }
    return MFSS_OK;
}
