/* The runs as one table, a row for each. */
#include "core/file.h"
#include "core/text.h"
#include "report/escape.h"
#include "result/result.h"

static void put_input_heading(mf_writer *out, const mf_factors *factors, size_t input) {
    char name[260];
    mf_format(name, sizeof name, "input %zu", input);
    for (const mf_factor *own = factors->each; own < factors->each + factors->count; own++) {
        if (input - own->first < own->count && own->is_named) {
            mf_format(name, sizeof name, own->count > 1 ? "%s %zu" : "%s", own->name,
                      input - own->first);
        }
    }
    mf_put_text(out, ",");
    mf_put_csv_field(out, name);
}

static void put_row(mf_writer *out, const mfss_result *result, size_t r) {
    static const char *const outcomes[] = {"pending", "solved", "failed", "collapsed"};
    const mf_evidence *evidence = &result->evidence;
    const mf_run *run = &evidence->runs[r];
    mf_put_text(out, "%zu,%zu,%s,%d", (size_t)run->sample, (size_t)run->stratum,
                outcomes[run->state], run->role != MF_RUN_COUNTS);
    mf_put_csv_number(out, result->has_estimate ? result->weights[r] : NAN);
    mf_put_csv_number(out, run->seconds);
    mf_put_text(out, ",");
    mf_put_csv_field(out, run->state == MF_RUN_FAILED && run->reason ? run->reason : "");
    for (size_t i = 0; i < evidence->limits; i++) {
        mf_put_csv_number(out,
                          result->answers[i].sign * evidence->severity[r * evidence->limits + i]);
    }
    for (size_t n = 0; evidence->runs_with_inputs && n < evidence->input_count; n++) {
        mf_put_csv_number(out, r < evidence->runs_with_inputs
                                   ? evidence->inputs[r * evidence->input_count + n]
                                   : NAN);
    }
    mf_put_text(out, "\n");
}

mfss_status mfss_result_write_runs(const mfss_result *result, const char *path) {
    MF_REQUIRE(result);
    MF_REQUIRE(path);
    mf_writer out = {0};
    mf_put_text(&out, "sample,stratum,outcome,training,weight,seconds,reason");
    for (size_t i = 0; i < result->evidence.limits; i++) {
        mf_put_text(&out, ",");
        mf_put_csv_field(&out, result->answers[i].name);
    }
    for (size_t n = 0; result->evidence.runs_with_inputs && n < result->evidence.input_count; n++) {
        put_input_heading(&out, &result->factors, n);
    }
    mf_put_text(&out, "\n");
    for (size_t n = 0; n < result->finished_count; n++) {
        put_row(&out, result, result->finished[n]);
    }
    mfss_status status = mf_write_file(path, &out);
    mf_writer_free(&out);
    return status;
}
