"""Files as people save them, and as they compose them from types and includes."""

from harness import Case, holon, main

ACCENTED = """\
holon: 1
description: Station d'épuration, 5 € le m³
duration: 2s
units:
  décanteur:
    inputs: {débit: {unit: m³/h}}
    plant:
      states: {höhe: {rate: 2 - höhe}}
      sensors: {débit: höhe}
expect: [{finally: décanteur.débit > 1}]
"""
HEAD = "holon: 1\nduration: 1s\n"


class Encodings(Case):
    def trace_hash(self, data):
        path = self.folder / "test.yaml"
        path.write_bytes(data)
        return self.result("sim", path)["trace_hash"]

    def test_every_encoding_and_line_end_gives_the_same_run(self):
        clean = self.trace_hash(ACCENTED.encode())
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"):
            for end in ("\n", "\r\n", "\r"):
                with self.subTest(encoding=encoding, end=end):
                    data = ACCENTED.replace("\n", end).encode(encoding)
                    self.assertEqual(self.trace_hash(data), clean)

    def test_no_break_spaces_from_a_web_page_count_as_spaces(self):
        pasted = ACCENTED.replace(" ", "\xa0")
        self.assertEqual(self.trace_hash(pasted.encode()), self.trace_hash(ACCENTED.encode()))


class Composition(Case):
    def check(self, text, expected, *options):
        final = self.result("sim", self.write(HEAD + text), *options)["final"]
        self.assertEqual({name: final.get(name) for name in expected}, expected)

    def refusal(self, text, *options):
        done = holon("sim", self.write(HEAD + text), *options)
        self.assertEqual(done.returncode, 2, done.stderr)
        return done.stderr

    def test_unit_overrides_its_type_which_overrides_its_own(self):
        self.check(
            "types: {a: {params: {x: 1, y: 1, z: 1}}, b: {type: a, params: {y: 2, z: 2}}}\n"
            "units: {u: {type: b, params: {z: 3}}}",
            {"u.x": 1, "u.y": 2, "u.z": 3},
        )

    def test_rules_of_a_unit_come_after_those_of_its_type(self):
        self.check(
            "types: {t: {outputs: {a: {}, b: {}}, rules: [{do: [a = 1, b = 1]}]}}\n"
            "units: {u: {type: t, rules: [{do: b = 2}]}}",
            {"u.a": 1, "u.b": 2},
        )

    def test_count_numbers_instances_from_one(self):
        self.check(
            "units: {u: {count: 2, values: {v: 10 * index}}, w: {count: 0, params: {v: 1}}}",
            {"u_1.v": 10, "u_2.v": 20, "u_3.v": None, "w.v": None, "w_1.v": None},
        )

    def test_equipment_reads_the_signal_that_its_parameter_names(self):
        self.check(
            "types: {t: {params: {feed: 0}, values: {twice: 2 * feed}}}\n"
            "units: {u: {inputs: {feed: {initial: 4}},"
            " equipment: {e: {type: t, count: 2, params: {feed: feed + index}}}}}",
            {"u.e_1.twice": 10, "u.e_2.twice": 12},
        )

    def test_inner_unit_reads_the_parameters_around_it(self):
        self.check(
            "params: {a: 1}\nunits: {o: {params: {b: 2}, units: {i: {params: {b: a + b}}}}}",
            {"o.b": 2, "o.i.b": 3},
        )

    def test_parameter_behind_one_that_an_inner_unit_reads_cannot_change(self):
        errors = self.refusal(
            "units: {o: {params: {a: 1, b: 2 * a}, units: {i: {values: {v: b}}}}}\n"
            "events: [{at: 0, set: {o.a: 2}}]"
        )
        self.assertIn("'o.a' is used where a value is fixed at load", errors)

    def test_merge_key_yields_to_the_keys_beside_it(self):
        self.check(
            "units: {u: {params: &p {a: 1, b: 1}}, w: {params: {b: 2, <<: *p}}}",
            {"w.a": 1, "w.b": 2},
        )

    def test_include_is_relative_to_its_file_and_a_diamond_is_read_once(self):
        self.write("types: {t: {params: {x: 7}}}", "lib/types.yaml")
        self.write("include: ../lib/types.yaml\nunits: {a: {type: t}}", "east/a.yaml")
        self.write("include: .\\types.yaml\nunits: {b: {type: t}}", "lib/b.yaml")
        self.check("include: [east/a.yaml, lib/b.yaml]", {"a.x": 7, "b.x": 7})

    def test_include_cycle_is_reported_where_it_closes(self):
        self.write("include: ../test.yaml", "sub/a.yaml")
        errors = self.refusal("include: sub/a.yaml\nunits: {u: {}}")
        self.assertRegex(errors, r"\A\S*sub/a.yaml:1:10: include cycle.*\n\Z")

    def test_name_in_two_files_is_reported_with_both(self):
        self.write("units: {u: {}}", "a.yaml")
        errors = self.refusal("include: a.yaml\nunits: {u: {}}")
        self.assertRegex(errors, r"test.yaml:4:9: 'u' is already defined at \S*a.yaml:1")

    def test_map_after_a_single_value_under_one_key_is_refused(self):
        self.write("transport: 1s", "a.yaml")
        errors = self.refusal("include: a.yaml\ntransport: {default: 2s}\nunits: {u: {}}")
        self.assertRegex(errors, r"test.yaml:4:1: 'transport' is already defined at \S*a.yaml:1")

    def test_what_has_no_effect_loads_with_one_warning(self):
        self.write("transport: {default: 2s}", "a.yaml")
        path = self.write(
            "holon: 1\ninclude: a.yaml\ntransport: 1s\n"
            "units: {u: {count: 2, equipment: {e: {serve: {max_clients: 1}}}}}\n"
        )
        done = holon("check", path)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(done.stderr.count("\n"), 2)
        self.assertIn("test.yaml:3:1: warning: this has no effect, as an earlier", done.stderr)
        self.assertRegex(done.stderr, r"test.yaml:4:\d+: warning: this has no effect in equipment")

    def test_set_replaces_the_quorum_rule(self):
        text = (
            "units: {u: {count: 2, activities: {pump: {makes: {water: 1}, max: 9}}}}\n"
            "goals: {town: {deliver: {water: 5}}}\n"
            "events: [{at: 0s, cut: u_1}]\n"
        )
        for rule, rate in (("majority", 0), ("none", 5)):
            options = ("--duration", "30s", "--set", f"negotiation.quorum={rule}")
            self.check(text, {"u_2.pump.rate": rate}, *options)
        self.assertIn("majority or none", self.refusal(text, "--set", "negotiation.quorum=all"))

    def test_set_replaces_parameters_and_counts_and_the_last_wins(self):
        given = ("a=5", "u.count=2", "u_2.b=8", "units.u_2.params.b=9")
        self.check(
            "params: {a: 1}\nunits: {u: {count: 1, params: {b: a}}}",
            {"u_1.b": 5, "u_2.b": 9},
            *(word for setting in given for word in ("--set", setting)),
        )

    def test_mistake_in_set_is_reported_against_the_option(self):
        text = "units: {u: {params: {size: 1}}}"
        self.assertIn("did you mean 'u.size'?", self.refusal(text, "--set", "u.sise=2"))
        self.assertIn("--set u.size=2+: ", self.refusal(text, "--set", "u.size=2+"))


if __name__ == "__main__":
    main()
