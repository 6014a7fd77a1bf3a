/* Waves and tallies as bytes. A decoder needs the evidence's population and runs in place. */
#include <string.h>

#include "estimate/evidence.h"

/* The forms of a wave's calibrations. */
enum { REGRESSION = 1, ORDINAL = 2 };

static void put_plan(const mf_wave_plan *plan, mf_writer *writer) {
    const size_t counts[] = {plan->pool,         plan->known,      plan->drawn,
                             plan->trained_runs, plan->modes,      plan->models,
                             plan->budget,       plan->runs_after, plan->ends};
    for (size_t n = 0; n < sizeof counts / sizeof *counts; n++) {
        mf_put_u64(writer, counts[n]);
    }
    mf_put_double(writer, plan->share);
    mf_put_double(writer, plan->rescale);
}

static mf_wave_plan get_plan(const mf_evidence *evidence, mf_reader *reader) {
    mf_wave_plan plan;
    plan.pool = mf_get_count(reader, "pool", 0, UINT32_MAX);
    plan.known = mf_get_count(reader, "count of runs", 0, plan.pool);
    plan.drawn = mf_get_count(reader, "count of draws", 0, plan.pool - plan.known);
    plan.trained_runs = mf_get_u64(reader);
    plan.modes = mf_get_u64(reader);
    plan.models = (unsigned)mf_get_count(reader, "set of models", 0, (1U << evidence->models) - 1);
    plan.budget = mf_get_u64(reader);
    plan.runs_after = mf_get_count(reader, "count of runs", 0, evidence->run_count);
    plan.ends = (mfss_stop_reason)mf_get_count(reader, "stop reason", 0, MFSS_STOP_EXHAUSTED);
    plan.share = mf_get_double(reader);
    plan.rescale = mf_get_double(reader);
    mf_expect(reader, plan.share > 0 && plan.share <= 1 && plan.rescale > 0 && plan.rescale <= 1,
              "share");
    return plan;
}

void mf_wave_encode(const mf_evidence *evidence, const mf_wave *wave, mf_writer *writer) {
    const mf_wave_plan *plan = &wave->plan;
    mf_put_u64(writer, wave->calibrations->is_regression ? REGRESSION : ORDINAL);
    put_plan(plan, writer);
    for (size_t k = 0; k <= evidence->population.count; k++) {
        mf_put_u64(writer, wave->starts[k]);
    }
    mf_put_doubles(writer, wave->variable, plan->pool);
    mf_put_doubles(writer, wave->predicted,
                   plan->models ? plan->pool * mf_prediction_row(evidence) : 0);
    mf_put_doubles(writer, wave->inclusion, plan->pool);
    for (const mf_link *link = wave->links; link < wave->links + plan->known + plan->drawn;
         link++) {
        mf_put(writer, (uint32_t[]){link->member, link->run}, 2, sizeof(uint32_t));
    }
    for (size_t i = 0; i < evidence->limits; i++) {
        mf_calibration_encode(&wave->calibrations[i], writer);
    }
}

static void get_predictions(const mf_evidence *evidence, mf_reader *reader, mf_wave *wave) {
    size_t limits = evidence->limits;
    for (size_t n = 0; wave->plan.models && n < wave->plan.pool * evidence->models; n++) {
        double *own = wave->predicted + n * limits;
        mf_get(reader, own, limits, sizeof *own);
        mf_expect(reader,
                  !(wave->plan.models >> n % evidence->models & 1) ||
                      mf_first_non_finite(own, limits) == limits,
                  "prediction");
    }
}

static void check_wave(const mf_evidence *evidence, const mf_wave *wave, mf_reader *reader) {
    const mf_wave_plan *plan = &wave->plan;
    size_t strata = evidence->population.count;
    mf_expect(reader, wave->starts[0] == 0 && wave->starts[strata] == plan->pool, "pool");
    for (size_t k = 0; k < strata; k++) {
        mf_expect(reader,
                  wave->starts[k] < wave->starts[k + 1] &&
                      wave->starts[k + 1] - wave->starts[k] <=
                          evidence->population.strata[k].samples,
                  "pool");
    }
    for (size_t d = 0; d < plan->known + plan->drawn; d++) {
        mf_link link = wave->links[d];
        if (mf_expect(reader, link.member < plan->pool && link.run < evidence->run_count, "draw")) {
            double inclusion = wave->inclusion[link.member];
            mf_expect(reader, d < plan->known ? inclusion == 0 : inclusion > 0, "draw");
        }
    }
}

mfss_status mf_wave_decode(mf_evidence *evidence, mf_reader *reader) {
    size_t form = mf_get_count(reader, "form of calibration", REGRESSION, ORDINAL);
    mf_wave_plan plan = get_plan(evidence, reader);
    if (!mf_expect_items(reader, plan.pool,
                         (plan.models ? mf_prediction_row(evidence) + 2 : 2) * sizeof(double))) {
        return reader->status;
    }
    MF_TRY(mf_reserve(&evidence->waves, &evidence->wave_capacity, evidence->wave_count + 1,
                      sizeof(mf_wave *)));
    mf_wave *wave;
    MF_TRY(mf_wave_create(evidence, plan, &wave));
    evidence->waves[evidence->wave_count++] = wave;
    for (size_t k = 0; k <= evidence->population.count; k++) {
        wave->starts[k] = mf_get_u64(reader);
    }
    mf_get_all_finite(reader, "pool", wave->variable, plan.pool);
    get_predictions(evidence, reader, wave);
    mf_get_all_finite(reader, "pool", wave->inclusion, plan.pool);
    for (mf_link *link = wave->links; link < wave->links + plan.known + plan.drawn; link++) {
        mf_get(reader, &link->member, 1, sizeof link->member);
        mf_get(reader, &link->run, 1, sizeof link->run);
    }
    for (size_t i = 0; i < evidence->limits; i++) {
        mf_calibration_decode(reader, form == REGRESSION, plan.models, &wave->calibrations[i]);
        mf_expect(reader, wave->calibrations[i].lender <= i, "lender");
    }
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
    mf_get_all_finite(reader, "prediction", tally->predicted, count * row);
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

/* The encodings are the one description of a wave's and a tally's contents, so they copy too. */
static mfss_status decode_written(mf_writer *writer, mf_evidence *copy,
                                  mfss_status (*decode)(mf_evidence *, mf_reader *)) {
    mf_reader reader = {writer->data, writer->size, MFSS_OK};
    mfss_status status = writer->failed ? mf_writer_status(writer) : decode(copy, &reader);
    mf_writer_free(writer);
    return status;
}

mfss_status mf_evidence_copy(const mf_evidence *source, mf_evidence *copy) {
    size_t runs = source->run_count, values = runs * source->limits;
    *copy = (mf_evidence){.limits = source->limits,
                          .models = source->models,
                          .run_count = runs,
                          .input_count = source->input_count,
                          .runs_with_inputs = source->runs_with_inputs};
    MF_TRY(mf_evidence_set_population(copy, &source->population));
    MF_TRY(mf_evidence_reserve_runs(copy, runs));
    if (runs == 0) {
        return MFSS_OK;
    }
    for (size_t r = 0; r < runs; r++) {
        const char *reason = source->runs[r].reason;
        copy->runs[r] = source->runs[r];
        if (reason && !(copy->runs[r].reason = mf_duplicate(reason, strlen(reason) + 1, 1))) {
            return MFSS_ERROR_MEMORY;
        }
    }
    memcpy(copy->severity, source->severity, values * sizeof(double));
    if (copy->runs_with_inputs) {
        memcpy(copy->inputs, source->inputs,
               copy->runs_with_inputs * copy->input_count * sizeof(double));
    }
    memcpy(copy->side, source->side, values);
    memcpy(copy->predicted, source->predicted, source->models * values * sizeof(double));
    mf_writer writer = {0};
    for (size_t w = 0; w < source->wave_count; w++) {
        mf_wave_encode(source, source->waves[w], &writer);
        MF_TRY(decode_written(&writer, copy, mf_wave_decode));
    }
    if (source->tallies) {
        mf_tallies_encode(source, &writer);
        MF_TRY(decode_written(&writer, copy, mf_tallies_decode));
    }
    return MFSS_OK;
}
