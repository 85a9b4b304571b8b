#include "workbench/verify/loop/setbacks.h"

#include <stdint.h>

struct holon_setbacks {
    holon_arena_t *arena;
    uint64_t *prints;
    int count;
};

holon_setbacks_t *holon_setbacks_new(holon_arena_t *arena) {
    holon_setbacks_t *setbacks = holon_arena_alloc(arena, 1, sizeof *setbacks);
    setbacks->arena = arena;
    return setbacks;
}

static uint64_t stir(uint64_t print, uint64_t value) {
    print = (print ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return print ^ (print >> 29);
}

static uint64_t fingerprint(const holon_circuit_t *circuit, long search) {
    uint64_t print = stir(circuit->count, 0);
    for (int i = 0; i < circuit->count; i++) {
        const holon_circuit_gate_t *gate = &circuit->gates[i];
        print = stir(stir(stir(print, gate->kind), gate->a), gate->b);
    }
    return stir(print, search);
}

void holon_setbacks_add(holon_setbacks_t *setbacks, const holon_circuit_t *circuit, long search) {
    if (setbacks != NULL) {
        setbacks->prints =
            holon_arena_grow(setbacks->arena, setbacks->prints, setbacks->count, sizeof(uint64_t));
        setbacks->prints[setbacks->count++] = fingerprint(circuit, search);
    }
}

bool holon_setbacks_have(const holon_setbacks_t *setbacks, const holon_circuit_t *circuit,
                         long search) {
    if (setbacks == NULL || setbacks->count == 0) {
        return false;
    }
    uint64_t print = fingerprint(circuit, search);
    bool found = false;
    for (int i = 0; i < setbacks->count; i++) {
        found |= setbacks->prints[i] == print;
    }
    return found;
}
