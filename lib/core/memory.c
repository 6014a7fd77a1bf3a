#include "core/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ALIGNMENT = 64, WORTH_HUGE_PAGES = 8 << 20 };
/* Beyond any machine's memory; refusing here keeps overcommit and sanitizers out of it. */
static const size_t MAX_BYTES = (size_t)1 << 39;

struct mf_arena_block {
    struct mf_arena_block *older;
};

static void *allocate(size_t count, size_t size, size_t header) {
    void *memory = NULL;
    if ((size && count > MAX_BYTES / size) ||
        posix_memalign(&memory, ALIGNMENT, mf_max(header + count * size, 1)) != 0) {
        mf_set_error("out of memory: could not allocate %zu items of %zu bytes", count, size);
        return NULL;
    }
    return memory;
}

void *mf_alloc_raw(size_t count, size_t size) {
    return allocate(count, size, 0);
}

void *mf_alloc(size_t count, size_t size) {
    void *memory = mf_alloc_raw(count, size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

void *mf_duplicate(const void *source, size_t count, size_t size) {
    void *memory = mf_alloc_raw(count, size);
    return memory && count ? memcpy(memory, source, count * size) : memory;
}

void mf_free(void *memory) {
    free(memory);
}

mfss_status mf_reserve(void *array, size_t *capacity, size_t needed, size_t size) {
    if (needed <= *capacity) {
        return MFSS_OK;
    }
    size_t larger = mf_max(needed, *capacity + *capacity / 2);
    void *old, *grown = mf_alloc(larger, size);
    if (!grown) {
        return MFSS_ERROR_MEMORY;
    }
    memcpy(&old, array, sizeof old);
    if (old) {
        memcpy(grown, old, *capacity * size);
    }
    mf_free(old);
    memcpy(array, &grown, sizeof grown);
    *capacity = larger;
    return MFSS_OK;
}

/* Fewer page faults and address translations. It is only a hint, so a refusal is no error. */
static void prefer_huge_pages(char *memory, size_t bytes) {
    if (bytes >= WORTH_HUGE_PAGES) {
        size_t page = (size_t)sysconf(_SC_PAGESIZE), skipped = -(uintptr_t)memory % page;
        (void)madvise(memory + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
    }
}

void *mf_arena_take_raw(mf_arena *arena, size_t count, size_t size) {
    struct mf_arena_block *block = arena->failed ? NULL : allocate(count, size, ALIGNMENT);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    prefer_huge_pages((char *)block, count * size);
    block->older = arena->newest;
    arena->newest = block;
    return (char *)block + ALIGNMENT;
}

void *mf_arena_take(mf_arena *arena, size_t count, size_t size) {
    void *memory = mf_arena_take_raw(arena, count, size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

void *mf_arena_copy(mf_arena *arena, const void *source, size_t count, size_t size) {
    void *memory = mf_arena_take(arena, count, size);
    return memory && count ? memcpy(memory, source, count * size) : memory;
}

char *mf_arena_text(mf_arena *arena, const char *text) {
    return mf_arena_copy(arena, text ? text : "", text ? strlen(text) + 1 : 1, 1);
}

void mf_arena_free(mf_arena *arena) {
    struct mf_arena_block *block = arena->newest;
    *arena = (mf_arena){0}; /* first, as the arena may live in one of its own blocks */
    while (block) {
        struct mf_arena_block *older = block->older;
        free(block);
        block = older;
    }
}
