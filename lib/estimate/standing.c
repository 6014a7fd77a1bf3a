#include "estimate/standing.h"

#include <float.h>

#include "core/normal.h"
#include "core/order.h"
#include "estimate/estimand.h"

/* In deviations: how far beyond the level a standing still counts, for the models' errors; and how
   far beyond the rarest design that matters, for the map's. */
static const double PAST_THE_LEVEL = 0.3, PAST_THE_RAREST = 0.8;
/* How fast the rank falls beyond that design, and how much faster than the standing short of the
   level. The second keeps mild samples of safe designs from crowding out the failures of others. */
static const double FALL = 2, FALL_SHORT_OF_THE_LEVEL = 0.6;
/* The bins of the level's standing, from 0 up, and the designs that measure them. */
enum { BINS_A_DEVIATION = 3, BINS = 8 * BINS_A_DEVIATION, MEASURING_DESIGNS = 2048 };

static const mf_design_space *space_of(const mf_design_grid *grid) {
    return &grid->problem->brief.designs;
}

void mf_lay_out_grid(mf_design_grid *grid) {
    static const size_t by_dimension[MF_MAX_DESIGN_INPUTS + 1] = {0, 33, 17, 9};
    const mf_design_space *space = space_of(grid);
    grid->node_count = 1;
    for (size_t a = 0; a < space->count; a++) {
        size_t alternatives = space->each[a].alternatives;
        grid->nodes[a] = alternatives ? alternatives : by_dimension[space->count];
        grid->node_count *= grid->nodes[a];
    }
}

mf_place mf_place_of_node(const mf_design_grid *grid, size_t node) {
    const mf_design_space *space = space_of(grid);
    mf_place place = {0};
    for (size_t a = 0; a < space->count; node /= grid->nodes[a++]) {
        double step = (double)(node % grid->nodes[a]);
        place.along[a] = space->each[a].alternatives ? mf_place_of_value(&space->each[a], step)
                                                     : step / (double)(grid->nodes[a] - 1);
    }
    return place;
}

mf_place mf_place_of_sample(const mf_design_grid *grid, const double *inputs) {
    const mf_design_space *space = space_of(grid);
    mf_place place = {0};
    for (size_t a = 0; a < space->count; a++) {
        place.along[a] = mf_place_of_value(&space->each[a], inputs[space->each[a].input]);
    }
    return place;
}

static double mean_between(const double *sorted, size_t count, double from, double to) {
    size_t first = (size_t)(from * (double)count), end = (size_t)(to * (double)count);
    double mean = 0;
    for (size_t n = first; n < end; n++) {
        mean += sorted[n] / (double)(end - first);
    }
    return mean;
}

/* The spread is that of the severe side. The very worst are left out, as a model may blow up. */
mf_scatter mf_scatter_of(double *values, size_t count) {
    mf_sort(values, count);
    double centre = mean_between(values, count, 0.25, 0.75);
    double spread = mean_between(values, count, 0.75, 0.97) - centre;
    return (mf_scatter){centre, fmax(spread, fmax(1e-9 * fabs(centre), 1e-100))};
}

/* Straight between the nodes around it. */
static mf_scatter scatter_at(const mf_design_grid *grid, size_t column, mf_place place) {
    const mf_design_space *space = space_of(grid);
    size_t first = 0, strides[MF_MAX_DESIGN_INPUTS];
    double parts[MF_MAX_DESIGN_INPUTS];
    for (size_t a = 0, stride = 1; a < space->count; stride *= grid->nodes[a++]) {
        bool is_continuous = !space->each[a].alternatives;
        size_t cells = grid->nodes[a] - is_continuous;
        double position = fmax(place.along[a], 0) * (double)cells;
        size_t cell = mf_min((size_t)position, cells - 1);
        first += cell * stride;
        parts[a] = is_continuous ? position - (double)cell : 0;
        strides[a] = is_continuous ? stride : 0;
    }
    mf_scatter sum = {0};
    for (size_t corner = 0; corner < (size_t)1 << space->count; corner++) {
        size_t node = first;
        double weight = 1;
        for (size_t a = 0; a < space->count; a++) {
            node += (corner >> a & 1) * strides[a];
            weight *= corner >> a & 1 ? parts[a] : 1 - parts[a];
        }
        sum.centre += weight * grid->scatters[node * grid->row + column].centre;
        sum.spread += weight * grid->scatters[node * grid->row + column].spread;
    }
    return sum;
}

static double reduced(mf_scatter scatter, double predicted) {
    return fmin(fmax((predicted - scatter.centre) / scatter.spread, -1e100), 1e100);
}

mf_standing mf_standing_of(const mf_design_grid *grid, const mf_standard *standard, mf_place place,
                           double predicted) {
    mf_scatter scatter = scatter_at(grid, standard->column, place);
    return (mf_standing){mf_map_extended(&standard->normals, reduced(scatter, predicted)),
                         mf_map_extended(&standard->normals, reduced(scatter, standard->level))};
}

double mf_rank_of(const mf_standard *standard, mf_standing standing) {
    double rank = fmin(standing.own, standing.level + PAST_THE_LEVEL);
    rank -= FALL_SHORT_OF_THE_LEVEL * fmax(standing.level - standing.own, 0);
    return rank - FALL * fmax(standing.level - standard->furthest, 0);
}

/* ---- From a pool. ---- */

/* The prediction at the cut, if all scores agree on its rarity. */
static double find_level(const mf_calibration *calibration, size_t model, mf_aim aim) {
    const mf_map *map = &calibration->normals[MF_MODEL_SCORES + model];
    double normal = mf_target_for(calibration, aim.threshold, 0).cut / mf_total_slope(calibration);
    mf_map inverse = {0};
    for (size_t k = 0; k < map->count; k++) {
        mf_map_add(&inverse, map->to[k], map->from[k]);
    }
    bool is_within = normal >= map->to[0] && normal <= map->to[map->count - 1];
    return is_within || aim.threshold == DBL_MAX ? mf_map_within(&inverse, normal) : aim.threshold;
}

static mfss_status find_standard(const mf_standings *standings, const mf_wave *wave, size_t limit,
                                 mf_weighted *sample, mf_standard *own) {
    const mf_design_grid *grid = standings->grid;
    for (size_t j = 0; j < wave->pool.count; j++) {
        mf_scatter scatter = scatter_at(grid, own->column, standings->places[j]);
        sample[j] = (mf_weighted){reduced(scatter, wave->predicted[j * grid->row + own->column]),
                                  wave->pool.weights[j]};
    }
    MF_TRY(mf_map_to_normal(sample, wave->pool.count, &own->normals));
    /* If no design matters, the weakest ones do. */
    double weakest = INFINITY;
    for (size_t node = 0; node < grid->node_count; node++) {
        weakest = fmin(weakest, mf_standing_of(grid, own, mf_place_of_node(grid, node), 0).level);
    }
    own->furthest = fmax(-mf_normal_quantile(mf_window_of(grid->problem, limit).rarest), weakest) +
                    PAST_THE_RAREST;
    return MFSS_OK;
}

mfss_status mf_find_standings(const mf_design_grid *grid, const mf_wave *wave,
                              const mf_calibration *calibrations, mf_arena *arena,
                              mf_standings *standings) {
    const mf_design_space *space = space_of(grid);
    size_t count = wave->pool.count;
    *standings = (mf_standings){grid, MF_TAKE(arena, mf_place, count),
                                MF_TAKE(arena, mf_standard, grid->row)};
    double *normals = MF_TAKE_RAW(arena, double, count);
    mf_weighted *sample = MF_TAKE_RAW(arena, mf_weighted, count);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t a = 0; a < space->count; a++) {
        MF_TRY(mf_pool_normals(&wave->pool, grid->seed, space->each[a].input, normals));
        for (size_t j = 0; j < count; j++) {
            standings->places[j].along[a] = mf_normal_cdf(normals[j]);
        }
    }
    for (size_t column = 0; column < grid->row; column++) {
        size_t model = column / wave->limits, limit = column % wave->limits;
        mf_aim aim = mf_aim_of(&grid->problem->limits[limit]);
        if ((grid->models & wave->plan.models) >> model & 1 && !aim.is_mean) {
            mf_standard *own = &standings->standards[column];
            own->column = column;
            own->level = find_level(&calibrations[limit], model, aim);
            MF_TRY(find_standard(standings, wave, limit, sample, own));
        }
    }
    return MFSS_OK;
}

/* ---- The designs' reliability. ---- */

typedef struct bin {
    double designs, levels; /* their share, and that times their mean standing */
    double failing, squares;
} bin;

static bin *bin_of(bin *bins, double level) {
    return &bins[(size_t)fmin(fmax(1 + level * BINS_A_DEVIATION, 0), BINS + 1)];
}

/* Multiples of irrational numbers spread evenly over the cube. Returns the largest standing. */
static double measure_bins(const mf_design_grid *grid, const mf_standard *standard, bin *bins) {
    static const double steps[MF_MAX_DESIGN_INPUTS] = {0.6180339887, 0.4142135624, 0.7320508076};
    double largest = -INFINITY;
    for (int n = 1; n <= MEASURING_DESIGNS; n++) {
        mf_place place = {{fmod(n * steps[0], 1), fmod(n * steps[1], 1), fmod(n * steps[2], 1)}};
        double level = mf_standing_of(grid, standard, place, 0).level;
        bin_of(bins, level)->designs += 1.0 / MEASURING_DESIGNS;
        bin_of(bins, level)->levels += level / MEASURING_DESIGNS;
        largest = fmax(largest, level);
    }
    return largest;
}

/* Least squares, with each bin's effective count of failures as its weight. One failure's worth at
   each of two standings holds the line where the pool says nothing. */
mf_index_line mf_fit_index_line(const mf_design_grid *grid, const mf_standard *standard,
                                const mf_pool *pool, const double *levels, const double *chances) {
    bin bins[BINS + 2] = {0};
    double largest = measure_bins(grid, standard, bins);
    for (size_t j = 0; j < pool->count; j++) {
        bin *own = bin_of(bins, levels[j]);
        own->failing += pool->weights[j] * chances[j];
        own->squares += pool->weights[j] * pool->weights[j] * chances[j];
    }
    double count = 2, x = 1 + 4, y = x, xx = 1 + 4 * 4, xy = xx;
    for (const bin *own = bins + 1; own <= bins + BINS; own++) {
        if (own->failing > 0 && own->failing < own->designs && own->squares > 0) {
            double weight = fmin(own->failing * own->failing / own->squares, 30);
            double level = own->levels / own->designs;
            double index = -mf_normal_quantile(own->failing / own->designs);
            count += weight;
            x += weight * level;
            y += weight * index;
            xx += weight * level * level;
            xy += weight * level * index;
        }
    }
    double slope = fmax((count * xy - x * y) / (count * xx - x * x), 0);
    double intercept = (y - slope * x) / count;
    return (mf_index_line){intercept, slope, intercept + slope * largest};
}
