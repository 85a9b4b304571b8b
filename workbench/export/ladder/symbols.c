#include "workbench/export/ladder/symbols.h"

#include <limits.h>
#include <stdlib.h>
#include <strings.h>

#include "model/names.h"
#include "workbench/report/html.h"

typedef struct {
    int *rungs;
    int count;
} uses_t;

typedef struct {
    const holon_plc_variable_t *variable;
    uses_t writes;
    uses_t reads;
} symbol_t;

static int by_name(const void *one, const void *other) {
    return strcasecmp(((const symbol_t *)one)->variable->name,
                      ((const symbol_t *)other)->variable->name);
}

static void note_uses(holon_arena_t *arena, const holon_names_t *symbols,
                      const holon_ladder_network_t *network) {
    for (int i = 0; i < network->element_count; i++) {
        const holon_ladder_element_t *element = network->elements[i];
        symbol_t *symbol =
            element->variable != NULL ? holon_names_get(symbols, element->variable->name) : NULL;
        if (symbol == NULL) {
            continue;
        }
        bool read = element->kind == HOLON_LADDER_CONTACT || element->kind == HOLON_LADDER_SOURCE;
        uses_t *uses = read ? &symbol->reads : &symbol->writes;
        if (uses->count == 0 || uses->rungs[uses->count - 1] != network->rung + 1) {
            uses->rungs = holon_arena_grow(arena, uses->rungs, (size_t)uses->count, sizeof(int));
            uses->rungs[uses->count++] = network->rung + 1;
        }
    }
}

static void write_uses(FILE *out, const holon_plc_pou_t *pou, const uses_t *uses) {
    (void)fputs("<td>", out);
    for (int i = 0; i < uses->count; i++) {
        (void)fprintf(out, "%s<a href=\"#%s-%d\">%d</a>", i > 0 ? ", " : "", pou->name,
                      uses->rungs[i], uses->rungs[i]);
    }
    (void)fputs("</td>", out);
}

static void write_symbol(holon_html_table_t *table, const holon_plc_pou_t *pou,
                         const symbol_t *symbol) {
    static const char *const scopes[] = {[HOLON_PLC_LOCAL] = "",
                                         [HOLON_PLC_INPUT] = " input",
                                         [HOLON_PLC_OUTPUT] = " output",
                                         [HOLON_PLC_GLOBAL] = " global"};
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
    if (pou->text == NULL) {
        write_uses(table->out, pou, &symbol->writes);
        write_uses(table->out, pou, &symbol->reads);
    }
}

void holon_ladder_write_symbols(FILE *out, const holon_ladder_t *ladder) {
    holon_arena_t *arena = holon_arena_new();
    size_t count = (size_t)ladder->variable_count;
    symbol_t *symbols = holon_arena_alloc(arena, count + 1, sizeof *symbols);
    for (size_t i = 0; i < count; i++) {
        symbols[i].variable = ladder->variables[i];
    }
    qsort(symbols, count, sizeof *symbols, by_name);
    holon_names_t *names = holon_names_new(arena);
    for (size_t i = 0; i < count; i++) {
        (void)holon_names_add(names, symbols[i].variable->name, &symbols[i]);
    }
    for (int i = 0; i < ladder->network_count; i++) {
        note_uses(arena, names, &ladder->networks[i]);
    }
    holon_html_table_t table = {
        .out = out,
        .id = holon_arena_format(arena, "%s-symbols", ladder->pou->name),
        .caption = holon_arena_format(arena, "Symbols of %s", ladder->pou->name),
        .headings = holon_arena_format(arena, "Name|In the scenario|Type|Address|Initial|Comment%s",
                                       ladder->pou->text == NULL ? "|Written in|Read in" : ""),
        .most = INT_MAX};
    for (size_t i = 0; i < count; i++) {
        write_symbol(&table, ladder->pou, &symbols[i]);
    }
    holon_html_table_end(&table);
    holon_arena_destroy(&arena);
}
