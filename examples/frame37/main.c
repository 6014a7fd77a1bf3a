/* The steel frame's study: `examples/run frame37 --help`. */
#include <stdio.h>
#include <stdlib.h>

#include "command.h"
#include "frame_case.h"

int main(int count, char **arguments) {
    /* The paper's limits are out of this wind's reach; see docs/frame-study.md. */
    case_options options = {.seed = 1,
                            .strength = 1,
                            .limits = {1.2, 1.85, 2.7, 3.15},
                            .budget = 240,
                            .phase_one = 6000000};
    parse_case_options(count, arguments, &options);
    if (options.no_variable || options.hazard) {
        fprintf(stderr, "--no-variable and --hazard are for the tower\n");
        return EXIT_USAGE;
    }
    frame_case *model = frame_case_create(options.strength);
    mfss_problem *problem = NULL;
    int status = EXIT_FAILURE;
    if (model && !mfss_problem_create(&problem) &&
        !frame_case_define(model, options.limits, problem)) {
        printf("The frame's first frequencies are %.3f and %.3f Hz.\n",
               frame_case_frequency(model, 0), frame_case_frequency(model, 1));
        status = run_case(problem, &options);
    } else {
        fprintf(stderr, "cannot set up the frame: %s\n", model ? mfss_last_error() : "no memory");
    }
    mfss_problem_destroy(problem);
    frame_case_destroy(model);
    return status;
}
