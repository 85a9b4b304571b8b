"""A long simulation shows its progress on a terminal, and nowhere else."""

import os
import pty
import re
import select

from harness import HOLON, Case, main, wait_for

# It would take hours, and tells a line of the story at about every simulated minute.
ENDLESS = """
    holon: 1
    duration: 3000d
    units:
      rig:
        scan: 10ms
        alarms: {tide: {when: sin(time / 19) > 0}}
    """
PROGRESS = r"\d+ %, [\d.]+ \w+ simulated, about [\d.]+ \w+ left"


class Progress(Case):
    def on_terminal(self, *arguments):
        """Starts a simulation, and returns a function that gives all it has written so far."""
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        self.start(HOLON, "sim", *arguments, stdout=terminal, stderr=terminal)
        written = bytearray()

        def read():
            if select.select([screen], [], [], 0)[0]:
                written.extend(os.read(screen, 65536))
            return written.decode()

        return read

    def test_it_is_shown_on_a_terminal_and_erased_before_story_lines(self):
        read = self.on_terminal(self.write(ENDLESS), "--verbose")
        wait_for(lambda: re.search(PROGRESS + r"[^\n]*\n", read()), "a line after the progress")
        for line in read().split("\r\n")[:-1]:
            shown = ""
            for part in line.split("\r")[:-1]:
                shown = part + shown[len(part) :]
            self.assertEqual(shown.strip(), "", repr(line))
            self.assertRegex(line.split("\r")[-1], r"^ *[\d.]+ s  rig ")

    def test_a_run_without_an_end_shows_only_the_simulated_time(self):
        read = self.on_terminal(self.write(ENDLESS), "--duration", "forever")
        wait_for(lambda: re.search(r"\r[\d.]+ \w+ simulated *\r", read()), "the progress")
        self.assertNotIn("%", read())

    def test_a_pipe_gets_none(self):
        path = self.write(ENDLESS)
        reader, writer = os.pipe()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, writer)
        piped = self.watch(HOLON, "sim", path, "--verbose", stderr=writer)
        wait_for(piped.output, "the story")
        read = self.on_terminal(path)  # it starts later, so the first has run for longer
        wait_for(lambda: len(re.findall(PROGRESS, read())) > 2, "the progress of the second")
        self.assertIsNone(piped.process.poll())
        self.assertEqual(select.select([reader], [], [], 0)[0], [])
        self.assertNotIn("simulated", piped.output())


if __name__ == "__main__":
    main()
