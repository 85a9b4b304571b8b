/* Adds constraints to a net in a scenario's text, and leaves all else as it was written. */
#pragma once

#include "model/net.h"
#include "model/text.h"

/* Returns the file's new text, or NULL if the net is not written there in a form that can be added
 * to. The constraints are plain lines of text. */
char *holon_amend_net(holon_arena_t *arena, const holon_source_t *source, const holon_net_t *net,
                      const char *const *constraints, int count);
