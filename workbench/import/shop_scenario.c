#include "workbench/import/shop_scenario.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model/scenario.h"
#include "workbench/literal.h"
#include "workbench/scratch.h"

enum { STEPS_PER_LINE = 8 };

/* Writes UTF-8 for use between double quotes, with '?' for what YAML forbids or takes for a line
 * end. */
static void write_escaped(FILE *file, const char *text) {
    for (const char *at = text; *at != '\0'; at++) {
        int unfit = holon_yaml_unfit_bytes(at);
        if (unfit > 0) {
            (void)fputc('?', file);
            at += unfit - 1;
        } else {
            (void)fprintf(file, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
        }
    }
}

/* A file's name is any bytes, so it is decoded like the file. */
static void write_file_name(FILE *file, const char *path) {
    const char *slash = strrchr(path, '/');
    const char *name = slash != NULL ? slash + 1 : path;
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *ignored = holon_diagnostics_new();
    const char *text =
        holon_source_decode(arena, &(holon_source_t){path, name, strlen(name)}, ignored);
    write_escaped(file, text != NULL ? text : "a file");
    holon_diagnostics_destroy(&ignored);
    holon_arena_destroy(&arena);
}

static void write_heading(FILE *file, const holon_job_shop_t *shop) {
    (void)fprintf(file,
                  "# Jobs: %d. Machines: %d. Operations: %d.\n"
                  "# Unit m1 is the source file's machine 1. Operation j2_3 is step 3 of job 2,\n"
                  "# both counted from 1. One unit of the file's time is a second.\n"
                  "holon: %d\ndescription: \"Imported from ",
                  shop->job_count, shop->machine_count, shop->operation_count,
                  HOLON_FORMAT_VERSION);
    write_file_name(file, shop->path);
    (void)fputs("\"\n", file);
}

static void write_seconds(FILE *file, double seconds) {
    char text[32];
    int length = snprintf(text, sizeof text, "%.9f", seconds);
    while (text[length - 1] == '0') {
        length--;
    }
    (void)fprintf(file, "%.*ss\n", text[length - 1] == '.' ? length - 1 : length, text);
}

static void write_unit(FILE *file, const holon_job_shop_t *shop, int machine) {
    bool is_idle = true;
    (void)fprintf(file, "  m%d:", machine);
    for (int i = 0; i < shop->choice_count; i++) {
        const holon_job_choice_t *choice = &shop->choices[i];
        if (choice->machine == machine) {
            (void)fprintf(file, "%s      j%d_%d: ", is_idle ? "\n    operations:\n" : "",
                          choice->job, choice->step);
            write_seconds(file, choice->seconds);
            is_idle = false;
        }
    }
    if (is_idle) {
        (void)fputs(" {}\n", file);
    }
}

static void write_products(FILE *file, const holon_job_shop_t *shop) {
    (void)fputs("\nproducts:\n", file);
    for (int i = 0; i < shop->choice_count; i++) {
        const holon_job_choice_t *choice = &shop->choices[i];
        if (i + 1 < shop->choice_count && choice[1].job == choice->job) {
            continue;
        }
        (void)fprintf(file, "  job%d: [j%d_1", choice->job, choice->job);
        for (int step = 2; step <= choice->step; step++) {
            (void)fprintf(file, ",%sj%d_%d", step % STEPS_PER_LINE == 1 ? "\n    " : " ",
                          choice->job, step);
        }
        (void)fputs("]\n", file);
    }
}

static void write_scenario(FILE *file, const holon_job_shop_t *shop) {
    write_heading(file, shop);
    (void)fputs("\nunits:\n", file);
    for (int i = 0; i < shop->machine_count; i++) {
        write_unit(file, shop, shop->first_machine + i);
    }
    write_products(file, shop);
    (void)fputs("\ngoals:\n  jobs:\n    make:\n", file);
    for (int job = 1; job <= shop->job_count; job++) {
        (void)fprintf(file, "      job%d: 1\n", job);
    }
    (void)fputs("\nexpect:\n  - {finally: jobs.done}\n", file);
}

static bool loads(const holon_source_t *source, const char *path,
                  holon_diagnostics_t *diagnostics) {
    holon_diagnostics_t *errors = holon_diagnostics_new();
    holon_scenario_t *scenario = holon_scenario_load(
        source->path, &(holon_load_options_t){.sources = source, .source_count = 1}, errors);
    bool loaded = scenario != NULL;
    if (!loaded) {
        holon_report(diagnostics, (holon_origin_t){.file = path}, "its scenario would not load: %s",
                     holon_diagnostics_at(errors, 0)->message);
    }
    holon_scenario_destroy(&scenario);
    holon_diagnostics_destroy(&errors);
    return loaded;
}

char *holon_shop_scenario(const holon_job_shop_t *shop, holon_diagnostics_t *diagnostics) {
    holon_buffer_t buffer;
    write_scenario(holon_buffer_open(&buffer), shop);
    char *text = holon_buffer_close(&buffer);
    if (!loads(&(holon_source_t){"shop.yaml", text, buffer.size}, shop->path, diagnostics)) {
        free(text);
        return NULL;
    }
    return text;
}
