#include "model/work.h"

#include <string.h>

holon_time_t holon_transport_time(const holon_transport_times_t *times, const char *from,
                                  const char *to) {
    holon_time_t takes = times->usual;
    for (int i = 0; i < times->route_count; i++) {
        const holon_route_t *route = &times->routes[i];
        if (strcmp(route->from, from) == 0 && strcmp(route->to, to) == 0) {
            return route->takes;
        }
        takes = strcmp(route->from, to) == 0 && strcmp(route->to, from) == 0 ? route->takes : takes;
    }
    return takes;
}
