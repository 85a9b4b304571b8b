# A press runs while both buttons are held, if the second came within 0.5 s of the first (Jiménez
# Macías, 2001). A late press or a release locks it until both are up. It also starts locked, so
# buttons tied down before power-up do nothing.
holon: 1
duration: 12s

units:
  press:
    scan: 10ms
    inputs:
      left: {type: bool}
      right: {type: bool}
    outputs:
      ram: {type: bool, value: hands.both > 0}
    nets:
      hands:
        places: {locked: 1, ready: 0, one: 0, both: 0}
        transitions:
          unlock: {from: locked, to: ready, when: not left and not right}
          first: {from: ready, to: one, when: left or right}
          second: {from: one, to: both, when: left and right}
          late: {from: one, to: locked, after: 0.5s}
          give_up: {from: one, to: locked, when: not left and not right}
          let_go: {from: both, to: locked, when: not (left and right)}

events:
  - {at: 1s, set: {press.left: true}}
  - {at: 1.49s, set: {press.right: true}}  # just in time
  - {at: 3s, set: {press.left: false}}
  - {at: 3.2s, set: {press.left: true}}  # the other hand has stayed down
  - {at: 5s, set: {press.left: false, press.right: false}}
  - {at: 6s, set: {press.right: true}}
  - {at: 6.51s, set: {press.left: true}}  # just too late
  - {at: 8s, set: {press.left: false, press.right: false}}
  - {at: 10s, set: {press.left: true, press.right: true}}

expect:
  - {at: 1.48s, that: not press.ram}
  - {at: 1.49s, that: press.ram}
  - {at: 2.99s, that: press.ram}
  - {at: 3s, that: not press.ram}
  - {at: 4.99s, that: press.hands.locked and not press.ram}
  - {at: 5s, that: press.hands.ready}
  - {at: 6.49s, that: press.hands.one}
  - {at: 6.5s, that: press.hands.locked}
  - {at: 7s, that: not press.ram}
  - {at: 10s, that: press.ram}
  - {always: not press.ram or (press.left and press.right)}
