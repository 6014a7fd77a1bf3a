/* Design inputs. A design's place is its position in the unit cube: an alternative's is the middle
   of its equal part of the axis. */
#ifndef MF_PROBLEM_DESIGNS_H
#define MF_PROBLEM_DESIGNS_H

#include <mfss/designs.h>

#include "core/bytes.h"

enum { MF_MAX_DESIGN_INPUTS = 3, MF_MAX_ALTERNATIVES = 32 };

typedef struct mf_design_input {
    char *name, *unit;
    size_t input;
    size_t alternatives; /* 0 if it is continuous */
    double low, high;
} mf_design_input;

typedef struct mf_design_space {
    size_t count;
    mf_design_input each[MF_MAX_DESIGN_INPUTS];
} mf_design_space;

typedef struct mf_place {
    double along[MF_MAX_DESIGN_INPUTS];
} mf_place;

double mf_place_of_value(const mf_design_input *input, double value);
double mf_value_at_place(const mf_design_input *input, double place);
size_t mf_continuous_inputs(const mf_design_space *space);

/* The probabilities, in one event, between which a limit's designs matter. */
typedef struct mf_window {
    double rarest, likeliest;
} mf_window;

mf_window mf_window_of(const mfss_problem *problem, size_t limit);

/* That nothing else of the problem conflicts with its design inputs. */
mfss_status mf_check_designs(const mfss_problem *problem);

/* The problem to decode into has its limits. */
void mf_design_space_encode(const mfss_problem *problem, mf_writer *writer);
void mf_design_space_decode(mf_reader *reader, mfss_problem *into);

#endif
