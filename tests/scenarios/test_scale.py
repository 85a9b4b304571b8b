"""Large complexes load, agree on the optimum, and send the messages that the paper says."""

import json
import sys

from harness import ROOT, SANITIZED, Case, main

sys.path.append(str(ROOT / "bench"))
from common.holarchy import Waterworks  # noqa: E402


class Scale(Case):
    def test_a_thousand_units_agree_on_the_least_cost(self):
        works = Waterworks((10, 9) if SANITIZED else (10, 9, 10))
        result = self.result("sim", self.write(works.text(30)), "--duration", "1s")
        self.assertEqual(len(result["agreement"]["rates"]), len(works.stations))
        self.assertAlmostEqual(result["agreement"]["cost"] / works.first_cost(), 1, places=8)

    def test_a_negotiation_takes_two_messages_a_unit_for_each_step(self):
        works = Waterworks((3, 2, 3))
        log = self.folder / "messages.jsonl"
        path = self.write(works.text(30))
        result = self.result("sim", path, "--duration", "1s", "--messages", log)
        sizes = [
            message["bytes"]
            for message in map(json.loads, log.read_text().splitlines())
            if message["kind"] in ("price", "offer", "commitment")
            and message["from"] != message["to"]
        ]
        self.assertEqual(len(sizes), 2 * (works.units - 1) * (result["agreement"]["rounds"] + 2))
        self.assertTrue(20 < min(sizes) < max(sizes) < 200)


if __name__ == "__main__":
    main()
