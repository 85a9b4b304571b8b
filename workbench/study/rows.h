/* A study's runs as CSV. The last cell of a row holds the format's version, the study's digest and
 * the row's, so a row that is torn, edited or from another study is never taken for a result. */
#pragma once

#include <stdio.h>

#include "workbench/study/study.h"

void holon_rows_write_header(FILE *out, const holon_study_t *study);
void holon_rows_write(FILE *out, const holon_study_t *study, int number);

/* Writes the header and every run that is done, in order. */
void holon_rows_write_all(FILE *out, const holon_study_t *study);

typedef struct {
    const char *problem; /* NULL, or why reading stopped at `line`; in the study's arena */
    int line;
    int rows;
    long whole_bytes; /* up to the end of the last line that is whole */
    bool open_line;   /* that line lacks its end */
} holon_rows_read_t;

/* Records the rows of a file in the study. A last line that was cut short is passed over. */
holon_rows_read_t holon_rows_read(FILE *in, holon_study_t *study, bool allow_repeats);
