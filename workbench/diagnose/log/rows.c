#include "workbench/diagnose/log/rows.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "model/text.h"

static holon_cell_t whole(const holon_line_t *line) {
    return (holon_cell_t){line->text, line->length};
}

void holon_rows_rewind(holon_rows_t *rows) {
    const holon_line_t *body = &rows->layout.sample.body;
    holon_lines_seek(rows->lines, body->offset, body->number);
    rows->count = 0;
    rows->midnights = 0;
    rows->stray_line = 0;
    rows->left_out = 0;
}

bool holon_rows_overflow(holon_rows_t *rows, const char *at) {
    const holon_sample_t *sample = &rows->layout.sample;
    const char *end = rows->line.text + rows->line.length;
    holon_cell_t cell = {0};
    while (at <= end && cell.length == 0) {
        at = holon_cell_take(at, end, sample->separator, &cell);
    }
    return cell.length > 0 &&
           !holon_lines_fail(rows->lines, rows->line.number,
                             "this row has more than the log's %d columns%s", sample->width,
                             sample->separator == ','
                                 ? "; a cell with a comma in it needs quotes around it"
                                 : "");
}

void holon_rows_split(holon_rows_t *rows) {
    int count = holon_cells_split(whole(&rows->line), rows->layout.sample.separator, rows->cells,
                                  rows->needed);
    for (int c = count; c < rows->needed; c++) {
        rows->cells[c] = (holon_cell_t){"", 0};
    }
}

static bool read_stamp(holon_rows_t *rows) {
    const holon_layout_t *layout = &rows->layout;
    holon_stamp_t *stamp = &rows->stamp;
    if (!holon_stamp_read(rows->cells[layout->time], stamp) || stamp->has_date != layout->dated) {
        return false;
    }
    if (layout->clock >= 0) {
        holon_stamp_t clock;
        if (!holon_stamp_read(rows->cells[layout->clock], &clock) || !clock.has_clock) {
            return false;
        }
        stamp->clock = clock.clock;
        stamp->zone = clock.zone;
    }
    double part = 0;
    if (layout->milliseconds >= 0 && stamp->clock.nanoseconds == 0 &&
        holon_cell_value(rows->cells[layout->milliseconds], 0, &part) && part >= 0 && part < 1000) {
        stamp->clock.nanoseconds = (int32_t)(part * 1e6);
    }
    return true;
}

/* A time of day that falls by more than half a day has passed midnight. */
static void pass_midnight(holon_rows_t *rows, holon_instant_t *time) {
    int64_t period = rows->stamp.has_hours ? HOLON_DAY_SECONDS : 3600;
    int64_t step = time->seconds + rows->midnights - rows->time.seconds;
    if (rows->count > 0 && step < -period / 2) {
        rows->midnights += period;
    } else if (rows->count > 0 && step > period / 2 && rows->either_way) {
        rows->midnights -= period;
    }
    time->seconds += rows->midnights;
}

static bool read_time(holon_rows_t *rows) {
    const holon_layout_t *layout = &rows->layout;
    if (layout->numeric) {
        holon_numeral_t numeral;
        if (!holon_cell_numeral(rows->cells[layout->time], layout->sample.grouping, &numeral)) {
            return false;
        }
        double unit = holon_time_unit_of(numeral.unit);
        return holon_numeral_instant(&numeral, unit > 0 ? unit : layout->unit, &rows->time);
    }
    int64_t days = 0;
    if (!read_stamp(rows) ||
        (layout->dated && !holon_stamp_days(&rows->stamp, rows->dates, &days))) {
        return false;
    }
    rows->first_zone = rows->count == 0 ? rows->stamp.zone : rows->first_zone;
    rows->open_dates |= rows->stamp.open_order;
    holon_instant_t time = rows->stamp.clock;
    time.seconds += days * HOLON_DAY_SECONDS - rows->stamp.zone + rows->first_zone;
    if (!layout->dated) {
        pass_midnight(rows, &time);
    }
    rows->time = time;
    return true;
}

static bool is_cut_off(holon_rows_t *rows) {
    const holon_sample_t *sample = &rows->layout.sample;
    if (!rows->line.unended || rows->count == 0) {
        return false;
    }
    int count =
        holon_cells_split(whole(&rows->line), sample->separator, rows->cells, sample->width);
    holon_cell_t last = rows->cells[count - 1];
    bool cut = count < sample->width || (last.length > 0 && last.text[0] == '"') ||
               (sample->columns[count - 1].numbers > 0 &&
                holon_cell_among(last, "t tr tru f fa fal fals o of"));
    rows->cut_line = cut && rows->line.length > 0 ? rows->line.number : 0;
    return cut;
}

/* True if the row is the header again. Reports if it names other columns. */
static bool is_header(holon_rows_t *rows, int count) {
    const holon_sample_t *sample = &rows->layout.sample;
    int time = rows->layout.time;
    const char *name = sample->columns[time].name;
    if (time >= count || name[0] == '\0' || rows->cells[time].length != (int)strlen(name) ||
        strncasecmp(rows->cells[time].text, name, strlen(name)) != 0) {
        return false;
    }
    holon_arena_t *arena = holon_arena_new();
    bool same = true;
    for (int c = 0; c < count; c++) {
        same &= strcasecmp(holon_cell_text(arena, rows->cells[c]), sample->columns[c].name) == 0;
    }
    holon_arena_destroy(&arena);
    if (!same) {
        holon_lines_fail(
            rows->lines, rows->line.number,
            "this header has other columns than the one in line %d; split the log here",
            sample->header.number);
    }
    return true;
}

static bool is_summary(holon_cell_t cell) {
    return holon_heading_among(cell, "total totals subtotal sum summe min minimum max maximum avg "
                                     "average mean median count rtcount stddev");
}

static bool refuse_time(holon_rows_t *rows) {
    const char *other = rows->dates == HOLON_DATES_MONTH_FIRST ? "day-first" : "month-first";
    if (rows->stray_time[0] == '\0') {
        return holon_lines_fail(rows->lines, rows->stray_line, "this row has values but no time");
    }
    return holon_lines_fail(
        rows->lines, rows->stray_line, "'%s' is not a time like those %s%s", rows->stray_time,
        rows->open_dates ? "before it; if day and month are swapped, give --dates "
                         : "of the other rows; correct or remove the row",
        rows->open_dates ? other : "");
}

/* Passes over blank rows, headers, notes and summaries. */
static void judge_timeless(holon_rows_t *rows) {
    const holon_layout_t *layout = &rows->layout;
    int count = holon_cells_split(whole(&rows->line), layout->sample.separator, rows->cells,
                                  layout->sample.width);
    int filled = 0;
    bool valued = false;
    bool summary = false;
    for (int c = 0; c < count; c++) {
        double value = 0;
        summary |= filled == 0 && is_summary(rows->cells[c]);
        filled += rows->cells[c].length > 0;
        valued |= c != layout->time && holon_cell_value(rows->cells[c], 0, &value) && !isnan(value);
    }
    if (filled == 0 || is_header(rows, count)) {
        rows->stray_line = filled == 0 ? rows->stray_line : 0;
        return;
    }
    rows->first_left_out = rows->left_out++ == 0 ? rows->line.number : rows->first_left_out;
    holon_cell_t time = layout->time < count ? rows->cells[layout->time] : (holon_cell_t){"", 0};
    bool meant = filled > 1 && time.length > 0 && holon_is_digit(time.text[0]);
    if ((valued || meant) && !summary && rows->stray_line == 0) {
        rows->stray_line = rows->line.number;
        rows->stray_time = holon_cell_text(rows->arena, time);
        if (meant && !rows->line.unended) {
            refuse_time(rows);
        }
    }
}

/* A comment starts with #, as a tag's name may. */
static bool is_remark(const holon_rows_t *rows) {
    return holon_is_comment(whole(&rows->line)) &&
           (rows->layout.name != 0 || !isalpha((unsigned char)rows->line.text[1]));
}

bool holon_rows_next(holon_rows_t *rows) {
    while (holon_lines_next(rows->lines, &rows->line)) {
        if (is_remark(rows) || is_cut_off(rows)) {
            continue;
        }
        holon_rows_split(rows);
        if (read_time(rows)) {
            rows->count++;
            return rows->stray_line == 0 || refuse_time(rows);
        }
        judge_timeless(rows);
    }
    if (rows->count == 0) {
        holon_lines_fail(rows->lines, rows->layout.sample.body.number,
                         "no row has a time in column %d; name the right one with --time-column",
                         rows->layout.time + 1);
    }
    return false;
}

/* Looks for a date that can be read in one way only. */
static bool settle_dates(holon_rows_t *rows) {
    int64_t first_gap = INT64_MAX;
    int doubt = 0;
    const char *date = NULL;
    while (holon_lines_next(rows->lines, &rows->line)) {
        holon_rows_split(rows);
        if (is_remark(rows) || !read_stamp(rows)) {
            continue;
        }
        int64_t day_first = 0;
        int64_t month_first = 0;
        bool by_day = holon_stamp_days(&rows->stamp, HOLON_DATES_DAY_FIRST, &day_first);
        bool by_month = holon_stamp_days(&rows->stamp, HOLON_DATES_MONTH_FIRST, &month_first);
        if (by_day != by_month || (!rows->stamp.open_order && first_gap == INT64_MAX)) {
            rows->dates = by_day ? HOLON_DATES_DAY_FIRST : HOLON_DATES_MONTH_FIRST;
            return true;
        }
        first_gap = first_gap == INT64_MAX ? day_first - month_first : first_gap;
        if (by_day && doubt == 0 && day_first - month_first != first_gap) {
            doubt = rows->line.number;
            date = holon_cell_text(rows->arena, rows->cells[rows->layout.time]);
        }
    }
    rows->guessed_dates = first_gap != 0;
    return doubt == 0 ||
           holon_lines_fail(rows->lines, doubt,
                            "the date in '%s' could be read two ways, and no row settles it; give "
                            "--dates day-first or --dates month-first",
                            date);
}

bool holon_rows_open(holon_rows_t *rows, const holon_log_options_t *options) {
    const holon_layout_t *layout = &rows->layout;
    if (!holon_layout_find(rows->arena, rows->lines, options, &rows->layout)) {
        return false;
    }
    const int used[] = {layout->time, layout->clock, layout->milliseconds};
    for (int i = 0; i < HOLON_COUNT(used); i++) {
        rows->needed = used[i] >= rows->needed ? used[i] + 1 : rows->needed;
    }
    rows->needed = layout->name >= 0 ? layout->sample.width + 1 : rows->needed;
    rows->cells =
        holon_arena_alloc(rows->arena, (size_t)layout->sample.width + 1, sizeof(*rows->cells));
    rows->dates = options->dates;
    rows->either_way = options->backwards == HOLON_BACKWARDS_SORT;
    holon_rows_rewind(rows);
    return layout->numeric || !layout->dated || rows->dates != HOLON_DATES_DETECT ||
           settle_dates(rows);
}

void holon_rows_describe(const holon_rows_t *rows, char *text, size_t size) {
    holon_layout_describe(&rows->layout, text, size);
    if (rows->open_dates) {
        holon_append(text, size, ", %s dates%s",
                     rows->dates == HOLON_DATES_MONTH_FIRST ? "month-first" : "day-first",
                     rows->guessed_dates ? " (a guess that changes no duration; see --dates)" : "");
    }
    if (rows->left_out > 0) {
        holon_append(text, size, ", %d row%s without a time left out (%sline %d)", rows->left_out,
                     holon_plural(rows->left_out), rows->left_out == 1 ? "" : "from ",
                     rows->first_left_out);
    }
    if (rows->cut_line > 0) {
        holon_append(text, size, ", the unfinished line %d left out", rows->cut_line);
    }
}
