#include "result/stripe.h"

#include <float.h>

/* In deviations of the normal variable behind the intensity: the window starts at the first, and
   widens to the second while its members are worth fewer plain samples than the third. */
static const double NARROWEST_WINDOW = 0.03, WIDEST_WINDOW = 0.25, ENOUGH_MEMBERS = 500;
static const double FEW_MEMBERS = 50, TOO_FEW_MEMBERS = 10;
/* Shares of the rows that lie beyond all runs, and are held at the nearest. */
static const double MANY_HELD = 0.05, TOO_MANY_HELD = 0.4;
static const double GOLDEN_RATIO = 0.6180339887498949;

typedef struct member {
    const mf_wave *wave;
    const double *trends; /* its wave's, by limit: how fast forecasts rise with the offset */
    size_t place;
    double normal, offset; /* behind its intensity; and from the one that is asked for */
    double mass, weight;   /* in the pools; and in the window, if it stands */
} member;

typedef struct window {
    member *members;
    size_t count, capacity;
} window;

static mfss_status find_normal(const mf_bins *bins, double intensity, double *normal) {
    if (!(intensity >= bins->values[0] && intensity < bins->values[bins->count])) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the intensity is %g, but the study's events are from %g to %g", intensity,
                       bins->values[0], bins->values[bins->count]);
    }
    size_t b = 0;
    while (bins->values[b + 1] <= intensity) {
        b++;
    }
    double part = (intensity - bins->values[b]) / (bins->values[b + 1] - bins->values[b]);
    *normal = bins->normals[b] + part * (bins->normals[b + 1] - bins->normals[b]);
    return MFSS_OK;
}

static mfss_status gather(const mfss_result *result, const mf_view *view, double centre,
                          double *normals, window *near) {
    for (size_t w = view->first_wave; w < view->waves; w++) {
        const mf_wave *wave = result->evidence.waves[w];
        double share = mf_wave_share(&result->evidence, w, view->waves);
        for (size_t j = 0; j < wave->pool.count; j++) {
            MF_TRY(mf_member_normals(&wave->pool, &result->inputs, result->seed, j, normals));
            mf_correlate_normals(&result->inputs, normals, 1);
            double normal = normals[result->factors.each[0].first];
            if (fabs(normal - centre) < 3 * WIDEST_WINDOW) {
                MF_TRY(
                    mf_reserve(&near->members, &near->capacity, near->count + 1, sizeof(member)));
                near->members[near->count++] = (member){
                    wave, NULL, j, normal, normal - centre, share * wave->pool.weights[j], 0};
            }
        }
    }
    return MFSS_OK;
}

/* Dividing by the intensity's density centres the window. Returns the members' worth. */
static double weigh(const window *near, double width) {
    double sum = 0, squares = 0;
    for (member *own = near->members; own < near->members + near->count; own++) {
        double apart = own->offset / width;
        own->weight = own->mass * exp((own->normal * own->normal - apart * apart) / 2);
        sum += own->weight;
        squares += own->weight * own->weight;
    }
    return sum > 0 ? sum * sum / squares : 0;
}

static mf_forecast forecast_of(const member *own, size_t limit) {
    return mf_forecast_for(&own->wave->calibrations[limit],
                           mf_member_scores(own->wave, limit, own->place));
}

static double trend_of(const member *first, const member *end, size_t limit) {
    double total = 0, offsets = 0, centres = 0, squares = 0, products = 0;
    for (const member *own = first; own < end; own++) {
        double centre = forecast_of(own, limit).centre;
        total += own->weight;
        offsets += own->weight * own->offset;
        centres += own->weight * centre;
        squares += own->weight * own->offset * own->offset;
        products += own->weight * own->offset * centre;
    }
    double scatter = total * squares - offsets * offsets;
    return scatter > 1e-9 * total * squares ? (total * products - offsets * centres) / scatter : 0;
}

/* With these, a wide window blurs nothing: each member is moved to the intensity asked for. */
static mfss_status fit_trends(const window *near, const mf_stripe *stripe, size_t judge,
                              mf_arena *arena) {
    member *last = near->members + near->count;
    for (member *first = near->members, *end = first; first < last; first = end) {
        double *trends = MF_TAKE(arena, double, first->wave->limits);
        if (!trends) {
            return MFSS_ERROR_MEMORY;
        }
        for (; end < last && end->wave == first->wave; end++) {
            end->trends = trends;
        }
        for (size_t k = 0; k < stripe->count; k++) {
            trends[stripe->limits[k]] = trend_of(first, end, stripe->limits[k]);
        }
        if (judge < first->wave->limits) {
            trends[judge] = trend_of(first, end, judge);
        }
    }
    return MFSS_OK;
}

static double chance_beyond(const member *own, size_t limit, double severity) {
    mf_forecast forecast = forecast_of(own, limit);
    forecast.centre -= own->trends[limit] * own->offset;
    return mf_chance(forecast, mf_target_for(&own->wave->calibrations[limit], severity, 0),
                     &(double){0});
}

/* The limit whose calibration knows collapses best; the count of limits if none collapsed. */
static size_t judge_of_collapse(const mfss_result *result) {
    size_t limits = result->limit_count, judge = limits;
    for (size_t i = 0; result->collapsed_count && i < limits; i++) {
        if (result->answers[i].is_collapse) {
            return i;
        }
        if (judge == limits && !result->answers[i].ignores_collapse) {
            judge = i;
        }
    }
    return judge;
}

static double collapse_chance(const mfss_result *result, size_t judge, const member *own) {
    return judge < result->limit_count ? chance_beyond(own, judge, DBL_MAX) : 0;
}

static void list_quantities(const mfss_result *result, mf_stripe *stripe) {
    for (size_t i = 0; i < result->limit_count && stripe->count < MF_MOST_STRIPE_QUANTITIES; i++) {
        bool is_new = !result->answers[i].is_collapse;
        for (size_t k = 0; k < stripe->count; k++) {
            is_new &= result->answers[stripe->limits[k]].quantity != result->answers[i].quantity;
        }
        if (is_new) {
            stripe->limits[stripe->count++] = i;
        }
    }
}

static void span_standing_runs(const mf_evidence *evidence, size_t limit, double span[2]) {
    span[0] = INFINITY;
    span[1] = -INFINITY;
    for (size_t r = 0; r < evidence->run_count; r++) {
        if (evidence->runs[r].state == MF_RUN_SOLVED) {
            span[0] = fmin(span[0], evidence->severity[r * evidence->limits + limit]);
            span[1] = fmax(span[1], evidence->severity[r * evidence->limits + limit]);
        }
    }
}

/* The severity that the member exceeds with this chance, as far as the runs span. */
static double severity_at(const member *own, size_t limit, const double span[2], double chance) {
    double ends[2] = {span[0], span[1]};
    for (int halving = 0; halving < 48; halving++) {
        double middle = ends[0] / 2 + ends[1] / 2;
        ends[chance_beyond(own, limit, middle) < chance] = middle;
    }
    return ends[0] == span[0] ? ends[0] : ends[1];
}

/* Members are taken at even steps of their weights. A row's errors share one rank, which runs
   evenly through the rows. Returns the share of rows that are held at an end of the runs. */
static double draw_rows(const mfss_result *result, const window *near, double standing, size_t rows,
                        const mf_stripe *stripe) {
    double spans[MF_MOST_STRIPE_QUANTITIES][2], passed = 0, held = 0;
    for (size_t k = 0; k < stripe->count; k++) {
        span_standing_runs(&result->evidence, stripe->limits[k], spans[k]);
    }
    const member *own = near->members;
    size_t judge = judge_of_collapse(result);
    for (size_t n = 0; n < rows; n++) {
        double wanted = standing * ((double)n + 0.5) / (double)rows;
        for (; own + 1 < near->members + near->count && passed + own->weight < wanted; own++) {
            passed += own->weight;
        }
        double rank = fmod(GOLDEN_RATIO * ((double)n + 0.5), 1);
        double chance = rank + (1 - rank) * collapse_chance(result, judge, own);
        bool is_held = false;
        for (size_t k = 0; k < stripe->count; k++) {
            double severity = severity_at(own, stripe->limits[k], spans[k], chance);
            stripe->severities[n * stripe->count + k] = severity;
            is_held |=
                spans[k][0] < spans[k][1] &&
                (severity == spans[k][0] || (severity == spans[k][1] && !result->collapsed_count));
        }
        held += is_held;
    }
    return held / (double)rows;
}

static mfss_status fill(const mfss_result *result, const window *near, double intensity,
                        size_t rows, mf_arena *arena, mf_stripe *stripe) {
    double width = NARROWEST_WINDOW, worth = weigh(near, width), total = 0, standing = 0, held = 0;
    while (worth < ENOUGH_MEMBERS && width < WIDEST_WINDOW) {
        width = fmin(1.2 * width, WIDEST_WINDOW);
        worth = weigh(near, width);
    }
    size_t judge = judge_of_collapse(result);
    MF_TRY(fit_trends(near, stripe, judge, arena));
    for (member *own = near->members; own < near->members + near->count; own++) {
        total += own->weight;
        own->weight *= 1 - collapse_chance(result, judge, own);
        standing += own->weight;
    }
    if (worth >= TOO_FEW_MEMBERS) {
        stripe->collapse_probability = fmax(1 - standing / total, 0);
        held = draw_rows(result, near, standing, rows, stripe);
    }
    if (worth < TOO_FEW_MEMBERS || held > TOO_MANY_HELD) {
        return mf_fail(
            MFSS_ERROR_NUMERICAL,
            "the study has too few samples or runs like those at the intensity %g; give "
            "it a limit that is exceeded about there, or a curve's range that reaches it",
            intensity);
    }
    stripe->caution = "";
    if (held > MANY_HELD) {
        stripe->caution =
            "Over 5% of the demands would lie beyond those of every run, and are held "
            "at the nearest. A curve's range that spans them would mend that.";
    } else if (worth * standing / total < FEW_MEMBERS) {
        stripe->caution = "The demands rest on fewer than 50 of the study's samples, so they are "
                          "rough. A limit that is exceeded at about this intensity would add more.";
    }
    return MFSS_OK;
}

mfss_status mf_draw_stripe(const mfss_result *result, double intensity, size_t rows,
                           mf_arena *arena, mf_stripe *stripe) {
    double centre;
    MF_TRY(mfss_result_event_rate(result, NULL));
    MF_TRY(mf_check_limit(result, 0));
    MF_TRY(find_normal(&result->factors.each[0].bins, intensity, &centre));
    *stripe = (mf_stripe){0};
    list_quantities(result, stripe);
    if (!stripe->count || !result->evidence.wave_count) {
        return mf_fail(MFSS_ERROR_STATE, "demands need the guided method, and a limit on one of "
                                         "them that is not a collapse limit");
    }
    if (result->collapsed_count && judge_of_collapse(result) == result->limit_count) {
        return mf_fail(MFSS_ERROR_STATE, "runs collapsed, but no limit counts that; add a collapse "
                                         "limit, and resume the study");
    }
    stripe->severities = MF_TAKE(arena, double, (rows * stripe->count));
    double *normals = MF_TAKE(arena, double, result->inputs.input_count);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    window near = {0};
    mf_view view;
    mfss_status status = mf_open_answer(result, 0, &view);
    if (status == MFSS_OK) {
        status = gather(result, &view, centre, normals, &near);
    }
    mf_view_close(&view);
    if (status == MFSS_OK) {
        status = fill(result, &near, intensity, rows, arena, stripe);
    }
    mf_free(near.members);
    return status;
}
