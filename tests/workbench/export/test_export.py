"""holon export, and nets that a scenario takes from a file."""

import json
import random
import shutil
from xml.etree import ElementTree

import harness

AIRLOCK = harness.SCENARIOS / "airlock"
KINDS = "from", "to", "unless", "needs"


def scenario(net, **unit):
    return json.dumps({"holon": 1, "duration": "5s", "units": {"u": {"nets": {"n": net}, **unit}}})


def random_net(chance):
    places = {f"p{i}": {"tokens": chance.randrange(3), "capacity": 9} for i in range(4)}
    transitions = {}
    for i in range(4):
        transitions[f"t{i}"] = {
            kind: {p: chance.randint(1, 3) for p in chance.sample([*places], chance.randrange(3))}
            for kind in KINDS
        } | {
            "when": "n.p0 < 7",
            "priority": chance.randrange(3),
            "controllable": chance.random() < 0.5,
            "observable": chance.random() < 0.5,
            "do": ["x = x + 1", "x = 2 * x"],
            chance.choice(["after", "takes"]): chance.choice(["1s", "uniform(1s, 2s)"]),
        }
    return {"places": places, "transitions": transitions}


def arcs_in(text):
    """Reads the arcs as a tool would that knows nothing of Holon."""
    found = []
    for arc in ElementTree.fromstring(text).findall(".//{*}arc"):
        label = arc.find("{*}type")
        kind = "normal" if label is None else label.get("value")
        weight = int(arc.findtext("{*}inscription/{*}text", "1"))
        found.append((arc.get("source"), arc.get("target"), kind, weight))
    return sorted(found)


def arcs_of(net):
    wanted = []
    for name, arcs in net["transitions"].items():
        wanted += [(p, name, "normal", w) for p, w in arcs["from"].items()]
        wanted += [(name, p, "normal", w) for p, w in arcs["to"].items()]
        wanted += [(p, name, "inhibitor", w) for p, w in arcs["unless"].items()]
        for p, w in arcs["needs"].items():
            loop = [(p, name, "normal", w), (name, p, "normal", w)]
            wanted += [(p, name, "test", w)] if p in arcs["from"] else loop
    return sorted(wanted)


class Export(harness.Case):
    def export(self, file, form, *options):
        done = harness.holon("export", file, "--format", form, *options)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def refusal(self, *arguments):
        done = harness.holon(*arguments)
        self.assertEqual(done.returncode, 2, done.stderr)
        return done.stderr

    def drawn(self, **net):
        shutil.copy(AIRLOCK / "doors.pnml", self.folder)
        return self.write(scenario({"file": "doors.pnml", **net}))

    def test_random_nets_come_back_from_pnml_with_all_they_had(self):
        for seed in range(1 if harness.SANITIZED else 5):
            net = random_net(random.Random(seed))
            written = self.write(scenario(net, params={"x": 0}))
            text = self.export(written, "pnml")
            self.assertEqual(arcs_in(text), arcs_of(net))
            for flag in "controllable", "observable":
                lacking = sum(not t[flag] for t in net["transitions"].values())
                self.assertEqual(text.count(f"<{flag}>false<"), lacking)
            self.assertEqual(self.export(self.write(text, "n.pnml"), "pnml"), text)
            drawn = self.write(scenario({"file": "n.pnml"}, params={"x": 0}), "drawn.yaml")
            self.assertEqual(self.export(drawn, "dot"), self.export(written, "dot"))

    def test_pictures_show_settings_and_keep_names_as_text(self):
        texts = [*ElementTree.fromstring(self.export(AIRLOCK / "main.yaml", "svg")).itertext()]
        self.assertLessEqual({"when: inside_button", "after: 5s", "dwell: 2s", "●"}, {*texts})
        name = '<b>"\\N&amp;</b>\\'
        place = ElementTree.tostring(ElementTree.Element("place", id="p", name=name), "unicode")
        file = self.write(f"<pnml><net>{place}</net></pnml>", "odd.xml")
        for form in "svg", "pnml":
            self.assertIn(name, ElementTree.fromstring(self.export(file, form)).itertext())

    def test_an_editors_positions_are_kept_also_from_utf16(self):
        text = (AIRLOCK / "doors.pnml").read_text().replace("UTF-8", "UTF-16")
        (self.folder / "wide.xml").write_bytes(text.encode("utf-16"))
        self.assertIn('<position x="540" y="140"/>', self.export(self.folder / "wide.xml", "pnml"))

    def test_a_large_file_is_read_and_a_deep_one_refused(self):
        places = "".join(f'<place id="p{i}"/>' for i in range(500))
        file = self.write(f"<pnml><net>{places}{' ' * 5_000_000}</net></pnml>", "large.pnml")
        self.assertEqual(self.export(file, "svg").count("<ellipse"), 500)
        deep = self.write("<pnml><net>" + "<page>" * 1000, "deep.pnml")
        self.assertIn("limit of 200 levels", self.refusal("export", deep, "--format", "dot"))

    def test_a_refusal_lists_the_choices_and_leaves_the_output(self):
        out = self.write("kept", "out.svg")
        main = AIRLOCK / "main.yaml"
        self.assertIn("it has doors", self.refusal("export", main, "--net", "x", "-o", out))
        self.assertIn("pnml, svg, dot", self.refusal("export", main))
        self.assertEqual(out.read_text(), "kept")
        self.refusal("export", self.drawn(), "-o", self.folder / "doors.pnml")

    def test_a_scenario_replaces_tokens_and_adds_arcs(self):
        file = self.drawn(places={"p2": 7}, transitions={"Open_inner": {"from": "Outer_door_open"}})
        text = self.export(file, "pnml")
        self.assertIn("<initialMarking><text>7<", text)
        sources = [arc[0] for arc in arcs_in(text) if arc[1] == "Open_inner"]
        self.assertEqual(sources, ["Both_doors_shut", "Outer_door_open"])

    def test_an_unknown_name_gets_a_suggestion(self):
        errors = self.refusal("check", self.drawn(transitions={"open_outer": {"after": "1s"}}))
        self.assertIn("no transition 'open_outer'; did you mean 'Open_outer'?", errors)

    def test_a_broken_file_gives_one_error_at_its_own_line(self):
        self.write("<pnml><net>\n<place/></net></pnml>", "n.pnml")
        file = self.write(scenario({"file": "n.pnml"}, values={"v": "n.p"}))
        self.assertRegex(self.refusal("check", file), r"\A\S*n.pnml:2:1: this <place> has no id\n")

    def test_unit_processes_get_the_file(self):
        alone = self.result("sim", AIRLOCK / "main.yaml")
        apart = self.result("sim", AIRLOCK / "main.yaml", "--processes")
        self.assertEqual(apart["trace_hash"], alone["trace_hash"])

    def test_the_editors_files_survive_being_written(self):
        files = sorted(harness.DATA.glob("nets/editors/*ml"))
        if not files or harness.SANITIZED:
            self.skipTest("needs the outside data and an optimised build")
        for file in files:
            text = self.export(file, "pnml")
            again = self.write(text, "again.pnml")
            self.assertEqual(self.export(again, "dot"), self.export(file, "dot"), file)


if __name__ == "__main__":
    harness.main()
