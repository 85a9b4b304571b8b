"""The routes of docs/console-api.md."""

import csv
import json
import random
import re

from console import ConsoleCase
from harness import SCENARIOS, holon, main, steady_waterworks, wait_for


def named(items):
    return {item["name"]: item for item in items}


class Api(ConsoleCase):
    def await_why(self, client, pattern):
        def told():
            return re.search(pattern, "\n".join(client.api("unit?name=rig")["actuators"][0]["why"]))

        wait_for(told, pattern)

    def test_bad_requests_are_refused_and_change_nothing(self):
        client = self.run_scenario()
        trend = "trend?signals=rig.flow"
        cases = [
            (404, "nothing", None),
            (404, "unit", None),
            (404, "unit?name=%ff%00", None),
            (404, "layout?unit=rig&net=no", None),
            (405, "state", {}),
            (405, "emergency_stop", None),
            (400, "negotiation?from=x", None),
            (400, "trend", None),
            (400, "trend.csv?signals=rig.no", None),
            (400, trend + ",rig.flow" * 32, None),
            (400, trend + "&from=9&to=1", None),
            (400, trend + "&to=nan", None),
            (400, trend + "&buckets=many", None),
            (400, "command", "[]"),
            (400, "command", b"\xff{"),
            (400, "command", {"command": 7}),
            (400, "command", {"command": "rig.pump.explode"}),
            (400, "set", {"name": "rig.level"}),
            (400, "set", {"name": "rig.level", "value": "2"}),
            (400, "set", {"name": "rig.level", "value": 1e300}),
            (400, "set", {"name": "rig.flow_loop.sp", "value": 81}),
            (400, "set", {"name": "rig.flow_loop.ti", "value": -1}),
            (409, "set", {"name": "rig.pump.running", "value": True}),
            (400, "goal", {"name": "none", "amounts": {"water": 1}}),
            (400, "acknowledge", {"id": "1"}),
            (400, "pace", {"speed": 0}),
            (400, "pace", {"paused": 1}),
        ]
        for status, route, body in cases:
            with self.subTest(route=route, body=body):
                answer = client.ask(f"/api/{route}", body)
                self.assertEqual(answer.status, status, answer.text)
                self.assertTrue(json.loads(answer.text)["text"])
        self.assertEqual(client.ask("/api/state", method="DELETE").status, 405)
        self.assertFalse(any(action["ok"] for action in client.api("journal")["actions"]))
        point = client.api("unit?name=rig")["loops"][0]["sp"]
        self.assertEqual([point[key] for key in ("value", "min", "max")], [10, 0, 80])

    def test_it_tells_why_things_wait(self):
        client = self.run_scenario()

        def transitions():
            found = named(client.api("unit?name=rig")["nets"][0]["transitions"])
            return found["n.timed"]["timer_s"] and found

        why = {key: " ".join(one["why"]) for key, one in wait_for(transitions, "a timer").items()}
        self.assertEqual(why["n.starved"], "it needs 1 token in n.empty, which has 0")
        self.assertEqual(why["n.guarded"], "its condition 'level > 50' is false (level = 1)")
        self.assertEqual(why["n.inhibited"], "it is inhibited by n.full, which has 1")
        self.assertRegex(why["n.timed"], r"^its timer ends in 3\d\d\d\.\d s$")
        self.await_why(client, "'go > 0' is false")
        client.set("rig.level", 3)
        client.set("rig.go", 1)
        self.await_why(client, r"^its permissive 'level < 2' is false \(level = 3\)$")
        client.command("rig.pump.break")
        client.set("rig.level", 1)
        self.await_why(client, "has a fault")
        client.await_alarm("pump.fault")

    def test_a_declared_alarm_is_acknowledged_at_the_unit_and_only_once(self):
        client = self.run_scenario()

        def waits():
            signals = named(client.api("unit?name=rig")["signals"])
            return signals["overheated.unacknowledged"]["value"]

        client.set("rig.hot", 1)
        alarm = client.await_alarm("overheated")
        self.assertTrue(waits())
        for _ in range(2):
            client.api("acknowledge", {"id": alarm["id"]})
        wait_for(lambda: not waits(), "the unit to take it")
        journal = client.api("journal")
        self.assertEqual(journal["alarms"][0]["acknowledged_by"], "console at 127.0.0.1")
        self.assertEqual(sum("acknowledge" in action["text"] for action in journal["actions"]), 1)
        client.set("rig.hot", 0)
        wait_for(lambda: not client.alarms("overheated"), "it to leave the list")

    def test_exports_are_well_formed(self):
        client = self.run_scenario()
        wait_for(lambda: 5 in client.values("rig.flow"), "a sample")
        text = client.ask("/api/trend.csv?signals=rig.flow,rig.speed").text
        rows = list(csv.reader(text.splitlines()))
        self.assertEqual(rows[0], ["time", "rig.flow [=1+1','@x]", "rig.speed [%]"])
        self.assertEqual(rows[-1][1], "5")
        self.assertNotIn(";", text)
        family, seen = None, set()
        for line in client.ask("/metrics").text.splitlines():
            if line.startswith("# TYPE"):
                family = re.fullmatch(r"# TYPE (\w+) (gauge|counter)", line)[1]
            elif not line.startswith("# HELP"):
                series, value = line.rsplit(" ", 1)
                self.assertRegex(series, rf'^{family}{{\w+="[^"\\]*"(,\w+="[^"\\]*")*}}$')
                self.assertRegex(value, r"^(NaN|-?[\d.]+(e[-+]\d+)?)$")
                self.assertNotIn(series, seen)
                seen.add(series)
        self.assertIn('holon_signal{unit="rig",signal="flow"}', seen)

    def test_a_changed_goal_is_negotiated(self):
        client = self.run_scenario(steady_waterworks(), "--speed", 5)

        def supplies(rate):
            return client.state()["units"]["south"]["rates"].get("supply") == rate

        wait_for(lambda: supplies(30), "the first agreement")
        for amounts in {"water": -1}, {"wine": 1}, {}, [70]:
            answer = client.ask("/api/goal", {"name": "town", "amounts": amounts})
            self.assertEqual(answer.status, 400)
        client.api("goal", {"name": "town", "amounts": {"water": 70}})
        wait_for(lambda: supplies(10), "the new agreement")
        wait_for(lambda: client.api("negotiation")["agreements"][-1]["cost"] == 74, "its cost")
        talk = client.api("negotiation?from=2")
        self.assertEqual(len(talk["messages"]), talk["next"] - 2)

    def test_tasks_have_planned_and_actual_times(self):
        text = (SCENARIOS / "machine-shop.yaml").read_text()
        client = self.run_scenario(text, "--speed", 10)

        def finished():
            tasks = client.api("negotiation")["tasks"]
            return [task["state"] for task in tasks] == ["done"] * 6 and tasks

        takes = {"lathe": {"turn": 4, "drill": 5}, "centre": {"turn": 6, "drill": 2}}
        for task in wait_for(finished, "six tasks"):
            for span in task["first_plan"], task["plan"], task["actual"]:
                length = span["end_s"] - span["start_s"]
                self.assertGreater(length, takes[span["unit"]][task["operation"]] - 0.5, task)

    def test_a_net_is_drawn_unless_it_is_too_large_or_tangled(self):
        def ring(size, reach):
            pick = random.Random(1).randrange
            arcs = {
                f"t{i}": {"from": f"p{i}", "to": [f"p{(i + 1) % size}"], "when": "false"}
                for i in range(size)
            }
            for i, arc in enumerate(list(arcs.values())[:reach]):
                arc["to"].append(f"p{(i + 2 + pick(size - 3)) % size}")
                arc["unless"] = f"p{(i + 2 + pick(size - 3)) % size}"
            return {"places": {f"p{i}": 0 for i in range(size)}, "transitions": arcs}

        nets = {"long": ring(200, 0), "huge": ring(201, 0), "tangled": ring(200, 200)}
        path = self.scenario(f"holon: 1\nunits: {json.dumps({'u': {'nets': nets}})}")
        self.assertEqual(holon("check", path).returncode, 0)
        client = self.attach(path)
        drawing = client.api("layout?unit=u&net=long")
        self.assertEqual(len({tuple(node["at"]) for node in drawing["nodes"]}), 400)
        for net in "huge", "tangled":
            self.assertTrue(client.api(f"layout?unit=u&net={net}").get("too_large"), net)
        self.assertEqual(client.api("layout")["nodes"], [])


if __name__ == "__main__":
    main()
