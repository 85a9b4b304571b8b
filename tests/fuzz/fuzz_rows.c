/* The CSV file of a sweep. The input is read as one, and is also written as a run's note. */
#include "fuzz.h"

#include "workbench/study/rows.h"

static holon_rows_read_t read_text(holon_study_t *study, const void *text, size_t size) {
    FILE *in = holon_checked(fmemopen((void *)text, size, "r"));
    holon_rows_read_t read = holon_rows_read(in, study, true);
    (void)fclose(in);
    promise(read.whole_bytes <= (long)size, "no more is kept than was there");
    return read;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_scenario_t scenario = {.metrics = &(holon_metric_t){.name = "m"}, .metric_count = 1};
    holon_study_t study = {.arena = holon_arena_new(),
                           .scenario = &scenario,
                           .seeds = {(const char *[]){"1", "2"}, 2}};
    promise(holon_study_count(&study) == NULL && holon_study_begin(&study) == NULL, "it is small");
    char *note = holon_arena_text(study.arena, (const char *)data, size);
    char *text = NULL;
    size_t length = 0;
    FILE *out = holon_checked(open_memstream(&text, &length));
    holon_study_record(&study, 1, (holon_run_t){.status = HOLON_RUN_UNMET, .note = note},
                       &(double){1});
    holon_rows_write_all(out, &study);
    (void)fflush(out);
    holon_rows_read_t read = read_text(&study, text, length);
    promise(read.problem == NULL && read.rows == 1, "any note reads back");
    (void)fwrite(note, 1, size, out);
    (void)fclose(out);
    read_text(&study, text, length);
    read_text(&study, note, size + 1);
    free(text);
    holon_arena_destroy(&study.arena);
    return 0;
}
