"""Who gets in to deployed units, and what each key may do there."""

import shutil
import sys

from harness import HOLON_UNIT, ROOT, main, wait_for
from hosts import NAMES, OPTIMUM, Caller, Waterworks, public_keys

GUEST = sys.executable, ROOT / "examples/guest_unit.py"


class Security(Waterworks):
    def setUp(self):
        super().setUp()
        self.command("keys", "--operator", "ann", "--viewer", "wall", "--guest", "tanker")

    def copy_keys(self):
        return shutil.copytree(self.keys, self.folder / "copy")

    def renew(self, folder, name):
        """Gives a holder another key in that folder only, and returns it."""
        lines = (folder / "public.keys").read_text().splitlines(keepends=True)
        (folder / "public.keys").write_text("".join(x for x in lines if x.split()[1] != name))
        (folder / f"{name}.secret").unlink()
        self.command("keys", "-o", folder, "--operator", "ann")
        return public_keys(folder)[name].decode()

    def test_units_with_keys_agree_when_the_leader_starts_last(self):
        self.deploy("well", "south")
        self.await_rates(south=50, well=40)
        self.deploy("north")
        self.await_rates(**OPTIMUM)
        for unit in self.units.values():
            self.assertNotRegex(unit.errors(), "refuses|cannot talk")

    def test_an_address_beyond_loopback_needs_keys(self):
        text = "holon: 1\nunits:\n  lone: {address: 'tcp://192.0.2.1:5601'}\n"
        unit = self.watch(HOLON_UNIT, self.write(text, "bare/lone.yaml"), "lone")
        self.assertEqual(unit.wait(), 2)
        self.assertRegex(unit.errors(), "192.0.2.1:5601 is beyond loopback.*holon keys")

    def test_an_unlisted_key_is_reported_at_both_ends(self):
        self.deploy("north")
        copy = self.copy_keys()
        key = self.renew(copy, "ann")
        self.assertIn("refuses our key", self.command("status", "north", "--keys", copy, status=3))
        self.assertEqual(self.units["north"].expect(r"not in its list: (\S+)\n")[1], key)

    def test_a_wrong_key_for_the_unit_is_reported_at_both_ends(self):
        self.deploy("north")
        copy = self.copy_keys()
        self.renew(copy, "north")
        said = self.command("status", "north", "--keys", copy, status=3)
        self.assertIn("the public key that we have for it is wrong", said)
        self.units["north"].expect("refuses a caller.*wrong public key")

    def test_keys_at_one_end_only_are_reported_at_both(self):
        """Which end sees it first is a race, so each way is tried several times."""
        keys = "--keys", self.keys.rename(self.folder / "elsewhere")
        for of_unit, of_caller, said, logged in 5 * [
            (keys, (), "we have no keys", "it uses no key"),
            ((), keys, "it has none|it uses no keys", "this unit has none"),
        ]:
            self.deploy("north", options=of_unit)
            self.assertRegex(self.command("status", "north", *of_caller, status=3), said)
            self.units["north"].expect(f"refuses a caller.*{logged}")
            self.units["north"].process.terminate()
            self.units["north"].wait()

    def test_a_unit_with_an_unlisted_key_is_told_and_left_out(self):
        copy = self.copy_keys()
        self.renew(copy, "south")
        self.deploy("north", "well")
        self.deploy("south", options=("--keys", copy))
        self.units["south"].expect("cannot talk to the unit at .*refuses our key")
        self.units["north"].expect("refuses a key that is not in its list")
        self.await_rates(north=60, well=30)

    def test_a_key_speaks_only_under_its_own_name(self):
        self.deploy("north")
        goal = {"name": "forged", "revision": 1, "deliver": [{"commodity": "water", "value": 1}]}
        for count, holder in enumerate(["well", "tanker", "ann"], 1):
            Caller(self, "north", holder).send(sender="south", incarnation=1, goal=goal)
            wait_for(lambda: self.look("north")["dropped"] == count, "the message to be dropped")
        self.units["north"].expect("key of unit well under the name 'south'")
        honest = Caller(self, "north", "south")
        honest.send(sender="south", incarnation=1, goal={**goal, "name": "passed_on"})
        goals = honest.ask(id=1, look={}).status.goals
        self.assertEqual({each.name for each in goals}, {"town", "passed_on"})

    def test_only_an_operator_may_command(self):
        self.deploy("north")
        commands = ("set", "north.size=10"), ("goal", "town", "water=5"), ("reload", "north")
        for holder, role in ("wall", "viewer"), ("south", "unit"), ("tanker", "unit"):
            for command in commands:
                said = self.command(*command, "--as", holder, status=2)
                self.assertIn("only an operator's key may command", said)
            self.units["north"].expect(f"refuses a command from {role} {holder} .*size = 10")
            self.units["north"].expect(f"refuses a command from {role} {holder} .*water = 5")
            self.units["north"].expect(f"refuses a command from {role} {holder} .*reload")
        seen = self.status("north", "--signals", "--as", "wall")
        self.assertEqual(seen["units"]["north"]["signals"]["size"], 60)
        self.command("set", "north.size=10")
        self.units["north"].expect(r"  command from operator ann \(\S+@\S+\): north.size = 10")

    def test_a_guest_joins_with_its_key_and_no_other_can_claim_its_address(self):
        self.command("keys", "--guest", "rival")
        self.deploy(*NAMES)
        keys = "--keys", self.keys, "--unit", "well", "--name", "tanker"
        guest = self.watch(
            *GUEST, self.name, self.addresses["well"], *keys, "--makes", "water", 40, 0.5
        )
        guest.expect("supplies 40 water")
        self.await_rates(north=50, south=0)
        claim = {"incarnation": 1, "address": self.address_for("spare"), "presence": {}}
        for name, dropped in ("tanker", 0), ("rival", 1):
            caller = Caller(self, "south", name)
            caller.send(sender=name, **claim)
            self.assertEqual(caller.ask(id=1, look={}).status.dropped, dropped)


if __name__ == "__main__":
    main()
