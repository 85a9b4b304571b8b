#include "workbench/export/ladder/plan.h"

#include <ctype.h>
#include <string.h>

#include "model/names.h"
#include "workbench/export/ladder/measure.h"

/* Beside a coil, a condition has room for WIDEST. Beside a box it has less. */
enum { WIDEST = 740, WIDEST_BESIDE_BOX = 520, TALLEST = 760 };

typedef holon_ladder_term_t term_t;

typedef struct {
    holon_arena_t *arena;
    holon_ladder_plan_t plan;
    holon_names_t *taken; /* in lower case */
    const holon_plc_variable_t *always;
    int rung;
    int added; /* variables, for this rung */
} planner_t;

typedef struct {
    const holon_plc_expr_t **items;
    int count;
} chain_t;

/* Where a series stands, and the room that it has. */
typedef struct {
    bool at_rail;
    bool in_branch;
    int width;
} site_t;

static term_t *plan_series(planner_t *planner, const holon_plc_expr_t *expr, site_t site);
static term_t *plan_call(planner_t *planner, const holon_plc_expr_t *call, term_t *steps);

static bool take_name(planner_t *planner, const char *name) {
    char *lower = holon_arena_text(planner->arena, name, strlen(name));
    for (char *at = lower; *at != '\0'; at++) {
        *at = (char)tolower((unsigned char)*at);
    }
    return holon_names_add(planner->taken, lower, lower);
}

static void list_variable(planner_t *planner, const holon_plc_variable_t *variable) {
    holon_ladder_plan_t *plan = &planner->plan;
    plan->variables = (const holon_plc_variable_t **)holon_arena_grow(
        planner->arena, (void *)plan->variables, (size_t)plan->variable_count, sizeof(void *));
    plan->variables[plan->variable_count++] = variable;
}

static holon_plc_variable_t *add_variable(planner_t *planner, const char *name,
                                          holon_plc_type_t type, const char *comment) {
    holon_plc_variable_t *variable = holon_arena_alloc(planner->arena, 1, sizeof *variable);
    *variable = (holon_plc_variable_t){
        .name = name, .type = type, .type_name = holon_plc_type_name(type), .comment = comment};
    for (int number = 2; !take_name(planner, variable->name); number++) {
        variable->name = holon_arena_format(planner->arena, "%s_%d", name, number);
    }
    list_variable(planner, variable);
    return variable;
}

static const holon_plc_variable_t *add_interim(planner_t *planner, const char *word,
                                               holon_plc_type_t type) {
    int rung = planner->rung + 1;
    return add_variable(
        planner, holon_arena_format(planner->arena, "r%d_%s%d", rung, word, ++planner->added), type,
        holon_arena_format(planner->arena, "Interim result of rung %d", rung));
}

static term_t *new_term(planner_t *planner, holon_ladder_term_kind_t kind,
                        const holon_plc_variable_t *variable) {
    term_t *term = holon_arena_alloc(planner->arena, 1, sizeof *term);
    term->kind = kind;
    term->variable = variable;
    return term;
}

static term_t *new_series(planner_t *planner) {
    return new_term(planner, HOLON_LADDER_TERM_SERIES, NULL);
}

static term_t *append(planner_t *planner, term_t *group, term_t *item) {
    group->items = (term_t **)holon_arena_grow(planner->arena, (void *)group->items,
                                               (size_t)group->count, sizeof(void *));
    group->items[group->count++] = item;
    return group;
}

static void move_to_front(term_t *group, int position) {
    term_t *item = group->items[position];
    memmove((void *)&group->items[1], (void *)group->items, (size_t)position * sizeof(void *));
    group->items[0] = item;
}

static term_t *always_contact(planner_t *planner) {
    if (planner->always == NULL) {
        holon_plc_variable_t *always =
            add_variable(planner, "always_on", HOLON_PLC_BOOL, "A contact that is always closed");
        always->constant = true;
        always->initial = 1;
        planner->always = always;
    }
    return new_term(planner, HOLON_LADDER_TERM_CONTACT, planner->always);
}

/* Mends a series that starts at the rail with both single elements and longer branches. */
static term_t *even_out(planner_t *planner, term_t *series) {
    if (series->count == 0 || series->items[0]->kind != HOLON_LADDER_TERM_PARALLEL) {
        return series;
    }
    term_t *fork = series->items[0];
    int singles = 0;
    bool tests = false;
    for (int i = 0; i < fork->count; i++) {
        singles += fork->items[i]->count == 1;
        tests |= fork->items[i]->items[0]->kind == HOLON_LADDER_TERM_BOX;
    }
    if (singles == 0 || singles == fork->count) {
        return series;
    }
    for (int i = 0; tests && i < fork->count; i++) {
        if (fork->items[i]->count == 1) {
            append(planner, fork->items[i], always_contact(planner));
        }
    }
    if (!tests) {
        int contact = 1;
        while (contact < series->count &&
               series->items[contact]->kind != HOLON_LADDER_TERM_CONTACT) {
            contact++;
        }
        if (contact == series->count) {
            append(planner, series, always_contact(planner));
        }
        move_to_front(series, contact);
    }
    return series;
}

/* Adds as many circuits with the condition as the steps need. */
static void add_circuits(planner_t *planner, term_t *condition, const term_t *steps) {
    holon_ladder_plan_t *plan = &planner->plan;
    int height = 0;
    for (int i = 0; i < steps->count; i++) {
        holon_ladder_size_t size = holon_ladder_size(steps->items[i]);
        height += size.above + size.below;
        if (i == 0 || height > TALLEST) {
            plan->circuits = holon_arena_grow(planner->arena, plan->circuits,
                                              (size_t)plan->circuit_count, sizeof *plan->circuits);
            plan->circuits[plan->circuit_count++] = (holon_ladder_circuit_t){
                planner->rung, even_out(planner, condition), &steps->items[i], 0};
            height = size.above + size.below;
        }
        plan->circuits[plan->circuit_count - 1].action_count++;
    }
}

/* Gives a series a circuit and a bit of its own, and returns that bit's contact. */
static term_t *set_aside(planner_t *planner, term_t *series) {
    bool test = series->count == 1 && series->items[0]->kind == HOLON_LADDER_TERM_BOX;
    const holon_plc_variable_t *bit = add_interim(planner, test ? "test" : "part", HOLON_PLC_BOOL);
    term_t *coil = new_term(planner, HOLON_LADDER_TERM_COIL, bit);
    add_circuits(planner, series, append(planner, new_series(planner), coil));
    return new_term(planner, HOLON_LADDER_TERM_CONTACT, bit);
}

static term_t *hoist(planner_t *planner, const holon_plc_expr_t *expr) {
    return set_aside(planner, plan_series(planner, expr, (site_t){true, false, WIDEST}));
}

static void flatten(planner_t *planner, const holon_plc_expr_t *expr, holon_plc_op_t op,
                    chain_t *chain) {
    if (expr->op == op) {
        for (int i = 0; i < expr->count; i++) {
            flatten(planner, expr->operands[i], op, chain);
        }
        return;
    }
    chain->items = (const holon_plc_expr_t **)holon_arena_grow(
        planner->arena, (void *)chain->items, (size_t)chain->count, sizeof(void *));
    chain->items[chain->count++] = expr;
}

static bool has_call(const holon_plc_expr_t *expr) {
    bool found = expr->op == HOLON_PLC_CALL;
    for (int i = 0; i < expr->count && !found; i++) {
        found = has_call(expr->operands[i]);
    }
    return found;
}

static term_t *plan_parallel(planner_t *planner, const holon_plc_expr_t *expr, site_t site) {
    chain_t chain = {0};
    flatten(planner, expr, HOLON_PLC_OR, &chain);
    term_t *fork = new_term(planner, HOLON_LADDER_TERM_PARALLEL, NULL);
    site.in_branch = true;
    for (int i = 0; i < chain.count; i++) {
        if (fork->count > 1 && holon_ladder_size(fork).below > TALLEST) {
            term_t *contact = set_aside(planner, append(planner, new_series(planner), fork));
            fork = new_term(planner, HOLON_LADDER_TERM_PARALLEL, NULL);
            append(planner, fork, append(planner, new_series(planner), contact));
        }
        append(planner, fork, plan_series(planner, chain.items[i], site));
    }
    return fork;
}

static term_t *plan_element(planner_t *planner, const holon_plc_expr_t *expr, site_t site) {
    if (expr->op == HOLON_PLC_READ || expr->op == HOLON_PLC_NOT) {
        bool negated = expr->op == HOLON_PLC_NOT;
        term_t *contact = new_term(planner, HOLON_LADDER_TERM_CONTACT,
                                   (negated ? expr->operands[0] : expr)->variable);
        contact->negated = negated;
        return contact;
    }
    if (expr->op == HOLON_PLC_LITERAL) {
        term_t *contact = always_contact(planner);
        contact->negated = expr->number == 0;
        return contact;
    }
    /* Beremiz would write a NOT box as a call with EN, which matiec cannot parse. */
    if (expr->op == HOLON_PLC_CALL && strcmp(expr->function, "NOT") == 0) {
        term_t *contact = hoist(planner, expr->operands[0]);
        contact->negated = true;
        return contact;
    }
    if (expr->op == HOLON_PLC_CALL && site.at_rail) {
        term_t *steps = new_series(planner);
        term_t *test = plan_call(planner, expr, steps);
        add_circuits(planner, new_series(planner), steps);
        return test;
    }
    if (expr->op == HOLON_PLC_OR && !site.in_branch) {
        return plan_parallel(planner, expr, site);
    }
    return hoist(planner, expr);
}

/* Sets the head of a series aside until the rest fits. */
static term_t *wrap(planner_t *planner, term_t *series, int width) {
    while (series->count > 1 && holon_ladder_size(series).width > width) {
        term_t *head = new_series(planner);
        int used = 0;
        while (head->count < series->count) {
            used += holon_ladder_size(series->items[head->count]).width;
            if (head->count > 1 && used > WIDEST) {
                break;
            }
            append(planner, head, series->items[head->count]);
        }
        int first = head->count;
        term_t *rest = append(planner, new_series(planner), set_aside(planner, head));
        for (int i = first; i < series->count; i++) {
            append(planner, rest, series->items[i]);
        }
        series = rest;
    }
    return series;
}

static term_t *plan_series(planner_t *planner, const holon_plc_expr_t *expr, site_t site) {
    term_t *series = new_series(planner);
    if (expr->op == HOLON_PLC_LITERAL && expr->number != 0) {
        return series;
    }
    chain_t chain = {0};
    flatten(planner, expr, HOLON_PLC_AND, &chain);
    bool rail_free = site.at_rail;
    for (int i = 0; i < chain.count; i++) {
        const holon_plc_expr_t *item = chain.items[i];
        site.at_rail = rail_free && (site.in_branch ? item->op == HOLON_PLC_CALL : has_call(item));
        append(planner, series, plan_element(planner, item, site));
        if (site.at_rail) {
            move_to_front(series, i);
            rail_free = false;
        }
    }
    return wrap(planner, series, site.width);
}

static holon_ladder_operand_t wired_to(const char *pin, const holon_plc_variable_t *variable) {
    return (holon_ladder_operand_t){.name = pin, .text = variable->name, .variable = variable};
}

static term_t *new_box(planner_t *planner, const char *type, int pins) {
    term_t *box = new_term(planner, HOLON_LADDER_TERM_BOX, NULL);
    box->type = type;
    box->inputs = holon_arena_alloc(planner->arena, (size_t)pins + 1, sizeof *box->inputs);
    box->outputs = holon_arena_alloc(planner->arena, (size_t)pins + 1, sizeof *box->outputs);
    return box;
}

static void store(planner_t *planner, term_t *box, const holon_plc_variable_t *variable,
                  term_t *steps) {
    box->outputs[box->output_count++] = wired_to("OUT", variable);
    append(planner, steps, box);
}

/* A number names its type, from which an overloaded function takes its own. */
static const char *typed_literal(planner_t *planner, const holon_plc_expr_t *expr) {
    char text[96] = "";
    if (expr->type != HOLON_PLC_BOOL && expr->type != HOLON_PLC_TIME) {
        holon_append(text, sizeof text, "%s#", holon_plc_type_name(expr->type));
    }
    holon_plc_literal(expr->type, expr->number, text, sizeof text);
    return holon_arena_text(planner->arena, text, strlen(text));
}

/* Adds to `steps` the arithmetic that must come first. */
static holon_ladder_operand_t plan_input(planner_t *planner, const char *pin,
                                         const holon_plc_expr_t *expr, term_t *steps) {
    if (expr->op == HOLON_PLC_LITERAL) {
        return (holon_ladder_operand_t){.name = pin, .text = typed_literal(planner, expr)};
    }
    if (expr->op == HOLON_PLC_READ) {
        return wired_to(pin, expr->variable);
    }
    if (expr->op == HOLON_PLC_NOT) {
        holon_ladder_operand_t operand = wired_to(pin, expr->operands[0]->variable);
        operand.negated = true;
        return operand;
    }
    if (expr->type == HOLON_PLC_BOOL) {
        return wired_to(pin, hoist(planner, expr)->variable);
    }
    term_t *box = plan_call(planner, expr, steps);
    const holon_plc_variable_t *value = add_interim(planner, "value", expr->type);
    store(planner, box, value, steps);
    return wired_to(pin, value);
}

static term_t *plan_call(planner_t *planner, const holon_plc_expr_t *call, term_t *steps) {
    term_t *box = new_box(planner, call->function, call->count);
    for (int i = 0; i < call->count; i++) {
        box->inputs[box->input_count++] =
            plan_input(planner, call->pins[i], call->operands[i], steps);
    }
    return box;
}

/* Tells whether a value needs a circuit ahead of its box. */
static bool needs_circuit(const holon_plc_expr_t *expr) {
    if (expr == NULL || expr->op == HOLON_PLC_LITERAL || expr->op == HOLON_PLC_READ ||
        expr->op == HOLON_PLC_NOT) {
        return false;
    }
    bool needs = expr->type == HOLON_PLC_BOOL;
    for (int i = 0; i < expr->count && !needs; i++) {
        needs = needs_circuit(expr->operands[i]);
    }
    return needs;
}

/* A block that is `alone` on a rung that always holds takes its bits from contacts at the rail. */
static void plan_run(planner_t *planner, const holon_plc_action_t *action, bool alone,
                     term_t *steps) {
    term_t *box = new_box(planner, action->variable->type_name, action->pin_count);
    box->variable = action->variable;
    for (int i = 0; i < action->pin_count; i++) {
        const holon_plc_pin_t *pin = &action->pins[i];
        const holon_plc_expr_t *value = pin->value;
        if (value == NULL) {
            box->outputs[box->output_count++] = wired_to(pin->name, pin->variable);
        } else if (alone && value->type == HOLON_PLC_BOOL && value->op != HOLON_PLC_LITERAL) {
            term_t *series = plan_series(planner, value, (site_t){true, false, WIDEST_BESIDE_BOX});
            box->inputs[box->input_count++] =
                (holon_ladder_operand_t){.name = pin->name, .circuit = even_out(planner, series)};
        } else {
            box->inputs[box->input_count++] = plan_input(planner, pin->name, value, steps);
        }
    }
    /* Beremiz leaves a box whose outputs nothing takes until the end of the scan. */
    if (box->output_count == 0) {
        box->outputs[box->output_count++] =
            wired_to("ENO", add_interim(planner, "done", HOLON_PLC_BOOL));
    }
    if (alone) {
        add_circuits(planner, new_series(planner), steps);
        *steps = *new_series(planner);
    }
    append(planner, steps, box);
}

static void plan_action(planner_t *planner, const holon_plc_action_t *action, bool alone,
                        term_t *steps) {
    if (action->kind == HOLON_PLC_RUN) {
        plan_run(planner, action, alone, steps);
    } else if (action->kind != HOLON_PLC_MOVE) {
        term_t *coil = new_term(planner, HOLON_LADDER_TERM_COIL, action->variable);
        coil->storage = action->kind;
        append(planner, steps, coil);
    } else if (action->value->op == HOLON_PLC_CALL) {
        store(planner, plan_call(planner, action->value, steps), action->variable, steps);
    } else {
        term_t *box = new_box(planner, "MOVE", 1);
        box->inputs[box->input_count++] = plan_input(planner, "IN", action->value, steps);
        store(planner, box, action->variable, steps);
    }
}

static void plan_rung(planner_t *planner, const holon_plc_rung_t *rung) {
    site_t site = {true, false, WIDEST};
    for (int i = 0; i < rung->action_count; i++) {
        if (rung->actions[i].kind == HOLON_PLC_MOVE || rung->actions[i].kind == HOLON_PLC_RUN) {
            site.width = WIDEST_BESIDE_BOX;
        }
    }
    term_t *condition = plan_series(planner, rung->condition, site);
    term_t *steps = new_series(planner);
    for (int i = 0; i < rung->action_count; i++) {
        const holon_plc_action_t *action = &rung->actions[i];
        bool ahead = needs_circuit(action->value);
        for (int pin = 0; pin < action->pin_count; pin++) {
            ahead |= needs_circuit(action->pins[pin].value);
        }
        /* That circuit may read what the actions so far have written. */
        if (ahead) {
            add_circuits(planner, condition, steps);
            steps = new_series(planner);
        }
        plan_action(planner, action, condition->count == 0 && rung->action_count == 1, steps);
    }
    add_circuits(planner, condition, steps);
}

holon_ladder_plan_t holon_ladder_plan(holon_arena_t *arena, const holon_plc_project_t *project,
                                      const holon_plc_pou_t *pou) {
    planner_t planner = {.arena = arena, .taken = holon_names_new(arena)};
    for (int i = 0; i < project->pou_count; i++) {
        (void)take_name(&planner, project->pous[i]->name);
    }
    for (int i = 0; i < project->global_count; i++) {
        (void)take_name(&planner, project->globals[i]->name);
    }
    for (int i = 0; i < pou->variable_count; i++) {
        (void)take_name(&planner, pou->variables[i]->name);
        list_variable(&planner, pou->variables[i]);
    }
    for (; pou->text == NULL && planner.rung < pou->rung_count; planner.rung++) {
        planner.added = 0;
        plan_rung(&planner, &pou->rungs[planner.rung]);
    }
    return planner.plan;
}
