#include "loads/fingerprint.h"

#include <string.h>

#include "core/bytes.h"
#include "core/text.h"

mfss_status mf_check_all_within(const char *name, const double *values, size_t count, double least,
                                double most) {
    for (size_t i = 0; i < count; i++) {
        if (!(values[i] >= least && values[i] <= most)) {
            char label[96];
            mf_format(label, sizeof label, "%s[%zu]", name, i);
            return mf_check_range(label, values[i], least, most);
        }
    }
    return MFSS_OK;
}

uint64_t mf_fingerprint_values(uint64_t start, const double *values, size_t count) {
    enum { CHUNK = 256 };
    uint32_t rounded[CHUNK];
    for (size_t done = 0; done < count; done += CHUNK) {
        size_t size = mf_min(CHUNK, count - done);
        for (size_t i = 0; i < size; i++) {
            uint64_t bits;
            memcpy(&bits, &values[done + i], sizeof bits);
            rounded[i] = (uint32_t)((bits + 0x80000000U) >> 32);
        }
        start = mf_checksum(start, rounded, size * sizeof *rounded);
    }
    return start;
}
