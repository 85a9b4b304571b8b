/* Every layout is tried. If none fits, the one that got furthest explains what is wrong. */
#include "workbench/import/job_shop.h"

#include <math.h>

#include "model/work.h"
#include "workbench/import/numbers.h"

enum { MAX_HEADER_NUMBERS = 6 }; /* Taillard's: the size, two seeds and two bounds */

/* One attempt to read the numbers. */
typedef struct {
    holon_arena_t *arena;
    const holon_numerals_t *numerals;
    holon_job_shop_t shop;
    int next;
    int job;
    int row_start;
    bool rows_wrap;
    int line_of_lowest;  /* where machine 0 was seen */
    int line_of_highest; /* where the machine numbered as their count was */
    const char *error;
    holon_origin_t error_origin;
} reading_t;

/* Blames the number last taken. */
HOLON_PRINTF(2, 3) static bool fail(reading_t *reading, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    reading->error = holon_arena_vformat(reading->arena, format, arguments);
    va_end(arguments);
    reading->error_origin = reading->numerals->items[reading->next - 1].origin;
    return false;
}

static bool take(reading_t *reading, const char *what, double *value) {
    if (reading->next == reading->numerals->count) {
        return fail(reading, "the file ends where job %d of %d needs %s", reading->job,
                    reading->shop.job_count, what);
    }
    const holon_shop_numeral_t *numeral = &reading->numerals->items[reading->next];
    if (numeral->starts_line && !reading->rows_wrap && reading->next != reading->row_start) {
        return fail(reading, "the line ends where job %d needs %s", reading->job, what);
    }
    reading->next++;
    *value = numeral->value;
    return true;
}

static bool take_whole(reading_t *reading, const char *what, int low, int high, int *whole) {
    double value = 0;
    if (!take(reading, what, &value)) {
        return false;
    }
    if (value < low || value > high || value > floor(value)) {
        return fail(reading, "%s must be a whole number from %d to %d, not %.15g", what, low, high,
                    value);
    }
    *whole = (int)value;
    return true;
}

static bool take_time(reading_t *reading, holon_job_choice_t *choice) {
    if (!take(reading, "a time", &choice->seconds)) {
        return false;
    }
    if (signbit(choice->seconds) || choice->seconds > HOLON_JOB_SHOP_MAX_SECONDS) {
        return fail(reading, "a time must be from 0 to %d, not %.15g", HOLON_JOB_SHOP_MAX_SECONDS,
                    choice->seconds);
    }
    return true;
}

static bool take_machine(reading_t *reading, holon_job_choice_t *choice) {
    int count = reading->shop.machine_count;
    if (!take_whole(reading, "a machine", 0, count, &choice->machine)) {
        return false;
    }
    int line = reading->numerals->items[reading->next - 1].origin.line;
    if (choice->machine == 0) {
        reading->line_of_lowest = line;
        reading->shop.first_machine = 0;
    } else if (choice->machine == count) {
        reading->line_of_highest = line;
    }
    if (reading->line_of_lowest > 0 && reading->line_of_highest > 0) {
        return fail(reading,
                    "%d machines cannot include both machine 0 (line %d) and machine %d (line %d)",
                    count, reading->line_of_lowest, count, reading->line_of_highest);
    }
    return true;
}

/* Returns NULL at a limit. */
static holon_job_choice_t *add_choice(reading_t *reading, int step, bool starts_operation) {
    holon_job_shop_t *shop = &reading->shop;
    shop->operation_count += starts_operation;
    if (shop->operation_count > HOLON_MAX_TASKS ||
        shop->choice_count == HOLON_JOB_SHOP_MAX_CHOICES) {
        fail(reading, "a shop may have at most %d operations, and %d pairs of machine and time",
             HOLON_MAX_TASKS, HOLON_JOB_SHOP_MAX_CHOICES);
        return NULL;
    }
    shop->choices = holon_arena_grow(reading->arena, shop->choices, (size_t)shop->choice_count,
                                     sizeof *shop->choices);
    shop->choices[shop->choice_count] = (holon_job_choice_t){.job = reading->job, .step = step};
    return &shop->choices[shop->choice_count++];
}

static bool read_operation(reading_t *reading, int step, int choices) {
    for (int i = 0; i < choices; i++) {
        holon_job_choice_t *choice = add_choice(reading, step, i == 0);
        if (choice == NULL || !take_machine(reading, choice)) {
            return false;
        }
        for (const holon_job_choice_t *other = choice - i; other < choice; other++) {
            if (other->machine == choice->machine) {
                return fail(reading, "step %d of job %d lists machine %d twice", step, reading->job,
                            choice->machine);
            }
        }
        if (!take_time(reading, choice)) {
            return false;
        }
    }
    return true;
}

static bool read_pairs_row(reading_t *reading) {
    for (int step = 1; step <= reading->shop.machine_count; step++) {
        if (!read_operation(reading, step, 1)) {
            return false;
        }
    }
    return true;
}

static bool read_flexible_row(reading_t *reading) {
    int steps = 0;
    bool sound = take_whole(reading, "the number of operations", 1, HOLON_MAX_TASKS, &steps);
    for (int step = 1; sound && step <= steps; step++) {
        int choices = 0;
        sound = take_whole(reading, "an operation's number of machines", 1,
                           reading->shop.machine_count, &choices) &&
                read_operation(reading, step, choices);
    }
    return sound;
}

static bool read_times_row(reading_t *reading) {
    for (int step = 1; step <= reading->shop.machine_count; step++) {
        holon_job_choice_t *choice = add_choice(reading, step, true);
        if (choice == NULL || !take_time(reading, choice)) {
            return false;
        }
    }
    return true;
}

static bool read_machines_row(reading_t *reading) {
    int steps = reading->shop.machine_count;
    for (int i = (reading->job - 1) * steps; i < reading->job * steps; i++) {
        if (!take_machine(reading, &reading->shop.choices[i])) {
            return false;
        }
    }
    return true;
}

static bool is_at_line_end(const reading_t *reading) {
    return reading->next == reading->numerals->count ||
           reading->numerals->items[reading->next].starts_line;
}

/* Reads a row for each job. A row may run over several lines, but the next starts a new one. */
static bool read_rows(reading_t *reading, bool (*read_row)(reading_t *reading)) {
    for (reading->job = 1; reading->job <= reading->shop.job_count; reading->job++) {
        reading->row_start = reading->next;
        if (!read_row(reading)) {
            return false;
        }
        if (!is_at_line_end(reading)) {
            reading->next++;
            return fail(reading, "job %d, from line %d, is complete but its line goes on",
                        reading->job, reading->numerals->items[reading->row_start].origin.line);
        }
    }
    return true;
}

static bool read_pairs(reading_t *reading) {
    return read_rows(reading, read_pairs_row);
}

static bool read_flexible(reading_t *reading) {
    return read_rows(reading, read_flexible_row);
}

static bool check_heading(reading_t *reading, int found_at, const char *heading) {
    return found_at == 0 || found_at == reading->next ||
           fail(reading, "the heading '%s' belongs after this line", heading);
}

static bool read_taillard(reading_t *reading) {
    return check_heading(reading, reading->numerals->times_at, "Times") &&
           read_rows(reading, read_times_row) &&
           check_heading(reading, reading->numerals->machines_at, "Machines") &&
           read_rows(reading, read_machines_row);
}

static const struct {
    const char *name;
    bool (*read)(reading_t *reading);
    int rows_per_job;
} layouts[HOLON_LAYOUT_ANY] = {
    [HOLON_LAYOUT_PAIRS] = {"jobshop", read_pairs, 1},
    [HOLON_LAYOUT_FLEXIBLE] = {"flexible", read_flexible, 1},
    [HOLON_LAYOUT_TAILLARD] = {"taillard", read_taillard, 2},
};

const char *holon_shop_layout_name(holon_shop_layout_t layout) {
    return layouts[layout].name;
}

static bool read_header(reading_t *reading) {
    do {
        reading->next++;
    } while (!is_at_line_end(reading));
    int length = reading->next;
    if (length < 2 || length > MAX_HEADER_NUMBERS) {
        reading->next = 1;
        return fail(reading, "expected a line with the numbers of jobs and machines, as in '10 6'");
    }
    reading->next = 0;
    if (!take_whole(reading, "the number of jobs", 1, HOLON_MAX_TASKS, &reading->shop.job_count) ||
        !take_whole(reading, "the number of machines", 1, HOLON_JOB_SHOP_MAX_MACHINES,
                    &reading->shop.machine_count)) {
        return false;
    }
    reading->next = length;
    return true;
}

static reading_t try_layout(reading_t reading, holon_shop_layout_t layout) {
    int lines = 0;
    for (int i = reading.next; i < reading.numerals->count; i++) {
        lines += reading.numerals->items[i].starts_line;
    }
    reading.shop.layout = layout;
    reading.rows_wrap = lines > reading.shop.job_count * layouts[layout].rows_per_job;
    if (layouts[layout].read(&reading) && reading.next < reading.numerals->count) {
        reading.next++;
        fail(&reading, "more numbers follow job %d, the last that line %d announces",
             reading.shop.job_count, reading.numerals->items[0].origin.line);
    }
    return reading;
}

/* Taillard's layout accepts almost any numbers as times, so how far it gets proves nothing. */
static bool explains_better(const reading_t *reading, const reading_t *best) {
    return reading->shop.layout != HOLON_LAYOUT_TAILLARD && reading->next > best->next;
}

static reading_t detect_layout(const reading_t *start) {
    if (start->numerals->times_at > 0 || start->numerals->machines_at > 0) {
        return try_layout(*start, HOLON_LAYOUT_TAILLARD);
    }
    reading_t best = try_layout(*start, HOLON_LAYOUT_PAIRS);
    for (int layout = HOLON_LAYOUT_PAIRS + 1; layout < HOLON_LAYOUT_ANY; layout++) {
        reading_t reading = try_layout(*start, (holon_shop_layout_t)layout);
        if (reading.error == NULL && best.error == NULL) {
            reading = *start;
            reading.next = 1;
            fail(&reading, "this file can be read in two ways; choose --format %s or --format %s",
                 layouts[best.shop.layout].name, layouts[layout].name);
            return reading;
        }
        if (reading.error == NULL || (best.error != NULL && explains_better(&reading, &best))) {
            best = reading;
        }
    }
    return best;
}

bool holon_job_shop_read(holon_arena_t *arena, const holon_source_t *source,
                         holon_shop_layout_t layout, holon_job_shop_t *shop,
                         holon_diagnostics_t *diagnostics) {
    holon_numerals_t numerals;
    if (!holon_numerals_read(arena, source, &numerals, diagnostics)) {
        return false;
    }
    if (numerals.count == 0) {
        holon_report(diagnostics, (holon_origin_t){source->path, 1, 1},
                     "no line holds only numbers with spaces between them; a shop starts with its "
                     "numbers of jobs and machines, as in '10 6'");
        return false;
    }
    reading_t reading = {
        .arena = arena,
        .numerals = &numerals,
        .shop = {.path = source->path, .layout = HOLON_LAYOUT_ANY, .first_machine = 1}};
    if (read_header(&reading)) {
        reading =
            layout == HOLON_LAYOUT_ANY ? detect_layout(&reading) : try_layout(reading, layout);
    }
    *shop = reading.shop;
    if (reading.error != NULL && shop->layout == HOLON_LAYOUT_ANY) {
        holon_report(diagnostics, reading.error_origin, "%s", reading.error);
    } else if (reading.error != NULL) {
        holon_report(diagnostics, reading.error_origin, "%s (read as --format %s)", reading.error,
                     layouts[shop->layout].name);
    }
    return reading.error == NULL;
}
