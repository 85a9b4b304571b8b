/* Units of one type make the same terms and expressions in the same order. One copy of each serves
 * them all and stays in the processor's cache. A copy is reused only at the same place in that
 * order, so within a unit each still has an address of its own. */
#include "model/load/compile.h"

#include <math.h>
#include <string.h>

enum { MOST_SHARED = 4096 };

struct holon_sharing {
    const holon_term_t *terms[MOST_SHARED];
    const holon_expr_t *exprs[MOST_SHARED];
    int term_count; /* made for the present unit */
    int expr_count;
};

void holon_share_with_earlier_units(holon_loader_t *loader) {
    if (loader->sharing == NULL) {
        loader->sharing = holon_arena_alloc(loader->scratch, 1, sizeof *loader->sharing);
    }
    loader->sharing->term_count = loader->sharing->expr_count = 0;
}

static bool is_same_term(const holon_term_t *a, const holon_term_t *b) {
    bool same = a->op == b->op && a->type == b->type;
    for (int i = 0; i < HOLON_COUNT(a->operands); i++) {
        same &= a->operands[i] == b->operands[i];
    }
    switch (a->op) {
    case HOLON_OP_CONSTANT:
        return same && a->constant == b->constant && signbit(a->constant) == signbit(b->constant);
    case HOLON_OP_SIGNAL:
        return same && a->signal == b->signal;
    case HOLON_OP_CALL:
        return same && a->function == b->function;
    default:
        return same;
    }
}

const holon_term_t *holon_keep_term(holon_loader_t *loader, holon_term_t term) {
    holon_sharing_t *sharing = loader->sharing;
    const holon_term_t *alone = NULL;
    const holon_term_t **kept = sharing != NULL && sharing->term_count < MOST_SHARED
                                    ? &sharing->terms[sharing->term_count++]
                                    : &alone;
    if (*kept == NULL || !is_same_term(*kept, &term)) {
        *kept = memcpy(holon_arena_alloc(loader->arena, 1, sizeof term), &term, sizeof term);
    }
    return *kept;
}

static bool is_same_expr(const holon_expr_t *a, const holon_expr_t *b) {
    return a->root == b->root && a->blocks == b->blocks && a->named == b->named &&
           a->origin.file == b->origin.file && a->origin.line == b->origin.line &&
           a->origin.column == b->origin.column && strcmp(a->text, b->text) == 0;
}

const holon_expr_t *holon_keep_expr(holon_loader_t *loader, holon_expr_t expr) {
    holon_sharing_t *sharing = loader->sharing;
    const holon_expr_t *alone = NULL;
    const holon_expr_t **kept = sharing != NULL && sharing->expr_count < MOST_SHARED
                                    ? &sharing->exprs[sharing->expr_count++]
                                    : &alone;
    if (*kept == NULL || !is_same_expr(*kept, &expr)) {
        expr.text = holon_keep(loader, expr.text);
        *kept = memcpy(holon_arena_alloc(loader->arena, 1, sizeof expr), &expr, sizeof expr);
    }
    return *kept;
}
