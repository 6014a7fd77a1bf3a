/* The runs that are out, and how busy the workers have been. */
#include "core/order.h"
#include "core/parallel.h"
#include "result/result.h"

/* Workers that are busy less than this share of the time are warned of, */
static const double MOSTLY_IDLE = 0.5;
/* unless a run takes fewer seconds than this, so that nothing is lost. */
static const double QUICK_RUN = 0.01;

static bool is_out(const mf_run *run) {
    return run->state == MF_RUN_PENDING && run->started > 0;
}

size_t mf_count_runs_out(const mfss_result *result) {
    size_t count = 0;
    for (size_t r = 0; r < result->evidence.run_count; r++) {
        count += is_out(&result->evidence.runs[r]);
    }
    return count;
}

mfss_status mfss_result_run_out(const mfss_result *result, size_t run, size_t *index,
                                double *seconds) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("run", run, mf_count_runs_out(result)));
    const mf_run *own = result->evidence.runs;
    for (; !is_out(own) || run > 0; own++) {
        run -= is_out(own);
    }
    MF_OUTPUT(index, own->sample);
    MF_OUTPUT(seconds, fmax(mf_calendar_seconds() - own->started, 0));
    return MFSS_OK;
}

/* The most runs that were ever under way at once, which holds for any driver. Only the middle half
   of each counts, as its end is known only from when it was told. */
static size_t most_at_once(const mfss_result *result) {
    mf_ranked *events = mf_alloc(2 * result->finished_count, sizeof *events);
    size_t count = 0, running = 0, most = 0;
    for (size_t n = 0; events && n < result->finished_count; n++) {
        const mf_run *run = &result->evidence.runs[result->finished[n]];
        if (run->ended > 0 && run->seconds >= QUICK_RUN) {
            events[count++] = (mf_ranked){run->ended - 0.75 * run->seconds, 1};
            events[count++] = (mf_ranked){run->ended - 0.25 * run->seconds, 0};
        }
    }
    if (count) {
        mf_rank_least_first(events, count);
    }
    for (size_t n = 0; n < count; n++) {
        running = events[n].index ? running + 1 : running - 1;
        most = mf_max(most, running);
    }
    mf_free(events);
    return most;
}

void mf_warn_of_idling(mfss_result *result, size_t workers) {
    double elapsed = result->doing.seconds[MFSS_EVENT_SOLVER];
    if (result->solver_seconds <= QUICK_RUN * (double)result->finished_count) {
        return;
    }
    workers = mf_max(workers, most_at_once(result));
    double busy = result->solver_seconds / ((double)workers * elapsed);
    if (workers > 1 && busy < MOSTLY_IDLE) {
        mf_note_add(
            &result->warnings, "idle",
            "The %zu workers were busy only %.0f%% of the time, as each wave waited for its "
            "slowest run. Set \"overlap\" to plan the next wave while runs are out.",
            workers, 100 * busy);
    }
}
