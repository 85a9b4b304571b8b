"""`holon synth` on PNML files, against a naive reference."""

import json
import random
import unittest

import harness
from plain_net import Net, legal_states, random_cell, random_net

CELLS = harness.DATA / "nets" / "cells"
ROUNDS = 5 if harness.SANITIZED else 15


def chain(places, **moves):
    return Net(places, {name: ({a: 1}, {b: 1}) for name, (a, b) in moves.items()})


LINE = chain(
    {"store": 5, "belt": 0, "oven": 0, "rack": 0},
    load=("store", "belt"),
    slide=("belt", "oven"),
    bake=("oven", "rack"),
    clear=("rack", "store"),
)


class Synth(harness.Case):
    def attempt(self, net, *options):
        self.out = self.folder / "out.pnml"
        self.out.unlink(missing_ok=True)
        path = self.write(net.pnml(), "in.pnml")
        done = harness.holon("synth", path, "-o", self.out, "--json", *options)
        self.assertEqual(self.out.exists(), done.returncode == 0, done.stderr)
        return done

    def synth(self, net, *options):
        done = self.attempt(net, *options)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def refusal(self, net, *options, status=2):
        done = self.attempt(net, *options)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stderr


class Constraints(Synth):
    def test_two_tanks_reduce_to_the_published_read_arcs(self):
        moves = [(2, 1), (1, 2), (3, 4), (4, 3), (5, 6), (6, 5)]
        tanks = chain(
            {f"p{i}": i % 2 for i in range(1, 7)},
            **{f"t{i}": (f"p{a}", f"p{b}") for i, (a, b) in enumerate(moves, 1)},
        )
        for form in "{} may not fire while {} is marked", "{} + {} <= 1":
            result = self.synth(
                tanks,
                *("--constraint", form.format("t1", "p3")),
                *("--constraint", form.format("t2", "p5")),
                *("--uncontrollable", "t3,t4,t5,t6"),
            )
            self.assertEqual(result["monitors"], [])
            arcs = [(arc["place"], arc["transition"]) for arc in result["read_arcs"]]
            self.assertEqual(arcs, [("p4", "t1"), ("p6", "t2")])
            self.assertEqual(result["rules"][0], "if p2 and p4 then fire t1: p2 -= 1, p1 += 1")
            closed = Net.read(self.out)
            self.assertEqual(closed.places, tanks.places)
            self.assertEqual(closed.transitions["t2"][:2], ({"p1": 1, "p6": 1}, {"p2": 1, "p6": 1}))

    def test_monitor_has_the_incidence_and_marking_of_the_invariant(self):
        (monitor,) = self.synth(LINE, "--constraint", "2*(oven + 1) < 6 - belt")["monitors"]
        changes = {arc["transition"]: arc["gives"] - arc["takes"] for arc in monitor["arcs"]}
        self.assertEqual((monitor["tokens"], changes), (3, {"load": -1, "slide": -1, "bake": 2}))

    def test_constraint_is_tightened_upstream(self):
        for option, names, tightened in [
            ("--uncontrollable", "slide", "belt + oven <= 2"),
            ("--unobservable", "slide, bake", "belt + oven + rack <= 2"),
        ]:
            result = self.synth(LINE, "--constraint", "oven <= 2", option, names)
            self.assertEqual(result["constraints"][0]["tightened"], tightened)

    def test_implied_monitor_is_removed(self):
        result = self.synth(LINE, "--constraint", "oven <= 3 and belt + oven <= 2")
        self.assertEqual(result["removed_places"], ["monitor1"])
        self.assertEqual(list(Net.read(self.out).places), [*LINE.places, "monitor2"])

    def test_own_redundant_place_goes_only_when_asked(self):
        net = Net({"a": 1, "b": 0, "c": 5}, {"t": ({"a": 1, "c": 1}, {"b": 1})})
        self.assertEqual(self.synth(net, "--constraint", "b <= 1")["redundant_places"], ["b", "c"])
        self.assertIn("c", Net.read(self.out).places)
        self.synth(net, "--prune")
        self.assertEqual(list(Net.read(self.out).places), ["a"])

    def test_refusals_give_the_reason(self):
        for text, reason in [
            ("store <= 4", "initial marking already violates"),
            ("ovn <= 1", "did you mean 'oven'"),
            ("belt * oven <= 1", "must be linear"),
            ("0.5 * oven <= 1", "whole numbers"),
            ("100000 * 100000 * oven <= 1", "at most 1000000000"),
            ("oven != 1", "is written as"),
            ("load >= oven", "cannot make a transition fire"),
            ("load may not fire when oven", "is marked"),
            ("belt <= 1", "block 'load', which is uncontrollable"),
        ]:
            errors = self.refusal(LINE, "--constraint", text, "--uncontrollable", "load")
            self.assertIn(reason, errors)
        self.assertIn("give --constraint or --live", self.refusal(LINE))

    def test_input_is_never_overwritten(self):
        path = self.write(LINE.pnml(), "in.pnml")
        self.assertEqual(harness.holon("synth", path, "-o", path, "--live").returncode, 2)
        self.assertEqual(path.read_text(), LINE.pnml())

    def random_constraint(self, net, chance):
        """Returns its text, and whether it allows a firing."""
        chosen = chance.choice(list(net.transitions))
        if chance.random() < 0.25:
            place = chance.choice(list(net.places))
            text = f"{chosen} may not fire while {place} is marked"
            return text, lambda before, name, after: name != chosen or before[place] == 0
        weights = {p: chance.choice([-1, 1, 1, 2]) for p in chance.sample(list(net.places), 2)}
        firing = chance.choice([0, 0, 1, 2])

        def total(marking):
            return sum(weight * marking[place] for place, weight in weights.items())

        bound = total(net.places) + chance.randint(0, 2)
        terms = " + ".join(f"{weight}*{place}" for place, weight in weights.items())
        return f"{bound} >= {terms} + {firing}*{chosen}", lambda before, name, after: (
            total(after) <= bound and total(before) + firing * (name == chosen) <= bound
        )

    def test_random_constraints_forbid_exactly_what_breaks_them(self):
        for seed in range(ROUNDS):
            with self.subTest(seed=seed):
                chance = random.Random(seed)
                net = random_net(chance)
                texts, rules = zip(*(self.random_constraint(net, chance) for _ in range(2)))
                self.synth(net, *(word for text in texts for word in ("--constraint", text)))
                wanted = net.graph(allowed=lambda *step: all(rule(*step) for rule in rules))
                self.assertEqual(Net.read(self.out).graph(net.places), wanted)

    def test_random_tightened_constraints_hold_and_block_only_what_they_may(self):
        tightened = 0
        for seed in range(2 * ROUNDS):
            with self.subTest(seed=seed):
                chance = random.Random(seed)
                net = random_net(chance)
                text, allows = self.random_constraint(net, chance)
                free, hidden = chance.sample(list(net.transitions), 2)
                options = "--uncontrollable", free, "--unobservable", hidden
                done = self.attempt(net, "--constraint", text, *options)
                if done.returncode != 0:
                    self.assertIn("no tighter constraint", done.stderr)
                    continue
                tightened += json.loads(done.stdout)["constraints"][0]["tightened"] is not None
                closed = Net.read(self.out)
                self.assertEqual(closed.transitions[hidden], net.transitions[hidden])
                self.assertEqual(closed.transitions[free][::2], net.transitions[free][::2])
                self.assertEqual(closed.graph(allowed=allows), closed.graph())
        self.assertGreater(tightened, 0)


class Live(Synth):
    def check(self, net, free):
        graph = net.graph()
        returning = bool(legal_states(graph, free))
        legal = legal_states(graph, free, returning)
        done = self.attempt(net, "--live", *(["--uncontrollable", *free] if free else []))
        if done.returncode != 0:
            self.assertEqual(done.returncode, 1, done.stderr)
            self.assertIn("no linear monitors" if legal else "no supervisor can", done.stderr)
            return None
        result = json.loads(done.stdout)
        closed = Net.read(self.out).graph(net.places)
        self.assertEqual((result["legal_states"], result["kept_states"]), (len(legal), len(closed)))
        self.assertEqual(legal_states(closed, (), returning), set(closed))
        self.assertLessEqual(set(closed), legal)
        for state, steps in closed.items():
            self.assertLessEqual(set(free) & set(graph[state]), set(steps))
        return result

    def test_random_nets_end_up_free_of_deadlock(self):
        monitors = 0
        for seed in range(ROUNDS):
            with self.subTest(seed=seed):
                chance = random.Random(seed)
                net = (random_net if seed % 2 else random_cell)(chance)
                result = self.check(net, chance.sample(list(net.transitions), seed % 3 == 0))
                monitors += len(result["monitors"]) if result else 0
        self.assertGreater(monitors, 0)

    def test_bad_state_between_legal_ones_costs_states(self):
        net = Net(
            {"a": 4, "b": 0, "c": 0},
            {
                "pair": ({"a": 2}, {"b": 2}),
                "back": ({"b": 2}, {"a": 2}),
                "odd": ({"a": 4}, {"a": 3, "b": 1}),
                "other": ({"a": 4}, {"c": 4}),
                "home": ({"c": 4}, {"a": 4}),
            },
        )
        result = self.check(net, [])
        self.assertEqual((result["legal_states"], result["kept_states"]), (4, 2))
        text = harness.holon("synth", self.folder / "in.pnml", "--live").stdout
        self.assertIn("No linear monitors can keep every legal state", text)

    def test_limits_end_with_status_3(self):
        growing = Net({"a": 1, "b": 0}, {"t": ({"a": 1}, {"a": 1, "b": 1}), "u": ({"b": 1}, {})})
        self.assertIn("unbounded", self.refusal(growing, "--live", status=3))
        self.assertEqual(self.synth(growing, "--live", "--constraint", "b <= 3")["kept_states"], 4)
        self.assertIn("--max-states", self.refusal(LINE, "--live", "--max-states", 9, status=3))
        self.assertIn("--max-memory", self.refusal(LINE, "--live", "--max-memory", 99, status=3))

    @unittest.skipUnless(CELLS.is_dir(), "needs the published nets")
    def test_published_cells_keep_every_legal_state(self):
        cells = [("s3pr-small", 15, 2), ("uzam2002", 205, 2), ("ezpeleta1995", 21581, 8)]
        out = self.folder / "out.pnml"
        # These nets have no drawing, and Graphviz leaks while it makes one.
        saving = [] if harness.SANITIZED else ["-o", out]
        for name, legal, most in cells[: 2 if harness.SANITIZED else 3]:
            result = self.result("synth", CELLS / f"{name}.pnml", "--live", *saving)
            self.assertLessEqual(len(result["monitors"]), most)
            self.assertEqual(result["kept_states"], legal)
            if saving:
                verdict = self.result("verify", out)
                self.assertEqual((verdict["states"], verdict["live"]), (legal, True))


if __name__ == "__main__":
    harness.main()
