#include "core/text.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

/* Neither glibc nor musl allocates for the C locale, so this cannot fail. */
static locale_t enter_c_locale(void) {
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void leave_c_locale(locale_t host) {
    freelocale(uselocale(host));
}

int mf_vformat(char *text, size_t size, const char *format, va_list arguments) {
    locale_t host = enter_c_locale();
    int length = vsnprintf(text, size, format, arguments);
    leave_c_locale(host);
    return length;
}

int mf_format(char *text, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = mf_vformat(text, size, format, arguments);
    va_end(arguments);
    return length;
}

int mf_scan(const char *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    locale_t host = enter_c_locale();
    int count = vsscanf(text, format, arguments);
    leave_c_locale(host);
    va_end(arguments);
    return count;
}

mf_number_text mf_number(double value) {
    mf_number_text number;
    locale_t host = enter_c_locale();
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, value);
        if (strtod(number.text, NULL) == value) {
            break;
        }
    }
    leave_c_locale(host);
    return number;
}
