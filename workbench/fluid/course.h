/* A continuous net through time. Its steps are as long as the change of the flows allows, so a
 * steady net costs next to nothing, and the times between their ends are interpolated. */
#pragma once

#include "workbench/fluid/net.h"

typedef struct holon_course holon_course_t;

/* `nets` must outlive it. */
holon_course_t *holon_course_new(const holon_nets_t *nets);
void holon_course_destroy(holon_course_t **course);

/* Goes on under `net`, which it takes over, as far as `horizon` at most. It must be called first,
 * and again only at the horizon. This and the next return NULL, or why it cannot go on. */
const char *holon_course_resume(holon_course_t *course, holon_fluid_net_t *net,
                                holon_time_t horizon);

/* Writes the marking and the firings at that time to the unit's signals. Time only goes forward. */
const char *holon_course_reach(holon_course_t *course, holon_time_t time, double *signals);

/* Returns a transition's firings per second at the end of the last step, and what limits them. */
double holon_course_flow(const holon_course_t *course, int transition, holon_flow_reason_t *reason);
