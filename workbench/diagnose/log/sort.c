#include "workbench/diagnose/log/sort.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RUN = 16384, WINDOW = 512 };

/* Reads a stretch of the file. */
typedef struct {
    int64_t at;
    int64_t end;
    int64_t loaded; /* the place after the window */
    holon_row_place_t window[WINDOW];
} cursor_t;

struct holon_sorter {
    holon_lines_t *lines;
    FILE *file;
    int64_t count;
    holon_row_place_t run[RUN];
    cursor_t cursors[2];
};

holon_sorter_t *holon_sorter_new(holon_lines_t *lines) {
    holon_sorter_t *sorter = holon_alloc(1, sizeof(*sorter));
    sorter->lines = lines;
    sorter->file = holon_lines_scratch(lines);
    return sorter;
}

void holon_sorter_destroy(holon_sorter_t **sorter) {
    if (*sorter != NULL && (*sorter)->file != NULL) {
        (void)fclose((*sorter)->file);
    }
    free(*sorter);
    *sorter = NULL;
}

static int compare_places(const void *first, const void *second) {
    const holon_row_place_t *a = first;
    const holon_row_place_t *b = second;
    if (a->seconds != b->seconds) {
        return a->seconds < b->seconds ? -1 : 1;
    }
    return a->nanoseconds != b->nanoseconds ? a->nanoseconds - b->nanoseconds : a->rank - b->rank;
}

static void check(holon_sorter_t *sorter, bool done) {
    if (!done) {
        holon_lines_fail(sorter->lines, 0, "cannot be sorted in a temporary file: %s; set TMPDIR",
                         strerror(errno));
    }
}

static void write_run(holon_sorter_t *sorter, size_t count) {
    if (sorter->file != NULL) {
        qsort(sorter->run, count, sizeof(*sorter->run), compare_places);
        check(sorter, fwrite(sorter->run, sizeof(*sorter->run), count, sorter->file) == count &&
                          fflush(sorter->file) == 0);
    }
}

void holon_sorter_add(holon_sorter_t *sorter, const holon_row_place_t *place) {
    sorter->run[sorter->count++ % RUN] = *place;
    if (sorter->count % RUN == 0) {
        write_run(sorter, RUN);
    }
}

/* A stretch starts at a multiple of the window. */
static cursor_t *place_cursor(holon_sorter_t *sorter, int which, int64_t from, int64_t length) {
    cursor_t *cursor = &sorter->cursors[which];
    cursor->at = from;
    cursor->loaded = from;
    cursor->end = from + length < sorter->count ? from + length : sorter->count;
    return cursor;
}

static const holon_row_place_t *peek(holon_sorter_t *sorter, cursor_t *cursor) {
    if (cursor->at >= cursor->end || holon_lines_failed(sorter->lines)) {
        return NULL;
    }
    if (cursor->at == cursor->loaded) {
        check(sorter, pread(fileno(sorter->file), cursor->window, sizeof(cursor->window),
                            cursor->at * (int64_t)sizeof(*cursor->window)) > 0);
        cursor->loaded += WINDOW;
    }
    return holon_lines_failed(sorter->lines) ? NULL : &cursor->window[cursor->at % WINDOW];
}

static void merge_pair(holon_sorter_t *sorter, int64_t from, int64_t length, FILE *merged) {
    cursor_t *left = place_cursor(sorter, 0, from, length);
    cursor_t *right = place_cursor(sorter, 1, from + length, length);
    for (;;) {
        const holon_row_place_t *a = peek(sorter, left);
        const holon_row_place_t *b = peek(sorter, right);
        if (a == NULL && b == NULL) {
            return;
        }
        bool first = b == NULL || (a != NULL && compare_places(a, b) < 0);
        check(sorter, fwrite_unlocked(first ? a : b, sizeof(*a), 1, merged) == 1);
        (first ? left : right)->at++;
    }
}

void holon_sorter_sort(holon_sorter_t *sorter) {
    write_run(sorter, (size_t)(sorter->count % RUN));
    for (int64_t length = RUN; length < sorter->count; length *= 2) {
        FILE *merged =
            holon_lines_failed(sorter->lines) ? NULL : holon_lines_scratch(sorter->lines);
        if (merged == NULL) {
            return;
        }
        for (int64_t from = 0; from < sorter->count; from += 2 * length) {
            merge_pair(sorter, from, length, merged);
        }
        check(sorter, fflush(merged) == 0);
        (void)fclose(sorter->file);
        sorter->file = merged;
    }
}

void holon_sorter_rewind(holon_sorter_t *sorter) {
    place_cursor(sorter, 0, 0, sorter->count);
}

bool holon_sorter_next(holon_sorter_t *sorter, holon_row_place_t *place) {
    const holon_row_place_t *next = peek(sorter, &sorter->cursors[0]);
    if (next != NULL) {
        *place = *next;
        sorter->cursors[0].at++;
    }
    return next != NULL;
}

double holon_sorter_progress(const holon_sorter_t *sorter) {
    return sorter->count > 0 ? (double)sorter->cursors[0].at / (double)sorter->count : 1;
}
