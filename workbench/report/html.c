#include "workbench/report/html.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/scratch.h"

enum { TEXT_BYTES = 4096 };

extern const char holon_report_style[];

/* Returns the length of the UTF-8 character of several bytes at `at`, or 0 if there is none. */
static int character_length(const unsigned char *at) {
    static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000};
    int length = (*at >= 0xC0) * 2 + (*at >= 0xE0) + (*at >= 0xF0);
    unsigned code = *at & (0x7FU >> length);
    for (int i = 1; i < length; i++) {
        if ((at[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (at[i] & 0x3FU);
    }
    bool reserved = (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF;
    return *at < 0xF8 && code >= least[length] && code <= 0x10FFFF && !reserved ? length : 0;
}

void holon_html_text(FILE *out, const char *text) {
    const unsigned char *at = (const unsigned char *)text;
    while (*at != '\0') {
        int length = *at < 0x80 ? 1 : character_length(at);
        if (length == 0) {
            (void)fputs("&#xFFFD;", out);
        } else if (strchr("<>&\"'", *at) != NULL) {
            (void)fprintf(out, "&#%d;", *at);
        } else if (*at < ' ' || *at == 0x7F) {
            (void)fputc(' ', out);
        } else {
            (void)fwrite(at, 1, (size_t)length, out);
        }
        at += length > 0 ? length : 1;
    }
}

HOLON_PRINTF(4, 0)
static void write_element(FILE *out, const char *tag, const char *style, const char *format,
                          va_list values) {
    char text[TEXT_BYTES];
    bool cut = vsnprintf(text, sizeof text, format, values) >= TEXT_BYTES;
    (void)fprintf(out, style[0] != '\0' ? "<%s class=\"%s\">" : "<%s%s>", tag, style);
    holon_html_text(out, text);
    (void)fprintf(out, "%s</%s>", cut ? "…" : "", tag);
}

void holon_html_element(FILE *out, const char *tag, const char *style, const char *format, ...) {
    va_list values;
    va_start(values, format);
    write_element(out, tag, style, format, values);
    va_end(values);
}

void holon_html_begin(FILE *out, const char *title) {
    (void)fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/>\n"
                "<meta http-equiv=\"Content-Security-Policy\" "
                "content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n"
                "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n",
                out);
    holon_html_element(out, "title", "", "%s", title);
    (void)fprintf(out, "\n<style>\n%s</style></head><body>\n", holon_report_style);
    (void)fputs("<svg class=\"patterns\" aria-hidden=\"true\"><pattern id=\"hatch\" width=\"6\" "
                "height=\"6\" patternUnits=\"userSpaceOnUse\" patternTransform=\"rotate(45)\">"
                "<rect width=\"6\" height=\"6\" fill=\"#fbdcd7\"/>"
                "<rect width=\"2\" height=\"6\" fill=\"#c62817\"/></pattern></svg>\n",
                out);
    holon_html_element(out, "h1", "", "%s", title);
}

void holon_html_end(FILE *out) {
    (void)fputs("<footer>Written by Holon " HOLON_VERSION "</footer></body></html>\n", out);
}

void holon_html_section(FILE *out, const char *id, const char *heading) {
    (void)fprintf(out, "\n<section id=\"%s\">", id);
    holon_html_element(out, "h2", "", "%s", heading);
}

void holon_html_section_end(FILE *out) {
    (void)fputs("</section>\n", out);
}

FILE *holon_html_part(holon_html_part_t *part, const char *id, const char *heading) {
    *part = (holon_html_part_t){.id = id, .heading = heading};
    return holon_buffer_open(&part->body);
}

void holon_html_parts_write(FILE *out, holon_html_part_t *parts, int count) {
    (void)fputs("<nav>", out);
    for (int i = 0; i < count; i++) {
        holon_buffer_close(&parts[i].body);
        if (parts[i].body.size > 0) {
            (void)fprintf(out, "<a href=\"#%s\">%s</a>", parts[i].id, parts[i].heading);
        }
    }
    (void)fputs("</nav>", out);
    for (int i = 0; i < count; i++) {
        if (parts[i].body.size > 0) {
            holon_html_section(out, parts[i].id, parts[i].heading);
            (void)fwrite(parts[i].body.text, 1, parts[i].body.size, out);
            holon_html_section_end(out);
        }
        free(parts[i].body.text);
    }
}

void holon_html_fact(FILE *out, const char *name, const char *format, ...) {
    (void)fputs("<div>", out);
    holon_html_element(out, "dt", "", "%s", name);
    va_list values;
    va_start(values, format);
    write_element(out, "dd", "", format, values);
    va_end(values);
    (void)fputs("</div>", out);
}

static int most_rows(const holon_html_table_t *table) {
    return table->most > 0 ? table->most : HOLON_HTML_ROWS;
}

/* Moves on by one column, and returns the style of the one that it leaves. */
static const char *next_column(holon_html_table_t *table) {
    const char *style = table->column[0] == '>' ? "number" : "";
    table->column += strcspn(table->column, "|");
    table->column += table->column[0] == '|';
    return style;
}

static void begin_table(holon_html_table_t *table) {
    (void)fprintf(table->out, "\n<table id=\"%s\">", table->id);
    if (table->caption != NULL) {
        holon_html_element(table->out, "caption", "", "%s", table->caption);
    }
    (void)fputs("<thead><tr>", table->out);
    for (table->column = table->headings; table->column[0] != '\0';) {
        const char *heading = table->column + (table->column[0] == '>');
        holon_html_element(table->out, "th", next_column(table), "%.*s", (int)strcspn(heading, "|"),
                           heading);
    }
    (void)fputs("</tr></thead><tbody>", table->out);
}

void holon_html_row(holon_html_table_t *table, const char *style) {
    if (table->rows++ == 0) {
        begin_table(table);
    }
    if (table->rows <= most_rows(table)) {
        (void)fputs(table->rows > 1 ? "</tr>\n" : "\n", table->out);
        (void)fprintf(table->out, style[0] != '\0' ? "<tr class=\"%s\">" : "<tr%s>", style);
        table->column = table->headings;
    }
}

void holon_html_cell(holon_html_table_t *table, const char *format, ...) {
    if (table->rows <= most_rows(table)) {
        va_list values;
        va_start(values, format);
        write_element(table->out, "td", next_column(table), format, values);
        va_end(values);
    }
}

void holon_html_share(holon_html_table_t *table, double share) {
    if (!isfinite(share)) {
        holon_html_cell(table, "–");
    } else if (table->rows <= most_rows(table)) {
        (void)fprintf(table->out,
                      "<td class=\"%s\">%.1f %%<span class=\"share\"><span style=\"width:%.0f%%\">"
                      "</span></span></td>",
                      next_column(table), 100 * share, 100 * fmax(0, fmin(1, share)));
    }
}

void holon_html_table_end(holon_html_table_t *table) {
    if (table->rows > 0) {
        (void)fputs("</tr></tbody></table>\n", table->out);
    }
    if (table->rows > most_rows(table)) {
        holon_html_element(table->out, "p", "note", "The table shows the first %d of %d rows.",
                           most_rows(table), table->rows);
    }
}
