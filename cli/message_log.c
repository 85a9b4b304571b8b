#include "cli/message_log.h"

#include "cli/json.h"

void holon_log_message(FILE *file, const Holon__Report__Logged *message) {
    json_t *line = holon_json_envelope(&message->envelope, holon_seconds(message->time_ns));
    if (line != NULL) {
        json_object_set_new(line, "lost", json_boolean(message->lost));
        json_object_set_new(line, "bytes", json_integer((json_int_t)message->envelope.len));
        json_dumpf(line, file, JSON_COMPACT | JSON_REAL_PRECISION(15));
        (void)fputc('\n', file);
        json_decref(line);
    }
}
