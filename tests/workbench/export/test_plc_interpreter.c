/* The PLC of the tests, against programs and results that were written by hand. */
#include <string.h>

#include "support/plc/plc.h"
#include "support/testing.h"

static plc_t *load_program(const char *variables, const char *body) {
    char text[4096] = "";
    holon_append(
        text, sizeof text,
        "FUNCTION twice : DINT VAR_INPUT n : DINT; END_VAR VAR sum : DINT; END_VAR "
        "sum := sum + n; twice := sum * 2; END_FUNCTION "
        "FUNCTION_BLOCK tally VAR_INPUT more : DINT; END_VAR VAR_OUTPUT sum : DINT; END_VAR "
        "sum := sum + more; END_FUNCTION_BLOCK "
        "PROGRAM main VAR_EXTERNAL x : BOOL; lamp : BOOL; n : DINT; END_VAR "
        "VAR i : INT; r : LREAL; list : ARRAY [1..3] OF DINT; count : tally; %s END_VAR "
        "VAR CONSTANT one : DINT := 1; END_VAR %s END_PROGRAM "
        "CONFIGURATION c VAR_GLOBAL x AT %%IX0.0 : BOOL; lamp AT %%QX0.0 : BOOL; END_VAR "
        "VAR_GLOBAL n : DINT; END_VAR RESOURCE cpu ON PLC "
        "TASK cycle(INTERVAL := T#100ms, PRIORITY := 0); PROGRAM it WITH cycle : main; "
        "END_RESOURCE END_CONFIGURATION",
        variables, body);
    return plc_load_text(text);
}

/* Each character is the input of a scan, and then the output. */
static void assert_course(plc_t *plc, const char *inputs, const char *outputs) {
    char seen[64] = "";
    for (size_t i = 0; inputs[i] != '\0' && plc_error(plc) == NULL; i++) {
        plc_set(plc_at(plc, "%IX0.0"), inputs[i] == '1');
        plc_scan(plc);
        seen[i] = plc_get(plc_at(plc, "%QX0.0")) != 0 ? '1' : '0';
    }
    assert_string_equal(plc_error(plc) != NULL ? plc_error(plc) : seen, outputs);
    plc_destroy(&plc);
}

static void assert_refused(plc_t *plc, const char *cause) {
    plc_scan(plc);
    if (plc_error(plc) == NULL || strstr(plc_error(plc), cause) == NULL) {
        fail_msg("expected '%s', got '%s'", cause, plc_error(plc) != NULL ? plc_error(plc) : "");
    }
    plc_destroy(&plc);
}

static void statements_and_operators_give_the_known_results(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"n := 2 + 3 * 4 - 7 / 2;", "n = 11"},
        {"n := -7 MOD 3;", "n = -1"},
        {"", "TRUE OR FALSE AND FALSE"},
        {"", "NOT (NOT FALSE AND FALSE) XOR FALSE"},
        {"n := twice(2) + twice(n := 3);", "n = 10"},
        {"FOR i := 1 TO 2 DO n := n + twice(1); END_FOR;", "n = 4"},
        {"count(more := 2); count(sum => n);", "n = 4 AND count.sum = 4"},
        {"FOR i := 3 TO 1 BY -1 DO list[i] := n; n := n + 1; END_FOR;", "list[1] = 2"},
        {"WHILE TRUE DO n := n + 1; IF n > 4 THEN EXIT; END_IF; END_WHILE;", "n = 5"},
        {"REPEAT n := n + 3; UNTIL TRUE END_REPEAT;", "n = 3"},
        {"IF x THEN n := 1; ELSIF one = 1 THEN n := 2; ELSE n := 3; END_IF;", "n = 2"},
        {"r := 2.5;", "LREAL_TO_DINT(r) = 2 AND LREAL_TO_DINT(r + 1.0) = 4 AND n + 2 = TRUNC(r)"},
        {"r := 0.1;", "REAL_TO_LREAL(LREAL_TO_REAL(r)) <> r"},
        {"n := SEL(G := TRUE, IN1 := 4, IN0 := 9);", "LIMIT(5, n, 7) = 5 AND MAX(n, 1, 8) = 8"},
        {"", "T#1m1s500ms - T#1.5s = T#60s"}};
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        char body[256] = "";
        holon_append(body, sizeof body, "%s lamp := %s;", cases[i][0], cases[i][1]);
        assert_course(load_program("", body), "0", "1");
    }
    assert_course(load_program("", "IF x THEN RETURN; END_IF; lamp := NOT lamp;"), "0110", "1110");
}

static void timers_start_in_the_scan_of_the_edge(void **state) {
    (void)state;
    assert_course(load_program("t : TON;", "t(IN := x, PT := T#200ms, Q => lamp);"), "1101111011",
                  "0000011000");
    assert_course(load_program("t : TON;", "t(IN := x, PT := T#0s, Q => lamp);"), "0110", "0010");
    assert_course(load_program("t : TOF;", "t(IN := x, PT := T#200ms, Q => lamp);"), "01010000",
                  "01111100");
}

static void doubtful_text_is_refused(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"", "n := i;", "implicit conversion"},
        {"", "r := 1;", "implicit conversion"},
        {"", "lamp := r > n;", "implicit conversion"},
        {"", "i := 40000;", "does not fit"},
        {"", "i := 32767; i := i + 1;", "overflow"},
        {"", "r := 1.0E6; i := LREAL_TO_INT(r);", "overflow"},
        {"", "r := 1.0 / r;", "division by zero"},
        {"", "n := list[i];", "out of range"},
        {"", "list[4] := 1;", "out of range"},
        {"", "x := TRUE;", "cannot be written"},
        {"", "one := 2;", "cannot be written"},
        {"", "count.sum := 2;", "cannot be written"},
        {"", "FOR i := 1 TO 2 DO i := 2; END_FOR;", "cannot be written"},
        {"", "lamp := x; lamp := x;", "second writer"},
        {"", "WHILE TRUE DO n := 1; END_WHILE;", "does not end"},
        {"", "n := 1; // one", "stray character"},
        {"", "(* a (* b *) *) n := 1;", "nested comment"},
        {"", "IF x THEN n := 1; END_IF", "expected ';'"},
        {"", "IF x THEN END_IF;", "empty body"},
        {"", "", "empty body"},
        {"", "r := 1e3;", "malformed number"},
        {"", "n := m;", "not declared"},
        {"y AT %IX0.1 : BOOL;", "n := 1;", "located and ordinary"},
        {"y AT %IW1 : BOOL;", "n := 1;", "cannot be at"},
        {"LIST : BOOL;", "n := 1;", "declared twice"},
        {"v\xc3\xa1lvula : BOOL;", "n := 1;", "stray character"},
        {"a__b : BOOL;", "n := 1;", "not a valid name"},
        {"a_ : BOOL;", "n := 1;", "not a valid name"}};
    static const char *const names[] = {"step", "on",   "limit", "min",  "time", "dt",
                                        "pid",  "ramp", "EOF",   "NULL", "ton",  "twice"};
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        assert_refused(load_program(cases[i][0], cases[i][1]), cases[i][2]);
    }
    for (int i = 0; i < HOLON_COUNT(names); i++) {
        char variable[32] = "";
        holon_append(variable, sizeof variable, "%s : BOOL;", names[i]);
        assert_refused(load_program(variable, "n := 1;"), "is taken");
    }
}

#define WIRE(id, pin) "<connection refLocalId='" #id "' formalParameter='" pin "'/>"
#define IN(wires) "<connectionPointIn>" wires "</connectionPointIn>"
#define BIT(kind, id, more, wires, name)                                                           \
    "<" kind " localId='" #id "' executionOrderId='" #id "' " more                                 \
    ">" IN(wires) "<variable>" name "</variable></" kind ">"
#define VALUE(id, text)                                                                            \
    "<inVariable localId='" #id "'><expression>" text "</expression></inVariable>"
#define PIN(name, wires) "<variable formalParameter='" name "'>" IN(wires) "</variable>"
#define BLOCK(id, type, pins)                                                                      \
    "<block localId='" #id "' typeName='" type "'><inputVariables>" pins                           \
    "</inputVariables><outputVariables><variable "                                                 \
    "formalParameter='OUT'/></outputVariables></block>"

static plc_t *load_ladder(const char *elements) {
    char xml[8192] = "";
    holon_append(
        xml, sizeof xml,
        "<project><types><pous><pou name='main' pouType='program'><interface><localVars>"
        "<variable name='x' address='%%IX0.0'><type><BOOL/></type></variable>"
        "<variable name='lamp' address='%%QX0.0'><type><BOOL/></type></variable></localVars>"
        "<localVars><variable name='bit'><type><BOOL/></type></variable>"
        "<variable name='n'><type><INT/></type></variable></localVars></interface><body><LD>"
        "<leftPowerRail localId='1'><position x='0' y='0'/></leftPowerRail>%s%s</LD></body></pou>"
        "</pous></types><instances><configurations><configuration name='c'><resource name='cpu'>"
        "<task name='cycle' interval='T#100ms'><pouInstance name='it' typeName='main'/></task>"
        "</resource></configuration></configurations></instances></project>",
        BIT("contact", 2, "", WIRE(1, ""), "x") VALUE(3, "n") VALUE(4, "1"), elements);
    return plc_load_xml(xml);
}

#define COUNT_UP                                                                                   \
    BLOCK(5, "ADD", PIN("EN", WIRE(2, "")) PIN("IN1", WIRE(3, "")) PIN("IN2", WIRE(4, "")))
#define KEEP_SUM                                                                                   \
    "<outVariable localId='6'>" IN(WIRE(5, "OUT")) "<expression>n</expression></outVariable>"
#define COMPARE(wire) BLOCK(7, "GT", PIN("IN1", wire) PIN("IN2", WIRE(4, "")))

static void power_flows_through_contacts_coils_and_blocks(void **state) {
    (void)state;
    assert_course(load_ladder(BIT("contact", 5, "negated='true'", WIRE(2, ""), "bit") BIT(
                      "coil", 6, "", WIRE(5, ""), "lamp") BIT("coil", 7, "", WIRE(2, ""), "bit")),
                  "011001", "010001");
    assert_course(load_ladder(BIT("contact", 5, "", WIRE(1, ""), "lamp")
                                  BIT("coil", 6, "", WIRE(2, "") WIRE(5, ""), "lamp")),
                  "0010", "0011");
    assert_course(load_ladder(COUNT_UP KEEP_SUM COMPARE(WIRE(3, ""))
                                  BIT("coil", 8, "storage='set'", WIRE(7, "OUT"), "lamp")),
                  "01010", "00011");
}

static void doubtful_ladder_is_refused(void **state) {
    (void)state;
    assert_refused(load_ladder(COUNT_UP COMPARE(WIRE(5, "OUT"))), "while its EN is false");
    assert_refused(load_ladder(COUNT_UP BIT("coil", 7, "", WIRE(2, ""), "bit")), "feeds nothing");
    assert_refused(
        load_ladder(BIT("coil", 7, "", WIRE(2, ""), "bit") BIT("coil", 6, "", WIRE(2, ""), "bit")),
        "file order disagree");
    assert_refused(load_ladder(BIT("coil", 5, "", WIRE(9, ""), "bit")), "no element 9");
    assert_refused(load_ladder(BIT("coil", 5, "", WIRE(3, ""), "bit")), "implicit conversion");
    assert_refused(load_ladder(BIT("coil", 5, "storage='set'", WIRE(2, ""), "lamp")
                                   BIT("coil", 6, "storage='reset'", WIRE(1, ""), "lamp")),
                   "second writer");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(statements_and_operators_give_the_known_results),
        cmocka_unit_test(timers_start_in_the_scan_of_the_edge),
        cmocka_unit_test(doubtful_text_is_refused),
        cmocka_unit_test(power_flows_through_contacts_coils_and_blocks),
        cmocka_unit_test(doubtful_ladder_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
