/* Waves and tallies as bytes. A decoder needs the evidence's population and runs in place. */
#include <mfss/result.h>

#include "estimate/evidence.h"

void mf_wave_encode(const mf_evidence *evidence, const mf_wave *wave, mf_writer *writer) {
    const mf_wave_plan *plan = &wave->plan;
    mf_put(writer, plan, 1, sizeof *plan);
    mf_put(writer, wave->starts, evidence->population.count + 1, sizeof(size_t));
    mf_put(writer, wave->variable, plan->pool, sizeof(double));
    mf_put(writer, wave->predicted, plan->has_model ? plan->pool : 0,
           evidence->limits * sizeof(double));
    mf_put(writer, wave->inclusion, plan->pool, sizeof(double));
    mf_put(writer, wave->links, plan->known + plan->drawn, sizeof(mf_link));
    mf_put(writer, wave->calibrations, evidence->limits, sizeof(mf_calibration));
}

static void get_finite(mf_reader *reader, void *values, size_t count, const char *what) {
    mf_get(reader, values, count, sizeof(double));
    mf_expect(reader, mf_first_non_finite(values, count) == count, what);
}

static void check_wave(const mf_evidence *evidence, const mf_wave *wave, mf_reader *reader) {
    const mf_wave_plan *plan = &wave->plan;
    size_t strata = evidence->population.count;
    mf_expect(reader, wave->starts[0] == 0 && wave->starts[strata] == plan->pool, "pool");
    for (size_t k = 0; k < strata; k++) {
        mf_expect(reader, wave->starts[k] < wave->starts[k + 1], "pool");
    }
    for (size_t d = 0; d < plan->known + plan->drawn; d++) {
        mf_link link = wave->links[d];
        if (mf_expect(reader, link.member < plan->pool && link.run < evidence->run_count, "draw")) {
            double inclusion = wave->inclusion[link.member];
            mf_expect(reader, d < plan->known ? inclusion == 0 : inclusion > 0, "draw");
        }
    }
    for (size_t i = 0; i < evidence->limits; i++) {
        const mf_calibration *c = &wave->calibrations[i];
        mf_expect(reader,
                  c->spread > 0 && c->severity_scale > 0 && c->feature_scale[0] > 0 &&
                      c->feature_scale[1] > 0 && c->mean_variance >= 0 && c->lower_ratio > 0 &&
                      c->last_model_ratio > 0,
                  "calibration");
    }
}

mfss_status mf_wave_decode(mf_evidence *evidence, mf_reader *reader) {
    mf_wave_plan plan = {0};
    mf_get(reader, &plan, 1, sizeof plan);
    mf_expect(reader, plan.known <= plan.pool && plan.drawn <= plan.pool - plan.known, "wave");
    mf_expect(reader, plan.share > 0 && plan.share <= 1 && plan.rescale > 0 && plan.rescale <= 1,
              "share");
    mf_expect(reader, plan.runs_after <= evidence->run_count, "count of runs");
    mf_expect(reader, plan.ends <= MFSS_STOP_EXHAUSTED, "stop reason");
    if (!mf_expect_items(reader, plan.pool,
                         (plan.has_model ? evidence->limits + 2 : 2) * sizeof(double))) {
        return reader->status;
    }
    MF_TRY(mf_reserve(&evidence->waves, &evidence->wave_capacity, evidence->wave_count + 1,
                      sizeof(mf_wave *)));
    mf_wave *wave;
    MF_TRY(mf_wave_create(evidence, plan, &wave));
    evidence->waves[evidence->wave_count++] = wave;
    mf_get(reader, wave->starts, evidence->population.count + 1, sizeof(size_t));
    get_finite(reader, wave->variable, plan.pool, "pool");
    get_finite(reader, wave->predicted, plan.has_model ? plan.pool * evidence->limits : 0, "pool");
    get_finite(reader, wave->inclusion, plan.pool, "pool");
    mf_get(reader, wave->links, plan.known + plan.drawn, sizeof(mf_link));
    get_finite(reader, wave->calibrations,
               evidence->limits * sizeof(mf_calibration) / sizeof(double), "calibration");
    check_wave(evidence, wave, reader);
    return mf_reader_finish(reader);
}

void mf_tallies_encode(const mf_evidence *evidence, mf_writer *writer) {
    mf_put_u64(writer, evidence->has_control);
    mf_put_double(writer, evidence->correlation);
    for (size_t k = 0; k < evidence->population.count; k++) {
        const mf_tally *tally = &evidence->tallies[k];
        mf_put_u64(writer, tally->cursor);
        mf_put_u64(writer, tally->count);
        mf_put_u64(writer, tally->solved);
        mf_put(writer, tally->samples, tally->count, sizeof(uint32_t));
        mf_put(writer, tally->runs, tally->solved, sizeof(uint32_t));
        mf_put(writer, tally->predicted, evidence->has_control ? tally->count : 0,
               evidence->limits * sizeof(double));
    }
}

static mfss_status decode_tally(const mf_evidence *evidence, size_t stratum, mf_reader *reader) {
    mf_tally *tally = &evidence->tallies[stratum];
    size_t row = evidence->has_control ? evidence->limits : 0;
    tally->cursor = mf_get_count(reader, "cursor", 0, evidence->population.strata[stratum].samples);
    size_t count = mf_get_count(reader, "count of samples", 0, tally->cursor);
    size_t solved = mf_get_count(reader, "count of runs", 0, count);
    if (!mf_expect_items(reader, count, sizeof(uint32_t) + row * sizeof(double))) {
        return reader->status;
    }
    tally->samples = mf_alloc(count, sizeof(uint32_t));
    tally->runs = mf_alloc(solved, sizeof(uint32_t));
    tally->predicted = mf_alloc(count * row, sizeof(double));
    if (!tally->samples || !tally->runs || !tally->predicted) {
        return MFSS_ERROR_MEMORY;
    }
    tally->count = count, tally->solved = solved;
    mf_get(reader, tally->samples, count, sizeof(uint32_t));
    mf_get(reader, tally->runs, solved, sizeof(uint32_t));
    get_finite(reader, tally->predicted, count * row, "prediction");
    for (size_t j = 0; j < solved; j++) {
        mf_expect(reader, tally->runs[j] < evidence->run_count, "run");
    }
    return reader->status;
}

mfss_status mf_tallies_decode(mf_evidence *evidence, mf_reader *reader) {
    evidence->has_control = mf_get_count(reader, "flag", 0, 1);
    evidence->correlation = mf_get_double(reader);
    mf_expect(reader, fabs(evidence->correlation) <= 1, "correlation");
    if (!(evidence->tallies = mf_alloc(evidence->population.count, sizeof(mf_tally)))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t k = 0; k < evidence->population.count; k++) {
        MF_TRY(decode_tally(evidence, k, reader));
    }
    return mf_reader_finish(reader);
}
