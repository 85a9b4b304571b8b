"""A client of the web console's API, and the ways to start a console."""

import base64
import collections
import http.client
import json
import os
import textwrap
import urllib.parse
import uuid

from harness import HOLON, ROOT, Case, wait_for

Answer = collections.namedtuple("Answer", "status headers text")
ADDRESS = r"console is at (\S+)\n"

# A unit with one of each thing that a console explains.
BENCH = """
holon: 1
units:
  rig:
    scan: 50ms
    params: {level: 1.0, hot: 0, go: 0}
    inputs:
      flow: {unit: '=1+1",;@x', valid: [0, 80]}
    outputs:
      speed: {unit: "%", safe: 0}
    actuators:
      pump: {kind: motor, timeout: 300ms, permissives: [level < 2]}
    loops:
      flow_loop: {pv: flow, sp: 10, out: speed, kp: 1, ti: 4s, min: 0, max: 100}
    nets:
      n:
        places: {full: 1, empty: 0, end: 0}
        transitions:
          starved: {from: empty, to: end}
          guarded: {from: full, to: end, when: level > 50}
          inhibited: {from: full, to: end, unless: full}
          timed: {from: full, to: end, after: 1h}
    rules:
      - {when: go > 0, do: pump.start}
    alarms:
      overheated: {when: hot > 0, priority: high}
    plant:
      states:
        q: {initial: 5, rate: 0}
      sensors: {flow: q}
"""


class Client:
    def __init__(self, url, context=None):
        self.place = urllib.parse.urlsplit(url)
        self.context = context
        self.headers = {}

    def connect(self):
        if self.context:
            return http.client.HTTPSConnection(self.place.netloc, timeout=60, context=self.context)
        return http.client.HTTPConnection(self.place.netloc, timeout=60)

    def ask(self, path, body=None, method=None, **headers):
        """A body makes it a POST. A dict is sent as JSON."""
        method = method or ("GET" if body is None else "POST")
        body = json.dumps(body) if isinstance(body, dict) else body
        connection = self.connect()
        try:
            connection.request(method, path, body, {**self.headers, **headers})
            answer = connection.getresponse()
            return Answer(answer.status, answer.headers, answer.read().decode())
        finally:
            connection.close()

    def api(self, route, body=None):
        """Returns the JSON of a request that must succeed."""
        answer = self.ask(f"/api/{route}", body)
        if answer.status != 200:
            raise AssertionError(f"{route} gave {answer.status}: {answer.text}")
        return json.loads(answer.text)

    def events(self, case, query=""):
        """Opens the stream, and returns it to be read by lines."""
        connection = self.connect()
        case.addCleanup(connection.close)
        connection.request("GET", f"/api/events{query}", headers=self.headers)
        return connection.getresponse()

    def state(self):
        return self.api("state")

    def command(self, command):
        self.api("command", {"command": command})

    def set(self, name, value):
        self.api("set", {"name": name, "value": value})

    def alarms(self, name):
        return [alarm for alarm in self.state()["alarms"] if alarm["name"] == name]

    def await_alarm(self, name):
        return wait_for(lambda: self.alarms(name), f"the alarm {name}")[0]

    def await_fresh(self):
        wait_for(lambda: not any(u["stale"] for u in self.state()["units"].values()), "the units")
        return self

    def values(self, signal):
        series = self.api(f"trend?signals={signal}&buckets=5000")["series"]
        return [value for _, value in series[0]["points"]]


def basic(user, password):
    return "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()


class ConsoleCase(Case):
    def setUp(self):
        super().setUp()
        self.name = f"c{uuid.uuid4().hex}"
        self.temporary = self.folder / "tmp"
        self.temporary.mkdir()
        self.history = self.folder / "history.db"
        self.env = {**os.environ, "TMPDIR": str(self.temporary), "XDG_STATE_HOME": str(self.folder)}
        self.env["LSAN_OPTIONS"] = f"suppressions={ROOT}/tests/console/leaks.supp"

    def scenario(self, text=BENCH):
        """The units' addresses follow from the name, so each test has one of its own."""
        lines = [line for line in textwrap.dedent(text).splitlines() if line[:5] != "name:"]
        return self.write("\n".join([*lines, f"name: {self.name}", ""]))

    def launch(self, verb, *arguments, context=None):
        """Returns the program and a client of its console."""
        program = self.watch(HOLON, verb, *arguments, env=self.env)
        return program, Client(program.expect(ADDRESS)[1], context)

    def run_scenario(self, text=BENCH, *options):
        self.run_, client = self.launch("run", self.scenario(text), "--duration", "1d", *options)
        self.addCleanup(self.run_.stop)
        return client.await_fresh()

    def attach(self, path, *options, context=None):
        self.console, client = self.launch(
            "console", path, "--history", self.history, *options, context=context
        )
        self.addCleanup(self.console.stop)
        return client
