/* A growing list of named texts: a study's settings, or its warnings. */
#ifndef MF_CORE_NOTES_H
#define MF_CORE_NOTES_H

#include "core/bytes.h"

typedef struct mf_note {
    const char *name; /* it lives in the same block as the text */
    char *text;
} mf_note;

/* Start from {0}. After a failure, additions do nothing. */
typedef struct mf_notes {
    mf_note *items;
    size_t count, capacity;
    bool failed;
} mf_notes;

__attribute__((format(printf, 3, 4))) void mf_note_add(mf_notes *notes, const char *name,
                                                       const char *format, ...);
/* Adds what the writer holds as text, and frees it. */
void mf_note_add_written(mf_notes *notes, const char *name, mf_writer *text);
/* The first with this name, or NULL. */
const mf_note *mf_find_note(const mf_notes *notes, const char *name);
/* The text of the first with this name, or "". */
const char *mf_note_named(const mf_notes *notes, const char *name);
void mf_notes_free(mf_notes *notes);

#endif
