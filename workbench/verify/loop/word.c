#include "workbench/verify/loop/word.h"

static int wider(const holon_word_t *a, const holon_word_t *b) {
    return a->width > b->width ? a->width : b->width;
}

int holon_word_width(int64_t number) {
    int width = 0;
    for (; number > 0; number /= 2) {
        width++;
    }
    return width;
}

holon_word_t holon_word_if(holon_bit_t when, int64_t number) {
    holon_word_t word = {.width = holon_word_width(number)};
    for (int i = 0; i < word.width; i++) {
        word.bits[i] = (number >> i) % 2 != 0 ? when : HOLON_FALSE;
    }
    return word;
}

holon_word_t holon_word_constant(int64_t number) {
    return holon_word_if(HOLON_TRUE, number);
}

holon_word_t holon_word_free(holon_circuit_t *circuit, int width) {
    holon_word_t word = {.width = width};
    for (int i = 0; i < width; i++) {
        word.bits[i] = holon_circuit_input(circuit);
    }
    return word;
}

holon_word_t holon_word_choose(holon_circuit_t *circuit, holon_bit_t condition, holon_word_t then,
                               holon_word_t otherwise) {
    holon_word_t word = {.width = wider(&then, &otherwise)};
    for (int i = 0; i < word.width; i++) {
        word.bits[i] = holon_choose(circuit, condition, then.bits[i], otherwise.bits[i]);
    }
    return word;
}

holon_word_t holon_word_add(holon_circuit_t *circuit, holon_word_t a, holon_word_t b) {
    holon_word_t sum = {.width = wider(&a, &b)};
    holon_bit_t carry = HOLON_FALSE;
    for (int i = 0; i < sum.width; i++) {
        holon_bit_t differ = holon_xor(circuit, a.bits[i], b.bits[i]);
        sum.bits[i] = holon_xor(circuit, differ, carry);
        carry = holon_or(circuit, holon_and(circuit, a.bits[i], b.bits[i]),
                         holon_and(circuit, differ, carry));
    }
    if (carry != HOLON_FALSE && sum.width < HOLON_WORD_BITS) {
        sum.bits[sum.width++] = carry;
    }
    return sum;
}

static holon_bit_t borrows(holon_circuit_t *circuit, holon_bit_t a, holon_bit_t b,
                           holon_bit_t borrow) {
    return holon_choose(circuit, b, holon_or(circuit, holon_not(a), borrow),
                        holon_and(circuit, holon_not(a), borrow));
}

holon_word_t holon_word_subtract(holon_circuit_t *circuit, holon_word_t a, holon_word_t b) {
    holon_word_t difference = {.width = a.width};
    holon_bit_t borrow = HOLON_FALSE;
    for (int i = 0; i < a.width; i++) {
        difference.bits[i] =
            a.width == 1 ? holon_and(circuit, a.bits[0], holon_not(b.bits[0]))
                         : holon_xor(circuit, holon_xor(circuit, a.bits[i], b.bits[i]), borrow);
        borrow = borrows(circuit, a.bits[i], b.bits[i], borrow);
    }
    return difference;
}

holon_word_t holon_word_times(holon_circuit_t *circuit, holon_word_t word, int factor) {
    holon_word_t product = {0};
    for (int shift = 0; (factor >> shift) > 0; shift++) {
        holon_word_t shifted = {.width = word.width + shift};
        for (int i = 0; i < word.width; i++) {
            shifted.bits[i + shift] = word.bits[i];
        }
        product = (factor >> shift) % 2 != 0 ? holon_word_add(circuit, product, shifted) : product;
    }
    return product;
}

holon_word_t holon_word_fit(holon_circuit_t *circuit, holon_word_t word, int width,
                            bool saturates) {
    holon_word_t fitted = {.width = width};
    holon_bit_t beyond = HOLON_FALSE;
    for (int i = width; saturates && i < word.width; i++) {
        beyond = holon_or(circuit, beyond, word.bits[i]);
    }
    for (int i = 0; i < width; i++) {
        fitted.bits[i] = holon_or(circuit, word.bits[i], beyond);
    }
    return fitted;
}

holon_bit_t holon_word_at_least(holon_circuit_t *circuit, holon_word_t a, holon_word_t b) {
    holon_bit_t borrow = HOLON_FALSE;
    for (int i = 0; i < wider(&a, &b); i++) {
        borrow = borrows(circuit, a.bits[i], b.bits[i], borrow);
    }
    return holon_not(borrow);
}

holon_bit_t holon_word_is(holon_circuit_t *circuit, holon_word_t word, int64_t number) {
    holon_bit_t same = holon_word_width(number) <= word.width ? HOLON_TRUE : HOLON_FALSE;
    for (int i = 0; i < word.width; i++) {
        same = holon_and(circuit, same,
                         (number >> i) % 2 != 0 ? word.bits[i] : holon_not(word.bits[i]));
    }
    return same;
}
