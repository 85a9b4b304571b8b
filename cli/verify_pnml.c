/* `holon verify` of a PNML file. */
#include <math.h>
#include <string.h>

#include "cli/common.h"
#include "cli/row.h"
#include "cli/verify.h"
#include "model/pnml.h"
#include "model/suggest.h"

/* A PNML file's only values are its marking. */
static bool set_tokens(const holon_arguments_t *arguments, holon_arena_t *arena, holon_pnml_t *pnml,
                       const char *setting) {
    const char *equals = strrchr(setting, '=');
    if (equals == NULL) {
        holon_complain(arguments, "--set %s needs a value: --set PLACE=TOKENS", setting);
        return false;
    }
    holon_suggestion_t suggestion = {.wanted = holon_arena_text(arena, setting, equals - setting)};
    int number = holon_pnml_place(pnml, suggestion.wanted);
    if (number < 0) {
        for (int i = 0; i < pnml->nets.place_count; i++) {
            holon_suggestion_consider(&suggestion, pnml->nets.places[i].name);
        }
        holon_complain(arguments, "%s has no place '%s'%s", arguments->operands[0],
                       suggestion.wanted, holon_suggestion_text(&suggestion));
        return false;
    }
    holon_place_t *place = &pnml->nets.places[number];
    int most = place->capacity > 0 ? place->capacity : HOLON_MAX_TOKENS;
    char *end = NULL;
    double tokens = holon_read_number(equals + 1, &end);
    if (end == equals + 1 || *end != '\0' || tokens != floor(tokens) || tokens < 0 ||
        tokens > most) {
        holon_complain(arguments, "--set %s takes a whole number from 0 to %d, not '%s'",
                       suggestion.wanted, most, equals + 1);
        return false;
    }
    place->tokens = (int)tokens;
    return true;
}

static bool load_pnml(const holon_verify_t *verify, holon_arena_t *arena, holon_pnml_t *pnml,
                      holon_question_t *question) {
    const holon_arguments_t *arguments = verify->arguments;
    if (verify->unit != NULL || verify->net != NULL || verify->part == HOLON_VERIFY_PROPERTIES) {
        holon_complain(arguments, "--unit, --net and properties are for a scenario; %s is PNML",
                       arguments->operands[0]);
        return false;
    }
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    bool good = holon_pnml_load(arena, arguments->operands[0], pnml, diagnostics);
    if (good && verify->reach != NULL) {
        question->target = holon_pnml_condition(arena, pnml, verify->reach,
                                                (holon_origin_t){"--reach", 1, 1}, diagnostics);
        good = question->target != NULL;
    }
    holon_flush_diagnostics(&diagnostics);
    const char **settings = holon_argument_values(arguments, &holon_option_set, arena);
    for (int i = 0; good && settings[i] != NULL; i++) {
        good = set_tokens(arguments, arena, pnml, settings[i]);
    }
    return good;
}

int holon_verify_pnml(holon_verify_t *verify, holon_arena_t *arena) {
    holon_pnml_t pnml = {0};
    holon_question_t question = {0};
    if (!load_pnml(verify, arena, &pnml, &question)) {
        return HOLON_EXIT_USAGE;
    }
    holon_verify_subject_t subject = {
        .verify = verify, .arena = arena, .nets = &pnml.nets, .json = holon_verify_blank_result()};
    holon_verify_nets(&subject, question);
    json_object_set_new(subject.json, "timing_ignored", json_boolean(pnml.unread_timing.line > 0));
    if (verify->text && pnml.unread_timing.line > 0) {
        holon_row_print("left out", "the times and priorities in the file, as on line %d",
                        pnml.unread_timing.line);
    }
    return holon_verify_conclude(verify, subject.json, subject.status);
}
