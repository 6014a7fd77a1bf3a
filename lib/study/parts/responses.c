#include "study/parts/responses.h"

#include "result/kept.h"

/* In values: a response or a load that is kept whole, and the most that the limits' channels may
   have. */
enum { SMALL = 1 << 16, MOST_BY_DEFAULT = 1 << 18 };
/* In bytes: what is worth a warning, and where keeping stops unless the caller named the
   channels. */
static const double LARGE = 1e9, MOST_UNASKED = 2e9;

typedef struct unsaved {
    size_t run;
    mf_writer bytes;
} unsaved;

struct mf_responses {
    const mfss_problem *problem;
    const mf_options *options;
    size_t *channels, count; /* those that are kept */
    size_t bytes, left_out;  /* over all runs */
    unsaved *waiting;
    size_t waiting_count, waiting_capacity, saved_count;
};

static void mark_channels(const mf_responses *own, size_t *is_kept) {
    const mfss_problem *problem = own->problem;
    const mf_options *options = own->options;
    for (size_t n = 0; options->kept_channels && n < options->kept_count; n++) {
        is_kept[options->kept_channels[n]] = 1;
    }
    for (size_t i = 0; !options->kept_channels && i < problem->limit_count; i++) {
        for (size_t t = 0; t < problem->limits[i].term_count; t++) {
            is_kept[problem->limits[i].terms[t].channel] = 1;
        }
    }
}

mf_responses *mf_responses_create(const mfss_problem *problem, const mf_options *options) {
    mf_shape shape = problem->response_shape;
    mf_responses *own =
        mf_duplicate(&(mf_responses){.problem = problem, .options = options}, 1, sizeof *own);
    if (!own || !(own->channels = mf_alloc(options->path ? shape.channels : 0, sizeof(size_t)))) {
        mf_free(own);
        return NULL;
    }
    if (options->path) {
        mark_channels(own, own->channels);
        bool keeps_none = options->kept_channels && options->kept_count == 0;
        for (size_t c = 0; c < shape.channels; c++) {
            if (own->channels[c] || (mf_shape_length(shape) <= SMALL && !keeps_none)) {
                own->channels[own->count++] = c;
            }
        }
        own->count =
            !options->kept_channels && own->count * shape.steps > MOST_BY_DEFAULT ? 0 : own->count;
    }
    return own;
}

static void forget_waiting(mf_responses *own) {
    while (own->waiting_count) {
        mf_writer_free(&own->waiting[--own->waiting_count].bytes);
    }
    own->saved_count = 0;
}

void mf_responses_destroy(mf_responses *responses) {
    if (responses) {
        forget_waiting(responses);
        mf_free(responses->waiting);
        mf_free(responses->channels);
        mf_free(responses);
    }
}

void mf_responses_encode(const mf_responses *responses, const mfss_sample *sample,
                         const double *response, size_t steps, mf_writer *bytes) {
    const mfss_problem *problem = responses->problem;
    const double *load = mf_shape_length(problem->load_shape) <= SMALL ? sample->load : NULL;
    *bytes = (mf_writer){0};
    if (responses->count) {
        mf_kept_encode(problem->response_shape, problem->load_shape,
                       (mf_keeping){sample->index, steps, responses->count, responses->channels,
                                    response, load},
                       bytes);
    }
}

mfss_status mf_responses_keep(mf_responses *responses, size_t run, mf_writer *bytes) {
    bool is_asked = responses->options->kept_channels != NULL;
    if (responses->saved_count == responses->waiting_count) {
        forget_waiting(responses);
    }
    mfss_status status = mf_writer_status(bytes);
    if (status == MFSS_OK && bytes->size) {
        status = mf_reserve(&responses->waiting, &responses->waiting_capacity,
                            responses->waiting_count + 1, sizeof(unsaved));
    }
    if (status != MFSS_OK || !bytes->size ||
        (!is_asked && (double)responses->bytes > MOST_UNASKED)) {
        responses->left_out += responses->options->path && (!is_asked || bytes->size);
        mf_writer_free(bytes);
        return status;
    }
    responses->bytes += bytes->size;
    responses->waiting[responses->waiting_count++] = (unsaved){run, *bytes};
    return MFSS_OK;
}

void mf_responses_warn(const mf_responses *responses, mf_notes *warnings) {
    if (responses->left_out) {
        mf_note_add(
            warnings, "not kept",
            "The study file keeps no response of %zu runs, as they are too large, so a limit that "
            "is added later cannot be answered from it. Name the channels to keep.",
            responses->left_out);
    } else if ((double)responses->bytes > LARGE) {
        mf_note_add(warnings, "large file",
                    "The responses take %.1f GB of the study file. To keep it smaller, name fewer "
                    "channels to keep, or none.",
                    (double)responses->bytes / 1e9);
    }
}

mfss_status mf_responses_save(mf_responses *responses, mf_store *store) {
    mf_writer writer = {0};
    for (size_t n = responses->saved_count; n < responses->waiting_count; n++) {
        const unsaved *own = &responses->waiting[n];
        mf_put(&writer, own->bytes.data, own->bytes.size, 1);
        MF_TRY(mf_store_put(store, MF_KEPT_RESPONSE, own->run, &writer));
    }
    mf_put_u64(&writer, responses->bytes);
    mf_put_u64(&writer, responses->left_out);
    MF_TRY(mf_store_put(store, "kept responses", 0, &writer));
    return mf_store_mark(store, &responses->saved_count, responses->waiting_count);
}

static mfss_status get_counts(mf_reader *reader, void *context) {
    mf_responses *responses = context;
    responses->bytes = mf_get_u64(reader);
    responses->left_out = mf_get_u64(reader);
    return mf_reader_finish(reader);
}

mfss_status mf_responses_load(mf_responses *responses, mf_store *store) {
    return mf_store_get_if_any(store, "kept responses", 0, get_counts, responses);
}
