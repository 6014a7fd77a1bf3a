#include "readers/hazard_file.h"

#include <string.h>

#include "problem/hazard.h"

static mfss_status settle_kind(mf_curve *curve, mfss_hazard_values kind, double years) {
    static const char *const names[] = {"", "rates", "probabilities", "return periods"};
    if (curve->kind && kind && curve->kind != kind) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "it says that it holds %s, not %s", names[curve->kind],
                       names[kind]);
    }
    if (curve->years > 0 && years > 0 && curve->years != years) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "its probabilities are for %g years, not %g",
                       curve->years, years);
    }
    curve->kind = curve->kind ? curve->kind : kind;
    curve->years = curve->years > 0 ? curve->years : years;
    if (!curve->kind) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "it does not say whether it holds annual rates, "
                                            "probabilities or return periods; give the kind");
    }
    if (curve->kind == MFSS_HAZARD_PROBABILITIES && !(curve->years > 0)) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "it does not say in how many years its probabilities are; give the years");
    }
    return MFSS_OK;
}

/* Only its name tells OpenQuake's map from an older file of curves. */
static bool is_named_as_map(const char *path) {
    const char *slash = strrchr(path, '/');
    return mf_past_word(slash ? slash + 1 : path, "hazard_map|quantile_map") != NULL;
}

static mfss_status read_curve(const char *path, const char *site, mfss_hazard_values kind,
                              mf_arena *arena, mf_curve *curve) {
    mf_lines lines;
    mf_table table;
    MF_TRY(mf_read_lines(path, arena, &lines));
    MF_TRY(mf_table_of(lines, 0, arena, &table));
    const mf_row *levels = mf_row_of_levels(&table);
    if (!levels) {
        return mf_read_points(&table, site, kind, arena, curve);
    }
    if (is_named_as_map(path) && mf_past_word(levels->cells[levels->count - 1].text, "pg|sa(")) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "it is named as a hazard map, whose line %zu holds "
                       "probabilities; export the hazard curves",
                       levels->line);
    }
    return mf_read_site(&table, levels, site, arena, curve);
}

static mfss_status make_hazard(const mf_curve *curve, mfss_hazard_axes axes, mfss_hazard **hazard) {
    /* An intensity of 0 has no place on log-log axes, and does no harm. */
    size_t skipped = curve->count > 2 && axes == MFSS_AXES_LOG_LOG && curve->intensities[0] == 0;
    mf_hazard_table table = {curve->count - skipped,
                             curve->intensities + skipped,
                             curve->values + skipped,
                             curve->kind,
                             curve->years,
                             axes};
    size_t faulty = table.count;
    mfss_status status = mf_hazard_from(&table, &faulty, hazard);
    if (faulty < table.count) {
        mf_set_error("line %u: %s", curve->cells[skipped + faulty].line, mfss_last_error());
    }
    return status;
}

mfss_status mfss_hazard_read(const char *path, const char *site, mfss_hazard_values kind,
                             double years, mfss_hazard_axes axes, mfss_hazard **hazard) {
    MF_REQUIRE(hazard);
    *hazard = NULL;
    MF_REQUIRE(path);
    MF_TRY(mf_check_count("kind", kind, MFSS_HAZARD_AS_STATED, MFSS_HAZARD_RETURN_PERIODS));
    MF_TRY(mf_check_range("years", years, 0, 1e9));
    mf_arena arena = {0};
    mf_curve curve = {0};
    mfss_status status = read_curve(path, site ? site : "", kind, &arena, &curve);
    if (status == MFSS_OK) {
        status = settle_kind(&curve, kind, years);
    }
    if (status == MFSS_OK) {
        status = make_hazard(&curve, axes, hazard);
    }
    mf_arena_free(&arena);
    return mf_blame_file(path, status);
}
