#include "support/testing.h"

#include <string.h>

static const char UNIT[] = "holon: 1\n"
                           "name: test\n"
                           "units:\n"
                           "  u:\n"
                           "    inputs: {flow: {}, high: {type: bool, above: 3}}\n"
                           "    outputs: {speed: {safe: -5}, lamp: {type: bool}}\n"
                           "    actuators: {pump: {kind: motor}}\n"
                           "deploy:\n"
                           "  u:\n"
                           "    plc:\n";

/* They stand on lines 11 to 16. */
static const char *const ENTRIES[] = {
    "flow: {at: '%iw007', scale: 0.01, offset: -2, unsigned: true}",
    "high: ID7",
    "pump.running: i1.7",
    "speed: '%QL3'",
    "lamp: qx1.7",
    "pump.output: {at: QX0.0}"};

/* Loads the unit with another entry on one line. */
static holon_scenario_t *load_with(int line, const char *entry, char *errors, size_t size) {
    char text[1000] = "";
    holon_append(text, sizeof text, "%s", UNIT);
    for (int i = 0; i < HOLON_COUNT(ENTRIES); i++) {
        holon_append(text, sizeof text, "      %s\n", 11 + i == line ? entry : ENTRIES[i]);
    }
    return try_load_text(text, errors, size);
}

static void addresses_are_stored_in_one_form(void **state) {
    (void)state;
    char errors[400] = "";
    holon_scenario_t *scenario = load_with(0, NULL, errors, sizeof errors);
    assert_string_equal(errors, "");
    const holon_plc_addresses_t *plc = &scenario->units[0]->plc;
    const char *const inputs[] = {"%IW7", "%ID7", "%IX1.7"};
    const char *const outputs[] = {"%QL3", "%QX1.7", "%QX0.0"};
    for (int i = 0; i < HOLON_COUNT(inputs); i++) {
        assert_string_equal(plc->inputs[i].address, inputs[i]);
        assert_string_equal(plc->outputs[i].address, outputs[i]);
        assert_int_equal(plc->inputs[i].size, inputs[i][2]);
        assert_int_equal(plc->inputs[i].is_unsigned, i == 0);
        assert_near(plc->inputs[i].scale, i == 0 ? 0.01 : 1, 0);
        assert_near(plc->inputs[i].offset, i == 0 ? -2 : 0, 0);
    }
    holon_scenario_destroy(&scenario);
}

static const struct {
    int line;
    const char *entry;
    const char *message;
} MISTAKES[] = {
    {11, "flow: QW0", "'flow' is an input, so its address starts with %I"},
    {15, "lamp: IX0.0", "'lamp' is an output, so its address starts with %Q"},
    {11, "flow: IX0.0", "'flow' takes a number"},
    {12, "high: IX0.0", "'high' takes a number"},
    {13, "pump.running: IW0", "'pump.running' is one bit"},
    {13, "pump.running: IX0.8", "0 to 7"},
    {13, "pump.running: IX3", "write it as %IX0.0"},
    {11, "flow: IW0.1", "write it as %IW0"},
    {11, "flow: IB0", "no PLC address"},
    {11, "flow: IW-1", "no PLC address"},
    {11, "flow: IW99999999999999999999", "no PLC address"},
    {11, "flow: '%'", "no PLC address"},
    {11, "flow: MW0", "keeps %M"},
    {11, "flow: {scale: 2}", "'flow' needs 'at'"},
    {11, "flow: {at: IW0, scale: 0}", "must not be 0"},
    {11, "flow: {at: ID0, unsigned: true}", "is for a word"},
    {15, "lamp: {at: QX2.0, scale: 2}", "a single bit has no"},
    {12, "high: IW7", "'flow' and 'high' are both at %IW7"},
    {16, "pump.output: '%Q01.7'", "'lamp' and 'pump.output' are both at %QX1.7"},
    {14, "speed: {at: QW0, unsigned: true}", "is -5 in this word, which holds 0 to 65535"},
    {14, "speed: {at: QW0, scale: 0.0001}", "is -50000 in this word"},
    {11, "flwo: IW0", "did you mean 'flow'"},
    {14, "", "no address to: speed"},
};

static void each_mistake_is_reported_once_at_its_line(void **state) {
    (void)state;
    for (int i = 0; i < HOLON_COUNT(MISTAKES); i++) {
        char errors[400] = "";
        char line[16] = "";
        assert_null(load_with(MISTAKES[i].line, MISTAKES[i].entry, errors, sizeof errors));
        holon_append(line, sizeof line,
                     "%d:", MISTAKES[i].entry[0] != '\0' ? MISTAKES[i].line : 11);
        if (strstr(errors, line) != errors || strstr(errors, MISTAKES[i].message) == NULL ||
            strchr(errors, '\n') != strrchr(errors, '\n')) {
            fail_msg("%s gave %s", MISTAKES[i].entry, errors);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_are_stored_in_one_form),
        cmocka_unit_test(each_mistake_is_reported_once_at_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
