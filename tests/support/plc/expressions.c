/* Compiles expressions, and holds them to their types. */
#include <string.h>

#include "support/plc/machine.h"

enum { TIMERS = 2, UNARY_LEVEL = 8 };

static const struct {
    const char *symbol;
    const char *function;
    int level;
} operators[] = {{"OR", "OR", 0}, {"XOR", "XOR", 1}, {"AND", "AND", 2}, {"&", "AND", 2},
                 {"=", "EQ", 3},  {"<>", "NE", 3},   {"<", "LT", 4},    {">", "GT", 4},
                 {"<=", "LE", 4}, {">=", "GE", 4},   {"+", "ADD", 5},   {"-", "SUB", 5},
                 {"*", "MUL", 6}, {"/", "DIV", 6},   {"MOD", "MOD", 6}, {"**", "EXPT", 7}};

plc_node_t *plc_node(plc_t *plc, plc_run_t *run, plc_type_t type) {
    plc_node_t *node = holon_arena_alloc(plc->arena, 1, sizeof *node);
    *node = (plc_node_t){.run = run, .type = type, .plc = plc, .line = plc->line};
    return node;
}

plc_node_t *plc_cell(plc_t *plc, plc_type_t type, plc_value_t value) {
    plc_node_t *node = plc_node(plc, NULL, type);
    node->cell = holon_arena_alloc(plc->arena, 1, sizeof value);
    *node->cell = value;
    return node;
}

plc_node_t *plc_typed(plc_node_t *node, plc_type_t type) {
    plc_type_t own = node->type;
    if (own == type) {
        return node;
    }
    if (!(own == PLC_ANY_INT && plc_is_whole(type)) &&
        !(own == PLC_ANY_REAL && plc_is_real(type))) {
        plc_fail(node->plc, "an implicit conversion of %s to %s", plc_types[own].name,
                 plc_types[type].name);
    }
    node->type = type;
    if (node->run == NULL && type == PLC_REAL) {
        node->cell->real = (double)(float)node->cell->real;
    } else if (node->run == NULL && own == PLC_ANY_INT &&
               (node->cell->whole < plc_types[type].min ||
                node->cell->whole > plc_types[type].max)) {
        plc_fail(node->plc, "a literal does not fit %s", plc_types[type].name);
    }
    for (int i = 0; i < HOLON_COUNT(node->operands); i++) {
        if (node->operands[i] != NULL && node->operands[i]->type == own) {
            plc_typed(node->operands[i], type);
        }
    }
    return node;
}

plc_node_t *plc_read(plc_t *plc, plc_variable_t *variable) {
    plc_node_t *node = plc_node(plc, NULL, variable->declaration->type);
    node->cell = variable->cells;
    node->variable = variable;
    return node;
}

plc_variable_t *plc_variable(plc_t *plc, const char *name) {
    int number = plc_number_of(plc->scope->pou, name);
    if (number < 0) {
        plc_fail(plc, "%s is not declared in %s", name, plc->scope->pou->name);
    }
    return plc->scope->variables[number];
}

plc_node_t *plc_member(plc_t *plc, const plc_instance_t *instance, const char *name,
                       plc_section_t section) {
    int number = plc_number_of(instance->pou, name);
    if (number < 0 || instance->pou->declarations[number].section != section ||
        instance->pou->declarations[number].length > 0) {
        plc_fail(plc, "%s has no %s %s", instance->pou->name,
                 section == PLC_INPUT ? "input" : "output", name);
    }
    return plc_read(plc, instance->variables[number]);
}

/* An input of an instance can be read and written from outside, and an output only read. */
static plc_node_t *parse_member(plc_t *plc, const plc_instance_t *instance) {
    plc_expect(plc, ".");
    const char *name = plc_word(plc);
    int number = plc_number_of(instance->pou, name);
    bool input = number >= 0 && instance->pou->declarations[number].section == PLC_INPUT;
    plc_node_t *node = plc_member(plc, instance, name, input ? PLC_INPUT : PLC_OUTPUT);
    node->read_only = !input;
    return node;
}

static plc_value_t run_element(const plc_node_t *node) {
    const plc_declaration_t *array = node->variable->declaration;
    int64_t index = plc_value(node->operands[0]).whole;
    if (index < array->first || index >= array->first + array->length) {
        plc_fault(node, "an index is out of range");
    }
    /* The spare cell at the end tells an assignment which element is meant. */
    node->cell[array->length].whole = index - array->first;
    return node->cell[index - array->first];
}

plc_node_t *plc_parse_place(plc_t *plc) {
    const char *name = plc_word(plc);
    plc_variable_t *variable = plc_variable(plc, name);
    if (variable->instance != NULL) {
        return parse_member(plc, variable->instance);
    }
    const plc_declaration_t *own =
        &plc->scope->pou->declarations[plc_number_of(plc->scope->pou, name)];
    const char *address = variable->declaration->address;
    plc_node_t *node = plc_read(plc, variable);
    node->read_only =
        own->constant || own->section == PLC_INPUT || (address != NULL && address[1] == 'I');
    if (own->length > 0) {
        plc_expect(plc, "[");
        node->run = run_element;
        node->operands[0] = plc_parse_expression(plc);
        if (!plc_is_whole(node->operands[0]->type)) {
            plc_fail(plc, "an index must be a whole number");
        }
        plc_expect(plc, "]");
    }
    return node;
}

int plc_parse_arguments(plc_t *plc, plc_argument_t *arguments) {
    int count = 0;
    plc_expect(plc, "(");
    for (; !plc_accept(plc, ")"); count++) {
        if (count > 0) {
            plc_expect(plc, ",");
        }
        if (count == PLC_MOST_ARGUMENTS) {
            plc_fail(plc, "too many arguments");
        }
        const char *after = plc->token->is_word ? plc->token[1].text : "";
        plc_argument_t *argument = &arguments[count];
        *argument = (plc_argument_t){.output = strcmp(after, "=>") == 0};
        if (argument->output || strcmp(after, ":=") == 0) {
            argument->name = plc_word(plc);
            plc_next(plc);
        }
        if ((argument->name == NULL) != (arguments[0].name == NULL)) {
            plc_fail(plc, "some arguments have names and some do not");
        }
        argument->node = argument->output ? plc_parse_place(plc) : plc_parse_expression(plc);
    }
    return count;
}

static plc_node_t *parse_literal(plc_t *plc, bool negative) {
    const plc_token_t *token = plc_next(plc);
    plc_value_t value = token->value;
    if (token->type == PLC_NO_TYPE) {
        plc_fail(plc, "expected a value, not '%s'", token->text);
    }
    if (negative && plc_is_real(token->type)) {
        value.real = -value.real;
    } else if (negative) {
        value.whole = -value.whole;
    }
    return plc_cell(plc, token->type, value);
}

plc_value_t plc_parse_constant(plc_t *plc, plc_type_t type) {
    return *plc_typed(parse_literal(plc, plc_accept(plc, "-")), type)->cell;
}

static plc_node_t *parse_primary(plc_t *plc) {
    if (plc_accept(plc, "(")) {
        plc_node_t *inner = plc_parse_expression(plc);
        plc_expect(plc, ")");
        return inner;
    }
    if (!plc->token->is_word) {
        return parse_literal(plc, false);
    }
    if (plc->scope->pou->number < TIMERS && plc_accept(plc, "CLOCK")) {
        plc_node_t *clock = plc_node(plc, NULL, PLC_TIME);
        clock->cell = &plc->clock;
        return clock;
    }
    if (strcmp(plc->token[1].text, "(") != 0) {
        return plc_parse_place(plc);
    }
    const char *name = plc_word(plc);
    plc_argument_t arguments[PLC_MOST_ARGUMENTS];
    int count = plc_parse_arguments(plc, arguments);
    return plc_call_function(plc, name, arguments, count);
}

/* The standard's grammar allows one sign or NOT before a primary, and no more. */
static plc_node_t *parse_unary(plc_t *plc) {
    if (plc_accept(plc, "NOT")) {
        return plc_apply(plc, "NOT", parse_primary(plc), NULL);
    }
    if (!plc_accept(plc, "-")) {
        return parse_primary(plc);
    }
    if (plc->token->type == PLC_ANY_INT || plc->token->type == PLC_ANY_REAL) {
        return parse_literal(plc, true);
    }
    return plc_apply(plc, "-", parse_primary(plc), NULL);
}

static const char *accept_operator(plc_t *plc, int level) {
    for (int i = 0; i < HOLON_COUNT(operators); i++) {
        if (operators[i].level == level && plc_accept(plc, operators[i].symbol)) {
            return operators[i].function;
        }
    }
    return NULL;
}

static plc_node_t *parse_level(plc_t *plc, int level) {
    if (level == UNARY_LEVEL) {
        return parse_unary(plc);
    }
    plc_node_t *left = parse_level(plc, level + 1);
    for (const char *name = accept_operator(plc, level); name != NULL;
         name = accept_operator(plc, level)) {
        left = plc_apply(plc, name, left, parse_level(plc, level + 1));
    }
    return left;
}

plc_node_t *plc_parse_expression(plc_t *plc) {
    return parse_level(plc, 0);
}
