#include "workbench/verify/circuit/circuit.h"

#include <stdint.h>
#include <stdlib.h>

#include "model/memory.h"

static holon_bit_t add_gate(holon_circuit_t *circuit, holon_circuit_gate_t gate) {
    circuit->gates = holon_grow(circuit->gates, circuit->count, sizeof gate);
    circuit->gates[circuit->count] = gate;
    return 2 * circuit->count++;
}

holon_circuit_t *holon_circuit_new(void) {
    holon_circuit_t *circuit = holon_alloc(1, sizeof *circuit);
    circuit->table_size = 1024;
    circuit->table = holon_alloc(circuit->table_size, sizeof(int));
    add_gate(circuit, (holon_circuit_gate_t){.kind = HOLON_GATE_FALSE});
    return circuit;
}

void holon_circuit_destroy(holon_circuit_t **circuit) {
    if (*circuit != NULL) {
        free((*circuit)->gates);
        free((*circuit)->table);
        free(*circuit);
        *circuit = NULL;
    }
}

holon_bit_t holon_circuit_input(holon_circuit_t *circuit) {
    return add_gate(circuit, (holon_circuit_gate_t){.kind = HOLON_GATE_INPUT});
}

/* A bit that starts true is a latch of its inverse. */
holon_bit_t holon_circuit_latch(holon_circuit_t *circuit, bool initial) {
    return add_gate(circuit, (holon_circuit_gate_t){.kind = HOLON_GATE_LATCH}) + initial;
}

void holon_circuit_set_next(holon_circuit_t *circuit, holon_bit_t latch, holon_bit_t next) {
    circuit->gates[latch / 2].a = next ^ (latch % 2);
}

static int *find_slot(const holon_circuit_t *circuit, holon_bit_t a, holon_bit_t b) {
    uint64_t hash = (((uint64_t)a << 32) | (uint64_t)b) * 0x9E3779B97F4A7C15U;
    for (uint64_t at = hash >> 32;; at++) {
        int *slot = &circuit->table[at & (uint64_t)(circuit->table_size - 1)];
        if (*slot == 0 || (circuit->gates[*slot].a == a && circuit->gates[*slot].b == b)) {
            return slot;
        }
    }
}

static void grow_table(holon_circuit_t *circuit) {
    free(circuit->table);
    while (circuit->table_size < 4 * circuit->count) {
        circuit->table_size *= 2;
    }
    circuit->table = holon_alloc(circuit->table_size, sizeof(int));
    for (int i = 0; i < circuit->count; i++) {
        if (circuit->gates[i].kind == HOLON_GATE_AND) {
            *find_slot(circuit, circuit->gates[i].a, circuit->gates[i].b) = i;
        }
    }
}

/* True if one look into `a` shows that it implies `b`. */
static bool implies(const holon_circuit_t *circuit, holon_bit_t a, holon_bit_t b) {
    const holon_circuit_gate_t *gate = &circuit->gates[a / 2];
    return a == HOLON_FALSE || b == HOLON_TRUE || a == b ||
           (a % 2 == 0 && gate->kind == HOLON_GATE_AND && (gate->a == b || gate->b == b));
}

holon_bit_t holon_and(holon_circuit_t *circuit, holon_bit_t a, holon_bit_t b) {
    if (implies(circuit, a, holon_not(b)) || implies(circuit, b, holon_not(a))) {
        return HOLON_FALSE;
    }
    if (implies(circuit, a, b) || implies(circuit, holon_not(b), holon_not(a))) {
        return a;
    }
    if (implies(circuit, b, a) || implies(circuit, holon_not(a), holon_not(b))) {
        return b;
    }
    if (2 * circuit->count >= circuit->table_size) {
        grow_table(circuit);
    }
    holon_circuit_gate_t gate = {HOLON_GATE_AND, a < b ? a : b, a < b ? b : a};
    int *slot = find_slot(circuit, gate.a, gate.b);
    if (*slot == 0) {
        *slot = add_gate(circuit, gate) / 2;
    }
    return 2 * *slot;
}

holon_bit_t holon_or(holon_circuit_t *circuit, holon_bit_t a, holon_bit_t b) {
    return holon_not(holon_and(circuit, holon_not(a), holon_not(b)));
}

holon_bit_t holon_xor(holon_circuit_t *circuit, holon_bit_t a, holon_bit_t b) {
    return holon_choose(circuit, a, holon_not(b), b);
}

holon_bit_t holon_choose(holon_circuit_t *circuit, holon_bit_t condition, holon_bit_t then,
                         holon_bit_t otherwise) {
    if (then == otherwise) {
        return then;
    }
    if (then == HOLON_TRUE || otherwise == HOLON_TRUE) {
        return then == HOLON_TRUE ? holon_or(circuit, condition, otherwise)
                                  : holon_or(circuit, holon_not(condition), then);
    }
    holon_bit_t first = holon_and(circuit, condition, then);
    return holon_or(circuit, first, holon_and(circuit, holon_not(condition), otherwise));
}

void holon_run_replay(holon_circuit_run_t *run, const holon_circuit_t *circuit, int first) {
    for (int step = first; step < run->steps; step++) {
        bool *row = &run->values[(long)step * run->width];
        for (int i = 0; i < run->width; i++) {
            const holon_circuit_gate_t *gate = &circuit->gates[i];
            if (gate->kind == HOLON_GATE_AND) {
                row[i] = holon_run_bit(run, step, gate->a) && holon_run_bit(run, step, gate->b);
            } else if (gate->kind != HOLON_GATE_INPUT) {
                row[i] = step > 0 && holon_run_bit(run, step - 1, gate->a);
            }
        }
    }
}

void holon_circuit_cone(const holon_circuit_t *circuit, holon_bit_t bit, bool *marks) {
    int *stack = holon_alloc(2 * (size_t)circuit->count + 1, sizeof(int));
    int depth = 0;
    stack[depth++] = bit / 2;
    while (depth > 0) {
        int node = stack[--depth];
        if (!marks[node]) {
            marks[node] = true;
            stack[depth++] = circuit->gates[node].a / 2;
            stack[depth++] = circuit->gates[node].b / 2;
        }
    }
    free(stack);
}
