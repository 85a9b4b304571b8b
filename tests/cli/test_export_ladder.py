"""holon export --format ld and ladder-html: the form of the files, apart from what they compute."""

import functools
import html.parser
import itertools
import json
import re
import unittest

from lxml import etree

import harness

SCHEMA = harness.DATA / "plcopen" / "tc6_xml_v201.xsd"
UNITS = [
    ("wagons", "yard"),
    ("metro", "metro"),
    ("steam-generator", "boiler"),
    ("two-tanks", "tanks"),
    ("three-tanks", "batch"),
    ("flour-transport", "line"),
    ("waterworks", "north"),
    ("waterworks", "south"),
    ("waterworks", "well"),
]
if harness.SANITIZED:
    UNITS = [("wagons", "yard"), ("waterworks", "north")]
HOSTILE = '<script>a</script> & "b" ]]> ñ'


def export(path, unit, form):
    done = harness.holon("export", path, "--unit", unit, "--format", form)
    assert done.returncode == 0, done.stderr
    return done.stdout


@functools.cache
def shipped(name, unit, form):
    return export(harness.SCENARIOS / f"{name}.yaml", unit, form)


def projects():
    return [etree.fromstring(shipped(*unit, "ld").encode()) for unit in UNITS]


def bodies():
    return [body for project in projects() for body in project.iter("{*}LD")]


def tag(element):
    return etree.QName(element).localname


def point(element):
    return int(element.get("x")), int(element.get("y"))


def corners(element):
    x, y = point(element.find("{*}position"))
    return x, y, x + int(element.get("width")), y + int(element.get("height"))


def pins(element, side):
    x, y, _, _ = corners(element)
    found = {pin: point(pin.find("{*}relPosition")) for pin in element.iter("{*}" + side)}
    return {pin: (x + dx, y + dy) for pin, (dx, dy) in found.items()}


def meet(one, other):
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]


def networks(body):
    """Returns the elements of each pair of rails, with the comments that stand before it."""
    found = [[]]
    for element in body:
        found[-1].append(element)
        if tag(element) == "rightPowerRail":
            found.append([])
    return found[:-1]


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.ids, self.links, self.text = [], [], [], ""
        self.feed(text)

    def handle_starttag(self, name, attributes):
        self.tags.append(name)
        self.ids += [value for key, value in attributes if key == "id"]
        self.links += [value for key, value in attributes if key in ("href", "src")]

    def handle_data(self, data):
        self.text += data


class Xml(harness.Case):
    @unittest.skipUnless(SCHEMA.exists(), "needs the PLCopen schema")
    def test_every_export_is_valid_plcopen(self):
        schema = etree.XMLSchema(etree.parse(str(SCHEMA)))
        for project in projects():
            schema.assertValid(project)

    def test_each_network_has_a_comment_and_lies_below_the_one_before(self):
        for body in bodies():
            bottom = 0
            for network in networks(body):
                rail = [tag(element) for element in network].index("leftPowerRail")
                self.assertRegex("".join(network[rail - 1].itertext()), r"^Rung \d+.*: \S")
                self.assertGreater(min(corners(element)[1] for element in network), bottom)
                bottom = max(corners(element)[3] for element in network)

    def test_elements_do_not_overlap(self):
        for network in itertools.chain(*map(networks, bodies())):
            for one, other in itertools.combinations(map(corners, network), 2):
                self.assertFalse(meet(one, other), (one, other))

    def test_wires_run_from_pin_to_pin_at_right_angles_and_through_nothing(self):
        for network in itertools.chain(*map(networks, bodies())):
            boxes, earlier = list(map(corners, network)), {}
            for element in network:
                for pin, at in pins(element, "connectionPointIn").items():
                    self.assertIsNotNone(pin.find("{*}connection"))
                    for wire in pin.findall("{*}connection"):
                        points = list(map(point, wire))
                        self.assertEqual(points[0], at)
                        self.assertIn(points[-1], earlier[wire.get("refLocalId")])
                        for (x, y), (u, v) in itertools.pairwise(points):
                            self.assertTrue(x == u or y == v)
                            run = min(x, u), min(y, v), max(x, u), max(y, v)
                            self.assertFalse(any(meet(run, box) for box in boxes))
                earlier[element.get("localId")] = pins(element, "connectionPointOut").values()

    def test_file_order_position_and_execution_order_agree(self):
        for body in bodies():
            ids = [element.get("localId") for element in body]
            self.assertEqual(len(ids), len(set(ids)))
            tops = [corners(it)[1] for it in body if tag(it) in ("coil", "outVariable")]
            self.assertEqual(tops, sorted(set(tops)))
            order = [int(coil.get("executionOrderId")) for coil in body.findall("{*}coil")]
            self.assertEqual(order, list(range(1, len(order) + 1)))

    def test_no_box_has_an_execution_order_which_beremiz_would_run_ahead_of_the_coils(self):
        numbered = {tag(it) for body in bodies() for it in body if it.get("executionOrderId")}
        self.assertEqual(numbered, {"coil"})

    def test_located_variables_have_lists_of_their_own(self):
        kinds = {
            frozenset("address" in variable.attrib for variable in listed)
            for project in projects()
            for listed in project.iter("{*}localVars", "{*}globalVars")
        }
        self.assertEqual(kinds, {frozenset([True]), frozenset([False])})


class Both(harness.Case):
    def test_a_second_export_is_the_same(self):
        for form in "ld", "ladder-html":
            again = export(harness.SCENARIOS / "wagons.yaml", "yard", form)
            self.assertEqual(again, shipped("wagons", "yard", form))
        self.assertIn('creationDateTime="1970-', shipped("wagons", "yard", "ld"))

    def test_the_page_draws_every_network_and_its_links_lead_somewhere(self):
        for unit, project in zip(UNITS, projects()):
            text = shipped(*unit, "ladder-html")
            rails = list(project.iter("{*}leftPowerRail"))
            self.assertEqual(text.count('<svg class="network"'), len(rails))
            page = Page(text)
            self.assertEqual(len(page.ids), len(set(page.ids)))
            self.assertLessEqual(set(page.links), {"#" + name for name in page.ids})

    def test_the_table_of_symbols_names_the_rung_that_drives_an_output(self):
        text = shipped("wagons", "yard", "ladder-html")
        row = re.search(r"<tr><td>D1</td>.*?<td>(%QX[\d.]+)</td>.*?href=\"#(.*?)\"", text)
        rung = re.search(rf'(?s)id="{row[2]}">.*?</figure>', text)[0]
        self.assertIn(">D1</text>", rung)
        self.assertIn(f">{row[1]}</text>", rung)

    def test_a_global_is_listed_once_with_its_uses_in_every_block(self):
        text = shipped("waterworks", "north", "ladder-html")
        (row,) = re.findall(r"<tr><td>duty_running</td>.*", text)
        written, read = (set(re.findall(r'"#(\w+)-', cell)) for cell in row.split("<td>")[-2:])
        self.assertEqual(written, {"north_round"})
        self.assertLessEqual({"north_main", "north_round"}, read)

    def test_users_text_stays_text(self):
        unit = {
            "inputs": {"a": {"type": "bool"}},
            "outputs": {"b": {"type": "bool", "value": "a"}},
            "description": HOSTILE,
        }
        path = self.write(json.dumps({"holon": 1, "duration": "1s", "units": {"u": unit}}))
        project = etree.fromstring(export(path, "u", "ld").encode())
        self.assertIn(HOSTILE, "".join(project.itertext()))
        page = Page(export(path, "u", "ladder-html"))
        self.assertIn(HOSTILE, page.text)
        self.assertNotIn("script", page.tags)


if __name__ == "__main__":
    harness.main()
