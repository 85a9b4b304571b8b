"""A study done in parts: resumed after an interruption, or shared between machines."""

import os
import shutil
import signal
import subprocess
import unittest

from harness import HOLON, check_sanitizers, child_processes, main, process_status, wait_for
from sweeps import DESIGN, QUEUE, SweepCase, read_rows, some, unsanitized

# The second run never ends; the others are over at once.
STUCK = "--vary", "duration=10s,3000d,11s,12s", "--jobs", 2

# The digests are part of the format: rows that were saved once must stay readable.
VERSION_1 = """\
run,seed,status,m,time_s,trace_hash,note,check
1,1,ok,1,1,a09f86573dfa35d8,,v1-ed3e316693288708-70da670c
"""


class Resuming(SweepCase):
    def start_stuck(self):
        running = self.watch(HOLON, "sweep", self.queue, *STUCK, "-o", self.rows)
        wait_for(lambda: self.rows.exists() and self.rows.read_text().count("\n") == 4, "3 rows")
        return running

    @unsanitized
    def test_an_interruption_keeps_every_finished_run(self):
        for how, status in (signal.SIGINT, 3), (signal.SIGKILL, -signal.SIGKILL):
            self.rows.unlink(missing_ok=True)
            running = self.start_stuck()
            refused = self.sweep(*STUCK, "-o", self.rows, "--restart", status=2)
            self.assertIn("another sweep is writing", refused.stderr)
            workers = child_processes(running.pid)
            running.process.send_signal(how)
            self.assertEqual(running.wait(), status)
            wait_for(lambda: not any(map(process_status, workers)), "the workers to end")
            self.assertEqual([row["run"] for row in read_rows(self.rows)], ["1", "3", "4"])
            again = self.watch(HOLON, "sweep", self.queue, *STUCK, "-o", self.rows)
            again.expect("holds 3 of 4 runs")
            again.process.terminate()
            again.wait()

    def test_a_run_whose_worker_dies_twice_has_failed(self):
        running = self.start_stuck()
        killed = []

        def sole_new_worker():
            alive = child_processes(running.pid)
            return len(alive) == 1 and alive != killed and alive

        for _ in range(2):
            killed = wait_for(sole_new_worker, "one worker to be left")
            os.kill(killed[0], signal.SIGKILL)
        self.assertEqual(running.wait(), 3)
        statuses = [row["status"] for row in read_rows(self.rows)]
        self.assertEqual(statuses, ["ok", "failed", "ok", "ok"])

    def test_it_resumes_from_rows_in_any_order_and_a_torn_one(self):
        whole = self.whole()
        header, *rows = whole.splitlines(keepends=True)
        part = header + rows[9] + rows[2]
        saved = "\ufeff" + part.replace("\n", "\r\n")
        cases = {part + rows[5][:-9]: 2, part[:-1]: 2, saved: 2, header[:9]: 0, whole: 24}
        for text, kept in some(cases.items()):
            self.rows.write_bytes(text.encode())
            result = self.result("sweep", self.queue, *DESIGN, "-o", self.rows)
            self.assertEqual(result["resumed"], kept)
            self.assertEqual(self.rows.read_bytes(), whole.encode())

    def test_it_leaves_any_other_file_alone(self):
        whole = self.whole()
        cases = [
            (whole, ["--seeds", 5], ":2: this row is from another study"),
            (whole, ["--duration", "9s"], "another study"),
            (whole, ["--warmup", "1s"], "another study"),
            (whole.replace("\n3,1,", "\n3,2,"), [], ":4: this row has been changed"),
            (whole.replace("v1-", "v2-"), [], "a later release"),
            ("my notes", [], ":1: these are not the columns"),
        ]
        for text, options, complaint in some(cases):
            self.rows.write_text(text)
            done = self.sweep(*DESIGN, *options, "-o", self.rows, status=2)
            self.assertIn(complaint, done.stderr)
            self.assertEqual(self.rows.read_text(), text)
        self.sweep(*DESIGN, "-o", self.rows, "--restart")
        self.assertEqual(self.rows.read_text(), whole)
        self.write(QUEUE.replace("30s", "31s"))
        self.assertIn("another study", self.sweep(*DESIGN, "-o", self.rows, status=2).stderr)

    def test_the_first_format_is_still_read(self):
        path = self.write("holon: 1\nduration: 1s\nunits: {u: {}}\nmetrics: {m: {final: 1}}\n")
        self.rows.write_text(VERSION_1)
        self.assertEqual(self.result("sweep", path, "--seeds", 2, "-o", self.rows)["resumed"], 1)


class Shards(SweepCase):
    def assert_merge_is_whole(self, files):
        self.assertEqual(len(list(self.folder.glob("runs.shard-*.csv"))), files)
        self.sweep(*DESIGN, "-o", self.rows, "--merge")
        self.assertEqual(self.rows.read_text(), self.whole())
        for file in self.folder.glob("runs*.csv"):
            file.unlink()

    def launch(self, status=0, **variables):
        variables = {name: str(value) for name, value in variables.items()}
        return self.sweep(*DESIGN, "-o", self.rows, env=os.environ | variables, status=status)

    def test_a_merge_finds_missing_and_repeated_runs(self):
        files = [self.folder / f"[a].shard-{k}-of-3.csv" for k in (1, 2, 3)]
        for k in 1, 2, 3:
            self.sweep(*DESIGN, "--shard", f"{k}/3", "-o", self.folder / "[a].csv")
        merge = *DESIGN, "-o", self.rows, "--merge"
        self.assertIn("found no shard", self.sweep(*merge, status=2).stderr)
        missing = self.sweep(*merge, *files[:2], status=2)
        self.assertIn("8 of the 24 runs are missing (3, 6, ", missing.stderr)
        repeated = self.sweep(*merge, *files, files[1], status=2)
        self.assertIn("2-of-3.csv:2: run 2 is repeated", repeated.stderr)
        self.assertFalse(self.rows.exists())
        self.assertEqual(self.sweep(*merge, *reversed(files)).stdout, self.sweep(*DESIGN).stdout)
        self.assertEqual(self.rows.read_text(), self.whole())
        by_name = self.sweep(*DESIGN, "-o", "-", "--merge", self.folder / "[a].csv")
        self.assertEqual(by_name.stdout, self.whole())

    @unsanitized
    def test_the_share_comes_from_pmi_srun_or_a_job_array(self):
        array = {"MIN": 5, "MAX": 11, "STEP": 3, "COUNT": 3}
        array = {f"SLURM_ARRAY_TASK_{key}": value for key, value in array.items()}
        batch = {"SLURM_JOB_ID": 7, "SLURM_PROCID": 0, "SLURM_NTASKS": 2}
        steps = [batch | {"SLURM_STEP_ID": 0, "SLURM_PROCID": rank} for rank in (0, 1)]
        tasks = [array | {"SLURM_ARRAY_TASK_ID": task} for task in (5, 8, 11)]
        launches = [
            [{"PMI_RANK": rank, "PMI_SIZE": 2} for rank in (0, 1)],
            steps,
            [batch | task for task in tasks],
            [step | task for step in steps for task in tasks],
        ]
        for processes in launches:
            for variables in processes:
                self.launch(**variables)
            self.assert_merge_is_whole(len(processes))
        uneven = self.launch(2, **tasks[0] | {"SLURM_ARRAY_TASK_STEP": 1})
        self.assertIn("not evenly spaced", uneven.stderr)
        self.launch(**batch)
        self.assertEqual(self.rows.read_text(), self.whole())

    @unittest.skipUnless(shutil.which("mpirun.openmpi"), "Open MPI is not installed")
    @unsanitized
    def test_ranks_of_open_mpi_share_the_study(self):
        command = "mpirun.openmpi --allow-run-as-root --oversubscribe -n 3 --host localhost:3"
        command += " --mca plm isolated --mca oob_tcp_if_include lo --mca btl self"
        words = [*command.split(), HOLON, "sweep", self.queue, *DESIGN, "-o", self.rows]
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=120)
        check_sanitizers(done.stderr)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assert_merge_is_whole(3)


if __name__ == "__main__":
    main()
