#include "core/blas.h"

#include <cblas.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* Debian's OpenBLAS has 128 buffers, of which its own threads keep up to 63; other builds have
   50. */
enum { MOST_INSIDE = 48 };
static const size_t BUFFER_BYTES = (size_t)136 << 20;

/* They are there if OpenBLAS was built with OpenMP, whose count of threads is each thread's own. */
extern int omp_get_max_threads(void) __attribute__((weak));
extern void omp_set_num_threads(int threads) __attribute__((weak));

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t place_freed = PTHREAD_COND_INITIALIZER;
static int users, inside, host_threads;
static _Atomic bool is_prepared;
static _Thread_local int depth, own_threads;

static bool uses_openmp(void) {
    return openblas_get_parallel() == OPENBLAS_OPENMP && omp_get_max_threads && omp_set_num_threads;
}

static bool is_limited(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

static bool has_room_for(size_t buffers) {
    if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA)) {
        return true;
    }
    void *probe = mmap(NULL, buffers * BUFFER_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return probe != MAP_FAILED && munmap(probe, buffers * BUFFER_BYTES) == 0;
}

/* Each thread after the first may need a new buffer, and the rest of the library needs room too. */
static void take_place(void) {
    while (inside >= MOST_INSIDE || (inside > 0 && !has_room_for(2 * (size_t)inside + 2))) {
        pthread_cond_wait(&place_freed, &lock);
    }
    inside++;
}

static void free_place(void) {
    inside--;
    pthread_cond_signal(&place_freed);
}

void mf_blas_enter(void) {
    if (depth++) {
        return;
    }
    pthread_mutex_lock(&lock);
    take_place();
    if (uses_openmp()) {
        own_threads = omp_get_max_threads();
        omp_set_num_threads(1);
    } else if (users++ == 0 && (host_threads = openblas_get_num_threads()) != 1) {
        openblas_set_num_threads(1);
    }
    pthread_mutex_unlock(&lock);
}

void mf_blas_leave(void) {
    if (--depth) {
        return;
    }
    pthread_mutex_lock(&lock);
    if (uses_openmp()) {
        omp_set_num_threads(own_threads);
    } else if (--users == 0 && host_threads != 1) {
        openblas_set_num_threads(host_threads);
    }
    free_place();
    pthread_mutex_unlock(&lock);
}

bool mf_blas_is_inside(void) {
    return depth > 0;
}

static void if_inside(void (*change)(void)) {
    if (depth) {
        pthread_mutex_lock(&lock);
        change();
        pthread_mutex_unlock(&lock);
    }
}

void mf_blas_step_aside(void) {
    if_inside(free_place);
}

void mf_blas_step_back(void) {
    if_inside(take_place);
}

mfss_status mf_blas_prepare(void) {
    if (is_prepared) {
        return MFSS_OK;
    }
    if (!has_room_for(1)) {
        return mf_fail(MFSS_ERROR_MEMORY,
                       "out of memory: OpenBLAS needs %zu MB of address space, and the process's "
                       "limit leaves less",
                       BUFFER_BYTES >> 20);
    }
    double one = 1, square = 0;
    mf_blas_enter();
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, 1, 1, 1, &one, 1, 0, &square, 1);
    mf_blas_leave();
    is_prepared = true;
    return MFSS_OK;
}
