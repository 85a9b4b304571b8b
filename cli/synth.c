/* holon synth */
#include "cli/synth.h"

#include <string.h>
#include <strings.h>

#include "cli/commands.h"
#include "cli/common.h"
#include "cli/output.h"
#include "cli/search_options.h"
#include "workbench/synth/extract.h"

static const holon_option_t option_constraint = {
    "--constraint", "TEXT", "'p1 + 2*p2 <= 3' or 't1 may not fire while p3 is marked'; repeatable"};
static const holon_option_t option_live = {"--live", NULL,
                                           "avoid deadlock, and forbid as little as possible"};
static const holon_option_t option_uncontrollable = {"--uncontrollable", "T,..",
                                                     "transitions that cannot be blocked"};
static const holon_option_t option_unobservable = {
    "--unobservable", "T,..", "transitions that can be neither seen nor blocked"};
static const holon_option_t option_prune = {"--prune", NULL,
                                            "also remove a PNML file's own redundant places"};
static const holon_option_t option_unit = {"--unit", "NAME", "the unit, if several have nets"};
static const holon_option_t option_net = {"--net", "NAME", "the net, if there are several"};

static bool is_given(const holon_synth_t *synth, const holon_option_t *option) {
    return holon_has_argument(synth->arguments, option);
}

static bool has_work(const holon_synth_t *synth) {
    return is_given(synth, &option_constraint) || is_given(synth, &option_live) ||
           is_given(synth, &option_prune);
}

static bool load_pnml(holon_synth_t *synth) {
    if (is_given(synth, &option_unit) || is_given(synth, &option_net) ||
        is_given(synth, &holon_option_set) || synth->request.for_scenario) {
        holon_complain(synth->arguments,
                       "--unit, --net, --set and a YAML output are for a scenario; %s is PNML",
                       synth->arguments->operands[0]);
        return false;
    }
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    bool read =
        holon_pnml_load(synth->arena, synth->arguments->operands[0], &synth->pnml, diagnostics);
    holon_flush_diagnostics(&diagnostics);
    if (read) {
        synth->nets = holon_nets_without(synth->arena, &synth->pnml.nets, NULL);
        synth->request.own_places =
            is_given(synth, &option_prune) ? HOLON_PLACES_REMOVE : HOLON_PLACES_LIST;
    }
    return read;
}

/* With nothing to add, the nets in question are those with constraints of their own. */
static bool choose_net(holon_synth_t *synth, const holon_unit_def_t *within) {
    const char *name = holon_argument(synth->arguments, &option_net);
    char known[400] = "";
    int count = 0;
    for (int i = 0; i < synth->scenario->unit_count; i++) {
        const holon_unit_def_t *unit = synth->scenario->units[i];
        for (int j = 0; (within == NULL || within == unit) && j < unit->nets.net_count; j++) {
            const holon_net_t *net = &unit->nets.nets[j];
            holon_append(known, sizeof known, "\n  --unit %s --net %s", unit->name, net->name);
            if (name != NULL ? strcmp(name, net->name) == 0
                             : has_work(synth) || net->monitor_count > 0) {
                synth->unit = unit;
                synth->request.net = j;
                count++;
            }
        }
    }
    if (known[0] == '\0') {
        holon_complain(synth->arguments, "%s has no nets",
                       within != NULL ? within->name : synth->scenario->path);
    } else if (count == 0 && name == NULL) {
        holon_complain(synth->arguments, "no net has constraints; give --constraint or --live");
    } else if (count != 1) {
        holon_complain(synth->arguments, "%s; choose one of%s",
                       count == 0 ? "there is no such net" : "there are several nets", known);
    }
    return count == 1;
}

static bool load_scenario(holon_synth_t *synth) {
    const char *name = holon_argument(synth->arguments, &option_unit);
    if (is_given(synth, &option_prune)) {
        holon_complain(synth->arguments,
                       "--prune is for a PNML file: anything may read a scenario's places");
        return false;
    }
    if (synth->request.for_scenario && is_given(synth, &holon_option_set)) {
        holon_complain(synth->arguments, "--set would not be in the written scenario, whose "
                                         "constraints may depend on it; edit the file");
        return false;
    }
    synth->scenario = holon_cli_load(synth->arguments);
    if (synth->scenario == NULL) {
        return false;
    }
    const holon_unit_def_t *unit =
        name != NULL ? holon_cli_unit(synth->arguments, synth->scenario, name) : NULL;
    if ((name != NULL && unit == NULL) || !choose_net(synth, unit)) {
        return false;
    }
    synth->nets = holon_nets_without(synth->arena, &synth->unit->nets, NULL);
    return true;
}

static int find_in_pnml(const void *pnml, const char *name, bool transition) {
    return transition ? holon_pnml_transition(pnml, name) : holon_pnml_place(pnml, name);
}

static bool restrict_transitions(holon_synth_t *synth, const holon_vocabulary_t *words,
                                 const holon_given_t *given) {
    char *rest = holon_arena_format(synth->arena, "%s", given->value);
    while (rest != NULL) {
        char *name = strsep(&rest, ",");
        name += strspn(name, " ");
        for (size_t end = strlen(name); end > 0 && name[end - 1] == ' '; end--) {
            name[end - 1] = '\0';
        }
        int number = holon_vocabulary_find(words, name, true);
        if (number < 0) {
            holon_complain(synth->arguments, "%s: unknown transition '%s'%s", given->option->name,
                           name, holon_vocabulary_hint(synth->arena, words, name));
            return false;
        }
        synth->nets.transitions[number].controllable &= given->option != &option_uncontrollable;
        synth->nets.transitions[number].unobservable |= given->option == &option_unobservable;
    }
    return true;
}

static bool read_request(holon_synth_t *synth) {
    holon_vocabulary_t words = {&synth->nets, synth->request.net,
                                synth->scenario == NULL ? find_in_pnml : NULL, NULL, &synth->pnml};
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    bool good = true;
    for (int i = 0, line = 1; i < synth->arguments->given_count; i++) {
        const holon_given_t *given = &synth->arguments->given[i];
        if (given->option == &option_constraint) {
            holon_yaml_t *text = holon_yaml_new_text(synth->arena, given->value,
                                                     (holon_origin_t){"--constraint", line++, 1});
            text->one_line = true;
            good &= holon_constraints_read(synth->arena, &words, text, &synth->request.constraints,
                                           diagnostics);
        } else if (given->option == &option_uncontrollable ||
                   given->option == &option_unobservable) {
            good &= restrict_transitions(synth, &words, given);
        }
    }
    holon_flush_diagnostics(&diagnostics);
    if (!has_work(synth) && synth->nets.nets[synth->request.net].monitor_count == 0) {
        holon_complain(synth->arguments, "give --constraint or --live");
        return false;
    }
    return good;
}

static bool names_a_scenario(const char *path) {
    const char *ending = path != NULL ? strrchr(path, '.') : NULL;
    return ending != NULL && (strcasecmp(ending, ".yaml") == 0 || strcasecmp(ending, ".yml") == 0);
}

static int synthesise(holon_synth_t *synth, holon_progress_t *progress) {
    static const int statuses[] = {[HOLON_SYNTH_REFUSED] = HOLON_EXIT_USAGE,
                                   [HOLON_SYNTH_IMPOSSIBLE] = HOLON_EXIT_UNMET,
                                   [HOLON_SYNTH_UNFINISHED] = HOLON_EXIT_FAILED};
    const char *path = holon_argument(synth->arguments, &holon_option_output);
    bool json = is_given(synth, &holon_option_json);
    bool piped = holon_is_dash(path);
    if (piped && json) {
        holon_complain(synth->arguments, "--json and '-o -' both want standard output");
        return HOLON_EXIT_USAGE;
    }
    synth->request.for_scenario = names_a_scenario(path);
    bool pnml = holon_is_pnml_file(synth->arguments->operands[0]);
    if (!(pnml ? load_pnml(synth) : load_scenario(synth)) || !read_request(synth)) {
        return HOLON_EXIT_USAGE;
    }
    holon_synth_status_t outcome = holon_synthesise(synth->arena, &synth->request, &synth->result);
    holon_progress_erase(progress);
    if (outcome != HOLON_SYNTH_DONE) {
        holon_complain(synth->arguments, "%s: %s", synth->arguments->operands[0],
                       synth->result.problem);
        return statuses[outcome];
    }
    int status = path != NULL ? holon_synth_save(synth, path) : HOLON_EXIT_OK;
    if (status == HOLON_EXIT_OK && !piped) {
        holon_synth_print(synth, json);
    }
    return status;
}

static int run(const holon_arguments_t *arguments) {
    holon_progress_t progress;
    holon_budget_t budget;
    if (!holon_cli_read_budget(arguments, &progress, &budget)) {
        return HOLON_EXIT_USAGE;
    }
    holon_synth_t synth = {.arguments = arguments, .arena = holon_arena_new()};
    synth.request = (holon_synth_request_t){
        .nets = &synth.nets, .live = is_given(&synth, &option_live), .budget = budget};
    int status = synthesise(&synth, &progress);
    holon_scenario_destroy(&synth.scenario);
    holon_arena_destroy(&synth.arena);
    return status;
}

static const holon_option_t *const options[] = {&holon_option_output,
                                                &option_constraint,
                                                &option_live,
                                                &option_uncontrollable,
                                                &option_unobservable,
                                                &option_prune,
                                                &option_unit,
                                                &option_net,
                                                &holon_option_set,
                                                &holon_option_max_states,
                                                &holon_option_max_memory,
                                                &holon_option_json,
                                                NULL};

const holon_program_t holon_command_synth = {
    "holon synth", "FILE",
    "Adds monitor places that keep constraints or avoid deadlock.\n"
    "FILE is PNML or a scenario. The output is PNML, or a copy of the scenario if it ends in "
    ".yaml.",
    options, run};
