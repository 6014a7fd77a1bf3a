/* The units and the time step in which a model reads the traces. */
#include <math.h>

#include "statespace/tracks.h"
#include "statespace/tuning.h"

/* Sums of values less the first, so that an offset costs no digits. */
typedef struct spread {
    double count, first, sum, squares;
} spread;

static void add(spread *own, double value) {
    if (own->count++ == 0) {
        own->first = value;
    }
    own->sum += value - own->first;
    own->squares += (value - own->first) * (value - own->first);
}

static mf_scale scale_of(spread own) {
    double count = fmax(own.count, 1), mean = own.sum / count;
    return (mf_scale){(float)(own.first + mean),
                      (float)sqrt(fmax(own.squares / count - mean * mean, 0))};
}

static mf_scale usable(mf_scale scale) {
    return (mf_scale){scale.centre, isnormal(scale.size) ? scale.size : 1};
}

static const float *load_of(mf_lessons lessons, size_t run, size_t channel) {
    return lessons.each[run].trace->values + lessons.tracks->parameters + channel;
}

/* A load that every run starts with is taken out, as the structure is likely to rest under it. */
static mf_scale load_scale(mf_lessons lessons, size_t channel) {
    spread starts = {0}, peaks = {0};
    for (size_t run = 0; run < lessons.count; run++) {
        add(&starts, *load_of(lessons, run, channel));
    }
    mf_scale start = scale_of(starts);
    float centre = fabsf(start.centre) > 2 * start.size ? start.centre : 0;
    for (size_t run = 0; run < lessons.count; run++) {
        const float *load = load_of(lessons, run, channel);
        double peak = 0;
        for (size_t step = 0; step < lessons.tracks->steps; step++) {
            peak = fmax(peak, fabsf(load[step * lessons.tracks->loads] - centre));
        }
        add(&peaks, peak);
    }
    return usable((mf_scale){centre, scale_of(peaks).centre});
}

/* The mean square of a series' change over `lag` steps, as a part of its variance. */
static double roughness(mf_lessons lessons, size_t first, size_t spacing, size_t lag) {
    double changes = 0, squares = 0;
    for (size_t run = 0; run < lessons.count; run++) {
        const float *values = lessons.each[run].trace->values + first;
        spread own = {0};
        for (size_t step = lag; step < lessons.tracks->steps; step++) {
            changes += pow(values[step * spacing] - values[(step - lag) * spacing], 2);
            add(&own, values[step * spacing]);
        }
        squares += own.count * pow(scale_of(own).size, 2);
    }
    return squares > 0 ? changes / squares : 0;
}

static bool is_smooth_over(mf_lessons lessons, size_t lag) {
    const mf_tracks *tracks = lessons.tracks;
    bool is_smooth = tracks->steps / lag >= MF_LEAST_COARSENED_STEPS;
    size_t first_history = mf_stimulus_length(tracks) + tracks->count;
    for (size_t c = 0; is_smooth && c < tracks->loads; c++) {
        is_smooth = roughness(lessons, tracks->parameters + c, tracks->loads, lag) < MF_ROUGHEST;
    }
    for (size_t h = 0; is_smooth && h < tracks->histories; h++) {
        is_smooth = roughness(lessons, first_history + h, tracks->histories, lag) < MF_ROUGHEST;
    }
    return is_smooth;
}

static const float *history_of(const mf_tracks *tracks, const mf_trace *trace, size_t history) {
    return mf_trace_peaks(tracks, trace) + tracks->count + history;
}

static mf_scale history_scale(mf_lessons lessons, size_t history, size_t steps) {
    spread all = {0};
    for (size_t run = 0; run < lessons.count; run++) {
        const mf_trace *trace = lessons.each[run].trace;
        const float *values = history_of(lessons.tracks, trace, history);
        for (size_t step = 0; step < mf_min(steps, trace->steps); step++) {
            add(&all, values[step * lessons.tracks->histories]);
        }
    }
    return scale_of(all);
}

void mf_scales_fit(mf_lessons lessons, mf_scales *scales) {
    const mf_tracks *tracks = lessons.tracks;
    *scales = (mf_scales){.coarsening = 1};
    while (is_smooth_over(lessons, scales->coarsening + 1)) {
        scales->coarsening++;
    }
    for (size_t c = 0; c < tracks->loads; c++) {
        scales->loads[c] = load_scale(lessons, c);
        /* Components of one motion share a unit. */
        if (fabsf(logf(scales->loads[c].size / scales->loads[0].size)) < 1) {
            scales->loads[c].size = scales->loads[0].size;
        }
    }
    for (size_t p = 0; p < tracks->parameters; p++) {
        spread values = {0};
        for (size_t run = 0; run < lessons.count; run++) {
            add(&values, lessons.each[run].trace->values[p]);
        }
        scales->parameters[p] = usable(scale_of(values));
    }
    for (size_t h = 0; h < tracks->histories; h++) {
        scales->histories[h] = usable(history_scale(lessons, h, tracks->steps));
        if (history_scale(lessons, h, 1).size > MF_VARYING_START * scales->histories[h].size) {
            scales->settling_steps =
                (uint32_t)(MF_SETTLING_SHARE * (double)mf_model_steps(tracks, scales));
        }
    }
}

void mf_scales_encode(const mf_scales *scales, mf_writer *writer) {
    mf_put(writer, scales, sizeof *scales / sizeof(float), sizeof(float));
}

static bool are_usable(const mf_scale *scales, size_t count) {
    bool all = true;
    for (size_t n = 0; n < count; n++) {
        all &= isfinite(scales[n].centre) && isnormal(scales[n].size);
    }
    return all;
}

void mf_scales_decode(const mf_tracks *tracks, mf_reader *reader, mf_scales *scales) {
    mf_get(reader, scales, sizeof *scales / sizeof(float), sizeof(float));
    mf_expect(reader,
              scales->coarsening >= 1 && scales->coarsening <= tracks->steps &&
                  are_usable(scales->loads, tracks->loads) &&
                  are_usable(scales->parameters, tracks->parameters) &&
                  are_usable(scales->histories, tracks->histories),
              "scale");
}

/* It also makes a number of a NaN. */
static float bounded(float value) {
    return value > -1e4F ? (value < 1e4F ? value : 1e4F) : -1e4F;
}

void mf_scale_load(const mf_tracks *tracks, const mf_scales *scales, const float *stimulus,
                   mf_spacing spacing, float *load) {
    size_t steps = mf_model_steps(tracks, scales);
    for (size_t c = 0; c < tracks->loads; c++) {
        const float *value = stimulus + tracks->parameters + c;
        float centre = scales->loads[c].centre;
        float factor = 1 / scales->loads[c].size / (float)scales->coarsening;
        for (size_t step = 0; step < steps; step++) {
            float sum = 0;
            for (size_t n = 0; n < scales->coarsening; n++, value += tracks->loads) {
                sum += *value - centre;
            }
            load[step * spacing.between + c * spacing.within] = bounded(factor * sum);
        }
    }
}

void mf_scale_parameters(const mf_tracks *tracks, const mf_scales *scales, const float *stimulus,
                         size_t spacing, float *parameters) {
    for (size_t p = 0; p < tracks->parameters; p++) {
        mf_scale own = scales->parameters[p];
        parameters[p * spacing] = bounded((stimulus[p] - own.centre) / own.size);
    }
}

void mf_scale_history(const mf_tracks *tracks, const mf_scales *scales, const mf_trace *trace,
                      size_t history, float *values, float *weights) {
    const float *kept = history_of(tracks, trace, history);
    size_t steps = mf_model_steps(tracks, scales), own = trace->steps / scales->coarsening;
    mf_scale scale = scales->histories[history];
    float centre = scale.centre / scale.size, peak = 1e-9F;
    for (size_t step = 0; step < steps; step++) {
        size_t at = (step + 1) * scales->coarsening - 1;
        values[step] = bounded(kept[at * tracks->histories] / scale.size);
        peak = fmaxf(peak, fabsf(values[step] - centre));
    }
    /* A run that ends early keeps as large a part of its steps. */
    size_t first = scales->settling_steps * own / mf_max(steps, 1);
    for (size_t step = 0; step < steps; step++) {
        float nearness = powf((values[step] - centre) / peak, 4);
        weights[step] = step >= first && step < own ? 1 + (float)MF_PEAK_EMPHASIS * nearness : 0;
    }
}
