/* The options of `holon verify`, and the limits that they set. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/resource.h>
#include <unistd.h>

#include "cli/verify.h"

static const holon_option_t only = {"--only", "PART",
                                    "one part: states, deadlock, structure or properties"};
static const holon_option_t reach = {"--reach", "EXPR",
                                     "find the shortest way to a marking where EXPR holds"};
static const holon_option_t unit = {"--unit", "NAME", "one unit of the scenario"};
static const holon_option_t net = {"--net", "NAME", "one net alone, if no arc ties it to another"};
const holon_option_t holon_option_free = {"--free", "NAME",
                                          "let a parameter, such as north.size, take any value"};
static const holon_option_t strict = {
    "--strict", NULL, "properties must also hold if devices fail or the operator steps in"};
const holon_option_t holon_option_max_states = {"--max-states", "N", "give up after N states"};
const holon_option_t holon_option_max_memory = {
    "--max-memory", "SIZE", "give up at SIZE, such as 500M or 2G; default half the memory"};

const holon_option_t *const holon_verify_options[] = {&only,
                                                      &reach,
                                                      &unit,
                                                      &net,
                                                      &holon_option_set,
                                                      &holon_option_free,
                                                      &strict,
                                                      &holon_option_max_states,
                                                      &holon_option_max_memory,
                                                      &holon_option_json,
                                                      NULL};

static bool read_part(const holon_arguments_t *arguments, holon_verify_t *verify) {
    static const char *const parts[] = {[HOLON_VERIFY_STATES] = "states",
                                        [HOLON_VERIFY_DEADLOCK] = "deadlock",
                                        [HOLON_VERIFY_STRUCTURE] = "structure",
                                        [HOLON_VERIFY_PROPERTIES] = "properties"};
    const char *text = holon_argument(arguments, &only);
    if (text == NULL) {
        verify->part = verify->reach != NULL ? HOLON_VERIFY_REACH : HOLON_VERIFY_ALL;
        return true;
    }
    if (verify->reach != NULL) {
        holon_complain(arguments, "--reach is a search of its own; leave out --only");
        return false;
    }
    char known[200] = "";
    for (int i = HOLON_VERIFY_STATES; i < HOLON_COUNT(parts); i++) {
        if (strcmp(text, parts[i]) == 0) {
            verify->part = (holon_verify_part_t)i;
            return true;
        }
        const char *before = i + 1 < HOLON_COUNT(parts) ? ", " : " or ";
        holon_append(known, sizeof known, "%s%s", known[0] != '\0' ? before : "", parts[i]);
    }
    holon_complain(arguments, "--only takes %s, not '%s'", known, text);
    return false;
}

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

static bool read_memory(const holon_arguments_t *arguments, holon_verify_t *verify) {
    const char *text = holon_argument(arguments, &holon_option_max_memory);
    verify->memory_given = text != NULL;
    if (text == NULL) {
        verify->budget.max_bytes = usual_memory();
        return true;
    }
    char *end = NULL;
    double bytes = holon_read_number(text, &end);
    bytes *= size_unit(end + strspn(end, " "));
    if (!(bytes >= 1 && bytes < (double)SIZE_MAX)) {
        holon_complain(arguments, "--max-memory takes a size such as 500M or 2G, not '%s'", text);
        return false;
    }
    verify->budget.max_bytes = (size_t)bytes;
    return true;
}

static void show_progress(void *progress, const char *what, uint64_t done) {
    holon_progress_count(progress, what, done);
}

bool holon_verify_read_options(const holon_arguments_t *arguments, holon_verify_t *verify) {
    *verify = (holon_verify_t){.arguments = arguments,
                               .text = holon_argument(arguments, &holon_option_json) == NULL,
                               .reach = holon_argument(arguments, &reach),
                               .unit = holon_argument(arguments, &unit),
                               .net = holon_argument(arguments, &net),
                               .strict = holon_argument(arguments, &strict) != NULL,
                               .budget = {.progress = show_progress, .context = &verify->progress},
                               .progress = holon_progress_start()};
    int64_t states = 0;
    bool good = read_part(arguments, verify) && read_memory(arguments, verify) &&
                holon_argument_integer(arguments, &holon_option_max_states, 1,
                                       INT64_C(1000000000000), &states);
    verify->budget.max_states = (uint64_t)states;
    return good;
}

bool holon_cli_read_free(const holon_arguments_t *arguments, holon_arena_t *arena,
                         const holon_scenario_t *scenario, holon_indices_t *freed) {
    freed->items = holon_arena_alloc(arena, arguments->given_count, sizeof(int));
    for (int i = 0; i < arguments->given_count; i++) {
        if (arguments->given[i].option != &holon_option_free) {
            continue;
        }
        int signal = holon_scenario_signal(scenario, arguments->given[i].value);
        const holon_unit_def_t *owner =
            signal >= 0 ? holon_scenario_owner(scenario, signal) : scenario->top;
        const holon_signal_def_t *def =
            owner != scenario->top ? &owner->signals[signal - owner->offset] : NULL;
        if (def == NULL || !def->constant || !def->settable) {
            holon_complain(arguments,
                           "--free takes the full name of a unit's parameter that can change "
                           "during a run, not '%s'",
                           arguments->given[i].value);
            return false;
        }
        freed->items[freed->count++] = signal;
    }
    return true;
}

int holon_verify_merge(int status, int other) {
    return status == HOLON_EXIT_OK || other == HOLON_EXIT_UNMET ? other : status;
}

void holon_verify_give_up(holon_verify_subject_t *subject, holon_limit_met_t limit) {
    static const char *const reasons[] = {
        [HOLON_WITHIN_LIMITS] = "the analysis is incomplete",
        [HOLON_LIMIT_STATES] = "the search met its limit of states; see --max-states",
        [HOLON_LIMIT_MEMORY] = "the search met its limit of memory; see --max-memory",
        [HOLON_LIMIT_TOKENS] = "a place would hold more than 1000000000 tokens",
        [HOLON_LIMIT_EFFORT] = "the search met its limit of steps"};
    (void)fflush(stdout);
    holon_complain(subject->verify->arguments, "%s%sunknown: %s",
                   subject->unit != NULL ? subject->unit->name : "",
                   subject->unit != NULL ? ": " : "", reasons[limit]);
    subject->status = holon_verify_merge(subject->status, HOLON_EXIT_FAILED);
}
