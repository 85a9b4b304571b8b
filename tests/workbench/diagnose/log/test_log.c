/* Logs as they are exported, each against the moments that it should give. */
#include "support/testing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "workbench/diagnose/log/log.h"

enum { TEXT = 4096 };

typedef struct {
    int file;
    holon_diagnostics_t *diagnostics;
    holon_log_t *log;
} opened_t;

static opened_t open_file(int file, holon_log_options_t options) {
    opened_t opened = {file, holon_diagnostics_new(), NULL};
    char path[64] = "";
    holon_append(path, sizeof(path), "/proc/self/fd/%d", file);
    opened.log = holon_log_open(path, &options, opened.diagnostics);
    return opened;
}

static opened_t open_bytes(const char *bytes, size_t size, holon_log_options_t options) {
    int file = memfd_create("log", 0);
    assert_int_equal(write(file, bytes, size), size);
    return open_file(file, options);
}

static void close_log(opened_t *opened) {
    holon_log_close(&opened->log);
    holon_diagnostics_destroy(&opened->diagnostics);
    (void)close(opened->file);
}

/* Returns "time name=value ...|" for the changes of each moment, or "line: error". */
static const char *story_of(opened_t opened) {
    static char text[TEXT];
    text[0] = '\0';
    holon_moment_t moment;
    while (opened.log != NULL && holon_log_next(opened.log, &moment)) {
        holon_append(text, TEXT, "%.12g", holon_seconds(moment.time));
        for (int i = 0; i < moment.change_count; i++) {
            double value = moment.values[moment.changes[i]];
            const char *word = holon_log_word(opened.log, value);
            holon_append(text, TEXT, " %s=", holon_log_signal_name(opened.log, moment.changes[i]));
            if (word != NULL) {
                holon_append(text, TEXT, "%s", word);
            } else {
                holon_append(text, TEXT, "%.12g", value);
            }
        }
        holon_append(text, TEXT, "|");
    }
    if (holon_diagnostics_count(opened.diagnostics) > 0) {
        const holon_diagnostic_t *error = holon_diagnostics_at(opened.diagnostics, 0);
        text[0] = '\0';
        holon_append(text, TEXT, "%d: %s", error->origin.line, error->message);
    }
    close_log(&opened);
    return text;
}

static const char *story_with(const char *text, holon_log_options_t options) {
    return story_of(open_bytes(text, strlen(text), options));
}

static const char *story(const char *text) {
    return story_with(text, (holon_log_options_t){0});
}

static void assert_holds(const char *text, const char *part) {
    if (strstr(text, part) == NULL) {
        fail_msg("'%s' is not in '%s'", part, text);
    }
}

static const char clean[] = "0 a=1 b=1234.5|1.5 a=0|3 b=-2.25|";

static void every_export_gives_the_clean_moments(void **state) {
    (void)state;
    static const char *const exports[] = {
        "time,a,b\n0,1,1234.5\n1.5,0,1234.5\n3,0,-2.25\n",
        "\xEF\xBB\xBFtime\ta\tb\r\n0\tTrue\t1.2345e3\r\n1.5\tFALSE\t\r\n3\t\t-2.25",
        "sep=;\rZeit;a;b;\r0;ON;1.234,5;\r;;;\r1,5;off;1 234,5;\r\r3;Off;-2,25;\r\x1a",
        "\"t\",\"a\",\"b\"\n\"0\",\"1\",\"1234,5\"\n\"1,5\",\"0\",\"\"\n\"3\",\"0\",\"-2,25\"\n",
        "time , a , b\n 0 , 1 , \"1,234.5\"\n 1.5 , 0\n 3 , 0 , (2.25)\n4.5,1",
        ("Line 3, north\nExported,2024-01-31 08:00\nSample time,100\n\nNo,time,a,b\n,[ms],-,bar\n"
         "1,0,1,1234.5\n# restart\nNo,time,a,b\n2,1500,0,\n3,3000,0,-2.25\nTotal,,1,5\n3 rows\n"),
        "Plant,N,L\nEvery,1,s\nFrom,2024-01-31,08:00\nt,a,b\n0,1,1234.5\n1.5,0,\n3,,-2.25\n",
        ("Date,Time,a,b\n2024-01-31 00:00,23:59:59,1,1234.5\n2024-02-01 "
         "00:00,00:00:00.5,0,\n2024-02-01 00:00,00:00:02,,-2.25\n2024-02-01 00:00,00:00:03,1,TR"),
        "VarName;TimeString;VarValue\na;0;1\nb;0;1234,5\na;1,5;0\nb;3;-2,25\n$RT_COUNT$;;4\n",
        "# time,a,b\n1700000000,1,1234.5\n1700000001.5,0,\n1700000003,,-2.25\n",
        "a,b,epoch\n1,1234.5,1700000000000\n0,,1700000001500\n,-2.25,1700000003000\n",
        ("ts,a,b\n1700000000000000001,1,1234.5\n1700000001500000001,0,\n1700000003000000001,,-2."
         "25\n"),
        ("when,a,b\n2024-10-27T02:59:59+02:00,1,1234.5\n2024-10-27T02:00:00.5+0100,0,\n"
         "2024-10-27T01:00:02Z,,-2.25\n"),
        ("Date;Time;a;b\n29.02.24;23:59:59;1;1234,5\n01.03.24;00:00:00,5;0;\n"
         "01.03.24;00:00:02;;-2,25\n"),
        ("time,a,b\n1/12/2024 11:59:59 PM,1,1234.5\n1/13/2024 12:00:00.5 AM,0,\n"
         "1/13/2024 12:00:02 am,,-2.25\n"),
        ("time,a,b\n31-Dec-2023 23:59:59,1,1234.5\n\"Jan 1, 2024 00:00:00.5\",0,\n"
         "20240101T000002,,-2.25\n"),
        "time,a,b\n23:59:59,1,1234.5\n00:00:00.500,0,\n00:00:02,,-2.25\n",
        "name,time,value\na,0,1\nb,0,1234.5\na,1.5,0\nb,1.5,1234.5\nb,3,-2.25\n",
        ("Value;Unit;Tag;Quality;Time\nON;;a;Good;0\nOFF;;a;Good;1,5\n1234,5;l;b;Good;0\n"
         "-2,25;l;b;Good;3\n"),
        "a,0,TRUE\nb,0,1234.5\na,1.5,FALSE\nb,3,-2.25\n",
        (";Date,Time,Millitm,Tagname,Value\n01/31/2024,08:00:00,000,a,1\n"
         "01/31/2024,08:00:00,000,b,1234.5\n01/31/2024,08:00:01,500,a,0\n"
         "01/31/2024,08:00:03,000,b,-2.25\n"),
    };
    for (int i = 0; i < HOLON_COUNT(exports); i++) {
        assert_string_equal(story(exports[i]), clean);
    }
}

static void utf16_is_read_from_a_pipe(void **state) {
    (void)state;
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], "\xFF\xFE", 2), 2);
    for (const char *at = "t\t\xE4\r\n0\t1\r\n2\t0\r\n"; *at != '\0'; at++) {
        assert_int_equal(write(ends[1], (char[]){*at, 0}, 2), 2);
    }
    (void)close(ends[1]);
    assert_string_equal(story_of(open_file(ends[0], (holon_log_options_t){0})), "0 ä=1|2 ä=0|");
}

static void names_words_and_bad_values_are_kept_apart(void **state) {
    (void)state;
    assert_string_equal(story("t,\xE4,\"x\ny\",,\xE4\n0,Run,1,2,3\n1,RUN,#N/A,Bad Input,16#1F\n"),
                        "0 ä=Run x y=1 column_4=2 ä_5=3|1 x y=nan column_4=nan ä_5=31|");
    assert_string_equal(story("time,sensor,motor\n0,1,0\n1,0,1\n"),
                        "0 sensor=1 motor=0|1 sensor=0 motor=1|");
    assert_string_equal(story("0,1,5\n2,0,5\n"), "0 column_2=1 column_3=5|2 column_2=0|");
    assert_string_equal(story("time,tag,value,quality\n0,a,1,192\n1,a,1,0\n"), "0 a=1|1 a=nan|");
}

static void a_date_that_reads_two_ways_needs_the_option(void **state) {
    (void)state;
    const char *text = "time,a\n01/02/2024 00:00,1\n02/02/2024 00:00,0\n";
    assert_holds(story(text), "3: the date in '02/02/2024 00:00' could be read two ways");
    assert_string_equal(story_with(text, (holon_log_options_t){.dates = HOLON_DATES_DAY_FIRST}),
                        "0 a=1|86400 a=0|");
    assert_string_equal(story_with(text, (holon_log_options_t){.dates = HOLON_DATES_MONTH_FIRST}),
                        "0 a=1|2678400 a=0|");
}

static void a_guess_within_one_day_is_told(void **state) {
    (void)state;
    const char *text = "time,a\n01/02/2024 08:00,1\n01/02/2024 08:01,0\n";
    opened_t opened = open_bytes(text, strlen(text), (holon_log_options_t){0});
    holon_moment_t moment;
    assert_true(holon_log_next(opened.log, &moment));
    char told[TEXT] = "";
    holon_log_describe(opened.log, told, TEXT);
    holon_log_date(opened.log, 1500 * HOLON_MILLISECOND, told, TEXT);
    assert_holds(told, "day-first dates (a guess");
    assert_holds(told, "2024-02-01 08:00:01.500");
    close_log(&opened);
}

static void time_running_backwards_needs_the_option(void **state) {
    (void)state;
    const char *text = "time,a\n4,1\n6,2\n5,3\n7,4\n";
    static const char *const stories[] = {
        [HOLON_BACKWARDS_REFUSE] = "4: time runs backwards here, by 1 s from line 3; give --back",
        [HOLON_BACKWARDS_SORT] = "4 a=1|5 a=3|6 a=2|7 a=4|",
        [HOLON_BACKWARDS_SHIFT] = "4 a=1|6 a=2|8 a=3|10 a=4|",
        [HOLON_BACKWARDS_SKIP] = "4 a=1|6 a=2|7 a=4|"};
    for (int i = 0; i < HOLON_COUNT(stories); i++) {
        assert_holds(story_with(text, (holon_log_options_t){.backwards = (holon_backwards_t)i}),
                     stories[i]);
    }
    assert_string_equal(story_with("time,a\n2,3\n1,2\n1,1\n",
                                   (holon_log_options_t){.backwards = HOLON_BACKWARDS_SORT}),
                        "1 a=1|1 a=2|2 a=3|");
}

static void options_name_the_time_and_its_unit(void **state) {
    (void)state;
    const char *text = "count,clock\n5,1\n6,2\n";
    assert_string_equal(
        story_with(text, (holon_log_options_t){.time_column = "clock", .time_unit = 60}),
        "60 count=5|120 count=6|");
    assert_holds(story_with(text, (holon_log_options_t){.time_column = "clok"}), "mean 'clock'");
}

static void a_broken_log_is_refused_with_its_line(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "0: is empty"},
        {"time,a\n", "0: has no rows"},
        {"a,b\n1,0\n0,1\n1,0\n0,1\n1,1\n", "2: no column holds times"},
        {"time,a\n0,1\noops,0\n2,1\n", "3: 'oops' is not a time"},
        {"time,a\n#REF!,0\n1,0\n2,1\n", "2: '#REF!' is not a time"},
        {"time,a\n0,1\n,0\n2,1\n", "3: this row has values but no time"},
        {"time,a\n2023-02-28,1\n2023-02-29,0\n", "3: '2023-02-29' is not a time"},
        {"time,a\n0,1\n1,0\n2,0\n3,0\n4,1,5\n", "6: this row has more than the log's 2 columns"},
        {"time,a,b\n0,1,0\n1,1,1\ntime,b,a\n2,0,1\n", "4: this header has other columns"},
        {"time,a\n0,1\n1e12,0\n", "3: this time is more than the limit"},
    };
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        assert_holds(story(cases[i][0]), cases[i][1]);
    }
}

static void limits_are_refused(void **state) {
    (void)state;
    enum { SIZE = 5 << 20 };
    char *bytes = holon_alloc(SIZE, 1);
    memset(bytes, '1', SIZE);
    assert_holds(story_of(open_bytes(bytes, SIZE, (holon_log_options_t){0})), "limit of 4 MiB");
    for (int i = 1; i < SIZE; i += 2) {
        bytes[i] = ',';
    }
    assert_holds(story_of(open_bytes(bytes, 300000, (holon_log_options_t){0})), "100000 signals");
    free(bytes);
}

enum { ROWS = 40000, SIGNALS = 5 };

static const char *const spellings[] = {"0", "1", "10", "1.5", "-12345.678", "\"7\"", " 1", "1e3"};
static const double meanings[] = {0, 1, 10, 1.5, -12345.678, 7, 1, 1000};

static int cell_of(int row, int signal) {
    uint32_t mixed = (uint32_t)(row / (signal + 1) * SIGNALS + signal) * 2654435761U;
    return (int)((mixed ^ (mixed >> 13)) % (uint32_t)HOLON_COUNT(spellings));
}

/* A stride that shares no factor with the count shuffles the rows. */
static opened_t open_generated(int stride) {
    int file = memfd_create("log", 0);
    FILE *out = fdopen(dup(file), "w");
    (void)fputs("time,a,b,c,d,e", out);
    for (int i = 0; i < ROWS; i++) {
        int row = i * stride % ROWS;
        (void)fprintf(out, "\r\n%d", row);
        for (int s = 0; s < SIGNALS; s++) {
            (void)fprintf(out, ",%s", spellings[cell_of(row, s)]);
        }
    }
    (void)fclose(out);
    return open_file(file, (holon_log_options_t){.backwards = stride > 1 ? HOLON_BACKWARDS_SORT
                                                                         : HOLON_BACKWARDS_REFUSE});
}

static void check_generated(holon_log_t *log, const bool *wanted) {
    assert_true(holon_log_rewind(log, wanted));
    holon_moment_t moment;
    for (int row = 0; row < ROWS; row++) {
        assert_true(holon_log_next(log, &moment));
        assert_int_equal(moment.time, row * HOLON_SECOND);
        int changes = 0;
        for (int s = 0; s < SIGNALS; s++) {
            double value = meanings[cell_of(row, s)];
            if (wanted == NULL || wanted[s]) {
                assert_true(moment.values[s] == value);
                changes += row == 0 || value != meanings[cell_of(row - 1, s)];
            }
        }
        assert_int_equal(moment.change_count, changes);
    }
    assert_false(holon_log_next(log, &moment));
}

static void a_long_log_reads_the_same_in_order_shuffled_and_again(void **state) {
    (void)state;
    for (int stride = 1; stride < 8000; stride += 7918) {
        opened_t opened = open_generated(stride);
        check_generated(opened.log, NULL);
        check_generated(opened.log, (const bool[SIGNALS]){false, true, false, true});
        close_log(&opened);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_export_gives_the_clean_moments),
        cmocka_unit_test(utf16_is_read_from_a_pipe),
        cmocka_unit_test(names_words_and_bad_values_are_kept_apart),
        cmocka_unit_test(a_date_that_reads_two_ways_needs_the_option),
        cmocka_unit_test(a_guess_within_one_day_is_told),
        cmocka_unit_test(time_running_backwards_needs_the_option),
        cmocka_unit_test(options_name_the_time_and_its_unit),
        cmocka_unit_test(a_broken_log_is_refused_with_its_line),
        cmocka_unit_test(limits_are_refused),
        cmocka_unit_test(a_long_log_reads_the_same_in_order_shuffled_and_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
