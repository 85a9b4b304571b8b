/* Pictures of nets, by Graphviz. */
#pragma once

#include "workbench/export/net_sheet.h"

enum { HOLON_MAX_PICTURE_ITEMS = 20000 }; /* the nodes and arcs of an SVG */

/* Gives a position to every node that has none. */
void holon_net_place_nodes(holon_net_sheet_t *sheet);

/* These return false if Graphviz fails. */
bool holon_net_write_dot(FILE *out, holon_net_sheet_t *sheet);
bool holon_net_write_svg(FILE *out, holon_net_sheet_t *sheet);
