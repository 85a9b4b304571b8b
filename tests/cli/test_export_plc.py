"""holon export for a PLC, as a user meets it. Its behaviour is tested in workbench/export."""

import csv
import io
import re

import harness
from harness import SCENARIOS, holon

CELL = """
    holon: 1
    duration: 1s
    units:
      cell:
        params: {pallets: 3, pace: 2s}
        inputs: {step: {type: bool}, Niveau_élevé: {type: bool}}
        outputs: {lamp: {type: bool, value: line.busy}}
        nets:
          line:
            places: {free: pallets, busy: 0, gate: 1}
            transitions:
              load: {from: free, to: busy, needs: gate, when: rise(step), takes: pace}
              unload: {from: busy, to: free, when: Niveau_élevé}
    """


class Export(harness.Case):
    def text(self, path, *options, form="st"):
        done = holon("export", path, "--format", form, *options)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def refusal(self, text):
        out = self.write("as it was", "out.st")
        done = holon("export", self.write(text), "-o", out)
        self.assertEqual((done.returncode, out.read_text()), (2, "as it was"))
        return done.stderr

    def test_bounds_size_the_places_and_the_queues(self):
        path = self.write(CELL)
        text = self.text(path)
        self.assertIn("line_gate : BOOL := TRUE;", text)
        self.assertIn("line_free : SINT := 3;", text)
        self.assertIn("line_load_timers : holon_queue_3;", text)
        text = self.text(path, "--set", "cell.pallets=200")
        self.assertIn("line_free : INT := 200;", text)
        self.assertIn("holon_queue_22;", text)  # one timer for each scan in the delay

    def test_the_text_is_plain_and_the_same_each_time(self):
        path = self.write(CELL)
        text = self.text(path)
        self.assertTrue(text.isascii())
        self.assertRegex(text, r"Niveau_eleve AT %IX0.1")
        self.assertEqual(text, self.text(path))
        self.assertIn("INTERVAL := T#100ms", text)

    def test_what_cannot_be_exported_is_refused_with_its_line(self):
        errors = self.refusal(CELL.replace("takes: pace", "takes: exponential(1s)"))
        self.assertRegex(errors, r"test.yaml:13:\d+: 'line.load' has a random delay")
        errors = self.refusal(CELL.replace("from: free, to: busy", "to: busy"))
        self.assertRegex(errors, r"test.yaml:11:\d+: there is no bound on .*'line.busy'")

    def test_a_freed_parameter_gets_a_register(self):
        path = self.write(CELL)
        self.assertNotIn("setting,pace", self.text(path, form="map"))
        self.assertIn("setting,pace", self.text(path, "--free", "cell.pace", form="map"))

    def test_the_map_gives_the_scenarios_addresses_and_their_registers(self):
        done = holon("export", SCENARIOS / "plc/waterworks.yaml", "--unit=north", "--format=map")
        self.assertEqual(done.stderr, "")
        rows = {row["signal"]: row for row in csv.DictReader(io.StringIO(done.stdout))}
        for signal, expected in {
            "flow": ["%IW0", "input_register", "0", "u16"],
            "pump.output": ["%QX0.0", "coil", "0", ""],
            "pump.reset": ["%MW0", "holding_register", "1024", "i16"],
            "supply.rate": ["%MD513", "holding_register", "3074", "f32"],
        }.items():
            keys = "address", "modbus_table", "modbus_address", "modbus_format"
            self.assertEqual([rows[signal][key] for key in keys], expected)

    def test_addresses_that_are_not_the_users_are_pointed_out(self):
        done = holon("export", self.write(CELL), "--format", "st")
        self.assertIn("numbered in order", done.stderr)
        self.assertIn("check them against the wiring", " ".join(done.stdout.split()))

    def test_the_agents_of_every_kind_of_offer_are_a_valid_scenario(self):
        for path, pattern in (
            (SCENARIOS / "refinery.yaml", "limits:"),
            (SCENARIOS / "biscuit-factory/main.yaml", "done:"),
        ):
            listed = holon("export", path, "--format", "agents").stderr
            names = re.findall(r"[\w.]+", listed.partition("one of")[2])
            texts = [holon("export", path, "--format=agents", "--unit", name) for name in names]
            texts = [done.stdout for done in texts if pattern in done.stdout]
            self.assertTrue(texts, listed)
            done = holon("check", self.write(texts[0] + "duration: 1s\n"))
            self.assertEqual(done.returncode, 0, done.stderr)

    def test_the_agents_keep_a_local_commodity_and_an_infinite_limit(self):
        unit = """
            holon: 1
            units:
              works:
                local: [steam]
                activities:
                  supply: {makes: {water: 1}, uses: {steam: 1}, max: 50}
                  boil: {makes: {steam: 1}, max: 5}
                limits: [supply <= 1 / 0]
            """
        text = self.text(self.write(unit), form="agents")
        self.assertIn("    local: [steam]\n", text)
        self.assertIn("(1.0) * supply + (-1 / 0) <= 0", text)
        done = holon("check", self.write(text))
        self.assertEqual(done.returncode, 0, done.stderr)


if __name__ == "__main__":
    harness.main()
