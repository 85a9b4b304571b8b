# Two wagons leave together on button M, turn at b and d, and stop at home on a and c (Jiménez Ochoa,
# 2001). M does nothing until both are home. D drives a wagon out and I brings it back.
holon: 1
duration: 7s

units:
  yard:
    inputs:
      M: {type: bool}
      a: {type: bool}
      b: {type: bool}
      c: {type: bool}
      d: {type: bool}
    outputs:
      D1: {type: bool, value: trip.p2 > 0}
      I1: {type: bool, value: trip.p3 > 0}
      D2: {type: bool, value: trip.p5 > 0}
      I2: {type: bool, value: trip.p6 > 0}
    nets:
      trip:
        places: {p1: 1, p2: 0, p3: 0, p4: 1, p5: 0, p6: 0}
        transitions:
          leave: {from: [p1, p4], to: [p2, p5], when: M}
          turn1: {from: p2, to: p3, when: b}
          home1: {from: p3, to: p1, when: a}
          turn2: {from: p5, to: p6, when: d}
          home2: {from: p6, to: p4, when: c}

events:  # one pulse a second
  - {at: 1s, set: {yard.M: true}}
  - {at: 1.2s, set: {yard.M: false}}
  - {at: 2s, set: {yard.b: true}}
  - {at: 2.2s, set: {yard.b: false}}
  - {at: 3s, set: {yard.a: true}}
  - {at: 3.2s, set: {yard.a: false}}
  - {at: 4s, set: {yard.M: true}}
  - {at: 4.2s, set: {yard.M: false}}
  - {at: 5s, set: {yard.d: true}}
  - {at: 5.2s, set: {yard.d: false}}
  - {at: 6s, set: {yard.c: true}}
  - {at: 6.2s, set: {yard.c: false}}

expect:
  - {at: 0.9s, that: not yard.D1 and not yard.I1 and not yard.D2 and not yard.I2}
  - {at: 1s, that: yard.D1 and not yard.I1 and yard.D2 and not yard.I2}
  - {at: 1.9s, that: yard.D1 and not yard.I1 and yard.D2 and not yard.I2}
  - {at: 2s, that: not yard.D1 and yard.I1 and yard.D2 and not yard.I2}
  - {at: 2.9s, that: not yard.D1 and yard.I1 and yard.D2 and not yard.I2}
  - {at: 3s, that: not yard.D1 and not yard.I1 and yard.D2 and not yard.I2}
  - {at: 3.9s, that: not yard.D1 and not yard.I1 and yard.D2 and not yard.I2}
  - {at: 4s, that: not yard.D1 and not yard.I1 and yard.D2 and not yard.I2}
  - {at: 4.9s, that: not yard.D1 and not yard.I1 and yard.D2 and not yard.I2}
  - {at: 5s, that: not yard.D1 and not yard.I1 and not yard.D2 and yard.I2}
  - {at: 5.9s, that: not yard.D1 and not yard.I1 and not yard.D2 and yard.I2}
  - {at: 6s, that: not yard.D1 and not yard.I1 and not yard.D2 and not yard.I2}
