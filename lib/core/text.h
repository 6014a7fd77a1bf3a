/* Formatting that ignores the host's locale. */
#ifndef MF_CORE_TEXT_H
#define MF_CORE_TEXT_H

#include <stdarg.h>
#include <stddef.h>

/* As vsnprintf and snprintf, in the C locale. */
int mf_vformat(char *text, size_t size, const char *format, va_list arguments);
__attribute__((format(printf, 3, 4))) int mf_format(char *text, size_t size, const char *format,
                                                    ...);

/* As sscanf, in the C locale. */
__attribute__((format(scanf, 2, 3))) int mf_scan(const char *text, const char *format, ...);

/* The shortest %g form that reads back as the same double. */
typedef struct mf_number_text {
    char text[32];
} mf_number_text;
mf_number_text mf_number(double value);

#endif
