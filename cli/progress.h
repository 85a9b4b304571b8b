/* The line that a long simulation or search keeps on standard error, if that is a terminal. */
#pragma once

#include "model/duration.h"

typedef struct {
    bool wanted;
    holon_time_t started; /* by the machine's clock, like the next */
    holon_time_t due;
    int columns; /* on the screen now */
} holon_progress_t;

holon_progress_t holon_progress_start(void);

/* Draws it after the first second, a few times a second at most. `end` may be HOLON_NEVER. */
void holon_progress_show(holon_progress_t *progress, holon_time_t time, holon_time_t end);

/* As that, for a search that has done so many of `what`. */
void holon_progress_count(holon_progress_t *progress, const char *what, uint64_t done);

/* As that with a bar, for work of which `before` was done earlier and `done` since the start. */
void holon_progress_bar(holon_progress_t *progress, const char *what, int before, int done,
                        int total);

void holon_progress_erase(holon_progress_t *progress);
