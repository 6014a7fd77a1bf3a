/* The command line that the building cases share. */
#ifndef COMMAND_H
#define COMMAND_H

#include <mfss/mfss.h>

enum { CASE_LIMITS = 4, EXIT_USAGE = 2 };

typedef struct case_options {
    uint64_t seed;
    double strength, limits[CASE_LIMITS], bandwidth, target_cov;
    size_t budget, phase_one, workers, threads, wave, epochs;
    mfss_method method;
    int no_variable, hazard, plain_training, full_training, published_surrogate, quiet;
    const char *json, *csv, *report, *study;
} case_options;

/* Ends the program if --method has no such name. */
mfss_method method_named(const char *text);

/* Changes the defaults that `options` holds. Ends the program on --help or on a mistake. */
void parse_case_options(int count, char **arguments, case_options *options);

/* Runs the study, prints its answers and writes its files. Returns the program's exit status. */
int run_case(mfss_problem *problem, const case_options *options);

#endif
