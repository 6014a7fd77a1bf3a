#include "estimate/map.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "core/normal.h"
#include "estimate/tuning.h"

void mf_map_add(mf_map *map, double from, double to) {
    map->count -= map->count && !(from > map->from[map->count - 1]);
    map->from[map->count] = from;
    map->to[map->count] = map->count ? fmax(to, map->to[map->count - 1]) : to;
    map->count++;
}

/* How far `value` is on the way from `first` to `last`. Halves cannot overflow. */
static double part_of(double value, double first, double last) {
    double span = last / 2 - first / 2;
    return span != 0 ? (value / 2 - first / 2) / span : 0;
}

double mf_map_within(const mf_map *map, double value) {
    size_t last = map->count - 1;
    if (!(value > map->from[0] && value < map->from[last])) {
        return map->to[value > map->from[0] ? last : 0];
    }
    size_t k = 0;
    for (size_t n = 1; n < last; n++) {
        k += value >= map->from[n];
    }
    return map->to[k] +
           part_of(value, map->from[k], map->from[k + 1]) * (map->to[k + 1] - map->to[k]);
}

static double extend(const mf_map *map, double value, double furthest) {
    size_t last = map->count - 1;
    if (last == 0 || (value >= map->from[0] && value <= map->from[last])) {
        return mf_map_within(map, value);
    }
    size_t end = value > map->from[0] ? last : 0, inner = end ? last - 1 : 1;
    double beyond =
        -part_of(value, map->from[end], map->from[inner]) * (map->to[end] - map->to[inner]);
    double reach = fmin(asinh(fabs(beyond)), furthest);
    return map->to[end] + (end ? reach : -reach);
}

double mf_map_extended(const mf_map *map, double value) {
    return extend(map, value, log(DBL_MAX));
}

double mf_map_at(const mf_map *map, double value) {
    return extend(map, value, MF_FURTHEST_BEYOND_POOL);
}

typedef struct quantile {
    double value, normal, error;
    bool is_knot;
} quantile;

static int by_value(const void *a, const void *b) {
    double left = ((const mf_weighted *)a)->value, right = ((const mf_weighted *)b)->value;
    return (left > right) - (left < right);
}

/* From the top down, one for each value that is a step in the normal variable beyond the last.
   Equal values take their middle rank. */
static size_t list_quantiles(const mf_weighted *sorted, size_t count, quantile *list) {
    double total = 0, above = 0, squares = 0, next = 0;
    for (size_t j = 0; j < count; j++) {
        total += sorted[j].weight;
    }
    size_t listed = 0;
    for (size_t end = count, first = count; end > 0; end = first) {
        double tied = 0;
        for (; first > 0 && sorted[first - 1].value == sorted[end - 1].value; first--) {
            tied += sorted[first - 1].weight;
            squares += sorted[first - 1].weight * sorted[first - 1].weight;
        }
        double tail = (above + tied / 2) / total;
        above += tied;
        size_t outside = mf_min(count - first, end);
        bool vouched = outside >= mf_min(MF_MEMBERS_BEYOND_A_KNOT, count / 4) || end - first > 1;
        if (vouched && (tail >= next || end - first > 1) && tail > 0 && tail < 1) {
            double normal = -mf_normal_quantile(tail), rarer = fmin(tail, 1 - tail);
            double relative = sqrt(squares * (1 - tail)) / total / rarer;
            list[listed++] =
                (quantile){sorted[first].value, normal, relative / fmax(fabs(normal), 1), false};
            next = mf_normal_cdf(MF_QUANTILE_STEP - normal);
        }
    }
    return listed;
}

/* The quantile that lies furthest off the line between its knots, beyond its own error; or 0. */
static size_t worst_quantile(const quantile *list, size_t count) {
    size_t worst = 0;
    double most = MF_KNOT_TOLERANCE;
    for (size_t first = 0, last = 1; last < count; last++) {
        for (size_t n = first + 1; list[last].is_knot && n < last; n++) {
            double part = part_of(list[n].value, list[first].value, list[last].value);
            double line = list[first].normal + part * (list[last].normal - list[first].normal);
            double off = fabs(list[n].normal - line) - list[n].error;
            if (off > most) {
                worst = n, most = off;
            }
        }
        first = list[last].is_knot ? last : first;
    }
    return worst;
}

mfss_status mf_map_to_normal(mf_weighted *sample, size_t count, mf_map *map) {
    quantile *list = mf_alloc_raw(count, sizeof *list);
    if (!list) {
        return MFSS_ERROR_MEMORY;
    }
    qsort(sample, count, sizeof *sample, by_value);
    size_t listed = list_quantiles(sample, count, list);
    if (listed == 0) {
        list[listed++] = (quantile){0};
    }
    list[0].is_knot = list[listed - 1].is_knot = true;
    for (size_t knots = 2, n; knots < MF_FITTED_KNOTS && (n = worst_quantile(list, listed));
         knots++) {
        list[n].is_knot = true;
    }
    map->count = 0;
    while (listed-- > 0) {
        if (list[listed].is_knot) {
            mf_map_add(map, list[listed].value, list[listed].normal);
        }
    }
    mf_free(list);
    return MFSS_OK;
}

void mf_map_encode(const mf_map *map, mf_writer *writer) {
    mf_put_u64(writer, map->count);
    mf_put_doubles(writer, map->from, map->count);
    mf_put_doubles(writer, map->to, map->count);
}

void mf_map_decode(mf_reader *reader, mf_map *map) {
    map->count = mf_get_count(reader, "count of knots", 0, MF_MAX_KNOTS);
    mf_get_all_finite(reader, "knot", map->from, map->count);
    mf_get_all_finite(reader, "knot", map->to, map->count);
    for (size_t n = 1; n < map->count; n++) {
        mf_expect(reader, map->from[n] > map->from[n - 1] && map->to[n] >= map->to[n - 1], "knot");
    }
}
