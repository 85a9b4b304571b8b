"""The manual's links lead somewhere, and it knows the programs' commands and options."""

import re
import unittest

from harness import HOLON_UNIT, ROOT, SANITIZED, Case, holon, main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.S | re.M)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Gives each local link's file and anchor."""
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        yield ((page.parent / path).resolve() if path else page), anchor


class Manual(Case):
    def test_every_link_and_anchor_resolves(self):
        for page in PAGES:
            for target, anchor in links(page):
                with self.subTest(page=page.name, target=target.name, anchor=anchor):
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))

    def test_the_readme_leads_to_every_page(self):
        self.assertEqual(set(PAGES[1:]) - {target for target, _ in links(PAGES[0])}, set())

    def test_the_examples_that_it_names_exist(self):
        for page in PAGES:
            for path in re.findall(r"(?:scenarios|examples)/[\w/-]+\.\w+", page.read_text()):
                self.assertTrue((ROOT / path).exists(), f"{page.name} names {path}")

    @unittest.skipIf(SANITIZED, "the help is the same in every build")
    def test_it_has_every_command_and_option_and_no_other(self):
        commands = re.findall(r"^  ([a-z]+) ", holon("--help").stdout, re.M)
        self.assertIn("sim", commands)
        for command in commands:
            self.assertRegex(prose(ROOT / "docs" / "commands.md"), rf"`{command}\b")
        helps = [holon(command, "--help").stdout for command in commands]
        unit = self.watch(HOLON_UNIT, "--help")
        unit.wait()
        options = set(re.findall(r"^  (--[-a-z]+)", "".join(helps) + unit.output(), re.M))
        named = set(re.findall(r"[ `](--[-a-z]+)", "".join(prose(page) for page in PAGES)))
        of_other_programs = {"--prefix", "--cflags", "--libs", "--fix"}
        self.assertEqual(named - of_other_programs, options)


if __name__ == "__main__":
    main()
