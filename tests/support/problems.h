/* Problems with known answers, for the tests and the statistical benchmarks. */
#ifndef MFSS_TESTS_PROBLEMS_H
#define MFSS_TESTS_PROBLEMS_H

#include <mfss/mfss.h>

typedef struct known_problem {
    const char *name;
    double probability;
    mfss_status (*define)(mfss_problem *problem);
    double threshold;
} known_problem;

/* Each list ends with an entry that has no name. */
extern const known_problem STATIC_PROBLEMS[], TRANSFORMS[], SERIES[], HARD_PROBLEMS[];
extern const known_problem OSCILLATORS[], STRUCTURES[], UNTUNED_STRUCTURES[];

/* Which stratification variable the next `define` gives a problem. The crude one is the load's
   peak, for the structures alone. */
typedef enum variable_kind { CAREFUL_VARIABLE, CRUDE_VARIABLE, NO_VARIABLE } variable_kind;
extern variable_kind given_variable;
mfss_status give_variable(mfss_problem *problem, mfss_callback batch, void *user);

/* NULL if there is none of that name. */
const known_problem *known_problem_named(const char *name);

#endif
