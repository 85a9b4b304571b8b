"""Who may reach the console, and the file of its users."""

import ssl
import subprocess

from console import ConsoleCase, basic
from harness import holon, main

PASSWORD = "correct horse"
QUERIES = "session model state unit events layout negotiation journal trend trend.csv".split()
COMMANDS = "command set goal acknowledge emergency_stop pace login logout".split()


class Guards(ConsoleCase):
    def setUp(self):
        super().setUp()
        self.users = self.folder / "users"

    def add_user(self, name, role, password=PASSWORD, status=0):
        done = holon("user", self.users, name, role, input=f"{password}\n", errors="replace")
        self.assertEqual(done.returncode, status, done.stderr)

    def certify(self):
        """Returns the options for TLS."""
        self.certificate, key = self.folder / "cert.pem", self.folder / "key.pem"
        command = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=console -addext".split()
        names = "subjectAltName=IP:127.0.0.1,DNS:plant.test"
        files = "-out", self.certificate, "-keyout", key
        subprocess.run([*command, names, *files], check=True, capture_output=True)
        return "--tls-cert", self.certificate, "--tls-key", key

    def secured(self):
        options = *self.certify(), "--users", self.users
        context = ssl.create_default_context(cafile=self.certificate)
        return self.attach(self.scenario(), *options, context=context)

    def refusal(self, *options):
        done = holon("console", self.scenario(), "--history", self.history, *options, timeout=30)
        self.assertEqual(done.returncode, 2)
        return done.stderr

    def test_a_foreign_host_or_origin_is_refused_with_no_effect(self):
        client = self.run_scenario()
        for host in "other.test", "127.0.0.1.other.test", "localhost:80@other.test", "":
            for path in "/", "/metrics", "/none", *(f"/api/{route}" for route in QUERIES):
                self.assertEqual(client.ask(path, Host=host).status, 403, (host, path))
        foreign = [{"Origin": one} for one in ("http://other.test", "null", "http://127.0.0.1:1")]
        for headers in *foreign, {"Host": "other.test"}, {"Sec-Fetch-Site": "cross-site"}:
            for route in COMMANDS:
                self.assertEqual(client.ask(f"/api/{route}", b"", **headers).status, 403)
        self.assertEqual(client.api("journal")["actions"], [])
        self.assertFalse(client.state()["units"]["rig"]["emergency"])
        own = f"http://{client.place.netloc}"
        self.assertEqual(client.ask("/api/emergency_stop", {}, Origin=own).status, 200)
        client.await_alarm("mode.emergency")

    def test_an_oversized_body_is_refused(self):
        client = self.attach(self.scenario())
        self.assertEqual(client.ask("/api/set", b"", **{"Content-Length": "16385"}).status, 413)
        self.assertEqual(client.ask("/api/set", iter([b" " * 9000] * 3)).status, 413)
        self.assertEqual(client.ask("/api/set", b"{}".ljust(16384)).status, 400)

    def test_beyond_loopback_it_needs_both_tls_and_users(self):
        self.add_user("anna", "operator")
        tls = self.certify()
        for options in (), tls, ("--users", self.users):  # an address that no machine has
            self.assertIn("TLS and a login", self.refusal("--console", "192.0.2.1:0", *options))
        self.assertIn("needs both", self.refusal(*tls[:2]))
        self.assertIn("no certificate and its key", self.refusal(*tls[:3], self.users))

    def test_a_viewer_looks_and_an_operator_commands_until_logged_out(self):
        self.add_user("anna", "operator")
        self.add_user("wall", "viewer")
        client = self.secured()
        for path in "/metrics", *(f"/api/{route}" for route in QUERIES[1:]):
            self.assertEqual(client.ask(path).status, 401, path)
        self.assertEqual(client.ask("/api/emergency_stop", {}).status, 401)
        self.assertEqual(client.ask("/", Host="plant.test").status, 200)
        self.assertEqual(client.ask("/metrics", Authorization=basic("wall", PASSWORD)).status, 200)
        for user, role, status in ("wall", "viewer", 403), ("anna", "operator", 400):
            answer = client.ask("/api/login", {"user": user, "password": PASSWORD})
            self.assertRegex(answer.headers["Set-Cookie"], "HttpOnly; SameSite=Strict.*Secure")
            client.headers["Cookie"] = answer.headers["Set-Cookie"].partition(";")[0]
            self.assertEqual(client.api("session"), {"login": True, "user": user, "role": role})
            for route in COMMANDS[:4]:
                self.assertEqual(client.ask(f"/api/{route}", {}).status, status)
        events = client.events(self)
        self.assertEqual(events.readline(), b"retry: 1000\n")
        client.api("logout", {})
        self.assertEqual(client.ask("/api/state").status, 401)
        self.assertIn(b"", (events.readline() for _ in range(200)))

    def test_attempts_are_limited_by_either_way_in(self):
        self.add_user("anna", "operator")
        client = self.secured()

        def log_in(password):
            return client.ask("/api/login", {"user": "anna", "password": password}).status

        def use_basic(password):
            return client.ask("/api/state", Authorization=basic("anna", password)).status

        ways = log_in, use_basic, log_in, use_basic, log_in
        self.assertEqual([way("wrong") for way in ways], [401] * 5)
        self.assertEqual([log_in(PASSWORD), use_basic(PASSWORD)], [429, 429])

    def test_the_users_file_is_read_as_people_save_it(self):
        self.users.write_text("# the night shift\n")
        self.add_user("anna", "viewer")
        text = self.users.read_text().replace(" viewer ", "\tviewer  ").replace("\n", " \r\n\r\n")
        self.users.write_bytes(b"\xef\xbb\xbf" + text.rstrip().encode())
        self.add_user("anna", "operator", "another password")
        before = self.users.read_bytes()
        for name in "two words", "a:b", "\udcff", "x" * 64:
            self.add_user(name, "viewer", status=2)
        self.add_user("bo", "viewer", "short", status=2)
        self.add_user("bo", "admin", status=2)
        self.assertEqual(self.users.read_bytes(), before)
        self.assertIn(b"# the night shift", before)
        self.assertEqual(self.users.stat().st_mode & 0o777, 0o600)
        client = self.secured()
        client.headers["Authorization"] = basic("anna", "another password")
        self.assertEqual(client.api("session")["role"], "operator")

    def test_a_mistake_in_the_users_file_is_told_with_its_line(self):
        self.add_user("anna", "viewer")
        good = self.users.read_text()
        cases = {
            ":3:.*no Argon2 hash": good + "bo viewer secret\n",
            ":3:.*listed twice": good + good.splitlines()[1],
            ":2:.*'viewer' or 'operator'": good.replace("viewer", "admin"),
            ":1:.*holon-users 1": good.replace("users 1", "users 2"),
            ".*lists nobody": "",
        }
        for pattern, text in cases.items():
            self.users.write_text(text)
            self.assertRegex(self.refusal("--users", self.users), f"users{pattern}")


if __name__ == "__main__":
    main()
