#include "workbench/diagnose/choice.h"

#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "model/suggest.h"
#include "units/supervisor/levels.h"

enum {
    FEW_VALUES = 12, /* a signal of whole numbers with no more is discrete */
    FEW_SIGNALS = 3, /* with fewer discrete ones, analogue ones are added */
    FEW_STATES = 48, /* in the sample, of a choice that had to be cut down */
    LONG_LOG = 200   /* moments */
};

/* The share of its variance that two bands must explain; for a sine wave it is 0.81. */
static const double CLEARLY_TWO_LEVELS = 0.87;

typedef struct {
    holon_banded_t banded;
    bool chosen;
    bool asked;         /* for by the user */
    const char *reason; /* why it is not chosen */
} candidate_t;

typedef struct {
    holon_diagnosis_t *diagnosis;
    const holon_survey_t *survey;
    holon_origin_t origin;
    holon_diagnostics_t *diagnostics;
    candidate_t *candidates;
    int chosen;
} chooser_t;

static const char ANALOGUE[] = "analogue";

static int find_signal(const chooser_t *chooser, const char *name, holon_origin_t origin) {
    holon_suggestion_t suggestion = {.wanted = name};
    int alike = -1;
    for (int i = 0; i < chooser->survey->count; i++) {
        const char *other = chooser->candidates[i].banded.name;
        if (strcmp(other, name) == 0) {
            return i;
        }
        alike = strcasecmp(other, name) == 0 ? i : alike;
    }
    for (int i = 0; alike < 0 && i < chooser->survey->count && !holon_suggestion_spent(&suggestion);
         i++) {
        holon_suggestion_consider(&suggestion, chooser->candidates[i].banded.name);
    }
    if (alike < 0) {
        holon_report(chooser->diagnostics, origin, "the log has no signal '%s'%s", name,
                     holon_suggestion_text(&suggestion));
    }
    return alike;
}

static bool matches(const char *pattern, const char *name) {
    return strcasecmp(pattern, name) == 0 ||
           fnmatch(pattern, name, FNM_CASEFOLD | FNM_NOESCAPE) == 0;
}

static void take(chooser_t *chooser, int signal, bool chosen, const char *reason) {
    candidate_t *candidate = &chooser->candidates[signal];
    chooser->chosen += chosen - candidate->chosen;
    candidate->chosen = chosen;
    candidate->reason = reason;
}

static bool is_discrete(const chooser_t *chooser, int signal, int most) {
    const holon_trait_t *trait = &chooser->survey->traits[signal];
    bool words =
        trait->value_count > 0 && holon_log_word(chooser->diagnosis->log, trait->last) != NULL;
    return trait->value_count <= 2 ||
           (!trait->fractional && trait->value_count <= (words ? HOLON_SURVEY_VALUES : most));
}

static void apply_patterns(chooser_t *chooser, const char *const *patterns, bool wanted) {
    for (; patterns != NULL && *patterns != NULL; patterns++) {
        bool found = false;
        for (int i = 0; i < chooser->survey->count; i++) {
            candidate_t *candidate = &chooser->candidates[i];
            if (!matches(*patterns, candidate->banded.name)) {
                continue;
            }
            found = candidate->asked = true;
            take(chooser, i, wanted && chooser->survey->traits[i].value_count > 0,
                 wanted ? "has no value" : "ignored");
            if (wanted && !is_discrete(chooser, i, HOLON_SURVEY_VALUES)) {
                holon_survey_bands(chooser->survey, i, 2, &candidate->banded);
            }
        }
        if (!found) {
            find_signal(chooser, *patterns, chooser->origin);
        }
    }
}

static bool read_edges(const char *text, holon_banded_t *banded) {
    char *end = NULL;
    *banded = (holon_banded_t){.name = banded->name};
    do {
        double edge = holon_read_number(text, &end);
        if (end == text || !isfinite(edge) || banded->edge_count == HOLON_MAX_BANDS - 1 ||
            (banded->edge_count > 0 && edge <= banded->edges[banded->edge_count - 1])) {
            return false;
        }
        banded->edges[banded->edge_count++] = edge;
        text = end + 1;
    } while (*end == ',');
    return *end == '\0';
}

static void apply_band(chooser_t *chooser, const char *text) {
    const char *mark = strrchr(text, '=') != NULL ? strrchr(text, '=') : strrchr(text, ':');
    const char *name = holon_arena_text(chooser->diagnosis->arena, text,
                                        mark != NULL ? (size_t)(mark - text) : strlen(text));
    int signal = find_signal(chooser, name, chooser->origin);
    if (signal < 0) {
        return;
    }
    candidate_t *candidate = &chooser->candidates[signal];
    char *end = NULL;
    long bands = mark != NULL ? strtol(mark + 1, &end, 10) : 2;
    if (mark != NULL && *mark == '='
            ? !read_edges(mark + 1, &candidate->banded)
            : (end != NULL && *end != '\0') || bands < 2 || bands > HOLON_MAX_BANDS) {
        holon_report(chooser->diagnostics, (holon_origin_t){.file = "--band"},
                     "'%s' should be NAME=10,20 with rising edges, or NAME:3 for that many bands; "
                     "at most %d",
                     text, HOLON_MAX_BANDS);
    } else if (mark == NULL || *mark == ':') {
        holon_survey_bands(chooser->survey, signal, (int)bands, &candidate->banded);
    }
    candidate->asked = true;
    take(chooser, signal, true, NULL);
}

/* Returns why a signal says nothing about the state, or NULL. */
static const char *objection(const chooser_t *chooser, int signal, int most_values) {
    const holon_trait_t *trait = &chooser->survey->traits[signal];
    if (trait->changes == 0) {
        return "never changes";
    }
    if (strstr(chooser->candidates[signal].banded.name, ".plant.") != NULL) {
        return "of the simulated plant";
    }
    if (!trait->falls && trait->changes > 2) {
        return "only counts up";
    }
    if (!is_discrete(chooser, signal, most_values)) {
        return ANALOGUE;
    }
    bool beats =
        chooser->survey->moments > LONG_LOG && trait->changes > chooser->survey->moments * 9 / 10;
    return beats && most_values == FEW_VALUES ? "changes all the time" : NULL;
}

static void take_discrete(chooser_t *chooser, int most_values) {
    for (int i = 0; i < chooser->survey->count; i++) {
        if (!chooser->candidates[i].asked) {
            const char *reason = objection(chooser, i, most_values);
            take(chooser, i, reason == NULL, reason);
        }
    }
}

/* Adds those that come nearest to having two levels. */
static void take_analogue(chooser_t *chooser) {
    double least = chooser->chosen > 0 ? CLEARLY_TWO_LEVELS : 0;
    double *scores = holon_alloc(chooser->survey->count, sizeof *scores);
    for (int i = 0; i < chooser->survey->count; i++) {
        if (chooser->candidates[i].reason == ANALOGUE) {
            scores[i] = holon_survey_bands(chooser->survey, i, 2, &chooser->candidates[i].banded);
        }
    }
    for (int added = 0; added < FEW_SIGNALS; added++) {
        int best = 0;
        for (int i = 1; i < chooser->survey->count; i++) {
            best = scores[i] > scores[best] ? i : best;
        }
        if (scores[best] > least) {
            take(chooser, best, true, NULL);
        }
        scores[best] = 0;
    }
    free(scores);
}

/* `groups` numbers the samples by their state so far. Refines it by a signal, and returns the
 * states. */
static int split(const chooser_t *chooser, int signal, const int *groups, int *refined) {
    const holon_survey_t *survey = chooser->survey;
    double(*pairs)[2] = holon_alloc(survey->sample_count, sizeof *pairs);
    holon_vectors_t seen = {.width = 2};
    for (int i = 0; i < survey->sample_count; i++) {
        double level = holon_banded_level(&chooser->candidates[signal].banded,
                                          holon_survey_value(survey, i, signal), NAN);
        pairs[i][0] = groups[i];
        pairs[i][1] = isnan(level) ? INFINITY : level;
        refined[i] = holon_vectors_find(&seen, pairs[i]);
        if (refined[i] < 0) {
            refined[i] = seen.count;
            holon_vectors_add(&seen, pairs[i]);
        }
    }
    int count = seen.count;
    holon_vectors_free(&seen);
    free(pairs);
    return count;
}

static int by_calm(const void *left, const void *right, void *context) {
    const chooser_t *chooser = context;
    int a = *(const int *)left;
    int b = *(const int *)right;
    int64_t more = chooser->survey->traits[a].changes - chooser->survey->traits[b].changes;
    int asked = chooser->candidates[b].asked - chooser->candidates[a].asked;
    if (asked != 0) {
        return asked;
    }
    return more != 0 ? (more > 0) - (more < 0) : a - b;
}

/* Goes through the chosen signals, the calmest first, and drops those that would make more than so
 * many states in the sample. Returns the states. */
static int keep_within(chooser_t *chooser, int most) {
    const holon_survey_t *survey = chooser->survey;
    int *order = holon_alloc(survey->count, sizeof *order);
    int *groups = holon_alloc(2 * (size_t)survey->sample_count, sizeof *groups);
    int *refined = groups + survey->sample_count;
    int count = 0;
    int states = 1;
    for (int i = 0; i < survey->count; i++) {
        order[count] = i;
        count += chooser->candidates[i].chosen;
    }
    qsort_r(order, (size_t)count, sizeof *order, by_calm, chooser);
    for (int i = 0, kept = 0; i < count; i++) {
        int more = split(chooser, order[i], groups, refined);
        if (i > 0 && !chooser->candidates[order[i]].asked &&
            (more > most || kept == HOLON_MAX_ROUTINE_SIGNALS)) {
            take(chooser, order[i], false, "would make too many states");
        } else {
            memcpy(groups, refined, (size_t)survey->sample_count * sizeof *groups);
            states = more;
            kept++;
        }
    }
    free(order);
    free(groups);
    return states;
}

static void choose_automatically(chooser_t *chooser) {
    take_discrete(chooser, FEW_VALUES);
    if (chooser->chosen == 0) {
        take_discrete(chooser, HOLON_SURVEY_VALUES);
    }
    if (chooser->chosen < FEW_SIGNALS) {
        take_analogue(chooser);
    }
    /* States that hardly repeat tell nothing. */
    int samples = chooser->survey->sample_count;
    if (keep_within(chooser, samples) > samples / 4 && samples > LONG_LOG) {
        keep_within(chooser, FEW_STATES);
    }
}

static void add_chosen(holon_diagnosis_t *diagnosis, holon_banded_t banded, int column) {
    holon_choice_t *choice = &diagnosis->choice;
    choice->signals =
        holon_arena_grow(diagnosis->arena, choice->signals, choice->count, sizeof banded);
    choice->columns =
        holon_arena_grow(diagnosis->arena, choice->columns, choice->count, sizeof column);
    choice->signals[choice->count] = banded;
    choice->columns[choice->count++] = column;
}

static void write_down(const chooser_t *chooser) {
    holon_choice_t *choice = &chooser->diagnosis->choice;
    choice->left_out = holon_arena_alloc(chooser->diagnosis->arena, chooser->survey->count,
                                         sizeof *choice->left_out);
    for (int i = 0; i < chooser->survey->count; i++) {
        const candidate_t *candidate = &chooser->candidates[i];
        if (candidate->chosen) {
            add_chosen(chooser->diagnosis, candidate->banded, i);
        } else if (choice->automatic) {
            choice->left_out[choice->left_out_count++] =
                (holon_left_out_t){candidate->banded.name, candidate->reason};
        }
    }
}

bool holon_choose_signals(holon_diagnosis_t *diagnosis, const holon_survey_t *survey,
                          const char *path, const holon_diagnose_options_t *options,
                          holon_diagnostics_t *diagnostics) {
    chooser_t chooser = {diagnosis,
                         survey,
                         {.file = path},
                         diagnostics,
                         holon_alloc(survey->count, sizeof(candidate_t)),
                         0};
    const holon_routine_t *routine = options->routine;
    for (int i = 0; i < survey->count; i++) {
        chooser.candidates[i].banded.name =
            holon_arena_format(diagnosis->arena, "%s", holon_log_signal_name(diagnosis->log, i));
    }
    for (int i = 0; routine != NULL && i < routine->signal_count; i++) {
        add_chosen(diagnosis, routine->signals[i],
                   find_signal(&chooser, routine->signals[i].name, routine->signals[i].origin));
    }
    if (routine == NULL) {
        diagnosis->choice.automatic = options->patterns == NULL || options->patterns[0] == NULL;
        apply_patterns(&chooser, options->patterns, true);
        apply_patterns(&chooser, options->ignored, false);
        for (int i = 0; options->bands != NULL && options->bands[i] != NULL; i++) {
            apply_band(&chooser, options->bands[i]);
        }
        if (diagnosis->choice.automatic && survey->count > 0) {
            choose_automatically(&chooser);
        }
        write_down(&chooser);
    }
    if (diagnosis->choice.count == 0 && holon_diagnostics_count(diagnostics) == 0) {
        holon_report(
            diagnostics, chooser.origin,
            "no signal changes in a way that makes states; name some with --signals or --band");
    }
    free(chooser.candidates);
    return holon_diagnostics_count(diagnostics) == 0;
}
