/* Text files as people save them. Every reader of a user's file decodes it here. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "model/diagnostics.h"

enum { HOLON_MAX_FILE_BYTES = 4 * 1024 * 1024 };

/* A file's bytes, as they are on disk. */
typedef struct {
    const char *path;
    const char *bytes;
    size_t size;
} holon_source_t;

/* Reads a whole file into the arena. Returns NULL, or why the file cannot be read. */
const char *holon_source_read(holon_arena_t *arena, const char *path, holon_source_t *source);

/* As that, but reports why not and returns false. */
bool holon_source_load(holon_arena_t *arena, const char *path, holon_source_t *source,
                       holon_diagnostics_t *diagnostics);

/* As holon_source_read() with a limit of its own, a whole number of MiB. */
const char *holon_source_read_within(holon_arena_t *arena, const char *path, size_t limit,
                                     holon_source_t *source);

/* Returns the encoding that the first bytes show, or NULL for an 8-bit file with no mark. */
const char *holon_source_encoding(const holon_source_t *source);

/* Returns the file as UTF-8 with "\n" line ends, no byte-order mark and plain spaces for no-break
 * ones. It may be UTF-8, UTF-16, UTF-32 or Windows-1252. Reports and returns NULL if it is not
 * text. */
char *holon_source_decode(holon_arena_t *arena, const holon_source_t *source,
                          holon_diagnostics_t *diagnostics);

/* As that for a file that names its encoding. A byte-order mark counts for more than the name. */
char *holon_source_decode_as(holon_arena_t *arena, const holon_source_t *source,
                             const char *encoding, holon_diagnostics_t *diagnostics);

/* Returns the number of characters in the first `bytes` of a UTF-8 text. */
int holon_text_width(const char *text, size_t bytes);

/* As that for all of it. */
static inline int holon_text_length(const char *text) {
    return holon_text_width(text, strlen(text));
}

/* Returns the ending of a noun that is counted. */
static inline const char *holon_plural(int64_t count) {
    return count == 1 ? "" : "s";
}
