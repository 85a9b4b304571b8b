"""`holon status`, `set` and `goal`, against deployed units and against `holon run`."""

from harness import HOLON, main, suspend, wait_for
from hosts import NAMES, OPTIMUM, Caller, Waterworks


class Remote(Waterworks):
    def operate(self):
        self.await_rates(**OPTIMUM)
        wait_for(lambda: self.status()["goals"].get("town", {}).get("status") == "met", "the goal")
        text = self.command("status")
        self.assertRegex(text, r"\nsouth +run +\w+ +north .* supply 30\n")
        self.assertIn("goal town: water = 90", text)
        self.assertIn("north.size=40: done", self.command("set", "north.size=40"))
        self.await_rates(north=40, south=50, well=0)
        self.assertIn("taken the goal town", self.command("goal", "town", "water=100"))
        self.await_rates(north=40, south=50, well=10)
        status = self.status()
        self.assertTrue(status["ok"])
        self.assertEqual(status["goals"]["town"]["deliver"], {"water": 100})
        self.assertEqual(status["units"]["north"]["capacity"]["water"]["most"], 40)

    def assert_logged(self, program):
        program.expect(r"command from \S+@\S+ \(no key\): north.size = 40")
        program.expect(r"command from \S+@\S+ \(no key\): goal town: water = 100")

    def start_run(self, *options):
        run = self.watch(HOLON, "run", self.path, "--duration", "forever", *options)
        self.addCleanup(run.stop)
        run.expect("agreement")
        return run

    def test_deployed_units_are_operated(self):
        self.deploy(*NAMES)
        self.operate()
        self.assert_logged(self.units["north"])

    def test_a_run_is_operated(self):
        run = self.start_run()
        self.operate()
        self.assert_logged(run)

    def test_of_two_runs_one_must_be_chosen(self):
        self.command("keys")
        first, second = self.start_run(), self.start_run("--keys", self.keys)
        self.assertIn(f"{first.pid} {second.pid}", self.command("status", status=2))
        self.assertIn("key", self.command("status", "--run", second.pid, status=3))
        self.command("set", "well.size=7", "--run", second.pid, "--keys", self.keys)
        second.expect("command from operator operator .*well.size = 7")
        seen = self.status("--signals", "--run", first.pid)
        self.assertEqual(seen["units"]["well"]["signals"]["size"], 45)

    def test_mistakes_are_explained_and_nothing_is_sent(self):
        self.deploy("north")
        for *arguments, expected in [
            ("status", "nort", "no unit 'nort'.*'north'"),
            ("set", "north.size=1", "north.sise=4", "unknown signal.*'north.size'"),
            ("set", "north.pump.rest", "unknown command.*'north.pump.reset'"),
            ("set", "north.size", "north.size=VALUE"),
            ("set", "north.size=1,5", "decimal point"),
            ("set", "north.size=1e99", "out of range"),
            ("set", "north.size=nan", "cannot set north.size"),
            ("set", "north.pump.running=1", "works that out itself"),
            ("goal", "town", "watr=5", "neither a commodity nor a product.*'water'"),
            ("goal", "town", "water=-5", "a rate of 0 or more"),
            ("goal", "town", "water=1e99", "a rate of 0 or more"),
            ("goal", "town", "water=5", "water=6", "'water' is given twice"),
            ("goal", "the town", "water=5", "a goal's name"),
            ("goal", "town", "water=5", "--due", "3min", "--due is for orders"),
        ]:
            with self.subTest(arguments):
                self.assertRegex(self.command(*arguments, status=2), expected)
        self.assertNotIn("command from", self.units["north"].errors())

    def test_the_columns_of_a_status_count_characters(self):
        self.path = self.write(f"holon: 1\nname: {self.name}\nunits: {{süßöl: {{}}, b: {{}}}}\n")
        run = self.watch(HOLON, "run", self.path, "--duration", "forever", "--no-console")
        self.addCleanup(run.stop)
        wait_for(lambda: self.status()["ok"], "the units")
        rows = self.command("status").splitlines()[1:]
        self.assertEqual([row.index(row.split()[1], 1) for row in rows], [len("leader  ")] * 2)

    def test_a_goal_that_the_file_lacks_is_pointed_out(self):
        self.deploy("south")
        self.assertRegex(self.command("goal", "towm", "water=5"), "no goal 'towm'.*'town'")

    def test_a_stopped_unit_is_told_from_a_silent_one(self):
        self.deploy("north", "south")
        suspend(self.units["south"].pid)
        status = self.result("status", self.path, status=3)
        self.assertFalse(status["ok"])
        self.assertTrue(status["units"]["north"]["reachable"])
        self.assertEqual(status["units"]["south"]["problem"], "it does not answer")
        self.assertEqual(status["units"]["well"]["problem"], "it is not running")
        self.assertIn("well    unreachable", self.command("status", "well", status=3))
        self.assertIn("cannot reach well at tcp", self.command("set", "well.size=1", status=3))

    def test_the_unit_checks_and_logs_what_any_program_sends(self):
        self.deploy("north")
        caller = Caller(self, "north")
        for request, expected in [
            ({"set": {"name": "south.size"}}, "no such signal"),
            ({"set": {"name": "north.size", "value": 1e20}}, "out of range"),
            ({"command": "north.nothing"}, "no such command"),
            ({"goal": {"name": "town", "deliver": [{"commodity": "water", "value": -1}]}}, "zero"),
            ({}, "does not know that request"),
        ]:
            reply = caller.ask(id=1, who="eve", **request)
            self.assertFalse(reply.ok)
            self.assertIn(expected, reply.text)
            self.units["north"].expect(f"refuses a command from eve .*{expected}")
        caller.send(recipient="south", request={"who": "eve", "command": "south.pump.stop"})
        self.assertFalse(caller.reply().ok)
        self.units["north"].expect("refuses a command from eve .*address is that of 'north'")

    def test_a_repeated_request_is_answered_but_not_carried_out(self):
        self.deploy("north")
        request = {"id": 7, "who": "eve", "set": {"name": "north.size", "value": 10}}
        self.assertTrue(Caller(self, "north").ask(**request).ok)
        self.command("set", "north.size=20")
        self.assertTrue(Caller(self, "north").ask(**request).ok)
        self.units["north"].expect("ignores a repeated command from eve")
        self.command("set", "north.pump.reset")  # returns once a later scan has run
        self.assertEqual(self.look("north")["signals"]["size"], 20)

    def test_a_command_typed_again_is_no_repeat(self):
        self.deploy("north")
        for size in 20, 30, 20:
            self.command("set", f"north.size={size}")
            self.assertEqual(self.look("north")["signals"]["size"], size)


if __name__ == "__main__":
    main()
