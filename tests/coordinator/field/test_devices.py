"""A deployed unit against pymodbus."""

import os
import re
import select
import signal
import socket
import sys
import threading
import tty
import uuid

from harness import HOLON_UNIT, ROOT, Case, holon, main, suspend, wait_for

PYMODBUS = sys.executable, ROOT / "tests/support/modbus_rig.py"
SCENARIO = """
holon: 1
name: f%s
duration: 1s
units:
  u:
    scan: 20ms
    runtime: {auto_start: true, watchdog: 30s}
    inputs: {flow: {}, cold: {}, ready: {type: bool}}
    outputs: {echo: {safe: 0}, tenths: {safe: 0}, lamp: {type: bool}}
    rules:
      - {when: true, set: {echo: flow, tenths: cold, lamp: ready and flow.good}}
    alarms: {gone: not rack.online, blind: flow.bad}
    devices:
      rack: {%s}
      meter: {%s, station: 2}
    io:
      flow: {device: rack, input_register: 0, format: f32, order: cdab}
      cold: {device: meter, input_register: 2, format: i16, scale: 0.1}
      ready: {device: rack, discrete_input: 0}
      echo: {device: rack, holding_register: 4, format: f32}
      tenths: {device: meter, holding_register: 0, format: i16, scale: 0.01}
      lamp: {device: rack, coil: 3}
"""

RUNNING = {"1:register4": "42f6", "1:register5": "e979", "2:register0": "cfcc", "1:coil3": "1"}
SAFE = dict.fromkeys(RUNNING, "0")


class Devices(Case):
    def scenario(self, extra="", line=None):
        if line is None:
            self.place = self.reserve_port()
            line = f'tcp: "127.0.0.1:{self.place}", timeout: 1s'
        return self.write(SCENARIO % (uuid.uuid4().hex, line + extra, line + extra))

    def server(self):
        server = self.watch(*PYMODBUS, self.place)

        def listens():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self.place)) == 0

        wait_for(listens, "pymodbus")
        return server

    def await_outputs(self, server, wanted):
        wait_for(lambda: dict(re.findall(r"(\S+)=(\w+)\n", server.output())) == wanted, wanted)

    def running(self, path):
        server = self.server()
        unit = self.watch(HOLON_UNIT, path, "u")
        self.await_outputs(server, RUNNING)
        return server, unit

    def command_run(self, path):
        done = holon("set", path, "u.runtime.run")
        self.assertEqual(done.returncode, 0, done.stderr)

    def await_return(self, unit):
        unit.expect("device rack is back")
        unit.expect("device meter is back")

    def test_values_pass_over_tcp_and_sigterm_leaves_the_outputs_safe(self):
        server, unit = self.running(self.scenario())
        unit.process.terminate()
        self.assertEqual(unit.wait(), 0)
        self.await_outputs(server, SAFE)
        self.assertNotRegex(unit.errors(), "is bad|is lost")
        self.assertIn("with its outputs safe", unit.errors())

    def null_modem(self):
        """Returns the paths of two pseudo-terminals that are joined."""
        (a, near), (b, far) = os.openpty(), os.openpty()
        for end in a, near, b, far:
            tty.setraw(end)
            self.addCleanup(os.close, end)
        done = threading.Event()

        def carry():
            while not done.is_set():
                for end in select.select([a, b], [], [], 0.05)[0]:
                    os.write(a + b - end, os.read(end, 512))

        thread = threading.Thread(target=carry)
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(done.set)
        return os.ttyname(near), os.ttyname(far)

    def test_two_stations_share_a_serial_line(self):
        near, far = self.null_modem()
        path = self.scenario(line=f"serial: {near}, parity: none, on_loss: continue")
        server = self.watch(*PYMODBUS, far)
        unit = self.watch(HOLON_UNIT, path, "u")
        self.await_outputs(server, RUNNING)
        unit.process.terminate()
        self.await_outputs(server, SAFE)

    def test_after_a_loss_nothing_moves_until_the_operator_says_so(self):
        path = self.scenario()
        server, unit = self.running(path)
        server.process.kill()
        for news in "device rack is lost", "input flow is bad", "is stopped", "gone":
            unit.expect(news)
        server = self.server()
        self.await_return(unit)
        self.assertEqual(holon("status", path).returncode, 0)
        self.assertEqual(server.output(), "")
        self.assertEqual(unit.errors().count("device rack is lost"), 1)
        self.command_run(path)
        self.await_outputs(server, RUNNING)

    def test_a_hung_device_leaves_no_stale_values_and_wakes_to_safe_outputs(self):
        server, unit = self.running(self.scenario())
        suspend(server.pid)
        unit.expect("device rack is lost: no ")
        unit.expect("device meter is lost")
        unit.expect("input flow is bad")
        os.kill(server.pid, signal.SIGCONT)
        self.await_return(unit)
        self.await_outputs(server, SAFE)

    def test_values_go_bad_at_their_age_however_long_the_timeout(self):
        self.place = self.reserve_port()
        line = f'tcp: "127.0.0.1:{self.place}", timeout: 1h, max_age: 2s'
        server, unit = self.running(self.scenario(line=line))
        suspend(server.pid)
        unit.expect("device rack is lost: no values within its max_age")

    def test_on_loss_continue_needs_no_operator(self):
        server, unit = self.running(self.scenario(", on_loss: continue"))
        server.process.kill()
        unit.expect("input flow is bad")
        self.await_outputs(self.server(), RUNNING)
        self.assertNotIn("is stopped", unit.errors())

    def test_an_exception_is_told_with_its_addresses(self):
        path = self.scenario()
        path.write_text(path.read_text().replace("discrete_input: 0", "discrete_input: 99"))
        self.server()
        unit = self.watch(HOLON_UNIT, path, "u")
        unit.expect(r"rack is lost: exception 2 .* reading discrete_input 99 to 99")

    def test_a_stop_that_no_device_confirms_says_so(self):
        unit = self.watch(HOLON_UNIT, self.scenario(), "u", "--duration", "100ms")
        unit.expect("cannot connect: Connection refused")
        unit.expect("has not confirmed its safe outputs")

    def test_a_reload_keeps_the_devices_and_cannot_change_them(self):
        path = self.scenario()
        server, unit = self.running(path)
        text = path.read_text().replace("tenths: cold", "tenths: 1")
        path.write_text(text.replace("coil: 3", "coil: 4"))
        refused = holon("reload", path)
        self.assertIn("takes a restart", refused.stdout + refused.stderr)
        path.write_text(text)
        self.assertEqual(holon("reload", path).returncode, 0)
        self.await_outputs(server, RUNNING | {"2:register0": "64"})
        server.process.kill()
        unit.expect("device rack is lost")

    def test_only_run_with_field_connects(self):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            path = self.scenario(line=f'tcp: "127.0.0.1:{listener.getsockname()[1]}"')
            for command in ["check"], ["sim"], ["sim", "--processes"], ["run", "--speed", 10]:
                self.assertEqual(holon(*command, path).returncode, 0)
            self.assertFalse(select.select([listener], [], [], 0)[0])
            holon("run", path, "--field", "--speed", 10)
            self.assertTrue(select.select([listener], [], [], 0)[0])

    def test_mistakes_are_reported_with_their_line(self):
        text = self.scenario(line='tcp: "127.0.0.1:1"').read_text()
        for old, new, complaint in [
            ("  flow: {device", "  flw: {device", r":18:.*did you mean 'flow'"),
            ("rack, coil: 3", "rak, coil: 3", r":23:.*did you mean 'rack'"),
            ("device: rack, coil", "coil", r":23:.*several devices"),
            ("coil: 3", "discrete_input: 3", r":23:.*read-only"),
            ("coil: 3", "holding_register: 5", r":23:.*'echo' and 'lamp' overlap"),
            ("coil: 3", "coil: 3, format: f32", r":23:.*single bit"),
            ("coil: 3", "coil: 3, input_register: 1", r":23:.*exactly one"),
            ("coil: 3", "coil: 65536", r":23:.*65535"),
            ("register: 4", "register: 65535", r":21:.*two registers"),
            ("holding_register: 4, format: f32", "coil: 9", r":21:.*one bit"),
            ("scale: 0.1", "scale: 0", r":19:.*must not be 0"),
            ("tenths: {safe: 0}", "tenths: {safe: 400}", r":22:.*safe value"),
            ("      lamp: {device: rack, coil: 3}", "", r":18:.*unwired.*: lamp"),
            ("device: meter", "device: rack", r":16:.*nothing in 'io' is bound"),
            ("station: 2", "station: 1", r":16:.*both station 1"),
            ("station: 2", "station: 2, baud: 9600", r":16:.*for a serial line"),
            ("127.0.0.1:1", "127.0.0.1", r":15:.*IP address and a port"),
        ]:
            with self.subTest(new):
                done = holon("check", self.write(text.replace(old, new)))
                self.assertEqual(done.returncode, 2)
                self.assertRegex(done.stderr, complaint)
        unwired = text.replace("device: rack, coil: 3", "unwired: true")
        self.assertEqual(holon("check", self.write(unwired)).returncode, 0)


if __name__ == "__main__":
    main()
