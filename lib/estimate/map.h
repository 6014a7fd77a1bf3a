/* Increasing functions of one value, as straight lines between knots. */
#ifndef MF_ESTIMATE_MAP_H
#define MF_ESTIMATE_MAP_H

#include "core/bytes.h"

/* A fitted map has the first count of knots at most, which leaves room to extend it. */
enum { MF_FITTED_KNOTS = 52, MF_MAX_KNOTS = MF_FITTED_KNOTS + 4 };

/* `from` rises strictly, and `to` never falls. */
typedef struct mf_map {
    size_t count;
    double from[MF_MAX_KNOTS], to[MF_MAX_KNOTS];
} mf_map;

/* Appends a knot. One that does not lie beyond the last takes its place. */
void mf_map_add(mf_map *map, double from, double to);
/* Constant beyond the ends. The map needs a knot. */
double mf_map_within(const mf_map *map, double value);
/* Beyond the ends it goes on ever more slowly. */
double mf_map_extended(const mf_map *map, double value);
/* The same, but only a little way, so that a wild value stays in reach. */
double mf_map_at(const mf_map *map, double value);

typedef struct mf_weighted {
    double value, weight;
} mf_weighted;

/* From a score to the normal variable that is as often exceeded, by a weighted sample of the score,
   which it reorders. It has only the knots that the sample can vouch for. */
mfss_status mf_map_to_normal(mf_weighted *sample, size_t count, mf_map *map);

void mf_map_encode(const mf_map *map, mf_writer *writer);
void mf_map_decode(mf_reader *reader, mf_map *map);

#endif
