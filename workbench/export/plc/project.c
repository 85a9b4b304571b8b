#include "workbench/export/plc/project.h"

#include <stdio.h>
#include <string.h>

#include "workbench/export/plc/identifier.h"

const char *holon_plc_type_name(holon_plc_type_t type) {
    static const char *const names[] = {"BOOL", "SINT",  "INT",  "UINT", "DINT",
                                        "REAL", "LREAL", "TIME", ""};
    return names[type];
}

holon_plc_group_t holon_plc_group(const holon_plc_variable_t *variable, bool external) {
    if (variable->address != NULL && !external) {
        return HOLON_PLC_LOCATED;
    }
    return variable->constant ? HOLON_PLC_CONSTANT : HOLON_PLC_ORDINARY;
}

static void append_time(holon_time_t time, char *text, size_t size) {
    static const struct {
        const char *name;
        holon_time_t length;
    } units[] = {
        {"d", 24 * HOLON_HOUR}, {"h", HOLON_HOUR}, {"m", 60 * HOLON_SECOND}, {"s", HOLON_SECOND}};
    holon_append(text, size, "T#");
    holon_time_t rest = time;
    for (int i = 0; i < HOLON_COUNT(units); i++) {
        if (rest >= units[i].length) {
            holon_append(text, size, "%d%s", (int)(rest / units[i].length), units[i].name);
            rest %= units[i].length;
        }
    }
    if (rest % HOLON_MILLISECOND != 0) {
        char fraction[16] = "";
        holon_append(fraction, sizeof fraction, "%06d", (int)(rest % HOLON_MILLISECOND));
        for (size_t end = strlen(fraction); fraction[end - 1] == '0'; end--) {
            fraction[end - 1] = '\0';
        }
        holon_append(text, size, "%d.%sms", (int)(rest / HOLON_MILLISECOND), fraction);
    } else if (rest > 0 || time == 0) {
        holon_append(text, size, "%dms", (int)(rest / HOLON_MILLISECOND));
    }
}

/* The fewest digits that give the same number, always with a decimal point. */
static void append_real(double number, bool single, char *text, size_t size) {
    char digits[40] = "";
    for (int count = single ? 6 : 15; count <= 17; count++) {
        (void)snprintf(digits, sizeof digits, "%.*G", count, number);
        double read = holon_read_number(digits, NULL);
        if (single ? (float)read == (float)number : read == number) {
            break;
        }
    }
    int mantissa = (int)strcspn(digits, "E");
    holon_append(text, size, "%.*s%s", mantissa, digits, strchr(digits, '.') != NULL ? "" : ".0");
    if (digits[mantissa] != '\0') {
        holon_append(text, size, "E%d", (int)holon_read_number(digits + mantissa + 1, NULL));
    }
}

void holon_plc_literal(holon_plc_type_t type, double number, char *text, size_t size) {
    if (type == HOLON_PLC_BOOL) {
        holon_append(text, size, "%s", number != 0 ? "TRUE" : "FALSE");
    } else if (type == HOLON_PLC_TIME) {
        append_time(holon_time_from_seconds(number), text, size);
    } else if (type == HOLON_PLC_REAL || type == HOLON_PLC_LREAL) {
        append_real(number, type == HOLON_PLC_REAL, text, size);
    } else {
        holon_append(text, size, "%.0f", number + 0.0);
    }
}

void holon_plc_comment(const char *comment, char *text, size_t size) {
    char ascii[4096] = "";
    holon_plc_transliterate(comment, ascii, sizeof ascii);
    for (const char *at = ascii; *at != '\0'; at++) {
        bool joins = (at[0] == '(' && at[1] == '*') || (at[0] == '*' && at[1] == ')') ||
                     (at[0] == '/' && at[1] == '/');
        int shown = *at == '{' ? '[' : *at;
        shown = *at == '}' ? ']' : shown;
        holon_append(text, size, "%c%s", *at < ' ' ? ' ' : shown, joins ? " " : "");
    }
}
