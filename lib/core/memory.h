/* All of the library's allocation. Memory comes zeroed and aligned to 64 bytes. */
#ifndef MF_CORE_MEMORY_H
#define MF_CORE_MEMORY_H

#include "core/error.h"

/* NULL on failure or overflow, with the message set: return MFSS_ERROR_MEMORY then. */
void *mf_alloc(size_t count, size_t size);
/* The same without the zeroing, for large buffers that are written before they are read. */
void *mf_alloc_raw(size_t count, size_t size);
void *mf_duplicate(const void *source, size_t count, size_t size);
void mf_free(void *memory);

/* Makes room for `needed` elements in a growing array; `array` is the address of its pointer. */
mfss_status mf_reserve(void *array, size_t *capacity, size_t needed, size_t size);

/* Allocations that are freed together. Start from {0}, take what is needed, test `failed` once. */
typedef struct mf_arena {
    struct mf_arena_block *newest;
    bool failed;
} mf_arena;

void *mf_arena_take(mf_arena *arena, size_t count, size_t size);
void *mf_arena_take_raw(mf_arena *arena, size_t count, size_t size);
void *mf_arena_copy(mf_arena *arena, const void *source, size_t count, size_t size);
/* A copy of a string; of "" for NULL. */
char *mf_arena_text(mf_arena *arena, const char *text);
void mf_arena_free(mf_arena *arena);

#define MF_TAKE(arena, type, count) ((type *)mf_arena_take((arena), (count), sizeof(type)))
#define MF_TAKE_RAW(arena, type, count) ((type *)mf_arena_take_raw((arena), (count), sizeof(type)))

static inline size_t mf_min(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t mf_max(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t mf_ceil_div(size_t a, size_t b) {
    return (a + b - 1) / b;
}

#endif
