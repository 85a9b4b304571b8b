/* The fewest places whose tokens tell all the others'. Those that start empty are preferred: in a
 * production cell they are the operations, and a deadlock is too many parts in them. */
#pragma once

#include "model/net.h"

/* Fills `places`, which has room for all, and returns their number. No monitor is among them. */
int holon_axes_find(const holon_nets_t *nets, int *places);
