"""One deployed unit with a store, and an operator at it."""

import sqlite3
import uuid

from harness import HOLON_UNIT, Case, holon, wait_for

PLANT = """\
holon: 1
name: mill
units:
  u:
    address: ipc://ADDRESS
    scan: 20ms
    runtime: {start: warm, auto_start: false, save_every: 20ms}
    params: {go: 0, limit: 1}
    inputs: {level: {}}
    outputs: {speed: {safe: 0}}
    actuators: {pump: {kind: motor, timeout: 1h}}
    loops: {c: {pv: level, sp: 5, out: speed, kp: 2, ti: 100s, min: 0, max: 1000}}
    nets:
      duty:
        places: {idle: 1, busy: 0, done: 0}
        transitions:
          begin: {from: idle, to: busy, when: go > 0, do: pump.start}
          finish: {from: busy, to: done, after: 1h}
    activities: {supply: {makes: {water: 1}, max: 100, cost: 1}}
    plant: {sensors: {level: 3}}
goals:
  town: {deliver: {water: 40}}
"""


class Tended(Case):
    def setUp(self):
        super().setUp()
        self.text = PLANT.replace("ADDRESS", f"@holon-test-{uuid.uuid4().hex}")
        self.path = self.write(self.text)
        self.store = self.folder / "state" / "u.db"

    def edit(self, old, new):
        self.assertIn(old, self.text)
        self.text = self.text.replace(old, new)
        self.write(self.text)

    def launch(self, **options):
        return self.watch(HOLON_UNIT, self.path, "u", "--state", self.store.parent, **options)

    def deploy(self, **options):
        unit = self.launch(**options)
        unit.expect("listens at")
        wait_for(lambda: self.status()["scans"] > 2, "the first scans")
        return unit

    def end(self, unit):
        unit.process.terminate()
        self.assertEqual(unit.wait(), 0, unit.errors())

    def tell(self, command, *words):
        done = holon(command, self.path, *words)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done

    def status(self):
        return self.result("status", self.path, "u", "--signals")["units"]["u"]

    def await_signal(self, name, value):
        wait_for(lambda: self.status()["signals"][name] == value, f"{name} to be {value}")

    def put_to_work(self):
        """Returns its signals, once all that a store keeps differs from the file."""
        self.tell("set", "u.go=1", "u.limit=7")
        self.tell("goal", "town", "water=55")
        self.await_signal("supply.rate", 55)
        self.await_signal("pump.running", True)
        wait_for(lambda: self.status()["signals"]["speed"] > 4.01, "the integral to grow")
        return self.status()["signals"]

    def sql(self, script):
        self.store.parent.mkdir(exist_ok=True)
        connection = sqlite3.connect(self.store)
        connection.executescript(script)
        connection.close()

    def query(self, statement):
        connection = sqlite3.connect(self.store)
        rows = connection.execute(statement).fetchall()
        connection.close()
        return rows
