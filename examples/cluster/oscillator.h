/* The study that all of these examples run: a hardening oscillator under white noise. */
#ifndef CLUSTER_OSCILLATOR_H
#define CLUSTER_OSCILLATOR_H

#include <stdbool.h>

#include <mfss/mfss.h>

enum { STEPS = 64 };

/* The "expensive" model: STEPS forces in, STEPS displacements out. */
void simulate(const double *force, double *displacement);
/* The same as a solver callback. */
int solve(void *user, const mfss_sample *sample, double *response);
/* `solver` is NULL for ask and tell. */
mfss_estimator *make_study(mfss_callback solver, void *user);

/* Prints the answer, and destroys the result. */
void report(mfss_result *result);
/* Exits with the library's message if the status is bad. */
void check(mfss_status status);

/* A history as text, one number a line, with enough digits to come back exactly. */
bool write_history(const char *path, const double *history);
bool read_history(const char *path, double *history);

#endif
