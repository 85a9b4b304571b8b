"""A long simulation shows its progress on a terminal, and nowhere else."""

import os
import re
import select

from harness import HOLON, Case, Terminal, main, wait_for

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
        """Starts a simulation, and returns the terminal that it writes to."""
        terminal = Terminal(self)
        self.start(HOLON, "sim", *arguments, stdout=terminal.device, stderr=terminal.device)
        return terminal

    def test_it_is_shown_on_a_terminal_and_erased_before_story_lines(self):
        terminal = self.on_terminal(self.write(ENDLESS), "--verbose")
        terminal.expect(PROGRESS + r"[^\n]*\n")
        for line in terminal.output().split("\r\n")[:-1]:
            shown = ""
            for part in line.split("\r")[:-1]:
                shown = part + shown[len(part) :]
            self.assertEqual(shown.strip(), "", repr(line))
            self.assertRegex(line.split("\r")[-1], r"^ *[\d.]+ s  rig ")

    def test_a_run_without_an_end_shows_only_the_simulated_time(self):
        terminal = self.on_terminal(self.write(ENDLESS), "--duration", "forever")
        terminal.expect(r"\r[\d.]+ \w+ simulated *\r")
        self.assertNotIn("%", terminal.output())

    def test_a_pipe_gets_none(self):
        path = self.write(ENDLESS)
        reader, writer = os.pipe()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, writer)
        piped = self.watch(HOLON, "sim", path, "--verbose", stderr=writer)
        wait_for(piped.output, "the story")
        terminal = self.on_terminal(path)  # it starts later, so the first has run for longer
        wait_for(lambda: len(re.findall(PROGRESS, terminal.output())) > 2, "its progress")
        self.assertIsNone(piped.process.poll())
        self.assertEqual(select.select([reader], [], [], 0)[0], [])
        self.assertNotIn("simulated", piped.output())


if __name__ == "__main__":
    main()
