#include "workbench/verify/circuit/lemmas.h"

#include <stdlib.h>

#include "model/memory.h"

holon_cube_t holon_cube_copy(holon_cube_t cube) {
    return (holon_cube_t){holon_copy(cube.bits, cube.count, sizeof(holon_bit_t)), cube.count};
}

bool holon_cube_has_start(holon_cube_t cube) {
    for (int i = 0; i < cube.count; i++) {
        if (cube.bits[i] % 2 == 0) {
            return false;
        }
    }
    return true;
}

bool holon_cube_contains(holon_cube_t outer, holon_cube_t inner) {
    int met = 0;
    for (int i = 0; i < inner.count && met < outer.count && inner.bits[i] <= outer.bits[met]; i++) {
        met += inner.bits[i] == outer.bits[met];
    }
    return met == outer.count;
}

void holon_cube_exclude(holon_cube_t cube, holon_solver_t *solver, int when) {
    /* Loading a latch of step 0 adds no clause, so it may happen while this one is open. */
    for (int i = 0; i < cube.count; i++) {
        holon_solver_add(solver, -holon_solver_literal(solver, 0, cube.bits[i]));
    }
    holon_solver_add(solver, -when);
    holon_solver_add(solver, 0);
}

void holon_cube_assume_next(holon_cube_t cube, holon_solver_t *solver) {
    for (int i = 0; i < cube.count; i++) {
        holon_solver_assume(solver, holon_solver_literal(solver, 1, cube.bits[i]));
    }
}

void holon_lemmas_add(holon_lemmas_t *lemmas, holon_cube_t cube, int level) {
    lemmas->items = holon_grow(lemmas->items, lemmas->count, sizeof(holon_lemma_t));
    lemmas->items[lemmas->count++] = (holon_lemma_t){holon_cube_copy(cube), level};
}

void holon_lemmas_clear(holon_lemmas_t *lemmas) {
    for (int i = 0; i < lemmas->count; i++) {
        free(lemmas->items[i].cube.bits);
    }
    free(lemmas->items);
    *lemmas = (holon_lemmas_t){0};
}

typedef struct {
    holon_solver_t *solver;
    int count;
    int *switches; /* per lemma, the literal that turns it on; 0 once it is on for good */
    int *used;     /* the lemmas that the proof rests on so far */
    int used_count;
} check_t;

/* True if the lemmas contradict what has been assumed. */
static bool refute(check_t *check) {
    for (int i = 0; i < check->count; i++) {
        if (check->switches[i] != 0) {
            holon_solver_assume(check->solver, check->switches[i]);
        }
    }
    if (holon_solver_solve(check->solver) != HOLON_NO) {
        return false;
    }
    int first = check->used_count;
    for (int i = 0; i < check->count; i++) {
        if (check->switches[i] != 0 && holon_solver_used(check->solver, check->switches[i])) {
            check->used[check->used_count++] = i;
        }
    }
    for (int i = first; i < check->used_count; i++) {
        holon_solver_add(check->solver, check->switches[check->used[i]]);
        holon_solver_add(check->solver, 0);
        check->switches[check->used[i]] = 0;
    }
    return true;
}

bool holon_lemmas_prove(const holon_lemmas_t *lemmas, const holon_circuit_t *circuit,
                        holon_bit_t target, holon_meter_t *meter, bool *needed) {
    check_t check = {.solver = holon_solver_new(circuit, false, meter),
                     .count = lemmas->count,
                     .switches = holon_alloc(lemmas->count + 1, sizeof(int)),
                     .used = holon_alloc(lemmas->count + 1, sizeof(int))};
    for (int i = 0; i < check.count; i++) {
        check.switches[i] = holon_solver_variable(check.solver);
        holon_cube_exclude(lemmas->items[i].cube, check.solver, check.switches[i]);
    }
    holon_solver_assume(check.solver, holon_solver_literal(check.solver, 0, target));
    bool proved = refute(&check);
    for (int i = 0; proved && i < check.used_count; i++) {
        holon_cube_t cube = lemmas->items[check.used[i]].cube;
        for (int k = 0; k < cube.count; k++) {
            needed[cube.bits[k] / 2] = true;
        }
        holon_cube_assume_next(cube, check.solver);
        proved = !holon_cube_has_start(cube) && refute(&check);
    }
    holon_solver_destroy(&check.solver);
    free(check.switches);
    free(check.used);
    return proved;
}
