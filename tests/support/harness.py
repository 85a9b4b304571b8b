"""Runs the built programs as a user would."""

import json
import os
import pathlib
import pty
import re
import select
import signal
import socket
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


def steady_waterworks():
    """Returns the text of the waterworks without its breakdown and its expectations."""
    return (SCENARIOS / "waterworks.yaml").read_text().partition("events:")[0]


def check_sanitizers(errors):
    """Units share their launcher's standard error, so a restart cannot hide a report."""
    if re.search(r"\w+Sanitizer|: runtime error: ", errors):
        raise AssertionError(f"a sanitizer has reported:\n{errors}")


def holon(*arguments, timeout=300, **options):
    command = [HOLON, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)
    check_sanitizers(done.stderr)
    return done


def wait_for(condition, what, seconds=60):
    """Returns the condition's first true value. The limit only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.01)
    return value


def process_status(pid):
    """Returns the fields of /proc/PID/status, or none if the process has ended."""
    try:
        lines = pathlib.Path(f"/proc/{pid}/status").read_text().splitlines()
    except (FileNotFoundError, ProcessLookupError):
        return {}
    fields = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
    return {} if fields["State"][0] in "ZX" else fields


def child_processes(pid, name=None):
    """Returns the ids of a process's living children, or of those with that name."""
    listed = pathlib.Path(f"/proc/{pid}/task/{pid}/children").read_text()
    found = {int(child): process_status(child) for child in listed.split()}
    return [child for child, status in found.items() if status and name in (None, status["Name"])]


def suspend(pid):
    os.kill(pid, signal.SIGSTOP)
    wait_for(lambda: process_status(pid)["State"][0] == "T", f"process {pid} to be suspended")


class Running:
    """A program in a process group of its own, with its output in files to be watched."""

    def __init__(self, case, command, **options):
        folder = pathlib.Path(tempfile.mkdtemp(dir=case.folder))
        self.files = folder / "stdout", folder / "stderr"
        case.addCleanup(lambda: check_sanitizers(self.errors()))
        with open(self.files[0], "w") as output, open(self.files[1], "w") as errors:
            options = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": errors, **options}
            self.process = case.start(*command, process_group=0, **options)
        self.pid = self.process.pid

    def output(self):
        return self.files[0].read_text(errors="replace")

    def errors(self):
        return self.files[1].read_text(errors="replace")

    def expect(self, pattern):
        """Waits for a match in either output, and returns it."""

        def look():
            ended = self.process.poll() is not None
            text = self.output() + self.errors()
            match = re.search(pattern, text)
            if ended and not match:
                raise AssertionError(f"ended without printing {pattern!r}:\n{text}")
            return match

        return wait_for(look, repr(pattern))

    def children(self):
        """Returns the ids of the units that it has started, which leaves out its console."""
        return child_processes(self.pid, "holon-unit")

    def wait(self):
        return self.process.wait(timeout=120)

    def stop(self):
        """Asks it to end, and returns its exit status."""
        self.process.terminate()
        return self.wait()


class Terminal:
    """A pseudo-terminal. A program writes to `device`, and the test reads what it shows."""

    def __init__(self, case):
        self.screen, self.device = pty.openpty()
        case.addCleanup(os.close, self.screen)
        case.addCleanup(os.close, self.device)
        self.written = bytearray()

    def output(self):
        if select.select([self.screen], [], [], 0)[0]:
            self.written += os.read(self.screen, 65536)
        return self.written.decode(errors="replace")

    def expect(self, pattern):
        return wait_for(lambda: re.search(pattern, self.output()), repr(pattern))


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

    def reserve_port(self):
        """Holds a loopback port for the test. Only a socket with SO_REUSEADDR can listen at it."""
        holder = self.enterContext(socket.socket())
        holder.bind(("127.0.0.1", 0))
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        return holder.getsockname()[1]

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

    def watch(self, *command, **options):
        """As that, and keeps its output. A sanitizer's report in it fails the test."""
        return Running(self, command, **options)


def main():
    """Runs the calling module's tests; ctest reports a skip if every one was skipped."""
    result = unittest.main(exit=False, verbosity=2).result
    if not result.wasSuccessful():
        raise SystemExit(1)
    raise SystemExit(77 if len(result.skipped) >= result.testsRun else 0)
