"""`holon sim --report`: the page is read as strict XML and compared with --json."""

import json
import os
import re
from xml.etree import ElementTree

from harness import SCENARIOS, Case, holon, main

WATERWORKS = SCENARIOS / "waterworks.yaml"
HOSTILE = "</text></title><script>alert(1)</script>\"'><img src=x onerror=y>&amp; %s é"
TAGS = set(
    "html head meta title style body h1 h2 p nav a section div span dl dt dd footer table caption "
    "thead tbody tr th td figure figcaption svg pattern rect path text g".split()
)

# A wave that changes at every scan, and one scan at which it leaps and a lamp is lit.
SPIKE = """
    holon: 1
    duration: 1h
    units:
      rig:
        scan: 50ms
        outputs:
          wave: {unit: bar, value: "if abs(time - 1234.5) < 0.01 then 100 else sin(time)"}
          lamp: {type: bool, value: abs(time - 1234.5) < 0.01}
    """


def text(element):
    return "".join(element.itertext())


def rows(page, table):
    found = page.findall(f".//table[@id='{table}']/tbody/tr")
    return [[text(cell).removeprefix("▲ ") for cell in row] for row in found]


def number(cell):
    return float(cell.split()[0])


def sections(page):
    return [section.get("id") for section in page.iter("section")]


def chart(page, title):
    return next(svg for svg in page.iter("svg") if svg.get("aria-label") == title)


def styled(element, style):
    return [each for each in element.iter() if style in each.get("class", "").split()]


def share(svg, x):
    """Returns how far through the run a position is."""
    field = styled(svg, "field")[0]
    return (float(x) - float(field.get("x"))) / float(field.get("width"))


def strokes(svg, pen="line0"):
    """Returns each unbroken stroke of a line, as shares of the run and values on the axis."""
    ticks = [(float(tick.get("y")) - 4, float(tick.text)) for tick in styled(svg, "end")]
    (y0, low), (y1, high) = ticks[0], ticks[-1]
    found, x, y = [], 0.0, 0.0
    for command, place in re.findall(r"([MLHV])([^MLHV]+)", styled(svg, pen)[0].get("d")):
        numbers = [float(each) for each in place.split()]
        x = x if command == "V" else numbers[0]
        y = y if command == "H" else numbers[-1]
        found += [[]] if command == "M" else []
        found[-1].append((share(svg, x), low + (high - low) * (y - y0) / (y1 - y0)))
    return found


class Report(Case):
    def report(self, *arguments, status=0):
        self.path = self.folder / "out.html"
        result = self.result("sim", *arguments, "--report", self.path, status=status)
        page = ElementTree.parse(self.path).getroot()
        self.assertLessEqual({each.tag for each in page.iter()}, TAGS)
        for element in page.iter():
            for name, value in element.attrib.items():
                self.assertFalse(name.startswith("on") or name == "src", name)
                self.assertTrue(name != "href" or value[1:] in sections(page), value)
                self.assertFalse(name in ("d", "x", "y", "width") and re.search("nan|inf", value))
        self.assertNotRegex(text(page.find("head/style")), r"url\((?!#)|@import")
        return page, result

    def test_the_waterworks_page_agrees_with_the_result(self):
        page, result = self.report(WATERWORKS)
        self.assertEqual(
            " ".join(sections(page)),
            "summary expectations trends actuators agreements throughput utilisation story",
        )
        facts = {text(fact[0]): text(fact[1]) for fact in page.find(".//dl")}
        self.assertEqual(facts["Trace hash"], result["trace_hash"])
        self.assertEqual(int(facts["Messages"]), result["messages"])
        self.assertAlmostEqual(float(facts["Last cost"]), result["agreement"]["cost"], 4)
        self.assertEqual(
            rows(page, "verdicts"),
            [["held", e["text"], f"waterworks.yaml:{e['line']}"] for e in result["expectations"]],
        )
        self.assertEqual(
            {row[0]: int(row[1]) for row in rows(page, "firings")},
            {name: count for name, count in result["firings"].items() if count},
        )
        self.assertEqual(
            {row[0]: float(row[2]) for row in rows(page, "activities")},
            {name: round(rate, 4) for name, rate in result["agreement"]["rates"].items()},
        )
        self.assertEqual(rows(page, "duties")[0][:4], ["north.pump", "2", "1", "178 s"])
        timing = chart(page, "State by feedback")
        (fault,) = styled(timing, "fault")
        self.assertAlmostEqual(480 * share(timing, fault.get("x")), 122, delta=0.2)
        (cost,) = strokes(chart(page, "Cost of the agreement"))
        self.assertEqual([round(value) for _, value in cost], [102, 102, 150, 150, 102, 102])
        loop = chart(page, "south.flow_loop")
        self.assertIn("m3/h", text(loop))
        self.assertAlmostEqual(strokes(loop)[0][-1][1], result["final"]["south.flow"], delta=0.1)

    def test_a_report_changes_nothing_and_is_the_same_from_separate_processes(self):
        arguments = WATERWORKS, "--duration", "130s"
        _, result = self.report(*arguments)
        self.assertEqual(result, self.result("sim", *arguments))
        alone = self.path.read_bytes()
        self.report(*arguments, "--processes")
        self.assertEqual(self.path.read_bytes(), alone)

    def test_the_gantt_chart_and_the_machines_agree_with_the_schedule(self):
        page, result = self.report(SCENARIOS / "machine-shop.yaml")
        self.assertEqual({"actuators", "agreements"} & set(sections(page)), set())
        gantt = chart(page, "Tasks as they were done")
        bars = [bar for bar in gantt.iter("rect") if bar.find("title") is not None]
        self.assertEqual(
            sorted(round(share(gantt, bar.get("x")) * result["time_s"], 1) for bar in bars),
            sorted(round(task["start_s"], 1) for task in result["schedule"]),
        )
        self.assertEqual([row[0] for row in rows(page, "machines")], ["lathe", "centre"])
        for name, count, busy, used in rows(page, "machines"):
            own = [t["end_s"] - t["start_s"] for t in result["schedule"] if t["unit"] == name]
            self.assertEqual(int(count), len(own))
            self.assertAlmostEqual(number(busy), sum(own))
            self.assertAlmostEqual(number(used), 100 * sum(own) / result["time_s"], delta=0.06)
        self.assertEqual(rows(page, "products")[0][:4], ["batch", "shaft", "met", "3 of 3"])

    def test_a_failed_expectation_and_a_shortfall_are_shown(self):
        page, result = self.report(WATERWORKS, "--set", "town.water=120", status=1)
        failed = [each for each in result["expectations"] if each["verdict"] == "failed"]
        self.assertIn(f"{len(failed)} of 4 expectations failed", text(styled(page, "verdict")[0]))
        first = rows(page, "verdicts")[0]
        self.assertIn("FAILED", first[0])
        self.assertEqual(first[3], f"at 110 s, with {failed[0]['values']}")
        (short,) = strokes(chart(page, "▲ Shortfall of water"), "line6")
        self.assertAlmostEqual(short[0][1], 120 - 50 - 45, delta=0.1)

    def test_hostile_text_stays_text(self):
        gauge = {"inputs": {"level": {"unit": HOSTILE}}, "plant": {"sensors": {"level": "time"}}}
        scenario = {
            "holon": 1,
            "name": HOSTILE,
            "description": HOSTILE + "\n\x1b",
            "duration": "2s",
            "units": {"rig": {**gauge, "alarms": {"high": {"when": "level > 1"}}}},
            "expect": [{"name": HOSTILE, "always": "rig.level < 1"}],
        }
        scenario["units"]["rig"]["alarms"]["high"]["message"] = HOSTILE
        name = os.fsdecode(b"<b>\xff\xc0\x80\xed\xa0\x80.yaml")
        path = self.write(json.dumps(scenario, ensure_ascii=False), name)
        done = holon("sim", path, "--report", self.folder / "out.html", errors="replace")
        self.assertEqual(done.returncode, 1, done.stderr)
        page = ElementTree.parse(self.folder / "out.html").getroot()
        self.assertLessEqual({each.tag for each in page.iter()}, TAGS)
        self.assertEqual(text(page.find("body/h1")), HOSTILE)
        self.assertEqual(text(styled(page, "description")[0]).strip(), HOSTILE)
        self.assertIn(HOSTILE, [each.text for each in chart(page, "rig.level").iter("text")])
        self.assertIn(HOSTILE, rows(page, "verdicts")[0][1])
        self.assertIn(HOSTILE, rows(page, "lines")[0][2])

    def test_a_spike_of_one_scan_survives_and_the_size_stays_bounded(self):
        page, _ = self.report(self.write(SPIKE))
        (wave,) = strokes(chart(page, "rig.wave"))
        when, peak = max(wave, key=lambda point: point[1])
        self.assertAlmostEqual(peak, 100, delta=0.2)
        self.assertAlmostEqual(3600 * when, 1234.5, delta=1)
        (pulse,) = styled(chart(page, "On/off signals and places"), "on")
        self.assertGreaterEqual(float(pulse.get("width")), 1)
        self.report(self.write(SPIKE), "--duration", "8h")
        self.assertLess(self.path.stat().st_size, 80_000)

    def test_a_failed_sensor_leaves_a_gap(self):
        path = self.write(
            """
            holon: 1
            duration: 100s
            units: {rig: {inputs: {level: {unit: m}}, plant: {sensors: {level: time}}}}
            events: [{at: 40s, do: rig.level.break}, {at: 60s, do: rig.level.repair}]
            """
        )
        before, after = strokes(chart(self.report(path)[0], "rig.level"))
        self.assertAlmostEqual(before[-1][0], 0.4, delta=0.01)
        self.assertAlmostEqual(after[0][0], 0.6, delta=0.01)

    def test_the_loop_of_a_dead_unit_is_not_drawn(self):
        path = self.write(WATERWORKS.read_text().replace("do: north.pump.break", "kill: north"))
        page, _ = self.report(path, "--duration", "200s")
        (flow,) = strokes(chart(page, "north.flow_loop"))
        self.assertAlmostEqual(200 * flow[-1][0], 120, delta=0.5)
        self.assertEqual(rows(page, "units")[0][3], "40.0 %")

    def test_late_tasks_stand_out(self):
        shop = (SCENARIOS / "machine-shop.yaml").read_text()
        page, result = self.report(self.write(shop.replace("shaft: 3}", "shaft: 3}, due: 9s")))
        late = [task for task in result["schedule"] if task["end_s"] > 9]
        self.assertEqual(len(styled(chart(page, "Tasks as they were done"), "late")), len(late))
        self.assertEqual(rows(page, "products")[0][2], f"met; {result['makespan_s'] - 9:g} s late")

    def test_a_long_story_keeps_its_start_and_its_end(self):
        events = [{"at": f"{i}s", "do": "rig.pump.reset"} for i in range(1, 701)]
        units = {"rig": {"actuators": {"pump": {"kind": "motor"}}}}
        scenario = {"holon": 1, "duration": "701s", "units": units, "events": events}
        story = rows(self.report(self.write(json.dumps(scenario)))[0], "lines")
        self.assertIn("200 lines are left out", story.pop(250)[2])
        self.assertEqual([number(row[0]) for row in story], [*range(1, 251), *range(451, 701)])

    def test_many_units_meet_stated_caps_and_plot_chooses(self):
        many = "".join(f"  s{i}: {{type: station, params: {{price: 9}}}}\n" for i in range(107))
        path = self.write(WATERWORKS.read_text().replace("  well: {", many + "  well: {"))
        page, _ = self.report(path, "--duration", "5s")
        self.assertEqual(len(styled(page, "trend")), 12)
        self.assertIn("98 more were left out", text(page))
        self.assertIn("100 of 110 actuators", text(page))
        self.assertEqual(len(styled(page.find(".//section[@id='actuators']"), "end")), 100)
        chart(page, "well.flow_loop")  # it comes last, but an expectation names it
        page, _ = self.report(path, "--duration", "5s", "--plot", "s99.flow", "--plot=north.speed")
        drawn = styled(page.find(".//section[@id='trends']"), "chart")
        self.assertEqual([svg.get("aria-label") for svg in drawn], ["s99.flow", "north.speed"])

    def test_every_shipped_scenario_gives_a_page_even_if_it_fails_or_takes_no_time(self):
        for path in sorted(SCENARIOS.glob("*.yaml")):
            for duration in "0s", "20s":
                with self.subTest(path=path.name, duration=duration):
                    status = holon("sim", path, "--duration", duration).returncode
                    page, _ = self.report(path, "--duration", duration, status=status)
                    self.assertEqual("The run failed" in text(page), status == 3)
                    self.assertNotRegex(text(page.find("body")), r"\b(nan|inf)\b")

    def test_bad_options_are_refused_before_simulating(self):
        scenario = self.write(WATERWORKS.read_text())
        old = self.write("kept", "old.html")
        both = self.folder / "both"
        for arguments, complaint in (
            (["--report", self.folder / "no" / "out.html"], "cannot write"),
            (["--report", self.folder], "cannot write"),
            (["--report", scenario], "would overwrite"),
            (["--report", "-"], "a file of its own"),
            (["--report", both, "--trace", both], "a file of its own"),
            (["--plot", "north.flow"], "add --report"),
            (["--report", old, "--plot", "north.flwo"], "did you mean 'north.flow'"),
            (["--report", old, *["--plot=north.flow"] * 33], "at most 32"),
        ):
            done = holon("sim", scenario, *arguments)
            self.assertEqual((done.returncode, done.stdout), (2, ""), arguments)
            self.assertIn(complaint, done.stderr)
        self.assertEqual(old.read_text(), "kept")

    def test_a_full_disk_fails_the_run(self):
        result = self.result("sim", WATERWORKS, "--report", "/dev/full", status=3)
        self.assertFalse(result["ok"])


if __name__ == "__main__":
    main()
