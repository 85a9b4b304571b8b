# The four kinds of delay, each 1 s long, between the places `waiting` and `done`. Timed transitions
# and places follow Jiménez Macías (2001). The times at which tokens reach `done`:
#
#            three at 0    at 0 and 0.5
#   after    1, 2, 3       1, 2           one machine, one part at a time
#   gate     1, 1, 1       1, 1           a door that opens for all who wait
#   takes    1, 1, 1       1, 1.5         a conveyor
#   dwell    1, 1, 1       1, 1.5         a cooling rack
holon: 1
duration: 4s

types:
  bench:
    params: {first: , later: }  # tokens at 0 and at 0.5 s
    nets:
      after:
        places: {waiting: first, coming: later, done: 0}
        transitions:
          arrive: {from: coming, to: waiting, when: time >= 0.5s}
          pass: {from: waiting, to: done, after: 1s}
      gate:
        places: {waiting: first, coming: later, done: 0}
        transitions:
          arrive: {from: coming, to: waiting, when: time >= 0.5s}
          pass: {from: waiting, to: done, gate: 1s}
      takes:
        places: {waiting: first, coming: later, done: 0}
        transitions:
          arrive: {from: coming, to: waiting, when: time >= 0.5s}
          pass: {from: waiting, to: done, takes: 1s}
      dwell:
        places: {waiting: {tokens: first, dwell: 1s}, coming: later, done: 0}
        transitions:
          arrive: {from: coming, to: waiting, when: time >= 0.5s}
          pass: {from: waiting, to: done}

units:
  burst: {type: bench, params: {first: 3, later: 0}}
  spaced: {type: bench, params: {first: 1, later: 1}}

expect:
  - always: burst.after.done == (if time < 1s then 0 else if time < 2s then 1 else if time < 3s then 2 else 3)
  - always: burst.gate.done == (if time < 1s then 0 else 3)
  - always: burst.takes.done == (if time < 1s then 0 else 3)
  - always: burst.dwell.done == (if time < 1s then 0 else 3)
  - always: spaced.after.done == (if time < 1s then 0 else if time < 2s then 1 else 2)
  - always: spaced.gate.done == (if time < 1s then 0 else 2)
  - always: spaced.takes.done == (if time < 1s then 0 else if time < 1.5s then 1 else 2)
  - always: spaced.dwell.done == (if time < 1s then 0 else if time < 1.5s then 1 else 2)
