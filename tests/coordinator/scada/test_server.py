"""The Modbus server, against mbpoll and against bytes written by hand."""

import contextlib
import math
import re
import socket
import struct
import subprocess

from harness import HOLON, HOLON_UNIT, holon, main, wait_for
from scada import ScadaCase

MAP = """flow: {input_register: 0, format: f32}, total: {input_register: 2},
    size: {holding_register: 0, format: f32, writable: true},
    pause: {holding_register: 2, format: i16, scale: 0.1, writable: true},
    gain: {holding_register: 3}, loop.sp: {holding_register: 4, writable: true},
    pump.running: {discrete_input: 0}, flow.good: {discrete_input: 1},
    pump.manual: {coil: 0, writable: true}, pump.start: {coil: 1, writable: true}"""
READ_FLOW = "04 0000 0002"
FLOW = "040441480000"


def frame(request):
    body = bytes.fromhex(request)
    return struct.pack(">HHHB", 7, 0, len(body) + 1, 1) + body


def receive(client):
    """Returns an answer without its header, or None if the server has hung up."""
    with contextlib.suppress(ConnectionError):
        if head := client.recv(7, socket.MSG_WAITALL):
            return client.recv(head[5] - 1, socket.MSG_WAITALL).hex()
    return None


class Server(ScadaCase):
    def keys(self, signals=MAP, more=""):
        signals = signals.replace("\n", "")
        return f"serve: {{listen: '127.0.0.1:{self.port}', {more} signals: {{{signals}}}}}"

    def serve(self, signals=MAP, more=""):
        self.deploy(self.keys(signals, more))
        self.client = self.connect()
        wait_for(lambda: self.ask("04 0000 0001") != "8404", "the first scan")

    def connect(self, source="127.0.0.1"):
        client = self.enterContext(
            socket.create_connection(("127.0.0.1", self.port), 60, (source, 0))
        )
        return client

    def ask(self, request, client=None):
        """A busy server has done nothing, and is asked again."""
        client = client or self.client
        while True:
            with contextlib.suppress(ConnectionError):
                client.sendall(frame(request))
            answer = receive(client)
            if answer is None or not re.fullmatch("[89].06", answer):
                return answer

    def await_answer(self, request, answer):
        wait_for(lambda: self.ask(request) == answer, f"{answer} for {request}")

    def mbpoll(self, options, *values):
        command = f"mbpoll -1 -0 -o 10 -p {self.port} {options} 127.0.0.1".split()
        done = subprocess.run([*command, *values], capture_output=True, text=True, timeout=60)
        return re.findall(r"^\[\d+\]:\s+(\S+)", done.stdout, re.M) or done.stderr.strip()

    def test_mbpoll_reads_every_format_in_every_order(self):
        formats = [
            ("whole", "u32", "12345678"),
            ("minus", "i32", "FFFFFFFE"),
            ("real", "f32", "C2F6E979"),
        ]
        for order in ("abcd", "cdab", "badc", "dcba"):
            with self.subTest(order=order):
                points = [
                    f"{name}: {{input_register: {2 * i}, format: {form}, order: {order}}}"
                    for i, (name, form, _) in enumerate(formats)
                ]
                points.append(f"half: {{input_register: 6, order: {order}}}")
                points.append("flow: {input_register: 7, format: i16, scale: -0.1}")
                points.append("huge: {input_register: 8}")
                self.serve(", ".join(points))
                expected = "".join(
                    text[2 * "abcd".index(byte) :][:2] for *_, text in formats for byte in order
                )
                expected += ("1234" if order in ("abcd", "cdab") else "3412") + "FF83" + "FFFE"
                words = self.mbpoll("-t 3:hex -r 0 -c 9")
                self.assertEqual("".join(word[2:] for word in words), expected)
                self.stop()

    def test_mbpoll_sets_what_is_writable_and_nothing_else(self):
        self.serve()
        self.assertEqual(self.mbpoll("-t 3:float -B -r 0"), ["12.5"])
        self.assertIn("Illegal data address", self.mbpoll("-t 4 -r 3", "9"))
        self.assertEqual(self.mbpoll("-t 4:float -B -r 0", "41"), "")
        self.assertEqual(self.mbpoll("-t 4 -r 4", "33"), "")
        wait_for(lambda: self.mbpoll("-t 3 -r 2") == ["42"], "the new size to count")
        wait_for(lambda: self.mbpoll("-t 4 -r 3 -c 2") == ["2", "33"], "the set-point")
        self.unit.expect(r"command from Modbus client 127.0.0.1: north.size = 41\n")
        self.unit.expect("refuses a command from Modbus client 127.0.0.1: .*holding_register 3")

    def test_a_coil_gives_a_command(self):
        self.serve()
        self.assertEqual(self.ask("05 0001 0000"), "0500010000")
        self.assertEqual(self.ask("0f 0000 0002 01 03"), "0f00000002")
        self.await_answer("02 0000 0002", "020103")
        self.assertEqual(self.ask("01 0000 0002"), "010101")
        self.assertEqual(self.unit.errors().count("127.0.0.1: north.pump.start\n"), 1)

    def test_a_write_with_one_wrong_part_changes_nothing(self):
        self.serve()
        self.assertEqual(self.ask("10 0000 0003 06 4200 0000 ffff"), "9003")  # a negative time
        self.assertEqual(self.ask("10 0000 0002 04 7fc0 0000"), "9003")  # NaN
        self.assertEqual(self.ask("10 0000 0004 08 4200 0000 0001 0001"), "9002")
        self.assertEqual(self.ask("06 0000 4200"), "8602")
        self.assertEqual(self.ask("06 0001 4200"), "8602")
        self.assertEqual(self.ask("06 0004 0007"), "0600040007")
        self.await_answer("03 0004 0001", "03020007")
        self.assertEqual(self.ask("03 0000 0004"), "030840a00000000a0002")

    def test_wrong_requests_get_their_exceptions(self):
        self.serve()
        for request, answer in {
            "04 0002 0002": "8402",
            "04 ffff 0002": "8402",
            "01 0005 0001": "8102",
            "04 0000 0000": "8403",
            "04 0000 007e": "8403",
            "04 0000": "8403",
            "05 0001 1234": "8503",
            "10 0000 0002 04 00": "9003",
            "17 0000 0001 0000 0001 02 0000": "9701",
            "84 0000 0001": "8401",
            READ_FLOW: FLOW,
        }.items():
            self.assertEqual(self.ask(request), answer, request)

    def test_a_bad_input_has_its_own_code_in_every_format(self):
        self.serve(
            """flow: {input_register: 0, format: f32}, twice: {input_register: 2, format: i16},
            loop.pv: {input_register: 3, format: u32}, flow.good: {discrete_input: 0}"""
        )
        self.await_answer("04 0000 0005", "040a4148000000190000000d")
        self.command("set", "north.flow.break")
        self.await_answer("02 0000 0001", "020100")
        answer = bytes.fromhex(self.ask("04 0000 0005"))
        self.assertTrue(math.isnan(struct.unpack(">f", answer[2:6])[0]))
        self.assertEqual(answer[6:].hex(), "8000ffffffff")

    def test_a_hung_scan_is_not_served(self):
        self.deploy(self.keys(), watchdog="300ms")
        self.client = self.connect()
        self.await_answer(READ_FLOW, FLOW)
        with self.scan_hung():
            self.await_answer(READ_FLOW, "8404")
            self.assertEqual(self.ask("06 0004 0007"), "8604")
        self.await_answer("03 0004 0001", "03020014")

    def test_garbage_half_frames_and_deaf_clients_hold_up_nobody(self):
        self.serve()
        half, garbage, deaf = self.connect(), self.connect(), self.connect()
        half.sendall(frame(READ_FLOW)[:9])
        garbage.sendall(b"GET / HTTP/1.0\r\n\r\n")
        self.assertIsNone(receive(garbage))
        deaf.sendall(frame(READ_FLOW) * 2000)
        self.assertEqual(self.ask(READ_FLOW), FLOW)
        half.sendall(frame(READ_FLOW)[9:] + frame("06 0004 0007") + frame(READ_FLOW))
        self.assertEqual([receive(half) for _ in range(3)], [FLOW, "0600040007", FLOW])
        self.unit.expect("127.0.0.1 does not speak Modbus TCP")
        self.stop()

    def test_clients_are_limited_in_number_and_address(self):
        self.serve(more="max_clients: 2, allow: [127.0.0.0/30],")
        self.assertIsNone(self.ask(READ_FLOW, self.connect("127.0.0.4")))
        self.unit.expect("127.0.0.4 is not in 'allow'")
        second = self.connect("127.0.0.3")
        self.assertEqual(self.ask(READ_FLOW, second), FLOW)
        self.assertIsNone(self.ask(READ_FLOW, self.connect()))
        second.close()
        wait_for(lambda: self.ask(READ_FLOW, self.connect()) == FLOW, "a free place")

    def test_an_idle_client_is_dropped(self):
        self.deploy(self.keys(more="idle_timeout: 100ms,"))
        client = self.connect()
        client.sendall(frame(READ_FLOW)[:9])
        self.assertIsNone(receive(client))

    def test_a_reload_moves_the_signals_and_keeps_the_clients(self):
        self.serve()
        self.scenario(self.keys(MAP + ", extra: {input_register: 3}"), params="extra: 77, ")
        self.command("reload")
        self.await_answer("04 0000 0004", "0408414800000006004d")
        self.assertEqual(self.ask("10 0000 0002 04 4200 0000"), "1000000002")
        self.await_answer("04 0002 0002", "04040021004d")
        done = holon("reload", self.scenario(""))
        self.assertIn("takes a restart", done.stdout + done.stderr)
        self.stop()

    def test_run_serves_when_asked_for_the_field(self):
        run = self.watch(HOLON, "run", self.scenario(self.keys()), "--field", "--duration", "1h")
        run.expect("serves Modbus")
        self.client = self.connect()
        self.await_answer(READ_FLOW, FLOW)

    def test_a_taken_port_stops_a_unit_but_not_a_simulation(self):
        other = self.enterContext(socket.create_server(("127.0.0.1", self.port)))
        unit = self.watch(HOLON_UNIT, self.scenario(self.keys()), "north")
        self.assertEqual(unit.wait(), 3)
        self.assertRegex(unit.errors(), f"Modbus at .*{other.getsockname()[1]}.*already in use")
        self.command("sim", "--duration", "1s")
        self.command("run", "--duration", "100ms")


if __name__ == "__main__":
    main()
