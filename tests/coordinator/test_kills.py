"""A unit is killed again and again, while the test plays its leader and its operator."""

import random
import sys
import time
import uuid

import zmq
from harness import HOLON_UNIT, Case, main
from hosts import schema

SCENARIO = """\
holon: 1
name: mill
units:
  boss: {address: "ipc://@NAME-boss"}
  pump:
    address: ipc://@NAME-pump
    scan: 5ms
    runtime: {start: warm, auto_start: true, save_every: 5ms}
    activities: {supply: {makes: {water: 1}, max: 100, cost: 1}}
goals:
  town: {deliver: {water: 0}}
"""


class Leader:
    """Wins one commitment after another, each to a new goal, and notes what is acknowledged."""

    def __init__(self, pb, name, dice):
        self.pb, self.dice = pb, dice
        self.context = zmq.Context()
        self.inbox = self.context.socket(zmq.ROUTER)
        self.inbox.bind(f"ipc://@{name}-boss")
        self.address = f"ipc://@{name}-pump"
        self.outbox = None
        self.incarnation = self.epoch = self.acknowledged = self.count = 0
        self.goal_asked = self.goal_confirmed = 0
        self.rates = {0: 0}  # by epoch
        self.status = None

    def close(self):
        for socket in filter(None, (self.inbox, self.outbox)):
            socket.close(linger=0)
        self.context.term()

    def connect(self):
        if self.outbox is not None:
            self.outbox.close(linger=0)
        self.outbox = self.context.socket(zmq.DEALER)
        self.outbox.connect(self.address)

    def send(self, body):
        envelope = self.pb.Envelope(
            version=1,
            complex="mill",
            sender="boss",
            incarnation=1,
            recipient="pump",
            recipient_incarnation=self.incarnation,
            **{body.DESCRIPTOR.name.lower(): body},
        )
        self.outbox.send(envelope.SerializeToString())

    def ask_price(self, number):
        prices = [{"commodity": "water", "value": 10 * number}]
        self.send(self.pb.Price(epoch=self.epoch, round=number, prices=prices))

    def negotiate(self):
        self.epoch += 1
        self.rates[self.epoch] = self.dice.uniform(1, 99)
        if self.goal_asked == self.goal_confirmed:
            self.goal_asked += 1
            goal = {"name": "town", "deliver": [{"commodity": "water", "value": self.goal_asked}]}
            self.send(self.pb.Request(id=self.goal_asked, goal=goal))
        self.ask_price(0)

    def receive(self, envelope):
        pb, kind = self.pb, envelope.WhichOneof("body")
        step = envelope.commitment.step if kind == "commitment" else None
        if kind == "heartbeat":
            if envelope.incarnation > self.incarnation:
                self.incarnation = envelope.incarnation
                self.connect()
                self.send(pb.Request(look={}))
            clock = envelope.heartbeat.clock_ns
            self.send(pb.Heartbeat(leading=True, clock_ns=clock, lease_ns=10**11))
        elif kind == "reply" and envelope.reply.HasField("status"):
            self.status = envelope.reply.status
        elif kind == "reply" and envelope.reply.ok:
            self.goal_confirmed = envelope.reply.id
        elif kind == "offer" and envelope.offer.round == 0:
            self.ask_price(1)
        elif kind == "offer":
            share = self.rates[self.epoch] / 100
            shares = [{"round": 0, "plan": 1 - share}, {"round": 1, "plan": share}]
            self.send(pb.Commitment(step="PREPARE", epoch=self.epoch, shares=shares))
        elif step == pb.Commitment.PREPARED:
            self.send(pb.Commitment(step="COMMIT", epoch=self.epoch))
        elif step == pb.Commitment.COMMITTED:
            self.acknowledged = max(self.acknowledged, envelope.commitment.epoch)
            self.count += 1
        return step in (pb.Commitment.COMMITTED, pb.Commitment.REFUSED)

    def serve(self, until, goes_on):
        deadline = time.monotonic() + 60
        ended = False
        while not until():
            assert time.monotonic() < deadline, "the unit does not answer"
            if ended and goes_on:
                self.negotiate()
            ended = False
            sockets = [socket for socket in (self.inbox, self.outbox) if socket is not None]
            for socket in zmq.select(sockets, [], [], 0.001)[0][:1]:
                ended = self.receive(self.pb.Envelope.FromString(socket.recv_multipart()[-1]))


class Kills(Case):
    def check(self, leader):
        status = leader.status
        self.assertEqual(status.runtime, status.RUN)
        self.assertGreaterEqual(status.epoch, leader.acknowledged, "a commitment is lost")
        self.assertAlmostEqual(sum(rate.value for rate in status.rates), leader.rates[status.epoch])
        self.assertGreaterEqual(status.goals[0].deliver[0].value, leader.goal_confirmed)
        leader.goal_confirmed = leader.goal_asked = int(status.goals[0].deliver[0].value)

    def test_100_kills_lose_nothing_that_was_acknowledged(self):
        name = f"holon-test-{uuid.uuid4().hex}"
        path = self.write(SCENARIO.replace("NAME", name))
        moments = random.Random(1)
        leader = Leader(schema(), name, random.Random(2))
        self.addCleanup(leader.close)
        for kills in range(101):
            unit = self.watch(HOLON_UNIT, path, "pump", "--state", self.folder / "state")
            leader.status = None
            leader.serve(lambda: leader.status or unit.process.poll() is not None, False)
            self.assertIsNone(unit.process.poll(), unit.errors())
            self.check(leader)
            if kills == 100:
                break
            # Half of the kills fall right on an acknowledgement, and the rest at any time after.
            count = leader.count + moments.randint(1, 3)
            leader.negotiate()
            leader.serve(lambda: leader.count >= count, True)
            if moments.random() < 0.5:
                moment = time.monotonic() + moments.uniform(0, 0.03)
                leader.negotiate()
                leader.serve(lambda: time.monotonic() >= moment, True)
            unit.process.kill()
            unit.wait()
            self.assertNotRegex(unit.errors(), "damaged|cannot")
        self.assertGreater(leader.goal_confirmed, 0)
        print(f"{leader.count} commitments, {leader.goal_confirmed} goals", file=sys.stderr)


if __name__ == "__main__":
    main()
