"""The wire protocol from outside: a Python unit joins `holon run`, and `--messages` logs it."""

import json
import sys

from harness import HOLON, ROOT, SCENARIOS, Case, holon, main, wait_for

WORKS = """
holon: 1
name: works
types:
  station:
    params: {price: }
    activities:
      supply: {makes: {water: 1}, max: 100, cost: price}
    operations: {turn: 2s}
units:
  first: {type: station, params: {price: 2}}
  second: {type: station, params: {price: 3}}
  third: {type: station, params: {price: 4}}
products:
  shaft: [turn]
goals:
  town: {deliver: {water: 90}}
  batch: {make: {shaft: 400}}
negotiation: {effort: 0}
"""

NESTED = """
holon: 1
units:
  outsider:
    activities:
      supply: {makes: {water: 1}, max: 100, cost: 5}
  plant:
    units:
      secret_a:
        activities:
          secret_pumping: {makes: {water: 1}, max: 10, cost: 1}
        operations: {turn: 1s}
      secret_hall:
        units:
          secret_b:
            activities:
              secret_lifting: {makes: {water: 1}, max: 20, cost: 2}
            operations: {turn: 1s}
products:
  shaft: [turn]
goals:
  town: {deliver: {water: 50}}
  batch: {make: {shaft: 2}}
"""


def read_messages(path):
    return [json.loads(line) for line in path.read_text().split("\n")[:-1]]


class Guest(Case):
    def join(self, events=()):
        scenario = self.write(f"{WORKS}events: {json.dumps(events)}")
        self.log = self.folder / "messages.jsonl"
        options = "--speed", 2, "--duration", "forever", "--messages", self.log
        run = self.watch(HOLON, "run", scenario, *options)
        self.addCleanup(run.stop)
        address = run.expect(r"third +started as process \d+ at (\S+)\n")[1]
        offers = "--makes", "water", 40, 1, "--does", "turn", 0.2, "--speed", 2
        guest = self.watch(
            sys.executable, ROOT / "examples/guest_unit.py", "works", address, *offers
        )
        guest.expect("follows first")
        guest.expect("supplies 40 water")
        run.expect("agreement.*first 50.* at cost 140")
        return run, guest

    def sent(self, sender, step):
        bodies = [each["body"] for each in read_messages(self.log) if each["from"] == sender]
        return [body for body in bodies if body.get("step") == step]

    def test_a_guest_wins_a_share_and_work_and_the_others_take_over_when_it_leaves(self):
        run, guest = self.join()
        guest.expect("has done turn on shaft")

        def recorded():
            records = [r for body in self.sent("first", "RECORD") for r in body.get("records", [])]
            return any(record["unit"] == "guest" for record in records)

        wait_for(recorded, "the guest's work to be in the ledger")
        guest.process.terminate()
        self.assertEqual(guest.wait(), 0, guest.errors())
        run.expect(r"(?s)guest is not running.*agreement[^\n]*first 90[^\n]* at cost 180")
        run.expect(r"(?s)guest is not running.*places \d+ operations with 3 bidders")
        states = [m["body"].get("state") for m in read_messages(self.log) if m["from"] == "guest"]
        self.assertEqual(states[0], "ASKING")
        wait_for(lambda: '"GONE"' in self.log.read_text(), "the goodbye")

    def test_a_guest_follows_a_change_of_leader(self):
        """The first unit dies again and again, so it does not matter when the guest arrives."""
        events = [
            {"at": f"{4 * i}s", "kill" if i % 2 else "restart": "first"} for i in range(1, 30)
        ]
        run, guest = self.join(events)
        guest.expect(
            r"(?s)follows first.*follows second\n(supplies[^\n]*\n)*has done.*follows first"
        )
        run.expect(r"second +leads an agreement.*second 50.* at cost 190")


class Messages(Case):
    def log_of(self, path):
        log = self.folder / "messages.jsonl"
        done = holon("sim", path, "--messages", log)
        self.assertEqual(done.returncode, 0, done.stderr)
        return read_messages(log)

    def test_each_line_is_a_message_in_order_of_time(self):
        messages = self.log_of(SCENARIOS / "machine-shop.yaml")
        for message in messages:
            self.assertEqual(
                set(message), {"time_s", "from", "to", "group", "kind", "lost", "bytes", "body"}
            )
        times = [message["time_s"] for message in messages]
        self.assertEqual(times, sorted(times))
        steps = {message["body"]["step"] for message in messages if message["kind"] == "work"}
        self.assertLessEqual({"CALL", "PROPOSE", "ACCEPT", "START", "DONE", "RECORD"}, steps)

    def test_an_outer_peer_sees_one_offer_and_no_inner_name(self):
        messages = self.log_of(self.write(NESTED))
        outer = [message for message in messages if "outsider" in (message["from"], message["to"])]
        self.assertIn("secret_b", json.dumps(messages))
        self.assertNotIn("secret", json.dumps(outer))
        offers = [message["body"] for message in outer if message["kind"] == "offer"]
        self.assertEqual(len({(each["epoch"], each["round"]) for each in offers}), len(offers))
        flows = [flow["value"] for each in offers for flow in each["plan"].get("flows", [])]
        self.assertEqual(max(flows), 30)


class Processes(Case):
    def test_the_machine_shop_gives_the_same_result_with_one_process_per_unit(self):
        alone = self.result("sim", SCENARIOS / "machine-shop.yaml")
        apart = self.result("sim", SCENARIOS / "machine-shop.yaml", "--processes")
        self.assertEqual(alone["makespan_s"], 12)
        self.assertEqual(apart["schedule"], alone["schedule"])

    def test_the_machine_shop_finishes_its_order_in_real_time(self):
        result = self.result("run", SCENARIOS / "machine-shop.yaml", "--speed", 10)
        done = sorted((step["item"], step["operation"]) for step in result["schedule"])
        self.assertEqual(done, [(item, step) for item in (1, 2, 3) for step in ("drill", "turn")])


if __name__ == "__main__":
    main()
