"""`holon run`: real processes that are killed, suspended and interrupted."""

import csv
import json
import os
import re
import shutil
import signal
import socket
import unittest

from harness import HOLON, HOLON_UNIT, SANITIZED, SCENARIOS, Case, main
from harness import check_sanitizers, process_status, steady_waterworks, suspend, wait_for

WATERWORKS = SCENARIOS / "waterworks.yaml"

FAST_STREAM = """
holon: 1
units:
  upper: {scan: 2ms, plant: {values: {spill: 1}}}
  lower: {plant: {states: {level: {initial: 0, rate: inflow}}}}
streams:
  pipe: {from: upper.spill, to: lower.inflow}
"""


class RunCase(Case):
    def endless(self, *options, path=None):
        """Runs the waterworks with no breakdown, in an empty folder that is also its TMPDIR."""
        path = path or self.write(steady_waterworks())
        self.empty = self.folder / "empty"
        self.empty.mkdir(exist_ok=True)
        self.trace = self.folder / "trace.csv"
        self.trace.unlink(missing_ok=True)
        options = "--speed", 50, "--duration", "forever", "--trace", self.trace, *options
        environment = {**os.environ, "TMPDIR": str(self.empty)}
        return self.watch(HOLON, "run", path, *options, cwd=self.empty, env=environment)

    def latest(self):
        lines = self.trace.read_text().split("\n")[:-1] if self.trace.exists() else []
        rows = csv.DictReader(lines[:1] + lines[1:][-1:])
        return {name: float(value) for row in rows for name, value in row.items()}

    def await_supply(self, after=0):
        def supplied():
            row = self.latest()
            wanted = {"north.flow": 60, "south.flow": 30, "well.flow": 0}
            return (
                row.get("time", -1) > after
                and all(abs(row[name] - flow) < 1 for name, flow in wanted.items())
                and row
            )

        return wait_for(supplied, "the town to be supplied")

    def process_of(self, run, unit):
        return int(run.expect(rf"{unit} +started as process (\d+) ")[1])

    def assert_stops_in_order(self, run):
        run.process.terminate()
        self.assertEqual(run.wait(), 0, run.errors())
        self.assertEqual(run.errors(), "")


class Recovery(RunCase):
    def test_the_town_is_supplied_again_after_its_leader_is_killed(self):
        run = self.endless()
        leader = run.expect(r"(\w+) +leads an agreement")[1]
        self.await_supply()
        os.kill(self.process_of(run, leader), signal.SIGKILL)
        when = run.expect(rf"([\d.]+) s +{leader} +process \d+ died of signal 9; restarted")[1]
        row = self.await_supply(after=float(when) + 10)
        self.assertEqual(row["town.met"], 1)
        self.assertRegex(run.output(), r"(?s)restarted.*leads an agreement.*at cost 102\n")
        self.assert_stops_in_order(run)

    def test_a_unit_told_to_terminate_is_restarted(self):
        run = self.endless()
        self.await_supply()
        os.kill(self.process_of(run, "south"), signal.SIGTERM)
        when = run.expect(r"([\d.]+) s +south +process \d+ exited with status 0; restarted")[1]
        self.await_supply(after=float(when) + 10)
        self.assert_stops_in_order(run)

    @unittest.skipUnless(SANITIZED, "needs a sanitizer to report the crash")
    def test_a_restart_does_not_hide_a_sanitizers_report(self):
        errors = self.folder / "errors"
        with open(errors, "w") as file:
            run = self.watch(HOLON, "run", WATERWORKS, stderr=file)
        os.kill(self.process_of(run, "well"), signal.SIGSEGV)
        run.expect("well .*restarted")
        run.process.terminate()
        run.wait()
        self.assertRaises(AssertionError, check_sanitizers, errors.read_text())

    def test_a_hung_unit_is_restarted_though_a_stream_keeps_feeding_it(self):
        run = self.endless("--speed", 1, path=self.write(FAST_STREAM))
        hung = self.process_of(run, "lower")
        wait_for(self.latest, "the first scans")
        suspend(hung)
        when = run.expect(rf"([\d.]+) s +lower +it hung, so process {hung} died.*restarted")[1]
        self.assertFalse(process_status(hung))
        wait_for(lambda: self.latest()["lower.plant.level"] > float(when) + 1, "more inflow")
        self.assert_stops_in_order(run)


class Stopping(RunCase):
    def assert_safe_and_clean_after(self, send, number):
        run = self.endless("--json")
        self.assertGreater(self.await_supply()["north.speed"], 0)
        send(run.pid, number)
        self.assertEqual(run.wait(), 0, run.errors())
        result = json.loads(run.output())
        self.assertTrue(result["interrupted"])
        self.assertEqual(set(result["processes"]), {"north", "south", "well"})
        for unit, pid in result["processes"].items():
            self.assertEqual(result["final"][f"{unit}.speed"], 0)
            self.assertFalse(process_status(pid))
        self.assertEqual(list(self.empty.iterdir()), [])

    def test_ctrl_c_to_the_launcher_alone_leaves_outputs_safe_and_nothing_behind(self):
        self.assert_safe_and_clean_after(os.kill, signal.SIGINT)

    def test_ctrl_c_to_the_whole_group_leaves_outputs_safe_and_nothing_behind(self):
        self.assert_safe_and_clean_after(os.killpg, signal.SIGINT)

    def test_sigterm_to_the_launcher_leaves_outputs_safe_and_nothing_behind(self):
        self.assert_safe_and_clean_after(os.kill, signal.SIGTERM)

    def test_sigterm_to_the_whole_group_leaves_outputs_safe_and_nothing_behind(self):
        self.assert_safe_and_clean_after(os.killpg, signal.SIGTERM)

    def test_the_ports_are_free_afterwards(self):
        run = self.endless()
        run.expect("leads an agreement")
        self.assert_stops_in_order(run)
        ports = re.findall(r"tcp://127\.0\.0\.1:(\d+)", run.output())
        self.assertEqual(len(ports), 3)
        for port in ports:
            socket.create_server(("127.0.0.1", int(port))).close()

    def test_a_killed_launcher_leaves_no_orphan_not_even_a_suspended_one(self):
        run = self.endless()
        run.expect("leads an agreement")
        units = run.children()
        self.assertEqual(len(units), 3)
        # With this in their group, the kernel does not wake the units as an orphaned group.
        self.start("sleep", "infinity", process_group=run.pid)
        suspend(units[0])
        run.process.kill()
        wait_for(lambda: not any(map(process_status, units)), "the units to end")

    def test_a_unit_that_dies_instead_of_stopping_fails_the_run(self):
        run = self.endless()
        well = self.process_of(run, "well")
        suspend(well)
        run.process.terminate()
        wait_for(lambda: len(run.children()) == 1, "the others to stop")
        os.kill(well, signal.SIGKILL)
        self.assertEqual(run.wait(), 3)
        self.assertIn("unit 'well' did not stop in order", run.errors())
        self.assertNotIn("outputs safe", run.output())


class Running(RunCase):
    def test_two_runs_at_once_pass_at_a_very_high_speed(self):
        runs = [
            self.watch(HOLON, "run", WATERWORKS, "--json", "--speed", speed)
            for speed in (1000, 1000000)
        ]
        pids = set()
        for run in runs:
            self.assertEqual(run.wait(), 0, run.errors())
            result = json.loads(run.output())
            self.assertEqual([item["verdict"] for item in result["expectations"]], ["held"] * 4)
            self.assertAlmostEqual(result["agreement"]["cost"], 102)
            pids |= set(result["processes"].values())
        self.assertEqual(len(pids), 6)

    def test_a_crowded_machine_slows_the_run_instead_of_ending_leases(self):
        options = "--speed", 1000, "--duration", "60s"
        for run in [self.watch(HOLON, "run", WATERWORKS, *options) for _ in range(6)]:
            self.assertEqual(run.wait(), 0, run.errors())
            self.assertNotIn("lease", run.output())
            self.assertIn("north 60, south 30, well 0 at cost 102", run.output())

    @unittest.skipIf(SANITIZED, "the sanitizers need memory of their own")
    def test_a_unit_stays_under_20_mib(self):
        run = self.endless("--speed", 500, path=WATERWORKS)
        run.expect(r"(?s)cost 150.*cost 102")
        peaks = [int(process_status(pid)["VmHWM"].split()[0]) for pid in run.children()]
        print(f"peak resident KiB: {peaks}")
        self.assertEqual(len(peaks), 3)
        self.assertLess(max(peaks), 20 * 1024)
        self.assert_stops_in_order(run)

    def test_a_missing_unit_program_fails_the_run(self):
        run = self.watch(shutil.copy(HOLON, self.folder), "run", WATERWORKS)
        self.assertEqual(run.wait(), 3)
        self.assertRegex(run.errors(), "cannot be started: .*holon-unit: No such file")

    def test_a_unit_that_exits_with_an_error_fails_the_run(self):
        """A leak found at exit looks like this."""
        self.write(f'#!/bin/sh\n"{HOLON_UNIT}" "$@"\nexit 23\n', "holon-unit").chmod(0o755)
        launcher = shutil.copy(HOLON, self.folder)
        for way in (["run"], ["sim", "--processes"]):
            run = self.watch(launcher, *way, WATERWORKS, "--duration", "100ms")
            self.assertEqual(run.wait(), 3)
            self.assertIn("exited with status 23; nor did 2 more", run.errors())


if __name__ == "__main__":
    main()
