#include "problem/bins.h"

#include <math.h>

#include "core/normal.h"
#include "core/order.h"

/* Study files depend on the grid. */
enum { GRID_CELLS = 248, CELLS_A_DEVIATION = 16 };

/* The caller's quantile function is not asked for more than plain sampling would ask of it. */
static const double FURTHEST_OF_A_CALLBACK = 4.5;

/* The points at which a quantile function is searched for steps. It is discrete if it has the same
   value at this many of them, on average. */
enum { SEARCHED_POINTS = 32768, LEAST_POINTS_A_VALUE = 8 };

/* The widest bin of an intensity, in its logarithm. It adds 0.001 to a dispersion of 0.3. */
static const double WIDEST_LOG_INTENSITY = 0.1;
enum { MOST_BINS_A_CELL = 64 };

static double grid_normal(size_t edge) {
    return ((double)edge - GRID_CELLS / 2.0) / CELLS_A_DEVIATION;
}

static mfss_status take_bins(size_t count, bool is_discrete, mf_arena *arena, mf_bins *bins) {
    *bins = (mf_bins){count, is_discrete, MF_TAKE(arena, double, count + 1),
                      MF_TAKE(arena, double, count + 1)};
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    bins->normals[0] = grid_normal(0);
    bins->normals[count] = grid_normal(GRID_CELLS);
    return MFSS_OK;
}

static mfss_status take_grid(mf_arena *arena, mf_bins *bins) {
    MF_TRY(take_bins(GRID_CELLS, false, arena, bins));
    for (size_t b = 0; b <= GRID_CELLS; b++) {
        bins->normals[b] = grid_normal(b);
    }
    return MFSS_OK;
}

static mfss_status cut_grid(const mf_input_group *group, mf_arena *arena, mf_bins *bins) {
    MF_TRY(take_grid(arena, bins));
    double furthest = group->distribution == MF_QUANTILE ? FURTHEST_OF_A_CALLBACK : INFINITY;
    for (size_t b = 0; b <= GRID_CELLS; b++) {
        bins->values[b] = fmin(fmax(bins->normals[b], -furthest), furthest);
    }
    return mf_values_from_normals(group, bins->values, GRID_CELLS + 1);
}

static mfss_status cut_whole_numbers(size_t count, mf_arena *arena, mf_bins *bins) {
    MF_TRY(take_bins(count, true, arena, bins));
    for (size_t b = 1; b < count; b++) {
        bins->normals[b] = mf_normal_quantile((double)b / (double)count);
        bins->values[b] = (double)b;
    }
    bins->values[count] = (double)(count - 1);
    return MFSS_OK;
}

/* ---- A quantile function that is a staircase. ---- */

static bool repeats_a_value(const mf_bins *grid) {
    size_t last = mf_bin_of(grid, FURTHEST_OF_A_CALLBACK);
    for (size_t b = GRID_CELLS - last; b < last; b++) {
        if (grid->values[b] == grid->values[b + 1]) {
            return true;
        }
    }
    return false;
}

static double searched_normal(double point) {
    return FURTHEST_OF_A_CALLBACK * (2 * point / (SEARCHED_POINTS - 1) - 1);
}

/* Leaves the bins as they are if the values are too many. */
static mfss_status cut_at_steps(const double *values, mf_arena *arena, mf_bins *bins) {
    size_t count = 1;
    for (size_t n = 1; n < SEARCHED_POINTS; n++) {
        count += values[n] != values[n - 1];
    }
    if (count > SEARCHED_POINTS / LEAST_POINTS_A_VALUE) {
        return MFSS_OK;
    }
    MF_TRY(take_bins(count, true, arena, bins));
    bins->values[0] = values[0];
    bins->values[count] = values[SEARCHED_POINTS - 1];
    for (size_t n = 1, b = 1; n < SEARCHED_POINTS; n++) {
        if (values[n] != values[n - 1]) {
            bins->normals[b] = searched_normal((double)n - 0.5);
            bins->values[b++] = values[n];
        }
    }
    return MFSS_OK;
}

static mfss_status search_for_steps(const mf_input_group *group, mf_arena *arena, mf_bins *bins) {
    double *values = mf_alloc_raw(SEARCHED_POINTS, sizeof *values);
    if (!values) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < SEARCHED_POINTS; n++) {
        values[n] = searched_normal((double)n);
    }
    mfss_status status = mf_values_from_normals(group, values, SEARCHED_POINTS);
    if (status == MFSS_OK) {
        status = cut_at_steps(values, arena, bins);
    }
    mf_free(values);
    return status;
}

/* ---- An intensity, which leaps across a flat stretch of its hazard within one cell. ---- */

static size_t bins_in_cell(const mf_bins *grid, size_t cell) {
    if (!(grid->values[cell] > 0)) {
        return 1;
    }
    double needed = ceil(log(grid->values[cell + 1] / grid->values[cell]) / WIDEST_LOG_INTENSITY);
    return (size_t)fmin(fmax(needed, 1), MOST_BINS_A_CELL);
}

/* Strictly inside the cell, so that the grid's own edges can be found again. */
static double normal_in_cell(const mfss_hazard *hazard, double intensity, size_t cell) {
    double share = mf_rate_at(hazard, intensity) / mf_event_rate(hazard);
    double normal = -mf_normal_quantile(fmin(fmax(share, 1e-300), nextafter(1, 0)));
    return fmin(fmax(normal, grid_normal(cell)), grid_normal(cell + 1) - 1e-12);
}

static mfss_status refine(const mfss_hazard *hazard, mf_bins grid, mf_arena *arena, mf_bins *bins) {
    size_t count = 0;
    for (size_t cell = 0; cell < GRID_CELLS; cell++) {
        count += bins_in_cell(&grid, cell);
    }
    MF_TRY(take_bins(count, false, arena, bins));
    for (size_t cell = 0, b = 0; cell < GRID_CELLS; cell++) {
        size_t parts = bins_in_cell(&grid, cell);
        bins->normals[b] = grid.normals[cell];
        bins->values[b++] = grid.values[cell];
        for (size_t part = 1; part < parts; part++, b++) {
            double ratio = grid.values[cell + 1] / grid.values[cell];
            bins->values[b] = grid.values[cell] * pow(ratio, (double)part / (double)parts);
            bins->normals[b] =
                fmax(normal_in_cell(hazard, bins->values[b], cell), bins->normals[b - 1]);
        }
    }
    bins->values[count] = grid.values[GRID_CELLS];
    return MFSS_OK;
}

mfss_status mf_bins_cut(const mf_input_group *group, mf_arena *arena, mf_bins *bins) {
    if (group->distribution == MF_WHOLE_NUMBER) {
        return cut_whole_numbers((size_t)group->given[0], arena, bins);
    }
    MF_TRY(cut_grid(group, arena, bins));
    if (group->distribution == MF_HAZARD) {
        return refine(group->user, *bins, arena, bins);
    }
    if (group->distribution == MF_QUANTILE && repeats_a_value(bins)) {
        return search_for_steps(group, arena, bins);
    }
    return MFSS_OK;
}

/* ---- Storing. ---- */

bool mf_bins_are_grid(const mf_bins *bins) {
    return !bins->is_discrete && bins->count == GRID_CELLS;
}

void mf_bins_encode(const mf_bins *bins, mf_writer *writer) {
    if (!mf_bins_are_grid(bins)) {
        mf_put_u64(writer, bins->count);
        mf_put_u64(writer, bins->is_discrete);
        mf_put_doubles(writer, bins->normals, bins->count + 1);
    }
    mf_put_doubles(writer, bins->values, bins->count + 1);
}

static void get_normals(mf_reader *reader, mf_arena *arena, mf_bins *bins) {
    bins->count = mf_get_count(reader, "count of bins", 1, reader->left / sizeof(double));
    bins->is_discrete = mf_get_count(reader, "flag", 0, 1);
    bins->normals = mf_get_array(reader, arena, bins->count + 1, sizeof(double));
    for (size_t b = 0; bins->normals && b < bins->count; b++) {
        mf_expect(reader,
                  grid_normal(0) <= bins->normals[b] && bins->normals[b] <= bins->normals[b + 1] &&
                      bins->normals[b + 1] <= grid_normal(GRID_CELLS),
                  "bins");
    }
}

void mf_bins_decode(mf_reader *reader, bool are_grid, mf_arena *arena, mf_bins *bins) {
    if (!are_grid) {
        get_normals(reader, arena, bins);
    } else if (take_grid(arena, bins) != MFSS_OK) {
        reader->status = MFSS_ERROR_MEMORY;
    }
    bins->values = mf_get_array(reader, arena, bins->count + 1, sizeof(double));
}

/* ---- Looking up. ---- */

size_t mf_bin_of(const mf_bins *bins, double normal) {
    return mf_count_below(bins->normals + 1, bins->count - 1, nextafter(normal, INFINITY));
}

static double edge_normal(const mf_bins *bins, size_t edge) {
    if (edge == 0) {
        return -INFINITY;
    }
    return edge == bins->count ? INFINITY : bins->normals[edge];
}

double mf_bins_probability(const mf_bins *bins, size_t first, size_t end) {
    double low = edge_normal(bins, first), high = edge_normal(bins, end);
    /* Each tail keeps its precision on its own side. */
    if (low > -high) {
        return mf_normal_cdf(-low) - mf_normal_cdf(-high);
    }
    return mf_normal_cdf(high) - mf_normal_cdf(low);
}

double mf_position_of(const mf_bins *bins, double normal) {
    size_t bin = mf_bin_of(bins, normal);
    double part = (normal - bins->normals[bin]) / (bins->normals[bin + 1] - bins->normals[bin]);
    return (double)bin + fmin(fmax(part, 0), 1);
}

double mf_value_at(const mf_bins *bins, double position) {
    size_t bin = (size_t)fmin(position, (double)(bins->count - 1));
    if (bins->is_discrete) {
        return bins->values[bin];
    }
    return bins->values[bin] +
           (position - (double)bin) * (bins->values[bin + 1] - bins->values[bin]);
}

size_t mf_cell_of_bin(const mf_bins *bins, size_t bin) {
    if (bins->is_discrete) {
        return bin;
    }
    return (size_t)(bins->normals[bin] * CELLS_A_DEVIATION + GRID_CELLS / 2.0);
}

size_t mf_first_bin_of_cell(const mf_bins *bins, size_t cell) {
    if (bins->is_discrete) {
        return mf_min(cell, bins->count);
    }
    return mf_count_below(bins->normals, bins->count, grid_normal(cell));
}
