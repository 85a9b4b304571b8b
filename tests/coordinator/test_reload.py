"""`holon reload` on deployed units."""

import re
import uuid

from harness import HOLON_UNIT, holon, main, steady_waterworks, wait_for
from tended import Tended

# Notes any scan at which the rate is gone or the loop's output has jumped.
WITNESS = """\
      witness:
        places: {calm: 1, upset: 0}
        transitions:
          see: {from: calm, to: upset, when: limit == 8 and (supply.rate != 55 or speed > 12)}
    activities:"""


class Reload(Tended):
    def test_state_and_rates_pass_to_new_logic_without_a_bump(self):
        self.edit("    activities:", WITNESS)
        unit = self.deploy()
        before = self.put_to_work()
        self.tell("set", "u.limit=8")
        for number in range(5):
            self.edit("params: {", f"params: {{new{number}: {number}, ")
            self.edit(
                re.search(r"kp: \d+, ti: \d+s", self.text)[0], f"kp: {20 + number}, ti: 9000s"
            )
            epoch = self.status()["epoch"]
            self.assertIn("u: reloaded", self.tell("reload").stdout)
            wait_for(lambda: self.status()["epoch"] > epoch, "a new agreement")
        after = self.status()["signals"]
        for name in "duty.busy", "pump.output", "supply.rate", "witness.calm":
            self.assertEqual(after[name], before[name], name)
        self.assertEqual((after["new4"], after["c.kp"], after["limit"]), (4, 24, 8))
        self.assertGreaterEqual(after["speed"], before["speed"])
        self.end(unit)

    def test_a_goal_that_the_file_changes_is_taken_up(self):
        unit = self.deploy()
        self.put_to_work()
        self.edit("water: 40", "water: 20")
        self.tell("reload")
        self.await_signal("supply.rate", 20)
        self.end(unit)

    def test_what_cannot_be_taken_is_refused_while_the_old_logic_runs_on(self):
        unit = self.deploy()
        self.put_to_work()
        for old, new, reason in [
            ("go > 0", "gone > 0", r"new.yaml:\d+.*gone"),
            ("busy", "working", "place 'duty.busy' holds tokens, and is gone"),
            ("idle", "ready", "'duty.ready' starts marked"),
            ("scan: 20ms", "scan: 30ms", "takes a restart"),
            ("start: warm", "start: warm, watchdog: 9s", "watchdog.*takes a restart"),
        ]:
            with self.subTest(new):
                done = holon("reload", self.write(self.text.replace(old, new), "new.yaml"))
                self.assertNotEqual(done.returncode, 0)
                self.assertRegex(done.stderr, reason)
                status = self.status()
                wait_for(lambda: self.status()["scans"] > status["scans"], "another scan")
                self.assertTrue(status["signals"]["pump.output"])
        self.end(unit)

    def test_a_file_that_is_not_the_unit_s_own_draws_a_warning(self):
        self.deploy()
        done = holon("reload", self.write(self.text.replace("kp: 2", "kp: 3"), "new.yaml"))
        self.assertEqual(done.returncode, 0)
        self.assertIn("a restart would bring the old logic back", done.stdout + done.stderr)

    def test_no_share_moves_while_a_complex_is_reloaded(self):
        self.text = steady_waterworks()
        self.edit("name: waterworks", f"name: w{uuid.uuid4().hex}")
        rates = {"north": 60, "south": 30, "well": 0}
        units = {name: self.watch(HOLON_UNIT, self.path, name) for name in rates}

        def look():
            return self.result("status", self.path, "--signals")["units"]

        def is_agreed(after):
            return all(
                unit["epoch"] > after and unit["signals"]["supply.rate"] == rates[name]
                for name, unit in look().items()
            )

        for unit in units.values():
            unit.expect("commits to")
        wait_for(lambda: is_agreed(0), "the optimum")
        seen = {name: len(unit.errors()) for name, unit in units.items()}
        for names in ["south"], ["north"], []:
            epoch = max(unit["epoch"] for unit in look().values())
            self.tell("reload", *names)
            wait_for(lambda: is_agreed(epoch), "a new agreement")
        for name, unit in units.items():
            log = unit.errors()[seen[name] :]
            self.assertNotIn("fallback", log)
            taken = set(map(float, re.findall(r"commits to supply at (\S+)", log)))
            self.assertLessEqual(taken, {rates[name]}, log)
        for unit in units.values():
            self.end(unit)


if __name__ == "__main__":
    main()
