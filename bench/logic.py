"""One scan of a large unit, beside the same logic compiled as plain C."""

import pathlib
import subprocess
import tempfile

from common import measure

STATIONS = 250  # each a ring of four steps, with four sensors, four rules and two outputs
STEPS = 4
LOOPS = 100
SWITCHES = STATIONS * STEPS
LAMPS = STATIONS * 2
GAIN, RESET, SCAN = 2.0, 10.0, 0.01


def sensor(station: int, step: int) -> int:
    return station * STEPS + step % STEPS


def guard(station: int, step: int) -> tuple[int, int]:
    """A step ends when its own sensor is on and that of the step after next is off."""
    return sensor(station, step), sensor(station, step + 2)


def rule(station: int, step: int) -> tuple[int, int, int]:
    """In a step, and with the next station's sensor on, a lamp is switched on or off."""
    return sensor((station + 1) % STATIONS, step), 2 * station + step % 2, step // 2


def scenario() -> str:
    lines = ["holon: 1", "units:", "  big:", f"    scan: {SCAN}s", "    inputs:"]
    lines += [f"      x{i}: {{type: bool}}" for i in range(SWITCHES)]
    lines += [f"      pv{i}: {{}}" for i in range(LOOPS)]
    lines += ["    outputs:"] + [f"      y{i}: {{type: bool}}" for i in range(LAMPS)]
    lines += [f"      u{i}: {{min: 0, max: 100}}" for i in range(LOOPS)]
    lines += ["    loops:"]
    for i in range(LOOPS):
        lines.append(f"      loop{i}: {{pv: pv{i}, sp: 50, out: u{i}, kp: {GAIN}, ti: {RESET}s}}")
    nets, rules = ["    nets:"], ["    rules:"]
    for s in range(STATIONS):
        places = ", ".join(f"p{k}: {int(k == 0)}" for k in range(STEPS))
        nets += [f"      n{s}:", f"        places: {{{places}}}", "        transitions:"]
        for k in range(STEPS):
            on, off = guard(s, k)
            arcs = f"from: p{k}, to: p{(k + 1) % STEPS}"
            nets.append(f"          t{k}: {{{arcs}, when: x{on} and not x{off}}}")
            switch, lamp, value = rule(s, k)
            command = f"y{lamp}.{'on' if value else 'off'}"
            rules.append(f"      - {{when: n{s}.p{k} and x{switch}, do: {command}}}")
    return "\n".join(lines + nets + rules) + "\n"


def plain_c() -> str:
    """As one would write it by hand: straight-line tests, and a plain PI with anti-windup."""
    marked = ", ".join(str(int(i % STEPS == 0)) for i in range(SWITCHES))
    lines = [
        f"static int p[{SWITCHES}] = {{{marked}}};",
        f"static double integral[{LOOPS}];",
        "void scan(const double *x, double *y) {",
    ]
    for s in range(STATIONS):
        lines.append("for (int fired = 1; fired;) { fired = 0;")
        for k in range(STEPS):
            on, off = guard(s, k)
            here, there = sensor(s, k), sensor(s, k + 1)
            lines.append(f"if (p[{here}] && x[{on}] != 0 && x[{off}] == 0)")
            lines.append(f"  {{ p[{here}]--; p[{there}]++; fired = 1; }}")
        lines.append("}")
    for s in range(STATIONS):
        for k in range(STEPS):
            switch, lamp, value = rule(s, k)
            lines.append(f"if (p[{sensor(s, k)}] && x[{switch}] != 0) y[{lamp}] = {value};")
    lines.append(
        f"""for (int i = 0; i < {LOOPS}; i++) {{
            double error = 50 - x[{SWITCHES} + i];
            double wanted = {GAIN} * error + integral[i];
            y[{LAMPS} + i] = wanted < 0 ? 0 : wanted > 100 ? 100 : wanted;
            if ((wanted < 100 || error < 0) && (wanted > 0 || error > 0))
                integral[i] += {GAIN} * error * {SCAN} / {RESET};
        }} }}"""
    )
    return "\n".join(lines) + "\n"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        (folder / "big.yaml").write_text(scenario())
        (folder / "plain.c").write_text(plain_c())
        subprocess.run("cc -O2 -shared -fPIC -o plain.so plain.c".split(), cwd=folder, check=True)
        racer = measure.HOLON.parent / "bench" / "scan_race"
        subprocess.run([racer, folder / "big.yaml", folder / "plain.so"], check=True)


if __name__ == "__main__":
    main()
