#include "workbench/export/net_sheet.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    holon_net_sheet_t *sheet;
    const holon_nets_t *nets;
    int net;
    const holon_pnml_t *original;
    int *node_of; /* for each place, its node's number plus 1; 0 if it is left out */
} maker_t;

static bool is_xml_name(const char *text) {
    bool valid = isalpha((unsigned char)text[0]) || text[0] == '_';
    for (; valid && *text != '\0'; text++) {
        valid = isalnum((unsigned char)*text) || strchr("_.-", *text) != NULL;
    }
    return valid;
}

const char *holon_net_sheet_id(holon_net_sheet_t *sheet, const char *wanted, const char *prefix) {
    const char *id = is_xml_name(wanted) ? wanted : NULL;
    for (int number = holon_names_count(sheet->ids) + 1;
         id == NULL || !holon_names_add(sheet->ids, id, NULL); number++) {
        id = holon_arena_format(sheet->arena, "%s-%d", prefix, number);
    }
    return id;
}

static void note(const maker_t *maker, holon_sheet_node_t *node, const char *key,
                 const char *text) {
    node->notes =
        holon_arena_grow(maker->sheet->arena, node->notes, node->note_count, sizeof *node->notes);
    node->notes[node->note_count++] = (holon_sheet_note_t){key, text};
}

static void note_number(const maker_t *maker, holon_sheet_node_t *node, const char *key,
                        int number) {
    if (number != 0) {
        note(maker, node, key, holon_arena_format(maker->sheet->arena, "%d", number));
    }
}

/* Each argument of a distribution has the text of the whole. */
static void note_delay(const maker_t *maker, holon_sheet_node_t *node, const char *key,
                       const holon_delay_t *delay) {
    if (delay != NULL) {
        note(maker, node, key, delay->arguments[0]->text);
    }
}

static void take_over(const maker_t *maker, holon_sheet_node_t *node,
                      const holon_pnml_node_t *original) {
    node->placed = original->placed;
    node->x = original->x;
    node->y = original->y;
    for (int i = 0; i < holon_yaml_size(original->settings); i++) {
        const holon_yaml_entry_t *entry = &original->settings->entries[i];
        const char *key = entry->key->text;
        bool in_structure = strcmp(key, "capacity") == 0 || strcmp(key, "controllable") == 0 ||
                            strcmp(key, "observable") == 0;
        for (int j = 0; j < holon_yaml_length(entry->value) && !in_structure && is_xml_name(key);
             j++) {
            note(maker, node, key, holon_yaml_item(entry->value, j)->text);
        }
    }
}

/* A node of the one net that is written goes without that net's name. */
static holon_sheet_node_t *add_node(const maker_t *maker, const char *name, int net) {
    if (net == maker->net && maker->original == NULL) {
        const char *prefix = maker->nets->nets[net].name;
        size_t length = strlen(prefix);
        name += strncmp(name, prefix, length) == 0 && name[length] == '.' ? length + 1 : 0;
    }
    holon_sheet_node_t *node = &maker->sheet->nodes[maker->sheet->node_count++];
    node->name = name;
    return node;
}

static void add_place(const maker_t *maker, const holon_place_t *place) {
    const holon_pnml_t *original = maker->original;
    holon_sheet_node_t *node = add_node(maker, place->name, place->net);
    int number = original != NULL ? holon_pnml_place(original, place->name) : -1;
    node->id = holon_net_sheet_id(maker->sheet,
                                  number >= 0 ? original->place_ids[number] : node->name, "p");
    node->tokens = place->tokens;
    note_number(maker, node, "capacity", place->capacity);
    note_delay(maker, node, "dwell", place->dwell);
    if (number >= 0) {
        take_over(maker, node, &original->places[number]);
    }
}

static const holon_arcs_t *arcs_of(const holon_transition_t *transition, int kind) {
    const holon_arcs_t *lists[] = {&transition->from, &transition->to, &transition->unless,
                                   &transition->needs}; /* as holon_sheet_arc_kind_t */
    return lists[kind];
}

static void add_arcs(const maker_t *maker, const holon_transition_t *transition, int own) {
    holon_net_sheet_t *sheet = maker->sheet;
    for (int kind = 0; kind <= HOLON_SHEET_NEEDS; kind++) {
        const holon_arcs_t *arcs = arcs_of(transition, kind);
        for (int i = 0; i < arcs->count; i++) {
            int place = maker->node_of[arcs->items[i].place] - 1;
            sheet->arcs =
                holon_arena_grow(sheet->arena, sheet->arcs, sheet->arc_count, sizeof *sheet->arcs);
            sheet->arcs[sheet->arc_count++] = (holon_sheet_arc_t){
                .kind = (holon_sheet_arc_kind_t)kind,
                .source = kind == HOLON_SHEET_TO ? own : place,
                .target = kind == HOLON_SHEET_TO ? place : own,
                .weight = arcs->items[i].weight,
                .also_taken = kind == HOLON_SHEET_NEEDS &&
                              holon_arc_weight(&transition->from, arcs->items[i].place) > 0};
        }
    }
}

static void add_transition(const maker_t *maker, const holon_transition_t *transition) {
    static const char *const timings[] = {"", "after", "gate", "takes"}; /* as holon_timing_t */
    const holon_pnml_t *original = maker->original;
    holon_sheet_node_t *node = add_node(maker, transition->name, transition->net);
    int number = original != NULL ? holon_pnml_transition(original, transition->name) : -1;
    node->id = holon_net_sheet_id(maker->sheet,
                                  number >= 0 ? original->transition_ids[number] : node->name, "t");
    if (transition->when != NULL) {
        note(maker, node, "when", transition->when->text);
    }
    note_delay(maker, node, timings[transition->timing], transition->delay);
    note_number(maker, node, "priority", transition->priority);
    for (int i = 0; i < transition->actions.count; i++) {
        note(maker, node, "do", transition->actions.items[i].text);
    }
    if (number >= 0) {
        take_over(maker, node, &original->transitions[number]);
    }
    if (!transition->controllable) {
        note(maker, node, "controllable", "false");
    }
    if (transition->unobservable) {
        note(maker, node, "observable", "false");
    }
    add_arcs(maker, transition, maker->sheet->node_count - 1);
}

static bool is_chosen(const maker_t *maker, int net) {
    return maker->net == HOLON_ALL_NETS || maker->net == net;
}

static void add_places(const maker_t *maker) {
    const holon_nets_t *nets = maker->nets;
    for (int i = 0; i < nets->transition_count; i++) {
        for (int kind = 0; kind <= HOLON_SHEET_NEEDS && is_chosen(maker, nets->transitions[i].net);
             kind++) {
            const holon_arcs_t *arcs = arcs_of(&nets->transitions[i], kind);
            for (int j = 0; j < arcs->count; j++) {
                maker->node_of[arcs->items[j].place] = 1;
            }
        }
    }
    for (int i = 0; i < nets->place_count; i++) {
        if (maker->node_of[i] != 0 || is_chosen(maker, nets->places[i].net)) {
            add_place(maker, &nets->places[i]);
            maker->node_of[i] = ++maker->sheet->place_count;
        }
    }
}

holon_net_sheet_t *holon_net_sheet_new(holon_arena_t *arena, const holon_nets_t *nets, int net,
                                       const holon_pnml_t *original) {
    net = nets->net_count == 1 ? 0 : net;
    holon_net_sheet_t *sheet = holon_arena_alloc(arena, 1, sizeof *sheet);
    *sheet = (holon_net_sheet_t){
        .arena = arena,
        .ids = holon_names_new(arena),
        .name = net != HOLON_ALL_NETS ? nets->nets[net].name : "nets",
        .grafcet = nets->net_count > 0,
        .nodes = holon_arena_alloc(arena, (size_t)nets->place_count + nets->transition_count,
                                   sizeof *sheet->nodes)};
    maker_t maker = {sheet, nets, net, original,
                     holon_arena_alloc(arena, nets->place_count, sizeof(int))};
    for (int i = 0; i < nets->net_count; i++) {
        sheet->grafcet &= !is_chosen(&maker, i) || nets->nets[i].grafcet;
    }
    add_places(&maker);
    for (int i = 0; i < nets->transition_count; i++) {
        if (is_chosen(&maker, nets->transitions[i].net)) {
            add_transition(&maker, &nets->transitions[i]);
        }
    }
    return sheet;
}
