#include "model/monitor.h"

#include <stdlib.h>
#include <string.h>

/* The monitor holds `scale` times the tokens of `place`, plus `offset`. */
typedef struct {
    int place;
    holon_wide_t scale;
    holon_wide_t offset;
} mirror_t;

/* A monitor that is not yet part of the nets. */
typedef struct {
    holon_supervision_t *supervision;
    holon_monitor_t *record;
    holon_exchange_t *exchanges; /* per transition */
    holon_wide_t tokens;
} draft_t;

void holon_arcs_set(holon_arena_t *arena, holon_arcs_t *arcs, holon_arc_t arc) {
    holon_arc_t *items = holon_arena_alloc(arena, (size_t)arcs->count + 1, sizeof *items);
    int count = 0;
    for (int i = 0; i < arcs->count; i++) {
        if (arcs->items[i].place != arc.place) {
            items[count++] = arcs->items[i];
        }
    }
    items[count++] = arc;
    *arcs = (holon_arcs_t){items, count};
}

static void add_guard(const draft_t *draft, holon_guard_t guard) {
    holon_arena_t *arena = draft->supervision->arena;
    holon_transition_t *transition = &draft->supervision->nets->transitions[guard.transition];
    holon_monitor_t *record = draft->record;
    holon_arcs_set(arena, guard.inhibits ? &transition->unless : &transition->needs, guard.arc);
    record->guards =
        holon_arena_grow(arena, record->guards, (size_t)record->guard_count, sizeof guard);
    record->guards[record->guard_count++] = guard;
}

/* Returns the tokens that the mirrored place must hold, or 0 if the transition asks that anyway. */
static holon_wide_t extra_demand(const draft_t *draft, const mirror_t *mirror, int number) {
    holon_wide_t needed = draft->exchanges[number].needed;
    holon_wide_t demand = (needed - mirror->offset + mirror->scale - 1) / mirror->scale;
    const holon_transition_t *transition = &draft->supervision->nets->transitions[number];
    return needed > 0 && demand > holon_demand(transition, mirror->place) ? demand : 0;
}

static bool mirrors(const draft_t *draft, const mirror_t *mirror) {
    const holon_nets_t *nets = draft->supervision->nets;
    const holon_place_t *place = &nets->places[mirror->place];
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        const holon_exchange_t *exchange = &draft->exchanges[i];
        holon_wide_t extra = extra_demand(draft, mirror, i);
        draft->supervision->steps++;
        /* A read arc would also wait for tokens that dwell. */
        if (exchange->given - exchange->taken !=
                mirror->scale * holon_incidence(transition, mirror->place) ||
            (transition->timing == HOLON_TIMING_TAKES &&
             exchange->taken !=
                 mirror->scale * holon_arc_weight(&transition->from, mirror->place)) ||
            extra > HOLON_MAX_TOKENS ||
            (extra > 0 && (place->dwell != NULL || place->constraint != NULL))) {
            return false;
        }
    }
    return !nets->nets[place->net].grafcet;
}

/* A place that mirrors the monitor changes with the first transition that changes the monitor. */
static bool find_mirror(const draft_t *draft, mirror_t *mirror) {
    const holon_nets_t *nets = draft->supervision->nets;
    int first = 0;
    while (first < nets->transition_count &&
           draft->exchanges[first].given == draft->exchanges[first].taken) {
        first++;
    }
    for (int i = 0; first < nets->transition_count && i < nets->place_count; i++) {
        holon_wide_t change = draft->exchanges[first].given - draft->exchanges[first].taken;
        int incidence = holon_incidence(&nets->transitions[first], i);
        if (incidence != 0 && change / incidence > 0 && change / incidence <= HOLON_MAX_TOKENS) {
            holon_wide_t scale = change / incidence;
            *mirror = (mirror_t){i, scale, draft->tokens - scale * nets->places[i].tokens};
            if (mirrors(draft, mirror)) {
                return true;
            }
        }
    }
    return false;
}

static bool reduce_to_read_arcs(const draft_t *draft) {
    mirror_t mirror;
    if (!find_mirror(draft, &mirror)) {
        return false;
    }
    for (int i = 0; i < draft->supervision->nets->transition_count; i++) {
        int demand = (int)extra_demand(draft, &mirror, i);
        if (demand > 0) {
            add_guard(draft, (holon_guard_t){i, {mirror.place, demand}, false});
        }
    }
    return true;
}

static bool can_block(const draft_t *draft) {
    for (int i = 0; i < draft->supervision->nets->transition_count; i++) {
        const holon_exchange_t *exchange = &draft->exchanges[i];
        if (exchange->taken > 0 || exchange->needed > draft->tokens) {
            return true;
        }
    }
    return false;
}

static const char *free_name(const holon_supervision_t *supervision) {
    const holon_nets_t *nets = supervision->nets;
    const holon_net_t *net = &nets->nets[supervision->net];
    holon_vocabulary_t words = {.nets = nets, .net = supervision->net};
    bool qualified =
        holon_name_within(net, nets->places[0].name) != nets->places[0].name || nets->net_count > 1;
    int number = 1;
    for (int i = 0; i < net->monitor_count; i++) {
        number += net->monitors[i].place != NULL;
    }
    for (;; number++) {
        const char *name =
            holon_arena_format(supervision->arena, "%s%smonitor%d", qualified ? net->name : "",
                               qualified ? "." : "", number);
        if (holon_vocabulary_find(&words, name, false) < 0 &&
            holon_vocabulary_find(&words, name, true) < 0) {
            return name;
        }
    }
}

static void connect(const draft_t *draft, int place) {
    holon_arena_t *arena = draft->supervision->arena;
    for (int i = 0; i < draft->supervision->nets->transition_count; i++) {
        holon_transition_t *transition = &draft->supervision->nets->transitions[i];
        const holon_exchange_t *exchange = &draft->exchanges[i];
        if (exchange->taken > 0) {
            holon_arcs_set(arena, &transition->from, (holon_arc_t){place, (int)exchange->taken});
        }
        if (exchange->given > 0) {
            holon_arcs_set(arena, &transition->to, (holon_arc_t){place, (int)exchange->given});
        }
        if (exchange->needed > exchange->taken) {
            holon_arcs_set(arena, &transition->needs, (holon_arc_t){place, (int)exchange->needed});
        }
    }
}

static holon_arcs_t counted_places(holon_arena_t *arena, const holon_constraint_t *constraint) {
    holon_arcs_t arcs = {0};
    for (int i = 0; i < constraint->place_count; i++) {
        if (constraint->places[i] != 0) {
            arcs.items =
                holon_arena_grow(arena, arcs.items, (size_t)arcs.count, sizeof *arcs.items);
            arcs.items[arcs.count++] = (holon_arc_t){i, (int)constraint->places[i]};
        }
    }
    return arcs;
}

static const char *add_place(const draft_t *draft, const holon_constraint_t *constraint) {
    holon_supervision_t *supervision = draft->supervision;
    holon_nets_t *nets = supervision->nets;
    holon_monitor_t *record = draft->record;
    bool fits = draft->tokens <= HOLON_MAX_TOKENS;
    for (int i = 0; i < nets->transition_count; i++) {
        fits &= draft->exchanges[i].needed <= HOLON_MAX_TOKENS &&
                draft->exchanges[i].given <= HOLON_MAX_TOKENS;
    }
    if (!fits || nets->place_count == 0) {
        return fits ? "it names no place" : "its monitor would need more than 1000000000 tokens";
    }
    record->place = free_name(supervision);
    holon_place_t *places =
        holon_arena_alloc(supervision->arena, (size_t)nets->place_count + 1, sizeof *places);
    memcpy(places, nets->places, (size_t)nets->place_count * sizeof *places);
    places[nets->place_count] = (holon_place_t){
        .name = record->place,
        .origin = nets->nets[supervision->net].origin,
        .net = supervision->net,
        .signal = HOLON_NO_SIGNAL,
        .tokens = (int)draft->tokens,
        .constraint = record->tightened != NULL ? record->tightened : record->constraint,
        .counted = counted_places(supervision->arena, constraint),
        .bound = (int)constraint->bound};
    nets->places = places;
    connect(draft, nets->place_count++);
    return NULL;
}

/* "t may not fire while p is marked": t reads all the tokens of p's complement, or p inhibits t. */
static void forbid(const draft_t *draft, const holon_constraint_t *constraint) {
    const holon_nets_t *nets = draft->supervision->nets;
    int place = 0;
    int transition = 0;
    while (constraint->places[place] == 0) {
        place++;
    }
    while (constraint->transitions[transition] == 0) {
        transition++;
    }
    bool in_flight = false;
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *other = &nets->transitions[i];
        in_flight |= other->timing == HOLON_TIMING_TAKES && holon_incidence(other, place) != 0;
        draft->exchanges[i].needed = i == transition;
    }
    if (in_flight || !reduce_to_read_arcs(draft)) {
        add_guard(draft, (holon_guard_t){transition, {place, 1}, true});
    }
}

static void compute(draft_t *draft, const holon_constraint_t *constraint) {
    const holon_nets_t *nets = draft->supervision->nets;
    draft->tokens = holon_monitor_tokens(nets, constraint);
    for (int i = 0; i < nets->transition_count; i++) {
        draft->exchanges[i] = holon_monitor_exchange(nets, constraint, i);
    }
}

static const char *realise(draft_t *draft, const holon_constraint_t *constraint) {
    compute(draft, constraint);
    if (constraint->only_forbids) {
        forbid(draft, constraint);
    } else if (can_block(draft) && !reduce_to_read_arcs(draft)) {
        return add_place(draft, constraint);
    }
    return NULL;
}

/* Most arcs of a monitor that mirrors a place never block, so only its read arcs count. */
static bool has_admissible_mirror(const draft_t *draft) {
    const holon_nets_t *nets = draft->supervision->nets;
    mirror_t mirror;
    if (!find_mirror(draft, &mirror)) {
        return false;
    }
    bool reads = false;
    bool hidden = false;
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        bool guarded = extra_demand(draft, &mirror, i) > 0;
        if (guarded && (!transition->controllable || transition->unobservable)) {
            return false;
        }
        reads |= guarded;
        hidden |= transition->unobservable && holon_incidence(transition, mirror.place) != 0;
    }
    return !reads || !hidden;
}

/* Returns the first transition at which the constraint cannot be kept as it stands, or -1. */
static int find_offence(const holon_nets_t *nets, const holon_constraint_t *constraint) {
    if (!constraint->only_forbids) {
        return holon_monitor_offence(nets, constraint);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        holon_exchange_t exchange = holon_monitor_exchange(nets, constraint, i);
        if ((constraint->transitions[i] > 0 && !transition->controllable) ||
            (transition->unobservable && exchange.needed + exchange.given > 0)) {
            return i;
        }
    }
    return -1;
}

static const char *make_admissible(draft_t *draft, holon_constraint_t *constraint) {
    holon_supervision_t *supervision = draft->supervision;
    const holon_nets_t *nets = supervision->nets;
    int offence = supervision->trusted ? -1 : find_offence(nets, constraint);
    compute(draft, constraint);
    if (offence < 0 || (!constraint->only_forbids && has_admissible_mirror(draft))) {
        return NULL;
    }
    const holon_transition_t *transition = &nets->transitions[offence];
    draft->record->reason =
        holon_arena_format(supervision->arena, "its monitor would have to %s '%s', which is %s",
                           transition->unobservable ? "see" : "block",
                           holon_name_within(&nets->nets[supervision->net], transition->name),
                           transition->unobservable ? "unobservable" : "uncontrollable");
    if (!holon_constraint_tighten(nets, constraint, &supervision->steps)) {
        return holon_arena_format(supervision->arena,
                                  "%s, and no tighter constraint was found that avoids this and "
                                  "holds at the start",
                                  draft->record->reason);
    }
    draft->record->tightened =
        holon_constraint_text(supervision->arena, nets, supervision->net, constraint);
    return NULL;
}

static bool touches_grafcet(const holon_nets_t *nets, const holon_constraint_t *constraint) {
    bool touches = false;
    for (int i = 0; i < constraint->place_count; i++) {
        touches |= constraint->places[i] != 0 && nets->nets[nets->places[i].net].grafcet;
    }
    for (int i = 0; i < nets->transition_count; i++) {
        touches |= constraint->transitions[i] != 0 && nets->nets[nets->transitions[i].net].grafcet;
    }
    return touches;
}

static const char *keep(draft_t *draft, holon_constraint_t *constraint) {
    static const char grafcet[] =
        "a GRAFCET fires its transitions together and does not count tokens, so a monitor cannot "
        "hold it back; use 'when', or 'kind: petri'";
    const holon_nets_t *nets = draft->supervision->nets;
    if (nets->nets[draft->supervision->net].grafcet || touches_grafcet(nets, constraint)) {
        return grafcet;
    }
    for (int i = 0; i < constraint->place_count; i++) {
        if (constraint->places[i] != 0 && nets->places[i].constraint != NULL) {
            return "it counts the tokens of a monitor";
        }
    }
    if (!constraint->only_forbids && holon_monitor_tokens(nets, constraint) < 0) {
        return "the initial marking already violates it";
    }
    const char *problem = make_admissible(draft, constraint);
    if (problem != NULL) {
        return problem;
    }
    return touches_grafcet(nets, constraint) ? grafcet : realise(draft, constraint);
}

const char *holon_supervise(holon_supervision_t *supervision, holon_constraint_t *constraint) {
    holon_arena_t *arena = supervision->arena;
    holon_nets_t *nets = supervision->nets;
    holon_net_t *net = &nets->nets[supervision->net];
    holon_monitor_t record = {.constraint = holon_arena_format(arena, "%s", constraint->text)};
    holon_exchange_t *exchanges =
        holon_alloc((size_t)nets->transition_count + 1, sizeof *exchanges);
    const char *problem = keep(&(draft_t){supervision, &record, exchanges, 0}, constraint);
    free(exchanges);
    supervision->steps += nets->place_count + nets->transition_count;
    if (problem != NULL) {
        return holon_arena_format(arena, "'%s' cannot be kept: %s", constraint->text, problem);
    }
    net->monitors =
        holon_arena_grow(arena, net->monitors, (size_t)net->monitor_count, sizeof record);
    net->monitors[net->monitor_count++] = record;
    return NULL;
}
