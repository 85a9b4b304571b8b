"""A small unit for the tests of the Modbus server and the MQTT publisher."""

import contextlib
import ctypes
import os
import uuid

from harness import HOLON_UNIT, Case, holon

UNIT = """\
holon: 1
name: {name}
units:
  north:
    scan: 20ms
    params: {{{params}size: 5, pause: 1s, gain: 2}}
    values: {{twice: gain * flow, whole: 305419896, half: 4660, minus: -2, real: -123.456,
             huge: 1e9, total: size + 1, wait: pause, clock: time}}
    inputs:
      flow: {{unit: m3/h, initial: 12.5}}
    outputs:
      speed: {{safe: 0}}
    actuators:
      pump: {{kind: motor}}
    loops:
      loop: {{pv: flow, sp: 20, out: speed, kp: 1, min: 0, max: 100}}
deploy:
  north:
    runtime: {{watchdog: {watchdog}}}
    {keys}
"""


class ScadaCase(Case):
    def setUp(self):
        super().setUp()
        self.name = "s" + uuid.uuid4().hex
        self.port = self.reserve_port()

    def scenario(self, keys, params="", watchdog="60s"):
        self.path = self.write(
            UNIT.format(name=self.name, keys=keys, params=params, watchdog=watchdog)
        )
        return self.path

    def deploy(self, keys, *options, **changes):
        self.unit = self.watch(HOLON_UNIT, self.scenario(keys, **changes), "north", *options)
        self.unit.expect("listens at")
        return self.unit

    def command(self, *arguments):
        done = holon(arguments[0], self.path, *arguments[1:])
        self.assertEqual(done.returncode, 0, done.stderr)

    @contextlib.contextmanager
    def scan_hung(self):
        """Holds the scan's thread, which is the unit's youngest, as a debugger would."""
        seize, interrupt, detach, any_thread = 0x4206, 0x4207, 17, 0x40000000
        thread = int(os.listdir(f"/proc/{self.unit.pid}/task")[-1])
        ptrace = ctypes.CDLL(None).ptrace
        if ptrace(seize, thread, None, None) != 0:
            self.skipTest("this machine does not let a process trace its child")
        ptrace(interrupt, thread, None, None)
        os.waitpid(thread, any_thread)
        try:
            yield
        finally:
            ptrace(detach, thread, None, None)

    def stop(self):
        self.unit.process.terminate()
        self.assertEqual(self.unit.wait(), 0, self.unit.errors())
