"""Help, versions, and what is refused before anything starts."""

import shutil

from harness import HOLON, HOLON_UNIT, SCENARIOS, Case, holon, main

TANKS = SCENARIOS / "two-tanks.yaml"


class Usage(Case):
    def test_help_lists_the_commands_and_their_options(self):
        for command, option in {"check": "--set", "sim": "--processes", "run": "--speed"}.items():
            self.assertIn(f"\n  {command} ", holon("--help").stdout)
            done = holon(command, "--help")
            self.assertEqual((done.returncode, done.stderr), (0, ""))
            self.assertIn(f"\n  {option} ", done.stdout)
        self.watch(HOLON_UNIT, "--help").expect("Usage: holon-unit FILE NAME")

    def test_both_programs_give_the_same_version(self):
        version = holon("--version").stdout
        self.assertRegex(version, r"^holon \d+\.\d+\.\d+\n$")
        unit = self.watch(HOLON_UNIT, "--version")
        self.assertEqual(unit.wait(), 0)
        self.assertEqual(unit.output(), version.replace("holon", "holon-unit"))

    def test_bad_usage_exits_2_and_says_what_is_wrong(self):
        cases = [
            ([], "Usage: holon COMMAND"),
            (["chek"], "unknown command 'chek'.*'check'"),
            (["sim"], "usage: holon sim FILE"),
            (["sim", TANKS, TANKS], "usage: holon sim FILE"),
            (["sim", TANKS, "--sead", 1], "unknown option '--sead'.*'--seed'"),
            (["sim", TANKS, "--seed"], "--seed needs a value"),
            (["sim", TANKS, "--seed=1.5"], "whole number"),
            (["sim", TANKS, "--json=yes"], "takes no value"),
            (["sim", TANKS, "--duration", 5], "a number with a unit"),
            (["sim", TANKS, "--set", "tanks.mark"], "needs a value"),
            (["sim", TANKS, "--set", "tanks.mrak=1"], "mrak"),
            (["sim", TANKS, "--trace", self.folder / "no" / "t.csv"], "cannot write"),
            (["sim", self.folder / "absent.yaml"], "absent.yaml"),
            (["run", TANKS, "--speed", 0], "--speed takes a number"),
            (["run", TANKS, "--speed", "nan"], "--speed takes a number"),
        ]
        for words, complaint in cases:
            with self.subTest(words=words):
                done = holon(*words)
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertRegex(done.stderr, complaint)

    def test_a_broken_file_exits_2_and_starts_nothing(self):
        path = self.write("holon: 1\nunits:\n  u:\n    scna: 1s\n")
        self.write('#!/bin/sh\ntouch "$0.started"\n', "holon-unit").chmod(0o755)
        launcher = shutil.copy(HOLON, self.folder)
        commands = [[launcher, word, path] for word in ("check", "sim", "run")]
        commands += [[launcher, "sim", "--processes", path], [HOLON_UNIT, path, "u"]]
        for command in commands:
            program = self.watch(*command)
            self.assertEqual((program.wait(), program.output()), (2, ""))
            self.assertRegex(program.errors(), r"test\.yaml:4:5: .*'scna'")
        self.assertFalse((self.folder / "holon-unit.started").exists())

    def test_check_gives_its_errors_as_json(self):
        self.assertEqual(self.result("check", TANKS), {"ok": True, "errors": []})
        result = self.result("check", self.write("holon: 1\nunits: {u: {scna: 1s}}\n"), status=2)
        self.assertFalse(result["ok"])
        self.assertEqual([(item["line"], item["column"]) for item in result["errors"]], [(2, 13)])

    def test_the_trace_and_the_messages_never_share_a_file(self):
        path = self.folder / "both"
        done = holon("sim", TANKS, "--trace", path, "--messages", path)
        self.assertEqual(done.returncode, 2)
        self.assertIn("--messages needs a file of its own", done.stderr)

    def test_a_starter_on_standard_output_is_not_called_a_file(self):
        done = holon("new", "-")
        self.assertEqual((done.stdout, done.stderr), (holon("new").stdout, ""))

    def test_a_trace_never_overwrites_the_scenario(self):
        path = self.write(TANKS.read_text())
        self.assertEqual(holon("sim", path, "--trace", path).returncode, 2)
        self.assertEqual(path.read_text(), TANKS.read_text())


if __name__ == "__main__":
    main()
