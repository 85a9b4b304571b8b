#include "workbench/diagnose/log/signals.h"

#include <math.h>
#include <string.h>

#include "model/routine.h"
#include "workbench/diagnose/key.h"

enum { MAX_SPELLING = 256 };

/* A column remembers its latest cell with the separator after it, if they fit in eight bytes. Most
 * cells repeat that, and are passed without a look at their meaning. */
typedef struct {
    uint64_t bytes;
    uint64_t mask;
    int length;
    int signal; /* -1 if it is not read */
} column_t;

typedef struct {
    double before;
    bool touched;
    bool ignored;
} sampled_t;

struct holon_log_signals {
    holon_rows_t *rows;
    holon_names_t *names;
    holon_names_t *words;          /* by word_key() */
    holon_names_t *name_spellings; /* a cell's bytes, to its signal */
    holon_names_t *word_spellings; /* a cell's bytes, to its value */
    column_t *columns;
    int column_count; /* up to the last that is read */
    sampled_t *sampled;
    double *values;
    int *changes;
    int change_count;
};

static void add_signal(holon_log_signals_t *signals, const char *name) {
    holon_arena_t *arena = signals->rows->arena;
    size_t count = (size_t)holon_names_count(signals->names);
    holon_names_add(signals->names, name, NULL);
    signals->values = holon_arena_grow(arena, signals->values, count, sizeof(*signals->values));
    signals->changes = holon_arena_grow(arena, signals->changes, count, sizeof(*signals->changes));
    signals->sampled = holon_arena_grow(arena, signals->sampled, count, sizeof(*signals->sampled));
    signals->values[count] = NAN;
}

static void add_column(holon_log_signals_t *signals, int column) {
    holon_arena_t *arena = signals->rows->arena;
    const char *name = signals->rows->layout.sample.columns[column].name;
    name = name[0] != '\0' ? name : holon_arena_format(arena, "column_%d", column + 1);
    while (holon_names_find(signals->names, name) >= 0) {
        name = holon_arena_format(arena, "%s_%d", name, column + 1);
    }
    add_signal(signals, name);
}

holon_log_signals_t *holon_log_signals_new(holon_rows_t *rows) {
    holon_arena_t *arena = rows->arena;
    const holon_layout_t *layout = &rows->layout;
    holon_log_signals_t *signals = holon_arena_alloc(arena, 1, sizeof(*signals));
    signals->rows = rows;
    signals->names = holon_names_new(arena);
    signals->words = holon_names_new(arena);
    signals->name_spellings = holon_names_new(arena);
    signals->word_spellings = holon_names_new(arena);
    signals->columns = holon_arena_alloc(arena, (size_t)layout->sample.width, sizeof(column_t));
    for (int c = 0; layout->name < 0 && c < layout->sample.width; c++) {
        if (holon_layout_has_signal(layout, c)) {
            add_column(signals, c);
        }
    }
    if (layout->name < 0 && holon_names_count(signals->names) == 0) {
        holon_lines_fail(rows->lines, layout->sample.body.number,
                         "the log has times but no signals");
        return NULL;
    }
    return signals;
}

const holon_names_t *holon_log_signals_names(const holon_log_signals_t *signals) {
    return signals->names;
}

void holon_log_signals_reset(holon_log_signals_t *signals, const bool *wanted) {
    const holon_layout_t *layout = &signals->rows->layout;
    for (int s = 0; s < holon_names_count(signals->names); s++) {
        signals->values[s] = NAN;
        signals->sampled[s] = (sampled_t){.ignored = wanted != NULL && !wanted[s]};
    }
    signals->change_count = 0;
    signals->column_count = wanted == NULL ? layout->sample.width : 0;
    for (int c = 0, signal = 0; layout->name < 0 && c < layout->sample.width; c++) {
        signals->columns[c] = (column_t){.bytes = 1, .signal = -1};
        if (holon_layout_has_signal(layout, c) && !signals->sampled[signal++].ignored) {
            signals->columns[c].signal = signal - 1;
            signals->column_count = wanted == NULL ? signals->column_count : c + 1;
        }
    }
}

static holon_bits_key_t word_key(double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof(bits));
    return holon_bits_key(bits);
}

const char *holon_log_signals_word(const holon_log_signals_t *signals, double value) {
    return value < -1e280 ? holon_names_get(signals->words, word_key(value).text) : NULL;
}

static void spell(holon_cell_t cell, char *spelling) {
    size_t length = cell.length < MAX_SPELLING ? (size_t)cell.length : MAX_SPELLING - 1;
    memcpy(spelling, cell.text, length);
    spelling[length] = '\0';
}

static void remember(holon_log_signals_t *signals, holon_names_t *spellings, const char *spelling,
                     double meaning) {
    holon_arena_t *arena = signals->rows->arena;
    double *kept = holon_arena_alloc(arena, 1, sizeof(*kept));
    *kept = meaning;
    holon_names_add(spellings, holon_arena_text(arena, spelling, strlen(spelling)), kept);
}

static double new_word(holon_log_signals_t *signals, holon_cell_t cell, const char *spelling) {
    holon_rows_t *rows = signals->rows;
    char *word = holon_cell_text(rows->arena, cell);
    if (holon_names_count(signals->word_spellings) == HOLON_MAX_LOG_WORDS) {
        holon_lines_fail(rows->lines, rows->line.number,
                         "with '%s' the log has more than the limit of %d different words; remove "
                         "its column of free text",
                         word, HOLON_MAX_LOG_WORDS);
        return NAN;
    }
    double value = holon_word_value(word);
    holon_names_add(signals->words, holon_arena_format(rows->arena, "%s", word_key(value).text),
                    word);
    remember(signals, signals->word_spellings, spelling, value);
    return value;
}

static double value_of(holon_log_signals_t *signals, holon_cell_t cell) {
    double value = 0;
    char spelling[MAX_SPELLING];
    spell(cell, spelling);
    const double *known = holon_is_digit(cell.text[cell.length - 1]) && holon_is_digit(cell.text[0])
                              ? NULL
                              : holon_names_get(signals->word_spellings, spelling);
    if (known == NULL && holon_cell_value(cell, signals->rows->layout.sample.grouping, &value)) {
        return value;
    }
    known = known != NULL ? known : holon_names_get(signals->word_spellings, spelling);
    return known != NULL ? *known : new_word(signals, cell, spelling);
}

static bool differ(double a, double b) {
    return a != b && (!isnan(a) || !isnan(b));
}

/* Reads any cell into a column's value. Returns where its separator stands. */
static const char *read_any(holon_log_signals_t *signals, const char *at, bool wanted,
                            double *value) {
    const holon_rows_t *rows = signals->rows;
    holon_cell_t cell;
    at = holon_cell_take(at, rows->line.text + rows->line.length, rows->layout.sample.separator,
                         &cell);
    if (wanted && cell.length > 0) {
        *value = value_of(signals, cell);
    }
    return at - 1;
}

static void keep_cell(column_t *column, uint64_t bytes, int length) {
    static const unsigned char ones[16] = {255, 255, 255, 255, 255, 255, 255, 255};
    bool fits = length <= 8;
    memcpy(&column->mask, ones + (fits ? 8 - length : 8), sizeof(column->mask));
    column->bytes = fits ? bytes & column->mask : 1;
    column->length = length;
}

static void read_columns(holon_log_signals_t *signals) {
    holon_rows_t *rows = signals->rows;
    const char separator = rows->layout.sample.separator;
    const char mark = rows->layout.sample.grouping != '.' ? '.' : separator != ',' ? ',' : '\n';
    const char *at = rows->line.text;
    const char *end = at + rows->line.length;
    double *values = signals->values;
    int *change = signals->changes;
    column_t *last = signals->columns + signals->column_count;
    rows->line.text[rows->line.length] = separator;
    for (column_t *column = signals->columns; column < last && at <= end; column++) {
        uint64_t bytes = 0;
        memcpy(&bytes, at, sizeof(bytes));
        if ((bytes & column->mask) == column->bytes) {
            at += column->length;
            continue;
        }
        int signal = column->signal;
        double before = signal >= 0 ? values[signal] : 0;
        double value = before;
        const char *stop = signal < 0 && *at != '"' && *at != ' ' && *at != '='
                               ? rawmemchr(at, separator)
                               : holon_plain_number(at, separator, mark, &value);
        if (stop == NULL) {
            double read = before;
            stop = read_any(signals, at, signal >= 0, &read);
            value = read;
        }
        keep_cell(column, bytes, (int)(stop + 1 - at));
        at = stop + 1;
        if (signal >= 0 && differ(value, before)) {
            values[signal] = value;
            *change++ = signal;
        }
    }
    signals->change_count = (int)(change - signals->changes);
    if (at <= end && signals->column_count == rows->layout.sample.width) {
        holon_rows_overflow(rows, at);
    }
}

int holon_log_signals_of_row(holon_log_signals_t *signals) {
    holon_rows_t *rows = signals->rows;
    holon_cell_t cell = rows->cells[rows->layout.name];
    char spelling[MAX_SPELLING];
    spell(cell, spelling);
    const double *known = holon_names_get(signals->name_spellings, spelling);
    if (known != NULL) {
        return (int)*known;
    }
    if (cell.length == 0 && rows->cells[rows->layout.value].length > 0) {
        holon_lines_fail(rows->lines, rows->line.number,
                         "this row has a value but no signal's name");
    }
    if (cell.length == 0 || strncmp(spelling, "$RT_", 4) == 0) { /* WinCC's own marks */
        return -1;
    }
    if (holon_names_count(signals->name_spellings) == HOLON_MAX_LOG_SIGNALS) {
        holon_lines_fail(rows->lines, rows->line.number,
                         "the log has more than the limit of %d signals", HOLON_MAX_LOG_SIGNALS);
        return -1;
    }
    const char *name = holon_cell_text(rows->arena, cell);
    if (holon_names_find(signals->names, name) < 0) {
        add_signal(signals, name);
    }
    int signal = holon_names_find(signals->names, name);
    remember(signals, signals->name_spellings, spelling, signal);
    return signal;
}

/* OPC calls a quality below 64 bad, and 192 good. */
static bool has_bad_quality(const holon_rows_t *rows) {
    int column = rows->layout.quality;
    if (column < 0) {
        return false;
    }
    holon_cell_t cell = rows->cells[column];
    double code = 0;
    return (cell.length >= 3 && strncasecmp(cell.text, "bad", 3) == 0) ||
           (rows->layout.sample.columns[column].highest == 192 &&
            holon_cell_value(cell, 0, &code) && code < 64);
}

static void read_sample(holon_log_signals_t *signals) {
    holon_rows_t *rows = signals->rows;
    int signal = holon_log_signals_of_row(signals);
    holon_cell_t cell = rows->cells[rows->layout.value];
    if (rows->cells[rows->layout.sample.width].length > 0) {
        holon_rows_overflow(rows, rows->cells[rows->layout.sample.width].text);
    }
    bool bad = has_bad_quality(rows);
    if (signal < 0 || signals->sampled[signal].ignored || (cell.length == 0 && !bad)) {
        return;
    }
    if (!signals->sampled[signal].touched) {
        signals->sampled[signal] = (sampled_t){.before = signals->values[signal], .touched = true};
        signals->changes[signals->change_count++] = signal;
    }
    signals->values[signal] = bad ? NAN : value_of(signals, cell);
}

void holon_log_signals_read(holon_log_signals_t *signals) {
    if (signals->rows->layout.name >= 0) {
        read_sample(signals);
    } else {
        read_columns(signals);
    }
}

void holon_log_signals_tell(holon_log_signals_t *signals, holon_moment_t *moment) {
    int count = signals->change_count;
    if (signals->rows->layout.name >= 0) {
        count = 0;
        for (int i = 0; i < signals->change_count; i++) {
            int signal = signals->changes[i];
            signals->sampled[signal].touched = false;
            signals->changes[count] = signal;
            count += differ(signals->values[signal], signals->sampled[signal].before);
        }
    }
    moment->values = signals->values;
    moment->changes = signals->changes;
    moment->change_count = count;
    signals->change_count = 0;
}
