/* The body of the report: what the answers rest on. */
#include <string.h>

#include "report/escape.h"
#include "report/sections.h"

void mf_put_curves(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out, "<h2>Exceedance curves</h2>\n");
    mf_put_charts(out, summary, mf_chart_exceedance,
                  "How each answer would change with its threshold. Limit states on one quantity "
                  "share a curve. A black bar is an "
                  "interval above, and its dot the answer. The band ends where the runs no longer "
                  "bound it from below; past that, a pale line is its upper end. Rely on the "
                  "estimate: any other "
                  "curve is for comparison.");
}

static void put_precision_row(mf_writer *out, const mf_limit_summary *limit, bool has_strata) {
    const double *figures = limit->figures;
    bool estimated = limit->probability > 0 && limit->probability < 1;
    double variance = estimated ? figures[MFSS_FIGURE_VARIANCE] : NAN;
    double phase_one = figures[MFSS_FIGURE_PHASE_ONE_VARIANCE] / variance;
    double pool = figures[MFSS_FIGURE_POOL_VARIANCE] / variance;
    mf_begin_limit_row(out, limit);
    mf_put_cell(out, mf_say_count((size_t)figures[MFSS_FIGURE_EXCEEDING_RUNS]));
    mf_put_cell(out, mf_say_percent(1 - phase_one - pool));
    mf_put_cell(out, mf_say_percent(pool));
    int last = MFSS_FIGURE_EQUIVALENT_PLAIN_RUNS;
    if (has_strata) {
        mf_put_cell(out, mf_say_percent(phase_one));
        last = MFSS_FIGURE_SPEED_UP;
    }
    for (int f = MFSS_FIGURE_EQUIVALENT_PLAIN_RUNS; f <= last; f++) {
        mf_put_cell(out, mf_say_about(estimated && limit->cov <= MF_ROUGH_COV ? figures[f] : NAN));
    }
}

/* Waves that made their own populations have no strata to compare with. */
static void put_precision_of_waves(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out,
                "<p>A larger budget narrows the part of the variance that is from the solver's "
                "runs, and a larger effort the part from the cheap samples. The equivalent runs "
                "are what plain Monte Carlo would take to be as precise; a very rough answer "
                "has none.</p>\n");
    mf_begin_table(out, "Limit state|Runs beyond<br>the limit|Variance from<br>solver runs|"
                        "from cheap<br>samples|Equivalent<br>plain runs");
    for (size_t i = 0; i < summary->limit_count; i++) {
        put_precision_row(out, &summary->limits[i], false);
    }
    mf_end_table(out);
}

static void put_precision_of_strata(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out,
                "<p>To narrow an interval, add to whatever "
                "gives most of its variance. The equivalent runs are what a simpler method would "
                "take to be as precise, and the speed-up is over stratified sampling. A very rough "
                "answer has none. %s</p>\n",
                summary->result->evidence.has_control
                    ? "These three rest on the published, nominal variance, and not on the one "
                      "behind the interval."
                    : "The last two leave out Phase I's variance, which both methods would share.");
    mf_begin_table(out, "Limit state|Runs beyond<br>the limit|Variance from<br>solver runs|"
                        "from low-<br>fidelity runs|from Phase-I<br>samples|"
                        "Equivalent<br>plain runs|Equivalent<br>stratified runs|Speed-up");
    for (size_t i = 0; i < summary->limit_count; i++) {
        put_precision_row(out, &summary->limits[i], true);
    }
    mf_end_table(out);
}

void mf_put_precision(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out, "<h2>Precision and convergence</h2>\n");
    if (summary->result->evidence.wave_count && !mf_uses_strata(summary)) {
        put_precision_of_waves(out, summary);
    } else {
        put_precision_of_strata(out, summary);
    }
    mf_put_charts(out, summary, mf_chart_convergence,
                  "The estimate as the runs came in. It should settle, with a narrowing band. A "
                  "limit state with only a bound has no plot.");
}

/* A table of limits by strata. */
static void begin_matrix(mf_writer *out, const mf_summary *summary, const char *introduction) {
    mf_put_text(out, "<p>%s</p>\n<div class='table matrix'><table>\n<thead><tr><th>Stratum</th>",
                introduction);
    for (size_t k = 0; k < summary->stratum_count; k++) {
        mf_put_text(out, "<th>%zu</th>", k);
    }
    mf_put_text(out, "</thead><tbody>");
}

static void put_shaded_cell(mf_writer *out, mf_phrase phrase, double strength) {
    mf_put_text(out, "<td style='background:rgba(29,95,168,%.2f)'>%s</td>",
                0.4 * fmin(fmax(strength, 0), 1), phrase.text);
}

static void put_parts(mf_writer *out, const mf_summary *summary) {
    size_t before = out->size;
    begin_matrix(out, summary,
                 "Each stratum's share of the probability. A large share in a low stratum means "
                 "that the variable misses failures. A share is itself an estimate, and may be "
                 "negative.");
    size_t first_row = out->size;
    for (size_t i = 0; i < summary->limit_count; i++) {
        const mf_limit_summary *limit = &summary->limits[i];
        double whole = limit->figures[MFSS_FIGURE_RAW_PROBABILITY];
        if (limit->probability > 0 && whole > 0) {
            mf_begin_limit_row(out, limit);
            for (size_t k = 0; k < summary->stratum_count; k++) {
                double share = limit->parts[k] / whole;
                put_shaded_cell(out, mf_say_percent(share), share);
            }
        }
    }
    mf_end_table_or_drop(out, before, first_row);
}

void mf_put_strata(mf_writer *out, const mf_summary *summary) {
    if (!mf_uses_strata(summary)) {
        return;
    }
    mf_put_text(out, "<h2>Strata</h2>\n<p>Phase I sorted many cheap samples into strata by the "
                     "stratification variable, so that solver runs could go to the rare, severe "
                     "ones.</p>\n");
    mf_begin_table(out, "Stratum|Variable above|Up to|Probability|Phase-I samples|Solver runs");
    for (size_t k = 0; k < summary->stratum_count; k++) {
        const mf_stratum_summary *stratum = &summary->strata[k];
        mf_put_text(out, "\n<tr><th>%zu</th>", k);
        mf_put_cell(out, mf_say_number(stratum->low, 4));
        mf_put_cell(out, mf_say_number(stratum->high, 4));
        mf_put_cell(out, mf_say_probability(stratum->probability));
        mf_put_cell(out, mf_say_count(stratum->samples));
        mf_put_cell(out, mf_say_count(stratum->runs));
    }
    mf_end_table(out);
    put_parts(out, summary);
    mf_put_charts(out, summary, mf_chart_strata,
                  "Each solver run against the variable. With a good variable, the runs beyond "
                  "the limit gather on the right. Severe samples were picked on purpose, so the "
                  "share of red dots is not the probability.");
}

static void put_correlations(mf_writer *out, const mf_summary *summary) {
    begin_matrix(out, summary,
                 "The correlation of the two inside each stratum, which is a harder test than "
                 "over all strata together. A dash means too few runs.");
    for (size_t i = 0; i < summary->limit_count; i++) {
        mf_begin_limit_row(out, &summary->limits[i]);
        for (size_t k = 0; k < summary->stratum_count; k++) {
            double correlation = summary->limits[i].correlations[k];
            put_shaded_cell(out, mf_say_correlation(correlation), correlation / 2);
        }
    }
    mf_end_table(out);
}

static void put_models(mf_writer *out, const mf_summary *summary) {
    mf_put_text(
        out, "<p>How well each model predicts near each threshold, on the latest runs that it had "
             "not seen. Those runs were picked for being close calls, so a modest correlation can "
             "go with a small error. The plots show the model with the most weight.</p>\n");
    mf_begin_table(out, "Limit state|Model|Rank correlation|Median error|Weight|Samples "
                        "predicted,<br>for all limits");
    for (size_t i = 0; i < summary->limit_count; i++) {
        for (size_t m = 0; m < summary->result->model_count; m++) {
            const mf_model_skill *skill = &summary->limits[i].skills[m];
            mf_begin_limit_row(out, &summary->limits[i]);
            mf_put_text(out, "<td>");
            mf_put_markup(out, summary->result->model_names[m]);
            mf_put_text(out, "%s</td>",
                        summary->result->dropped_models >> m & 1 ? "<small>dropped</small>" : "");
            mf_put_cell(out, mf_say_correlation(skill->correlation));
            mf_put_cell(out, mf_say_number(skill->error, 2));
            mf_put_cell(out, mf_say_percent(skill->weight));
            mf_put_cell(out, mf_say_count(summary->result->calls.models[m]));
        }
    }
    mf_end_table(out);
}

static void put_training(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out, "<p>The model after each round of training.</p>\n<div class='plots'>\n");
    mf_chart_training(out, summary);
    bool is_published = !summary->result->evidence.wave_count;
    mf_begin_table(out, is_published ? "Round|Training runs|Correlation|Its COV|POD modes"
                                     : "Round|Training runs|Correlation");
    for (size_t r = 0; r < summary->result->round_count; r++) {
        const mf_round *round = &summary->result->rounds[r];
        mf_put_text(out, "\n<tr><th>%zu</th>", r + 1);
        mf_put_cell(out, mf_say_count(round->runs));
        mf_put_cell(out, mf_say_correlation(round->correlation));
        if (is_published) {
            mf_put_cell(out, mf_say_percent(round->cov));
            mf_put_cell(out, round->modes ? mf_say_count(round->modes) : mf_say_about(NAN));
        }
    }
    mf_end_table(out);
    mf_put_text(out, "</div>\n");
}

void mf_put_low_fidelity(mf_writer *out, const mf_summary *summary) {
    mf_put_text(out, "<h2>Solver and cheap models</h2>\n");
    bool compared = mf_put_charts(
        out, summary, mf_chart_agreement,
        "The solver against the cheap, low-fidelity model, on runs that the model had not seen. "
        "The solver runs correct the model's errors, so scatter here costs precision and does not "
        "bias the answers.");
    if (!compared) {
        mf_put_text(out, "<p>No solver run was compared with a low-fidelity response.</p>\n");
    } else if (mf_uses_strata(summary) && summary->stratum_count > 1) {
        put_correlations(out, summary);
    }
    if (compared) {
        put_models(out, summary);
    }
    if (summary->result->round_count) {
        put_training(out, summary);
    }
    if (summary->result->history.solved && summary->result->history.steps > 1) {
        mf_put_text(out, "<p>One run in time: the first limit state's first channel or "
                         "combination. A long history is thinned, and may miss its peak.</p>\n"
                         "<div class='plots'>\n");
        mf_chart_history(out, summary);
        mf_put_text(out, "</div>\n");
    }
}

static void put_stage(mf_writer *out, const mfss_result *result, mfss_timer timer, const char *name,
                      mf_phrase work) {
    double total = 0, seconds = result->doing.seconds[timer];
    for (int t = 0; t < MFSS_TIMER_SOLVER_CALLS; t++) {
        total += result->doing.seconds[t];
    }
    mf_put_text(out, "\n<tr><th>%s</th>", name);
    mf_put_cell(out, work);
    mf_put_cell(out, mf_say_duration(seconds));
    mf_put_cell(out, mf_say_percent(seconds / total));
    mf_put_text(out, "<td class='bar'><div style='width:%.1f%%'></div></td>",
                total > 0 ? 100 * seconds / total : 0);
}

void mf_put_effort(mf_writer *out, const mf_summary *summary) {
    const mfss_result *result = summary->result;
    size_t predictions = 0;
    for (size_t m = 0; m < result->model_count; m++) {
        predictions += result->calls.models[m];
    }
    mf_put_text(out, "<h2>Where the time went</h2>\n");
    mf_begin_table(out, "Stage|Work|Time|Share| ");
    put_stage(out, result, MFSS_TIMER_PHASE_ONE,
              mf_uses_strata(summary) ? "Phase I and populations" : "Populations",
              mf_say_several(result->calls.samples, "sample"));
    put_stage(out, result, MFSS_TIMER_SOLVER, "Solver", mf_say_several(summary->run_count, "run"));
    put_stage(out, result, MFSS_TIMER_TRAINING, "Training",
              mf_say_several(result->round_count, "round"));
    put_stage(out, result, MFSS_TIMER_LOW_FIDELITY, "Cheap models",
              mf_say_several(predictions, "prediction"));
    mf_end_table(out);
    mf_put_text(out,
                "<p class='note'>Wall-clock times, over every restart. Of the solver "
                "runs, %s served only to train or to plan, %s ended in collapse, and %s failed. "
                "Calls to the solver took "
                "%s in all, over every worker.</p>\n",
                mf_say_count(result->training_count).text,
                mf_say_count(result->collapsed_count).text, mf_say_count(result->failed_count).text,
                mf_say_duration(result->solver_seconds).text);
}

void mf_put_failures(mf_writer *out, const mf_summary *summary) {
    enum { MOST_LISTED = 30 };
    size_t failures = summary->result->failed_count;
    if (!failures) {
        return;
    }
    mf_put_text(out, "<h2>Failed runs</h2>\n<p>Why %s failed.</p>\n<ul>\n",
                failures > MOST_LISTED ? "the first of them" : "each");
    for (size_t r = 0, listed = 0; r < summary->run_count && listed < MOST_LISTED; r++) {
        if (summary->runs[r].failed) {
            mf_put_text(out, "<li>Sample %zu: ", summary->runs[r].index);
            mf_put_markup(out, *summary->runs[r].reason ? summary->runs[r].reason
                                                        : "No reason was kept.");
            mf_put_text(out, "</li>\n");
            listed++;
        }
    }
    mf_put_text(out, "</ul>\n");
}

static bool is_among(const char *name, const char *const *names) {
    while (*names && strcmp(name, *names) != 0) {
        names++;
    }
    return *names != NULL;
}

static bool was_used(const mf_summary *summary, mf_note setting) {
    static const char *const of_phase_one[] = {"Phase-I samples", "strata", "rarest stratum", NULL};
    static const char *const unset[] = {"", "0", "none", "channels 0, steps 0, dt 0", NULL};
    const mfss_result *result = summary->result;
    if (is_among(setting.text, unset)) {
        return strcmp(setting.name, "seed") == 0;
    }
    if (is_among(setting.name, of_phase_one)) {
        bool is_left = strstr(mf_note_named(&result->settings, "left to the study"), setting.name);
        return mf_uses_strata(summary) || (result->evidence.wave_count && !is_left);
    }
    if (strcmp(setting.name, "left to the study") == 0) {
        return mf_uses_strata(summary);
    }
    if (strcmp(setting.name, "low fidelity") == 0 && strcmp(setting.text, "variable") == 0) {
        return !result->model_count;
    }
    if (strcmp(setting.name, "cost ratio") == 0) {
        return !result->evidence.wave_count || strcmp(setting.text, "10000") != 0;
    }
    return result->failed_count || strcmp(setting.name, "failed runs") != 0;
}

void mf_put_settings(mf_writer *out, const mf_summary *summary) {
    const mf_notes *settings = &summary->result->settings;
    mf_put_text(out, "<h2>Settings</h2>\n<p>With the same models and library, these settings and "
                     "this seed reproduce the study. Those that were not set or not used are "
                     "only in the JSON file.</p>\n<dl class='settings'>\n");
    for (size_t s = 0; s < settings->count; s++) {
        if (!was_used(summary, settings->items[s])) {
            continue;
        }
        mf_put_text(out, "<div><dt>");
        mf_put_markup(out, settings->items[s].name);
        mf_put_text(out, "</dt><dd>");
        mf_put_markup(out, settings->items[s].text);
        mf_put_text(out, "</dd></div>\n");
    }
    mf_put_text(out, "</dl>\n");
}
