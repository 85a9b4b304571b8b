/* The frame, tables and text of a page that stands alone: it has no script and loads nothing.
 * Whatever is passed as text or made from a format is escaped. */
#pragma once

#include <stdio.h>

#include "model/memory.h"
#include "workbench/scratch.h"

enum { HOLON_HTML_ROWS = 200 };

/* Writes text that is safe in an element or a quoted attribute, of HTML or SVG. A control character
 * becomes a space, and what is not UTF-8 a replacement character. */
void holon_html_text(FILE *out, const char *text);

/* Writes `<tag class="style">text</tag>`. The style may be "". */
void holon_html_element(FILE *out, const char *tag, const char *style, const char *format, ...)
    HOLON_PRINTF(4, 5);

void holon_html_begin(FILE *out, const char *title);
void holon_html_end(FILE *out);

void holon_html_section(FILE *out, const char *id, const char *heading);
void holon_html_section_end(FILE *out);

/* A section that is written aside first, so that the contents list only those with a body. */
typedef struct {
    const char *id;
    const char *heading;
    holon_buffer_t body;
} holon_html_part_t;

/* Returns where to write its body. */
FILE *holon_html_part(holon_html_part_t *part, const char *id, const char *heading);

/* Writes the contents and the sections, and releases them. */
void holon_html_parts_write(FILE *out, holon_html_part_t *parts, int count);

/* An entry of a `dl` list. */
void holon_html_fact(FILE *out, const char *name, const char *format, ...) HOLON_PRINTF(3, 4);

/* A table appears with its first row, so one with no rows leaves no trace. Start one with the first
 * four members. */
typedef struct {
    FILE *out;
    const char *id;
    const char *caption;  /* or NULL */
    const char *headings; /* with '|' between them; '>' before that of a column of numbers */
    int most;             /* rows; 0 for HOLON_HTML_ROWS */
    int rows;
    const char *column;
} holon_html_table_t;

/* Starts a row, whose style is "", "warning" or "failure". One past the limit is only counted. */
void holon_html_row(holon_html_table_t *table, const char *style);
void holon_html_cell(holon_html_table_t *table, const char *format, ...) HOLON_PRINTF(2, 3);

/* A cell with a share from 0 to 1, as a percentage and a bar. */
void holon_html_share(holon_html_table_t *table, double share);

/* Says how many rows were left out, if any. */
void holon_html_table_end(holon_html_table_t *table);
