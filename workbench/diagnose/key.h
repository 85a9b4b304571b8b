/* 64 bits as a name, for looking them up in a table of model/names.h. */
#pragma once

#include <stdint.h>

typedef struct {
    char text[17];
} holon_bits_key_t;

static inline holon_bits_key_t holon_bits_key(uint64_t bits) {
    holon_bits_key_t key = {{0}};
    for (int i = 0; i < 16; i++) {
        key.text[i] = (char)('a' + ((bits >> (4 * i)) & 15));
    }
    return key;
}
