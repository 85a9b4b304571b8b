/* The PNML reader. A net that it accepts is sound in itself, and its name serves as a condition. */
#include "fuzz.h"

#include "model/pnml.h"
#include "model/syntax.h"

static void check_arcs(const holon_arcs_t *arcs, int place_count) {
    for (int i = 0; i < arcs->count; i++) {
        holon_arc_t arc = arcs->items[i];
        promise(arc.place >= 0 && arc.place < place_count, "an arc ends at a place");
        promise(arc.weight >= 1 && arc.weight <= HOLON_MAX_TOKENS, "a weight is in range");
        promise(holon_arc_weight(arcs, arc.place) == arc.weight, "parallel arcs are merged");
    }
}

static void check_net(const holon_pnml_t *pnml) {
    const holon_nets_t *nets = &pnml->nets;
    for (int i = 0; i < nets->place_count; i++) {
        promise(holon_pnml_place(pnml, nets->places[i].name) == i, "a name finds its place");
        promise(holon_pnml_place(pnml, pnml->places[i].word) == i, "a word finds its place");
        promise(holon_is_name(pnml->places[i].word), "a word can stand in an expression");
    }
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        promise(holon_pnml_transition(pnml, transition->name) == i, "a name finds its transition");
        check_arcs(&transition->from, nets->place_count);
        check_arcs(&transition->to, nets->place_count);
        check_arcs(&transition->unless, nets->place_count);
        check_arcs(&transition->needs, nets->place_count);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_source_t source = {"fuzz.pnml", (const char *)data, size};
    holon_pnml_t pnml;
    bool accepted = holon_pnml_read(arena, &source, &pnml, diagnostics);
    promise(accepted == (holon_diagnostics_count(diagnostics) == 0), "a refusal has a reason");
    if (accepted) {
        check_net(&pnml);
        const holon_net_t *net = pnml.nets.nets;
        bool compiled = holon_pnml_condition(arena, &pnml, net->name, net->origin, diagnostics);
        promise(compiled == (holon_diagnostics_count(diagnostics) == 0), "so has a condition's");
    }
    holon_diagnostics_destroy(&diagnostics);
    holon_arena_destroy(&arena);
    return 0;
}
