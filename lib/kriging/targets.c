#include "kriging/targets.h"

#include <math.h>

#include "core/order.h"
#include "kriging/tuning.h"

/* Nothing that is computed from values within this overflows. */
static const double LARGEST = 1e150;

double mf_unwarp(mf_warp warp, double target) {
    double latent = warp.mean + warp.deviation * target;
    return warp.side ? warp.base + warp.side * exp(fmin(warp.side * latent, 690)) : latent;
}

/* The sorted values from `first` to before `end`: those that are taken at their size. */
typedef struct span {
    size_t first, end;
} span;

static span finite_part(const double *sorted, size_t count) {
    span part = {0, count};
    while (part.first < count && sorted[part.first] < -LARGEST) {
        part.first++;
    }
    while (part.end > part.first && sorted[part.end - 1] > LARGEST) {
        part.end--;
    }
    return part;
}

/* The logarithm shortens the longer tail. */
static mf_warp choose_logarithm(const double *sorted, span part) {
    if (part.end - part.first < 3) {
        return (mf_warp){0};
    }
    double least = sorted[part.first], most = sorted[part.end - 1];
    double median = sorted[(part.first + part.end) / 2];
    if (least > 0 || most < 0) {
        return (mf_warp){.side = least > 0 ? 1 : -1};
    }
    double side = most - median > median - least ? 1 : -1, near = side > 0 ? least : most;
    double base = near + MF_LOG_MARGIN * (near - median);
    return base == near ? (mf_warp){0} : (mf_warp){.side = side, .base = base};
}

static double to_latent(mf_warp warp, double severity) {
    if (fabs(severity) > LARGEST) {
        return copysign(INFINITY, severity);
    }
    return warp.side ? warp.side * log(warp.side * (severity - warp.base)) : severity;
}

double mf_warp_of(mf_warp warp, double severity) {
    double latent = to_latent(warp, severity);
    return ((isnan(latent) ? -warp.side * INFINITY : latent) - warp.mean) / warp.deviation;
}

static span before_jumps(const double *sorted, span part) {
    for (size_t n = part.first + 1, distinct = 1; n < part.end; n++) {
        double gap = sorted[n] - sorted[n - 1];
        if (distinct >= 5 && gap > MF_JUMP_IN_SPANS * (sorted[n - 1] - sorted[part.first]) &&
            3 * (n - part.first) > part.end - part.first) {
            return (span){part.first, n};
        }
        distinct += gap > 0;
    }
    return part;
}

/* Gives the values outside the part one stand-in on each side. */
static void standardise(mf_targets *targets, span part) {
    double *sorted = targets->sorted, sum = 0, squares = 0, count = (double)(part.end - part.first);
    for (size_t n = part.first; n < part.end; n++) {
        sum += sorted[n];
    }
    double mean = count > 0 ? sum / count : 0;
    for (size_t n = part.first; n < part.end; n++) {
        squares += (sorted[n] - mean) * (sorted[n] - mean);
    }
    bool varies = count > 0 && sorted[part.first] < sorted[part.end - 1] && squares > 0;
    targets->warp.mean = mean, targets->warp.deviation = varies ? sqrt(squares / count) : 1;
    for (size_t n = part.first; n < part.end; n++) {
        sorted[n] = (sorted[n] - mean) / targets->warp.deviation;
    }
    double below = count > 0 ? sorted[part.first] - 1 : -1;
    double above = count > 0 ? sorted[part.end - 1] + 1 : 1;
    for (size_t n = 0; n < targets->count; n++) {
        sorted[n] = n < part.first ? below : n < part.end ? sorted[n] : above;
    }
}

static bool is_tied(const mf_targets *targets, span part, size_t n) {
    const double *sorted = targets->sorted;
    return n < part.first || n >= part.end || (n > 0 && sorted[n - 1] == sorted[n]) ||
           (n + 1 < targets->count && sorted[n + 1] == sorted[n]);
}

/* A tie reaches to a neighbour that is taken at its value, and half way to another tie. */
static mf_target_range range_at(const mf_targets *targets, span part, size_t n) {
    const double *sorted = targets->sorted;
    double own = sorted[n];
    if (!is_tied(targets, part, n) || sorted[0] == sorted[targets->count - 1]) {
        return (mf_target_range){own, own, own};
    }
    size_t first = n, end = n;
    while (first > 0 && sorted[first - 1] == own) {
        first--;
    }
    while (end < targets->count && sorted[end] == own) {
        end++;
    }
    mf_target_range range = {-INFINITY, INFINITY, own};
    if (first > 0) {
        double below = sorted[first - 1];
        range.low = is_tied(targets, part, first - 1) ? (below + own) / 2 : below;
    }
    if (end < targets->count) {
        range.high = is_tied(targets, part, end) ? (sorted[end] + own) / 2 : sorted[end];
    }
    return range;
}

mf_targets mf_targets_of(const double *severities, size_t count, bool logarithmic,
                         mf_arena *arena) {
    mf_targets targets = {.count = count,
                          .each = MF_TAKE(arena, mf_target_range, count),
                          .sorted = MF_TAKE(arena, double, count)};
    double *sizes = mf_arena_copy(arena, severities, count, sizeof *sizes);
    if (arena->failed) {
        return targets;
    }
    mf_sort(sizes, count);
    span part = finite_part(sizes, count);
    targets.warp = logarithmic ? choose_logarithm(sizes, part) : (mf_warp){0};
    for (size_t n = 0; n < count; n++) {
        targets.sorted[n] = to_latent(targets.warp, sizes[n]);
    }
    part = before_jumps(targets.sorted, part);
    standardise(&targets, part);
    for (size_t r = 0; r < count; r++) {
        targets.each[r] = range_at(&targets, part, mf_count_below(sizes, count, severities[r]));
    }
    return targets;
}

double mf_log_stretch(const mf_targets *targets) {
    mf_warp warp = targets->warp;
    double sum = 0;
    for (const mf_target_range *own = targets->each; own < targets->each + targets->count; own++) {
        if (own->low == own->high) {
            sum -= log(warp.deviation) + warp.side * (warp.mean + warp.deviation * own->value);
        }
    }
    return sum / (double)targets->count;
}

static double rank_of(const mf_targets *targets, double value) {
    const double *sorted = targets->sorted;
    size_t below = mf_count_below(sorted, targets->count, value);
    if (below == 0 || below == targets->count) {
        return (double)below + (below ? -1 : 0) + tanh(value - sorted[below ? below - 1 : 0]);
    }
    return (double)below - (sorted[below] - value) / (sorted[below] - sorted[below - 1]);
}

double mf_rank_error(const mf_targets *targets, const double *predicted) {
    double sum = 0;
    for (size_t r = 0; r < targets->count; r++) {
        double nearest = fmin(fmax(predicted[r], targets->each[r].low), targets->each[r].high);
        sum += fabs(rank_of(targets, predicted[r]) - rank_of(targets, nearest));
    }
    return sum / (double)targets->count;
}
