"""What the tests of `holon sweep` share."""

import csv
import unittest

from harness import SANITIZED, Case, holon

# Random, and over in a few hundred scans.
QUEUE = """
    holon: 1
    duration: 30s
    units:
      q:
        scan: 250ms
        params: {service: 500ms, room: 3}
        nets:
          n:
            places: {free: {tokens: room, capacity: 9}, held: 0}
            transitions:
              enter: {from: free, to: held, after: exponential(1s)}
              leave: {from: held, to: free, after: exponential(service)}
    metrics:
      served: {throughput: q.n.leave}
      length: {average: q.n.held, warmup: 5s}
    """
DESIGN = "--vary", "q.room=1..3", "--vary", "q.service=0.5s,1s", "--seeds", 4

unsanitized = unittest.skipIf(SANITIZED, "it starts the program too often for a sanitizer")


def some(cases):
    """Returns the cases, or only the first two under a sanitizer."""
    return list(cases)[: 2 if SANITIZED else None]


def read_rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


class SweepCase(Case):
    reference = None

    def setUp(self):
        super().setUp()
        self.queue = self.write(QUEUE)
        self.rows = self.folder / "runs.csv"

    def sweep(self, *options, status=0, **settings):
        done = holon("sweep", self.queue, *options, **settings)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def whole(self):
        """Returns the rows of the usual design from one undisturbed job."""
        if SweepCase.reference is None:
            SweepCase.reference = self.sweep(*DESIGN, "--jobs", 1, "-o", "-").stdout
        return SweepCase.reference
