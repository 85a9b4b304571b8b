"""The MQTT publisher, through a real broker."""

import getpass
import json
import os
import re
import shutil
import socket
import subprocess

from harness import HOLON_UNIT, main, suspend, wait_for
from scada import ScadaCase

BROKER = shutil.which("mosquitto") or "/usr/sbin/mosquitto"


class Publisher(ScadaCase):
    def keys(self, more="signals: [flow, pump.running, size]", every="20ms"):
        return f"mqtt: {{broker: '127.0.0.1:{self.port}', topic: p/n, every: {every}, {more}}}"

    def start_broker(self, settings="allow_anonymous true"):
        text = f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\n{settings}\n"
        self.broker = self.watch(BROKER, "-c", self.write(text, "broker.conf"))
        self.broker.expect("running")

    def subscribe(self, *options):
        self.reader = self.watch(
            "mosquitto_sub", "-h", "127.0.0.1", "-p", self.port, "-v", "-t", "p/n/#", *options
        )

    def heard(self, topic):
        return re.findall(rf"^p/n/{topic} (.*)\n", self.reader.output(), re.M)

    def await_status(self, status):
        wait_for(lambda: self.heard("status")[-1:] == [status], status)

    def await_value(self, name, value):
        def latest():
            messages = [json.loads(text) for text in self.heard(f"signals/{name}")]
            return messages and messages[-1]["value"] == value and messages[-1]

        return wait_for(latest, f"{name} = {value}")

    def publish(self, *keys, **more):
        self.start_broker()
        self.subscribe()
        self.deploy(self.keys(*keys, **more))

    def test_signals_are_published_when_they_change(self):
        self.publish()
        self.await_status("online")
        message = self.await_value("flow", 12.5)
        self.assertGreater(message.pop("time_ms"), 1.6e12)
        self.assertEqual(message, {"v": 1, "value": 12.5, "good": True, "unit": "m3/h"})
        self.assertIs(self.await_value("pump.running", False)["value"], False)
        self.command("set", "north.flow.break")
        self.assertFalse(self.await_value("flow", None)["good"])
        self.stop()
        self.await_status("offline")
        self.assertEqual(len(self.heard("signals/size")), 1)
        self.broker.expect(r"Client holon:p/n disconnected")

    def test_a_changing_signal_keeps_to_its_period(self):
        self.publish("signals: [clock]", every="300ms")
        wait_for(lambda: len(self.heard("signals/clock")) >= 4, "four messages")
        times = [json.loads(text)["time_ms"] for text in self.heard("signals/clock")]
        self.assertGreaterEqual(times[3] - times[0], 600)

    def test_a_hung_scan_makes_the_signals_bad(self):
        self.start_broker()
        self.subscribe()
        self.deploy(self.keys(), watchdog="300ms")
        self.await_value("size", 5)
        with self.scan_hung():
            self.assertFalse(self.await_value("size", None)["good"])
        self.await_value("size", 5)

    def test_without_a_list_the_control_is_published(self):
        self.publish("")
        for name, value in {"flow": 12.5, "loop.sp": 20, "runtime.mode": 0}.items():
            self.await_value(name, value)
        self.assertNotIn("signals/plant.", self.reader.output())

    def test_the_last_will_tells_of_a_killed_unit_even_to_latecomers(self):
        self.publish()
        self.await_status("online")
        self.unit.process.kill()
        self.await_status("offline")
        self.subscribe()
        self.await_status("offline")

    def test_a_broker_that_comes_late_or_again_gets_everything(self):
        self.deploy(self.keys())
        self.unit.expect("has no MQTT broker.*refused")
        for _ in range(2):
            self.broker_lives()
        wait_for(lambda: self.unit.errors().count("has no MQTT broker") == 3, "the last loss")
        self.assertEqual(self.unit.errors().count("publishes p/n"), 2)
        self.stop()

    def broker_lives(self):
        self.start_broker()
        self.subscribe()
        self.await_status("online")
        self.await_value("size", 5)
        self.reader.process.kill()
        self.broker.process.kill()
        self.broker.wait()

    def test_a_broker_can_be_named(self):
        self.start_broker()
        self.deploy(self.keys().replace("127.0.0.1", "localhost")).expect("publishes p/n")

    def test_a_hung_broker_holds_up_neither_commands_nor_the_stop(self):
        self.publish("")
        self.await_status("online")
        suspend(self.broker.pid)
        self.command("set", "north.size=6")
        self.stop()

    def test_a_mute_broker_gets_a_unit_that_still_works(self):
        mute = self.enterContext(socket.create_server(("127.0.0.1", self.port)))
        self.deploy(self.keys())
        self.enterContext(mute.accept()[0])
        self.command("set", "north.size=6")
        self.stop()

    def test_a_reload_changes_the_topics_on_the_same_connection(self):
        self.publish()
        self.await_value("size", 5)
        self.scenario(self.keys("signals: [extra, flow]"), params="extra: 77, ")
        self.command("reload")
        self.await_value("extra", 77)
        self.assertEqual(self.heard("signals/size")[-1], "(null)")
        self.assertEqual(self.heard("status"), ["online"])
        self.await_value("flow", 12.5)
        self.stop()

    def certify(self, name):
        command = (
            f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name}"
            f" -addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        )
        subprocess.run(command.split(), cwd=self.folder, check=True, capture_output=True)

    def test_tls_and_the_password_are_both_checked(self):
        self.certify("ours")
        self.certify("other")
        users = self.folder / "users"
        subprocess.run(["mosquitto_passwd", "-c", "-b", users, "north", "right"], check=True)
        ours = self.folder / "ours"
        self.start_broker(f"certfile {ours}.pem\nkeyfile {ours}.key\npassword_file {users}")
        for authority, password, line in [
            ("other", "right", "has no MQTT broker.*(certificate|TLS)"),
            ("ours", "wrong", "has no MQTT broker.*not authorised"),
            ("ours", "right", "publishes p/n"),
            ("ours", "\ufeffright\r", "publishes p/n"),
        ]:
            self.write(password + "\n", "secret")
            keys = f"username: north, password_file: secret, ca_file: {authority}.pem"
            self.deploy(self.keys(keys)).expect(line)
            self.stop()
        self.subscribe("--cafile", f"{ours}.pem", "-u", "north", "-P", "right")
        self.await_status("offline")

    def test_a_tls_broker_that_comes_late_is_found(self):
        self.certify("ours")
        ours = self.folder / "ours"
        self.deploy(self.keys("ca_file: ours.pem")).expect("has no MQTT broker.*refused")
        self.start_broker(f"certfile {ours}.pem\nkeyfile {ours}.key\nallow_anonymous true")
        self.subscribe("--cafile", f"{ours}.pem")
        self.await_value("flow", 12.5)

    def test_a_missing_password_file_stops_the_start(self):
        keys = self.keys("username: north, password_file: absent")
        unit = self.watch(HOLON_UNIT, self.scenario(keys), "north")
        self.assertEqual(unit.wait(), 3)
        self.assertRegex(unit.errors(), "cannot read '.*absent' for MQTT")

    def test_a_damaged_mqtt_library_stops_the_start(self):
        self.write("no library", "libmosquitto.so.1")
        damaged = {**os.environ, "LD_LIBRARY_PATH": str(self.folder)}
        scenario = self.scenario(self.keys("username: north"))
        unit = self.watch(HOLON_UNIT, scenario, "north", env=damaged)
        self.assertEqual(unit.wait(), 3)
        self.assertRegex(unit.errors(), "cannot load the library for MQTT: .*libmosquitto.so.1")


if __name__ == "__main__":
    main()
