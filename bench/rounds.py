"""Contract-net rounds of 1 leader and 8 bidders over TCP, beside bare libzmq."""

import contextlib
import pathlib
import statistics
import subprocess
import tempfile

from common import measure, problems, processes

BIDDERS = [f"bidder{number}" for number in range(1, 9)]
REPEATS = 5
SECONDS = 1

# The messages of one round, in the order in which the baseline takes their sizes.
ROUND = {"CALL": 8, "ACCEPT": 1, "REJECT": 7, "RECORD": 8, "PROPOSE": 8, "AGREE": 8, "RECORDED": 8}


def free_addresses() -> list[str]:
    ports: set[int] = set()
    while len(ports) <= len(BIDDERS):
        ports.add(processes.free_port())
    return [f"tcp://127.0.0.1:{port}" for port in ports]


def shop() -> problems.Tree:
    """The order is released late, so that a round ends with its award and no work starts."""
    leader, *others = free_addresses()
    bidders = {
        name: {"address": address, "operations": {"drill": f"{seconds}s"}}
        for seconds, (name, address) in enumerate(zip(BIDDERS, others), 5)
    }
    return {
        "holon": 1,
        "name": "rounds",
        "negotiation": {"effort": 0},
        "units": {"leader": {"address": leader}, **bidders},
        "products": {"plate": ["drill"]},
        "goals": {"order": {"make": {"plate": 1}, "release": "1h"}},
    }


def output_of(program: str, *arguments: object) -> list[str]:
    command = [str(word) for word in (measure.HOLON.parent / "bench" / program, *arguments)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=60)
    return done.stdout.splitlines()


def run_holon(curve: bool) -> tuple[float, list[int]]:
    """Returns the rounds a second, and the size of each kind of message."""
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as units:
        scenario = problems.write_scenario(shop(), pathlib.Path(folder) / "rounds.yaml")
        if curve:
            measure.holon("keys", scenario)
        keys = [scenario.with_name("keys")] if curve else []
        for name in BIDDERS:
            units.enter_context(processes.started("holon-unit", scenario, name))
        rate, *lines = output_of("rounds_leader", scenario, SECONDS, *keys)
    traffic = {step: (float(count), int(size)) for step, count, size in map(str.split, lines)}
    if {step: round(count) for step, (count, _) in traffic.items() if count >= 0.5} != ROUND:
        raise SystemExit(f"the baseline would not send what Holon sends: {traffic}")
    return float(rate), [traffic[step][1] for step in ROUND]


def run_bare(curve: bool, sizes: list[int]) -> float:
    arguments = ["curve" if curve else "plain", SECONDS, *sizes, *free_addresses()]
    with contextlib.ExitStack() as bidders:
        for number in range(1, len(BIDDERS) + 1):
            bidders.enter_context(processes.started("bench/rounds_bare", number, *arguments))
        (rate,) = output_of("rounds_bare", 0, *arguments)
    return float(rate)


def compare(curve: bool) -> list[int]:
    """Prints a row, and returns the sizes of the messages."""
    ours, bare = [], []
    for _ in range(REPEATS):
        rate, sizes = run_holon(curve)
        ours.append(rate)
        bare.append(run_bare(curve, sizes))
    ratios = [first / second for first, second in zip(ours, bare)]
    print(
        f"{'CURVE' if curve else 'plain':8}{statistics.median(ours):8.0f}"
        f"{statistics.median(bare):8.0f}{statistics.median(ratios):8.0%}"
        f"{min(ratios):8.0%} to {max(ratios):.0%}"
    )
    return sizes


def main() -> None:
    print(f"Rounds a second: medians of {REPEATS} runs of {SECONDS} s, in turn. The target is 70%.")
    print(f"{'case':8}{'holon':>8}{'libzmq':>8}{'ratio':>8}{'range':>10}")
    compare(curve=False)
    sizes = compare(curve=True)
    print(f"A round is {sum(ROUND.values())} messages of {min(sizes)} to {max(sizes)} bytes.")


if __name__ == "__main__":
    main()
