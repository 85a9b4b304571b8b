#include "workbench/verify/circuit/merging.h"

#include <stdlib.h>
#include <string.h>

#include "model/memory.h"
#include "model/random.h"

/* The inputs stay the same throughout a phase. */
enum { PHASE_STEPS = 24, MOST_PHASES = 16, PASSES = 4, SCATTER_STEPS = 64, NODE_STEPS = 3 };

#define REACHABLE_LANES UINT64_C(0xFFFFFFFF)

struct holon_merging {
    const holon_circuit_t *circuit;
    holon_meter_t *meter;
    holon_arena_t *arena;
    holon_random_t random;
    int *nodes[HOLON_GATE_AND + 1]; /* those of the cone, by kind */
    int counts[HOLON_GATE_AND + 1];
    uint64_t *words;  /* per node, its value in each lane */
    uint64_t *states; /* per latch, after the phases so far */
    uint64_t *trial;  /* and after the one being tried */
    bool *phases[MOST_PHASES];
    int phase_count;
};

static uint64_t word_of(const holon_merging_t *merging, holon_bit_t bit) {
    return merging->words[bit >> 1] ^ -(uint64_t)(bit & 1);
}

/* Takes `trial` a step on. Returns false if that changes nothing. */
static bool advance(holon_merging_t *merging) {
    const holon_circuit_gate_t *gates = merging->circuit->gates;
    const int *latches = merging->nodes[HOLON_GATE_LATCH];
    for (int i = 0; i < merging->counts[HOLON_GATE_LATCH]; i++) {
        merging->words[latches[i]] = merging->trial[i];
    }
    for (int i = 0; i < merging->counts[HOLON_GATE_AND]; i++) {
        int node = merging->nodes[HOLON_GATE_AND][i];
        merging->words[node] = word_of(merging, gates[node].a) & word_of(merging, gates[node].b);
    }
    bool changed = false;
    for (int i = 0; i < merging->counts[HOLON_GATE_LATCH]; i++) {
        merging->trial[i] = word_of(merging, gates[latches[i]].a);
        changed = changed || merging->trial[i] != merging->words[latches[i]];
    }
    holon_meter_spend(merging->meter, NODE_STEPS * (uint64_t)merging->circuit->count);
    return changed;
}

/* Marks the bits that are not plainly false for ever. */
static bool *find_possible_bits(const holon_merging_t *merging) {
    const holon_circuit_t *circuit = merging->circuit;
    bool *possible = holon_arena_alloc(merging->arena, 2 * (size_t)circuit->count, sizeof(bool));
    for (bool grew = true; grew;) {
        grew = false;
        for (int i = 0; i < circuit->count; i++) {
            const holon_circuit_gate_t *gate = &circuit->gates[i];
            bool joins = gate->kind == HOLON_GATE_AND;
            bool can = gate->kind == HOLON_GATE_INPUT ||
                       (possible[gate->a] && (!joins || possible[gate->b]));
            grew = grew || can != possible[2 * i];
            possible[2 * i] = can;
            possible[2 * i + 1] =
                !joins || possible[holon_not(gate->a)] || possible[holon_not(gate->b)];
        }
    }
    return possible;
}

static void scatter(holon_merging_t *merging) {
    for (int step = 0; step < SCATTER_STEPS; step++) {
        for (int i = 0; i < merging->counts[HOLON_GATE_INPUT]; i++) {
            merging->words[merging->nodes[HOLON_GATE_INPUT][i]] =
                holon_random_next(&merging->random);
        }
        advance(merging);
    }
    const bool *possible = find_possible_bits(merging);
    for (int i = 0; i < merging->counts[HOLON_GATE_LATCH]; i++) {
        bool varies = possible[2 * merging->nodes[HOLON_GATE_LATCH][i]];
        uint64_t drawn = varies ? holon_random_next(&merging->random) : 0;
        merging->states[i] =
            (merging->trial[i] & (REACHABLE_LANES - 1)) | (drawn & ~REACHABLE_LANES);
    }
}

holon_merging_t *holon_merging_new(const holon_circuit_t *circuit, const bool *cone,
                                   holon_meter_t *meter) {
    holon_merging_t *merging = holon_alloc(1, sizeof *merging);
    holon_arena_t *arena = holon_arena_new();
    *merging = (holon_merging_t){.circuit = circuit,
                                 .meter = meter,
                                 .arena = arena,
                                 .random = holon_random_stream(1, "verify", "merging")};
    for (int i = 0; i < circuit->count; i++) {
        holon_gate_kind_t kind = circuit->gates[i].kind;
        if (cone[i]) {
            merging->nodes[kind] =
                holon_arena_grow(arena, merging->nodes[kind], merging->counts[kind], sizeof(int));
            merging->nodes[kind][merging->counts[kind]++] = i;
        }
    }
    merging->words = holon_arena_alloc(arena, circuit->count, sizeof(uint64_t));
    merging->states = holon_arena_alloc(arena, circuit->count, sizeof(uint64_t));
    merging->trial = holon_arena_alloc(arena, circuit->count, sizeof(uint64_t));
    scatter(merging);
    return merging;
}

void holon_merging_destroy(holon_merging_t **merging) {
    if (*merging != NULL) {
        holon_arena_destroy(&(*merging)->arena);
        free(*merging);
        *merging = NULL;
    }
}

/* Counts the values in some lanes that differ from those in the first. */
static int spread(const holon_merging_t *merging, const uint64_t *states, uint64_t lanes) {
    int count = 0;
    for (int i = 0; i < merging->counts[HOLON_GATE_LATCH]; i++) {
        count += __builtin_popcountll((states[i] ^ -(states[i] & 1)) & lanes);
    }
    return count;
}

static int badness(const holon_merging_t *merging, const uint64_t *states) {
    return spread(merging, states, UINT64_MAX) + 3 * spread(merging, states, REACHABLE_LANES);
}

static int try_phase(holon_merging_t *merging, const bool *inputs) {
    for (int i = 0; i < merging->counts[HOLON_GATE_INPUT]; i++) {
        merging->words[merging->nodes[HOLON_GATE_INPUT][i]] = -(uint64_t)inputs[i];
    }
    memcpy(merging->trial, merging->states, merging->counts[HOLON_GATE_LATCH] * sizeof(uint64_t));
    int step = 0;
    while (step < PHASE_STEPS && advance(merging)) {
        step++;
    }
    return badness(merging, merging->trial);
}

/* Changes one input at a time; a change that makes no difference is kept by the toss of a coin. */
static int climb(holon_merging_t *merging, bool *inputs) {
    int count = merging->counts[HOLON_GATE_INPUT];
    int best = try_phase(merging, inputs);
    for (int i = 0; i < PASSES * count && !holon_meter_stopped(merging->meter); i++) {
        inputs[i % count] = !inputs[i % count];
        int tried = try_phase(merging, inputs);
        if (tried < best + holon_random_below(&merging->random, 2)) {
            best = tried;
        } else {
            inputs[i % count] = !inputs[i % count];
        }
    }
    return best;
}

/* Leaves the phase's end in `trial`. Climbs from all inputs false, all true, and a mixture. */
static bool *choose_phase(holon_merging_t *merging) {
    bool *best = NULL;
    int least = 0;
    for (int start = 0; start < 3; start++) {
        bool *inputs =
            holon_arena_alloc(merging->arena, merging->counts[HOLON_GATE_INPUT] + 1, sizeof(bool));
        for (int i = 0; i < merging->counts[HOLON_GATE_INPUT]; i++) {
            inputs[i] = (start < 2 ? start : holon_random_below(&merging->random, 2)) != 0;
        }
        int reached = climb(merging, inputs);
        if (best == NULL || reached < least) {
            best = inputs;
            least = reached;
        }
    }
    try_phase(merging, best);
    return best;
}

bool holon_merging_go_on(holon_merging_t *merging) {
    while (merging->phase_count < MOST_PHASES && !holon_meter_stopped(merging->meter)) {
        bool *inputs = choose_phase(merging);
        if (spread(merging, merging->states, REACHABLE_LANES) == 0 &&
            badness(merging, merging->trial) >= badness(merging, merging->states)) {
            break;
        }
        merging->phases[merging->phase_count++] = inputs;
        memcpy(merging->states, merging->trial,
               merging->counts[HOLON_GATE_LATCH] * sizeof(uint64_t));
    }
    return spread(merging, merging->states, REACHABLE_LANES) == 0;
}

void holon_merging_add(holon_merging_t *merging, const bool *values) {
    const uint64_t lanes = REACHABLE_LANES - 1;
    for (int i = 0; i < merging->counts[HOLON_GATE_LATCH]; i++) {
        bool value = values[merging->nodes[HOLON_GATE_LATCH][i]];
        merging->states[i] = (merging->states[i] & ~lanes) | (value ? lanes : 0);
    }
}

holon_circuit_run_t holon_merging_run(const holon_merging_t *merging) {
    holon_circuit_run_t run = {.steps = merging->phase_count * PHASE_STEPS + 1,
                               .width = merging->circuit->count};
    run.values = holon_alloc((size_t)run.steps * run.width, sizeof(bool));
    for (int step = 0; step < run.steps - 1; step++) {
        for (int i = 0; i < merging->counts[HOLON_GATE_INPUT]; i++) {
            run.values[(size_t)step * run.width + merging->nodes[HOLON_GATE_INPUT][i]] =
                merging->phases[step / PHASE_STEPS][i];
        }
    }
    holon_run_replay(&run, merging->circuit, 0);
    return run;
}
