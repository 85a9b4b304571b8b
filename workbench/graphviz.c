#include "workbench/graphviz.h"

#include <stdlib.h>

/* Graphviz's effort grows steeply with the sum of the columns that the edges cross. */
enum { MOST_CROSSED_COLUMNS = 2000 };

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

/* Graphviz and the font library behind it do not free all that they allocate. */
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void) {
    return "leak:libgvc.so\nleak:libfontconfig.so\n";
}
#endif

GVC_t *holon_graphviz_context(void) {
    static GVC_t *context;
    context = context != NULL ? context : gvContext();
    return context;
}

void holon_graphviz_set(void *object, const char *key, const char *value) {
    agsafeset(object, (char *)key, (char *)value, "");
}

Agraph_t *holon_graphviz_new(void) {
    Agraph_t *graph = agopen("g", Agdirected, NULL);
    holon_graphviz_set(graph, "rankdir", "LR");
    holon_graphviz_set(graph, "ranksep", "0.4");
    holon_graphviz_set(graph, "nodesep", "0.25");
    holon_graphviz_set(graph, "nslimit", "5"); /* these two bound its effort */
    holon_graphviz_set(graph, "mclimit", "0.5");
    return graph;
}

/* Counts from 1 at the right, by the longest path onward that closes no cycle. */
static int column_of(Agraph_t *graph, Agnode_t *node, int columns[]) {
    int *column = &columns[AGSEQ(node) - AGSEQ(agfstnode(graph))];
    if (*column == 0) {
        int onward = 0;
        *column = -1;
        for (Agedge_t *edge = agfstout(graph, node); edge != NULL; edge = agnxtout(graph, edge)) {
            int next = column_of(graph, aghead(edge), columns);
            onward = next > onward ? next : onward;
        }
        *column = onward + 1;
    }
    return *column;
}

static bool is_tangled(Agraph_t *graph) {
    int columns[HOLON_MAX_LAYOUT_NODES] = {0};
    int crossed = 0;
    for (Agnode_t *node = agfstnode(graph); node != NULL; node = agnxtnode(graph, node)) {
        int from = column_of(graph, node, columns);
        for (Agedge_t *edge = agfstout(graph, node); edge != NULL; edge = agnxtout(graph, edge)) {
            bool hangs = agdegree(graph, aghead(edge), 1, 1) == 1;
            crossed += hangs ? 1 : abs(from - column_of(graph, aghead(edge), columns));
        }
    }
    return crossed > MOST_CROSSED_COLUMNS;
}

bool holon_graphviz_lay_out(GVC_t *context, Agraph_t *graph) {
    return agnnodes(graph) <= HOLON_MAX_LAYOUT_NODES && agnedges(graph) <= HOLON_MAX_LAYOUT_EDGES &&
           !is_tangled(graph) && gvLayout(context, graph, "dot") == 0;
}
