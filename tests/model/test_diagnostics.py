"""One mistake gives one message, at its place, with its cause."""

from harness import Case, holon, main

UNIT = """\
holon: 1
units:
  north:
    inputs: {flow: {}}
    outputs: {speed: {}}
    actuators: {pump: {kind: motor}}
    %s
"""
TOP = UNIT % "activities: {supply: {makes: {water: 1}}}" + "%s\n"
NET = "nets: {duty: {places: {idle: 1, busy: 0}, transitions: {go: {%s}}}}"
LOOP = "loops: {c: {pv: flow, sp: 1, %s}}"

# In each case a § marks where the message must point.
UNIT_MISTAKES = [
    ("§scna: 1s", "did you mean 'scan'?"),
    ("§colour: red", "it takes type, count"),
    ("scan: §100", "needs a unit"),
    ("scan: §0ms", "too short"),
    ("address: §here", "tcp://"),
    ("count: §1.5", "whole number"),
    ("params: {a: §[1]}", "single value"),
    ("params: {a: b, b: §a}", "in terms of itself"),
    ("values: {a: b, b: §a}", "in terms of itself"),
    ("values: {§time: 1}", "built in"),
    ("values: §[a]\n    emergency_stop: a > 1", "takes a map"),
    ("alarms: {§flow: true}", "already used on line 4"),
    ("alarms: {high: §flwo > 1}", "did you mean 'flow'?"),
    ("alarms: {high: §north.flow > 1}", "leave the unit's name off"),
    ("alarms: {high: {when: true, priority: §hihg}}", "did you mean 'high'?"),
    ("alarms: {§high: {delay: 1s}}", "needs 'when'"),
    ("alarms: {high: {§when: }}", "has no value"),
    ("rules: [{do: §pump.strat}]", "did you mean 'pump.start'?"),
    ("rules: [{do: §pump.break}]", "the control cannot give"),
    ("rules: [{do: §flow = 1}]", "it is an input"),
    ("rules: [{do: §speed}]", "needs a value"),
    ("rules: [§{when: true}]", "needs 'do'"),
    ("rules: [{§action: pump.start}]", "unknown key"),
    (NET % "from: §idel", "did you mean 'idle'?"),
    (NET % "from: [idle, §idle]", "listed twice"),
    (NET % "after: 1s, takes: §1s", "only one of"),
    (NET % "after: §uniform(1s)", "uniform(low, high)"),
    (NET % "controllable: §maybe", "true or false"),
    ("nets: {n: {places: {§a-b: 1}, transitions: {t: {from: a-b}}}}", "cannot be a name"),
    ("nets: {n: {places: §[a], transitions: {t: {from: a}}}}", "takes a map"),
    (LOOP % "§gain: 2", "unknown key 'gain'"),
    (LOOP % "kp: §[1]", "single value"),
    (LOOP % "kp: 1, out: §flow", "numeric output"),
    (LOOP % "kp: 1, cascade: §c", "with itself"),
    (LOOP % "kp: 1, period: §150ms", "multiple of the scan"),
    ("activities: {a: {cost2: §-1}}", "convex"),
    ("activities: {a: {}}\n    limits: [§a * a <= 1]", "linear"),
    ("plant: {sensors: {§flw: 1}}", "did you mean 'flow'?"),
    ("plant: {states: {q: {}}}\n    emergency_stop: §q > 1", "through a sensor"),
    ("plant: {states: {q: {min: §2, max: 1}}}", "above 'max'"),
    ("equipment: {e: {scan: §1s}}", "belongs to a unit"),
    ("equipment: {e: {count: 3, §colour: red}}", "unknown key"),
    ("equipment: {e: {count: 3, params: {x: 1}, values: {§x: 1}}}", "already used"),
    ("equipment: {e: {inputs: {x: {}}, outputs: {§x: {}}}}", "already used"),
    ("equipment: {e: {count: §some}}\n    values: {v: e_1.x}", "unknown signal 'some'"),
    ("equipment: {e: {inputs: {§x: {above: 1}}}}", "type: bool"),
    ("equipment: {e: {actuators: {v: {kind: §tap}}, rules: [{do: v.open}]}}", "must be one of"),
    ("type: §nothing\n    values: {v: from_the_type}", "unknown type"),
]

SCENARIO_MISTAKES = [
    ("§gaols: {}", "did you mean 'goals'?"),
    ("seed: §1.5", "whole number"),
    ("network: {loss: §2}", "from 0 to 1"),
    ("negotiation: {heartbeat: 1s, lease: §2s}", "heartbeats"),
    ("goals: {town: {deliver: {§watr: 1}}}", "did you mean 'water'?"),
    ("goals: {§town: {priority: 1}}", "needs 'deliver'"),
    ("streams: {s: {from: §nrth.q, to: north.r}}", "did you mean 'north'?"),
    ("events: [{at: 1s, kill: §nort}]", "did you mean 'north'?"),
    ("events: [{at: 1s, do: §north.pump.brake}]", "did you mean 'north.pump.break'?"),
    ("events: [§{at: 1s, description: nothing}]", "an event needs"),
    ("events: [{at: 1s, §trigger: x}]", "unknown key"),
    ("expect: [{always: §flow > 1}]", "did you mean 'north.flow'?"),
    ("expect: [§{that: true}]", "an expectation is"),
    ("expect: [{§sometimes: true}]", "unknown key"),
    ("duration: 1s\nexpect: [{at: §2s, that: true}]", "never be judged"),
    ("include: §absent.yaml", "cannot read"),
]

FILE_MISTAKES = [
    ("§", "not a scenario"),
    ("§units: {u: {}}", "starts with 'holon: 1'"),
    ("§holn: 1\nunits: {u: {}}", "did you mean 'holon'?"),
    ("holon: §2\nnovelty: 1", "version '2'"),
    ("§holon: 1", "no 'units'"),
    ("holon: 1\nunits: §[u]", "takes a map"),
    ("holon: 1\ntypes: {pump: {}}\nunits: {u: {type: §pmup}}", "did you mean 'pump'?"),
    ("holon: 1\ntypes: {t: {type: §t}}\nunits: {u: {type: t}}", "built on itself"),
    ("holon: 1\ntypes: {t: {params: {a: }}}\nunits: {u: §{type: t}}", "'a' needs a value"),
    (
        "holon: 1\ntypes: {t: {params: {size: 1}}}\nunits: {u: {type: t, params: {§sise: 2}}}",
        "did you mean 'size'?",
    ),
    ("holon: 1\ntypes: {t: {scan: §1}}\nunits: {a: {type: t}, b: {type: t}}", "needs a unit"),
]

TYPING_MISTAKES = [
    ("holon: 1\nunits:\n§\tu: {}", "a tab"),
    ("§```yaml\nholon: 1\n```", "Markdown"),
    (UNIT % (LOOP % "kp: §1,5"), "decimal comma; write 1.5"),
    (UNIT % "params:\n      kp: 1§,5", "decimal comma"),
    (TOP % "duration: §60", "needs a unit"),
    (UNIT % "§inputs: {}", "duplicate key 'inputs'; it is already on line 4"),
    (UNIT % (NET % "when: §on_delay(flow > 1, 3s)"), "put quotes around"),
    (UNIT % (NET % "from: idle, §busy"), "[...] around a list"),
    (UNIT % "emergency_stop: §!pump.running true", "write 'not'"),
    (UNIT % 'description: "§a\\0b"', "\\0"),
]


class Diagnostics(Case):
    def check_each(self, cases, frame="%s"):
        for mistake, cause in cases:
            with self.subTest(mistake):
                text = frame % mistake
                before = text[: text.index("§")].split("\n")
                path = self.write(text.replace("§", ""))
                done = holon("check", path)
                self.assertEqual((done.returncode, done.stderr.count("\n")), (2, 1), done.stderr)
                self.assertIn(f"{path}:{len(before)}:{len(before[-1]) + 1}: ", done.stderr)
                self.assertIn(cause, done.stderr)

    def test_mistake_in_a_unit_gives_one_message(self):
        self.check_each(UNIT_MISTAKES, UNIT)

    def test_mistake_around_the_units_gives_one_message(self):
        self.check_each(SCENARIO_MISTAKES, TOP)

    def test_mistake_in_the_header_or_a_type_gives_one_message(self):
        self.check_each(FILE_MISTAKES)

    def test_slip_of_typing_is_named_by_its_cause(self):
        self.check_each(TYPING_MISTAKES)

    def test_all_mistakes_come_in_one_run_in_file_order(self):
        lines = "values: {a: flwo}\n    scna: 1s\n    loops: {c: {sp: 1}}\nduration: 5"
        errors = holon("check", self.write(UNIT % lines)).stderr.splitlines()
        self.assertEqual([error.split(":")[1] for error in errors], ["7", "8", "9", "9", "10"])


if __name__ == "__main__":
    main()
