/* The constants inside an equation's nodes: which may be fitted, and in what units. */
#ifndef MF_SURROGATE_EQUATION_CONSTANTS_H
#define MF_SURROGATE_EQUATION_CONSTANTS_H

#include <stdbool.h>

#include "kernels/difference.h"

bool mf_constant_is_free(const mf_node *node, size_t constant);
/* By that many of its natural units. Returns false if it reaches the top of its range. */
bool mf_move_constant(mf_node *node, size_t constant, double units);

#endif
