#include "workbench/diagnose/units.h"

#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "model/names.h"

static const char *const busy_words[] = {"busy",    "active", "running",
                                         "working", "run",    "producing"};

typedef struct {
    int column;
    int unit;
} source_t;

typedef struct {
    holon_log_t *log;
    holon_arena_t *arena;
    holon_names_t *units;
    source_t *sources;
    int source_count;
    bool shares; /* the signals are utilisations, not just on or off */
} finder_t;

static void add_source(finder_t *finder, int column, const char *name, size_t length) {
    const char *unit = holon_arena_text(finder->arena, name, length);
    holon_names_add(finder->units, unit, NULL);
    finder->sources = holon_arena_grow(finder->arena, finder->sources, finder->source_count,
                                       sizeof *finder->sources);
    finder->sources[finder->source_count++] =
        (source_t){column, holon_names_find(finder->units, unit)};
}

/* What follows the last * is no part of a unit's name, if it starts a word: `*.busy`. */
static size_t tail_of(const char *pattern) {
    const char *star = strrchr(pattern, '*');
    return star != NULL && strchr("._ ", star[1]) != NULL && strpbrk(star, "[\\") == NULL
               ? strlen(star + 1)
               : 0;
}

static bool add_matches(finder_t *finder, const char *given) {
    const char *equals = given[0] != '\0' ? strchr(given + 1, '=') : NULL;
    const char *pattern = equals != NULL ? equals + 1 : given;
    size_t tail = tail_of(pattern);
    int before = finder->source_count;
    for (int i = 0; i < holon_log_signal_count(finder->log); i++) {
        const char *name = holon_log_signal_name(finder->log, i);
        size_t length = strlen(name);
        if (strcmp(given, name) == 0) {
            add_source(finder, i, name, length);
        } else if (strcmp(pattern, name) == 0 || fnmatch(pattern, name, 0) == 0) {
            length -= length > tail ? tail : 0;
            add_source(finder, i, equals != NULL ? given : name,
                       equals != NULL ? (size_t)(equals - given) : length);
        }
    }
    return finder->source_count > before;
}

static bool says_busy(const char *word) {
    for (int i = 0; i < HOLON_COUNT(busy_words); i++) {
        if (strcasecmp(word, busy_words[i]) == 0) {
            return true;
        }
    }
    return false;
}

static void add_by_name(finder_t *finder) {
    for (int i = 0; i < holon_log_signal_count(finder->log); i++) {
        const char *name = holon_log_signal_name(finder->log, i);
        size_t word = strlen(name);
        while (word > 0 && strchr("._ ", name[word - 1]) == NULL) {
            word--;
        }
        if (word > 1 && says_busy(name + word)) {
            add_source(finder, i, name, word - 1);
        }
    }
}

static double utilisation_at(const finder_t *finder, double value) {
    if (value == 0 || isnan(value)) {
        return 0;
    }
    const char *word = value != 1 ? holon_log_word(finder->log, value) : NULL;
    if (word != NULL) {
        return says_busy(word);
    }
    return finder->shares ? value : 1;
}

static bool rewind_to_sources(const finder_t *finder) {
    bool *wanted =
        holon_arena_alloc(finder->arena, holon_log_signal_count(finder->log), sizeof(bool));
    for (int i = 0; i < finder->source_count; i++) {
        wanted[finder->sources[i].column] = true;
    }
    return holon_log_rewind(finder->log, wanted);
}

static void feed(const finder_t *finder, holon_ranking_t *ranking) {
    int count = holon_names_count(finder->units);
    double *utilisations = holon_arena_alloc(finder->arena, count, sizeof(double));
    holon_moment_t moment;
    while (holon_log_next(finder->log, &moment)) {
        memset(utilisations, 0, count * sizeof(double));
        for (int i = 0; i < finder->source_count; i++) {
            source_t source = finder->sources[i];
            utilisations[source.unit] = fmax(utilisations[source.unit],
                                             utilisation_at(finder, moment.values[source.column]));
        }
        holon_ranking_step(ranking, moment.time, utilisations);
    }
}

bool holon_rank_units(holon_log_t *log, const holon_diagnosis_t *diagnosis,
                      const char *const *patterns, holon_ranked_units_t *ranked) {
    holon_arena_t *arena = diagnosis->arena;
    finder_t finder = {.log = log, .arena = arena, .units = holon_names_new(arena)};
    bool automatic = patterns == NULL || patterns[0] == NULL;
    *ranked = (holon_ranked_units_t){0};
    for (; patterns != NULL && *patterns != NULL; patterns++) {
        if (!add_matches(&finder, *patterns)) {
            ranked->unmatched = *patterns;
            return false;
        }
    }
    finder.shares = automatic && add_matches(&finder, "*.operator.utilisation");
    if (finder.source_count == 0) {
        add_by_name(&finder);
    }
    int count = holon_names_count(finder.units);
    if (automatic && count < 2) {
        return true;
    }
    if (!rewind_to_sources(&finder)) {
        return false;
    }
    const char **names = holon_arena_alloc(arena, count, sizeof *names);
    for (int i = 0; i < count; i++) {
        names[i] = holon_names_name(finder.units, i);
    }
    holon_ranking_t *ranking = holon_ranking_new(names, count, diagnosis->debounce);
    feed(&finder, ranking);
    ranked->ranks = holon_arena_alloc(arena, count, sizeof *ranked->ranks);
    ranked->count = count;
    holon_ranking_finish(ranking, ranked->ranks);
    holon_ranking_destroy(&ranking);
    return true;
}
