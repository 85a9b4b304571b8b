"""`holon deploy`: what a bundle holds, what is refused, and that a unit runs from one."""

import os
import re
import shutil
import socket
import subprocess

from harness import HOLON_UNIT, Case, holon, main

UNIT = "{scan: 20ms, params: {size: 1}}"
SECRETS = {"192.0.2.1": ["north.secret", "south.secret"], "hill.example": ["well.secret"]}
HOSTS = {"north": "192.0.2.1:5601", "south": "192.0.2.1:5602", "well": "Hill.example:5601"}


def settings(service, key):
    return re.findall(rf"^{key}=(.*)$", service.read_text(), re.MULTILINE)


def command_words(line, variables):
    """Reads a command line by the rules in systemd.service(5), and allows no specifier."""
    words = []
    for quoted, plain in re.findall(r'"([^"]*)"|(\S+)', line):
        assert "%" not in (quoted or plain).replace("%%", ""), line
        word = (quoted or plain).replace("%%", "%").encode()
        word = re.sub(rb"\\x(..)", lambda match: bytes([int(match[1], 16)]), word).decode()
        words.append(re.sub(r"\$\$|\$\{?(\w+)\}?", lambda m: variables.get(m[1], "$"), word))
    return words


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


class Deploy(Case):
    def setUp(self):
        super().setUp()
        self.out = self.folder / "out"
        self.root = self.folder / "root"

    def scenario(self, addresses, more="", name="works", path="plant/main.yaml", keys=True):
        units = "".join(f"  {unit}: {UNIT}\n" for unit in addresses)
        deploy = "".join(f'  {u}: {{address: "tcp://{a}"}}\n' for u, a in addresses.items())
        path = self.write(f"holon: 1\nname: {name}\nunits:\n{units}deploy:\n{deploy}{more}", path)
        if keys:
            self.assertEqual(holon("keys", path).returncode, 0)
        return path

    def loopback(self):
        return f"127.0.0.1:{self.reserve_port()}"

    def deploy(self, *arguments, **options):
        done = holon("deploy", *arguments, "-o", self.out, **options)
        self.assertEqual(done.returncode, 0, done.stderr)

    def assert_refused(self, pattern, *arguments):
        before = self.out.exists() and files_in(self.out)
        done = holon("deploy", *arguments, "-o", self.out)
        self.assertEqual(done.returncode, 2)
        self.assertRegex(done.stderr, pattern)
        self.assertEqual(self.out.exists() and files_in(self.out), before)

    def install(self, host):
        script = self.out / host / "install.sh"
        environment = {**os.environ, "DESTDIR": str(self.root)}
        return subprocess.check_output([script], env=environment, text=True, umask=0o077)

    def start_service(self):
        """Installs the loopback bundle and does with its one service what systemd would."""
        self.install("localhost")
        (service,) = self.root.glob("etc/systemd/system/*.service")
        variables = {}
        for name in "CREDENTIALS", "STATE", "RUNTIME":
            (self.folder / name).mkdir()
            variables[f"{name}_DIRECTORY"] = str(self.folder / name)
        (self.folder / "link").symlink_to("STATE")  # as under DynamicUser
        variables["STATE_DIRECTORY"] = str(self.folder / "link")
        for credential in settings(service, "LoadCredential"):
            name, path = credential.split(":", 1)
            self.assertTrue(name.isascii())
            shutil.copy(f"{self.root}{path}", self.folder / "CREDENTIALS" / name)
        for line in settings(service, "ExecStartPre"):
            subprocess.run(command_words(line, variables), check=True)
        program, path, *rest = command_words(*settings(service, "ExecStart"), variables)
        self.assertEqual(program, "holon-unit")
        notices = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(notices.close)
        notices.bind(str(self.folder / "notify"))
        notices.settimeout(60)
        variables["NOTIFY_SOCKET"] = notices.getsockname()
        variables["WATCHDOG_USEC"] = "200000"
        unit = self.watch(HOLON_UNIT, f"{self.root}{path}", *rest, env=variables, cwd="/")
        unit.expect("listens at")
        heard = [notices.recv(99) for _ in range(3)]
        self.assertEqual(heard, [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"])
        unit.process.terminate()
        while notices.recv(99) != b"STOPPING=1":
            pass
        self.assertEqual(unit.wait(), 0)
        self.assertTrue(files_in(self.folder / "STATE"))
        return unit.errors(), path, rest

    def test_a_host_gets_its_own_services_and_secrets_only(self):
        self.deploy(self.scenario(HOSTS), umask=0)
        self.assertEqual({path.name for path in self.out.glob("[!.]*")}, set(SECRETS))
        for host, secrets in SECRETS.items():
            services = [f"holon-works-{name.partition('.')[0]}.service" for name in secrets]
            expected = ["install.sh", "scenario/main.yaml", "systemd/holon-works.target"]
            expected += [f"keys/{name}" for name in [*secrets, "public.keys"]]
            expected += [f"systemd/{name}" for name in services]
            bundle = self.out / host
            self.assertEqual(files_in(bundle), sorted(expected))
            self.assertEqual(settings(bundle / "systemd/holon-works.target", "Wants"), services)
            for name in secrets:
                self.assertEqual((bundle / "keys" / name).stat().st_mode & 0o777, 0o600)

    def test_a_unit_runs_from_its_bundle_with_includes_and_settings(self):
        self.write("params: {a: 1}\ninclude: [../../site/lib/b.yaml]", "site/lib/a.yaml")
        self.write("params: {b: 1}", "site/lib/b.yaml")
        address = self.loopback()
        more = "include: [../lib/a.yaml]"
        path = self.scenario({"north": "127.0.0.1:5601"}, more, path="site/plant/main.yaml")
        self.deploy("main.yaml", "--set", f"north.address=tcp://{address}", cwd=path.parent)
        shutil.rmtree(self.folder / "site")
        self.assertIn(f"listens at tcp://{address} with keys", self.start_service()[0])
        home = self.root / "etc/holon/works"
        self.assertEqual((home / "keys").stat().st_mode & 0o777, 0o700)
        for folder in home.parent, home, home / "scenario/site/lib":
            self.assertEqual(folder.stat().st_mode & 0o777, 0o755)

    def test_loopback_needs_no_keys(self):
        self.deploy(self.scenario({"north": self.loopback()}, keys=False))
        self.assertNotIn("with keys", self.start_service()[0])

    def test_odd_names_stay_text(self):
        name = r'"../a b%h $(echo x)`echo y`\nUser=root"'
        file = 'o"d\\d %h $STATE_DIRECTORY ${X};\nUser=root.yaml'
        self.deploy(self.scenario({"estación": self.loopback()}, name=name, path=file))
        _, path, words = self.start_service()
        self.assertRegex(path, r"^/etc/holon/[\w.-]+/scenario/")
        self.assertEqual((os.path.basename(path), words[0]), (file, "estación"))
        for unit_file in self.root.glob("etc/systemd/system/*"):
            self.assertRegex(unit_file.name, r"(?a)^[\w.-]+$")
            self.assertEqual(settings(unit_file, "User"), [])

    def test_names_that_differ_only_in_accents_get_a_service_each(self):
        self.deploy(self.scenario({"año": "127.0.0.1:5601", "aúo": "localhost:5602"}))
        self.assertEqual(len(list(self.out.glob("localhost/systemd/*.service"))), 2)

    def test_a_modbus_server_on_port_502_may_bind_it(self):
        path = self.scenario(HOSTS)
        serve = "serve: {listen: '127.0.0.1:502', signals: {mode.fault: {discrete_input: 0}}}"
        path.write_text(path.read_text().replace('5602"', f'5602", {serve}'))
        self.deploy(path)
        keys = "AmbientCapabilities", "PrivateUsers"
        for unit, expected in ("north", [[], ["yes"]]), ("south", [["CAP_NET_BIND_SERVICE"], []]):
            service = self.out / f"192.0.2.1/systemd/holon-works-{unit}.service"
            self.assertEqual([settings(service, key) for key in keys], expected)

    def test_only_a_unit_that_asks_gets_more_rights(self):
        path = self.scenario(HOSTS)
        runtime = "runtime: {priority: 50, lock_memory: true, watchdog: 1min}"
        path.write_text(path.read_text().replace('5602"', f'5602", {runtime}'))
        self.deploy(path)
        keys = "LimitRTPRIO", "LimitMEMLOCK", "RestrictRealtime", "WatchdogSec", "DynamicUser"
        for unit, expected in {
            "north": [[], [], ["yes"], ["10"], ["yes"]],
            "south": [["51"], ["infinity"], [], ["240"], ["yes"]],
        }.items():
            service = self.out / f"192.0.2.1/systemd/holon-works-{unit}.service"
            self.assertEqual([settings(service, key) for key in keys], expected)

    def test_only_declared_serial_ports_are_opened_up(self):
        path = self.scenario(HOSTS)
        port = "/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1.0-port0"
        devices = f'devices: {{meter: {{serial: "{port}"}}, rack: {{tcp: "127.0.0.1:1502"}}}}'
        inputs = "south: {inputs: {a: {}, b: {}}, "
        path.write_text(path.read_text().replace("south: {", inputs, 1))
        devices += ", io: {a: {device: meter, coil: 0}, b: {device: rack, coil: 0}}"
        path.write_text(path.read_text().replace('5602"', f'5602", {devices}'))
        self.deploy(path)
        keys = "DeviceAllow", "SupplementaryGroups", "PrivateDevices", "DevicePolicy"
        for unit, expected in {
            "north": [[], [], ["yes"], ["closed"]],
            "south": [[f"{port} rw"], ["dialout"], [], ["closed"]],
        }.items():
            service = self.out / f"192.0.2.1/systemd/holon-works-{unit}.service"
            self.assertEqual([settings(service, key) for key in keys], expected)
        text = path.read_text()
        for other in "/tmp/line", "/dev/a b":
            path.write_text(text.replace(port, other))
            self.assert_refused("serial port of 'south.meter'", path)

    def test_systemd_accepts_the_files_and_rates_them_well(self):
        if not shutil.which("systemd-analyze"):
            self.skipTest("systemd-analyze is not installed")
        self.deploy(self.scenario({"north": "192.0.2.1:5601", "estación": "192.0.2.1:5602"}))
        files = sorted(self.out.glob("*/systemd/*"))
        for path in files:
            path.write_text(path.read_text().replace("=holon-unit ", f"={HOLON_UNIT} "))
        done = subprocess.run(
            ["systemd-analyze", "verify", "--man=no", *files], capture_output=True
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn(b"holon", done.stderr)
        rate = ["systemd-analyze", "security", "--offline=yes", "--threshold=20", *files[:2]]
        done = subprocess.run(rate, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def test_addresses_that_cannot_work_are_refused(self):
        for pattern, addresses in {
            "192.0.2.1 is beyond loopback.*holon keys": HOSTS,
            r"yaml:\d+:\d+: 'x' listens on loopback": {**HOSTS, "x": "127.0.0.1:5601"},
            "needs one host's name": {"north": "..:5601"},
            "0.0.0.0:5601, needs": {"north": "0.0.0.0:5601"},
            "port from 1024": {"north": "127.0.0.1:80"},
        }.items():
            self.assert_refused(pattern, self.scenario(addresses, keys=False))
        path = self.write(f"holon: 1\nunits:\n  north: {UNIT}")
        self.assert_refused(r"test.yaml:3:\d+: 'north' has no address", path)
        self.assert_refused("ipc address", path, "--set", "north.address=ipc://north")

    def test_a_loopback_unit_joins_the_only_host(self):
        self.deploy(self.scenario({"north": "192.0.2.1:5601", "well": "127.0.0.1:5602"}))
        self.assertEqual(len(list(self.out.glob("192.0.2.1/systemd/*.service"))), 2)

    def test_missing_keys_are_refused(self):
        path = self.scenario(HOSTS)
        self.assert_refused("cannot read the keys", path, "--keys", self.folder / "none")
        (path.parent / "keys/well.secret").unlink()
        self.assert_refused("well.secret: cannot read the secret key", path)
        self.scenario({**HOSTS, "east": "192.0.2.3:5601"}, keys=False)
        self.assert_refused("no key for the unit 'east'", path)

    def test_an_absolute_include_is_refused(self):
        path = self.scenario(HOSTS, f"include: [{self.write('params: {a: 1}')}]")
        self.assert_refused(re.escape(str(path)) + r":11:\d+: .*relative path", path)

    def test_only_bundles_are_replaced(self):
        path = self.scenario(HOSTS)
        for stranger in "out/notes.txt", "out/192.0.2.1/keys/notes.txt":
            notes = self.write("mine", stranger)
            self.assert_refused("notes.txt: this is not part of a bundle", path)
            notes.unlink()
            self.deploy(path)

    def test_a_unit_that_moves_takes_its_service_and_secret_along(self):
        self.deploy(self.scenario(HOSTS))
        self.install("192.0.2.1")
        self.deploy(self.scenario({**HOSTS, "south": "192.0.2.2:5602", "well": "192.0.2.2:5601"}))
        self.assertFalse((self.out / "hill.example").exists())
        self.assertIn("holon-works-south.service has left", self.install("192.0.2.1"))
        self.assertEqual([name for name in files_in(self.root) if "south" in name], [])


if __name__ == "__main__":
    main()
