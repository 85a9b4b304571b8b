/* The file that `holon synth` writes. Its text is made first, so a refusal leaves nothing behind.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/common.h"
#include "cli/output.h"
#include "cli/synth.h"
#include "workbench/export/net_pnml.h"
#include "workbench/scratch.h"
#include "workbench/synth/amend.h"
#include "workbench/synth/extract.h"

static bool stat_folder(holon_arena_t *arena, const char *path, struct stat *folder) {
    const char *slash = strrchr(path, '/');
    int length = slash != NULL ? (int)(slash - path) + 1 : 0;
    return stat(holon_arena_format(arena, "%.*s.", length, path), folder) == 0;
}

static bool are_neighbours(holon_arena_t *arena, const char *a, const char *b) {
    struct stat first;
    struct stat second;
    return stat_folder(arena, a, &first) && stat_folder(arena, b, &second) &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

/* A tightened part cannot stand with the other parts of its text, so each part is written alone. */
static const char **new_constraints(const holon_synth_t *synth, int *count) {
    const holon_nets_t *nets = &synth->nets;
    const holon_constraints_t *given = &synth->request.constraints;
    const holon_constraints_t *live = &synth->result.live.constraints;
    *count = given->count + live->count;
    const char **texts = holon_arena_alloc(synth->arena, (size_t)*count + 1, sizeof *texts);
    for (int i = 0; i < given->count; i++) {
        texts[i] =
            given->items[i].only_forbids
                ? given->items[i].text
                : holon_constraint_text(synth->arena, nets, synth->request.net, &given->items[i]);
    }
    for (int i = 0; i < live->count; i++) {
        texts[given->count + i] = live->items[i].text;
    }
    return texts;
}

/* Loads the new text in the stead of the old, and prints its errors. */
static bool loads(const holon_synth_t *synth, const char *text, int monitors) {
    holon_load_options_t options = synth->scenario->inputs;
    holon_source_t *sources =
        holon_copy(options.sources, (size_t)options.source_count, sizeof *sources);
    sources[0] = (holon_source_t){sources[0].path, text, strlen(text)};
    options.sources = sources;
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *again = holon_scenario_load(synth->scenario->path, &options, diagnostics);
    bool same =
        again != NULL &&
        again->units[synth->unit->number]->nets.nets[synth->request.net].monitor_count == monitors;
    holon_flush_diagnostics(&diagnostics);
    holon_scenario_destroy(&again);
    free(sources);
    return same;
}

static const char *amended_scenario(const holon_synth_t *synth, const char *path) {
    const holon_load_options_t *inputs = &synth->scenario->inputs;
    const holon_net_t *net = &synth->result.whole.nets[synth->request.net];
    if (inputs->source_count > 1 && !are_neighbours(synth->arena, path, synth->scenario->path)) {
        holon_complain(synth->arguments, "%s names other files, so its copy must go beside it",
                       synth->scenario->path);
        return NULL;
    }
    int count = 0;
    const char **constraints = new_constraints(synth, &count);
    const char *text =
        count == 0 || strcmp(net->origin.file, inputs->sources[0].path) == 0
            ? holon_amend_net(synth->arena, &inputs->sources[0], net, constraints, count)
            : NULL;
    if (text != NULL && loads(synth, text, net->monitor_count)) {
        return text;
    }
    holon_complain(synth->arguments,
                   "net '%s' cannot be changed in a copy of %s; add these to its constraints at "
                   "%s:%d:",
                   net->name, synth->scenario->path, net->origin.file, net->origin.line);
    for (int i = 0; i < count; i++) {
        (void)fprintf(stderr, "  - %s\n", constraints[i]);
    }
    return NULL;
}

static const char *pnml_text(const holon_synth_t *synth) {
    holon_nets_t plain = holon_nets_plain(synth->arena, &synth->result.closed_loop);
    holon_buffer_t buffer;
    holon_pnml_write(holon_buffer_open(&buffer), &plain,
                     synth->scenario == NULL ? &synth->pnml : NULL);
    return holon_buffer_keep(&buffer, synth->arena);
}

int holon_synth_save(const holon_synth_t *synth, const char *path) {
    const char *text =
        synth->request.for_scenario ? amended_scenario(synth, path) : pnml_text(synth);
    return text != NULL ? holon_output_save(synth->arguments, path, synth->scenario, text)
                        : HOLON_EXIT_USAGE;
}
