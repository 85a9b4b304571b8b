/* A scenario's names as IEC 61131-3 identifiers, which are ASCII and ignore case. */
#pragma once

#include "model/names.h"

/* Returns the letters and digits of `wanted` in ASCII, with one '_' for whatever stands between
 * them. It starts with a letter. */
const char *holon_plc_stem(holon_arena_t *arena, const char *wanted);

/* Returns the identifier closest to `wanted`, which is any UTF-8 text: dots become '_', a reserved
 * word gains "_x", and one that is in `taken` gains "_2", "_3"... It is added to `taken` in upper
 * case. */
const char *holon_plc_identifier(holon_arena_t *arena, holon_names_t *taken, const char *wanted);

/* Appends UTF-8 text in ASCII, as holon_append(). Accents are dropped, Greek and Cyrillic are spelt
 * in Latin letters, and any other character is written by its number, as "u6C34". */
void holon_plc_transliterate(const char *text, char *ascii, size_t size);
