"""The state-space search beside Spin's, on the same nets."""

import json
import pathlib
import re
import subprocess
import tempfile
from xml.etree import ElementTree

from common import measure

NETS = ["Kanban-PT-00005", "FMS-PT-00005"]
RUNS = 3

# Spin's fastest exhaustive search: safety only, no partial orders to look for, no bounds checks.
PAN_FLAGS = ["-O2", "-w", "-DSAFETY", "-DNOREDUCE", "-DNOFAIR", "-DNOBOUNDCHECK", "-DNOCLAIM"]
PAN_SEARCHES: dict[str, tuple[list[str], list[str]]] = {
    "depth first": ([], ["-m3000000"]),
    "breadth first": (["-DBFS"], []),
}


def label(element: ElementTree.Element, name: str, default: int) -> int:
    return int(element.findtext(f"{{*}}{name}/{{*}}text", str(default)))


def promela(net: pathlib.Path) -> str:
    """A byte for each place and a d_step for each transition: one state for each marking."""
    root = ElementTree.parse(net).getroot()
    places = root.findall(".//{*}place")
    names = {place.get("id"): f"p{number}" for number, place in enumerate(places)}
    lines = [f"byte {names[p.get('id')]} = {label(p, 'initialMarking', 0)};" for p in places]
    lines.append("active proctype net() {\nend: do")
    for transition in root.findall(".//{*}transition"):
        guards, changes = [], []
        for arc in root.findall(".//{*}arc"):
            weight = label(arc, "inscription", 1)
            if arc.get("target") == transition.get("id"):
                place = names[arc.get("source")]
                guards.append(f"{place} >= {weight}")
                changes.append(f"{place} = {place} - {weight}")
            elif arc.get("source") == transition.get("id"):
                place = names[arc.get("target")]
                changes.append(f"{place} = {place} + {weight}")
        lines.append(f":: d_step {{ {' && '.join(guards)} -> {'; '.join(changes)} }}")
    return "\n".join([*lines, "od\n}\n"])


def fastest(folder: pathlib.Path, *command: object) -> measure.Run:
    runs = [measure.run(*command, folder=folder) for _ in range(RUNS)]
    return min(runs, key=lambda run: run.seconds)


def spin(folder: pathlib.Path, search: str, states: int) -> measure.Run:
    """Times pan alone, without generating and compiling it."""
    flags, options = PAN_SEARCHES[search]
    subprocess.run(["cc", *PAN_FLAGS, *flags, "-o", "pan", "pan.c"], cwd=folder, check=True)
    run = fastest(folder, "./pan", "-n", "-w24", *options)
    stored = re.search(r"(\d+) states, stored", run.output)
    if stored is None or int(stored[1]) != states:
        raise SystemExit(f"Spin does not find {states} states:\n{run.output}")
    return run


def compare(folder: pathlib.Path, net: pathlib.Path) -> None:
    ours = fastest(folder, measure.HOLON, "verify", net, "--only", "states", "--json")
    states = json.loads(ours.output)["states"]
    (folder / "net.pml").write_text(promela(net))
    subprocess.run(["spin", "-a", "net.pml"], cwd=folder, check=True, capture_output=True)
    spins = {f"Spin, {search}": spin(folder, search, states) for search in PAN_SEARCHES}
    print(f"{net.stem}: {states:,} states")
    for name, run in {"Holon": ours, **spins}.items():
        print(f"  {name:20} {run.seconds:6.2f} s {run.peak_bytes / states:6.1f} bytes a state")
    ratio = min(run.seconds for run in spins.values()) / ours.seconds
    print(f"  {ratio:.1f} times as fast as Spin's best")
    stubborn = json.loads(measure.holon("verify", net, "--only", "deadlock", "--json"))
    print(f"  --only deadlock visits {stubborn['states']:,} markings")


def main() -> None:
    if measure.has_data("nets"):
        with tempfile.TemporaryDirectory() as folder:
            for name in NETS:
                compare(pathlib.Path(folder), measure.DATA / "nets" / "contest" / f"{name}.pnml")


if __name__ == "__main__":
    main()
