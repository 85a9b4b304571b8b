"""Three hosts with CURVE, as network namespaces around a bridge in a fourth. Each lasts only as
long as the process that holds it, and none has a way to this machine's own network."""

import json
import shutil
import subprocess

from harness import HOLON, HOLON_UNIT, check_sanitizers, main, wait_for
from hosts import NAMES, OPTIMUM, Waterworks

FALLBACK = 5


def host_of(name):
    return f"192.0.2.{NAMES.index(name) + 1}"


class Partition(Waterworks):
    def address_for(self, name):
        return f"tcp://{host_of(name)}:5601"

    def adapt(self, text):
        return text.replace("cost: price\n", f"cost: price\n        fallback: {FALLBACK}\n")

    def setUp(self):
        if not all(map(shutil.which, ["ip", "unshare", "nsenter"])):
            self.skipTest("needs ip, unshare and nsenter")
        trial = "unshare --net ip link add name trial type bridge".split()
        if (done := subprocess.run(trial, capture_output=True, text=True)).returncode != 0:
            self.skipTest(f"needs the privilege to make network namespaces: {done.stderr.strip()}")
        super().setUp()
        self.holders = {name: self.make_namespace() for name in ("switch", *NAMES)}
        self.ip("switch", "link add name hub up type bridge")
        for name in NAMES:
            peer = f"peer name wire netns {self.holders[name]}"
            self.ip("switch", f"link add name {name} up master hub type veth {peer}")
            self.ip(name, f"address add {host_of(name)}/24 dev wire")
            self.ip(name, "link set dev wire up")
            self.ip(name, "link set dev lo up")

    def make_namespace(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        holder = self.start("unshare", "--net", "sh", "-c", "echo made; exec cat", **pipes)
        self.assertEqual(holder.stdout.readline(), "made\n")
        return holder.pid

    def inside(self, name, *command):
        return ["nsenter", f"--net=/proc/{self.holders[name]}/ns/net", *map(str, command)]

    def ip(self, name, words):
        subprocess.run(self.inside(name, "ip", *words.split()), check=True)

    def holon_at(self, name, verb, *arguments):
        command = self.inside(name, HOLON, verb, self.path, *arguments)
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
        check_sanitizers(done.stderr)
        return done

    def look(self, name):
        done = self.holon_at(name, "status", name, "--signals", "--json")
        return json.loads(done.stdout)["units"][name]

    def cut_and_heal(self, victim, **meanwhile):
        self.command("keys")
        for name in NAMES:
            self.units[name] = self.watch(*self.inside(name, HOLON_UNIT, self.path, name))
            self.units[name].expect("listens at .* with keys")
        self.await_rates(**OPTIMUM)
        wait_for(lambda: all(self.look(name)["leader"] == "north" for name in NAMES), "a leader")
        self.assertEqual(self.holon_at("well", "status").returncode, 0)

        self.ip("switch", f"link set dev {victim} nomaster")  # no host sees its cable go
        self.await_rates(**meanwhile)
        self.assertEqual(self.look(victim)["lease_s"], 0, "its share went while it held a lease")
        self.await_rates(**{victim: FALLBACK})

        self.ip("switch", f"link set dev {victim} master hub")
        self.await_rates(**OPTIMUM)
        wait_for(lambda: all(self.look(name)["leader"] == "north" for name in NAMES), "its return")
        for unit in self.units.values():
            self.assertNotRegex(unit.errors(), "refuses|cannot talk", "a cut is no wrong key")

    def test_a_member_is_cut_off_and_comes_back(self):
        self.cut_and_heal("south", north=60, well=30)

    def test_the_leader_is_cut_off_and_comes_back(self):
        self.cut_and_heal("north", south=50, well=40)

    def test_nothing_talks_between_hosts_without_keys(self):
        unit = self.watch(*self.inside("north", HOLON_UNIT, self.path, "north"))
        self.assertEqual(unit.wait(), 2)
        done = self.holon_at("well", "status")
        self.assertEqual(done.returncode, 2)
        for said in unit.errors(), done.stderr:
            self.assertIn("is beyond loopback, so the complex needs keys", said)


if __name__ == "__main__":
    main()
