/* Places to write aside: a file in memory, and one on disk that has no name. */
#pragma once

#include <stdio.h>

#include "model/memory.h"

/* It must stay where it is while it is open. */
typedef struct {
    FILE *file;
    char *text;
    size_t size;
} holon_buffer_t;

/* Returns where to write. */
FILE *holon_buffer_open(holon_buffer_t *buffer);

/* Returns the text, which has `size` bytes and a terminator, to be released with free(). */
char *holon_buffer_close(holon_buffer_t *buffer);

/* As that, but the text lives in the arena. */
char *holon_buffer_keep(holon_buffer_t *buffer, holon_arena_t *arena);

/* Returns TMPDIR, or /tmp if that is unset or empty. */
const char *holon_scratch_folder(void);

/* Returns a file in that folder which is gone once it is closed, or NULL with errno set. */
FILE *holon_scratch_file(void);
