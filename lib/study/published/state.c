/* The published planner's state in the study file. */
#include "study/published/published.h"

enum { ROUND_BYTES = 32 };

mfss_status mf_published_save(const mf_published_state *state, mf_store *store) {
    mf_writer writer = {0};
    mf_put_u64(&writer, state->spanning_draws);
    mf_put_u64(&writer, state->first_runs);
    mf_put_u64(&writer, state->training_ended);
    mf_put_u64(&writer, state->training_fell_short);
    mf_put_u64(&writer, state->ratio_was_capped);
    mf_put_u64(&writer, state->low_fidelity_runs);
    mf_put_u64(&writer, state->round_count);
    for (size_t r = 0; r < state->round_count; r++) {
        mf_put_u64(&writer, state->rounds[r].runs);
        mf_put_u64(&writer, state->rounds[r].modes);
        mf_put_double(&writer, state->rounds[r].correlation);
        mf_put_double(&writer, state->rounds[r].cov);
    }
    return mf_store_put(store, "planner", 0, &writer);
}

static mfss_status get_state(mf_reader *reader, void *context) {
    mf_published_state *state = context;
    state->spanning_draws = mf_get_count(reader, "count of draws", 0, MF_MAX_SAMPLES);
    state->first_runs = mf_get_count(reader, "count of runs", state->spanning_draws > 0,
                                     state->spanning_draws ? MF_MAX_SAMPLES : 0);
    state->training_ended = mf_get_count(reader, "flag", 0, state->first_runs > 0);
    state->training_fell_short = mf_get_count(reader, "flag", 0, 1);
    state->ratio_was_capped = mf_get_count(reader, "flag", 0, 1);
    state->low_fidelity_runs = mf_get_u64(reader);
    size_t rounds = mf_get_count(reader, "count of rounds", 0, reader->left / ROUND_BYTES);
    MF_TRY(mf_reserve(&state->rounds, &state->round_capacity, rounds, sizeof(mf_round)));
    for (; state->round_count < rounds; state->round_count++) {
        mf_round *round = &state->rounds[state->round_count];
        round->runs = mf_get_u64(reader);
        round->modes = mf_get_u64(reader);
        round->correlation = mf_get_double(reader);
        round->cov = mf_get_double(reader);
    }
    return mf_reader_finish(reader);
}

mfss_status mf_published_load(mf_published_state *state, mf_store *store) {
    return mf_store_get(store, "planner", 0, get_state, state);
}
