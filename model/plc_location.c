#include "model/plc_location.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DIGITS = 5 };

static bool read_digits(const char **text, long *number) {
    size_t digits = strspn(*text, "0123456789");
    *number = strtol(*text, NULL, 10);
    *text += digits;
    return digits > 0 && digits <= MOST_DIGITS;
}

bool holon_plc_location_parse(const char *text, holon_plc_location_t *location) {
    text += *text == '%';
    *location = (holon_plc_location_t){.area = (char)toupper((unsigned char)*text), .size = 'X'};
    if (*text == '\0' || strchr("IQM", location->area) == NULL) {
        return false;
    }
    text++;
    if (isalpha((unsigned char)*text)) {
        location->size = (char)toupper((unsigned char)*text++);
    }
    if (strchr("XWDL", location->size) == NULL || !read_digits(&text, &location->number)) {
        return false;
    }
    if (location->size == 'X' && (*text++ != '.' || !read_digits(&text, &location->bit))) {
        return false;
    }
    return *text == '\0';
}

const char *holon_plc_location_text(holon_arena_t *arena, const holon_plc_location_t *location) {
    return location->size == 'X' ? holon_arena_format(arena, "%%%cX%ld.%ld", location->area,
                                                      location->number, location->bit)
                                 : holon_arena_format(arena, "%%%c%c%ld", location->area,
                                                      location->size, location->number);
}
