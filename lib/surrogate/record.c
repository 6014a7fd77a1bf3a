/* One run in compact form. */
#include "pod/stored_arrays.h"
#include "surrogate/surrogate.h"
#include "surrogate/tuning.h"

static mfss_status check_given(const char *name, const void *array, bool wanted) {
    if ((array != NULL) == wanted) {
        return MFSS_OK;
    }
    return mf_fail(MFSS_ERROR_ARGUMENT,
                   wanted ? "%s is NULL, but this surrogate takes it"
                          : "%s must be NULL, as this surrogate does not take it",
                   name);
}

mfss_status mf_check_stimulus(const mfss_surrogate *surrogate, mf_stimulus stimulus) {
    MF_TRY(check_given("load", stimulus.load, true));
    MF_TRY(check_given("parameters", stimulus.parameters, surrogate->parameters > 0));
    MF_TRY(check_given("baseline", stimulus.baseline, surrogate->baseline));
    MF_TRY(mf_check_all_finite("load", stimulus.load, mf_shape_length(surrogate->load)));
    MF_TRY(mf_check_all_finite("parameters", stimulus.parameters, surrogate->parameters));
    return mf_check_all_finite("baseline", stimulus.baseline,
                               surrogate->baseline ? mf_shape_length(surrogate->response) : 0);
}

/* A record may outlive the surrogate that made it, so it has its own wavelet. */
static mf_record *new_record(const mfss_surrogate *surrogate, size_t steps) {
    mf_record *record = mf_alloc(1, sizeof *record);
    if (record) {
        record->parameter_count = surrogate->parameters;
        record->has_baseline = surrogate->baseline;
        record->steps = steps;
        record->wavelet = surrogate->wavelet;
    }
    return record;
}

static mfss_status finish_record(mfss_status status, mf_record **record) {
    if (status != MFSS_OK) {
        mf_record_destroy(*record);
        *record = NULL;
    }
    return status;
}

static mfss_status fill_record(const mfss_surrogate *surrogate, mf_stimulus stimulus,
                               const double *response, mf_record *record) {
    const mfss_wavelet *wavelet = &surrogate->wavelet;
    size_t deepest = mf_min(surrogate->settings.level, MF_SURROGATE_MAX_LEVEL);
    bool centred = surrogate->settings.preset != MFSS_SURROGATE_PUBLISHED;
    /* Second differences would make much of the little that a wavelet level loses. */
    bool exact = centred && surrogate->settings.level == MF_LEVEL_FROM_RUNS &&
                 surrogate->response.steps <= MF_SHORT_HISTORY;
    deepest = exact ? 0 : deepest;
    mf_arena *arena = &record->arena;
    record->parameters =
        mf_arena_copy(arena, stimulus.parameters, surrogate->parameters, sizeof(double));
    if (!record->parameters) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(mf_compact_make(
        wavelet, surrogate->load, stimulus.load,
        exact && surrogate->load.steps <= MF_SHORT_HISTORY ? 0 : MF_SURROGATE_MAX_LEVEL, centred,
        arena, &record->load));
    if (surrogate->baseline) {
        MF_TRY(mf_compact_make(wavelet, surrogate->response, stimulus.baseline, deepest, centred,
                               arena, &record->baseline));
    }
    return mf_compact_make(wavelet, surrogate->response, response, deepest, centred, arena,
                           &record->response);
}

mfss_status mf_record_make(const mfss_surrogate *surrogate, mf_stimulus stimulus,
                           const double *response, size_t steps, mf_record **record) {
    *record = NULL;
    stimulus.parameters = surrogate->parameters ? stimulus.parameters : NULL;
    stimulus.baseline = surrogate->baseline ? stimulus.baseline : NULL;
    MF_TRY(mf_check_stimulus(surrogate, stimulus));
    MF_TRY(mf_check_all_finite("response", response, mf_shape_length(surrogate->response)));
    *record = new_record(surrogate, steps);
    if (!*record) {
        return MFSS_ERROR_MEMORY;
    }
    return finish_record(fill_record(surrogate, stimulus, response, *record), record);
}

void mf_record_destroy(mf_record *record) {
    if (record) {
        mf_arena_free(&record->arena);
        mf_free(record);
    }
}

void mf_record_encode(const mf_record *record, mf_writer *writer) {
    mf_put_u64(writer, record->parameter_count);
    mf_put_u64(writer, record->has_baseline);
    mf_put(writer, record->parameters, record->parameter_count, sizeof(double));
    mf_compact_encode(&record->load, &record->wavelet, writer);
    mf_compact_encode(&record->response, &record->wavelet, writer);
    if (record->has_baseline) {
        mf_compact_encode(&record->baseline, &record->wavelet, writer);
    }
}

mfss_status mf_record_decode(const mfss_surrogate *surrogate, mf_reader *reader, size_t steps,
                             mf_record **record) {
    mf_record *run = *record = new_record(surrogate, steps);
    if (!run) {
        return MFSS_ERROR_MEMORY;
    }
    mf_expect(reader, mf_get_u64(reader) == run->parameter_count, "number of parameters");
    mf_expect(reader, mf_get_u64(reader) == run->has_baseline, "baseline");
    run->parameters = mf_get_finite_doubles(reader, &run->arena, run->parameter_count);
    mf_compact_decode(&run->wavelet, surrogate->load, reader, &run->arena, &run->load);
    mf_compact_decode(&run->wavelet, surrogate->response, reader, &run->arena, &run->response);
    if (run->has_baseline) {
        mf_compact_decode(&run->wavelet, surrogate->response, reader, &run->arena, &run->baseline);
    }
    return finish_record(reader->status, record);
}
