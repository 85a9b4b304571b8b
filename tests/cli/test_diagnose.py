"""holon diagnose: states, sequences, learning and judging, and a unit that watches itself."""

import collections
import os
import random
import shutil
import statistics
import unittest

import harness
from harness import DATA, ROOT, SCENARIOS, holon

ELEVATOR = SCENARIOS / "elevator.yaml"
MODEL_1 = ROOT / "tests/fuzz/seeds/routine/version-1.yaml"


class LogCase(harness.Case):
    def log(self, visits, name="log.csv"):
        """Writes (state, seconds) visits as a row per change, each state's number in three bits."""
        time, rows = 0, ["time,a,b,c"]
        for state, lasts in [*visits, (visits[-1][0], 0)]:
            rows.append(f"{time:.3f},{state & 1},{state >> 1 & 1},{state >> 2}")
            time += lasts
        return self.write("\n".join(rows) + "\n", name)

    def learn(self, path, *options):
        model = self.folder / "model.yaml"
        self.result("diagnose", path, "--learn", model, *options)
        return model

    def deviations(self, path, model, *keys):
        result = self.result("diagnose", path, "--model", model, status=1)
        return [tuple(each[key] for key in keys) for each in result["deviations"]]


def cycles(*sequences, times=6):
    return [(state, 1) for _ in range(times) for sequence in sequences for state in sequence]


class Elevator(LogCase):
    def trace(self, *options):
        path = self.folder / "trace.csv"
        self.result("sim", ELEVATOR, "--trace", path, *options)
        return path

    def test_its_trace_alone_gives_the_published_diagram(self):
        result = self.result("diagnose", self.trace())
        self.assertEqual([state["id"] for state in result["states"]], list(range(8)))
        sequences = sorted(each["states"] for each in result["sequences"])
        self.assertEqual(sequences, [[0, 1, 2, 3, 4], [0, 1, 5, 6, 7]])
        self.assertEqual(result["bottlenecks"], [0, 1])

    def test_a_jammed_cylinder_is_named_and_healthy_runs_raise_nothing(self):
        model = self.learn(self.trace())
        jammed = self.trace("--seed", 2, "--set", "jam=true")
        found = self.deviations(jammed, model, "kind", "state", "signal")
        self.assertEqual(found, [("stuck", 6, "cell.c_in")])
        for seed in 2, 3:
            result = self.result("diagnose", self.trace("--seed", seed), "--model", model)
            self.assertEqual(result["deviations"], [])

    def test_a_unit_finds_live_what_its_trace_shows(self):
        shutil.copytree(SCENARIOS / "types", self.folder / "types")
        model = self.learn(self.trace())
        text = ELEVATOR.read_text().replace("type: sorter", "type: sorter, watch: model.yaml")
        path = self.folder / "trace.csv"
        done = holon("sim", self.write(text), "--set", "jam=true", "--trace", path)
        ((message,),) = self.deviations(path, model, "message")
        self.assertIn(message, done.stdout + done.stderr)
        self.assertIn("alarm watch.deviation", done.stdout + done.stderr)

    def test_the_peers_of_a_stuck_unit_take_over(self):
        self.assertTrue(self.result("sim", SCENARIOS / "sorting-hall/main.yaml")["ok"])

    def test_a_model_of_signals_that_the_unit_lacks_is_refused(self):
        shutil.copy(MODEL_1, self.folder / "model.yaml")
        text = "holon: 1\nduration: 1s\nunits:\n  u: {inputs: {levl: {}}, watch: model.yaml}\n"
        done = holon("check", self.write(text))
        self.assertRegex(done.stderr, r"model.yaml:6:\d+: .*no signal 'level'.*'levl'")


class Statistics(LogCase):
    def test_random_logs_agree_with_a_plain_count_and_pass_their_own_models(self):
        for seed in range(12):
            dice = random.Random(seed)
            kinds = [dice.sample(range(1, 8), dice.randint(1, 5)) for _ in range(1 + seed % 4)]
            walk = [state for _ in range(30) for state in [0, *dice.choice(kinds)]]
            if seed % 3 == 0:
                walk = [0]
                for _ in range(150):
                    walk.append(walk[-1] ^ dice.choice([1, 2, 4]))
            visits = [(state, dice.randint(200, 900) / 1000) for state in walk]
            path = self.log(visits)
            result = self.result("diagnose", path, "--signals", "a,b,c")
            ids = {state: number for number, state in enumerate(dict.fromkeys(walk))}
            for state, found in zip(ids, result["states"], strict=True):
                whole = [lasts for other, lasts in visits[1:-1] if other == state]
                self.assertEqual(found["visits"], walk.count(state))
                self.assertAlmostEqual(found["mean_s"], statistics.mean(whole))
                self.assertAlmostEqual(found["longest_s"], max(whole))
            steps = collections.Counter((ids[a], ids[b]) for a, b in zip(walk, walk[1:]))
            found = {(each["from"], each["to"]): each["count"] for each in result["successions"]}
            self.assertEqual(found, steps)
            model = self.learn(path, "--signals", "a,b,c")
            self.assertEqual(self.result("diagnose", path, "--model", model)["deviations"], [])

    def test_a_single_cycle_has_no_bottleneck(self):
        self.assertEqual(self.result("diagnose", self.log(cycles([0, 1, 3])))["bottlenecks"], [])

    def test_a_glitch_is_passed_over_on_request(self):
        path = self.log([*cycles([0, 1, 3]), (7, 0.02), *cycles([0, 1, 3])])
        self.assertEqual(len(self.result("diagnose", path)["states"]), 4)
        self.assertEqual(len(self.result("diagnose", path, "--debounce", "50ms")["states"]), 3)


class Choice(LogCase):
    def setUp(self):
        super().setUp()
        dice = random.Random(1)
        rows = ["t,run,level,noise,count,idle,beat"]
        for i in range(600):
            level = (10, 50, 90)[i // 20 % 3] + dice.random()
            rows.append(f"{i},{i // 30 % 2},{level},{dice.gauss(0, 1)},{i // 100},0,{i % 2}")
        self.path = self.write("\n".join(rows), "log.csv")

    def test_it_says_what_it_left_out_and_why(self):
        result = self.result("diagnose", self.path)
        self.assertEqual([signal["name"] for signal in result["signals"]], ["run"])
        reasons = {each["name"]: each["reason"] for each in result["left_out"]}
        self.assertEqual(reasons["noise"], "analogue")
        self.assertEqual(reasons["count"], "only counts up")
        self.assertEqual(reasons["idle"], "never changes")
        self.assertEqual(reasons["beat"], "changes all the time")

    def test_bands_are_given_or_found(self):
        for band, edges in ("level=30,70.5", [30, 70.5]), ("level:3", [30, 70]):
            result = self.result("diagnose", self.path, "--band", band, "--ignore", "run")
            (signal,) = result["signals"]
            self.assertEqual(len(result["states"]), 3)
            for found, edge in zip(signal["bands"], edges, strict=True):
                self.assertAlmostEqual(found, edge, delta=1)

    def test_a_wrong_name_or_band_is_refused(self):
        for option, value, message in (
            ("--signals", "levle", "no signal 'levle'.*'level'"),
            ("--band", "level=5,1", "rising edges"),
        ):
            done = holon("diagnose", self.path, option, value)
            self.assertEqual(done.returncode, 2)
            self.assertRegex(done.stderr, message)

    @unittest.skipUnless((DATA / "logs").is_dir(), "needs the real logs")
    def test_real_logs_need_no_options(self):
        for path in (DATA / "logs").glob("*.csv"):
            self.assertTrue(2 < len(self.result("diagnose", path)["states"]) < 50, path)


class Judging(LogCase):
    GOOD = cycles([0, 1, 3, 2], [0, 4, 3, 7])

    def judge(self, middle, end=()):
        model = self.learn(self.log(self.GOOD))
        path = self.log([*self.GOOD, *middle, *self.GOOD, *end], "other.csv")
        return self.deviations(path, model, "kind", "state", "signal", "time_s")

    def test_a_state_that_is_late_or_early_is_a_matter_of_timing(self):
        (late,) = self.judge([(0, 1), (1, 3), (3, 1), (2, 1)])
        self.assertEqual(late[:3], ("timing", 1, "b"))
        self.assertTrue(50 < late[3] < 51)
        early = self.judge([(0, 1), (1, 0.2), (3, 1), (2, 1)])
        self.assertEqual(early, [("timing", 1, "b", 49.2)])

    def test_one_that_is_far_too_late_or_never_ends_is_stuck(self):
        for middle, end in ([(0, 1), (1, 60), (3, 1), (2, 1)], []), ([], [(0, 1), (1, 2)]):
            self.assertEqual([each[:3] for each in self.judge(middle, end)], [("stuck", 1, "b")])

    def test_unknown_states_are_one_unexpected_successor(self):
        found = self.judge([(0, 1), (1, 1), (5, 1), (6, 1)])
        self.assertEqual(found, [("unexpected", 1, "b", 50)])

    def test_a_step_of_another_sequence_is_unexpected_unless_the_order_is_loose(self):
        self.assertEqual(self.judge(cycles([0, 1, 3, 7], times=1))[0][:2], ("unexpected", 2))
        model = self.folder / "model.yaml"
        model.write_text(model.read_text().replace("order: strict", "order: loose"))
        self.assertTrue(self.result("diagnose", self.folder / "other.csv", "--model", model)["ok"])

    def test_a_model_of_version_1_still_judges(self):
        rows = "t,mode,level\n0,stop,5\n50,Run,5\n52,Run,20.5\n52.5,Run,30\n53,stop,5\n"
        found = self.deviations(self.write(rows + "54,stop,5\n", "log.csv"), MODEL_1, "message")
        self.assertRegex(found[0][0], "too short in state 4.*mode became STOP")
        self.assertEqual(len(found), 1)

    def test_a_model_keeps_names_and_words_that_yaml_would_break(self):
        name = "it's a\u2028b\\\x85c"
        words = ["go\x9fon", "st\u2029op"]
        rows = "".join(f"{time},{words[time % 2]}\n" for time in range(20))
        path = self.write(f"time,{name}\n{rows}", "log.csv")
        result = self.result("diagnose", path, "--model", self.learn(path))
        self.assertEqual([signal["name"] for signal in result["signals"]], [name])
        self.assertEqual([state["values"] for state in result["states"]], [words[:1], words[1:]])

    def test_the_visits_are_kept_in_tmpdir(self):
        missing = self.folder / "missing"
        done = holon("diagnose", self.log(self.GOOD), env={**os.environ, "TMPDIR": str(missing)})
        self.assertEqual(done.returncode, 3)
        self.assertIn(f"needs a temporary file in {missing}", done.stderr)

    def test_a_mistake_in_a_model_has_its_line(self):
        path = self.log(self.GOOD)
        for old, new, message in (
            ("holon_model: 1", "holon_model: 2", ":1:.*version 1"),
            ("[0, 1, 4]", "[0, 1, 3]", ":13:.*no state '3'"),
            ("['RUN', 1]", "['run', 0]", ":10:.*state 1 has the same values"),
            ("stuck: 10s", "stuck: 10", ":9:.*unit"),
        ):
            model = self.write(MODEL_1.read_text().replace(old, new), "model.yaml")
            done = holon("diagnose", path, "--model", model)
            self.assertEqual(done.returncode, 2)
            self.assertRegex(done.stderr, "model.yaml" + message)


if __name__ == "__main__":
    harness.main()
