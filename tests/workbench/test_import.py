"""holon import reads the layouts of job-shop files, and says what is wrong with a broken one."""

import os

import harness
import yaml

PAIRS = "2 3\n0 3 1 2 2 7\n2 4 1 8 0 5\n"
PAIRS_FROM_ONE = "2 3\n1 3 2 2 3 7\n3 4 2 8 1 5\n"
FLEXIBLE = "2 3\n2 2 1 3 2 4 1 3 2.5\n2 1 2 6 2 1 1 3 2\n"
TAILLARD = "Nb of jobs, Nb of Machines\n2 3 11 22 19 17\nTimes\n3 2 7\n4 8 5\n"
TAILLARD += "Machines\n1 2 3\n3 2 1\n"
AMBIGUOUS = "1 3\n1 2 2 3 3 4\n"

QUEUES = [{"j1_1": "3s", "j2_3": "5s"}, {"j1_2": "2s", "j2_2": "8s"}, {"j1_3": "7s", "j2_1": "4s"}]


class Import(harness.Case):
    def run_import(self, content, *options, name="shop.txt"):
        self.source, self.output = self.folder / name, self.folder / "shop.yaml"
        self.source.write_bytes(content.encode() if isinstance(content, str) else content)
        return harness.holon("import", self.source, "-o", self.output, *options)

    def scenario(self, content, *options, **keys):
        done = self.run_import(content, *options, **keys)
        self.assertEqual(done.returncode, 0, done.stderr)
        return yaml.safe_load(self.output.read_text(encoding="utf-8"))

    def units(self, content, *options):
        units = self.scenario(content, *options)["units"]
        return {name: unit.get("operations") for name, unit in units.items()}

    def assert_refused(self, content, place, cause):
        done = self.run_import(content)
        self.assertEqual(done.returncode, 2)
        self.assertIn(f"{self.source}:{place}", done.stderr)
        self.assertIn(cause, done.stderr)
        self.assertFalse(self.output.exists())

    def test_machines_keep_the_numbers_of_the_file(self):
        self.assertEqual(self.units(PAIRS), dict(zip(["m0", "m1", "m2"], QUEUES)))
        self.assertEqual(self.units(PAIRS_FROM_ONE), dict(zip(["m1", "m2", "m3"], QUEUES)))

    def test_taillard_is_read_with_or_without_its_headings(self):
        for text in TAILLARD, TAILLARD.replace("\nTimes", "").replace("\nMachines", ""):
            self.assertEqual(self.units(text), dict(zip(["m1", "m2", "m3"], QUEUES)))

    def test_a_flexible_operation_is_offered_by_each_of_its_machines(self):
        expected = {
            "m1": {"j1_1": "3s", "j2_2": "1s"},
            "m2": {"j1_1": "4s", "j2_1": "6s"},
            "m3": {"j1_2": "2.5s", "j2_2": "2s"},
        }
        for header in "2 3", "2 3 2", "2\t3\t1.5", "2 3 1,5":
            self.assertEqual(self.units(FLEXIBLE.replace("2 3", header, 1)), expected)

    def test_a_machine_with_no_work_is_still_a_unit(self):
        self.assertEqual(self.units("1 2\n1 1 0 5\n", "--format", "flexible")["m1"], None)

    def test_titles_comments_wrapping_and_encodings_change_nothing(self):
        titled = "+++++\n instance é\n2x3 shop\n" + PAIRS + "+++++\n"
        forms = [
            "# sizes\n2 3 // jobs, machines\n\n0 3 1 2 2 7 # first\n% second\n2 4 1 8 0 5",
            "2 3\n0 3 1\n  2 2 7\n2 4\n1 8 0 5\n",
            PAIRS.replace("\n", "\r\n"),
            PAIRS.replace("\n", "\r"),
            *(titled.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        ]
        expected = self.scenario(PAIRS)
        for form in forms:
            with self.subTest(form):
                self.assertEqual(self.scenario(form), expected)

    def test_the_schedule_maps_back_to_jobs_steps_and_machines(self):
        self.scenario(PAIRS.replace("1 2 2 7", "1 0 2 7"))
        result = self.result("sim", self.output)
        self.assertEqual([e["verdict"] for e in result["expectations"]], ["held"])
        self.assertEqual(
            sorted((task["item"], task["step"], task["unit"]) for task in result["schedule"]),
            [(1, 1, "m0"), (1, 2, "m1"), (1, 3, "m2"), (2, 1, "m2"), (2, 2, "m1"), (2, 3, "m0")],
        )

    def test_a_file_with_two_readings_needs_the_format(self):
        self.assert_refused(AMBIGUOUS, "1:1", "--format jobshop or --format flexible")
        self.assertEqual(
            len(self.scenario(AMBIGUOUS, "--format", "jobshop")["products"]["job1"]), 3
        )
        self.assertEqual(
            self.scenario(AMBIGUOUS, "--format=flexible")["products"]["job1"], ["j1_1"]
        )
        self.assertIn("not 'flow'", self.run_import(PAIRS, "--format", "flow").stderr)

    def test_a_mistake_is_named_with_its_line_and_nothing_is_written(self):
        for text, place, cause in [
            ("Only a title\n", "1:1", "numbers of jobs and machines"),
            ("2\n0 3\n", "1:1", "numbers of jobs and machines"),
            ("0 3\n", "1:1", "the number of jobs must be"),
            ("1 1001\n", "1:3", "from 1 to 1000"),
            (PAIRS.replace(" 7", ""), "2:9", "the line ends where job 1 needs a time"),
            (PAIRS.replace(" 7", " 7 1"), "2:13", "its line goes on"),
            (PAIRS.replace("2 3", "3 3"), "3:11", "the file ends where job 3 of 3"),
            (PAIRS + PAIRS, "4:1", "more numbers follow job 2"),
            (PAIRS + "Another\n" + PAIRS, "4:1", "a file holds one shop"),
            (PAIRS.replace("8", "8x"), "3:7", "not '8x'"),
            (PAIRS.replace("8", "-8"), "3:7", "a time must be from 0"),
            (PAIRS.replace("8", "9" * 400), "3:7", "a time must be from 0"),
            (PAIRS.replace("1 8", "9 8"), "3:5", "a machine must be"),
            (PAIRS.replace("1 8", "3 8"), "3:5", "machine 0 (line 2) and machine 3 (line 3)"),
            (FLEXIBLE.replace("1 1 3 2", "1 1 1 2"), "3:15", "lists machine 1 twice"),
            (TAILLARD.replace("4 8 5\n", "4 8 5\n1 1 1\n"), "5:5", "'Machines' belongs after"),
            ("2001 10\n" + ("0 1 " * 10 + "\n") * 2001, "", "at most 20000 operations"),
        ]:
            with self.subTest(cause):
                self.assert_refused(text, place, cause)

    def test_the_largest_shop_loads(self):
        row = " ".join(f"{machine} 1" for machine in range(20))
        done = self.run_import("1000 20\n" + f"{row}\n" * 1000)
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_the_name_of_the_file_stays_text(self):
        for name, shown in [
            ('a": [1] #\\é.txt', 'a": [1] #\\é.txt'),
            ("a\nduration: 1s\u2028\x85", "a?duration: 1s??"),
            (os.fsdecode(b"caf\xe9"), "café"),
        ]:
            with self.subTest(shown):
                description = self.scenario(PAIRS, name=name)["description"]
                self.assertEqual(description, f"Imported from {shown}")

    def test_it_prints_without_an_output_and_never_overwrites_its_input(self):
        source = self.write(PAIRS, "shop.txt")
        self.assertEqual(yaml.safe_load(harness.holon("import", source).stdout)["holon"], 1)
        self.assertEqual(harness.holon("import", source, "-o", source).returncode, 2)
        self.assertEqual(source.read_text(), PAIRS)


if __name__ == "__main__":
    harness.main()
