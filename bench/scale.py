"""Large complexes: 1,000 simulated units against 100, 100 unit processes, and the message load."""

import collections
import json
import math
import os
import pathlib
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

from common import measure, processes
from common.holarchy import Waterworks

SHAPES = {"holons": ((10, 9), (10, 9, 10)), "flat": ((100,), (1000,))}
SIMULATED_S = 90
HEATS = 7
HEARTBEAT_S = 0.5
EMPTY = "holon: 1\nduration: 0s\nunits: {idle: {}}\n"


class Usage(NamedTuple):
    seconds: float
    mib: float


def write(folder: pathlib.Path, text: str) -> pathlib.Path:
    path = folder / "waterworks.yaml"
    path.write_text(text)
    return path


def check_cost(agreed: float, least: float) -> None:
    if not math.isclose(agreed, least, rel_tol=1e-7):
        raise SystemExit(f"the units agree on a cost of {agreed}, and the least is {least}")


def simulate(scenario: pathlib.Path) -> tuple[Any, Usage]:
    """Returns the agreement and the usage."""
    run = measure.run(measure.HOLON, "sim", scenario, "--json")
    return json.loads(run.output).get("agreement"), Usage(run.cpu_seconds, run.peak_bytes / 2**20)


def simulate_works(folder: pathlib.Path, works: Waterworks) -> Usage:
    agreement, usage = simulate(write(folder, works.text(SIMULATED_S)))
    check_cost(agreement["cost"], works.last_cost())
    return usage


def median(usages: Iterable[Usage]) -> Usage:
    seconds, mib = zip(*usages)
    return Usage(statistics.median(seconds), statistics.median(mib))


def compare_simulations(folder: pathlib.Path) -> None:
    """The two sizes run in turn, since the time depends on who else is using the cache."""
    empty = median(simulate(write(folder, EMPTY))[1] for _ in range(HEATS))
    print(
        f"{SIMULATED_S} simulated seconds, medians of {HEATS}. Each ratio's target is at most 12."
    )
    print(f"Net is less an empty scenario's {empty.seconds:.3f} s and {empty.mib:.1f} MiB.")
    print(f"{'':20}{'CPU s':>9}{'net':>9}{'peak MiB':>10}{'net':>9}")
    for name, shapes in SHAPES.items():
        sizes = [Waterworks(shape) for shape in shapes]
        heats = [[simulate_works(folder, works) for works in sizes] for _ in range(HEATS)]
        rows = {}
        for works, used in zip(sizes, map(median, zip(*heats))):
            net = Usage(used.seconds - empty.seconds, used.mib - empty.mib)
            rows[f"{works.units} units"] = [used.seconds, net.seconds, used.mib, net.mib]
        rows["ratio"] = [large / small for small, large in zip(*rows.values())]
        for label, row in rows.items():
            print("{:8}{:12}{:9.2f}{:9.2f}{:10.1f}{:9.1f}".format(name, label, *row))
        ratios = [large.seconds / small.seconds for small, large in heats]
        print(f"{name:8}the heats' ratios of time are {min(ratios):.1f} to {max(ratios):.1f}")


def cpu_seconds(pid: int) -> float:
    fields = pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def await_cost(launcher: "subprocess.Popen[str]", least: float) -> list[int]:
    """Reads the story up to an agreement at that cost, and returns the units that it saw start.

    The leader tells of an agreement only when every unit has confirmed that it holds it.
    """
    pids: list[int] = []
    for line in launcher.stdout or ():
        pids += map(int, re.findall(r"started as process (\d+)", line))
        agreed = re.search(r"leads an agreement.* at cost ([\d.]+)", line)
        if agreed and math.isclose(float(agreed[1]), least, rel_tol=1e-7):
            return pids
    raise SystemExit(f"the units never agree on the least cost, {least}")


def launch(folder: pathlib.Path, name: str, works: Waterworks) -> None:
    scenario = write(folder, works.text(9))
    command = [str(measure.HOLON), "run", str(scenario), "--duration", "60s"]
    start = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as launcher:
        try:
            pids = await_cost(launcher, works.first_cost())
            waited = time.monotonic() - start
            cpu = sum(map(cpu_seconds, [launcher.pid, *pids]))
            await_cost(launcher, works.last_cost())
            peaks = [processes.memory_kib(pid, "status", "VmHWM") / 1024 for pid in pids]
            shares = [processes.memory_kib(pid, "smaps_rollup", "Pss") / 1024 for pid in pids]
        finally:
            launcher.terminate()
            launcher.communicate()
    figures = (waited, cpu, peaks[0], max(peaks[1:]), shares[0], max(shares[1:]))
    print(f"{name:8}{len(pids):6}" + "".join(f"{figure:11.1f}" for figure in figures))


def launch_all(folder: pathlib.Path) -> None:
    print("\nFrom the start of 'holon run' to the agreement, and MiB after two more agreements.")
    print("The targets are 5 s and a peak of 15 MiB. 'Others' is the largest of the other units.")
    columns = ("seconds", "CPU s", "leader HWM", "others HWM", "leader PSS", "others PSS")
    print(f"{'':8}{'units':>6}" + "".join(f"{column:>11}" for column in columns))
    for name, shapes in SHAPES.items():
        launch(folder, name, Waterworks(shapes[0]))


class Traffic:
    def __init__(self) -> None:
        self.messages = self.bytes = 0
        self.handled: collections.Counter[str] = collections.Counter()

    def add(self, message: Any) -> None:
        self.messages += 1
        self.bytes += message["bytes"]
        self.handled.update((message["from"], message["to"]))

    def show(self, label: str, works: Waterworks, exchanges: float, seconds: float = 1) -> None:
        """On paper, an exchange is one message each way between every unit and its leader."""
        shape = works.shape
        links = shape[0] - 1 + sum(shape[1:2])  # of the first unit, which leads
        figures = [self.messages / seconds, 2 * (works.units - 1) * exchanges]
        figures += [max(self.handled.values()) / seconds, 2 * links * exchanges]
        row = "".join(f"{figure:10.0f}" for figure in (*figures, self.bytes / self.messages))
        print(f"{' x '.join(map(str, shape)):13}{label:24}{row}")


def count_messages(folder: pathlib.Path, works: Waterworks) -> None:
    """Takes the heartbeats from 2 to 4 s, and the negotiation after the goal changes at 4 s."""
    log = folder / "messages.jsonl"
    scenario = write(folder, works.text(12))
    result, _ = measure.simulate(scenario, "--duration", "4.2s", "--messages", str(log))
    steady, negotiation = Traffic(), Traffic()
    with log.open() as lines:
        for message in map(json.loads, lines):
            if message["from"] == message["to"]:
                continue
            if 2 <= message["time_s"] < 4:
                steady.add(message)
            elif message["time_s"] >= 4 and message["kind"] != "heartbeat":
                negotiation.add(message)
    rounds = result["agreement"]["rounds"]
    steady.show("steady, a second", works, 1 / HEARTBEAT_S, seconds=2)
    negotiation.show(f"a new goal, {rounds} rounds", works, rounds + 2)


def count_all_messages(folder: pathlib.Path) -> None:
    columns = ("messages", "on paper", "busiest", "on paper", "mean size")
    print(f"\n{'':37}" + "".join(f"{column:>10}" for column in columns))
    for shapes in SHAPES.values():
        for shape in shapes:
            count_messages(folder, Waterworks(shape))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for part in compare_simulations, launch_all, count_all_messages:
            part(pathlib.Path(folder))


if __name__ == "__main__":
    main()
