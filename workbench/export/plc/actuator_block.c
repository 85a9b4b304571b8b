/* One set of rungs serves all four kinds: it is written in roles, and a role that a kind lacks
 * reads as false. It follows units/supervisor/actuator.c. */
#include "workbench/export/plc/actuator_block.h"

#include <string.h>

#include "model/schema.h"
#include "model/syntax.h"

enum { MOTOR = 1, SPRING = 2, DOUBLE = 4, REVERSING = 8, ALL = 15, VALVES = 6, TWO_COILS = 12 };

typedef struct {
    const char *role;
    holon_plc_scope_t scope;
    unsigned kinds;
    const char *comment;
    const char *names[4]; /* by kind, where they differ from the role */
    holon_plc_type_t type;
    double initial;
} member_t;

/* clang-format off */
#define IN HOLON_PLC_INPUT
#define OUT HOLON_PLC_OUTPUT
#define OWN HOLON_PLC_LOCAL
static const member_t members[] = {
    {"ahead", IN, ALL, "the logic's command in this scan", .names = {"start", "open", "open", "forward"}},
    {"back", IN, TWO_COILS, "likewise", .names = {NULL, NULL, "close", "reverse"}},
    {"cease", IN, ALL & ~DOUBLE, "likewise", .names = {"stop", "close", NULL, "stop"}},
    {"manual", IN, ALL, "the operator's commands count, and not the logic's", .initial = 0},
    {"hand_ahead", IN, ALL, "the operator's command in this scan", .names = {"hand_start", "hand_open", "hand_open", "hand_forward"}},
    {"hand_back", IN, TWO_COILS, "likewise", .names = {NULL, NULL, "hand_close", "hand_reverse"}},
    {"hand_cease", IN, ALL & ~DOUBLE, "likewise", .names = {"hand_stop", "hand_close", NULL, "hand_stop"}},
    {"is_on", IN, ALL, "its feedback contact", .names = {"running", "opened", "opened", "running"}},
    {"is_off", IN, VALVES, "its other limit switch", .names = {NULL, "closed", "closed", NULL}},
    {"permitted", IN, ALL, "all its permissives hold", .initial = 1},
    {"alarm", IN, ALL, "latches the fault", .initial = 0},
    {"reset", IN, ALL, "clears the fault once its cause has gone", .initial = 0},
    {"safe", IN, ALL, "the unit is in its safe state", .initial = 0},
    {"timeout", IN, ALL, "how long the feedback may disagree, in seconds", .type = HOLON_PLC_LREAL, .initial = 5},
    {"now", IN, ALL, "the time in seconds", .type = HOLON_PLC_LREAL},
    {"held_off", IN, ALL, "an interlock kept the coil off after the last call", .initial = 0},
    {"tripped", IN, ALL, "an alarm latched the fault after the last call", .initial = 0},
    {"cancelled", IN, ALL, "the request was cleared after the last call", .initial = 0},
    {"coil_a", OUT, ALL, "its coil", .names = {"energised", "energised", "opening", "drives_forward"}},
    {"coil_b", OUT, TWO_COILS, "its other coil", .names = {NULL, NULL, "closing", "drives_reverse"}},
    {"fault", OUT, ALL, "latched", .initial = 0},
    {"requested", OUT, ALL, "a request stands", .initial = 0},
    {"want_b", OUT, TWO_COILS, "it is for the other coil", .names = {NULL, NULL, "wants_closed", "wants_reverse"}},
    {"want_a", OWN, ALL, "the request", .names = {"wants_running", "wants_open", "wants_open", "wants_forward"}},
    {"drive_a", OWN, ALL, "the coil as it was last written", .names = {"was_energised", "was_energised", "was_opening", "was_forward"}},
    {"drive_b", OWN, TWO_COILS, "likewise", .names = {NULL, NULL, "was_closing", "was_reverse"}},
    {"switched", OWN, ALL, "a coil changed in the last scan", .initial = 0},
    {"turned_a", OWN, REVERSING, "its last direction", .names = {[3] = "ran_forward"}},
    {"turned_b", OWN, REVERSING, "likewise", .names = {[3] = "ran_reverse"}},
    {"at_on", OWN, ALL, "its position, from contacts that agree", .names = {"is_running", "is_open", "is_open", "is_running"}},
    {"at_off", OWN, ALL, "likewise", .names = {"is_stopped", "is_closed", "is_closed", "is_stopped"}},
    {"both_ends", OWN, DOUBLE, "both limit switches are on", .initial = 0},
    {"lagging", OWN, ALL, "the feedback disagrees with the coil", .initial = 0},
    {"since", OWN, ALL, "when that began", .type = HOLON_PLC_LREAL},
    {"last_time", OWN, ALL, "of the last call", .type = HOLON_PLC_LREAL},
    {"timed_out", OWN, ALL, "it has lagged for too long", .initial = 0},
    {"keeps", OWN, ALL, "the request stays as it is", .initial = 0},
    {"was_manual", OWN, ALL, "in the last call", .initial = 0},
};

#define LAGS "(drive_a or drive_b) and not at_on or not (drive_a or drive_b) and not at_off"
#define LAGS_DOUBLE "drive_a and not at_on or drive_b and not at_off or not (drive_a or drive_b) and both_ends"
#define ORDERED(way) "(if manual then hand_" way " and not hand_cease else " way " and not cease)"

static const struct {
    unsigned kinds;
    const char *comment;
    const char *target;
    const char *value;
    const char *when; /* NULL for always */
} steps[] = {
    {ALL, "Did a coil change in the last scan?", "switched", "(coil_a and not held_off) != drive_a or (coil_b and not held_off) != drive_b", NULL},
    {ALL, "The coil as it was last written", "drive_a", "coil_a and not held_off", NULL},
    {TWO_COILS, "The other coil as it was last written", "drive_b", "coil_b and not held_off", NULL},
    {REVERSING, "It last ran forward", "turned_a", "drive_a or turned_a and not drive_b", NULL},
    {REVERSING, "It last ran in reverse", "turned_b", "drive_b or turned_b and not drive_a", NULL},
    {ALL & ~DOUBLE, "After a change, the old feedback is judged by the new coil", "lagging", LAGS, "switched"},
    {DOUBLE, "After a change, the old feedback is judged by the new coil", "lagging", LAGS_DOUBLE, "switched"},
    {ALL, "The time for the feedback runs from the change", "since", "last_time", "switched"},
    {ALL, "Otherwise it runs from when the feedback begins to disagree", "since", "now", "not lagging"},
    {ALL, "Position: on", "at_on", "is_on and not is_off", NULL},
    {VALVES, "Position: off", "at_off", "is_off and not is_on", NULL},
    {ALL & ~VALVES, "Position: off", "at_off", "not is_on", NULL},
    {DOUBLE, "The limit switches contradict each other", "both_ends", "is_on and is_off", NULL},
    {ALL & ~DOUBLE, "The feedback disagrees with the coil", "lagging", LAGS, NULL},
    {DOUBLE, "The feedback disagrees with the coils", "lagging", LAGS_DOUBLE, NULL},
    {ALL, "It has done so for too long; the microsecond covers rounding", "timed_out", "lagging and now >= since + timeout - 0.000001", NULL},
    {ALL, "The fault latches, and a reset clears it only once its cause has gone", "fault", "alarm or timed_out or (fault or tripped) and (lagging or not reset)", NULL},
    {ALL, "With no new command and no change of mode, the request stands", "keeps", "(if manual then was_manual and not (hand_ahead or hand_back or hand_cease) else not (was_manual or ahead or back or cease)) and not cancelled", NULL},
    {ALL, "The request; a fault or the safe state clears it", "want_a", "(" ORDERED("ahead") " or keeps and want_a) and not fault and not safe", NULL},
    {TWO_COILS, "The request for the other way", "want_b", "(" ORDERED("back") " or keeps and want_b) and not want_a and not fault and not safe", NULL},
    {ALL, "A request stands", "requested", "want_a or want_b", NULL},
    {ALL & ~TWO_COILS, "The coil; a lost permissive drops it and keeps the request", "coil_a", "want_a and permitted", NULL},
    {DOUBLE, "Open until it arrives, and never straight after closing", "coil_a", "want_a and permitted and not at_on and not drive_b", NULL},
    {DOUBLE, "Close until it arrives, and never straight after opening", "coil_b", "want_b and permitted and not at_off and not drive_a", NULL},
    {REVERSING, "Forward; it must stand before it turns round", "coil_a", "want_a and permitted and (turned_a or at_off and not drive_b)", NULL},
    {REVERSING, "Reverse; it must stand before it turns round", "coil_b", "want_b and permitted and (turned_b or at_off and not drive_a)", NULL},
    {ALL, "Remember the mode", "was_manual", "manual", NULL},
    {ALL, "Remember the time", "last_time", "now", NULL},
};
/* clang-format on */

static const char *name_in(const member_t *member, holon_actuator_kind_t kind) {
    if ((member->kinds & (1U << kind)) == 0) {
        return NULL;
    }
    return member->names[kind] != NULL ? member->names[kind] : member->role;
}

const char *holon_actuator_pin(holon_actuator_kind_t kind, const char *role) {
    for (int i = 0; i < HOLON_COUNT(members); i++) {
        if (strcmp(members[i].role, role) == 0) {
            return name_in(&members[i], kind);
        }
    }
    return NULL;
}

static holon_plc_value_t bind(holon_draft_t *draft, const holon_names_t *roles,
                              const holon_syntax_t *syntax) {
    holon_plc_value_t operands[3] = {0};
    for (int i = 0; i < syntax->count; i++) {
        operands[i] = bind(draft, roles, syntax->operands[i]);
    }
    holon_plc_variable_t *variable =
        syntax->op == HOLON_OP_SIGNAL ? holon_names_get(roles, syntax->name) : NULL;
    switch (syntax->op) {
    case HOLON_OP_CONSTANT:
        return holon_plc_number(draft, HOLON_PLC_LREAL, syntax->constant);
    case HOLON_OP_SIGNAL:
        return variable != NULL ? holon_plc_read(draft, variable) : holon_plc_flag(draft, false);
    case HOLON_OP_NOT:
        return holon_plc_not(draft, operands[0]);
    case HOLON_OP_AND:
        return holon_plc_and(draft, operands[0], operands[1]);
    case HOLON_OP_OR:
        return holon_plc_or(draft, operands[0], operands[1]);
    case HOLON_OP_IF:
        return holon_plc_if(draft, operands[0], operands[1], operands[2]);
    default:
        return holon_plc_operate(draft, syntax->op, operands[0], operands[1]);
    }
}

static holon_plc_value_t compile(holon_draft_t *draft, const holon_names_t *roles,
                                 const char *text) {
    if (text == NULL) {
        return holon_plc_flag(draft, true);
    }
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    const holon_yaml_t *node = holon_yaml_new_text(draft->arena, text, (holon_origin_t){"", 0, 0});
    const holon_syntax_t *syntax =
        holon_checked((void *)holon_syntax_parse(draft->arena, node, diagnostics));
    holon_diagnostics_destroy(&diagnostics);
    return bind(draft, roles, syntax);
}

static void write_rungs(holon_draft_t *draft, holon_plc_pou_t *pou, holon_actuator_kind_t kind) {
    holon_names_t *roles = holon_names_new(draft->arena);
    for (int i = 0; i < HOLON_COUNT(members); i++) {
        const member_t *member = &members[i];
        holon_plc_variable_t variable = {.name = name_in(member, kind),
                                         .type = member->type,
                                         .scope = member->scope,
                                         .initial = member->initial,
                                         .comment = member->comment,
                                         .finite = true};
        if (variable.name != NULL) {
            holon_names_add(roles, member->role, holon_draft_member(draft, pou, variable));
        }
    }
    for (int i = 0; i < HOLON_COUNT(steps); i++) {
        if ((steps[i].kinds & (1U << kind)) != 0) {
            holon_plc_value_t when = compile(draft, roles, steps[i].when);
            holon_draft_assign(draft, steps[i].comment, when,
                               holon_names_get(roles, steps[i].target),
                               compile(draft, roles, steps[i].value));
        }
    }
}

const char *holon_actuator_block(holon_draft_t *draft, holon_actuator_kind_t kind) {
    const char *name = holon_arena_format(draft->arena, "holon_%s", holon_actuator_kinds[kind]);
    if (holon_names_get(draft->library, name) == NULL) {
        holon_draft_t outer = *draft;
        draft->section = NULL;
        draft->pou =
            holon_draft_pou(draft, HOLON_PLC_BLOCK, name,
                            "The standard function of an actuator: modes, permissives, faults and "
                            "the safe state. Call it once a scan.");
        draft->pou->library = true;
        write_rungs(draft, draft->pou, kind);
        holon_names_add(draft->library, name, draft->pou);
        holon_draft_add(draft, draft->pou);
        draft->pou = outer.pou;
        draft->section = outer.section;
    }
    return name;
}
