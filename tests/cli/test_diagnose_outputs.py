"""The ranking of units, the report and the net of `holon diagnose`."""

import re
import unittest
from xml.etree import ElementTree

from harness import DATA, SCENARIOS, Case, holon, main

LINE = """
    holon: 1
    units:
      saw: {operations: {cut: 2s}}
      mill: {operations: {shape: 5s}}
      packer: {operations: {pack: 1s}}
    products:
      part: [cut, shape, pack]
    goals:
      batch: {make: {part: 10}}
"""

PUMPS = """
    holon: 1
    duration: 20s
    units:
      cheap: {activities: {supply: {makes: {water: 1}, max: 4, cost: 1}}}
      dear: {activities: {supply: {makes: {water: 1}, max: 8, cost: 2}}}
    goals:
      town: {deliver: {water: 6}}
"""

DELAYS = """
    holon: 1
    duration: 40s
    types:
      station:
        params: {pause: }
        nets:
          work:
            places: {idle: 1, busy: 0}
            transitions:
              begin: {from: idle, to: busy, when: time >= pause}
              end: {from: busy, to: idle, after: 1s}
    units:
      early: {type: station, params: {pause: 10s}}
      late: {type: station, params: {pause: 30s}}
"""


def cycles(count, names="a,b"):
    """Two signals that count round in Gray code, a step a second."""
    codes = "0,0", "1,0", "1,1", "0,1"
    return f"time,{names}\n" + "".join(f"{i},{codes[i % 4]}\n" for i in range(4 * count + 1))


class Ranking(Case):
    def rank(self, log, *options):
        return {it["unit"]: it for it in self.result("diagnose", log, *options)["unit_ranking"]}

    def simulate(self, scenario):
        trace = self.folder / "trace.csv"
        self.result("sim", self.write(scenario), "--trace", trace)
        return trace

    def test_the_slowest_machine_of_a_line_comes_first(self):
        trace = self.simulate(LINE)
        units = self.rank(trace)
        self.assertEqual(list(units), ["mill", "saw", "packer"])
        self.assertAlmostEqual(units["mill"]["longest_active_s"], 50, delta=0.2)
        self.assertAlmostEqual(units["mill"]["bottleneck_share"], 50 / 53, delta=0.01)
        self.assertEqual(units["packer"]["active_periods"], 10)
        self.assertRegex(holon("diagnose", trace).stdout, r"(?s)busiest.*mill\n.*saw\n.*packer\n")

    def test_an_activity_is_active_only_at_its_limit(self):
        units = self.rank(self.simulate(PUMPS))
        self.assertGreater(units["cheap"]["active_share"], 0.9)
        self.assertAlmostEqual(units["dear"]["utilisation"], 0.25, delta=0.02)
        self.assertEqual(units["dear"]["active_share"], 0)

    def test_a_unit_with_only_a_net_is_active_while_a_delay_runs(self):
        units = self.rank(self.simulate(DELAYS))
        self.assertAlmostEqual(units["early"]["utilisation"], 0.75, delta=0.01)
        self.assertAlmostEqual(units["late"]["utilisation"], 0.25, delta=0.01)

    def test_other_logs_show_units_by_name_or_by_option(self):
        log = self.write(cycles(5, "Press_Busy,Oven_Running"), "log.csv")
        self.assertEqual(set(self.rank(log)), {"Press", "Oven"})
        self.assertEqual(list(self.rank(log, "--active", "*_Busy")), ["Press"])
        self.assertEqual(self.rank(log, "--active", "cell=*")["cell"]["utilisation"], 0.75)
        refused = holon("diagnose", log, "--active", "none*")
        self.assertEqual(refused.returncode, 2)
        self.assertIn("'none*' fits no signal", refused.stderr)
        self.assertEqual(self.rank(self.write(cycles(5), "plain.csv")), {})


class Files(Case):
    def report(self, log, *options, status=0):
        path = self.folder / "report.html"
        self.result("diagnose", log, "--report", path, *options, status=status)
        text = path.read_text()
        self.assertNotRegex(text, r"<script|https?://|\bnan\b|\binf\b")
        return {it.get("id"): it for it in ElementTree.fromstring(text).iter("section")}

    def words(self, section):
        return " ".join(section.itertext())

    def test_the_report_draws_signals_diagram_and_graph_and_keeps_names_as_text(self):
        sections = self.report(self.write(cycles(30, "<b>&x,b"), "log.csv"))
        self.assertIn("<b>&x", self.words(sections["signals"]))
        self.assertIn("The first visits", self.words(sections["evolution"]))
        kinds = [it.get("class") for it in sections["graph"].iter("g")]
        self.assertEqual((kinds.count("node"), kinds.count("edge")), (4, 4))
        self.assertIn("0, 1, 2, 3", self.words(sections["sequences"]))
        self.assertNotIn("deviations", sections)

    def test_a_deviation_late_in_a_log_is_drawn_close_up(self):
        model = self.folder / "model.yaml"
        self.result("diagnose", self.write(cycles(30), "good.csv"), "--learn", model)
        stuck = self.write(cycles(50) + "201,1,0\n9000,1,0\n", "stuck.csv")
        sections = self.report(stuck, "--model", model, status=1)
        self.assertIn("stuck", self.words(sections["deviations"]))
        self.assertIn("1 ✕", self.words(sections["graph"]))
        close = self.words(sections["evolution"]).split("Around the first deviation")[1]
        self.assertIn("200 s", close)
        self.assertNotIn(" 100 s", close)

    def test_many_states_give_a_graph_of_the_most_visited(self):
        rows = "".join(f"{i},{i * i % 61}\n" for i in range(1000))
        sections = self.report(self.write("time,step\n" + rows, "log.csv"), "--signals", "step")
        self.assertIn("30 of 31 states", self.words(sections["graph"]))

    @unittest.skipUnless((DATA / "logs").is_dir(), "needs the real logs")
    def test_real_logs_give_a_few_states_with_no_options(self):
        for log in (DATA / "logs").glob("*.csv"):
            rows = self.report(log)["statistics"].findall("table[@id='states']/tbody/tr")
            self.assertTrue(2 <= len(rows) <= 60, (log, len(rows)))

    def test_the_net_has_the_states_and_successions_of_the_log(self):
        trace, net = self.folder / "trace.csv", self.folder / "seen.pnml"
        self.result("sim", SCENARIOS / "elevator.yaml", "--trace", trace)
        self.assertIn("graph", self.report(trace, "--net", net))
        verdict = self.result("verify", net)
        self.assertEqual((verdict["states"], verdict["edges"], verdict["live"]), (8, 9, True))
        marked = re.search(r'<place id="(\w+)">(?:(?!</place>).)*<initialM', net.read_text(), re.S)
        self.assertEqual(marked[1], "state_0")

    def test_neither_file_replaces_the_log_or_the_model(self):
        log, model = self.write(cycles(5), "log.csv"), self.folder / "model.yaml"
        self.result("diagnose", log, "--learn", model)
        before = log.read_text(), model.read_text()
        for option in "--report", "--net":
            for path in log, model, self.folder / "no" / "folder":
                self.assertEqual(
                    holon("diagnose", log, "--model", model, option, path).returncode, 2
                )
        self.assertEqual((log.read_text(), model.read_text()), before)


if __name__ == "__main__":
    main()
