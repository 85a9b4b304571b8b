/* A monitor's tokens are never kept. They follow from the marking that is, so a constraint that was
 * edited meanwhile holds as it is now written. */
#pragma once

#include "units/recall.h"

/* Returns false, and says why, if the marking among `items` violates a monitor's constraint. */
bool holon_monitors_fit(const holon_nets_t *nets, const holon_kept_t *items, int count, char *why,
                        size_t size);

void holon_monitors_restore(const holon_nets_t *nets, const holon_kept_t *items, int count,
                            double *signals);
