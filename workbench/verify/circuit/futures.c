#include "workbench/verify/circuit/futures.h"

#include <stdlib.h>

#include "model/memory.h"
#include "workbench/verify/circuit/homing.h"
#include "workbench/verify/circuit/relation.h"
#include "workbench/verify/circuit/twins.h"

/* The steps of the meter for all goals together. Once homing has answered for them all, the
 * diagrams have only the states left to count. */
#define HOMING_STEPS UINT64_C(5000000000)
#define DIAGRAM_STEPS UINT64_C(10000000000)
#define COUNTING_STEPS UINT64_C(800000000)

/* With fewer latches, the diagrams are quicker. */
enum { HOMING_LATCHES = 32 };

struct holon_futures {
    const holon_circuit_t *circuit;
    holon_circuit_t reduced; /* behaves the same, with fewer latches */
    holon_bit_t *goals;
    bool *cone;
    holon_meter_t homing_meter;
    holon_homing_t *homing;    /* may be NULL */
    holon_verdict_t *verdicts; /* its answer for each goal */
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

/* True if that shows every goal to stay possible. */
static bool try_homing(holon_futures_t *futures, int goal_count) {
    int latches = 0;
    for (int i = 0; i < futures->circuit->count; i++) {
        latches += futures->cone[i] && futures->circuit->gates[i].kind == HOLON_GATE_LATCH;
    }
    if (latches >= HOMING_LATCHES) {
        futures->homing = holon_homing_new(futures->circuit, futures->cone, &futures->homing_meter);
    }
    int kept = 0;
    for (int i = 0; i < goal_count && futures->homing != NULL; i++) {
        futures->verdicts[i] = holon_homing_keeps(futures->homing, futures->goals[i]);
        kept += futures->verdicts[i] == HOLON_YES;
    }
    return futures->homing != NULL && kept == goal_count;
}

holon_futures_t *holon_futures_new(const holon_circuit_t *circuit, const holon_bit_t *goals,
                                   int goal_count, const holon_budget_t *budget) {
    holon_futures_t *futures = holon_alloc(1, sizeof *futures);
    futures->circuit = circuit;
    futures->goals = holon_copy(goals, goal_count, sizeof *goals);
    futures->verdicts = holon_alloc(goal_count, sizeof(holon_verdict_t));
    futures->cone = holon_alloc(circuit->count, sizeof(bool));
    for (int i = 0; i < goal_count; i++) {
        holon_circuit_cone(circuit, goals[i], futures->cone);
    }
    futures->homing_meter = holon_meter(budget, "solver calls", HOMING_STEPS);
    if (futures->homing_meter.allowed > HOMING_STEPS) {
        futures->homing_meter.allowed = 10 * HOMING_STEPS; /* the diagrams must get their turn */
    }
    futures->meter = holon_meter(budget, "symbolic steps", DIAGRAM_STEPS);
    if (try_homing(futures, goal_count)) {
        futures->meter.allowed = COUNTING_STEPS;
    }
    futures->reduced =
        (holon_circuit_t){.gates = holon_circuit_without_twins(circuit), .count = circuit->count};
    futures->relation = holon_relation_new(&futures->reduced, goals, goal_count, &futures->meter);
    return futures;
}

void holon_futures_destroy(holon_futures_t **futures) {
    if (*futures != NULL) {
        holon_relation_destroy(&(*futures)->relation);
        holon_homing_destroy(&(*futures)->homing);
        free((*futures)->reduced.gates);
        free((*futures)->goals);
        free((*futures)->cone);
        free((*futures)->verdicts);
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
    holon_run_t *run = &futures->prospect.run;
    *run = (holon_run_t){.width = futures->circuit->count};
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
    if (futures->verdicts[goal] == HOLON_YES) {
        return (holon_prospect_t){.always = HOLON_YES};
    }
    holon_futures_states(futures);
    futures->goal = goal;
    futures->prospect = (holon_prospect_t){.shortest = true};
    if (holon_diagrams_work(decide, futures)) {
        return futures->prospect;
    }
    free(futures->prospect.run.values);
    if (futures->verdicts[goal] == HOLON_NO) {
        holon_run_t run = holon_homing_loss(futures->homing, futures->goals[goal]);
        return (holon_prospect_t){.always = HOLON_NO, .run = run, .shortest = run.steps == 0};
    }
    return (holon_prospect_t){.always = HOLON_UNKNOWN, .limit = futures->meter.limit};
}
