/* Runs that only train the models: those of earlier work, and lessons, which are some of the coarse
   runs. */
#include "study/machine/state.h"

static const char LESSON[] = "coarse response";
/* In values: a larger response is not kept for training. */
enum { LARGEST_LESSON = 1 << 16 };

mfss_status mf_study_add_earlier_run(mf_study *study, const mfss_sample *sample,
                                     const double *response, size_t collapse) {
    double *severities = mf_alloc(study->evidence.limits, sizeof *severities);
    mfss_status status = severities ? mf_severities(sample, response, collapse, severities, NULL)
                                    : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        status = mf_models_add_earlier(study->models, sample, response,
                                       mf_min(collapse, mf_due_steps(sample)), severities);
    }
    mf_free(severities);
    return status;
}

/* Lessons are spread evenly over a wave's candidates. MF_LESSONS_A_WAVE if the member gives none.
 */
static size_t lesson_of(const mf_study *study, size_t member) {
    const mf_wave *candidates = study->coarse.candidates;
    size_t stride = mf_ceil_div(candidates->pool.count, MF_LESSONS_A_WAVE);
    bool fits = mf_shape_length(study->problem->response_shape) <= LARGEST_LESSON;
    return candidates->plan.trains_on_coarse_runs && fits && member % stride == 0
               ? member / stride
               : MF_LESSONS_A_WAVE;
}

void mf_encode_lesson(const mf_study *study, size_t member, const mfss_sample *sample,
                      mf_digest *digest) {
    if (lesson_of(study, member) < MF_LESSONS_A_WAVE) {
        mf_put_u64(&digest->kept, digest->collapse);
        mf_put_doubles(&digest->kept, sample->inputs, study->problem->input_count);
        mf_put_doubles(&digest->kept, digest->response,
                       mf_shape_length(study->problem->response_shape));
    }
}

mfss_status mf_accept_coarse_run(mf_study *study, size_t member, const mf_digest *digest) {
    mf_coarse_finish(&study->coarse, member, digest ? digest->severities : NULL);
    size_t slot = lesson_of(study, member);
    if (!digest || slot == MF_LESSONS_A_WAVE) {
        return MFSS_OK;
    }
    mf_writer bytes = digest->kept;
    if (bytes.failed) {
        mf_writer_free(&bytes);
        return MFSS_ERROR_MEMORY;
    }
    mf_writer_free(&study->lessons[slot].bytes);
    study->lessons[slot] = (mf_lesson){bytes, true};
    return MFSS_OK;
}

static mfss_status learn(mf_reader *reader, void *context) {
    mf_study *study = context;
    const mfss_problem *problem = study->problem;
    size_t inputs = problem->input_count, length = mf_shape_length(problem->response_shape);
    size_t collapse = mf_get_u64(reader);
    double *values = mf_alloc(inputs + length, sizeof *values);
    if (!values) {
        return MFSS_ERROR_MEMORY;
    }
    mf_get_all_finite(reader, "response", values, inputs + length);
    mfss_sample *sample = NULL;
    mfss_status status = mf_reader_finish(reader);
    if (status == MFSS_OK) {
        status = mfss_sample_create(problem, values, inputs, 0, 0, 0, 0, &sample);
    }
    if (status == MFSS_OK) {
        size_t before = mf_models_earlier_runs(study->models);
        status = mf_study_add_earlier_run(study, sample, values + inputs, collapse);
        study->lesson_count += mf_models_earlier_runs(study->models) - before;
    }
    mfss_sample_destroy(sample);
    mf_free(values);
    return status == MFSS_ERROR_STATE ? MFSS_OK : status; /* no model learns from responses */
}

mfss_status mf_learn_lessons(mf_study *study) {
    mfss_status status = MFSS_OK;
    for (mf_lesson *own = study->lessons; own < study->lessons + MF_LESSONS_A_WAVE; own++) {
        if (status == MFSS_OK && own->bytes.size) {
            status = learn(&(mf_reader){own->bytes.data, own->bytes.size, MFSS_OK}, study);
        }
        mf_writer_free(&own->bytes);
        *own = (mf_lesson){0};
    }
    return status;
}

mfss_status mf_save_lessons(mf_study *study) {
    for (size_t slot = 0; slot < MF_LESSONS_A_WAVE; slot++) {
        mf_lesson *own = &study->lessons[slot];
        if (own->is_unsaved) {
            mf_writer copy = {0};
            mf_put(&copy, own->bytes.data, own->bytes.size, 1);
            MF_TRY(mf_store_put(study->store, LESSON,
                                study->evidence.wave_count * MF_LESSONS_A_WAVE + slot, &copy));
            MF_TRY(mf_store_mark(study->store, &own->is_unsaved, false));
        }
    }
    return MFSS_OK;
}

static mfss_status hold(mf_reader *reader, void *context) {
    mf_put(context, reader->data, reader->left, 1);
    return mf_writer_status(context);
}

mfss_status mf_load_lessons(mf_study *study) {
    const mf_evidence *evidence = &study->evidence;
    for (size_t n = 0; n < evidence->wave_count * MF_LESSONS_A_WAVE; n++) {
        if (evidence->waves[n / MF_LESSONS_A_WAVE]->plan.trains_on_coarse_runs) {
            MF_TRY(mf_store_get_if_any(study->store, LESSON, n, learn, study));
        }
    }
    for (size_t slot = 0; study->coarse.candidates && slot < MF_LESSONS_A_WAVE; slot++) {
        MF_TRY(mf_store_get_if_any(study->store, LESSON,
                                   evidence->wave_count * MF_LESSONS_A_WAVE + slot, hold,
                                   &study->lessons[slot].bytes));
    }
    return MFSS_OK;
}
