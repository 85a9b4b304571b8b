/* Farkas' elimination on sparse rows. The rows are at all times the extreme rays of the cone that
 * the columns eliminated so far leave, so a row that is finished early is a minimal invariant. */
#include "workbench/verify/structure/invariants.h"

#include <stdlib.h>

enum { MOST_STEPS = 60000000, MOST_ROWS = 20000, MOST_TERMS = 2000000 };

#define LARGEST (INT64_C(1) << 53)

/* The first `support` terms weigh the unknowns. The rest, numbered on from the unknowns, are what
 * that weighting leaves in each column. */
typedef struct {
    holon_weight_t *terms;
    int count;
    int support;
    uint64_t signature; /* a bit for each unknown in it, modulo 64 */
    int64_t pivot;      /* its value in the column being eliminated */
} row_t;

typedef struct {
    int unknowns;
    int columns;
    row_t *rows;
    int count;
    int *signs[2]; /* per column: the rows below zero, and those above */
    int64_t *seen; /* per unknown: the last pair of rows that held it */
    int64_t pair;
    int64_t steps;
    int64_t terms;
    holon_list_end_t end;
} tableau_t;

static void tally(tableau_t *tableau, const row_t *row, int change) {
    for (int i = row->support; i < row->count; i++) {
        tableau->signs[row->terms[i].weight > 0][row->terms[i].index - tableau->unknowns] += change;
    }
    tableau->terms += (int64_t)change * row->count;
    tableau->steps += row->count;
}

static void add_row(tableau_t *tableau, row_t row) {
    for (; row.support < row.count && row.terms[row.support].index < tableau->unknowns;
         row.support++) {
        row.signature |= UINT64_C(1) << (row.terms[row.support].index % 64);
    }
    tally(tableau, &row, 1);
    tableau->rows[tableau->count++] = row;
}

static bool goes_on(tableau_t *tableau) {
    if (tableau->end == HOLON_LIST_COMPLETE &&
        (tableau->steps > MOST_STEPS || tableau->terms > MOST_TERMS ||
         tableau->count >= tableau->unknowns + MOST_ROWS)) {
        tableau->end = HOLON_LIST_TOO_LONG;
    }
    return tableau->end == HOLON_LIST_COMPLETE;
}

static int64_t common_factor(int64_t a, int64_t b) {
    while (b != 0) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Adds a product to a sum. Returns false if the result is too large. */
static bool accumulate(int64_t *sum, int64_t a, int64_t b) {
    int64_t product = 0;
    return !__builtin_mul_overflow(a, b, &product) && !__builtin_add_overflow(*sum, product, sum) &&
           *sum >= -LARGEST && *sum <= LARGEST;
}

static void reduce(row_t *row) {
    int64_t factor = 0;
    for (int i = 0; i < row->count && factor != 1; i++) {
        factor = common_factor(llabs(row->terms[i].weight), factor);
    }
    for (int i = 0; i < row->count && factor > 1; i++) {
        row->terms[i].weight /= factor;
    }
}

/* Adds the sum of two rows in which their pivots cancel. */
static void combine(tableau_t *tableau, const row_t *a, const row_t *b) {
    int64_t factor = common_factor(a->pivot, -b->pivot);
    int64_t of_a = -b->pivot / factor;
    int64_t of_b = a->pivot / factor;
    row_t row = {.terms = holon_alloc((size_t)a->count + b->count, sizeof *row.terms)};
    for (int i = 0, j = 0; i < a->count || j < b->count;) {
        bool in_a = j == b->count || (i < a->count && a->terms[i].index <= b->terms[j].index);
        bool in_b = i == a->count || (j < b->count && b->terms[j].index <= a->terms[i].index);
        holon_weight_t term = {in_a ? a->terms[i].index : b->terms[j].index, 0};
        if ((in_a && !accumulate(&term.weight, of_a, a->terms[i++].weight)) ||
            (in_b && !accumulate(&term.weight, of_b, b->terms[j++].weight))) {
            tableau->end = HOLON_LIST_OVERFLOW;
            free(row.terms);
            return;
        }
        if (term.weight != 0) {
            row.terms[row.count++] = term;
        }
    }
    reduce(&row);
    add_row(tableau, row);
}

static bool within_pair(tableau_t *tableau, const row_t *row) {
    int i = 0;
    while (i < row->support && tableau->seen[row->terms[i].index] == tableau->pair) {
        i++;
    }
    tableau->steps += i;
    return i == row->support;
}

/* The sum of two rows is minimal unless a third of the `old` rows lies within them. */
static bool adjacent(tableau_t *tableau, const row_t *a, const row_t *b, int old) {
    tableau->pair++;
    for (int i = 0; i < a->support; i++) {
        tableau->seen[a->terms[i].index] = tableau->pair;
    }
    for (int i = 0; i < b->support; i++) {
        tableau->seen[b->terms[i].index] = tableau->pair;
    }
    tableau->steps += a->support + b->support;
    uint64_t outside = ~(a->signature | b->signature);
    for (const row_t *row = tableau->rows; row < tableau->rows + old; row++) {
        tableau->steps++;
        if ((row->signature & outside) == 0 && row != a && row != b && within_pair(tableau, row)) {
            return false;
        }
    }
    return true;
}

static int by_index(const void *a, const void *b) {
    return ((const holon_weight_t *)a)->index - ((const holon_weight_t *)b)->index;
}

/* Returns the column whose elimination adds the fewest rows, or -1 if all are zero. */
static int cheapest_column(tableau_t *tableau) {
    int best = -1;
    int64_t least = INT64_MAX;
    for (int i = 0; i < tableau->columns; i++) {
        int64_t below = tableau->signs[0][i];
        int64_t above = tableau->signs[1][i];
        if (below + above > 0 && below * above - below - above < least) {
            least = below * above - below - above;
            best = i;
        }
    }
    tableau->steps += tableau->columns;
    return best;
}

static void drop_pivot_rows(tableau_t *tableau) {
    int kept = 0;
    for (int i = 0; i < tableau->count; i++) {
        if (tableau->rows[i].pivot == 0) {
            tableau->rows[kept++] = tableau->rows[i];
        } else {
            tally(tableau, &tableau->rows[i], -1);
            free(tableau->rows[i].terms);
        }
    }
    tableau->count = kept;
}

static void eliminate(tableau_t *tableau, int column) {
    int old = tableau->count;
    holon_weight_t key = {tableau->unknowns + column, 0};
    for (row_t *row = tableau->rows; row < tableau->rows + old; row++) {
        const holon_weight_t *term = bsearch(&key, row->terms + row->support,
                                             row->count - row->support, sizeof key, by_index);
        row->pivot = term != NULL ? term->weight : 0;
    }
    tableau->steps += 2 * (int64_t)old;
    for (const row_t *a = tableau->rows; a < tableau->rows + old; a++) {
        for (int i = 0; a->pivot > 0 && i < old && goes_on(tableau); i++) {
            tableau->steps++;
            if (tableau->rows[i].pivot < 0 && adjacent(tableau, a, &tableau->rows[i], old)) {
                combine(tableau, a, &tableau->rows[i]);
            }
        }
    }
    drop_pivot_rows(tableau);
}

/* Keeps the terms of a row in order, and adds up those of a place that is both taken and given. */
static void tidy(row_t *row) {
    qsort(row->terms, row->count, sizeof *row->terms, by_index);
    int kept = 1;
    for (int i = 1; i < row->count; i++) {
        if (row->terms[kept - 1].index == row->terms[i].index) {
            row->terms[kept - 1].weight += row->terms[i].weight;
            kept -= row->terms[kept - 1].weight == 0;
        } else {
            row->terms[kept++] = row->terms[i];
        }
    }
    row->count = kept;
}

static void append(row_t *row, int index, int64_t weight) {
    row->terms = holon_grow(row->terms, row->count, sizeof *row->terms);
    row->terms[row->count++] = (holon_weight_t){index, weight};
}

static void fill(tableau_t *tableau, const holon_nets_t *nets, bool of_places) {
    row_t *rows = holon_alloc(tableau->unknowns, sizeof *rows);
    for (int t = 0; t < nets->transition_count; t++) {
        const holon_arcs_t *sides[] = {&nets->transitions[t].from, &nets->transitions[t].to};
        for (int side = 0; side < HOLON_COUNT(sides); side++) {
            for (int i = 0; i < sides[side]->count; i++) {
                holon_arc_t arc = sides[side]->items[i];
                append(&rows[of_places ? arc.place : t],
                       tableau->unknowns + (of_places ? t : arc.place),
                       side == 0 ? -arc.weight : arc.weight);
            }
        }
    }
    for (int i = 0; i < tableau->unknowns; i++) {
        if (nets->nets[of_places ? nets->places[i].net : nets->transitions[i].net].grafcet) {
            free(rows[i].terms);
        } else {
            append(&rows[i], i, 1);
            tidy(&rows[i]);
            add_row(tableau, rows[i]);
        }
    }
    free(rows);
}

static int by_terms(const void *first, const void *second) {
    const holon_invariant_t *a = first;
    const holon_invariant_t *b = second;
    for (int i = 0; i < a->count && i < b->count; i++) {
        if (a->terms[i].index != b->terms[i].index) {
            return a->terms[i].index - b->terms[i].index;
        }
    }
    return a->count - b->count;
}

/* `places` is NULL for transition invariants. */
static holon_invariants_t collect(holon_arena_t *arena, const tableau_t *tableau,
                                  const holon_place_t *places) {
    holon_invariants_t found = {holon_arena_alloc(arena, tableau->count, sizeof *found.items), 0,
                                tableau->end};
    for (const row_t *row = tableau->rows; row < tableau->rows + tableau->count; row++) {
        if (row->count > row->support) {
            continue;
        }
        holon_invariant_t invariant = {holon_arena_alloc(arena, row->count, sizeof *row->terms),
                                       row->count, 0};
        bool fits = true;
        for (int i = 0; i < row->count && fits; i++) {
            invariant.terms[i] = row->terms[i];
            fits = places == NULL || accumulate(&invariant.tokens, row->terms[i].weight,
                                                places[row->terms[i].index].tokens);
        }
        if (fits) {
            found.items[found.count++] = invariant;
        } else {
            found.end = HOLON_LIST_OVERFLOW;
        }
    }
    qsort(found.items, found.count, sizeof *found.items, by_terms);
    return found;
}

static holon_invariants_t find(holon_arena_t *arena, const holon_nets_t *nets, bool of_places) {
    tableau_t tableau = {.unknowns = of_places ? nets->place_count : nets->transition_count,
                         .columns = of_places ? nets->transition_count : nets->place_count};
    tableau.rows = holon_alloc((size_t)tableau.unknowns + MOST_ROWS, sizeof *tableau.rows);
    tableau.signs[0] = holon_alloc(tableau.columns, sizeof(int));
    tableau.signs[1] = holon_alloc(tableau.columns, sizeof(int));
    tableau.seen = holon_alloc(tableau.unknowns, sizeof *tableau.seen);
    fill(&tableau, nets, of_places);
    for (int column = cheapest_column(&tableau); column >= 0 && goes_on(&tableau);
         column = cheapest_column(&tableau)) {
        eliminate(&tableau, column);
    }
    holon_invariants_t found = collect(arena, &tableau, of_places ? nets->places : NULL);
    for (int i = 0; i < tableau.count; i++) {
        free(tableau.rows[i].terms);
    }
    free(tableau.rows);
    free(tableau.signs[0]);
    free(tableau.signs[1]);
    free(tableau.seen);
    return found;
}

holon_invariants_t holon_place_invariants(holon_arena_t *arena, const holon_nets_t *nets) {
    return find(arena, nets, true);
}

holon_invariants_t holon_transition_invariants(holon_arena_t *arena, const holon_nets_t *nets) {
    return find(arena, nets, false);
}
