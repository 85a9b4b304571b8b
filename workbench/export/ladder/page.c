/* A project's ladder as one page for printing. */
#include <limits.h>
#include <string.h>

#include "workbench/export/ladder/drawing.h"
#include "workbench/export/ladder/symbols.h"
#include "workbench/export/plc/writers.h"
#include "workbench/report/html.h"

extern const char holon_ladder_style[];

static const char *kind_of(const holon_plc_pou_t *pou) {
    static const char *const kinds[] = {[HOLON_PLC_FUNCTION] = "Function",
                                        [HOLON_PLC_BLOCK] = "Function block",
                                        [HOLON_PLC_PROGRAM] = "Program"};
    return kinds[pou->kind];
}

/* The blocks in the order of the page: the program, the unit's other blocks, and the library. */
typedef struct {
    holon_ladder_t *ladders;
    int own;
    int count;
} book_t;

static book_t lay_out_all(holon_arena_t *arena, const holon_plc_project_t *project) {
    book_t book = {holon_arena_alloc(arena, (size_t)project->pou_count, sizeof *book.ladders), 0,
                   0};
    int program = project->pou_count - 1;
    book.ladders[book.count++] = holon_ladder_lay_out(arena, project, project->pous[program]);
    for (int library = 0; library <= 1; library++) {
        book.own = book.count;
        for (int i = 0; i < program; i++) {
            if (project->pous[i]->library == (library == 1)) {
                book.ladders[book.count++] = holon_ladder_lay_out(arena, project, project->pous[i]);
            }
        }
    }
    return book;
}

static void write_entry(FILE *out, const holon_plc_pou_t *pou) {
    (void)fprintf(out, "<li><a href=\"#%s-body\">%s %s</a>%s<ul>", pou->name, kind_of(pou),
                  pou->name, pou->library ? " (library)" : "");
    for (int i = 0; i < pou->rung_count; i++) {
        if (pou->rungs[i].section != NULL) {
            (void)fprintf(out, "<li><a href=\"#%s-%d\">", pou->name, i + 1);
            holon_html_text(out, pou->rungs[i].section);
            (void)fprintf(out, "</a>, from rung %d</li>", i + 1);
        }
    }
    (void)fputs("</ul></li>\n", out);
}

static void write_contents(FILE *out, const book_t *book) {
    holon_html_section(out, "contents", "Contents");
    (void)fputs("<ul><li><a href=\"#addresses\">Addresses</a></li>\n", out);
    for (int i = 0; i < book->count; i++) {
        write_entry(out, book->ladders[i].pou);
        if (i + 1 == book->own) {
            (void)fputs("<li><a href=\"#symbols\">Symbols and cross-reference</a></li>\n", out);
        }
    }
    (void)fputs("</ul>", out);
    holon_html_element(out, "p", "note", "%s",
                       "Rungs run from top to bottom, once a scan. An (S) coil sets its bit and an "
                       "(R) coil resets it. A box works while its EN has power, and a comparison "
                       "passes power while IN1 stands to IN2 as its sign says. A name such as "
                       "r12_test1 is an interim result, worked out within rung 12, and the contact "
                       "always_on is always closed.");
    holon_html_section_end(out);
}

static void write_addresses(FILE *out, const holon_plc_project_t *project) {
    holon_html_section(out, "addresses", "Addresses");
    if (project->point_count == 0) {
        holon_html_element(out, "p", "", "The unit has no inputs or outputs.");
    } else if (project->addresses_chosen) {
        holon_html_element(out, "p", "",
                           "The scenario gives no addresses, so these are numbered in order. "
                           "Check them against the wiring.");
    }
    holon_html_table_t table = {.out = out,
                                .id = "points",
                                .headings = "Address|Name|In the scenario|Type|Role|Comment",
                                .most = INT_MAX};
    for (int i = 0; i < project->point_count; i++) {
        const holon_plc_point_t *point = &project->points[i];
        const holon_plc_variable_t *variable = point->variable;
        holon_html_row(&table, "");
        holon_html_cell(&table, "%s", variable->address != NULL ? variable->address : "");
        holon_html_cell(&table, "%s", variable->name);
        holon_html_cell(&table, "%s", point->signal != NULL ? point->signal : "");
        holon_html_cell(&table, "%s", variable->type_name);
        holon_html_cell(&table, "%s", point->role);
        if (strcmp(point->role, "command") == 0) {
            holon_html_cell(&table, "Write %d", point->code);
        } else {
            holon_html_cell(&table, "%s", variable->comment);
        }
    }
    holon_html_table_end(&table);
    holon_html_section_end(out);
}

/* A rung of several networks is kept on one sheet of paper if it fits. */
static void write_rungs(FILE *out, const holon_ladder_t *ladder) {
    for (int i = 0; i < ladder->network_count; i++) {
        const holon_ladder_network_t *network = &ladder->networks[i];
        const holon_plc_rung_t *rung = &ladder->pou->rungs[network->rung];
        if (!network->continued) {
            if (rung->section != NULL) {
                holon_html_element(out, "h3", "", "%s", rung->section);
            }
            (void)fprintf(out, "<figure class=\"rung\" id=\"%s-%d\"><figcaption><b>%d</b> ",
                          ladder->pou->name, network->rung + 1, network->rung + 1);
            holon_html_text(out, rung->comment);
            (void)fputs("</figcaption>\n", out);
        }
        holon_ladder_draw(out, network);
        if (i + 1 == ladder->network_count || !ladder->networks[i + 1].continued) {
            (void)fputs("</figure>\n", out);
        }
    }
}

static void write_listing(FILE *out, const char *text) {
    (void)fputs("<pre>", out);
    while (*text != '\0') {
        int length = (int)strcspn(text, "\n");
        holon_html_element(out, "span", "", "%.*s", length, text);
        (void)fputc('\n', out);
        text += length + (text[length] == '\n');
    }
    (void)fputs("</pre>\n", out);
}

static void write_pou(FILE *out, holon_arena_t *arena, const holon_ladder_t *ladder) {
    const holon_plc_pou_t *pou = ladder->pou;
    holon_html_section(out, holon_arena_format(arena, "%s-body", pou->name),
                       holon_arena_format(arena, "%s %s", kind_of(pou), pou->name));
    holon_html_element(out, "p", "", "%s", pou->comment);
    if (pou->text != NULL) {
        write_listing(out, pou->text);
    }
    write_rungs(out, ladder);
    if (pou->library) {
        holon_ladder_write_symbols(out, holon_arena_format(arena, "%s-symbols", pou->name), ladder,
                                   1);
    }
    holon_html_section_end(out);
}

void holon_plc_write_page(FILE *out, const holon_plc_project_t *project) {
    holon_arena_t *arena = holon_arena_new();
    book_t book = lay_out_all(arena, project);
    holon_html_begin(out, holon_arena_format(arena, "Ladder of unit %s", project->unit));
    (void)fprintf(out, "\n<style>\n%s</style>\n", holon_ladder_style);
    holon_html_element(out, "p", "", "%s", project->comment);
    holon_html_element(out, "p", "", "Task %s runs the program every %g ms.", project->task,
                       (double)project->scan / (double)HOLON_MILLISECOND);
    write_contents(out, &book);
    write_addresses(out, project);
    for (int i = 0; i < book.count; i++) {
        write_pou(out, arena, &book.ladders[i]);
        if (i + 1 == book.own) {
            holon_html_section(out, "symbols", "Symbols and cross-reference");
            holon_ladder_write_symbols(out, "unit-wide", book.ladders, book.own);
            holon_html_section_end(out);
        }
    }
    holon_html_end(out);
    holon_arena_destroy(&arena);
}
