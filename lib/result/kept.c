#include "result/kept.h"

#include "result/result.h"

void mf_kept_encode(mf_shape response, mf_shape load, mf_keeping what, mf_writer *writer) {
    mf_put_u64(writer, what.sample);
    mf_put_u64(writer, what.steps);
    mf_put_u64(writer, what.count);
    for (size_t n = 0; what.count < response.channels && n < what.count; n++) {
        mf_put_u64(writer, what.channels[n]);
        for (size_t step = 0; step < what.steps; step++) {
            mf_put_double(writer, what.response[step * response.channels + what.channels[n]]);
        }
    }
    mf_put_doubles(writer, what.response,
                   what.count < response.channels ? 0 : what.steps * what.count);
    mf_put_doubles(writer, what.load, what.load ? mf_shape_length(load) : 0);
}

static void get_response(mf_reader *reader, const mf_kept *kept) {
    size_t width = kept->shape.channels;
    for (size_t at = 0; at < mf_shape_length(kept->shape); at++) {
        kept->response[at] = NAN;
    }
    for (size_t n = 0; kept->channels < width && n < kept->channels; n++) {
        size_t channel = mf_get_count(reader, "channel", 0, width - 1);
        for (size_t step = 0; step < kept->steps; step++) {
            kept->response[step * width + channel] = mf_get_finite(reader, "response");
        }
    }
    mf_get_all_finite(reader, "response", kept->response,
                      kept->channels < width ? 0 : kept->steps * width);
}

static mfss_status decode(mf_reader *reader, void *context) {
    mf_kept *kept = context;
    if (mf_get_u64(reader) != kept->sample) {
        return mf_fail(MFSS_ERROR_MISMATCH, "the study file no longer holds this study");
    }
    kept->steps = mf_get_count(reader, "count of steps", 0, kept->shape.steps);
    kept->channels = mf_get_count(reader, "count of channels", 1, kept->shape.channels);
    size_t values = kept->channels * (kept->steps + (kept->channels < kept->shape.channels));
    if (kept->response) {
        get_response(reader, kept);
    } else if (mf_expect_items(reader, values, sizeof(double))) {
        reader->data += values * sizeof(double), reader->left -= values * sizeof(double);
    }
    kept->exists = true;
    kept->has_load =
        reader->left && reader->left == mf_shape_length(kept->load_shape) * sizeof(double);
    if (kept->has_load && kept->load) {
        mf_get_all_finite(reader, "load", kept->load, mf_shape_length(kept->load_shape));
    }
    return reader->status;
}

mfss_status mf_kept_read(mf_store *store, size_t run, mf_kept *kept) {
    kept->exists = kept->has_load = false;
    return mf_store_get_if_any(store, MF_KEPT_RESPONSE, run, decode, kept);
}

mfss_status mfss_result_response_shape(const mfss_result *result, size_t *channels, size_t *steps,
                                       double *dt) {
    MF_REQUIRE(result);
    MF_OUTPUT(channels, result->response_shape.channels);
    MF_OUTPUT(steps, result->response_shape.steps);
    MF_OUTPUT(dt, result->response_shape.dt);
    return MFSS_OK;
}

mfss_status mfss_result_load_shape(const mfss_result *result, size_t *channels, size_t *steps,
                                   double *dt) {
    MF_REQUIRE(result);
    MF_OUTPUT(channels, result->load_shape.channels);
    MF_OUTPUT(steps, result->load_shape.steps);
    MF_OUTPUT(dt, result->load_shape.dt);
    return MFSS_OK;
}

mfss_status mf_result_kept(const mfss_result *result, size_t run, mf_kept *kept) {
    MF_TRY(mf_check_index("run", run, result->finished_count));
    if (!result->path) {
        return mf_fail(MFSS_ERROR_STATE,
                       "only a study with a study file keeps its runs' histories");
    }
    size_t solved = mf_solved_run(&result->evidence, result->finished[run]);
    kept->sample = result->evidence.runs[solved].sample;
    kept->shape = result->response_shape, kept->load_shape = result->load_shape;
    mf_store *store;
    MF_TRY(mf_store_snapshot_record(result->path, MF_KEPT_RESPONSE, solved, &store));
    mfss_status status = mf_kept_read(store, solved, kept);
    mf_store_close(store);
    return status;
}

mfss_status mfss_result_run_response(const mfss_result *result, size_t run, double *response,
                                     size_t length) {
    MF_REQUIRE(result);
    MF_REQUIRE(response);
    MF_TRY(mf_check_length("response", length, mf_shape_length(result->response_shape)));
    mf_kept kept = {.response = response};
    MF_TRY(mf_result_kept(result, run, &kept));
    return kept.exists ? MFSS_OK
                       : mf_fail(MFSS_ERROR_STATE,
                                 "the study file keeps no response of run %zu; it may have failed, "
                                 "be too large, or be from release 1.0",
                                 run);
}

mfss_status mfss_result_run_load(const mfss_result *result, size_t run, double *load,
                                 size_t length) {
    MF_REQUIRE(result);
    MF_REQUIRE(load);
    MF_TRY(mf_check_length("load", length, mf_shape_length(result->load_shape)));
    mf_kept kept = {.load = load};
    MF_TRY(mf_result_kept(result, run, &kept));
    return kept.has_load ? MFSS_OK
                         : mf_fail(MFSS_ERROR_STATE,
                                   "the study file keeps no load of run %zu; mfss_sample_create "
                                   "makes it from the run's inputs",
                                   run);
}
