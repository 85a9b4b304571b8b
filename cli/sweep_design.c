/* What a sweep varies: its options, with the scenario's `sweep` behind them. */
#include <inttypes.h>
#include <string.h>

#include "cli/session.h"
#include "cli/sweep.h"

const holon_option_t holon_option_vary = {
    "--vary", "NAME=VALUES", "such as 1..6, '0.5..2 step 0.25' or 1s,5s; may be repeated"};
const holon_option_t holon_option_seeds = {"--seeds", "N",
                                           "run each setting with N seeds, or a range or list"};
const holon_option_t holon_option_warmup = {"--warmup", "TIME",
                                            "leave this much out of the metrics"};
const holon_option_t holon_option_best = {
    "--best", "METRIC", "name the best setting; min:METRIC or max:METRIC gives the direction"};
const holon_option_t holon_option_maximize = {"--maximize", "METRIC", NULL};
const holon_option_t holon_option_minimize = {"--minimize", "METRIC", NULL};

/* Seeds as the options give them. */
typedef struct {
    holon_values_t values;
    bool is_count;
} seeds_t;

static bool accept_given(const holon_sweep_t *sweep, const holon_given_t *given,
                         const char *problem) {
    if (problem != NULL) {
        holon_complain(sweep->arguments, "%s %s: %s", given->option->name, given->value, problem);
    }
    return problem == NULL;
}

static int find_fixed(const holon_study_t *study, const char *name) {
    int i = 0;
    while (i < study->fixed_count && strcmp(study->fixed[i].name, name) != 0) {
        i++;
    }
    return i;
}

static bool is_varied(const holon_study_t *study, const char *name) {
    for (int i = 0; i < study->factor_count; i++) {
        if (strcmp(study->factors[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

static const char *add_factor(holon_study_t *study, holon_factor_t factor) {
    if (is_varied(study, factor.name) || find_fixed(study, factor.name) < study->fixed_count) {
        return holon_arena_format(study->arena, "'%s' is given twice", factor.name);
    }
    study->factors =
        holon_arena_grow(study->arena, study->factors, study->factor_count, sizeof factor);
    study->factors[study->factor_count++] = factor;
    return holon_study_count(study);
}

/* The last value counts, as in every command. */
static const char *add_fixed(holon_study_t *study, const char *name, const char *value) {
    int index = find_fixed(study, name);
    if (index == study->fixed_count) {
        study->fixed = holon_arena_grow(study->arena, study->fixed, study->fixed_count++,
                                        sizeof *study->fixed);
    }
    study->fixed[index] = (holon_override_t){name, value};
    return is_varied(study, name) ? holon_arena_format(study->arena, "'%s' is given twice", name)
                                  : NULL;
}

static const char *take_seeds(holon_study_t *study, const char *text, bool may_count,
                              seeds_t *seeds) {
    *seeds = (seeds_t){0};
    const char *problem = holon_values_read(study->arena, text, &seeds->values);
    seeds->is_count = problem == NULL && may_count && strcmp(text, seeds->values.items[0]) == 0;
    return problem != NULL ? problem : holon_seeds_check(study->arena, &seeds->values);
}

static const char *take_assignment(holon_study_t *study, const holon_given_t *given,
                                   seeds_t *seeds) {
    size_t length = strcspn(given->value, "=");
    if (given->value[length] == '\0') {
        return "a name and its values are needed, as in line.k=1..6";
    }
    const char *text = given->value + length + 1;
    holon_factor_t factor = {
        .name = holon_override_name(study->arena,
                                    holon_arena_text(study->arena, given->value, length))};
    const char *problem = holon_values_read(study->arena, text, &factor.values);
    problem = problem != NULL ? problem : holon_values_check(study->arena, &factor.values);
    if (problem != NULL) {
        return problem;
    }
    if (factor.values.count == 1 && given->option == &holon_option_set) {
        return add_fixed(study, factor.name, factor.values.items[0]);
    }
    return strcmp(factor.name, "seed") == 0 ? take_seeds(study, text, false, seeds)
                                            : add_factor(study, factor);
}

static bool take_options(holon_sweep_t *sweep, seeds_t *seeds) {
    holon_study_t *study = &sweep->study;
    for (int i = 0; i < sweep->arguments->given_count; i++) {
        const holon_given_t *given = &sweep->arguments->given[i];
        const char *problem = NULL;
        if (given->option == &holon_option_vary || given->option == &holon_option_set) {
            problem = take_assignment(study, given, seeds);
        } else if (given->option == &holon_option_seeds || given->option == &holon_option_seed) {
            problem = take_seeds(study, given->value, given->option == &holon_option_seeds, seeds);
        } else if (given->option == &holon_option_warmup) {
            problem = add_fixed(study, "warmup", given->value);
        }
        if (!accept_given(sweep, given, problem)) {
            return false;
        }
    }
    return holon_argument_duration(sweep->arguments, &study->duration);
}

/* A setting that the scenario refuses is a failed run. When it refuses the first, the middle and
 * the last, the mistake is more likely in the file or in a name. */
static holon_scenario_t *load_any(const holon_sweep_t *sweep) {
    const holon_study_t *study = &sweep->study;
    int settings[] = {0, study->setting_count / 2, study->setting_count - 1};
    holon_diagnostics_t *diagnostics[HOLON_COUNT(settings)] = {0};
    holon_scenario_t *scenario = NULL;
    for (int i = 0; i < HOLON_COUNT(settings) && scenario == NULL; i++) {
        if (i == 0 || settings[i] != settings[i - 1]) {
            diagnostics[i] = holon_diagnostics_new();
            scenario = holon_study_load(study, sweep->arguments->operands[0], settings[i],
                                        sweep->scenario, diagnostics[i]);
        }
    }
    if (scenario == NULL) {
        holon_print_diagnostics(diagnostics[0]);
    }
    for (int i = 0; i < HOLON_COUNT(settings); i++) {
        holon_diagnostics_destroy(&diagnostics[i]);
    }
    return scenario;
}

static bool take_file_factors(holon_sweep_t *sweep) {
    holon_study_t *study = &sweep->study;
    const holon_sweep_def_t *def = &sweep->scenario->sweep;
    for (int i = 0; i < def->factor_count; i++) {
        holon_factor_t factor = def->factors[i];
        factor.name = holon_override_name(study->arena, factor.name);
        if (find_fixed(study, factor.name) == study->fixed_count &&
            !holon_sweep_accept(sweep, add_factor(study, factor))) {
            return false;
        }
    }
    holon_scenario_t *trial = load_any(sweep);
    bool loads = trial != NULL;
    holon_scenario_destroy(&trial);
    return loads;
}

static const char *settle_seeds(holon_study_t *study, seeds_t seeds) {
    const holon_scenario_t *scenario = study->scenario;
    study->seeds = seeds.values.count > 0 ? seeds.values : scenario->sweep.seeds;
    if (study->seeds.count == 0) {
        return holon_values_read(study->arena,
                                 holon_arena_format(study->arena, "%" PRIu64, scenario->seed),
                                 &study->seeds);
    }
    const char *problem =
        seeds.is_count ? holon_seeds_count_out(study->arena, scenario->seed, &study->seeds) : NULL;
    return problem != NULL ? holon_arena_format(study->arena, "--seeds: %s", problem) : NULL;
}

static const char *settle_aim(holon_sweep_t *sweep) {
    holon_study_t *study = &sweep->study;
    const char *text = study->scenario->sweep.best;
    for (int i = 0; i < sweep->arguments->given_count; i++) {
        const holon_given_t *given = &sweep->arguments->given[i];
        if (given->option == &holon_option_best) {
            text = given->value;
        } else if (given->option == &holon_option_maximize ||
                   given->option == &holon_option_minimize) {
            text = holon_arena_format(study->arena, "%.3s %s", given->option->name + strlen("--"),
                                      given->value);
        }
    }
    study->has_aim = text != NULL;
    return text != NULL ? holon_aim_read(study->arena, study->scenario, text, &study->aim) : NULL;
}

static void warn_of_warmups(const holon_sweep_t *sweep) {
    const holon_study_t *study = &sweep->study;
    for (int i = 0; study->duration >= 0 && i < study->scenario->metric_count; i++) {
        const holon_metric_t *metric = &study->scenario->metrics[i];
        if (metric->kind != HOLON_METRIC_FINAL && metric->warmup >= study->duration) {
            holon_complain(sweep->arguments,
                           "warning: the runs end within the warm-up of '%s', which is %.10g s",
                           metric->name, holon_seconds(metric->warmup));
            return;
        }
    }
}

bool holon_sweep_design(holon_sweep_t *sweep) {
    holon_study_t *study = &sweep->study;
    seeds_t seeds = {0};
    study->duration = -1;
    study->fluid = holon_has_argument(sweep->arguments, &holon_option_fluid);
    study->setting_count = 1;
    if (!take_options(sweep, &seeds)) {
        return false;
    }
    sweep->scenario = load_any(sweep);
    study->scenario = sweep->scenario;
    if (sweep->scenario == NULL || (study->factor_count == 0 && !take_file_factors(sweep))) {
        return false;
    }
    if (study->fluid &&
        !holon_fluid_vet(study->scenario,
                         study->duration >= 0 ? study->duration : study->scenario->duration)) {
        return false;
    }
    if (study->duration >= 0 && is_varied(study, "duration")) {
        return holon_sweep_accept(sweep, "'duration' is varied, so --duration cannot replace it");
    }
    const holon_sweep_def_t *def = &study->scenario->sweep;
    if (study->factor_count + seeds.values.count + def->factor_count + def->seeds.count == 0) {
        return holon_sweep_accept(sweep, "nothing is varied; give --vary NAME=1..6 or --seeds 10, "
                                         "or a 'sweep' in the scenario");
    }
    warn_of_warmups(sweep);
    return holon_sweep_accept(sweep, settle_seeds(study, seeds)) &&
           holon_sweep_accept(sweep, settle_aim(sweep)) &&
           holon_sweep_accept(sweep, holon_study_begin(study));
}
