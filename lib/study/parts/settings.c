/* What follows from the table of settings: defaults, checks, and the stored form. */
#include <float.h>
#include <inttypes.h>
#include <string.h>

#include "core/text.h"
#include "study/parts/options.h"

typedef enum kind { COUNT_KIND, REAL_KIND, CHOICE_KIND, FLAG_KIND, OTHER_KIND } kind;

/* A bit for each method. */
enum {
    GUIDED = 1 << MFSS_METHOD_GUIDED,
    CONTROLLED = 1 << MFSS_METHOD_MFSS | 1 << MFSS_METHOD_MFMC,
    CHEAP = GUIDED | CONTROLLED,
    STRATIFIED = GUIDED | 1 << MFSS_METHOD_MFSS | 1 << MFSS_METHOD_GSS | 1 << MFSS_METHOD_GSS_EQUAL,
    ALL = 0xFF
};
enum { FIXED, FREE };

typedef struct row {
    const char *keyword;
    size_t offset;
    kind kind;
    const char *const *choices; /* as they are stored */
    double usual, least, most;
    bool is_free;
    unsigned methods;
    const char *stored, *pattern;
} row;

static const char *const STORED_mfss_method[] = {"guided", "mc",        "mfmc",
                                                 "gss",    "gss-equal", "mfss"};
static const char *const STORED_mfss_failure_policy[] = {"exceed every limit", "stop the study",
                                                         "say nothing"};

#define COUNT COUNT_KIND, NULL
#define REAL REAL_KIND, NULL
#define CHOICE(type) CHOICE_KIND, STORED_##type
#define FLAG(...) FLAG_KIND, ((const char *const[]){__VA_ARGS__})
#define OTHER(type) OTHER_KIND, NULL
#define MF_SETTING(keyword, field, kind, usual, least, most, when, methods, stored, pattern, ...)  \
    {#keyword, offsetof(mf_options, field), kind, usual, least, most, when, methods, stored,       \
     pattern},
static const row ROWS[] = {
#include "study/parts/settings.def"
};

static void store_count(mf_options *options, const row *own, uint64_t value) {
    void *field = (char *)options + own->offset;
    if (own->kind == COUNT_KIND) {
        memcpy(field, &value, sizeof value);
    } else if (own->kind == CHOICE_KIND) {
        memcpy(field, &(unsigned){(unsigned)value}, sizeof(unsigned));
    } else if (own->kind == FLAG_KIND) {
        memcpy(field, &(bool){value != 0}, sizeof(bool));
    }
}

mf_options mf_default_options(void) {
    mf_options options = {.strata = MF_DEFAULT_STRATA, .mechanisms = MF_MECHANISMS};
    for (const row *own = ROWS; own < ROWS + MF_SETTINGS; own++) {
        if (own->kind == REAL_KIND) {
            memcpy((char *)&options + own->offset, &own->usual, sizeof own->usual);
        } else {
            store_count(&options, own, (uint64_t)own->usual);
        }
    }
    return options;
}

bool mf_is_free(mf_setting setting) {
    return ROWS[setting].is_free;
}

mfss_status mf_give_count(mf_options *options, mf_setting setting, uint64_t value) {
    const row *own = &ROWS[setting];
    size_t most = own->most < 0x1p64 ? (size_t)own->most : SIZE_MAX;
    MF_TRY(mf_check_count(own->keyword, value, (size_t)own->least, most));
    store_count(options, own, value);
    options->given[setting] = true;
    return MFSS_OK;
}

mfss_status mf_give_real(mf_options *options, mf_setting setting, double value) {
    const row *own = &ROWS[setting];
    MF_TRY(own->least == DBL_MIN ? mf_check_positive(own->keyword, value) : MFSS_OK);
    MF_TRY(mf_check_range(own->keyword, value, own->least, own->most));
    memcpy((char *)options + own->offset, &value, sizeof value);
    options->given[setting] = true;
    return MFSS_OK;
}

/* A real number that is 0 because it was not set has no text. */
static void put_value(const mf_options *options, const row *own, mf_writer *text) {
    const void *field = (const char *)options + own->offset;
    if (own->kind == COUNT_KIND) {
        mf_put_text(text, "%" PRIu64, *(const uint64_t *)field);
    } else if (own->kind == CHOICE_KIND) {
        mf_put_text(text, "%s", own->choices[*(const unsigned *)field]);
    } else if (own->kind == FLAG_KIND) {
        mf_put_text(text, "%s", own->choices[*(const bool *)field]);
    } else if (*(const double *)field != 0 || own->usual != 0) {
        mf_put_text(text, "%s", mf_number(*(const double *)field).text);
    }
}

void mf_describe_settings(const mf_options *options, bool free_ones, mf_notes *notes) {
    mf_writer text = {0};
    for (const row *own = ROWS; own < ROWS + MF_SETTINGS; own++) {
        if (!*own->stored || own->is_free != free_ones || !(own->methods >> options->method & 1)) {
            continue;
        }
        const char *place = strchr(own->pattern, '%');
        mf_put_text(&text, "%.*s", (int)(place - own->pattern), own->pattern);
        put_value(options, own, &text);
        mf_put_text(&text, "%s", place + 1);
        if (own + 1 < ROWS + MF_SETTINGS && strcmp(own[1].stored, own->stored) == 0) {
            continue;
        }
        if (text.size || text.failed) {
            mf_note_add_written(notes, own->stored, &text);
        }
        mf_writer_free(&text);
    }
}

/* Returns the length of its text. */
static size_t read_value(const char *text, mf_setting setting, mf_options *options) {
    const row *own = &ROWS[setting];
    uint64_t count = 0;
    double real = 0;
    int length = 0;
    if (own->kind == REAL_KIND && mf_scan(text, "%lf%n", &real, &length) == 1) {
        mf_give_real(options, setting, real);
    } else if (own->kind == COUNT_KIND && mf_scan(text, "%" SCNu64 "%n", &count, &length) == 1) {
        mf_give_count(options, setting, count);
    }
    for (; own->choices && (double)count <= own->most; count++) {
        if (strcmp(text, own->choices[count]) == 0) {
            mf_give_count(options, setting, count);
        }
    }
    return (size_t)length;
}

void mf_read_settings(mf_note stored, mf_options *options) {
    const char *text = stored.text;
    for (mf_setting setting = 0; *stored.name && setting < MF_SETTINGS; setting++) {
        const char *pattern = ROWS[setting].pattern;
        size_t before = strcspn(pattern, "%");
        if (strcmp(ROWS[setting].stored, stored.name) == 0 && strncmp(text, pattern, before) == 0) {
            mf_options unchanged = *options;
            text += before;
            text += read_value(text, setting, options->given[setting] ? &unchanged : options);
            text += strnlen(text, strlen(pattern + before + 1));
        }
    }
}
