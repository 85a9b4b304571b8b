#include "workbench/verify/circuit/twins.h"

#include <stdlib.h>

#include "model/memory.h"

/* Works out each node's bit in a circuit in which twins are one, and so equal gates are too. */
static void rebuild(const holon_circuit_t *circuit, const int *twins, holon_bit_t *bits) {
    holon_circuit_t *merged = holon_circuit_new();
    for (int i = 1; i < circuit->count; i++) {
        const holon_circuit_gate_t *gate = &circuit->gates[i];
        if (gate->kind == HOLON_GATE_AND) {
            bits[i] = holon_and(merged, bits[gate->a / 2] ^ (gate->a % 2),
                                bits[gate->b / 2] ^ (gate->b % 2));
        } else if (gate->kind == HOLON_GATE_LATCH && twins[i] != i) {
            bits[i] = bits[twins[i]];
        } else {
            bits[i] = holon_circuit_input(merged);
        }
    }
    holon_circuit_destroy(&merged);
}

static holon_bit_t next_of(const holon_circuit_t *circuit, const holon_bit_t *bits, int node) {
    return bits[circuit->gates[node].a / 2] ^ (circuit->gates[node].a % 2);
}

/* Parts the latches whose next values differ from their twin's. Returns false if none does. */
static bool refine(const holon_circuit_t *circuit, const holon_bit_t *bits, int *twins) {
    struct {
        int node;
        int former_twin;
    } *leaders = holon_alloc(circuit->count, sizeof *leaders);
    int count = 0;
    for (int i = 1; i < circuit->count; i++) {
        holon_bit_t next = next_of(circuit, bits, i);
        if (circuit->gates[i].kind != HOLON_GATE_LATCH ||
            next == next_of(circuit, bits, twins[i])) {
            continue;
        }
        int at = 0;
        while (at < count && (leaders[at].former_twin != twins[i] ||
                              next_of(circuit, bits, leaders[at].node) != next)) {
            at++;
        }
        if (at == count) {
            leaders[at].node = i;
            leaders[count++].former_twin = twins[i];
        }
        twins[i] = leaders[at].node;
    }
    free(leaders);
    return count > 0;
}

holon_circuit_gate_t *holon_circuit_without_twins(const holon_circuit_t *circuit) {
    int *twins = holon_alloc(circuit->count, sizeof(int)); /* at first, all equal the constant */
    holon_bit_t *bits = holon_alloc(circuit->count, sizeof *bits);
    do {
        rebuild(circuit, twins, bits);
    } while (refine(circuit, bits, twins));
    holon_circuit_gate_t *gates = holon_copy(circuit->gates, circuit->count, sizeof *gates);
    for (int i = 1; i < circuit->count; i++) {
        if (gates[i].kind == HOLON_GATE_LATCH && twins[i] != i) {
            gates[i] = (holon_circuit_gate_t){HOLON_GATE_AND, 2 * twins[i], HOLON_TRUE};
        }
    }
    free(twins);
    free(bits);
    return gates;
}
