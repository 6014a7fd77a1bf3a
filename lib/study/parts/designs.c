#include "study/parts/designs.h"

struct mf_designs {
    mf_evidence *evidence;
    size_t saved_waves;
    size_t tallyings, saved_tallyings; /* how often the tallies have changed */
};

mf_designs *mf_designs_create(mf_evidence *evidence) {
    return mf_duplicate(&(mf_designs){.evidence = evidence}, 1, sizeof(mf_designs));
}

void mf_designs_destroy(mf_designs *designs) {
    mf_free(designs);
}

mfss_status mf_designs_reserve_wave(mf_designs *designs) {
    mf_evidence *evidence = designs->evidence;
    return mf_reserve(&evidence->waves, &evidence->wave_capacity, evidence->wave_count + 1,
                      sizeof(mf_wave *));
}

void mf_designs_add_wave(mf_designs *designs, mf_wave *wave) {
    designs->evidence->waves[designs->evidence->wave_count++] = wave;
}

void mf_designs_replace_tallies(mf_designs *designs, mf_tally *tallies, bool has_control,
                                double correlation) {
    mf_evidence *evidence = designs->evidence;
    mf_tallies_destroy(evidence->tallies, evidence->population.count);
    evidence->tallies = tallies;
    evidence->has_control = has_control;
    evidence->correlation = correlation;
    designs->tallyings++;
}

mfss_status mf_designs_save(mf_designs *designs, mf_store *store) {
    const mf_evidence *evidence = designs->evidence;
    mf_writer writer = {0};
    for (size_t w = designs->saved_waves; w < evidence->wave_count; w++) {
        mf_wave_encode(evidence, evidence->waves[w], &writer);
        MF_TRY(mf_store_put(store, "wave", w, &writer));
    }
    if (designs->saved_tallyings != designs->tallyings) {
        mf_tallies_encode(evidence, &writer);
        MF_TRY(mf_store_put(store, "tallies", 0, &writer));
    }
    mf_put_u64(&writer, evidence->wave_count);
    mf_put_u64(&writer, evidence->tallies != NULL);
    MF_TRY(mf_store_put(store, "designs", 0, &writer));
    MF_TRY(mf_store_mark(store, &designs->saved_waves, evidence->wave_count));
    return mf_store_mark(store, &designs->saved_tallyings, designs->tallyings);
}

static mfss_status get_counts(mf_reader *reader, void *context) {
    mf_designs *designs = context;
    bool has_runs = designs->evidence->run_count > 0;
    designs->saved_waves = mf_get_count(reader, "count of waves", 0, has_runs ? SIZE_MAX : 0);
    designs->tallyings = designs->saved_tallyings = mf_get_count(reader, "flag", 0, has_runs);
    return mf_reader_finish(reader);
}

static mfss_status get_wave(mf_reader *reader, void *evidence) {
    return mf_wave_decode(evidence, reader);
}

static mfss_status get_tallies(mf_reader *reader, void *evidence) {
    return mf_tallies_decode(evidence, reader);
}

mfss_status mf_designs_load(mf_designs *designs, mf_store *store) {
    MF_TRY(mf_store_get(store, "designs", 0, get_counts, designs));
    for (size_t w = 0; w < designs->saved_waves; w++) {
        MF_TRY(mf_store_get(store, "wave", w, get_wave, designs->evidence));
    }
    return designs->tallyings ? mf_store_get(store, "tallies", 0, get_tallies, designs->evidence)
                              : MFSS_OK;
}
