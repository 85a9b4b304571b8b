#include "workbench/diagnose/log/layout.h"

#include <stdlib.h>
#include <string.h>

#include "model/suggest.h"
#include "workbench/diagnose/log/stamp.h"

static holon_cell_t heading(const holon_column_t *column) {
    return (holon_cell_t){column->name, (int)strlen(column->name)};
}

static bool mostly(const holon_column_t *column, int count) {
    return count > 0 && count * 2 >= column->filled;
}

static bool counts_rows(const holon_column_t *column) {
    return column->numbers > 1 && column->steps * 10 >= (column->numbers - 1) * 9 &&
           (column->name[0] == '\0' || strcmp(column->name, "#") == 0 ||
            holon_heading_among(heading(column),
                                "no nr n n\xC2\xBA n\xC2\xB0 num number row rowno rownumber rowid "
                                "index idx id line record recordno recordnumber seq seqno sequence "
                                "sample unnamed0"));
}

/* Returns how much a column looks like the time, or 0. */
static int time_score(const holon_sample_t *sample, const holon_column_t *column) {
    int tells = holon_heading_tells_time(heading(column));
    bool full = column->filled * 2 >= sample->rows;
    if (mostly(column, column->dates) || mostly(column, column->clocks)) {
        bool clock = mostly(column, column->clocks);
        return !full ? 1 : (clock ? 10 : 9) + 2 * tells + (clock && column->changes > 0);
    }
    if (!mostly(column, column->numbers) || !full) {
        return 0;
    }
    if (tells == 2) {
        bool wanders = column->rises < 4 * column->falls && column->falls < 4 * column->rises;
        return column->changes == 0 ? 5 : 12 - wanders;
    }
    bool runs = column->rises > 4 * column->falls ||
                (column->rises == 0 && column->falls > 0 && column->falls + 1 == column->numbers);
    if (!runs || (tells == 0 && column->rises + column->falls < 2 && column != sample->columns)) {
        return sample->rows == 1 && column == sample->columns;
    }
    return counts_rows(column) && column->name[0] != '\0'
               ? 2
               : 3 + (tells && column->rises * 2 >= column->numbers);
}

static int named_column(holon_lines_t *lines, const holon_sample_t *sample, const char *name) {
    holon_suggestion_t suggestion = {.wanted = name};
    for (int c = 0; c < sample->width; c++) {
        if (strcasecmp(sample->columns[c].name, name) == 0) {
            return c;
        }
        holon_suggestion_consider(&suggestion, sample->columns[c].name);
    }
    char *end = NULL;
    long number = strtol(name, &end, 10);
    if (*end == '\0' && number >= 1 && number <= sample->width) {
        return (int)number - 1;
    }
    holon_lines_fail(lines, sample->header.number, "--time-column: there is no column '%s'%s", name,
                     holon_suggestion_text(&suggestion));
    return -1;
}

static int likeliest_time(holon_lines_t *lines, const holon_sample_t *sample) {
    int time = -1;
    int best = 0;
    for (int c = 0; c < sample->width; c++) {
        int score = time_score(sample, &sample->columns[c]);
        if (score > best) {
            best = score;
            time = c;
        }
    }
    if (time < 0) {
        holon_lines_fail(lines, sample->body.number,
                         "no column holds times, such as 12.5 or 2024-01-31 08:00:00; name it with "
                         "--time-column");
    }
    return time;
}

/* Joins a column of dates with one of times of day, and with one of milliseconds. */
static void find_time_parts(holon_layout_t *layout) {
    const holon_column_t *columns = layout->sample.columns;
    const holon_column_t *time = &columns[layout->time];
    bool date = mostly(time, time->dates);
    bool clock = mostly(time, time->clocks);
    layout->numeric = !date && !clock;
    layout->dated = date;
    for (int c = 0; c < layout->sample.width && !layout->numeric; c++) {
        const holon_column_t *other = &columns[c];
        bool completes = date ? !mostly(other, other->dates) && mostly(other, other->clocks)
                              : mostly(other, other->dates) && !mostly(other, other->clocks);
        if (date != clock && completes && layout->clock < 0) {
            layout->clock = date ? c : layout->time;
            layout->time = date ? layout->time : c;
            layout->dated = true;
        } else if (other->highest < 1000 && other->words == 0 &&
                   holon_heading_among(heading(other),
                                       "ms msec millitm millis millisecond milliseconds")) {
            layout->milliseconds = c;
        }
    }
}

/* A large time counts from some year, and its size tells which, and in what unit. */
static void find_unit(holon_layout_t *layout, double given) {
    static const struct {
        double unit;
        int64_t epoch;
    } clocks[] = {{1, 0},
                  {1e-3, 0},
                  {1e-6, 0},
                  {1e-7, 62135596800},
                  {1e-7, 11644473600},
                  {1e-9, 0},
                  {1, 62135596800},
                  {1e-3, 62135596800},
                  {HOLON_DAY_SECONDS, 2209161600}};
    const holon_column_t *time = &layout->sample.columns[layout->time];
    holon_numeral_t numeral;
    double unit = given > 0 ? given : holon_heading_time_unit(heading(time));
    unit = unit > 0 ? unit : holon_heading_time_unit(time->unit);
    if (unit == 0 && holon_cell_numeral(time->latest, 0, &numeral)) {
        unit = holon_time_unit_of(numeral.unit);
    }
    /* A spreadsheet's days are told from seconds by their heading or their small steps. */
    bool days = unit > 0 || holon_heading_among(heading(time), "date datetime datum fecha") ||
                (holon_heading_among(heading(time), "timestamp") && time->last > time->first &&
                 time->last - time->first < 1e-3 * time->rises);
    layout->unit = unit > 0 ? unit : 1;
    for (int i = 0; i < HOLON_COUNT(clocks) && !layout->dated; i++) {
        double since_1970 = time->first * clocks[i].unit - (double)clocks[i].epoch;
        if ((unit == 0 || unit == clocks[i].unit) && since_1970 > 3e8 && since_1970 < 4e9 &&
            (clocks[i].unit <= 1 || days)) {
            layout->unit = clocks[i].unit;
            layout->epoch = clocks[i].epoch;
            layout->dated = true;
        }
    }
}

bool holon_layout_has_signal(const holon_layout_t *layout, int column) {
    const holon_column_t *it = &layout->sample.columns[column];
    return column != layout->time && column != layout->clock && column != layout->milliseconds &&
           !mostly(it, it->dates) && !mostly(it, it->clocks) && !counts_rows(it) &&
           (it->filled > 0 || it->name[0] != '\0');
}

/* Returns the column with the first of the headings that any has, or -1. */
static int column_headed(const holon_layout_t *layout, const char *first, const char *second) {
    int found = -1;
    for (int c = layout->sample.width - 1; c >= 0; c--) {
        holon_cell_t name = heading(&layout->sample.columns[c]);
        if (holon_layout_has_signal(layout, c)) {
            bool beaten =
                found >= 0 && holon_heading_among(heading(&layout->sample.columns[found]), first);
            if (holon_heading_among(name, first) ||
                (!beaten && holon_heading_among(name, second))) {
                found = c;
            }
        }
    }
    return found;
}

static bool may_hold_sample(const holon_layout_t *layout, int column) {
    return holon_layout_has_signal(layout, column) && column != layout->quality &&
           !holon_heading_among(heading(&layout->sample.columns[column]), "unit units");
}

/* Returns the column of nothing but words that changes most often, or -1. */
static int likeliest_name(const holon_layout_t *layout) {
    const holon_column_t *columns = layout->sample.columns;
    int name = -1;
    for (int c = 0; c < layout->sample.width; c++) {
        if (may_hold_sample(layout, c) && c != layout->value &&
            columns[c].words == layout->sample.rows &&
            (name < 0 || columns[c].changes > columns[name].changes)) {
            name = c;
        }
    }
    return name;
}

/* Returns the first column of numbers that changes, or else the first of numbers, or -1. */
static int likeliest_value(const holon_layout_t *layout) {
    const holon_column_t *columns = layout->sample.columns;
    int value = -1;
    for (int c = 0; c < layout->sample.width; c++) {
        if (may_hold_sample(layout, c) && columns[c].numbers > 0 &&
            (value < 0 || (columns[value].changes == 0 && columns[c].changes > 0))) {
            value = c;
        }
    }
    return value;
}

/* Where headings do not tell, names are words that keep changing beside one column of values. */
static void guess_samples(holon_layout_t *layout) {
    const holon_sample_t *sample = &layout->sample;
    int name = layout->name >= 0 ? layout->name : likeliest_name(layout);
    int signals = 0;
    int varying = 0;
    for (int c = 0; c < sample->width; c++) {
        if (may_hold_sample(layout, c)) {
            signals++;
            varying += sample->columns[c].numbers > 0 && sample->columns[c].changes > 0;
        }
    }
    const holon_column_t *time =
        &sample->columns[layout->clock >= 0 ? layout->clock : layout->time];
    bool turns = name >= 0 && sample->columns[name].changes * 2 >= sample->rows;
    bool shared = time->changes + 1 < time->filled;
    bool likely = sample->header.text == NULL
                      ? varying <= 1
                      : (signals == 2 && (layout->name >= 0 || (turns && shared))) ||
                            (layout->value >= 0 && turns);
    layout->value = layout->value >= 0 ? layout->value : likeliest_value(layout);
    layout->name = likely && layout->value >= 0 ? name : -1;
}

/* A column headed "sensor" that holds numbers is a signal; one headed "tag" numbers signals. */
static bool holds_names(const holon_layout_t *layout) {
    const holon_column_t *column = &layout->sample.columns[layout->name];
    return mostly(column, column->words) ||
           (layout->value >= 0 &&
            holon_heading_among(heading(column),
                                "tag tagid tagindex id itemid sensorid nodeid address channel"));
}

static void find_samples(holon_layout_t *layout) {
    layout->name = column_headed(
        layout, "tag tagname tagpath signal signalname variable variablename varname pointname",
        "name item itemid itemname point channel sensor sensorid parameter metric key field nodeid "
        "tagid tagindex address datapoint messstelle symbol id nombre se\xC3\xB1"
        "al");
    layout->value = column_headed(layout, "value val varvalue tagvalue realvalue wert valor valeur",
                                  "v reading newvalue messwert");
    layout->quality = column_headed(layout, "quality qualitycode statuscode", "status validity");
    if (layout->name >= 0 && !holds_names(layout)) {
        layout->name = -1;
    }
    if (layout->name < 0 || layout->value < 0) {
        guess_samples(layout);
    }
    if (layout->name < 0) {
        layout->value = -1;
        layout->quality = -1;
    }
}

bool holon_layout_find(holon_arena_t *arena, holon_lines_t *lines,
                       const holon_log_options_t *options, holon_layout_t *layout) {
    *layout = (holon_layout_t){.clock = -1, .milliseconds = -1};
    if (!holon_sample_take(arena, lines, &layout->sample)) {
        return false;
    }
    layout->time = options->time_column != NULL
                       ? named_column(lines, &layout->sample, options->time_column)
                       : likeliest_time(lines, &layout->sample);
    if (layout->time < 0) {
        return false;
    }
    find_time_parts(layout);
    if (layout->numeric) {
        find_unit(layout, options->time_unit);
    }
    find_samples(layout);
    return true;
}

static const char *unit_name(double unit) {
    static const struct {
        double unit;
        const char *name;
    } names[] = {{1, "seconds"},         {1e-3, "milliseconds"},     {1e-6, "microseconds"},
                 {1e-7, "100 ns ticks"}, {1e-9, "nanoseconds"},      {60, "minutes"},
                 {3600, "hours"},        {HOLON_DAY_SECONDS, "days"}};
    for (int i = 0; i < HOLON_COUNT(names); i++) {
        if (names[i].unit == unit) {
            return names[i].name;
        }
    }
    return "the given unit";
}

static void describe_unused(const holon_layout_t *layout, char *text, size_t size) {
    int count = 0;
    const char *first = NULL;
    for (int c = 0; layout->name < 0 && c < layout->sample.width; c++) {
        const char *name = layout->sample.columns[c].name;
        if (c != layout->time && c != layout->clock && c != layout->milliseconds &&
            name[0] != '\0' && !holon_layout_has_signal(layout, c)) {
            first = count++ == 0 ? name : first;
        }
    }
    if (count == 1) {
        holon_append(text, size, ", column '%s' left out", first);
    } else if (count > 1) {
        holon_append(text, size, ", '%s' and %d more of times or row numbers left out", first,
                     count - 1);
    }
}

void holon_layout_describe(const holon_layout_t *layout, char *text, size_t size) {
    const holon_sample_t *sample = &layout->sample;
    char separator = sample->separator;
    holon_append(text, size, "%s, %s",
                 layout->name >= 0 ? "a row per sample" : "a column per signal",
                 separator == ','   ? "commas"
                 : separator == ';' ? "semicolons"
                 : separator == '|' ? "bars"
                                    : "tabs");
    if (sample->decimal_commas) {
        holon_append(text, size, ", decimal commas%s",
                     sample->guessed_commas ? " (1,234 is not taken for thousands)" : "");
    }
    if (sample->header.text == NULL) {
        holon_append(text, size, ", no header");
    }
    const holon_column_t *time = &sample->columns[layout->time];
    if (layout->numeric) {
        holon_append(text, size, ", time in %s", unit_name(layout->unit));
        if (layout->dated) {
            holon_append(text, size, " since the year %d",
                         1970 - (int)((layout->epoch + 15778476) / 31556952));
        }
    }
    if (time->name[0] != '\0' && holon_heading_tells_time(heading(time)) < 2) {
        holon_append(text, size, ", '%s' as the time", time->name);
    }
    describe_unused(layout, text, size);
}
