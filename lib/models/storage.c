/* The set in the study file. A model's records are named after its family. */
#include "core/text.h"
#include "models/members.h"

typedef struct record_kind {
    char text[40];
} record_kind;

static record_kind kind_of(const mf_member *member, const char *suffix) {
    record_kind kind;
    mf_format(kind.text, sizeof kind.text, "%s%s", member->unfitted.family->name, suffix);
    return kind;
}

static void put_optional(const mf_member *member, const void *state, mf_writer *writer) {
    mf_put_u64(writer, state != NULL);
    if (state) {
        member->unfitted.family->encode(state, writer);
    }
}

static mfss_status save_counts(const mf_member *member, size_t m, mf_store *store) {
    mf_writer writer = {0};
    mf_put_u64(&writer, member->validated_runs);
    mf_put_u64(&writer, member->fitted_runs);
    mf_put_u64(&writer, member->fit_failed);
    mf_put_u64(&writer, member->dropped);
    return mf_store_put(store, "model", m, &writer);
}

mfss_status mf_models_forget_fits(const mf_models *models, mf_store *store) {
    for (size_t m = 0; m < models->count; m++) {
        MF_TRY(save_counts(&(mf_member){0}, m, store));
    }
    return mf_store_remove(store, "* fits");
}

static mfss_status save_member(mf_member *member, size_t m, mf_store *store) {
    mf_writer writer = {0};
    MF_TRY(save_counts(member, m, store));
    if (!member->unfitted.family->encode) {
        return MFSS_OK;
    }
    if (!member->settings_saved) {
        /* A later release may have other defaults; the study keeps its own. */
        member->unfitted.family->encode(member->unfitted.state, &writer);
        MF_TRY(mf_store_put(store, kind_of(member, "").text, 0, &writer));
        MF_TRY(mf_store_mark(store, &member->settings_saved, true));
    }
    if (member->saved_fits == member->fits) {
        return MFSS_OK;
    }
    put_optional(member, member->fitted, &writer);
    for (size_t fold = 0; fold < MF_MAX_FOLDS; fold++) {
        put_optional(member, member->folds[fold], &writer);
    }
    MF_TRY(mf_store_put(store, kind_of(member, " fits").text, 0, &writer));
    return mf_store_mark(store, &member->saved_fits, member->fits);
}

static mfss_status save_run(mf_models *models, size_t run, mf_store *store) {
    const mf_run_records *records = &models->runs[run].records;
    for (size_t m = 0; m < models->count; m++) {
        const mf_member *member = &models->members[m];
        if (mf_owns_records(models, m)) {
            mf_writer writer = {0};
            mf_put_u64(&writer, models->problem->response_shape.steps - records->steps);
            if (records->each[m]) {
                member->unfitted.family->encode_record(records->each[m], &writer);
            }
            MF_TRY(mf_store_put(store, kind_of(member, " run").text, run, &writer));
        }
    }
    return mf_store_mark(store, &models->runs[run].saved, true);
}

mfss_status mf_models_save(mf_models *models, mf_store *store) {
    for (size_t m = 0; m < models->count; m++) {
        MF_TRY(save_member(&models->members[m], m, store));
    }
    for (size_t r = 0; r < models->run_capacity; r++) {
        if (models->runs[r].kept && !models->runs[r].saved) {
            MF_TRY(save_run(models, r, store));
        }
    }
    return MFSS_OK;
}

typedef struct loading {
    mf_models *models;
    size_t m, run, run_count;
} loading;

static mfss_status get_counts(mf_reader *reader, void *context) {
    const loading *at = context;
    mf_member *member = &at->models->members[at->m];
    member->validated_runs = mf_get_count(reader, "count of runs", 0, at->run_count);
    member->fitted_runs = mf_get_count(reader, "count of runs", 0, at->run_count);
    member->fit_failed = mf_get_count(reader, "flag", 0, 1);
    member->dropped = mf_get_count(reader, "flag", 0, 1);
    return mf_reader_finish(reader);
}

static mfss_status get_unfitted(mf_reader *reader, void *context) {
    const loading *at = context;
    mf_member *member = &at->models->members[at->m];
    void *stored;
    MF_TRY(member->unfitted.family->decode(member->unfitted.state, reader, false, &stored));
    mf_destroy_state(member, member->unfitted.state);
    member->unfitted.state = stored;
    member->settings_saved = true;
    return mf_reader_finish(reader);
}

static mfss_status get_fits(mf_reader *reader, void *context) {
    const loading *at = context;
    mf_member *member = &at->models->members[at->m];
    for (size_t n = 0; n <= MF_MAX_FOLDS; n++) {
        if (mf_get_count(reader, "flag", 0, 1)) {
            MF_TRY(member->unfitted.family->decode(member->unfitted.state, reader, true,
                                                   n ? &member->folds[n - 1] : &member->fitted));
        }
    }
    return mf_reader_finish(reader);
}

static mfss_status get_record(mf_reader *reader, void *context) {
    const loading *at = context;
    mf_cheap_model model = at->models->members[at->m].unfitted;
    mf_kept_run *run = &at->models->runs[at->run];
    size_t steps = at->models->problem->response_shape.steps;
    run->records.steps = steps - mf_get_count(reader, "count of steps", 0, steps);
    run->kept = true, run->saved = true;
    if (reader->status == MFSS_OK && reader->left) {
        MF_TRY(model.family->decode_record(model.state, reader, run->records.steps,
                                           &run->records.each[at->m]));
    }
    return mf_reader_finish(reader);
}

static mfss_status load_member(loading *at, mf_store *store, const mf_model_context *context) {
    const mf_evidence *evidence = context->evidence;
    mf_member *member = &at->models->members[at->m];
    const mf_family *family = member->unfitted.family;
    MF_TRY(mf_store_get(store, "model", at->m, get_counts, at));
    if (family->encode) {
        MF_TRY(mf_store_get(store, kind_of(member, "").text, 0, get_unfitted, at));
    }
    for (at->run = 0; mf_owns_records(at->models, at->m) && at->run < evidence->run_count;
         at->run++) {
        if (mf_has_response(&evidence->runs[at->run]) &&
            mf_trains_on(at->models, evidence, at->run)) {
            /* A run that took its twin's outcome has none, nor a late one of format 2. */
            bool may_lack = evidence->runs[at->run].twin || at->run >= MF_MAX_TRAINING_RUNS;
            MF_TRY((may_lack ? mf_store_get_if_any : mf_store_get)(
                store, kind_of(member, " run").text, at->run, get_record, at));
        }
    }
    if (!family->encode) {
        /* A set that keeps learning fits it when it is next needed. */
        member->must_refit = member->fitted_runs && at->models->keeps_learning;
        return family->fit && !at->models->keeps_learning ? mf_refit(at->models, at->m, context)
                                                          : MFSS_OK;
    }
    return (member->validated_runs ? mf_store_get : mf_store_get_if_any)(
        store, kind_of(member, " fits").text, 0, get_fits, at);
}

mfss_status mf_models_load(mf_models *models, mf_store *store, const mf_model_context *context) {
    loading at = {.models = models, .run_count = context->evidence->run_count};
    mf_evidence trained_on = *context->evidence;
    while (trained_on.run_count && !mf_trains_on(models, &trained_on, trained_on.run_count - 1)) {
        trained_on.run_count--;
    }
    MF_TRY(mf_models_reserve(models, &trained_on, 0, true));
    for (; at.m < models->count; at.m++) {
        MF_TRY(load_member(&at, store, context));
    }
    return MFSS_OK;
}
