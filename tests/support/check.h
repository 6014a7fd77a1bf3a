/* What every test program includes: cmocka, and assertions in the library's terms. */
#ifndef MFSS_TESTS_CHECK_H
#define MFSS_TESTS_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <mfss/mfss.h>

#define assert_ok(call) check_status((call), MFSS_OK, "", __FILE__, __LINE__)
/* The call fails with this status, and its message holds `words`. */
#define assert_refused(call, status, words)                                                        \
    check_status((call), (status), (words), __FILE__, __LINE__)
#define assert_near(value, expected, tolerance)                                                    \
    check_near((value), (expected), (tolerance), __FILE__, __LINE__)

void check_status(mfss_status got, mfss_status expected, const char *words, const char *file,
                  int line);
void check_near(double value, double expected, double tolerance, const char *file, int line);

/* Runs `work` with its first allocation failing, then its `stride`-th next, and so on until it
   succeeds. Each failure must come back as MFSS_ERROR_MEMORY; the sanitizers catch leaks. */
void check_allocation_failures(mfss_status (*work)(void *context), void *context, long stride);

/* For a test that repeats, over many seeds, what others run too: it gives a sanitizer or an
   emulator nothing new, and would take it minutes. */
void skip_if_sanitized(void);
/* For a test that starts no thread, and so has nothing to show ThreadSanitizer. */
void skip_if_checking_threads(void);

/* A path in this program's own scratch folder, valid until the next call. No file is there. */
const char *scratch_path(const char *name);

#endif
