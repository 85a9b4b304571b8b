"""`holon-unit` started by hand, with no launcher."""

import itertools
import re
import uuid

from harness import HOLON_UNIT, Case, main, steady_waterworks, wait_for


def committed(unit):
    rates = re.findall(r"commits to supply at (\S+)\n", unit.errors())
    return float(rates[-1]) if rates else None


class Deployed(Case):
    def scenario(self):
        """The addresses follow from the name, so each scenario gets one of its own."""
        name = uuid.uuid4().hex
        text = steady_waterworks().replace("name: waterworks", f"name: w{name}")
        return self.write(text, f"{name}.yaml")

    def deploy(self, path, *names):
        units = {}
        for name in names:
            units[name] = self.watch(HOLON_UNIT, path, name, "--speed", 5)
            units[name].expect("listens at")
        return units

    def await_rates(self, units, **rates):
        wait_for(lambda: all(committed(units[name]) == rates[name] for name in rates), rates)

    def assert_stop_in_order(self, *units):
        for unit in units:
            unit.process.terminate()
        for unit in units:
            self.assertEqual(unit.wait(), 0, unit.errors())
            self.assertIn("has stopped, with its outputs safe", unit.errors())

    def test_units_started_in_any_order_agree(self):
        for order in itertools.permutations(["north", "south", "well"]):
            with self.subTest(order=order):
                units = self.deploy(self.scenario(), *order)
                self.await_rates(units, north=60, south=30, well=0)
                self.assert_stop_in_order(*units.values())

    def test_the_others_take_over_from_a_killed_unit_until_it_is_back(self):
        path = self.scenario()
        units = self.deploy(path, "north", "south", "well")
        self.await_rates(units, north=60, south=30, well=0)
        units["north"].process.kill()
        self.await_rates(units, south=50, well=40)
        units.update(self.deploy(path, "north"))
        self.await_rates(units, north=60, south=30, well=0)
        self.assert_stop_in_order(*units.values())

    def test_a_unit_cannot_be_started_twice(self):
        path = self.scenario()
        first = self.deploy(path, "north")["north"]
        second = self.watch(HOLON_UNIT, path, "north")
        self.assertEqual(second.wait(), 3)
        self.assertRegex(second.errors(), "cannot listen at .*already in use")
        self.assert_stop_in_order(first)

    def test_a_unit_stops_by_itself_after_its_duration(self):
        unit = self.watch(HOLON_UNIT, self.scenario(), "well", "--duration", "200ms")
        self.assertEqual(unit.wait(), 0)
        self.assertIn("has stopped", unit.errors())

    def test_a_misspelt_unit_gets_a_suggestion(self):
        unit = self.watch(HOLON_UNIT, self.scenario(), "nort")
        self.assertEqual(unit.wait(), 2)
        self.assertRegex(unit.errors(), "no unit 'nort'.*'north'")


if __name__ == "__main__":
    main()
