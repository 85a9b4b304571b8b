/* Where a unit deals with operators: it answers their requests, and logs every command with who
 * gave it. It keeps the unit's recent notes and messages for them to fetch. */
#pragma once

#include "coordinator/node/link.h"
#include "units/recall.h"

typedef struct holon_desk holon_desk_t;
struct holon_station;

holon_desk_t *holon_desk_new(struct holon_station *station);
void holon_desk_destroy(holon_desk_t **desk);

/* These two are for a node's config; the context is the desk. */
void holon_desk_take_request(void *context, const holon_visit_t *visit);
void holon_desk_note_message(void *context, holon_time_t time, const uint8_t *bytes, size_t size);

void holon_desk_note_report(holon_desk_t *desk, const Holon__Report *report);
void holon_desk_note_timers(holon_desk_t *desk, const holon_kept_t *items, int count);

/* Carries out the requests that have come. A command is confirmed once a scan has taken it and it
 * is in the store. One that comes again is confirmed again, and not carried out. */
void holon_desk_serve(holon_desk_t *desk);
