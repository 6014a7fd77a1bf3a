/* A host's plug-in, which is all that links libmfss there. */
#include "guest/shaken.h"

double plugin_probability(const char *path) {
    return shaken_answer(MFSS_METHOD_GUIDED, path).limits[0][0];
}
