"""holon sim --fluid, against closed forms and against the simulation with whole tokens."""

import csv
import json
import math
import random
import statistics
import unittest

from harness import SANITIZED, SCENARIOS, Case, holon, main

LINE = SCENARIOS / "assembly-line.yaml"
TRIALS = 8 if SANITIZED else 40


def unit(places, transitions, **more):
    return {"nets": {"n": {"places": places, "transitions": transitions}}, **more}


def arc(source, target, **more):
    return {"from": source, "to": target, **more}


def marked_graph(draw):
    """Returns a unit, and the least of tokens / delay over its circuits."""
    size = draw.randint(2, 6)
    kinds = [draw.choice(["after", "gate", "takes"]) for _ in range(size)]
    delays = [draw.choice([0.001, 0.2, 1, 3, 40]) for _ in range(size)]
    edges = [(i, (i + 1) % size) for i in range(size)]
    edges += [tuple(draw.sample(range(size), 2)) for _ in range(draw.randint(0, 5))]
    tokens = [draw.choice([0, 1, 2, 7] if a < b else [1, 2, 7]) for a, b in edges]

    def circuits(start, at, seen, held):
        for (a, b), count in zip(edges, tokens):
            if a == at and b == start:
                yield (held + count) / sum(delays[i] for i in seen)
            elif a == at and b not in seen:
                yield from circuits(start, b, seen | {b}, held + count)

    bounds = [bound for i in range(size) for bound in circuits(i, i, {i}, 0)]
    bounds += [1 / delay for kind, delay in zip(kinds, delays) if kind == "after"]
    transitions = {
        f"t{i}": {
            "from": [f"p{k}" for k, edge in enumerate(edges) if edge[1] == i],
            "to": [f"p{k}" for k, edge in enumerate(edges) if edge[0] == i],
            kinds[i]: f"{delays[i]}s",
        }
        for i in range(size)
    }
    return unit({f"p{k}": count for k, count in enumerate(tokens)}, transitions), min(bounds)


def conserving_net(draw):
    """Returns a unit with conflicts and weights whose tokens keep their sum, and that sum."""
    size = draw.randint(3, 8)
    places = {f"p{i}": {"tokens": draw.choice([0, 0, 1, 3, 1000000])} for i in range(size)}
    for place in places.values():
        if draw.random() < 0.3:
            place["capacity"] = place["tokens"] + draw.randint(1, 3)
    transitions = {}
    for i in range(draw.randint(2, 10)):
        ends = draw.sample(range(size), 3)
        sides = [{ends[0]: 1}, {ends[1]: 1}]
        if draw.random() < 0.5:
            sides = draw.sample([{ends[0]: 1, ends[1]: 1}, {ends[2]: 2}], 2)
        kind = draw.choice(["after", "gate", None] if max(sides[0]) < min(sides[1]) else ["after"])
        timing = {kind: f"exponential({draw.choice([0.001, 0.3, 1, 50])}s)"} if kind else {}
        transitions[f"t{i}"] = arc(*({f"p{p}": w for p, w in s.items()} for s in sides), **timing)
    return unit(places, transitions), sum(place["tokens"] for place in places.values())


class Fluid(Case):
    def file(self, units, duration="1h", **more):
        scenario = {"holon": 1, "duration": duration, "units": units, **more}
        return self.write(json.dumps(scenario, indent=1))

    def fluid(self, body, duration="1h", **more):
        return self.result("sim", self.file({"u": body}, duration, **more), "--fluid")

    def close(self, found, wanted, share=1e-6):
        self.assertAlmostEqual(found, wanted, delta=abs(wanted) * share + 1e-9)

    def trace(self, path):
        self.result("sim", path, "--fluid", "--trace", self.folder / "trace.csv")
        with open(self.folder / "trace.csv") as file:
            return [{k: float(v) for k, v in row.items()} for row in csv.DictReader(file)]


class ClosedForms(Fluid):
    def test_the_assembly_line_flows_as_its_slowest_circuit(self):
        for k in (2,) if SANITIZED else (0, 1, 2, 3, 4, 1000000):
            result = self.result("sim", LINE, "--fluid", "--set", f"line.k={k}")
            wanted = min(k / 3.6, 1 / 1.2)
            self.close(result["flows"]["line.flow.output"], wanted)
            self.close(result["firings"]["line.flow.output"], 3600 * wanted, 0.005)
            self.close(result["final"]["line.parts"], result["firings"]["line.flow.output"])
            self.assertEqual({it["verdict"] for it in result["expectations"]}, {"unjudged"})

    def test_a_marked_graph_flows_as_its_slowest_circuit(self):
        graphs = [marked_graph(random.Random(seed)) for seed in range(TRIALS)]
        path = self.file({f"u{i}": body for i, (body, _) in enumerate(graphs)}, "30d")
        flows = self.result("sim", path, "--fluid")["flows"]
        for i, (_, wanted) in enumerate(graphs):
            self.close(flows[f"u{i}.n.t0"], wanted)

    def test_tokens_served_side_by_side_leave_exponentially(self):
        for places, timing in [
            ({"a": 1000000}, {"gate": "2s"}),
            ({"a": 1000000}, {"takes": "2s"}),
            ({"a": {"tokens": 1000000, "dwell": "2s"}}, {}),
        ]:
            body = unit({**places, "b": 0}, {"t": arc("a", "b", **timing)})
            for row in self.trace(self.file({"u": body}, "10s")):
                self.close(1e6 - row["u.n.b"], 1e6 * math.exp(-row["time"] / 2), 5e-4)

    def test_after_serves_a_heap_at_a_steady_rate_until_it_is_gone(self):
        body = unit({"a": 1000000, "b": 0}, {"t": arc({"a": 2}, {"b": 3}, after="0.1s")})
        for row in self.trace(self.file({"u": body}, "1d")):
            self.close(row["u.n.b"], min(30 * row["time"], 1500000), 1e-4)

    def test_ten_machines_in_series_flow_as_the_slowest(self):
        places, transitions = {"b10": 0}, {}
        for i in range(10):
            places |= {f"idle{i}": 1, f"done{i}": 0} | ({f"b{i}": {"capacity": 5}} if i else {})
            needed = [f"idle{i}"] + ([f"b{i}"] if i else [])
            mean = 1.25 if i == 6 else 1
            transitions[f"work{i}"] = arc(needed, f"done{i}", takes=f"exponential({mean}s)")
            transitions[f"pass{i}"] = arc(f"done{i}", [f"idle{i}", f"b{i + 1}"])
        result = self.fluid(unit(places, transitions, scan="1ms"), "1d")
        for flow in result["flows"].values():
            self.close(flow, 0.8)
        self.close(result["final"]["u.n.b6"], 5)
        self.close(result["final"]["u.n.b7"], 0)
        self.assertEqual(result["limits"]["u.n.pass5"], {"by": "room", "place": "u.n.b6"})
        self.assertEqual(result["limits"]["u.n.work6"], {"by": "tokens", "place": "u.n.idle6"})

    def test_a_random_delay_counts_by_its_mean_with_negative_draws_as_zero(self):
        draw = random.Random(1)
        for text, sample in [
            ("uniform(1s, 3s)", lambda: draw.uniform(1, 3)),
            ("uniform(s, 3s)", lambda: draw.uniform(-1, 3)),
            ("normal(1s, 2s)", lambda: draw.gauss(1, 2)),
            ("triangular(1s, 2s, 6s)", lambda: draw.triangular(1, 6, 2)),
            ("triangular(3 * s, 1s, 4s)", lambda: draw.triangular(-3, 4, 1)),
            ("triangular(2 * s, s, 6s)", lambda: draw.triangular(-2, 6, -1)),
        ]:
            body = unit({"p": 0}, {"t": {"to": "p", "after": text}}, params={"s": "0s"})
            result = self.fluid(body, events=[{"at": "0s", "set": {"u.s": "-1s"}}])
            mean = statistics.fmean(max(0, sample()) for _ in range(20000))
            self.close(1 / result["flows"]["u.n.t"], mean, 0.03)

    def test_invariants_and_bounds_hold_at_every_instant(self):
        for seed in range(TRIALS // 4):
            body, total = conserving_net(random.Random(seed))
            places = body["nets"]["n"]["places"]
            for row in self.trace(self.file({"u": body}, "1d"))[::7]:
                self.close(sum(row[f"u.n.{name}"] for name in places), total, 1e-10)
                for name, place in places.items():
                    self.assertTrue(0 <= row[f"u.n.{name}"] <= place.get("capacity", math.inf))


@unittest.skipIf(SANITIZED, "whole tokens take long there")
class WholeTokens(Fluid):
    def compare(self, places, transitions, duration="10min", share=0.02):
        path = self.file({"u": unit(places, transitions, scan="10ms")}, duration)
        whole = self.result("sim", path)["firings"]
        for name, count in self.result("sim", path, "--fluid")["firings"].items():
            self.assertAlmostEqual(count, whole[name], delta=whole[name] * share + 2, msg=name)

    def test_many_tokens_race_through_a_shared_resource(self):
        self.compare(
            {"think": 2000, "queue": 0, "server": 300, "done": 0},
            {
                "ask": arc("think", "queue", takes="exponential(20s)"),
                "serve": arc({"queue": 2, "server": 1}, "done", takes="uniform(4s, 16s)"),
                "leave": arc("done", {"think": 2, "server": 1}),
            },
        )

    def test_priority_fills_the_preferred_machine_first(self):
        self.compare(
            {"queue": 0, "slow": 4, "quick": 1},
            {
                "arrive": {"to": "queue", "after": "0.5s"},
                "second": arc(["queue", "slow"], "slow", takes="2s"),
                "first": arc(["queue", "quick"], "quick", takes="1s", priority=1),
            },
        )

    def test_inhibitors_and_read_arcs_hold_a_flow_back(self):
        self.compare(
            {"stock": 0, "on": 1, "off": 0, "spare": 50, "used": 0},
            {
                "order": {"to": "stock", "unless": {"stock": 20}, "needs": "on"},
                "sell": {"from": "stock", "after": "2s"},
                "never": {"from": "stock", "needs": "off"},
                "blocked": {"from": "stock", "unless": "on"},
                "use": arc("spare", "used", needs={"spare": 11}),
                "watch": {"needs": "stock", "after": "3s"},
                "late": {"unless": "used", "after": "1s"},
            },
        )

    def test_a_capacity_counts_dwelling_tokens_and_those_on_their_way(self):
        self.compare(
            {"rack": {"capacity": 100, "dwell": "exponential(3s)"}},
            {"load": {"to": "rack", "takes": "exponential(2s)"}, "unload": {"from": "rack"}},
            share=0.03,
        )


class Use(Fluid):
    def test_events_and_the_clock_switch_flows(self):
        body = unit(
            {"p": 0, "q": 0},
            {
                "make": {"to": "p", "after": "2s * half", "when": "on"},
                "move": arc("p", "q", when="time > 30s and time < 50s"),
            },
            params={"on": True, "pace": 1, "half": "pace / 2"},
        )
        events = [{"at": "20s", "set": {"u.pace": 0.5}}, {"at": "60s", "set": {"u.on": False}}]
        result = self.fluid(body, "100s", events=events)
        self.close(result["final"]["u.n.q"], 80)
        self.close(result["final"]["u.n.p"], 20)
        self.assertEqual(result["limits"]["u.n.make"], {"by": "when"})

    def test_a_plant_net_runs_with_its_parameters_and_values(self):
        plant = unit({"p": 0}, {"t": {"to": "p", "after": "slow"}}, params={"pace": 1})
        plant["values"] = {"slow": "2s * pace", "twice": "2 * n.p"}
        result = self.fluid(
            {"plant": plant}, "10s", events=[{"at": "4s", "set": {"u.plant.pace": 3}}]
        )
        self.close(result["final"]["u.plant.twice"], 6)

    def test_metrics_are_taken_after_their_warm_up(self):
        body = unit({"p": 0}, {"t": {"to": "p", "after": "2s"}})
        metrics = {
            "rate": {"throughput": "u.n.t.firings", "warmup": "1234.567s"},
            "stock": {"average": "u.n.p"},
        }
        result = self.fluid(body, metrics=metrics)
        self.close(result["metrics"]["rate"], 0.5)
        self.close(result["metrics"]["stock"], 900, 0.01)

    def test_a_sweep_screens_with_the_fluid_and_keeps_its_rows_apart(self):
        rows = self.folder / "rows.csv"
        study = ["sweep", LINE, "--vary", "line.k=1,2,3,4", "-o", rows]
        self.assertIs(self.result(*study, "--fluid")["fluid"], True)
        with open(rows) as file:
            found = {int(row["line.k"]): float(row["output"]) for row in csv.DictReader(file)}
        for k in (1, 2, 3, 4):
            self.close(found[k], min(k / 3.6, 1 / 1.2))
        self.assertEqual(holon(*study).returncode, 2)
        refused = holon("sweep", SCENARIOS / "two-tanks.yaml", "--seeds", "2", "--fluid")
        self.assertEqual(refused.returncode, 2)
        self.assertIn("runs only nets", refused.stderr)

    def test_a_heap_that_settles_at_once_leaves_no_trouble_behind(self):
        heaps = {"a": 1000000, "b": 1000000, "c": 1000000, "key": 1, "out": 1}
        transitions = {
            "drain": arc("c", "out"),
            "once": arc(["a", "key"], ["out", "c"]),
            "double": arc(["a", "c"], {"b": 2}),
            "back": arc("b", "c"),
        }
        self.close(self.fluid(unit(heaps, transitions))["final"]["u.n.out"], 2000003)

    def test_text_and_report_say_that_expectations_are_not_judged(self):
        done = holon("sim", LINE, "--fluid", "--report", self.folder / "run.html")
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertRegex(done.stdout, r"0\.277778  line\.flow\.output: tokens in flow\.p16")
        self.assertIn("6 not judged", done.stdout)
        self.assertIn("expectations are not judged", (self.folder / "run.html").read_text())

    def test_what_has_no_continuous_meaning_is_refused_with_its_line(self):
        def net(other=None, **keys):
            more = {"o": other} if other else {}
            return unit({"a": 1, "b": 0}, {"t": arc("a", "b", **keys), **more}, params={"x": 0})

        for body, more, words in [
            (net(when="n.b < 1"), {}, "cannot follow 'n.b'"),
            (net(after="1 + time"), {}, "cannot follow 'time'"),
            (net(when="rise(x > 0)"), {}, "no scans"),
            (net(do="x = 1"), {}, "commands of 'n.t'"),
            (net({"to": "b", "needs": "a"}), {}, "only tests 'n.a'"),
            (net({"to": "b", "takes": "1s"}), {}, "nothing limits"),
            (net(arc("a", "b", after="1s"), after="1s", priority=1), {}, "priority"),
            ({**net(), "actuators": {"pump": {"kind": "motor"}}}, {}, "has 'actuators'"),
            (net(), {"events": [{"at": "1s", "kill": "u"}]}, "not 'kill u'"),
            (net(), {"events": [{"at": "1s", "do": "u.emergency_stop"}]}, "set a parameter"),
        ]:
            done = holon("sim", self.file({"u": body}, **more), "--fluid")
            self.assertEqual(done.returncode, 2, words)
            self.assertRegex(done.stderr, rf"test\.yaml:\d+:\d+: --fluid .*{words}")

    def test_a_race_of_fixed_delays_is_warned_of(self):
        race = {"t": arc("a", "b", after="1s"), "o": arc("a", "b", after="3s")}
        done = holon("sim", self.file({"u": unit({"a": 1, "b": 0}, race)}), "--fluid", "--json")
        self.assertIn("warning: 'n.t' and 'n.o' share 'n.a'", done.stderr)
        self.close(json.loads(done.stdout)["firings"]["u.n.t"], 0.75)

    def test_a_net_without_end_fails_the_run(self):
        for transitions, words in [
            ({"t": arc("a", "b"), "o": arc("b", "a")}, "do not settle"),
            ({"t": arc("a", {"b": 2}), "o": arc("b", "a")}, "do not settle"),
            ({"t": arc("a", {"b": 2}, gate="1ms"), "o": arc("b", "a")}, "passes the limit"),
        ]:
            done = holon("sim", self.file({"u": unit({"a": 1, "b": 0}, transitions)}), "--fluid")
            self.assertEqual(done.returncode, 3)
            self.assertIn(words, done.stderr)


if __name__ == "__main__":
    main()
