/* The tokens of a unit's nets in a PLC: a bit or an integer for each place, as its bound allows,
 * and queues of timers. */
#include "workbench/export/plc/nets.h"

#include <math.h>

#include "units/supervisor/timer.h"
#include "workbench/verify/behaviour.h"
#include "workbench/verify/structure/invariants.h"

bool holon_plc_lasts(const holon_lowering_t *lowering, const holon_delay_t *delay) {
    double seconds =
        delay != NULL ? holon_setting_value(lowering->setting, delay->arguments[0]->root) : 0;
    return isnan(seconds) || holon_time_from_seconds(seconds) > 0;
}

static void refuse_random(holon_lowering_t *lowering, const holon_delay_t *delay,
                          const char *name) {
    if (delay != NULL && delay->distribution != HOLON_DELAY_FIXED) {
        holon_report(lowering->diagnostics, delay->origin,
                     "'%s' has a random delay, which is for simulation; give a PLC a fixed one",
                     name);
    }
}

static void declare_place(holon_lowering_t *lowering, const holon_place_t *place, int bound) {
    holon_plc_variable_t *variable = holon_slot_variable(lowering, place->signal);
    variable->type = bound <= INT16_MAX ? HOLON_PLC_INT : HOLON_PLC_DINT;
    variable->type = bound <= INT8_MAX ? HOLON_PLC_SINT : variable->type;
    variable->type = bound <= 1 ? HOLON_PLC_BOOL : variable->type;
    variable->type_name = holon_plc_type_name(variable->type);
    variable->comment =
        bound <= 1 ? HOLON_TEXT(lowering, "place %s", variable->comment)
                   : HOLON_TEXT(lowering, "place %s (at most %d tokens)", variable->comment, bound);
}

/* What starts in one scan shares a timer, so a constant delay needs one for each scan in it at
 * most. */
static holon_plc_queue_t declare_queue(holon_lowering_t *lowering, const char *name,
                                       const holon_delay_t *delay, int bound, bool bit) {
    holon_draft_t *draft = lowering->draft;
    double seconds = holon_setting_value(lowering->setting, delay->arguments[0]->root);
    double size = fmax(1, fmin(bound, seconds / holon_seconds(lowering->unit->scan) + 2));
    if (size > HOLON_MAX_PENDING) {
        holon_report(lowering->diagnostics, delay->origin,
                     "'%s' passes the limit of %d running timers", name, HOLON_MAX_PENDING);
        size = 1;
    }
    return (holon_plc_queue_t){
        holon_draft_instance(draft, holon_draft_name(draft, "%s_timers", name),
                             holon_library_queue(draft, (int)size),
                             HOLON_TEXT(lowering, "the delays of %s", name)),
        holon_helper(lowering, HOLON_PLC_DINT,
                     HOLON_TEXT(lowering, "the delays of %s that have just ended", name),
                     "%s_ended", name),
        holon_helper(lowering, bit ? HOLON_PLC_BOOL : HOLON_PLC_DINT,
                     HOLON_TEXT(lowering, "the delays of %s that still run", name), "%s_waiting",
                     name),
        delay->arguments[0], isnan(seconds)};
}

/* All the firings under way can end, so the places that they fill bound them. */
static void declare_transition(holon_lowering_t *lowering, int number) {
    const holon_transition_t *transition = &lowering->unit->nets.transitions[number];
    refuse_random(lowering, transition->delay, transition->name);
    int bound = HOLON_MAX_TOKENS;
    for (int i = 0; i < transition->to.count; i++) {
        const holon_arc_t *arc = &transition->to.items[i];
        bound = (int)fmin(bound, floor((double)lowering->nets->bounds[arc->place] / arc->weight));
    }
    if (transition->timing == HOLON_TIMING_TAKES && transition->to.count > 0 &&
        holon_plc_lasts(lowering, transition->delay)) {
        lowering->nets->taking[number] =
            declare_queue(lowering, transition->name, transition->delay, bound, false);
    }
}

static bool can_gain(const holon_nets_t *nets, int place) {
    bool gains = false;
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        gains |=
            holon_arc_weight(&transition->to, place) > holon_arc_weight(&transition->from, place);
    }
    return gains;
}

void holon_lower_places(holon_lowering_t *lowering, const holon_budget_t *budget) {
    const holon_nets_t *nets = &lowering->unit->nets;
    holon_arena_t *arena = lowering->draft->arena;
    holon_question_t question = {.kind = HOLON_ASK_STATES,
                                 .constants = lowering->setting->constants};
    int *bounds = holon_behaviour_find(arena, nets, &question, budget).bounds;
    lowering->nets = holon_arena_alloc(arena, 1, sizeof *lowering->nets);
    *lowering->nets = (holon_plc_nets_t){
        bounds, holon_arena_alloc(arena, nets->place_count, sizeof(holon_plc_queue_t)),
        holon_arena_alloc(arena, nets->transition_count, sizeof(holon_plc_queue_t))};
    holon_bound_by_structure(arena, nets, bounds);
    for (int i = 0; i < nets->place_count; i++) {
        const holon_place_t *place = &nets->places[i];
        bounds[i] = bounds[i] < 0 && !can_gain(nets, i) ? place->tokens : bounds[i];
        if (bounds[i] < 0) {
            holon_report(lowering->diagnostics, place->origin,
                         "%s '%s', and a PLC needs one; give it a 'capacity'",
                         bounds[i] == HOLON_UNBOUNDED ? "there is no bound on the tokens in"
                                                      : "no bound could be proved for",
                         place->name);
        }
        refuse_random(lowering, place->dwell, place->name);
        declare_place(lowering, place, bounds[i]);
        if (holon_plc_lasts(lowering, place->dwell)) {
            lowering->nets->dwelling[i] =
                declare_queue(lowering, place->name, place->dwell, bounds[i], bounds[i] <= 1);
        }
    }
    for (int i = 0; i < nets->transition_count; i++) {
        declare_transition(lowering, i);
    }
}

static holon_plc_value_t tokens_of(holon_lowering_t *lowering, int place) {
    return holon_slot_value(lowering, lowering->unit->nets.places[place].signal);
}

static holon_plc_value_t whole(const holon_lowering_t *lowering, int number) {
    return holon_plc_number(lowering->draft, HOLON_PLC_DINT, number);
}

holon_plc_value_t holon_plc_has_tokens(holon_lowering_t *lowering, holon_arc_t arc) {
    return arc.weight > lowering->nets->bounds[arc.place] && arc.weight > 1
               ? lowering->never
               : holon_plc_operate(lowering->draft, HOLON_OP_GREATER_EQUAL,
                                   tokens_of(lowering, arc.place), whole(lowering, arc.weight));
}

holon_plc_value_t holon_plc_has_usable(holon_lowering_t *lowering, holon_arc_t arc) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_variable_t *waiting = lowering->nets->dwelling[arc.place].waiting;
    holon_plc_value_t enough = holon_plc_has_tokens(lowering, arc);
    if (waiting == NULL || holon_plc_is(enough, 0)) {
        return enough;
    }
    return waiting->type == HOLON_PLC_BOOL
               ? holon_plc_but(draft, enough, holon_plc_read(draft, waiting))
               : holon_plc_operate(draft, HOLON_OP_GREATER_EQUAL,
                                   holon_plc_count(draft, HOLON_OP_SUBTRACT,
                                                   tokens_of(lowering, arc.place),
                                                   holon_plc_read(draft, waiting)),
                                   whole(lowering, arc.weight));
}

holon_plc_value_t holon_plc_has_room(holon_lowering_t *lowering, holon_arc_t arc) {
    const holon_nets_t *nets = &lowering->unit->nets;
    holon_draft_t *draft = lowering->draft;
    int capacity = nets->places[arc.place].capacity;
    if (capacity == 0 || arc.weight <= 0) {
        return lowering->always;
    }
    holon_plc_value_t held = tokens_of(lowering, arc.place);
    for (int i = 0; i < nets->transition_count; i++) {
        int weight = holon_arc_weight(&nets->transitions[i].to, arc.place);
        holon_plc_variable_t *coming = lowering->nets->taking[i].waiting;
        if (weight > 0 && coming != NULL) {
            held = holon_plc_count(
                draft, HOLON_OP_ADD, holon_plc_convert(draft, held, HOLON_PLC_DINT),
                holon_plc_count(draft, HOLON_OP_MULTIPLY, holon_plc_read(draft, coming),
                                whole(lowering, weight)));
        }
    }
    return holon_plc_operate(draft, HOLON_OP_LESS_EQUAL, held,
                             whole(lowering, capacity - arc.weight));
}

static void run_queue(holon_lowering_t *lowering, const holon_plc_queue_t *queue,
                      const char *comment, holon_plc_value_t when, holon_plc_value_t count,
                      holon_plc_value_t delay) {
    holon_pins_t pins = {0};
    holon_pins_give(&pins, "put", holon_plc_convert(lowering->draft, count, HOLON_PLC_DINT));
    holon_pins_give(&pins, "delay",
                    delay != NULL ? holon_plc_convert(lowering->draft, delay, HOLON_PLC_LREAL)
                                  : NULL);
    holon_pins_give(&pins, "now", holon_slot_value(lowering, lowering->unit->status.time));
    holon_pins_take(&pins, "ended", queue->ended);
    holon_pins_take(&pins, queue->waiting->type == HOLON_PLC_BOOL ? "busy" : "waiting",
                    queue->waiting);
    holon_draft_run(lowering->draft, comment, when, queue->instance, &pins);
}

void holon_plc_enqueue(holon_lowering_t *lowering, const holon_plc_queue_t *queue,
                       const char *comment, holon_plc_value_t when, holon_plc_value_t count) {
    if (queue->instance != NULL) {
        run_queue(lowering, queue, comment, when, count, holon_lower_expr(lowering, queue->delay));
    }
}

/* A transition that cannot fire may have arcs that are too heavy for the type of their place. */
static void move_tokens(holon_lowering_t *lowering, int place, holon_op_t op, const char *comment,
                        holon_plc_value_t when, holon_plc_value_t count) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_variable_t *variable =
        holon_slot_variable(lowering, lowering->unit->nets.places[place].signal);
    if (variable->type == HOLON_PLC_BOOL) {
        holon_draft_assign(draft, comment, when, variable,
                           holon_plc_flag(draft, op == HOLON_OP_ADD));
    } else if (count->op != HOLON_PLC_LITERAL || count->number <= lowering->nets->bounds[place]) {
        holon_draft_assign(draft, comment, when, variable,
                           holon_plc_count(draft, op, holon_plc_read(draft, variable), count));
    }
}

static void give_all(holon_lowering_t *lowering, const holon_transition_t *transition,
                     const char *comment, holon_plc_value_t when, holon_plc_variable_t *firings) {
    holon_draft_t *draft = lowering->draft;
    if (firings != NULL) {
        when = holon_plc_and(draft, when,
                             holon_plc_operate(draft, HOLON_OP_GREATER,
                                               holon_plc_read(draft, firings), whole(lowering, 0)));
    }
    for (int i = 0; i < transition->to.count; i++) {
        const holon_arc_t *arc = &transition->to.items[i];
        holon_plc_value_t count = whole(lowering, arc->weight);
        count = firings != NULL ? holon_plc_count(draft, HOLON_OP_MULTIPLY,
                                                  holon_plc_read(draft, firings), count)
                                : count;
        move_tokens(lowering, arc->place, HOLON_OP_ADD, comment, when, count);
        holon_plc_enqueue(lowering, &lowering->nets->dwelling[arc->place], comment, when, count);
    }
}

void holon_plc_fire(holon_lowering_t *lowering, int number, const char *comment,
                    holon_plc_value_t fires) {
    const holon_transition_t *transition = &lowering->unit->nets.transitions[number];
    const holon_plc_queue_t *queue = &lowering->nets->taking[number];
    holon_plc_enqueue(lowering, queue, comment, fires, whole(lowering, 1));
    for (int i = 0; i < transition->from.count; i++) {
        const holon_arc_t *arc = &transition->from.items[i];
        move_tokens(lowering, arc->place, HOLON_OP_SUBTRACT, comment, fires,
                    whole(lowering, arc->weight));
    }
    if (queue->instance == NULL || queue->instant) {
        give_all(lowering, transition, comment, fires, queue->ended);
    }
}

void holon_plc_release(holon_lowering_t *lowering, holon_plc_value_t when) {
    const holon_nets_t *nets = &lowering->unit->nets;
    holon_draft_t *draft = lowering->draft;
    for (int i = 0; i < nets->place_count; i++) {
        const holon_place_t *place = &nets->places[i];
        const holon_plc_queue_t *queue = &lowering->nets->dwelling[i];
        if (queue->instance != NULL && place->tokens > 0) {
            holon_plc_value_t first = holon_plc_operate(
                draft, HOLON_OP_EQUAL, holon_slot_value(lowering, lowering->unit->status.time),
                whole(lowering, 0));
            holon_plc_enqueue(
                lowering, queue,
                HOLON_TEXT(lowering, "The first tokens of %s begin to dwell", place->name),
                holon_plc_and(draft, when, first), whole(lowering, place->tokens));
        }
        if (queue->instance != NULL) {
            run_queue(
                lowering, queue,
                HOLON_TEXT(lowering, "Tokens that have dwelt in %s become usable", place->name),
                when, whole(lowering, 0), NULL);
        }
    }
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        const holon_plc_queue_t *queue = &lowering->nets->taking[i];
        if (queue->instance != NULL) {
            run_queue(lowering, queue,
                      HOLON_TEXT(lowering, "Firings of %s that have taken their time end",
                                 transition->name),
                      when, whole(lowering, 0), NULL);
            give_all(lowering, transition,
                     HOLON_TEXT(lowering, "The tokens of %s arrive", transition->name), when,
                     queue->ended);
        }
    }
}
