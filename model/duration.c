#include "model/duration.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/memory.h"

double holon_duration_unit(const char *text, size_t length) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"ms", 1e-3}, {"s", 1}, {"min", 60}, {"h", 3600}, {"d", 86400}};
    for (int i = 0; i < HOLON_COUNT(units); i++) {
        if (strlen(units[i].name) == length && memcmp(units[i].name, text, length) == 0) {
            return units[i].seconds;
        }
    }
    return 0;
}

bool holon_duration_parse(const char *text, holon_time_t *duration) {
    if (!isdigit((unsigned char)text[0]) && text[0] != '.') {
        return false;
    }
    char *end = NULL;
    double number = holon_read_number(text, &end);
    end += strspn(end, " ");
    double unit = holon_duration_unit(end, strlen(end));
    bool plain_zero = number == 0 && *end == '\0';
    if ((unit == 0 && !plain_zero) || number * unit > holon_seconds(HOLON_LONGEST)) {
        return false;
    }
    *duration = holon_time_from_seconds(number * unit);
    return true;
}

double holon_read_number(const char *text, char **end) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    double number = strtod_l(text, end, plain);
    freelocale(plain);
    return number;
}
