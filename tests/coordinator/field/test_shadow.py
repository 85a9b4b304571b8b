"""A shadow and a model check against a Modbus server that records every request."""

import csv
import signal
import socketserver
import struct
import threading
import time
import uuid

from harness import HOLON_UNIT, SCENARIOS, Case, holon, main, suspend, wait_for

TANKS = SCENARIOS / "two-tanks.yaml"
SHADOW = SCENARIOS / "field" / "two-tanks-shadow.yaml"
COLUMNS = ("level1", "level2", "diverter.opened", "diverter.closed", "diverter.output")

# The two tanks at a tenth of their pace, so that no poll comes from the wall clock.
SLOW = (
    TANKS.read_text()
    .partition("expect:")[0]
    .replace("name: two-tanks", "name: s%s")
    .replace("60s", "400s")
    .replace("timeout: 1s", "timeout: 3s")
    .replace("10ms", "1s")
    .replace(": 0.0", ": 0.00")
)

WATCHING = """
    runtime: {auto_start: true, watchdog: 60s}
    shadow: {tolerance: 5s, margins: {level1: 0.01, level2: 0.01}}
    model_check: {sensors: {level1: 0.03, level2: 0.03}, delay: 3s}
    devices:
      plc: {tcp: "127.0.0.1:%d", timeout: 20s, clock: 100}
    io:
      level1: {input_register: 0, format: f32}
      level2: {input_register: 2, format: f32}
      diverter.opened: {coil: 0}
      diverter.closed: {coil: 1}
      diverter.output: {coil: 2}
"""

LIVE = """
holon: 1
name: s%s
duration: 1s
units:
  u:
    scan: 10ms
    runtime: {auto_start: true, watchdog: 60s}
    inputs: {level: {}}
    outputs: {echo: {value: level}}
    actuators: {valve: {kind: spring_valve, timeout: 20ms}}
    emergency_stop: level > 100
    alarms: {blind: not shadow.comparing}
    shadow: {tolerance: 50ms}
    devices:
      plc: {tcp: "127.0.0.1:%d", timeout: 20s, clock: 100}
    io:
      level: {holding_register: 0, format: f32}
      echo: {holding_register: 2, format: f32}
      valve.opened: {coil: 0}
      valve.closed: {coil: 1}
      valve.output: {coil: 2}
"""
LOOP = "pv: level, sp: 7, out: echo, kp: 1, ti: 5s"


class Connection(socketserver.StreamRequestHandler):
    def handle(self):
        server = self.server
        while len(head := self.rfile.read(7)) == 7:
            request = self.rfile.read(head[5] - 1)
            server.functions.append(request[0])
            row = server.rows[0]
            if request[0] == 1 and not server.refusing:
                answer = bytes([1, 1, int(row[2] + 2 * row[3] + 4 * row[4])])
            elif request[0] in (3, 4) and not server.refusing:
                answer = struct.pack(">BBff", request[0], 8, *row[:2])
                server.rows = server.rows[1:] or server.rows
            else:
                answer = bytes([request[0] | 0x80, 4])
            self.wfile.write(head[:5] + bytes([len(answer) + 1, head[6]]) + answer)


class Controller(socketserver.ThreadingTCPServer):
    """Shows one row of two numbers and three bits at each poll, and stays on the last."""

    daemon_threads = True

    def __init__(self, case, rows):
        super().__init__(("127.0.0.1", 0), Connection)
        self.rows, self.functions, self.refusing = rows, [], False
        self.port = self.server_address[1]
        threading.Thread(target=self.serve_forever, args=(0.01,)).start()
        case.addCleanup(self.server_close)
        case.addCleanup(self.shutdown)

    def await_polls(self, count):
        wanted = len(self.functions) + 2 * count
        wait_for(lambda: len(self.functions) >= wanted, "polls")


class Shadow(Case):
    def record(self, extra="", logic=SLOW):
        """Returns what a controller of the tanks shows at each scan."""
        trace = self.folder / "trace.csv"
        path = self.write(logic % "" + extra, "controller.yaml")
        holon("sim", path, "--duration", "700s", "--trace", trace)
        with open(trace, newline="") as file:
            rows = [
                [float(row[f"tanks.{name}"]) for name in COLUMNS] for row in csv.DictReader(file)
            ]
        self.assertGreater(len(rows), 600)
        return rows

    def shadow(self, rows):
        server = Controller(self, rows)
        path = self.write(SLOW % uuid.uuid4().hex + WATCHING % server.port)
        done = holon("run", path, "--field", "--speed", 2000)
        self.assertEqual(set(server.functions), {1, 4}, done.stderr)
        self.assertGreater(len(server.functions), 700)
        return done.stdout + done.stderr

    def test_it_is_silent_against_a_correct_controller(self):
        self.assertNotRegex(self.shadow(self.record()), "alarm|has a fault")

    def test_it_is_silent_when_it_starts_with_the_diverter_latched_open(self):
        rows = self.record()[70:]
        self.assertTrue(rows[0][4] and min(rows[0][:2]) > 1.6)
        self.assertNotRegex(self.shadow(rows), "alarm|has a fault")

    def test_it_is_silent_when_its_polls_miss_every_level_below_the_mark(self):
        rows = [row for row in self.record() if min(row[:2]) >= 1.6]
        self.assertNotRegex(self.shadow(rows), "differs|has a fault")

    def test_it_catches_a_changed_rule_and_does_not_blame_the_plant(self):
        said = self.shadow(
            self.record(logic=SLOW.replace("when: tank1.low,", "when: level1 < 1.7,"))
        )
        self.assertIn("alarm shadow.diverter.output.differs", said)
        self.assertNotIn("strays", said)

    def test_it_catches_a_late_controller_with_no_fault_of_its_own_actuator(self):
        rows = self.record("events: [{at: 0s, set: {tanks.mark: 1.5}}]\n")
        said = self.shadow(rows)
        self.assertIn("diverter.output differs from the other controller's", said)
        self.assertNotIn("has a fault", said)

    def test_the_model_catches_a_leak_and_does_not_blame_the_controller(self):
        said = self.shadow(self.record("events: [{at: 100s, set: {tanks.drain1: 0.0035}}]\n"))
        self.assertIn("alarm model.level1.strays", said)
        self.assertNotRegex(said, "level2.strays|differs")

    def test_it_writes_nothing_through_a_loss_and_its_end(self):
        server = Controller(self, [[7, 7, 1, 0, 1]])
        unit = self.watch(HOLON_UNIT, self.write(LIVE % (uuid.uuid4().hex, server.port)), "u")
        unit.expect("blind has cleared")
        server.refusing = True
        wait_for(lambda: unit.errors().count("alarm blind (") >= 2, "the loss")
        server.await_polls(2)
        server.refusing = False
        wait_for(lambda: unit.errors().count("blind has cleared") >= 2, "the device")
        server.await_polls(15)
        self.assertNotRegex(unit.errors(), "differs|emergency|has a fault")
        server.rows = [[7, 8, 1, 0, 1]]
        unit.expect("alarm shadow.echo.differs")
        self.assertEqual(unit.stop(), 0)
        self.assertEqual(set(server.functions), {1, 3})

    def test_it_writes_nothing_when_its_watchdog_trips(self):
        server = Controller(self, [[7, 7, 1, 0, 1]])
        logic = LIVE.replace("watchdog: 60s", "watchdog: 100ms")
        unit = self.watch(HOLON_UNIT, self.write(logic % (uuid.uuid4().hex, server.port)), "u")
        unit.expect("blind has cleared")
        suspend(unit.pid)
        time.sleep(0.15)  # longer than its watchdog
        unit.process.send_signal(signal.SIGCONT)
        unit.expect("the watchdog tripped")
        server.await_polls(3)
        self.assertEqual(unit.stop(), 0)
        self.assertEqual(set(server.functions), {1, 3})

    def test_a_plc_program_is_refused_and_a_net_is_not(self):
        done = holon("export", SHADOW, "--format", "st")
        self.assertEqual(done.returncode, 2)
        self.assertIn("is a shadow", done.stderr)
        self.assertEqual(holon("export", SHADOW, "--format", "dot").returncode, 0)

    def test_verify_takes_the_alarms_as_free(self):
        for alarm in ("shadow.diverter.output.differs", "model.level1.strays"):
            logic = (SLOW % "").replace("never:", f"never:\n      - {alarm}")
            path = self.write(logic + WATCHING % 1502)
            self.assertEqual(holon("verify", path).returncode, 1)
        self.assertEqual(holon("verify", SHADOW).returncode, 0)

    def test_its_agents_win_no_work(self):
        def highest_speed(keys):
            works = SCENARIOS / "waterworks.yaml"
            path = self.write(f'holon: 1\ninclude: ["{works}"]\ndeploy: {{north: {{{keys}}}}}')
            holon("sim", path, "--duration", "30s", "--trace", self.folder / "trace.csv")
            with open(self.folder / "trace.csv", newline="") as file:
                return max(float(row["north.speed"]) for row in csv.DictReader(file))

        self.assertGreater(highest_speed(""), 0)
        self.assertEqual(highest_speed("shadow: {}"), 0)

    def test_a_loop_goes_on_from_the_other_s_output_and_has_a_band(self):
        server = Controller(self, [[7, 40, 0, 1, 0]])
        logic = LIVE.replace("{value: level}}", "{}}\n    loops: {c: {%s}}" % LOOP)
        logic = logic.replace("tolerance: 50ms", "tolerance: 50ms, band: 2")
        unit = self.watch(HOLON_UNIT, self.write(logic % (uuid.uuid4().hex, server.port)), "u")
        unit.expect("blind has cleared")
        server.rows = [[7, 41.5, 0, 1, 0]]
        server.await_polls(20)
        self.assertNotIn("differs", unit.errors())
        server.rows = [[7, 42.5, 0, 1, 0]]
        unit.expect("alarm shadow.echo.differs")

    def test_mistakes_are_named(self):
        for keys, complaint in (
            ("shadow: {outputs: {diverter.outpt: {}}}", "diverter.output'"),
            ("shadow: {outputs: {diverter.output: {band: 1}}}", "takes no 'band'"),
            ("shadow: {tolerance: 1ms}", "at least"),
            ("shadow: {margins: {mark: 1}}", "no input of type real"),
            ("model_check: {}", "needs 'sensors'"),
            ("model_check: {sensors: {level1: {}}}", "needs a 'limit'"),
            ("model_check: {sensors: {mark: 1}}", "is no input"),
            ("model_check: {sensors: {level1: 1}, states: {feed: 1}}", "is no state"),
            ("model_check: {sensors: {level1: 1}, follow: [x1]}", "is no parameter"),
        ):
            path = self.write(f'holon: 1\ninclude: ["{TANKS}"]\ndeploy: {{tanks: {{{keys}}}}}')
            self.assertRegex(holon("check", path).stderr, f"test.yaml:3:.*{complaint}")


if __name__ == "__main__":
    main()
