/* OpenQuake's logic tree: a table of realizations, and beside it a file of curves for each. */
#include <math.h>
#include <string.h>

#include "core/text.h"
#include "problem/brief.h"
#include "readers/table.h"
#include "readers/words.h"

typedef struct tree {
    const char *path, *measure, *site;
    mfss_hazard_axes axes;
    const mf_row *heading;
    size_t number, name, weight; /* columns */
} tree;

static size_t column_of(const mf_row *row, const char *words) {
    size_t column = 0;
    while (column < row->count && !mf_is_one_of(row->cells[column].text, words)) {
        column++;
    }
    return column;
}

static mfss_status find_heading(const mf_table *table, tree *own) {
    for (const mf_row *row = table->rows; row < table->rows + table->count; row++) {
        own->heading = row;
        own->number = column_of(row, "rlz_id|ordinal");
        own->name = column_of(row, "branch_path|uid");
        own->weight = column_of(row, "weight");
        if (own->number < row->count && own->weight < row->count) {
            return MFSS_OK;
        }
    }
    return mf_fail(MFSS_ERROR_FORMAT, "no line names the columns rlz_id and weight; give the file "
                                      "that OpenQuake exports as \"realizations\"");
}

/* Both names end in the number of the calculation, as in realizations_44.csv. */
static void name_curves(const tree *own, size_t number, mf_writer *name) {
    const char *slash = strrchr(own->path, '/'), *file = slash ? slash + 1 : own->path;
    const char *ending = strrchr(file, '_');
    if (!ending || !mf_is_digit(ending[1])) {
        ending = ".csv";
    }
    mf_put_text(name, "%.*shazard_curve-rlz-%03zu-%s%s", (int)(file - own->path), own->path, number,
                own->measure, ending);
}

static mfss_status add_branch(const tree *own, const mf_row *row, size_t number,
                              mfss_branches *branches) {
    char label[240];
    mf_format(label, sizeof label, "rlz-%03zu", number);
    if (own->name < own->heading->count) {
        mf_format(label, sizeof label, "rlz-%03zu %s", number, mf_cell_at(row, own->name).text);
    }
    mf_writer name = {0};
    mfss_hazard *hazard = NULL;
    name_curves(own, number, &name);
    mfss_status status = mf_writer_status(&name);
    if (status == MFSS_OK) {
        status = mfss_hazard_read((const char *)name.data, own->site, MFSS_HAZARD_AS_STATED, 0,
                                  own->axes, &hazard);
    }
    if (status == MFSS_OK) {
        status = mfss_branches_add(branches, label, mf_cell_at(row, own->weight).value, hazard);
    }
    mfss_hazard_destroy(hazard);
    mf_writer_free(&name);
    return status;
}

static mfss_status check_row(const tree *own, const mf_row *row, bool *is_taken) {
    mf_cell number = mf_cell_at(row, own->number), weight = mf_cell_at(row, own->weight);
    if (row->count > own->heading->count) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu has %zu columns, but its heading has %zu",
                       row->line, row->count, own->heading->count);
    }
    if (!(number.value >= 0 && number.value < MF_MAX_BRANCHES) ||
        number.value != floor(number.value) || is_taken[(size_t)number.value]) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "line %zu: \"%.40s\" is not the number of a new realization, below %d",
                       row->line, number.text, MF_MAX_BRANCHES);
    }
    is_taken[(size_t)number.value] = true;
    if (!(weight.value >= 0 && weight.value <= 1)) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu: \"%.40s\" is not a weight from 0 to 1",
                       row->line, weight.text);
    }
    return MFSS_OK;
}

static mfss_status read_tree(tree *own, mf_arena *arena, mfss_branches *branches) {
    mf_lines lines;
    mf_table table;
    bool is_taken[MF_MAX_BRANCHES] = {false};
    MF_TRY(mf_read_lines(own->path, arena, &lines));
    MF_TRY(mf_table_of(lines, 0, arena, &table));
    MF_TRY(find_heading(&table, own));
    for (const mf_row *row = own->heading + 1; row < table.rows + table.count; row++) {
        if (row->is_comment || row->count == 0) {
            continue;
        }
        MF_TRY(check_row(own, row, is_taken));
        if (mf_cell_at(row, own->weight).value > 0) {
            MF_TRY(add_branch(own, row, (size_t)mf_cell_at(row, own->number).value, branches));
        }
    }
    return mf_check_branches(branches);
}

mfss_status mfss_branches_read(const char *path, const char *measure, const char *site,
                               mfss_hazard_axes axes, mfss_branches **branches) {
    MF_REQUIRE(branches);
    *branches = NULL;
    MF_REQUIRE(path);
    MF_REQUIRE(measure);
    mfss_branches *made;
    MF_TRY(mfss_branches_create(&made));
    mf_arena arena = {0};
    tree own = {.path = path, .measure = measure, .site = site, .axes = axes};
    mfss_status status = read_tree(&own, &arena, made);
    mf_arena_free(&arena);
    if (status != MFSS_OK) {
        mfss_branches_destroy(made);
        return mf_blame_file(path, status);
    }
    *branches = made;
    return MFSS_OK;
}
