"""holon verify on closed loops: nets, rules and actuators together, and the scenario's `never`."""

import shutil
import textwrap
import unittest

import harness
from harness import SCENARIOS, holon

BURNER = """
    holon: 1
    duration: 5s
    units:
      boiler:
        inputs: {demand: {type: bool}}
        actuators: {air: {kind: spring_valve}, fuel: {kind: spring_valve}}
        nets:
          burner:
            places: {idle: 1, airing: 0, burning: 0, cutting: 0}
            transitions:
              start: {from: idle, to: airing, when: demand and air.closed}
              light: {from: airing, to: burning, when: air.opened}
              stop: {from: burning, to: cutting, when: not demand}
              vent: {from: cutting, to: idle, when: fuel.closed, after: 1s}
        rules:
          - {when: burner.airing, do: air.open}
          - {when: burner.burning, do: fuel.open}
          - {when: burner.cutting, do: fuel.close}
          - {when: burner.idle, do: air.close}
        never: fuel.opened and air.closed
    """


def phrases(trace, part):
    return [phrase for scan in trace for phrase in scan[part]]


class LoopCase(harness.Case):
    def edited(self, scenario, file, old, new):
        """Copies the scenarios with one change, and returns the path of one."""
        shutil.copytree(SCENARIOS / "types", self.folder / "types", dirs_exist_ok=True)
        shutil.copy(SCENARIOS / scenario, self.folder)
        text = (self.folder / file).read_text()
        self.assertIn(old, text)
        (self.folder / file).write_text(text.replace(old, new))
        return self.folder / scenario

    def unit(self, keys):
        body = textwrap.indent(textwrap.dedent(keys), "    ")
        return self.write(f"holon: 1\nduration: 1s\nunits:\n  u:{body}")

    def broken(self, path):
        result = self.result("verify", path, "--only", "properties", status=1)
        (broken,) = [each for each in result["properties"] if not each["holds"]]
        return broken


class ReferenceCases(LoopCase):
    def test_the_closed_loops_verify(self):
        for name in "two-tanks", "three-tanks", "steam-generator":
            result = self.result("verify", SCENARIOS / f"{name}.yaml")
            loop = result["closed_loop"]
            verdicts = [loop[key] for key in ("settles", "deadlock", "live", "reversible", "dead")]
            self.assertEqual(verdicts, [True, False, True, True, []], name)
            self.assertEqual({each["holds"] for each in result["properties"]}, {True}, name)

    def test_a_rule_of_the_two_tanks_that_reads_the_wrong_place_is_found(self):
        name = "two-tanks.yaml"
        broken = self.broken(self.edited(name, name, "when: tank1.low,", "when: tank1.normal,"))
        self.assertEqual(broken["name"], "tank 1 alone is low and is not fed")
        self.assertEqual(len(broken["trace"]), 2)
        self.assertIn("tank2.recovers", broken["trace"][1]["fired"])

    def test_a_pump_of_the_three_tanks_that_stops_on_the_wrong_tank_is_found(self):
        old, new = "tank3.level.low, do: pump3.stop", "tank2.level.low, do: pump3.stop"
        broken = self.broken(
            self.edited("three-tanks.yaml", "types/three-tank-mixer.yaml", old, new)
        )
        self.assertEqual(broken["name"], "the drain pump runs dry")
        self.assertEqual(
            phrases(broken["trace"], "fired"),
            ["tank3.level.fills", "tank3.level.falls", "tank3.level.empties"],
        )

    def test_a_steam_generator_without_its_permissive_is_found(self):
        name = "steam-generator.yaml"
        broken = self.broken(self.edited(name, name, ", permissives: [air.running]", ""))
        fired = ["burner.start", "burner.spark", "burner.light"]
        self.assertEqual(phrases(broken["trace"], "fired"), fired)
        self.assertIn("fuel.output", broken["trace"][-1]["results"])

    def test_the_silo_valve_is_never_opened_while_its_blower_stands(self):
        result = self.result("verify", SCENARIOS / "flour-transport.yaml", "--only", "properties")
        silo = result["properties"][0]
        self.assertEqual((silo["holds"], silo["holds_disturbed"]), (True, False))
        self.assertIn("operator: BFV5.valve.manual", phrases(silo["disturbed_trace"], "given"))

    @unittest.skipIf(harness.SANITIZED, "the same code on a longer trace")
    def test_a_silo_valve_that_ignores_its_blower_is_found(self):
        old = "stop: not R or M30.stopped\n          halt: M35.halted"
        path = self.edited("flour-transport.yaml", "types/flour-line.yaml", old, "stop: false")
        results = phrases(self.broken(path)["trace"], "results")
        self.assertLess(results.index("M30.motor.output"), results.index("BFV5.valve.output"))


class Properties(LoopCase):
    def test_a_sequence_that_waits_for_feedback_holds_until_a_device_fails(self):
        path = self.write(BURNER)
        (verdict,) = self.result("verify", path)["properties"]
        self.assertEqual((verdict["holds"], verdict["holds_disturbed"]), (True, False))
        self.assertEqual((verdict["line"], verdict["trace"]), (21, None))
        self.assertEqual(holon("verify", path, "--strict").returncode, 1)

    def test_one_that_trusts_a_timer_instead_is_violated(self):
        done = holon("verify", self.write(BURNER.replace("when: fuel.closed, ", "")))
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stdout, r"violated:\n +scan 1 +demand; fires burner.start; so air")
        self.assertRegex(done.stdout, r"scan 5 .*air.closed")

    def test_a_simulation_judges_them_too(self):
        text = BURNER.replace("fuel.opened and air.closed", "fuel.opened")
        path = self.write(text + "events: [{at: 1s, set: {boiler.demand: true}}]\n")
        done = holon("sim", path)
        self.assertEqual(done.returncode, 1)
        self.assertIn("never: fuel.opened", done.stdout + done.stderr)
        self.assertEqual(holon("sim", self.write(text)).returncode, 0)

    def test_they_may_stand_under_expect_in_full_names(self):
        path = self.write(BURNER + "expect: [{never: boiler.fuel.output, name: dry}]\n")
        self.assertEqual(self.broken(path)["name"], "dry")

    def test_comparisons_of_one_measurement_agree(self):
        path = self.unit(
            """
            inputs: {T: {}}
            outputs: {heat: {type: bool, value: T < 20}, cool: {type: bool, value: 25 <= T}}
            never: [heat and cool, not heat and not cool]
            """
        )
        self.assertEqual(self.broken(path)["trace"][0]["given"], ["20 <= T < 25"])

    def test_a_parameter_is_fixed_unless_something_sets_it(self):
        keys = """
            params: {bypass: false}
            outputs: {horn: {type: bool, value: bypass}}
            never: horn
            """
        path = self.unit(keys)
        self.assertEqual(holon("verify", path).returncode, 0)
        self.assertEqual(holon("verify", path, "--free", "u.bypass").returncode, 1)
        self.assertEqual(holon("verify", path, "--free", "u.horn").returncode, 2)
        path.write_text(path.read_text() + "events: [{at: 1s, set: {u.bypass: true}}]\n")
        self.assertEqual(self.broken(path)["trace"][0]["given"], ["bypass"])

    def test_a_queue_with_no_bound_is_proved_or_unknown_but_never_misjudged(self):
        keys = """
            inputs: {part: {type: bool}}
            nets:
              n:
                places: {queue: 0, idle: 1, busy: 0}
                transitions:
                  come: {to: queue, when: rise(part)}
                  take: {from: [queue, idle], to: busy}
                  end: {from: busy, to: idle, after: 1s}
            outputs: {lamp: {type: bool, value: n.busy}}
            never: %s
            """
        for condition, status in ("lamp and n.idle", 0), ("n.queue > 3", 1), ("n.queue > 90", 3):
            done = holon("verify", self.unit(keys % condition), "--only", "properties")
            self.assertEqual(done.returncode, status, condition)

    def test_one_about_the_plant_is_left_to_simulation(self):
        path = self.unit("\nplant: {states: {x: {rate: 0}}}\nnever: plant.x > 1\n")
        done = holon("verify", path)
        self.assertEqual(done.returncode, 3)
        self.assertIn("only a simulation", " ".join(done.stdout.split()))

    def test_a_mistake_in_one_names_its_place(self):
        done = holon("verify", self.write(BURNER.replace("and air.closed\n", "and air.clsed\n")))
        self.assertEqual(done.returncode, 2)
        self.assertRegex(done.stderr, r"test.yaml:21:28: .*air.clsed.*air.closed")


class Loop(LoopCase):
    def test_a_net_that_waits_for_what_no_rule_starts_deadlocks_only_in_the_loop(self):
        path = self.write(BURNER.replace("airing, do: air.open", "cutting, do: air.open"))
        result = self.result("verify", path, status=1)
        loop = result["closed_loop"]
        self.assertEqual((result["deadlock"], loop["deadlock"]), (False, True))
        self.assertEqual(phrases(loop["deadlock_trace"], "fired"), ["burner.start"])
        self.assertEqual(
            loop["dead"], ["burner.light", "burner.stop", "burner.vent", "air", "fuel"]
        )

    def test_only_rules_that_can_hold_together_are_warned_of(self):
        self.assertEqual(self.result("verify", self.write(BURNER))["closed_loop"]["conflicts"], [])
        loop = self.result("verify", SCENARIOS / "two-tanks.yaml")["closed_loop"]
        (conflict,) = loop["conflicts"]
        self.assertEqual(conflict["target"], "diverter")
        self.assertEqual(conflict["wins"]["command"], "diverter.open")
        self.assertEqual(conflict["wins"]["line"], conflict["loses"]["line"] + 1)

    def test_nets_that_do_not_settle_are_warned_of_and_judged_untimed(self):
        path = self.unit(
            """
            nets:
              n:
                places: {a: 1, b: 0, c: 0}
                transitions:
                  t: {from: a, to: b}
                  u: {from: b, to: a}
                  v: {from: b, to: c}
                  w: {from: c, to: a}
            never: [n.a and n.b, n.c]
            """
        )
        result = self.result("verify", path, status=1)
        self.assertIs(result["closed_loop"]["settles"], False)
        self.assertEqual([each["holds"] for each in result["properties"]], [True, False])
        self.assertEqual(result["properties"][1]["untimed_trace"], ["n.t", "n.v"])

    def test_reach_takes_places_or_anything_else_of_a_unit(self):
        path = self.write(BURNER)
        result = self.result("verify", path, "--reach", "burner.cutting")
        self.assertEqual(result["reach_trace"], ["burner.start", "burner.light", "burner.stop"])
        result = self.result("verify", path, "--reach", "boiler.fuel.opened")
        self.assertEqual(len(result["reach_scans"]), 3)
        result = self.result("verify", path, "--reach", "fuel.output and burner.idle", status=1)
        self.assertIs(result["reachable"], False)

    def test_a_deadlock_that_only_the_nets_alone_have_is_called_so(self):
        path = self.unit(
            """
            nets:
              n:
                places: {a: 1, b: 0, end: 0}
                transitions:
                  go: {from: a, to: b, priority: 1}
                  quit: {from: a, to: end}
                  back: {from: b, to: a, after: 1s}
            """
        )
        self.assertIn("keep it from that of the nets alone", holon("verify", path).stdout)

    def test_times_set_in_an_editor_are_warned_of_once(self):
        net = '<pnml><net id="n">\n<transition id="t">%s</transition></net></pnml>'
        path = self.unit("\ncount: 3\nnets: {n: {file: n.pnml, transitions: {t: {after: 1s}}}}")
        for label, warnings in ("<timed><value>true</value></timed>", 1), ("", 0):
            (path.parent / "n.pnml").write_text(net % label)
            for command in "check", "verify":
                done = holon(command, path)
                self.assertEqual(done.returncode, 0, done.stderr)
                self.assertEqual(done.stderr.count("n.pnml:2:1: warning: times"), warnings)

    def test_a_whole_input_may_read_a_fraction_while_it_is_bad(self):
        for on_bad, status in ("0.5", 1), ("1", 0), ("hold", 0):
            keys = "\ninputs: {a: {type: int, on_bad: %s}}\nnever: a > 0 and a < 1"
            self.result("verify", self.unit(keys % on_bad), status=status)

    def test_being_killed_is_a_disturbance(self):
        (found,) = self.result("verify", self.unit("\nnever: mode.offline"))["properties"]
        self.assertEqual((found["holds"], found["holds_disturbed"]), (True, False))
        self.assertEqual(phrases(found["disturbed_trace"], "given"), ["the unit is killed"])

    def test_a_sum_too_varied_to_follow_is_no_violation(self):
        path = self.unit(
            """
            nets:
              n:
                places: {a: 100, b: 0}
                transitions: {t: {from: a, to: b, after: 1s}, r: {from: b, to: a, after: 1s}}
            never: [n.a + n.b > 100, n.a + 2 * n.b > 101]
            """
        )
        self.assertEqual(self.broken(path)["untimed_trace"], ["n.t", "n.t"])

    def test_a_limit_gives_no_verdict(self):
        done = holon("verify", SCENARIOS / "three-tanks.yaml", "--max-memory", "1K", "--json")
        self.assertEqual(done.returncode, 3)
        self.assertIn("unknown", done.stderr)


if __name__ == "__main__":
    harness.main()
