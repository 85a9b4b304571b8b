# What protects the flour line (Indriago, 2011). On `line` the cyclone fails: everything on the silo
# side halts at once, and the rest stops in sequence. On `upset` each of the process conditions that
# drop a request comes and goes in turn.
holon: 1
include: [types/flour-line.yaml]
duration: 4min

units:
  line: &filling
    type: flour_line
    equipment:
      bin1: {params: {selected: true}}
    plant:
      params: {draw1: 1}
  upset: *filling

events:
  - {at: 40s, do: line.M50.motor.break}

  - {at: 40s, set: {upset.plant.hopper: 90}}
  - {at: 44s, set: {upset.plant.hopper: 0}}
  - {at: 70s, set: {upset.plant.shaking: 15}}
  - {at: 74s, set: {upset.plant.shaking: 2}}
  - {at: 100s, set: {upset.plant.air: 3}}
  - {at: 104s, set: {upset.plant.air: 6}}
  - {at: 130s, set: {upset.plant.resistance30: 3}}
  - {at: 134s, set: {upset.plant.resistance30: 1}}
  - {at: 160s, set: {upset.plant.resistance31: 3}}
  - {at: 164s, set: {upset.plant.resistance31: 1}}
  - {at: 190s, set: {upset.plant.resistance30: 0.1}}
  - {at: 194s, set: {upset.plant.resistance30: 1}}
  - {at: 220s, set: {upset.plant.resistance31: 0.1}}
  - {at: 224s, set: {upset.plant.resistance31: 1}}

expect:
  - {at: 39.9s, that: line.M50.running and line.M48.running and line.M38.running and line.M30.running}
  - {at: 39.9s, that: line.M21.running and line.M35.running and line.BFV5.opened}
  # One scan to see the failure, and one for the others' feedback.
  - {at: 40.02s, that: line.M50.stopped and line.M48.stopped and line.M38.stopped and line.M30.stopped}
  - {at: 40.02s, that: line.M21.stopped and line.M35.stopped and line.BFV5.closed}
  - {at: 40.02s, that: line.M50.fault and not line.R}
  - {at: 42.9s, that: line.M39.running}
  - {at: 43.2s, that: line.M39.stopped}
  - {at: 45.9s, that: line.M31.running}
  - {at: 46.2s, that: line.M31.stopped}
  - {at: 48.9s, that: line.M33.running}
  - {at: 49.2s, that: line.M33.stopped}
  - {finally: line.bin1.low and not line.R, name: nothing restarts without a reset}

  - {at: 39.9s, that: upset.R}
  - {at: 40.1s, that: upset.hopper_full and not upset.R}
  - {at: 69.9s, that: upset.R}
  - {at: 70.1s, that: upset.vibration and not upset.R and upset.M48.stopped and upset.M30.stopped}
  - {at: 99.9s, that: upset.R}
  - {at: 100.1s, that: upset.air_low and not upset.R}
  - {at: 129.9s, that: upset.R}
  - {at: 130.1s, that: upset.M30_high and not upset.R}
  - {at: 159.9s, that: upset.R}
  - {at: 160.1s, that: upset.M31_high and not upset.R}
  - {at: 191.9s, that: upset.R}
  - {at: 192.1s, that: upset.M30_low and not upset.R}
  - {at: 221.9s, that: upset.R}
  - {at: 222.1s, that: upset.M31_low and not upset.R}
  - {always: not upset.any_fault}
