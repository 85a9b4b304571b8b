"""Published problems as scenarios, for the benchmarks and for the tests of their optima."""

import csv
import json
import pathlib
from typing import Any

import yaml

Tree = dict[str, Any]

REFINERY_PROFIT = 211365.13


def read_table(path: pathlib.Path) -> list[dict[str, str]]:
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def write_scenario(scenario: Tree, path: pathlib.Path) -> pathlib.Path:
    path.write_text(json.dumps(scenario, indent=1), encoding="utf-8")
    return path


def refinery(scenarios: pathlib.Path) -> Tree:
    """Returns the shipped scenario without its expectations, which name the units."""
    scenario: Tree = yaml.safe_load((scenarios / "refinery.yaml").read_text(encoding="utf-8"))
    del scenario["expect"]
    return scenario


def generator(row: dict[str, str]) -> Tree:
    power = {"min": row["pmin_MW"], "max": row["pmax_MW"], "cost": row["c1"], "cost2": row["c2"]}
    return {
        "activities": {
            "generate": {"makes": {"power": 1}, **{k: float(v) for k, v in power.items()}},
            "no_load": {"min": 1, "max": 1, "cost": float(row["c0"])},
        }
    }


def dispatch(folder: pathlib.Path, case: dict[str, str]) -> Tree:
    """Returns a row of expected.tsv as a scenario with one unit per generator."""
    rows = read_table(folder / case["file"])
    return {
        "holon": 1,
        "units": {f"g{i}": generator(row) for i, row in enumerate(rows, 1)},
        "goals": {"load": {"deliver": {"power": float(case["demand_MW"])}}},
    }


def halve(units: Tree, depth: int) -> Tree:
    if depth == 0:
        return units
    items = list(units.items())
    halves = {"east": items[: len(items) // 2], "west": items[len(items) // 2 :]}
    return {name: {"units": halve(dict(half), depth - 1)} for name, half in halves.items() if half}


def grouped(scenario: Tree, depth: int) -> Tree:
    """Returns the scenario with every unit inside `depth` levels of holons."""
    return {**scenario, "units": halve(scenario["units"], depth)}
