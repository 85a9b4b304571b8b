#include "workbench/study/rows.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "workbench/literal.h"
#include "workbench/scratch.h"

static const char *const own_columns[] = {"run",        "seed", "status", "time_s",
                                          "trace_hash", "note", "check"};

enum {
    MOST_CELLS = HOLON_MAX_FACTORS + HOLON_MAX_METRICS + HOLON_COUNT(own_columns),
    STUDY_MARK_BYTES = sizeof "v1-0123456789abcdef-" - 1,
    CHECK_BYTES = STUDY_MARK_BYTES + 8
};

static void write_text(FILE *out, const char *prefix, const char *text) {
    double number = 0;
    bool formula =
        text[0] != '\0' && strchr("=+-@", text[0]) != NULL && !holon_value_number(text, &number);
    const char *quote = strpbrk(text, ",;\"") != NULL ? "\"" : "";
    (void)fprintf(out, "%s%s%s", quote, formula ? "'" : "", prefix);
    for (; *text != '\0'; text++) {
        (void)fputc((unsigned char)*text < ' ' ? ' ' : *text, out);
        if (*text == '"') {
            (void)fputc('"', out);
        }
    }
    (void)fprintf(out, "%s,", quote);
}

/* NaN leaves the cell empty. */
static void write_number(FILE *out, double value) {
    if (!isnan(value)) {
        holon_write_exact_number(out, value);
    }
    (void)fputc(',', out);
}

static bool is_taken(const holon_study_t *study, int factors, const char *name) {
    bool taken = false;
    for (int i = 0; i < HOLON_COUNT(own_columns); i++) {
        taken |= strcmp(name, own_columns[i]) == 0;
    }
    for (int i = 0; i < factors; i++) {
        taken |= strcmp(name, study->factors[i].name) == 0;
    }
    return taken;
}

void holon_rows_write_header(FILE *out, const holon_study_t *study) {
    (void)fputs("run,", out);
    for (int i = 0; i < study->factor_count; i++) {
        const char *name = study->factors[i].name;
        write_text(out, is_taken(study, 0, name) ? "params." : "", name);
    }
    (void)fputs("seed,status,", out);
    for (int i = 0; i < study->scenario->metric_count; i++) {
        const char *name = study->scenario->metrics[i].name;
        write_text(out, is_taken(study, study->factor_count, name) ? "metrics." : "", name);
    }
    (void)fputs("time_s,trace_hash,note,check\n", out);
}

static void make_check(const holon_study_t *study, const char *cells, size_t size, char *check) {
    (void)snprintf(check, CHECK_BYTES + 1, "v1-%016" PRIx64 "-%08" PRIx32, study->digest,
                   (uint32_t)XXH3_64bits(cells, size));
}

void holon_rows_write(FILE *out, const holon_study_t *study, int number) {
    const holon_run_t *run = &study->runs[number];
    holon_buffer_t buffer;
    FILE *row = holon_buffer_open(&buffer);
    (void)fprintf(row, "%d,", number + 1);
    for (int i = 0; i < study->factor_count; i++) {
        write_text(row, "", holon_study_value(study, number / study->seeds.count, i));
    }
    (void)fprintf(row, "%s,%s,", holon_study_seed(study, number), holon_run_statuses[run->status]);
    for (int i = 0; i < study->scenario->metric_count; i++) {
        write_number(row, holon_study_figures(study, number)[i]);
    }
    write_number(row, run->seconds);
    (void)fprintf(row, "%016" PRIx64 ",", run->hash);
    write_text(row, "", run->note);
    char *cells = holon_buffer_close(&buffer);
    char check[CHECK_BYTES + 1];
    make_check(study, cells, buffer.size, check);
    (void)fprintf(out, "%s%s\n", cells, check);
    free(cells);
}

void holon_rows_write_all(FILE *out, const holon_study_t *study) {
    holon_rows_write_header(out, study);
    for (int i = 0; i < study->run_count; i++) {
        if (study->runs[i].status != HOLON_RUN_PENDING) {
            holon_rows_write(out, study, i);
        }
    }
}

/* Cuts a line into its cells, in place, and returns how many there are. */
static int split(char *line, char **cells) {
    int count = 1;
    char *to = line;
    bool quoted = false;
    cells[0] = line;
    for (const char *at = line; *at != '\0' && count <= MOST_CELLS; at++) {
        if (*at == '"' && quoted && at[1] == '"') {
            *to++ = *at++;
        } else if (*at == '"') {
            quoted = !quoted;
        } else if (*at == ',' && !quoted) {
            *to++ = '\0';
            cells[count++] = to;
        } else {
            *to++ = *at;
        }
    }
    *to = '\0';
    return count;
}

static const char *check_row(const holon_study_t *study, const char *line) {
    const char *comma = strrchr(line, ',');
    const char *found = comma != NULL ? comma + 1 : line;
    char check[CHECK_BYTES + 1];
    make_check(study, line, (size_t)(found - line), check);
    if (strcmp(found, check) == 0) {
        return NULL;
    }
    if (found[0] == 'v' && strlen(found) >= CHECK_BYTES && strncmp(found, "v1-", 3) != 0) {
        return "this row is in the format of a later release";
    }
    return strlen(found) == CHECK_BYTES && strncmp(found, check, STUDY_MARK_BYTES) != 0
               ? "this row is from another study; the scenario, the values or the seeds differ"
               : "this row has been changed or damaged";
}

static const char *read_row(holon_study_t *study, char *line, bool allow_repeats) {
    char *cells[MOST_CELLS + 1] = {0};
    int metrics = study->scenario->metric_count;
    int count = split(line, cells);
    long number = strtol(cells[0], NULL, 10);
    if (count != study->factor_count + metrics + HOLON_COUNT(own_columns) || number < 1 ||
        number > study->run_count) {
        return "this row is not one of the study's";
    }
    if (study->runs[number - 1].status != HOLON_RUN_PENDING && !allow_repeats) {
        return holon_arena_format(study->arena, "run %ld is repeated", number);
    }
    char **cell = cells + 2 + study->factor_count;
    holon_run_t run = {HOLON_RUN_OK, holon_read_number(cell[metrics + 1], NULL),
                       strtoull(cell[metrics + 2], NULL, 16), cell[metrics + 3]};
    while (run.status < HOLON_RUN_FAILED && strcmp(cell[0], holon_run_statuses[run.status]) != 0) {
        run.status++;
    }
    double figures[HOLON_MAX_METRICS];
    for (int i = 0; i < metrics; i++) {
        figures[i] = cell[i + 1][0] != '\0' ? holon_read_number(cell[i + 1], NULL) : NAN;
    }
    holon_study_record(study, (int)number - 1, run, figures);
    return NULL;
}

/* Sets `torn` if the line is the start of the header. */
static const char *check_header(const holon_study_t *study, const char *line, bool *torn) {
    static const char mark[] = "\xef\xbb\xbf";
    holon_buffer_t buffer;
    holon_rows_write_header(holon_buffer_open(&buffer), study);
    char *header = holon_buffer_close(&buffer);
    line += strncmp(line, mark, strlen(mark)) == 0 ? strlen(mark) : 0;
    bool begins = strncmp(header, line, strlen(line)) == 0;
    *torn &= begins && line[0] != '\0';
    free(header);
    return begins && strlen(line) + 1 == buffer.size ? NULL
                                                     : "these are not the columns of this study";
}

holon_rows_read_t holon_rows_read(FILE *in, holon_study_t *study, bool allow_repeats) {
    holon_rows_read_t read = {0};
    char *line = NULL;
    size_t room = 0;
    for (ssize_t size = 0; read.problem == NULL && (size = getline(&line, &room, in)) > 0;) {
        bool ended = line[size - 1] == '\n';
        bool torn = !ended;
        line[strcspn(line, "\r\n")] = '\0';
        bool is_row = ++read.line > 1 && (line[0] != '\0' || size > 2);
        read.problem = read.line == 1 ? check_header(study, line, &torn)
                       : is_row       ? check_row(study, line)
                                      : NULL;
        if (read.problem != NULL && torn) {
            read.problem = NULL;
            break;
        }
        if (read.problem == NULL && is_row) {
            read.problem = read_row(study, line, allow_repeats);
            read.rows++;
        }
        read.whole_bytes += size;
        read.open_line = !ended;
    }
    if (ferror(in)) {
        read.problem = holon_arena_format(study->arena, "cannot read it: %s", strerror(errno));
    }
    free(line);
    return read;
}
