/* What a heading says of a time. A unit is given as its seconds: 0 if the text states none, and NaN
   if it states one that is no known time. */
#ifndef MF_READERS_TIME_HEADING_H
#define MF_READERS_TIME_HEADING_H

#include <stdbool.h>

bool mf_names_time(const char *heading);
/* A heading that does not name a time may be a title, so less of it is taken for a unit. */
double mf_time_unit_of(const char *heading, bool names_time);
/* The unit just after the word "time", in a line such as "Time (ms) Ground motion". */
double mf_time_unit_in_title(const char *line);

#endif
