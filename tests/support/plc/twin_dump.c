#include "support/plc/twin_dump.h"

#include <stdlib.h>

#include "support/testing.h"

static FILE *open_dump(twin_t *twin, const char *name, const char *ending) {
    const char *path =
        holon_arena_format(twin->arena, "%s/%s.%s", getenv("HOLON_PLC_DUMP"), name, ending);
    FILE *file = fopen(path, "w");
    if (file == NULL) {
        fail_msg("cannot write %s", path);
    }
    return file;
}

/* The commands share one word, and so one column: that of the first. */
static bool has_column(const twin_t *twin, int number) {
    const twin_link_t *link = &twin->links[number];
    for (int i = 0; link->role == TWIN_COMMAND && i < number; i++) {
        if (twin->links[i].role == TWIN_COMMAND) {
            return false;
        }
    }
    return link->role != TWIN_INSIDE;
}

void twin_dump_start(twin_t *twin, const char *name) {
    for (int form = 0; form < TWIN_FORMS; form++) {
        FILE *file = open_dump(twin, name, form == TWIN_TEXT ? "st" : "xml");
        (void)fputs(twin->export->sources[form], file);
        (void)fclose(file);
    }
    twin->dump = open_dump(twin, name, "csv");
    (void)fputs("scan", twin->dump);
    for (int i = 0; i < twin->link_count; i++) {
        const holon_plc_variable_t *declared = twin->links[i].declared;
        if (has_column(twin, i)) {
            (void)fprintf(twin->dump, ",%s %s %s %s",
                          twin->links[i].role < TWIN_OUTPUT ? "write" : "expect", declared->address,
                          declared->type_name, declared->name);
        }
    }
    (void)fputc('\n', twin->dump);
}

void twin_dump_scan(const twin_t *twin, const twin_link_t *command) {
    (void)fprintf(twin->dump, "%ld", twin->scans);
    for (int i = 0; i < twin->link_count; i++) {
        const twin_link_t *link = &twin->links[i];
        if (!has_column(twin, i)) {
            continue;
        }
        (void)fputc(',', twin->dump);
        if (link->role == TWIN_COMMAND && command != NULL) {
            (void)fprintf(twin->dump, "%d", command->code);
        } else if (link->role != TWIN_COMMAND && (link->role != TWIN_SETTING || link->due)) {
            (void)fprintf(twin->dump, "%.17g", link->value);
        }
    }
    (void)fputc('\n', twin->dump);
}
