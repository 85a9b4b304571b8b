/* The live table that `holon run` keeps at the foot of a terminal, below the story. */
#pragma once

#include "coordinator/launcher/fleet.h"
#include "coordinator/observer/observer.h"

/* Start with all zero. */
typedef struct {
    int rows; /* on the screen now */
    int64_t drawn_at;
} holon_table_t;

/* Draws it anew, a few times a second at most. */
void holon_table_draw(holon_table_t *table, const holon_observer_t *observer,
                      const holon_fleet_t *fleet, int name_width);

/* Takes it off the screen. The argument is a holon_table_t. */
void holon_table_erase(void *table);
