"""Runs the built program and measures it."""

import json
import os
import pathlib
import resource
import subprocess
import time
from typing import Any, NamedTuple

ROOT = pathlib.Path(__file__).resolve().parents[2]
HOLON = pathlib.Path(os.environ.get("HOLON_BUILD", ROOT / "build")).resolve() / "holon"
DATA = pathlib.Path(os.environ.get("HOLON_TEST_DATA", ROOT.parent / "shared" / "data"))


class Run(NamedTuple):
    seconds: float  # by the clock
    cpu_seconds: float
    peak_bytes: int
    output: str


def succeeded(done: "subprocess.CompletedProcess[str]") -> "subprocess.CompletedProcess[str]":
    """A failure ends the benchmark."""
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(done.args)} ended with {done.returncode}:\n{done.stderr}")
    return done


def holon(*arguments: object) -> str:
    """Returns the standard output."""
    command = [str(word) for word in (HOLON, *arguments)]
    return succeeded(subprocess.run(command, capture_output=True, text=True)).stdout


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def simulate(scenario: pathlib.Path, *options: str) -> tuple[Any, float]:
    """Returns the result of `holon sim` and the CPU seconds that it took."""
    before = children_cpu_seconds()
    output = holon("sim", scenario, "--json", *options)
    return json.loads(output), children_cpu_seconds() - before


def fastest_simulation(runs: int, scenario: pathlib.Path, *options: str) -> tuple[Any, float]:
    return min((simulate(scenario, *options) for _ in range(runs)), key=lambda run: run[1])


def run(*words: object, folder: pathlib.Path | None = None) -> Run:
    """A child of this process would inherit its peak memory, so time(1) measures that."""
    command = ["time", "-f%M", *map(str, words)]
    cpu, start = children_cpu_seconds(), time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    seconds, cpu = time.perf_counter() - start, children_cpu_seconds() - cpu
    return Run(seconds, cpu, 1024 * int(succeeded(done).stderr.split()[-1]), done.stdout)


def has_data(name: str) -> bool:
    """Says so if a folder of outside data is absent."""
    if not (DATA / name).is_dir():
        print(f"Skipped: {DATA / name} is absent; set HOLON_TEST_DATA.")
    return (DATA / name).is_dir()
