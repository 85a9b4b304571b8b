/* Texts and numbers, written so that a reader of the file gets them back as they were. */
#pragma once

#include <stdio.h>

/* Writes the fewest digits that read back as the same number. */
void holon_write_exact_number(FILE *out, double number);

/* Returns the bytes of the character that a UTF-8 text starts with, if YAML forbids it or takes it
 * for a line end, and otherwise 0. */
int holon_yaml_unfit_bytes(const char *text);

/* Writes a UTF-8 text between single quotes, or with escapes between double ones if it has such a
 * character. */
void holon_write_yaml_text(FILE *out, const char *text);

/* Writes `# text` and a line end, with a space for each such character. */
void holon_write_yaml_comment(FILE *out, const char *text);
