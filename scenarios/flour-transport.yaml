# The flour line of Indriago (2011) starts, doses and stops in sequence, then serves three bins in
# turn. The table of devices is in types/flour-line.yaml. Each step of a sequence waits one scan for
# feedback, so the last comes about 0.1 s after its nominal time.
holon: 1
include: [types/flour-line.yaml]
duration: 15min

units:
  line: {type: flour_line}

events:
  - {at: 10s, set: {line.bin1.selected: true}}
  - {at: 100s, set: {line.bin1.selected: false}}
  # Bin 2 is above 50 %, so it waits until layer 3 raises its request. Bin 4 then queues behind it.
  - {at: 210s, set: {line.bin2.selected: true, line.bin4.selected: true}}
  - {at: 220s, set: {line.bin2.raise: true}}
  - {at: 230s, set: {line.bin4.raise: true}}
  - {at: 450s, set: {line.bin4.drop: true}}
  - {at: 600s, set: {line.bin4.drop: false}}

expect:
  # The start, from the request at 10 s.
  - {at: 9.9s, that: line.M33.stopped}
  - {at: 10.2s, that: line.M33.running}
  - {at: 12.9s, that: line.M31.stopped and line.M39.stopped}
  - {at: 13.2s, that: line.M31.running and line.M39.running}
  - {at: 17.9s, that: line.M50.stopped}
  - {at: 18.2s, that: line.M50.running}
  - {at: 22.9s, that: line.M48.stopped}
  - {at: 23.2s, that: line.M48.running}
  - {at: 25.9s, that: line.M38.stopped}
  - {at: 26.2s, that: line.M38.running}
  - {at: 28.9s, that: line.M30.stopped}
  - {at: 29.2s, that: line.M30.running}
  - {at: 31.9s, that: line.M21.stopped and line.M35.stopped}
  - {at: 32.2s, that: line.M21.running and line.M35.running}
  - {at: 34.9s, that: line.BFV5.closed}
  - {at: 35.2s, that: line.BFV5.opened}
  # Dosing. A pause is not a stop: the silo valve stays open.
  - {at: 38.9s, that: line.M35.motor.running}
  - {at: 39.2s, that: line.M35.motor.stopped and line.M35.running}
  - {at: 45.9s, that: line.M35.motor.stopped and line.BFV5.opened}
  - {at: 46.2s, that: line.M35.motor.running}
  # The stop, from 100 s.
  - {at: 99.9s, that: line.BFV5.opened}
  - {at: 100.2s, that: line.BFV5.closed}
  - {at: 104.9s, that: line.M35.running and line.M21.running}
  - {at: 105.2s, that: line.M35.stopped and line.M21.stopped}
  - {at: 124.9s, that: line.M30.running}
  - {at: 125.2s, that: line.M30.stopped}
  - {at: 127.9s, that: line.M38.running}
  - {at: 128.2s, that: line.M38.stopped}
  - {at: 187.9s, that: line.M48.running}
  - {at: 188.2s, that: line.M48.stopped}
  - {at: 190.9s, that: line.M50.running}
  - {at: 191.2s, that: line.M50.stopped}
  - {at: 193.9s, that: line.M39.running}
  - {at: 194.2s, that: line.M39.stopped}
  - {at: 196.9s, that: line.M31.running}
  - {at: 197.2s, that: line.M31.stopped}
  - {at: 199.9s, that: line.M33.running}
  - {at: 200.2s, that: line.M33.stopped}
  - {at: 202.9s, that: line.TSV9.opened}
  - {at: 203.2s, that: line.TSV9.closed}
  - {at: 205.9s, that: line.M9.running}
  - {at: 206.2s, that: line.M9.stopped}
  - {at: 210s, that: line.plant.hopper + line.plant.sifter < 0.01, name: the line is left empty}
  # Layer 3 raises and drops requests, and the bins take turns.
  - {at: 219.9s, that: not line.R}
  - {at: 220.2s, that: line.bin2.requests and line.to_bin2 and line.M10.running}
  - {at: 300s, that: line.bin2.requests and line.bin4.low and not line.bin4.requests}
  - {at: 449.9s, that: line.bin2.level >= 90 and line.bin4.requests and line.to_bin4}
  - {at: 450.2s, that: not line.R and line.BFV5.closed}
  - {finally: line.bin4.level >= 90 and line.M33.stopped and line.M41.stopped}
  - {always: line.bin1.turn.served + line.bin2.turn.served + line.bin4.turn.served <= 1}
  - {always: not line.blocked}
