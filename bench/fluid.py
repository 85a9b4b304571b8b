"""`holon sim --fluid` beside the simulation with whole tokens."""

import pathlib
import tempfile

from common import measure

RUNS = 3
CROWD = """
holon: 1
units:
  shop:
    params: {people: 1000}
    nets:
      flow:
        places: {away: people, queue: 0, clerks: people / 10, served: 0}
        transitions:
          come: {from: away, to: queue, takes: exponential(10min)}
          serve: {from: [queue, clerks], to: served, takes: exponential(2min)}
          output: {from: served, to: [away, clerks]}
"""


def compare(title: str, scenario: pathlib.Path, counted: str, *options: str) -> None:
    print(title)
    times = []
    for name, mode in (("whole tokens", ()), ("fluid", ("--fluid",))):
        result, seconds = measure.fastest_simulation(RUNS, scenario, *options, *mode)
        times.append(seconds)
        print(f"  {name}: {result['firings'][counted] / result['time_s']:.4f} a second", end="")
        print(f", in {seconds:.3f} s")
    print(f"  {times[0] / times[1]:.0f} times as fast")


def main() -> None:
    line = measure.ROOT / "scenarios" / "assembly-line.yaml"
    compare("The assembly line for a day", line, "line.flow.output", "--duration", "1d")
    with tempfile.TemporaryDirectory() as folder:
        crowd = pathlib.Path(folder) / "crowd.yaml"
        crowd.write_text(CROWD)
        for people in (1000, 10000):
            options = "--duration", "4h", "--set", f"shop.people={people}"
            compare(f"{people} customers for 4 hours", crowd, "shop.flow.output", *options)


if __name__ == "__main__":
    main()
