/* `mfss status`. */
#ifndef MF_COMMAND_STATUS_H
#define MF_COMMAND_STATUS_H

#include <mfss/mfss.h>

void mf_print_status(const mfss_result *result);

#endif
