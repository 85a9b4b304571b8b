"""What `sim` and `run` print: the story, verdicts, JSON, traces and the live table."""

import csv
import os
import re
import signal
import subprocess

from harness import HOLON, SCENARIOS, Case, Terminal, holon, main, process_status

WATERWORKS = SCENARIOS / "waterworks.yaml"
TANKS = SCENARIOS / "two-tanks.yaml"

FILLING = """\
holon: 1
duration: 3s
units:
  tank:
    inputs: {level: {unit: m}}
    plant: {states: {x: {initial: 0, rate: 1}}, sensors: {level: x}}
expect:
  - {name: no spill, always: tank.level < 1.95}
  - {finally: tank.level > 2}
"""


class Results(Case):
    def test_the_waterworks_tells_of_three_agreements(self):
        done = holon("sim", WATERWORKS)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        usual = "north 60, south 30, well 0 at cost 102"
        self.assertEqual(
            re.findall(r"leads an agreement in \d+ rounds: (.*)", done.stdout),
            [usual, "north 0, south 50, well 40 at cost 150", usual],
        )
        self.assertIn("ended at 480 s; 4 of 4 expectations held", done.stdout)

    def test_the_two_tanks_pass(self):
        result = self.result("sim", TANKS)
        self.assertEqual([item["verdict"] for item in result["expectations"]], ["held"] * 6)
        self.assertNotIn("agreement", result)

    def test_json_has_the_documented_keys(self):
        for way, own in ((["sim"], "trace_hash"), (["run", "--speed", 500], "processes")):
            result = self.result(*way, WATERWORKS, "--duration", "200s")
            self.assertEqual({"trace_hash", "processes"} & set(result), {own})
            self.assertIs(result["ok"], True)
            self.assertEqual(result["time_s"], 200)
            self.assertGreater(result["messages"], 0)
            self.assertAlmostEqual(result["final"]["south.flow"], 50, delta=0.5)
            self.assertEqual(result["firings"]["north.duty.trip_running"], 1)
            agreement = result["agreement"]
            self.assertAlmostEqual(agreement["cost"], 150)
            self.assertGreater(agreement["rounds"], 0)
            self.assertEqual(
                agreement["rates"], {"north.supply": 0, "south.supply": 50, "well.supply": 40}
            )
            self.assertFalse(any(agreement["shortfall"].values()))

    def test_json_gives_the_shortfall(self):
        result = self.result("sim", WATERWORKS, "--duration", "5s", "--set", "town.water=200")
        self.assertAlmostEqual(result["agreement"]["shortfall"]["water"], 45)

    def test_a_failed_expectation_exits_1_with_its_name_time_and_values(self):
        path = self.write(FILLING)
        for way in (["sim"], ["sim", "--processes"], ["run", "--speed", 100]):
            done = holon(*way, path)
            self.assertEqual(done.returncode, 1)
            self.assertRegex(
                done.stderr,
                r"^\S+test\.yaml:8:\d+: .*no spill.*tank\.level < 1\.95"
                r".* failed at 2 s, with tank\.level = 2 m\n$",
            )
            self.assertIn("1 of 2 expectations held", done.stdout)
        self.assertIs(self.result("sim", path, status=1)["ok"], False)

    def test_a_trace_has_a_row_per_scan_and_a_column_per_signal(self):
        trace = self.folder / "trace.csv"
        for way in (["sim"], ["run", "--speed", 100]):
            result = self.result(*way, self.write(FILLING), "--trace", trace, status=1)
            rows = list(csv.DictReader(trace.read_text().splitlines()))
            self.assertEqual(list(rows[0]), ["time", *result["final"]])
            self.assertEqual([float(row["time"]) for row in rows], [i / 10 for i in range(31)])
            self.assertAlmostEqual(float(rows[15]["tank.level"]), 1.5)


class Destinations(Case):
    def test_a_full_disk_fails_the_run(self):
        self.assertEqual(holon("sim", TANKS, "--trace", "/dev/full").returncode, 3)
        with open("/dev/full", "w") as full:
            self.assertEqual(self.watch(HOLON, "sim", TANKS, stdout=full).wait(), 3)

    def test_a_piped_run_prints_plain_lines(self):
        done = holon("run", WATERWORKS, "--speed", 100, "--duration", "10s")
        self.assertRegex(done.stdout, "leads an agreement .* at cost 102\n")
        self.assertNotIn("\033", done.stdout)

    def test_a_closed_pipe_ends_a_simulation_silently(self):
        reader, writer = os.pipe()
        os.close(reader)
        sim = self.watch(HOLON, "sim", TANKS, stdout=writer)
        os.close(writer)
        self.assertEqual((sim.wait(), sim.errors()), (-signal.SIGPIPE, ""))

    def test_a_closed_pipe_ends_a_run_silently_even_with_nothing_more_to_say(self):
        run = self.watch(HOLON, "run", TANKS, "--duration", "forever", stdout=subprocess.PIPE)
        unit = re.search(r"started as process (\d+)", run.process.stdout.readline())[1]
        run.process.stdout.close()
        self.assertEqual((run.wait(), run.errors()), (-signal.SIGPIPE, ""))
        self.assertFalse(process_status(unit))

    def test_a_terminal_gets_a_live_table_that_is_cleared_at_the_end(self):
        terminal = Terminal(self)
        options = {"stdout": terminal.device, "env": {**os.environ, "TERM": "xterm"}}
        run = self.watch(HOLON, "run", WATERWORKS, "--speed", 5, **options)
        terminal.expect(r"south +\d+ +producing +50 +30 +supply")
        self.assertRegex(terminal.output(), r"unit +pid +mode +capacity +agreed rate")
        run.process.send_signal(signal.SIGINT)
        terminal.expect("stopped at")
        self.assertEqual(run.wait(), 0)
        self.assertRegex(terminal.output(), r"\x1b\[6F\x1b\[J[^\x1b]*outputs safe[^\x1b]*$")


if __name__ == "__main__":
    main()
