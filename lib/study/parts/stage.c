#include "study/parts/stage.h"

enum { ROUND_BYTES = 32 };

void mf_stage_free(mf_stage *stage) {
    mf_free(stage->rounds);
    mf_free(stage->redraws);
}

mfss_status mf_stage_save(const mf_stage *stage, mf_store *store) {
    mf_writer writer = {0};
    mf_put_u64(&writer, stage->spanning_draws);
    mf_put_u64(&writer, stage->first_runs);
    mf_put_u64(&writer, stage->training_ended);
    mf_put_u64(&writer, stage->training_fell_short);
    mf_put_u64(&writer, stage->ratio_was_capped);
    mf_put_u64(&writer, stage->low_fidelity_runs);
    mf_put_u64(&writer, stage->round_count);
    for (size_t r = 0; r < stage->round_count; r++) {
        mf_put_u64(&writer, stage->rounds[r].runs);
        mf_put_u64(&writer, stage->rounds[r].modes);
        mf_put_double(&writer, stage->rounds[r].correlation);
        mf_put_double(&writer, stage->rounds[r].cov);
    }
    if (stage->redraws) {
        mf_put_u64(&writer, stage->redraws_key);
        mf_put(&writer, stage->redraws, 2 * stage->redraw_count, sizeof(double));
    }
    return mf_store_put(store, "planner", 0, &writer);
}

static mfss_status get_stage(mf_reader *reader, void *context) {
    mf_stage *stage = context;
    stage->spanning_draws = mf_get_count(reader, "count of draws", 0, MF_MAX_SAMPLES);
    stage->first_runs = mf_get_count(reader, "count of runs", stage->spanning_draws > 0,
                                     stage->spanning_draws ? MF_MAX_SAMPLES : 0);
    stage->training_ended = mf_get_count(reader, "flag", 0, stage->first_runs > 0);
    stage->training_fell_short = mf_get_count(reader, "flag", 0, 1);
    stage->ratio_was_capped = mf_get_count(reader, "flag", 0, 1);
    stage->low_fidelity_runs = mf_get_u64(reader);
    size_t rounds = mf_get_count(reader, "count of rounds", 0, reader->left / ROUND_BYTES);
    MF_TRY(mf_reserve(&stage->rounds, &stage->round_capacity, rounds, sizeof(mf_round)));
    for (; stage->round_count < rounds; stage->round_count++) {
        mf_round *round = &stage->rounds[stage->round_count];
        round->runs = mf_get_u64(reader);
        round->modes = mf_get_u64(reader);
        round->correlation = mf_get_double(reader);
        round->cov = mf_get_double(reader);
    }
    if (reader->status == MFSS_OK && reader->left) {
        stage->redraws_key = mf_get_u64(reader);
        stage->redraw_count = reader->left / sizeof(mf_redraws);
        if (!(stage->redraws = mf_alloc(stage->redraw_count, sizeof(mf_redraws)))) {
            return MFSS_ERROR_MEMORY;
        }
        mf_get(reader, stage->redraws, 2 * stage->redraw_count, sizeof(double));
    }
    return mf_reader_finish(reader);
}

mfss_status mf_stage_load(mf_stage *stage, mf_store *store) {
    return mf_store_get(store, "planner", 0, get_stage, stage);
}
