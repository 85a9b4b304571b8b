"""The console that `holon run` keeps beside it."""

import os
import pathlib
import signal
import socket

from console import BENCH, ConsoleCase
from harness import child_processes, holon, main, process_status, wait_for


class Run(ConsoleCase):
    def children(self):
        """Returns the ids of the units and of the console."""
        return child_processes(self.run_.pid)

    def console_pid(self):
        return wait_for(lambda: child_processes(self.run_.pid, "holon-console"), "the console")[0]

    def kill_console(self):
        pid = self.console_pid()
        os.kill(pid, signal.SIGKILL)
        wait_for(lambda: not process_status(pid), "the console to end")

    def pause(self, client):
        """Returns the time at which the clock stands."""
        client.api("pace", {"paused": True})
        events, times = client.events(self), []

        def stands():
            while (line := events.readline()) != b"event: state\n":
                self.assertTrue(line, "the stream has ended")
            times.append(client.state()["time_s"])
            return len(times) > 3 and times[-1] == times[-4]

        wait_for(stands, "the clock to stand")
        return times[-1]

    def test_the_address_is_printed_unless_there_is_no_console(self):
        command = "run", self.scenario(), "--duration", "100ms"
        self.assertIn("console is at http://127.0.0.1:", holon(*command, env=self.env).stdout)
        self.assertEqual(list(self.temporary.iterdir()), [])
        done = holon(*command, "--no-console")
        self.assertEqual(done.returncode, 0)
        self.assertNotIn("console", done.stdout + done.stderr)

    def test_a_chosen_port_is_used_and_one_in_use_is_refused(self):
        place = f"127.0.0.1:{self.reserve_port()}"
        self.assertEqual(self.run_scenario(BENCH, "--console", place).place.netloc, place)
        done = holon("run", self.scenario(), "--console", place)
        self.assertEqual(done.returncode, 2)
        self.assertIn("already in use", done.stderr)

    def test_bad_places_are_refused(self):
        cases = [
            ([place], "HOST:PORT") for place in ("127.0.0.1", ":80", "[::1", "127.0.0.1:70000")
        ]
        for options, message in [*cases, (["127.0.0.1:0", "--no-console"], "not both")]:
            done = holon("run", self.scenario(), "--duration", "1ms", "--console", *options)
            self.assertEqual(done.returncode, 2, options)
            self.assertIn(message, done.stderr)

    def test_nothing_is_left_however_the_run_ends(self):
        for number in signal.SIGINT, signal.SIGKILL:
            with self.subTest(signal=number):
                self.run_scenario()
                children = self.children()
                self.assertEqual(len(list(self.temporary.iterdir())), 1)
                (os.killpg if number == signal.SIGINT else os.kill)(self.run_.pid, number)
                self.run_.wait()
                wait_for(lambda: not any(map(process_status, children)), "its processes to end")
                self.assertEqual(list(self.temporary.iterdir()), [])

    def test_an_empty_tmpdir_stands_for_tmp(self):
        self.env["TMPDIR"] = ""
        self.run_scenario()
        files = pathlib.Path(f"/proc/{self.console_pid()}/fd").iterdir()
        histories = [path for path in map(os.path.realpath, files) if path.endswith("/history.db")]
        self.assertTrue(histories[0].startswith(os.path.realpath("/tmp/holon-console-")))

    def test_a_killed_console_returns_with_its_history_even_in_a_pause(self):
        client = self.run_scenario()
        others = set(self.children()) - {self.console_pid()}
        client.set("rig.flow_loop.sp", 20)
        wait_for(lambda: client.values("rig.flow")[-1:] == [5], "a sample")
        paused_at = self.pause(client)
        self.kill_console()
        self.assertTrue(client.await_fresh().state()["pace"]["paused"])
        self.assertLess(others, set(self.children()))
        self.assertIn("flow_loop.sp = 20", client.api("journal")["actions"][-1]["text"])
        client.api("pace", {"paused": False, "speed": 20})
        wait_for(lambda: client.state()["time_s"] > paused_at + 5, "the clock to go on")
        values = client.values("rig.flow")
        self.assertIn(None, values[values.index(5) :])
        self.assertEqual(values[-1], 5)

    def test_an_alarm_acknowledged_in_a_pause_is_not_raised_again(self):
        client = self.run_scenario()
        client.set("rig.hot", 1)
        alarm = client.await_alarm("overheated")
        client.set("rig.hot", 0)
        wait_for(lambda: client.alarms("overheated")[0]["cleared_s"], "it to clear")
        self.pause(client)
        client.api("acknowledge", {"id": alarm["id"]})
        self.pause(client)
        self.assertEqual(client.alarms("overheated"), [])
        self.assertEqual(len(client.api("journal")["alarms"]), 1)

    def test_a_stalled_reader_holds_up_nothing(self):
        params = ", ".join(f"p{i}_{'x' * 40}: 0" for i in range(3000))
        client = self.run_scenario(BENCH.replace("params: {", f"params: {{{params}, "))
        with socket.socket() as stalled:
            stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
            stalled.connect((client.place.hostname, client.place.port))
            stalled.sendall(b"GET /api/events?unit=rig HTTP/1.1\r\nHost: localhost\r\n\r\n")
            events, size = client.events(self, "?unit=rig"), 0
            while size < 5e6:  # more than the system buffers for one socket
                line = events.readline()
                self.assertTrue(line)
                size += len(line)
            client.set("rig.hot", 1)
            client.await_alarm("overheated")

    def test_it_commands_units_that_have_keys(self):
        keys = self.folder / "keys"
        self.assertEqual(holon("keys", self.scenario()).returncode, 0)
        client = self.run_scenario(BENCH, "--keys", keys)
        client.api("emergency_stop", {})
        self.assertEqual(client.await_alarm("mode.emergency")["priority"], "critical")


if __name__ == "__main__":
    main()
