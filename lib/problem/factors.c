#include "problem/factors.h"

#include "core/text.h"

/* A stored factor's flags. */
enum { IS_NAMED = 1, HAS_UNEVEN_BINS = 2 };

static mfss_status add(const mfss_problem *problem, mf_label label, mf_factors *factors) {
    if (factors->count == MF_MAX_FACTORS) {
        return MFSS_OK;
    }
    char numbered[64];
    mf_format(numbered, sizeof numbered, label.count > 1 ? "inputs %zu to %zu" : "input %zu",
              label.first, label.first + label.count - 1);
    mf_factor *own = &factors->each[factors->count++];
    *own = (mf_factor){.name = mf_arena_text(&factors->arena, label.name ? label.name : numbered),
                       .unit = mf_arena_text(&factors->arena, label.unit),
                       .first = label.first,
                       .count = label.count,
                       .is_named = label.name != NULL};
    if (factors->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    if (label.count > 1) {
        return MFSS_OK;
    }
    return mf_bins_cut(mf_group_of(problem, label.first), &factors->arena, &own->bins);
}

static bool is_labelled(const mfss_problem *problem, size_t input) {
    bool labelled = false;
    for (size_t n = 0; n < problem->label_count; n++) {
        labelled |= input - problem->labels[n].first < problem->labels[n].count;
    }
    return labelled;
}

/* Each stretch of a group's inputs that is neither named nor listed already. */
static mfss_status add_rest(const mfss_problem *problem, const mf_input_group *group,
                            mf_factors *factors) {
    size_t end = group->first + group->count, listed = factors->count;
    for (size_t first = group->first, i = first; i <= end; i++) {
        bool is_taken = i == end || is_labelled(problem, i);
        for (size_t f = 0; f < listed; f++) {
            is_taken |= factors->each[f].first == i;
        }
        if (is_taken) {
            MF_TRY(i > first ? add(problem, (mf_label){.first = first, .count = i - first}, factors)
                             : MFSS_OK);
            first = i + 1;
        }
    }
    return MFSS_OK;
}

mfss_status mf_factors_list(const mfss_problem *problem, mf_factors *factors) {
    bool has_names = problem->hazard != NULL;
    for (size_t n = 0; n < problem->label_count; n++) {
        has_names |= !problem->labels[n].is_default;
    }
    for (int others = 0; others < 2; others++) {
        for (size_t at = 0; at < problem->label_count; at++) {
            const mf_label *own = &problem->labels[at];
            bool is_intensity = problem->hazard && own->first == problem->hazard_input;
            MF_TRY(is_intensity != others && (has_names || own->count == 1)
                       ? add(problem, *own, factors)
                       : MFSS_OK);
        }
    }
    uint32_t scalars[MF_MAX_SCALARS];
    size_t count = mf_scalar_inputs(problem, false, scalars);
    for (size_t k = 0; count <= MF_MAX_FACTORS && k < count; k++) {
        MF_TRY(is_labelled(problem, scalars[k])
                   ? MFSS_OK
                   : add(problem, (mf_label){.first = scalars[k], .count = 1}, factors));
    }
    for (size_t g = 0; has_names && g < problem->group_count && factors->count < MF_MAX_FACTORS;
         g++) {
        MF_TRY(add_rest(problem, &problem->groups[g], factors));
    }
    if (problem->hazard) {
        factors->event_rate = mf_event_rate(problem->hazard);
        factors->rate_beyond_table = mf_rate_beyond_table(problem->hazard);
        factors->starts_flat = problem->hazard->points[1].rate == factors->event_rate;
    }
    return MFSS_OK;
}

void mf_factors_encode(const mf_factors *factors, mf_writer *writer) {
    mf_put_double(writer, factors->event_rate);
    mf_put_double(writer, factors->rate_beyond_table);
    mf_put_u64(writer, factors->starts_flat);
    mf_put_u64(writer, factors->count);
    for (const mf_factor *own = factors->each; own < factors->each + factors->count; own++) {
        mf_put_string(writer, own->name);
        mf_put_string(writer, own->unit);
        mf_put_u64(writer, own->first);
        mf_put_u64(writer, own->count);
        bool is_uneven = own->count == 1 && !mf_bins_are_grid(&own->bins);
        mf_put_u64(writer, own->is_named * IS_NAMED + is_uneven * HAS_UNEVEN_BINS);
        if (own->count == 1) {
            mf_bins_encode(&own->bins, writer);
        }
    }
}

void mf_factors_decode(mf_reader *reader, size_t input_count, mf_factors *factors) {
    factors->event_rate = mf_get_finite(reader, "rate");
    factors->rate_beyond_table = mf_get_finite(reader, "rate");
    factors->starts_flat = mf_get_count(reader, "flag", 0, 1);
    factors->count =
        mf_get_count(reader, "count of factors", factors->event_rate != 0, MF_MAX_FACTORS);
    for (mf_factor *own = factors->each; own < factors->each + factors->count; own++) {
        own->name = mf_get_string(reader, &factors->arena);
        own->unit = mf_get_string(reader, &factors->arena);
        own->first = mf_get_count(reader, "input", 0, input_count - 1);
        own->count = mf_get_count(reader, "count of inputs", 1, input_count - own->first);
        size_t flags = mf_get_count(reader, "flags", 0, IS_NAMED + HAS_UNEVEN_BINS);
        own->is_named = flags & IS_NAMED;
        if (own->count == 1) {
            mf_bins_decode(reader, !(flags & HAS_UNEVEN_BINS), &factors->arena, &own->bins);
        }
    }
    mf_expect(reader,
              factors->event_rate == 0 || (factors->rate_beyond_table > 0 &&
                                           factors->rate_beyond_table <= factors->event_rate &&
                                           factors->each[0].count == 1),
              "hazard");
}

mfss_status mf_factors_copy(const mf_factors *source, mf_factors *copy) {
    mf_writer writer = {0};
    mf_factors_encode(source, &writer);
    mf_reader reader = {writer.data, writer.size, mf_writer_status(&writer)};
    mf_factors_decode(&reader, MF_MAX_INPUTS, copy);
    mf_writer_free(&writer);
    return reader.status;
}
