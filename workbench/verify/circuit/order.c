#include "workbench/verify/circuit/order.h"

#include <stdlib.h>

#include "model/memory.h"

int holon_circuit_order(const holon_circuit_t *circuit, const bool *cone, int *nodes) {
    int count = 0;
    bool *listed = holon_alloc(circuit->count, sizeof(bool));
    for (int i = 0; i < circuit->count; i++) {
        const int operands[] = {circuit->gates[i].a / 2, circuit->gates[i].b / 2, i};
        for (int k = 0; k < 3 && cone[i]; k++) {
            holon_gate_kind_t kind = circuit->gates[operands[k]].kind;
            if (!listed[operands[k]] && (kind == HOLON_GATE_INPUT || kind == HOLON_GATE_LATCH)) {
                listed[operands[k]] = true;
                nodes[count++] = operands[k];
            }
        }
    }
    free(listed);
    return count;
}
