/* The state graph of a diagnosis's report. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/diagnose/report_parts.h"
#include "workbench/graphviz.h"
#include "workbench/scratch.h"

enum { MOST_STATES = 30, MOST_EDGES = 70, MOST_DEVIATIONS = 5, MOST_IN_A_ROW = 12 };

static const char ALARM[] = "#c62817";

typedef struct {
    const holon_log_page_t *page;
    Agraph_t *graph;
    Agnode_t **nodes; /* per state; NULL if it is not drawn */
} drawing_t;

static void add_state(drawing_t *drawing, int position) {
    if (position < 0 || drawing->nodes[position] != NULL) {
        return;
    }
    const holon_log_page_t *page = drawing->page;
    const holon_log_state_t *state = &page->diagnosis->states[position];
    bool unknown = page->diagnosis->routine != NULL && !state->known;
    bool abnormal = page->deviant[position] || unknown;
    Agnode_t *node = agnode(drawing->graph, holon_arena_format(page->scratch, "%d", state->id), 1);
    drawing->nodes[position] = node;
    holon_graphviz_set(node, "label",
                       holon_arena_format(page->scratch, "%d%s%s", state->id,
                                          page->deviant[position] ? " ✕" : "",
                                          unknown ? "\\nnew" : ""));
    holon_graphviz_set(node, "shape", state->bottleneck ? "doublecircle" : "circle");
    holon_graphviz_set(node, "margin", "0.02");
    holon_graphviz_set(node, "style", "filled");
    holon_graphviz_set(node, "fontname", "sans-serif");
    holon_graphviz_set(node, "fillcolor", abnormal ? "#fbdcd7" : "#eceef0");
    holon_graphviz_set(node, "color", abnormal ? ALARM : "#464c52");
}

static bool is_unexpected(const holon_diagnosis_t *diagnosis, const holon_succession_t *step) {
    for (int i = 0; i < diagnosis->deviation_count; i++) {
        const holon_finding_in_log_t *found = &diagnosis->deviations[i];
        if (found->kind == HOLON_DEVIATION_UNEXPECTED &&
            found->state == diagnosis->states[step->from].id &&
            found->successor == diagnosis->states[step->to].id) {
            return true;
        }
    }
    return false;
}

static void add_edge(const drawing_t *drawing, const holon_succession_t *step, int64_t most) {
    holon_arena_t *scratch = drawing->page->scratch;
    bool unexpected = is_unexpected(drawing->page->diagnosis, step);
    Agedge_t *edge =
        agedge(drawing->graph, drawing->nodes[step->from], drawing->nodes[step->to], NULL, 1);
    double share = (double)step->count / (double)most;
    holon_graphviz_set(edge, "label", holon_arena_format(scratch, " %" PRId64, step->count));
    holon_graphviz_set(edge, "penwidth", holon_arena_format(scratch, "%.1f", 0.7 + 2 * share));
    holon_graphviz_set(edge, "fontname", "sans-serif");
    holon_graphviz_set(edge, "fontsize", "11");
    holon_graphviz_set(edge, "arrowsize", "0.7");
    holon_graphviz_set(edge, "color", unexpected ? ALARM : "#6b737b");
    holon_graphviz_set(edge, "style", unexpected ? "dashed" : "solid");
}

static int compare_counts(const void *first, const void *second) {
    const holon_succession_t *a = first;
    const holon_succession_t *b = second;
    if (a->count != b->count) {
        return a->count > b->count ? -1 : 1;
    }
    return a->from != b->from ? a->from - b->from : a->to - b->to;
}

static void add_edges(const drawing_t *drawing) {
    const holon_diagnosis_t *diagnosis = drawing->page->diagnosis;
    holon_succession_t *steps = holon_alloc(diagnosis->succession_count, sizeof *steps);
    int count = 0;
    for (int i = 0; i < diagnosis->succession_count; i++) {
        holon_succession_t step = diagnosis->successions[i];
        if (drawing->nodes[step.from] != NULL && drawing->nodes[step.to] != NULL) {
            steps[count++] = step;
        }
    }
    qsort(steps, count, sizeof *steps, compare_counts);
    for (int i = 0, extra = 0; i < count; i++) {
        if (i < MOST_EDGES || (is_unexpected(diagnosis, &steps[i]) && extra++ < MOST_DEVIATIONS)) {
            add_edge(drawing, &steps[i], steps[0].count);
        }
    }
    free(steps);
}

static Agraph_t *draw(const holon_log_page_t *page) {
    const holon_diagnosis_t *diagnosis = page->diagnosis;
    drawing_t drawing = {page, holon_graphviz_new(),
                         holon_arena_alloc(page->scratch, diagnosis->state_count, sizeof(void *))};
    for (int i = 0; i < page->visited && i < MOST_STATES; i++) {
        add_state(&drawing, page->by_visits[i]);
    }
    for (int i = 0; i < diagnosis->deviation_count && i < MOST_DEVIATIONS; i++) {
        add_state(&drawing, holon_log_page_state(page, diagnosis->deviations[i].state));
        add_state(&drawing, holon_log_page_state(page, diagnosis->deviations[i].successor));
    }
    add_edges(&drawing);
    if (page->visited > MOST_IN_A_ROW) {
        holon_graphviz_set(drawing.graph, "rankdir", "TB");
        holon_graphviz_set(drawing.graph, "ranksep", "0.1");
        holon_graphviz_set(drawing.graph, "nodesep", "0.4");
    }
    return drawing.graph;
}

static bool write_picture(FILE *out, Agraph_t *graph) {
    GVC_t *context = holon_graphviz_context();
    holon_buffer_t buffer;
    FILE *aside = holon_buffer_open(&buffer);
    if (holon_graphviz_lay_out(context, graph)) {
        gvRender(context, graph, "svg", aside);
        gvFreeLayout(context, graph);
    }
    char *text = holon_buffer_close(&buffer);
    const char *size_given = strstr(text, "<svg ");
    const char *namespaces = size_given != NULL ? strstr(size_given, " xmlns") : NULL;
    const char *body = namespaces != NULL ? strchr(namespaces, '>') : NULL;
    if (body != NULL) {
        (void)fprintf(out,
                      "<figure class=\"graph\">%.*s role=\"img\" aria-label=\"State graph\"%s"
                      "</figure>",
                      (int)(namespaces - size_given), size_given, body);
    }
    free(text);
    return body != NULL;
}

void holon_log_page_graph(const holon_log_page_t *page) {
    Agraph_t *graph = draw(page);
    int steps = page->diagnosis->succession_count;
    if (!write_picture(page->out, graph)) {
        holon_html_element(page->out, "p", "note", "The graph is too tangled to draw.");
    } else {
        holon_html_element(page->out, "p", "note",
                           "An arrow says how often one state followed another. A double ring is "
                           "a bottleneck.%s",
                           page->diagnosis->deviation_count > 0
                               ? " ✕ marks a state with a deviation, and dashes an unexpected step."
                               : "");
        if (agnnodes(graph) < page->visited || agnedges(graph) < steps) {
            holon_html_element(page->out, "p", "note",
                               "Only the most frequent are drawn: %d of %d states and %d of %d "
                               "arrows.",
                               agnnodes(graph), page->visited, agnedges(graph), steps);
        }
    }
    agclose(graph);
}
