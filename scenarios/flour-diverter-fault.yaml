# Diverter TSV9 jams while bin 1 fills (Indriago, 2011). The line empties itself and stops in
# sequence. After the reset it starts in sequence for bin 2, which has run low meanwhile.
holon: 1
include: [types/flour-line.yaml]
duration: 5min

units:
  line:
    type: flour_line
    equipment:
      bin1: {params: {selected: true}}
      bin2: {params: {selected: true}}
    plant:
      params: {draw2: 0.3}

events:
  - {at: 100s, do: line.TSV9.valve.break, set: {line.TSV9.jammed: true}}
  - {at: 230s, do: line.TSV9.valve.repair, set: {line.TSV9.jammed: false}}
  - {at: 250s, do: line.TSV9.valve.reset}

expect:
  - {at: 99.9s, that: line.bin1.requests and line.bin2.level > 50 and not line.any_fault}
  - {at: 100.2s, that: line.TSV9.fault and not line.R}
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
  # The repair alone starts nothing.
  - {at: 249.9s, that: line.TSV9.fault and line.bin2.level < 50 and not line.R}
  - {at: 250.2s, that: line.bin2.requests and line.to_bin2 and line.M10.running and line.M9.stopped}
  - {at: 249.9s, that: line.M33.stopped}
  - {at: 250.2s, that: line.M33.running}
  - {at: 252.9s, that: line.M31.stopped and line.M39.stopped}
  - {at: 253.2s, that: line.M31.running and line.M39.running}
  - {at: 257.9s, that: line.M50.stopped}
  - {at: 258.2s, that: line.M50.running}
  - {at: 262.9s, that: line.M48.stopped}
  - {at: 263.2s, that: line.M48.running}
  - {at: 265.9s, that: line.M38.stopped}
  - {at: 266.2s, that: line.M38.running}
  - {at: 268.9s, that: line.M30.stopped}
  - {at: 269.2s, that: line.M30.running}
  - {at: 271.9s, that: line.M21.stopped and line.M35.stopped}
  - {at: 272.2s, that: line.M21.running and line.M35.running}
  - {at: 274.9s, that: line.BFV5.closed}
  - {at: 275.2s, that: line.BFV5.opened}
  - {finally: line.plant.into2 > 0 and line.plant.into1 == 0}
