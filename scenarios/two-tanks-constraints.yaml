# The two tanks again, with the supervisor stated as constraints: the diverter may turn to a tank
# only while that tank is low. `holon synth` on this file prints the rules that follow from them.
holon: 1
name: two-tanks-constraints
duration: 45s

units:
  tanks:
    scan: 10ms
    params: {mark: 1.6, feed: 0.05, drain1: 0.03, drain2: 0.02}
    inputs:
      level1: {unit: m}
      level2: {unit: m}
    actuators:
      diverter: {kind: spring_valve, timeout: 1s}  # closed feeds tank 1
    nets:
      feeding:
        places:
          p1: 1  # tank 1 is fed
          p2: 0  # tank 2 is fed
          p3: 1  # tank 1 is normal
          p4: 0  # tank 1 is low
          p5: 1  # tank 2 is normal
          p6: 0  # tank 2 is low
        transitions:
          t1: {from: p2, to: p1, do: diverter.close}
          t2: {from: p1, to: p2, do: diverter.open}
          t3: {from: p3, to: p4, when: level1 < mark, controllable: false}
          t4: {from: p4, to: p3, when: level1 >= mark, controllable: false}
          t5: {from: p5, to: p6, when: level2 < mark, controllable: false}
          t6: {from: p6, to: p5, when: level2 >= mark, controllable: false}
        constraints:
          - t1 may not fire while p3 is marked
          - t2 may not fire while p5 is marked
    plant:
      states:
        x1: {initial: 1.8, rate: (if diverter.opened then 0 else feed) - drain1}
        x2: {initial: 1.7, rate: (if diverter.opened then feed else 0) - drain2}
      sensors: {level1: x1, level2: x2}

expect:
  - {always: tanks.level1 > 1.59 and tanks.level2 > 1.59}
  - {at: 10s, that: tanks.diverter.opened}
  - {at: 20s, that: tanks.diverter.closed}
  - {at: 35s, that: tanks.diverter.opened}
