#include "study/parts/history.h"

struct mf_plotted_run {
    const mfss_problem *problem;
    mf_history history;
};

mf_plotted_run *mf_history_create(const mfss_problem *problem) {
    mf_plotted_run *plotted = mf_alloc(1, sizeof *plotted);
    if (plotted) {
        plotted->problem = problem;
    }
    return plotted;
}

void mf_history_destroy(mf_plotted_run *plotted) {
    mf_free(plotted);
}

const mf_history *mf_history_of(const mf_plotted_run *plotted) {
    return &plotted->history;
}

/* The first limit's first row, or channel 0. */
static void thin(const mf_plotted_run *plotted, const double *response, double *points) {
    const mf_limit *limit = &plotted->problem->limits[0];
    mf_shape shape = plotted->problem->response_shape;
    for (size_t step = 0; step < shape.steps; step += plotted->history.stride, points++) {
        const double *channels = response + step * shape.channels;
        *points = limit->term_count ? 0 : channels[0];
        for (size_t t = 0; t < limit->term_count && limit->terms[t].row == 0; t++) {
            *points += limit->terms[t].weight * channels[limit->terms[t].channel];
        }
    }
}

void mf_history_choose(mf_plotted_run *plotted, size_t run, const double *predicted) {
    size_t steps = plotted->problem->response_shape.steps;
    size_t stride = mf_ceil_div(steps, MF_HISTORY_STEPS);
    if (steps == 1) {
        return;
    }
    mf_history *history = &plotted->history;
    *history = (mf_history){.run = run, .steps = mf_ceil_div(steps, stride), .stride = stride};
    for (size_t n = 0; n < history->steps; n++) {
        history->low_fidelity[n] = NAN;
    }
    if (predicted) {
        thin(plotted, predicted, history->low_fidelity);
    }
}

void mf_history_offer(mf_plotted_run *plotted, size_t run, const double *response,
                      size_t collapse) {
    if (plotted->history.steps && plotted->history.run == run) {
        thin(plotted, response, plotted->history.high_fidelity);
        for (size_t n = 0; n < plotted->history.steps; n++) {
            if (n * plotted->history.stride >= collapse) {
                plotted->history.high_fidelity[n] = NAN;
            }
        }
        plotted->history.solved = true;
    }
}

mfss_status mf_history_save(const mf_plotted_run *plotted, mf_store *store) {
    const mf_history *history = &plotted->history;
    mf_writer writer = {0};
    if (history->steps) {
        mf_put_u64(&writer, history->run);
        mf_put_u64(&writer, history->steps);
        mf_put_u64(&writer, history->stride);
        mf_put_u64(&writer, history->solved);
        mf_put_doubles(&writer, history->high_fidelity, MF_HISTORY_STEPS);
        mf_put_doubles(&writer, history->low_fidelity, MF_HISTORY_STEPS);
    }
    return mf_store_put(store, "history", 0, &writer);
}

typedef struct loading {
    mf_plotted_run *plotted;
    size_t run_count;
} loading;

static mfss_status get_history(mf_reader *reader, void *context) {
    const loading *from = context;
    mf_history *history = &from->plotted->history;
    if (reader->left) {
        size_t steps = from->plotted->problem->response_shape.steps;
        size_t stride = mf_ceil_div(steps, MF_HISTORY_STEPS), points = mf_ceil_div(steps, stride);
        history->run = mf_get_u64(reader);
        mf_expect(reader, history->run < from->run_count, "run");
        history->steps = mf_get_count(reader, "count of steps", points, points);
        history->stride = mf_get_count(reader, "stride", stride, stride);
        history->solved = mf_get_count(reader, "flag", 0, 1);
        mf_get(reader, history->high_fidelity, MF_HISTORY_STEPS, sizeof(double));
        mf_get(reader, history->low_fidelity, MF_HISTORY_STEPS, sizeof(double));
    }
    return mf_reader_finish(reader);
}

mfss_status mf_history_load(mf_plotted_run *plotted, mf_store *store, size_t run_count) {
    return mf_store_get(store, "history", 0, get_history, &(loading){plotted, run_count});
}
