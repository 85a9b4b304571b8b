"""Holon installed away from the checkout, by `cmake --install` and from the Debian package."""

import os
import pathlib
import re
import shutil
import subprocess
import tempfile
import unittest

from harness import BUILD, ROOT, SANITIZED, Case, holon, main

CONSUMER = """
    cmake_minimum_required(VERSION 3.25)
    project(consumer C)
    find_package(Holon 0.1 REQUIRED)
    add_executable(embed ${SOURCE})
    target_link_libraries(embed Holon::holon)
"""

COMPLETE = """
    source "$1"; shift
    COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
    function=$(complete -p "$1" | sed -E 's/.*-F ([^ ]+).*/\\1/')
    "$function" "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    echo "${COMPREPLY[@]}"
"""


def options_in(text):
    return re.findall(r"^  (-\S+)", text, re.MULTILINE)


@unittest.skipIf(SANITIZED, "a sanitized build is not one to install")
class Install(Case):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.prefix = pathlib.Path(folder.name)
        command = ["cmake", "--install", BUILD, "--prefix", cls.prefix]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        cls.library = next(cls.prefix.rglob("libholon.so"))
        cls.example = cls.prefix / "share/holon/examples/embed.c"
        commands = re.findall(r"^  (\w+) ", holon("--help").stdout, re.MULTILINE)
        cls.helps = {command: holon(command, "--help").stdout for command in commands}

    def call(self, *command, quiet=False, **variables):
        done = subprocess.run(
            list(map(str, command)),
            capture_output=True,
            text=True,
            cwd=self.folder,
            env={**os.environ, **variables},
            timeout=300,
        )
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertFalse(quiet and done.stderr, done.stderr)
        return done.stdout

    def need(self, *programs):
        for program in programs:
            if not shutil.which(program):
                self.skipTest(f"{program} is not installed")

    def assert_runs(self, prefix):
        scenarios = prefix / "share/holon/scenarios"
        self.call(prefix / "bin/holon", "check", scenarios / "biscuit-factory/main.yaml")
        run = self.watch(
            prefix / "bin/holon", "run", scenarios / "waterworks.yaml", cwd=self.folder
        )
        run.expect(r"north.*\b60\b")
        programs = {os.readlink(f"/proc/{pid}/exe") for pid in run.children()}
        self.assertEqual(programs, {str(prefix.resolve() / "bin/holon-unit")})
        run.process.terminate()
        run.wait()

    def assert_embeds(self, program, **variables):
        scenario = self.prefix / "share/holon/scenarios/waterworks.yaml"
        self.assertIn("north 0, south 50, well 40", self.call(program, scenario, **variables))

    def complete(self, *words):
        script = self.prefix / "share/bash-completion/completions" / words[0]
        return self.call("bash", "-c", COMPLETE, "bash", script, *words, quiet=True).split()

    def test_an_installed_scenario_runs(self):
        self.assert_runs(self.prefix)
        for path in "holon/proto/holon.proto", "doc/holon/docs/scenario.md":
            self.assertTrue((self.prefix / "share" / path).is_file(), path)

    def test_the_library_has_a_soname_and_exports_just_what_its_headers_declare(self):
        self.assertRegex(self.call("objdump", "-p", self.library), r"SONAME +libholon\.so\.0\n")
        headers = "".join(path.read_text() for path in (ROOT / "include/holon").iterdir())
        declared = re.findall(r"^(?!typedef)\w.*?\b(holon_\w+)\(", headers, re.MULTILINE)
        exported = self.call("nm", "-D", "--defined-only", "-j", self.library).split()
        self.assertEqual(set(exported), set(declared))

    def test_a_program_builds_with_pkg_config(self):
        folder = self.library.parent
        query = "pkg-config", "--cflags", "--libs", "holon"
        flags = self.call(*query, PKG_CONFIG_LIBDIR=str(folder / "pkgconfig"))
        self.call("cc", self.example, *flags.split(), "-o", "embed")
        self.assert_embeds(self.folder / "embed", LD_LIBRARY_PATH=str(folder))

    def test_a_program_builds_with_find_package(self):
        self.write(CONSUMER, "CMakeLists.txt")
        places = f"-DCMAKE_PREFIX_PATH={self.prefix}", f"-DSOURCE={self.example}"
        self.call("cmake", "-G", "Ninja", "-B", "build", *places)
        self.call("cmake", "--build", "build")
        self.assert_embeds(self.folder / "build/embed")

    def test_completion_knows_every_command_and_option(self):
        self.assertEqual(self.complete("holon", "dep"), ["deploy"])
        for command, text in self.helps.items():
            self.assertIn(command, self.complete("holon", ""))
            self.assertEqual(self.complete("holon", command, "-"), options_in(text))
        self.assertEqual(self.complete("holon-unit", "x.yaml", "--st"), ["--state"])
        self.write("", "some/file")
        self.write("", "something")
        self.assertEqual(self.complete("holon", "deploy", "--keys", "so"), ["some"])

    def test_the_man_pages_render_cleanly_with_every_option(self):
        self.need("man")
        unit_help = self.call(self.prefix / "bin/holon-unit", "--help")
        for name, helps in {"holon": self.helps.values(), "holon-unit": [unit_help]}.items():
            path = self.prefix / f"share/man/man1/{name}.1"
            page = self.call("man", "--warnings=w", "-l", path, quiet=True, MANWIDTH="80")
            for text in helps:
                self.assertIn(text.partition("\n")[0].removeprefix("Usage: "), page)
                for option in options_in(text):
                    self.assertRegex(page, rf"\n +{option}\s")

    def test_the_debian_package_unpacks_and_runs(self):
        self.need("dpkg-deb", "dpkg-shlibdeps", "file")
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        (package,) = self.folder.glob("holon_*.deb")
        depends = self.call("dpkg-deb", "--field", package, "Depends")
        self.assertIn("libzmq5", depends)
        self.assertIn("libmosquitto1", depends)
        self.call("dpkg-deb", "-x", package, "unpacked")
        self.assert_runs(self.folder / "unpacked/usr")


if __name__ == "__main__":
    main()
