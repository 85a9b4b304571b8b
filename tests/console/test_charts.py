"""The console's Negotiation and Trends views, in a real browser."""

import csv
import urllib.parse
import urllib.request

from browser import BrowserCase
from harness import HOLON, main, steady_waterworks, wait_for
from selenium.webdriver import ActionChains, Keys

CHARTS = """
return [...document.querySelectorAll(arguments[0])].map(Chart.getChart).map((chart) => ({
  range: [chart.scales.x.min, chart.scales.x.max],
  lines: chart.data.datasets.map((line) => line.data.map((point) => point.y)),
}));
"""
ROWS = """
return [...document.querySelectorAll(".outcome tbody tr")].map((row) =>
  [...row.cells].map((cell) => cell.textContent.replaceAll("\\u00a0", " ")));
"""
STEPS = 'return [...document.querySelectorAll(".sequence .label")].map((node) => node.textContent);'

SHOP = """
    holon: 1
    name: shop
    units:
      lathe: {operations: {turn: 4s}}
      press: {operations: {drill: 2s}}
    products:
      shaft: [turn, drill]
    goals:
      batch: {make: {shaft: 3}, due: 25s}
    negotiation: {lease: 1min}
    """


class Charts(BrowserCase):
    def open(self, scenario, view):
        options = "--speed", 10, "--duration", "forever", "--console", "127.0.0.1:0"
        running = self.watch(HOLON, "run", scenario, *options)
        self.browser.get(running.expect(r"console is at (\S+/)")[1] + view)

    def waterworks(self):
        """Without its story, so that nothing changes until the test asks."""
        text = steady_waterworks()
        return self.write(text + "\nnegotiation: {lease: 1min}\n")

    def read(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def wait_for_rows(self, *rows):
        wait_for(lambda: self.read(ROWS) == list(rows), f"the table {rows}")

    def test_rates_are_explained_and_the_latest_is_followed(self):
        self.open(self.waterworks(), "#negotiation")
        self.wait_for_rows(
            ["north", "makes 60 m3/h of water", "1 per m3/h", "1.4 per m3/h", "At its limit"],
            ["south", "makes 30 m3/h of water", "1.4 per m3/h", "1.4 per m3/h", "Marginal"],
            ["well", "nothing", "2 per m3/h", "1.4 per m3/h", "Too dear"],
        )
        self.find(".outcome-words", "north with 60")
        self.assertAlmostEqual(self.read(CHARTS, ".prices canvas")[0]["lines"][0][-1], 1.4)
        ending = ["Offers", "Can you run your share?", "Answers", "Run it", "Confirmations"]
        wait_for(lambda: self.read(STEPS)[-5:] == ending, "the commitment")
        self.assertRegex(self.read(STEPS)[0], "^Round 1")
        first = self.find('.conversation-list [aria-pressed="true"]')

        address = urllib.parse.urljoin(self.browser.current_url, "/api/command")
        urllib.request.urlopen(address, b'{"command": "north.pump.break"}', timeout=60).close()
        self.find(".outcome-words", "Not available: north")
        self.find(".outcome-words", "well with 40")
        first.click()
        self.find(".outcome-words", "north with 60")
        self.press("button", "Follow the latest")
        self.find(".outcome-words", "Not available: north")

    def test_orders_show_awards_and_planned_against_actual(self):
        self.open(self.write(SHOP), "#negotiation")
        self.find(".gantt-legend", "6 of 6 tasks done")
        self.assertEqual(self.count(".gantt .bar.planned"), 6)
        self.assertEqual(self.count(".gantt .bar.done"), 6)
        self.assertEqual(self.count(".gantt line.due"), 1)
        self.press(".conversation-list button:last-child")
        self.wait_for_rows(
            ["lathe", "turn in 4 s", "3 × turn", "no change", "Fastest at turn"],
            ["press", "drill in 2 s", "3 × drill", "no change", "Fastest at drill"],
        )
        self.assertEqual(self.read(STEPS)[:3], ["Who can do this work?", "Bids", "Awards"])

    def test_a_trend_zooms_and_exports_what_is_shown(self):
        self.open(self.waterworks(), "#trends?signals=north.flow,north.speed")

        def charts():
            return self.read(CHARTS, ".trend-plot canvas")

        def changed(before):
            wait_for(lambda: charts()[0]["range"] != before, "another range")
            return charts()[0]["range"]

        wait_for(lambda: charts() and any(charts()[0]["lines"][0]), "points")
        wait_for(lambda: charts()[0]["range"][1] > 30, "half a minute of history")
        self.assertEqual(len(charts()), 2)
        drag = ActionChains(self.browser).move_to_element(self.find(".trend-plot"))
        drag.click_and_hold().move_by_offset(200, 0).release().perform()
        self.find(".trend-range", "History")
        dragged = charts()[0]["range"]
        self.assertGreater(dragged[0], 10)
        self.find(".trend-plots").send_keys(Keys.ARROW_LEFT)
        earlier = changed(dragged)
        self.assertLess(earlier[0], dragged[0])
        self.press("button", "Zoom in")
        start, end = changed(earlier)
        self.assertAlmostEqual(end - start, (dragged[1] - dragged[0]) / 2)
        self.assertEqual(charts()[1]["range"], [start, end])

        link = self.find(".trend-csv").get_attribute("href")
        query = urllib.parse.parse_qs(urllib.parse.urlsplit(link).query)
        self.assertEqual([float(query[key][0]) for key in ("from", "to")], [start, end])
        with urllib.request.urlopen(link, timeout=60) as answer:
            heading, *rows = csv.reader(answer.read().decode().splitlines())
        self.assertEqual(heading, ["time", "north.flow [m3/h]", "north.speed [%]"])
        self.assertAlmostEqual(float(rows[0][0]), start, places=2)
        self.assertLessEqual(float(rows[-1][0]), end + 0.001)

        self.press(".trend-panel button", "Live")
        self.find(".trend-range", "Live")
        self.find(".trend-picker input").send_keys("south m3/h")
        self.press(".trend-matches label", "south.flow")
        wait_for(lambda: len(charts()[0]["lines"]) == 2, "the new line")
        self.assertTrue(self.browser.current_url.endswith("=north.flow,north.speed,south.flow"))


if __name__ == "__main__":
    main()
