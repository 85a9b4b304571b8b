# The quadruple-tank process at its minimum-phase setting (Johansson, 2000), in cm, s and V.
# Each pump feeds one lower tank, and the upper tank that drains into the other.
holon: 1
duration: 20min

types:
  rig:
    scan: 1s
    inputs: {level1: {unit: cm}, level2: {unit: cm}}
    outputs:
      v1: {unit: V, min: 0, max: 10}
      v2: {unit: V, min: 0, max: 10}
    plant:
      params: {g: 981, k1: 3.33, k2: 3.35, split1: 0.7, split2: 0.6}
      values:
        q1: 0.071 * sqrt(2 * g * h1)
        q2: 0.057 * sqrt(2 * g * h2)
        q3: 0.071 * sqrt(2 * g * h3)
        q4: 0.057 * sqrt(2 * g * h4)
      states:
        h1: {initial: 10, min: 0, rate: (split1 * k1 * v1 + q3 - q1) / 28}
        h2: {initial: 10, min: 0, rate: (split2 * k2 * v2 + q4 - q2) / 32}
        h3: {min: 0, rate: ((1 - split2) * k2 * v2 - q3) / 28}
        h4: {min: 0, rate: ((1 - split1) * k1 * v1 - q4) / 32}
      sensors: {level1: h1, level2: h2}

units:
  open_loop:
    type: rig
    outputs: {v1: {value: 3}, v2: {value: 3}}
  controlled:
    type: rig
    loops:
      left: {pv: level1, sp: 12.4, out: v1, kp: 3, ti: 30s}
      right: {pv: level2, sp: 12.7, out: v2, kp: 2.7, ti: 40s}

events:
  - {at: 10min, set: {controlled.left.sp: 14}}

expect:
  - {finally: abs(open_loop.plant.h1 - 12.2630) < 0.001}
  - {finally: abs(open_loop.plant.h2 - 12.7832) < 0.001}
  - {finally: abs(open_loop.plant.h3 - 1.6339) < 0.001}
  - {finally: abs(open_loop.plant.h4 - 1.4090) < 0.001}
  - {at: 9min, that: abs(controlled.level1 - 12.4) < 0.01}
  - {finally: abs(controlled.level1 - 14) < 0.01}
  - {finally: abs(controlled.level2 - 12.7) < 0.01}
  - name: the step on one level hardly moves the other
    always: time < 9min or abs(controlled.level2 - 12.7) < 0.3
