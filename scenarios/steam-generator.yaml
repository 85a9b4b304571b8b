# Lighting and stopping a burner (Jiménez Ochoa, 2001). Air purges the furnace for 5 s, the igniter
# sparks from 5 to 7 s, and fuel flows from 6 s. A stop cuts the fuel at once and the air 5 s later.
holon: 1
duration: 70s

units:
  boiler:
    inputs:
      demand: {type: bool}  # the start and stop switch
    actuators:
      air: {kind: motor, timeout: 1s}
      fuel: {kind: spring_valve, permissives: [air.running]}
    outputs:
      igniter: {type: bool, value: burner.sparking or burner.lighting}
    values:
      halt: not demand or air.fault
    nets:
      burner:
        places: {idle: 1, purging: 0, sparking: 0, lighting: 0, burning: 0, venting: 0}
        transitions:
          stop_purging: {from: purging, to: venting, when: halt}
          stop_sparking: {from: sparking, to: venting, when: halt}
          stop_lighting: {from: lighting, to: venting, when: halt}
          stop_burning: {from: burning, to: venting, when: halt}
          start: {from: idle, to: purging, when: not halt}
          spark: {from: purging, to: sparking, after: 5s}
          light: {from: sparking, to: lighting, after: 1s}
          burn: {from: lighting, to: burning, after: 1s}
          vented: {from: venting, to: idle, after: 5s}
    rules:
      - {when: not burner.idle, do: air.start}
      - {when: burner.idle, do: air.stop}
      - {when: burner.lighting, do: fuel.open}
      - {when: burner.venting, do: fuel.close}
    never:
      - fuel is commanded without air: fuel.output and not air.running
      - fuel comes before the purge has ended: >-
          fuel.output and (burner.idle or burner.purging or burner.sparking)

events:
  - {at: 10s, set: {boiler.demand: true}}
  - {at: 30s, set: {boiler.demand: false}}
  - {at: 40s, set: {boiler.demand: true}}
  - {at: 60s, do: boiler.air.break}

expect:
  - {at: 9.9s, that: not boiler.air.output}
  - {at: 10s, that: boiler.air.output}
  - {at: 14.9s, that: not boiler.igniter}
  - {at: 15s, that: boiler.igniter}
  - {at: 15.9s, that: not boiler.fuel.output}
  - {at: 16s, that: boiler.fuel.output}
  - {at: 16.9s, that: boiler.igniter}
  - {at: 17s, that: not boiler.igniter}
  - {at: 29.9s, that: boiler.fuel.output}
  - {at: 30s, that: not boiler.fuel.output}
  - {at: 34.9s, that: boiler.air.output}
  - {at: 35s, that: not boiler.air.output}
  - {at: 59.9s, that: boiler.fuel.output}
  - {at: 60.1s, that: not boiler.fuel.output}
  - {always: boiler.air.running or not boiler.fuel.output, name: no fuel without air}
