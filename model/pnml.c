/* Joins the pages of a PNML file into one net. */
#include "model/pnml_reader.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { PAGE_GAP = 120 };

/* Whatever an arc can end at. */
typedef struct node {
    const holon_xml_t *element;
    const holon_xml_t *page;
    bool is_place;
    int number;          /* -1 for a reference, and for a transition that a subprocess replaces */
    struct node *target; /* itself, but for a reference; NULL until that is followed */
    bool shared;         /* a place that a subprocess repeats */
} node_t;

typedef struct {
    holon_pnml_reader_t reader;
    holon_nets_t *nets;
    holon_names_t *nodes; /* by id */
    const holon_xml_t **arcs;
    int arc_count;
    double bottom; /* of the pages so far, or -INFINITY */
} joiner_t;

#define GROW(arena, items, count)                                                                  \
    ((items) = holon_arena_grow((arena), (items), (size_t)(count), sizeof(__typeof__(*(items)))))

static bool is(const holon_xml_t *element, const char *name) {
    return strcasecmp(element->name, name) == 0;
}

static bool goes_on(const joiner_t *joiner, const holon_xml_t *element) {
    return element != NULL &&
           !(joiner->reader.failed && holon_diagnostics_full(joiner->reader.diagnostics));
}

static void add_place(joiner_t *joiner, node_t *node, const char *id) {
    holon_pnml_reader_t *reader = &joiner->reader;
    int number = node->number = joiner->nets->place_count++;
    GROW(reader->arena, joiner->nets->places, number);
    GROW(reader->arena, reader->pnml->places, number);
    GROW(reader->arena, reader->pnml->place_ids, number);
    reader->pnml->place_ids[number] = holon_arena_format(reader->arena, "%s", id);
    reader->pnml->places[number] = holon_pnml_read_node(reader, node->element);
    joiner->nets->places[number] =
        (holon_place_t){.name = holon_pnml_read_name(reader->arena, node->element),
                        .origin = node->element->origin,
                        .signal = number};
    holon_pnml_read_place(reader, node->element, &joiner->nets->places[number]);
}

static void add_transition(joiner_t *joiner, node_t *node, const char *id) {
    holon_pnml_reader_t *reader = &joiner->reader;
    int number = node->number = joiner->nets->transition_count++;
    GROW(reader->arena, joiner->nets->transitions, number);
    GROW(reader->arena, reader->pnml->transitions, number);
    GROW(reader->arena, reader->pnml->transition_ids, number);
    reader->pnml->transition_ids[number] = holon_arena_format(reader->arena, "%s", id);
    reader->pnml->transitions[number] = holon_pnml_read_node(reader, node->element);
    joiner->nets->transitions[number] =
        (holon_transition_t){.name = holon_pnml_read_name(reader->arena, node->element),
                             .origin = node->element->origin,
                             .firings = HOLON_NO_SIGNAL};
    holon_pnml_read_transition(reader, node->element, &joiner->nets->transitions[number]);
}

/* WoPeD saves a subprocess as a page with its transition's id. The page holds a net, which repeats
 * the places around that transition. Returns those ids. */
static holon_names_t *subprocesses_of(const joiner_t *joiner, const holon_xml_t *page) {
    holon_names_t *ids = holon_names_new(joiner->reader.scratch);
    for (const holon_xml_t *child = page->first; child != NULL; child = child->next) {
        const char *id = holon_xml_attribute(child, "id");
        if (is(child, "page") && id != NULL &&
            holon_xml_child(holon_xml_child(child, "net"), "transition") != NULL) {
            holon_names_add(ids, id, NULL);
        }
    }
    return ids;
}

static void add_node(joiner_t *joiner, node_t found, const holon_names_t *subprocesses,
                     bool in_subprocess) {
    const holon_xml_t *element = found.element;
    const char *id = holon_xml_attribute(element, "id");
    if (id == NULL || id[0] == '\0') {
        holon_pnml_refuse(&joiner->reader, element, "this <%s> has no id", element->name);
        return;
    }
    node_t *node = holon_names_get(joiner->nodes, id);
    if (node != NULL && in_subprocess && node->is_place && found.is_place &&
        node->page != found.page) {
        node->shared = true;
        return;
    }
    if (node != NULL) {
        holon_pnml_refuse(&joiner->reader, element, "the id '%s' is already used on line %d", id,
                          node->element->origin.line);
        return;
    }
    node = memcpy(holon_arena_alloc(joiner->reader.scratch, 1, sizeof found), &found, sizeof found);
    holon_names_add(joiner->nodes, id, node);
    holon_pnml_check_labels(&joiner->reader, element);
    node->target = is(element, "place") || is(element, "transition") ? node : NULL;
    if (is(element, "place")) {
        add_place(joiner, node, id);
    } else if (is(element, "transition") && holon_names_find(subprocesses, id) < 0) {
        add_transition(joiner, node, id);
    }
}

/* Each page has coordinates of its own, so its nodes go below those of the pages before. */
static void stack_page(joiner_t *joiner, int first_place, int first_transition) {
    holon_pnml_t *pnml = joiner->reader.pnml;
    int places = joiner->nets->place_count - first_place;
    int count = places + joiner->nets->transition_count - first_transition;
    double top = INFINITY;
    double above = joiner->bottom;
    for (int i = 0; i < 2 * count; i++) {
        int at = i % count;
        holon_pnml_node_t *node = at < places ? &pnml->places[first_place + at]
                                              : &pnml->transitions[first_transition + at - places];
        if (node->placed && i < count) {
            top = fmin(top, node->y);
        } else if (node->placed) {
            node->y += isfinite(above) ? above + PAGE_GAP - top : 0;
            joiner->bottom = fmax(joiner->bottom, node->y);
        }
    }
}

static void read_page(joiner_t *joiner, const holon_xml_t *page, bool in_subprocess) {
    const holon_names_t *subprocesses = subprocesses_of(joiner, page);
    int first_place = joiner->nets->place_count;
    int first_transition = joiner->nets->transition_count;
    holon_pnml_check_labels(&joiner->reader, page);
    for (const holon_xml_t *child = page->first; goes_on(joiner, child); child = child->next) {
        bool is_place = is(child, "place") || is(child, "referencePlace");
        if (is_place || is(child, "transition") || is(child, "referenceTransition")) {
            add_node(joiner, (node_t){child, page, is_place, .number = -1}, subprocesses,
                     in_subprocess);
        } else if (is(child, "arc") || holon_xml_attribute(child, "source") != NULL) {
            GROW(joiner->reader.scratch, joiner->arcs, joiner->arc_count);
            joiner->arcs[joiner->arc_count++] = child;
        } else if (is(child, "module") || is(child, "instance")) {
            holon_pnml_refuse(&joiner->reader, child, "modular nets (<%s>) are not supported",
                              child->name);
        }
    }
    stack_page(joiner, first_place, first_transition);
    for (const holon_xml_t *child = page->first; goes_on(joiner, child); child = child->next) {
        if (is(child, "page") || is(child, "net")) {
            read_page(joiner, child, is(child, "net"));
        }
    }
}

static node_t *mentioned(joiner_t *joiner, const holon_xml_t *element, const char *attribute) {
    const char *id = holon_xml_attribute(element, attribute);
    node_t *node = id != NULL ? holon_names_get(joiner->nodes, id) : NULL;
    if (id == NULL) {
        holon_pnml_refuse(&joiner->reader, element, "this <%s> has no '%s'", element->name,
                          attribute);
    } else if (node == NULL) {
        holon_pnml_refuse(&joiner->reader, element,
                          "the %s '%s' of this <%s> is not the id of a place or a transition",
                          attribute, id, element->name);
    }
    return node;
}

static void follow_reference(joiner_t *joiner, node_t *start) {
    node_t *end = start;
    for (int steps = 0; end != NULL && end->target == NULL; steps++) {
        if (steps > holon_names_count(joiner->nodes)) {
            holon_pnml_refuse(&joiner->reader, end->element, "this reference is part of a cycle");
            return;
        }
        end = mentioned(joiner, end->element, "ref");
    }
    for (node_t *node = start; end != NULL && node->target == NULL;
         node = mentioned(joiner, node->element, "ref")) {
        node->target = end->target;
        if (node->is_place != end->is_place) {
            holon_pnml_refuse(&joiner->reader, node->element, "this <%s> refers to a %s",
                              node->element->name, end->is_place ? "place" : "transition");
        }
    }
}

static void append_arc(joiner_t *joiner, holon_arcs_t *arcs, holon_arc_t arc) {
    GROW(joiner->reader.arena, arcs->items, arcs->count);
    arcs->items[arcs->count++] = arc;
}

static void connect(joiner_t *joiner, const holon_xml_t *element, const node_t *place,
                    const node_t *other, bool from_place) {
    holon_arc_t arc = {.place = place->number};
    holon_pnml_arc_t kind = holon_pnml_read_arc(&joiner->reader, element, from_place, &arc.weight);
    if (other->number < 0) {
        if (!place->shared || kind != HOLON_PNML_NORMAL || arc.weight != 1) {
            holon_pnml_refuse(&joiner->reader, element,
                              "a subprocess can be flattened only if its arcs are plain and its "
                              "page repeats their places");
        }
        return;
    }
    holon_transition_t *transition = &joiner->nets->transitions[other->number];
    if (kind == HOLON_PNML_INHIBITOR && !from_place) {
        holon_pnml_refuse(&joiner->reader, element, "an inhibitor arc must start at a place");
    } else if (kind == HOLON_PNML_INHIBITOR || kind == HOLON_PNML_READ) {
        append_arc(joiner, kind == HOLON_PNML_READ ? &transition->needs : &transition->unless, arc);
    } else if (kind != HOLON_PNML_NO_ARC) {
        append_arc(joiner, from_place ? &transition->from : &transition->to, arc);
    }
    if (kind == HOLON_PNML_BOTH_WAYS) {
        append_arc(joiner, from_place ? &transition->to : &transition->from, arc);
    }
}

static void read_arc(joiner_t *joiner, const holon_xml_t *element) {
    const node_t *source = mentioned(joiner, element, "source");
    const node_t *target = mentioned(joiner, element, "target");
    int weight = 0;
    holon_pnml_check_labels(&joiner->reader, element);
    if (source == NULL || target == NULL) {
        return;
    }
    if (source->is_place != target->is_place) {
        connect(joiner, element, (source->is_place ? source : target)->target,
                (source->is_place ? target : source)->target, source->is_place);
    } else if (holon_pnml_read_arc(&joiner->reader, element, true, &weight) != HOLON_PNML_NO_ARC) {
        holon_pnml_refuse(&joiner->reader, element, "this arc joins two %s",
                          source->is_place ? "places" : "transitions");
    }
}

/* Parallel arcs that move tokens add up. Of those that only test, the strictest counts. */
static void merge_parallel(joiner_t *joiner, holon_transition_t *transition, holon_arcs_t *arcs,
                           int *slots) {
    int kept = 0;
    for (int i = 0; i < arcs->count; i++) {
        holon_arc_t arc = arcs->items[i];
        if (slots[arc.place] >= kept || arcs->items[slots[arc.place]].place != arc.place) {
            slots[arc.place] = kept;
            arcs->items[kept++] = arc;
            continue;
        }
        int *weight = &arcs->items[slots[arc.place]].weight;
        if (arcs == &transition->unless || arcs == &transition->needs) {
            *weight = (arc.weight > *weight) == (arcs == &transition->needs) ? arc.weight : *weight;
        } else if (*weight + arc.weight <= HOLON_MAX_TOKENS) {
            *weight += arc.weight;
        } else {
            holon_pnml_refuse(&joiner->reader, &(holon_xml_t){.origin = transition->origin},
                              "parallel arcs of this transition pass the limit of %d tokens",
                              HOLON_MAX_TOKENS);
        }
    }
    arcs->count = kept;
}

static void read_arcs(joiner_t *joiner) {
    for (int i = 0; i < joiner->arc_count && goes_on(joiner, joiner->arcs[i]); i++) {
        read_arc(joiner, joiner->arcs[i]);
    }
    int *slots = holon_arena_alloc(joiner->reader.scratch, joiner->nets->place_count, sizeof(int));
    for (int i = 0; i < joiner->nets->transition_count; i++) {
        holon_transition_t *transition = &joiner->nets->transitions[i];
        merge_parallel(joiner, transition, &transition->from, slots);
        merge_parallel(joiner, transition, &transition->to, slots);
        merge_parallel(joiner, transition, &transition->unless, slots);
        merge_parallel(joiner, transition, &transition->needs, slots);
    }
}

static const holon_xml_t *only_net(holon_pnml_reader_t *reader, const holon_xml_t *root) {
    static const char *const high_level[] = {"symmetric", "highlevel", "hlpn", "hlnet", "colo"};
    const holon_xml_t *net = is(root, "net") ? root : holon_xml_child(root, "net");
    if (is(root, "workspaceElements")) {
        holon_pnml_refuse(reader, root, "coloured nets of CPN Tools are not supported");
        return NULL;
    }
    if (net == NULL || (net != root && !is(root, "pnml"))) {
        holon_pnml_refuse(reader, root, "expected <pnml> with a <net> in it, but <%s> %s",
                          root->name, is(root, "pnml") ? "has none" : "stands here");
        return NULL;
    }
    for (const holon_xml_t *other = net->next; other != NULL && !reader->failed;
         other = other->next) {
        if (is(other, "net")) {
            holon_pnml_refuse(reader, other,
                              "several nets in one file are not supported; save each on its own");
        }
    }
    const char *type = holon_xml_attribute(net, "type");
    for (int i = 0; i < HOLON_COUNT(high_level) && type != NULL; i++) {
        if (strcasestr(type, high_level[i]) != NULL) {
            holon_pnml_refuse(reader, net,
                              "coloured (high-level) nets are not supported, and this one has the "
                              "type '%s'; unfold it into a place/transition net",
                              type);
        }
    }
    const char *coloured = holon_xml_attribute(holon_xml_child(root, "feature"), "isColored");
    reader->plain = coloured != NULL && strcmp(coloured, "false") == 0;
    return reader->failed ? NULL : net;
}

static void read_net(joiner_t *joiner, const holon_xml_t *net) {
    holon_pnml_reader_t *reader = &joiner->reader;
    read_page(joiner, net, false);
    for (int i = 0; i < holon_names_count(joiner->nodes) && !reader->failed; i++) {
        follow_reference(joiner, holon_names_value(joiner->nodes, i));
    }
    if (reader->failed) {
        return;
    }
    read_arcs(joiner);
    holon_pnml_settle_names(reader);
    const char *name = holon_pnml_read_name(reader->arena, net);
    name = name != NULL ? name : holon_xml_attribute(net, "id");
    const char *kind = holon_xml_label(holon_xml_child(net, "toolspecific"), "kind");
    joiner->nets->nets = holon_arena_alloc(reader->arena, 1, sizeof(holon_net_t));
    joiner->nets->nets[joiner->nets->net_count++] =
        (holon_net_t){.name = holon_arena_format(reader->arena, "%s", name != NULL ? name : "net"),
                      .origin = net->origin,
                      .grafcet = kind != NULL && strcmp(kind, "grafcet") == 0,
                      .place_count = joiner->nets->place_count,
                      .transition_count = joiner->nets->transition_count};
}

bool holon_pnml_read(holon_arena_t *arena, const holon_source_t *source, holon_pnml_t *pnml,
                     holon_diagnostics_t *diagnostics) {
    holon_arena_t *scratch = holon_arena_new();
    *pnml = (holon_pnml_t){0};
    joiner_t joiner = {.reader = {arena, scratch, diagnostics, .pnml = pnml},
                       .nets = &pnml->nets,
                       .nodes = holon_names_new(scratch),
                       .bottom = -INFINITY};
    const holon_xml_t *root = holon_xml_parse(scratch, source, diagnostics);
    const holon_xml_t *net = root != NULL ? only_net(&joiner.reader, root) : NULL;
    if (net != NULL) {
        read_net(&joiner, net);
    }
    holon_arena_destroy(&scratch);
    return net != NULL && !joiner.reader.failed;
}

bool holon_pnml_load(holon_arena_t *arena, const char *path, holon_pnml_t *pnml,
                     holon_diagnostics_t *diagnostics) {
    holon_arena_t *bytes = holon_arena_new();
    holon_source_t source = {0};
    const char *problem = holon_source_read_within(bytes, path, HOLON_MAX_PNML_BYTES, &source);
    source.path = holon_arena_format(arena, "%s", path);
    if (problem != NULL) {
        holon_report(diagnostics, (holon_origin_t){.file = source.path}, "cannot read the file: %s",
                     problem);
    }
    bool read = problem == NULL && holon_pnml_read(arena, &source, pnml, diagnostics);
    holon_arena_destroy(&bytes);
    return read;
}

static bool starts_as_xml(const holon_source_t *source) {
    static const char before[] = " \t\r\n\xEF\xBB\xBF\xFE\xFF"; /* and the zeros of UTF-16 */
    size_t at = 0;
    while (at < source->size && memchr(before, source->bytes[at], sizeof before) != NULL) {
        at++;
    }
    return at + 1 < source->size && source->bytes[at] == '<' && source->bytes[at + 1] != '<';
}

bool holon_is_pnml_file(const char *path) {
    const char *extension = strrchr(path, '.');
    if (extension != NULL && strcasecmp(extension, ".pnml") == 0) {
        return true;
    }
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (file == NULL) {
        return false;
    }
    char head[1024];
    holon_source_t source = {path, head, fread(head, 1, sizeof head, file)};
    (void)fclose(file);
    return starts_as_xml(&source);
}
