"""`holon keys`, and key files as people save them."""

from harness import HOLON_UNIT, main
from hosts import NAMES, Waterworks, public_keys


class Keys(Waterworks):
    def setUp(self):
        super().setUp()
        self.command("keys")
        self.list = self.keys / "public.keys"
        self.secret = self.keys / "north.secret"

    def files(self):
        return {path.name: path.read_bytes() for path in self.keys.iterdir()}

    def start_north(self, status):
        unit = self.watch(HOLON_UNIT, self.path, "north", "--duration", "1ms")
        self.assertEqual(unit.wait(), status, unit.errors())
        return unit.errors()

    def test_each_unit_and_one_operator_get_a_private_secret(self):
        self.assertEqual(list(public_keys(self.keys)), [*NAMES, "operator"])
        self.assertEqual(self.keys.stat().st_mode & 0o777, 0o700)
        modes = [path.stat().st_mode & 0o777 for path in self.keys.glob("*.secret")]
        self.assertEqual(modes, [0o600] * 4)

    def test_holders_are_added_and_nothing_is_replaced(self):
        before = self.files()
        self.command("keys", "--operator", "ann", "--operator", "operator", "--guest", "tanker")
        after = self.files()
        self.assertTrue(after["public.keys"].startswith(before.pop("public.keys")))
        self.assertLessEqual(before.items(), after.items())
        self.assertRegex(self.list.read_text(), r"\noperator ann \S{40}\nunit tanker \S{40}\n$")
        self.assertIn("say which with --as", self.command("status", status=2))

    def test_secrets_outlive_a_lost_list(self):
        self.list.unlink()
        before = self.files()
        self.assertRegex(self.command("keys", status=2), "north.secret: .*never replaced")
        self.assertEqual(self.files(), before)

    def test_a_name_must_be_plain_and_have_one_role(self):
        before = self.files()
        for name in "../ann", "two words", "#1", "":
            self.assertIn("cannot name a key", self.command("keys", "--viewer", name, status=2))
        self.assertIn("already has a key", self.command("keys", "--operator", "north", status=2))
        self.assertEqual(self.files(), before)

    def test_files_are_read_however_they_were_saved(self):
        texts = {path: path.read_text() for path in (self.list, self.secret)}
        for what, save in {
            "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
            "UTF-16": lambda text: text.encode("utf-16"),
            "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
            "margins": lambda text: text.replace("\n", " \t\n\t").encode(),
            "comments": lambda text: ("# ours\n" + text.replace("\n", "\n# a note\n")).encode(),
            "no last newline": lambda text: text.rstrip().encode(),
        }.items():
            with self.subTest(what):
                for path, text in texts.items():
                    path.write_bytes(save(text))
                self.assertIn("with keys", self.start_north(0))
        self.command("keys", "--viewer", "wall")
        self.assertIn("wall", public_keys(self.keys))

    def test_a_list_in_utf16_is_not_spoilt_by_an_addition(self):
        self.list.write_text(self.list.read_text(), encoding="utf-16")
        before = self.files()
        self.assertIn("save it as UTF-8", self.command("keys", "--viewer", "wall", status=2))
        self.assertEqual(self.files(), before)

    def test_errors_have_file_line_and_cause(self):
        good, key = self.list.read_text(), public_keys(self.keys)["north"].decode()
        for text, expected in [
            (good.replace("keys 1", "keys 2"), ":1:.*start with 'holon-keys 1'"),
            ("\n" + good.replace(key, key[1:]), ":3:.*'north' is not 40 characters"),
            (f"{good}admin eve {key}\n", ":6:.*'unit', 'operator' or 'viewer'"),
            (f"{good}\noperator eve {key}\n", ":7:.*listed twice"),
        ]:
            self.list.write_text(text)
            self.assertRegex(self.command("status", status=2), "public.keys" + expected)
            self.assertRegex(self.start_north(3), "public.keys" + expected)

    def test_a_secret_must_be_private_sound_and_its_holders(self):
        self.secret.chmod(0o644)
        self.assertIn("chmod 600", self.start_north(3))
        self.secret.chmod(0o600)
        self.secret.write_text((self.keys / "south.secret").read_text())
        self.assertIn("not the key that public.keys lists for 'north'", self.start_north(3))
        self.secret.write_text("holon-secret 1\nshort\n")
        self.assertRegex(self.start_north(3), "north.secret:2:.*40 characters")
        self.secret.unlink()
        self.assertIn("cannot read the secret key", self.start_north(3))


if __name__ == "__main__":
    main()
