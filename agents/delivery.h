/* Watches whether an activity delivers the rate that was agreed. One that stays short, and is not
 * catching up, is capped at what it does deliver. The cap is lifted after a while to try again, and
 * for twice as long each time that fails. */
#pragma once

#include "agents/post.h"
#include "model/capability.h"

typedef struct {
    double cap; /* INFINITY for none */
    holon_time_t lifted_at;
    holon_time_t short_since; /* or HOLON_NEVER */
    double first;             /* the actual rate then */
    double sum;               /* of it over the second half of the wait */
    int samples;
    holon_time_t sound_since;
    int setbacks;
} holon_delivery_t;

void holon_delivery_init(holon_delivery_t *delivery);
void holon_delivery_step(holon_delivery_t *delivery, const holon_activity_t *activity,
                         const double *signals, holon_post_t *post);

/* True if steps with the same signals change nothing, however many there are. */
static inline bool holon_delivery_is_sound(const holon_delivery_t *delivery) {
    return delivery->setbacks == 0 && delivery->short_since == HOLON_NEVER;
}
