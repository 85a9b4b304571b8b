# The mixer of Indriago (2011) heats, mixes and drains batch after batch. Its tanks and rules are in
# types/three-tank-mixer.yaml.
holon: 1
include: [types/three-tank-mixer.yaml]
duration: 15min

units:
  batch: {type: three_tank_mixer}

expect:
  # Heating takes 100 ln(80 / 30) = 98.1 s.
  - {at: 98s, that: batch.T < 70 and batch.pump2.stopped}
  - {at: 98.2s, that: batch.T > 70 and batch.pump2.running}
  # 50 l of each liquid at 2 l/s, 3 s at rest, then the drain.
  - {at: 122.9s, that: batch.pump2.running and batch.valve2.closed}
  - {at: 123.5s, that: batch.pump2.stopped and batch.valve2.opened and batch.agitator.running}
  - {at: 146.9s, that: batch.valve2.opened}
  - {at: 147.5s, that: batch.valve2.closed and batch.agitator.stopped}
  - {at: 149.9s, that: batch.pump3.stopped}
  - {at: 150.5s, that: batch.pump3.running}
  - {always: batch.T < 73.1 and batch.level3 < 100}
  - {always: not (batch.pump3.running and (batch.pump2.running or batch.valve2.opened))}
  - {finally: batch.tank3.level.fills.firings >= 8, name: at least eight batches}
