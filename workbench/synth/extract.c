#include "workbench/synth/extract.h"

#include "model/monitor.h"

static holon_arcs_t copy_arcs(holon_arena_t *arena, const holon_arcs_t *arcs, const int *numbers) {
    holon_arcs_t copy = {holon_arena_alloc(arena, (size_t)arcs->count + 1, sizeof *copy.items), 0};
    for (int i = 0; i < arcs->count; i++) {
        if (numbers[arcs->items[i].place] >= 0) {
            copy.items[copy.count++] =
                (holon_arc_t){numbers[arcs->items[i].place], arcs->items[i].weight};
        }
    }
    return copy;
}

static holon_net_t copy_net(holon_arena_t *arena, const holon_net_t *net, const int *numbers) {
    holon_net_t copy = *net;
    copy.monitors = NULL;
    for (int i = 0; i < net->monitor_count; i++) {
        copy.monitors = holon_arena_grow(arena, copy.monitors, (size_t)i, sizeof *copy.monitors);
        copy.monitors[i] = net->monitors[i];
        copy.monitors[i].guards = holon_arena_alloc(arena, (size_t)net->monitors[i].guard_count + 1,
                                                    sizeof(holon_guard_t));
        for (int j = 0; j < net->monitors[i].guard_count; j++) {
            copy.monitors[i].guards[j] = net->monitors[i].guards[j];
            copy.monitors[i].guards[j].arc.place = numbers[net->monitors[i].guards[j].arc.place];
        }
    }
    return copy;
}

holon_nets_t holon_nets_without(holon_arena_t *arena, const holon_nets_t *nets, const bool *gone) {
    holon_nets_t copy = {
        holon_arena_alloc(arena, (size_t)nets->net_count, sizeof *copy.nets),
        nets->net_count,
        holon_arena_alloc(arena, (size_t)nets->place_count + 1, sizeof *copy.places),
        0,
        holon_arena_alloc(arena, (size_t)nets->transition_count + 1, sizeof *copy.transitions),
        nets->transition_count};
    int *numbers = holon_arena_alloc(arena, (size_t)nets->place_count + 1, sizeof *numbers);
    for (int i = 0; i < nets->place_count; i++) {
        numbers[i] = gone != NULL && gone[i] ? -1 : copy.place_count++;
    }
    for (int i = 0; i < nets->net_count; i++) {
        copy.nets[i] = copy_net(arena, &nets->nets[i], numbers);
    }
    for (int i = 0; i < nets->place_count; i++) {
        if (numbers[i] >= 0) {
            copy.places[numbers[i]] = nets->places[i];
            copy.places[numbers[i]].counted = copy_arcs(arena, &nets->places[i].counted, numbers);
        }
    }
    for (int i = 0; i < nets->transition_count; i++) {
        holon_transition_t *it = &copy.transitions[i];
        *it = nets->transitions[i];
        holon_arcs_t *sides[] = {&it->from, &it->to, &it->needs, &it->unless};
        for (int side = 0; side < HOLON_COUNT(sides); side++) {
            *sides[side] = copy_arcs(arena, sides[side], numbers);
        }
    }
    return copy;
}

static bool fold(holon_arena_t *arena, holon_transition_t *it, holon_arc_t read) {
    int taken = holon_arc_weight(&it->from, read.place);
    int given = holon_arc_weight(&it->to, read.place) + read.weight - taken;
    if (taken == 0 || given > HOLON_MAX_TOKENS) {
        return false;
    }
    if (read.weight > taken) {
        holon_arcs_set(arena, &it->from, read);
        holon_arcs_set(arena, &it->to, (holon_arc_t){read.place, given});
    }
    return true;
}

holon_nets_t holon_nets_plain(holon_arena_t *arena, const holon_nets_t *nets) {
    holon_nets_t copy = holon_nets_without(arena, nets, NULL);
    for (int i = 0; i < copy.transition_count; i++) {
        holon_transition_t *it = &copy.transitions[i];
        int kept = 0;
        for (int j = 0; j < it->needs.count; j++) {
            holon_arc_t read = it->needs.items[j];
            if (it->timing == HOLON_TIMING_TAKES || copy.places[read.place].dwell != NULL ||
                !fold(arena, it, read)) {
                it->needs.items[kept++] = read;
            }
        }
        it->needs.count = kept;
    }
    return copy;
}

typedef struct {
    const holon_nets_t *nets;
    bool *joined; /* per net */
    int net;      /* of the transition in hand */
    bool grew;
    int last_signal;
} spread_t;

static void join(spread_t *spread, int place) {
    int other = spread->nets->places[place].net;
    if (spread->joined[other] != spread->joined[spread->net]) {
        spread->joined[other] = spread->joined[spread->net] = spread->grew = true;
    }
}

static void note_signal(spread_t *spread, int signal) {
    spread->last_signal = signal > spread->last_signal ? signal : spread->last_signal;
}

static void follow_term(void *context, const holon_term_t *term) {
    spread_t *spread = context;
    if (term->op != HOLON_OP_SIGNAL) {
        return;
    }
    note_signal(spread, term->signal);
    for (int i = 0; i < spread->nets->place_count && spread->joined[spread->net]; i++) {
        if (spread->nets->places[i].signal == term->signal) {
            join(spread, i);
        }
    }
}

static void follow(spread_t *spread, const holon_transition_t *it) {
    const holon_arcs_t *sides[] = {&it->from, &it->to, &it->needs, &it->unless};
    spread->net = it->net;
    for (int side = 0; side < HOLON_COUNT(sides); side++) {
        for (int i = 0; i < sides[side]->count; i++) {
            join(spread, sides[side]->items[i].place);
        }
    }
    note_signal(spread, it->firings);
    holon_expr_walk(it->when, follow_term, spread);
}

static void give_signals(spread_t *spread, holon_nets_t *view) {
    for (int i = 0; i < view->place_count; i++) {
        note_signal(spread, view->places[i].signal);
    }
    for (int i = 0; i < view->place_count; i++) {
        if (view->places[i].signal == HOLON_NO_SIGNAL) {
            view->places[i].signal = ++spread->last_signal;
        }
    }
}

holon_nets_t holon_nets_joined_to(holon_arena_t *arena, const holon_nets_t *nets, int net) {
    bool *joined = holon_arena_alloc(arena, (size_t)nets->net_count, sizeof *joined);
    spread_t spread = {.nets = nets, .joined = joined, .grew = true};
    joined[net] = true;
    while (spread.grew) {
        spread.grew = false;
        for (int i = 0; i < nets->transition_count; i++) {
            follow(&spread, &nets->transitions[i]);
        }
    }
    holon_nets_t view = holon_nets_without(arena, nets, NULL);
    give_signals(&spread, &view);
    view.transition_count = 0;
    for (int i = 0; i < nets->net_count; i++) {
        holon_net_t *it = &view.nets[i];
        it->first_transition = view.transition_count;
        it->transition_count = joined[i] ? it->transition_count : 0;
        for (int j = 0; j < it->transition_count; j++) {
            view.transitions[view.transition_count++] =
                view.transitions[nets->nets[i].first_transition + j];
        }
    }
    return view;
}
