"""How near negotiation comes to a central planner, and what it costs."""

import pathlib
import statistics
import tempfile

from common import measure, problems

HOLON_DEPTH = 3


def schedules(folder: pathlib.Path) -> None:
    print("Brandimarte, one unit per machine. In brackets: the ratio to the best known makespan.")
    print("case   best      negotiated    contract net   CPU s  x contract net")
    ratios = []
    for case in problems.read_table(measure.DATA / "shops" / "expected.tsv"):
        source, scenario = measure.DATA / "shops" / case["file"], folder / "shop.yaml"
        measure.holon("import", source, "-o", scenario)
        searched, cpu = measure.simulate(scenario)
        plain, plain_cpu = measure.simulate(scenario, "--set", "negotiation.effort=0")
        best = float(case["upper"])
        spans = searched["makespan_s"], plain["makespan_s"]
        ratios.append([span / best for span in spans])
        cells = "".join(f"{span:8g} ({span / best:.3f})" for span in spans)
        print(f"{source.stem:6}{best:5g}{cells}{cpu:8.2f}{cpu / plain_cpu:16.1f}")
    means = "".join(f"{'':8} ({statistics.mean(column):.3f})" for column in zip(*ratios))
    print(f"{'mean':11}{means}")


def agreement(name: str, flat: problems.Tree, optimum: float, folder: pathlib.Path) -> None:
    times = []
    for depth in 0, HOLON_DEPTH:
        scenario = problems.write_scenario(problems.grouped(flat, depth), folder / "rates.yaml")
        result, cpu = measure.simulate(scenario)
        times.append(cpu)
        agreed = result["agreement"]
        print(
            f"{name:16}{len(flat['units']):6}{depth:6}{agreed['rounds']:7}{result['messages']:9}"
            f"{abs(agreed['cost'] / optimum - 1):9.0e}{cpu:8.3f}{cpu / times[0]:7.1f}"
        )


def rates(folder: pathlib.Path) -> None:
    print("Rate goals, flat and inside holons. The error is relative to the optimum.")
    print("case             units depth rounds messages    error   CPU s x flat")
    refinery = problems.refinery(measure.ROOT / "scenarios")
    agreement("refinery", refinery, -problems.REFINERY_PROFIT, folder)
    if measure.has_data("dispatch"):
        data = measure.DATA / "dispatch"
        for case in problems.read_table(data / "expected.tsv"):
            name = case["file"].removeprefix("pglib_opf_").removesuffix(".tsv")
            agreement(name, problems.dispatch(data, case), float(case["optimum"]), folder)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rates(pathlib.Path(folder))
        print()
        if measure.has_data("shops"):
            schedules(pathlib.Path(folder))


if __name__ == "__main__":
    main()
