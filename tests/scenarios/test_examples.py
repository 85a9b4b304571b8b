"""The shipped scenarios meet their expectations and keep their reference times."""

import csv

import harness

SCENARIOS = harness.SCENARIOS

# Seconds after the request rises and drops, if feedback took no time.
FLOUR_START = {"M33": 0, "M31": 3, "M39": 3, "M50": 8, "M48": 13}
FLOUR_START |= {"M38": 16, "M30": 19, "M21": 22, "M35": 22, "BFV5": 25}
FLOUR_STOP = {"BFV5": 0, "M35": 5, "M21": 5, "M30": 25, "M38": 28}
FLOUR_STOP |= {"M48": 88, "M50": 91, "M39": 94, "M31": 97, "M33": 100}


def flour_output(device):
    return f"line.{device}.{'motor' if device.startswith('M') else 'valve'}.output"


class Examples(harness.Case):
    def changes(self, name, signals, *options):
        """Returns, for each signal, the times at which it changes, starting from 0."""
        path = self.folder / "trace.csv"
        self.result("sim", SCENARIOS / name, "--trace", path, *options)
        times = {signal: [] for signal in signals}
        last = dict.fromkeys(signals, "0")
        with open(path, newline="", encoding="utf-8") as file:
            for row in csv.DictReader(file):
                for signal in signals:
                    if row[signal] != last[signal]:
                        last[signal] = row[signal]
                        times[signal].append(float(row["time"]))
        return times

    def assert_soon_after(self, actual, nominal, lag):
        self.assertEqual(len(actual), len(nominal), actual)
        for time, due in zip(actual, nominal):
            self.assertTrue(0 <= round(time - due, 6) <= lag, f"{actual} should follow {nominal}")

    def test_every_scenario_has_expectations_that_hold(self):
        files = sorted([*SCENARIOS.glob("*.yaml"), *SCENARIOS.glob("*/main.yaml")])
        self.assertTrue(files)
        for file in files:
            with self.subTest(str(file.relative_to(SCENARIOS))):
                result = self.result("sim", file)
                expectations = result["expectations"]
                self.assertTrue(expectations)
                self.assertEqual([e for e in expectations if e["verdict"] != "held"], [])
                if not harness.SANITIZED:
                    self.assertEqual(result, self.result("sim", file, "--plain"))

    def test_jumping_over_scans_changes_no_trace_or_report(self):
        for name in "elevator.yaml", "machine-shop.yaml":
            files = []
            for way in [], ["--plain"]:
                options = "--duration", "90s", *way
                trace, report = self.folder / "trace.csv", self.folder / "report.html"
                self.result("sim", SCENARIOS / name, "--trace", trace, *options)
                self.result("sim", SCENARIOS / name, "--report", report, *options)
                files.append((trace.read_text(), report.read_text()))
            self.assertEqual(*files, name)

    def test_a_sparse_trace_has_the_rows_that_change_and_the_last(self):
        path = self.folder / "trace.csv"
        command = "sim", SCENARIOS / "elevator.yaml", "--duration", "60.35s", "--trace", path
        self.result(*command)
        rows = path.read_text().splitlines()
        cells = [row.partition(",")[2] for row in rows]
        changes = [row for i, row in enumerate(rows[:-1]) if i == 0 or cells[i] != cells[i - 1]]
        self.result(*command, "--sparse")
        self.assertEqual(path.read_text().splitlines(), changes + rows[-1:])
        self.assertLess(len(changes), len(rows) / 2)

    def test_the_transfer_line_has_its_known_throughput(self):
        command = "sim", SCENARIOS / "transfer-line.yaml", "--set", "line.scan=1ms"
        result = self.result(*command, "--duration", "10h")
        self.assertAlmostEqual(result["metrics"]["output"], 0.762, delta=0.008)

    def test_the_immediate_loop_takes_one_second_at_any_scan(self):
        for scan in "1ms", "10ms", "100ms", "250ms", "1s":
            with self.subTest(scan):
                # The file's own expectations compare the laps with the time after every scan.
                file = SCENARIOS / "immediate-loop.yaml"
                result = self.result("sim", file, "--set", f"cell.scan={scan}")
                self.assertEqual(result["firings"]["cell.cycle.back"], 100)

    def test_the_assembly_line_follows_its_parameter(self):
        for k, parts in (1, 1000), (2, 1999), (3, 2998), (5, 2998):
            with self.subTest(k=k):
                file = SCENARIOS / "assembly-line.yaml"
                result = self.result("sim", file, "--set", f"line.k={k}")
                self.assertEqual(result["firings"]["line.flow.output"], parts)

    def test_the_flour_line_starts_doses_and_stops_on_time(self):
        times = self.changes("flour-transport.yaml", [*map(flour_output, FLOUR_START)])
        for device, start in FLOUR_START.items():
            with self.subTest(device):
                nominal = [10 + start, 100 + FLOUR_STOP[device]]
                if device == "M35":
                    nominal[1:1] = range(nominal[0] + 7, nominal[1], 7)
                first_run = [time for time in times[flour_output(device)] if time < 210]
                self.assert_soon_after(first_run, nominal, 0.15)

    def test_the_two_tank_diverter_moves_on_time(self):
        (times,) = self.changes("two-tanks.yaml", ["tanks.diverter.output"]).values()
        self.assert_soon_after(times, [5, 15, 30, 40, 55], 0.2)


if __name__ == "__main__":
    harness.main()
