"""Follows the tutorial, command by command."""

import os
import re
import subprocess

from harness import BUILD, ROOT, Case, check_sanitizers, holon, main


class Tutorial(Case):
    def shell(self, script):
        environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
        done = subprocess.run(
            ["bash", "-ec", script],
            cwd=self.folder,
            env=environment,
            text=True,
            capture_output=True,
            timeout=120,
        )
        check_sanitizers(done.stdout + done.stderr)
        self.assertEqual(done.returncode, 0, script + done.stderr)
        return done.stdout

    def test_every_step_does_what_the_page_says(self):
        page = (ROOT / "docs" / "tutorial.md").read_text()
        output = everything = ""
        for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.S):
            if language == "sh":
                output = self.shell(block)
                everything += output
            elif language == "text":
                self.assertIn(block, output)
            else:
                name = "level.yaml" if block.startswith("holon:") else "tank.yaml"
                with open(self.folder / name, "a") as file:
                    file.write(block)
        self.assertIn("alarm running_dry", everything)
        self.assertIn("exit status 1", everything)
        self.assertIn("END_PROGRAM", (self.folder / "tank.st").read_text())
        self.assertIn("<svg", (self.folder / "tank.svg").read_text())
        self.assertIn("2 of 2 expectations held", output)

    def test_new_never_overwrites(self):
        path = self.write("mine")
        self.assertEqual(holon("new", path).returncode, 2)
        self.assertEqual(path.read_text(), "mine")


if __name__ == "__main__":
    main()
