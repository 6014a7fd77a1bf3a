/* Designs: one study gives a limit's probability as a function of up to three design inputs. See
   docs/designs.md.

   A design input is appended to the inputs, drawn evenly over its range, and marked as a parameter.
   A design is one value for each, in the order added. All other answers of such a study, its means
   among them, are averages over the designs. */
#ifndef MFSS_DESIGNS_H
#define MFSS_DESIGNS_H

#include <mfss/common.h>
#include <mfss/problem.h>
#include <mfss/result.h>

#ifdef __cplusplus
extern "C" {
#endif

/* `unit` may be "". */
MFSS_API mfss_status mfss_problem_add_design_input(mfss_problem *problem, double low, double high,
                                                   const char *name, const char *unit);
/* A design input whose values are 0 to count - 1, for 2 to 32 designs that need not be alike. */
MFSS_API mfss_status mfss_problem_add_alternatives(mfss_problem *problem, size_t count,
                                                   const char *name);

/* Aims a limit's runs at the designs whose probabilities lie between these two; with a hazard,
   whose annual rates do. By default they are 1e-6, and a probability of 0.1 in one event. A
   narrower range is more precise. */
MFSS_API mfss_status mfss_problem_aim_designs(mfss_problem *problem, size_t limit, double rarest,
                                              double likeliest);

/* ---- Answers. Any output may be NULL. With `annual`, which takes a hazard, a probability is an
   annual rate instead. ---- */

MFSS_API size_t mfss_result_design_input_count(const mfss_result *result);
/* `alternatives` is 0 for a continuous one. The strings live as long as the result. */
MFSS_API mfss_status mfss_result_design_input(const mfss_result *result, size_t input,
                                              const char **name, const char **unit, double *low,
                                              double *high, size_t *alternatives);

/* The probability at a design. If it is too rare for the study, `low` is 0, and only `high` is to
   be relied on. */
MFSS_API mfss_status mfss_result_at_design(const mfss_result *result, size_t limit,
                                           const double *design, size_t length, int annual,
                                           double confidence, double *probability, double *low,
                                           double *high);

/* For a study with one design input, which is continuous: its value that gives this probability. An
   end beyond the input's range is infinite. MFSS_ERROR_NUMERICAL if there is no such value, or more
   than one. */
MFSS_API mfss_status mfss_result_design_for(const mfss_result *result, size_t limit,
                                            double probability, int annual, double confidence,
                                            double *design, double *low, double *high);

/* The probability at one design over that at another. The interval allows for the errors that they
   share. MFSS_ERROR_NUMERICAL if either is too rare for the study. */
MFSS_API mfss_status mfss_result_design_ratio(const mfss_result *result, size_t limit,
                                              const double *design, const double *other,
                                              size_t length, double confidence, double *ratio,
                                              double *low, double *high);

#ifdef __cplusplus
}
#endif

#endif
