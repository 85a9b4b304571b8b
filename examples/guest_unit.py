#!/usr/bin/python3
"""A unit in another language, written from docs/protocol.md. It joins a running complex as a guest.

    holon run scenarios/waterworks.yaml
    examples/guest_unit.py waterworks tcp://127.0.0.1:PORT --makes water 40 0.5

The address is that of any unit, as `holon run` prints it. Ctrl-C says goodbye.

Where the complex has keys, make the guest one before the units start, and name the unit as well:

    holon keys waterworks.yaml --guest guest
    examples/guest_unit.py waterworks tcp://127.0.0.1:5601 --keys keys --unit north ...
"""

import argparse
import importlib
import pathlib
import signal
import subprocess
import sys
import tempfile
import time
from typing import Any

import zmq
from zmq.utils import z85

SCHEMA = pathlib.Path(__file__).resolve().parents[1] / "proto" / "holon.proto"
SECOND = 10**9
BEAT = SECOND // 4
LANE = time.time_ns() % 2**53  # must differ from the other lanes of its holon


def compile_schema() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        command = ["protoc", f"-I{SCHEMA.parent}", f"--python_out={folder}", SCHEMA.name]
        subprocess.run(command, check=True)
        sys.path.insert(0, folder)
        return importlib.import_module("holon_pb2")


pb = compile_schema()


def say(text: str) -> None:
    print(text, flush=True)


def read_key_file(path: pathlib.Path) -> list[list[str]]:
    """Returns the words of each line after the heading. A key may start like a comment."""
    lines = [line.split() for line in path.read_text(encoding="utf-8-sig").splitlines()]
    return [words for words in lines if words and (words[0][0] != "#" or len(words[0]) == 40)][1:]


class Keys:
    """CURVE: lets in the listed units only, and tells which of them sent a message."""

    def __init__(self, context: Any, folder: pathlib.Path, name: str) -> None:
        listed = read_key_file(folder / "public.keys")
        self.units = {holder: key.encode() for role, holder, key in listed if role == "unit"}
        self.secret = read_key_file(folder / f"{name}.secret")[0][0].encode()
        self.gate = context.socket(zmq.REP)
        self.gate.bind("inproc://zeromq.zap.01")

    def secure(self, socket: Any, server: str | None) -> None:
        socket.curve_secretkey = self.secret
        if server is None:
            socket.curve_server = True
        else:
            socket.curve_publickey = zmq.curve_public(self.secret)
            socket.curve_serverkey = self.units[server]

    def answer_callers(self) -> None:
        while self.gate.poll(0):
            version, number, *_, key = self.gate.recv_multipart()
            shown = z85.encode(key)  # type: ignore[no-untyped-call]
            names = [name for name, listed in self.units.items() if listed == shown]
            verdict = [b"200", b"OK", names[0].encode()] if names else [b"400", b"unknown key", b""]
            self.gate.send_multipart([version, number, *verdict, b""])


class Supplier:
    """The rate conversation, for one commodity at a linear cost."""

    def __init__(self, commodity: str, most: float, cost: float) -> None:
        self.commodity, self.most, self.cost = commodity, most, cost
        self.epoch = 0
        self.offers: list[float] = []  # by round; empty outside a negotiation
        self.prepared: float | None = None
        self.rate: float | None = None  # the commitment

    def refusal(self, epoch: int) -> Any:
        return pb.Commitment(step="REFUSED", epoch=epoch, highest_epoch=self.epoch)

    def on_price(self, price: Any) -> Any:
        if price.epoch > self.epoch and price.round == 0:
            self.epoch, self.offers, self.prepared = price.epoch, [], None
        elif price.epoch != self.epoch or not self.offers or price.round > len(self.offers):
            return self.refusal(price.epoch)
        if price.round == len(self.offers):
            paid = sum(each.value for each in price.prices if each.commodity == self.commodity)
            self.offers.append(self.most if paid > (0 if price.ignore_cost else self.cost) else 0)
        rate = self.offers[price.round]
        return pb.Offer(
            epoch=price.epoch,
            round=price.round,
            plan={
                "cost": self.cost * rate,
                "flows": [{"commodity": self.commodity, "value": rate}],
            },
            limited=rate > 0,
            standing_holds=self.rate is not None,
            standing_cost=self.cost * (self.rate or 0),
        )

    def on_commitment(self, asked: Any) -> Any:
        current = asked.epoch == self.epoch and self.offers
        known = all(share.round < len(self.offers) for share in asked.shares)
        if current and known and asked.step == asked.PREPARE:
            rate: float = sum(share.plan * self.offers[share.round] for share in asked.shares)
            self.prepared = rate
            return pb.Commitment(step="PREPARED", epoch=self.epoch, cost=self.cost * rate)
        if current and asked.step == asked.COMMIT and self.prepared is not None:
            if self.rate != self.prepared:
                say(f"supplies {self.prepared:g} {self.commodity}")
            self.rate = self.prepared
            return pb.Commitment(step="COMMITTED", epoch=self.epoch)
        return self.refusal(asked.epoch)


class Worker:
    """The order conversation, for one lane that simply takes the time it bids."""

    def __init__(self, site: str, durations: dict[str, int]) -> None:
        self.site, self.durations = site, durations
        self.epoch = 0
        self.in_epoch = False
        self.attempt: Any = None  # kept until it is released
        self.last_id = 0
        self.ends = 0

    def lane(self, now: int) -> Any:
        if self.attempt is not None:
            self.attempt.remaining_ns = max(0, self.ends - now)
        return pb.Lane(id=LANE, site=self.site, attempt=self.attempt)

    def report(self, now: int) -> Any:
        step = ("STARTED", "DONE", "FAILURE")[self.attempt.state]
        return pb.Work(step=step, lanes=[self.lane(now)])

    def running(self) -> bool:
        return self.attempt is not None and self.attempt.state == pb.Attempt.RUNNING

    def finish(self) -> None:
        task = self.attempt.task
        self.attempt.state = pb.Attempt.DONE
        self.attempt.worked_ns = self.durations[task.operation]
        say(f"has done {task.operation} on {task.product} {task.item}")

    def on_work(self, work: Any, now: int) -> Any:
        if work.step == work.CALL and work.epoch > self.epoch:
            self.epoch, self.in_epoch = work.epoch, True
        if work.epoch != self.epoch or not self.in_epoch:
            return pb.Work(step="STALE", epoch=work.epoch, highest_epoch=self.epoch)
        if work.step == work.CALL:
            lane = self.lane(now)
            for operation in sorted(self.durations.keys() & set(work.operations)):
                lane.bids.add(operation=operation, duration_ns=self.durations[operation])
            return pb.Work(step="PROPOSE", epoch=work.epoch, round=work.round, lanes=[lane])
        if work.step in (work.ACCEPT, work.REJECT, work.MOVE):
            return pb.Work(step="AGREE", epoch=work.epoch, round=work.round)
        attempt = work.lanes[0].attempt
        if work.step == work.START and attempt.id > self.last_id:
            self.attempt, self.last_id = attempt, attempt.id
            self.ends = now + self.durations[attempt.task.operation]
        if self.attempt is None or attempt.id != self.attempt.id:
            return None
        if work.step == work.RELEASE:
            self.attempt = None
            return None
        return self.report(now)


class Guest:
    """Sockets, membership and the lease."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        commodity, most, cost = options.makes or ("", 0, 0)
        self.supplier = Supplier(commodity, float(most), float(cost))
        durations = {name: round(float(seconds) * SECOND) for name, seconds in options.does}
        self.worker = Worker(options.name, durations)
        self.context = zmq.Context()
        self.inbox = self.context.socket(zmq.ROUTER)
        self.keys = Keys(self.context, options.keys, options.name) if options.keys else None
        if self.keys:
            self.keys.secure(self.inbox, None)
        host = f"tcp://{options.host}"
        self.address = f"{host}:{self.inbox.bind_to_random_port(host)}"
        self.outboxes: dict[str, Any] = {}
        self.incarnation = time.time_ns()
        self.started = time.monotonic_ns()
        self.peers: dict[str, str] = {}  # name to address, in the order in which they lead
        self.leader = ("", 0)  # name and incarnation
        self.heard = self.lease_until = self.next_beat = 0
        self.revision = 1
        self.leaving = False

    def now(self) -> int:
        return int((time.monotonic_ns() - self.started) * self.options.speed)

    def send(self, body: Any, name: str, incarnation: int = 0) -> None:
        address = self.peers.get(name, self.options.address)
        if address not in self.outboxes:
            self.outboxes[address] = self.context.socket(zmq.DEALER)
            if self.keys:
                self.keys.secure(self.outboxes[address], name or self.options.unit)
            self.outboxes[address].connect(address)
        envelope = pb.Envelope(
            version=1,
            complex=self.options.complex,
            sender=self.options.name,
            incarnation=self.incarnation,
            recipient=name,
            recipient_incarnation=incarnation,
            address=self.address,
            **{body.DESCRIPTOR.name.lower(): body},
        )
        try:
            self.outboxes[address].send(envelope.SerializeToString(), zmq.DONTWAIT)
        except zmq.Again:
            pass  # as good as lost, and whatever matters is repeated

    def beat(self, now: int) -> None:
        capacity = pb.Capacity(trades=bool(self.options.makes), works=bool(self.options.does))
        capacity.revision = capacity.major_revision = capacity.work_revision = self.revision
        if self.supplier.rate or self.worker.running():
            capacity.mode = pb.Capacity.PRODUCING
        if capacity.trades:
            supplier = self.supplier
            capacity.outputs.add(
                commodity=supplier.commodity, most=supplier.most, used=supplier.rate
            )
        epoch = max(self.supplier.epoch, self.worker.epoch)
        for name in self.peers if self.is_seeking(now) else [self.leader[0]]:
            self.send(pb.Heartbeat(clock_ns=now, epoch=epoch, capacity=capacity), name)
        if not self.peers:
            self.send(pb.Presence(state="ASKING"), "")
        if self.worker.attempt is not None:
            self.send(self.worker.report(now), *self.leader)
        self.next_beat = now + BEAT

    def is_seeking(self, now: int) -> bool:
        return not self.leader[0] or now - self.heard > 4 * BEAT

    def on_heartbeat(self, envelope: Any, now: int) -> None:
        beat, sender = envelope.heartbeat, (envelope.sender, envelope.incarnation)
        if not (beat.leading and beat.lease_ns and envelope.recipient_incarnation):
            return
        if sender != self.leader and self.is_seeking(now):
            say(f"follows {envelope.sender}")
            self.leader = sender
            self.supplier.offers, self.worker.in_epoch = [], False
        if sender == self.leader:
            self.heard = now
            self.lease_until = max(self.lease_until, beat.clock_ns + beat.lease_ns)

    def receive(self, envelope: Any, now: int) -> None:
        kind, answer = envelope.WhichOneof("body"), None
        if envelope.version != 1 or envelope.recipient_incarnation not in (0, self.incarnation):
            return
        if kind == "presence" and envelope.presence.state == pb.Presence.HERE:
            self.peers = {peer.name: peer.address for peer in envelope.presence.peers}
        elif kind == "heartbeat":
            self.on_heartbeat(envelope, now)
        elif (envelope.sender, envelope.incarnation) != self.leader or now >= self.lease_until:
            return
        elif kind == "price":
            answer = self.supplier.on_price(envelope.price)
        elif kind == "commitment":
            answer = self.supplier.on_commitment(envelope.commitment)
        elif kind == "work":
            answer = self.worker.on_work(envelope.work, now)
        if answer is not None:
            self.send(answer, *self.leader)

    def keep_time(self, now: int) -> None:
        if 0 < self.lease_until <= now:
            say("its lease has ended")
            self.lease_until = 0
            self.revision += 1
            self.supplier.rate, self.supplier.offers, self.worker.in_epoch = None, [], False
            if self.worker.running():
                self.worker.attempt.state = pb.Attempt.FAILED
        if self.worker.running() and now >= self.worker.ends:
            self.worker.finish()
            self.next_beat = now
        if now >= self.next_beat:
            self.beat(now)

    def run(self) -> None:
        while not self.leaving:
            arrived = self.inbox.poll(10)
            now = self.now()
            self.keep_time(now)  # a lease that has run out ends before anything can renew it
            if self.keys:
                self.keys.answer_callers()
            if arrived:
                frame = self.inbox.recv_multipart(copy=False)[-1]
                envelope = pb.Envelope.FromString(frame.bytes)
                if not self.keys or frame["User-Id"] == envelope.sender:
                    self.receive(envelope, now)
        if self.leader[0]:
            self.send(pb.Presence(state="GONE"), *self.leader)
            say("says goodbye")
        self.context.destroy(linger=500)


def main() -> None:
    parser = argparse.ArgumentParser(description="Joins a running complex as a guest.")
    parser.add_argument("complex", help="the scenario's name")
    parser.add_argument("address", help="of any of its units")
    parser.add_argument("--name", default="guest")
    parser.add_argument("--makes", nargs=3, metavar=("COMMODITY", "MAX", "COST"))
    parser.add_argument(
        "--does", nargs=2, metavar=("OPERATION", "SECONDS"), action="append", default=[]
    )
    parser.add_argument("--speed", type=float, default=1, help="as given to holon run")
    parser.add_argument("--keys", type=pathlib.Path, help="the folder that holon keys made")
    parser.add_argument("--unit", help="with --keys: the name of the unit at the address")
    parser.add_argument("--host", default="127.0.0.1", help="the IPv4 address to listen at")
    options = parser.parse_args()
    if options.keys and not options.unit:
        parser.error("--keys needs --unit, to know which key to expect at the address")
    if not options.keys and not options.host.startswith("127."):
        parser.error("a --host beyond loopback needs --keys")
    try:
        guest = Guest(options)
    except (OSError, ValueError, IndexError, zmq.ZMQError) as error:
        parser.error(f"cannot start: {error}")
    if guest.keys and options.unit not in guest.keys.units:
        parser.error(f"public.keys lists no unit '{options.unit}'")
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: setattr(guest, "leaving", True))
    guest.run()


if __name__ == "__main__":
    main()
