/* The PNML reader, on the ways in which editors write the same net. */
#include "support/testing.h"

#include <stdio.h>
#include <string.h>

#include "model/pnml.h"

#define NET(body) "<pnml><net id='n'>" body "</net></pnml>"
#define PAIR(rest) NET("<place id='p'/><transition id='t'/>\n" rest)
#define ARC(attributes, labels) "<arc source='p' target='t' " attributes ">" labels "</arc>"
#define DECLARED(encoding, name)                                                                   \
    "<?xml version='1.0' encoding='" encoding "'?>" NET("<place id='p' name='" name "'/>")

typedef struct {
    const char *file;
    const char *expected;
} example_t;

static void describe(const holon_nets_t *nets, char *text, size_t size) {
    for (int i = 0; i < nets->place_count; i++) {
        const holon_place_t *place = &nets->places[i];
        holon_append(text, size, "%s=%d/%d ", place->name, place->tokens, place->capacity);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        const holon_arcs_t lists[] = {transition->from, transition->to, transition->unless,
                                      transition->needs};
        holon_append(text, size, "%s:", transition->name);
        for (int kind = 0; kind < HOLON_COUNT(lists); kind++) {
            for (int j = 0; j < lists[kind].count; j++) {
                holon_append(text, size, "%c%d%s", "-+!?"[kind], lists[kind].items[j].weight,
                             nets->places[lists[kind].items[j].place].name);
            }
        }
        holon_append(text, size, ";");
    }
}

/* Each file's net, or else its first error, must hold the expected text. */
static void check(const example_t *examples, int count) {
    for (int i = 0; i < count; i++) {
        holon_arena_t *arena = holon_arena_new();
        holon_diagnostics_t *diagnostics = holon_diagnostics_new();
        holon_source_t source = {"f", examples[i].file, strlen(examples[i].file)};
        holon_pnml_t pnml;
        char text[600] = "";
        if (holon_pnml_read(arena, &source, &pnml, diagnostics)) {
            describe(&pnml.nets, text, sizeof text);
        } else {
            holon_diagnostic_describe(holon_diagnostics_at(diagnostics, 0), text, sizeof text);
        }
        holon_diagnostics_destroy(&diagnostics);
        holon_arena_destroy(&arena);
        if (strstr(text, examples[i].expected) == NULL) {
            fail_msg("%s\ngave '%s', not '%s'", examples[i].file, text, examples[i].expected);
        }
    }
}

static void every_dialect_of_an_arc_is_read(void **state) {
    static const example_t examples[] = {
        {PAIR(ARC("", "<inscription><text> 2 </text></inscription>")), "t:-2p;"},
        {PAIR(ARC("", "<inscription><value>Default,3,Red,0</value></inscription>")), "t:-3p;"},
        {PAIR(ARC("type='timed' inscription='[0,inf)' weight='4'", "")), "t:-4p;"},
        {PAIR(ARC("type='tapnInhibitor'", "")), "t:!1p;"},
        {PAIR(ARC("", "<type value='inhibitor'/>")), "t:!1p;"},
        {PAIR(ARC("", "<arctype><text>read</text></arctype>")), "t:?1p;"},
        {PAIR(ARC("", "<type><text>biflow</text></type>")), "t:-1p+1p;"},
        {PAIR("<inhibitorArc source='p' target='t' weight='2'/>"), "t:!2p;"},
        {PAIR(ARC("weight='2'", "") ARC("", "")), "t:-3p;"},
        {PAIR(ARC("type='test' weight='2'", "") ARC("type='test'", "")), "t:?2p;"},
        {PAIR(ARC("type='inhibitor' weight='2'", "") ARC("type='inhibitor'", "")), "t:!1p;"},
        {PAIR("<toolspecific tool='x'>" ARC("", "") "</toolspecific>"), "t:;"}};
    (void)state;
    check(examples, HOLON_COUNT(examples));
}

static void pages_and_subprocesses_become_one_net(void **state) {
    static const example_t examples[] = {
        {PAIR("<page><referencePlace id='a' ref='b'/><page><referencePlace id='b' ref='p'/>"
              "<referenceTransition id='u' ref='t'/><arc source='u' target='a'/></page></page>"),
         "p=0/0 t:+1p;"},
        {PAIR(ARC("", "") "<page id='t'><net><place id='p'/><transition id='u'/>"
                          "<arc source='p' target='u'/></net></page>"),
         "p=0/0 u:-1p;"},
        {"<x:pnml xmlns:x='y'><x:net><x:place id='p' initialMarking='2'><x:capacity><x:value>3"
         "</x:value></x:capacity></x:place></x:net></x:pnml>",
         "p=2/3"},
        {NET("<place id='a' name='x'/><place id='b' name='x'/><place id='c' name='a'/>"),
         "a_2=0/0 b=0/0 a=0/0"}};
    (void)state;
    check(examples, HOLON_COUNT(examples));
}

static void the_declared_encoding_is_followed(void **state) {
    static const example_t examples[] = {{DECLARED("windows-1252", "\x80"), "€="},
                                         {DECLARED("Shift_JIS", "\x90\x85"), "水="},
                                         {DECLARED("GBK", "\xCB\xAE"), "水="},
                                         {DECLARED("UTF-16", "水"), "水="},
                                         {"\xEF\xBB\xBF" DECLARED("ISO-8859-1", "é"), "é="},
                                         {DECLARED("runes", "a"), "'runes' is not known"}};
    (void)state;
    check(examples, HOLON_COUNT(examples));
}

static void what_is_not_supported_is_refused_by_name(void **state) {
    static const example_t examples[] = {
        {PAIR(ARC("", "<type value='reset'/>")), "f:2:1: reset arcs"},
        {PAIR("<transportArc source='p' transition='t' target='p'/>"), "f:2:1: transport arcs"},
        {PAIR(ARC("", "<hlinscription><text>x</text></hlinscription>")), "coloured"},
        {PAIR(ARC("inscription='Default,1,Red,2'", "")), "colours 'Default' and 'Red'"},
        {"<pnml><net type='grammar/symmetricnet'/></pnml>", "coloured"},
        {"<pnml><net/>\n<net/></pnml>", "f:2:1: several nets"},
        {PAIR(ARC("inscription='1,000'", "")), "whole number"},
        {PAIR(ARC("inscription='1.000'", "")), "whole number"},
        {PAIR(ARC("inscription='0'", "")), "whole number from 1"},
        {PAIR(ARC("weight='1000000000'", "") ARC("", "")), "pass the limit"},
        {PAIR("<arc source='p' target='p'/>"), "joins two places"},
        {PAIR("<arc source='p' target='q'/>"), "target 'q'"},
        {PAIR("<place id='t'/>"), "already used on line 1"},
        {PAIR("<referencePlace id='a' ref='b'/><referencePlace id='b' ref='a'/>"), "cycle"},
        {PAIR("<referencePlace id='a' ref='t'/>"), "refers to a transition"},
        {PAIR(ARC("", "") "<page id='t'><net><transition id='u'/></net></page>"), "subprocess"},
        {"<!DOCTYPE pnml [<!ENTITY e SYSTEM 'other.xml'>]>" NET("&e;"), "declares entities"},
        {"<!DOCTYPE pnml SYSTEM 'other.dtd'>" NET("&e;"), "external entity 'e'"},
        {"<pnml><net>", "cut short"},
        {"<html/>", "<html> stands here"}};
    (void)state;
    check(examples, HOLON_COUNT(examples));
}

static void conditions_name_places_by_their_words(void **state) {
    static const char file[] =
        NET("<place id='p' name='Robot 1 idle?'/><place id='q' name='not'/>");
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_origin_t origin = {"condition", 1, 1};
    holon_pnml_t pnml;
    (void)state;
    assert_true(
        holon_pnml_read(arena, &(holon_source_t){"f", file, strlen(file)}, &pnml, diagnostics));
    const holon_expr_t *expr = holon_pnml_condition(
        arena, &pnml, "Robot_1_idle and max(p, 2 * _not) == 4", origin, diagnostics);
    assert_non_null(expr);
    assert_true(holon_expr_value(expr, (double[]){1, 2}) != 0);
    assert_true(holon_expr_value(expr, (double[]){0, 2}) == 0);
    assert_null(holon_pnml_condition(arena, &pnml, "Robot1_idle", origin, diagnostics));
    assert_non_null(strstr(holon_diagnostics_at(diagnostics, 0)->message, "mean 'Robot_1_idle'"));
    assert_null(holon_pnml_condition(arena, &pnml, "p + q", origin, diagnostics));
    holon_diagnostics_destroy(&diagnostics);
    holon_arena_destroy(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_dialect_of_an_arc_is_read),
                                       cmocka_unit_test(pages_and_subprocesses_become_one_net),
                                       cmocka_unit_test(the_declared_encoding_is_followed),
                                       cmocka_unit_test(what_is_not_supported_is_refused_by_name),
                                       cmocka_unit_test(conditions_name_places_by_their_words)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
