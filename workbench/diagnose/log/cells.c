#include "workbench/diagnose/log/cells.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/text.h"

enum { MAX_TEXT = 250 };

static int starts_with(const char *at, const char *end, const char *text) {
    int length = (int)strlen(text);
    return end - at >= length && memcmp(at, text, (size_t)length) == 0 ? length : 0;
}

/* Returns the bytes of the space at `at`, which may be a no-break one. */
static int space_at(const char *at, const char *end) {
    if (at >= end || (*at > ' ' && *at < 0x7F)) {
        return 0;
    }
    return *at == ' ' || *at == '\t' || *at == '\xA0'
               ? 1
               : starts_with(at, end, "\xC2\xA0") + starts_with(at, end, "\xE2\x80\xAF");
}

static holon_cell_t trimmed(const char *from, const char *to) {
    for (int size = space_at(from, to); size > 0; size = space_at(from, to)) {
        from += size;
    }
    while (to > from) {
        if (to - from >= 2 && to[-1] == '\xA0' && to[-2] == '\xC2') {
            to -= 2;
        } else if (to[-1] == ' ' || to[-1] == '\t' || to[-1] == '\0' ||
                   (to[-1] == '\xA0' && to - from >= 2 && (unsigned char)to[-2] < 0x80)) {
            to--;
        } else {
            break;
        }
    }
    return (holon_cell_t){from, (int)(to - from)};
}

static const char *closing_quote(const char *at, const char *end) {
    for (; at < end; at++) {
        if (*at == '"' && (at + 1 == end || *++at != '"')) {
            return *at == '"' ? at : at - 1;
        }
    }
    return NULL;
}

const char *holon_cell_take(const char *at, const char *end, char separator, holon_cell_t *cell) {
    while (at < end && *at == ' ') {
        at++;
    }
    const char *open = at + (at < end && *at == '='); /* a spreadsheet's ="007" */
    const char *close = open < end && *open == '"' ? closing_quote(open + 1, end) : NULL;
    const char *stop = close != NULL ? close : at;
    while (stop < end && *stop != separator) {
        stop++;
    }
    bool quoted = close != NULL && trimmed(close + 1, stop).length == 0;
    *cell = quoted ? trimmed(open + 1, close) : trimmed(at, stop);
    return stop + 1;
}

int holon_cells_split(holon_cell_t line, char separator, holon_cell_t *cells, int limit) {
    const char *end = line.text + line.length;
    int count = 0;
    for (const char *at = line.text; at <= end && count < limit; count++) {
        at = holon_cell_take(at, end, separator, &cells[count]);
    }
    return count;
}

bool holon_cell_among(holon_cell_t cell, const char *words) {
    while (*words != '\0') {
        const char *end = strchrnul(words, ' ');
        if (end - words == cell.length && strncasecmp(words, cell.text, (size_t)cell.length) == 0) {
            return true;
        }
        words = end + (*end == ' ');
    }
    return false;
}

char *holon_cell_text(holon_arena_t *arena, holon_cell_t cell) {
    char text[MAX_TEXT + 4];
    size_t length = 0;
    bool ascii = true;
    for (int i = 0; i < cell.length && length < sizeof(text); i++) {
        unsigned char byte = (unsigned char)cell.text[i];
        if (length >= MAX_TEXT && (byte & 0xC0) != 0x80) {
            break;
        }
        i += i + 1 < cell.length && ((byte == '"' && cell.text[i + 1] == '"') ||
                                     (byte == '\r' && cell.text[i + 1] == '\n'));
        text[length++] = (char)(byte < ' ' || byte == 0x7F ? ' ' : byte);
        ascii &= byte < 0x80;
    }
    if (ascii) {
        return holon_arena_text(arena, text, length);
    }
    holon_diagnostics_t *ignored = holon_diagnostics_new();
    char *decoded = holon_source_decode(arena, &(holon_source_t){"", text, length}, ignored);
    holon_diagnostics_destroy(&ignored);
    if (decoded == NULL) {
        for (size_t i = 0; i < length; i++) {
            text[i] = (char)((unsigned char)text[i] < 0x80 ? text[i] : '?');
        }
        decoded = holon_arena_text(arena, text, length);
    }
    return decoded;
}

static int digits_at(const char *at, const char *end) {
    int count = 0;
    while (at + count < end && holon_is_digit(at[count])) {
        count++;
    }
    return count;
}

static const char *take_digits(const char *at, const char *end, bool fraction,
                               holon_numeral_t *numeral) {
    for (; at < end && holon_is_digit(*at); at++) {
        if (numeral->digits < UINT64_C(1000000000000000000)) {
            numeral->digits = numeral->digits * 10 + (uint64_t)(*at - '0');
            numeral->exponent -= fraction;
        } else {
            numeral->exponent += !fraction;
        }
    }
    return at;
}

/* Takes the groups of three digits after the first digits of a number. */
static const char *take_thousands(const char *at, const char *end, char grouping,
                                  holon_numeral_t *numeral) {
    char mark = *at;
    bool point = mark == '.' || mark == ',';
    int size = point || mark == '\'' ? 1 : space_at(at, end) + starts_with(at, end, "\xE2\x80\x99");
    if (size == 0 || digits_at(at + size, end) != 3) {
        return at;
    }
    if (point) {
        const char *after = at + 4;
        numeral->doubtful = after == end || (*after != '.' && *after != ',');
        if (!numeral->doubtful) {
            numeral->decimal_mark = mark == '.' ? ',' : '.';
        } else if (mark != grouping || (after < end && tolower((unsigned char)*after) == 'e')) {
            return at;
        }
    }
    while (end - at > size && *at == mark && digits_at(at + size, end) == 3) {
        at = take_digits(at + size, end, false, numeral);
    }
    return at;
}

static const char *take_exponent(const char *at, const char *end, holon_numeral_t *numeral) {
    if (end - at < 2 || (*at != 'e' && *at != 'E')) {
        return at;
    }
    const char *digit = at + 1 + (at[1] == '-' || at[1] == '+');
    int count = digits_at(digit, end);
    if (count == 0 || count > 3) {
        return at;
    }
    int power = 0;
    for (int i = 0; i < count; i++) {
        power = power * 10 + (digit[i] - '0');
    }
    numeral->exponent += at[1] == '-' ? -power : power;
    return digit + count;
}

static bool is_unit(holon_cell_t cell) {
    return holon_cell_among(cell, "% s ms us ns min h sec bar mbar pa kpa mpa psi v mv kv ma w kw "
                                  "kwh hz rpm mm cm m kg g l l/s l/min l/h m3 m3/h m/s kg/h t/h "
                                  "\xC2\xB0"
                                  "c \xB0"
                                  "c \xC2\xB0"
                                  "f \xB0"
                                  "f");
}

bool holon_cell_numeral(holon_cell_t cell, char grouping, holon_numeral_t *numeral) {
    const char *at = cell.text;
    const char *end = at + cell.length;
    *numeral = (holon_numeral_t){0};
    at += starts_with(at, end, "'");
    int minus = starts_with(at, end, "-") + starts_with(at, end, "\xE2\x88\x92");
    if (end - at > 2 && *at == '(' && end[-1] == ')') {
        minus = 1;
        end--;
    }
    numeral->negative = minus > 0;
    at += minus > 0 ? minus : starts_with(at, end, "+");
    const char *first = at;
    at = take_digits(at, end, false, numeral);
    if (at < end && at > first && at - first <= 3 && *first != '0') {
        at = take_thousands(at, end, grouping, numeral);
    }
    if (at < end && (*at == '.' || *at == ',') && (at > first || digits_at(at + 1, end) > 0)) {
        numeral->decimal_mark = (char)(numeral->doubtful ? '\0' : *at);
        at = take_digits(at + 1, end, true, numeral);
    }
    if (at == first) {
        return false;
    }
    if (minus == 0 && end - at == 1 && *at == '-') {
        numeral->negative = true;
        at++;
    }
    numeral->unit = trimmed(take_exponent(at, end, numeral), end);
    return numeral->unit.length == 0 || is_unit(numeral->unit);
}

double holon_numeral_value(const holon_numeral_t *numeral) {
    int power = abs(numeral->exponent);
    double scale = power > 22 ? pow(10, power) : 1;
    for (int i = 0; power <= 22 && i < power; i++) {
        scale *= 10;
    }
    double size = (double)numeral->digits;
    size = numeral->exponent < 0 || size == 0 ? size / scale : size * scale;
    return numeral->negative ? 0 - size : size;
}

/* 0x1F, and 16#1F as a PLC writes it. */
static bool read_hexadecimal(holon_cell_t cell, double *value) {
    const char *end = cell.text + cell.length;
    int prefix = starts_with(cell.text, end, "0x") + starts_with(cell.text, end, "16#");
    if (prefix == 0 || cell.length == prefix || cell.length > prefix + 16) {
        return false;
    }
    *value = 0;
    for (const char *at = cell.text + prefix; at < end; at++) {
        if (!isxdigit((unsigned char)*at)) {
            return false;
        }
        *value = *value * 16 + (holon_is_digit(*at) ? *at - '0' : (*at | ' ') - 'a' + 10);
    }
    return true;
}

static bool is_historians_error(holon_cell_t cell) {
    static const char *const errors[] = {"bad input",  "bad quality", "bad value", "i/o timeout",
                                         "comm fail",  "no data",     "scan off",  "calc failed",
                                         "pt created", "not connect"};
    for (int i = 0; i < HOLON_COUNT(errors); i++) {
        if (cell.length == (int)strlen(errors[i]) &&
            strncasecmp(cell.text, errors[i], strlen(errors[i])) == 0) {
            return true;
        }
    }
    return false;
}

bool holon_cell_value(holon_cell_t cell, char grouping, double *value) {
    static const struct {
        const char *words;
        double value;
    } meanings[] = {{"false off no falsch faux falso", 0},
                    {"true on yes wahr vrai verdadero vero", 1},
                    {"nan -nan bad #n/a n/a na null \\n - -- --- ? ??? inf -inf +inf infinity "
                     "-infinity #value! #div/0! #num! #ref! #name? #null! #nv 1.#qnan -1.#ind",
                     NAN}};
    holon_numeral_t numeral;
    if (holon_cell_numeral(cell, grouping, &numeral)) {
        *value = holon_numeral_value(&numeral);
        *value = fabs(*value) < 1e280 ? *value : NAN; /* beyond lie the values of words */
        return true;
    }
    for (int i = 0; i < HOLON_COUNT(meanings); i++) {
        if (holon_cell_among(cell, meanings[i].words)) {
            *value = meanings[i].value;
            return true;
        }
    }
    *value = NAN;
    return is_historians_error(cell) || read_hexadecimal(cell, value);
}
