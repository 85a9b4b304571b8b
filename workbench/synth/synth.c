#include "workbench/synth/synth.h"

#include "workbench/synth/extract.h"
#include "workbench/synth/implicit.h"

enum { MOST_TESTED_PLACES = 300 };

static holon_synth_status_t add_live(holon_supervision_t *supervision,
                                     const holon_synth_request_t *request,
                                     holon_synthesis_t *result) {
    holon_arena_t *arena = supervision->arena;
    holon_nets_t view = holon_nets_joined_to(arena, &result->whole, request->net);
    for (int i = 0; i < view.net_count; i++) {
        if (view.nets[i].grafcet && view.nets[i].transition_count > 0) {
            result->problem = holon_arena_format(
                arena, "'%s' is a GRAFCET, which monitors cannot hold back", view.nets[i].name);
            return HOLON_SYNTH_REFUSED;
        }
    }
    holon_synth_status_t status =
        holon_live_find(arena, &view, request->for_scenario, &request->budget, &result->live);
    result->problem = result->live.problem;
    supervision->trusted = true;
    for (int i = 0; status == HOLON_SYNTH_DONE && i < result->live.constraints.count; i++) {
        holon_constraint_t *constraint = &result->live.constraints.items[i];
        constraint->transitions = holon_constraint_new(arena, &result->whole).transitions;
        constraint->text = holon_constraint_text(arena, &result->whole, request->net, constraint);
        result->problem = holon_supervise(supervision, constraint);
        status = result->problem != NULL ? HOLON_SYNTH_UNFINISHED : status;
    }
    return status;
}

static bool is_guard(const holon_net_t *net, int place) {
    for (int i = 0; i < net->monitor_count; i++) {
        for (int j = 0; j < net->monitors[i].guard_count; j++) {
            if (net->monitors[i].guards[j].arc.place == place) {
                return true;
            }
        }
    }
    return false;
}

/* Monitors go first, the latest first, so that none stays in the stead of one of the net's own. */
static void find_implicit(holon_arena_t *arena, const holon_synth_request_t *request,
                          holon_synthesis_t *result) {
    const holon_nets_t *nets = &result->whole;
    bool *gone = holon_arena_alloc(arena, (size_t)nets->place_count + 1, sizeof *gone);
    bool prune = request->own_places == HOLON_PLACES_REMOVE;
    bool own = prune || (request->own_places == HOLON_PLACES_LIST &&
                         nets->place_count <= MOST_TESTED_PLACES);
    for (int monitors = 1; monitors >= !own; monitors--) {
        for (int i = nets->place_count - 1; i >= 0; i--) {
            if ((nets->places[i].constraint != NULL) != monitors ||
                is_guard(&nets->nets[request->net], i)) {
                continue;
            }
            gone[i] = holon_is_implicit(nets, gone, i);
            result->removed[i] = gone[i] && (monitors || prune);
            result->implicit[i] = gone[i] && !result->removed[i];
        }
    }
}

holon_synth_status_t holon_synthesise(holon_arena_t *arena, const holon_synth_request_t *request,
                                      holon_synthesis_t *result) {
    *result = (holon_synthesis_t){.whole = holon_nets_without(arena, request->nets, NULL)};
    holon_supervision_t supervision = {.arena = arena, .nets = &result->whole, .net = request->net};
    for (int i = 0; i < request->constraints.count; i++) {
        result->problem = holon_supervise(&supervision, &request->constraints.items[i]);
        if (result->problem != NULL) {
            return HOLON_SYNTH_REFUSED;
        }
    }
    holon_synth_status_t status =
        request->live ? add_live(&supervision, request, result) : HOLON_SYNTH_DONE;
    if (status != HOLON_SYNTH_DONE) {
        return status;
    }
    holon_monitors_gather(&result->whole);
    size_t count = (size_t)result->whole.place_count + 1;
    result->removed = holon_arena_alloc(arena, count, sizeof(bool));
    result->implicit = holon_arena_alloc(arena, count, sizeof(bool));
    if (!request->for_scenario) {
        find_implicit(arena, request, result);
    }
    result->closed_loop = holon_nets_without(arena, &result->whole, result->removed);
    holon_monitors_gather(&result->closed_loop);
    if (request->live) {
        holon_nets_t view = holon_nets_joined_to(arena, &result->closed_loop, request->net);
        result->problem = holon_live_check(arena, &view, &request->budget, &result->live,
                                           request->own_places != HOLON_PLACES_REMOVE);
    }
    return result->problem == NULL ? HOLON_SYNTH_DONE : HOLON_SYNTH_UNFINISHED;
}
