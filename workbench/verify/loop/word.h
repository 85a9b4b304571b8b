/* Whole numbers that are not negative, as rows of a circuit's bits. */
#pragma once

#include <stdint.h>

#include "workbench/verify/circuit/circuit.h"

/* Enough for a count of tokens times a weight. */
enum { HOLON_WORD_BITS = 64 };

/* The lowest bit comes first. Those past `width` are false. */
typedef struct {
    int width;
    holon_bit_t bits[HOLON_WORD_BITS];
} holon_word_t;

/* Returns the bits that it takes to write a number. */
int holon_word_width(int64_t number);

holon_word_t holon_word_constant(int64_t number);
holon_word_t holon_word_free(holon_circuit_t *circuit, int width);

/* Returns the number if `when` is true, and otherwise 0. */
holon_word_t holon_word_if(holon_bit_t when, int64_t number);

holon_word_t holon_word_choose(holon_circuit_t *circuit, holon_bit_t condition, holon_word_t then,
                               holon_word_t otherwise);
holon_word_t holon_word_add(holon_circuit_t *circuit, holon_word_t a, holon_word_t b);

/* `b` must not be the greater. */
holon_word_t holon_word_subtract(holon_circuit_t *circuit, holon_word_t a, holon_word_t b);
holon_word_t holon_word_times(holon_circuit_t *circuit, holon_word_t word, int factor);

/* Cuts it to a width. If it `saturates`, a number that does not fit becomes the greatest one. */
holon_word_t holon_word_fit(holon_circuit_t *circuit, holon_word_t word, int width, bool saturates);

holon_bit_t holon_word_at_least(holon_circuit_t *circuit, holon_word_t a, holon_word_t b);
holon_bit_t holon_word_is(holon_circuit_t *circuit, holon_word_t word, int64_t number);
