/* Two short parts of a log, kept visit by visit for drawing: its opening, and the visits around its
 * first deviation. */
#pragma once

#include "workbench/report/series.h"

enum { HOLON_EXCERPT_VISITS = 48 };

typedef struct {
    holon_point_t visits[HOLON_EXCERPT_VISITS]; /* when each began, and the id of its state */
    int count;
} holon_excerpt_t;

/* Start with all zero. */
typedef struct {
    holon_excerpt_t opening;
    holon_excerpt_t incident; /* until there is a deviation, the latest visits */
} holon_excerpts_t;

/* `deviated` says that there was a deviation before this visit. */
void holon_excerpts_add(holon_excerpts_t *excerpts, holon_time_t time, int id, bool deviated);
