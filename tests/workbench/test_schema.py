"""The JSON Schema and the manual stay in step with the loader."""

import json
import re

import jsonschema
import yaml
from harness import ROOT, SCENARIOS, Case, holon, main

SHIPPED = ROOT / "docs" / "scenario.schema.json"


class Schema(Case):
    def setUp(self):
        super().setUp()
        self.schema = json.loads(SHIPPED.read_text())
        self.validator = jsonschema.Draft202012Validator(self.schema)

    def test_the_shipped_copy_is_the_loaders(self):
        self.assertEqual(holon("schema").stdout, SHIPPED.read_text(), "run: holon schema > it")
        self.validator.check_schema(self.schema)

    def test_every_example_is_valid(self):
        texts = [path.read_text() for path in SCENARIOS.rglob("*.yaml")] + [holon("new").stdout]
        self.assertGreater(len(texts), 2)
        for text in texts:
            self.validator.validate(yaml.safe_load(text))

    def test_schema_and_loader_refuse_the_same_mistakes(self):
        for unit in ("{scna: 1s}", "{actuators: {p: {kind: moter}}}", "{inputs: [a]}"):
            path = self.write(f"holon: 1\nunits: {{u: {unit}}}\n")
            self.assertEqual(holon("check", path).returncode, 2, unit)
            self.assertFalse(self.validator.is_valid(yaml.safe_load(path.read_text())), unit)

    def test_the_manual_names_every_key(self):
        manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
        words = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", manual))))
        for section, definition in self.schema["$defs"].items():
            self.assertEqual(set(definition["properties"]) - words, set(), section)


if __name__ == "__main__":
    main()
