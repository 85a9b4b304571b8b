#include "workbench/literal.h"

#include <float.h>
#include <stdbool.h>

#include "model/duration.h"

void holon_write_exact_number(FILE *out, double number) {
    char text[32] = "";
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(text, sizeof text, "%.*g", digits, number);
        if (holon_read_number(text, NULL) == number) {
            break;
        }
    }
    (void)fputs(text, out);
}

int holon_yaml_unfit_bytes(const char *text) {
    const unsigned char *at = (const unsigned char *)text;
    if (at[0] < ' ' || at[0] == 0x7f) {
        return 1;
    }
    if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0) {
        return 2;
    }
    bool separator = at[0] == 0xe2 && at[1] == 0x80 && (at[2] & 0xfe) == 0xa8;
    bool noncharacter = at[0] == 0xef && at[1] == 0xbf && at[2] >= 0xbe;
    return separator || noncharacter ? 3 : 0;
}

static unsigned code_point(const char *at, int bytes) {
    unsigned code = (unsigned char)at[0] & (0xffU >> bytes);
    for (int i = 1; i < bytes; i++) {
        code = code << 6 | (at[i] & 0x3fU);
    }
    return code;
}

static void write_escaped(FILE *out, const char *text) {
    (void)fputc('"', out);
    for (; *text != '\0'; text++) {
        int bytes = holon_yaml_unfit_bytes(text);
        if (bytes > 0) {
            (void)fprintf(out, "\\u%04X", code_point(text, bytes));
            text += bytes - 1;
        } else {
            (void)fprintf(out, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
        }
    }
    (void)fputc('"', out);
}

void holon_write_yaml_text(FILE *out, const char *text) {
    for (const char *at = text; *at != '\0'; at++) {
        if (holon_yaml_unfit_bytes(at) > 0) {
            write_escaped(out, text);
            return;
        }
    }
    (void)fputc('\'', out);
    for (; *text != '\0'; text++) {
        (void)fprintf(out, "%s%c", *text == '\'' ? "'" : "", *text);
    }
    (void)fputc('\'', out);
}

void holon_write_yaml_comment(FILE *out, const char *text) {
    (void)fputs("# ", out);
    while (*text != '\0') {
        int bytes = holon_yaml_unfit_bytes(text);
        (void)fputc(bytes > 0 ? ' ' : *text, out);
        text += bytes > 0 ? bytes : 1;
    }
    (void)fputc('\n', out);
}
