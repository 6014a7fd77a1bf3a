#include "study/parts/sorting.h"

void mf_sorting_encode(const mf_sorting *sorting, size_t limits, mf_writer *writer) {
    mf_put_u64(writer, sorting->state);
    mf_put_u64(writer, sorting->rounds);
    mf_put_u64(writer, sorting->in_doubt);
    if (sorting->state != MF_VARIABLE_CHOSEN) {
        return;
    }
    mf_put_u64(writer, sorting->samples);
    mf_put_u64(writer, sorting->chains);
    mf_put_double(writer, sorting->rarest);
    mf_put_u64(writer, sorting->ranking.models);
    mf_put_u64(writer, limits);
    for (size_t at = 0; sorting->ranking.models >> at / limits; at++) {
        mf_map_encode(&sorting->ranking.maps[at], writer);
    }
}

void mf_sorting_decode(mf_reader *reader, size_t models, size_t limits, mf_sorting *sorting) {
    sorting->state = (mf_sorting_state)mf_get_count(reader, "state", 0, MF_VARIABLE_CHOSEN);
    sorting->rounds = mf_get_u64(reader);
    sorting->in_doubt = mf_get_count(reader, "flag", 0, 1);
    if (sorting->state != MF_VARIABLE_CHOSEN) {
        return;
    }
    sorting->samples = mf_get_count(reader, "count of samples", 2, MF_MAX_SAMPLES);
    sorting->chains = mf_get_count(reader, "count of chains", 0, sorting->samples / 2);
    sorting->rarest = mf_get_finite(reader, "rarest stratum");
    mf_expect(reader, sorting->rarest > 0 && sorting->rarest < 1, "rarest stratum");
    unsigned chosen = (unsigned)mf_get_count(reader, "set of models", 0, (1U << models) - 1);
    size_t stored = mf_get_count(reader, "count of limits", 1, limits);
    mf_map *maps = mf_alloc(models * limits, sizeof *maps);
    sorting->ranking = (mf_ranking){maps ? chosen : 0, maps};
    reader->status = maps || reader->status ? reader->status : MFSS_ERROR_MEMORY;
    for (size_t m = 0; sorting->ranking.models >> m; m++) {
        for (size_t i = 0; i < stored; i++) {
            mf_map_decode(reader, &maps[m * limits + i]);
        }
    }
}
