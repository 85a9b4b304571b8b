#include "workbench/verify/circuit/futures.h"

#include <stdlib.h>

#include "model/memory.h"
#include "workbench/verify/circuit/relation.h"

/* The steps of the meter for all goals together. */
#define ALLOWED_STEPS UINT64_C(10000000000)

struct holon_futures {
    const holon_circuit_t *circuit;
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

holon_futures_t *holon_futures_new(const holon_circuit_t *circuit, const holon_bit_t *goals,
                                   int goal_count, const holon_budget_t *budget) {
    holon_futures_t *futures = holon_alloc(1, sizeof *futures);
    futures->circuit = circuit;
    futures->meter = holon_meter(budget, "symbolic steps", ALLOWED_STEPS);
    futures->relation = holon_relation_new(circuit, goals, goal_count, &futures->meter);
    return futures;
}

void holon_futures_destroy(holon_futures_t **futures) {
    if (*futures != NULL) {
        holon_relation_destroy(&(*futures)->relation);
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
    holon_futures_states(futures);
    futures->goal = goal;
    futures->prospect = (holon_prospect_t){0};
    if (holon_diagrams_work(decide, futures)) {
        return futures->prospect;
    }
    free(futures->prospect.run.values);
    return (holon_prospect_t){.always = HOLON_UNKNOWN, .limit = futures->meter.limit};
}
