#include "workbench/verify/circuit/solver.h"

#include <ccadical.h>
#include <limits.h>
#include <stdlib.h>

#include "model/memory.h"

enum { TRUTH = 1, SATISFIABLE = 10, UNSATISFIABLE = 20 };

/* CaDiCaL reports neither its memory nor its work, so both are estimated. */
enum { VARIABLE_BYTES = 256, LITERAL_BYTES = 24 };
enum { CALL_STEPS = 10000, VARIABLE_STEPS = 80, LITERAL_STEPS = 100, CONFLICT_STEPS = 30000 };

typedef struct {
    int step;
    int node;
} site_t;

struct holon_solver {
    CCaDiCaL *sat;
    const holon_circuit_t *circuit;
    holon_meter_t *meter;
    bool from_start;
    int *readers;   /* per node, the gates and latches that read it */
    int **literals; /* per step and node; 0 until it is needed */
    int steps;
    int variables;
    size_t bytes;
    int *leaves; /* of the AND that is being loaded */
    site_t *waiting;
    int waiting_count;
};

static int must_stop(void *context) {
    const holon_solver_t *solver = context;
    return holon_meter_stopped(solver->meter);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the library sets the signature
static void count_conflict(void *context, int *clause) {
    (void)clause;
    holon_solver_t *solver = context;
    solver->bytes += LITERAL_BYTES; /* most learnt clauses are dropped again */
    holon_meter_bytes(solver->meter, solver->bytes);
    holon_meter_spend(solver->meter, CONFLICT_STEPS + 6 * (uint64_t)solver->variables);
}

holon_solver_t *holon_solver_new(const holon_circuit_t *circuit, bool from_start,
                                 holon_meter_t *meter) {
    holon_solver_t *solver = holon_alloc(1, sizeof *solver);
    *solver = (holon_solver_t){
        .sat = ccadical_init(), .circuit = circuit, .meter = meter, .from_start = from_start};
    solver->readers = holon_alloc(circuit->count, sizeof(int));
    solver->leaves = holon_alloc(circuit->count + 2, sizeof(int));
    for (int i = 0; i < circuit->count; i++) {
        solver->readers[circuit->gates[i].a / 2]++;
        solver->readers[circuit->gates[i].b / 2]++;
    }
    ccadical_set_option(solver->sat, "quiet", 1);
    ccadical_set_option(solver->sat, "profile", 0);
    ccadical_set_option(solver->sat, "phase", 0);
    ccadical_set_option(solver->sat, "elim", from_start);
    ccadical_set_terminate(solver->sat, solver, must_stop);
    ccadical_set_learn(solver->sat, solver, INT_MAX, count_conflict);
    holon_solver_add(solver, holon_solver_variable(solver));
    holon_solver_add(solver, 0);
    return solver;
}

void holon_solver_destroy(holon_solver_t **solver) {
    if (*solver != NULL) {
        ccadical_release((*solver)->sat);
        for (int i = 0; i < (*solver)->steps; i++) {
            free((*solver)->literals[i]);
        }
        free((*solver)->literals);
        free((*solver)->readers);
        free((*solver)->leaves);
        free((*solver)->waiting);
        free(*solver);
        *solver = NULL;
    }
}

int holon_solver_variable(holon_solver_t *solver) {
    solver->bytes += VARIABLE_BYTES;
    return ++solver->variables;
}

void holon_solver_add(holon_solver_t *solver, int literal) {
    solver->bytes += LITERAL_BYTES;
    holon_meter_spend(solver->meter, LITERAL_STEPS);
    ccadical_add(solver->sat, literal);
}

/* Returns a bit's literal, or 0 after putting it on the list of those to load. */
static int ask_for(holon_solver_t *solver, int step, holon_bit_t bit) {
    int literal = solver->literals[step][bit / 2];
    if (literal == 0) {
        solver->waiting = holon_grow(solver->waiting, solver->waiting_count, sizeof(site_t));
        solver->waiting[solver->waiting_count++] = (site_t){step, bit / 2};
    }
    return bit % 2 == 0 ? literal : -literal;
}

/* A tree of ANDs that nothing else reads needs only one variable. */
static int gather_leaves(holon_solver_t *solver, int node) {
    int count = 1;
    solver->leaves[0] = 2 * node;
    for (int i = 0; i < count;) {
        holon_bit_t bit = solver->leaves[i];
        const holon_circuit_gate_t *gate = &solver->circuit->gates[bit / 2];
        bool inner = bit % 2 == 0 && gate->kind == HOLON_GATE_AND && solver->readers[bit / 2] == 1;
        if (inner || count == 1) {
            solver->leaves[i] = gate->a;
            solver->leaves[count++] = gate->b;
        } else {
            i++;
        }
    }
    return count;
}

static int define_and(holon_solver_t *solver, int count) {
    int output = holon_solver_variable(solver);
    for (int i = 0; i < count; i++) {
        holon_solver_add(solver, -output);
        holon_solver_add(solver, solver->leaves[i]);
        holon_solver_add(solver, 0);
    }
    for (int i = 0; i < count; i++) {
        holon_solver_add(solver, -solver->leaves[i]);
    }
    holon_solver_add(solver, output);
    holon_solver_add(solver, 0);
    return output;
}

/* This and the next return 0 if operands have to be loaded first. */
static int load_and(holon_solver_t *solver, site_t site) {
    int count = gather_leaves(solver, site.node);
    int kept = 0;
    bool ready = true;
    bool never = false;
    for (int i = 0; i < count; i++) {
        int literal = ask_for(solver, site.step, solver->leaves[i]);
        ready = ready && literal != 0;
        never = never || literal == -TRUTH;
        if (literal != TRUTH) {
            solver->leaves[kept++] = literal;
        }
    }
    if (!ready) {
        return 0;
    }
    if (never || kept == 0) {
        return never ? -TRUTH : TRUTH;
    }
    return kept == 1 ? solver->leaves[0] : define_and(solver, kept);
}

static int load(holon_solver_t *solver, site_t site) {
    const holon_circuit_gate_t *gate = &solver->circuit->gates[site.node];
    if (gate->kind == HOLON_GATE_AND) {
        return load_and(solver, site);
    }
    if (gate->kind == HOLON_GATE_LATCH && site.step > 0) {
        return ask_for(solver, site.step - 1, gate->a);
    }
    if (gate->kind == HOLON_GATE_FALSE || (gate->kind == HOLON_GATE_LATCH && solver->from_start)) {
        return -TRUTH;
    }
    return holon_solver_variable(solver);
}

int holon_solver_literal(holon_solver_t *solver, int step, holon_bit_t bit) {
    while (solver->steps <= step) {
        solver->literals = holon_grow(solver->literals, solver->steps, sizeof(int *));
        solver->literals[solver->steps++] = holon_alloc(solver->circuit->count, sizeof(int));
        solver->bytes += solver->circuit->count * sizeof(int);
    }
    ask_for(solver, step, bit);
    while (solver->waiting_count > 0) {
        site_t site = solver->waiting[solver->waiting_count - 1];
        int *literal = &solver->literals[site.step][site.node];
        if (*literal == 0) {
            *literal = load(solver, site);
        } else {
            solver->waiting_count--;
        }
    }
    return ask_for(solver, step, bit);
}

void holon_solver_assume(holon_solver_t *solver, int literal) {
    ccadical_assume(solver->sat, literal);
}

holon_verdict_t holon_solver_solve(holon_solver_t *solver) {
    holon_meter_bytes(solver->meter, solver->bytes);
    int answer = ccadical_solve(solver->sat);
    uint64_t assigned = answer == SATISFIABLE ? solver->variables : solver->variables / 4;
    holon_meter_spend(solver->meter, CALL_STEPS + VARIABLE_STEPS * assigned);
    solver->meter->done++;
    if (answer == SATISFIABLE) {
        return HOLON_YES;
    }
    return answer == UNSATISFIABLE ? HOLON_NO : HOLON_UNKNOWN;
}

bool holon_solver_value(holon_solver_t *solver, int step, int node) {
    int literal = solver->literals[step][node];
    return literal > 0 && ccadical_val(solver->sat, literal) > 0;
}

bool holon_solver_used(holon_solver_t *solver, int literal) {
    return ccadical_failed(solver->sat, literal) != 0;
}
