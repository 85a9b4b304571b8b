"""The example program that embeds Holon."""

import re
import subprocess

from harness import BUILD, SCENARIOS, Case, check_sanitizers, main


class Embed(Case):
    def test_its_strategy_moves_the_supply_to_the_well_that_it_drives(self):
        command = [BUILD / "examples" / "example-embed", SCENARIOS / "waterworks.yaml"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
        check_sanitizers(done.stderr)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("north 0, south 50, well 40", done.stdout)
        flow = float(re.search(r"the well gives (\S+)", done.stdout)[1])
        self.assertAlmostEqual(flow, 40, delta=0.5)


if __name__ == "__main__":
    main()
