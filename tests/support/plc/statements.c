/* Compiles and runs statements and calls. */
#include <string.h>

#include "support/plc/machine.h"

enum { MOST_TURNS = 5000000 };

static const plc_value_t go_on = {.whole = PLC_GO_ON};

static plc_value_t run_assign(const plc_node_t *node) {
    *node->cell = plc_value(node->operands[1]);
    return go_on;
}

static plc_value_t run_if(const plc_node_t *node) {
    const plc_node_t *branch = node->operands[plc_value(node->operands[0]).whole != 0 ? 1 : 2];
    return branch == NULL ? go_on : (plc_value_t){.whole = plc_run(branch)};
}

/* The two usual statements are called by name, which makes a scan much quicker. */
int64_t plc_run(const plc_node_t *statements) {
    for (const plc_node_t *at = statements; at != NULL; at = at->next) {
        if (at->run == run_assign) {
            run_assign(at);
            continue;
        }
        int64_t flow = (at->run == run_if ? run_if(at) : at->run(at)).whole;
        if (flow != PLC_GO_ON) {
            return flow;
        }
    }
    return PLC_GO_ON;
}

void plc_add(plc_list_t *list, plc_node_t *statement) {
    *(list->first == NULL ? &list->first : &list->last->next) = statement;
    list->last = statement;
}

static plc_value_t run_assign_element(const plc_node_t *node) {
    plc_value_t value = plc_value(node->operands[1]);
    plc_value(node->operands[0]);
    node->cell[node->cell[node->operands[0]->variable->declaration->length].whole] = value;
    return go_on;
}

plc_node_t *plc_assign(plc_t *plc, plc_node_t *place, plc_node_t *value) {
    plc_variable_t *variable = place->variable;
    if (variable != NULL) {
        const plc_declaration_t *declaration = variable->declaration;
        if (place->read_only || variable->counting) {
            plc_fail(plc, "%s cannot be written", declaration->name);
        }
        if (++variable->writers > 1 && declaration->address != NULL &&
            declaration->address[1] == 'Q') {
            plc_fail(plc, "the output %s has a second writer", declaration->name);
        }
    }
    plc_node_t *node =
        plc_node(plc, place->run == NULL ? run_assign : run_assign_element, PLC_NO_TYPE);
    node->cell = place->cell;
    node->operands[0] = place;
    node->operands[1] = plc_typed(value, place->type);
    return node;
}

plc_node_t *plc_if(plc_t *plc, plc_node_t *condition, plc_node_t *then, plc_node_t *otherwise) {
    plc_node_t *node = plc_node(plc, run_if, PLC_NO_TYPE);
    node->operands[0] = plc_typed(condition, PLC_BOOL);
    node->operands[1] = then;
    node->operands[2] = otherwise;
    return node;
}

static plc_value_t run_block(const plc_node_t *node) {
    plc_run(node->operands[0]);
    plc_run(node->instance->body);
    plc_run(node->operands[1]);
    return go_on;
}

/* A function remembers nothing from one call to the next. */
static plc_value_t run_function(const plc_node_t *node) {
    const plc_instance_t *instance = node->instance;
    for (int i = 0; i < instance->pou->count; i++) {
        const plc_declaration_t *declaration = &instance->pou->declarations[i];
        for (int64_t j = 0; j == 0 || j < declaration->length; j++) {
            instance->variables[i]->cells[j] = declaration->initial;
        }
    }
    run_block(node);
    return instance->variables[0]->cells[0];
}

static const char *input_at(plc_t *plc, const plc_pou_t *pou, int position) {
    for (int i = 0; i < pou->count; i++) {
        if (pou->declarations[i].section == PLC_INPUT && position-- == 0) {
            return pou->declarations[i].name;
        }
    }
    plc_fail(plc, "%s has fewer inputs", pou->name);
}

static plc_node_t *call(plc_t *plc, plc_instance_t *instance, const plc_argument_t *arguments,
                        int count) {
    plc_list_t before = {0};
    plc_list_t after = {0};
    for (int i = 0; i < count; i++) {
        const plc_argument_t *argument = &arguments[i];
        const char *name =
            argument->name != NULL ? argument->name : input_at(plc, instance->pou, i);
        plc_node_t *pin =
            plc_member(plc, instance, name, argument->output ? PLC_OUTPUT : PLC_INPUT);
        for (int j = 0; j < i; j++) {
            if (!argument->output && arguments[j].name != NULL &&
                strcmp(arguments[j].name, name) == 0) {
                plc_fail(plc, "%s is given twice", name);
            }
        }
        if (argument->output) {
            plc_add(&after, plc_assign(plc, argument->node, pin));
        } else {
            plc_add(&before, plc_assign(plc, pin, argument->node));
        }
    }
    plc_node_t *node = plc_node(plc, run_block, PLC_NO_TYPE);
    node->instance = instance;
    node->operands[0] = before.first;
    node->operands[1] = after.first;
    return node;
}

plc_node_t *plc_call_block(plc_t *plc, const plc_variable_t *variable,
                           const plc_argument_t *arguments, int count) {
    if (variable->instance == NULL) {
        plc_fail(plc, "%s is not a function block", variable->declaration->name);
    }
    return call(plc, variable->instance, arguments, count);
}

plc_node_t *plc_call_function(plc_t *plc, const char *name, const plc_argument_t *arguments,
                              int count) {
    if (plc_is_standard(name)) {
        return plc_standard(plc, name, arguments, count);
    }
    plc_pou_t *pou = plc_pou_named(plc, name);
    if (pou == NULL || pou->kind != PLC_FUNCTION || pou->number >= plc->scope->pou->number) {
        plc_fail(plc, "no function %s comes before this", name);
    }
    int inputs = 0;
    for (int i = 0; i < pou->count; i++) {
        inputs += pou->declarations[i].section == PLC_INPUT;
    }
    if (count == 0 || count < inputs) {
        plc_fail(plc, "%s lacks an input", name);
    }
    plc_node_t *node = call(plc, plc_instantiate(plc, pou), arguments, count);
    node->run = run_function;
    node->type = pou->declarations[0].type;
    return node;
}

/* The operands are the test before a turn, the body, the test after it, and the step. */
static plc_value_t run_loop(const plc_node_t *node) {
    while (node->operands[0] == NULL || plc_value(node->operands[0]).whole != 0) {
        if (++node->plc->turns > MOST_TURNS) {
            plc_fault(node, "the scan does not end");
        }
        int64_t flow = plc_run(node->operands[1]);
        if (flow != PLC_GO_ON) {
            return (plc_value_t){.whole = flow == PLC_EXIT ? PLC_GO_ON : flow};
        }
        if (node->operands[2] != NULL && plc_value(node->operands[2]).whole != 0) {
            break;
        }
        plc_run(node->operands[3]);
    }
    return go_on;
}

static plc_node_t *parse_loop_body(plc_t *plc, plc_node_t *test, const char *end) {
    plc_node_t *node = plc_node(plc, run_loop, PLC_NO_TYPE);
    plc->loops++;
    node->operands[0] = test;
    node->operands[1] = plc_parse_statements(plc);
    plc->loops--;
    plc_expect(plc, end);
    return node;
}

static plc_node_t *parse_condition(plc_t *plc, const char *end) {
    plc_node_t *condition = plc_typed(plc_parse_expression(plc), PLC_BOOL);
    plc_expect(plc, end);
    return condition;
}

static plc_node_t *parse_while(plc_t *plc) {
    return parse_loop_body(plc, parse_condition(plc, "DO"), "END_WHILE");
}

static plc_node_t *parse_repeat(plc_t *plc) {
    plc_node_t *node = parse_loop_body(plc, NULL, "UNTIL");
    node->operands[2] = parse_condition(plc, "END_REPEAT");
    return node;
}

static plc_node_t *parse_for(plc_t *plc) {
    plc_node_t *counter = plc_parse_place(plc);
    if (!plc_is_whole(counter->type)) {
        plc_fail(plc, "a loop must count in whole numbers");
    }
    plc_expect(plc, ":=");
    plc_node_t *start = plc_assign(plc, counter, plc_parse_expression(plc));
    plc_expect(plc, "TO");
    plc_node_t *end = plc_parse_expression(plc);
    plc_value_t by =
        plc_accept(plc, "BY") ? plc_parse_constant(plc, counter->type) : (plc_value_t){.whole = 1};
    plc_expect(plc, "DO");
    plc_node_t *step =
        plc_assign(plc, counter, plc_apply(plc, "ADD", counter, plc_cell(plc, counter->type, by)));
    counter->variable->counting = true;
    start->next =
        parse_loop_body(plc, plc_apply(plc, by.whole > 0 ? "LE" : "GE", counter, end), "END_FOR");
    start->next->operands[3] = step;
    counter->variable->counting = false;
    return plc_if(plc, plc_cell(plc, PLC_BOOL, (plc_value_t){.whole = 1}), start, NULL);
}

static plc_node_t *parse_if(plc_t *plc) {
    plc_node_t *condition = parse_condition(plc, "THEN");
    plc_node_t *then = plc_parse_statements(plc);
    if (plc_accept(plc, "ELSIF")) {
        return plc_if(plc, condition, then, parse_if(plc));
    }
    plc_node_t *otherwise = plc_accept(plc, "ELSE") ? plc_parse_statements(plc) : NULL;
    plc_expect(plc, "END_IF");
    return plc_if(plc, condition, then, otherwise);
}

static plc_value_t run_leave(const plc_node_t *node) {
    return (plc_value_t){.whole = node->variant};
}

static plc_node_t *parse_return(plc_t *plc) {
    plc_node_t *node = plc_node(plc, run_leave, PLC_NO_TYPE);
    node->variant = PLC_RETURN;
    return node;
}

static plc_node_t *parse_exit(plc_t *plc) {
    if (plc->loops == 0) {
        plc_fail(plc, "EXIT is outside a loop");
    }
    plc_node_t *node = parse_return(plc);
    node->variant = PLC_EXIT;
    return node;
}

static plc_node_t *parse_statement(plc_t *plc) {
    static const struct {
        const char *keyword;
        plc_node_t *(*parse)(plc_t *plc);
    } kinds[] = {{"IF", parse_if},         {"FOR", parse_for},   {"WHILE", parse_while},
                 {"REPEAT", parse_repeat}, {"EXIT", parse_exit}, {"RETURN", parse_return}};
    for (int i = 0; i < HOLON_COUNT(kinds); i++) {
        if (plc_accept(plc, kinds[i].keyword)) {
            return kinds[i].parse(plc);
        }
    }
    if (strcmp(plc->token[1].text, "(") == 0) {
        const plc_variable_t *variable = plc_variable(plc, plc_word(plc));
        plc_argument_t arguments[PLC_MOST_ARGUMENTS];
        int count = plc_parse_arguments(plc, arguments);
        return plc_call_block(plc, variable, arguments, count);
    }
    plc_node_t *place = plc_parse_place(plc);
    plc_expect(plc, ":=");
    return plc_assign(plc, place, plc_parse_expression(plc));
}

static bool sees_end(const plc_t *plc) {
    static const char *const ends[] = {"",        "ELSE",      "ELSIF", "END_IF",
                                       "END_FOR", "END_WHILE", "UNTIL"};
    for (int i = 0; i < HOLON_COUNT(ends); i++) {
        if (plc_sees(plc, ends[i])) {
            return true;
        }
    }
    return false;
}

plc_node_t *plc_parse_statements(plc_t *plc) {
    plc_list_t list = {0};
    while (!sees_end(plc)) {
        plc_add(&list, parse_statement(plc));
        plc_expect(plc, ";");
    }
    if (list.first == NULL) {
        plc->line = plc->token->line;
        plc_fail(plc, "an empty body");
    }
    return list.first;
}
