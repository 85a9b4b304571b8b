"""Designs, statistics and reports of `holon sweep`."""

import math
import statistics
import textwrap
from xml.etree import ElementTree

from harness import HOLON, SCENARIOS, Terminal, holon, main
from sweeps import DESIGN, QUEUE, SweepCase, read_rows, some, unsanitized


def mean_machines_up(machines, crew, repair_over_life):
    """The birth-and-death chain of the machine repair problem."""
    weights = [1.0]
    for down in range(1, machines + 1):
        weights.append(weights[-1] * (machines - down + 1) * repair_over_life / min(down, crew))
    return sum((machines - down) * weight for down, weight in enumerate(weights)) / sum(weights)


class Sweep(SweepCase):
    def test_the_assembly_line_needs_three_containers(self):
        options = "--vary", "line.k=1..6", "--best", "output", "--duration", "7min"
        result = self.result("sweep", SCENARIOS / "assembly-line.yaml", *options)
        self.assertEqual(result["best"]["values"], {"line.k": 3})
        self.assertEqual(result["best"]["ties"], [{"line.k": k} for k in (4, 5, 6)])
        for k, setting in enumerate(result["settings"], 1):
            mean = setting["metrics"]["output"]["mean"]
            self.assertAlmostEqual(mean, min(k / 3.6, 1 / 1.2), places=9)

    @unsanitized
    def test_the_repair_crew_agrees_with_queueing_theory(self):
        options = "--set", "shop.repair=10min", "--set", "shop.scan=10s"
        result = self.result("sweep", SCENARIOS / "repair-crew.yaml", *options)
        self.assertEqual(result["runs"], 50)
        for crew, setting in enumerate(result["settings"], 1):
            uptime = setting["metrics"]["uptime"]
            error = abs(uptime["mean"] - mean_machines_up(8, crew, 605 / 1805) / 8)
            self.assertLess(error, uptime["high"] - uptime["low"])
            self.assertLess(error, 0.03)

    @unsanitized
    def test_each_row_is_what_sim_gives(self):
        self.sweep("--set", "q.n.free=1,4", "--seeds", "7..8", "-o", self.rows)
        rows = read_rows(self.rows)
        order = [row["q.n.free"] + row["seed"] for row in rows]
        self.assertEqual(order, ["17", "18", "47", "48"])
        for row in rows:
            options = "--set", f"q.n.free={row['q.n.free']}", "--seed", row["seed"]
            alone = self.result("sim", self.queue, *options)
            self.assertEqual(row["trace_hash"], alone["trace_hash"])
            self.assertAlmostEqual(float(row["length"]), alone["metrics"]["length"], places=12)

    @unsanitized
    def test_the_rows_do_not_depend_on_the_jobs(self):
        self.sweep(*DESIGN, "--jobs", 5, "-o", self.rows)
        self.assertEqual(self.rows.read_text(), self.whole())

    def test_intervals_are_students(self):
        result = self.result("sweep", self.queue, *DESIGN, "-o", self.rows)
        lengths = [float(row["length"]) for row in read_rows(self.rows)]
        self.assertEqual(len(result["settings"]), 6)
        for i, setting in enumerate(result["settings"]):
            sample, found = lengths[4 * i : 4 * i + 4], setting["metrics"]["length"]
            half = 3.182446305 * statistics.stdev(sample) / math.sqrt(4)
            self.assertAlmostEqual(found["low"], statistics.mean(sample) - half)
            self.assertAlmostEqual(found["high"], statistics.mean(sample) + half)

    def test_the_scenario_can_hold_the_design(self):
        design = "sweep: {vary: {q.room: 1..3, q.service: [0.5s, 1s]}, seeds: 4, best: min length}"
        study = self.write(f"holon: 1\ninclude: test.yaml\n{design}\n", "study.yaml")
        given = self.result("sweep", self.queue, *DESIGN, "--minimize", "length")
        self.assertEqual(self.result("sweep", study), given)
        self.assertEqual(given["best"]["values"], {"q.room": 1, "q.service": 0.5})
        self.assertEqual(self.result("sweep", study, "--set", "units.q.params.room=2")["runs"], 8)

    def test_runs_that_go_wrong_are_recorded_and_the_rest_go_on(self):
        self.write(textwrap.dedent(QUEUE) + "expect: [{finally: q.room < 3}]\n")
        self.sweep("--vary", "q.room=2,3", status=1)
        done = self.sweep("--vary", "q.room=10,3,2", "-o", self.rows, "--best", "served", status=3)
        rows = read_rows(self.rows)
        self.assertEqual([row["status"] for row in rows], ["failed", "unmet", "ok"])
        self.assertEqual([row["served"] != "" for row in rows], [False, True, True])
        self.assertIn("q.room = 3", rows[1]["note"])
        self.assertRegex(done.stderr, r"run 1 \(q.room=10, seed 1\): .*above its capacity")
        self.assertIn("Left out: 1 setting", done.stdout)

    def test_the_report_plots_every_setting_and_keeps_text_as_text(self):
        self.write(QUEUE.replace("5s}", "5s, unit: <b>|&}"))
        report = self.folder / "r.html"
        done = self.sweep(*DESIGN, "--best", "length:max", "--report", report)
        page = ElementTree.fromstring(report.read_text())
        self.assertEqual(len(page.findall(".//circle[@class='mean']")), 12)
        self.assertEqual(len(page.findall(".//path[@class='interval']")), 12)
        self.assertEqual(page.findall(".//b"), [])
        self.assertIn(page.find(".//p[@class='verdict']").text, done.stdout)
        table = page.findall(".//table[@id='settings']/tbody/tr")
        for row, line in zip(table, done.stdout.splitlines()[1:7], strict=True):
            self.assertEqual(" ".join(row.itertext()).split(), line.split())

    @unsanitized
    def test_a_terminal_gets_a_progress_bar(self):
        terminal = Terminal(self)
        options = "--vary", "duration=10s,3000d", "--jobs", 1
        self.start(HOLON, "sweep", self.queue, *options, stderr=terminal.device)
        terminal.expect(r"\[#+ +\] 1 of 2 runs, about \d+ s left")

    def test_bad_usage_is_refused_before_anything_is_written(self):
        cases = [
            ([], "nothing is varied"),
            (["--vary", "q.rom=1..3"], "did you mean 'q.room'"),
            (["--vary", "q.room"], "a name and its values"),
            (["--vary", "q.room=1..3", "--set", "q.room=2"], "given twice"),
            (["--vary", "q.service=1..3"], "needs a unit"),
            (["--vary", "q.room=1..2000", "--seeds", 2000], "4000000 runs pass the limit"),
            (["--seeds", 0], "at least one seed"),
            (["--seeds", "1,2.5"], "not a whole number"),
            (["--seeds", 2, "--best", "servd"], "did you mean 'served'"),
            (["--seeds", 2, "--shard", "0/2"], "K from 1 to N"),
            (["--seeds", 2, "--jobs", 0], "--jobs takes"),
            (["--seeds", 2, "-o", self.queue, "--restart"], "would overwrite"),
        ]
        for words, complaint in some(cases):
            with self.subTest(words=words):
                self.assertIn(complaint, self.sweep("-o", self.rows, *words, status=2).stderr)
                self.assertFalse(self.rows.exists())
        self.write(textwrap.dedent(QUEUE) + "sweep: {vary: {q.room: 0.5..2}}\n")
        self.assertRegex(holon("check", self.queue).stderr, r"test.yaml:17:\d+: .*needs a step")


if __name__ == "__main__":
    main()
