"""A file that asks for too much is refused with one message, in bounded memory."""

import resource

from harness import SANITIZED, Case, holon, main


def unit(keys, rest=""):
    return "holon: 1\nunits:\n  u: {%s}\n%s" % (keys, rest)


def entries(count, entry):
    return "{%s}" % ",".join(map(entry, range(count)))


def limit_memory():
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_DATA, (128 << 20, 128 << 20))


class Limits(Case):
    def refused(self, text, limit):
        done = holon("check", self.write(text), preexec_fn=limit_memory)
        self.assertEqual((done.returncode, done.stderr.count("\n")), (2, 1), done.stderr[:500])
        self.assertIn(limit, done.stderr)

    def test_large_file_is_refused(self):
        self.refused("#" * 5_000_000, "4 MiB")

    def test_deep_nesting_is_refused(self):
        self.refused("[" * 100_000, "64 levels")

    def test_flood_of_directives_is_refused(self):
        self.refused("".join(f"%TAG !a{i}! x\n" for i in range(1000)) + "---", "directives")

    def test_doubling_aliases_are_refused(self):
        lines = (f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(50))
        self.refused("a0: &a0 x\n" + "".join(lines), "alias")

    def test_long_text_repeated_by_aliases_is_refused(self):
        alarms = entries(1000, lambda i: "a%d: {when: true, message: *d}" % i)
        self.refused(unit(f"description: &d {'x' * 1_000_000}, alarms: {alarms}"), "alias")

    def test_long_text_repeated_by_a_count_is_refused(self):
        self.refused(unit("count: 10000, description: " + "x" * 1_000_000), "written out")

    def test_huge_count_is_refused(self):
        self.refused(unit("count: 1000000000"), "from 0 to 10000")

    def test_nested_counts_are_refused(self):
        self.refused(unit("count: 1000, units: {v: {count: 1000}}"), "10000 units")
        self.refused(unit("count: 10000, equipment: {e: {count: 10000}}"), "written out")

    def test_count_of_costly_items_is_refused(self):
        motors = entries(40, lambda i: "m%d: {kind: motor}" % i)
        self.refused(unit(f"count: 9000, actuators: {motors}"), "MiB")

    def test_type_that_contains_itself_is_refused(self):
        self.refused(unit("type: t", "types: {t: {units: {i: {type: t}}}}"), "contain itself")

    def test_doubling_values_are_refused(self):
        values = entries(60, lambda i: f"v{i}: v{i - 1} + v{i - 1}" if i else "v0: time")
        self.refused(unit(f"values: {values}"), "5000 terms")

    def test_long_chain_of_definitions_is_refused(self):
        chain = entries(5000, lambda i: f"v{i}: v{i + 1}")
        self.refused(unit(f"values: {chain}"), "1000 levels")
        self.refused(unit(f"params: {chain}"), "200 levels")

    def test_chain_of_deep_parameters_is_refused(self):
        chain = entries(300, lambda i: f"p{i}: p{i + 1}" + "+1" * 2400)
        self.refused(unit(f"params: {chain}"), "1000 levels")

    def test_many_uses_of_a_long_chain_are_refused(self):
        values = entries(20000, lambda i: f"v{i}: v{min(i - 1, 900)}" if i else "v0: time")
        self.refused(unit(f"values: {values}"), "work of loading")

    def test_many_limits_over_many_activities_are_refused(self):
        activities = entries(5000, lambda i: "a%d: {}" % i)
        self.refused(unit(f"activities: {activities}, limits: [{'a1 <= a2,' * 20000}]"), "MiB")

    def test_deep_includes_are_refused(self):
        for i in range(20):
            self.write(f"include: {i + 1}.yaml", f"{i}.yaml")
        self.refused(unit("", "include: 0.yaml"), "16 levels")

    def test_included_files_share_one_limit(self):
        for name in "abc":
            self.write("params: " + entries(100_000, lambda i: f"{name}{i}: 1"), f"{name}.yaml")
        self.refused(unit("", "include: [a.yaml, b.yaml, c.yaml]"), "300000 values")


if __name__ == "__main__":
    main()
