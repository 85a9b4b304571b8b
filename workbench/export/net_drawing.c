#include "workbench/export/net_drawing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/graphviz.h"
#include "workbench/scratch.h"

/* In points. */
enum { MARGIN = 60, LETTER = 10, ROW = 100 };

enum { MOST_DOTS = 4, LINE_LETTERS = 28, LONGEST_TEXT = 400 };

/* Graphviz reads escapes and entities in a label, so both are written out. A long text is broken at
 * its spaces. */
static void write_text(FILE *label, const char *text) {
    int letters = 0;
    for (int total = 0; *text != '\0'; text++) {
        bool starts = (*text & 0xC0) != 0x80;
        letters += starts;
        total += starts;
        if (total > LONGEST_TEXT) {
            (void)fputs("...", label);
            return;
        }
        if ((unsigned char)*text <= ' ') {
            (void)fputs(letters > LINE_LETTERS ? "\\n" : " ", label);
            letters = letters > LINE_LETTERS ? 0 : letters;
        } else if (*text == '\\' || *text == '&') {
            (void)fputs(*text == '&' ? "&amp;" : "\\\\", label);
        } else {
            (void)fputc(*text, label);
        }
    }
}

static void label_node(Agnode_t *drawn, const holon_sheet_node_t *node) {
    holon_buffer_t buffer;
    FILE *label = holon_buffer_open(&buffer);
    write_text(label, node->name);
    (void)fputs(node->tokens > 0 ? "\\n" : "", label);
    if (node->tokens > MOST_DOTS) {
        (void)fprintf(label, "%d × ", node->tokens);
    }
    for (int i = 0; i < (node->tokens > MOST_DOTS ? 1 : node->tokens); i++) {
        (void)fputs("●", label);
    }
    for (int i = 0; i < node->note_count; i++) {
        (void)fprintf(label, "\\n%.20s: ", node->notes[i].key);
        write_text(label, node->notes[i].text);
    }
    char *text = holon_buffer_close(&buffer);
    holon_graphviz_set(drawn, "label", text);
    free(text);
}

static Agnode_t *node_at(Agraph_t *graph, int number) {
    char name[16];
    (void)snprintf(name, sizeof name, "n%d", number);
    return agnode(graph, name, 1);
}

static void draw_arc(Agraph_t *graph, const holon_sheet_arc_t *arc) {
    static const char *const heads[] = {"normal", "normal", "odot", "dot"};
    Agedge_t *edge =
        agedge(graph, node_at(graph, arc->source), node_at(graph, arc->target), NULL, 1);
    holon_graphviz_set(edge, "arrowhead", heads[arc->kind]);
    if (arc->kind == HOLON_SHEET_NEEDS) {
        holon_graphviz_set(edge, "style", "dashed");
    }
    if (arc->weight != 1) {
        char weight[16];
        (void)snprintf(weight, sizeof weight, "%d", arc->weight);
        holon_graphviz_set(edge, "label", weight);
    }
}

/* An editor shows only the names, so a layout for one leaves no room for the rest. */
static Agraph_t *draw(const holon_net_sheet_t *sheet, bool names_only) {
    Agraph_t *graph = holon_graphviz_new();
    holon_graphviz_set(graph, "pad", "0.2");
    agattr(graph, AGNODE, "fontname", "Helvetica");
    agattr(graph, AGNODE, "fontsize", "12");
    agattr(graph, AGNODE, "style", "filled");
    agattr(graph, AGEDGE, "fontname", "Helvetica");
    for (int i = 0; i < sheet->node_count; i++) {
        Agnode_t *node = node_at(graph, i);
        holon_graphviz_set(node, "shape", i < sheet->place_count ? "ellipse" : "box");
        holon_graphviz_set(node, "fillcolor", i < sheet->place_count ? "white" : "#e8ecf1");
        label_node(node, names_only ? &(holon_sheet_node_t){.name = sheet->nodes[i].name}
                                    : &sheet->nodes[i]);
    }
    for (int i = 0; i < sheet->arc_count; i++) {
        draw_arc(graph, &sheet->arcs[i]);
    }
    return graph;
}

static bool place_by_graphviz(holon_net_sheet_t *sheet) {
    if (sheet->node_count > HOLON_MAX_LAYOUT_NODES || sheet->arc_count > HOLON_MAX_LAYOUT_EDGES) {
        return false;
    }
    GVC_t *context = holon_graphviz_context();
    Agraph_t *graph = draw(sheet, true);
    holon_graphviz_set(graph, "nodesep", "0.7");
    bool done = holon_graphviz_lay_out(context, graph);
    for (int i = 0; i < sheet->node_count && done; i++) {
        pointf at = ND_coord(node_at(graph, i));
        sheet->nodes[i].x = round(MARGIN + at.x - GD_bb(graph).LL.x);
        sheet->nodes[i].y = round(MARGIN + GD_bb(graph).UR.y - at.y);
        sheet->nodes[i].placed = true;
    }
    if (done) {
        gvFreeLayout(context, graph);
    }
    agclose(graph);
    return done;
}

/* Fills rows below the nodes that have a position. Going by the arcs keeps neighbours close. */
static void place_in_rows(holon_net_sheet_t *sheet) {
    enum { LEAST_COLUMNS = 6, MOST_LETTERS = 40 };
    double letters = 0;
    double top = MARGIN;
    for (int i = 0; i < sheet->node_count; i++) {
        top = sheet->nodes[i].placed ? fmax(top, sheet->nodes[i].y + ROW) : top;
        letters = fmax(letters, (double)strnlen(sheet->nodes[i].name, MOST_LETTERS));
    }
    int columns = (int)fmax(LEAST_COLUMNS, sqrt(sheet->node_count));
    int ends = 2 * sheet->arc_count;
    for (int i = 0, filled = 0; i < ends + sheet->node_count; i++) {
        int number = i >= ends    ? i - ends
                     : i % 2 == 0 ? sheet->arcs[i / 2].source
                                  : sheet->arcs[i / 2].target;
        holon_sheet_node_t *node = &sheet->nodes[number];
        if (!node->placed) {
            int row = filled / columns;
            node->x = MARGIN + (ROW + LETTER * letters) * (filled++ % columns);
            node->y = top + ROW * row;
            node->placed = true;
        }
    }
}

void holon_net_place_nodes(holon_net_sheet_t *sheet) {
    int placed = 0;
    for (int i = 0; i < sheet->node_count; i++) {
        placed += sheet->nodes[i].placed;
    }
    if (placed > 0 || !place_by_graphviz(sheet)) {
        place_in_rows(sheet);
    }
}

bool holon_net_write_dot(FILE *out, holon_net_sheet_t *sheet) {
    Agraph_t *graph = draw(sheet, false);
    bool written = agwrite(graph, out) == 0;
    agclose(graph);
    return written;
}

/* For a net too large to lay out: straight arcs between the editor's positions, or rows. */
static bool pin_nodes(GVC_t *context, Agraph_t *graph, holon_net_sheet_t *sheet) {
    place_in_rows(sheet);
    for (int i = 0; i < sheet->node_count; i++) {
        char position[64];
        (void)snprintf(position, sizeof position, "%.0f,%.0f", sheet->nodes[i].x,
                       -sheet->nodes[i].y);
        holon_graphviz_set(node_at(graph, i), "pos", position);
    }
    holon_graphviz_set(graph, "splines", "line");
    holon_graphviz_set(graph, "outputorder", "edgesfirst");
    return gvLayout(context, graph, "nop") == 0;
}

bool holon_net_write_svg(FILE *out, holon_net_sheet_t *sheet) {
    GVC_t *context = holon_graphviz_context();
    Agraph_t *graph = draw(sheet, false);
    bool written = holon_graphviz_lay_out(context, graph) || pin_nodes(context, graph, sheet);
    if (written) {
        written = gvRender(context, graph, "svg", out) == 0;
        gvFreeLayout(context, graph);
    }
    agclose(graph);
    return written;
}
