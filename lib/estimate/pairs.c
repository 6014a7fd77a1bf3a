/* From the evidence to a calibration's pairs: which runs, which scores, and on what scale. */
#include <float.h>

#include "core/normal.h"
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
    const mf_run *own = &from->evidence->runs[run];
    /* A solver may well fail on inputs that are far wider than any that count. */
    bool has =
        own->role == MF_RUN_EXPLORES ? mf_has_response(own) : !mf_says_nothing(from->evidence, run);
    has &= !from->wave->plan.has_variable || !isnan(own->variable);
    for (size_t m = 0; m < from->evidence->models; m++) {
        has &= !(from->wave->plan.models >> m & 1) ||
               !isnan(mf_predicted(from->evidence, run, m, from->scored));
    }
    return has;
}

/* Each run was predicted by the models of its own wave. A long study gives its pilot, if it has
   one, and its latest runs. */
static void choose_runs(gathering *from) {
    const mf_evidence *evidence = from->evidence;
    size_t pilot = mf_pilot_runs(evidence);
    double present = evidence->is_predicted_anew ? 0 : (double)from->wave->plan.trained_runs;
    for (size_t r = 0; r < evidence->run_count; r++) {
        bool wanted =
            r < pilot ? r < MF_MOST_PAIRS / 4 : evidence->run_count - r <= 3 * MF_MOST_PAIRS / 4;
        if (wanted && has_scores(from, r)) {
            size_t wave = evidence->runs[r].wave;
            double trained = (double)(wave ? evidence->waves[wave - 1]->plan.trained_runs : pilot);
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
    const mf_pool *pool = &from->wave->pool;
    mf_weighted *sample = mf_alloc_raw(pool->count, sizeof *sample);
    if (!sample) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t j = 0; j < pool->count; j++) {
        mf_scores scores = mf_member_scores(from->wave, from->limit, j);
        sample[j] = (mf_weighted){mf_score(scores, score, envelope), pool->weights[j]};
    }
    mfss_status status = mf_map_to_normal(sample, pool->count, map);
    mf_free(sample);
    return status;
}

static mfss_status map_scores(const gathering *from, const mf_calibration *earlier,
                              mf_calibration *calibration) {
    unsigned envelope = calibration->envelope;
    unsigned used = from->wave->plan.models << MF_MODEL_SCORES |
                    (unsigned)from->wave->plan.has_variable << MF_VARIABLE_SCORE |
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
        kept += pairs[j].age == 1 || outranked[j] <= most;
    }
    from->count = kept;
}

/* The map of the model with the steepest slope, or NULL. */
static const mf_map *leading_map(const mf_calibration *calibration) {
    const mf_map *map = NULL;
    double steepest = 0;
    for (size_t s = MF_ENVELOPE_SCORE; s < MF_MAX_SCORES; s++) {
        if (calibration->slopes[s] > steepest) {
            steepest = calibration->slopes[s];
            map = &calibration->normals[s];
        }
    }
    return map;
}

/* The order of the runs cannot tell how far beyond them a level is. A model's own predictions can,
   and with no model the cuts go on as they went. A collapse is taken to be one deviation further.
 */
static void extend_cuts(mf_aim aim, mf_calibration *calibration) {
    const mf_map *model = leading_map(calibration);
    mf_map *cuts = &calibration->cuts;
    double worst = cuts->from[cuts->count - 1], cut = cuts->to[cuts->count - 1];
    double slope = mf_total_slope(calibration);
    mf_map trend = {0};
    if (!model && aim.is_of_a_pilot) {
        return;
    }
    if (!model) {
        mf_map_add(&trend, cuts->from[0], cuts->to[0] / slope);
        mf_map_add(&trend, worst, cut / slope);
        model = &trend;
    }
    const double levels[] = {aim.range[0], aim.threshold, aim.range[1]};
    for (size_t n = 0; slope > 0 && n < 3; n++) {
        if (levels[n] > worst) {
            double further = mf_map_extended(model, levels[n]) - mf_map_extended(model, worst);
            mf_map_add(cuts, levels[n], cut + (levels[n] == DBL_MAX ? 1 : further) * slope);
        }
    }
}

/* With no pair, the scores are taken at their word. A level is as rare as a model says. */
static void assume(mf_aim aim, mf_calibration *calibration) {
    const mf_map *model = leading_map(calibration);
    double slope = mf_total_slope(calibration);
    calibration->spread = calibration->lower_ratio = 1;
    if (!model || aim.threshold == DBL_MAX) {
        mf_map_add(&calibration->cuts, aim.threshold, slope * MF_LIKELY_RARITY);
        return;
    }
    for (size_t k = 0; k < model->count; k++) {
        mf_map_add(&calibration->cuts, model->from[k], slope * model->to[k]);
    }
    extend_cuts(aim, calibration);
}

static mfss_status fit(gathering *from, mf_aim aim, mf_calibration *calibration) {
    mf_ordinal model = {0};
    size_t scores[MF_MAX_SCORES];
    for (size_t s = 0; s < MF_MAX_SCORES; s++) {
        if (calibration->normals[s].count) {
            scores[model.features++] = s;
        }
    }
    for (size_t f = 0; f < model.features; f++) {
        calibration->slopes[scores[f]] = model.likely[f] = MF_LIKELY_SLOPE / (double)model.features;
        for (size_t j = 0; j < from->count; j++) {
            from->pairs[j].x[f] =
                mf_map_at(&calibration->normals[scores[f]],
                          mf_score(scores_of(from, j), scores[f], calibration->envelope));
        }
    }
    for (size_t f = from->wave->plan.has_variable; f < model.features; f++) {
        drop_blow_ups(from, f);
    }
    calibration->aim[0] = aim.range[0];
    calibration->aim[1] = aim.range[1];
    if (from->count == 0) {
        assume(aim, calibration);
        return MFSS_OK;
    }
    MF_TRY(mf_fit_pairs(from->pairs, from->count, aim, &model, calibration));
    for (size_t f = 0; f < model.features; f++) {
        calibration->slopes[scores[f]] = model.slopes[f];
    }
    extend_cuts(aim, calibration);
    return MFSS_OK;
}

mf_aim mf_settled_aim(const mf_evidence *evidence, size_t limit, mf_aim aim) {
    double values[MF_MOST_PAIRS];
    size_t count = 0;
    for (size_t r = evidence->run_count; aim.is_mean && r-- > 0 && count < MF_MOST_PAIRS;) {
        values[count] = severity_of(evidence, r, limit);
        count += isfinite(values[count]) != 0;
    }
    if (count) {
        mf_sort(values, count);
        size_t milder = mf_count_below(values, count, values[count - 1]);
        aim.threshold = values[mf_min(count / 2, milder ? milder - 1 : 0)];
        aim.range[0] = values[0];
        aim.range[1] = values[count - 1];
    }
    return aim;
}

size_t mf_runs_beyond(const mf_evidence *evidence, size_t limit, mf_aim aim) {
    aim = mf_settled_aim(evidence, limit, aim);
    size_t beyond = 0;
    for (size_t run = 0; run < evidence->run_count; run++) {
        beyond +=
            !mf_says_nothing(evidence, run) && severity_of(evidence, run, limit) > aim.threshold;
    }
    return beyond;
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
        status = fit(&from, mf_settled_aim(evidence, limit, aim), calibration);
    }
    mf_arena_free(&arena);
    return status;
}
