"""Starts real processes on loopback, and measures their scans beside a bare sleeping loop."""

import contextlib
import json
import pathlib
import socket
import subprocess
import time
from typing import Any, Iterator

from common import measure

SCAN_NS = 10_000_000
SECONDS = 20


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextlib.contextmanager
def started(program: str, *arguments: object) -> Iterator["subprocess.Popen[bytes]"]:
    command = [str(word) for word in (measure.HOLON.parent / program, *arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def status(scenario: pathlib.Path) -> Any:
    """Returns the units of `holon status`, once all of them answer."""
    for _ in range(20):
        done = subprocess.run([measure.HOLON, "status", scenario, "--json"], capture_output=True)
        if done.returncode == 0:
            return json.loads(done.stdout)["units"]
        time.sleep(0.2)
    raise SystemExit(f"the units of {scenario} do not answer:\n{done.stderr.decode()}")


def bare_lateness() -> float:
    """Runs the baseline for SECONDS, and returns its 99th percentile."""
    program = measure.HOLON.parent / "bench" / "sleeper"
    command = [str(program), str(SCAN_NS), str(SECONDS * 10**9 // SCAN_NS)]
    return float(subprocess.run(command, capture_output=True, check=True).stdout.split()[0])


def print_lateness(case: str, scenario: pathlib.Path) -> float:
    """Measures the running units, prints the latest of them, and returns its ratio."""
    bare = bare_lateness()
    units = status(scenario).values()
    late = max(unit["lateness_p99_s"] for unit in units)
    overruns = sum(unit["overruns"] for unit in units)
    print(f"{case:24}{late * 1e6:9.0f}{bare * 1e6:9.0f}{late / bare:7.2f}{overruns:10}")
    return float(late / bare)


def print_lateness_heading() -> None:
    print(f"99th-percentile lateness of a 10 ms scan over {SECONDS} s, in microseconds.")
    print(f"{'case':24}{'holon':>9}{'bare':>9}{'ratio':>7}{'overruns':>10}")


def memory_kib(pid: int, file: str, field: str) -> int:
    lines = pathlib.Path(f"/proc/{pid}/{file}").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(f"{field}:"))


def resident_kib(pid: int) -> int:
    return memory_kib(pid, "status", "VmRSS")
