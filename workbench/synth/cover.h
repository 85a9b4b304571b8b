/* Few cuts that together exclude every bad point. */
#pragma once

#include "workbench/synth/separator.h"

/* Appends a cut for each bad point that earlier ones do not exclude. Marks those that have none in
 * `stuck` and returns their number; with no `stuck` it ends at the first. Clears `proven` unless
 * the solver showed that they can have none. */
int holon_separate_each(const holon_separation_t *problem, holon_cuts_t *cuts, bool *stuck,
                        bool *proven);

/* Replaces cuts that exclude every bad point by as few as it can find, with small weights. */
void holon_cover_improve(const holon_separation_t *problem, holon_cuts_t *cuts);
