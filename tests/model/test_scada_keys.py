"""Mistakes in `serve` and `mqtt`."""

from harness import holon, main
from scada import ScadaCase

FLOW = "signals: {flow: {input_register: 0}}"
MISTAKES = {
    "serve: {listen: '127.0.0.1:1'}": "'serve' needs 'signals'",
    "serve: {signals: {flwo: {input_register: 0}}}": "flwo.*'flow'",
    "serve: {signals: {pump.strat: {coil: 0, writable: true}}}": "'pump.start'",
    "serve: {signals: {pump: {coil: 0}}}": "no value of its own",
    "serve: {signals: {pump.start: {coil: 0}}}": "is a command",
    "serve: {signals: {pump.start: {holding_register: 0, writable: true}}}": "is a command",
    "serve: {signals: {twice: {holding_register: 0, writable: true}}}": "may not set it",
    "serve: {signals: {pump.running: {coil: 0, writable: true}}}": "may not set it",
    "serve: {signals: {size: {input_register: 0, writable: true}}}": "only a coil or",
    "serve: {signals: {flow: {input_register: 0, format: f32}, size: {input_register: 1}}}": (
        "'flow' and 'size' share input_register 1"
    ),
    f"serve: {{listen: '127.0.0.1:65536', {FLOW}}}": "port from 1 to 65535",
    f"serve: {{listen: 1503, {FLOW}}}": "write it as 127.0.0.1:1503",
    f"serve: {{listen: 'plant.example:502', {FLOW}}}": "takes an IP address",
    f"serve: {{allow: [192.0.2.0/33], {FLOW}}}": "no IP address or network",
    f"serve: {{allow: [], {FLOW}}}": "'allow' is empty",
    f"serve: {{max_clients: 65, {FLOW}}}": "64",
    "serve: {listen: '0.0.0.0:502', signals: {size: {holding_register: 0, writable: true}}}": (
        "need 'allow'"
    ),
    "mqtt: {topic: plant/+}": "wildcards",
    "mqtt: {topic: 'plant/#'}": "wildcards",
    "mqtt: {topic: $SYS/plant}": "belongs to the broker",
    "mqtt: {topic: plant/}": "must not end in /",
    "mqtt: {broker: 'mqtt://host:1883'}": "write it as",
    "mqtt: {signals: [flwo]}": "flwo.*'flow'",
    "mqtt: {signals: [flow, flow]}": "listed twice",
    "mqtt: {password_file: secret}": "needs 'username'",
}


class Keys(ScadaCase):
    def test_each_mistake_is_reported_at_its_line(self):
        for keys, message in MISTAKES.items():
            with self.subTest(keys=keys):
                done = holon("check", self.scenario(keys))
                self.assertEqual(done.returncode, 2, done.stderr)
                self.assertRegex(done.stderr, r"test.yaml:20:\d+: .*" + message)

    def test_two_units_cannot_share_a_topic(self):
        text = "holon: 1\nname: twins\nunits: {a: {mqtt: {topic: t}}, b: {mqtt: {topic: t}}}\n"
        self.assertIn("have the same topic", holon("check", self.write(text)).stderr)

    def test_ipv6_and_networks_are_taken(self):
        keys = f"serve: {{listen: '[::1]:502', allow: ['::1', 192.0.2.0/24], {FLOW}}}"
        done = holon("check", self.scenario(keys))
        self.assertEqual(done.returncode, 0, done.stderr)


if __name__ == "__main__":
    main()
