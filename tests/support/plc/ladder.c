/* Compiles a ladder by following its wires. Coils, blocks and written variables act in file order.
 * As in Beremiz, each reads its contacts afresh, and a variable on a block's output is written only
 * while that block is enabled. */
#include <stdlib.h>
#include <string.h>

#include "support/plc/machine.h"

enum { MOST_ID = 1000000 };

typedef struct {
    const plc_element_t *element;
    int wires;  /* that leave it */
    bool open;  /* its power is being worked out */
    int reader; /* the action for which `power` holds */
    plc_node_t *power;

    /* Of a block, once it has run. */
    bool done;
    bool read;
    plc_node_t *enabled; /* NULL for always */
    plc_node_t *result;
    const plc_instance_t *instance;
} part_t;

typedef struct {
    plc_t *plc;
    part_t *parts; /* by localId */
    long count;
    plc_node_t *rail;
    int action;
    int unread; /* blocks that have run and feed nothing yet */
    long order; /* the last executionOrderId */
    plc_list_t statements;
} ladder_t;

static bool is(const plc_element_t *element, const char *name) {
    return strcmp(element->name, name) == 0;
}

static long number_in(plc_t *plc, const plc_element_t *element, const char *attribute) {
    return strtol(plc_need_attribute(plc, element, attribute), NULL, 10);
}

static part_t *part_at(const ladder_t *ladder, const plc_element_t *element,
                       const char *attribute) {
    long id = number_in(ladder->plc, element, attribute);
    if (id < 0 || id >= ladder->count) {
        plc_fail(ladder->plc, "there is no element %ld", id);
    }
    return &ladder->parts[id];
}

static plc_node_t *truth(plc_t *plc, bool value) {
    return plc_cell(plc, PLC_BOOL, (plc_value_t){.whole = value});
}

static plc_node_t *parse_child(plc_t *plc, const plc_element_t *element, const char *name,
                               plc_node_t *(*parse)(plc_t *)) {
    const plc_element_t *child = plc_need_child(plc, element, name);
    plc->token = plc_tokens(plc, child->text, child->line);
    plc_node_t *node = parse(plc);
    plc_expect(plc, "");
    return node;
}

static plc_node_t *modified(plc_t *plc, const plc_element_t *element, plc_node_t *value) {
    if (plc_attribute(element, "edge") != NULL && !plc_attribute_is(element, "edge", "none")) {
        plc_fail(plc, "an edge on an element is true in the first scan on some controllers");
    }
    return plc_attribute_is(element, "negated", "true") ? plc_apply(plc, "NOT", value, NULL)
                                                        : value;
}

static plc_node_t *remember(ladder_t *ladder, plc_node_t *value) {
    plc_node_t *cell = plc_cell(ladder->plc, value->type, (plc_value_t){0});
    plc_add(&ladder->statements, plc_assign(ladder->plc, cell, value));
    return cell;
}

static plc_value_t run_result(const plc_node_t *node) {
    if (plc_value(node->operands[0]).whole == 0) {
        plc_fault(node, "a function's output is used while its EN is false");
    }
    return plc_value(node->operands[1]);
}

static plc_node_t *block_output(const ladder_t *ladder, const part_t *block,
                                const plc_element_t *wire) {
    plc_t *plc = ladder->plc;
    const char *pin = plc_need_attribute(plc, wire, "formalParameter");
    const plc_element_t *drawn = plc_need_child(plc, block->element, "outputVariables")->first;
    while (drawn != NULL && strcmp(plc_need_attribute(plc, drawn, "formalParameter"), pin) != 0) {
        drawn = drawn->next;
    }
    plc->line = wire->line;
    if (!block->done) {
        plc_fail(plc, "a block is read before it has run");
    }
    if (drawn == NULL ||
        (block->instance == NULL && strcmp(pin, "OUT") != 0 && strcmp(pin, "ENO") != 0)) {
        plc_fail(plc, "the block has no output %s", pin);
    }
    plc_node_t *value = block->result;
    if (strcmp(pin, "ENO") == 0) {
        value = block->enabled != NULL ? block->enabled : ladder->rail;
    } else if (block->instance != NULL) {
        value = plc_member(plc, block->instance, pin, PLC_OUTPUT);
    } else if (block->enabled != NULL) {
        value = plc_node(plc, run_result, block->result->type);
        value->operands[0] = block->enabled;
        value->operands[1] = block->result;
    }
    return modified(plc, drawn, value);
}

static plc_node_t *arriving(ladder_t *ladder, const plc_element_t *element);

/* Returns the power on the right of a contact or a coil. */
static plc_node_t *passing(ladder_t *ladder, part_t *part) {
    plc_t *plc = ladder->plc;
    if (part->open) {
        plc_fail(plc, "the wires make a loop");
    }
    if (part->reader != ladder->action) {
        part->open = true;
        part->power = plc_typed(arriving(ladder, part->element), PLC_BOOL);
        if (is(part->element, "contact")) {
            plc_node_t *bit = parse_child(plc, part->element, "variable", plc_parse_place);
            bit = plc_typed(modified(plc, part->element, bit), PLC_BOOL);
            part->power =
                part->power == ladder->rail ? bit : plc_apply(plc, "AND", part->power, bit);
        }
        if (part->wires > 1 && part->power->run != NULL) {
            part->power = remember(ladder, part->power);
        }
        part->open = false;
        part->reader = ladder->action;
    }
    return part->power;
}

static plc_node_t *carried(ladder_t *ladder, const plc_element_t *wire) {
    plc_t *plc = ladder->plc;
    part_t *part = part_at(ladder, wire, "refLocalId");
    const plc_element_t *source = part->element != NULL ? part->element : wire;
    if (is(source, "leftPowerRail")) {
        return ladder->rail;
    }
    if (is(source, "inVariable")) {
        return modified(plc, source, parse_child(plc, source, "expression", plc_parse_expression));
    }
    if (is(source, "block")) {
        ladder->unread -= !part->read;
        part->read = true;
        return block_output(ladder, part, wire);
    }
    if (!is(source, "contact") && !is(source, "coil")) {
        plc_fail(plc, "a wire comes from nowhere");
    }
    return passing(ladder, part);
}

static const plc_element_t *first_wire(plc_t *plc, const plc_element_t *element) {
    return plc_need_child(plc, plc_need_child(plc, element, "connectionPointIn"), "connection");
}

/* Wires that meet are an OR. */
static plc_node_t *arriving(ladder_t *ladder, const plc_element_t *element) {
    const plc_element_t *wire = first_wire(ladder->plc, element);
    plc_node_t *value = carried(ladder, wire);
    for (wire = wire->next; wire != NULL; wire = wire->next) {
        value = plc_apply(ladder->plc, "OR", value, carried(ladder, wire));
    }
    return value;
}

static plc_node_t *compile_coil(ladder_t *ladder, const plc_element_t *coil) {
    plc_t *plc = ladder->plc;
    plc_node_t *power = modified(plc, coil, plc_typed(arriving(ladder, coil), PLC_BOOL));
    plc_node_t *bit = parse_child(plc, coil, "variable", plc_parse_place);
    bool sets = plc_attribute_is(coil, "storage", "set");
    if (sets || plc_attribute_is(coil, "storage", "reset")) {
        return plc_if(plc, power, plc_assign(plc, bit, truth(plc, sets)), NULL);
    }
    return plc_assign(plc, bit, power);
}

static plc_node_t *compile_write(ladder_t *ladder, const plc_element_t *element) {
    plc_t *plc = ladder->plc;
    plc_node_t *value = modified(plc, element, arriving(ladder, element));
    plc_node_t *write =
        plc_assign(plc, parse_child(plc, element, "expression", plc_parse_place), value);
    const plc_element_t *wire = first_wire(plc, element);
    plc_node_t *enabled = wire->next == NULL ? part_at(ladder, wire, "refLocalId")->enabled : NULL;
    return enabled != NULL ? plc_if(plc, enabled, write, NULL) : write;
}

static int read_inputs(ladder_t *ladder, part_t *block, plc_argument_t *arguments) {
    plc_t *plc = ladder->plc;
    int count = 0;
    for (const plc_element_t *pin = plc_need_child(plc, block->element, "inputVariables")->first;
         pin != NULL && count < PLC_MOST_ARGUMENTS; pin = pin->next) {
        if (plc_child(plc_need_child(plc, pin, "connectionPointIn"), "connection") == NULL) {
            continue;
        }
        const char *name = plc_need_attribute(plc, pin, "formalParameter");
        plc_node_t *value = modified(plc, pin, arriving(ladder, pin));
        if (strcmp(name, "EN") == 0) {
            block->enabled =
                value != ladder->rail ? remember(ladder, plc_typed(value, PLC_BOOL)) : NULL;
        } else {
            arguments[count++] = (plc_argument_t){name, value, false};
        }
    }
    return count;
}

static plc_node_t *compile_block(ladder_t *ladder, const plc_element_t *element) {
    plc_t *plc = ladder->plc;
    part_t *block = part_at(ladder, element, "localId");
    plc_argument_t arguments[PLC_MOST_ARGUMENTS];
    int count = read_inputs(ladder, block, arguments);
    const char *type = plc_need_attribute(plc, element, "typeName");
    plc_node_t *call = NULL;
    if (plc_attribute(element, "instanceName") != NULL) {
        plc_variable_t *variable = plc_variable(plc, plc_attribute(element, "instanceName"));
        call = plc_call_block(plc, variable, arguments, count);
        block->instance = variable->instance;
        if (strcmp(block->instance->pou->name, type) != 0) {
            plc_fail(plc, "%s is not a %s", variable->declaration->name, type);
        }
    } else {
        /* The cell holds the call as an operand, so a type that its use decides reaches both. */
        plc_node_t *value = plc_call_function(plc, type, arguments, count);
        block->result = plc_cell(plc, value->type, (plc_value_t){0});
        block->result->operands[0] = value;
        call = plc_assign(plc, block->result, value);
    }
    block->done = true;
    ladder->unread++;
    return block->enabled != NULL ? plc_if(plc, block->enabled, call, NULL) : call;
}

static void count_wires(ladder_t *ladder, const plc_element_t *element) {
    if (is(element, "connection")) {
        part_at(ladder, element, "refLocalId")->wires++;
    }
    for (const plc_element_t *at = element->first; at != NULL; at = at->next) {
        count_wires(ladder, at);
    }
}

static void index_parts(ladder_t *ladder, const plc_element_t *body) {
    plc_t *plc = ladder->plc;
    for (const plc_element_t *at = body->first; at != NULL; at = at->next) {
        long id = number_in(plc, at, "localId");
        ladder->count = id >= ladder->count && id < MOST_ID ? id + 1 : ladder->count;
    }
    ladder->parts = holon_arena_alloc(plc->arena, (size_t)ladder->count, sizeof(part_t));
    long top = -1;
    for (const plc_element_t *at = body->first; at != NULL; at = at->next) {
        part_t *part = part_at(ladder, at, "localId");
        if (part->element != NULL) {
            plc_fail(plc, "two elements have one localId");
        }
        part->element = at;
        if (is(at, "leftPowerRail")) {
            long y = number_in(plc, plc_need_child(plc, at, "position"), "y");
            if (y <= top) {
                plc_fail(plc, "a rung is drawn above the one before it");
            }
            top = y;
        }
    }
    count_wires(ladder, body);
}

/* Beremiz runs a numbered block or variable before every coil, and any other block only when
 * something reads it. Neither may change the order of the file. */
static void check_order(ladder_t *ladder, const plc_element_t *element) {
    plc_t *plc = ladder->plc;
    bool coil = is(element, "coil");
    long order = coil || plc_attribute(element, "executionOrderId") != NULL
                     ? number_in(plc, element, "executionOrderId")
                     : 0;
    if (coil ? order <= ladder->order : order != 0) {
        plc_fail(plc, "executionOrderId and file order disagree");
    }
    if (!is(element, "block") && ladder->unread > 0) {
        plc_fail(plc, "a block before this feeds nothing, so it would leave the file order");
    }
    ladder->order = coil ? order : ladder->order;
}

plc_node_t *plc_compile_ladder(plc_t *plc, const plc_element_t *body) {
    static const struct {
        const char *name;
        plc_node_t *(*compile)(ladder_t *ladder, const plc_element_t *element);
    } kinds[] = {{"coil", compile_coil},   {"block", compile_block}, {"outVariable", compile_write},
                 {"contact", NULL},        {"inVariable", NULL},     {"leftPowerRail", NULL},
                 {"rightPowerRail", NULL}, {"comment", NULL}};
    ladder_t ladder = {.plc = plc, .rail = truth(plc, true)};
    index_parts(&ladder, body);

    for (const plc_element_t *at = body->first; at != NULL; at = at->next) {
        int kind = 0;
        while (!is(at, kinds[kind].name)) {
            if (++kind == HOLON_COUNT(kinds)) {
                plc_fail(plc, "<%s> is not ladder", at->name);
            }
        }
        if (kinds[kind].compile != NULL) {

            ladder.action++;
            plc_add(&ladder.statements, kinds[kind].compile(&ladder, at));
            check_order(&ladder, at);
        }
    }
    if (ladder.statements.first == NULL) {
        plc_fail(plc, "an empty body");
    }
    return ladder.statements.first;
}
