/* solver LOAD RESPONSE
   Stands in for a finite-element program: it reads one file and writes another. */
#include <stdio.h>

#include "oscillator.h"

int main(int count, char **arguments) {
    double force[STEPS], displacement[STEPS];
    if (count != 3 || !read_history(arguments[1], force)) {
        fprintf(stderr, "usage: solver LOAD RESPONSE, with %d numbers in LOAD\n", STEPS);
        return 2;
    }
    simulate(force, displacement);
    return write_history(arguments[2], displacement) ? 0 : 1;
}
