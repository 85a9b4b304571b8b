# A methanol-water column (Wood and Berry, 1973) under two PI loops.
# Each input reaches each product through a dead time and a lag. All values are deviations from the
# operating point, and the top's set point steps to 1 at the start.
holon: 1
duration: 400min

units:
  column:
    scan: 500ms
    inputs: {top: {}, bottom: {}}
    outputs: {reflux: {}, steam: {}}
    loops:
      top_loop: {pv: top, sp: 1, out: reflux, kp: 0.375, ti: 8.29min}
      bottom_loop: {pv: bottom, sp: 0, out: steam, kp: -0.075, ti: 23.6min}
    params: {peak: 0}
    rules:
      - {when: top > peak, do: peak = top}
    plant:
      values: {y1: x11 + x12, y2: x21 + x22}
      states:
        x11: {rate: "(12.8 * delayed(reflux, 1min) - x11) / 16.7min"}
        x12: {rate: "(-18.9 * delayed(steam, 3min) - x12) / 21min"}
        x21: {rate: "(6.6 * delayed(reflux, 7min) - x21) / 10.9min"}
        x22: {rate: "(-19.4 * delayed(steam, 3min) - x22) / 14.4min"}
        # The integrals of absolute error, over minutes.
        iae1: {rate: abs(1 - y1) / 1min}
        iae2: {rate: abs(y2) / 1min}
      sensors: {top: y1, bottom: y2}

expect: # each within 1 %; the inputs creep on for a while after the 200 min that are scored
  - {at: 200min, that: abs(column.plant.iae1 / 4.535 - 1) < 0.01}
  - {at: 200min, that: abs(column.plant.iae2 / 16.496 - 1) < 0.01}
  - {at: 200min, that: abs(column.peak / 1.104 - 1) < 0.01}
  - {finally: abs(column.reflux / 0.15698 - 1) < 0.01}
  - {finally: abs(column.steam / 0.05341 - 1) < 0.01}
