"""The waterworks as deployed units, and a caller that speaks the wire protocol to them."""

import functools
import importlib
import json
import subprocess
import sys
import tempfile
import uuid

import zmq

from harness import HOLON_UNIT, ROOT, Case, holon, steady_waterworks, wait_for

NAMES = "north", "south", "well"
OPTIMUM = {"north": 60, "south": 30, "well": 0}


@functools.cache
def schema():
    with tempfile.TemporaryDirectory() as folder:
        command = ["protoc", f"-I{ROOT / 'proto'}", f"--python_out={folder}", "holon.proto"]
        subprocess.run(command, check=True)
        sys.path.insert(0, folder)
        return importlib.import_module("holon_pb2")


def public_keys(folder):
    lines = (folder / "public.keys").read_text().splitlines()[1:]
    return {name: key.encode() for _, name, key in map(str.split, lines)}


class Caller:
    """One connection to a unit, with a holder's key if one is named."""

    def __init__(self, case, unit, holder=None):
        self.header = {"version": 1, "complex": case.name, "recipient": unit}
        self.socket = zmq.Context.instance().socket(zmq.DEALER)
        self.socket.rcvtimeo = self.socket.sndtimeo = 60000
        case.addCleanup(self.socket.close, 0)
        if holder:
            listed = public_keys(case.keys)
            secret = (case.keys / f"{holder}.secret").read_text().split()[-1]
            self.socket.curve_secretkey = secret.encode()
            self.socket.curve_publickey = listed[holder]
            self.socket.curve_serverkey = listed[unit]
        self.socket.connect(case.addresses[unit])

    def pack(self, **fields):
        return schema().Envelope(**{**self.header, **fields}).SerializeToString()

    def send(self, **fields):
        self.socket.send(self.pack(**fields))

    def reply(self):
        return schema().Envelope.FromString(self.socket.recv()).reply

    def ask(self, **request):
        self.send(request=request)
        return self.reply()


class Waterworks(Case):
    def setUp(self):
        super().setUp()
        self.name = f"w{uuid.uuid4().hex}"
        self.keys = self.folder / "keys"
        self.units = {}
        self.addresses = {name: self.address_for(name) for name in NAMES}
        deploy = {name: {"address": address} for name, address in self.addresses.items()}
        text = steady_waterworks().replace("name: waterworks", f"name: {self.name}")
        self.path = self.write(f"{self.adapt(text)}deploy: {json.dumps(deploy)}\n")

    def adapt(self, text):
        return text

    def address_for(self, name):
        return f"tcp://127.0.0.1:{self.reserve_port()}"

    def command(self, verb, *arguments, status=0):
        """Returns all that it prints."""
        done = holon(verb, self.path, *arguments)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout + done.stderr

    def deploy(self, *names, options=()):
        for name in names:
            self.units[name] = self.watch(HOLON_UNIT, self.path, name, *options)
            self.units[name].expect("listens at")

    def status(self, *arguments):
        return json.loads(holon("status", self.path, "--json", *arguments).stdout)

    def look(self, name):
        return self.status(name, "--signals")["units"][name]

    def await_rates(self, **rates):
        def runs(name):
            rate = self.look(name).get("signals", {}).get("supply.rate")
            return rate is not None and abs(rate - rates[name]) < 1e-6

        wait_for(lambda: all(map(runs, rates)), rates)
