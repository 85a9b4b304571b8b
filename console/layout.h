/* Graphviz places the nodes of nets and streams. It is given only sizes, never a user's text, and
 * the page draws the result. Any thread may call these. */
#pragma once

#include <jansson.h>

#include "model/scenario.h"

/* Both return JSON text to be released with free(), or NULL if the graph is too large. */
char *holon_layout_net(const holon_unit_def_t *unit, int net);
char *holon_layout_streams(const holon_scenario_t *scenario);
