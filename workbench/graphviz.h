/* Graphs that Graphviz lays out from left to right, with a bound on its effort. Graphviz keeps
 * state in globals, so only one thread may use it at a time. */
#pragma once

#include <gvc.h>
#include <stdbool.h>

/* Of a graph that is laid out. */
enum { HOLON_MAX_LAYOUT_NODES = 400, HOLON_MAX_LAYOUT_EDGES = 800 };

/* Returns a context that is never freed: Graphviz's font plugin keeps pointers into the last one
 * that it served, and would read them under the next. */
GVC_t *holon_graphviz_context(void);

/* Returns an empty graph, to be released with agclose(). */
Agraph_t *holon_graphviz_new(void);

/* Sets an attribute of a graph, a node or an edge. */
void holon_graphviz_set(void *object, const char *key, const char *value);

/* Returns false, at once, if the graph is too large or too tangled. */
bool holon_graphviz_lay_out(GVC_t *context, Agraph_t *graph);
