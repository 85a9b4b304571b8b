"""`holon plant`, with the control in other processes."""

import json
import re
import subprocess
import uuid

from harness import HOLON, HOLON_UNIT, SCENARIOS, Case, holon, main, wait_for

TANKS = """
holon: 1
name: t%s
duration: 10s
units:
  upper:
    runtime: {auto_start: true}
    outputs: {rate: {safe: 0}}
    rules: [{when: true, set: {rate: 2}}]
    plant: {values: {outflow: rate}}
    devices: {rack: {%s, clock: 8}}
    io: {rate: {holding_register: 0}}
  lower:
    inputs: {level: {}}
    plant: {states: {volume: {rate: inflow}}, sensors: {level: volume}}
    devices: {rack: {%s, clock: 8}}
    io: {level: {input_register: 0, format: f32}}
streams: [{from: upper.plant.outflow, to: lower.plant.inflow}]
expect:
  - {at: 9s, that: abs(lower.level - 18) < 4}
  - {at: 9s, that: abs(lower.plant.volume - 18) < 4}
  - {at: 9s, that: lower.plant.volume < 1}
  - {always: lower.level <= lower.plant.volume}
"""


def verdicts(result):
    return [expectation["verdict"] for expectation in result["expectations"]]


class StandIn(Case):
    def tcp(self):
        return f'tcp: "127.0.0.1:{self.reserve_port()}", timeout: 10s'

    def example(self, name):
        text = (SCENARIOS / "field" / name).read_text().replace("../", f"{SCENARIOS}/")
        text = re.sub(r'tcp: "[^"]*"', lambda _: self.tcp(), text)
        return self.write(
            text.replace("    devices:", "    runtime: {watchdog: 30s}\n    devices:")
        )

    def tanks(self, upper=None):
        return self.write(TANKS % (uuid.uuid4().hex, upper or self.tcp(), self.tcp()))

    def commission(self, path, *options):
        """Returns the verdicts of the control's side and of the plants'."""
        plant = self.watch(HOLON, "plant", path, "--watchdog", "30s", "--json", *options)
        self.await_ports(path)
        control = self.result("run", path, "--field", "--speed", 100, *options)
        plant.wait()
        return verdicts(control), verdicts(json.loads(plant.output()))

    def await_ports(self, path):
        last = int(re.findall(r"127.0.0.1:(\d+)", path.read_text())[-1])

        def listens():
            with open("/proc/net/tcp", encoding="ascii") as table:
                return f"0100007F:{last:04X} 00000000:0000 0A" in table.read()

        wait_for(listens, "the plant to listen")

    def test_the_waterworks_meets_its_expectations(self):
        control, _ = self.commission(self.example("waterworks.yaml"))
        self.assertEqual(control, ["held"] * 4)

    def test_the_flour_transport_meets_its_expectations(self):
        control, plant = self.commission(self.example("flour-transport.yaml"))
        self.assertEqual({*zip(control, plant)}, {("held", "unjudged"), ("unjudged", "held")})

    def test_a_station_runs_after_a_loss_only_on_command(self):
        path = self.example("waterworks.yaml")
        path.write_text(path.read_text().replace("name: waterworks", f"name: w{uuid.uuid4().hex}"))
        plant = self.watch(HOLON, "plant", path, "--watchdog", "30s")
        plant.expect("well +device rack is station 1")
        run = self.watch(HOLON, "run", path, "--field", "--speed", 5)
        run.expect("leads an agreement")
        plant.process.kill()
        run.expect("north +cannot run without device rack")
        self.watch(HOLON, "plant", path, "--watchdog", "30s")
        run.expect("north +device rack is back")
        self.assertNotRegex(run.output(), "north +runs")
        self.assertEqual(holon("set", path, "north.runtime.run").returncode, 0)
        run.expect("north +runs")

    def test_streams_flow_and_each_side_judges_what_it_can_see(self):
        control, plant = self.commission(self.tanks())
        self.assertEqual(control, ["held", "unjudged", "unjudged", "unjudged"])
        self.assertEqual(plant, ["unjudged", "held", "failed", "unjudged"])

    def test_a_serial_device_is_a_pseudo_terminal_at_its_path(self):
        port = self.folder / "port"
        control, _ = self.commission(self.tanks(f"serial: {port}, parity: none, timeout: 10s"))
        self.assertEqual(control[0], "held")
        self.assertFalse(port.is_symlink())

    def test_an_existing_path_is_left_alone(self):
        port = self.write("precious", "port")
        done = holon("plant", self.tanks(f"serial: {port}"))
        self.assertIn("File exists", done.stderr)
        self.assertEqual(port.read_text(), "precious")

    def test_listening_beyond_loopback_must_be_asked_for(self):
        isolated = ["unshare", "--map-root-user", "--net"]
        if subprocess.run([*isolated, "true"], capture_output=True).returncode != 0:
            self.skipTest("cannot make a network namespace")
        path = self.write(re.sub(r"127\.0\.0\.1", "0.0.0.0", self.tanks().read_text()))
        refused = self.watch(*isolated, HOLON, "plant", path)
        self.assertEqual(refused.wait(), 2)
        self.assertIn("--public", refused.errors())
        self.watch(*isolated, HOLON, "plant", path, "--public").expect("is station 1")

    def test_with_no_clock_the_plant_keeps_its_own_time(self):
        path = self.write(self.tanks().read_text().replace(", clock: 8", ""))
        plant = self.watch(HOLON, "plant", path, "--speed", 100)
        plant.expect("lower +device rack is station 1")
        self.watch(HOLON_UNIT, path, "upper", "--duration", "200ms").wait()
        plant.expect("ended at 10 s")

    def test_the_watchdog_acts_once_the_control_is_killed(self):
        path = self.tanks()
        trace = self.folder / "trace.csv"
        options = "--watchdog", "1s", "--duration", "forever", "--trace", trace
        plant = self.watch(HOLON, "plant", path, "--speed", 50, *options)
        plant.expect("lower +device rack is station 1")
        unit = self.watch(HOLON_UNIT, path, "upper", "--speed", 50)

        def rate_is(wanted):
            rows = [line.split(",") for line in trace.read_text().splitlines()]
            return len(rows) > 2 and rows[-2][rows[0].index("upper.rate")] == wanted

        wait_for(lambda: rate_is("2"), "the output")
        unit.process.kill()
        plant.expect("its watchdog has made its outputs safe")
        wait_for(lambda: rate_is("0"), "the safe value")


if __name__ == "__main__":
    main()
