"""A sweep on two cores beside the same sweep on one."""

import os
import pathlib
import tempfile
import time

from common import measure

SCENARIO = measure.ROOT / "scenarios" / "repair-crew.yaml"
SETTINGS = 10  # in the scenario's `sweep`
TARGET = 1.8
REPEATS = 3
SECONDS = 2.0  # that a study should take on one core


def sweep(rows: pathlib.Path, cores: list[int], *options: object) -> tuple[float, float]:
    """Returns the seconds by the clock and of CPU."""
    os.sched_setaffinity(0, cores)
    cpu, start = measure.children_cpu_seconds(), time.perf_counter()
    measure.holon("sweep", SCENARIO, "-o", rows, "--restart", *options)
    return time.perf_counter() - start, measure.children_cpu_seconds() - cpu


def compare(folder: pathlib.Path, cores: list[int], duration: str) -> None:
    one, two = folder / "one.csv", folder / "two.csv"
    seeds = 10
    for _ in range(2):  # the first trial is mostly the start of the program
        trial = sweep(one, cores[:1], "--duration", duration, "--seeds", seeds)[1]
        seeds = max(2, round(seeds * SECONDS / trial))
    options = "--duration", duration, "--seeds", seeds
    pairs = [(sweep(one, cores[:1], *options), sweep(two, cores, *options)) for _ in range(REPEATS)]
    (alone, alone_cpu), (both, both_cpu) = (min(times) for times in zip(*pairs))
    if one.read_bytes() != two.read_bytes():
        raise SystemExit("The rows depend on the number of cores.")
    print(
        f"{duration:>9}{SETTINGS * seeds:8}{alone:10.2f}{both:11.2f}{alone / both:9.2f}"
        f"{both_cpu / alone_cpu:11.2f}"
    )


def main() -> None:
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        print("Skipped: this needs two cores.")
        return
    print(f"The repair crew's study, best of {REPEATS}. The target is a speed-up of {TARGET}.")
    print(" each run    runs  1 core s  2 cores s  speed-up  CPU ratio")
    with tempfile.TemporaryDirectory() as folder:
        for duration in "10d", "3h":
            compare(pathlib.Path(folder), cores, duration)


if __name__ == "__main__":
    main()
