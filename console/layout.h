/* Graphviz places the nodes of nets and streams. It is given only sizes, never a user's text, and
 * the page draws the result. Any thread may call these. */
#pragma once

#include <jansson.h>

#include "model/scenario.h"

typedef struct holon_layouts holon_layouts_t;

holon_layouts_t *holon_layouts_new(void);
void holon_layouts_destroy(holon_layouts_t **layouts);

/* Both return JSON text to be released with free(), or NULL if the graph is too large. */
char *holon_layout_net(holon_layouts_t *layouts, const holon_unit_def_t *unit, int net);
char *holon_layout_streams(holon_layouts_t *layouts, const holon_scenario_t *scenario);
