/* Whole files. A saved object is a 40-byte header and its encoding; see docs/formats.md. */
#ifndef MF_CORE_FILE_H
#define MF_CORE_FILE_H

#include "core/bytes.h"

/* Writes what the writer holds. A regular file is replaced whole or left as it was. */
mfss_status mf_write_file(const char *path, const mf_writer *contents);

/* `kind` names the handle in at most 8 characters. */
typedef void (*mf_encoder)(const void *object, mf_writer *writer);
mfss_status mf_save_object(const char *path, const char *kind, mf_encoder encode,
                           const void *object);

/* The decoder is given exactly the encoding, and ends with mf_reader_finish. `result` is passed to
   it as it is. */
typedef mfss_status (*mf_decoder)(mf_reader *reader, void *result);
mfss_status mf_load_object(const char *path, const char *kind, mf_decoder decode, void *result);

#endif
