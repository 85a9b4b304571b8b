/* Markings as bit fields in a few words, and the moves as tests and sums on those words. The fields
 * are as wide as the tokens seen so far need; a search that outgrows them makes a new packing. */
#pragma once

#include "workbench/verify/space/system.h"

typedef struct {
    int word;
    int shift;
    uint64_t mask; /* in place */
} holon_bit_field_t;

/* Fails unless the field, in place, is from `low` to `low + span`. */
typedef struct {
    uint64_t mask;
    uint64_t low;
    uint64_t span;
    uint64_t moves; /* that it concerns, as bits within their group */
    int word;
} holon_field_test_t;

typedef struct {
    holon_field_test_t *items;
    int count;
} holon_field_tests_t;

/* 64 moves. */
typedef struct {
    uint64_t possible;
    uint64_t single;      /* not of a GRAFCET */
    uint64_t conditional; /* with a condition on places */
    holon_field_tests_t guards;
    holon_field_tests_t spills; /* a failure means that the result would not fit */
} holon_move_group_t;

typedef struct {
    holon_arena_t *arena;
    int words;
    int slot_count;
    holon_bit_field_t *fields;
    holon_move_group_t *groups;
    int group_count;
    uint64_t *sums; /* per move, the words that it adds */
    bool plain;     /* no move needs the marking unpacked */
} holon_packing_t;

/* Each field holds `most[slot]` tokens, and at least `least_most`. */
holon_packing_t holon_packing(const holon_system_t *system, const int *most, int least_most);
void holon_packing_free(holon_packing_t *packing);

void holon_packing_pack(const holon_packing_t *packing, const int *marking, uint64_t *key);
void holon_packing_unpack(const holon_packing_t *packing, const uint64_t *key, int *marking);

/* Raises `most` to the tokens in these keys. */
void holon_packing_measure(const holon_packing_t *packing, const uint64_t *keys, size_t count,
                           int *most);
