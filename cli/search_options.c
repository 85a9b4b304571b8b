#include "cli/search_options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/resource.h>
#include <unistd.h>

const holon_option_t holon_option_free = {"--free", "NAME",
                                          "let a parameter, such as north.size, take any value"};
const holon_option_t holon_option_max_states = {"--max-states", "N", "give up after N states"};
const holon_option_t holon_option_max_memory = {
    "--max-memory", "SIZE", "give up at SIZE, such as 500M or 2G; default half the memory"};

/* Returns the bytes in "M", "mb", "MiB" and the like, or 0. */
static double size_unit(const char *text) {
    static const char letters[] = "KMGTkmgt";
    if (text[0] == '\0' || strcasecmp(text, "B") == 0) {
        return 1;
    }
    const char *letter = strchr(letters, text[0]);
    bool ends =
        text[1] == '\0' || strcasecmp(text + 1, "B") == 0 || strcasecmp(text + 1, "iB") == 0;
    return letter != NULL && ends ? (double)(UINT64_C(1024) << (10 * ((letter - letters) % 4))) : 0;
}

/* Half of what the machine, a container or `ulimit -v` allows. */
static size_t usual_memory(void) {
    double most = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "re");
    char line[40] = "";
    double container = file != NULL && fgets(line, sizeof line, file) ? strtod(line, NULL) : 0;
    if (file != NULL) {
        (void)fclose(file);
    }
    most = container > 0 && container < most ? container : most;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && (double)limit.rlim_cur < most) {
        most = (double)limit.rlim_cur;
    }
    return (size_t)(most / 2);
}

static bool read_memory(const holon_arguments_t *arguments, holon_budget_t *budget) {
    const char *text = holon_argument(arguments, &holon_option_max_memory);
    if (text == NULL) {
        budget->max_bytes = usual_memory();
        return true;
    }
    char *end = NULL;
    double bytes = holon_read_number(text, &end);
    bytes *= size_unit(end + strspn(end, " "));
    if (!(bytes >= 1 && bytes < (double)SIZE_MAX)) {
        holon_complain(arguments, "--max-memory takes a size such as 500M or 2G, not '%s'", text);
        return false;
    }
    budget->max_bytes = (size_t)bytes;
    return true;
}

static void show_progress(void *progress, const char *what, uint64_t done) {
    holon_progress_count(progress, what, done);
}

bool holon_cli_read_budget(const holon_arguments_t *arguments, holon_progress_t *progress,
                           holon_budget_t *budget) {
    *progress = holon_progress_start();
    *budget = (holon_budget_t){.progress = show_progress, .context = progress};
    int64_t states = 0;
    bool good = read_memory(arguments, budget) &&
                holon_argument_integer(arguments, &holon_option_max_states, 1,
                                       INT64_C(1000000000000), &states);
    budget->max_states = (uint64_t)states;
    return good;
}

bool holon_cli_read_free(const holon_arguments_t *arguments, holon_arena_t *arena,
                         const holon_scenario_t *scenario, holon_indices_t *freed) {
    const char **names = holon_argument_values(arguments, &holon_option_free, arena);
    freed->items = holon_arena_alloc(arena, arguments->given_count, sizeof(int));
    for (int i = 0; names[i] != NULL; i++) {
        int signal = holon_scenario_signal(scenario, names[i]);
        const holon_unit_def_t *owner =
            signal >= 0 ? holon_scenario_owner(scenario, signal) : scenario->top;
        const holon_signal_def_t *def =
            owner != scenario->top ? &owner->signals[signal - owner->offset] : NULL;
        if (def == NULL || !def->constant || !def->settable) {
            holon_complain(arguments,
                           "--free takes the full name of a unit's parameter that can change "
                           "during a run, not '%s'",
                           names[i]);
            return false;
        }
        freed->items[freed->count++] = signal;
    }
    return true;
}
