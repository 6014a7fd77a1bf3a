/* The shear tower's study: `examples/run tower --help`. */
#include <stdio.h>
#include <stdlib.h>

#include "command.h"
#include "tower.h"

int main(int count, char **arguments) {
    case_options options = {
        .seed = 1, .strength = 2.2, .limits = {0.375, 0.69, 0.935, 0.97}, .budget = 240};
    parse_case_options(count, arguments, &options);
    tower *model = tower_create(options.strength);
    mfss_problem *problem = NULL;
    int status = EXIT_FAILURE;
    if (model && !mfss_problem_create(&problem) && !tower_define(model, options.limits, problem) &&
        (!options.hazard || !tower_set_hazard(problem)) &&
        (options.no_variable || !tower_set_variable(model, problem))) {
        status = run_case(problem, &options);
    } else {
        fprintf(stderr, "cannot set up the tower: %s\n", model ? mfss_last_error() : "no memory");
    }
    mfss_problem_destroy(problem);
    tower_destroy(model);
    return status;
}
