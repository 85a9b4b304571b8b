# A starter scenario: a pump keeps a draining tank between two levels.
#   holon check FILE    finds mistakes
#   holon sim FILE      simulates it and judges the expectations at the end of this file
#   holon run FILE      runs it in real time
holon: 1
duration: 10min

units:
  tank:
    scan: 100ms                       # how often the control runs
    params: {low: 1.0, high: 2.0}     # try: holon sim FILE --set tank.high=1.5

    inputs:
      level: {unit: m}

    # An actuator checks its own feedback and permissives, whatever the logic asks of it.
    actuators:
      pump:
        kind: motor
        timeout: 2s                   # a fault, if it does not answer in this time
        permissives: [level < 2.8]    # never overflow

    # The supervisor: a Petri net keeps the state, and rules turn that into commands.
    nets:
      cycle:
        places: {resting: 1, filling: 0}
        transitions:
          start: {from: resting, to: filling, when: level < low}
          stop: {from: filling, to: resting, when: level > high}
    rules:
      - {when: cycle.filling, do: pump.start}
      - {when: cycle.resting, do: pump.stop}

    alarms:
      running_dry: {when: level < 0.5, delay: 5s, priority: high}

    # The simulated process. Rates are per second.
    plant:
      params: {area: 2.0, inflow: 0.08, demand: 0.02}
      states:
        h:
          initial: 1.5
          min: 0
          rate: ((if pump.running then inflow else 0) - demand) / area
      sensors: {level: h}

expect:
  - {always: tank.level > 0.95 and tank.level < 2.05}
  - {at: 60s, that: tank.pump.running}
