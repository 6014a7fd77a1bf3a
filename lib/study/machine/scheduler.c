/* When the next wave is planned, and which runs go out. Every driver takes its runs from here. */
#include "study/guided/tuning.h"
#include "study/machine/state.h"

enum { MOST_RUNS_SHOWN = 4096 };

size_t mf_study_pending(const mf_study *study) {
    return mf_runs_pending(study->runs) + study->coarse.pending;
}

size_t mf_study_done(const mf_study *study) {
    return study->evidence.run_count - mf_runs_pending(study->runs);
}

size_t mf_study_out(const mf_study *study) {
    return mf_runs_out(study->runs) + study->coarse.out;
}

bool mf_study_is_under_way(const mf_study *study) {
    return study->has_advanced && mf_study_pending(study);
}

bool mf_study_has_ended(const mf_study *study) {
    return study->stop_reason != MFSS_STOP_UNFINISHED && !mf_study_pending(study);
}

void mf_study_count_workers(mf_study *study, size_t workers) {
    study->workers = mf_max(study->workers, workers);
}

/* The slowest runs are not waited for, but enough of the last wave must be in to learn from. */
static bool may_overlap(const mf_study *study) {
    const mf_wave *last = mf_last_wave(&study->evidence);
    mf_guided_study view = mf_guided_view_of(study);
    size_t waiting = mf_runs_pending(study->runs) - mf_runs_out(study->runs), pending = 0;
    if (!last || last->plan.ends || waiting >= view.workers ||
        mf_cost_spent(&view, 0) >= study->options->budget) {
        return false;
    }
    for (size_t r = last->plan.first_run; r < last->plan.runs_after; r++) {
        pending += mf_is_due(&study->evidence.runs[r]);
    }
    double runs = (double)(last->plan.runs_after - last->plan.first_run);
    return (double)pending <= MF_SHARE_NOT_AWAITED * runs;
}

bool mf_study_is_due(const mf_study *study) {
    if (!mf_study_pending(study)) {
        return study->stop_reason == MFSS_STOP_UNFINISHED;
    }
    if (study->coarse.pending || !study->options->overlap) {
        return false;
    }
    return study->coarse.candidates || may_overlap(study);
}

bool mf_study_take(mf_study *study, size_t *run) {
    if (mf_runs_hand_out(study->runs, run)) {
        return true;
    }
    bool has_one = mf_coarse_hand_out(&study->coarse, run);
    *run += MF_FIRST_COARSE_RUN;
    return has_one;
}

void mf_study_recall(mf_study *study) {
    mf_runs_recall(study->runs);
    mf_coarse_recall(&study->coarse);
}

void mf_study_set_dispatcher(mf_study *study, mf_dispatcher dispatcher) {
    study->activity.dispatcher = dispatcher;
}

mfss_status mf_save_runs_out(const mf_study *study) {
    const mf_evidence *evidence = &study->evidence;
    size_t left = mf_min(mf_runs_out(study->runs), MOST_RUNS_SHOWN);
    mf_writer writer = {0};
    mf_put_u64(&writer, left);
    for (size_t r = mf_runs_handed_out_below(study->runs); left && r-- > 0;) {
        if (evidence->runs[r].started > 0) {
            mf_put_u64(&writer, r);
            mf_put_double(&writer, evidence->runs[r].started);
            left--;
        }
    }
    return mf_store_put(study->store, "out", 0, &writer);
}

static mfss_status get_runs_out(mf_reader *reader, void *context) {
    mf_evidence *evidence = context;
    for (size_t left = mf_get_count(reader, "count of runs", 0, evidence->run_count); left;
         left--) {
        size_t run = mf_get_count(reader, "run", 0, evidence->run_count - 1);
        evidence->runs[run].started = mf_get_finite(reader, "time");
    }
    return mf_reader_finish(reader);
}

mfss_status mf_read_runs_out(mf_study *study) {
    return mf_store_get_if_any(study->store, "out", 0, get_runs_out, &study->evidence);
}
