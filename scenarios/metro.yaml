# Two trains share a ring of six segments and are never in neighbouring ones (Jiménez Ochoa, 2001).
# A train stops for 5 s at the sensor that ends each segment. To enter segment i it takes the permit
# V_i, and it hands back the permit of the segment two behind. Lengths and speeds are our own.
holon: 1
duration: 10min

types:
  train:
    params: {first: , speed: }  # the segment it starts in; m/s
    inputs:
      sensor: {type: int}  # the number of the sensor under the train, or 0
    outputs:
      drive:
        type: bool
        value: at.run_1 or at.run_2 or at.run_3 or at.run_4 or at.run_5 or at.run_6
    values:
      segment: >-
        at.run_1 + at.end_1 + 2 * (at.run_2 + at.end_2) + 3 * (at.run_3 + at.end_3) +
        4 * (at.run_4 + at.end_4) + 5 * (at.run_5 + at.end_5) + 6 * (at.run_6 + at.end_6)
    nets:
      at:
        places:
          run_1: if first == 1 then 1 else 0
          run_2: if first == 2 then 1 else 0
          run_3: if first == 3 then 1 else 0
          run_4: if first == 4 then 1 else 0
          run_5: if first == 5 then 1 else 0
          run_6: if first == 6 then 1 else 0
          end_1: {dwell: 5s}
          end_2: {dwell: 5s}
          end_3: {dwell: 5s}
          end_4: {dwell: 5s}
          end_5: {dwell: 5s}
          end_6: {dwell: 5s}
        transitions:
          arrive_1: {from: run_1, to: end_1, when: sensor == 1}
          arrive_2: {from: run_2, to: end_2, when: sensor == 2}
          arrive_3: {from: run_3, to: end_3, when: sensor == 3}
          arrive_4: {from: run_4, to: end_4, when: sensor == 4}
          arrive_5: {from: run_5, to: end_5, when: sensor == 5}
          arrive_6: {from: run_6, to: end_6, when: sensor == 6}
          leave_1: {from: [end_1, track.V_2], to: [run_2, track.V_6]}
          leave_2: {from: [end_2, track.V_3], to: [run_3, track.V_1]}
          leave_3: {from: [end_3, track.V_4], to: [run_4, track.V_2]}
          leave_4: {from: [end_4, track.V_5], to: [run_5, track.V_3]}
          leave_5: {from: [end_5, track.V_6], to: [run_6, track.V_4]}
          leave_6: {from: [end_6, track.V_1], to: [run_1, track.V_5]}
    plant:  # a segment runs 100 m from one sensor to the next; a sensor is 5 m long
      states:
        x: {unit: m, initial: 100 * (first - 1), rate: if drive then speed else 0}
      sensors:
        sensor: if mod(x, 100) >= 95 then mod(floor(x / 100), 6) + 1 else 0

units:
  metro:
    nets:
      track:
        places: {V_1: 0, V_2: 1, V_3: 0, V_4: 0, V_5: 1, V_6: 0}
    equipment:
      A: {type: train, params: {first: 1, speed: 12}}
      B: {type: train, params: {first: 4, speed: 6}}  # slower, so A must wait for it
    values:
      gap: mod(B.segment - A.segment, 6)

expect:
  - {always: metro.gap >= 2 and metro.gap <= 4, name: never in neighbouring segments}
  - always: metro.plant.B.x - metro.plant.A.x > 100 and metro.plant.B.x - metro.plant.A.x < 500
    name: over a segment's length of track between the trains
  - {at: 7.9s, that: metro.A.drive}
  - {at: 8s, that: metro.A.at.end_1 and not metro.A.drive}
  - {at: 12.9s, that: not metro.A.drive}
  - {at: 13s, that: metro.A.at.run_2 and metro.A.drive}
  - {finally: metro.A.at.leave_6.firings >= 4 and metro.B.at.leave_3.firings >= 4, name: four laps each}
