/* The study is a state machine. When the scheduler says that it is due, a planner looks at the
   parts and issues a batch or ends the study; runs are then told in any order. Each step changes
   the state whole or not at all, and is committed to the study file before anything depends on it.
   The callback loop, ask and tell, MPI and Python's executors all drive this one machine. */
#ifndef MF_STUDY_MACHINE_STUDY_H
#define MF_STUDY_MACHINE_STUDY_H

#include "study/parts/activity.h"

typedef struct mf_study mf_study;

/* Makes the study, from its file if that holds one; options that were not given are then the
   file's. The problem and the options must outlive it. */
mfss_status mf_study_begin(mfss_problem *problem, mf_options *options, mf_study **study);
void mf_study_destroy(mf_study *study);

/* Plans for as long as that is due. */
mfss_status mf_study_advance(mf_study *study);
/* Commits whatever the file lacks. If that fails, the state stays, and the next call tries
   again. */
mfss_status mf_study_flush(mf_study *study);

const mf_evidence *mf_study_evidence(const mf_study *study);
const mf_models *mf_study_models(const mf_study *study);
/* Of its file, from the root; or NULL. */
const char *mf_study_path(const mf_study *study);
mfss_status mf_study_result(const mf_study *study, mfss_result **result);

/* The time since the last step counts for its stage, such as the solver, until this is called. */
void mf_study_rest(mf_study *study);

/* ---- Phase I, computed by the caller. ---- */

void mf_study_lacking_values(mf_study *study, size_t *first, size_t *count);
mfss_status mf_study_add_values(mf_study *study, const double *values, size_t count,
                                bool keeps_variable);

/* ---- The scheduler. ---- */

/* Runs of both kinds that are yet to be told, and those of them that have been taken. */
size_t mf_study_pending(const mf_study *study);
size_t mf_study_out(const mf_study *study);
/* The solver's runs that have ended. */
size_t mf_study_done(const mf_study *study);
/* Whether the next step is: with no run pending, or with overlap once enough have ended. */
bool mf_study_is_due(const mf_study *study);
/* Whether it has been advanced, and runs are pending. */
bool mf_study_is_under_way(const mf_study *study);
bool mf_study_has_ended(const mf_study *study);
/* The next pending run that is not out, if there is one. */
bool mf_study_take(mf_study *study, size_t *run);
/* Makes the runs that are out wait again. */
void mf_study_recall(mf_study *study);
/* Commits which runs are out, unless they are too quick for anyone to look. */
mfss_status mf_study_show_runs_out(mf_study *study);
/* A driver can run at least this many at once. */
void mf_study_count_workers(mf_study *study, size_t workers);
void mf_study_set_dispatcher(mf_study *study, mf_dispatcher dispatcher);

/* ---- Runs. Those from this number on are the coarse model's. ---- */

#define MF_FIRST_COARSE_RUN ((size_t)1 << 32)

size_t mf_study_index(const mf_study *study, size_t run);
mf_run_state mf_study_state(const mf_study *study, size_t run);
void mf_study_list_pending(const mf_study *study, size_t *indices);

/* MFSS_ERROR_ARGUMENT if the study never asked for the sample. */
mfss_status mf_study_find_run(const mf_study *study, size_t sample, size_t *run);
mfss_status mf_study_sample(const mf_study *study, size_t run, size_t worker, mfss_sample **sample);
void mf_study_add_seconds(mf_study *study, size_t run, double seconds);

/* What is kept of a response. Making it changes nothing, so workers do that side by side. */
typedef struct mf_digest {
    double *response; /* of mf_response_room */
    size_t collapse;  /* as for mf_severities */
    double *severities;
    int8_t *sides;
    mf_writer kept; /* for the study file */
    mf_run_records records;
    mfss_status record_status; /* a run is kept even if its records could not be made */
} mf_digest;

/* Gives a digest its room, in the arena. */
mf_digest mf_digest_take(const mfss_problem *problem, mf_arena *arena);
/* The digest has its response and collapse as the solver gave them; this turns them into the common
   shape. The response must last until the run is accepted. */
mfss_status mf_study_digest(const mf_study *study, size_t run, const mfss_sample *sample,
                            mf_digest *digest);
/* These two change the study even when they fail, so a flush must follow whatever they return.
   The first takes over the digest's records. */
mfss_status mf_study_accept_run(mf_study *study, size_t run, const mf_digest *digest);
/* The present error message says how it failed. The run stays pending if it has retries left. */
mfss_status mf_study_accept_failure(mf_study *study, size_t run);
/* A run of other work, for the models to train on. `collapse` is as for mf_severities. */
mfss_status mf_study_add_earlier_run(mf_study *study, const mfss_sample *sample,
                                     const double *response, size_t collapse);

/* If the first runs all failed, makes every failed run pending again. */
void mf_study_forgive_broken_solver(mf_study *study);

#endif
