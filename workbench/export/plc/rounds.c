/* The settling of the nets in a PLC: a block for one round, as in units/supervisor/marking.c, and a
 * few lines of text that repeat it. */
#include "workbench/export/plc/nets.h"

#include <stdlib.h>

#include "units/supervisor/marking.h"
#include "workbench/export/plc/text.h"
#include "workbench/scratch.h"

typedef struct {
    holon_plc_variable_t *ready;
    holon_plc_variable_t *timer; /* of `after` or `gate`, or NULL */
    bool standard;               /* that is a TON */
} step_t;

typedef struct {
    holon_lowering_t *lowering;
    holon_draft_t *draft;
    const holon_nets_t *nets;
    int *order;
    step_t *steps; /* per transition */
    holon_plc_variable_t *changed;
} round_t;

static bool is_grafcet(const round_t *round, int number) {
    return round->nets->nets[round->nets->transitions[number].net].grafcet;
}

static holon_plc_value_t enabling(const round_t *round, int number) {
    const holon_transition_t *transition = &round->nets->transitions[number];
    holon_lowering_t *lowering = round->lowering;
    holon_draft_t *draft = round->draft;
    holon_plc_value_t enabled = lowering->always;
    for (int i = 0; i < transition->from.count; i++) {
        enabled = holon_plc_and(draft, enabled,
                                holon_plc_has_usable(lowering, transition->from.items[i]));
    }
    for (int i = 0; i < transition->needs.count; i++) {
        enabled = holon_plc_and(draft, enabled,
                                holon_plc_has_usable(lowering, transition->needs.items[i]));
    }
    for (int i = 0; i < transition->unless.count; i++) {
        enabled = holon_plc_but(draft, enabled,
                                holon_plc_has_tokens(lowering, transition->unless.items[i]));
    }
    for (int i = 0; i < transition->to.count && !is_grafcet(round, number); i++) {
        holon_arc_t arc = transition->to.items[i];
        arc.weight -= holon_arc_weight(&transition->from, arc.place);
        enabled = holon_plc_and(draft, enabled, holon_plc_has_room(lowering, arc));
    }
    return holon_plc_and(draft, enabled, holon_lower_expr(lowering, transition->when));
}

static void list_arcs(const round_t *round, const char *lead, const holon_arcs_t *arcs, char *text,
                      size_t size) {
    for (int i = 0; i < arcs->count; i++) {
        holon_append(text, size, "%s", i == 0 ? lead : ", ");
        if (arcs->items[i].weight > 1) {
            holon_append(text, size, "%d of ", arcs->items[i].weight);
        }
        holon_append(text, size, "%s", round->nets->places[arcs->items[i].place].name);
    }
}

static const char *describe(const round_t *round, const holon_transition_t *transition,
                            bool firing) {
    static const char *const delays[] = {"", "after", "once open for", "taking"};
    char text[1000] = "";
    holon_append(text, sizeof text, firing ? "%s fires" : "%s can fire", transition->name);
    list_arcs(round, " from ", &transition->from, text, sizeof text);
    if (firing) {
        list_arcs(round, " to ", &transition->to, text, sizeof text);
    } else {
        list_arcs(round, " with ", &transition->needs, text, sizeof text);
        list_arcs(round, " unless ", &transition->unless, text, sizeof text);
    }
    if (!firing && transition->when != NULL) {
        holon_append(text, sizeof text, " when %s", transition->when->text);
    }
    if (transition->delay != NULL && firing == (transition->timing == HOLON_TIMING_TAKES)) {
        holon_append(text, sizeof text, ", %s %s", delays[transition->timing],
                     transition->delay->arguments[0]->text);
    }
    for (int i = 0; firing && i < transition->actions.count; i++) {
        holon_append(text, sizeof text, "%s%s", i == 0 ? "; do " : ", ",
                     transition->actions.items[i].text);
    }
    return HOLON_TEXT(round->lowering, "%s", text);
}

/* An input of false stops the timer. */
static void run_timer(const round_t *round, int number, const char *comment, holon_plc_value_t when,
                      holon_plc_value_t input, holon_plc_variable_t *output) {
    holon_lowering_t *lowering = round->lowering;
    const holon_expr_t *delay = round->nets->transitions[number].delay->arguments[0];
    holon_pins_t pins = {0};
    holon_pins_give(&pins, "IN", input);
    if (round->steps[number].standard) {
        holon_pins_give(&pins, "PT",
                        holon_plc_number(round->draft, HOLON_PLC_TIME,
                                         holon_setting_value(lowering->setting, delay->root)));
    } else if (!holon_plc_is(input, 0)) {
        holon_pins_give(
            &pins, "delay",
            holon_plc_convert(round->draft, holon_lower_expr(lowering, delay), HOLON_PLC_LREAL));
        holon_pins_give(&pins, "now", holon_slot_value(lowering, lowering->unit->status.time));
    }
    holon_pins_take(&pins, "Q", output);
    holon_draft_run(round->draft, comment, when, round->steps[number].timer, &pins);
}

static void find_candidate(const round_t *round, int number) {
    const holon_transition_t *transition = &round->nets->transitions[number];
    holon_lowering_t *lowering = round->lowering;
    step_t *step = &round->steps[number];
    holon_plc_value_t enabled = enabling(round, number);
    step->ready = holon_helper(lowering, HOLON_PLC_BOOL,
                               HOLON_TEXT(lowering, "%s can fire in this round", transition->name),
                               "%s_ready", transition->name);
    if (transition->timing == HOLON_TIMING_TAKES || !holon_plc_lasts(lowering, transition->delay)) {
        holon_draft_assign(round->draft, describe(round, transition, false), lowering->always,
                           step->ready, enabled);
        return;
    }
    step->standard = holon_suits_timer(
        holon_setting_value(lowering->setting, transition->delay->arguments[0]->root));
    step->timer = holon_draft_instance(
        round->draft, holon_draft_name(round->draft, "%s_timer", transition->name),
        step->standard ? "TON" : holon_library_block(round->draft, "holon_net_timer"),
        HOLON_TEXT(lowering, "the delay of %s", transition->name));
    run_timer(round, number, describe(round, transition, false), lowering->always, enabled,
              step->ready);
}

static bool reads_result(const round_t *round, const holon_transition_t *fired,
                         const holon_expr_t *condition) {
    bool reads = holon_expr_reads(condition, fired->firings);
    for (int i = 0; i < fired->actions.count; i++) {
        reads |= holon_expr_reads(condition, fired->actions.items[i].signal);
    }
    for (int i = 0; i < fired->from.count + fired->to.count; i++) {
        int place = i < fired->from.count ? fired->from.items[i].place
                                          : fired->to.items[i - fired->from.count].place;
        reads |= holon_expr_reads(condition, round->nets->places[place].signal);
    }
    return reads;
}

static bool share_place(const holon_arcs_t *a, const holon_arcs_t *b) {
    bool shared = false;
    for (int i = 0; i < a->count; i++) {
        shared |= holon_arc_weight(b, a->items[i].place) > 0;
    }
    return shared;
}

/* True if the firing of one transition might enable another, or else disable it. */
static bool can_turn(const round_t *round, int fired_number, int number, bool enables) {
    const holon_transition_t *fired = &round->nets->transitions[fired_number];
    const holon_transition_t *other = &round->nets->transitions[number];
    const holon_arcs_t *feeding = enables ? &fired->to : &fired->from;
    const holon_arcs_t *clearing = enables ? &fired->from : &fired->to;
    bool turns = share_place(feeding, &other->from) || share_place(feeding, &other->needs) ||
                 share_place(clearing, &other->unless);
    for (int i = 0; i < other->to.count; i++) {
        int place = other->to.items[i].place;
        turns |= round->nets->places[place].capacity > 0 && holon_arc_weight(clearing, place) > 0;
    }
    return turns || reads_result(round, fired, other->when);
}

/* The next round finds a timer's transition disabled, unless a later firing of this one enables it
 * again, or there is no next round. */
static bool needs_stopping(const round_t *round, int position, int number) {
    int fired = round->order[position];
    bool hidden = is_grafcet(round, fired);
    for (int i = position + 1; i < round->nets->transition_count && !hidden; i++) {
        hidden =
            !is_grafcet(round, round->order[i]) && can_turn(round, round->order[i], number, true);
    }
    return hidden && can_turn(round, fired, number, false);
}

static void finish_firing(const round_t *round, int position, const char *comment,
                          holon_plc_value_t fires) {
    holon_lowering_t *lowering = round->lowering;
    int number = round->order[position];
    const holon_transition_t *transition = &round->nets->transitions[number];
    holon_plc_variable_t *firings = holon_slot_if_read(lowering, transition->firings);
    if (firings != NULL) {
        holon_draft_assign(round->draft, comment, fires, firings,
                           holon_plc_operate(round->draft, HOLON_OP_ADD,
                                             holon_plc_read(round->draft, firings),
                                             holon_plc_number(round->draft, HOLON_PLC_LREAL, 1)));
    }
    holon_lower_commands(lowering, &transition->actions, comment, fires);
    bool restarts = transition->timing == HOLON_TIMING_AFTER && round->steps[number].timer != NULL;
    if (restarts) {
        run_timer(round, number, comment, fires, lowering->never, NULL);
    }
    for (int i = 0; i < round->nets->transition_count; i++) {
        if (round->steps[i].timer != NULL && !(restarts && i == number) &&
            needs_stopping(round, position, i)) {
            run_timer(round, i,
                      HOLON_TEXT(lowering, "If %s has disabled %s, the delay of that starts anew",
                                 transition->name, round->nets->transitions[i].name),
                      holon_plc_but(round->draft, fires, enabling(round, i)), lowering->never,
                      NULL);
        }
    }
}

static void update_step(const round_t *round, int place) {
    holon_lowering_t *lowering = round->lowering;
    holon_draft_t *draft = round->draft;
    holon_plc_value_t set = lowering->never;
    holon_plc_value_t cleared = lowering->never;
    for (int i = 0; i < round->nets->transition_count; i++) {
        holon_plc_value_t fires = holon_plc_read(draft, round->steps[i].ready);
        set = holon_arc_weight(&round->nets->transitions[i].to, place) > 0
                  ? holon_plc_or(draft, set, fires)
                  : set;
        cleared = holon_arc_weight(&round->nets->transitions[i].from, place) > 0
                      ? holon_plc_or(draft, cleared, fires)
                      : cleared;
    }
    if (holon_plc_is(set, 0) && holon_plc_is(cleared, 0)) {
        return;
    }
    const holon_place_t *step = &round->nets->places[place];
    holon_plc_value_t active = holon_slot_value(lowering, step->signal);
    holon_plc_value_t begins = holon_plc_but(draft, set, active);
    holon_draft_assign(draft, HOLON_TEXT(lowering, "Step %s changes", step->name),
                       holon_plc_or(draft, begins, holon_plc_but(draft, cleared, set)),
                       round->changed, lowering->always);
    holon_plc_enqueue(lowering, &lowering->nets->dwelling[place],
                      HOLON_TEXT(lowering, "Step %s begins to dwell", step->name), begins,
                      holon_plc_number(draft, HOLON_PLC_DINT, 1));
    holon_draft_assign(
        draft,
        HOLON_TEXT(lowering, "Step %s; if it is both set and cleared, it stays set", step->name),
        lowering->always, holon_slot_variable(lowering, step->signal),
        holon_plc_or(draft, set, holon_plc_but(draft, active, cleared)));
}

static void fire_together(const round_t *round) {
    round->draft->section = "GRAFCET transitions fire together";
    for (int i = 0; i < round->nets->place_count; i++) {
        if (round->nets->nets[round->nets->places[i].net].grafcet) {
            update_step(round, i);
        }
    }
    for (int i = 0; i < round->nets->transition_count; i++) {
        int number = round->order[i];
        const holon_transition_t *transition = &round->nets->transitions[number];
        holon_plc_value_t fires = holon_plc_read(round->draft, round->steps[number].ready);
        if (is_grafcet(round, number)) {
            finish_firing(round, i, describe(round, transition, true), fires);
        }
        if (is_grafcet(round, number) && round->steps[number].timer != NULL) {
            run_timer(round, number,
                      HOLON_TEXT(round->lowering,
                                 "No further round may come to start the delay of %s again",
                                 transition->name),
                      fires, enabling(round, number), NULL);
        }
    }
}

/* Returns when it fires: it was ready, and the firings before it have left it so. */
static holon_plc_value_t confirm(const round_t *round, int position) {
    holon_lowering_t *lowering = round->lowering;
    int number = round->order[position];
    const step_t *step = &round->steps[number];
    const char *name = round->nets->transitions[number].name;
    holon_plc_value_t ready = holon_plc_read(round->draft, step->ready);
    bool threatened = false;
    for (int i = 0; i < round->nets->transition_count; i++) {
        threatened |= (i < position || is_grafcet(round, round->order[i])) &&
                      can_turn(round, round->order[i], number, false);
    }
    if (!threatened) {
        return ready;
    }
    holon_plc_value_t enabled = enabling(round, number);
    const char *comment =
        HOLON_TEXT(lowering, "%s fires only if the firings before it have left it enabled", name);
    holon_plc_variable_t *fires =
        holon_helper(lowering, HOLON_PLC_BOOL, HOLON_TEXT(lowering, "%s fires in this round", name),
                     "%s_fires", name);
    if (step->timer != NULL) {
        holon_plc_variable_t *due = holon_helper(
            lowering, HOLON_PLC_BOOL, HOLON_TEXT(lowering, "the delay of %s is still over", name),
            "%s_due", name);
        run_timer(round, number,
                  HOLON_TEXT(lowering, "An earlier firing may have stopped the timer of %s", name),
                  ready, enabled, due);
        enabled = holon_plc_read(round->draft, due);
    }
    holon_draft_assign(round->draft, comment, lowering->always, fires,
                       holon_plc_and(round->draft, ready, enabled));
    return holon_plc_read(round->draft, fires);
}

/* With `first`, the round also ends the delays that are due, while that holds. */
static holon_plc_variable_t *lower_round(round_t *round, holon_plc_variable_t *first) {
    holon_lowering_t *lowering = round->lowering;
    holon_plc_pou_t *outer =
        holon_enter_block(lowering, "round",
                          "One round of the nets. Each transition that can fire at its start fires "
                          "once, in order of priority, if it still can.");
    if (first != NULL) {
        round->draft->section = "Delays that end, once in a scan";
        holon_plc_release(lowering, holon_plc_read(round->draft, first));
    }
    round->draft->section = "What can fire";
    for (int i = 0; i < round->nets->transition_count; i++) {
        find_candidate(round, round->order[i]);
    }
    fire_together(round);
    round->draft->section = "Firing, in order of priority";
    for (int i = 0; i < round->nets->transition_count; i++) {
        if (!is_grafcet(round, round->order[i])) {
            holon_plc_value_t fires = confirm(round, i);
            const char *comment = describe(round, &round->nets->transitions[round->order[i]], true);
            holon_draft_assign(round->draft, comment, fires, round->changed, lowering->always);
            holon_plc_fire(lowering, round->order[i], comment, fires);
            finish_firing(round, i, comment, fires);
        }
    }
    return holon_leave_block(lowering, outer);
}

static holon_plc_variable_t *lower_events(const round_t *round, holon_plc_variable_t *first) {
    holon_lowering_t *lowering = round->lowering;
    holon_plc_pou_t *outer = holon_enter_block(lowering, "events",
                                               "The edges and timers in the nets' conditions. An "
                                               "edge lasts for the first round of a scan.");
    for (int i = 0; i < round->nets->transition_count; i++) {
        const holon_transition_t *transition = &round->nets->transitions[i];
        holon_sampling_t sampling = {.owner = transition->name,
                                     .sample = holon_plc_read(round->draft, first)};
        holon_lower_blocks(lowering, transition->when, sampling);
        for (int j = 0; j < transition->actions.count; j++) {
            holon_lower_blocks(lowering, transition->actions.items[j].value, sampling);
        }
    }
    return holon_leave_block(lowering, outer);
}

/* True if the block that was added last reads a place. */
static bool reads_marking(const round_t *round) {
    const holon_plc_project_t *project = round->draft->project;
    const holon_plc_pou_t *pou = project->pous[project->pou_count - 1];
    bool reads = false;
    for (int i = 0; i < round->nets->place_count; i++) {
        const holon_plc_slot_t *slot = &round->lowering->slots[round->nets->places[i].signal];
        for (int j = 0; j < pou->variable_count; j++) {
            reads |= pou->variables[j] == slot->variable;
        }
    }
    return reads;
}

/* Writes how many rounds there may be, as the unit works that out. */
static void write_allowance(const round_t *round, FILE *out) {
    holon_draft_t *draft = round->draft;
    holon_plc_value_t size =
        holon_plc_number(draft, HOLON_PLC_LREAL, holon_marking_structure_size(round->nets));
    for (int i = 0; i < round->nets->place_count; i++) {
        holon_plc_value_t tokens = holon_slot_value(round->lowering, round->nets->places[i].signal);
        holon_draft_use(draft, draft->pou, tokens->variable);
        size = holon_plc_operate(draft, HOLON_OP_ADD, size, tokens);
    }
    int column = fprintf(out, "%d + LREAL_TO_DINT(MIN(%d.0, %d.0 + 2.0 * (", HOLON_SPARE_ROUNDS / 2,
                         HOLON_MOST_ROUNDS, HOLON_SPARE_ROUNDS);
    holon_plc_write_expr(out, size, column + 24);
    (void)fputs(")));\n", out);
}

static void write_settling(const round_t *round, FILE *out, holon_plc_variable_t *first,
                           holon_plc_variable_t *events, holon_plc_variable_t *one_round) {
    holon_lowering_t *lowering = round->lowering;
    holon_draft_t *draft = round->draft;
    holon_plc_pou_t *pou = draft->pou;
    const char *halted =
        holon_draft_use(draft, pou, holon_slot_variable(lowering, lowering->unit->status.halted));
    const char *changed = holon_draft_use(draft, pou, round->changed);
    const char *rounds = holon_draft_use(
        draft, pou, holon_helper(lowering, HOLON_PLC_DINT, "in this scan", "rounds"));
    const char *allowed = holon_draft_use(
        draft, pou,
        holon_helper(lowering, HOLON_PLC_DINT, "more would be a loop", "rounds_allowed"));
    (void)fprintf(out, "%s := 0;\n%s := %d;\nREPEAT\n", rounds, allowed, HOLON_SPARE_ROUNDS);
    if (first->user != NULL) {
        (void)fprintf(out, "    %s := %s = 0;\n", holon_draft_use(draft, pou, first), rounds);
    }
    if (events != NULL) {
        (void)fprintf(out, "    %s();\n", holon_draft_use(draft, pou, events));
    }
    (void)fprintf(
        out,
        "    IF %s = %d THEN\n        (* Moving many tokens takes many rounds. *)\n        %s := ",
        rounds, HOLON_SPARE_ROUNDS / 2, allowed);
    write_allowance(round, out);
    (void)fprintf(out,
                  "    END_IF;\n    %s := FALSE;\n    IF NOT %s THEN\n        %s();\n    END_IF;\n "
                  "   %s := %s + 1;\n",
                  changed, halted, holon_draft_use(draft, pou, one_round), rounds, rounds);
    (void)fprintf(out, "UNTIL NOT %s OR %s > %s\nEND_REPEAT;\n%s := %s OR %s;\n", changed, rounds,
                  allowed, halted, halted, changed);
}

void holon_lower_nets(holon_lowering_t *lowering) {
    const holon_nets_t *nets = &lowering->unit->nets;
    holon_draft_t *draft = lowering->draft;
    if (nets->transition_count == 0) {
        return;
    }
    round_t round = {lowering,
                     draft,
                     nets,
                     holon_firing_order(nets),
                     holon_arena_alloc(draft->arena, nets->transition_count, sizeof(step_t)),
                     holon_helper(lowering, HOLON_PLC_BOOL, "the last round has changed something",
                                  "nets_changed")};
    holon_plc_variable_t *first =
        holon_helper(lowering, HOLON_PLC_BOOL, "of this scan", "first_round");
    holon_plc_variable_t *events = lower_events(&round, first);
    /* OpenPLC cannot compile a queue that two blocks share, so delays end in the round itself,
     * unless the events must see the tokens that then arrive. */
    bool early = events != NULL && reads_marking(&round);
    draft->section = "Nets";
    if (early) {
        holon_plc_value_t halted = holon_slot_value(lowering, lowering->unit->status.halted);
        holon_plc_release(lowering, holon_plc_not(draft, halted));
    }
    const char *section = draft->section;
    holon_plc_variable_t *one_round = lower_round(&round, early ? NULL : first);
    holon_plc_pou_t *outer =
        holon_enter_block(lowering, "settle",
                          "Repeats the round until nothing fires. Nets that never come to rest "
                          "halt the unit until it is reset.");
    holon_buffer_t buffer;
    write_settling(&round, holon_buffer_open(&buffer), first, events, one_round);
    draft->pou->text = holon_buffer_keep(&buffer, draft->arena);
    holon_plc_variable_t *settle = holon_leave_block(lowering, outer);
    draft->section = section;
    holon_draft_run(draft,
                    HOLON_TEXT(lowering, "Let the nets settle; their transitions are in %s",
                               one_round->type_name),
                    lowering->always, settle, NULL);
    free(round.order);
}
