/* Recorded histories, such as ground motions: from users' files, and as a problem's load. */
#ifndef MFSS_RECORD_H
#define MFSS_RECORD_H

#include <mfss/common.h>
#include <mfss/problem.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mfss_record mfss_record;

/* From values, [steps][channels]. */
MFSS_API mfss_status mfss_record_create(size_t channels, size_t steps, double dt,
                                        const double *values, mfss_record **record);

/* How a file's values are laid out. */
typedef enum mfss_record_layout {
    MFSS_LAYOUT_AS_STATED = 0, /* the file is refused if it leaves that in doubt */
    MFSS_LAYOUT_COLUMNS = 1,   /* a line for each step, and a column for each channel */
    MFSS_LAYOUT_WRAPPED = 2    /* one channel, which runs on from each line to the next */
} mfss_record_layout;

/* From a PEER AT2, K-NET or ESM file, or a plain table with a row for each step. A table's columns
   of text are passed over, and its evenly rising column is the time: in seconds, unless its heading
   has another unit. `dt`, in seconds, is 0 unless the file gives no step; if it does, the two must
   agree. Values stay in the file's own unit; K-NET's counts become gal, less their mean. What the
   file leaves open is refused; see docs/reading-files.md. */
MFSS_API mfss_status mfss_record_read(const char *path, double dt, mfss_record **record);
/* The same, for a file that does not show its layout. */
MFSS_API mfss_status mfss_record_read_as(const char *path, mfss_record_layout layout, double dt,
                                         mfss_record **record);

/* The components of one motion as one record: their channels side by side, at the shortest of their
   steps, with zeros after any that ends early. `third` may be NULL. Units that are stated must
   agree. */
MFSS_API mfss_status mfss_record_join(const mfss_record *first, const mfss_record *second,
                                      const mfss_record *third, mfss_record **record);

MFSS_API void mfss_record_destroy(mfss_record *record);

/* Any output may be NULL. */
MFSS_API mfss_status mfss_record_shape(const mfss_record *record, size_t *channels, size_t *steps,
                                       double *dt);
/* A channel's heading and unit, as far as the file gave them; else "". They live as long as it. */
MFSS_API mfss_status mfss_record_channel(const mfss_record *record, size_t channel,
                                         const char **name, const char **unit);
MFSS_API mfss_status mfss_record_values(const mfss_record *record, double *values, size_t length);

/* Of a channel as a ground acceleration: (2 pi / period)^2 times a linear oscillator's peak, which
   may come after the record's end. A period of 0 gives the channel's own peak. */
MFSS_API mfss_status mfss_record_spectral_acceleration(const mfss_record *record, size_t channel,
                                                       double period, double damping,
                                                       double *acceleration);

/* How two horizontal components give one spectral acceleration. */
typedef enum mfss_spectral_measure {
    MFSS_MEASURE_GEOMETRIC_MEAN = 0, /* of the two as they were recorded */
    MFSS_MEASURE_LARGER = 1,
    MFSS_MEASURE_ROTD50 = 2, /* the median over all directions, a degree apart */
    MFSS_MEASURE_ROTD100 = 3 /* the largest of those */
} mfss_spectral_measure;

/* The spectral acceleration of the first two channels together, or of the only one. A third is
   taken to be vertical. */
MFSS_API mfss_status mfss_record_intensity(const mfss_record *record, mfss_spectral_measure measure,
                                           double period, double damping, double *acceleration);

/* The record times `factor` at other steps, [steps][channels]: straight between its own, and 0
   after its end. A longer dt shows nothing faster than 0.5 / dt, so a channel that has such motion
   is filtered first; frequencies up to 0.4 / dt pass unchanged. Too few steps cut the record short.
 */
MFSS_API mfss_status mfss_record_resample(const mfss_record *record, size_t steps, double dt,
                                          double factor, double *values, size_t length);

/* What resampling to these steps cuts off the record's end, as a share of a channel's sum of
   squares; for a ground acceleration, of its Arias intensity. It is the largest of any channel. */
MFSS_API mfss_status mfss_record_share_cut(const mfss_record *record, size_t steps, double dt,
                                           double *share);

/* Makes the load one of `count` histories, [count][steps][channels], each as likely. It appends one
   input, named "record": the history's number, from 0. Scale it with mfss_problem_scale_load. The
   solver must then depend on the inputs alone, as identical inputs are solved only once. */
MFSS_API mfss_status mfss_problem_set_record_suite(mfss_problem *problem, size_t count,
                                                   size_t channels, size_t steps, double dt,
                                                   const double *histories);

/* The same for records that have the same channels, but each its own steps and step, at which the
   solver gets it. Each is multiplied by its factor, unless `factors` is NULL: one over
   mfss_record_intensity scales a suite by spectral acceleration. Zeros follow it for the time
   `rest`, in which the structure can settle. The records are copied.

   The cheap models and the study file have every load and response at the common step `dt`; 0 takes
   the longest of the records' steps. */
MFSS_API mfss_status mfss_problem_set_records(mfss_problem *problem, size_t count,
                                              const mfss_record *const *records,
                                              const double *factors, double rest, double dt);

#ifdef __cplusplus
}
#endif
#endif
