/* holon verify: the command, and what a PNML file and a scenario share. */
#include "cli/verify.h"

#include "cli/commands.h"
#include "cli/json.h"
#include "cli/row.h"
#include "model/pnml.h"
#include "model/text.h"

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

json_t *holon_verify_json_verdict(holon_verdict_t verdict) {
    return verdict == HOLON_UNKNOWN ? json_null() : json_boolean(verdict == HOLON_YES);
}

static const char *verdict_of(int status) {
    if (status == HOLON_EXIT_OK) {
        return "ok";
    }
    return status == HOLON_EXIT_UNMET ? "failed" : "unknown";
}

void holon_verify_put_verdict(json_t *object, int status) {
    json_object_set_new(object, "ok", json_boolean(status == HOLON_EXIT_OK));
    json_object_set_new(object, "verdict", json_string(verdict_of(status)));
}

int holon_verify_conclude(const holon_verify_t *verify, json_t *object, int status) {
    holon_verify_put_verdict(object, status);
    if (verify->text) {
        printf("%s: %s\n", verify->arguments->operands[0], verdict_of(status));
        json_decref(object);
    } else {
        holon_json_print(object);
    }
    return status;
}

json_t *holon_verify_blank_result(void) {
    return json_pack("{sn sn sn sn sn sn sn sn sn sn}", "ok", "verdict", "bounded", "states",
                     "edges", "max_tokens_place", "deadlock", "deadlock_trace", "live",
                     "reversible");
}

void holon_verify_nets(holon_verify_subject_t *subject, holon_question_t question) {
    static const holon_question_kind_t kinds[] = {[HOLON_VERIFY_ALL] = HOLON_ASK_ALL,
                                                  [HOLON_VERIFY_STATES] = HOLON_ASK_STATES,
                                                  [HOLON_VERIFY_DEADLOCK] = HOLON_ASK_DEADLOCK,
                                                  [HOLON_VERIFY_REACH] = HOLON_ASK_REACH};
    const holon_nets_t *nets = subject->nets;
    holon_verify_part_t part = subject->verify->part;
    json_object_set_new(subject->json, "places", json_integer(nets->place_count));
    json_object_set_new(subject->json, "transitions", json_integer(nets->transition_count));
    if (subject->verify->text) {
        holon_row_print("size", "%d place%s, %d transition%s", nets->place_count,
                        holon_plural(nets->place_count), nets->transition_count,
                        holon_plural(nets->transition_count));
        (void)fflush(stdout);
    }
    if (part != HOLON_VERIFY_STRUCTURE) {
        question.kind = kinds[part];
        holon_verify_behaviour(subject, &question);
    }
    if (part == HOLON_VERIFY_ALL || part == HOLON_VERIFY_STRUCTURE) {
        holon_verify_structure(subject);
    }
}

static int run(const holon_arguments_t *arguments) {
    holon_verify_t verify;
    if (!holon_verify_read_options(arguments, &verify)) {
        return HOLON_EXIT_USAGE;
    }
    holon_arena_t *arena = holon_arena_new();
    verify.setbacks = holon_setbacks_new(arena);
    int status = holon_is_pnml_file(arguments->operands[0]) ? holon_verify_pnml(&verify, arena)
                                                            : holon_verify_scenario(&verify, arena);
    holon_arena_destroy(&arena);
    return status;
}

const holon_program_t holon_command_verify = {
    "holon verify", "FILE",
    "Analyses a PNML file, or a scenario's nets, closed loops and properties.\n"
    "Exit status: 1 for a deadlock, a broken property or an unreachable --reach; 3 for unknown.",
    holon_verify_options, run};
