/* Publishes a unit's signals to an MQTT broker. All that can wait, the name lookup included, is
 * done on a thread of its own. The calls below are for one other thread. */
#pragma once

#include "model/scada.h"

typedef struct holon_publisher holon_publisher_t;

/* Reads the password and starts connecting. Returns NULL with the reason in `error`. */
holon_publisher_t *holon_publisher_new(const holon_mqtt_def_t *def, char *error, size_t size);

/* Says "offline", waiting two seconds at most for the broker. */
void holon_publisher_destroy(holon_publisher_t **publisher);

/* Takes the signals and the period of another definition, and keeps the connection. A definition
 * must last until the next is bound. */
void holon_publisher_bind(holon_publisher_t *publisher, const holon_mqtt_def_t *def);

/* Gives it a scan's signals, which count as bad once the monotonic clock passes `fresh_until`. */
void holon_publisher_update(holon_publisher_t *publisher, const double *signals,
                            int64_t fresh_until);

/* Returns true once for each loss of the broker, with its cause, and for each return, with "". */
bool holon_publisher_take_news(holon_publisher_t *publisher, char *cause, size_t size);
