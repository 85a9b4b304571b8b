"""`holon sim` beside SimPy on a transfer line, and beside SciPy on a regulated process."""

import math
import pathlib
import random
import tempfile
import time
from collections.abc import Iterator
from typing import Any

import simpy
from scipy.integrate import solve_ivp

from common import measure

RUNS = 3
MACHINES = 10
BUFFER = 5
LINE_SECONDS = 500_000
FINE_SCAN = ("--set", "line.scan=1ms")
TANK_SECONDS = 80_000
SCAN = 0.1
TOLERANCE = 1e-8  # Holon's default
LOOPS = ((12.4, 3.0, 30.0), (12.7, 2.7, 40.0))  # set point, gain, integral time

# A baseline takes so long that it runs for a part of the time, and the speeds are compared.
SIMPY_SHARE = 20
SCIPY_SHARE = 200

BASELINES: dict[str, dict[str, float]] = {
    "solve_ivp": {},
    "solve_ivp, told to try the scan as one step": {"first_step": SCAN},
}

TANKS = f"""
holon: 1
units:
  rig:
    scan: {SCAN}s
    inputs: {{level1: {{}}, level2: {{}}}}
    outputs: {{v1: {{min: 0, max: 10}}, v2: {{min: 0, max: 10}}}}
    loops:
      left: {{pv: level1, out: v1, kp: {LOOPS[0][1]}, ti: {LOOPS[0][2]}s,
             sp: "{LOOPS[0][0]} + (if mod(time, 400) < 200 then 0 else 1)"}}
      right: {{pv: level2, out: v2, kp: {LOOPS[1][1]}, ti: {LOOPS[1][2]}s, sp: {LOOPS[1][0]}}}
    plant:
      params: {{g: 981, k1: 3.33, k2: 3.35, split1: 0.7, split2: 0.6}}
      values:
        q1: 0.071 * sqrt(2 * g * h1)
        q2: 0.057 * sqrt(2 * g * h2)
        q3: 0.071 * sqrt(2 * g * h3)
        q4: 0.057 * sqrt(2 * g * h4)
      states:
        h1: {{initial: 10, min: 0, rate: (split1 * k1 * v1 + q3 - q1) / 28}}
        h2: {{initial: 10, min: 0, rate: (split2 * k2 * v2 + q4 - q2) / 32}}
        h3: {{initial: 1, min: 0, rate: ((1 - split2) * k2 * v2 - q3) / 28}}
        h4: {{initial: 1, min: 0, rate: ((1 - split1) * k1 * v1 - q4) / 32}}
      sensors: {{level1: h1, level2: h2}}
"""


def best_of(scenario: pathlib.Path, seconds: float, *options: str) -> tuple[Any, float]:
    return measure.fastest_simulation(RUNS, scenario, "--duration", f"{seconds}s", *options)


def simpy_line(seconds: float) -> tuple[float, float]:
    """Returns the parts a second, and the processor time."""
    start = time.process_time()
    env = simpy.Environment()
    chance = random.Random(1)
    queues = [simpy.Store(env, BUFFER) for _ in range(MACHINES - 1)]
    made = 0

    def machine(before: Any, after: Any) -> Iterator[Any]:
        nonlocal made
        while True:
            if before is not None:
                yield before.get()
            yield env.timeout(chance.expovariate(1))
            if after is not None:
                yield after.put(1)
            else:
                made += 1

    for before, after in zip([None, *queues], [*queues, None]):
        env.process(machine(before, after))
    env.run(seconds)
    return made / seconds, time.process_time() - start


def compare_line() -> None:
    scenario = measure.ROOT / "scenarios" / "transfer-line.yaml"
    result, ours = best_of(scenario, LINE_SECONDS, *FINE_SCAN)
    runs = [simpy_line(LINE_SECONDS / SIMPY_SHARE) for _ in range(RUNS)]
    throughput, theirs = min(runs, key=lambda run: run[1])
    plain = measure.simulate(scenario, "--plain", *FINE_SCAN)[1] / 1800
    print("Ten machines in series, at a 1 ms scan")
    made = result["firings"]["line.flow.output"] / LINE_SECONDS
    print(f"  Holon {LINE_SECONDS / ours:9,.0f} times real time, {made:.3f} parts a second")
    print(f"  SimPy {LINE_SECONDS / SIMPY_SHARE / theirs:9,.0f}", end=" ")
    print(f"times real time, {throughput:.3f} parts a second")
    print(f"  {theirs * SIMPY_SHARE / ours:.1f} times as fast (target 20),", end=" ")
    print(f"and {plain * LINE_SECONDS / ours:.0f} times as fast as --plain")


def tank_rates(_: float, h: list[float], v1: float, v2: float) -> list[float]:
    q1 = 0.071 * math.sqrt(1962 * h[0])
    q2 = 0.057 * math.sqrt(1962 * h[1])
    q3 = 0.071 * math.sqrt(1962 * h[2])
    q4 = 0.057 * math.sqrt(1962 * h[3])
    return [
        (0.7 * 3.33 * v1 + q3 - q1) / 28,
        (0.6 * 3.35 * v2 + q4 - q2) / 32,
        (0.4 * 3.35 * v2 - q3) / 28,
        (0.3 * 3.33 * v1 - q4) / 32,
    ]


def scipy_tanks(seconds: float, **options: float) -> tuple[list[float], float]:
    """Returns the last levels and the processor time. The outputs are held over each scan, so
    each is a call of its own."""
    start = time.process_time()
    levels = [10.0, 10.0, 1.0, 1.0]
    integrals = [0.0, 0.0]
    for scan in range(round(seconds / SCAN)):
        volts = []
        for i, (setpoint, gain, reset) in enumerate(LOOPS):
            error = setpoint + (i == 0 and scan % 4000 >= 2000) - levels[i]
            wanted = gain * error + integrals[i]
            volts.append(min(max(wanted, 0), 10))
            if (wanted < 10 or error < 0) and (wanted > 0 or error > 0):
                integrals[i] += gain * error * SCAN / reset
        span = solve_ivp(
            tank_rates, (0, SCAN), levels, args=volts, rtol=TOLERANCE, atol=TOLERANCE, **options
        )
        levels = span.y[:, -1].tolist()
    return levels, time.process_time() - start


def compare_tanks(scenario: pathlib.Path) -> None:
    scenario.write_text(TANKS)
    short = TANK_SECONDS / SCIPY_SHARE
    ours = best_of(scenario, TANK_SECONDS)[1] / TANK_SECONDS * SCAN
    final = best_of(scenario, short)[0]["final"]
    print("Quadruple tank under two PI loops, at a 100 ms scan (target 100)")
    print(f"  {'Holon':44}{ours * 1e6:6.2f} µs a scan")
    for label, options in BASELINES.items():
        runs = [scipy_tanks(short, **options) for _ in range(RUNS)]
        levels, seconds = min(runs, key=lambda run: run[1])
        theirs = seconds / short * SCAN
        apart = max(abs(final[f"rig.plant.h{i + 1}"] - level) for i, level in enumerate(levels))
        print(f"  {label:44}{theirs * 1e6:6.0f} µs, {theirs / ours:.0f} times as long;", end=" ")
        print(f"the levels differ by {apart:.0e} cm")


def main() -> None:
    compare_line()
    with tempfile.TemporaryDirectory() as folder:
        compare_tanks(pathlib.Path(folder) / "tanks.yaml")


if __name__ == "__main__":
    main()
