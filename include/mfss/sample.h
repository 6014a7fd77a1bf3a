/* What a callback is given: one draw of the random inputs, and what follows from it. */
#ifndef MFSS_SAMPLE_H
#define MFSS_SAMPLE_H

#include <mfss/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_sample mfss_sample;

/* Every model callback. It fills `output` and returns 0; a load or a response starts as zeros.
   The solver may return a positive value if this one run failed (say, no convergence); a negative
   value stops the study. From any other callback, every non-zero value stops it. The sample lives
   until the callback returns. */
typedef int (*mfss_callback)(void *user, const mfss_sample *sample, double *output);

/* The getters give NULL or 0 for a NULL sample. */

/* The random variables, [count][input_count]. The count is 1 except in a batch callback. */
MFSS_API const double *mfss_sample_inputs(const mfss_sample *sample);
MFSS_API size_t mfss_sample_input_count(const mfss_sample *sample);
MFSS_API size_t mfss_sample_count(const mfss_sample *sample);

/* The load, [count][load_steps][load_channels]; NULL if this callback is not given one. Of a suite
   of records, the solver and the low-fidelity model get the record at its own steps. The variable
   and added models get the suite's common steps, with zeros after the record's end. */
MFSS_API const double *mfss_sample_load(const mfss_sample *sample);
MFSS_API size_t mfss_sample_load_channels(const mfss_sample *sample);
MFSS_API size_t mfss_sample_load_steps(const mfss_sample *sample);
MFSS_API double mfss_sample_load_dt(const mfss_sample *sample);

/* The response, [response_steps][response_channels]; NULL except for a custom limit, and for a
   model that is told of a run. For the solver, this is the shape of the history that is due. */
MFSS_API const double *mfss_sample_response(const mfss_sample *sample);
MFSS_API size_t mfss_sample_response_channels(const mfss_sample *sample);
MFSS_API size_t mfss_sample_response_steps(const mfss_sample *sample);
MFSS_API double mfss_sample_response_dt(const mfss_sample *sample);

/* How many doubles this callback writes. For the solver: the history, then any scalar outputs. */
MFSS_API size_t mfss_sample_output_length(const mfss_sample *sample);

/* The sample's number, which with the seed fixes its inputs. In a batch, that of its first row. */
MFSS_API size_t mfss_sample_index(const mfss_sample *sample);
/* Its stratum, from 0 for the lowest. Only a solver run knows it; other callbacks get 0. */
MFSS_API size_t mfss_sample_stratum(const mfss_sample *sample);
/* Which worker is calling, from 0. No two callbacks with the same worker run at once; but with
   overlap, planning calls the load, the variable and cheap models while the workers run, and
   numbers its own calls from 0 too. */
MFSS_API size_t mfss_sample_worker(const mfss_sample *sample);
/* 0 on a solver's first try at this sample, then 1, 2, ... on retries. */
MFSS_API size_t mfss_sample_attempt(const mfss_sample *sample);

/* Whether this run is for the low-fidelity model, in a study with a cost budget. That model may
   then fail or collapse as the solver does. The index is 10,000,000,000 more than the solver's
   would be. */
MFSS_API int mfss_sample_is_coarse(const mfss_sample *sample);

/* In the solver, before it returns 0: the structure collapsed, and only the first `steps` steps of
   the response are filled; 0 will do. The history is cut back to before any NaN or infinity. The
   run exceeds every limit that does not say otherwise, and unlike a failed run it is never
   retried. */
MFSS_API mfss_status mfss_sample_set_collapsed(const mfss_sample *sample, size_t steps);
/* For a solver that has its own times: fills the history that is due, in `response`, from
   `values`, [count][response_channels], at `times` that never fall. It runs straight between them,
   and keeps the peak of every limit but a custom one. `length` is mfss_sample_output_length; scalar
   outputs are left as they are.

   The times must reach the last step that is due, unless `collapsed` is set. The call then does
   mfss_sample_set_collapsed too. After an error the history is NaN. */
MFSS_API mfss_status mfss_sample_fill_history(const mfss_sample *sample, size_t count,
                                              const double *times, const double *values,
                                              int collapsed, double *response, size_t length);
/* In the solver, before it returns anything but 0: why. The study file and the report keep the
   first 255 bytes. */
MFSS_API mfss_status mfss_sample_set_failure_reason(const mfss_sample *sample, const char *reason);
/* After mfss_sample_solve: whether the structure collapsed, and the steps that are filled. Either
   output may be NULL. */
MFSS_API mfss_status mfss_sample_collapse(const mfss_sample *sample, int *collapsed, size_t *steps);

/* Only for samples that the caller owns: those of mfss_estimator_sample and
   mfss_sample_create. */
MFSS_API void mfss_sample_destroy(mfss_sample *sample);

#ifdef __cplusplus
}
#endif

#endif
