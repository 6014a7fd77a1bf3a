#include "study/parts/runs.h"

#include <string.h>

struct mf_run_log {
    mf_evidence *evidence;
    uint32_t *run_of_sample; /* open addressing; a run's number + 1 */
    size_t slots, pending, out;
    size_t first_waiting,
        end_out; /* no run below the first waits, and none from the second is out */
    size_t first_changed, end_changed; /* since the last commit */
};

mf_run_log *mf_runs_create(mf_evidence *evidence) {
    return mf_duplicate(&(mf_run_log){.evidence = evidence}, 1, sizeof(mf_run_log));
}

void mf_runs_destroy(mf_run_log *log) {
    if (log) {
        mf_free(log->run_of_sample);
        mf_free(log);
    }
}

static size_t slot_of(const mf_run_log *log, size_t sample) {
    size_t slot = (sample * 0x9E3779B97F4A7C15U >> 32) % log->slots;
    while (log->run_of_sample[slot] &&
           log->evidence->runs[log->run_of_sample[slot] - 1].sample != sample) {
        slot = (slot + 1) % log->slots;
    }
    return slot;
}

size_t mf_runs_find(const mf_run_log *log, size_t sample) {
    return log->slots ? (size_t)log->run_of_sample[slot_of(log, sample)] - 1 : MF_NO_RUN;
}

size_t mf_runs_pending(const mf_run_log *log) {
    return log->pending;
}

mfss_status mf_runs_reserve(mf_run_log *log, size_t more) {
    size_t count = log->evidence->run_count + more;
    MF_TRY(mf_evidence_reserve_runs(log->evidence, count));
    if (2 * count < log->slots) {
        return MFSS_OK;
    }
    uint32_t *table = mf_alloc(3 * count + 1, sizeof *table);
    if (!table) {
        return MFSS_ERROR_MEMORY;
    }
    mf_free(log->run_of_sample);
    log->run_of_sample = table;
    log->slots = 3 * count + 1;
    for (size_t r = 0; r < log->evidence->run_count; r++) {
        table[slot_of(log, log->evidence->runs[r].sample)] = (uint32_t)r + 1;
    }
    return MFSS_OK;
}

/* Every change of a run goes through here, so that none is left out of the file. */
static mf_run *change(mf_run_log *log, size_t run) {
    log->first_changed = log->end_changed ? mf_min(log->first_changed, run) : run;
    log->end_changed = mf_max(log->end_changed, run + 1);
    return &log->evidence->runs[run];
}

static void take_back(mf_run_log *log, size_t run) {
    mf_run *own = &log->evidence->runs[run];
    log->out -= own->started > 0;
    own->started = 0;
}

size_t mf_runs_out(const mf_run_log *log) {
    return log->out;
}

size_t mf_runs_handed_out_below(const mf_run_log *log) {
    return log->end_out;
}

bool mf_runs_hand_out(mf_run_log *log, size_t *run) {
    for (; log->first_waiting < log->evidence->run_count; log->first_waiting++) {
        mf_run *own = &log->evidence->runs[log->first_waiting];
        if (mf_is_due(own) && own->started == 0) {
            own->started = mf_calendar_seconds();
            log->out++;
            *run = log->first_waiting++;
            log->end_out = mf_max(log->end_out, *run + 1);
            return true;
        }
    }
    return false;
}

void mf_runs_recall(mf_run_log *log) {
    for (size_t r = log->end_out; log->out && r-- > 0;) {
        take_back(log, r);
        log->first_waiting = mf_min(log->first_waiting, r);
    }
}

static void set_state(mf_run_log *log, size_t run, mf_run_state state, double severity) {
    mf_run *own = change(log, run);
    take_back(log, run);
    if (state == MF_RUN_PENDING) {
        log->first_waiting = mf_min(log->first_waiting, run);
    }
    log->pending -= mf_is_due(own);
    own->state = (uint8_t)state;
    log->pending += mf_is_due(own);
    own->ended = state == MF_RUN_PENDING ? 0 : mf_calendar_seconds();
    for (size_t i = 0, limits = log->evidence->limits; i < limits; i++) {
        log->evidence->severity[run * limits + i] = severity;
    }
}

size_t mf_runs_issue(mf_run_log *log, uint32_t sample, double variable, mf_run_role role,
                     const double *predicted) {
    mf_evidence *evidence = log->evidence;
    size_t slot = slot_of(log, sample), run = evidence->run_count;
    if (log->run_of_sample[slot]) {
        run = log->run_of_sample[slot] - 1;
        if (role == MF_RUN_COUNTS && evidence->runs[run].wave) {
            change(log, run)->role = MF_RUN_COUNTS;
        }
        return run;
    }
    evidence->runs[run] =
        (mf_run){.sample = sample,
                 .stratum = (uint32_t)mf_stratum_of(&evidence->partition, variable),
                 .role = (uint8_t)role,
                 .variable = variable};
    for (size_t n = 0, row = mf_prediction_row(evidence); n < row; n++) {
        evidence->predicted[run * row + n] = predicted ? predicted[n] : NAN;
    }
    log->run_of_sample[slot] = (uint32_t)++evidence->run_count;
    log->pending++;
    set_state(log, run, MF_RUN_PENDING, NAN);
    return run;
}

static double *inputs_of(const mf_evidence *evidence, size_t run) {
    return evidence->inputs + run * evidence->input_count;
}

void mf_runs_give_inputs(mf_run_log *log, size_t run, const double *inputs) {
    mf_evidence *evidence = log->evidence;
    memcpy(inputs_of(evidence, run), inputs, evidence->input_count * sizeof *inputs);
    evidence->runs_with_inputs = run + 1;
}

mfss_status mf_runs_keep_inputs(mf_run_log *log, mf_sampler sampler) {
    mf_evidence *evidence = log->evidence;
    size_t end = mf_min(evidence->run_count, mf_most_runs_with_inputs(evidence));
    for (size_t *r = &evidence->runs_with_inputs; *r < end; ++*r) {
        change(log, *r);
        MF_TRY(mf_run_inputs(evidence, sampler, *r, inputs_of(evidence, *r)));
    }
    return MFSS_OK;
}

void mf_runs_set_predictions(mf_run_log *log, size_t model, const double *predicted) {
    const mf_evidence *evidence = log->evidence;
    for (size_t r = 0; r < evidence->run_count; r++) {
        change(log, r);
        memcpy(evidence->predicted + r * mf_prediction_row(evidence) + model * evidence->limits,
               predicted + r * evidence->limits, evidence->limits * sizeof *predicted);
    }
}

void mf_runs_add_seconds(mf_run_log *log, size_t run, double seconds) {
    change(log, run)->seconds += seconds;
}

void mf_runs_solve(mf_run_log *log, size_t run, size_t collapse, const double *severities,
                   const int8_t *sides) {
    size_t limits = log->evidence->limits;
    set_state(log, run, collapse == MF_STANDS ? MF_RUN_SOLVED : MF_RUN_COLLAPSED, NAN);
    change(log, run)->steps = collapse == MF_STANDS ? 0 : (uint32_t)collapse;
    memcpy(log->evidence->side + run * limits, sides, limits);
    change(log, run)->attempts++;
    memcpy(log->evidence->severity + run * limits, severities, limits * sizeof *severities);
}

static void set_reason(mf_run *run, const char *reason) {
    mf_free(run->reason);
    run->reason = reason && *reason ? mf_duplicate(reason, strlen(reason) + 1, 1) : NULL;
}

size_t mf_runs_count_failure(mf_run_log *log, size_t run, const char *reason) {
    set_reason(change(log, run), reason);
    take_back(log, run);
    log->first_waiting = mf_min(log->first_waiting, run);
    return ++change(log, run)->attempts;
}

void mf_runs_give_up(mf_run_log *log, size_t run) {
    set_state(log, run, MF_RUN_FAILED, INFINITY);
}

void mf_runs_reissue(mf_run_log *log, size_t run) {
    set_state(log, run, MF_RUN_PENDING, NAN);
    change(log, run)->attempts = 0;
}

static void take_twins_outcome(mf_run_log *log, size_t run, size_t twin) {
    const mf_evidence *evidence = log->evidence;
    const mf_run *first = &evidence->runs[twin];
    log->pending -= mf_is_due(&evidence->runs[run]);
    if (!evidence->runs[run].twin) {
        change(log, run)->twin = (uint32_t)twin + 1;
    }
    if (evidence->runs[run].state != MF_RUN_PENDING) {
        return;
    }
    if (first->state == MF_RUN_FAILED) {
        mf_runs_count_failure(log, run, first->reason);
        mf_runs_give_up(log, run);
    } else if (mf_has_response(first)) {
        mf_runs_solve(log, run, first->state == MF_RUN_SOLVED ? MF_STANDS : first->steps,
                      evidence->severity + twin * evidence->limits,
                      evidence->side + twin * evidence->limits);
    }
}

mfss_status mf_runs_settle_twins(mf_run_log *log) {
    const mf_evidence *evidence = log->evidence;
    size_t slots = 2 * evidence->runs_with_inputs + 1,
           bytes = evidence->input_count * sizeof(double);
    uint32_t *table = mf_alloc(slots, sizeof *table);
    for (size_t r = 0; table && r < evidence->runs_with_inputs; r++) {
        size_t slot = mf_checksum(0, inputs_of(evidence, r), bytes) % slots;
        while (table[slot] &&
               memcmp(inputs_of(evidence, table[slot] - 1), inputs_of(evidence, r), bytes) != 0) {
            slot = (slot + 1) % slots;
        }
        if (table[slot]) {
            take_twins_outcome(log, r, table[slot] - 1);
        } else {
            table[slot] = (uint32_t)r + 1;
        }
    }
    mfss_status status = table ? MFSS_OK : MFSS_ERROR_MEMORY;
    mf_free(table);
    return status;
}

mfss_status mf_runs_add_limits(mf_run_log *log, size_t limits) {
    mf_evidence *evidence = log->evidence;
    size_t before = evidence->limits, cells = evidence->run_capacity * limits;
    double *severity = mf_alloc(cells, sizeof *severity),
           *predicted = mf_alloc(cells * evidence->models, sizeof *predicted);
    int8_t *side = mf_alloc(cells, sizeof *side);
    bool has_room = severity && predicted && side;
    for (size_t at = 0; has_room && at < evidence->run_count * limits; at++) {
        size_t r = at / limits, i = at % limits;
        severity[at] = i < before                               ? evidence->severity[r * before + i]
                       : change(log, r)->state == MF_RUN_FAILED ? INFINITY
                                                                : NAN;
        side[at] = (int8_t)(i < before ? evidence->side[r * before + i] : 0);
        for (size_t m = 0; m < evidence->models; m++) {
            predicted[(r * evidence->models + m) * limits + i] =
                i < before ? mf_predicted(evidence, r, m, i) : NAN;
        }
    }
    mf_free(has_room ? evidence->severity : severity);
    mf_free(has_room ? evidence->predicted : predicted);
    mf_free(has_room ? evidence->side : side);
    if (has_room) {
        evidence->severity = severity, evidence->predicted = predicted, evidence->side = side,
        evidence->limits = limits;
    }
    return has_room ? MFSS_OK : MFSS_ERROR_MEMORY;
}

void mf_runs_measure(mf_run_log *log, size_t run, size_t count, const double *severities,
                     const int8_t *sides) {
    size_t first = (run + 1) * log->evidence->limits - count;
    change(log, run);
    memcpy(log->evidence->severity + first, severities, count * sizeof *severities);
    memcpy(log->evidence->side + first, sides, count);
}

static mf_reader bytes_of(const double *values, size_t count) {
    return (mf_reader){(const unsigned char *)values, count * sizeof *values, MFSS_OK};
}

static mfss_status save_run(const mf_evidence *evidence, size_t r, mf_store *store) {
    size_t limits = evidence->limits, row = mf_prediction_row(evidence);
    const mf_run *run = &evidence->runs[r];
    mf_writer details = {0};
    mf_put_u64(&details, run->steps);
    mf_put(&details, evidence->side + r * limits, limits, sizeof(int8_t));
    mf_put_double(&details, run->variable);
    mf_put_double(&details, run->ended);
    mf_put_u64(&details, run->twin);
    mf_put_string(&details, run->reason);
    if (r < evidence->runs_with_inputs) {
        mf_put_doubles(&details, inputs_of(evidence, r), evidence->input_count);
    }
    mf_run_row stored = {.number = r,
                         .sample = run->sample,
                         .stratum = run->stratum,
                         .attempts = run->attempts,
                         .state = run->state,
                         .training = run->role,
                         .seconds = run->seconds,
                         .severities = bytes_of(evidence->severity + r * limits, limits),
                         .predicted = bytes_of(evidence->predicted + r * row, row),
                         .details = {details.data, details.size, MFSS_OK}};
    mfss_status status =
        details.failed ? mf_writer_status(&details) : mf_store_put_run(store, &stored);
    mf_writer_free(&details);
    return status;
}

mfss_status mf_runs_save(mf_run_log *log, mf_store *store) {
    for (size_t r = log->first_changed; r < log->end_changed; r++) {
        MF_TRY(save_run(log->evidence, r, store));
    }
    mf_writer writer = {0};
    mf_put_u64(&writer, log->evidence->run_count);
    MF_TRY(mf_store_put(store, "runs", 0, &writer));
    return mf_store_mark(store, &log->end_changed, 0);
}

typedef struct loading {
    mf_run_log *log;
    const mf_strata *strata;
} loading;

static mfss_status get_count(mf_reader *reader, void *context) {
    *(size_t *)context = mf_get_count(reader, "count of runs", 0, MF_MAX_SAMPLES);
    return mf_reader_finish(reader);
}

mfss_status mf_runs_stored(mf_store *store, size_t *count) {
    return mf_store_get(store, "runs", 0, get_count, count);
}

static mfss_status get_details(mf_reader *reader, mf_run_log *log, size_t run) {
    mf_evidence *evidence = log->evidence;
    mf_run *own = &evidence->runs[run];
    own->steps = (uint32_t)mf_get_count(reader, "count of steps", 0, MF_MAX_STEPS);
    mf_get(reader, evidence->side + run * evidence->limits, evidence->limits, sizeof(int8_t));
    own->variable = mf_get_double(reader);
    own->ended = mf_get_finite(reader, "time");
    log->pending -= mf_is_due(own);
    own->twin = (uint32_t)mf_get_count(reader, "twin", 0, run);
    log->pending += mf_is_due(own);
    mf_arena arena = {0};
    set_reason(own, mf_get_string(reader, &arena));
    mf_arena_free(&arena);
    own->stratum = (uint32_t)mf_stratum_of(&evidence->partition, own->variable);
    bool may_have_inputs =
        run == evidence->runs_with_inputs && run < mf_most_runs_with_inputs(evidence);
    if (reader->left && mf_expect(reader, may_have_inputs, "inputs")) {
        mf_get_all_finite(reader, "input", inputs_of(evidence, run), evidence->input_count);
        evidence->runs_with_inputs++;
    }
    return mf_reader_finish(reader);
}

static mfss_status take_row(mf_run_row *row, void *context) {
    const loading *from = context;
    mf_run_log *log = from->log;
    mf_evidence *evidence = log->evidence;
    size_t limits = evidence->limits, run = evidence->run_count;
    bool exists = evidence->partition.count && row->sample <= UINT32_MAX;
    mf_reader *reader = &row->severities;
    MF_TRY(mf_runs_reserve(log, 1));
    if (!mf_expect(reader, exists && mf_runs_find(log, row->sample) == MF_NO_RUN, "sample") ||
        !mf_expect(reader, row->state <= MF_RUN_COLLAPSED && row->training <= MF_RUN_EXPLORES,
                   "state")) {
        return reader->status;
    }
    bool is_held = from->strata && mf_strata_hold(from->strata, row->sample);
    mf_runs_issue(log, (uint32_t)row->sample,
                  is_held ? mf_strata_value(from->strata, row->sample) : NAN,
                  (mf_run_role)row->training, NULL);
    set_state(log, run, (mf_run_state)row->state, NAN);
    mf_run *own = &evidence->runs[run];
    own->attempts = (uint32_t)row->attempts;
    own->seconds = row->seconds, own->ended = 0;
    double *severities = evidence->severity + run * limits;
    mf_get(reader, severities, limits, sizeof(double));
    /* The runs of format 1 have no details. */
    MF_TRY(row->details.left ? get_details(&row->details, log, run) : MFSS_OK);
    bool explores = own->role == MF_RUN_EXPLORES;
    mf_expect(reader, explores || own->stratum == row->stratum, "stratum");
    mf_expect(reader, !explores || run < evidence->runs_with_inputs, "inputs");
    for (size_t i = 0; i < limits; i++) {
        mf_expect(reader,
                  own->state == MF_RUN_SOLVED
                      ? isfinite(severities[i])
                      : own->state == MF_RUN_PENDING || !isnan(severities[i]),
                  "quantity");
    }
    MF_TRY(mf_reader_finish(reader));
    mf_get(&row->predicted, evidence->predicted + run * mf_prediction_row(evidence),
           mf_prediction_row(evidence), sizeof(double));
    return mf_reader_finish(&row->predicted);
}

mfss_status mf_runs_load(mf_run_log *log, mf_store *store, const mf_strata *strata) {
    size_t count;
    MF_TRY(mf_runs_stored(store, &count));
    MF_TRY(mf_store_get_runs(store, count, take_row, &(loading){log, strata}));
    log->end_changed = 0;
    return MFSS_OK;
}
