/* What each column of a log is for, judged from its first rows. */
#pragma once

#include "workbench/diagnose/log/log.h"
#include "workbench/diagnose/log/sample.h"

/* A column that the log lacks is -1. */
typedef struct {
    holon_sample_t sample;
    int time;
    int clock; /* the time of day, where `time` holds only the date */
    int milliseconds;
    int name; /* with a row per sample */
    int value;
    int quality;
    bool numeric;  /* the times are numbers */
    double unit;   /* the seconds in 1 of them */
    bool dated;    /* the times tell the date */
    int64_t epoch; /* the seconds from their zero to 1970 */
} holon_layout_t;

/* Reports and returns false if the file is no log. */
bool holon_layout_find(holon_arena_t *arena, holon_lines_t *lines,
                       const holon_log_options_t *options, holon_layout_t *layout);

/* False for a column of times or of row numbers. */
bool holon_layout_has_signal(const holon_layout_t *layout, int column);

void holon_layout_describe(const holon_layout_t *layout, char *text, size_t size);
