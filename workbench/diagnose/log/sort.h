/* Sorts the places of a log's rows by time, in temporary files and a fixed amount of memory. */
#pragma once

#include "workbench/diagnose/log/lines.h"
#include "workbench/diagnose/log/stamp.h"

typedef struct {
    int64_t seconds;
    int64_t offset;
    int32_t nanoseconds;
    int32_t rank; /* decides between equal times */
    int32_t length;
    int32_t number;
} holon_row_place_t;

typedef struct holon_sorter holon_sorter_t;

/* Errors are reported to `lines`. */
holon_sorter_t *holon_sorter_new(holon_lines_t *lines);
void holon_sorter_destroy(holon_sorter_t **sorter);

void holon_sorter_add(holon_sorter_t *sorter, const holon_row_place_t *place);

/* Ends the adding. Rewind before reading. */
void holon_sorter_sort(holon_sorter_t *sorter);

void holon_sorter_rewind(holon_sorter_t *sorter);
bool holon_sorter_next(holon_sorter_t *sorter, holon_row_place_t *place);
double holon_sorter_progress(const holon_sorter_t *sorter);
