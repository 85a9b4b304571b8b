"""Runs the built programs as a user would."""

import json
import os
import pathlib
import subprocess
import tempfile
import textwrap
import time
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("HOLON_BUILD", ROOT / "build")).resolve()
HOLON = str(BUILD / "holon")
HOLON_UNIT = str(BUILD / "holon-unit")
SANITIZED = os.environ.get("HOLON_SANITIZED") == "1"
DATA = pathlib.Path(os.environ.get("HOLON_TEST_DATA", ROOT.parent / "shared" / "data"))
SCENARIOS = ROOT / "scenarios"


def holon(*arguments, timeout=300, **options):
    command = [HOLON, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)


def wait_for(condition, what, seconds=60):
    """Returns the condition's first true value. The limit only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.01)
    return value


class Case(unittest.TestCase):
    """Each test has a folder of its own."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def write(self, text, name="test.yaml"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path

    def result(self, *arguments, status=0):
        """Runs a command with --json and returns its object."""
        done = holon(*arguments, "--json")
        self.assertEqual(done.returncode, status, done.stderr)
        return json.loads(done.stdout)

    def start(self, *command, **options):
        """Starts a process that is ended with the test."""
        process = subprocess.Popen(list(map(str, command)), text=True, **options)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process


def main():
    """Runs the calling module's tests; ctest reports a skip if every one was skipped."""
    result = unittest.main(exit=False, verbosity=2).result
    if not result.wasSuccessful():
        raise SystemExit(1)
    raise SystemExit(77 if len(result.skipped) >= result.testsRun else 0)
