"""Runs the built program and measures it."""

import json
import os
import pathlib
import resource
import subprocess
from typing import Any

ROOT = pathlib.Path(__file__).resolve().parents[2]
HOLON = pathlib.Path(os.environ.get("HOLON_BUILD", ROOT / "build")).resolve() / "holon"
DATA = pathlib.Path(os.environ.get("HOLON_TEST_DATA", ROOT.parent / "shared" / "data"))


def holon(*arguments: object) -> str:
    """Returns the standard output. A failure ends the benchmark."""
    command = [str(word) for word in (HOLON, *arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(command)} ended with {done.returncode}:\n{done.stderr}")
    return done.stdout


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def simulate(scenario: pathlib.Path, *options: str) -> tuple[Any, float]:
    """Returns the result of `holon sim` and the CPU seconds that it took."""
    before = children_cpu_seconds()
    output = holon("sim", scenario, "--json", *options)
    return json.loads(output), children_cpu_seconds() - before


def has_data(name: str) -> bool:
    """Says so if a folder of outside data is absent."""
    if not (DATA / name).is_dir():
        print(f"Skipped: {DATA / name} is absent; set HOLON_TEST_DATA.")
    return (DATA / name).is_dir()
