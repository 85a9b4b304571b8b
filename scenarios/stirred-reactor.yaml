# An exothermic reaction in a cooled, stirred tank. With the coolant at
# 300 K it has a stable rest at 324 K and an unstable one at 350 K, which only feedback can hold.
holon: 1
duration: 20min

types:
  reactor:
    scan: 500ms
    inputs: {temperature: {unit: K}}
    outputs:
      coolant: {unit: K, min: 250, max: 350, safe: 250}
    plant:
      values:
        reaction: 7.2e10 * exp(-8750 / T) * Ca # mol/l a minute
      states:
        Ca: {initial: 0.9, unit: mol/l, rate: (1 - Ca - reaction) / 1min}
        T:
          initial: 320
          unit: K
          rate: (350 - T + 50000 / 239 * reaction + 50000 / 23900 * (coolant - T)) / 1min
      sensors: {temperature: T}

units:
  resting:
    type: reactor
    outputs: {coolant: {value: 300}}
  held:
    type: reactor
    loops:
      cooling:
        pv: temperature
        sp: 350.0055
        ramp: 0.1
        out: coolant
        bias: 300
        kp: 10
        ti: 1min
        td: 1s

expect:
  - {finally: abs(resting.plant.Ca - 0.877253) < 1e-5}
  - {finally: abs(resting.plant.T - 324.4754) < 0.001}
  - {finally: abs(held.plant.Ca - 0.499918) < 1e-5}
  - {finally: abs(held.plant.T - 350.0055) < 0.001}
  - {finally: abs(held.coolant - 300) < 0.01}
  - {name: no runaway on the way up, always: held.plant.T < 353}
