#include "console/trend.h"

#include <math.h>
#include <sqlite3.h>
#include <stdlib.h>

#include "workbench/json.h"

/* From the last sample before the start, which still holds then. */
static const char SAMPLES[] =
    "WITH own(id) AS (SELECT id FROM signals WHERE name = ?1)"
    " SELECT time, value FROM samples WHERE signal = (SELECT id FROM own) AND time <= ?3"
    " AND time >= ifnull((SELECT max(time) FROM samples"
    "  WHERE signal = (SELECT id FROM own) AND time <= ?2), ?2) ORDER BY time";

typedef struct {
    double time; /* INFINITY past the last */
    double value;
} sample_t;

typedef struct {
    sqlite3 *db;
    sqlite3_stmt *cursors[HOLON_MAX_TREND_SIGNALS];
    double from;
    bool failed;
} reader_t;

static bool open_reader(reader_t *reader, const holon_trend_t *trend) {
    *reader = (reader_t){.from = trend->from};
    reader->failed =
        sqlite3_open_v2(trend->history, &reader->db, SQLITE_OPEN_READONLY, NULL) != SQLITE_OK;
    sqlite3_busy_timeout(reader->db, 1000);
    for (int i = 0; i < trend->count && !reader->failed; i++) {
        reader->failed =
            sqlite3_prepare_v2(reader->db, SAMPLES, -1, &reader->cursors[i], NULL) != SQLITE_OK;
        sqlite3_bind_text(reader->cursors[i], 1, trend->names[i], -1, SQLITE_STATIC);
        sqlite3_bind_double(reader->cursors[i], 2, trend->from);
        sqlite3_bind_double(reader->cursors[i], 3, trend->to);
    }
    return !reader->failed;
}

static bool close_reader(reader_t *reader) {
    for (int i = 0; i < HOLON_MAX_TREND_SIGNALS; i++) {
        sqlite3_finalize(reader->cursors[i]);
    }
    sqlite3_close(reader->db);
    return !reader->failed;
}

static sample_t next_sample(reader_t *reader, int signal) {
    sqlite3_stmt *cursor = reader->cursors[signal];
    int code = sqlite3_step(cursor);
    reader->failed |= code != SQLITE_ROW && code != SQLITE_DONE;
    if (code != SQLITE_ROW) {
        return (sample_t){INFINITY, NAN};
    }
    return (sample_t){
        fmax(reader->from, sqlite3_column_double(cursor, 0)),
        sqlite3_column_type(cursor, 1) == SQLITE_NULL ? NAN : sqlite3_column_double(cursor, 1)};
}

static int by_time(const void *left, const void *right) {
    double a = ((const sample_t *)left)->time;
    double b = ((const sample_t *)right)->time;
    return (a > b) - (a < b);
}

static void add_point(json_t *points, sample_t sample) {
    json_array_append_new(points, json_pack("[fo]", sample.time, holon_json_number(sample.value)));
}

static json_t *thinned(reader_t *reader, int signal, const holon_trend_t *trend, int buckets) {
    enum { FIRST, LOWEST, HIGHEST, GAP, LAST, KEPT };
    json_t *points = json_array();
    sample_t last = {trend->to, NAN};
    for (sample_t sample = next_sample(reader, signal); isfinite(sample.time);) {
        sample_t kept[KEPT] = {sample, sample, sample, sample, sample};
        double end = sample.time + (trend->to - trend->from) / buckets;
        for (; sample.time <= end; sample = next_sample(reader, signal)) {
            if (isnan(sample.value)) {
                kept[GAP] = sample;
            } else {
                kept[LOWEST] = kept[LOWEST].value <= sample.value ? kept[LOWEST] : sample;
                kept[HIGHEST] = kept[HIGHEST].value >= sample.value ? kept[HIGHEST] : sample;
            }
            last = kept[LAST] = sample;
        }
        qsort(kept, KEPT, sizeof *kept, by_time);
        for (int i = 0; i < KEPT; i++) {
            if (i == 0 || kept[i].time > kept[i - 1].time) {
                add_point(points, kept[i]);
            }
        }
    }
    if (last.time < trend->to) {
        add_point(points, (sample_t){trend->to, last.value});
    }
    return points;
}

json_t *holon_trend_series(const holon_trend_t *trend, int buckets) {
    reader_t reader;
    json_t *series = json_array();
    open_reader(&reader, trend);
    for (int i = 0; i < trend->count && !reader.failed; i++) {
        json_array_append_new(series, json_pack("{ss so sb so}", "name", trend->names[i], "unit",
                                                holon_json_text(trend->defs[i]->unit), "discrete",
                                                trend->defs[i]->type != HOLON_TYPE_REAL, "points",
                                                thinned(&reader, i, trend, buckets)));
    }
    if (!close_reader(&reader)) {
        json_decref(series);
        return NULL;
    }
    return series;
}

/* A heading starts with a name, so no spreadsheet takes it for a formula. */
static void write_heading(const holon_trend_t *trend, FILE *file) {
    (void)fputs("time", file);
    for (int i = 0; i < trend->count; i++) {
        const char *unit = trend->defs[i]->unit;
        (void)fprintf(file, ",\"%s%s", trend->names[i], unit[0] != '\0' ? " [" : "");
        for (const char *at = unit; *at != '\0'; at++) {
            bool splits = *at == '"' || *at == ';' || (unsigned char)*at < ' ';
            (void)fputc(splits ? '\'' : *at, file);
        }
        (void)fputs(unit[0] != '\0' ? "]\"" : "\"", file);
    }
    (void)fputs("\r\n", file);
}

const char *holon_trend_write_csv(const holon_trend_t *trend, FILE *file) {
    reader_t reader;
    sample_t coming[HOLON_MAX_TREND_SIGNALS];
    double values[HOLON_MAX_TREND_SIGNALS];
    double time = INFINITY;
    int rows = 0;
    int count = open_reader(&reader, trend) ? trend->count : 0;
    for (int i = 0; i < count; i++) {
        coming[i] = next_sample(&reader, i);
        values[i] = NAN;
        time = fmin(time, coming[i].time);
    }
    write_heading(trend, file);
    while (isfinite(time) && rows++ < HOLON_MAX_CSV_ROWS) {
        double next = INFINITY;
        (void)fprintf(file, "%.3f", time);
        for (int i = 0; i < count; i++) {
            if (coming[i].time == time) {
                values[i] = coming[i].value;
                coming[i] = next_sample(&reader, i);
            }
            (void)(isnan(values[i]) ? fputs(",", file) : fprintf(file, ",%.10g", values[i]));
            next = fmin(next, coming[i].time);
        }
        (void)fputs("\r\n", file);
        time = next;
    }
    if (!close_reader(&reader)) {
        return "the history cannot be read";
    }
    return isfinite(time) ? "that is over 500,000 rows; ask for a shorter time" : NULL;
}
