/* Names that a PLC would reject, or take for each other, and addresses of every size. */
#include "support/plc/twin.h"
#include "support/testing.h"

static const char SCENARIO[] =
    "holon: 1\n"
    "name: noms\n"
    "units:\n"
    "  task:\n"
    "    params: {limit: 2, dt: 300ms, EN: 1, first_scan: 1}\n"
    "    inputs:\n"
    "      niveau_élevé: {type: bool, description: 'a *) b (* c // <d> & ]]> {e} $f'}\n"
    "      niveau_eleve: {type: bool, debounce: 200ms}\n"
    "      уровень: {unit: °C}\n"
    "      EOF: {type: bool, above: 1}\n"
    "      'NULL': {}\n"
    "      a__b_: {type: bool}\n"
    "      A_B: {type: bool}\n"
    "    outputs:\n"
    "      ramp: {safe: 1}\n"
    "      ENO: {type: bool, value: step.on or step.ON or Config0.Res0}\n"
    "      水: {value: уровень * limit + EN + first_scan}\n"
    "      int_to_real: {type: int, value: step.time}\n"
    "      data__: {type: bool, value: EOF and not A_B}\n"
    "      TON_output: {type: bool, value: niveau_eleve}\n"
    "    actuators: {TON: {kind: motor}, PLC: {kind: spring_valve}, hólon_motor: {kind: motor}}\n"
    "    loops:\n"
    "      pid: {pv: 'NULL', sp: limit, out: ramp, kp: 2, ti: 3s, min: 0, max: 50}\n"
    "    alarms: {M_PI: {when: уровень > limit}}\n"
    "    nets:\n"
    "      step:\n"
    "        places: {on: 1, ON: 0, time: 0, Step: 3}\n"
    "        transitions:\n"
    "          end_if: {from: on, to: ON, when: rise(niveau_élevé)}\n"
    "          return: {from: ON, to: on, after: dt}\n"
    "          R_TRIG: {from: Step, to: time, when: rise(a__b_)}\n"
    "          _: {from: time, to: Step, after: 500ms}\n"
    "      Config0:\n"
    "        places: {Res0: 1, FILE: 0}\n"
    "        transitions:\n"
    "          S: {from: Res0, to: FILE, when: A_B}\n"
    "          R: {from: FILE, to: Res0, when: not A_B}\n"
    "    rules:\n"
    "      - {when: step.ON, do: [TON.start, PLC.open]}\n"
    "      - {when: step.on, do: [TON.stop, PLC.close]}\n"
    "    plc: {niveau_élevé: IX0.0, niveau_eleve: IX0.1, a__b_: IX0.2, A_B: IX7.7, EOF: ID0,\n"
    "          уровень: {at: IW3, scale: 0.01, offset: -1}, 'NULL': IL1, ramp: QL1,\n"
    "          水: {at: QD0, scale: 2}, int_to_real: {at: QW0, scale: 0.5, unsigned: true},\n"
    "          ENO: QX0.0, data__: QX0.1, TON_output: QX0.2, TON.output: QX1.0, PLC.output: "
    "QX1.1,\n"
    "          TON.running: IX1.0, PLC.opened: IX1.1, PLC.closed: IX1.2,\n"
    "          hólon_motor.running: IX2.0, hólon_motor.output: QX2.0}\n";

static void awkward_names_change_nothing(void **state) {
    (void)state;
    holon_scenario_t *scenario = load_text(SCENARIO);
    twin_export_t export = twin_export(scenario, scenario->units[0]);
    twin_t *twin = twin_new(&export, "names");
    twin_shake(twin, 1, 2000);
    assert_string_equal(twin->difference, "");
    assert_true(twin->changes > 200);
    twin_destroy(&twin);
    twin_export_free(&export);
    holon_scenario_destroy(&scenario);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(awkward_names_change_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
