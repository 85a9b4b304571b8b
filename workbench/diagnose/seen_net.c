#include "workbench/diagnose/seen_net.h"

#include "workbench/export/net_pnml.h"

enum { CHANGE_BYTES = 160 };

/* Returns the place of each state that was visited. */
static int *add_places(holon_net_sheet_t *sheet, const holon_diagnosis_t *diagnosis) {
    int *places = holon_arena_alloc(sheet->arena, diagnosis->state_count, sizeof *places);
    int first = -1;
    for (int i = 0; i < diagnosis->state_count; i++) {
        const holon_log_state_t *state = &diagnosis->states[i];
        if (state->visits == 0) {
            continue;
        }
        const char *name = holon_arena_format(sheet->arena, "state_%d", state->id);
        places[i] = sheet->node_count++;
        sheet->nodes[places[i]] =
            (holon_sheet_node_t){.name = name, .id = holon_net_sheet_id(sheet, name, "place")};
        first = first < 0 || state->first_start < diagnosis->states[first].first_start ? i : first;
    }
    if (first >= 0) {
        sheet->nodes[places[first]].tokens = 1;
    }
    sheet->place_count = sheet->node_count;
    return places;
}

/* The same change may lead on from several states, so a name starts with its two. */
static void add_transition(holon_net_sheet_t *sheet, const holon_diagnosis_t *diagnosis,
                           holon_succession_t step, const int *places) {
    char change[CHANGE_BYTES] = "";
    holon_diagnosis_change(diagnosis, step.from, step.to, change, sizeof change);
    const char *id = holon_arena_format(sheet->arena, "t%d_%d", diagnosis->states[step.from].id,
                                        diagnosis->states[step.to].id);
    int node = sheet->node_count++;
    sheet->nodes[node] =
        (holon_sheet_node_t){.name = holon_arena_format(sheet->arena, "%s: %s", id, change),
                             .id = holon_net_sheet_id(sheet, id, "transition")};
    sheet->arcs[sheet->arc_count++] =
        (holon_sheet_arc_t){HOLON_SHEET_FROM, places[step.from], node, 1, false};
    sheet->arcs[sheet->arc_count++] =
        (holon_sheet_arc_t){HOLON_SHEET_TO, node, places[step.to], 1, false};
}

void holon_seen_net_write(FILE *out, const holon_diagnosis_t *diagnosis) {
    holon_arena_t *arena = holon_arena_new();
    size_t steps = (size_t)diagnosis->succession_count;
    holon_net_sheet_t sheet = {
        .arena = arena,
        .ids = holon_names_new(arena),
        .name = "seen",
        .nodes = holon_arena_alloc(arena, diagnosis->state_count + steps, sizeof *sheet.nodes),
        .arcs = holon_arena_alloc(arena, 2 * steps, sizeof *sheet.arcs)};
    const int *places = add_places(&sheet, diagnosis);
    for (size_t i = 0; i < steps; i++) {
        add_transition(&sheet, diagnosis, diagnosis->successions[i], places);
    }
    holon_net_write_pnml(out, &sheet);
    holon_arena_destroy(&arena);
}
