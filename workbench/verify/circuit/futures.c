#include "workbench/verify/circuit/futures.h"

#include <stdlib.h>

#include "model/memory.h"
#include "workbench/verify/circuit/homing.h"
#include "workbench/verify/circuit/relation.h"
#include "workbench/verify/circuit/twins.h"

/* The steps of the meter for all goals together. Homing is tried only if the diagrams cannot
 * count the states quickly. */
#define HOMING_STEPS UINT64_C(5000000000)
#define DIAGRAM_STEPS UINT64_C(10000000000)
#define COUNTING_STEPS UINT64_C(2000000000)

/* With fewer latches, the diagrams are quicker. */
enum { HOMING_LATCHES = 32 };

struct holon_futures {
    const holon_circuit_t *circuit;
    holon_circuit_t reduced; /* behaves the same, with fewer latches */
    holon_prospect_t *homed; /* per goal, what homing has found */
    int goal_count;
    holon_meter_t meter;
    holon_relation_t *relation;
    bool explored;
    double states;
    BDD reachable;
    BDD *rings; /* the states that take 0, 1, 2... steps to reach */
    int ring_count;
    int goal; /* the question at hand, and its answer */
    holon_prospect_t prospect;
    BDD found; /* working sets */
    BDD fresh;
    BDD rest;
};

static bool is_final(holon_prospect_t prospect) {
    return prospect.always == HOLON_YES || prospect.shortest;
}

/* True if that leaves the diagrams no goal to decide. */
static bool try_homing(holon_futures_t *futures, const holon_bit_t *goals, const bool *cone) {
    holon_meter_t meter = holon_meter(&futures->meter.budget, "solver calls", HOMING_STEPS);
    if (meter.allowed > 10 * HOMING_STEPS) {
        meter.allowed = 10 * HOMING_STEPS; /* the diagrams must get their turn */
    }
    holon_homing_t *homing = holon_homing_new(futures->circuit, cone, &meter);
    int final = 0;
    for (int i = 0; i < futures->goal_count && homing != NULL; i++) {
        holon_prospect_t *prospect = &futures->homed[i];
        prospect->always = holon_homing_keeps(homing, goals[i]);
        if (prospect->always == HOLON_NO) {
            prospect->run = holon_homing_loss(homing, goals[i]);
            prospect->shortest = prospect->run.steps == 0;
        }
        final += is_final(*prospect);
    }
    holon_homing_destroy(&homing);
    return final == futures->goal_count;
}

static void open_diagrams(holon_futures_t *futures, const holon_bit_t *goals) {
    futures->relation =
        holon_relation_new(&futures->reduced, goals, futures->goal_count, &futures->meter);
}

/* Gives the diagrams a short try, then homing, then the diagrams again from the start. */
static void choose_method(holon_futures_t *futures, const holon_bit_t *goals, const bool *cone) {
    holon_meter_t unspent = futures->meter;
    futures->meter.allowed = COUNTING_STEPS;
    open_diagrams(futures, goals);
    holon_futures_states(futures);
    if (!holon_meter_stopped(&futures->meter)) {
        futures->meter.allowed = unspent.allowed;
    } else if (!try_homing(futures, goals, cone)) {
        holon_relation_destroy(&futures->relation);
        free(futures->rings);
        *futures = (holon_futures_t){.circuit = futures->circuit,
                                     .reduced = futures->reduced,
                                     .homed = futures->homed,
                                     .goal_count = futures->goal_count,
                                     .meter = unspent};
        open_diagrams(futures, goals);
    }
}

holon_futures_t *holon_futures_new(const holon_circuit_t *circuit, const holon_bit_t *goals,
                                   int goal_count, const holon_budget_t *budget) {
    holon_futures_t *futures = holon_alloc(1, sizeof *futures);
    *futures = (holon_futures_t){
        .circuit = circuit,
        .reduced = {.gates = holon_circuit_without_twins(circuit), .count = circuit->count},
        .homed = holon_alloc(goal_count, sizeof(holon_prospect_t)),
        .goal_count = goal_count,
        .meter = holon_meter(budget, "symbolic steps", DIAGRAM_STEPS)};
    bool *cone = holon_alloc(circuit->count, sizeof(bool));
    for (int i = 0; i < goal_count; i++) {
        holon_circuit_cone(circuit, goals[i], cone);
    }
    int latches = 0;
    for (int i = 0; i < circuit->count; i++) {
        latches += cone[i] && circuit->gates[i].kind == HOLON_GATE_LATCH;
    }
    if (latches >= HOMING_LATCHES) {
        choose_method(futures, goals, cone);
    } else {
        open_diagrams(futures, goals);
    }
    free(cone);
    return futures;
}

void holon_futures_destroy(holon_futures_t **futures) {
    if (*futures != NULL) {
        holon_relation_destroy(&(*futures)->relation);
        for (int i = 0; i < (*futures)->goal_count; i++) {
            free((*futures)->homed[i].run.values);
        }
        free((*futures)->homed);
        free((*futures)->reduced.gates);
        free((*futures)->rings);
        free(*futures);
        *futures = NULL;
    }
}

static void explore(void *context) {
    holon_futures_t *futures = context;
    holon_relation_t *relation = futures->relation;
    holon_relation_build(relation);
    holon_diagram_set(&futures->fresh, holon_relation_start(relation));
    while (futures->fresh != bddfalse) {
        futures->rings = holon_grow(futures->rings, futures->ring_count, sizeof(BDD));
        holon_diagram_set(&futures->rings[futures->ring_count++], futures->fresh);
        holon_diagram_set(&futures->reachable, bdd_or(futures->reachable, futures->fresh));
        if (futures->meter.budget.max_states != 0) {
            holon_meter_states(&futures->meter, holon_relation_count(relation, futures->reachable));
        }
        holon_diagram_set(&futures->found, holon_relation_after(relation, futures->fresh));
        holon_diagram_set(&futures->fresh,
                          bdd_apply(futures->found, futures->reachable, bddop_diff));
        futures->meter.done++;
    }
    futures->states = holon_relation_count(relation, futures->reachable);
    holon_relation_confine(relation, futures->reachable);
}

double holon_futures_states(holon_futures_t *futures) {
    if (!futures->explored) {
        futures->explored = true;
        holon_diagrams_work(explore, futures);
    }
    return futures->states;
}

/* Leaves in `rest` the reachable states from which no run gets to those in `fresh`. */
static void find_stranded(holon_futures_t *futures) {
    holon_diagram_set(&futures->rest, bdd_apply(futures->reachable, futures->fresh, bddop_diff));
    while (futures->fresh != bddfalse && futures->rest != bddfalse) {
        holon_diagram_set(&futures->fresh,
                          holon_relation_before(futures->relation, futures->fresh, futures->rest));
        holon_diagram_set(&futures->rest, bdd_apply(futures->rest, futures->fresh, bddop_diff));
        futures->meter.done++;
    }
}

/* Finds a shortest run into `rest`. */
static void trace_stranding(holon_futures_t *futures) {
    holon_relation_t *relation = futures->relation;
    holon_circuit_run_t *run = &futures->prospect.run;
    *run = (holon_circuit_run_t){.width = futures->circuit->count};
    while (bdd_and(futures->rings[run->steps], futures->rest) == bddfalse) {
        run->steps++;
    }
    run->values = holon_alloc((size_t)run->steps * run->width, sizeof(bool));
    holon_diagram_set(&futures->found, bdd_and(futures->rings[run->steps], futures->rest));
    holon_diagram_set(&futures->found, holon_relation_pick(relation, futures->found));
    for (int step = run->steps - 1; step >= 0; step--) {
        holon_diagram_set(&futures->fresh,
                          holon_relation_before(relation, futures->found, futures->rings[step]));
        holon_diagram_set(&futures->fresh, holon_relation_pick(relation, futures->fresh));
        holon_relation_inputs(relation, futures->fresh, futures->found,
                              &run->values[(size_t)step * run->width]);
        holon_diagram_set(&futures->found, futures->fresh);
    }
    holon_run_replay(run, futures->circuit, 0);
}

static void decide(void *context) {
    holon_futures_t *futures = context;
    holon_diagram_set(&futures->fresh, holon_relation_goal(futures->relation, futures->goal));
    holon_diagram_set(&futures->fresh, bdd_and(futures->fresh, futures->reachable));
    find_stranded(futures);
    futures->prospect.always = futures->rest == bddfalse ? HOLON_YES : HOLON_NO;
    if (futures->prospect.always == HOLON_NO) {
        trace_stranding(futures);
    }
}

holon_prospect_t holon_futures_ask(holon_futures_t *futures, int goal) {
    holon_prospect_t homed = futures->homed[goal];
    if (!is_final(homed)) {
        holon_futures_states(futures);
        futures->goal = goal;
        futures->prospect = (holon_prospect_t){.shortest = true};
        if (holon_diagrams_work(decide, futures)) {
            return futures->prospect;
        }
        free(futures->prospect.run.values);
    }
    if (homed.always == HOLON_UNKNOWN) {
        homed.limit = futures->meter.limit;
    } else if (homed.always == HOLON_NO) {
        size_t count = (size_t)homed.run.steps * homed.run.width;
        homed.run.values = holon_copy(homed.run.values, count, sizeof(bool));
    }
    return homed;
}
