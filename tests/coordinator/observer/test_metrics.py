"""Metrics as `holon sim` gives them, against hand calculation and against the trace."""

import csv
import textwrap
from xml.etree import ElementTree

from harness import SANITIZED, SCENARIOS, Case, holon, main
from sweeps import some, unsanitized

# `level` is 0, then 4 from 2 s, then -1 from 6 s. The net fires every second up to 7 s.
STEPS = """\
holon: 1
duration: 10s
units:
  u:
    scan: 1s
    params: {level: 0}
    values: {shown: level}
    nets: {n: {places: {p: 7}, transitions: {t: {from: p, after: 1s}}}}
events:
  - {at: 2s, set: {u.level: 4}}
  - {at: 6s, set: {u.level: -1}}
"""
ORDERS = """\
holon: 1
units: {lathe: {operations: {turn: 4s}}}
products: {shaft: [turn]}
goals:
  early: {make: {shaft: 2}, due: 5s}
  later: {make: {shaft: 1}, release: 20s, due: 21s}
"""


class Metrics(Case):
    def scenario(self, base, metrics, more=""):
        lines = "".join(f"  {name}: {{{body}}}\n" for name, body in metrics.items())
        return self.write(f"{base}{more}metrics:\n{lines}")

    def check(self, base, cases, *options, more=""):
        path = self.scenario(base, {f"m{i}": body for i, body in enumerate(cases)}, more)
        found = self.result("sim", path, *options)["metrics"]
        if not SANITIZED:
            self.assertEqual(self.result("sim", path, *options, "--plain")["metrics"], found)
        for i, (body, value) in enumerate(cases.items()):
            with self.subTest(body):
                self.assertAlmostEqual(found[f"m{i}"], value, places=9)

    def test_each_kind_equals_the_hand_calculation(self):
        cases = {
            "average: u.level": 1.2,
            "integral: u.level": 12,
            "integral: u.level, per: 1min": 0.2,
            "min: u.level": -1,
            "max: u.level": 4,
            "final: 2 * u.level": -2,
            "average: u.level > 0": 0.4,
            "throughput: u.n.t": 0.7,
            "throughput: 2 * u.n.t.firings, per: h": 5040,
            "max: 1 / (u.level - 4)": None,
            "max: sqrt(u.level)": None,
            "min: 1 / (4 - u.level)": 0.2,
        }
        self.check(STEPS, cases)

    def test_the_time_and_timers_are_followed_through_idle_scans(self):
        idle = STEPS.replace("p: 7", "p: 0")
        self.check(idle, {"average: time": 4.5, "final: u.time": 10})
        self.check(idle, {'average: "on_delay(u.level > 0, 3s)"': 0.1})

    def test_a_warm_up_may_end_between_two_scans(self):
        cases = {
            "average: u.level": 6 / 6.5,
            "throughput: u.n.t": 4 / 6.5,
            "throughput: u.n.t, warmup: 4s": 0.5,
            "average: u.level, warmup: 0": 1.2,
            "max: u.level, warmup: 5.5s": 4,
            "max: u.level, warmup: 6s": -1,
        }
        self.check(STEPS, cases, more="warmup: 3.5s\n")
        self.check(STEPS, {"average: u.level": -1}, "--set", "warmup=7s")
        self.check(STEPS, {"max: u.level": None}, "--duration", "3s", more="warmup: 3.5s\n")

    def test_orders_give_lateness_and_makespan(self):
        done = self.result("sim", self.write(ORDERS))["schedule"]
        early, later = done[1]["end_s"], done[2]["end_s"]
        cases = {
            "lateness: early": early - 5,
            "lateness: all": early - 5 + later - 21,
            "lateness: [later, early, all]": early - 5 + later - 21,
            "lateness: all, warmup: 15s": later - 21,
            "makespan: early": early,
            "makespan: all": later,
        }
        self.check(ORDERS, cases)
        self.check(ORDERS, {"lateness: all": 1, "makespan: early": None}, "--duration", "6s")

    def test_the_cost_follows_the_agreements(self):
        base = """\
            holon: 1
            duration: 100s
            warmup: 10s
            units: {well: {activities: {pump: {makes: {water: 1}, max: 50, cost: 2}}}}
            goals: {town: {deliver: {water: 10}}}
            events: [{at: 40s, set: {town.water: 20}}]
            """
        base = textwrap.dedent(base)
        change = self.result("sim", self.write(base))["agreement"]["time_s"]
        total = 20 * (change - 10) + 40 * (100 - change)
        self.check(base, {"cost: total": total, "cost: average": total / 90})

    @unsanitized
    def test_a_random_run_equals_its_trace(self):
        trace = self.folder / "trace.csv"
        options = "--duration", "3h", "--set", "shop.crew=1"
        path = SCENARIOS / "repair-crew.yaml"
        traced = self.result("sim", path, *options, "--trace", trace)["metrics"]
        with open(trace, newline="", encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if float(row["time"]) >= 7200]
        area = sum(
            float(row["shop.floor.up"]) * (float(after["time"]) - float(row["time"]))
            for row, after in zip(rows, rows[1:])
        )
        self.assertAlmostEqual(traced["uptime"], area / 8 / 3600, places=12)
        self.assertEqual(traced["queue"], max(int(row["shop.floor.waiting"]) for row in rows))
        self.assertEqual(self.result("sim", path, *options)["metrics"], traced)

    def test_the_text_and_the_report_show_them(self):
        path = self.scenario(STEPS, {"depth": "average: u.level, unit: <m>"})
        done = holon("sim", path, "--report", self.folder / "r.html")
        self.assertIn("depth = 1.2 <m>\n", done.stdout)
        table = ElementTree.parse(self.folder / "r.html").find(".//table[@id='figures']/tbody/tr")
        self.assertEqual(list(table.itertext()), ["depth", "1.2", "<m>", "0 s"])

    def test_mistakes_are_refused_with_their_line(self):
        cases = {
            "average: u.levle": "did you mean 'u.level'",
            "min: u.level, max: u.level": "exactly one of",
            "unit: m": "exactly one of",
            "cost: total": "only for a goal with 'deliver'",
            "lateness: all": "no goal with 'make'",
            "min: u.level, per: 1h": "'per' belongs to",
            "min: u.level, warmup: 10s": "must end before",
            "throughput: u.level > 0": "a number is needed",
        }
        for body, complaint in some(cases.items()):
            with self.subTest(body):
                done = holon("check", self.scenario(STEPS, {"m": body}))
                self.assertEqual(done.returncode, 2)
                self.assertRegex(done.stderr, rf"test\.yaml:13:\d+: .*{complaint}")


if __name__ == "__main__":
    main()
