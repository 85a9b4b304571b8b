/* A synchronous circuit of AND gates, inverters, free inputs and latches. One step of it stands for
 * one scan. Equal gates are made once, and constants are folded. */
#pragma once

#include <stdbool.h>

/* Twice a node's number, plus 1 if it is inverted. */
typedef int holon_bit_t;

enum { HOLON_FALSE = 0, HOLON_TRUE = 1 };

typedef enum {
    HOLON_GATE_FALSE,
    HOLON_GATE_INPUT,
    HOLON_GATE_LATCH,
    HOLON_GATE_AND
} holon_gate_kind_t;

/* Node 0 is the constant. An AND comes after its operands. A latch is false in the first step, and
 * then has the value that `a` had in the step before. */
typedef struct {
    holon_gate_kind_t kind;
    holon_bit_t a;
    holon_bit_t b;
} holon_circuit_gate_t;

typedef struct {
    holon_circuit_gate_t *gates;
    int count;
    int *table; /* of the AND gates, by their operands */
    int table_size;
} holon_circuit_t;

holon_circuit_t *holon_circuit_new(void);
void holon_circuit_destroy(holon_circuit_t **circuit);

holon_bit_t holon_circuit_input(holon_circuit_t *circuit);

/* Returns a bit that starts at `initial`. It keeps that value unless it is given a next one. */
holon_bit_t holon_circuit_latch(holon_circuit_t *circuit, bool initial);
void holon_circuit_set_next(holon_circuit_t *circuit, holon_bit_t latch, holon_bit_t next);

static inline holon_bit_t holon_not(holon_bit_t bit) {
    return bit ^ 1;
}

holon_bit_t holon_and(holon_circuit_t *circuit, holon_bit_t a, holon_bit_t b);
holon_bit_t holon_or(holon_circuit_t *circuit, holon_bit_t a, holon_bit_t b);
holon_bit_t holon_xor(holon_circuit_t *circuit, holon_bit_t a, holon_bit_t b);
holon_bit_t holon_choose(holon_circuit_t *circuit, holon_bit_t condition, holon_bit_t then,
                         holon_bit_t otherwise);

/* A run from the start: the value of every node in each step. */
typedef struct {
    int steps;
    int width;    /* the nodes that the circuit had */
    bool *values; /* `steps` rows of `width`; to be released with free() */
} holon_circuit_run_t;

static inline bool holon_run_bit(const holon_circuit_run_t *run, int step, holon_bit_t bit) {
    return run->values[(long)step * run->width + bit / 2] != (bit % 2 != 0);
}

/* Works out the latches and gates from the inputs, from step `first` on. */
void holon_run_replay(holon_circuit_run_t *run, const holon_circuit_t *circuit, int first);

/* Marks the nodes that a bit depends on, in this step or any before. `marks` has one per node. */
void holon_circuit_cone(const holon_circuit_t *circuit, holon_bit_t bit, bool *marks);
