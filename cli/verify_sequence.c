/* Firing sequences and markings in the user's names. */
#include "cli/row.h"
#include "cli/verify.h"
#include "workbench/json.h"

/* Of a longer sequence, the text shows the start and the end. */
enum { SHOWN_FIRINGS = 60 };

static json_t *marking_json(const holon_nets_t *nets, const int *marking) {
    json_t *object = json_object();
    for (int i = 0; i < nets->place_count; i++) {
        if (marking[i] != 0) {
            json_object_set_new(object, nets->places[i].name, json_integer(marking[i]));
        }
    }
    return object;
}

static json_t *steps_json(const holon_nets_t *nets, const holon_sequence_t *sequence) {
    json_t *steps = json_array();
    for (int i = 0; i < sequence->count; i++) {
        const holon_firing_t *firing = &sequence->firings[i];
        json_array_append_new(steps,
                              json_pack("{so sb sb}", "transition",
                                        holon_json_text(nets->transitions[firing->transition].name),
                                        "ends", firing->ends, "together", firing->together));
    }
    return steps;
}

void holon_verify_put_sequence(const holon_verify_subject_t *subject, const char *name,
                               const holon_sequence_t *sequence) {
    const holon_nets_t *nets = subject->nets;
    bool exists = sequence->marking != NULL;
    bool plain = true;
    json_t *trace = exists ? json_array() : json_null();
    for (int i = 0; exists && i < sequence->count; i++) {
        const holon_firing_t *firing = &sequence->firings[i];
        plain &= !firing->ends && !firing->together;
        if (!firing->ends) {
            json_array_append_new(trace,
                                  holon_json_text(nets->transitions[firing->transition].name));
        }
    }
    json_object_set_new(subject->json, holon_arena_format(subject->arena, "%s_trace", name), trace);
    json_object_set_new(subject->json, holon_arena_format(subject->arena, "%s_marking", name),
                        exists ? marking_json(nets, sequence->marking) : json_null());
    if (!plain) {
        json_object_set_new(subject->json, holon_arena_format(subject->arena, "%s_steps", name),
                            steps_json(nets, sequence));
    }
}

void holon_verify_print_firings(const holon_nets_t *nets, const char *label,
                                const holon_sequence_t *sequence, int first, int end) {
    holon_row_t row = holon_row_start(label);
    int hidden = end - first - SHOWN_FIRINGS;
    for (int i = first; i < end; i++) {
        if (hidden > 0 && i == first + SHOWN_FIRINGS / 2) {
            holon_row_add(&row, ", ", "(%d more)", hidden);
            i += hidden;
        }
        const holon_firing_t *firing = &sequence->firings[i];
        holon_row_add(&row, firing->together ? " + " : ", ", "%s%s",
                      nets->transitions[firing->transition].name, firing->ends ? " ends" : "");
    }
    if (first == end) {
        holon_row_add(&row, "", "no firing");
    }
    holon_row_end(&row);
}

void holon_verify_print_sequence(const holon_nets_t *nets, const holon_sequence_t *sequence) {
    if (sequence->marking == NULL) {
        return;
    }
    holon_verify_print_firings(nets, "  after", sequence, 0, sequence->count);
    holon_row_t row = holon_row_start("  marking");
    for (int i = 0; i < nets->place_count; i++) {
        if (sequence->marking[i] == 1) {
            holon_row_list(&row, nets->places[i].name);
        } else if (sequence->marking[i] > 1 && holon_row_shows(&row)) {
            holon_row_add(&row, ", ", "%s=%d", nets->places[i].name, sequence->marking[i]);
        }
    }
    if (row.items == 0) {
        holon_row_add(&row, "", "no tokens");
    }
    holon_row_end(&row);
}
