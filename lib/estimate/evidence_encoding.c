/* Waves and tallies as bytes. A decoder needs the evidence's strata and runs in place. */
#include <string.h>

#include "estimate/evidence.h"

mfss_status mf_evidence_decode_wave(mf_evidence *evidence, mf_sampler sampler, mf_reader *reader) {
    MF_TRY(mf_evidence_reserve_wave(evidence));
    mf_wave *wave = mf_wave_create(evidence->limits, evidence->models);
    mfss_status status =
        wave ? mf_wave_decode(reader, sampler, evidence->wave_count, evidence->run_count, wave)
             : MFSS_ERROR_MEMORY;
    if (status != MFSS_OK) {
        mf_wave_destroy(wave);
        return status;
    }
    if (!wave->plan.next_sample) { /* of an older format */
        const mf_wave *last = mf_last_wave(evidence);
        wave->plan.first_run = last ? last->plan.runs_after : mf_pilot_runs(evidence);
    }
    mf_evidence_add_wave(evidence, wave);
    return MFSS_OK;
}

void mf_tallies_encode(const mf_evidence *evidence, mf_writer *writer) {
    mf_put_u64(writer, evidence->has_control);
    mf_put_double(writer, evidence->correlation);
    for (size_t k = 0; k < evidence->partition.count; k++) {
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
    tally->cursor = mf_get_count(reader, "cursor", 0, evidence->partition.strata[stratum].samples);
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
    if (!(evidence->tallies = mf_alloc(evidence->partition.count, sizeof(mf_tally)))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t k = 0; k < evidence->partition.count; k++) {
        MF_TRY(decode_tally(evidence, k, reader));
    }
    return mf_reader_finish(reader);
}

/* The encodings are the one description of a wave's and a tally's contents, so they copy too. */
static mfss_status decode_written(mf_writer *writer, bool is_wave, mf_evidence *copy) {
    mf_reader reader = {writer->data, writer->size, MFSS_OK};
    mfss_status status = mf_writer_status(writer);
    if (status == MFSS_OK) {
        status = is_wave ? mf_evidence_decode_wave(copy, (mf_sampler){0}, &reader)
                         : mf_tallies_decode(copy, &reader);
    }
    mf_writer_free(writer);
    return status;
}

mfss_status mf_evidence_copy(const mf_evidence *source, mf_evidence *copy) {
    size_t runs = source->run_count, values = runs * source->limits;
    *copy = (mf_evidence){.limits = source->limits,
                          .models = source->models,
                          .run_count = runs,
                          .input_count = source->input_count,
                          .runs_with_inputs = source->runs_with_inputs,
                          .failures_are_unknown = source->failures_are_unknown};
    MF_TRY(mf_evidence_set_partition(copy, &source->partition));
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
        mf_wave_encode(source->waves[w], &writer);
        MF_TRY(decode_written(&writer, true, copy));
    }
    if (source->tallies) {
        mf_tallies_encode(source, &writer);
        MF_TRY(decode_written(&writer, false, copy));
    }
    return MFSS_OK;
}
