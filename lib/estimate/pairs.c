/* From the evidence to a calibration's pairs: which runs, which scores, and on what scale. */
#include "core/order.h"
#include "estimate/calibration.h"
#include "estimate/estimate.h"
#include "estimate/tuning.h"

typedef struct gathering {
    const mf_evidence *evidence;
    const mf_wave *wave;
    size_t limit, scored; /* the limit whose predictions of the runs are read */
    size_t count;
    uint32_t *runs;
    mf_pair *pairs;
    double *scratch; /* two for each pair */
} gathering;

static double severity_of(const mf_evidence *evidence, size_t run, size_t limit) {
    return evidence->severity[run * evidence->limits + limit];
}

static mf_scores scores_of(const gathering *from, size_t pair) {
    const mf_evidence *evidence = from->evidence;
    size_t run = from->runs[pair];
    return (mf_scores){evidence->runs[run].variable,
                       evidence->predicted + run * mf_prediction_row(evidence) + from->scored,
                       evidence->limits};
}

static bool has_scores(const gathering *from, size_t run) {
    bool has = from->evidence->runs[run].state != MF_RUN_PENDING;
    for (size_t m = 0; m < from->evidence->models; m++) {
        has &= !(from->wave->plan.models >> m & 1) ||
               !isnan(mf_predicted(from->evidence, run, m, from->scored));
    }
    return has;
}

/* Each run was predicted by the models of its own wave, and the pilot by its folds. A long study
   gives its first runs, which span the strata, and its latest. */
static void choose_runs(gathering *from) {
    const mf_evidence *evidence = from->evidence;
    size_t pilot = mf_uncounted_runs(evidence), wave = 0;
    double trained = MF_SHARE_IN_A_FOLD * (double)pilot;
    for (size_t r = 0, end = pilot; r < evidence->run_count; r++) {
        for (; r >= end && wave < evidence->wave_count; wave++) {
            trained = fmax(trained, (double)evidence->waves[wave]->plan.trained_runs);
            end = evidence->waves[wave]->plan.runs_after;
        }
        bool wanted =
            r < pilot ? r < MF_MOST_PAIRS / 4 : evidence->run_count - r <= 3 * MF_MOST_PAIRS / 4;
        if (wanted && has_scores(from, r)) {
            double present = (double)from->wave->plan.trained_runs;
            from->runs[from->count] = (uint32_t)r;
            from->pairs[from->count++] =
                (mf_pair){.severity = severity_of(evidence, r, from->limit),
                          .age = present > 0 && trained > 0 ? present / trained : 1};
        }
    }
}

/* Among the latest few pairs. */
static double discord(const gathering *from, unsigned envelope) {
    double scores[MF_PAIRS_FOR_AN_ENVELOPE], severities[MF_PAIRS_FOR_AN_ENVELOPE];
    size_t count = mf_min(from->count, MF_PAIRS_FOR_AN_ENVELOPE), first = from->count - count;
    for (size_t j = 0; j < count; j++) {
        scores[j] = mf_score(scores_of(from, first + j), MF_ENVELOPE_SCORE, envelope);
        severities[j] = from->pairs[first + j].severity;
    }
    return mf_discord(scores, severities, count);
}

/* Where each model knows one way of failing, the worst of them orders the runs far better than any
   one, or any sum. Models join greedily while that is so. */
static unsigned choose_envelope(const gathering *from) {
    unsigned models = from->wave->plan.models, chosen = 0;
    for (double least = INFINITY; models & (models - 1);) {
        unsigned best = 0;
        least *= MF_ENVELOPE_GAIN;
        for (unsigned one = 1; one <= models; one <<= 1) {
            double own = one & models & ~chosen ? discord(from, chosen | one) : INFINITY;
            if (own < least) {
                best = one, least = own;
            }
        }
        if (!best) {
            break;
        }
        chosen |= best;
    }
    return chosen & (chosen - 1) ? chosen : 0;
}

static mfss_status map_score(const gathering *from, size_t score, unsigned envelope, mf_map *map) {
    const mf_population *population = &from->evidence->population;
    const mf_wave *wave = from->wave;
    mf_weighted *sample = mf_alloc_raw(wave->plan.pool, sizeof *sample);
    if (!sample) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t k = 0; k < population->count; k++) {
        double weight = mf_member_weight(population, wave, k);
        for (size_t j = wave->starts[k]; j < wave->starts[k + 1]; j++) {
            mf_scores scores = mf_member_scores(from->evidence, wave, from->limit, j);
            sample[j] = (mf_weighted){mf_score(scores, score, envelope), weight};
        }
    }
    mfss_status status = mf_map_to_normal(sample, wave->plan.pool, map);
    mf_free(sample);
    return status;
}

static mfss_status map_scores(const gathering *from, const mf_calibration *earlier,
                              mf_calibration *calibration) {
    unsigned envelope = calibration->envelope, models = from->count ? from->wave->plan.models : 0;
    unsigned used = models << MF_MODEL_SCORES | 1U << MF_VARIABLE_SCORE |
                    (unsigned)(envelope != 0) << MF_ENVELOPE_SCORE;
    for (size_t s = 0; s < MF_MAX_SCORES; s++) {
        bool known = earlier && earlier->normals[s].count &&
                     (s != MF_ENVELOPE_SCORE || earlier->envelope == envelope);
        if (used >> s & 1 && known) {
            calibration->normals[s] = earlier->normals[s];
        } else if (used >> s & 1) {
            MF_TRY(map_score(from, s, envelope, &calibration->normals[s]));
        }
    }
    return MFSS_OK;
}

static size_t first_top_stratum(const mf_population *population) {
    return population->count - mf_min(population->count, MF_TOP_STRATA);
}

size_t mf_mild_strata(const mf_population *population) {
    size_t count = 0;
    for (double below = 0; below < 0.5 && count < first_top_stratum(population); count++) {
        below += population->strata[count].probability;
    }
    return count;
}

bool mf_mild_run_was_severe(const mf_evidence *evidence, size_t limit, double threshold) {
    size_t mild_strata = mf_mild_strata(&evidence->population);
    size_t top = first_top_stratum(&evidence->population);
    double worst = -INFINITY, milder = 0, compared = 0;
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (evidence->runs[r].stratum < mild_strata && mf_has_response(&evidence->runs[r])) {
            worst = fmax(worst, severity_of(evidence, r, limit));
        }
    }
    /* Only the pilot's: later runs were picked for being severe. */
    for (size_t r = 0, pilot = mf_uncounted_runs(evidence); r < pilot; r++) {
        if (evidence->runs[r].stratum >= top && evidence->runs[r].state != MF_RUN_PENDING) {
            compared++;
            milder += severity_of(evidence, r, limit) < worst;
        }
    }
    return mild_strata > 0 && (worst > threshold || milder > MF_TOP_RUNS_OUTDONE * compared);
}

/* Only a run at the variable's lowest end can tell that the response rises again there. */
static bool rises_at_low_end(const gathering *from, double threshold) {
    const mf_evidence *evidence = from->evidence;
    size_t probe = 0, milder = 0, compared = 0;
    while (probe < evidence->run_count && evidence->runs[probe].role == MF_RUN_TRAINS) {
        probe++;
    }
    if (probe == evidence->run_count || evidence->runs[probe].role != MF_RUN_PROBES) {
        return false;
    }
    double own = severity_of(evidence, probe, from->limit);
    for (; compared < probe; compared++) {
        milder += severity_of(evidence, compared, from->limit) < own;
    }
    return mf_has_response(&evidence->runs[probe]) && (own > threshold || 2 * milder > compared);
}

static bool is_from_another_fit(const mf_pair *pair) {
    return !pair->is_pilot && pair->age != 1;
}

/* A fit that blew up put mild runs above nearly all the more severe ones. Its wave drew many such
   runs, and they would hide how good the model's other fits are. */
static void drop_blow_ups(gathering *from, size_t feature) {
    mf_pair *pairs = from->pairs;
    double *outranked = from->scratch, *sorted = from->scratch + from->count;
    size_t compared = 0, kept = 0;
    for (size_t j = 0; j < from->count; j++) {
        size_t below = 0, above = 0;
        for (size_t k = 0; k < from->count; k++) {
            bool is_worse = pairs[k].severity > pairs[j].severity;
            below += is_worse & (pairs[k].x[feature] < pairs[j].x[feature]);
            above += is_worse & (pairs[k].x[feature] > pairs[j].x[feature]);
        }
        sorted[compared] = (double)below, compared += below + above > 0;
        outranked[j] = below > MF_OUTRANKED_BY_A_BLOW_UP * above ? (double)below : 0;
    }
    mf_sort(sorted, compared);
    double most = compared ? MF_OUTRANKED_BY_A_BLOW_UP * (sorted[compared / 2] + 1) : 0;
    for (size_t j = 0; j < from->count; j++) {
        pairs[kept] = pairs[j];
        kept += !is_from_another_fit(&pairs[j]) || outranked[j] <= most;
    }
    from->count = kept;
}

static mfss_status fit(gathering *from, mf_aim aim, mf_calibration *calibration) {
    mf_ordinal model = {0};
    size_t scores[MF_MAX_SCORES], used = 0;
    for (size_t s = 0; s < MF_MAX_SCORES; s++) {
        scores[used] = s;
        used += calibration->normals[s].count > 0;
    }
    model.features = used + rises_at_low_end(from, aim.threshold);
    for (size_t f = 0; f < used; f++) {
        model.likely[f] = MF_LIKELY_SLOPE / (double)used;
        for (size_t j = 0; j < from->count; j++) {
            from->pairs[j].x[f] =
                mf_map_at(&calibration->normals[scores[f]],
                          mf_score(scores_of(from, j), scores[f], calibration->envelope));
        }
    }
    bool may_drop = false;
    for (size_t j = 0; j < from->count; j++) {
        from->pairs[j].is_pilot = from->evidence->runs[from->runs[j]].role != MF_RUN_COUNTS;
        from->pairs[j].x[used] = fmax(-from->pairs[j].x[MF_VARIABLE_SCORE], 0);
        may_drop |= is_from_another_fit(&from->pairs[j]);
    }
    for (size_t f = 1; may_drop && f < used; f++) {
        drop_blow_ups(from, f);
    }
    if (from->count == 0) {
        /* No run has these models' scores, so an ordinary sample stands in. */
        from->pairs[from->count++] = (mf_pair){.severity = aim.threshold, .age = 1};
    }
    MF_TRY(mf_fit_pairs(from->pairs, from->count, aim, &model, calibration));
    for (size_t f = 0; f < used; f++) {
        calibration->slopes[scores[f]] = model.slopes[f];
    }
    calibration->low_slope = model.slopes[used];
    return MFSS_OK;
}

mfss_status mf_calibrate(const mf_evidence *evidence, const mf_wave *wave, size_t limit, mf_aim aim,
                         const mf_calibration *earlier, mf_calibration *calibration) {
    mf_arena arena = {0};
    size_t lender = earlier ? earlier->lender : 0;
    size_t room = mf_min(evidence->run_count + 1, MF_MOST_PAIRS);
    gathering from = {.evidence = evidence,
                      .wave = wave,
                      .limit = limit,
                      .scored = lender ? lender - 1 : limit,
                      .runs = MF_TAKE(&arena, uint32_t, room),
                      .pairs = MF_TAKE(&arena, mf_pair, room),
                      .scratch = MF_TAKE(&arena, double, 2 * room)};

    mfss_status status = MFSS_ERROR_MEMORY;
    if (!arena.failed) {
        choose_runs(&from);
        *calibration = (mf_calibration){.envelope = choose_envelope(&from), .lender = lender};
        status = map_scores(&from, earlier, calibration);
    }
    if (status == MFSS_OK) {
        status = fit(&from, aim, calibration);
    }
    mf_arena_free(&arena);
    return status;
}
