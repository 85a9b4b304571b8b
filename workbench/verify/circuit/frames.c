#include "workbench/verify/circuit/frames.h"

#include <stdlib.h>
#include <string.h>

#include "model/memory.h"

/* A new solver is rid of spent clauses, and of the gates that only earlier questions needed. */
enum { CALLS_PER_SOLVER = 500 };

/* The level of a lemma that a stronger one has replaced. */
enum { DROPPED = -1 };

struct holon_frames {
    const holon_circuit_t *circuit;
    const bool *cone;
    holon_lemmas_t *invariants;
    holon_meter_t *meter;
    holon_lemmas_t lemmas;
    holon_solver_t *solver;
    int calls;
    int *switches; /* per level, the literal that turns on its lemmas and those above */
    int switch_count;
    int passing; /* the literal that turned on the last question's own clause, or 0 */
    int *uses;   /* per node, the lemmas that have spoken of it */
};

holon_frames_t *holon_frames_new(const holon_circuit_t *circuit, const bool *cone,
                                 holon_lemmas_t *invariants, holon_meter_t *meter) {
    holon_frames_t *frames = holon_alloc(1, sizeof *frames);
    *frames = (holon_frames_t){
        .circuit = circuit, .cone = cone, .invariants = invariants, .meter = meter};
    frames->uses = holon_alloc(circuit->count, sizeof(int));
    return frames;
}

void holon_frames_destroy(holon_frames_t **frames) {
    if (*frames != NULL) {
        holon_solver_destroy(&(*frames)->solver);
        holon_lemmas_clear(&(*frames)->lemmas);
        free((*frames)->switches);
        free((*frames)->uses);
        free(*frames);
        *frames = NULL;
    }
}

static int switch_of(holon_frames_t *frames, int level) {
    while (frames->switch_count <= level) {
        int next = frames->switch_count++;
        frames->switches = holon_grow(frames->switches, next, sizeof(int));
        frames->switches[next] = holon_solver_variable(frames->solver);
        if (next > 0) {
            holon_solver_add(frames->solver, -frames->switches[next - 1]);
            holon_solver_add(frames->solver, frames->switches[next]);
            holon_solver_add(frames->solver, 0);
        }
    }
    return frames->switches[level];
}

static bool in_cone(const holon_frames_t *frames, holon_cube_t cube) {
    for (int i = 0; i < cube.count; i++) {
        if (!frames->cone[cube.bits[i] / 2]) {
            return false;
        }
    }
    return true;
}

static void renew_solver(holon_frames_t *frames) {
    holon_solver_destroy(&frames->solver);
    frames->solver = holon_solver_new(frames->circuit, false, frames->meter);
    frames->calls = frames->switch_count = frames->passing = 0;
    for (int i = 0; i < frames->circuit->count; i++) {
        holon_bit_t bit = 2 * i;
        if (frames->cone[i] && frames->circuit->gates[i].kind == HOLON_GATE_LATCH) {
            holon_cube_exclude((holon_cube_t){&bit, 1}, frames->solver, switch_of(frames, 0));
        }
    }
    int always = holon_solver_literal(frames->solver, 0, HOLON_TRUE);
    for (int i = 0; i < frames->invariants->count; i++) {
        if (in_cone(frames, frames->invariants->items[i].cube)) {
            holon_cube_exclude(frames->invariants->items[i].cube, frames->solver, always);
        }
    }
    for (int i = 0; i < frames->lemmas.count; i++) {
        const holon_lemma_t *lemma = &frames->lemmas.items[i];
        if (lemma->level != DROPPED) {
            holon_cube_exclude(lemma->cube, frames->solver, switch_of(frames, lemma->level));
        }
    }
}

static void begin_question(holon_frames_t *frames, int level) {
    if (frames->solver == NULL || ++frames->calls > CALLS_PER_SOLVER + frames->lemmas.count / 4) {
        renew_solver(frames);
    }
    if (frames->passing != 0) {
        holon_solver_add(frames->solver, -frames->passing);
        holon_solver_add(frames->solver, 0);
        frames->passing = 0;
    }
    holon_solver_assume(frames->solver, switch_of(frames, level));
    if (level > 0) {
        holon_solver_assume(frames->solver, -switch_of(frames, level - 1));
    }
}

holon_verdict_t holon_frames_allow(holon_frames_t *frames, int level, holon_bit_t bit) {
    begin_question(frames, level);
    holon_solver_assume(frames->solver, holon_solver_literal(frames->solver, 0, bit));
    return holon_solver_solve(frames->solver);
}

holon_verdict_t holon_frames_enter(holon_frames_t *frames, int level, holon_cube_t cube) {
    if (holon_meter_stopped(frames->meter)) {
        return HOLON_UNKNOWN;
    }
    begin_question(frames, level - 1);
    frames->passing = holon_solver_variable(frames->solver);
    holon_cube_exclude(cube, frames->solver, frames->passing);
    holon_solver_assume(frames->solver, frames->passing);
    holon_cube_assume_next(cube, frames->solver);
    return holon_solver_solve(frames->solver);
}

void holon_frames_example(holon_frames_t *frames, bool *values) {
    for (int i = 0; i < frames->circuit->count; i++) {
        if (frames->cone[i] && frames->circuit->gates[i].kind != HOLON_GATE_AND) {
            values[i] = holon_solver_value(frames->solver, 0, i);
        }
    }
}

/* After NO: drops the bits that the answer did not rest on, short of letting the start in. */
static void keep_used(holon_frames_t *frames, holon_cube_t *cube) {
    holon_bit_t guard = HOLON_FALSE;
    int kept = 0;
    for (int i = 0; i < cube->count; i++) {
        holon_bit_t bit = cube->bits[i];
        guard = bit % 2 == 0 ? bit : guard;
        if (holon_solver_used(frames->solver, holon_solver_literal(frames->solver, 1, bit))) {
            cube->bits[kept++] = bit;
        }
    }
    cube->count = kept;
    if (holon_cube_has_start(*cube)) {
        for (; kept > 0 && cube->bits[kept - 1] > guard; kept--) {
            cube->bits[kept] = cube->bits[kept - 1];
        }
        cube->bits[kept] = guard;
        cube->count++;
    }
}

/* Widens a cube by the states that enter it until none does. Fails if it would take in the start,
 * or lose a bit that is `fixed`. */
static bool widen(holon_frames_t *frames, int level, holon_cube_t *cube, const bool *fixed) {
    while (!holon_cube_has_start(*cube)) {
        holon_verdict_t entered = holon_frames_enter(frames, level, *cube);
        if (entered != HOLON_YES) {
            return entered == HOLON_NO;
        }
        int kept = 0;
        for (int i = 0; i < cube->count; i++) {
            holon_bit_t bit = cube->bits[i];
            if (holon_solver_value(frames->solver, 0, bit / 2) == (bit % 2 == 0)) {
                cube->bits[kept++] = bit;
            } else if (fixed[bit / 2]) {
                return false;
            }
        }
        cube->count = kept;
    }
    return false;
}

/* Returns the place in the cube of the open bit that lemmas have used least, or -1. */
static int least_used(const holon_frames_t *frames, holon_cube_t cube, const bool *fixed) {
    int best = -1;
    for (int i = 0; i < cube.count; i++) {
        int node = cube.bits[i] / 2;
        if (!fixed[node] && (best < 0 || frames->uses[node] < frames->uses[cube.bits[best] / 2])) {
            best = i;
        }
    }
    return best;
}

static void generalise(holon_frames_t *frames, int level, holon_cube_t *cube) {
    bool *fixed = holon_alloc(frames->circuit->count, sizeof(bool));
    holon_cube_t trial = holon_cube_copy(*cube);
    for (int at = least_used(frames, *cube, fixed); at >= 0;
         at = least_used(frames, *cube, fixed)) {
        trial.count = 0;
        for (int i = 0; i < cube->count; i++) {
            if (i != at) {
                trial.bits[trial.count++] = cube->bits[i];
            }
        }
        fixed[cube->bits[at] / 2] = true;
        if (widen(frames, level, &trial, fixed)) {
            keep_used(frames, &trial);
            memcpy(cube->bits, trial.bits, trial.count * sizeof(holon_bit_t));
            cube->count = trial.count;
        }
    }
    free(trial.bits);
    free(fixed);
}

/* Puts a lemma in force at a level, in place of those that it covers. */
static void enact(holon_frames_t *frames, holon_lemma_t *lemma, int level) {
    for (int i = 0; i < frames->lemmas.count; i++) {
        holon_lemma_t *other = &frames->lemmas.items[i];
        if (other->level != DROPPED && other->level <= level &&
            holon_cube_contains(lemma->cube, other->cube)) {
            other->level = DROPPED;
        }
    }
    holon_meter_spend(frames->meter, 10 * (uint64_t)frames->lemmas.count);
    lemma->level = level;
    holon_cube_exclude(lemma->cube, frames->solver, switch_of(frames, level));
}

int holon_frames_learn(holon_frames_t *frames, int level, holon_cube_t cube, int top) {
    holon_cube_t wide = holon_cube_copy(cube);
    keep_used(frames, &wide);
    generalise(frames, level, &wide);
    while (level < top && holon_frames_enter(frames, level + 1, wide) == HOLON_NO) {
        level++;
    }
    for (int i = 0; i < wide.count; i++) {
        frames->uses[wide.bits[i] / 2]++;
    }
    holon_lemmas_add(&frames->lemmas, wide, level);
    enact(frames, &frames->lemmas.items[frames->lemmas.count - 1], level);
    free(wide.bits);
    return level;
}

bool holon_frames_exclude(const holon_frames_t *frames, int level, holon_cube_t cube) {
    holon_meter_spend(frames->meter, 10 * (uint64_t)frames->lemmas.count);
    for (int i = 0; i < frames->lemmas.count; i++) {
        const holon_lemma_t *lemma = &frames->lemmas.items[i];
        if (lemma->level >= level && holon_cube_contains(lemma->cube, cube)) {
            return true;
        }
    }
    return false;
}

/* True if no lemma is left at the level. */
static bool raise_level(holon_frames_t *frames, int level) {
    bool emptied = true;
    for (int i = 0; i < frames->lemmas.count; i++) {
        holon_lemma_t *lemma = &frames->lemmas.items[i];
        if (lemma->level == level &&
            holon_frames_enter(frames, level + 1, lemma->cube) == HOLON_NO) {
            enact(frames, lemma, level + 1);
        }
        emptied = emptied && lemma->level != level;
    }
    return emptied;
}

bool holon_frames_close(holon_frames_t *frames, int top) {
    int level = 1;
    while (level <= top && !raise_level(frames, level)) {
        level++;
    }
    for (int i = 0; i < frames->lemmas.count && level <= top; i++) {
        if (frames->lemmas.items[i].level > level) {
            holon_lemmas_add(frames->invariants, frames->lemmas.items[i].cube, HOLON_EVERY_LEVEL);
        }
    }
    return level <= top;
}
