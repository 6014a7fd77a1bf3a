/* What a model with hidden states keeps of a run, and in what units it reads that. A track is a
   combination of channels: a row of a limit, or a channel that may tell of the state. A run's trace
   has its load, each track's peak, and the histories of some. */
#ifndef MF_STATESPACE_TRACKS_H
#define MF_STATESPACE_TRACKS_H

#include "core/bytes.h"
#include "kernels/system.h"
#include "problem/problem.h"

enum { MF_MOST_TRACKS = 16 };

typedef struct mf_track {
    const mf_limit *limit; /* NULL if it is one channel that no row reads alone */
    size_t row, channel;
    bool has_history;
} mf_track;

typedef struct mf_tracks {
    const mfss_problem *problem;
    size_t limits; /* that they were chosen for; more may have been added to a stored study */
    size_t count, histories, loads, parameters;
    size_t steps, stride; /* each step stands for `stride` of the load's */
    mf_track each[MF_MOST_TRACKS];
    size_t of_history[MF_MOST_READOUTS]; /* each history's track */
} mf_tracks;

void mf_tracks_choose(const mfss_problem *problem, size_t limits, mf_tracks *tracks);
/* As its limit measures it, or else its largest size. */
double mf_track_peak(const mf_track *track, double least, double most, double last);

typedef struct mf_trace {
    size_t length, steps; /* of `values`, and of the histories that are the structure's own */
    float values[];       /* parameters, load [steps][loads], peaks, histories [steps][histories] */
} mf_trace;

static inline size_t mf_stimulus_length(const mf_tracks *tracks) {
    return tracks->parameters + tracks->steps * tracks->loads;
}

static inline const float *mf_trace_peaks(const mf_tracks *tracks, const mf_trace *trace) {
    return trace->values + mf_stimulus_length(tracks);
}

/* Writes the parameters and the load, as a trace starts. */
void mf_take_stimulus(const mf_tracks *tracks, const double *parameters, const double *load,
                      float *stimulus);
/* Of a response with `steps` of its own. It comes from mf_alloc. */
mfss_status mf_trace_make(const mf_tracks *tracks, const double *parameters, const double *load,
                          const double *response, size_t steps, mf_trace **trace);
void mf_trace_encode(const mf_trace *trace, mf_writer *writer);
mfss_status mf_trace_decode(const mf_tracks *tracks, mf_reader *reader, mf_trace **trace);

/* A run to learn from. */
typedef struct mf_lesson {
    const mf_trace *trace;
    const double *severities;
} mf_lesson;

typedef struct mf_lessons {
    const mf_tracks *tracks;
    const mf_lesson *each;
    size_t count;
} mf_lessons;

/* ---- Scales. A model's first fit sets them, and it keeps them. ---- */

typedef struct mf_scale {
    float centre, size;
} mf_scale;

typedef struct mf_scales {
    uint32_t coarsening;     /* a model's step is this many of the tracks' */
    uint32_t settling_steps; /* the first of those, in which a start that varies may still show */
    mf_scale loads[MF_MOST_LOADS], parameters[MF_MOST_PARAMETERS], histories[MF_MOST_READOUTS];
} mf_scales;

void mf_scales_fit(mf_lessons lessons, mf_scales *scales);
void mf_scales_encode(const mf_scales *scales, mf_writer *writer);
void mf_scales_decode(const mf_tracks *tracks, mf_reader *reader, mf_scales *scales);

static inline size_t mf_model_steps(const mf_tracks *tracks, const mf_scales *scales) {
    return tracks->steps / scales->coarsening;
}

/* Where values go: a step's are `within` apart, and steps are `between` apart. */
typedef struct mf_spacing {
    size_t within, between;
} mf_spacing;

/* Loads then peak near 1, and parameters have a deviation of 1. */
void mf_scale_load(const mf_tracks *tracks, const mf_scales *scales, const float *stimulus,
                   mf_spacing spacing, float *load);
void mf_scale_parameters(const mf_tracks *tracks, const mf_scales *scales, const float *stimulus,
                         size_t spacing, float *parameters);
/* One history at a model's steps, over its size; and what each step's squared error counts for,
   which is most near the run's peak and nothing where the run has no history. */
void mf_scale_history(const mf_tracks *tracks, const mf_scales *scales, const mf_trace *trace,
                      size_t history, float *values, float *weights);

#endif
