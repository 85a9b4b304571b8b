/* Random rungs are run as they stand and as the ladder that is laid out from them. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "model/random.h"
#include "support/testing.h"
#include "workbench/export/ladder/layout.h"
#include "workbench/export/ladder/measure.h"

/* The variables are bits, numbers, and the two outputs of one instance. */
enum { BITS = 8, NUMBERS = 4, TOTAL = BITS + NUMBERS, ODD, TALLY, VARIABLES, RUNGS = 6 };
enum { PROJECTS = 150, SCANS = 8, ROOM = 4096, ANY_HALF = 2 };

typedef holon_plc_expr_t expr_t;
typedef holon_ladder_element_t element_t;

typedef struct {
    holon_random_t random;
    holon_plc_variable_t variables[VARIABLES];
    holon_plc_variable_t *listed[VARIABLES];
    holon_plc_rung_t rungs[RUNGS];
    holon_plc_pou_t program;
    holon_plc_pou_t *pous[2];
    holon_plc_project_t project;
} sample_t;

static int below(sample_t *sample, int count) {
    return holon_random_below(&sample->random, count);
}

/* A condition reads one half of the variables, and all actions but the last write the other. */
static holon_plc_variable_t *pick(sample_t *sample, bool bit, int half) {
    int position = 2 * below(sample, (bit ? BITS : NUMBERS) / 2);
    position += half == ANY_HALF ? below(sample, 2) : half;
    return &sample->variables[bit ? position : BITS + position];
}

static expr_t *keep(sample_t *sample, expr_t expr) {
    expr_t *kept = holon_arena_alloc(sample->project.arena, 1, sizeof *kept);
    *kept = expr;
    return kept;
}

static expr_t *read_of(sample_t *sample, bool bit, int half) {
    holon_plc_variable_t *variable = pick(sample, bit, half);
    return keep(sample, (expr_t){HOLON_PLC_READ, variable->type, .variable = variable});
}

static expr_t *random_bit(sample_t *sample, int depth, int half);

static expr_t *random_number(sample_t *sample, int depth, int half) {
    static const char *const pins[] = {"G", "IN0", "IN1", "IN2"};
    int choice = below(sample, depth > 0 ? 5 : 2);
    if (choice == 0) {
        return keep(sample,
                    (expr_t){HOLON_PLC_LITERAL, HOLON_PLC_DINT, .number = below(sample, 7) - 3});
    }
    if (choice == 1) {
        return read_of(sample, false, half);
    }
    expr_t call = {HOLON_PLC_CALL, HOLON_PLC_DINT, .function = "SUB", .pins = pins + 2};
    if (choice == 2) {
        call.function = "SEL";
        call.pins = pins;
        call.operands[call.count++] = random_bit(sample, depth - 1, half);
    }
    for (int i = 0; i < 2; i++) {
        call.operands[call.count++] = random_number(sample, depth - 1, half);
    }
    return keep(sample, call);
}

static expr_t *random_bit(sample_t *sample, int depth, int half) {
    static const char *const pins[] = {"IN1", "IN2"};
    int choice = below(sample, depth > 0 ? 12 : 3);
    if (choice == 0) {
        return read_of(sample, true, half);
    }
    expr_t expr = {choice % 2 == 0 ? HOLON_PLC_AND : HOLON_PLC_OR, HOLON_PLC_BOOL, .count = 2};
    if (choice == 1) {
        expr.op = HOLON_PLC_NOT;
        expr.count = 1;
    } else if (choice == 2) {
        expr = (expr_t){HOLON_PLC_CALL, HOLON_PLC_BOOL, .function = "GT", .pins = pins, .count = 2};
    }
    for (int i = 0; i < expr.count; i++) {
        expr.operands[i] = choice == 1   ? read_of(sample, true, half)
                           : choice == 2 ? random_number(sample, depth > 0, half)
                                         : random_bit(sample, depth - 1, half);
    }
    return keep(sample, expr);
}

static holon_plc_action_t random_action(sample_t *sample, int half) {
    holon_plc_action_t action = {.kind = (holon_plc_action_kind_t)below(sample, 5)};
    action.variable = pick(sample, action.kind != HOLON_PLC_MOVE, half);
    if (action.kind == HOLON_PLC_MOVE) {
        action.value = random_number(sample, 2, ANY_HALF);
    } else if (action.kind == HOLON_PLC_RUN) {
        action.variable = &sample->variables[TALLY];
        action.pins = holon_arena_alloc(sample->project.arena, 4, sizeof *action.pins);
        action.pins[0] = (holon_plc_pin_t){"UP", random_bit(sample, 2, ANY_HALF), NULL};
        action.pins[1] = (holon_plc_pin_t){"AMOUNT", random_number(sample, 1, ANY_HALF), NULL};
        action.pins[2] = (holon_plc_pin_t){"TOTAL", NULL, &sample->variables[TOTAL]};
        action.pins[3] = (holon_plc_pin_t){"ODD", NULL, &sample->variables[ODD]};
        action.pin_count = 2 + 2 * below(sample, 2);
    }
    return action;
}

static void declare_variables(sample_t *sample) {
    static const char *const names[VARIABLES] = {
        "a",     "R1_Test1", "r2_part1", "Always_On", "pump_is_running",      "level_is_high",
        "g",     "h",        "n",        "R1_VALUE1", "tokens_in_the_buffer", "m",
        "total", "odd",      "counter"};
    for (int i = 0; i < VARIABLES; i++) {
        holon_plc_type_t type = i < BITS || i == ODD ? HOLON_PLC_BOOL : HOLON_PLC_DINT;
        sample->variables[i] =
            (holon_plc_variable_t){.name = names[i],
                                   .type = i == TALLY ? HOLON_PLC_OTHER : type,
                                   .type_name = i == TALLY ? "Tally" : holon_plc_type_name(type),
                                   .address = i == 4 ? "%QX0.4" : NULL,
                                   .initial = i < TOTAL ? below(sample, 2) : 0,
                                   .comment = ""};
        sample->listed[i] = &sample->variables[i];
    }
}

static void make_sample(sample_t *sample, int seed) {
    *sample = (sample_t){.random = holon_random_stream((uint64_t)seed, "ladder", "rungs")};
    sample->pous[0] = &sample->program;
    sample->project =
        (holon_plc_project_t){.arena = holon_arena_new(), .pous = sample->pous, .pou_count = 1};
    declare_variables(sample);
    for (int i = 0; i < RUNGS; i++) {
        holon_plc_rung_t *rung = &sample->rungs[i];
        rung->comment = "";
        rung->condition = below(sample, 4) == 0
                              ? keep(sample, (expr_t){HOLON_PLC_LITERAL, HOLON_PLC_BOOL,
                                                      .number = below(sample, 8) > 0})
                              : random_bit(sample, below(sample, 6), i % 2);
        rung->action_count = below(sample, 20) == 0 ? 14 : 1 + below(sample, 3);
        rung->actions = holon_arena_alloc(sample->project.arena, (size_t)rung->action_count,
                                          sizeof *rung->actions);
        for (int j = 0; j < rung->action_count; j++) {
            rung->actions[j] =
                random_action(sample, j + 1 == rung->action_count ? ANY_HALF : 1 - i % 2);
        }
    }
    sample->program = (holon_plc_pou_t){.kind = HOLON_PLC_PROGRAM,
                                        .name = "Main",
                                        .comment = "",
                                        .variables = sample->listed,
                                        .variable_count = VARIABLES,
                                        .rungs = sample->rungs,
                                        .rung_count = RUNGS};
}

typedef struct {
    const holon_ladder_t *ladder;
    double values[ROOM];
    double power[ROOM]; /* of an element's output, or a box's ENO */
    double result[ROOM];
} machine_t;

static double *cell(machine_t *machine, const holon_plc_variable_t *variable) {
    int position = 0;
    while (machine->ladder->variables[position] != variable) {
        position++;
    }
    return &machine->values[position];
}

static double apply(const char *function, const double *in) {
    if (strcmp(function, "SEL") == 0) {
        return in[0] != 0 ? in[2] : in[1];
    }
    if (strcmp(function, "MOVE") == 0) {
        return in[0];
    }
    return strcmp(function, "GT") == 0 ? in[0] > in[1] : in[0] - in[1];
}

static double evaluate(machine_t *machine, const expr_t *expr) {
    double in[3] = {0};
    for (int i = 0; i < expr->count; i++) {
        in[i] = evaluate(machine, expr->operands[i]);
    }
    switch (expr->op) {
    case HOLON_PLC_LITERAL:
        return expr->number;
    case HOLON_PLC_READ:
        return *cell(machine, expr->variable);
    case HOLON_PLC_NOT:
        return in[0] == 0;
    case HOLON_PLC_AND:
        return in[0] * in[1];
    case HOLON_PLC_OR:
        return fmax(in[0], in[1]);
    default:
        return apply(expr->function, in);
    }
}

static void drive(double *value, holon_plc_action_kind_t kind, double power) {
    if (kind == HOLON_PLC_COIL || power != 0) {
        *value = kind == HOLON_PLC_RESET ? 0 : power;
    }
}

static void run_rung(machine_t *machine, const holon_plc_rung_t *rung) {
    double power = evaluate(machine, rung->condition);
    for (int i = 0; i < rung->action_count; i++) {
        const holon_plc_action_t *action = &rung->actions[i];
        double *value = cell(machine, action->variable);
        if (action->kind < HOLON_PLC_MOVE) {
            drive(value, action->kind, power);
        } else if (power != 0 && action->kind == HOLON_PLC_MOVE) {
            *value = evaluate(machine, action->value);
        } else if (power != 0) {
            *value +=
                evaluate(machine, action->pins[0].value) * evaluate(machine, action->pins[1].value);
            machine->values[TOTAL] = action->pin_count > 2 ? *value : machine->values[TOTAL];
        }
    }
}

static double input_of(const machine_t *machine, const holon_ladder_pin_t *pin) {
    double value = -INFINITY;
    for (int i = 0; i < pin->wire_count; i++) {
        const holon_ladder_wire_t *wire = &pin->wires[i];
        bool result = wire->pin != NULL && strcmp(wire->pin, "ENO") != 0;
        value = fmax(value, (result ? machine->result : machine->power)[wire->from->id]);
    }
    return pin->negated ? value == 0 : value;
}

static void run_element(machine_t *machine, const element_t *element) {
    double in[4] = {1};
    for (int i = 0; i < element->input_count && i < HOLON_COUNT(in); i++) {
        in[i] = input_of(machine, &element->inputs[i]);
    }
    double unnamed = 0;
    double *value = element->variable != NULL ? cell(machine, element->variable) : &unnamed;
    double *power = &machine->power[element->id];
    *power = in[0];
    if (element->kind == HOLON_LADDER_CONTACT) {
        *power = in[0] != 0 && (*value != 0) != element->negated;
    } else if (element->kind == HOLON_LADDER_COIL) {
        drive(value, element->storage, in[0]);
    } else if (element->kind == HOLON_LADDER_SOURCE) {
        *power = value != &unnamed ? *value : strtod(strchr(element->text, '#') + 1, NULL);
    } else if (element->kind == HOLON_LADDER_TARGET) {
        *value = machine->power[element->inputs[0].wires[0].from->id] != 0 ? in[0] : *value;
    } else if (element->kind == HOLON_LADDER_BOX && value != &unnamed) {
        *value += in[0] * in[1] * in[2];
        machine->result[element->id] = *value;
    } else if (element->kind == HOLON_LADDER_BOX) {
        machine->result[element->id] = in[0] != 0 ? apply(element->text, in + 1) : 999;
    }
}

static void check_meaning(const sample_t *sample, const holon_ladder_t *ladder) {
    static machine_t rungs;
    static machine_t drawn;
    rungs = (machine_t){.ladder = ladder};
    assert_true(ladder->last_id < ROOM);
    for (int i = 0; i < ladder->variable_count; i++) {
        rungs.values[i] = ladder->variables[i]->initial;
    }
    drawn = rungs;
    for (int scan = 0; scan < SCANS; scan++) {
        drawn.values[scan] = rungs.values[scan] = rungs.values[scan] == 0;
        for (int i = 0; i < RUNGS; i++) {
            run_rung(&rungs, &sample->rungs[i]);
        }
        for (int i = 0; i < ladder->network_count; i++) {
            for (int j = 0; j < ladder->networks[i].element_count; j++) {
                run_element(&drawn, ladder->networks[i].elements[j]);
            }
        }
        for (int i = 0; i < VARIABLES; i++) {
            assert_true(i == ODD || drawn.values[i] == rungs.values[i]);
        }
    }
}

static bool meets(const element_t *element, int left, int top, int right, int bottom) {
    return left < element->x + element->width && element->x < right &&
           top < element->y + element->height && element->y < bottom;
}

static void check_wire_clear_of(const element_t *other, const holon_ladder_wire_t *wire) {
    for (int i = 1; i < wire->point_count; i++) {
        holon_ladder_point_t from = wire->points[i - 1];
        holon_ladder_point_t to = wire->points[i];
        assert_true(from.x == to.x || (from.y == to.y && from.x < to.x));
        assert_false(meets(other, from.x, from.y < to.y ? from.y : to.y, to.x,
                           holon_ladder_larger(from.y, to.y)));
    }
}

static void check_clear_of(const element_t *other, const element_t *element) {
    assert_true(other == element ||
                !meets(other, element->x, element->y, element->x + element->width,
                       element->y + element->height));
    for (int i = 0; i < element->input_count; i++) {
        for (int j = 0; j < element->inputs[i].wire_count; j++) {
            check_wire_clear_of(other, &element->inputs[i].wires[j]);
        }
    }
}

static void check_drawing(const sample_t *sample, const holon_ladder_t *ladder) {
    (void)sample;
    for (int i = 0; i < ladder->network_count; i++) {
        const holon_ladder_network_t *network = &ladder->networks[i];
        assert_in_range(network->width, HOLON_LADDER_WIDTH, 1.4 * HOLON_LADDER_WIDTH);
        assert_in_range(network->height, 1, 1.4 * HOLON_LADDER_WIDTH);
        for (int j = 0; j < network->element_count; j++) {
            const element_t *element = network->elements[j];
            assert_in_range(element->y, 0, network->height - element->height);
            for (int k = 0; k < network->element_count; k++) {
                check_clear_of(network->elements[k], element);
            }
        }
    }
}

static void check_names(const sample_t *sample, const holon_ladder_t *ladder) {
    (void)sample;
    for (int i = 0; i < ladder->variable_count; i++) {
        for (int j = 0; j < i; j++) {
            assert_true(strcasecmp(ladder->variables[i]->name, ladder->variables[j]->name) != 0);
        }
    }
}

static void check_samples(void (*check)(const sample_t *, const holon_ladder_t *)) {
    for (int seed = 0; seed < PROJECTS; seed++) {
        sample_t sample;
        make_sample(&sample, seed);
        holon_ladder_t ladder =
            holon_ladder_lay_out(sample.project.arena, &sample.project, &sample.program);
        check(&sample, &ladder);
        holon_arena_destroy(&sample.project.arena);
    }
}

static void ladder_computes_what_its_rungs_do(void **state) {
    (void)state;
    check_samples(check_meaning);
}

static void networks_fit_a_page_and_nothing_crosses_an_element(void **state) {
    (void)state;
    check_samples(check_drawing);
}

static void added_names_differ_from_the_users_in_more_than_case(void **state) {
    (void)state;
    check_samples(check_names);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ladder_computes_what_its_rungs_do),
        cmocka_unit_test(networks_fit_a_page_and_nothing_crosses_an_element),
        cmocka_unit_test(added_names_differ_from_the_users_in_more_than_case),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
