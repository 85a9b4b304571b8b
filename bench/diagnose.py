"""A whole diagnosis beside pandas merely reading the log, and its memory at ten times the rows."""

import pathlib
import random
import subprocess
import sys
import tempfile

from common import measure

ROWS = 1_000_000
SIGNALS = 50
RUNS = 2
PATTERN_ROWS = 5_000
STEPS = 12
ANALOGUE_SIGNALS = {"mostly bits": 5, "mostly analogue": 45}

# Only the reading is timed, not the start of Python or the import.
PANDAS = """import sys, time, pandas
start = time.process_time()
pandas.read_csv(sys.argv[1])
print(time.process_time() - start)"""


def pattern(analogue: int) -> list[str]:
    """Whole cycles of a machine with steps of uneven length and noisy measurements."""
    chance = random.Random(1)
    bits = [[chance.choice("01") for _ in range(SIGNALS - analogue)] for _ in range(STEPS)]
    levels = [[chance.choice((20, 80)) for _ in range(analogue)] for _ in range(STEPS)]
    rows: list[str] = []
    while len(rows) < PATTERN_ROWS:
        for step in range(STEPS):
            for _ in range(chance.randint(5, 15 + step)):
                values = [f"{chance.gauss(level, 2):.3f}" for level in levels[step]]
                rows.append(",".join(bits[step] + values))
    return rows


def write_log(path: pathlib.Path, rows: int, analogue: int) -> None:
    cells = pattern(analogue)
    with path.open("w") as file:
        file.write(",".join(["time", *(f"signal_{i}" for i in range(SIGNALS))]) + "\n")
        file.writelines(f"{i // 10}.{i % 10},{cells[i % len(cells)]}\n" for i in range(rows))


def diagnose(log: pathlib.Path) -> measure.Run:
    return measure.run(measure.HOLON, "diagnose", log)


def pandas_seconds(log: pathlib.Path) -> float:
    return float(subprocess.check_output([sys.executable, "-c", PANDAS, log]))


def compare_speed(log: pathlib.Path, kind: str) -> None:
    write_log(log, ROWS, ANALOGUE_SIGNALS[kind])
    ours = min(diagnose(log).cpu_seconds for _ in range(RUNS))
    theirs = min(pandas_seconds(log) for _ in range(RUNS))
    print(f"{ROWS:,} rows by {SIGNALS} signals, {kind}, {log.stat().st_size / 1e6:.0f} MB")
    print(f"  Holon {ours:.2f} s, pandas.read_csv {theirs:.2f} s of processor time")
    print(f"  {theirs / ours:.1f} times as fast")


def compare_memory(log: pathlib.Path) -> None:
    peaks = []
    for rows in (ROWS, 10 * ROWS):
        write_log(log, rows, ANALOGUE_SIGNALS["mostly bits"])
        peaks.append(diagnose(log).peak_bytes / 2**20)
        print(f"{rows:,} rows: {peaks[-1]:.1f} MiB")
    print(f"  {peaks[1] / peaks[0]:.2f} times the memory for ten times the rows")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        log = pathlib.Path(folder) / "log.csv"
        for kind in ANALOGUE_SIGNALS:
            compare_speed(log, kind)
        compare_memory(log)


if __name__ == "__main__":
    main()
