"""holon verify on the nets of scenarios and on PNML files."""

import csv
import os
import unittest

from harness import DATA, HOLON, SANITIZED, SCENARIOS, Case, Terminal, holon, main

optimised_only = unittest.skipIf(SANITIZED, "too slow under the sanitizers")

# Two jobs take the same two tools in opposite order.
TOOLS = (
    {"a": 1, "b": 1, "saw": 1, "drill": 1, "a_saw": 0, "b_drill": 0},
    {
        "a_takes": ("a saw", "a_saw"),
        "a_works": ("a_saw drill", "a saw drill"),
        "b_takes": ("b drill", "b_drill"),
        "b_works": ("b_drill saw", "b saw drill"),
    },
)
PUMP = (
    {"off": 1, "on": 0, "tank": 0},
    {"start": ("off", "on"), "fill": ("on", "on tank")},
)
CELL = """
    holon: 1
    units:
      bare: {}
      cell:
        inputs: {go: {type: bool}}
        nets:
          lamp:
            places: {dark: 1, lit: 0, spare: 0}
            transitions:
              light: {from: dark, to: lit, when: go}
              test: {from: dark, to: lit, priority: 2}
              dim: {from: lit, to: dark, after: 1s}
              swap: {from: [lit, spare], to: dark}
          once:
            places: {new: 1, used: 0}
            transitions:
              use: {from: new, to: used, takes: 1s}
    """


def switches(count):
    """A net with 2^count states."""
    places = {f"{side}{i}": int(side == "a") for i in range(count) for side in "ab"}
    moves = {f"{x}{y}{i}": (f"{x}{i}", f"{y}{i}") for i in range(count) for x, y in ("ab", "ba")}
    return places, moves


class Verify(Case):
    def pnml(self, places, transitions):
        lines = ['<pnml><net id="net" type="http://www.pnml.org/version-2009/grammar/ptnet">']
        for name, tokens in places.items():
            marking = f"<initialMarking><text>{tokens}</text></initialMarking>"
            lines.append(f'<place id="{name}">{marking}</place>')
        for name, (taken, given) in transitions.items():
            lines.append(f'<transition id="{name}"/>')
            ends = [(p, name) for p in taken.split()] + [(name, p) for p in given.split()]
            lines += [f'<arc id="{a}-{b}" source="{a}" target="{b}"/>' for a, b in ends]
        return self.write("\n".join(lines) + "</net></pnml>", "net.pnml")

    def has(self, result, **expected):
        self.assertEqual({key: result[key] for key in expected}, expected)

    def text(self, *arguments, status=0):
        done = holon("verify", *arguments)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout


class Published(Verify):
    @optimised_only
    def test_the_wagons_and_the_metro_are_live(self):
        for name, states, edges in ("wagons", 9, 13), ("metro", 72, 120):
            result = self.result("verify", SCENARIOS / f"{name}.yaml")
            self.has(result, states=states, edges=edges, live=True, deadlock=False, verdict="ok")
            self.has(result["units"][0], states=states, max_tokens_place=1, reversible=True)

    def test_the_assembly_line_has_nine_place_invariants(self):
        path = SCENARIOS / "assembly-line.yaml"
        result = self.result("verify", path)
        self.assertNotIn("states", result)
        self.assertEqual([unit["states"] for unit in result["units"]], [12, 12, 56, 164])
        for unit in result["units"]:
            self.has(unit, live=True, ok=True)
            self.assertEqual(len(unit["structure"]["place_invariants"]), 9)
            self.assertEqual(unit["structure"]["class"], "marked graph")
        self.has(self.result("verify", path, "--unit", "line", "--set", "line.k=3"), states=164)

    @unittest.skipUnless((DATA / "nets").is_dir(), "needs the reference nets")
    @optimised_only
    def test_the_reference_nets_give_their_values(self):
        most = 10**9 if os.environ.get("HOLON_TEST_LARGE") else 30000
        for table in sorted((DATA / "nets").glob("*/expected.tsv")):
            for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
                with self.subTest(row["file"]):
                    if row["states"] == "unbounded":
                        done = holon("verify", table.parent / row["file"], "--only", "states")
                        self.assertIn("the net is unbounded", done.stdout)
                    elif row["states"] != "?" and int(row["states"]) <= most:
                        self.check_row(table.parent / row["file"], row)

    def check_row(self, path, row):
        deadlock = row["deadlock"] == "TRUE"
        result = self.result("verify", path, status=int(deadlock))
        self.has(result, **{key: int(row[key]) for key in ("states", "edges", "max_tokens_place")})
        self.has(result, bounded=True, deadlock=deadlock, live=row["live"] == "TRUE")
        if "strict_minimal_siphons" in row:
            strict = sum(siphon["strict"] for siphon in result["structure"]["siphons"])
            self.assertEqual(strict, int(row["strict_minimal_siphons"]))


class Pnml(Verify):
    def test_a_deadlock_fails_with_a_shortest_trace(self):
        path = self.pnml(*TOOLS)
        for only in [], ["--only", "deadlock"]:
            result = self.result("verify", path, *only, status=1)
            self.has(result, ok=False, verdict="failed", deadlock=True)
            self.has(result, deadlock_marking={"a_saw": 1, "b_drill": 1})
            self.assertCountEqual(result["deadlock_trace"], ["a_takes", "b_takes"])
        text = self.text(path, status=1)
        self.assertRegex(text, r"deadlock +yes.*\n +after +._takes, ._takes\n")
        self.assertRegex(text, r"strict +saw, drill\n")
        self.assertNotIn("untimed", text)

    @optimised_only
    def test_what_is_not_asked_is_null(self):
        path = self.pnml(*TOOLS)
        result = self.result("verify", path, "--only", "states")
        self.has(result, states=4, edges=6, live=None, deadlock=None, dead_transitions=None)
        self.assertNotIn("structure", result)
        self.has(self.result("verify", path, "--only", "structure"), states=None, ok=True)

    @optimised_only
    def test_set_replaces_a_marking(self):
        self.has(self.result("verify", self.pnml(*TOOLS), "--set", "saw=2"), deadlock=False)

    def test_an_unbounded_net_names_its_growing_places(self):
        path = self.pnml(*PUMP)
        result = self.result("verify", path)
        self.has(result, bounded=False, states=None, max_tokens_place=None)
        self.has(result, growing_places=["tank"], growth_trace=["start", "fill"], growth_start=1)
        self.assertRegex(self.text(path), r"grow in tank\n +after +start\n +repeating +fill\n")

    @optimised_only
    def test_reach_gives_the_shortest_way_or_fails(self):
        path = self.pnml(*TOOLS)
        result = self.result("verify", path, "--reach", "b_drill and saw")
        self.has(result, reachable=True, reach_trace=["b_takes"])
        self.has(self.result("verify", path, "--reach", "a"), reach_trace=[])
        result = self.result("verify", path, "--reach", "a_saw + saw > 1", status=1)
        self.has(result, reachable=False, reach_trace=None)
        self.assertRegex(self.text(self.pnml(*PUMP), "--reach", "tank == 2"), "start, fill, fill\n")

    @optimised_only
    def test_a_limit_ends_in_unknown(self):
        path = self.pnml(*switches(20))
        for limit, option in ("states", "--max-states=100"), ("memory", "--max-memory=1.5MB"):
            result = self.result("verify", path, option, status=3)
            self.has(result, verdict="unknown", ok=False, states=None, live=None, limit=limit)
        self.assertRegex(self.text(path, "--max-states", 100, status=3), r": unknown\n$")
        result = self.result("verify", path, "--max-states=9", "--reach", "b0+b1+b2 == 3", status=3)
        self.has(result, reachable=None)

    @optimised_only
    def test_long_lists_are_cut_in_the_text_only(self):
        path = self.pnml(*switches(25))
        self.assertRegex(self.text(path, "--only", "structure"), r"a19 \+ b19 = 1\n +and 5 more\n")
        structure = self.result("verify", path, "--only", "structure")["structure"]
        self.assertEqual(len(structure["place_invariants"]), 25)
        self.has(structure, connected=False, conservative=True, incomplete={})

    @optimised_only
    def test_a_list_that_explodes_fails_nothing_else(self):
        stages = [f"x{i} y{i}" for i in range(20)]
        places = {name: int(name[1:] == "0") for stage in stages for name in stage.split()}
        path = self.pnml(places, {f"t{i}": (stages[i - 1], stages[i]) for i in range(20)})
        self.assertRegex(self.text(path), r"(?s)live +yes.*siphons .*incomplete")
        self.assertIn("unknown", self.text(path, "--only", "structure", status=3))

    @optimised_only
    def test_progress_is_shown_on_a_terminal(self):
        terminal = Terminal(self)
        path = self.pnml(*switches(200))
        command = HOLON, "verify", path, "--only", "states"
        self.start(*command, stdout=terminal.device, stderr=terminal.device)
        terminal.expect(r"\r\d+ states, \d+ s")


class Scenarios(Verify):
    def test_a_net_that_is_not_live_is_reported_and_does_not_fail(self):
        path = self.write(CELL)
        result = self.result("verify", path)
        self.has(result, unit="cell", nets=["lamp", "once"], units_not_analysed=["bare"])
        self.has(result, live=False, reversible=False, dead_transitions=["lamp.swap"])
        self.has(result, no_return_trace=["once.use"])
        self.assertIn("bounds", result["carries_over"])
        self.assertIn("live", result["untimed_only"])
        text = self.text(path)
        self.assertRegex(text, r"never fire: lamp.swap\n")
        self.assertRegex(
            text, r"(?s)nothing to ask +bare\nCarries over.*untimed.*impossible in time"
        )

    @optimised_only
    def test_conflicts_are_in_the_order_of_their_turns(self):
        conflicts = self.result("verify", self.write(CELL))["structure"]["conflicts"]
        self.assertEqual(
            [tuple(conflict.values()) for conflict in conflicts],
            [
                ("lamp.dark", ["lamp.test", "lamp.light"], "priority"),
                ("lamp.lit", ["lamp.dim", "lamp.swap"], "file order"),
            ],
        )

    def test_one_net_is_analysed_alone(self):
        path = self.write(CELL)
        result = self.result("verify", path, "--net", "once", status=1)
        self.has(result, deadlock_trace=["once.use"], deadlock_marking={"once.used": 1})

    def test_a_trace_shows_when_tokens_arrive_if_that_matters(self):
        path = self.write(
            """
            holon: 1
            units:
              u:
                nets:
                  n:
                    places: {a: 1, b: 0}
                    transitions:
                      move: {from: a, to: b, takes: 1s}
                      wait: {unless: b}
            """
        )
        result = self.result("verify", path, status=1)
        self.has(result, deadlock_trace=["n.move"])
        self.assertEqual([step["ends"] for step in result["deadlock_steps"]], [False, True])
        self.assertIn("n.move, n.move ends\n", self.text(path, status=1))

    def test_a_violation_wins_over_unknown(self):
        path = self.write(
            """
            holon: 1
            units:
              long: {nets: {n: {places: {p: 99}, transitions: {t: {from: p}}}}}
              short: {nets: {n: {places: {p: 1}, transitions: {t: {from: p}}}}}
            """
        )
        result = self.result("verify", path, "--max-states", 10, status=1)
        self.assertEqual([unit["verdict"] for unit in result["units"]], ["unknown", "failed"])

    def test_the_steps_of_a_grafcet_are_in_no_invariant(self):
        path = self.write(
            """
            holon: 1
            units:
              u:
                nets:
                  g:
                    kind: grafcet
                    places: {a: 1, b: 0, c: 0}
                    transitions:
                      ab: {from: a, to: b}
                      ac: {from: a, to: c}
                      ba: {from: b, to: a, after: 1s}
                      ca: {from: c, to: a, after: 1s}
            """
        )
        structure = self.result("verify", path, "--only", "structure")["structure"]
        self.has(structure, place_invariants=[], conservative=None, strictly_conservative=False)
        self.assertEqual(structure["conflicts"][0]["decided_by"], "nothing")

    def test_bad_usage_exits_2_and_says_what_is_wrong(self):
        net, cell = self.pnml(*TOOLS), self.write(CELL)
        cases = [
            ([net, "--only", "state"], "--only takes states, deadlock"),
            ([net, "--only", "states", "--reach", "a"], "leave out --only"),
            ([net, "--max-states", 0], "--max-states takes"),
            ([net, "--max-memory", "2X"], "500M or 2G"),
            ([net, "--max-memory", "G"], "500M or 2G"),
            ([net, "--reach", "dril > 0"], "--reach.*'dril'.*'drill'"),
            ([net, "--set", "dril=1"], "no place 'dril'.*'drill'"),
            ([net, "--set", "saw=-1"], "whole number"),
            ([net, "--set", "saw"], "needs a value"),
            ([net, "--unit", "u"], "for a scenario"),
            ([cell, "--unit", "cel"], "no unit 'cel'.*'cell'"),
            ([cell, "--net", "lamb"], "no net 'lamb'.*'lamp'"),
            ([SCENARIOS / "metro.yaml", "--net", "track"], r"metro.yaml:\d+: .*ties 'track'"),
            ([SCENARIOS / "assembly-line.yaml", "--net", "flow"], "choose with --unit"),
            ([self.folder / "absent.pnml"], "absent.pnml"),
            ([self.write("<pnml><net>", "cut.pnml")], r"cut.pnml:1:"),
        ]
        for words, complaint in cases[:: 5 if SANITIZED else 1]:
            with self.subTest(words=words):
                done = holon("verify", *words)
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertRegex(done.stderr, complaint)


if __name__ == "__main__":
    main()
