#include "workbench/diagnose/excerpt.h"

#include <string.h>

enum { VISITS_BEFORE = HOLON_EXCERPT_VISITS * 2 / 3 };

static void keep(holon_excerpt_t *excerpt, holon_point_t visit) {
    if (excerpt->count < HOLON_EXCERPT_VISITS) {
        excerpt->visits[excerpt->count++] = visit;
    }
}

void holon_excerpts_add(holon_excerpts_t *excerpts, holon_time_t time, int id, bool deviated) {
    holon_excerpt_t *incident = &excerpts->incident;
    if (!deviated && incident->count == VISITS_BEFORE) {
        incident->count--;
        memmove(incident->visits, incident->visits + 1, incident->count * sizeof(holon_point_t));
    }
    keep(&excerpts->opening, (holon_point_t){time, id});
    keep(incident, (holon_point_t){time, id});
}
