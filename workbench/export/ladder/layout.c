#include "workbench/export/ladder/layout.h"

#include <string.h>

#include "workbench/export/ladder/measure.h"

enum { GRID = HOLON_LADDER_GRID, PITCH = HOLON_LADDER_PITCH, HEAD = HOLON_LADDER_HEAD, RAIL = 3 };

typedef holon_ladder_element_t element_t;
typedef holon_ladder_term_t term_t;

/* The open ends that the next element joins. With none, it is wired to the left rail. */
typedef struct {
    holon_ladder_wire_t *ends;
    int count;
    int bend; /* where a wire changes height on its way to that element */
} flow_t;

typedef struct {
    holon_arena_t *arena;
    holon_ladder_t *ladder;
    holon_ladder_network_t *network;
    element_t *left;
    element_t *right;
} placer_t;

static flow_t place(placer_t *placer, const term_t *term, int x, int y, flow_t flow);

static void list_element(placer_t *placer, element_t *element) {
    holon_ladder_network_t *network = placer->network;
    element->id = ++placer->ladder->last_id;
    network->elements = (element_t **)holon_arena_grow(
        placer->arena, (void *)network->elements, (size_t)network->element_count, sizeof(void *));
    network->elements[network->element_count++] = element;
}

static element_t *new_element(placer_t *placer, element_t model) {
    element_t *element = holon_arena_alloc(placer->arena, 1, sizeof *element);
    *element = model;
    return element;
}

static void add_end(placer_t *placer, flow_t *flow, holon_ladder_wire_t end) {
    flow->ends = holon_arena_grow(placer->arena, flow->ends, (size_t)flow->count, sizeof end);
    flow->ends[flow->count++] = end;
}

static flow_t add_output(placer_t *placer, element_t *element, const char *name, int y) {
    element->outputs = holon_arena_grow(placer->arena, element->outputs,
                                        (size_t)element->output_count, sizeof *element->outputs);
    element->outputs[element->output_count++] = (holon_ladder_pin_t){.name = name, .y = y};
    flow_t flow = {.bend = element->x + element->width};
    add_end(placer, &flow, (holon_ladder_wire_t){element, name, {{flow.bend, y}}, 1});
    return flow;
}

static void lead_to_height(holon_ladder_wire_t *wire, int bend, int y) {
    int height = wire->points[wire->point_count - 1].y;
    if (height != y) {
        wire->points[wire->point_count++] = (holon_ladder_point_t){bend, height};
        wire->points[wire->point_count++] = (holon_ladder_point_t){bend, y};
    }
}

static holon_ladder_pin_t *add_input(placer_t *placer, element_t *element, const char *name, int y,
                                     flow_t flow) {
    if (flow.count == 0) {
        flow = add_output(placer, placer->left, NULL, y);
    }
    element->inputs = holon_arena_grow(placer->arena, element->inputs, (size_t)element->input_count,
                                       sizeof *element->inputs);
    holon_ladder_pin_t *pin = &element->inputs[element->input_count++];
    *pin = (holon_ladder_pin_t){.name = name, .y = y, .wire_count = flow.count};
    pin->wires = holon_arena_alloc(placer->arena, (size_t)flow.count, sizeof *pin->wires);
    for (int i = 0; i < flow.count; i++) {
        holon_ladder_wire_t *wire = &pin->wires[i];
        *wire = flow.ends[i];
        lead_to_height(wire, flow.bend, y);
        wire->points[wire->point_count++] = (holon_ladder_point_t){element->x, y};
    }
    return pin;
}

/* Places a contact or a coil in the middle of its label. */
static flow_t place_symbol(placer_t *placer, const term_t *term, int x, int y, flow_t flow) {
    bool coil = term->kind == HOLON_LADDER_TERM_COIL;
    int middle = x + holon_ladder_label_size(term->variable).width / 2;
    element_t *symbol =
        new_element(placer, (element_t){.kind = coil ? HOLON_LADDER_COIL : HOLON_LADDER_CONTACT,
                                        .x = middle - GRID,
                                        .y = y - GRID,
                                        .width = PITCH,
                                        .height = PITCH,
                                        .text = term->variable->name,
                                        .variable = term->variable,
                                        .negated = term->negated,
                                        .storage = term->storage});
    list_element(placer, symbol);
    add_input(placer, symbol, NULL, y, flow);
    flow = add_output(placer, symbol, NULL, y);
    if (coil) {
        add_input(placer, placer->right, NULL, y, flow);
    }
    return flow;
}

static element_t *place_operand(placer_t *placer, const holon_ladder_operand_t *operand,
                                holon_ladder_kind_t kind, const element_t *box, int y) {
    int width = holon_ladder_operand_size(operand, false).width - PITCH;
    int x = kind == HOLON_LADDER_SOURCE ? box->x - PITCH - width : box->x + box->width + PITCH;
    element_t *element = new_element(placer, (element_t){.kind = kind,
                                                         .x = x,
                                                         .y = y - GRID,
                                                         .width = width,
                                                         .height = PITCH,
                                                         .text = operand->text,
                                                         .variable = operand->variable});
    list_element(placer, element);
    return element;
}

static void place_inputs(placer_t *placer, const term_t *term, element_t *box, int y) {
    for (int i = 0; i < term->input_count; i++) {
        const holon_ladder_operand_t *operand = &term->inputs[i];
        holon_ladder_size_t size = holon_ladder_operand_size(operand, false);
        y += size.above;
        flow_t flow = {0};
        if (operand->circuit != NULL) {
            flow = place(placer, operand->circuit, GRID, y, flow);
        } else {
            element_t *source = place_operand(placer, operand, HOLON_LADDER_SOURCE, box, y);
            flow = add_output(placer, source, NULL, y);
        }
        add_input(placer, box, operand->name, y, flow)->negated = operand->negated;
        y += size.below;
    }
}

static void place_outputs(placer_t *placer, const term_t *term, element_t *box, int y) {
    for (int i = 0; i < term->output_count; i++) {
        const holon_ladder_operand_t *operand = &term->outputs[i];
        holon_ladder_size_t size = holon_ladder_operand_size(operand, true);
        y += size.above;
        flow_t flow = add_output(placer, box, operand->name, y);
        if (operand->variable->type == HOLON_PLC_BOOL) {
            term_t coil = {.kind = HOLON_LADDER_TERM_COIL, .variable = operand->variable};
            place_symbol(placer, &coil, placer->right->x - size.width, y, flow);
        } else {
            element_t *target = place_operand(placer, operand, HOLON_LADDER_TARGET, box, y);
            add_input(placer, target, NULL, y, flow);
        }
        y += size.below;
    }
}

static flow_t place_box(placer_t *placer, const term_t *term, int x, int y, flow_t flow) {
    holon_ladder_columns_t columns = holon_ladder_columns(term);
    int lift = holon_ladder_lift(term);
    y -= lift;
    element_t *box =
        new_element(placer, (element_t){.kind = HOLON_LADDER_BOX,
                                        .x = x + columns.inputs,
                                        .y = y - HEAD,
                                        .width = columns.body,
                                        .height = HEAD + lift + holon_ladder_size(term).below,
                                        .text = term->type,
                                        .variable = term->variable});
    add_input(placer, box, "EN", y, flow);
    place_inputs(placer, term, box, y + GRID);
    list_element(placer, box);
    if (term->output_count == 0) {
        add_output(placer, box, "ENO", y);
        return add_output(placer, box, "OUT", y + lift);
    }
    if (strcmp(term->outputs[0].name, "ENO") == 0) {
        place_outputs(placer, term, box, y - holon_ladder_operand_size(term->outputs, true).above);
    } else {
        add_input(placer, placer->right, NULL, y, add_output(placer, box, "ENO", y));
        place_outputs(placer, term, box, y + GRID);
    }
    return flow;
}

static flow_t place_parallel(placer_t *placer, const term_t *term, int x, int y, flow_t flow) {
    flow_t joined = {0};
    for (int i = 0; i < term->count; i++) {
        holon_ladder_size_t size = holon_ladder_size(term->items[i]);
        y += i > 0 ? size.above : 0;
        flow_t branch = place(placer, term->items[i], x, y, flow);
        for (int end = 0; end < branch.count; end++) {
            add_end(placer, &joined, branch.ends[end]);
        }
        y += size.below;
    }
    return joined;
}

/* Places a term whose wire enters at (x, y). */
static flow_t place(placer_t *placer, const term_t *term, int x, int y, flow_t flow) {
    int end = x + holon_ladder_size(term).width;
    if (term->kind == HOLON_LADDER_TERM_SERIES) {
        for (int i = 0; i < term->count; i++) {
            flow = place(placer, term->items[i], x, y, flow);
            x = flow.bend;
        }
    } else if (term->kind == HOLON_LADDER_TERM_PARALLEL) {
        flow = place_parallel(placer, term, x, y, flow);
    } else if (term->kind == HOLON_LADDER_TERM_BOX) {
        flow = place_box(placer, term, x, y, flow);
    } else {
        flow = place_symbol(placer, term, x, y, flow);
    }
    flow.bend = end;
    return flow;
}

/* The actions share their columns, so that boxes stand under boxes and coils under coils. */
static holon_ladder_columns_t action_columns(const holon_ladder_circuit_t *circuit, int *coils) {
    holon_ladder_columns_t all = {0, 0, 0};
    for (int i = 0; i < circuit->action_count; i++) {
        const term_t *action = circuit->actions[i];
        if (action->kind == HOLON_LADDER_TERM_COIL) {
            *coils = holon_ladder_larger(*coils, holon_ladder_size(action).width);
        } else {
            holon_ladder_columns_t columns = holon_ladder_columns(action);
            all.inputs = holon_ladder_larger(all.inputs, columns.inputs);
            all.body = holon_ladder_larger(all.body, columns.body + columns.outputs);
        }
    }
    return all;
}

static void place_circuit(placer_t *placer, const holon_ladder_circuit_t *circuit) {
    holon_ladder_network_t *network = placer->network;
    holon_ladder_size_t condition = holon_ladder_size(circuit->condition);
    int coils = 0;
    holon_ladder_columns_t boxes = action_columns(circuit, &coils);
    int actions = holon_ladder_larger(coils, boxes.inputs + boxes.body);
    network->width = holon_ladder_larger(HOLON_LADDER_WIDTH, 5 * GRID + condition.width + actions);
    int right = network->width - GRID;
    placer->left = new_element(placer, (element_t){.kind = HOLON_LADDER_LEFT_RAIL, .width = RAIL});
    placer->right = new_element(
        placer, (element_t){.kind = HOLON_LADDER_RIGHT_RAIL, .x = right, .width = RAIL});
    list_element(placer, placer->left);

    int y = holon_ladder_larger(condition.above, holon_ladder_size(circuit->actions[0]).above);
    int bottom = y + condition.below;
    flow_t flow = place(placer, circuit->condition, GRID, y, (flow_t){0});
    /* Parallel contacts join in one wire before that forks to the actions. */
    for (int i = 0; i < flow.count; i++) {
        lead_to_height(&flow.ends[i], flow.bend, y);
    }
    flow.bend = right - actions - GRID;
    for (int i = 0; i < circuit->action_count; i++) {
        const term_t *action = circuit->actions[i];
        holon_ladder_size_t size = holon_ladder_size(action);
        int x = action->kind == HOLON_LADDER_TERM_COIL
                    ? right - (coils + size.width) / 2
                    : right - boxes.body - holon_ladder_columns(action).inputs;
        y += i > 0 ? size.above : 0;
        place(placer, action, x, y, flow);
        y += size.below;
    }
    network->height = holon_ladder_larger(bottom, y) + GRID;
    placer->left->height = network->height;
    placer->right->height = network->height;
    list_element(placer, placer->right);
}

holon_ladder_t holon_ladder_lay_out(holon_arena_t *arena, const holon_plc_project_t *project,
                                    const holon_plc_pou_t *pou) {
    holon_ladder_plan_t plan = holon_ladder_plan(arena, project, pou);
    holon_ladder_t ladder = {.pou = pou,
                             .network_count = plan.circuit_count,
                             .variables = plan.variables,
                             .variable_count = plan.variable_count};
    ladder.networks =
        holon_arena_alloc(arena, (size_t)plan.circuit_count + 1, sizeof *ladder.networks);
    for (int i = 0; i < plan.circuit_count; i++) {
        placer_t placer = {.arena = arena, .ladder = &ladder, .network = &ladder.networks[i]};
        placer.network->rung = plan.circuits[i].rung;
        placer.network->continued = i > 0 && plan.circuits[i - 1].rung == plan.circuits[i].rung;
        place_circuit(&placer, &plan.circuits[i]);
    }
    return ladder;
}
