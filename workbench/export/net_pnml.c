#include "workbench/export/net_pnml.h"

#include "workbench/export/net_drawing.h"
#include "workbench/report/html.h"

#define OWN_PART "<toolspecific tool=\"holon\" version=\"1\">"

static void write_element(FILE *out, const char *before, const char *tag, const char *text,
                          const char *after) {
    (void)fprintf(out, "%s<%s>", before, tag);
    holon_html_text(out, text);
    (void)fprintf(out, "</%s>%s", tag, after);
}

static void write_node(FILE *out, const holon_sheet_node_t *node, const char *tag) {
    (void)fprintf(out, "      <%s id=\"%s\">\n", tag, node->id);
    write_element(out, "        <name>", "text", node->name,
                  "<graphics><offset x=\"0\" y=\"30\"/></graphics></name>\n");
    (void)fprintf(out, "        <graphics><position x=\"%.10g\" y=\"%.10g\"/></graphics>\n",
                  node->x, node->y);
    if (node->tokens > 0) {
        (void)fprintf(out, "        <initialMarking><text>%d</text></initialMarking>\n",
                      node->tokens);
    }
    if (node->note_count > 0) {
        (void)fputs("        " OWN_PART "\n", out);
        for (int i = 0; i < node->note_count; i++) {
            write_element(out, "          ", node->notes[i].key, node->notes[i].text, "\n");
        }
        (void)fputs("        </toolspecific>\n", out);
    }
    (void)fprintf(out, "      </%s>\n", tag);
}

static void write_line(FILE *out, holon_net_sheet_t *sheet, holon_sheet_arc_t arc,
                       const char *label) {
    (void)fprintf(out, "      <arc id=\"%s\" source=\"%s\" target=\"%s\">",
                  holon_net_sheet_id(sheet, "", "arc"), sheet->nodes[arc.source].id,
                  sheet->nodes[arc.target].id);
    if (arc.weight != 1) {
        (void)fprintf(out, "<inscription><text>%d</text></inscription>", arc.weight);
    }
    (void)fprintf(out, "%s</arc>\n", label);
}

/* The standard has no read arcs. An arc each way behaves the same in every tool, unless a third arc
 * takes from that place too. */
static void write_arc(FILE *out, holon_net_sheet_t *sheet, holon_sheet_arc_t arc) {
    static const char *const labels[] = {"", "", "<type value=\"inhibitor\"/>",
                                         "<type value=\"test\"/>"};
    static const char half[] = OWN_PART "<read/></toolspecific>";
    if (arc.kind != HOLON_SHEET_NEEDS || arc.also_taken) {
        write_line(out, sheet, arc, labels[arc.kind]);
        return;
    }
    write_line(out, sheet, arc, half);
    write_line(
        out, sheet,
        (holon_sheet_arc_t){.source = arc.target, .target = arc.source, .weight = arc.weight},
        half);
}

void holon_net_write_pnml(FILE *out, holon_net_sheet_t *sheet) {
    holon_net_place_nodes(sheet);
    (void)fprintf(out,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                  "<pnml xmlns=\"http://www.pnml.org/version-2009/grammar/pnml\">\n"
                  "  <net id=\"%s\" type=\"http://www.pnml.org/version-2009/grammar/ptnet\">\n",
                  holon_net_sheet_id(sheet, sheet->name, "net"));
    write_element(out, "    <name>", "text", sheet->name, "</name>\n");
    if (sheet->grafcet) {
        write_element(out, "    " OWN_PART, "kind", "grafcet", "</toolspecific>\n");
    }
    (void)fprintf(out, "    <page id=\"%s\">\n", holon_net_sheet_id(sheet, "page", "page"));
    for (int i = 0; i < sheet->node_count; i++) {
        write_node(out, &sheet->nodes[i], i < sheet->place_count ? "place" : "transition");
    }
    for (int i = 0; i < sheet->arc_count; i++) {
        write_arc(out, sheet, sheet->arcs[i]);
    }
    (void)fputs("    </page>\n  </net>\n</pnml>\n", out);
}

void holon_pnml_write(FILE *out, const holon_nets_t *nets, const holon_pnml_t *original) {
    holon_arena_t *arena = holon_arena_new();
    holon_net_write_pnml(out, holon_net_sheet_new(arena, nets, HOLON_ALL_NETS, original));
    holon_arena_destroy(&arena);
}
