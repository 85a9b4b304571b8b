/* A diagram is about as wide as the values of the wires that cross a level. So the nodes are put in
 * a row in which wires are short, by FORCE (Aloul, Markov and Sakallah 2003) from several starts.
 */
#include "workbench/verify/circuit/order.h"

#include <math.h>
#include <stdlib.h>

#include "model/memory.h"
#include "model/random.h"

enum { MOST_TRIES = 6, ROUNDS = 150, MOST_SEATINGS = 3000 };

typedef struct {
    double key;
    int node;
} seat_t;

/* A wire joins a node and those that read it. */
typedef struct {
    double sum; /* of their places */
    int ends;
    int last;
} wire_t;

typedef struct {
    const holon_circuit_t *circuit;
    seat_t *seats;
    int count;
    wire_t *wires; /* per node */
} row_t;

/* Lists the wires that a node is on, and returns their number. */
static int wires_of(const row_t *row, int node, int wires[3]) {
    const holon_circuit_gate_t *gate = &row->circuit->gates[node];
    int count = 0;
    wires[count++] = node;
    if (gate->a / 2 != 0) {
        wires[count++] = gate->a / 2;
    }
    if (gate->b / 2 != 0) {
        wires[count++] = gate->b / 2;
    }
    return count;
}

static int by_key(const void *first, const void *second) {
    const seat_t *a = first;
    const seat_t *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->node - b->node;
}

/* Seats the nodes by their keys, and returns the length of all wires. */
static double arrange(row_t *row) {
    qsort(row->seats, row->count, sizeof(seat_t), by_key);
    for (int place = 0; place < row->count; place++) {
        row->wires[row->seats[place].node] = (wire_t){0};
    }
    double length = 0;
    for (int place = 0; place < row->count; place++) {
        int wires[3];
        for (int i = wires_of(row, row->seats[place].node, wires) - 1; i >= 0; i--) {
            wire_t *wire = &row->wires[wires[i]];
            length += wire->ends > 0 ? place - wire->last : 0;
            wire->last = place;
            wire->sum += place;
            wire->ends++;
        }
    }
    return length;
}

/* A wire that has many ends, or is long anyway, pulls less. */
static void pull(row_t *row) {
    for (int place = 0; place < row->count; place++) {
        int wires[3];
        double sum = 0;
        double weights = 0;
        for (int i = wires_of(row, row->seats[place].node, wires) - 1; i >= 0; i--) {
            const wire_t *wire = &row->wires[wires[i]];
            double centre = wire->sum / wire->ends;
            double weight = 1 / sqrt(wire->ends * sqrt(fabs(centre - place) + 3));
            sum += weight * centre;
            weights += weight;
        }
        row->seats[place].key = sum / weights;
    }
}

void holon_circuit_order(const holon_circuit_t *circuit, int *nodes, int count) {
    row_t row = {circuit, holon_alloc(count, sizeof(seat_t)), count,
                 holon_alloc(circuit->count, sizeof(wire_t))};
    holon_random_t random = holon_random_stream(1, "verify", "order");
    double shortest = INFINITY;
    int rounds = count < ROUNDS ? count : ROUNDS;
    for (int try = 0; try < MOST_TRIES && (try == 0 || try * count < MOST_SEATINGS); try++) {
        for (int i = 0; i < count; i++) {
            row.seats[i] = (seat_t){try == 0 ? nodes[i] : holon_random_uniform(&random), nodes[i]};
        }
        for (int round = 0; round < rounds; round++) {
            double length = arrange(&row);
            for (int i = 0; i < count && length < shortest; i++) {
                nodes[i] = row.seats[i].node;
            }
            shortest = fmin(shortest, length);
            pull(&row);
        }
    }
    free(row.seats);
    free(row.wires);
}
