#include "workbench/fluid/linear.h"

#include <stdlib.h>

enum { WORD_BITS = 64 };

typedef struct {
    holon_amount_t factor;
    int column;
} entry_t;

/* An eliminated row reads: its unknown = constants[row] + its entries, all in later columns. */
struct holon_linear {
    int size;
    holon_amount_t *constants;
    size_t *starts; /* of each row's entries, and of the row after the last */
    entry_t *entries;
    size_t most_entries; /* that there have been */
    holon_amount_t *work;
    uint64_t *used; /* a bit for each column of `work` */
};

holon_linear_t *holon_linear_new(int size) {
    holon_linear_t *linear = holon_alloc(1, sizeof *linear);
    *linear = (holon_linear_t){.size = size,
                               .constants = holon_alloc(size, sizeof(holon_amount_t)),
                               .starts = holon_alloc(size + 1, sizeof(size_t)),
                               .work = holon_alloc(size, sizeof(holon_amount_t)),
                               .used = holon_alloc(size / WORD_BITS + 1, sizeof(uint64_t))};
    return linear;
}

void holon_linear_destroy(holon_linear_t **linear) {
    holon_linear_t *self = *linear;
    if (self != NULL) {
        free(self->used);
        free(self->work);
        free(self->entries);
        free(self->starts);
        free(self->constants);
        free(self);
        *linear = NULL;
    }
}

static void add(holon_linear_t *linear, int column, holon_amount_t factor) {
    uint64_t bit = UINT64_C(1) << (column % WORD_BITS);
    uint64_t *word = &linear->used[column / WORD_BITS];
    linear->work[column] = (*word & bit) != 0 ? linear->work[column] + factor : factor;
    *word |= bit;
}

/* Takes the first column in use from the word of `from` on, or returns the size. */
static int take_column(holon_linear_t *linear, int from) {
    for (int word = from / WORD_BITS; word * WORD_BITS < linear->size; word++) {
        uint64_t bits = linear->used[word];
        if (bits != 0) {
            linear->used[word] = bits & (bits - 1);
            return word * WORD_BITS + __builtin_ctzll(bits);
        }
    }
    return linear->size;
}

/* Rows and columns count from the last unknown. */
static int mirrored(const holon_linear_t *linear, int index) {
    return linear->size - 1 - index;
}

void holon_linear_row(holon_linear_t *linear, int unknown, holon_amount_t diagonal,
                      holon_amount_t constant, const holon_shares_t *others) {
    int row = mirrored(linear, unknown);
    int column = row;
    add(linear, row, -diagonal);
    for (int i = 0; i < others->count; i++) {
        int other = mirrored(linear, others->items[i].index);
        add(linear, other, others->items[i].factor);
        column = other < column ? other : column;
    }
    while ((column = take_column(linear, column)) < row) {
        holon_amount_t factor = linear->work[column];
        constant += factor * linear->constants[column];
        for (size_t i = linear->starts[column]; i < linear->starts[column + 1]; i++) {
            add(linear, linear->entries[i].column, factor * linear->entries[i].factor);
        }
    }
    holon_amount_t scale = linear->work[row] != 0 ? -1 / linear->work[row] : 0;
    size_t count = linear->starts[row];
    while ((column = take_column(linear, column)) < linear->size) {
        if (count == linear->most_entries) {
            linear->entries = holon_grow(linear->entries, linear->most_entries++, sizeof(entry_t));
        }
        linear->entries[count++] = (entry_t){linear->work[column] * scale, column};
    }
    linear->constants[row] = constant * scale;
    linear->starts[row + 1] = count;
}

void holon_linear_solve(const holon_linear_t *linear, holon_amount_t *x) {
    for (int row = linear->size - 1; row >= 0; row--) {
        holon_amount_t sum = linear->constants[row];
        for (size_t i = linear->starts[row]; i < linear->starts[row + 1]; i++) {
            sum += linear->entries[i].factor * x[mirrored(linear, linear->entries[i].column)];
        }
        x[mirrored(linear, row)] = sum;
    }
}
