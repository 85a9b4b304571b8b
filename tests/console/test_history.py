"""`holon console` beside deployed units, and the history that it keeps."""

import contextlib
import random
import sqlite3
import time

from console import ConsoleCase
from harness import HOLON_UNIT, ROOT, holon, main, wait_for

START = int(time.time()) - 86400
TIMES = {
    "about": ["last_time"],
    "samples": ["time"],
    "alarms": ["raised_s", "cleared_s", "acknowledged_s"],
    "notes": ["time_s"],
    "actions": ["time_s"],
}


class History(ConsoleCase):
    def setUp(self):
        super().setUp()
        self.path = self.scenario()

    def deploy(self, *options):
        unit = self.watch(HOLON_UNIT, self.path, "rig", *options)
        unit.expect("listens at")
        return unit

    def change(self, script):
        with contextlib.closing(sqlite3.connect(self.history)) as database:
            database.executescript(f"PRAGMA synchronous = OFF; {script}")

    def restore(self, script=""):
        """Makes the history of version 1, moved to yesterday."""
        self.history.unlink(missing_ok=True)
        fixture = (ROOT / "tests/console/history-1.sql").read_text()
        for table, columns in TIMES.items():
            for column in columns:
                fixture += f"UPDATE {table} SET {column} = {column} + {START - 1700000000};"
        self.change(f"{fixture} UPDATE about SET complex = '{self.name}'; {script}")

    def refusal(self):
        done = holon("console", self.path, "--history", self.history, timeout=30)
        self.assertEqual(done.returncode, 2)
        self.assertIn(str(self.history), done.stderr)
        return done.stderr

    def test_a_lost_unit_is_stale_and_alarmed_until_it_returns(self):
        keys = "--keys", self.folder / "keys"
        self.assertEqual(holon("keys", self.path).returncode, 0)
        unit = self.deploy(*keys)
        client = self.attach(self.path, *keys).await_fresh()
        self.assertEqual(client.ask("/api/pace", {"paused": True}).status, 409)
        unit.process.kill()
        client.await_alarm("unit.lost")
        self.assertTrue(client.state()["units"]["rig"]["stale"])
        self.assertIn('holon_unit_up{unit="rig"} 0', client.ask("/metrics").text)
        self.assertEqual(client.ask("/api/emergency_stop", {}).status, 504)
        self.deploy(*keys)
        wait_for(lambda: client.alarms("unit.lost")[0]["cleared_s"], "the alarm to clear")
        self.assertFalse(client.state()["units"]["rig"]["emergency"])
        client.set("rig.level", 1.5)

    def test_all_outlasts_a_killed_console_with_a_gap_in_the_trend(self):
        self.deploy()
        client = self.attach(self.path).await_fresh()
        client.set("rig.hot", 1)
        client.api("acknowledge", {"id": client.await_alarm("overheated")["id"]})
        wait_for(lambda: 5 in client.values("rig.flow"), "a sample")
        before = client.api("journal")
        self.assertIn("another console", self.refusal())
        self.console.process.kill()
        self.console.wait()
        client = self.attach(self.path).await_fresh()
        wait_for(lambda: client.values("rig.flow")[-1] == 5, "a new sample")
        values = client.values("rig.flow")
        self.assertIn(None, values[values.index(5) :])
        after = client.api("journal")
        self.assertEqual(after["actions"], before["actions"])
        self.assertEqual(after["alarms"], before["alarms"])
        self.assertEqual(self.console.stop(), 0)

    def test_a_history_of_version_1_opens(self):
        self.restore()
        client = self.attach(self.path)
        series = client.api(f"trend?signals=rig.flow&from={START}&to={START + 25}")["series"]
        points = [(moment - START, value) for moment, value in series[0]["points"]]
        self.assertEqual(points, [(0, 4.5), (10, None), (20, 6), (25, 6)])
        journal = client.api("journal")
        self.assertEqual(journal["alarms"][-1]["acknowledged_by"], "anna")
        self.assertEqual(journal["actions"][0]["text"], "rig.pump.reset")
        self.assertEqual(journal["notes"][0]["text"], "pump has a fault")
        self.assertEqual(client.await_alarm("overheated")["id"], 2)

    def test_what_is_past_the_retention_goes_except_an_open_alarm(self):
        self.restore()
        client = self.attach(self.path, "--retention", "1h")
        trend = f"trend?signals=rig.flow&from={START}&to={START + 25}"
        wait_for(lambda: not client.api(trend)["series"][0]["points"], "the samples to go")
        journal = client.api("journal")
        self.assertEqual(journal["actions"] + journal["notes"], [])
        self.assertEqual(journal["alarms"][-1]["id"], 2)

    def test_a_file_that_cannot_be_taken_is_left_untouched(self):
        def spoil(start, end):
            self.restore()
            data = bytearray(self.history.read_bytes())
            data[start:end] = b"\x55" * len(data[start:end])
            self.history.write_bytes(data)

        cases = {
            "not a database": lambda: spoil(0, 100),
            "damaged": lambda: spoil(-4096, None),
            "other database": lambda: self.restore("PRAGMA application_id = 7"),
            "later release": lambda: self.restore("PRAGMA user_version = 2"),
            "another complex": lambda: self.restore("UPDATE about SET complex = 'other'"),
        }
        for message, prepare in cases.items():
            with self.subTest(message):
                prepare()
                before = self.history.read_bytes()
                self.assertIn(message, self.refusal())
                self.assertEqual(self.history.read_bytes(), before)

    def test_thinning_keeps_every_peak_and_gap(self):
        dice = random.Random(6)
        samples = {
            START + i: None if dice.random() < 0.01 else dice.randrange(-(10**6), 10**6)
            for i in range(3000)
        }
        rows = ",".join(f"(1, {moment}, {value})" for moment, value in samples.items())
        self.restore(
            f"DELETE FROM samples; INSERT INTO samples VALUES {rows.replace('None', 'NULL')};"
            "UPDATE about SET last_time = NULL"
        )
        client = self.attach(self.path)
        for _ in range(40):
            start, end = sorted(dice.sample(list(samples), 2))
            buckets = dice.randrange(1, 200)
            query = f"trend?signals=rig.flow&from={start}&to={end}&buckets={buckets}"
            points = client.api(query)["series"][0]["points"]
            self.assertLessEqual(len(points), 5 * buckets + 1)
            self.assertEqual([points[0][0], points[-1][0]], [start, end])
            self.assertEqual(points, [[moment, samples[moment]] for moment in sorted(dict(points))])
            for moment in dice.choices(range(start, end + 1), k=100):
                near = [
                    value for at, value in points if abs(at - moment) <= (end - start) / buckets
                ]
                known = [value for value in near if value is not None]
                if samples[moment] is None:
                    self.assertIn(None, near)
                else:
                    self.assertTrue(min(known) <= samples[moment] <= max(known), query)


if __name__ == "__main__":
    main()
