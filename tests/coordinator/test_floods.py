"""A unit drops and counts what it cannot use, and goes on with its work."""

import random

from harness import main, wait_for
from hosts import NAMES, OPTIMUM, Caller, Waterworks

MIB = 2**20


class Floods(Waterworks):
    def test_each_bad_message_is_counted(self):
        self.deploy("north")
        caller = Caller(self, "north")
        bad = {
            "empty": [b""],
            "noise": [random.Random(1).randbytes(500)],
            "cut short": [caller.pack(request={"who": "someone"})[:-3]],
            "two frames": [caller.pack(request={"look": {}})] * 2,
            "oversized": [
                caller.pack(request={"reload": {"files": [{"content": bytes(5 * MIB)}]}})
            ],
            "another version": [caller.pack(version=2, request={"look": {}})],
            "another complex": [caller.pack(complex="other", sender="south", presence={})],
            "not a number": [caller.pack(request={"set": {"value": float("nan")}})],
            "two lines": [caller.pack(request={"who": "a\nb", "command": "north.pump.stop"})],
            "no sender": [caller.pack(presence={})],
        }
        for count, (what, frames) in enumerate(bad.items(), 1):
            caller.socket.send_multipart(frames)
            self.assertEqual(caller.ask(id=count, look={}).status.dropped, count, what)
        self.assertRegex(self.command("status", "north"), rf"ms +{len(bad)}\b")

    def test_a_huge_message_costs_its_sender_the_connection(self):
        self.deploy("north")
        caller = Caller(self, "north")
        events = caller.socket.get_monitor_socket(0x200)  # ZMQ_EVENT_DISCONNECTED
        self.addCleanup(events.close, 0)
        self.addCleanup(caller.socket.disable_monitor)
        caller.socket.send(bytes(9 * MIB))
        self.assertTrue(events.poll(60000))
        self.assertTrue(self.look("north")["reachable"])

    def test_leases_hold_and_commands_get_through_while_the_leader_is_flooded(self):
        self.deploy(*NAMES)
        self.await_rates(**OPTIMUM)
        before = self.status()["units"]
        logs = {name: len(unit.errors()) for name, unit in self.units.items()}
        caller = Caller(self, "north")
        burst = [b"\xff" * 50, caller.pack(request={"look": {"signals": True}})] * 5000
        burst += [bytes(5 * MIB)]
        sent = 0

        def flood_for_two_leases():
            nonlocal sent
            for message in burst:
                caller.socket.send(message)
            sent += 5001
            self.command("set", "north.size=60")
            units = self.status()["units"]
            for name in NAMES:
                self.assertEqual(units[name]["leader"], "north")
                self.assertGreater(units[name]["lease_s"], 0)
            return units["north"]["time_s"] > before["north"]["time_s"] + 6

        wait_for(flood_for_two_leases, "the flood to end")
        wait_for(lambda: self.look("north")["dropped"] >= sent, "all to be counted")
        self.assertGreater(self.look("north")["scans"], before["north"]["scans"] + 30)
        for name in NAMES:
            self.assertNotRegex(self.units[name].errors()[logs[name] :], "lease|commits")

    def test_requests_beyond_the_queue_are_refused_and_not_lost(self):
        self.deploy("north")
        caller = Caller(self, "north")
        for number in range(30):
            caller.send(request={"id": number, "who": "eve", "command": "north.pump.reset"})
        replies = [caller.reply() for _ in range(30)]
        self.assertEqual(sorted(reply.id for reply in replies), list(range(30)))
        refused = [reply.text for reply in replies if not reply.ok]
        self.assertLessEqual(set(refused), {"too many requests are waiting"})
        self.assertEqual(self.look("north")["dropped"], len(refused))


if __name__ == "__main__":
    main()
