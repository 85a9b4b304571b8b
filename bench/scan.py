"""How punctual a deployed unit's scan is, and whether its memory grows."""

import contextlib
import pathlib
import socket
import tempfile
import threading
import time

import yaml
import zmq
from common import measure, processes

MILLION = 1_000_000


def station(folder: pathlib.Path, scan: str, device_port: int | None = None) -> pathlib.Path:
    """Writes one station of the waterworks, with a goal to serve."""
    types = yaml.safe_load((measure.ROOT / "scenarios" / "waterworks.yaml").read_text())["types"]
    unit = {
        "type": "station",
        "scan": scan,
        "address": f"tcp://127.0.0.1:{processes.free_port()}",
        "runtime": {"auto_start": True},
    }
    if device_port is not None:
        unit["devices"] = {"rack": {"tcp": f"127.0.0.1:{device_port}", "poll": scan}}
        unit["io"] = {
            "flow": {"input_register": 0, "format": "f32"},
            "speed": {"holding_register": 0, "format": "f32"},
            "pump.running": {"discrete_input": 0},
            "pump.output": {"coil": 0},
        }
    goals = {"town": {"deliver": {"water": 40}}}
    path = folder / "station.yaml"
    path.write_text(yaml.dump({"holon": 1, "types": types, "units": {"u": unit}, "goals": goals}))
    return path


def flood(address: str, over: threading.Event) -> None:
    """Sends 10,000 malformed messages a second."""
    with zmq.Context() as context, context.socket(zmq.DEALER) as sender:
        sender.setsockopt(zmq.LINGER, 0)
        sender.connect(address)
        while not over.wait(0.01):
            with contextlib.suppress(zmq.Again):
                for _ in range(100):
                    sender.send(b"\xff" * 200, zmq.DONTWAIT)


def lateness(case: str, scenario: pathlib.Path) -> None:
    with tempfile.TemporaryDirectory() as state:
        with processes.started("holon-unit", scenario, "u", "--state", state):
            processes.print_lateness(case, scenario)


def punctuality(folder: pathlib.Path) -> None:
    processes.print_lateness_heading()
    lateness("simulated plant", station(folder, "10ms"))
    scenario = station(folder, "10ms", processes.free_port())
    with processes.started("holon", "plant", scenario):
        lateness("Modbus TCP", scenario)
    with socket.create_server(("127.0.0.1", 0), backlog=256) as hung:  # connects, never answers
        lateness("Modbus device hung", station(folder, "10ms", hung.getsockname()[1]))
    scenario = station(folder, "10ms")
    over = threading.Event()
    address = yaml.safe_load(scenario.read_text())["units"]["u"]["address"]
    threading.Thread(target=flood, args=(address, over)).start()
    try:
        lateness("flooded", scenario)
    finally:
        over.set()


def memory(folder: pathlib.Path) -> None:
    print("Resident memory of a unit with a store, sped up.")
    print(f"{'scans':>9}{'KiB':>8}{'x first':>9}")
    scenario = station(folder, "10ms")
    options = "--speed", 400, "--state", folder
    with processes.started("holon-unit", scenario, "u", *options) as unit:
        first = 0
        for mark in MILLION // 5, 7 * MILLION // 10, 12 * MILLION // 10:
            while (scans := processes.status(scenario)["u"]["scans"]) < mark:
                time.sleep(0.5)
            resident = processes.resident_kib(unit.pid)
            first = first or resident
            print(f"{scans:9}{resident:8}{resident / first:9.3f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        punctuality(pathlib.Path(folder))
        print()
        memory(pathlib.Path(folder))


if __name__ == "__main__":
    main()
