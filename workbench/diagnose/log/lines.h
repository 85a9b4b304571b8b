/* The lines of a file of any size, through one buffer. A pipe, or a file in UTF-16 or UTF-32, is
 * first copied to a temporary file, so that it can be read again. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "model/diagnostics.h"

enum { HOLON_MAX_LINE_BYTES = 4 * 1024 * 1024, HOLON_LINE_SLACK = 32 };

typedef struct {
    /* Without its line end. text[length] may be written, and HOLON_LINE_SLACK bytes from there may
     * be read. It lasts until the next line is read. */
    char *text;
    int length;
    int number;
    int64_t offset;
    bool unended;
} holon_line_t;

typedef struct holon_lines holon_lines_t;

/* Reports and returns NULL if the file cannot be read. `name` must outlive the lines. */
holon_lines_t *holon_lines_open(const char *path, const char *name,
                                holon_diagnostics_t *diagnostics);
void holon_lines_close(holon_lines_t **lines);

/* Returns false at the end or after an error. A line break within quotes stays in the line. */
bool holon_lines_next(holon_lines_t *lines, holon_line_t *line);
void holon_lines_seek(holon_lines_t *lines, int64_t offset, int number);

/* Fills in the text of a line that was read before. Seek before the next holon_lines_next(). */
bool holon_lines_fetch(holon_lines_t *lines, holon_line_t *line);

/* Reports the first error of a file, and returns false. */
bool holon_lines_fail(holon_lines_t *lines, int number, const char *format, ...) HOLON_PRINTF(3, 4);
bool holon_lines_failed(const holon_lines_t *lines);

double holon_lines_progress(const holon_lines_t *lines);

/* Returns a file without a name in TMPDIR, or reports and returns NULL. */
FILE *holon_lines_scratch(holon_lines_t *lines);
