#include "workbench/diagnose/log/stamp.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { MAX_STAMP = 64 };

static const char *skip(const char *at, const char *bytes) {
    while (*at != '\0' && !holon_is_digit(*at) && strchr(bytes, *at) != NULL) {
        at++;
    }
    return at;
}

/* Returns how many digits were taken, at most `limit`. */
static int take_number(const char **at, int limit, int *number) {
    int count = 0;
    for (*number = 0; count < limit && holon_is_digit(**at); count++) {
        *number = *number * 10 + (*(*at)++ - '0');
    }
    return count;
}

static holon_cell_t word_at(const char *at) {
    holon_cell_t word = {at, 0};
    while (isalpha((unsigned char)at[word.length])) {
        word.length++;
    }
    return word;
}

static int take_month(const char **at) {
    static const char *const months[] = {"jan january",     "feb february", "mar march mrz",
                                         "apr april",       "may mai",      "jun june",
                                         "jul july",        "aug august",   "sep sept september",
                                         "oct october okt", "nov november", "dec december dez"};
    holon_cell_t word = word_at(*at);
    for (int i = 0; word.length >= 3 && i < HOLON_COUNT(months); i++) {
        if (holon_cell_among(word, months[i])) {
            *at += word.length;
            return i + 1;
        }
    }
    return 0;
}

/* 20240131, which only a time after it tells from a number. */
static const char *take_compact_date(const char *at, holon_stamp_t *stamp) {
    size_t digits = strspn(at, "0123456789");
    if (digits != 14 && (digits != 8 || strspn(at + 8, "T_- ") != 1)) {
        return NULL;
    }
    take_number(&at, 4, &stamp->year);
    take_number(&at, 2, &stamp->month);
    take_number(&at, 2, &stamp->day);
    return stamp->year >= 1970 && stamp->year < 2200 ? at : NULL;
}

static const char *take_date(const char *text, holon_stamp_t *stamp) {
    const char *at = text;
    int parts[3];
    int digits[3];
    for (int i = 0; i < 3; i++) {
        const char *before = at;
        at = skip(at, i == 0 ? "" : "-/., ");
        bool apart = at > before;
        digits[i] = take_number(&at, 4, &parts[i]);
        if (digits[i] == 0) {
            parts[i] = i < 2 ? take_month(&at) : 0;
        }
        if ((digits[i] == 0 && parts[i] == 0) || digits[i] == 3 ||
            (i > 0 && !apart && digits[i] > 0 && digits[i - 1] > 0)) {
            return take_compact_date(text, stamp);
        }
    }
    int year = digits[0] == 4 ? 0 : 2;
    int month = digits[0] == 0 ? 0 : 1;
    stamp->year = parts[year] + (digits[year] == 4 ? 0 : parts[year] < 70 ? 2000 : 1900);
    stamp->month = parts[month];
    stamp->day = parts[3 - year - month];
    stamp->open_order = year == 2 && digits[month] > 0;
    return digits[year] >= 2 && !holon_is_digit(*at) ? at : NULL;
}

static const char *take_fraction(const char *at, int32_t *nanoseconds) {
    if ((*at != '.' && *at != ',' && *at != ':') || !holon_is_digit(at[1])) {
        return at;
    }
    bool milliseconds = *at++ == ':';
    int number = 0;
    int count = take_number(&at, 9, &number);
    for (int i = milliseconds && count < 3 ? 3 : count; i < 9; i++) {
        number *= 10;
    }
    *nanoseconds = number;
    while (holon_is_digit(*at)) {
        at++;
    }
    return at;
}

static const char *take_half_day(const char *at, int *hours) {
    static const char *const halves[] = {"am", "a.m.", "a. m.", "pm", "p.m.", "p. m."};
    const char *from = skip(at, " \xE2\x80\xAF\xC2\xA0");
    for (int i = 0; *from != '\0' && *hours <= 12 && i < HOLON_COUNT(halves); i++) {
        if (strncasecmp(from, halves[i], strlen(halves[i])) == 0) {
            *hours = *hours % 12 + (halves[i][0] == 'p' ? 12 : 0);
            return from + strlen(halves[i]);
        }
    }
    return at;
}

static const char *take_clock(const char *at, holon_stamp_t *stamp) {
    int parts[3] = {0};
    if (take_number(&at, stamp->has_date ? 2 : 6, &parts[0]) == 0) {
        return NULL;
    }
    char mark = *at;
    int marked = !holon_is_digit(mark);
    if (mark != ':' && (!stamp->has_date || (marked && mark != '.' && mark != '-'))) {
        return NULL;
    }
    int count = 1;
    for (; count < 3 && (marked ? *at == mark : holon_is_digit(*at)); count++) {
        at += marked;
        if (take_number(&at, 2, &parts[count]) == 0 || parts[count] > 58 + count) {
            return NULL;
        }
    }
    const char *whole = at;
    at = take_fraction(at, &stamp->clock.nanoseconds);
    stamp->has_hours = count == 3 || at == whole; /* a spreadsheet shows 14:33.5 */
    at = take_half_day(at, &parts[0]);
    int64_t minutes = (int64_t)parts[0] * 60 + parts[1];
    stamp->clock.seconds = stamp->has_hours ? minutes * 60 + parts[2] : minutes;
    return stamp->has_date && (parts[0] > 24 || !stamp->has_hours) ? NULL : at;
}

static const char *take_zone(const char *at, holon_stamp_t *stamp) {
    static const struct {
        const char *names;
        int hours;
    } zones[] = {
        {"z utc gmt wet", 0}, {"cet mez bst west", 1}, {"cest mesz eet", 2}, {"eest", 3},
        {"edt", -4},          {"est cdt", -5},         {"cst mdt", -6},      {"mst pdt", -7},
        {"pst", -8}};
    holon_cell_t word = word_at(at);
    for (int i = 0; word.length > 0 && !stamp->has_zone && i < HOLON_COUNT(zones); i++) {
        if (holon_cell_among(word, zones[i].names)) {
            stamp->has_zone = true;
            stamp->zone = zones[i].hours * 3600;
            at += word.length;
        }
    }
    if ((*at == '+' || *at == '-') && holon_is_digit(at[1])) {
        int sign = *at++ == '-' ? -1 : 1;
        int hours = 0;
        int minutes = 0;
        take_number(&at, 2, &hours);
        at += *at == ':';
        take_number(&at, 2, &minutes);
        stamp->has_zone = true;
        stamp->zone = sign * (hours * 3600 + minutes * 60);
        at = skip(at, " ");
        at += word_at(at).length;
    }
    return at;
}

/* Passes a weekday, or the DT# of a PLC. */
static const char *skip_prefix(const char *at) {
    holon_cell_t word = word_at(at);
    bool known = word.length > 0 &&
                 holon_cell_among(word, "dt ldt dtl tod d mon tue wed thu fri sat sun monday "
                                        "tuesday wednesday thursday friday saturday sunday");
    return known && strspn(at + word.length, "#, ") > 0 ? skip(at + word.length, "#, ") : at;
}

bool holon_stamp_read(holon_cell_t cell, holon_stamp_t *stamp) {
    char text[MAX_STAMP];
    if (cell.length < 4 || cell.length >= MAX_STAMP) {
        return false;
    }
    memcpy(text, cell.text, (size_t)cell.length);
    text[cell.length] = '\0';
    *stamp = (holon_stamp_t){0};
    const char *start = skip_prefix(text + (text[0] == '\''));
    const char *at = take_date(start, stamp);
    stamp->has_date = at != NULL;
    stamp->open_order &= stamp->has_date;
    at = at != NULL ? skip(at, " Tt,_-:\xC2\xA0") : start;
    if (*at != '\0' || !stamp->has_date) {
        at = take_clock(at, stamp);
        if (at == NULL) {
            return false;
        }
        stamp->has_clock = true;
        at = take_zone(skip(at, " "), stamp);
    }
    return at == text + cell.length;
}

bool holon_stamp_days(const holon_stamp_t *stamp, holon_date_order_t order, int64_t *days) {
    static const int before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    bool swap = stamp->open_order && order == HOLON_DATES_MONTH_FIRST;
    int month = swap ? stamp->day : stamp->month;
    int day = swap ? stamp->month : stamp->day;
    bool leap = stamp->year % 4 == 0 && (stamp->year % 100 != 0 || stamp->year % 400 == 0);
    if (month < 1 || month > 12 || day < 1 ||
        day > before[month] - before[month - 1] + (leap && month == 2)) {
        return false;
    }
    int64_t years = stamp->year - 1;
    *days = years * 365 + years / 4 - years / 100 + years / 400 - 719162 + before[month - 1] +
            (leap && month > 2) + day - 1;
    return true;
}

/* Exact for a unit that is a power of ten, as a double would not be for epoch nanoseconds. */
static holon_instant_t decimal_instant(uint64_t digits, int exponent) {
    for (; exponent < -9 && digits > 0; exponent++) {
        digits = (digits + (exponent == -10 ? 5 : 0)) / 10;
    }
    for (; exponent > 0 && digits > 0; exponent--) {
        digits *= 10;
    }
    uint64_t scale = 1;
    for (; exponent < 0 && digits > 0; exponent++) {
        scale *= 10;
    }
    return (holon_instant_t){(int64_t)(digits / scale),
                             (int32_t)(digits % scale * ((uint64_t)HOLON_SECOND / scale))};
}

bool holon_numeral_instant(const holon_numeral_t *numeral, double unit, holon_instant_t *instant) {
    static const double units[] = {1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9};
    double seconds = fabs(holon_numeral_value(numeral)) * unit;
    if (!(seconds < 1e15)) {
        return false;
    }
    int power = 0;
    while (power < HOLON_COUNT(units) && units[power] != unit) {
        power++;
    }
    if (power < HOLON_COUNT(units)) {
        *instant = decimal_instant(numeral->digits, numeral->exponent - power);
    } else {
        *instant = decimal_instant((uint64_t)llround(seconds * 1000), -3);
    }
    if (numeral->negative) {
        *instant = holon_instant_plus((holon_instant_t){-instant->seconds, 0},
                                      -(holon_time_t)instant->nanoseconds);
    }
    return true;
}

double holon_time_unit_of(holon_cell_t word) {
    static const struct {
        const char *words;
        double seconds;
    } units[] = {{"s sec secs second seconds", 1},
                 {"ms msec millis millisecond milliseconds millitm", 1e-3},
                 {"us \xC2\xB5s usec micros microseconds", 1e-6},
                 {"ns nanos nanoseconds", 1e-9},
                 {"min minute minutes", 60},
                 {"h hr hour hours", 3600},
                 {"d days", HOLON_DAY_SECONDS}};
    for (int i = 0; word.length > 0 && i < HOLON_COUNT(units); i++) {
        if (holon_cell_among(word, units[i].words)) {
            return units[i].seconds;
        }
    }
    return 0;
}

holon_instant_t holon_instant_plus(holon_instant_t instant, holon_time_t time) {
    time += instant.nanoseconds;
    int64_t seconds = time / HOLON_SECOND - (time % HOLON_SECOND < 0);
    return (holon_instant_t){instant.seconds + seconds, (int32_t)(time - seconds * HOLON_SECOND)};
}

holon_time_t holon_instant_minus(holon_instant_t a, holon_instant_t b) {
    int64_t seconds = a.seconds - b.seconds;
    if (seconds >= HOLON_NEVER / HOLON_SECOND || seconds <= -HOLON_NEVER / HOLON_SECOND) {
        return seconds > 0 ? HOLON_NEVER : -HOLON_NEVER;
    }
    return seconds * HOLON_SECOND + a.nanoseconds - b.nanoseconds;
}
