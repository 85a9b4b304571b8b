"""Whether open browsers disturb the units' scans."""

import pathlib
import selectors
import socket
import statistics
import tempfile
import threading
import time

import yaml
from common import measure, processes

BROWSERS = 20
ROUNDS = 3


def waterworks(folder: pathlib.Path) -> pathlib.Path:
    """Writes the waterworks with a 10 ms scan."""
    scenario = yaml.safe_load((measure.ROOT / "scenarios" / "waterworks.yaml").read_text())
    scenario["types"]["station"]["scan"] = "10ms"
    path = folder / "waterworks.yaml"
    path.write_text(yaml.dump({**scenario, "name": "console-bench"}, sort_keys=False))
    return path


def read_streams(port: int, count: int, over: threading.Event, received: list[int]) -> None:
    """Reads as many event streams as that many browsers on a unit's view would."""
    with selectors.DefaultSelector() as selector:
        streams = [socket.create_connection(("127.0.0.1", port)) for _ in range(count)]
        for stream in streams:
            stream.sendall(b"GET /api/events?unit=north HTTP/1.1\r\nHost: localhost\r\n\r\n")
            selector.register(stream, selectors.EVENT_READ, stream)
        while not over.is_set():
            for key, _ in selector.select(0.1):
                received.append(key.data.recv(1 << 16).count(b"event: state"))
        for stream in streams:
            stream.close()


def lateness_ratio(scenario: pathlib.Path, browsers: int) -> float:
    port = processes.free_port()
    over = threading.Event()
    received: list[int] = []
    with processes.started("holon", "run", scenario, "--console", f"127.0.0.1:{port}"):
        time.sleep(0.5)
        reader = threading.Thread(target=read_streams, args=(port, browsers, over, received))
        reader.start()
        try:
            ratio = processes.print_lateness(f"{browsers} streams", scenario)
        finally:
            over.set()
            reader.join()
    if sum(received) < browsers * processes.SECONDS:
        raise SystemExit(f"the streams brought only {sum(received)} events")
    return ratio


def main() -> None:
    processes.print_lateness_heading()
    ratios: dict[int, list[float]] = {0: [], BROWSERS: []}
    with tempfile.TemporaryDirectory() as folder:
        scenario = waterworks(pathlib.Path(folder))
        for _ in range(ROUNDS):
            for browsers, found in ratios.items():
                found.append(lateness_ratio(scenario, browsers))
    for browsers, found in ratios.items():
        spread = f"from {min(found):.2f} to {max(found):.2f}"
        print(f"{browsers} streams: median ratio {statistics.median(found):.2f}, {spread}")


if __name__ == "__main__":
    main()
