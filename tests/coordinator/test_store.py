"""What a deployed unit keeps over a restart, and what it does about a bad store."""

import os
import pathlib
import re
import resource
import subprocess

from harness import HOLON_UNIT, ROOT, SANITIZED, holon, main, process_status, suspend, wait_for
from tended import Tended


class Restart(Tended):
    def work_and_die(self):
        unit = self.deploy()
        self.put_to_work()
        before = self.status()["signals"]
        self.tell("set", "u.limit=7")  # confirmed once the state is stored
        unit.process.kill()
        unit.wait()
        return before

    def test_a_warm_start_keeps_everything_and_waits(self):
        before = self.work_and_die()
        self.deploy().expect("starts warm.*supply at 55")
        status = self.status()
        self.assertEqual(status["runtime"], "stop")
        wanted = {"duty.busy": 1, "limit": 7, "speed": 0, "pump.output": False}
        self.assertEqual({name: status["signals"][name] for name in wanted}, wanted)
        self.tell("set", "u.runtime.run")
        self.assertGreaterEqual(self.status()["signals"]["speed"], before["speed"])
        self.await_signal("supply.rate", 55)
        self.assertFalse(self.status()["signals"]["pump.output"])

    def test_auto_start_carries_on_with_the_motor_and_the_timer(self):
        self.edit("auto_start: false", "auto_start: true")
        self.work_and_die()
        timer = "SELECT value FROM state WHERE kind = 'after' AND name = 'duty.finish'"
        [(before,)] = self.query(timer)
        unit = self.deploy()
        self.await_signal("pump.running", True)
        self.end(unit)
        self.assertLess(self.query(timer)[0][0], before)

    def test_a_cold_start_keeps_settings_and_goals_alone(self):
        self.edit("start: warm", "start: cold")
        self.work_and_die()
        self.deploy().expect("starts cold")
        signals = self.status()["signals"]
        self.assertEqual((signals["duty.idle"], signals["limit"]), (1, 7))
        self.assertFalse(signals["pump.output"])
        self.tell("set", "u.runtime.run")
        self.await_signal("supply.rate", 55)

    def test_an_emergency_stop_outlasts_a_restart(self):
        self.edit("auto_start: false", "auto_start: true")
        unit = self.deploy()
        self.tell("set", "u.emergency_stop")
        unit.process.kill()
        unit.wait()
        self.deploy()
        self.assertEqual(self.status()["runtime"], "fault")

    def test_a_marking_that_does_not_fit_gives_a_cold_start_that_waits(self):
        self.edit("auto_start: false", "auto_start: true")
        self.work_and_die()
        self.edit("busy", "working")
        self.deploy().expect("starts cold: place 'duty.busy' holds tokens, and is gone")
        self.assertEqual(self.status()["runtime"], "stop")

    def finished_attempts(self):
        decode = "protoc", f"-I{ROOT / 'proto'}", "--decode=holon.Record", "holon.proto"
        return {
            re.search(rb"attempt: (\d+)", subprocess.check_output(decode, input=record))[1]
            for (record,) in self.query("SELECT record FROM ledger")
        }

    def test_finished_work_is_not_done_again(self):
        self.edit("auto_start: false", "auto_start: true")
        self.edit("    plant:", "    operations: {grind: 100ms}\n    plant:")
        self.edit("goals:", "products: {sack: [grind]}\ngoals:\n  lot: {make: {sack: 3}}")
        unit = self.deploy()
        unit.expect("goal lot is met")
        unit.process.kill()
        unit.wait()
        attempts = self.finished_attempts()
        self.assertEqual(len(attempts), 3)
        unit = self.deploy()
        unit.expect("goal lot is met")
        self.end(unit)
        self.assertEqual(self.finished_attempts(), attempts)

    def test_a_store_of_version_1_opens(self):
        self.edit("auto_start: false", "auto_start: true")
        self.sql((pathlib.Path(__file__).parent / "stores" / "version-1.sql").read_text())
        self.deploy().expect("starts warm.*supply at 55")
        self.await_signal("duty.done", 1)
        self.await_signal("supply.rate", 55)
        status = self.status()
        self.assertGreater(status["epoch"], 9)
        self.assertGreater(status["signals"]["speed"], 504)
        self.assertEqual(status["signals"]["limit"], 7)


class BadStore(Tended):
    def setUp(self):
        super().setUp()
        self.edit("auto_start: false", "auto_start: true")
        self.end(self.deploy())

    def test_a_damaged_store_is_kept_and_the_unit_waits(self):
        good = self.store.read_bytes()
        damages = {
            "garbage": b"no database " * 999,
            "truncated": good[:6000],
            "empty": b"",
            "a page": good[:8192] + b"\xff" * 4096 + good[12288:],
        }
        for number, (name, content) in enumerate(damages.items(), 1):
            with self.subTest(name):
                self.store.write_bytes(content)
                unit = self.deploy()
                runtime = self.status()["runtime"]
                self.end(unit)
                self.assertRegex(unit.errors(), f"is damaged.*kept as .*u.db.damaged-{number}")
                self.assertEqual(runtime, "stop")
                kept = self.store.with_name(f"u.db.damaged-{number}")
                self.assertEqual(kept.read_bytes(), content)

    def assert_refused(self, reason):
        before = self.store.read_bytes()
        unit = self.launch()
        self.assertEqual(unit.wait(), 3)
        self.assertRegex(unit.errors(), f"cannot take .*u.db as its store: {reason}")
        self.assertEqual(self.store.read_bytes(), before)

    def test_a_later_release_s_store_is_left_alone(self):
        self.sql("PRAGMA user_version = 1000")
        self.assert_refused("a later release wrote it")

    def test_another_unit_s_store_is_left_alone(self):
        self.sql("UPDATE unit SET name = 'v'")
        self.assert_refused("it belongs to something else")

    def test_two_processes_cannot_share_a_store(self):
        suspend(self.deploy().pid)
        self.edit("@holon-test-", "@holon-other-")
        self.assert_refused("another process is using it")

    def deploy_with_pipe(self, **options):
        """A limit on the size of files would also cut off a log in a file."""
        command = HOLON_UNIT, self.path, "u", "--state", self.store.parent
        process = self.start(*command, stderr=subprocess.PIPE, **options)
        log = self.watch("cat", stdin=process.stderr)
        log.expect("listens at")
        return process, log

    def test_a_store_that_is_full_at_the_start_gives_a_safe_start(self):
        before = self.store.read_bytes()
        _, log = self.deploy_with_pipe(
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
        )
        log.expect("cannot be written .*left as it is")
        log.expect("acknowledges nothing that it cannot keep")
        wait_for(lambda: self.status()["runtime"] == "stop", "the unit to wait")
        self.assertEqual(self.store.read_bytes(), before)

    def test_a_store_that_fills_up_holds_back_new_rates_until_there_is_room(self):
        process, log = self.deploy_with_pipe()
        self.await_signal("supply.rate", 40)
        limits = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
        log.expect("cannot write to its store")
        done = holon("goal", self.path, "town", "water=70")
        self.assertIn("cannot write to its store", done.stdout + done.stderr)
        scans = self.status()["scans"]
        wait_for(lambda: self.status()["scans"] > scans + 25, "more scans")
        self.assertNotEqual(self.status()["signals"]["supply.rate"], 70)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, limits)
        log.expect("can write to its store again")
        self.await_signal("supply.rate", 70)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
        self.tell("set", "u.limit=2")
        process.terminate()
        log.expect("could not store its last state")


class Process(Tended):
    def test_priority_and_locked_memory_are_applied_or_warned_of(self):
        self.edit("start: warm", "priority: 1, lock_memory: true")
        unit = self.deploy()
        threads = map(int, os.listdir(f"/proc/{unit.pid}/task"))
        if [os.sched_getscheduler(thread) for thread in threads].count(os.SCHED_FIFO) == 0:
            unit.expect("cannot take its real-time priority")
        if process_status(unit.pid)["VmLck"] == "0 kB" and not SANITIZED:  # ASan skips mlockall
            unit.expect("cannot lock its memory")

    def test_lines_for_the_journal_start_with_their_priority(self):
        self.end(self.deploy())
        unit = self.deploy(env={**os.environ, "JOURNAL_STREAM": "8:1"})
        self.end(unit)
        self.assertRegex(unit.errors(), r"\A(<[2-6]>.*\n)+\Z")
        self.assertIn("<4>waits for the command u.runtime.run\n", unit.errors())
        self.assertIn("<6>has stopped, with its outputs safe\n", unit.errors())


if __name__ == "__main__":
    main()
