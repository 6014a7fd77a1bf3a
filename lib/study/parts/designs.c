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

void mf_designs_replace_tallies(mf_designs *designs, mf_tally *tallies, bool has_control,
                                double correlation) {
    mf_evidence *evidence = designs->evidence;
    mf_tallies_destroy(evidence->tallies, evidence->partition.count);
    evidence->tallies = tallies;
    evidence->has_control = has_control;
    evidence->correlation = correlation;
    designs->tallyings++;
}

/* `earlier` is the evidence as it was before the wave. */
static mfss_status widen(const mf_evidence *earlier, size_t before, const size_t *lenders,
                         const mf_aim *aims, mf_wave *wave) {
    size_t limits = earlier->limits,
           rows = wave->plan.models ? wave->pool.count * earlier->models : 0;
    double *predicted = MF_TAKE(&wave->arena, double, (rows * limits));
    mf_calibration *calibrations = MF_TAKE(&wave->arena, mf_calibration, limits);
    if (wave->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t at = 0; at < rows * limits; at++) {
        predicted[at] = wave->predicted[at / limits * before + lenders[at % limits]];
    }
    wave->predicted = predicted;
    wave->limits = limits;
    for (size_t i = 0; wave->pool.count && i < limits; i++) {
        const mf_calibration *lent = &wave->calibrations[lenders[i]];
        mf_calibration borrowed = {.lender = lent->lender ? lent->lender : lenders[i] + 1};
        calibrations[i] = *lent;
        MF_TRY(i < before ? MFSS_OK
                          : mf_calibrate(earlier, wave, i, aims[i], &borrowed, &calibrations[i]));
    }
    wave->calibrations = calibrations;
    return MFSS_OK;
}

mfss_status mf_designs_add_limits(mf_designs *designs, size_t before, const size_t *lenders,
                                  const mf_aim *aims) {
    const mf_evidence *evidence = designs->evidence;
    mf_evidence earlier = *evidence;
    designs->saved_waves = 0;
    for (earlier.wave_count = 0; earlier.wave_count < evidence->wave_count; earlier.wave_count++) {
        mf_wave *wave = evidence->waves[earlier.wave_count];
        earlier.run_count = wave->plan.first_run;
        MF_TRY(widen(&earlier, before, lenders, aims, wave));
    }
    return MFSS_OK;
}

mfss_status mf_designs_save(mf_designs *designs, mf_store *store) {
    const mf_evidence *evidence = designs->evidence;
    mf_writer writer = {0};
    for (size_t w = designs->saved_waves; w < evidence->wave_count; w++) {
        mf_wave_encode(evidence->waves[w], &writer);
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

typedef struct loading {
    mf_evidence *evidence;
    mf_sampler sampler;
} loading;

static mfss_status get_wave(mf_reader *reader, void *context) {
    const loading *into = context;
    return mf_evidence_decode_wave(into->evidence, into->sampler, reader);
}

static mfss_status get_tallies(mf_reader *reader, void *evidence) {
    return mf_tallies_decode(evidence, reader);
}

mfss_status mf_designs_load(mf_designs *designs, mf_store *store, mf_sampler sampler) {
    MF_TRY(mf_store_get(store, "designs", 0, get_counts, designs));
    for (size_t w = 0; w < designs->saved_waves; w++) {
        MF_TRY(mf_store_get(store, "wave", w, get_wave, &(loading){designs->evidence, sampler}));
    }
    return designs->tallyings ? mf_store_get(store, "tallies", 0, get_tallies, designs->evidence)
                              : MFSS_OK;
}
