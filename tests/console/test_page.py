"""The console's page in a real browser, with the waterworks behind it."""

import json
import os
import pathlib
import signal

from browser import BrowserCase
from harness import HOLON, holon, main, process_status, steady_waterworks, suspend, wait_for
from selenium.webdriver import ActionChains, Keys

# Without its events, so that nothing happens but what the operator does.
WATERWORKS = steady_waterworks()
HOSTILE = "<img src=x onerror=alert(1)><b>bold</b>"
LINE = """
    holon: 1
    units:
      line:
        local: [loose]
        units:
          oven: {activities: {bake: {unit: kg/h, makes: {loose: 1}, max: 5, cost: 1}}}
          packer: {activities: {pack: {uses: {loose: 1}, makes: {boxed: 1}, max: 20}}}
      dealer: {activities: {buy: {unit: kg/h, makes: {boxed: 1}, cost: 9}}}
    goals:
      shop: {deliver: {boxed: 8}}
    """
# Stands in for a console that has started again on another scenario while the tab was hidden.
RETURN_TO_ANOTHER_SCENARIO = """
const real = fetch;
window.fetch = async (path) => {
  const answer = await (await real(path)).json();
  return new Response(JSON.stringify({ ...answer, name: "another" }));
};
document.dispatchEvent(new Event("visibilitychange"));
"""


class Page(BrowserCase):
    def open(self, view="complex", *options, scenario=WATERWORKS):
        command = HOLON, "run", self.write(scenario), "--speed", 5, "--duration", "forever"
        self.complex = self.watch(*command, *options, cwd=self.folder)
        self.url = self.complex.expect(r"console is at (http://[\d.:]+)")[1]
        self.browser.get(f"{self.url}/#{view}")

    def command(self, name):
        self.press(f"[data-command='{name}']")

    def card(self, unit, text):
        return self.find(f"[data-unit={unit}]", text)

    def type(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def console_process(self):
        listed = pathlib.Path(f"/proc/{self.complex.pid}/task/{self.complex.pid}/children")
        children = map(int, listed.read_text().split())
        return next(pid for pid in children if process_status(pid)["Name"] == "holon-console")

    def log_in(self, user, password):
        for name, text in (("user", user), ("password", password)):
            field = self.find(f".login [name={name}]")
            field.clear()
            field.send_keys(text)
        self.type(Keys.ENTER)

    def test_others_take_over_from_a_broken_pump_and_its_alarm_is_acknowledged(self):
        self.open()
        self.card("north", "60 of 60")
        self.command("north.pump.break")
        self.card("south", "50 of 50")
        self.card("well", "40 of 45")
        self.press(".banner", "1 high")
        self.press(".standing td button", "Acknowledge")
        self.find(".banner", "All acknowledged")
        self.find(".history td", "north.pump.break")
        self.press("nav a", "Complex")
        self.command("north.pump.repair")
        self.command("north.pump.reset")
        self.card("north", "60 of 60")
        self.find(".banner", "No alarms")
        self.press("[data-goal=town] button", "Change")
        self.find(".editor", "Now 90")
        self.type("200", Keys.ENTER)
        self.find("[data-goal=town]", "out of reach")
        self.find(".agreement", "Short by 45")

    def test_a_card_claims_no_capacity_that_the_unit_lacks(self):
        self.open(scenario=LINE)
        self.find("[data-unit=line] > div > .capacity", "5 of at most 20")
        self.find("[data-unit=dealer] .capacity", "3 kg/h")
        self.assertEqual(self.count("[data-unit=dealer] .gauge:not([hidden])"), 0)

    def test_a_motor_is_run_by_hand_and_a_loop_is_set(self):
        self.open("unit?name=well")
        self.find(".place.marked", "idle")
        self.find(".why li", "supply.rate > 0")
        self.command("well.pump.manual")
        self.find("[data-command='well.pump.manual'][aria-pressed=true]")
        self.type(Keys.TAB, Keys.ENTER)  # on to Start
        self.find("[data-actuator=pump] .tag", "running")
        self.command("well.pump.stop")
        self.find("[data-actuator=pump] .tag", "stopped")
        self.command("well.flow_loop.manual")
        output = "[data-loop] [data-signal='well.flow_loop.out']"
        self.press(f"{output} button", "Change")
        self.find(".editor", "Allowed: 0 to 100")
        self.type(Keys.ESCAPE)
        self.press("[data-loop] [data-signal='well.flow_loop.sp'] button", "Change")
        self.type("1e30", Keys.ENTER)
        self.find(".refusal", "must be from")
        self.assertIn("400", "".join(self.logged_errors()))
        self.type(Keys.BACKSPACE * 4, "12", Keys.ENTER)
        self.find("[data-loop] [data-signal='well.flow_loop.sp'] b", "12")

    def test_emergency_stop_holds_until_released_and_reset(self):
        self.open()
        self.find("[data-unit=north] .equipment .tag", "on")
        self.press("button.emergency")
        self.find(".notice", "3 of 3 units are stopped")
        self.find("[data-unit=north] .equipment .tag", "off")
        self.press(".notice button", "Release")
        self.press(".notice button", "Reset")
        self.find("[data-unit=north] .equipment .tag", "on")

    def test_a_silent_unit_looks_stale_and_its_stop_is_not_confirmed(self):
        self.open()
        self.card("north", "60 of 60")
        unit = self.complex.children()[0]
        for pid in (self.complex.pid, unit):  # the launcher too, or it would restart the unit
            suspend(pid)
            self.addCleanup(os.kill, pid, signal.SIGCONT)
        self.press("button.emergency")
        self.find(".card.stale", "stale")
        self.find(".notice", "NOT CONFIRMED")
        self.assertIn("504", "".join(self.logged_errors()))

    def test_the_page_reconnects_after_the_console_restarts(self):
        self.open()
        self.card("north", "60 of 60")
        console = self.console_process()
        suspend(console)
        self.find("body.offline .notice", "No connection")
        os.kill(console, signal.SIGKILL)
        wait_for(lambda: not self.count("body.offline"), "the page to reconnect")
        self.command("north.pump.break")
        self.card("well", "40 of 45")
        self.assertEqual([e for e in self.logged_errors() if "net::ERR_" not in e], [])
        self.browser.execute_script(RETURN_TO_ANOTHER_SCENARIO)
        self.find("h1", "another")

    def test_only_an_operator_gets_working_controls(self):
        users = self.folder / "users"
        for name, role in (("vera", "viewer"), ("otto", "operator")):
            done = holon("user", users, name, role, input="a long password\n")
            self.assertEqual(done.returncode, 0, done.stderr)
        self.open("unit?name=north", "--users", users)
        self.log_in("vera", "a wrong password")
        self.find(".refusal", "password")
        self.assertIn("401", "".join(self.logged_errors()))
        self.log_in("vera", "a long password")
        self.find("[data-actuator=pump]")
        working = self.browser.find_elements("css selector", "button:enabled")
        self.assertEqual([button.text for button in working if button.text], ["Log out"])
        self.press("button", "Log out")
        self.log_in("otto", "a long password")
        self.press(".pace button", "Pause")
        self.find(".clock", "Paused")

    def test_a_hostile_description_stays_text(self):
        described = f"description: {json.dumps(HOSTILE)}"
        scenario = WATERWORKS.replace("duration: 8min", described)
        self.open(scenario=scenario.replace("north: {", f"north: {{{described}, "))
        self.find(".description", HOSTILE)
        self.press("[data-unit=north] a")
        self.find("[data-actuator=pump]")
        self.find(".description", HOSTILE)
        self.assertEqual(self.count("img, .description *"), 0)


if __name__ == "__main__":
    main()
