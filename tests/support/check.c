#include "support/check.h"

#include <errno.h>
#include <ftw.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void check_status(mfss_status got, mfss_status expected, const char *words, const char *file,
                  int line) {
    const char *message = got == MFSS_OK ? "" : mfss_last_error();
    if (got != expected || !strstr(message, words)) {
        print_error("got status %d \"%s\", expected %d with \"%s\"\n", got, message, expected,
                    words);
        _fail(file, line);
    }
}

void check_near(double value, double expected, double tolerance, const char *file, int line) {
    if (!(fabs(value - expected) <= tolerance)) {
        print_error("%.17g is not within %g of %.17g\n", value, tolerance, expected);
        _fail(file, line);
    }
}

/* Negative while no failure is planned. */
static atomic_long allocations_before_failure = -1;

/* The linker's --wrap fixes these two names. */
/* NOLINTBEGIN(clang-diagnostic-reserved-identifier) */
int __real_posix_memalign(void **memory, size_t alignment, size_t size);
int __wrap_posix_memalign(void **memory, size_t alignment, size_t size) {
    if (atomic_fetch_sub(&allocations_before_failure, 1) == 0) {
        return ENOMEM;
    }
    return __real_posix_memalign(memory, alignment, size);
}
/* NOLINTEND(clang-diagnostic-reserved-identifier) */

void check_allocation_failures(mfss_status (*work)(void *context), void *context, long stride) {
    for (long spared = 0;; spared += stride) {
        allocations_before_failure = spared;
        mfss_status status = work(context);
        if (atomic_exchange(&allocations_before_failure, -1) >= 0) {
            assert_ok(status);
            assert_true(spared > 0);
            return;
        }
        assert_refused(status, MFSS_ERROR_MEMORY, "memory");
    }
}

static char scratch_folder[256];

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk) {
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

static void remove_scratch_folder(void) {
    nftw(scratch_folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name) {
    static char path[512];
    if (!scratch_folder[0]) {
        const char *parent = getenv("TMPDIR");
        snprintf(scratch_folder, sizeof scratch_folder, "%s/mfss-XXXXXX", parent ? parent : "/tmp");
        assert_non_null(mkdtemp(scratch_folder));
        atexit(remove_scratch_folder);
    }
    snprintf(path, sizeof path, "%s/%s", scratch_folder, name);
    remove(path);
    return path;
}

void skip_if_checking_threads(void) {
#if defined(__SANITIZE_THREAD__)
    skip();
#endif
}

void skip_if_sanitized(void) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || defined(MF_TESTS_ARE_SLOW)
    skip();
#endif
}
