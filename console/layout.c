#include "console/layout.h"

#include <pthread.h>
#include <string.h>

#include "workbench/graphviz.h"
#include "workbench/json.h"

/* In the page's pixels, which are Graphviz's points. */
enum { LETTER_WIDTH = 8, MARGIN = 24, LEAST_WIDTH = 72, LONGEST_LABEL = 40, NODE_HEIGHT = 44 };

/* Graphviz keeps state in globals. */
static pthread_mutex_t graphviz_lock = PTHREAD_MUTEX_INITIALIZER;

typedef struct {
    Agraph_t *graph;
    json_t *nodes;
    json_t *edges;
    Agnode_t *node_of[HOLON_MAX_LAYOUT_NODES];
    Agedge_t *edge_of[HOLON_MAX_LAYOUT_EDGES];
    size_t node_count;
    size_t edge_count;
    bool too_large;
} drawing_t;

static void begin(drawing_t *drawing) {
    pthread_mutex_lock(&graphviz_lock);
    *drawing =
        (drawing_t){.graph = holon_graphviz_new(), .nodes = json_array(), .edges = json_array()};
}

static int label_width(const char *label) {
    int letters = holon_text_length(label);
    return LETTER_WIDTH * (letters < LONGEST_LABEL ? letters : LONGEST_LABEL);
}

/* Returns the node's number, adding it if it is new. */
static int node(drawing_t *drawing, const char *kind, const char *name, const char *label) {
    int count = (int)drawing->node_count;
    for (int i = 0; i < count; i++) {
        if (strcmp(holon_json_text_at(json_array_get(drawing->nodes, i), "name"), name) == 0) {
            return i;
        }
    }
    if (count == HOLON_MAX_LAYOUT_NODES) {
        drawing->too_large = true;
        return 0;
    }
    bool round = strcmp(kind, "place") == 0;
    int width =
        (int)holon_later(LEAST_WIDTH, label_width(label) + (round ? 3 * MARGIN / 2 : MARGIN));
    int height = round ? NODE_HEIGHT + MARGIN / 3 : NODE_HEIGHT;
    char text[32];
    drawing->node_count++;
    (void)snprintf(text, sizeof text, "n%d", count);
    Agnode_t *added = drawing->node_of[count] = agnode(drawing->graph, text, 1);
    holon_graphviz_set(added, "shape", round ? "ellipse" : "box");
    holon_graphviz_set(added, "fixedsize", "true");
    holon_graphviz_set(added, "label", "");
    (void)snprintf(text, sizeof text, "%g", (double)width / POINTS_PER_INCH);
    holon_graphviz_set(added, "width", text);
    (void)snprintf(text, sizeof text, "%g", (double)height / POINTS_PER_INCH);
    holon_graphviz_set(added, "height", text);
    json_array_append_new(drawing->nodes,
                          json_pack("{ss ss ss si si}", "name", name, "kind", kind, "label", label,
                                    "width", width, "height", height));
    return count;
}

static void edge(drawing_t *drawing, int from, int to, const char *kind, const char *label) {
    size_t count = drawing->edge_count;
    drawing->too_large |= count == HOLON_MAX_LAYOUT_EDGES;
    if (drawing->too_large) {
        return;
    }
    drawing->edge_count++;
    drawing->edge_of[count] =
        agedge(drawing->graph, drawing->node_of[from], drawing->node_of[to], NULL, 1);
    if (label[0] != '\0') { /* room for it, and for a stream's total below */
        char blank[LONGEST_LABEL + sizeof "\\nn"] = "";
        memset(blank, 'n', (size_t)label_width(label) / LETTER_WIDTH);
        if (strcmp(kind, "stream") == 0) {
            holon_append(blank, sizeof blank, "\\nn");
        }
        holon_graphviz_set(drawing->edge_of[count], "label", blank);
    }
    json_array_append_new(
        drawing->edges, json_pack("{sO sO ss ss}", "from",
                                  json_object_get(json_array_get(drawing->nodes, from), "name"),
                                  "to", json_object_get(json_array_get(drawing->nodes, to), "name"),
                                  "kind", kind, "label", label));
}

static json_t *position(const drawing_t *drawing, pointf at) {
    boxf frame = GD_bb(drawing->graph);
    return json_pack("[ff]", at.x - frame.LL.x, frame.UR.y - at.y);
}

static void trace_edge(const drawing_t *drawing, Agedge_t *line, json_t *object) {
    json_t *points = json_array();
    const bezier *curve =
        ED_spl(line) != NULL && ED_spl(line)->size > 0 ? ED_spl(line)->list : NULL;
    for (int i = 0; curve != NULL && i < curve->size; i++) {
        json_array_append_new(points, position(drawing, curve->list[i]));
    }
    json_object_set_new(object, "points", points);
    json_object_set_new(object, "tip",
                        curve != NULL && curve->eflag ? position(drawing, curve->ep) : json_null());
    json_object_set_new(object, "label_at",
                        ED_label(line) != NULL ? position(drawing, ED_label(line)->pos)
                                               : json_null());
}

static char *finish(drawing_t *drawing) {
    char *text = NULL;
    if (!drawing->too_large && holon_graphviz_lay_out(holon_graphviz_context(), drawing->graph)) {
        boxf frame = GD_bb(drawing->graph);
        for (size_t i = 0; i < drawing->node_count; i++) {
            json_object_set_new(json_array_get(drawing->nodes, i), "at",
                                position(drawing, ND_coord(drawing->node_of[i])));
        }
        for (size_t i = 0; i < drawing->edge_count; i++) {
            trace_edge(drawing, drawing->edge_of[i], json_array_get(drawing->edges, i));
        }
        text = holon_json_pack(json_pack("{sf sf sO sO}", "width", frame.UR.x - frame.LL.x,
                                         "height", frame.UR.y - frame.LL.y, "nodes", drawing->nodes,
                                         "edges", drawing->edges));
        gvFreeLayout(holon_graphviz_context(), drawing->graph);
    }
    agclose(drawing->graph);
    json_decref(drawing->nodes);
    json_decref(drawing->edges);
    pthread_mutex_unlock(&graphviz_lock);
    return text;
}

/* A place of another net keeps that net's name. */
static int place_node(drawing_t *drawing, const holon_nets_t *nets, int net, int number) {
    const holon_place_t *place = &nets->places[number];
    return node(drawing, "place", place->name,
                place->name + (place->net == net ? strlen(nets->nets[net].name) + 1 : 0));
}

static void draw_transition(drawing_t *drawing, const holon_nets_t *nets,
                            const holon_transition_t *transition) {
    static const char *const kinds[] = {"to", "from", "needs", "unless"};
    const holon_arcs_t *lists[] = {&transition->to, &transition->from, &transition->needs,
                                   &transition->unless};
    int own = node(drawing, "transition", transition->name,
                   transition->name + strlen(nets->nets[transition->net].name) + 1);
    for (int kind = 0; kind < HOLON_COUNT(lists); kind++) {
        for (int i = 0; i < lists[kind]->count && !drawing->too_large; i++) {
            char weight[16] = "";
            int place = place_node(drawing, nets, transition->net, lists[kind]->items[i].place);
            if (lists[kind]->items[i].weight != 1) {
                holon_append(weight, sizeof weight, "%d", lists[kind]->items[i].weight);
            }
            edge(drawing, kind == 0 ? own : place, kind == 0 ? place : own, kinds[kind], weight);
        }
    }
}

char *holon_layout_net(const holon_unit_def_t *unit, int net) {
    const holon_net_t *def = &unit->nets.nets[net];
    drawing_t drawing;
    begin(&drawing);
    for (int i = 0; i < def->place_count && !drawing.too_large; i++) {
        place_node(&drawing, &unit->nets, net, def->first_place + i);
    }
    for (int i = 0; i < def->transition_count && !drawing.too_large; i++) {
        draw_transition(&drawing, &unit->nets, &unit->nets.transitions[def->first_transition + i]);
    }
    return finish(&drawing);
}

char *holon_layout_streams(const holon_scenario_t *scenario) {
    drawing_t drawing;
    begin(&drawing);
    for (int i = 0; i < scenario->stream_count && !drawing.too_large; i++) {
        const char *source = scenario->units[scenario->streams[i].source]->name;
        const char *target = scenario->units[scenario->streams[i].target]->name;
        int from = node(&drawing, "unit", source, source);
        edge(&drawing, from, node(&drawing, "unit", target, target), "stream",
             scenario->streams[i].name);
    }
    return finish(&drawing);
}
