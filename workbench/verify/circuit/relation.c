#include "workbench/verify/circuit/relation.h"

#include <stdlib.h>

#include "model/memory.h"
#include "workbench/verify/circuit/order.h"

enum { PART_NODES = 20000 };

/* A latch has two variables in a row: for its value in this step, and in the next. */
typedef enum { INPUT = 1, PRESENT = 2, NEXT = 4 } role_t;

typedef struct {
    role_t role;
    int node;
    int first; /* the parts that read it; -1 if none does */
    int last;
} variable_t;

typedef struct {
    BDD diagram;
    BDD spent_forwards; /* the variables that no later part reads */
    BDD spent_backwards;
} part_t;

struct holon_relation {
    const holon_circuit_t *circuit;
    holon_arena_t *arena;
    holon_bit_t *goals;
    int *readers; /* per node, those that still need its diagram */
    BDD *diagrams;
    variable_t *variables;
    bool *present; /* per variable */
    int variable_count;
    part_t *parts; /* the first is always true */
    int part_count;
    BDD inputs; /* sets of variables */
    BDD latches;
    bddPair *to_next;
    bddPair *to_present;
    BDD result;
    BDD scratch;
};

static void add_variable(holon_relation_t *relation, role_t role, int node) {
    relation->present[relation->variable_count] = role == PRESENT;
    relation->variables[relation->variable_count++] = (variable_t){role, node, -1, -1};
}

static void add_variables(holon_relation_t *relation, const bool *cone) {
    const holon_circuit_t *circuit = relation->circuit;
    int *nodes = holon_alloc(circuit->count, sizeof(int));
    int count = 0;
    for (int i = 1; i < circuit->count; i++) {
        if (cone[i]) {
            nodes[count++] = i;
        }
    }
    holon_circuit_order(circuit, nodes, count);
    relation->variables = holon_arena_alloc(relation->arena, 2 * count + 1, sizeof(variable_t));
    relation->present = holon_arena_alloc(relation->arena, 2 * count + 1, sizeof(bool));
    relation->parts = holon_arena_alloc(relation->arena, count + 2, sizeof(part_t));
    for (int i = 0; i < count; i++) {
        if (circuit->gates[nodes[i]].kind == HOLON_GATE_LATCH) {
            add_variable(relation, PRESENT, nodes[i]);
            add_variable(relation, NEXT, nodes[i]);
        } else if (circuit->gates[nodes[i]].kind == HOLON_GATE_INPUT) {
            add_variable(relation, INPUT, nodes[i]);
        }
    }
    free(nodes);
}

holon_relation_t *holon_relation_new(const holon_circuit_t *circuit, const holon_bit_t *goals,
                                     int goal_count, holon_meter_t *meter) {
    holon_relation_t *relation = holon_alloc(1, sizeof *relation);
    relation->circuit = circuit;
    relation->arena = holon_arena_new();
    relation->goals = holon_copy(goals, goal_count, sizeof *goals);
    relation->readers = holon_arena_alloc(relation->arena, circuit->count, sizeof(int));
    relation->diagrams = holon_arena_alloc(relation->arena, circuit->count, sizeof(BDD));
    bool *cone = holon_alloc(circuit->count, sizeof(bool));
    for (int i = 0; i < goal_count; i++) {
        holon_circuit_cone(circuit, goals[i], cone);
        relation->readers[goals[i] / 2]++;
    }
    for (int i = 0; i < circuit->count; i++) {
        relation->readers[circuit->gates[i].a / 2] += cone[i];
        relation->readers[circuit->gates[i].b / 2] += cone[i];
    }
    add_variables(relation, cone);
    free(cone);
    holon_diagrams_open(relation->variable_count, meter);
    return relation;
}

void holon_relation_destroy(holon_relation_t **relation) {
    if (*relation != NULL) {
        holon_diagrams_close();
        holon_arena_destroy(&(*relation)->arena);
        free((*relation)->goals);
        free(*relation);
        *relation = NULL;
    }
}

static void include(BDD *set, int variable) {
    holon_diagram_set(set, bdd_and(bdd_ithvar(variable), *set));
}

static void build_variables(holon_relation_t *relation) {
    relation->inputs = relation->latches = bddtrue;
    relation->to_next = bdd_newpair();
    relation->to_present = bdd_newpair();
    for (int i = relation->variable_count - 1; i >= 0; i--) {
        const variable_t *variable = &relation->variables[i];
        if (variable->role == NEXT) {
            bdd_setpair(relation->to_next, i - 1, i);
            bdd_setpair(relation->to_present, i, i - 1);
        } else {
            relation->diagrams[variable->node] = bdd_ithvar(i);
            include(variable->role == INPUT ? &relation->inputs : &relation->latches, i);
        }
    }
}

static void release(holon_relation_t *relation, int node) {
    if (--relation->readers[node] == 0 && relation->circuit->gates[node].kind == HOLON_GATE_AND) {
        holon_diagram_set(&relation->diagrams[node], bddfalse);
    }
}

static void build_gates(holon_relation_t *relation) {
    static const int operators[2][2] = {{bddop_and, bddop_diff}, {bddop_less, bddop_nor}};
    BDD *diagrams = relation->diagrams;
    for (int i = 0; i < relation->circuit->count; i++) {
        const holon_circuit_gate_t *gate = &relation->circuit->gates[i];
        if (gate->kind == HOLON_GATE_AND && relation->readers[i] > 0) {
            holon_diagram_set(&diagrams[i], bdd_apply(diagrams[gate->a / 2], diagrams[gate->b / 2],
                                                      operators[gate->a % 2][gate->b % 2]));
            release(relation, gate->a / 2);
            release(relation, gate->b / 2);
        }
    }
}

/* Adds to the last part that a latch takes its next value, or starts another part with that. */
static void add_to_parts(holon_relation_t *relation, int variable) {
    holon_bit_t next = relation->circuit->gates[relation->variables[variable].node].a;
    holon_diagram_set(&relation->scratch,
                      bdd_apply(bdd_ithvar(variable), relation->diagrams[next / 2],
                                next % 2 == 0 ? bddop_biimp : bddop_xor));
    BDD *last = &relation->parts[relation->part_count - 1].diagram;
    if (relation->part_count > 1 && bdd_nodecount(relation->scratch) <= PART_NODES &&
        bdd_nodecount(*last) <= PART_NODES) {
        holon_diagram_set(&relation->result, bdd_and(*last, relation->scratch));
        if (bdd_nodecount(relation->result) <= PART_NODES) {
            holon_diagram_set(last, relation->result);
            return;
        }
    }
    holon_diagram_set(&relation->parts[relation->part_count++].diagram, relation->scratch);
}

static void note_variables(holon_relation_t *relation, int part) {
    int *profile = holon_checked(bdd_varprofile(relation->parts[part].diagram));
    for (int i = 0; i < relation->variable_count; i++) {
        variable_t *variable = &relation->variables[i];
        if (profile[i] > 0) {
            variable->first = variable->first < 0 ? part : variable->first;
            variable->last = part;
        }
    }
    free(profile);
}

static void plan_quantification(holon_relation_t *relation) {
    for (int i = 0; i < relation->part_count; i++) {
        relation->parts[i].spent_forwards = relation->parts[i].spent_backwards = bddtrue;
        note_variables(relation, i);
    }
    for (int i = relation->variable_count - 1; i >= 0; i--) {
        const variable_t *variable = &relation->variables[i];
        part_t *part = &relation->parts[variable->last < 0 ? 0 : variable->last];
        if (variable->role == INPUT && variable->first == variable->last) {
            holon_diagram_set(&part->diagram, bdd_exist(part->diagram, bdd_ithvar(i)));
            continue;
        }
        if (variable->role != NEXT) {
            include(&part->spent_forwards, i);
        }
        if (variable->role != PRESENT) {
            include(&part->spent_backwards, i);
        }
    }
}

void holon_relation_build(holon_relation_t *relation) {
    build_variables(relation);
    build_gates(relation);
    relation->parts[relation->part_count++].diagram = bddtrue;
    for (int i = 0; i < relation->variable_count; i++) {
        if (relation->variables[i].role == NEXT) {
            add_to_parts(relation, i);
        }
    }
    plan_quantification(relation);
}

void holon_relation_confine(holon_relation_t *relation, BDD states) {
    for (int i = 1; i < relation->part_count; i++) {
        BDD *part = &relation->parts[i].diagram;
        holon_diagram_set(&relation->scratch, bdd_simplify(*part, states));
        if (bdd_nodecount(relation->scratch) < bdd_nodecount(*part)) {
            holon_diagram_set(part, relation->scratch);
        }
    }
}

BDD holon_relation_start(holon_relation_t *relation) {
    return holon_relation_pick(relation, bddtrue);
}

BDD holon_relation_goal(holon_relation_t *relation, int goal) {
    holon_bit_t bit = relation->goals[goal];
    BDD diagram = relation->diagrams[bit / 2];
    holon_diagram_set(&relation->result, bit % 2 == 0 ? diagram : bdd_not(diagram));
    return bdd_exist(relation->result, relation->inputs);
}

BDD holon_relation_after(holon_relation_t *relation, BDD states) {
    holon_diagram_set(&relation->result, states);
    for (int i = 0; i < relation->part_count; i++) {
        const part_t *part = &relation->parts[i];
        holon_diagram_set(&relation->result, holon_diagram_product(relation->result, part->diagram,
                                                                   part->spent_forwards));
    }
    return bdd_replace(relation->result, relation->to_present);
}

BDD holon_relation_before(holon_relation_t *relation, BDD states, BDD among) {
    holon_diagram_set(&relation->result, bdd_replace(states, relation->to_next));
    for (int i = 0; i < relation->part_count; i++) {
        const part_t *part = &relation->parts[i];
        holon_diagram_set(&relation->result, holon_diagram_product(relation->result, part->diagram,
                                                                   part->spent_backwards));
    }
    return bdd_and(relation->result, among);
}

BDD holon_relation_pick(holon_relation_t *relation, BDD states) {
    return bdd_satoneset(states, relation->latches, bddfalse);
}

double holon_relation_count(holon_relation_t *relation, BDD states) {
    return holon_diagram_count(states, relation->present);
}

/* Takes the first variable off a diagram that has one solution, and returns its value. */
static bool take_value(BDD *solution) {
    bool value = bdd_low(*solution) == bddfalse;
    *solution = value ? bdd_high(*solution) : bdd_low(*solution);
    return value;
}

void holon_relation_inputs(holon_relation_t *relation, BDD from, BDD to, bool *values) {
    holon_diagram_set(&relation->result, bddtrue);
    while (to != bddtrue) {
        holon_bit_t next = relation->circuit->gates[relation->variables[bdd_var(to)].node].a;
        int operation = take_value(&to) == (next % 2 == 0) ? bddop_and : bddop_diff;
        holon_diagram_set(&relation->scratch, bdd_constrain(relation->diagrams[next / 2], from));
        holon_diagram_set(&relation->result,
                          bdd_apply(relation->result, relation->scratch, operation));
    }
    for (BDD solution = bdd_satone(relation->result); solution != bddtrue;) {
        int node = relation->variables[bdd_var(solution)].node;
        values[node] = take_value(&solution);
    }
}
