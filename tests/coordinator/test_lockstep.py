"""A simulation gives one result, in one process or in many."""

import os
import signal

from harness import HOLON, SCENARIOS, Case, main, process_status, wait_for

WATERWORKS = SCENARIOS / "waterworks.yaml"

STATIONS = """
holon: 1
duration: 60s
units:
  a: {scan: 250ms, activities: {supply: {makes: {water: 1}, max: 60, cost: 1}}}
  b: {scan: 300ms, activities: {supply: {makes: {water: 1}, max: 50, cost: 1.4}}}
  c: {scan: 200ms, activities: {supply: {makes: {water: 1}, max: 45, cost: 2}}}
goals:
  town: {deliver: {water: 90}}
"""

BAD_NETWORK = "network: {latency: 20ms, jitter: 30ms, loss: 0.1, duplicates: 0.1}\n"

OUTAGES = """
events:
  - {at: 5s, kill: a}
  - {at: 15s, restart: a}
  - {at: 22s, cut: b}
  - {at: 35s, heal: b}
  - {at: 40s, set: {town: 100}}
"""

STREAM = """
holon: 1
duration: 20s
units:
  upper:
    scan: 70ms
    plant:
      values: {spill: level / 10}
      states: {level: {initial: 10, rate: -spill}}
  lower:
    plant:
      states: {level: {initial: 0, rate: inflow}}
streams:
  pipe: {from: upper.spill, to: lower.inflow}
"""

NESTED = """
holon: 1
duration: 10s
units:
  site:
    units:
      boiler: {activities: {fire: {makes: {steam: 1}, max: 100, cost: 1}}}
      still:
        activities:
          fast: {makes: {water: 1}, uses: {steam: 1}, max: 60}
          slow: {makes: {water: 1}, uses: {steam: 0.5}, max: 20}
        limits:
          - fast + slow <= 50
  well: {activities: {supply: {makes: {water: 1}, max: 90, cost: 2}}}
goals:
  town: {deliver: {water: 90}}
"""


class SameResult(Case):
    def same_everywhere(self, path, *options):
        first = self.result("sim", path, *options)
        for way in ([], ["--processes"], ["--processes"]):
            self.assertEqual(self.result("sim", path, *options, *way), first, way)
        return first

    def test_waterworks_through_its_breakdown(self):
        result = self.same_everywhere(WATERWORKS, "--duration", "130s")
        self.assertAlmostEqual(result["agreement"]["cost"], 150)

    def test_with_latency_jitter_loss_and_duplicates(self):
        result = self.same_everywhere(self.write(STATIONS + BAD_NETWORK))
        self.assertAlmostEqual(result["agreement"]["cost"], 102)

    def test_with_units_killed_and_links_cut(self):
        for network in ("", BAD_NETWORK):
            with self.subTest(network=network):
                result = self.same_everywhere(self.write(STATIONS + OUTAGES + network))
                self.assertAlmostEqual(result["agreement"]["cost"], 116)

    def test_with_a_stream_between_different_scans(self):
        final = self.same_everywhere(self.write(STREAM))["final"]
        self.assertGreater(final["lower.plant.level"], 8)
        self.assertAlmostEqual(final["lower.plant.level"], final["pipe.received"])
        self.assertAlmostEqual(final["upper.plant.level"] + final["pipe.sent"], 10)

    def test_with_nested_units_and_limits(self):
        rates = self.same_everywhere(self.write(NESTED + BAD_NETWORK))["agreement"]["rates"]
        self.assertAlmostEqual(rates["site.still.fast"], 30)
        self.assertAlmostEqual(rates["site.still.slow"], 20)
        self.assertAlmostEqual(rates["well.supply"], 40)

    def test_another_seed_or_parameter_changes_the_hash(self):
        path = self.write(STATIONS + OUTAGES + BAD_NETWORK)
        hashes = {self.result("sim", path)["trace_hash"]}
        for change in (["--seed", 2], ["--set", "town.water=80"]):
            changed = self.result("sim", path, *change)
            self.assertEqual(self.result("sim", path, *change, "--processes"), changed)
            hashes.add(changed["trace_hash"])
        self.assertEqual(len(hashes), 3)


class Deaths(Case):
    def endless(self):
        trace = self.folder / "trace.csv"
        options = "--processes", "--duration", "forever", "--trace", trace
        sim = self.watch(HOLON, "sim", WATERWORKS, *options)
        wait_for(lambda: trace.exists() and trace.stat().st_size > 20000, "the first scans")
        return sim, sim.children()

    def test_a_dead_unit_fails_the_simulation_and_is_named(self):
        sim, units = self.endless()
        os.kill(units[1], signal.SIGKILL)
        self.assertEqual(sim.wait(), 3)
        self.assertRegex(sim.errors(), f"'south'.* process {units[1]} died of signal 9")
        self.assertFalse(any(map(process_status, units)))

    def test_ctrl_c_leaves_no_process(self):
        sim, units = self.endless()
        os.killpg(sim.pid, signal.SIGINT)
        self.assertEqual(sim.wait(), -signal.SIGINT)
        self.assertEqual(len(units), 3)
        wait_for(lambda: not any(map(process_status, units)), "the units to end")


if __name__ == "__main__":
    main()
