holon: 1
duration: 10s
units:
  u:
    scan: 50ms
    params: {size: 2, twice: 2 * size}
    values: {high: level > twice}
    inputs:
      level: {scale: {from: [4, 20], to: [0, 9]}, valid: [0, 9], on_bad: 0}
      full: {type: bool, above: 8, hysteresis: 1, debounce: 1s}
    outputs: {speed: {min: 0, max: 9}, lamp: {type: bool, value: high}}
    actuators: {pump: {kind: motor, permissives: [not full]}, gate: {kind: double_valve}}
    loops:
      outer: {pv: level, sp: 1, kp: 1, ti: 2s, deviation: {limit: 1, delay: 1s}}
      inner: {pv: level, cascade: outer, out: speed, kp: 2, min: 0, max: 5}
    nets:
      n:
        places: {a: 1, b: {capacity: 2, dwell: 1s}}
        transitions:
          go: {from: a, to: {b: 2}, when: rise(high), after: "uniform(1s, 2s)", do: pump.start}
          back: {from: [b], to: a, unless: a, takes: 1s}
    rules: [{when: n.b, do: [gate.open, outer.sp = 2]}]
    alarms: {over: high}
    plant:
      values: {lag: "delayed(speed, 1s)"}
      states: {h: {initial: 1, rate: lag - h, min: 0}}
      sensors: {level: h + noise(0.1)}
events: [{at: 1s, do: u.pump.break, set: {u.size: 3}}]
expect: [{always: u.level < 9}, {at: 2s, that: u.n.a}]
