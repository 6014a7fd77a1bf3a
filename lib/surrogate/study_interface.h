/* What a study needs of the surrogate, beyond its public calls. Nothing here depends on the number
   of threads, and whatever takes a const surrogate may run on many threads at once. */
#ifndef MF_SURROGATE_STUDY_INTERFACE_H
#define MF_SURROGATE_STUDY_INTERFACE_H

#include <mfss/surrogate.h>

#include "core/bytes.h"
#include "core/parallel.h"

enum { MF_LEAST_EQUATION_STEPS = 8 };

/* What the surrogate is given for one sample. */
typedef struct mf_stimulus {
    const double *load;       /* [steps][channels] */
    const double *parameters; /* uncertain structural parameters, if it takes any */
    const double *baseline;   /* the caller's cheap response, if it corrects one */
} mf_stimulus;

/* An untrained surrogate with the settings of `settings`, no runs, and these three in place of its
   own. `probes`, [probe_count][response channels], are the combinations of channels whose extremes
   the study asks for; they tell training what matters. */
mfss_status mf_surrogate_spawn(const mfss_surrogate *settings, uint64_t seed, size_t parameters,
                               bool baseline, size_t probe_count, const double *probes,
                               mfss_surrogate **surrogate);
/* The forms that its settings allow, as a bit for each. */
unsigned mf_surrogate_forms(const mfss_surrogate *surrogate);
double mf_surrogate_effort(const mfss_surrogate *surrogate);
/* Puts the GRU behind the oscillators too, as the published schemes have it. */
void mf_surrogate_keep_network(mfss_surrogate *surrogate);
/* Everything but its runs, weights included. */
mfss_status mf_surrogate_copy(const mfss_surrogate *source, mfss_surrogate **copy);
void mf_surrogate_shapes(const mfss_surrogate *surrogate, mf_shape *load, mf_shape *response);
/* Whether both take the same stimulus and give the same response and number of probes. */
bool mf_surrogate_is_like(const mfss_surrogate *one, const mfss_surrogate *other);
/* Gives an untrained surrogate the probes of another, if that has the same response. */
mfss_status mf_surrogate_take_probes(mfss_surrogate *surrogate, const mfss_surrogate *other);
/* Its settings as one line of text, for a study's record. */
void mf_surrogate_describe(const mfss_surrogate *surrogate, mf_writer *text);
void mf_surrogate_encode(const mfss_surrogate *surrogate, mf_writer *writer);
/* Reads exactly what was encoded, and leaves the reader after it. */
mfss_status mf_surrogate_decode(mf_reader *reader, mfss_surrogate **surrogate);

/* One run in compact form. It depends on that run and the settings alone, and survives encoding bit
   for bit. Only the response's first `steps` are learned; the rest must hold the last of them. */
typedef struct mf_record mf_record;
mfss_status mf_record_make(const mfss_surrogate *surrogate, mf_stimulus stimulus,
                           const double *response, size_t steps, mf_record **record);
void mf_record_destroy(mf_record *record);
void mf_record_encode(const mf_record *record, mf_writer *writer);
/* Also checks that the record fits the surrogate. */
mfss_status mf_record_decode(const mfss_surrogate *surrogate, mf_reader *reader, size_t steps,
                             mf_record **record);

/* Trains on these runs, warm-started if it was trained before. A later call has the earlier runs
   and more. A decoded surrogate goes on exactly as the encoded one would. After a failure or a
   cancel it is as it was. */
mfss_status mf_surrogate_fit(mfss_surrogate *surrogate, const mf_record *const *records,
                             size_t count, size_t threads, const mf_progress *progress);
/* The same with less effort. */
mfss_status mf_surrogate_fit_roughly(mfss_surrogate *surrogate, const mf_record *const *records,
                                     size_t count, size_t threads, const mf_progress *progress);

/* ---- After a fit. A sample's prediction does not depend on the batch around it. ---- */

typedef struct mf_extremes {
    double least, most, last;
} mf_extremes;

/* Each probe's extremes over time, [count][probe_count], on the calling thread. */
mfss_status mf_surrogate_extremes(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                                  size_t count, mf_extremes *extremes);
/* One whole response, on the calling thread. */
mfss_status mf_surrogate_response(const mfss_surrogate *surrogate, mf_stimulus stimulus,
                                  double *response);
/* Several, `stride` values apart, which is far quicker than one by one. */
mfss_status mf_surrogate_responses(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                                   size_t count, size_t stride, double *responses);

/* Roughly the microseconds of one sample's extremes. */
double mf_surrogate_cost(const mfss_surrogate *surrogate);
size_t mf_surrogate_modes(const mfss_surrogate *surrogate);
/* The published measure on held-out runs: the correlation of each mode's peak absolute value
   between run and prediction, weighted by the singular values. A constant mode counts as 0. */
mfss_status mf_surrogate_weighted_correlation(const mfss_surrogate *surrogate,
                                              const mf_record *const *records, size_t count,
                                              double *correlation);

#endif
