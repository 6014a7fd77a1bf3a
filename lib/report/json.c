/* The whole result as JSON; docs/report.md lists the keys. */
#include <string.h>

#include "core/text.h"
#include "report/escape.h"
#include "report/summary.h"

enum { FORMAT = 1 };

typedef enum layout { ONE_LINE, LINE_EACH } layout;

/* An open object or array. */
typedef struct scope {
    mf_writer *out;
    int depth;
    layout layout;
    char closer;
    size_t members;
} scope;

/* In an array the key is NULL. */
static void begin_member(scope *in, const char *key) {
    if (in->layout == LINE_EACH) {
        mf_put_text(in->out, "%s\n%*s", in->members ? "," : "", 2 * in->depth, "");
    } else if (in->members) {
        mf_put_text(in->out, ", ");
    }
    in->members++;
    if (key) {
        mf_put_json_string(in->out, key);
        mf_put_text(in->out, ": ");
    }
}

static scope open_scope(scope *in, const char *key, const char brackets[2], layout inside) {
    begin_member(in, key);
    mf_put(in->out, brackets, 1, 1);
    return (scope){in->out, in->depth + 1, inside, brackets[1], 0};
}

static void close_scope(const scope *ended) {
    if (ended->layout == LINE_EACH && ended->members) {
        mf_put_text(ended->out, "\n%*s", 2 * (ended->depth - 1), "");
    }
    mf_put(ended->out, &ended->closer, 1, 1);
}

static void put_literal(scope *in, const char *key, const char *literal) {
    begin_member(in, key);
    mf_put(in->out, literal, strlen(literal), 1);
}

static void put_number(scope *in, const char *key, double value) {
    put_literal(in, key, isfinite(value) ? mf_number(value).text : "null");
}

static void put_count(scope *in, const char *key, size_t count) {
    begin_member(in, key);
    mf_put_text(in->out, "%zu", count);
}

static void put_string(scope *in, const char *key, const char *text) {
    begin_member(in, key);
    mf_put_json_string(in->out, text);
}

static void put_numbers(scope *in, const char *key, const double *values, size_t count) {
    scope list = open_scope(in, key, "[]", ONE_LINE);
    for (size_t n = 0; n < count; n++) {
        put_number(&list, NULL, values[n]);
    }
    close_scope(&list);
}

static void put_curves(scope *in, const mf_limit_summary *limit) {
    static const char *const names[MF_CURVES] = {"estimate", "high_fidelity", "low_fidelity"};
    scope curves = open_scope(in, "curves", "{}", LINE_EACH);
    put_numbers(&curves, "levels", limit->levels, MF_CURVE_LEVELS);
    for (int kind = 0; kind < MF_CURVES; kind++) {
        const mf_traced_curve *traced = &limit->curves[kind];
        if (!traced->exists) {
            put_literal(&curves, names[kind], "null");
            continue;
        }
        scope curve = open_scope(&curves, names[kind], "{}", LINE_EACH);
        put_numbers(&curve, "probability", traced->probability, MF_CURVE_LEVELS);
        if (kind != MFSS_CURVE_LOW_FIDELITY) {
            put_numbers(&curve, "low", traced->low, MF_CURVE_LEVELS);
            put_numbers(&curve, "high", traced->high, MF_CURVE_LEVELS);
        }
        close_scope(&curve);
    }
    close_scope(&curves);
}

static void put_checkpoints(scope *in, const mf_checkpoints *points) {
    scope list = open_scope(in, "checkpoints", "[]", LINE_EACH);
    for (size_t c = 0; c < points->count; c++) {
        scope point = open_scope(&list, NULL, "{}", ONE_LINE);
        put_number(&point, "runs", points->runs[c]);
        put_number(&point, "probability", points->probability[c]);
        put_number(&point, "cov", points->cov[c]);
        close_scope(&point);
    }
    close_scope(&list);
}

static void put_models(scope *in, const mfss_result *result, const mf_limit_summary *limit) {
    scope list = open_scope(in, "models", "[]", LINE_EACH);
    for (size_t m = 0; m < result->model_count; m++) {
        scope model = open_scope(&list, NULL, "{}", ONE_LINE);
        put_string(&model, "name", result->model_names[m]);
        put_literal(&model, "dropped", result->dropped_models >> m & 1 ? "true" : "false");
        put_number(&model, "correlation", limit->skills[m].correlation);
        put_number(&model, "error", limit->skills[m].error);
        put_number(&model, "weight", limit->skills[m].weight);
        put_count(&model, "calls", result->calls.models[m]);
        close_scope(&model);
    }
    close_scope(&list);
}

static void put_ranged(scope *in, const char *key, mf_ranged own) {
    scope item = open_scope(in, key, "{}", ONE_LINE);
    put_number(&item, "value", own.value);
    put_number(&item, "low", own.low);
    put_number(&item, "high", own.high);
    close_scope(&item);
}

static void put_band(scope *in, const mf_traced_curve *traced, size_t count) {
    put_numbers(in, "probability", traced->probability, count);
    put_numbers(in, "low", traced->low, count);
    put_numbers(in, "high", traced->high, count);
}

static void put_mean(scope *list, const mf_summary *summary, size_t m) {
    const mf_mean_summary *mean = &summary->means[m];
    scope item = open_scope(list, NULL, "{}", LINE_EACH);
    put_string(&item, "name", mean->answer->name);
    put_string(&item, "unit", mean->answer->unit);
    put_number(&item, "at_collapse", mean->answer->mean.at_collapse);
    put_ranged(&item, "mean", mean->in_an_event);
    if (mf_has_hazard(summary)) {
        put_ranged(&item, "annual", mean->annual);
    }
    if (mean->answer->mean.kind == MF_FATIGUE) {
        put_number(&item, "exponent", mean->answer->mean.exponent);
        put_ranged(&item, "range_of_one_cycle", mean->equivalent);
    }
    scope curve = open_scope(&item, "curve", "{}", LINE_EACH);
    put_numbers(&curve, "levels", mean->levels, MF_CURVE_LEVELS);
    put_band(&curve, &mean->curve, MF_CURVE_LEVELS);
    close_scope(&curve);
    close_scope(&item);
}

static void put_design_input(scope *list, const mf_summary *summary, size_t a) {
    const mf_design_input *input = &summary->result->brief.designs.each[a];
    double values[MF_CURVE_LEVELS];
    for (size_t n = 0; n < summary->design_count; n++) {
        values[n] = mf_value_at_place(input, summary->designs[n].along[a]);
    }
    scope item = open_scope(list, NULL, "{}", LINE_EACH);
    put_string(&item, "name", input->name);
    put_string(&item, "unit", input->unit);
    put_count(&item, "alternatives", input->alternatives);
    put_numbers(&item, "values", values, summary->design_count);
    close_scope(&item);
}

static void put_by_design(scope *in, const mf_design_summary *own, size_t count) {
    scope item = open_scope(in, "by_design", "{}", LINE_EACH);
    put_band(&item, &own->curve, count);
    put_ranged(&item, "for_target", own->for_target);
    close_scope(&item);
}

static void put_branch_rate(scope *item, mf_cautious own) {
    put_ranged(item, "annual_rate", own.rate);
    put_string(item, "caution", own.caution);
    close_scope(item);
}

static void put_branch_rates(scope *in, const mf_brief *brief, const mf_cautious *rates) {
    scope all = open_scope(in, "branches", "{}", LINE_EACH);
    scope item = open_scope(&all, "mean", "{}", ONE_LINE);
    put_branch_rate(&item, rates[0]);
    scope list = open_scope(&all, "fractiles", "[]", LINE_EACH);
    for (size_t n = 0; n < MF_FRACTILES; n++) {
        item = open_scope(&list, NULL, "{}", ONE_LINE);
        put_number(&item, "share", MF_FILE_FRACTILES[n]);
        put_branch_rate(&item, rates[1 + n]);
    }
    close_scope(&list);
    list = open_scope(&all, "each", "[]", LINE_EACH);
    for (size_t b = 0; b < brief->branch_count; b++) {
        item = open_scope(&list, NULL, "{}", ONE_LINE);
        put_string(&item, "name", brief->branches[b].name);
        put_number(&item, "weight", brief->branches[b].weight);
        put_branch_rate(&item, rates[MF_FIRST_BRANCH + b]);
    }
    close_scope(&list);
    close_scope(&all);
}

static void put_risk(scope *in, const mf_brief *brief, const mf_risk_summary *risk, double target) {
    scope item = open_scope(in, "risk", "{}", LINE_EACH);
    put_ranged(&item, "annual_rate", risk->rate);
    put_number(&item, "target_rate", target > 0 ? target : NAN);
    put_ranged(&item, "return_period", risk->period);
    put_ranged(&item, "probability_in_50_years", risk->probability);
    put_ranged(&item, "reliability_index_in_50_years", risk->index);
    put_ranged(&item, "fragility_median", risk->median);
    put_ranged(&item, "fragility_dispersion", risk->dispersion);
    put_number(&item, "share_from_weaker_half", risk->weakest);
    put_number(&item, "share_beyond_table", risk->beyond);
    if (risk->branches) {
        put_branch_rates(&item, brief, risk->branches);
    }
    close_scope(&item);
}

static void put_factors(scope *in, const mf_factors *factors, const mf_limit_summary *limit) {
    scope list = open_scope(in, "sensitivity", "[]", LINE_EACH);
    for (size_t n = 0; n < factors->count; n++) {
        size_t f = limit->ranking[n];
        scope item = open_scope(&list, NULL, "{}", ONE_LINE);
        put_string(&item, "name", factors->each[f].name);
        put_string(&item, "unit", factors->each[f].unit);
        put_ranged(&item, "sobol_index", limit->factors[f].index);
        put_numbers(&item, "quantiles_given_failure", limit->factors[f].quantiles, MF_QUANTILES);
        close_scope(&item);
    }
    close_scope(&list);
}

static void put_limit(scope *list, const mf_summary *summary, size_t i) {
    static const char *const figures[MF_FIGURES] = {
        [MFSS_FIGURE_RAW_PROBABILITY] = "raw_probability",
        [MFSS_FIGURE_VARIANCE] = "variance",
        [MFSS_FIGURE_PHASE_ONE_VARIANCE] = "phase_one_variance",
        [MFSS_FIGURE_POOL_VARIANCE] = "pool_variance",
        [MFSS_FIGURE_NOMINAL_VARIANCE] = "nominal_variance",
        [MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_SAFE] = "probability_if_failed_runs_safe",
        [MFSS_FIGURE_EXCEEDING_RUNS] = "exceeding_runs",
        [MFSS_FIGURE_EQUIVALENT_PLAIN_RUNS] = "equivalent_plain_runs",
        [MFSS_FIGURE_EQUIVALENT_STRATIFIED_RUNS] = "equivalent_stratified_runs",
        [MFSS_FIGURE_SPEED_UP] = "speed_up",
        [MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_EXCEED] = "probability_if_failed_runs_exceed"};
    const mf_limit_summary *limit = &summary->limits[i];
    scope item = open_scope(list, NULL, "{}", LINE_EACH);
    put_string(&item, "name", limit->name);
    put_string(&item, "direction", limit->below ? "below" : "above");
    put_number(&item, "threshold", limit->threshold);
    put_string(&item, "unit", summary->result->answers[i].unit);
    put_number(&item, "kernel_bandwidth", limit->bandwidth);
    put_number(&item, "probability", limit->probability);
    put_number(&item, "cov", limit->cov);
    put_number(&item, "low", limit->low);
    put_number(&item, "high", limit->high);
    for (int figure = 0; figure < MF_FIGURES; figure++) {
        put_number(&item, figures[figure], limit->figures[figure]);
    }
    put_number(&item, "missed_probability", limit->missed);
    put_string(&item, "missed_assumption", limit->assumption);
    if (summary->result->answers[i].aimed_rate > 0) {
        put_number(&item, "aimed_rate", summary->result->answers[i].aimed_rate);
        put_ranged(&item, "level", limit->level);
    }
    if (mf_has_hazard(summary)) {
        put_risk(&item, &summary->result->brief, &limit->risk,
                 summary->result->answers[i].target_rate);
    }
    put_factors(&item, &summary->result->factors, limit);
    put_numbers(&item, "stratum_parts", limit->parts, summary->stratum_count);
    put_numbers(&item, "stratum_correlations", limit->correlations, summary->stratum_count);
    put_models(&item, summary->result, limit);
    put_checkpoints(&item, &limit->checkpoints);
    if (limit->by_design) {
        put_by_design(&item, limit->by_design, summary->design_count);
    }
    put_curves(&item, limit);
    close_scope(&item);
}

static void put_warning(scope *list, const mf_summary *summary, size_t w) {
    put_string(list, NULL, summary->result->warnings.items[w].text);
}

static void put_setting(scope *list, const mf_summary *summary, size_t s) {
    scope item = open_scope(list, NULL, "{}", ONE_LINE);
    put_string(&item, "name", summary->result->settings.items[s].name);
    put_string(&item, "value", summary->result->settings.items[s].text);
    close_scope(&item);
}

static void put_input(scope *list, const mf_summary *summary, size_t n) {
    const mf_law *law = &summary->result->brief.laws[n];
    const mf_law_words *words = mf_words_for(law);
    scope item = open_scope(list, NULL, "{}", ONE_LINE);
    put_string(&item, "name", law->name);
    put_string(&item, "unit", law->unit);
    put_count(&item, "first", law->first);
    put_count(&item, "count", law->count);
    put_string(&item, "distribution", words->name);
    scope parameters = open_scope(&item, "parameters", "{}", ONE_LINE);
    for (size_t p = 0; p < 4 && words->parameters[p]; p++) {
        put_number(&parameters, words->parameters[p], law->given[p]);
    }
    close_scope(&parameters);
    close_scope(&item);
}

static void put_hazard_point(scope *list, const mf_summary *summary, size_t n) {
    mf_hazard_point point = summary->result->brief.hazard->points[n];
    put_numbers(list, NULL, (double[]){point.intensity, point.rate}, 2);
}

static void put_stratum(scope *list, const mf_summary *summary, size_t k) {
    const mf_stratum_summary *stratum = &summary->strata[k];
    scope item = open_scope(list, NULL, "{}", ONE_LINE);
    put_number(&item, "low", stratum->low);
    put_number(&item, "high", stratum->high);
    put_number(&item, "probability", stratum->probability);
    put_count(&item, "samples", stratum->samples);
    put_count(&item, "solver_runs", stratum->runs);
    close_scope(&item);
}

static void put_round(scope *list, const mf_summary *summary, size_t r) {
    const mf_round *round = &summary->result->rounds[r];
    scope item = open_scope(list, NULL, "{}", ONE_LINE);
    put_count(&item, "runs", round->runs);
    put_count(&item, "modes", round->modes);
    put_number(&item, "correlation", round->correlation);
    put_number(&item, "cov", round->cov);
    close_scope(&item);
}

static void put_run(scope *list, const mf_summary *summary, size_t r) {
    const mf_run_summary *run = &summary->runs[r];
    size_t limits = summary->limit_count;
    scope item = open_scope(list, NULL, "{}", ONE_LINE);
    put_count(&item, "index", run->index);
    put_count(&item, "stratum", run->stratum);
    put_number(&item, "variable", run->variable);
    put_literal(&item, "training", run->training ? "true" : "false");
    put_literal(&item, "failed", run->failed ? "true" : "false");
    put_literal(&item, "collapsed", run->collapsed ? "true" : "false");
    put_string(&item, "reason", run->reason);
    put_count(&item, "steps", run->steps);
    put_number(&item, "weight", summary->result->weights[summary->result->finished[r]]);
    put_numbers(&item, "high_fidelity", summary->high_fidelity + r * limits, limits);
    put_numbers(&item, "low_fidelity", summary->low_fidelity + r * limits, limits);
    close_scope(&item);
}

static void put_list(scope *in, const char *key, const mf_summary *summary, size_t count,
                     void (*put_item)(scope *list, const mf_summary *summary, size_t n)) {
    scope list = open_scope(in, key, "[]", LINE_EACH);
    for (size_t n = 0; n < count; n++) {
        put_item(&list, summary, n);
    }
    close_scope(&list);
}

static void put_effort(scope *in, const mfss_result *result) {
    static const char *const counted[] = {"solver_runs",       "training_runs",     "failed_runs",
                                          "low_fidelity_runs", "phase_one_samples", "strata",
                                          "training_rounds"};
    static const char *const timed[] = {"phase_one", "solver", "training", "low_fidelity"};
    scope counts = open_scope(in, "counts", "{}", LINE_EACH);
    for (size_t n = 0; n < sizeof counted / sizeof *counted; n++) {
        put_count(&counts, counted[n], mfss_result_count(result, (mfss_count)n));
    }
    put_count(&counts, "collapsed_runs", mfss_result_count(result, MFSS_COUNT_COLLAPSED_RUNS));
    put_count(&counts, "variable_calls", mfss_result_count(result, MFSS_COUNT_VARIABLE_CALLS));
    close_scope(&counts);
    scope seconds = open_scope(in, "seconds", "{}", LINE_EACH);
    for (int timer = 0; timer < MF_STAGES; timer++) {
        put_number(&seconds, timed[timer], result->doing.seconds[timer]);
    }
    put_number(&seconds, "solver_calls", result->solver_seconds);
    close_scope(&seconds);
}

static void compose(mf_writer *out, const mf_summary *summary) {
    static const char *const reasons[] = {"unfinished", "budget", "target_cov", "convergence_index",
                                          "exhausted"};
    const mfss_result *result = summary->result;
    scope root = open_scope(&(scope){.out = out}, NULL, "{}", LINE_EACH);
    put_count(&root, "format", FORMAT);
    put_string(&root, "title", result->brief.title);
    put_string(&root, "date", summary->date);
    put_count(&root, "high_fidelity_runs", summary->run_count);
    put_string(&root, "stop_reason", reasons[mfss_result_stop_reason(result)]);
    if (mf_has_hazard(summary)) {
        put_number(&root, "event_rate", result->factors.event_rate);
    }
    put_list(&root, "warnings", summary, result->warnings.count, put_warning);
    put_list(&root, "limits", summary, summary->limit_count, put_limit);
    if (summary->design_count) {
        put_list(&root, "designs", summary, result->brief.designs.count, put_design_input);
    }
    if (summary->mean_count) {
        put_list(&root, "means", summary, summary->mean_count, put_mean);
    }
    put_list(&root, "inputs", summary, result->brief.law_count, put_input);
    if (result->brief.hazard) {
        put_list(&root, "hazard", summary, result->brief.hazard->count, put_hazard_point);
    }
    put_list(&root, "settings", summary, result->settings.count, put_setting);
    put_effort(&root, result);
    put_list(&root, "strata", summary, summary->stratum_count, put_stratum);
    put_list(&root, "training", summary, result->round_count, put_round);
    put_list(&root, "runs", summary, summary->run_count, put_run);
    close_scope(&root);
    mf_put_text(out, "\n");
}

mfss_status mfss_result_write_json(const mfss_result *result, const char *path) {
    MF_REQUIRE(result);
    MF_REQUIRE(path);
    return mf_write_summary(result, path, compose);
}
