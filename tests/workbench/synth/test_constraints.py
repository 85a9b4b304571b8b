"""`constraints` in a scenario, and the scenarios that `holon synth` writes."""

import random

import harness
from plain_net import random_net

LINE = """\
holon: 1
duration: 60s
units:
  u:
    params: {room: 2}
    nets:
      line:  # the product's way
        places: {store: 5, belt: 0, oven: 0, rack: 0}
        transitions:
          load: {from: store, to: belt, after: 1s}
          slide: {from: belt, to: oven, after: 2s, controllable: false}
          bake: {from: oven, to: rack, after: 10s}
          clear: {from: rack, to: store, after: 1s}
%s
      door:
        places: {shut: 1, open: 0}
        transitions:
          opens: {from: shut, to: open, after: 1s}
          shuts: {from: open, to: shut, after: 3s}
expect:
  - {always: u.line.oven <= 2}
  - {finally: u.line.bake.firings > 2}
"""

CROSSING = """\
holon: 1
duration: 30s
units:
  u:
    nets:
      cell: {places: {r: 1, s: 1, a1: 0, a2: 0, b1: 0, b2: 0}, transitions: {
        ta1: {from: r, to: a1, after: 1s}, ta2: {from: [a1, s], to: [a2, r], takes: 1s},
        ta3: {from: a2, to: s, after: 1s}, tb1: {from: s, to: b1, after: 1s},
        tb2: {from: [b1, r], to: [b2, s], after: 1s}, tb3: {from: b2, to: r, after: 1s}}}
expect:
  - {finally: u.cell.ta3.firings + u.cell.tb3.firings > 3}
"""


class Constraints(harness.Case):
    def line(self, constraints):
        return self.write(LINE % (" " * 8 + constraints))

    def test_two_tanks_become_read_arcs(self):
        result = self.result("synth", harness.SCENARIOS / "two-tanks-constraints.yaml")
        arcs = [(arc["place"], arc["transition"]) for arc in result["read_arcs"]]
        self.assertEqual((result["monitors"], arcs), ([], [("p4", "t1"), ("p6", "t2")]))

    def test_constraint_may_name_parameters_and_other_nets(self):
        self.result("sim", self.line(""), status=1)
        path = self.line("constraints: [oven + door.open <= room]")
        self.write(path.read_text() + "  - {always: u.line.oven + u.door.open <= 2}\n")
        self.assertIn("u.line.monitor1", self.result("sim", path)["final"])
        self.result("sim", path, "--set", "u.room=3", status=1)

    def test_mistakes_are_reported_at_their_line(self):
        for text, reason in [
            ("constraints: [store <= 1]", "initial marking already violates"),
            ("constraints: [ovn <= 1]", "did you mean 'oven'"),
            ("constraints: [oven <= 1, monitor1 <= 0]", "tokens of a monitor"),
        ]:
            self.assertRegex(harness.holon("check", self.line(text)).stderr, f":14:.*{reason}")
        text = CROSSING.replace("cell: {", "cell: {kind: grafcet, constraints: a1 + b1 <= 1, ")
        done = harness.holon("check", self.write(text.replace("takes", "after")))
        self.assertIn("a GRAFCET fires its transitions together", done.stderr)

    def test_written_scenario_runs_however_its_constraints_were_listed(self):
        out = self.folder / "out.yaml"
        for listed in [
            "",
            "constraints:",
            "constraints: []",
            "constraints: belt <= 4  # one",
            "constraints: ['belt <= 4']",
            "constraints:\n        - belt <= 4  # one",
        ]:
            options = "--net", "line", "--constraint", "oven <= 2", "-o", out
            result = self.result("synth", self.line(listed), *options)
            self.assertEqual(len(result["monitors"]), 1 + ("belt" in listed))
            self.assertIn("# the product's way", out.read_text())
            self.result("sim", out)

    def test_live_scenario_keeps_running(self):
        path, out = self.write(CROSSING), self.folder / "out.yaml"
        self.result("sim", path, status=1)
        self.assertTrue(self.result("synth", path, "--live", "-o", out)["maximally_permissive"])
        self.result("sim", out)

    def test_random_timed_nets_keep_their_constraints(self):
        units, expectations = [], []
        for seed in range(20 if harness.SANITIZED else 150):
            chance = random.Random(seed)
            net = random_net(chance)
            weights = {p: chance.choice([-2, -1, 1, 2]) for p in chance.sample(list(net.places), 3)}
            bound = sum(w * net.places[p] for p, w in weights.items()) + chance.randint(0, 2)
            text = " + ".join(f"{w}*@{p}" for p, w in weights.items()) + f" <= {bound}"
            places = {
                name: {"tokens": tokens, "dwell": chance.choice(["0s", "300ms"])}
                for name, tokens in net.places.items()
            }
            transitions = {
                name: {"from": dict(taken), "to": dict(given)}
                | {chance.choice(["after", "takes"]): "uniform(100ms, 1s)"}
                for name, (taken, given, _) in net.transitions.items()
            }
            drawn = {"places": places, "transitions": transitions}
            drawn["constraints"] = [text.replace("@", "")]
            units.append(f"  u{seed}: {{scan: 100ms, nets: {{n: {drawn}}}}}\n")
            expectations.append(f"  - always: {text.replace('@', f'u{seed}.n.')}\n")
        lines = ["holon: 1\nduration: 10s\nunits:\n", *units, "expect:\n", *expectations]
        result = self.result("sim", self.write("".join(lines)))
        self.assertGreater(sum(result["firings"].values()), 5 * len(units))


if __name__ == "__main__":
    harness.main()
