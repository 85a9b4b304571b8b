#include "model/range.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "model/suggest.h"

static const char DIGITS[] = "0123456789";

typedef struct {
    double number;
    const char *unit; /* "", "%" or that of a duration */
    double scale;
} amount_t;

static char *trimmed(holon_arena_t *arena, const char *text, size_t length) {
    for (; length > 0 && isspace((unsigned char)text[0]); length--) {
        text++;
    }
    while (length > 0 && isspace((unsigned char)text[length - 1])) {
        length--;
    }
    return holon_arena_text(arena, text, length);
}

static bool read_amount(const char *text, amount_t *amount) {
    char *end = NULL;
    amount->number = holon_read_number(text, &end);
    amount->unit = end + strspn(end, " ");
    amount->scale = holon_duration_unit(amount->unit, strlen(amount->unit));
    if (amount->unit[0] == '\0' || strcmp(amount->unit, "%") == 0) {
        amount->scale = amount->unit[0] == '\0' ? 1 : 0.01;
    }
    return end != text && amount->scale > 0 && isfinite(amount->number * amount->scale);
}

bool holon_value_number(const char *text, double *number) {
    amount_t amount;
    bool known = read_amount(text, &amount);
    *number = amount.number * amount.scale;
    return known;
}

static const char *too_many(holon_arena_t *arena) {
    return holon_arena_format(arena, "this passes the limit of %d values", HOLON_MAX_VALUES);
}

static void add(holon_arena_t *arena, holon_values_t *values, const char *text) {
    values->items = holon_arena_grow(arena, values->items, values->count, sizeof *values->items);
    values->items[values->count++] = text;
}

/* Cuts a text at the first of the marks in it. Returns what followed, or NULL if there is none. */
static char *cut(char *text, const char *const *marks) {
    for (; *marks != NULL; marks++) {
        char *at = strstr(text, *marks);
        if (at != NULL) {
            *at = '\0';
            return at + strlen(*marks);
        }
    }
    return NULL;
}

/* Gives all the amounts the smallest of their units. Only a zero may go without one. */
static bool share_unit(amount_t *amounts, int count) {
    amount_t least = amounts[0];
    for (int i = 1; i < count; i++) {
        if (amounts[i].unit[0] != '\0' &&
            (least.unit[0] == '\0' || amounts[i].scale < least.scale)) {
            least = amounts[i];
        }
    }
    for (int i = 0; i < count; i++) {
        if (amounts[i].number != 0 && ((amounts[i].unit[0] == '\0') != (least.unit[0] == '\0') ||
                                       (amounts[i].unit[0] == '%') != (least.unit[0] == '%'))) {
            return false;
        }
        amounts[i] = (amount_t){amounts[i].number * round(amounts[i].scale / least.scale),
                                least.unit, least.scale};
    }
    return true;
}

static const char *count_out(holon_arena_t *arena, amount_t from, double to, double step,
                             holon_values_t *values) {
    double steps = floor(fabs(to - from.number) / step + 1e-9);
    if (!(steps + values->count < HOLON_MAX_VALUES)) {
        return too_many(arena);
    }
    if (steps == 0 && to != from.number) {
        return "the step is larger than the range; write FROM..TO step STEP";
    }
    bool whole = from.number == floor(from.number) && step == floor(step);
    for (int i = 0; i <= (int)steps; i++) {
        double value = from.number + (to < from.number ? -i : i) * step;
        value = fabs(value) < step * 1e-9 ? 0 : value;
        add(arena, values, holon_arena_format(arena, "%.*g%s", whole ? 17 : 12, value, from.unit));
    }
    return NULL;
}

static const char *read_range(holon_arena_t *arena, const char *from, char *to,
                              holon_values_t *values) {
    const char *step = cut(to, (const char *const[]){"step", "by", "..", ":", NULL});
    const char *parts[] = {from, to, step};
    amount_t amounts[HOLON_COUNT(parts)];
    int count = step != NULL ? 3 : 2;
    for (int i = 0; i < count; i++) {
        const char *part = trimmed(arena, parts[i], strlen(parts[i]));
        if (!read_amount(part, &amounts[i])) {
            return holon_arena_format(
                arena, "'%s' is not a number or a duration; a range is like 0.5..2 step 0.25",
                part);
        }
    }
    bool alike = amounts[0].number == 0 || amounts[0].scale == amounts[1].scale;
    if (!share_unit(amounts, count)) {
        return "each part of this range needs its unit, as in 1s..5s step 500ms";
    }
    if (step == NULL && (!alike || amounts[0].number != floor(amounts[0].number) ||
                         amounts[1].number != floor(amounts[1].number))) {
        return "this range needs a step, as in 0.5..2 step 0.25";
    }
    if (step != NULL && amounts[2].number == 0) {
        return "the step cannot be zero";
    }
    return count_out(arena, amounts[0], amounts[1].number,
                     step != NULL ? fabs(amounts[2].number) : 1, values);
}

static const char *read_item(holon_arena_t *arena, char *item, holon_values_t *values) {
    size_t digits = strspn(item, DIGITS);
    if (item[0] == '\0') {
        return "a value is missing";
    }
    if (strstr(item, "...") != NULL ||
        (digits > 0 && item[digits] == '-' &&
         item[digits + 1 + strspn(item + digits + 1, DIGITS)] == '\0')) {
        return "a range is written with two dots, as in 1..6";
    }
    char *to = cut(item, (const char *const[]){"..", " to ", ":", NULL});
    if (to != NULL) {
        return read_range(arena, item, to, values);
    }
    if (values->count == HOLON_MAX_VALUES) {
        return too_many(arena);
    }
    for (char *at = item; *at != '\0'; at++) { /* a value is one line, in a table as well */
        *at = (char)((unsigned char)*at < ' ' ? ' ' : *at);
    }
    add(arena, values, item);
    return NULL;
}

const char *holon_values_read(holon_arena_t *arena, const char *text, holon_values_t *values) {
    char *list = trimmed(arena, text, strlen(text));
    if (list[0] == '[' && list[strlen(list) - 1] == ']') {
        list[strlen(list) - 1] = '\0';
        list++;
    }
    int depth = 0;
    for (const char *at = list, *start = list;; at++) {
        depth += (*at == '(') - (*at == ')');
        if (*at == '\0' || (*at == ',' && depth <= 0)) {
            const char *problem =
                read_item(arena, trimmed(arena, start, (size_t)(at - start)), values);
            if (problem != NULL || *at == '\0') {
                return problem;
            }
            start = at + 1;
        }
    }
}

const char *holon_values_check(holon_arena_t *arena, const holon_values_t *values) {
    holon_names_t *seen = holon_names_new(arena);
    for (int i = 0; i < values->count; i++) {
        double number = 0;
        const char *key = holon_value_number(values->items[i], &number)
                              ? holon_arena_format(arena, "%a", number)
                              : values->items[i];
        if (!holon_names_add(seen, key, NULL)) {
            return holon_arena_format(arena, "'%s' comes twice", values->items[i]);
        }
    }
    return values->count == 0 ? "a value is missing" : NULL;
}

const char *holon_seeds_check(holon_arena_t *arena, const holon_values_t *seeds) {
    for (int i = 0; i < seeds->count; i++) {
        const char *seed = seeds->items[i];
        if (seed[strspn(seed, DIGITS)] != '\0' || holon_read_number(seed, NULL) > 0x1p53) {
            return holon_arena_format(arena, "'%s' is not a whole number from 0 to 2^53", seed);
        }
    }
    return holon_values_check(arena, seeds);
}

const char *holon_seeds_count_out(holon_arena_t *arena, uint64_t first, holon_values_t *seeds) {
    const char *problem = holon_seeds_check(arena, seeds);
    if (problem != NULL) {
        return problem;
    }
    double count = holon_read_number(seeds->items[0], NULL);
    seeds->count = 0;
    return count < 1 ? "a study needs at least one seed"
                     : count_out(arena, (amount_t){(double)first, "", 1}, (double)first + count - 1,
                                 1, seeds);
}

static bool is_direction(const char *word) {
    return strcmp(word, "min") == 0 || strcmp(word, "max") == 0;
}

const char *holon_aim_read(holon_arena_t *arena, const holon_scenario_t *scenario, const char *text,
                           holon_aim_t *aim) {
    char *first = trimmed(arena, text, strlen(text));
    const char *second = cut(first, (const char *const[]){":", "=", " ", NULL});
    second = second != NULL ? trimmed(arena, second, strlen(second)) : "";
    bool leads = second[0] != '\0' && is_direction(first);
    const char *direction = leads ? first : second;
    holon_suggestion_t suggestion = {.wanted = leads ? second : first};
    if (direction[0] != '\0' && !is_direction(direction)) {
        return "write a metric's name, alone or as in 'min wip' or 'max output'";
    }
    for (int i = 0; i < scenario->metric_count; i++) {
        const holon_metric_t *metric = &scenario->metrics[i];
        if (strcmp(metric->name, suggestion.wanted) == 0) {
            *aim = (holon_aim_t){i, direction[0] != '\0' ? strcmp(direction, "min") == 0
                                                         : metric->expr == NULL};
            return NULL;
        }
        holon_suggestion_consider(&suggestion, metric->name);
    }
    return holon_arena_format(arena, "the scenario has no metric '%s'%s", suggestion.wanted,
                              holon_suggestion_text(&suggestion));
}
