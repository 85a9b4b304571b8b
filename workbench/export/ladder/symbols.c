#include "workbench/export/ladder/symbols.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "model/names.h"
#include "workbench/report/html.h"

/* A rung's number, or 0 for a body of Structured Text. */
typedef struct {
    const holon_plc_pou_t *pou;
    int rung;
} use_t;

typedef struct {
    use_t *items;
    int count;
} uses_t;

typedef struct {
    const holon_plc_variable_t *variable;
    int position; /* orders the locals that several blocks have under one name */
    uses_t writes;
    uses_t reads;
} symbol_t;

static int by_name(const void *left, const void *right) {
    const symbol_t *one = left;
    const symbol_t *other = right;
    int order = strcasecmp(one->variable->name, other->variable->name);
    return order != 0 ? order : one->position - other->position;
}

static void note_use(holon_arena_t *arena, symbol_t *symbol, bool written, use_t use) {
    if (symbol == NULL) {
        return;
    }
    uses_t *uses = written ? &symbol->writes : &symbol->reads;
    const use_t *last = uses->count > 0 ? &uses->items[uses->count - 1] : NULL;
    if (last == NULL || last->pou != use.pou || last->rung != use.rung) {
        uses->items = holon_arena_grow(arena, uses->items, (size_t)uses->count, sizeof use);
        uses->items[uses->count++] = use;
    }
}

static void note_rungs(holon_arena_t *arena, const holon_names_t *visible,
                       const holon_ladder_t *ladder) {
    for (int i = 0; i < ladder->network_count; i++) {
        const holon_ladder_network_t *network = &ladder->networks[i];
        for (int j = 0; j < network->element_count; j++) {
            const holon_ladder_element_t *element = network->elements[j];
            if (element->variable != NULL) {
                note_use(arena, holon_names_get(visible, element->variable->name),
                         element->kind != HOLON_LADDER_CONTACT &&
                             element->kind != HOLON_LADDER_SOURCE,
                         (use_t){ladder->pou, network->rung + 1});
            }
        }
    }
}

/* A name counts as written where it is assigned to or called. */
static void note_text(holon_arena_t *arena, const holon_names_t *visible,
                      const holon_plc_pou_t *pou) {
    const char *at = pou->text;
    while (*at != '\0') {
        size_t length = 0;
        while (isalnum((unsigned char)at[length]) || at[length] == '_') {
            length++;
        }
        if (length > 0) {
            bool written = at[length] == '(' || strncmp(at + length, " :=", 3) == 0;
            note_use(arena, holon_names_get(visible, holon_arena_text(arena, at, length)), written,
                     (use_t){pou, 0});
        }
        const char *comment_end = strncmp(at, "(*", 2) == 0 ? strstr(at, "*)") : NULL;
        at = comment_end != NULL ? comment_end : at + length + (length == 0);
    }
}

static void write_uses(FILE *out, const uses_t *uses, bool name_blocks) {
    (void)fputs("<td>", out);
    for (int i = 0; i < uses->count; i++) {
        const use_t *use = &uses->items[i];
        if (i > 0 && uses->items[i - 1].pou == use->pou) {
            (void)fputs(", ", out);
        } else if (name_blocks) {
            (void)fprintf(out, "%s%s ", i > 0 ? "<br/>" : "", use->pou->name);
        }
        if (use->rung > 0) {
            (void)fprintf(out, "<a href=\"#%s-%d\">%d</a>", use->pou->name, use->rung, use->rung);
        } else {
            (void)fprintf(out, "<a href=\"#%s-body\">listing</a>", use->pou->name);
        }
    }
    (void)fputs("</td>", out);
}

static void write_symbol(holon_html_table_t *table, const symbol_t *symbol) {
    static const char *const scopes[] = {[HOLON_PLC_LOCAL] = "",
                                         [HOLON_PLC_INPUT] = " input",
                                         [HOLON_PLC_OUTPUT] = " output",
                                         [HOLON_PLC_GLOBAL] = ""};
    const holon_plc_variable_t *variable = symbol->variable;
    char length[32] = "";
    char initial[96] = "";
    if (variable->length > 0) {
        holon_append(length, sizeof length, "[1..%d]", variable->length);
    }
    if (variable->type != HOLON_PLC_OTHER) {
        holon_plc_literal(variable->type, variable->initial, initial, sizeof initial);
    }
    holon_html_row(table, "");
    holon_html_cell(table, "%s", variable->name);
    holon_html_cell(table, "%s", variable->signal != NULL ? variable->signal : "");
    holon_html_cell(table, "%s%s%s%s", variable->type_name, length, scopes[variable->scope],
                    variable->constant ? " constant" : "");
    holon_html_cell(table, "%s", variable->address != NULL ? variable->address : "");
    holon_html_cell(table, "%s", initial);
    holon_html_cell(table, "%s", variable->comment);
}

/* Fills `symbols`, which has room for every block's variables, and returns how many there are. */
static int collect(holon_arena_t *arena, const holon_ladder_t *ladders, int count,
                   symbol_t *symbols) {
    holon_names_t *globals = holon_names_new(arena);
    int found = 0;
    for (const holon_ladder_t *ladder = ladders; ladder < ladders + count; ladder++) {
        holon_names_t *visible = holon_names_new(arena);
        for (int i = 0; i < ladder->variable_count; i++) {
            const holon_plc_variable_t *variable = ladder->variables[i];
            symbol_t *symbol = &symbols[found];
            if (variable->scope != HOLON_PLC_GLOBAL ||
                holon_names_add(globals, variable->name, symbol)) {
                *symbol = (symbol_t){.variable = variable, .position = found++};
            } else {
                symbol = holon_names_get(globals, variable->name);
            }
            (void)holon_names_add(visible, variable->name, symbol);
        }
        note_rungs(arena, visible, ladder);
        if (ladder->pou->text != NULL) {
            note_text(arena, visible, ladder->pou);
        }
    }
    return found;
}

void holon_ladder_write_symbols(FILE *out, const char *id, const holon_ladder_t *ladders,
                                int count) {
    holon_arena_t *arena = holon_arena_new();
    size_t room = 1;
    for (int i = 0; i < count; i++) {
        room += (size_t)ladders[i].variable_count;
    }
    symbol_t *symbols = holon_arena_alloc(arena, room, sizeof *symbols);
    int found = collect(arena, ladders, count, symbols);
    qsort(symbols, (size_t)found, sizeof *symbols, by_name);
    bool rungs = count > 1 || ladders[0].network_count > 0;
    holon_html_table_t table = {
        .out = out,
        .id = id,
        .headings = holon_arena_format(arena, "Name|In the scenario|Type|Address|Initial|Comment%s",
                                       rungs ? "|Written in|Read in" : ""),
        .most = INT_MAX};
    for (int i = 0; i < found; i++) {
        write_symbol(&table, &symbols[i]);
        if (rungs) {
            write_uses(out, &symbols[i].writes, count > 1);
            write_uses(out, &symbols[i].reads, count > 1);
        }
    }
    holon_html_table_end(&table);
    holon_arena_destroy(&arena);
}
