"""Negotiation reaches the published answers of a central planner."""

import collections
import itertools
import statistics
import sys
import unittest

import harness
import yaml

sys.path.append(str(harness.ROOT / "bench"))
from common import problems  # noqa: E402

RATE_TOLERANCE = 1e-4
MEAN_MAKESPAN_GAP = 0.03


def needs_data(name):
    folder = harness.DATA / name
    return unittest.skipUnless(folder.is_dir(), f"{folder} is absent; set HOLON_TEST_DATA")


def read_shop(path):
    """Returns (job, step) -> unit -> time, without help from the importer."""
    operations = {}
    for job, line in enumerate(path.read_text().strip().splitlines()[1:], 1):
        numbers = map(int, line.split())
        for step in range(1, next(numbers) + 1):
            pairs = [(next(numbers), next(numbers)) for _ in range(next(numbers))]
            operations[job, step] = {f"m{machine}": time for machine, time in pairs}
    return operations


class Rates(harness.Case):
    def agree(self, scenario, depth, optimum):
        path = problems.write_scenario(problems.grouped(scenario, depth), self.folder / "a.yaml")
        result = self.result("sim", path)
        self.assertEqual({goal["status"] for goal in result["goals"].values()}, {"met"})
        self.assertTrue(result["agreement"]["converged"])
        self.assertAlmostEqual(result["agreement"]["cost"] / optimum, 1, delta=RATE_TOLERANCE)
        return {".".join(k.split(".")[-2:]): v for k, v in result["agreement"]["rates"].items()}

    def test_the_refinery_agrees_on_the_published_profit_and_uses_up_every_stream(self):
        scenario = problems.refinery(harness.SCENARIOS)
        for depth in 0, 1, 3:
            with self.subTest(depth=depth):
                balance = collections.Counter()
                for name, rate in self.agree(scenario, depth, -problems.REFINERY_PROFIT).items():
                    unit, activity = name.split(".")
                    recipe = scenario["units"][unit]["activities"][activity]
                    for key, sign in ("makes", 1), ("uses", -1):
                        for stream, amount in recipe.get(key, {}).items():
                            top, _, bottom = str(amount).partition("/")
                            balance[stream] += sign * rate * float(top) / float(bottom or 1)
                self.assertLess(max(map(abs, balance.values())), 0.01, balance)

    @needs_data("dispatch")
    def test_generators_share_the_load_at_the_least_cost(self):
        folder = harness.DATA / "dispatch"
        cases = problems.read_table(folder / "expected.tsv")
        if harness.SANITIZED:
            cases = sorted(cases, key=lambda case: float(case["demand_MW"]))[:2]
        for case, depth in itertools.product(cases, (0, 3)):
            with self.subTest(case["file"], depth=depth):
                optimum = float(case["optimum"])
                rates = self.agree(problems.dispatch(folder, case), depth, optimum)
                cost = supply = 0
                for i, row in enumerate(problems.read_table(folder / case["file"]), 1):
                    power = rates[f"g{i}.generate"]
                    self.assertGreaterEqual(power, float(row["pmin_MW"]))
                    self.assertLessEqual(power, float(row["pmax_MW"]))
                    cost += (float(row["c2"]) * power + float(row["c1"])) * power + float(row["c0"])
                    supply += power
                self.assertAlmostEqual(supply, float(case["demand_MW"]), places=3)
                self.assertAlmostEqual(cost / optimum, 1, delta=RATE_TOLERANCE)


class Schedules(harness.Case):
    def assert_in_sequence(self, tasks):
        for before, after in itertools.pairwise(tasks):
            self.assertLessEqual(before["end_s"], after["start_s"], (before, after))

    def assert_valid(self, result, operations):
        tasks = sorted(result["schedule"], key=lambda task: (task["item"], task["step"]))
        self.assertEqual([(task["item"], task["step"]) for task in tasks], sorted(operations))
        for task in tasks:
            times = operations[task["item"], task["step"]]
            self.assertIn(task["unit"], times)
            self.assertGreaterEqual(task["start_s"], 0)
            self.assertAlmostEqual(task["end_s"] - task["start_s"], times[task["unit"]], places=6)
        for _, job in itertools.groupby(tasks, lambda task: task["item"]):
            self.assert_in_sequence(job)
        tasks.sort(key=lambda task: (task["unit"], task["start_s"]))
        for _, queue in itertools.groupby(tasks, lambda task: task["unit"]):
            self.assert_in_sequence(queue)
        self.assertEqual(result["makespan_s"], max(task["end_s"] for task in tasks))

    @needs_data("shops")
    def test_brandimarte_schedules_are_valid_and_near_the_best_known(self):
        cases = problems.read_table(harness.DATA / "shops" / "expected.tsv")
        gaps = {}
        for case in cases[:2] if harness.SANITIZED else cases:
            with self.subTest(case["file"]):
                source, scenario = harness.DATA / "shops" / case["file"], self.folder / "shop.yaml"
                done = harness.holon("import", source, "-o", scenario)
                self.assertEqual(done.returncode, 0, done.stderr)
                result = self.result("sim", scenario)
                self.assert_valid(result, read_shop(source))
                self.assertGreaterEqual(result["makespan_s"], float(case["lower"]))
                gaps[case["file"]] = result["makespan_s"] / float(case["upper"]) - 1
        self.assertLessEqual(statistics.mean(gaps.values()), MEAN_MAKESPAN_GAP, gaps)

    def test_the_machine_shop_takes_twelve_seconds(self):
        result = self.result("sim", harness.SCENARIOS / "machine-shop.yaml")
        self.assertEqual(result["makespan_s"], 12)


class HarmfulHelping(harness.Case):
    """Robots that do their own stations' work are busy for 2 s in 3, and locked in for all 3."""

    SECONDS = 90

    def arrivals(self, extra_at):
        regular = [(second, "abc"[(second - 1) % 3]) for second in range(1, self.SECONDS + 1)]
        return [(extra_at, "a"), *regular]

    def assert_not_locked_in(self, **keys):
        shipped = yaml.safe_load((harness.SCENARIOS / "harmful-helping.yaml").read_text())
        scenario = {key: shipped[key] for key in ("holon", "units", "products")} | keys
        result = self.result("sim", problems.write_scenario(scenario, self.folder / "a.yaml"))
        self.assertEqual(len(result["schedule"]), self.SECONDS + 1)
        self.assertLessEqual(result["makespan_s"], self.SECONDS + 3)
        busy = sum(task["end_s"] - task["start_s"] for task in result["schedule"])
        self.assertAlmostEqual(busy / (3 * result["makespan_s"]), 2 / 3, delta=0.03)

    def test_releases_known_in_advance_do_not_lock_in(self):
        for extra_at in 0, 0.9:
            with self.subTest(extra_at=extra_at):
                goals = {
                    f"job{i}": {"make": {product: 1}, "release": f"{at}s"}
                    for i, (at, product) in enumerate(self.arrivals(extra_at))
                }
                self.assert_not_locked_in(goals=goals)

    def test_orders_that_arrive_unannounced_do_not_lock_in(self):
        for extra_at in 0, 0.9:
            with self.subTest(extra_at=extra_at):
                ordered, events = dict.fromkeys("abc", 0), []
                goals = {"jobs": {"make": dict(ordered)}}
                for at, product in self.arrivals(extra_at):
                    ordered[product] += 1
                    events.append({"at": f"{at}s", "set": {f"jobs.{product}": ordered[product]}})
                self.assert_not_locked_in(goals=goals, events=events)


if __name__ == "__main__":
    harness.main()
