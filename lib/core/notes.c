#include "core/notes.h"

#include <string.h>

#include "core/text.h"

void mf_note_add(mf_notes *notes, const char *name, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)mf_vformat(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = NULL;
    if (notes->failed ||
        mf_reserve(&notes->items, &notes->capacity, notes->count + 1, sizeof(mf_note)) != MFSS_OK ||
        !(text = mf_alloc(size + strlen(name) + 1, 1))) {
        notes->failed = true;
        return;
    }
    va_start(arguments, format);
    mf_vformat(text, size, format, arguments);
    va_end(arguments);
    notes->items[notes->count++] = (mf_note){memcpy(text + size, name, strlen(name) + 1), text};
}

void mf_note_add_written(mf_notes *notes, const char *name, mf_writer *text) {
    notes->failed |= text->failed;
    mf_note_add(notes, name, "%.*s", (int)text->size, text->data ? (const char *)text->data : "");
    mf_writer_free(text);
}

const mf_note *mf_find_note(const mf_notes *notes, const char *name) {
    for (size_t n = 0; n < notes->count; n++) {
        if (strcmp(notes->items[n].name, name) == 0) {
            return &notes->items[n];
        }
    }
    return NULL;
}

const char *mf_note_named(const mf_notes *notes, const char *name) {
    const mf_note *found = mf_find_note(notes, name);
    return found ? found->text : "";
}

void mf_notes_free(mf_notes *notes) {
    for (size_t i = 0; i < notes->count; i++) {
        mf_free(notes->items[i].text);
    }
    mf_free(notes->items);
    *notes = (mf_notes){0};
}
