/* The section of `holon verify` on invariants, siphons, traps, class and conflicts. */
#include <inttypes.h>

#include "cli/row.h"
#include "cli/verify.h"
#include "workbench/json.h"
#include "workbench/verify/structure/structure.h"

/* The rows that the text gives to one list, among the other sections and with --only structure. */
enum { FEW_ROWS = 4, MANY_ROWS = 20 };

static const char *const class_names[HOLON_CLASS_COUNT] = {
    "state machine",        "marked graph",      "free choice",
    "extended free choice", "asymmetric choice", "general"};

static const char *name_of(const holon_nets_t *nets, bool place, int index) {
    return place ? nets->places[index].name : nets->transitions[index].name;
}

static json_t *names_json(const holon_nets_t *nets, bool places, const holon_indices_t *indices) {
    json_t *names = json_array();
    for (int i = 0; i < indices->count; i++) {
        json_array_append_new(names, holon_json_text(name_of(nets, places, indices->items[i])));
    }
    return names;
}

static json_t *invariants_json(const holon_nets_t *nets, bool places,
                               const holon_invariants_t *invariants) {
    json_t *list = json_array();
    for (int i = 0; i < invariants->count; i++) {
        const holon_invariant_t *invariant = &invariants->items[i];
        json_t *weights = json_object();
        for (int j = 0; j < invariant->count; j++) {
            json_object_set_new(weights, name_of(nets, places, invariant->terms[j].index),
                                json_integer(invariant->terms[j].weight));
        }
        json_array_append_new(list, json_pack("{so so*}", "weights", weights, "tokens",
                                              places ? json_integer(invariant->tokens) : NULL));
    }
    return list;
}

static json_t *sets_json(const holon_nets_t *nets, bool siphons, const holon_place_sets_t *sets) {
    json_t *list = json_array();
    for (const holon_place_set_t *set = sets->items; (int)json_array_size(list) < sets->count;
         set++) {
        json_t *item = json_pack("{so sb}", "places", names_json(nets, true, &set->places),
                                 "marked", set->marked);
        if (siphons) {
            json_object_set_new(item, "strict", json_boolean(set->strict));
            json_object_set_new(item, "holds_marked_trap", json_boolean(set->holds_marked_trap));
        }
        json_array_append_new(list, item);
    }
    return list;
}

static json_t *conflicts_json(const holon_nets_t *nets, const holon_conflicts_t *conflicts) {
    static const char *const decisions[] = {"priority", "file order", "nothing"};
    json_t *list = json_array();
    for (int i = 0; i < conflicts->count; i++) {
        const holon_conflict_t *conflict = &conflicts->items[i];
        json_array_append_new(list, json_pack("{so so ss}", "place",
                                              holon_json_text(nets->places[conflict->place].name),
                                              "transitions",
                                              names_json(nets, false, &conflict->transitions),
                                              "decided_by", decisions[conflict->decision]));
    }
    return list;
}

static json_t *shape_json(const holon_structure_t *found) {
    const holon_shape_t *shape = &found->shape;
    json_t *classes = json_array();
    for (int i = 0; i < HOLON_CLASS_GENERAL; i++) {
        if (shape->in_class[i]) {
            json_array_append_new(classes, json_string(class_names[i]));
        }
    }
    return json_pack(
        "{ss so sb sb so sb so sb sb sb sb sb sb}", "class", class_names[shape->narrowest],
        "classes", classes, "ordinary", shape->ordinary, "pure", shape->pure, "conservative",
        holon_verify_json_verdict(found->conservative), "strictly_conservative",
        shape->strictly_conservative, "consistent", holon_verify_json_verdict(found->consistent),
        "connected", shape->connected, "strongly_connected", shape->strongly_connected, "read_arcs",
        shape->read_arcs, "inhibitor_arcs", shape->inhibitor_arcs, "capacities", shape->capacities,
        "grafcet", shape->grafcet);
}

static void put_list(json_t *object, const char *key, json_t *list, holon_list_end_t end) {
    json_object_set_new(object, key, list);
    if (end != HOLON_LIST_COMPLETE) {
        json_object_set_new(json_object_get(object, "incomplete"), key,
                            json_string(end == HOLON_LIST_OVERFLOW ? "overflow" : "limit"));
    }
}

static json_t *structure_json(const holon_nets_t *nets, const holon_structure_t *found) {
    json_t *object = shape_json(found);
    json_object_set_new(object, "incomplete", json_object());
    put_list(object, "place_invariants", invariants_json(nets, true, &found->place_invariants),
             found->place_invariants.end);
    put_list(object, "transition_invariants",
             invariants_json(nets, false, &found->transition_invariants),
             found->transition_invariants.end);
    put_list(object, "siphons", sets_json(nets, true, &found->siphons), found->siphons.end);
    put_list(object, "traps", sets_json(nets, false, &found->traps), found->traps.end);
    json_object_set_new(object, "conflicts", conflicts_json(nets, &found->conflicts));
    return object;
}

static void print_class(const holon_structure_t *found) {
    const holon_shape_t *shape = &found->shape;
    const struct {
        bool holds;
        const char *text;
    } traits[] = {
        {shape->ordinary, "ordinary"},
        {!shape->ordinary, "weighted"},
        {shape->pure, "pure"},
        {shape->strictly_conservative, "strictly conservative"},
        {found->conservative == HOLON_YES && !shape->strictly_conservative, "conservative"},
        {found->conservative == HOLON_NO, "not conservative"},
        {shape->strongly_connected, "strongly connected"},
        {shape->connected && !shape->strongly_connected, "connected"},
        {!shape->connected, "not connected"},
        {shape->read_arcs, "read arcs counted as loops"},
        {shape->inhibitor_arcs, "inhibitor arcs not counted"},
        {shape->capacities, "capacities not counted"},
        {shape->grafcet, "GRAFCET steps left out of invariants"},
        {shape->takes, "tokens under way counted as arrived"}};
    holon_row_t row = holon_row_start("class");
    holon_row_add(&row, "", "%s", class_names[shape->narrowest]);
    for (int i = 0; i < HOLON_COUNT(traits); i++) {
        if (traits[i].holds) {
            holon_row_add(&row, row.pieces == 1 ? "; " : ", ", "%s", traits[i].text);
        }
    }
    holon_row_end(&row);
}

static void print_count(const char *label, int count, const char *what, holon_list_end_t end) {
    static const char *const endings[] = {"", "; incomplete: the search met its limit",
                                          "; incomplete: a number grew too large"};
    if (count == 0) {
        holon_row_print(label, "none%s%s", end != HOLON_LIST_COMPLETE ? " found" : "",
                        endings[end]);
    } else {
        holon_row_print(label, "%d%s%s", count, what, endings[end]);
    }
}

static void print_rest(int count, int rows) {
    if (count > rows) {
        holon_row_print("", "and %d more", count - rows);
    }
}

static void print_invariant(const holon_nets_t *nets, bool places,
                            const holon_invariant_t *invariant) {
    holon_row_t row = holon_row_start("");
    for (int i = 0; i < invariant->count; i++) {
        char factor[24] = "";
        if (invariant->terms[i].weight > 1) {
            holon_append(factor, sizeof factor, "%" PRId64 "*", invariant->terms[i].weight);
        }
        if (holon_row_shows(&row)) {
            holon_row_add(&row, places ? " + " : ", ", "%s%s", factor,
                          name_of(nets, places, invariant->terms[i].index));
        }
    }
    holon_row_end_list(&row);
    if (places) {
        holon_row_add(&row, " ", "= %" PRId64, invariant->tokens);
    }
    holon_row_end(&row);
}

static void print_invariants(const holon_nets_t *nets, bool places,
                             const holon_invariants_t *invariants, int rows) {
    print_count(places ? "P-invariants" : "T-invariants", invariants->count, " minimal",
                invariants->end);
    for (int i = 0; i < invariants->count && i < rows; i++) {
        print_invariant(nets, places, &invariants->items[i]);
    }
    print_rest(invariants->count, rows);
}

static void list_names(holon_row_t *row, const holon_nets_t *nets, bool places,
                       const holon_indices_t *indices) {
    for (int i = 0; i < indices->count; i++) {
        holon_row_list(row, name_of(nets, places, indices->items[i]));
    }
    holon_row_end_list(row);
}

/* Lists the strict sets, and with many rows the others after them. */
static void print_sets(const holon_nets_t *nets, const holon_place_sets_t *sets, int rows) {
    int listed = 0;
    for (int strict = 1; strict >= (rows == FEW_ROWS); strict--) {
        for (int i = 0; i < sets->count; i++) {
            if (sets->items[i].strict == strict && listed++ < rows) {
                holon_row_t row = holon_row_start(strict ? "  strict" : "");
                list_names(&row, nets, true, &sets->items[i].places);
                if (!sets->items[i].marked) {
                    holon_row_add(&row, " ", "(empty at the start)");
                }
                holon_row_end(&row);
            }
        }
    }
    print_rest(listed, rows);
}

static void print_siphons(const holon_nets_t *nets, const holon_place_sets_t *siphons, int rows) {
    int strict = 0;
    for (int i = 0; i < siphons->count; i++) {
        strict += siphons->items[i].strict;
    }
    char what[60] = "";
    holon_append(what, sizeof what, " minimal, %d of them strict", strict);
    print_count("siphons", siphons->count, what, siphons->end);
    print_sets(nets, siphons, rows);
}

static void print_conflicts(const holon_verify_subject_t *subject,
                            const holon_conflicts_t *conflicts, int rows) {
    static const char *const decisions[] = {"(priority decides)", "(file order decides)",
                                            "(they fire together)"};
    const holon_nets_t *nets = subject->nets;
    print_count("conflicts", conflicts->count,
                conflicts->count == 1 ? " shared place" : " shared places", HOLON_LIST_COMPLETE);
    for (int i = 0; i < conflicts->count && i < rows; i++) {
        const holon_conflict_t *conflict = &conflicts->items[i];
        holon_row_t row = holon_row_start("");
        holon_row_add(&row, "", "%s:", nets->places[conflict->place].name);
        list_names(&row, nets, false, &conflict->transitions);
        if (subject->unit != NULL || conflict->decision == HOLON_DECIDED_BY_PRIORITY) {
            holon_row_add(&row, " ", "%s", decisions[conflict->decision]);
        }
        holon_row_end(&row);
    }
    print_rest(conflicts->count, rows);
}

void holon_verify_structure(holon_verify_subject_t *subject) {
    const holon_nets_t *nets = subject->nets;
    holon_structure_t found = holon_structure_find(subject->arena, nets);
    bool alone = subject->verify->part == HOLON_VERIFY_STRUCTURE;
    int rows = alone ? MANY_ROWS : FEW_ROWS;
    if (subject->verify->text) {
        print_class(&found);
        print_invariants(nets, true, &found.place_invariants, rows);
        print_invariants(nets, false, &found.transition_invariants, rows);
        print_siphons(nets, &found.siphons, rows);
        print_count("traps", found.traps.count, " minimal", found.traps.end);
        print_sets(nets, &found.traps, rows);
        print_conflicts(subject, &found.conflicts, rows);
    } else {
        json_object_set_new(subject->json, "structure", structure_json(nets, &found));
    }
    if (alone && !found.complete) {
        holon_verify_give_up(subject, HOLON_WITHIN_LIMITS);
    }
}
