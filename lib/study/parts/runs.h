/* The solver's runs. This part alone writes the evidence's runs. */
#ifndef MF_STUDY_PARTS_RUNS_H
#define MF_STUDY_PARTS_RUNS_H

#include "estimate/evidence.h"
#include "store/store.h"

typedef struct mf_run_log mf_run_log;

/* NULL if memory is short. */
mf_run_log *mf_runs_create(mf_evidence *evidence);
void mf_runs_destroy(mf_run_log *log);

static const size_t MF_NO_RUN = SIZE_MAX;
size_t mf_runs_find(const mf_run_log *log, size_t sample);
/* Those that are due. */
size_t mf_runs_pending(const mf_run_log *log);

/* A pending run waits until it is handed out, and again after a try that failed or a recall. That
   is not stored, so a study that resumes hands out every pending run. */
bool mf_runs_hand_out(mf_run_log *log, size_t *run);
void mf_runs_recall(mf_run_log *log);
size_t mf_runs_out(const mf_run_log *log);
size_t mf_runs_handed_out_below(const mf_run_log *log);

/* After this, that many more runs can be issued without failing. */
mfss_status mf_runs_reserve(mf_run_log *log, size_t more);
/* The sample's run, new if it has none. `predicted`, [models][limits], may be NULL. One that only
   trained is made to count if the role says so. */
size_t mf_runs_issue(mf_run_log *log, uint32_t sample, double variable, mf_run_role role,
                     const double *predicted);
/* For a run that explores. All earlier runs must have their inputs. */
void mf_runs_give_inputs(mf_run_log *log, size_t run, const double *inputs);
/* Gives the runs that lack them their inputs, as far as the evidence keeps any. */
mfss_status mf_runs_keep_inputs(mf_run_log *log, mf_sampler sampler);
/* Finds the runs whose inputs are an earlier run's. Each is then never due, and takes that one's
   outcome here once it has one. */
mfss_status mf_runs_settle_twins(mf_run_log *log);
/* One model's predictions of all runs, [runs][limits]. */
void mf_runs_set_predictions(mf_run_log *log, size_t model, const double *predicted);

void mf_runs_add_seconds(mf_run_log *log, size_t run, double seconds);
/* `collapse` is as for mf_severities. */
void mf_runs_solve(mf_run_log *log, size_t run, size_t collapse, const double *severities,
                   const int8_t *sides);
/* Counts a try that failed, and says how many there have been. The run stays pending. The reason is
   lost if memory is short. */
size_t mf_runs_count_failure(mf_run_log *log, size_t run, const char *reason);
void mf_runs_give_up(mf_run_log *log, size_t run);
/* Makes a run as it was when it was issued. */
void mf_runs_reissue(mf_run_log *log, size_t run);

/* Gives the evidence more limits, with no predictions; then each solved run its last `count`
   severities. */
mfss_status mf_runs_add_limits(mf_run_log *log, size_t limits);
void mf_runs_measure(mf_run_log *log, size_t run, size_t count, const double *severities,
                     const int8_t *sides);

mfss_status mf_runs_save(mf_run_log *log, mf_store *store);
/* How many the file holds. */
mfss_status mf_runs_stored(mf_store *store, size_t *count);
/* The evidence has its strata, if it has any runs. */
mfss_status mf_runs_load(mf_run_log *log, mf_store *store, const mf_strata *strata);

#endif
