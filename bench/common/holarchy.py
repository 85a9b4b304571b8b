"""Writes a waterworks of any size and shape, and works out its least cost without Holon."""

import itertools
import math
import random
from typing import NamedTuple

STATION = """\
types:
  station:
    scan: 100ms
    params: {size: 50, price: 1, wear: 0}
    inputs:
      flow: {unit: m3/h}
    outputs:
      speed: {unit: "%", safe: 0}
    actuators:
      pump: {kind: motor, timeout: 2s}
    loops:
      flow_loop:
        {pv: flow, sp: supply.rate, out: speed, kp: 1.5, ti: 4s, min: 0, max: 100,
         enable: duty.running}
    nets:
      duty:
        places: {idle: 1, priming: 0, running: 0, tripped: 0}
        transitions:
          trip_priming: {from: priming, to: tripped, when: pump.fault}
          trip_running: {from: running, to: tripped, when: pump.fault}
          start: {from: idle, to: priming, when: supply.rate > 0}
          primed: {from: priming, to: running, when: pump.running, after: 3s}
          stop: {from: running, to: idle, when: supply.rate == 0}
          cleared: {from: tripped, to: idle, when: not pump.fault}
    rules:
      - {when: duty.priming, do: pump.start}
      - {when: duty.idle or duty.tripped, do: pump.stop}
    activities:
      supply: {makes: {water: 1}, max: if duty.tripped then 0 else size, cost: price, cost2: wear}
    plant:
      states:
        q: {initial: 0, rate: ((if pump.running then 1.2 * size * speed / 100 else 0) - q) / 4}
      sensors: {flow: q}
"""


class Station(NamedTuple):
    name: str
    size: float
    price: float
    wear: float  # the cost is price * rate + wear * rate^2

    def rate(self, water_price: float) -> float:
        return min(max((water_price - self.price) / (2 * self.wear), 0), self.size)


def least_cost(stations: list[Station], demand: float) -> float:
    """Bisects for the price at which the stations together supply the demand."""
    low, high = 0.0, 100.0
    for _ in range(60):
        price = (low + high) / 2
        if sum(station.rate(price) for station in stations) < demand:
            low = price
        else:
            high = price
    return sum((it.price + it.wear * it.rate(low)) * it.rate(low) for it in stations)


class Waterworks:
    """The shape (10, 9) is 10 holons of 9 stations each, and (100,) is 100 stations with no holon.

    No two stations are alike. The town asks for half of what they can pump. After a third of the
    run it asks for a fifth more, and after two thirds the cheapest station breaks down.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape = shape
        self.units = sum(math.prod(shape[: depth + 1]) for depth in range(len(shape)))
        chance = random.Random(1)
        self.stations = [
            Station(
                ".".join(f"u{number}" for number in path),
                chance.randint(40, 60),
                round(chance.uniform(1, 2), 4),
                round(chance.uniform(0.002, 0.01), 5),
            )
            for path in itertools.product(*map(range, shape))
        ]
        self.demand = sum(station.size for station in self.stations) / 2
        self.raised = round(1.2 * self.demand)
        self.broken = min(self.stations, key=lambda station: station.price)

    def first_cost(self) -> float:
        return least_cost(self.stations, self.demand)

    def last_cost(self) -> float:
        return least_cost([it for it in self.stations if it != self.broken], self.raised)

    def unit_lines(self) -> list[str]:
        lines, opened = [], set()
        for station in self.stations:
            path = station.name.split(".")
            for depth in range(len(path) - 1):
                if (holon := tuple(path[: depth + 1])) not in opened:
                    opened.add(holon)
                    lines += [f"{'    ' * depth}  {path[depth]}:", f"{'    ' * depth}    units:"]
            params = f"size: {station.size}, price: {station.price}, wear: {station.wear}"
            lines.append(
                f"{'    ' * (len(path) - 1)}  {path[-1]}: {{type: station, params: {{{params}}}}}"
            )
        return lines

    def text(self, seconds: int) -> str:
        lines = [
            f"holon: 1\nname: waterworks\nduration: {seconds}s\n{STATION}units:",
            *self.unit_lines(),
            f"goals:\n  town: {{deliver: {{water: {self.demand}}}}}",
            "events:",
            f"  - {{at: {seconds // 3}s, set: {{town.water: {self.raised}}}}}",
            f"  - {{at: {2 * seconds // 3}s, do: {self.broken.name}.pump.break}}",
            "expect:",
            "  - {finally: town.met}",
        ]
        return "\n".join(lines) + "\n"
