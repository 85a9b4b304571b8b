#include "workbench/fluid/net.h"

#include <math.h>
#include <stdlib.h>

#include "workbench/fluid/mean.h"

typedef struct {
    holon_fluid_net_t *net;
    const holon_nets_t *nets;
    const double *signals;
    holon_diagnostics_t *errors;
    holon_diagnostics_t *warnings;
    int *room; /* by place: the store of what is left of its capacity, or HOLON_NO_STORE */
} builder_t;

static void add_share(holon_arena_t *arena, holon_shares_t *shares, int index, double factor) {
    if (index == HOLON_NO_STORE) {
        return;
    }
    for (int i = 0; i < shares->count; i++) {
        if (shares->items[i].index == index) {
            shares->items[i].factor += factor;
            if (shares->items[i].factor == 0) {
                shares->items[i] = shares->items[--shares->count];
            }
            return;
        }
    }
    shares->items = holon_arena_grow(arena, shares->items, shares->count, sizeof *shares->items);
    shares->items[shares->count++] = (struct holon_share){index, factor};
}

static int add_store(holon_fluid_net_t *net, const char *name, double initial) {
    net->stores[net->store_count] = (holon_fluid_store_t){.name = name, .initial = initial};
    return net->store_count++;
}

static void add_effect(holon_fluid_net_t *net, int flow, int store, double amount) {
    if (store != HOLON_NO_STORE) {
        add_share(net->arena, &net->flows[flow].effects, store, amount);
        add_share(net->arena, &net->stores[store].changes, flow, amount);
    }
}

/* Adds a flow that empties a store, every token at once. Such flows have no rivals. */
static int add_outlet(builder_t *builder, int store, const holon_delay_t *delay) {
    holon_fluid_net_t *net = builder->net;
    net->flows[net->flow_count] = (holon_flow_t){
        .name = net->stores[store].name, .delay = holon_delay_mean(delay, builder->signals)};
    add_effect(net, net->flow_count, store, -1);
    return net->flow_count++;
}

static void add_places(builder_t *builder) {
    holon_fluid_net_t *net = builder->net;
    for (int i = 0; i < builder->nets->place_count; i++) {
        const holon_place_t *place = &builder->nets->places[i];
        add_store(net, place->name, place->dwell == NULL ? place->tokens : 0);
    }
    for (int i = 0; i < builder->nets->place_count; i++) {
        const holon_place_t *place = &builder->nets->places[i];
        builder->room[i] = place->capacity > 0
                               ? add_store(net, place->name, place->capacity - place->tokens)
                               : HOLON_NO_STORE;
        net->dwelling[i] = HOLON_NO_STORE;
        if (place->dwell != NULL) {
            net->dwelling[i] = add_store(net, place->name, place->tokens);
            add_effect(net, add_outlet(builder, net->dwelling[i], place->dwell), i, 1);
        }
    }
}

/* `takes` claims its tokens and the room for them at once, and another flow delivers them. */
static void add_transition(builder_t *builder, int number) {
    holon_fluid_net_t *net = builder->net;
    const holon_transition_t *transition = &builder->nets->transitions[number];
    holon_flow_t *flow = &net->flows[number];
    int deliverer = number;
    flow->name = transition->name;
    flow->closed =
        transition->when != NULL && holon_expr_value(transition->when, builder->signals) == 0;
    flow->closed_by.kind = HOLON_FLOW_CONDITION;
    if (transition->timing == HOLON_TIMING_TAKES) {
        int underway = add_store(net, transition->name, 0);
        deliverer = add_outlet(builder, underway, transition->delay);
        add_effect(net, number, underway, 1);
    } else if (transition->timing != HOLON_TIMING_NONE) {
        flow->delay = holon_delay_mean(transition->delay, builder->signals);
    }
    for (int i = 0; i < transition->from.count; i++) {
        holon_arc_t arc = transition->from.items[i];
        add_effect(net, number, arc.place, -arc.weight);
        add_effect(net, number, builder->room[arc.place], arc.weight);
    }
    for (int i = 0; i < transition->to.count; i++) {
        holon_arc_t arc = transition->to.items[i];
        int dwelling = net->dwelling[arc.place];
        add_effect(net, deliverer, dwelling != HOLON_NO_STORE ? dwelling : arc.place, arc.weight);
        add_effect(net, number, builder->room[arc.place], -arc.weight);
    }
}

static double effect_on(const holon_flow_t *flow, int store) {
    for (int i = 0; i < flow->effects.count; i++) {
        if (flow->effects.items[i].index == store) {
            return flow->effects.items[i].factor;
        }
    }
    return 0;
}

/* An immediate flow is served before timed ones and before those of a later rank. A timed flow can
 * still carry a place past a threshold, so it counts there. */
static bool gives_way(const holon_flow_t *other, const holon_flow_t *flow,
                      const holon_flow_limit_t *limit) {
    return flow->delay == 0 &&
           (other->delay == 0 ? other->rank > flow->rank : limit->constant == 0);
}

static void add_limit(holon_fluid_net_t *net, int number, holon_flow_limit_t limit) {
    holon_flow_t *flow = &net->flows[number];
    for (int i = 0; i < limit.stores.count; i++) {
        const holon_shares_t *changes = &net->stores[limit.stores.items[i].index].changes;
        for (int j = 0; j < changes->count; j++) {
            int other = changes->items[j].index;
            double factor = limit.stores.items[i].factor * changes->items[j].factor;
            if (other == number) {
                limit.own += factor;
            } else if (factor > 0 || limit.stores.count > 1 ||
                       !gives_way(&net->flows[other], flow, &limit)) {
                add_share(net->arena, &limit.others, other, factor);
            }
        }
    }
    flow->limits = holon_arena_grow(net->arena, flow->limits, flow->limit_count, sizeof limit);
    flow->limits[flow->limit_count++] = limit;
}

/* The flow takes from the store, and stops when it is empty. */
static void limit_by_store(holon_fluid_net_t *net, int flow, int store,
                           holon_flow_reason_t reason) {
    holon_flow_limit_t limit = {.reason = reason, .weight = -effect_on(&net->flows[flow], store)};
    if (limit.weight > 0) {
        add_share(net->arena, &limit.stores, store, 1);
        add_limit(net, flow, limit);
    }
}

static bool serves_one_at_a_time(const builder_t *builder, int number) {
    return builder->nets->transitions[number].timing == HOLON_TIMING_AFTER &&
           builder->net->flows[number].delay > 0;
}

/* Deals with an arc whose place the transition does not move towards disabling it. Returns true if
 * the arc still needs a limit. */
static bool judge_test(builder_t *builder, int number, holon_flow_reason_t reason, bool holds) {
    holon_flow_t *flow = &builder->net->flows[number];
    if (builder->net->stores[reason.place].changes.count == 0) {
        flow->closed_by = flow->closed ? flow->closed_by : reason;
        flow->closed |= !holds;
        return false;
    }
    if (!serves_one_at_a_time(builder, number)) {
        holon_report(builder->errors, builder->nets->transitions[number].origin,
                     "--fluid cannot run '%s': it only tests '%s', whose tokens change, and a "
                     "fraction of a token neither opens nor shuts it; give it an 'after'",
                     flow->name, builder->nets->places[reason.place].name);
    }
    return true;
}

static void limit_by_tokens(builder_t *builder, int number, int place) {
    const holon_transition_t *transition = &builder->nets->transitions[number];
    double needed = fmax(holon_arc_weight(&transition->from, place),
                         holon_arc_weight(&transition->needs, place));
    double loss = -effect_on(&builder->net->flows[number], place);
    holon_flow_limit_t limit = {.reason = {HOLON_FLOW_TOKENS, place},
                                .constant = loss > 0 ? loss - needed : 0,
                                .weight = loss > 0 ? loss : needed};
    if (loss > 0 ||
        judge_test(builder, number, limit.reason, builder->nets->places[place].tokens >= needed)) {
        add_share(builder->net->arena, &limit.stores, place, 1);
        add_limit(builder->net, number, limit);
    }
}

/* The last firing that the arc allows starts one token below its weight. */
static void limit_by_inhibitor(builder_t *builder, int number, holon_arc_t arc) {
    holon_fluid_net_t *net = builder->net;
    double gain = effect_on(&net->flows[number], arc.place) +
                  effect_on(&net->flows[number], net->dwelling[arc.place]);
    holon_flow_limit_t limit = {.reason = {HOLON_FLOW_INHIBITOR, arc.place},
                                .constant = arc.weight - 1 + fmax(gain, 1),
                                .weight = fmax(gain, 1)};
    if (gain > 0 || judge_test(builder, number, limit.reason,
                               builder->nets->places[arc.place].tokens < arc.weight)) {
        add_share(net->arena, &limit.stores, arc.place, -1);
        add_share(net->arena, &limit.stores, net->dwelling[arc.place], -1);
        add_limit(net, number, limit);
    }
}

static void limit_transition(builder_t *builder, int number) {
    const holon_transition_t *transition = &builder->nets->transitions[number];
    const holon_flow_t *flow = &builder->net->flows[number];
    for (int i = 0; i < transition->from.count; i++) {
        limit_by_tokens(builder, number, transition->from.items[i].place);
    }
    for (int i = 0; i < transition->needs.count; i++) {
        if (holon_arc_weight(&transition->from, transition->needs.items[i].place) == 0) {
            limit_by_tokens(builder, number, transition->needs.items[i].place);
        }
    }
    for (int i = 0; i < transition->unless.count; i++) {
        limit_by_inhibitor(builder, number, transition->unless.items[i]);
    }
    for (int i = 0; i < transition->to.count; i++) {
        int place = transition->to.items[i].place;
        limit_by_store(builder->net, number, builder->room[place],
                       (holon_flow_reason_t){HOLON_FLOW_ROOM, place});
    }
    if (serves_one_at_a_time(builder, number)) {
        add_limit(
            builder->net, number,
            (holon_flow_limit_t){.reason.kind = HOLON_FLOW_DELAY, .constant = 1, .weight = 1});
    }
    if (flow->limit_count == 0 && !flow->closed) {
        holon_report(builder->errors, transition->origin,
                     "--fluid cannot run '%s': nothing limits its flow; give it an 'after' above "
                     "zero, an input place or an output place with a capacity",
                     transition->name);
    }
}

/* Timed rivals share a store by their rates, which is what exponential delays do. */
static void judge_race(const builder_t *builder, const holon_fluid_store_t *store) {
    const holon_transition_t *first = NULL;
    for (int i = 0; i < store->changes.count; i++) {
        int number = store->changes.items[i].index;
        if (store->changes.items[i].factor > 0 || number >= builder->nets->transition_count ||
            builder->net->flows[number].delay == 0 || builder->net->flows[number].closed) {
            continue;
        }
        const holon_transition_t *rival = &builder->nets->transitions[number];
        if (first == NULL) {
            first = rival;
        } else if (first->priority != rival->priority) {
            holon_report(builder->errors, rival->origin,
                         "--fluid cannot keep the priority between '%s' and '%s', which wait for "
                         "'%s' side by side; use 'takes', which claims its tokens at once",
                         first->name, rival->name, store->name);
        } else if (first->delay->distribution != HOLON_DELAY_EXPONENTIAL ||
                   rival->delay->distribution != HOLON_DELAY_EXPONENTIAL) {
            holon_report(builder->warnings, rival->origin,
                         "'%s' and '%s' share '%s' by their rates; with whole tokens the quicker "
                         "may take all",
                         first->name, rival->name, store->name);
        }
    }
}

static void build(builder_t *builder) {
    holon_fluid_net_t *net = builder->net;
    int transitions = builder->nets->transition_count;
    int *order = holon_firing_order(builder->nets);
    net->flow_count = transitions;
    add_places(builder);
    for (int i = 0; i < transitions; i++) {
        add_transition(builder, i);
        net->flows[order[i]].rank = i;
    }
    for (int i = 0; i < transitions; i++) {
        limit_transition(builder, i);
    }
    for (int i = transitions; i < net->flow_count; i++) {
        limit_by_store(net, i, net->flows[i].effects.items[0].index,
                       (holon_flow_reason_t){.kind = HOLON_FLOW_DELAY});
    }
    for (int i = 0; i < net->store_count; i++) {
        judge_race(builder, &net->stores[i]);
    }
    free(order);
}

holon_fluid_net_t *holon_fluid_net_new(const holon_nets_t *nets, const double *signals,
                                       holon_diagnostics_t *errors, holon_diagnostics_t *warnings) {
    holon_arena_t *arena = holon_arena_new();
    holon_fluid_net_t *net = holon_arena_alloc(arena, 1, sizeof *net);
    size_t places = nets->place_count;
    net->arena = arena;
    net->stores =
        holon_arena_alloc(arena, 3 * places + nets->transition_count, sizeof *net->stores);
    net->flows =
        holon_arena_alloc(arena, places + 2 * (size_t)nets->transition_count, sizeof *net->flows);
    net->dwelling = holon_arena_alloc(arena, places, sizeof(int));
    build(&(builder_t){net, nets, signals, errors, warnings,
                       holon_arena_alloc(arena, places, sizeof(int))});
    return net;
}

void holon_fluid_net_destroy(holon_fluid_net_t **net) {
    if (*net != NULL) {
        holon_arena_t *arena = (*net)->arena;
        holon_arena_destroy(&arena);
        *net = NULL;
    }
}
