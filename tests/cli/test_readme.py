"""Runs the README's commands, in a folder that is laid out like a fresh clone after its build."""

import re
import shutil
import subprocess

from harness import BUILD, ROOT, SANITIZED, Case, check_sanitizers, main

PAGE = (ROOT / "README.md").read_text()
BLOCKS = re.findall(r"```(\w+)\n(.*?)```", PAGE, re.S)
COMMANDS = [
    line.partition("#")[0].strip()
    for language, block in BLOCKS
    for line in block.splitlines()
    if language == "sh"
]


class Readme(Case):
    def setUp(self):
        super().setUp()
        (self.folder / "build").symlink_to(BUILD)
        shutil.copytree(ROOT / "scenarios", self.folder / "scenarios")
        shutil.copytree(ROOT / "scripts", self.folder / "scripts")
        # The programs under test are that build, and must not be replaced while they run.
        (self.folder / "scripts" / "build").write_text("#!/bin/sh\n")

    def shell(self, command, cut_short=False):
        """A run that is cut short may fail only what it expects at its proper end."""
        command += " --duration 2s" if cut_short else ""
        done = subprocess.run(
            ["bash", "-c", command], cwd=self.folder, text=True, capture_output=True, timeout=300
        )
        check_sanitizers(done.stderr)
        failures = re.findall(r"^ *FAILED .*", done.stdout, re.M)
        excused = cut_short and bool(failures) and all("finally:" in line for line in failures)
        self.assertEqual(done.returncode, int(excused), f"{command}\n{done.stdout}{done.stderr}")
        return done.stdout

    def test_its_commands_succeed(self):
        output = ""
        for command in COMMANDS:
            takes_real_time = command == "scripts/run" or " run " in command
            if command != "scripts/test":  # which is running this
                output += self.shell(command, cut_short=takes_real_time)
        self.assertEqual(COMMANDS[:2], ["scripts/run", "scripts/test"])
        self.assertEqual(len(set(re.findall(r"started as process (\d+)", output))), 12 + 3)
        self.assertIn("http://127.0.0.1:", output)
        self.assertIn("Best for highest output: line.k=3,", output)
        self.assertIn("<svg", (self.folder / "out.html").read_text())
        self.assertIn("END_PROGRAM", (self.folder / "out.st").read_text())

    def test_the_factory_tells_the_story_that_it_quotes(self):
        if SANITIZED:
            self.skipTest("the factory is simulated by another test")
        story = self.shell("build/holon sim scenarios/biscuit-factory/main.yaml --verbose")
        (quoted,) = (block for language, block in BLOCKS if language == "text")
        for line in quoted.splitlines():
            self.assertIn(" ".join(line.removesuffix("...").split()), " ".join(story.split()))


if __name__ == "__main__":
    main()
