#include "workbench/study/study.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

const char *const holon_run_statuses[HOLON_RUN_STATUSES] = {"pending", "ok", "unmet", "failed"};

static const char *check_size(const holon_study_t *study, double runs) {
    return runs <= HOLON_MAX_RUNS
               ? NULL
               : holon_arena_format(study->arena, "%.15g runs pass the limit of %d", runs,
                                    HOLON_MAX_RUNS);
}

const char *holon_study_count(holon_study_t *study) {
    double settings = 1;
    if (study->factor_count > HOLON_MAX_FACTORS) {
        return holon_arena_format(study->arena, "a study can vary at most %d names",
                                  HOLON_MAX_FACTORS);
    }
    for (int i = 0; i < study->factor_count; i++) {
        settings *= study->factors[i].values.count;
    }
    study->setting_count = settings <= HOLON_MAX_RUNS ? (int)settings : 0;
    return check_size(study, settings);
}

static uint64_t mix(uint64_t digest, const char *text) {
    return XXH3_64bits_withSeed(text, strlen(text), digest);
}

static uint64_t mix_values(uint64_t digest, const char *name, const holon_values_t *values) {
    digest = mix(mix(digest, "vary"), name);
    for (int i = 0; i < values->count; i++) {
        digest = mix(digest, values->items[i]);
    }
    return digest;
}

/* No path goes into it, since the machines may keep the files in different places. */
static uint64_t digest_of(const holon_study_t *study) {
    const holon_load_options_t *inputs = &study->scenario->inputs;
    uint64_t digest = mix(0, holon_arena_format(study->arena, "%" PRId64, study->duration));
    digest = study->fluid ? mix(digest, "fluid") : digest;
    uint64_t fixed = 0; /* in any order */
    for (int i = 0; i < inputs->source_count; i++) {
        digest = XXH3_64bits_withSeed(inputs->sources[i].bytes, inputs->sources[i].size, digest);
    }
    for (int i = 0; i < study->fixed_count; i++) {
        fixed += mix(mix(0, study->fixed[i].name), study->fixed[i].value);
    }
    for (int i = 0; i < study->factor_count; i++) {
        digest = mix_values(digest, study->factors[i].name, &study->factors[i].values);
    }
    return mix_values(digest + fixed, "seed", &study->seeds);
}

const char *holon_study_begin(holon_study_t *study) {
    double runs = (double)study->setting_count * study->seeds.count;
    int metrics = study->scenario->metric_count;
    if (runs > HOLON_MAX_RUNS) {
        return check_size(study, runs);
    }
    if (runs * metrics > HOLON_MAX_FIGURES) {
        return holon_arena_format(study->arena,
                                  "%.0f runs of %d metrics pass the limit of %d figures", runs,
                                  metrics, HOLON_MAX_FIGURES);
    }
    study->run_count = (int)runs;
    study->digest = digest_of(study);
    study->runs = holon_arena_alloc(study->arena, study->run_count, sizeof(holon_run_t));
    study->figures = holon_arena_alloc(study->arena, (size_t)runs * metrics, sizeof(double));
    return NULL;
}

/* Returns the position of a setting's value among those of a factor. */
static int level_of(const holon_study_t *study, int setting, int factor) {
    for (int i = study->factor_count - 1; i > factor; i--) {
        setting /= study->factors[i].values.count;
    }
    return setting % study->factors[factor].values.count;
}

const char *holon_study_value(const holon_study_t *study, int setting, int factor) {
    return study->factors[factor].values.items[level_of(study, setting, factor)];
}

const char *holon_study_seed(const holon_study_t *study, int run) {
    return study->seeds.items[run % study->seeds.count];
}

double *holon_study_figures(const holon_study_t *study, int run) {
    return study->figures + (size_t)run * study->scenario->metric_count;
}

void holon_study_describe(const holon_study_t *study, int setting, char *text, size_t size) {
    for (int i = 0; i < study->factor_count; i++) {
        holon_append(text, size, "%s%s=%s", i > 0 ? ", " : "", study->factors[i].name,
                     holon_study_value(study, setting, i));
    }
    holon_append(text, size, "%s", study->factor_count == 0 ? "the only setting" : "");
}

holon_scenario_t *holon_study_load(const holon_study_t *study, const char *path, int setting,
                                   const holon_scenario_t *sources,
                                   holon_diagnostics_t *diagnostics) {
    holon_load_options_t options = sources != NULL ? sources->inputs : (holon_load_options_t){0};
    options.override_count = study->fixed_count + study->factor_count;
    holon_override_t *overrides = holon_alloc(options.override_count, sizeof *overrides);
    for (int i = 0; i < study->fixed_count; i++) {
        overrides[study->factor_count + i] = study->fixed[i];
    }
    for (int i = 0; i < study->factor_count; i++) {
        overrides[i] =
            (holon_override_t){study->factors[i].name, holon_study_value(study, setting, i)};
    }
    options.overrides = overrides;
    holon_scenario_t *scenario = holon_scenario_load(path, &options, diagnostics);
    free(overrides);
    return scenario;
}

void holon_study_record(holon_study_t *study, int number, holon_run_t run, const double *figures) {
    run.note = run.note[0] != '\0' ? holon_arena_format(study->arena, "%s", run.note) : "";
    study->runs[number] = run;
    memcpy(holon_study_figures(study, number), figures,
           (size_t)study->scenario->metric_count * sizeof(double));
}
