#include "statespace/tracks.h"

#include <math.h>
#include <string.h>

/* Stored studies depend on these: the tracks that the limits' rows may take, and a trace's steps.
 */
enum { MOST_ROWS = 12, MOST_STEPS = 2048 };

static size_t channels_with_history(const mfss_problem *problem) {
    return problem->response_shape.steps > 1 ? mf_history_channels(problem) : 0;
}

static void add_track(mf_tracks *tracks, mf_track track) {
    track.has_history = track.channel < channels_with_history(tracks->problem) &&
                        tracks->histories < MF_MOST_READOUTS;
    if (track.has_history) {
        tracks->of_history[tracks->histories++] = tracks->count;
    }
    tracks->each[tracks->count++] = track;
}

/* Whether `item` is among `wanted` that are spread evenly over `count`, the last included. */
static bool is_picked(size_t item, size_t count, size_t wanted) {
    return item < count && (item + 1) * wanted / count > item * wanted / count;
}

static size_t rows_of(const mfss_problem *problem, size_t limit) {
    return mf_first_with_quantity(problem, limit) == limit ? problem->limits[limit].rows : 0;
}

static void add_rows(mf_tracks *tracks) {
    const mfss_problem *problem = tracks->problem;
    size_t count = 0, item = 0;
    for (size_t i = 0; i < tracks->limits; i++) {
        count += rows_of(problem, i);
    }
    for (size_t i = 0; i < tracks->limits; i++) {
        const mf_limit *limit = &problem->limits[i];
        for (size_t row = 0, rows = rows_of(problem, i); row < rows; row++) {
            if (is_picked(item++, count, MOST_ROWS) && limit->term_count) {
                add_track(tracks, (mf_track){limit, row, limit->terms->channel, false});
            }
        }
    }
}

static bool reads_alone(const mf_track *track, size_t channel) {
    size_t terms = 0;
    bool reads = false;
    for (size_t t = 0; track->limit && t < track->limit->term_count; t++) {
        const mf_term *term = &track->limit->terms[t];
        terms += term->row == track->row;
        reads |= term->row == track->row && term->channel == channel;
    }
    return reads && terms == 1;
}

static bool is_untracked(const mf_tracks *tracks, size_t channel) {
    for (size_t t = 0; t < tracks->count; t++) {
        if (reads_alone(&tracks->each[t], channel)) {
            return false;
        }
    }
    return true;
}

static void add_channels(mf_tracks *tracks, size_t first, size_t end, size_t wanted) {
    size_t count = 0, item = 0;
    for (size_t channel = first; channel < end; channel++) {
        count += is_untracked(tracks, channel);
    }
    wanted = mf_min(wanted, MF_MOST_TRACKS - tracks->count);
    for (size_t channel = first; count && channel < end; channel++) {
        if (is_untracked(tracks, channel) && is_picked(item++, count, wanted)) {
            add_track(tracks, (mf_track){.channel = channel});
        }
    }
}

void mf_tracks_choose(const mfss_problem *problem, size_t limits, mf_tracks *tracks) {
    mf_shape load = problem->load_shape, response = problem->response_shape;
    size_t histories = channels_with_history(problem), steps = load.steps;
    if (histories) { /* the structure may swing on after the load, for a while */
        double last = (double)(response.steps - 1) * response.dt / load.dt;
        steps = mf_max((size_t)fmin(last + 1.5, 4 * (double)load.steps), 2);
    }
    *tracks = (mf_tracks){.problem = problem,
                          .limits = limits,
                          .loads = mf_min(load.channels, MF_MOST_LOADS),
                          .parameters = mf_min(problem->parameter_count, MF_MOST_PARAMETERS),
                          .stride = mf_ceil_div(steps, MOST_STEPS)};
    tracks->steps = steps / tracks->stride;
    add_rows(tracks);
    add_channels(tracks, 0, histories, MF_MOST_READOUTS - tracks->histories);
    add_channels(tracks, histories, response.channels, MF_MOST_TRACKS);
}

double mf_track_peak(const mf_track *track, double least, double most, double last) {
    return track->limit ? mf_row_severity(track->limit, least, most, last) : fmax(most, -least);
}

/* Further channels of a load are summed, in bands of neighbours. */
void mf_take_stimulus(const mf_tracks *tracks, const double *parameters, const double *load,
                      float *stimulus) {
    mf_shape shape = tracks->problem->load_shape;
    for (size_t p = 0; p < tracks->parameters; p++) {
        *stimulus++ = (float)parameters[p];
    }
    double share = 1 / (double)tracks->stride;
    for (size_t band = 0; band < tracks->loads; band++) {
        size_t first = band * shape.channels / tracks->loads;
        size_t end = (band + 1) * shape.channels / tracks->loads;
        for (size_t step = 0, at = 0; step < tracks->steps; step++) {
            double sum = 0;
            for (; at < mf_min((step + 1) * tracks->stride, shape.steps); at++) {
                for (size_t channel = first; channel < end; channel++) {
                    sum += load[at * shape.channels + channel];
                }
            }
            stimulus[step * tracks->loads + band] = (float)(share * sum);
        }
    }
}

/* Writes its value at every step of the response. */
static void follow(const mf_track *track, mf_shape shape, const double *response, double *values) {
    mf_term alone = {track->row, track->channel, 1};
    const mf_term *terms = track->limit ? track->limit->terms : &alone;
    memset(values, 0, shape.steps * sizeof *values);
    for (size_t t = 0; t < (track->limit ? track->limit->term_count : 1); t++) {
        for (size_t step = 0; terms[t].row == track->row && step < shape.steps; step++) {
            values[step] += terms[t].weight * response[step * shape.channels + terms[t].channel];
        }
    }
}

/* In the response's steps. */
static double time_of(const mf_tracks *tracks, size_t step) {
    const mfss_problem *problem = tracks->problem;
    return (double)((step + 1) * tracks->stride - 1) * problem->load_shape.dt /
           problem->response_shape.dt;
}

static void resample(const mf_tracks *tracks, const double *values, float *history) {
    size_t last = tracks->problem->response_shape.steps - 1;
    for (size_t step = 0; step < tracks->steps; step++) {
        double time = fmin(time_of(tracks, step), (double)last);
        size_t before = mf_min((size_t)time, last - 1);
        double rise = values[before + 1] - values[before];
        history[step * tracks->histories] = (float)(values[before] + (time - before) * rise);
    }
}

static double peak_of(const mf_track *track, const double *values, size_t steps) {
    double least = values[0], most = values[0];
    for (size_t step = 1; step < steps; step++) {
        least = values[step] < least ? values[step] : least;
        most = values[step] > most ? values[step] : most;
    }
    return mf_track_peak(track, least, most, values[steps - 1]);
}

static mf_trace *new_trace(const mf_tracks *tracks) {
    size_t length = mf_stimulus_length(tracks) + tracks->count + tracks->steps * tracks->histories;
    mf_trace *trace = mf_alloc(1, sizeof *trace + length * sizeof(float));
    if (trace) {
        trace->length = length;
    }
    return trace;
}

static bool is_finite(const mf_trace *trace) {
    bool all = true;
    for (size_t at = 0; at < trace->length; at++) {
        all &= isfinite(trace->values[at]) != 0;
    }
    return all;
}

static mfss_status fill(const mf_tracks *tracks, const double *response, size_t steps,
                        mf_trace *trace) {
    mf_shape shape = tracks->problem->response_shape;
    double *values = mf_alloc_raw(shape.steps, sizeof *values);
    if (!values) {
        return MFSS_ERROR_MEMORY;
    }
    float *peaks = trace->values + mf_stimulus_length(tracks), *history = peaks + tracks->count;
    for (size_t t = 0; t < tracks->count; t++) {
        follow(&tracks->each[t], shape, response, values);
        peaks[t] = (float)peak_of(&tracks->each[t], values, shape.steps);
        if (tracks->each[t].has_history) {
            resample(tracks, values, history++);
        }
    }
    mf_free(values);
    while (tracks->histories && trace->steps < tracks->steps &&
           time_of(tracks, trace->steps) < (double)steps - 0.5) {
        trace->steps++;
    }
    return is_finite(trace) ? MFSS_OK
                            : mf_fail(MFSS_ERROR_NUMERICAL, "the run is beyond single precision");
}

mfss_status mf_trace_make(const mf_tracks *tracks, const double *parameters, const double *load,
                          const double *response, size_t steps, mf_trace **trace) {
    if (!(*trace = new_trace(tracks))) {
        return MFSS_ERROR_MEMORY;
    }
    mf_take_stimulus(tracks, parameters, load, (*trace)->values);
    mfss_status status = fill(tracks, response, steps, *trace);
    if (status != MFSS_OK) {
        mf_free(*trace);
        *trace = NULL;
    }
    return status;
}

void mf_trace_encode(const mf_trace *trace, mf_writer *writer) {
    mf_put_u64(writer, trace->steps);
    mf_put(writer, trace->values, trace->length, sizeof(float));
}

mfss_status mf_trace_decode(const mf_tracks *tracks, mf_reader *reader, mf_trace **trace) {
    mf_trace *made = *trace = new_trace(tracks);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    made->steps = mf_get_count(reader, "count of steps", 0, tracks->steps);
    mf_get(reader, made->values, made->length, sizeof(float));
    mf_expect(reader, is_finite(made), "run");
    return reader->status;
}
