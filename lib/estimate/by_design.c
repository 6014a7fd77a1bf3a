#include "estimate/by_design.h"

#include <lapacke.h>
#include <string.h>

#include "core/blas.h"
#include "core/normal.h"

enum { AXES = MF_MAX_DESIGN_INPUTS, MOST_TERMS = (AXES + 1) * (AXES + 2) / 2 };
enum { MOST_STEPS = 30, MOST_WIDTHS = 16 };

/* The kernel is normal. Over one of its deviations the probit changes by about the first figure,
   but it is no wider than the second part of an input's range. It ends at the third many. */
static const double CHANGE_A_WIDTH = 1.2, WIDEST = 0.4, KERNEL_REACH = 3.5;
/* A curvature narrows it as a slope of the root of this many times that does. */
static const double CURVATURE_WEIGHT = 4;
/* It is wide enough to hold this many failing members; and the second many in effect, so that one
   heavy member is not taken for a feature. */
static const double LEAST_FAILURES = 40, LEAST_IN_EFFECT = 12;
/* A design is too rare if it lies this many deviations beyond the rarest that matters. */
static const double PAST_THE_RAREST = 0.6;
static const double NEARLY_CERTAIN = 0.98;
/* Cells count for little once they are rarer than this part of the design that is asked for, as one
   stray member there would otherwise rule the fit. */
static const double RARER_CELLS = 0.3;
/* How far the models' curvature may be off, in probits over a squared width. */
static const double DOUBT_OF_CURVATURE = 0.06;
/* A curvature that the cells cannot tell is held by this part of the constant's information. */
static const double LEAST_STIFFNESS = 0.01;

static size_t count_cells(const mf_design_space *space, size_t counts[AXES]) {
    static const size_t by_dimension[AXES + 1] = {0, 384, 80, 28};
    size_t total = 1;
    for (size_t a = 0; a < AXES; a++) {
        counts[a] = a < space->count ? space->each[a].alternatives : 1;
        counts[a] = counts[a] ? counts[a] : by_dimension[mf_continuous_inputs(space)];
        total *= counts[a];
    }
    return total;
}

static size_t cell_along(double place, size_t count) {
    return mf_min((size_t)(fmax(place, 0) * (double)count), count - 1);
}

mfss_status mf_find_design_cells(const mf_view *view, mf_sampler sampler, mf_arena *arena,
                                 uint32_t **cells) {
    const mf_design_space *space = &sampler.problem->brief.designs;
    size_t count = mf_count_members(view), counts[AXES];
    count_cells(space, counts);
    *cells = MF_TAKE(arena, uint32_t, count);
    double *normals = mf_alloc_raw(count, sizeof *normals);
    mfss_status status = *cells && normals ? MFSS_OK : MFSS_ERROR_MEMORY;
    for (size_t a = space->count; status == MFSS_OK && a-- > 0;) {
        status = mf_view_normals(view, sampler, space->each[a].input, normals);
        for (size_t j = 0; status == MFSS_OK && j < count; j++) {
            size_t own = cell_along(mf_normal_cdf(normals[j]), counts[a]);
            (*cells)[j] = (uint32_t)((*cells)[j] * counts[a] + own);
        }
    }
    mf_free(normals);
    return status;
}

typedef struct mf_nearby_cell {
    size_t cell;
    double kernel, apart[AXES]; /* along the continuous inputs, in widths */
    double gain, control;       /* see weigh_cells */
} nearby_cell;

mfss_status mf_by_design_open(const mf_view *view, mf_aim aim, const mf_design_space *space,
                              mf_window window, const uint32_t *cell_of, mf_by_design *table) {
    *table = (mf_by_design){.space = space, .window = window, .cell_of = cell_of};
    mf_terms *terms = &table->terms;
    mf_exceeding exceeding = mf_exceeding_of(aim);
    MF_TRY(mf_terms_open(view, &exceeding.estimand, terms));
    table->cell_count = count_cells(space, table->counts);
    table->cells = MF_TAKE(&terms->arena, mf_design_cell, table->cell_count);
    table->influence = MF_TAKE(&terms->arena, mf_factors_of_terms, table->cell_count);
    table->nearby = MF_TAKE_RAW(&terms->arena, nearby_cell, table->cell_count);
    if (terms->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t j = 0; j < terms->count; j++) {
        mf_design_cell *cell = &table->cells[cell_of[j]];
        cell->expected += terms->members[j].expected;
        cell->failures += terms->members[j].weight > 0
                              ? terms->members[j].expected / terms->members[j].weight
                              : 0;
        cell->variance += terms->members[j].variance;
        cell->squares += terms->members[j].expected * terms->members[j].expected;
        cell->weight += terms->members[j].weight;
    }
    for (const mf_draw_term *own = terms->draws; own < terms->draws + terms->draw_count; own++) {
        table->cells[cell_of[own->member]].errors += own->error;
    }
    return MFSS_OK;
}

/* ---- One fit. ---- */

typedef struct fitting {
    mf_by_design *table;
    mf_place place;
    size_t axes, cells_along; /* the continuous inputs, and the cells along each */
    double widths[AXES];
    size_t count;        /* of the cells nearby */
    mf_design_cell sums; /* of those, by the kernel */
    double share;
    bool has_errors;                       /* whether the runs' errors count yet */
    size_t terms;                          /* how many of the coefficients are free */
    double coefficients[MOST_TERMS];       /* a constant, the slopes, and the products, in widths */
    double anchors[MOST_TERMS], stiffness; /* what holds the products, and how firmly */
} fitting;

/* False if it is of another alternative, or beyond the kernel. */
static bool is_nearby(const fitting *fit, size_t cell, nearby_cell *own) {
    const mf_by_design *table = fit->table;
    double squares = 0;
    own->cell = cell;
    for (size_t a = 0, axis = 0; a < table->space->count; cell /= table->counts[a++]) {
        size_t count = table->counts[a], along = cell % count;
        if (!table->space->each[a].alternatives) {
            double apart = ((double)along + 0.5) / (double)count - fit->place.along[a];
            own->apart[axis] = apart / fit->widths[axis];
            squares += own->apart[axis] * own->apart[axis];
            axis++;
        } else if (along != cell_along(fit->place.along[a], count)) {
            return false;
        }
    }
    if (squares >= KERNEL_REACH * KERNEL_REACH) {
        return false;
    }
    own->kernel = exp(-squares / 2) - exp(-KERNEL_REACH * KERNEL_REACH / 2);
    return true;
}

/* Returns whether they hold enough failures. */
static bool gather(fitting *fit) {
    const mf_by_design *table = fit->table;
    fit->count = 0;
    fit->sums = (mf_design_cell){0};
    fit->share = 0;
    for (size_t cell = 0; cell < table->cell_count; cell++) {
        nearby_cell *own = &table->nearby[fit->count];
        if (is_nearby(fit, cell, own)) {
            const mf_design_cell *sums = &table->cells[cell];
            fit->sums.expected += own->kernel * sums->expected;
            fit->sums.errors += own->kernel * sums->errors;
            fit->sums.weight += own->kernel * sums->weight;
            fit->sums.failures += own->kernel * sums->failures;
            fit->share += own->kernel / (double)table->cell_count;
            fit->count++;
        }
    }
    return fit->sums.failures >= LEAST_FAILURES;
}

static double expand(const fitting *fit, const nearby_cell *own, double basis[MOST_TERMS]) {
    size_t at = 0;
    basis[at++] = 1;
    for (size_t a = 0; a < fit->axes; a++) {
        basis[at++] = own->apart[a];
    }
    for (size_t a = 0; a < fit->axes; a++) {
        for (size_t b = 0; b <= a; b++) {
            basis[at++] = own->apart[a] * own->apart[b];
        }
    }
    double probit = 0;
    for (size_t k = 0; k < at; k++) {
        probit += fit->coefficients[k] * basis[k];
    }
    return probit;
}

/* The study makes the errors about equal in proportion to the probability, inside its window. Where
   failure is likely, the members' own weight takes out the scatter of their number. */
static void weigh_cells(const fitting *fit) {
    const mf_by_design *table = fit->table;
    double least = fmax(RARER_CELLS * mf_normal_cdf(fit->coefficients[0]), table->window.rarest);
    for (nearby_cell *own = table->nearby; own < table->nearby + fit->count; own++) {
        double basis[MOST_TERMS], probit = expand(fit, own, basis), chance = mf_normal_cdf(probit);
        double scale = chance + least;
        double variance = scale * scale * (1 + chance / table->window.likeliest);
        own->gain = own->kernel * mf_normal_density(probit) / variance;
        own->control = chance * chance;
    }
}

/* Solves the information matrix for the score, or with `is_for_influence` for the constant. */
static bool solve(const fitting *fit, bool is_for_influence, double solution[MOST_TERMS]) {
    double matrix[MOST_TERMS][MOST_TERMS] = {0}, basis[MOST_TERMS];
    for (size_t k = 0; k < MOST_TERMS; k++) {
        solution[k] = is_for_influence && k == 0;
    }
    double share = 1 / (double)fit->table->cell_count;
    for (const nearby_cell *own = fit->table->nearby; own < fit->table->nearby + fit->count;
         own++) {
        const mf_design_cell *cell = &fit->table->cells[own->cell];
        double probit = expand(fit, own, basis), slope = share * mf_normal_density(probit);
        double residual = cell->expected + (fit->has_errors ? cell->errors : 0) -
                          share * mf_normal_cdf(probit) - own->control * (cell->weight - share);
        for (size_t k = 0; own->gain > 1e-30 && k < fit->terms; k++) {
            solution[k] += is_for_influence ? 0 : own->gain * residual * basis[k];
            for (size_t l = 0; l <= k; l++) {
                matrix[k][l] += own->gain * slope * basis[k] * basis[l];
            }
        }
    }
    for (size_t k = 1; k < fit->terms; k++) {
        double stiffness = (k > fit->axes ? LEAST_STIFFNESS + fit->stiffness : 1e-6) * matrix[0][0];
        matrix[k][k] += stiffness;
        solution[k] -= is_for_influence ? 0 : stiffness * (fit->coefficients[k] - fit->anchors[k]);
    }
    mf_blas_enter();
    int failed = LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', (int)fit->terms, 1, matrix[0],
                                    MOST_TERMS, solution, MOST_TERMS);
    mf_blas_leave();
    return !failed && isfinite(solution[0]);
}

/* Fisher's scoring, in short steps that shrink when they turn back. */
static void settle(fitting *fit, bool reweighs) {
    double step[MOST_TERMS], last[MOST_TERMS] = {0}, damping = 1;
    for (int n = 0; n < MOST_STEPS; n++) {
        if (reweighs) {
            weigh_cells(fit);
        }
        if (!solve(fit, false, step)) {
            break;
        }
        double size = 0, agreement = 0;
        for (size_t k = 0; k < fit->terms; k++) {
            size += fabs(step[k]) * (k > fit->axes ? 4 : 1 + (k > 0));
            agreement += step[k] * last[k];
            last[k] = step[k];
        }
        damping = agreement < 0 ? 0.6 * damping : fmin(1.2 * damping, 1);
        for (size_t k = 0; k < fit->terms; k++) {
            fit->coefficients[k] += damping * fmin(1.5 / size, 1) * step[k];
        }
        if (size < 1e-4) {
            break;
        }
    }
}

/* How many times more members the kernel should hold. */
static double shortage_of(const fitting *fit) {
    const mf_by_design *table = fit->table;
    double sum = 0, squares = 0;
    for (const nearby_cell *own = table->nearby; own < table->nearby + fit->count; own++) {
        sum += own->gain * table->cells[own->cell].expected;
        squares += own->gain * own->gain * table->cells[own->cell].squares;
    }
    return fmax(LEAST_FAILURES / fit->sums.failures, LEAST_IN_EFFECT * squares / (sum * sum));
}

/* What the fit asks each width to be multiplied by. All grow alike if they hold too few failures,
   and nothing here jumps, so that an optimizer sees a smooth function. */
static void find_ratios(const fitting *fit, double ratios[AXES]) {
    double changes[AXES] = {0}, mean = 1, axes = (double)fit->axes;
    for (size_t a = 0, k = 1 + fit->axes; a < fit->axes; a++) {
        changes[a] += fit->coefficients[1 + a] * fit->coefficients[1 + a];
        for (size_t b = 0; b <= a; b++, k++) {
            changes[a] += CURVATURE_WEIGHT * fabs(fit->coefficients[k]);
            changes[b] += CURVATURE_WEIGHT * fabs(fit->coefficients[k]);
        }
    }
    for (size_t a = 0; a < fit->axes; a++) {
        ratios[a] = pow(hypot(sqrt(changes[a]) / CHANGE_A_WIDTH, fit->widths[a] / WIDEST), -0.7);
        mean *= pow(ratios[a], 1 / axes);
    }
    double growth = fmax(pow(shortage_of(fit), 1 / (axes + 2)) / mean, 1);
    for (size_t a = 0; a < fit->axes; a++) {
        double width = fit->widths[a] * fmin(fmax(growth * ratios[a], 0.6), 1.6);
        ratios[a] = fmin(fmax(width, 0.8 / (double)fit->cells_along), WIDEST) / fit->widths[a];
    }
}

/* Moves the widths, and says whether they moved much. */
static bool adapt(fitting *fit) {
    double ratios[AXES], moved = 0;
    find_ratios(fit, ratios);
    for (size_t a = 0, k = 1 + fit->axes; a < fit->axes; a++) {
        moved = fmax(moved, fabs(log(ratios[a])));
        fit->widths[a] *= ratios[a];
        fit->coefficients[1 + a] *= ratios[a];
        for (size_t b = 0; b <= a; b++) {
            fit->coefficients[k++] *= ratios[a] * ratios[b];
        }
    }
    gather(fit);
    return moved > 0.003;
}

/* From a narrow kernel, so that it cannot pass over a narrow feature. */
static void start(fitting *fit) {
    const mf_design_space *space = fit->table->space;
    for (size_t a = 0; a < space->count; a++) {
        fit->cells_along = space->each[a].alternatives ? fit->cells_along : fit->table->counts[a];
    }
    double width = fit->axes ? fmax(1.2 / (double)fit->cells_along, 0.012) : WIDEST;
    for (bool is_done = false; !is_done; width *= 1.3) {
        for (size_t a = 0; a < fit->axes; a++) {
            fit->widths[a] = width;
        }
        is_done = gather(fit) || width >= WIDEST;
    }
}

/* Chooses the widths, and fits the quadratic. */
static mf_resolution follow(fitting *fit) {
    const mf_window *window = &fit->table->window;
    double failing = fit->sums.expected + (fit->has_errors ? fit->sums.errors : 0);
    double rarest = mf_normal_quantile(window->rarest) - PAST_THE_RAREST;
    if (!(failing > 1e-3 * window->rarest * fit->share)) {
        fit->coefficients[0] = -INFINITY;
        return MF_TOO_RARE;
    }
    if (failing > NEARLY_CERTAIN * fit->sums.weight && failing > fit->share / 10) {
        fit->coefficients[0] = mf_normal_quantile(fmin(failing / fit->sums.weight, 1 - 1e-9));
        return MF_NEARLY_CERTAIN;
    }
    fit->coefficients[0] = mf_normal_quantile(fmin(failing / fit->share, 0.9));
    fit->terms = 1 + fit->axes;
    settle(fit, true);
    bool moves = fit->axes > 0;
    for (int n = 0; moves && n < MOST_WIDTHS && fit->coefficients[0] > rarest; n++) {
        moves = adapt(fit) || n == 0;
        fit->terms = (fit->axes + 1) * (fit->axes + 2) / 2;
        settle(fit, true);
    }
    weigh_cells(fit);
    if (fit->coefficients[0] > mf_normal_quantile(NEARLY_CERTAIN)) {
        return MF_NEARLY_CERTAIN;
    }
    return fit->coefficients[0] > rarest ? MF_RESOLVED : MF_TOO_RARE;
}

/* The noisier the runs' errors, the more firmly the models' curvature holds. */
static void correct(fitting *fit) {
    const mf_by_design *table = fit->table;
    double information = 0, variance = 0, basis[MOST_TERMS];
    for (const nearby_cell *own = table->nearby; own < table->nearby + fit->count; own++) {
        information +=
            own->gain * mf_normal_density(expand(fit, own, basis)) / (double)table->cell_count;
        variance += own->gain * own->gain * table->cells[own->cell].variance;
    }
    memcpy(fit->anchors, fit->coefficients, sizeof fit->anchors);
    fit->stiffness = variance / pow(information * DOUBT_OF_CURVATURE, 2);
    fit->has_errors = true;
    settle(fit, false);
}

/* The pool's terms move the anchors too, so no stiffness holds those. */
static bool add_influence(const fitting *fit, double weight) {
    mf_by_design *table = fit->table;
    fitting whole = *fit;
    whole.stiffness = 0;
    double of_errors[MOST_TERMS], of_pool[MOST_TERMS], basis[MOST_TERMS] = {0};
    if (!solve(fit, true, of_errors) || !solve(&whole, true, of_pool)) {
        return false;
    }
    for (const nearby_cell *own = table->nearby; own < table->nearby + fit->count; own++) {
        mf_factors_of_terms *sum = &table->influence[own->cell];
        expand(fit, own, basis);
        for (size_t k = 0; k < whole.terms; k++) {
            double part = weight * own->gain * basis[k];
            sum->expected += part * of_pool[k];
            sum->weight -= part * of_pool[k] * own->control;
            sum->error += part * of_errors[k];
        }
    }
    return true;
}

/* A cell's mean lies above the value at its middle, as if the probit had more variance. */
static double probit_of(const fitting *fit) {
    double blur = 1;
    for (size_t a = 0; a < fit->axes; a++) {
        blur += pow(fit->coefficients[1 + a] / fit->widths[a] / (double)fit->cells_along, 2) / 12;
    }
    return fit->coefficients[0] * sqrt(blur);
}

mf_design_fit mf_fit_at_design(mf_by_design *table, mf_place place, double weight) {
    fitting fit = {.table = table, .place = place, .axes = mf_continuous_inputs(table->space)};
    start(&fit);
    fitting started = fit;
    mf_design_fit found = {.resolution = follow(&fit)};
    found.expected = mf_normal_cdf(probit_of(&fit));
    double surprise =
        started.sums.errors / (started.sums.expected + table->window.rarest * started.share);
    if (found.resolution == MF_RESOLVED) {
        correct(&fit);
    } else if (found.resolution == MF_TOO_RARE ? surprise > 1 : surprise < NEARLY_CERTAIN - 1) {
        /* The runs contradict the models, and must speak alone. */
        fit = started;
        fit.has_errors = true;
        gather(&fit);
        found.resolution = follow(&fit);
    }
    found.probit = probit_of(&fit);
    found.slope = fit.axes ? fit.coefficients[1] / fit.widths[0] : 0;
    found.share = fit.share;
    if (found.resolution == MF_RESOLVED && found.probit > mf_normal_quantile(NEARLY_CERTAIN)) {
        found.resolution = MF_NEARLY_CERTAIN;
    } else if (found.resolution == MF_RESOLVED &&
               !(found.probit > mf_normal_quantile(table->window.rarest) - PAST_THE_RAREST &&
                 add_influence(&fit, weight))) {
        found.resolution = MF_TOO_RARE;
    }
    return found;
}

mf_sum mf_take_influence(mf_by_design *table) {
    mf_sum sum = mf_sum_terms(&table->terms, table->cell_of, table->influence);
    memset(table->influence, 0, table->cell_count * sizeof *table->influence);
    return sum;
}
