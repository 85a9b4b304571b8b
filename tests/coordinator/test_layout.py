"""The build, not good will, keeps a folder from using one that it may not."""

import json
import shlex
import subprocess

from harness import BUILD, ROOT, Case, main

HEADERS = {
    "model/scenario.h": {"model", "units", "agents", "coordinator", "console", "cli"},
    "proto/wire.h": {"proto", "agents", "coordinator", "console", "cli"},
    "proto/transport.h": {"proto", "coordinator", "console", "cli"},
    "units/unit.h": {"units", "coordinator", "console", "cli"},
    "agents/negotiator.h": {"agents", "coordinator", "cli"},
    "coordinator/crew.h": {"coordinator", "cli"},
    "console/console.h": {"console", "cli"},
    "cli/common.h": {"cli"},
}


def can_include(folder, header):
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    entry = next(
        entry
        for entry in entries
        if entry["file"].startswith(f"{ROOT}/{folder}/")
        and f"/holon_{folder}.dir/" in entry["command"]
    )
    words = shlex.split(entry["command"])
    command = [*words[: words.index("-o")], "-M", "-x", "c", "-"]
    source = f'#include "{header}"\n'.encode()
    done = subprocess.run(command, input=source, cwd=entry["directory"], capture_output=True)
    return done.returncode == 0


class Layout(Case):
    def test_a_header_compiles_only_in_the_folders_that_may_use_it(self):
        folders = set().union(*HEADERS.values())
        for header, allowed in HEADERS.items():
            able = {folder for folder in folders if can_include(folder, header)}
            self.assertEqual(able, allowed, header)

    def test_a_deployed_unit_links_no_web_server_or_graph_layout(self):
        for program, linked in ("holon", True), ("holon-unit", False):
            libraries = subprocess.check_output(["ldd", BUILD / program], text=True)
            self.assertEqual(["microhttpd" in libraries, "libgvc" in libraries], [linked] * 2)

    def test_a_unit_starts_without_the_mqtt_library(self):
        self.assertNotIn(
            "mosquitto", subprocess.check_output(["ldd", BUILD / "holon-unit"], text=True)
        )


if __name__ == "__main__":
    main()
