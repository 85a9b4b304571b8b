#include "workbench/diagnose/log/sample.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/diagnose/log/stamp.h"

enum { MAX_ROWS = 1000, MAX_BYTES = 1024 * 1024, MIN_ROWS = 8, MAX_TITLES = 20, MAX_HEADING = 64 };

typedef struct {
    holon_line_t line;
    holon_cell_t text;
    int width; /* up to the last cell that is filled */
    int filled;
    int numbers;
    int stamps;
    int units;
    int tells_time;
    bool starts_with_data;
} row_t;

bool holon_is_comment(holon_cell_t line) {
    const char *text = line.text;
    if (line.length == 0 || text[0] != '#') {
        return line.length > 1 && text[0] == '/' && text[1] == '/';
    }
    holon_cell_t first = {text, 0};
    while (first.length < line.length && strchr(",;\t|", text[first.length]) == NULL) {
        first.length++;
    }
    double error = 0; /* a spreadsheet's #N/A is a cell */
    return !holon_cell_value(first, 0, &error);
}

static bool is_letter(char byte) {
    return isalnum((unsigned char)byte) || (unsigned char)byte >= 0x80;
}

static holon_cell_t squeezed(holon_cell_t heading, char *text) {
    int length = 0;
    for (int i = 0; i < heading.length && length < MAX_HEADING - 1; i++) {
        if (is_letter(heading.text[i])) {
            text[length++] = (char)tolower((unsigned char)heading.text[i]);
        }
    }
    text[length] = '\0';
    return (holon_cell_t){text, length};
}

bool holon_heading_among(holon_cell_t heading, const char *words) {
    char text[MAX_HEADING];
    return holon_cell_among(squeezed(heading, text), words);
}

static holon_cell_t last_word(holon_cell_t heading) {
    int end = heading.length;
    while (end > 0 && !is_letter(heading.text[end - 1])) {
        end--;
    }
    int start = end;
    while (start > 0 && is_letter(heading.text[start - 1])) {
        start--;
    }
    return (holon_cell_t){heading.text + start, end - start};
}

double holon_heading_time_unit(holon_cell_t heading) {
    return holon_heading_among(heading, "timems timestampms epochms")
               ? 1e-3
               : holon_time_unit_of(last_word(heading));
}

int holon_heading_tells_time(holon_cell_t heading) {
    static const char *const names =
        "time t ts timestamp tstamp datetime date epoch unix unixtime seconds secs elapsed timems "
        "elapsedtime millis utc timestring zeit zeitstempel uhrzeit datum tiempo fecha hora temps "
        "heure horodatage tempo tijd";
    holon_cell_t unit = last_word(heading);
    holon_cell_t stem = {heading.text, (int)(unit.text - heading.text)};
    if (holon_heading_among(heading, names) ||
        (holon_time_unit_of(unit) > 0 && holon_heading_among(stem, names))) {
        return 2;
    }
    char text[MAX_HEADING];
    squeezed(heading, text);
    return strstr(text, "time") != NULL || strstr(text, "zeit") != NULL ||
           strstr(text, "epoch") != NULL;
}

static int read_rows(holon_arena_t *arena, holon_lines_t *lines, row_t *rows) {
    int count = 0;
    holon_line_t line;
    for (int bytes = 0; count < MAX_ROWS && (bytes < MAX_BYTES || count < MIN_ROWS) &&
                        holon_lines_next(lines, &line);) {
        line.text[line.length] = '\0';
        if ((int)strspn(line.text, " ,;\t|\"") < line.length) {
            line.text = holon_arena_text(arena, line.text, (size_t)line.length);
            rows[count++] = (row_t){.line = line, .text = {line.text, line.length}};
            bytes += line.length;
        }
    }
    return count;
}

static bool separates(holon_cell_t line, char separator) {
    bool quoted = false;
    for (int i = 0; i < line.length; i++) {
        quoted ^= line.text[i] == '"';
        if (!quoted && line.text[i] == separator) {
            return true;
        }
    }
    return false;
}

/* A comma comes last, as it may be a decimal one. */
static char find_separator(const row_t *rows, int count) {
    static const char separators[] = {';', '\t', '|', ','};
    if (count > 0 && rows[0].text.length == 5 && strncasecmp(rows[0].text.text, "sep=", 4) == 0 &&
        memchr(separators, rows[0].text.text[4], sizeof(separators)) != NULL) {
        return rows[0].text.text[4];
    }
    int lines[HOLON_COUNT(separators)] = {0};
    int best = 0;
    for (int s = 0; s < HOLON_COUNT(separators); s++) {
        for (int i = 0; i < count; i++) {
            lines[s] += !holon_is_comment(rows[i].text) && separates(rows[i].text, separators[s]);
        }
        best = lines[s] * 2 > lines[best] * 3 ? s : best;
    }
    return separators[best];
}

static bool is_unit(holon_cell_t cell) {
    return cell.text[0] == '[' || cell.text[0] == '(' ||
           holon_cell_among(cell, "s ms sec min bar % - bool bit real int m3/h l/min mm rpm kw");
}

static void measure_row(row_t *row, char separator) {
    const char *end = row->text.text + row->text.length;
    int column = 0;
    for (const char *at = row->text.text; at <= end && column <= HOLON_MAX_LOG_SIGNALS + 1;) {
        holon_cell_t cell;
        holon_numeral_t numeral;
        holon_stamp_t stamp;
        at = holon_cell_take(at, end, separator, &cell);
        column++;
        if (cell.length == 0) {
            continue;
        }
        row->width = column;
        row->filled++;
        if (holon_cell_numeral(cell, 0, &numeral)) {
            row->numbers++;
        } else if (holon_stamp_read(cell, &stamp)) {
            row->stamps++;
        } else {
            int tells = holon_heading_tells_time(cell);
            row->tells_time = tells > row->tells_time ? tells : row->tells_time;
            row->units += is_unit(cell);
        }
        row->starts_with_data |= column == 1 && row->numbers + row->stamps > 0;
    }
}

static bool holds_data(const row_t *row) {
    return row->numbers + row->stamps > 0 && !holon_is_comment(row->text);
}

static int compare_numbers(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

static int usual_width(const row_t *rows, int count) {
    int widths[MAX_ROWS] = {0};
    int found = 0;
    for (int i = 0; i < count; i++) {
        if (holds_data(&rows[i])) {
            widths[found++] = rows[i].width;
        }
    }
    qsort(widths, (size_t)found, sizeof(*widths), compare_numbers);
    return widths[found * 3 / 4];
}

/* Returns how much a row looks like the header, or 0. Signals may have numbers for names. */
static int header_score(const row_t *row, const row_t *next, int width) {
    if (row->width < 2 || row->stamps > 0 || row->width * 2 <= width ||
        (row->numbers > 0 && (row->tells_time < 2 || row->width < width))) {
        return 0;
    }
    bool comment = holon_is_comment(row->text);
    if (comment && row->width < width) {
        return 0;
    }
    return 1 + 16 * (row->width >= width) + 4 * row->tells_time + 4 * (row->numbers == 0) +
           2 * (row->units * 2 < row->filled) + !comment + holds_data(next);
}

/* Titles such as "Interval,100" look like data, so a clearly better header may follow a few. */
static int find_header(const row_t *rows, int count) {
    int width = usual_width(rows, count);
    int header = -1;
    int best = 0;
    int data = 0;
    for (int i = 0; i + 1 < count; i++) {
        int score = header_score(&rows[i], &rows[i + 1], width);
        bool may_follow =
            rows[i].tells_time == 2
                ? data <= MAX_TITLES
                : data <= MAX_TITLES / 4 && rows[i].width >= width && holds_data(&rows[i + 1]);
        if (data == 0 ? score > best : may_follow && score > best + 1) {
            best = score;
            header = i;
        }
        data += score == 0 && holds_data(&rows[i]) &&
                (rows[i].width >= width || rows[i].starts_with_data);
    }
    return header;
}

static void note_number(holon_column_t *column, double value) {
    if (column->numbers++ == 0) {
        column->first = value;
    } else {
        column->rises += value > column->last;
        column->falls += value < column->last;
        column->steps += value == column->last + 1;
    }
    column->last = value;
    column->highest = fmax(column->highest, value);
}

static void note_cell(holon_column_t *column, holon_cell_t cell, char grouping) {
    holon_stamp_t stamp;
    int64_t days = 0;
    double value = 0;
    column->changes +=
        column->filled++ > 0 && (cell.length != column->latest.length ||
                                 memcmp(cell.text, column->latest.text, (size_t)cell.length) != 0);
    column->latest = cell;
    if (holon_stamp_read(cell, &stamp) &&
        (!stamp.has_date || holon_stamp_days(&stamp, HOLON_DATES_DAY_FIRST, &days) ||
         holon_stamp_days(&stamp, HOLON_DATES_MONTH_FIRST, &days))) {
        column->dates += stamp.has_date;
        /* A spreadsheet writes a mere date with the time 00:00. */
        column->clocks += stamp.has_clock && (!stamp.has_date || stamp.clock.seconds > 0 ||
                                              stamp.clock.nanoseconds > 0);
    } else if (!holon_cell_value(cell, grouping, &value)) {
        column->words++;
    } else if (!isnan(value)) {
        note_number(column, value);
    }
}

static void find_marks(holon_sample_t *sample, const row_t *rows, int count, holon_cell_t *cells) {
    bool points = false;
    bool commas = false;
    bool doubtful = false;
    for (int i = 0; i < count; i++) {
        int width = holon_cells_split(rows[i].text, sample->separator, cells, sample->width);
        for (int c = 0; holds_data(&rows[i]) && c < width; c++) {
            holon_numeral_t numeral;
            if (holon_cell_numeral(cells[c], 0, &numeral)) {
                points |= numeral.decimal_mark == '.';
                commas |= numeral.decimal_mark == ',';
                doubtful |= numeral.doubtful && memchr(cells[c].text, ',', (size_t)cells[c].length);
            }
        }
    }
    sample->grouping = (char)(points == commas ? '\0' : points ? ',' : '.');
    sample->guessed_commas = doubtful && !points && !commas;
    sample->decimal_commas = commas || sample->guessed_commas;
}

static void note_rows(holon_sample_t *sample, const row_t *rows, int count, holon_cell_t *cells) {
    find_marks(sample, rows, count, cells);
    for (int i = 0; i < count; i++) {
        if (holds_data(&rows[i])) {
            int width = holon_cells_split(rows[i].text, sample->separator, cells, sample->width);
            sample->rows++;
            for (int c = 0; c < width; c++) {
                if (cells[c].length > 0) {
                    note_cell(&sample->columns[c], cells[c], sample->grouping);
                }
            }
        }
    }
}

static void name_columns(holon_arena_t *arena, holon_sample_t *sample, const row_t *header,
                         holon_cell_t *cells) {
    holon_cell_t text = header->text;
    int mark = (int)strspn(text.text, sample->separator == ';' ? "#/ " : "#/; ");
    text = (holon_cell_t){text.text + mark, text.length - mark};
    int width = holon_cells_split(text, sample->separator, cells, sample->width);
    for (int c = 0; c < width; c++) {
        sample->columns[c].name = holon_cell_text(arena, cells[c]);
    }
    sample->header = header->line;
    if (!holds_data(header + 1)) {
        width = holon_cells_split(header[1].text, sample->separator, cells, sample->width);
        for (int c = 0; c < width; c++) {
            sample->columns[c].unit = cells[c];
        }
    }
}

/* Returns the first row of data. Without a header, narrow rows at the top are titles. */
static int find_body(const row_t *rows, int count, int header) {
    int width = header < 0 ? usual_width(rows, count) : 0;
    int body = header + 1;
    while (body < count &&
           (!holds_data(&rows[body]) ||
            (rows[body].width < width && (rows[body].width < 2 || !rows[body].starts_with_data)))) {
        body++;
    }
    return body;
}

bool holon_sample_take(holon_arena_t *arena, holon_lines_t *lines, holon_sample_t *sample) {
    row_t *rows = holon_arena_alloc(arena, MAX_ROWS, sizeof(*rows));
    int count = read_rows(arena, lines, rows);
    *sample = (holon_sample_t){.separator = find_separator(rows, count)};
    for (int i = 0; i < count; i++) {
        measure_row(&rows[i], sample->separator);
        if (rows[i].width > HOLON_MAX_LOG_SIGNALS + 1) {
            return holon_lines_fail(lines, rows[i].line.number,
                                    "this row has more than the limit of %d signals",
                                    HOLON_MAX_LOG_SIGNALS);
        }
    }
    int header = find_header(rows, count);
    int body = find_body(rows, count, header);
    sample->width = header >= 0 ? rows[header].width : usual_width(rows, count);
    if (body == count || sample->width < 2) {
        return holon_lines_fail(lines, 0, "%s",
                                count == 0 ? "is empty"
                                           : "has no rows with a time and a value; a log has "
                                             "commas, semicolons or tabs between its cells");
    }
    int usual = usual_width(rows + body, count - body);
    /* Empty headings at the end count where rows fill them. */
    holon_cell_t *cells =
        holon_arena_alloc(arena, (size_t)usual + (size_t)sample->width, sizeof(*cells));
    if (usual > sample->width && header >= 0) {
        sample->width = holon_cells_split(rows[header].text, sample->separator, cells, usual);
    }
    sample->body = rows[body].line;
    sample->columns = holon_arena_alloc(arena, (size_t)sample->width, sizeof(*sample->columns));
    for (int c = 0; c < sample->width; c++) {
        sample->columns[c] = (holon_column_t){.name = "", .unit = {"", 0}};
    }
    if (header >= 0) {
        name_columns(arena, sample, &rows[header], cells);
    }
    note_rows(sample, rows + body, count - body, cells);
    return !holon_lines_failed(lines);
}
